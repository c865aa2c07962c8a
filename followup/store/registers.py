"""Versions of the register."""

from collections.abc import Mapping
from typing import Any

from sqlalchemy import Row, insert, select

from followup.plant.register import Plant
from followup.store import blobs, tables
from followup.store.journal import State


def _versions(state: State) -> list[Row[Any]]:
    table = tables.register_tables
    return list(
        state.connection.execute(select(table).where(state.covers(table.c.entry_id)).order_by(table.c.entry_id))
    )


def load_register(state: State) -> Plant:
    latest = {row.kind: row.digest for row in _versions(state)}
    content = blobs.read(state.connection, latest.values())
    return Plant.model_validate({kind: content[digest] for kind, digest in latest.items()})


def register_version(state: State) -> int:
    """Versions count from one, and a withdrawn one keeps its number."""
    table, journal = tables.register_tables.c, tables.journal.c
    latest = max((row.entry_id for row in _versions(state)), default=0)
    earlier = select(table.entry_id).where(
        table.entry_id == journal.id, journal.plant_id == state.plant_id, journal.id <= latest
    )
    return len(set(state.connection.scalars(earlier)))


def save_register(state: State, plant: Plant, files: Mapping[str, str]) -> None:
    """Store the tables that `files` names, under the state's entry."""
    writer = blobs.BlobWriter()
    content = plant.model_dump(mode="json", exclude_defaults=True)
    rows = [
        {
            "entry_id": state.entry,
            "kind": kind,
            "files": names,
            "entries": len(getattr(plant, kind)),
            "digest": writer.add(content.get(kind, {})),
        }
        for kind, names in files.items()
    ]
    writer.save(state.connection)
    state.connection.execute(insert(tables.register_tables), rows)
