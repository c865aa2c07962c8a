"""Versions of the register."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from itertools import pairwise
from math import inf
from typing import Any, NamedTuple

from sqlalchemy import Row, insert, select

from followup.plant.register import Plant
from followup.plant.register_history import Acceptance, Correction, RegisterHistory, Version, corrections, history_of
from followup.store import blobs, tables
from followup.store.journal import State, enter, entered


def register_files(state: State) -> list[Row[Any]]:
    """Each imported table of the register, withdrawn ones included, oldest first."""
    table, journal = tables.register_tables, tables.journal.c
    query = select(table).where(
        table.c.entry_id == journal.id, journal.plant_id == state.plant_id, journal.id <= state.entry
    )
    return list(state.connection.execute(query.order_by(table.c.entry_id, table.c.kind)))


def load_register(state: State) -> Plant:
    """The newest version, which may not be in force yet."""
    newest = _digests(state)[-1:]
    return Plant.model_validate(_read(state, newest)[0].tables if newest else {})


def load_register_history(state: State) -> RegisterHistory:
    versions = _digests(state)
    accepted = [
        Acceptance(row.entry_id, row.effective, "tags" if row.tag else "groups", row.tag or row.group, row.hours)
        for row in load_accepted(state)
    ]
    # Whatever came before the first dated change has been corrected for all time.
    dated = [each.number for each in versions if each.effective] + [each.number for each in accepted]
    undated = sum(version.number < min(dated, default=inf) for version in versions)
    return history_of(_read(state, versions[max(undated - 1, 0) :]), accepted) if versions else RegisterHistory(Plant())


def load_accepted(state: State) -> list[Row[Any]]:
    return entered(state, tables.accepted_intervals)


def save_accepted(state: State, rows: Iterable[Mapping[str, Any]]) -> None:
    enter(state, tables.accepted_intervals, rows)


def first_intervals(state: State) -> dict[str, float]:
    """Each group's test interval in the first register that had it."""
    digests = list(dict.fromkeys(each.digests["groups"] for each in _digests(state) if "groups" in each.digests))
    content = blobs.read(state.connection, digests)
    return {name: group["test_interval"] for digest in reversed(digests) for name, group in content[digest].items()}


def load_corrections(state: State, after: int) -> list[Correction]:
    """Those after a journal entry that nobody has confirmed."""
    versions = [
        each._replace(digests={kind: digest for kind, digest in each.digests.items() if kind != "groups"})
        for each in _digests(state)
    ]
    confirmed = tables.confirmed_imports.c
    settled = set(state.connection.scalars(select(confirmed.import_id).where(state.covers(confirmed.entry_id))))
    return [
        correction
        for old, new in pairwise(versions)
        if new.number > after and new.number not in settled and not new.effective and old.digests != new.digests
        for correction in corrections(*_read(state, [old, new]))
    ]


def confirm_import(state: State, number: int) -> None:
    state.connection.execute(insert(tables.confirmed_imports).values(entry_id=state.entry, import_id=number))


class _StoredVersion(NamedTuple):
    number: int
    effective: date | None
    digests: Mapping[str, str]


def _digests(state: State) -> list[_StoredVersion]:
    """Each version that has not been withdrawn, with the tables that it took over from earlier ones."""
    versions: dict[int, _StoredVersion] = {}
    latest: dict[str, str] = {}
    for row in register_files(state):
        if row.entry_id not in state.withdrawn:
            latest = latest | {row.kind: row.digest}
            versions[row.entry_id] = _StoredVersion(row.entry_id, row.effective, latest)
    return list(versions.values())


def _read(state: State, versions: Sequence[_StoredVersion]) -> list[Version]:
    content = blobs.read(state.connection, (digest for each in versions for digest in each.digests.values()))
    return [
        Version(number, effective, {kind: content[digest] for kind, digest in digests.items()})
        for number, effective, digests in versions
    ]


def register_version(state: State) -> int:
    """Versions count from one, and a withdrawn one keeps its number."""
    entries = sorted({row.entry_id for row in register_files(state)})
    return max((version for version, entry in enumerate(entries, start=1) if entry not in state.withdrawn), default=0)


def save_register(state: State, plant: Plant, files: Mapping[str, str], effective: date | None) -> None:
    """Store the tables that `files` names, under the state's entry."""
    writer = blobs.BlobWriter()
    content = plant.model_dump(mode="json", exclude_defaults=True)
    rows = [
        {
            "entry_id": state.entry,
            "kind": kind,
            "files": names,
            "effective": effective,
            "entries": len(getattr(plant, kind)),
            "digest": writer.add(content.get(kind, {})),
        }
        for kind, names in files.items()
    ]
    writer.save(state.connection)
    state.connection.execute(insert(tables.register_tables), rows)
