"""What a new register would change, for a dry run."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import Any

from followup.ingest.layout.kinds import QUANTITIES
from followup.ingest.register.rows import quantity_in_words
from followup.operations.peers import peers_of
from followup.operations.stored_run import alerts_before
from followup.plant.register import TABLES
from followup.plant.register_history import Change, regroupings
from followup.plant.settings import Settings
from followup.plant.wording import listed, spoken
from followup.store import runs
from followup.store.history import load_plant, open_corrections
from followup.store.journal import State


@dataclass(frozen=True)
class Preview:
    """`changes` are (what, how), and `moves` (SIF, verdict before, verdict after, reason) by a quick run on `as_of`."""

    changes: Sequence[tuple[str, str]]
    as_of: date
    moves: Sequence[tuple[str, str, str, str]]
    caution: str


def preview_change(
    state: State, changes: Sequence[Change], settings: Settings, today: date, effective: date | None
) -> Preview:
    """`state` has the new register. The day is that of the latest run, so that the register is all that differs."""
    # Imported here, as an import that is no dry run has no use for SciPy and should not wait for it.
    from followup.assessment.assess import assess

    last = runs.run_before(state, today)
    as_of = max(last.as_of if last else today, effective or date.min)
    alerts, peers = alerts_before(state, as_of)[1], peers_of(state, as_of)
    before, after = (
        assess(*load_plant(each, as_of), settings, peers=peers, previous_alerts=alerts).judgement
        for each in (replace(state, entry=state.entry - 1), state)
    )
    moves = [
        (name, spoken(before.grades.get(name, "new")), spoken(grade), after.reason(name))
        for name, grade in after.grades.items()
        if before.grades.get(name) != grade
    ]
    moves += [(name, spoken(grade), "removed", "") for name, grade in before.grades.items() if name not in after.grades]
    moved = [move.tag for move in regroupings(open_corrections(state)) if move.number == state.entry]
    caution = (
        f"With no effective date, {listed(moved)} would take all past failures and exposure to the new group."
        if moved
        else ""
    )
    return Preview(
        [(f"{change.table[:-1].replace('sif', 'SIF')} {change.name}", in_words(change)) for change in changes],
        as_of,
        moves,
        caution,
    )


def in_words(change: Change) -> str:
    if change.before is None or change.after is None:
        return "removed" if change.before else "added"
    return "; ".join(
        f"{spoken(name)} from {_value(change.table, name, change.before.get(name))} to "
        f"{_value(change.table, name, change.after.get(name))}"
        for name in change.columns
    )


def _value(table: str, name: str, value: Any) -> str:
    value = TABLES[table].model_fields[name].default if value is None else value
    if value in (None, "", (), {}):
        return "its group's" if (table, name) == ("tags", "test_interval") else "nothing"
    if name in QUANTITIES[table]:
        return quantity_in_words(value, QUANTITIES[table][name], name, digits=3)
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d}"
    return (
        ", ".join(map(str, value.values() if isinstance(value, dict) else value))
        if isinstance(value, tuple | dict)
        else str(value)
    )
