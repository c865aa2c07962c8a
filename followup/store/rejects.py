"""Rejected rows, refused files, and the names that were dismissed as lying outside the register."""

import json
from collections.abc import Iterable, Mapping
from typing import Literal

from sqlalchemy import insert, select

from followup.plant.history import RefusedFile, Reject
from followup.store import tables
from followup.store.journal import State


def load_rejects(state: State) -> list[Reject]:
    rejects, sources, settled, journal = tables.rejects.c, tables.sources.c, tables.settled_rejects.c, tables.journal.c
    how = select(settled.reject_id, journal.action).where(
        settled.entry_id == journal.id, state.covers(settled.entry_id)
    )
    states: dict[int, Literal["mended", "dismissed"]] = {
        number: "mended" if action == "import" else "dismissed" for number, action in state.connection.execute(how)
    }
    query = select(rejects.id, sources.log, sources.file, rejects.row, rejects.cause, rejects.cells, rejects.readable)
    query = query.where(rejects.source_id == sources.id)
    rows = list(state.connection.execute(query.where(state.covers(sources.entry_id))))
    # A withdrawn import's reject stays if a later file repeated it.
    if withdrawn := state.connection.execute(query.where(sources.entry_id.in_(state.withdrawn))).all():
        repeats = tables.repeated_rejects.c
        live = select(repeats.reject_id).where(repeats.source_id == sources.id, state.covers(sources.entry_id))
        repeated = set(state.connection.scalars(live))
        rows += [row for row in withdrawn if row.id in repeated]
    return [
        Reject(number, log, file, row, cause, json.loads(cells), json.loads(readable), states.get(number, "open"))
        for number, log, file, row, cause, cells, readable in sorted(rows)
    ]


def save_rejects(
    state: State, source_id: int, rows: Iterable[tuple[int, str, Mapping[str, str], Mapping[str, str]]]
) -> None:
    values = [
        {
            "source_id": source_id,
            "row": row,
            "cause": cause,
            "cells": json.dumps(cells, ensure_ascii=False),
            "readable": json.dumps(readable, ensure_ascii=False),
        }
        for row, cause, cells, readable in rows
    ]
    if values:
        state.connection.execute(insert(tables.rejects), values)


def save_repeated_rejects(state: State, source_id: int, numbers: Iterable[int]) -> None:
    if values := [{"source_id": source_id, "reject_id": number} for number in set(numbers)]:
        state.connection.execute(insert(tables.repeated_rejects), values)


def settle_rejects(state: State, numbers: Iterable[int]) -> None:
    if values := [{"entry_id": state.entry, "reject_id": number} for number in set(numbers)]:
        state.connection.execute(insert(tables.settled_rejects), values)


def dismissed_names(state: State) -> frozenset[str]:
    names = tables.dismissed_names.c
    return frozenset(state.connection.scalars(select(names.name).where(state.covers(names.entry_id))))


def dismiss_names(state: State, names: Iterable[str]) -> None:
    if values := [{"entry_id": state.entry, "name": name} for name in set(names)]:
        state.connection.execute(insert(tables.dismissed_names), values)


def matched_names(state: State) -> dict[str, str]:
    """The register's name for each folded name that someone has matched to it."""
    names = tables.matched_names.c
    query = select(names.name, names.meant).where(state.covers(names.entry_id)).order_by(names.entry_id)
    return {row.name: row.meant for row in state.connection.execute(query)}


def match_names(state: State, meant: Mapping[str, str]) -> None:
    values = [{"entry_id": state.entry, "name": name, "meant": own} for name, own in meant.items()]
    state.connection.execute(insert(tables.matched_names), values)


def refused_files(state: State) -> list[RefusedFile]:
    """Those that have not been dealt with."""
    refused = tables.refused_files.c
    query = select(refused.name, refused.path, refused.cause).where(state.covers(refused.entry_id))
    latest = {row.path: row for row in state.connection.execute(query.order_by(refused.entry_id, refused.path))}
    return [RefusedFile(*row) for row in latest.values() if row.cause]


def save_refusals(state: State, files: Iterable[RefusedFile], settled: bool = False) -> None:
    rows = [
        {"entry_id": state.entry, "path": file.path, "name": file.name, "cause": None if settled else file.cause}
        for file in files
    ]
    if rows:
        state.connection.execute(insert(tables.refused_files), rows)
