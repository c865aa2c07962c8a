import sqlite3
from contextlib import closing

from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext

from followup.store.database import Database
from followup.store.tables import metadata


def test_the_migrations_make_the_schema_that_the_tables_describe(each_database):
    with closing(Database(each_database)) as database, database.reading() as connection:
        assert compare_metadata(MigrationContext.configure(connection, opts={"compare_type": True}), metadata) == []


def test_a_database_from_a_newer_version_is_refused(followup, each_database):
    with closing(Database(each_database)) as database, database.writing() as connection:
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
    assert "newer version" in followup("show", "runs", status=1).err


def test_a_file_that_is_not_ours_is_named_and_left_alone(followup):
    with closing(sqlite3.connect("other.db")) as other:
        other.execute("CREATE TABLE invoices (amount)")
    followup.write("notes.db", "Not a database at all, but long enough to look for a header in. " * 9)
    for name, cause in (("other.db", "some other program's"), ("notes.db", "not a database")):
        before = (followup.folder / name).read_bytes()
        assert cause in followup("run", "--db", name, status=1).err
        assert (followup.folder / name).read_bytes() == before
