"""Versions of the register."""

from collections.abc import Mapping
from typing import Any

from sqlalchemy import Row, insert, select

from followup.plant.register import Plant
from followup.store import blobs, tables
from followup.store.journal import State


def register_files(state: State) -> list[Row[Any]]:
    """Each imported table of the register, withdrawn ones included, oldest first."""
    table, journal = tables.register_tables, tables.journal.c
    query = select(table).where(
        table.c.entry_id == journal.id, journal.plant_id == state.plant_id, journal.id <= state.entry
    )
    return list(state.connection.execute(query.order_by(table.c.entry_id, table.c.kind)))


def load_register(state: State) -> Plant:
    latest = {row.kind: row.digest for row in register_files(state) if row.entry_id not in state.withdrawn}
    content = blobs.read(state.connection, latest.values())
    return Plant.model_validate({kind: content[digest] for kind, digest in latest.items()})


def register_version(state: State) -> int:
    """Versions count from one, and a withdrawn one keeps its number."""
    entries = sorted({row.entry_id for row in register_files(state)})
    return max((version for version, entry in enumerate(entries, start=1) if entry not in state.withdrawn), default=0)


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
