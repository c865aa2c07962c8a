"""A plant, its journal, and its state as of one entry."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property
from typing import Any, Literal

from sqlalchemy import ColumnElement, Connection, Row, Table, func, insert, select

from followup.plant.errors import FollowupError, did_you_mean
from followup.plant.wording import listed
from followup.store import tables
from followup.store.bulk import insert_new

EntryKind = Literal[
    "import",
    "withdrawal",
    "decision",
    "dismissal",
    "acknowledgement",
    "refusal",
    "rule",
    "spot check",
    "acceptance",
    "record",
    "deferral",
    "action",
    "pull",
    "match",
]


def utc_now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None, microsecond=0)


def plant_names(connection: Connection) -> list[str]:
    return sorted(connection.scalars(select(tables.plants.c.name)), key=str.casefold)


@dataclass(frozen=True)
class State:
    """A plant as it stood after the journal entry `entry`. A plant that does not exist yet has the id 0."""

    connection: Connection
    plant_id: int
    plant: str
    entry: int

    def covers(self, entry_id: ColumnElement[int]) -> ColumnElement[bool]:
        """Whether an entry is this plant's, had been made by then, and had not been withdrawn."""
        journal = tables.journal.c
        entries = select(journal.id).where(journal.plant_id == self.plant_id, journal.id <= self.entry)
        return entry_id.in_(entries.where(journal.id.not_in(self.withdrawn)))

    @cached_property
    def withdrawn(self) -> list[int]:
        withdrawals, journal = tables.withdrawals.c, tables.journal.c
        query = select(withdrawals.withdrawn_id).where(
            withdrawals.entry_id == journal.id, journal.plant_id == self.plant_id, journal.id <= self.entry
        )
        return list(self.connection.scalars(query))

    def entries(self, after: int = 0) -> list[Row[Any]]:
        journal = tables.journal.c
        query = select(tables.journal).where(
            journal.plant_id == self.plant_id, journal.id > after, journal.id <= self.entry
        )
        return list(self.connection.execute(query.order_by(journal.id)))


def entered(state: State, table: Table) -> list[Row[Any]]:
    """A table's rows that stand, oldest first, each with its entry's `reason`, `by` and `at`."""
    journal = tables.journal.c
    query = select(table, journal.reason, journal.by, journal.at).where(table.c.entry_id == journal.id)
    return list(state.connection.execute(query.where(state.covers(table.c.entry_id)).order_by(*table.primary_key)))


def enter(state: State, table: Table, rows: Iterable[Mapping[str, Any]]) -> None:
    """Store rows under the state's entry."""
    state.connection.execute(insert(table), [{"entry_id": state.entry, **row} for row in rows])


def find_state(connection: Connection, plant: str) -> State:
    """The plant as it is now. Its name is matched in any case."""
    for plant_id, name in connection.execute(select(tables.plants)):
        if name.casefold() == plant.casefold():
            last = connection.scalar(select(func.max(tables.journal.c.id)).where(tables.journal.c.plant_id == plant_id))
            return State(connection, plant_id, name, last or 0)
    return State(connection, 0, plant, 0)


def default_plant(names: Sequence[str]) -> str:
    """The plant that is meant where none is named: the only one there is, or else the one called main."""
    return names[0] if len(names) == 1 else next((name for name in names if name.casefold() == "main"), "main")


def existing_state(connection: Connection, plant: str | None) -> State:
    names = plant_names(connection)
    state = find_state(connection, plant or default_plant(names))
    if state.plant_id:
        return state
    if not names:
        raise FollowupError("The database is empty. Start with 'followup import', or check --db.")
    if plant is None:
        raise FollowupError(f"The database holds the plants {listed(names, 10)}. Name one with --plant.")
    raise FollowupError(f"There is no plant '{plant}'.{did_you_mean(plant, names)} The plants are {listed(names, 10)}.")


def record(connection: Connection, plant: str, action: EntryKind, by: str, reason: str = "") -> State:
    """Add an entry, and the plant if it is new."""
    if not (state := find_state(connection, plant)).plant_id:
        insert_new(connection, tables.plants, [{"name": plant}])
        state = find_state(connection, plant)
    # Writers take turns, so that a plant's entries become visible in the order of their numbers.
    connection.execute(
        select(tables.plants.c.id).where(tables.plants.c.id == state.plant_id).with_for_update(key_share=True)
    )
    values = {"plant_id": state.plant_id, "action": action, "at": utc_now(), "by": by, "reason": reason}
    entry = connection.execute(insert(tables.journal).values(values).returning(tables.journal.c.id)).scalar_one()
    return State(connection, state.plant_id, state.plant, entry)


def withdraw(state: State, import_id: int) -> None:
    state.connection.execute(insert(tables.withdrawals).values(entry_id=state.entry, withdrawn_id=import_id))
