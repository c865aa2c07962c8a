"""JSON documents and tables, stored once for each distinct content."""

import json
import zlib
from collections.abc import Iterable, Mapping
from contextlib import suppress
from hashlib import sha256
from typing import Any

import pandas as pd
import pyarrow as pa
from pydantic_core import from_json, to_json
from sqlalchemy import Connection, select

from followup.plant.errors import StorageError
from followup.store import tables
from followup.store.bulk import batches, insert_new

# A long table is cut into slices, so that a night's new rows leave the older slices as they were.
_ROWS_IN_SLICE = 2_000

# For each column: its name, its type, and the digests of its slices.
Layout = list[tuple[str, str, list[str]]]


class BlobWriter:
    """Collects documents, which needs no connection, and then saves those that are new."""

    def __init__(self) -> None:
        self._texts: dict[str, bytes] = {}

    def add(self, document: Any) -> str:
        return self._keep(json.dumps(document, ensure_ascii=False, separators=(",", ":"), allow_nan=False).encode())

    def _keep(self, text: bytes) -> str:
        digest = _digest(text)
        self._texts[digest] = text
        return digest

    def add_frame(self, frame: pd.DataFrame) -> Layout:
        layout = []
        for name in frame:
            kind, values = _encode(frame[name])
            # Pydantic writes the same JSON several times as fast, except that it spells some fractions otherwise.
            add = self.add if kind == "float" else lambda some: self._keep(to_json(some))
            layout.append(
                (
                    name,
                    kind,
                    [add(values[first : first + _ROWS_IN_SLICE]) for first in range(0, len(values), _ROWS_IN_SLICE)],
                )
            )
        return layout

    def save(self, connection: Connection) -> None:
        # In digest order, so that two jobs which add the same blobs cannot deadlock.
        for digests in batches(sorted(self._texts)):
            known = set(connection.scalars(select(tables.blobs.c.digest).where(tables.blobs.c.digest.in_(digests))))
            new = [
                {"digest": digest, "data": zlib.compress(self._texts[digest])}
                for digest in digests
                if digest not in known
            ]
            insert_new(connection, tables.blobs, new)


def _encode(column: pd.Series) -> tuple[str, list[Any]]:
    column = column.infer_objects() if column.dtype == object else column
    kind = {"M": "time", "b": "bool", "i": "int", "f": "float"}.get(column.dtype.kind, "text")
    if isinstance(column.dtype, pd.StringDtype):
        return kind, pa.array(column).to_numpy(zero_copy_only=False).tolist()
    missing = column.isna().to_numpy()
    values = column.to_numpy().astype("datetime64[s]").view("int64").tolist() if kind == "time" else column.tolist()
    if missing.any():
        values = [None if absent else value for value, absent in zip(values, missing.tolist(), strict=True)]
    return "float" if column.dtype == object and missing.all() and len(column) else kind, values


def read(connection: Connection, digests: Iterable[str]) -> dict[str, Any]:
    documents = {}
    for some in batches(sorted(set(digests))):
        for digest, data in connection.execute(select(tables.blobs).where(tables.blobs.c.digest.in_(some))):
            with suppress(zlib.error, ValueError, TypeError):
                documents[digest] = from_json(zlib.decompress(data))
        if not all(digest in documents for digest in some):
            raise StorageError("The database is damaged. See 'followup check', and restore a backup.")
    return documents


def is_whole(digest: str, data: bytes) -> bool:
    try:
        return _digest(zlib.decompress(data)) == digest
    except (zlib.error, TypeError):
        return False


def _digest(text: bytes) -> str:
    return sha256(text).hexdigest()[:24]


def read_one(connection: Connection, digest: str) -> Any:
    return read(connection, [digest])[digest]


def read_frame(connection: Connection, layout: Layout) -> pd.DataFrame:
    slices: Mapping[str, list[Any]] = read(connection, (digest for _, _, digests in layout for digest in digests))
    columns = {}
    for name, kind, digests in layout:
        values = [value for digest in digests for value in slices[digest]]
        if kind == "time":
            columns[name] = pd.Series(pd.to_datetime(pd.array(values, dtype="Int64"), unit="s").as_unit("s"))
        else:
            gaps = kind in ("int", "bool") and None in values
            dtype = {
                "bool": "boolean" if gaps else "bool",
                "int": "Int64" if gaps else "int64",
                "float": "float64",
                "text": "str",
            }[kind]
            columns[name] = pd.Series(pa.array(values, pa.large_string()) if kind == "text" else values, dtype=dtype)
    return pd.DataFrame(columns)
