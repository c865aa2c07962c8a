"""The logs: their sources, and each record's revisions."""

import zlib
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from sqlalchemy import Row, insert, select

from followup.plant.logs import LOGS
from followup.plant.schema import TIME
from followup.store import tables
from followup.store.bulk import as_frame, insert_frame, select_parts
from followup.store.journal import State
from followup.store.packing import load_packed, save_packed

# A record's number is its source's id and its position in that source.
_POSITION_BITS = 32


def all_sources(state: State, log: str | None = None) -> list[Row[Any]]:
    """The plant's imported log tables, withdrawn ones included, oldest first."""
    table, journal = tables.sources, tables.journal.c
    query = select(*(column for column in table.c if column.name != "confirmed")).order_by(table.c.id)
    query = query.where(table.c.entry_id == journal.id, journal.plant_id == state.plant_id, journal.id <= state.entry)
    return list(state.connection.execute(query.where(table.c.log == log) if log else query))


def live_sources(state: State, log: str) -> list[Row[Any]]:
    return [source for source in all_sources(state, log) if source.entry_id not in state.withdrawn]


def save_source(state: State, records: pd.DataFrame, repeated: np.ndarray, **about: Any) -> int:
    """`repeated` are the numbers of the older records that the file has too."""
    numbers = np.sort(repeated)
    packed = zlib.compress(np.diff(numbers, prepend=0).astype("<i8").tobytes())
    values = {"entry_id": state.entry, "confirmed": packed, "checksum": checksum(records, about["fields"]), **about}
    source_id: int = state.connection.execute(
        insert(tables.sources).values(values).returning(tables.sources.c.id)
    ).scalar_one()
    table = tables.records[about["log"]]
    rows = records.assign(source_id=source_id, position=np.arange(len(records)))[table.c.keys()]
    insert_frame(state.connection, table, rows)
    save_packed(state.connection, source_id, rows.drop(columns="extra"))
    return source_id


def checksum(records: pd.DataFrame, fields: Sequence[str]) -> int:
    """Of the fields that their file had, so that a column which a later release adds does not change it."""
    crc = 0
    for name in (*fields, "key", "row", "extra"):
        column = records[name]
        if column.dtype.kind in "Miu":
            values = column.to_numpy().astype(TIME if column.dtype.kind == "M" else "int64")
            crc = zlib.crc32(values.view("int64").astype("<i8").tobytes(), crc)
        else:
            crc = zlib.crc32("\x1f".join(column.tolist()).encode(errors="replace"), crc)
    return crc


def current_records(state: State, log: str) -> pd.DataFrame:
    """The latest revision of each record, with its `key`, `number`, `source_id`, `file` and `row`."""
    return all_revisions(state, log)[0]


def all_revisions(state: State, log: str, packed: bool = True) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The current records, and the revisions that they replaced, oldest first. `packed` copies stand in for rows."""
    table, about = tables.records[log], all_sources(state, log)
    # A field that no file had is empty in every row, and need not be fetched.
    given = {name for source in about for name in source.fields}
    absent = [name for name in LOGS[log].columns if name not in given]
    columns = [column for column in table.c if column.name not in absent and column.name != "extra"]
    ids = [source.id for source in about]
    copies = dict(load_packed(state.connection, ids if packed else [], [column.name for column in columns]))
    query = select(*columns).where(table.c.source_id.in_([each for each in ids if each not in copies]))
    rows = select_parts(state.connection, query.order_by(table.c.source_id, table.c.position))
    revisions = as_frame([*(copies[each] for each in sorted(copies)), *rows], query)
    if not revisions["source_id"].is_monotonic_increasing:
        revisions = revisions.sort_values("source_id", kind="stable", ignore_index=True)
    for name in absent:
        timed = name in LOGS[log].times
        revisions[name] = pd.Series(pd.NaT if timed else "", index=revisions.index, dtype=TIME if timed else "str")
    revisions["number"] = revisions["source_id"].to_numpy() << _POSITION_BITS | revisions["position"].to_numpy()
    revisions["credited_to"] = revisions["source_id"]
    if state.withdrawn:
        revisions = _still_vouched_for(state, log, revisions)
    revisions["file"] = revisions["source_id"].map({source.id: source.file for source in about}).astype("str")
    current, replaced = _merged(log, revisions, about), revisions[revisions["key"].duplicated(keep="last")]
    return current.drop(columns=["credited_to", "position"]).reset_index(drop=True), replaced


def _repeated(state: State, log: str) -> Iterator[tuple[int, np.ndarray]]:
    """Each live source's id, with the numbers of what it repeated."""
    sources = tables.sources.c
    query = select(sources.id, sources.confirmed).where(sources.log == log, state.covers(sources.entry_id))
    for source_id, packed in state.connection.execute(query.order_by(sources.id)).all():
        yield source_id, np.cumsum(np.frombuffer(zlib.decompress(packed), dtype="<i8"))


def _still_vouched_for(state: State, log: str, revisions: pd.DataFrame) -> pd.DataFrame:
    """A withdrawn import's record stays if a later file repeated it, and is then that file's, in rank and columns."""
    live = live_sources(state, log)
    rank = revisions["source_id"].where(revisions["source_id"].isin([each.id for each in live]), 0).to_numpy().copy()
    orphans = np.flatnonzero(rank == 0)
    fields = {source.id: source.fields for source in live}
    vouched = {name: rank.astype(bool) for name in LOGS[log].columns}
    for source_id, confirmed in _repeated(state, log) if len(orphans) else ():
        repeated = orphans[np.isin(revisions["number"].to_numpy()[orphans], confirmed)]
        rank[repeated] = source_id
        for name in fields[source_id]:
            vouched[name][repeated] = True
    revisions = revisions.assign(
        credited_to=rank,
        **{
            name: revisions[name].where(own, pd.NaT if name in LOGS[log].times else "") for name, own in vouched.items()
        },
    )
    return revisions.iloc[np.argsort(rank, kind="stable")[np.count_nonzero(rank == 0) :]]


def _merged(log: str, revisions: pd.DataFrame, sources: Sequence[Row[Any]]) -> pd.DataFrame:
    """An export that lacks a column says nothing about it, so the field keeps its last known value."""
    revised = revisions[revisions["key"].duplicated(keep=False)]
    records = revisions.drop_duplicates("key", keep="last")
    for name in LOGS[log].columns if len(revised) else ():
        has_column = revised["credited_to"].isin([source.id for source in sources if name in source.fields])
        if not has_column.all():
            last = revised[has_column].drop_duplicates("key", keep="last").set_index("key")[name]
            known = records["key"].isin(last.index)
            records.loc[known, name] = last.loc[records.loc[known, "key"]].to_numpy()
    return records


def dated_tags(state: State, log: str, **equal: str) -> set[tuple[str, object]]:
    """The tag and the date of each of a log's records."""
    table, sources = tables.records[log], tables.sources.c
    query = select(table.c.tag, table.c.date).where(table.c.source_id == sources.id, state.covers(sources.entry_id))
    query = query.where(*(table.c[name] == value for name, value in equal.items()))
    return {(tag, day) for tag, day in state.connection.execute(query)}
