"""What a release offered still works, and what it stored still opens."""

import json
import sqlite3
from contextlib import closing

import pytest

from followup import __version__
from tests.release.record import RECORDS, offered, shown
from tests.support import near

RELEASES = sorted(path.parent.name for path in RECORDS.glob("*/offered.txt"))


def recorded(release, name):
    return (RECORDS / release / name).read_text(encoding="utf-8")


def roughly(row):
    return {field: near(value) if isinstance(value, float) else value for field, value in row.items()}


def test_this_version_is_on_record():
    assert __version__ in RELEASES


@pytest.mark.parametrize("release", RELEASES)
def test_its_commands_options_settings_columns_and_python_names_are_all_there(release):
    assert set(recorded(release, "offered.txt").splitlines()) - set(offered()) == set()


@pytest.mark.parametrize("release", RELEASES)
def test_its_database_opens_whole_with_every_field_and_work_goes_on(followup, each_database, release):
    with closing(sqlite3.connect("old.db")) as old:
        old.executescript(recorded(release, "database.sql"))
        tables = [name for (name,) in old.execute("SELECT name FROM sqlite_master WHERE type = 'table'")]
        assert [name for name in tables if not old.execute(f"SELECT 1 FROM {name}").fetchone()] == []
    followup("restore", "old.db")
    for now in (shown("old.db"), shown(each_database)):
        for name, rows in json.loads(recorded(release, "views.json")).items():
            assert rows, name
            # This view is calculated when it is asked for, so its last digits depend on the machine.
            expected = list(map(roughly, rows)) if name == "demand-history" else rows
            assert [{field: row[field] for field in rows[0]} for row in now[name]] == expected, name
    assert "SIF-3" in followup("explain", "SIF-3", "--run", 1).out
    followup("report", "--run", 1, "--format", "xlsx")
    followup("run", "--quick", "--as-of", "2024-01-02")
    assert [row["class"] for row in followup.show("failures") if row["id"] == "2"] == ["NA"]
