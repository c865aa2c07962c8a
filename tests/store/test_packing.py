from contextlib import closing

import pandas as pd
import pytest
from sqlalchemy import func, select, update

from followup.operations.workspace import Workspace
from followup.store import packing, tables
from followup.store.database import Database
from followup.store.records import all_revisions

HEADER = "id,tag,date,description,restored\n"


@pytest.fixture
def database(followup, each_database, monkeypatch):
    """A small import between two that are packed. Each revises a record of the one before."""
    monkeypatch.setattr(packing, "FEWEST_PACKED", 3)
    followup.register()
    followup.load(
        "a.csv", f"{HEADER}1,XV-1,2024-01-01,Blå λ,\n2,XV-1,2024-01-02 08:30,,2024-01-03\n3,XV-2,2024-01-03,c,\n"
    )
    followup.load("b.csv", f"{HEADER}3,XV-2,2024-01-03,changed,\n")
    followup.load(
        "c.csv", "id,tag,date,description,status\n" + "".join(f"{n},XV-2,2024-01-0{n},e,open\n" for n in (3, 4, 5))
    )
    with closing(Database(each_database)) as database:
        yield database


def revisions(database, **how):
    with Workspace(database).state(None) as state:
        return pd.concat(all_revisions(state, "notifications", **how))


def test_the_copies_load_as_the_rows_do(database, followup):
    with database.reading() as connection:
        assert connection.scalar(select(func.count()).select_from(tables.packed_records)) == 2
    assert revisions(database)["description"].tolist() == ["Blå λ", "", "e", "e", "e", "c", "changed"]
    pd.testing.assert_frame_equal(revisions(database), revisions(database, packed=False))
    followup("withdraw", 4, "--reason", "The wrong export")
    assert revisions(database)["description"].tolist() == ["Blå λ", "", "changed", "c"]
    pd.testing.assert_frame_equal(revisions(database), revisions(database, packed=False))


def test_a_damaged_copy_gives_way_to_the_rows(database):
    with database.writing() as connection:
        for source_id, _, data in connection.execute(select(tables.packed_records)).all():
            own = update(tables.packed_records).where(tables.packed_records.c.source_id == source_id)
            connection.execute(own.values(data=data.replace(b"XV-", b"PT-")))
    assert set(revisions(database)["tag"]) == {"XV-1", "XV-2"}


def test_a_copy_hides_no_damage_to_the_rows(database, followup):
    followup("run", "--quick", "--as-of", "2025-01-01")
    with database.writing() as connection:
        connection.execute(update(tables.records["notifications"]).values(tag="XV-1"))
    assert "not as they were stored" in str(followup("check", status=1))
    assert "does not come out the same" in followup("run", "--verify", 1, status=1).err
