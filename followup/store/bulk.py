"""Moving many rows at once. SQLAlchemy's work on each value would cost more than the database's."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from sqlalchemy import Connection, DateTime, Select, Table
from sqlalchemy.dialects import postgresql, sqlite

from followup.plant.schema import TIME

_ROWS_AT_ONCE, _ROWS_READ_AT_ONCE = 50_000, 4_000
_ARROW_TYPES = {"int64": pa.int64(), "str": pa.large_string(), TIME: pa.timestamp("us")}


def insert_frame(connection: Connection, table: Table, frame: pd.DataFrame) -> None:
    quote = connection.dialect.identifier_preparer.quote
    target = f"{quote(table.name)} ({', '.join(map(quote, frame.columns))})"
    for first in range(0, len(frame), _ROWS_AT_ONCE):
        part = frame.iloc[first : first + _ROWS_AT_ONCE]
        rows = list(zip(*(_values(part[name]) for name in part), strict=True))
        if connection.dialect.name == "sqlite":
            connection.exec_driver_sql(f"INSERT INTO {target} VALUES ({', '.join('?' * len(frame.columns))})", rows)
        else:
            with connection.connection.cursor() as cursor, cursor.copy(f"COPY {target} FROM STDIN") as copy:  # type: ignore[attr-defined]
                for row in rows:
                    copy.write_row(row)


def _values(column: pd.Series) -> list[Any]:
    if column.dtype.kind != "M":
        return column.tolist()
    # The text that SQLAlchemy keeps in SQLite, which PostgreSQL reads too.
    return [
        None if text == "NaT" else text.replace("T", " ")
        for text in np.datetime_as_string(column.to_numpy(), "us").tolist()
    ]


def select_frames(connection: Connection, query: Select[Any]) -> Iterator[pd.DataFrame]:
    """The result in parts. The query may bind only integers."""
    return (as_frame([part], query) for part in select_parts(connection, query))


def select_frame(connection: Connection, query: Select[Any]) -> pd.DataFrame:
    return as_frame(select_parts(connection, query), query)


def select_parts(connection: Connection, query: Select[Any]) -> Iterator[pa.Table]:
    """At least one. They are small, so that Python's objects for the cells stay in the processor's cache."""
    # SQLite gives times as text.
    types = _ARROW_TYPES | ({TIME: pa.large_string()} if connection.dialect.name == "sqlite" else {})
    row = pa.struct([(name, types[dtype]) for name, dtype in _types(query).items()])
    cursor = connection.connection.cursor()
    try:
        cursor.execute(str(query.compile(connection, compile_kwargs={"literal_binds": True})))
        while True:
            rows = cursor.fetchmany(_ROWS_READ_AT_ONCE)
            yield pa.Table.from_struct_array(pa.array(rows, row))
            if len(rows) < _ROWS_READ_AT_ONCE:
                return
    finally:
        cursor.close()


def _types(query: Select[Any]) -> dict[str, str]:
    return {
        column.name: TIME if isinstance(column.type, DateTime) else "int64" if column.type.python_type is int else "str"
        for column in query.selected_columns
    }


def as_frame(parts: Iterable[pa.Table], query: Select[Any]) -> pd.DataFrame:
    """The parts have the query's columns."""
    types = _types(query)
    schema = pa.schema([(name, _ARROW_TYPES[dtype]) for name, dtype in types.items()])
    table = pa.concat_tables([part.cast(schema) for part in parts]).combine_chunks()
    return pd.DataFrame(
        {
            name: pd.Series(table[name] if dtype == "str" else table[name].to_numpy(), dtype=dtype)
            for name, dtype in types.items()
        }
    )


def insert_new(connection: Connection, table: Table, rows: Sequence[Mapping[str, Any]]) -> None:
    """Insert the rows whose key is not there yet, even if another job is adding the same."""
    if rows:
        dialect: Any = sqlite if connection.dialect.name == "sqlite" else postgresql
        connection.execute(dialect.insert(table).on_conflict_do_nothing(), rows)


def batches(values: Sequence[Any], size: int = 500) -> Iterable[Sequence[Any]]:
    """Few enough for an IN clause."""
    return (values[first : first + size] for first in range(0, len(values), size))
