"""A second copy of a large source's records, in Arrow's format, which loads several times as fast as their rows.

The rows are the record. Where a copy is missing or damaged, or lacks a later release's column, they are read instead.
"""

import zlib
from collections.abc import Iterator, Sequence

import pandas as pd
import pyarrow as pa
from sqlalchemy import Connection, insert, select

from followup.store.tables import packed_records

FEWEST_PACKED = 2_000


def save_packed(connection: Connection, source_id: int, records: pd.DataFrame) -> None:
    if len(records) < FEWEST_PACKED:
        return
    table, sink = pa.Table.from_pandas(records, preserve_index=False).replace_schema_metadata(), pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, table.schema, options=pa.ipc.IpcWriteOptions(compression="zstd")) as writer:
        writer.write_table(table)
    data = sink.getvalue().to_pybytes()
    connection.execute(insert(packed_records).values(source_id=source_id, checksum=zlib.crc32(data), data=data))


def load_packed(connection: Connection, sources: Sequence[int], names: Sequence[str]) -> Iterator[tuple[int, pa.Table]]:
    """Those of the sources that have a sound copy, each with these columns of it."""
    query = select(packed_records).where(packed_records.c.source_id.in_(sources))
    for source_id, checksum, data in connection.execute(query).all():
        if zlib.crc32(data) == checksum and set(names) <= set(held := pa.ipc.open_stream(data).schema.names):
            options = pa.ipc.IpcReadOptions(included_fields=list(map(held.index, names)))
            yield source_id, pa.ipc.open_stream(data, options=options).read_all().select(names)
