"""Each test forks in a process of its own, as the command does."""

import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from followup.operations.forking import can_fork
from tests.processes import output, started, wait_for

pytestmark = pytest.mark.skipif(not can_fork(), reason="It takes Linux and two processors")

FORKING_RUN = """
import os
from followup.cli import main
from followup.operations import forking
forking._FEWEST_SIFS = 1
os.register_at_fork(after_in_parent=lambda: print("Forked."))
main({})
"""
RUN = ["run", "--quick", "--as-of", "2026-01-01"]


def python(program, *arguments):
    done = subprocess.run([sys.executable, "-c", program, *arguments], capture_output=True, text=True, timeout=120)
    return done.stdout + done.stderr


def test_a_run_on_two_processors_equals_one_on_one(sample):
    assert python(FORKING_RUN.format(""), *RUN).count("Forked.") >= 3
    assert "comes out the same" in sample("run", "--verify", 2).out
    assert sample.show("intervals") == sample.show("intervals", "--run", 1)


def test_a_night_writes_its_workbook_in_a_second_process(sample):
    Path("inbox").mkdir()
    assert "Forked." in python(FORKING_RUN.format(""), "nightly", "--inbox", "inbox", *RUN[1:])
    sample("report", "--format", "xlsx", "--out", "here.xlsx")
    there, here = (
        pd.read_excel(name, None, engine="calamine") for name in ("inbox/reports/main-report.xlsx", "here.xlsx")
    )
    assert list(there) == list(here)
    assert all(there[sheet].equals(here[sheet]) for sheet in here)


def test_a_program_that_calls_the_command_is_never_forked(sample):
    said = python(FORKING_RUN.format(RUN))
    assert "run 2" in said
    assert "Forked." not in said


@pytest.mark.parametrize(
    ("elsewhere", "result"), [("'there'", "there"), ("os.kill(os.getpid(), 9)", "here"), ("1 / 0", "here")]
)
def test_the_first_process_does_the_work_if_the_second_fails(elsewhere, result):
    program = f"""
import os
from followup.operations.forking import forked
first = os.getpid()
print(forked(lambda: "here" if os.getpid() == first else {elsewhere})())
"""
    assert python(program) == f"{result}\n"


def test_the_second_process_ends_when_the_first_is_killed(tmp_path):
    program = """
import os, time
from followup.operations.forking import forked
result = forked(lambda: print(os.getpid(), flush=True) or bytes(10_000_000))
time.sleep(100)
"""
    with started(tmp_path, program=("-c", program)) as process:
        state = Path("/proc", wait_for(lambda: output(process).strip(), process), "cmdline")
        assert state.read_bytes()

    def has_ended():
        try:
            return not state.read_bytes()
        except OSError:
            return True

    wait_for(has_ended, seconds=20)
