import sqlite3
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from sqlalchemy import select, update

from followup.plant.errors import FollowupError
from followup.store.database import Database
from followup.store.locks import plant_lock
from followup.store.tables import metadata, receipts


def test_the_migrations_make_the_schema_that_the_tables_describe(each_database):
    with closing(Database(each_database)) as database, database.reading() as connection:
        assert compare_metadata(MigrationContext.configure(connection, opts={"compare_type": True}), metadata) == []


def test_a_database_from_a_newer_version_is_refused(followup, each_database):
    with closing(Database(each_database)) as database, database.writing() as connection:
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
    assert "newer version" in followup("show", "runs", status=1).err


def test_one_job_has_a_plant_at_a_time_while_other_plants_stay_free(each_database):
    waits = []
    with closing(Database(each_database)) as first, closing(Database(each_database)) as second:
        with plant_lock(first, "North", lambda: waits.append("first")):
            with plant_lock(second, "South", lambda: waits.append("other plant"), seconds=0):
                pass
            with (
                pytest.raises(FollowupError, match="still working"),
                plant_lock(second, "north", lambda: waits.append("same plant"), seconds=0),
            ):
                pass
        with plant_lock(second, "North", lambda: waits.append("afterwards"), seconds=0):
            assert waits == ["same plant"]


def test_a_run_that_breaks_while_it_is_stored_leaves_nothing(followup, each_database, monkeypatch):
    followup.register()
    with closing(Database(each_database)) as database:

        def blobs():
            with database.reading() as connection:
                return connection.exec_driver_sql("SELECT count(*) FROM blobs").scalar()

        before = blobs()
        # With no time, the run's own row is refused, after its results have been written.
        monkeypatch.setattr("followup.store.runs.utc_now", lambda: None)
        assert "could not be used" in followup("run", "--quick", status=1).err
        assert (followup.show("runs"), blobs()) == ([], before)


def test_a_file_that_is_not_ours_is_named_and_left_alone(followup):
    with closing(sqlite3.connect("other.db")) as other:
        other.execute("CREATE TABLE invoices (amount)")
    followup.write("notes.db", "Not a database at all, but long enough to look for a header in. " * 9)
    for name, cause in (("other.db", "some other program's"), ("notes.db", "not a database")):
        before = (followup.folder / name).read_bytes()
        assert cause in followup("run", "--db", name, status=1).err
        assert (followup.folder / name).read_bytes() == before


def test_receipts_stored_at_schema_0008_still_open_with_their_doubts(followup, each_database):
    followup.register()
    doubt = "A pass may not have been done in full."
    with closing(Database(each_database)) as database, database.writing() as connection:
        first = receipts.c.position == 0
        content = connection.scalar(select(receipts.c.content).where(first))
        del content["questioned"]
        content |= {"contradicted": True, "doubts": [doubt]}
        connection.execute(update(receipts).where(first).values(content=content, doubted=True))
        for table in ("packed_records", "matched_names"):
            connection.exec_driver_sql(f"DROP TABLE {table}")
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = '0008'")
    assert len(followup.show("receipts")) == 3
    followup("run", "--quick")
    assert doubt in str(followup.show("findings"))
