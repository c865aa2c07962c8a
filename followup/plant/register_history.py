"""The register through time.

An import changes what differs from the version before it: from its effective day on or, with none, for all time. So a
corrected description does not undo last year's dated change of a group, though the file has both.
"""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

from followup.plant.register import SUBSYSTEMS, TABLES, Group, Plant, Sif, Tag, folded
from followup.plant.structure import tags_in

_INTERVAL = "test_interval"
_PLACING_RECORDS = frozenset({"group", "in_service", "out_of_service", "aliases", "area", *SUBSYSTEMS})
# By table and name, the values that are not at their defaults.
Tables = Mapping[str, Mapping[str, Mapping[str, Any]]]


class Version(NamedTuple):
    """All three tables, as they stood after the import `number`."""

    number: int
    effective: date | None
    tables: Tables


class Acceptance(NamedTuple):
    """The entry `number` put an interval into force for a group or a tag. With None, a tag follows its group again."""

    number: int
    effective: date
    table: str
    name: str
    hours: float | None


class Change(NamedTuple):
    """`before` is None for an entry that is new, and `after` for one that is removed."""

    table: str
    name: str
    before: Mapping[str, Any] | None
    after: Mapping[str, Any] | None

    @property
    def columns(self) -> list[str]:
        """Those that differ. The row that an entry stands in is no part of it."""
        before, after = self.before or {}, self.after or {}
        return [name for name in {**before, **after} if name != "origin" and before.get(name) != after.get(name)]


class Correction(NamedTuple):
    """The import `number` made this change for all time."""

    number: int
    change: Change


class Regrouping(NamedTuple):
    """The import `number` moved a tag to another group for all time, and its whole record with it."""

    number: int
    tag: str
    before: str
    after: str


def changes_between(old: Tables, new: Tables) -> Iterator[Change]:
    for table in TABLES:
        before, after = old.get(table, {}), new.get(table, {})
        for name in {**after, **before} if before is not after else ():
            if before.get(name) != after.get(name):
                change = Change(table, name, before.get(name), after.get(name))
                if change.columns:
                    yield change


@dataclass(frozen=True)
class RegisterHistory:
    """`earlier` has each register that was in force before `current`, oldest first, with the day on which it ended.

    `unregistered` are the accepted intervals that the imported register does not have yet.
    """

    current: Plant
    earlier: Sequence[tuple[date, Plant]] = ()
    unregistered: Sequence[Acceptance] = ()

    @cached_property
    def plants(self) -> list[Plant]:
        return [*(plant for _, plant in self.earlier), self.current]

    @cached_property
    def changed_on(self) -> list[datetime]:
        return [datetime.combine(day, datetime.min.time()) for day, _ in self.earlier]

    def on(self, moment: datetime) -> Plant:
        return self.plants[bisect_right(self.changed_on, moment)]

    def up_to(self, day: date) -> "RegisterHistory":
        """As it stood on that day."""
        place = bisect_right([end for end, _ in self.earlier], day)
        return RegisterHistory(
            self.plants[place], self.earlier[:place], [each for each in self.unregistered if each.effective <= day]
        )

    @cached_property
    def ever(self) -> Plant:
        """Whatever has been in it, each as it last stood. A record of a tag that is gone is no stranger."""
        if not self.earlier:
            return self.current
        merged: dict[str, Any] = {
            table: {name: entry for plant in self.plants for name, entry in getattr(plant, table).items()}
            for table in TABLES
        }
        return Plant.model_construct(**merged)

    def tag_on(self, name: str, moment: datetime) -> tuple[Tag, Group]:
        plant = then if name in (then := self.on(moment)).tags else self.ever
        return plant.tags[name], plant.groups[plant.tags[name].group]

    def sif_on(self, name: str, moment: datetime) -> Sif:
        return self.on(moment).sifs.get(name) or self.ever.sifs[name]


def history_of(versions: Sequence[Version], acceptances: Sequence[Acceptance] = ()) -> RegisterHistory:
    """The first version holds for all time. An accepted interval holds until an import changes that very interval."""
    starts: list[date] = []
    spells: list[dict[str, dict[str, Mapping[str, Any]]]] = [_copy(versions[0].tables)]
    standing: dict[tuple[str, str], Acceptance] = {}
    old = versions[0]
    events: list[Version | Acceptance] = [*versions[1:], *acceptances]
    for new in sorted(events, key=lambda each: each.number):
        first = 0
        if new.effective:
            first = bisect_right(starts, new.effective)
            if new.effective not in starts:
                starts.insert(first, new.effective)
                spells.insert(first := first + 1, _copy(spells[first - 1]))
        if isinstance(new, Acceptance):
            standing[new.table, new.name] = new
            for tables in spells[first:]:
                _accept(new, tables)
            continue
        changes = [_beside(standing, change) for change in changes_between(old.tables, new.tables)]
        for tables in spells[first:-1]:
            # A new name is of no account for the time before the SIF had the old one.
            unborn = {("sifs", name) for was, name in renamed_by(changes).items() if was not in tables["sifs"]}
            for change in (each for each in changes if (each.table, each.name) not in unborn):
                _apply(change, tables[change.table])
        old, spells[-1] = new, _copy(new.tables)
        for each in standing.values():
            _accept(each, spells[-1])
    builder = _Builder(versions)
    plants = [builder.plant(tables) for tables in spells]
    differing = [
        each
        for each in standing.values()
        if (entry := old.tables.get(each.table, {}).get(each.name)) and entry.get(_INTERVAL) != each.hours
    ]
    return RegisterHistory(plants[-1], list(zip(starts, plants, strict=False)), differing)


def renamed_by(changes: Sequence[Change]) -> dict[str, str]:
    """The SIFs that these changes remove, each with the one that they add in its place."""
    of_sifs = [each for each in changes if each.table == "sifs"]
    gone = [Sif.model_validate(each.before) for each in of_sifs if not each.after]
    return new_names(gone, [Sif.model_validate(each.after) for each in of_sifs if gone and not each.before])


def _with_interval(entry: Mapping[str, Any], hours: float | None) -> dict[str, Any]:
    return {column: value for column, value in entry.items() if column != _INTERVAL} | (
        {_INTERVAL: hours} if hours else {}
    )


def _accept(accepted: Acceptance, tables: dict[str, dict[str, Mapping[str, Any]]]) -> None:
    if entry := tables[accepted.table].get(accepted.name):
        tables[accepted.table][accepted.name] = _with_interval(entry, accepted.hours)


def _beside(standing: dict[tuple[str, str], Acceptance], change: Change) -> Change:
    """An import that changes an accepted interval ends the acceptance. One that only catches up leaves its date."""
    accepted = standing.pop((change.table, change.name), None) if _INTERVAL in change.columns else None
    if accepted and change.before and change.after and change.after.get(_INTERVAL) == accepted.hours:
        return change._replace(before=_with_interval(change.before, accepted.hours))
    return change


def _copy(tables: Tables) -> dict[str, dict[str, Mapping[str, Any]]]:
    return {table: dict(tables.get(table, {})) for table in TABLES}


def _apply(change: Change, entries: dict[str, Mapping[str, Any]]) -> None:
    if change.after is None:
        entries.pop(change.name, None)
    elif change.before is None:
        entries[change.name] = change.after
    elif entry := entries.get(change.name):
        kept = {column: value for column, value in entry.items() if column not in change.columns}
        entries[change.name] = kept | {name: change.after[name] for name in change.columns if name in change.after}


class _Builder:
    """Makes plants that share the entries which they have in common."""

    def __init__(self, versions: Sequence[Version]) -> None:
        self._versions = versions
        self._made: dict[tuple[str, str], tuple[Mapping[str, Any], Any]] = {}

    def plant(self, tables: Tables) -> Plant:
        entries: dict[str, Any] = {
            table: {name: self._entry(table, name, values) for name, values in tables[table].items()}
            for table in TABLES
        }

        def need(table: str, name: str) -> None:
            """A correction can refer to something that only came, or had gone, with a dated change."""
            if name not in entries[table]:
                last = next(
                    each.tables[table] for each in reversed(self._versions) if name in each.tables.get(table, ())
                )
                entries[table][name] = self._entry(table, name, last[name])
                complete(entries[table][name])

        def complete(entry: Any) -> None:
            if isinstance(entry, Tag):
                need("groups", entry.group)
            elif isinstance(entry, Sif):
                for tag in entry.tags:
                    need("tags", tag)
                if entry.demanded_by:
                    need("sifs", entry.demanded_by)

        for entry in [*entries["sifs"].values(), *entries["tags"].values()] if len(self._versions) > 1 else ():
            complete(entry)
        return Plant.model_construct(**entries)

    def _entry(self, table: str, name: str, values: Mapping[str, Any]) -> Any:
        if (known := self._made.get((table, name))) is None or known[0] != values:
            known = self._made[table, name] = values, TABLES[table].model_validate(values)
        return known[1]


def corrections(old: Version, new: Version) -> list[Correction]:
    """The changes of an undated import that bear on which records count, and for what."""
    changes = changes_between(old.tables, new.tables)
    return [Correction(new.number, each) for each in changes if not _PLACING_RECORDS.isdisjoint(each.columns)]


def regroupings(made: Sequence[Correction]) -> list[Regrouping]:
    """The moves among them, less those that were moved back."""
    groups: dict[str, str] = {}
    moved: dict[str, Regrouping] = {}
    for number, (table, name, before, after) in made:
        if table == "tags" and before:
            # A tag may be taken out by one import, and put into another group by the next.
            groups[name] = before["group"]
        if table == "tags" and after and groups.get(name, after["group"]) != after["group"]:
            moved[name] = Regrouping(
                number, name, moved[name].before if name in moved else groups[name], after["group"]
            )
    return [move for move in moved.values() if move.before != move.after]


def with_renamed_sifs(registers: RegisterHistory) -> Plant:
    """Whatever has been in it. A SIF that gave way to its like is an old name of that one."""
    renamed: dict[str, str] = {}
    for before, after in pairwise(registers.plants):
        gone, new = (
            [sif for name, sif in one.sifs.items() if name not in other.sifs]
            for one, other in ((before, after), (after, before))
        )
        for old, name in new_names(gone, new).items():
            renamed = {each: name if then == old else then for each, then in renamed.items()} | {old: name}
    if not (renamed := {old: name for old, name in renamed.items() if old not in registers.current.sifs}):
        return registers.ever
    sifs = {name: sif for name, sif in registers.ever.sifs.items() if name not in renamed}
    ever = Plant.model_construct(groups=registers.ever.groups, tags=registers.ever.tags, sifs=sifs)
    return ever.also_calling({folded(old): name for old, name in renamed.items()})


def new_names(gone: Sequence[Sif], new: Sequence[Sif]) -> dict[str, str]:
    """For each SIF that is gone, the one new SIF that has the same tags, or else that watches with a sensor of it."""

    def sensors(sif: Sif) -> list[str]:
        return tags_in(sif.subsystems["sensors"]) if sif.sensors else sif.tags

    by_tags, by_sensor = defaultdict(set), defaultdict(set)
    for sif in new if gone else ():
        by_tags[frozenset(sif.tags)].add(sif.sif)
        for tag in sensors(sif):
            by_sensor[tag].add(sif.sif)
    heirs = {
        sif.sif: by_tags[frozenset(sif.tags)] or {name for tag in sensors(sif) for name in by_sensor[tag]}
        for sif in gone
    }
    claims = Counter(name for own in heirs.values() for name in own)
    return {old: min(own) for old, own in heirs.items() if len(own) == 1 and claims[min(own)] == 1}
