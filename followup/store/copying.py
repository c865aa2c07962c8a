"""Copying one database into another, of either kind."""

from collections.abc import Callable

from sqlalchemy import Connection, Integer, func, insert, select, text

from followup.plant.errors import FollowupError
from followup.store.bulk import insert_frame, select_frames
from followup.store.database import Database
from followup.store.tables import metadata, records

_ROWS_AT_ONCE = 200


def copy_database(source: Database, target: Database, copying: Callable[[int, int], None]) -> int:
    """The source as it is at one moment, whole or not at all. Returns the number of rows."""
    tables, total = metadata.sorted_tables, 0
    with target.writing() as into:
        if any(into.execute(select(table).limit(1)).first() for table in tables):
            raise FollowupError(f"{target.name} is not empty, and was left as it is. Give a new database with --db.")
        with source.reading() as out_of:
            for done, table in enumerate(tables):
                copying(done, len(tables))
                query = select(table).order_by(*table.primary_key)
                if table in records.values():
                    for frame in select_frames(out_of, query):
                        with target.explained():
                            insert_frame(into, table, frame)
                else:
                    result = out_of.execute(query, execution_options={"yield_per": _ROWS_AT_ONCE})
                    for rows in result.mappings().partitions():
                        with target.explained():
                            into.execute(insert(table), list(map(dict, rows)))
                total += out_of.scalar(select(func.count()).select_from(table)) or 0
        if not target.path:
            _continue_numbering(into)
    return total


def _continue_numbering(connection: Connection) -> None:
    """PostgreSQL's counters do not notice rows that bring their own ids."""
    for table in metadata.sorted_tables:
        if (column := table.autoincrement_column) is not None and isinstance(column.type, Integer):
            last = connection.scalar(select(func.max(column))) or 0
            statement = text("SELECT setval(pg_get_serial_sequence(:table, :column), :next, false)")
            connection.execute(statement, {"table": table.name, "column": column.name, "next": last + 1})
