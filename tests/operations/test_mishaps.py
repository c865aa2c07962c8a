"""Jobs that are killed, that collide, that fill the disk or lose the server, on both databases."""

import signal
from contextlib import closing
from pathlib import Path

import psycopg
import pytest
from sqlalchemy import Engine, event, func, select

from followup.store.database import Database
from followup.store.locks import is_busy
from followup.store.tables import metadata
from tests.processes import output, started, wait_for

INTERRUPTED = [str(Path(__file__).parents[1] / "interrupted.py")]
IMPORT = "import", "demands.csv", "tests.csv"
RUN = "run", "--quick", "--as-of", "2025-01-01"


@pytest.fixture
def rows(followup, each_database):
    """Counts the rows of every table. The register is in, and two logs lie ready."""
    followup.register()
    followup.write("demands.csv", "sif,time\nSIF-1,2023-01-01\n")
    followup.write("tests.csv", "id,tag,date,result\n" + "".join(f"{n},XV-1,2023-01-01,pass\n" for n in range(3000)))

    def count():
        with closing(Database(each_database)) as database, database.reading() as connection:
            return {name: connection.scalar(select(func.count()).select_from(t)) for name, t in metadata.tables.items()}

    return count


def kill(followup, moment, *arguments):
    with started(followup.folder, "kill", moment, *arguments, program=INTERRUPTED) as process:
        assert process.wait(120) == -signal.SIGKILL, output(process)


def unlocked(target):
    with closing(Database(target)) as database:
        return wait_for(lambda: not is_busy(database, "main"), seconds=10)


def test_a_killed_import_is_whole_or_absent_and_leaves_no_lock(followup, each_database, rows):
    before = rows()
    for moment in ("INSERT INTO journal", "INSERT INTO sources", "COMMIT"):
        kill(followup, moment, *IMPORT)
        assert (rows(), unlocked(each_database)) == (before, True)
    kill(followup, "DONE", *IMPORT)
    assert "Nothing changed" in followup(*IMPORT).out
    assert (rows()["tests"], rows()["demands"], rows()["journal"]) == (3000, 1, 2)


def test_a_killed_run_is_whole_or_absent_and_leaves_no_lock(followup, each_database, rows):
    before = rows()
    for moment in ("SELECT register_tables", "INSERT INTO blobs", "COMMIT"):
        kill(followup, moment, *RUN)
        assert (rows(), unlocked(each_database)) == (before, True)
    kill(followup, "DONE", *RUN)
    (run,) = followup.show("runs")
    assert "comes out the same" in followup("run", "--verify", run["run"]).out


@pytest.mark.parametrize(("job", "table", "expected"), [(IMPORT, "tests", 3000), (RUN, "runs", 2)])
def test_a_second_job_waits_for_the_first_while_readers_see_nothing_half_done(followup, rows, job, table, expected):
    before = rows()
    with started(followup.folder, "hold", "COMMIT", *job, program=INTERRUPTED) as first:
        wait_for(lambda: "held" in output(first), first)
        with started(followup.folder, *job) as second:
            wait_for(lambda: "Waiting for another job" in output(second), second)
            assert rows() == before
            followup.write("go on", "")
            assert (first.wait(120), second.wait(120)) == (0, 0)
    assert rows()[table] == expected


def test_jobs_on_different_plants_overlap(followup, rows):
    with started(followup.folder, "hold", "SELECT register_tables", *RUN, program=INTERRUPTED) as first:
        wait_for(lambda: "held" in output(first), first)
        assert "Waiting" not in followup.register("--plant", "north").err
        followup(*RUN, "--plant", "north")
        followup.write("go on", "")
        assert first.wait(120) == 0
    assert rows()["runs"] == 2


@pytest.fixture
def listen():
    listening = []
    yield lambda *listener: (event.listen(*listener), listening.append(listener))
    for listener in listening:
        event.remove(*listener)


# A server's disk cannot be filled without privileges, so a trigger raises the error that PostgreSQL would.
FULL = """
CREATE FUNCTION full_disk() RETURNS trigger LANGUAGE plpgsql AS
$$ BEGIN RAISE disk_full USING MESSAGE = 'could not extend file: No space left on device'; END $$;
CREATE TRIGGER full_disk BEFORE INSERT ON tests EXECUTE FUNCTION full_disk();
CREATE TRIGGER full_disk BEFORE INSERT ON runs EXECUTE FUNCTION full_disk();
"""


@pytest.mark.parametrize("job", [IMPORT, RUN])
def test_a_full_disk_is_named_and_loses_nothing(followup, each_database, rows, listen, job):
    before = rows()
    if each_database.startswith("postgresql"):
        with psycopg.connect(each_database) as connection:
            connection.execute(FULL)
    else:
        listen(Engine, "connect", lambda connection, _: connection.execute("PRAGMA max_page_count = 1"))
    assert "disk is probably full" in followup(*job, status=1).err
    assert rows() == before


@pytest.mark.parametrize("each_database", ["postgresql"], indirect=True)
@pytest.mark.parametrize(("job", "moment"), [(IMPORT, "INSERT INTO sources"), (RUN, "INSERT INTO blobs")])
def test_a_lost_connection_is_named_and_loses_nothing(followup, each_database, postgres_server, rows, job, moment):
    before = rows()
    with started(followup.folder, "hold", moment, *job, program=INTERRUPTED) as process:
        wait_for(lambda: "held" in output(process), process)
        name = each_database.rpartition("/")[2]
        postgres_server.execute(
            f"SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = '{name}'"
        )
        followup.write("go on", "")
        assert process.wait(120) == 1
    assert "Check the server and the connection" in output(process)
    assert "Traceback" not in output(process)
    assert rows() == before
    followup(*job)
