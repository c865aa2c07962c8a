"""Importing tables of the register."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from followup.classify.rulebook import load_rulebook
from followup.ingest.layout.kinds import REQUIRED
from followup.ingest.layout.tables import Contradiction, Table
from followup.ingest.layout.unread import unread_in
from followup.ingest.register.checks import build_register
from followup.ingest.register.flat import derive
from followup.ingest.register.rows import RegisterTable, read_register_table
from followup.operations.importing.summary import TableSummary, receipt_of, register_names
from followup.plant.errors import FollowupError, about
from followup.plant.register import TABLES, Plant
from followup.plant.register_history import Change, RegisterHistory, changes_between
from followup.plant.settings import Settings
from followup.plant.wording import listed
from followup.store.journal import State
from followup.store.registers import load_register, load_register_history, save_register

_MANY_REMOVED, _SHARE_REMOVED = 5, 0.1
# Where one of these is empty, a SIF is asked for less, or its equipment is taken to be better.
_DEMANDING = {
    "groups": ("test_coverage", "test_duration", "lambda_dd", "mrt", "mttr", "influencing_factors", "shock_rate"),
    "sifs": ("pfd_target", "pfh_target", "tolerable_frequency", "mode", "measure", "demanded_by"),
}


@dataclass(frozen=True)
class RegisterImport:
    """`plant` is the register after the import. `changes` are from the version before, if there was one."""

    plant: Plant
    summaries: Sequence[TableSummary] = ()
    notices: Sequence[str] = ()
    changed: bool = False
    changes: Sequence[Change] = ()


def import_register(
    state: State,
    tables: Sequence[Table],
    settings: Settings,
    unattended: bool,
    effective: date | None,
) -> RegisterImport:
    old = load_register(state)
    if not tables:
        return RegisterImport(old)
    read = []
    for table in tables:
        with about(table.file):
            read.append(read_register_table(table))
    if not any(table.rows for table in read) and not old.groups:
        raise FollowupError(f"{tables[0].file} has no rows yet. Fill in the groups, tags and sifs first.")
    rules = load_rulebook(settings.rules)
    plain, derived = derive(read, old, list(rules.equipment))
    new, notices = build_register(old, plain, rules)
    notices = [*derived, *notices]
    for table in tables:
        table.contradictions += _lost_columns(table, tables, old, new)
    summaries = [_summary(table, own, old, new, settings) for table, own in zip(tables, read, strict=True)]
    files = {
        kind: ", ".join(table.file for table in tables if table.kind == kind or table.kind not in TABLES)
        for kind in dict.fromkeys(table.kind for table in plain)
    }
    if unattended:
        _refuse_a_short_register(files, old, new)
    changes = list(changes_between(*(plant.model_dump(exclude_defaults=True) for plant in (old, new))))
    if unattended and changes:
        _refuse_an_old_register(files, changes, load_register_history(state))
    if not changes:
        if effective:
            notices.append(
                "The register is as it was, so nothing has been dated. To date an earlier change, withdraw its import "
                "and import it again."
            )
        return RegisterImport(old, summaries, notices)
    if effective and not old.groups:
        notices.append("A plant's first register holds for all time, so --effective plays no part.")
        effective = None
    save_register(state, new, files, effective)
    return RegisterImport(new, summaries, notices, True, changes if old.groups else [])


def _summary(table: Table, read: RegisterTable, old: Plant, new: Plant, settings: Settings) -> TableSummary:
    """A row of a SIL sheet or a tag list counts as its SIF does."""
    kind = table.kind if table.kind in TABLES else "sifs"
    before, after = getattr(old, kind), getattr(new, kind)

    def outcome(name: str | None) -> str:
        if name not in before or name not in after:
            return "added"
        same = after[name].model_dump(exclude={"origin"}) == before[name].model_dump(exclude={"origin"})
        return "unchanged" if same else "revised"

    counts = Counter(outcome(row.values.get(REQUIRED[kind][0])) for row in read.rows)
    removed = 0 if table.kind == "rates" else len(before.keys() - after.keys())
    unread = list(unread_in(table, register_names(table))) if settings.confirm_unread else []
    return TableSummary(receipt_of(table, table.kind, unread=unread, **counts), table.kind, removed)


def _lost_columns(table: Table, tables: Sequence[Table], old: Plant, new: Plant) -> Iterator[Contradiction]:
    """A table replaces the one before it. An emptied cell is meant, but a whole column may have been forgotten."""
    for column in _DEMANDING.get(table.kind, ()):
        before, after = getattr(old, table.kind), getattr(new, table.kind)
        lost = [
            name for name in before if name in after and getattr(before[name], column) != getattr(after[name], column)
        ]
        if lost and not any(column in each.columns for each in tables):
            what = f"It has no column {column}, so that is gone for {listed(lost, 3)}"
            yield Contradiction(what, [], "If it still holds, add the column.", tuple(lost))


def _refuse_an_old_register(files: Mapping[str, str], changes: Sequence[Change], registers: RegisterHistory) -> None:
    """An export that lags behind a dated change would undo it, and clear whatever it had shown."""
    for change in (each for each in changes if each.before and each.after):
        *earlier, now = (_has(plant, change) for plant in registers.plants)
        # With `now`, the export only catches up with an accepted interval.
        if any(earlier) and not now:
            day = max(day for day, had in zip(registers.changed_on, earlier, strict=True) if had)
            raise FollowupError(
                f"{files[change.table]} would undo the change of {change.name} from {day:%Y-%m-%d}, so it may be "
                "out of date. If that is meant, import it by hand with 'followup import'."
            )


def _has(plant: Plant, change: Change) -> bool:
    """Whether this register has the values that the change brings."""
    if not (entry := getattr(plant, change.table).get(change.name)) or not change.after:
        return False
    values = entry.model_dump(exclude_defaults=True)
    return all(values.get(name) == change.after.get(name) for name in change.columns)


def _refuse_a_short_register(files: Mapping[str, str], old: Plant, new: Plant) -> None:
    """An export that broke off would clear the alerts of every SIF that it lacks."""
    for kind, file in files.items():
        before = getattr(old, kind)
        removed = len(before.keys() - getattr(new, kind).keys())
        if removed >= _MANY_REMOVED and removed > _SHARE_REMOVED * len(before):
            raise FollowupError(
                f"{file} would remove {removed:,} of the register's {len(before):,} {kind}, so it may be "
                "incomplete. If that is meant, import it by hand with 'followup import'."
            )
