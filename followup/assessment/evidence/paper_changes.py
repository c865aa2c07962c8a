"""The register as it would be without the changes that leave records behind, though no device has changed.

A change with a date starts a tag's record again, and one with none can take records out of the figures. Either is
right if the plant was so. A SIF that is ok only by such a change waits for someone to say that it was.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any, NamedTuple

from followup.assessment.evidence.evidence import Evidence
from followup.assessment.evidence.failures import on_record
from followup.plant.register import Plant, Sif, Tag, folded
from followup.plant.register_history import new_names, regroupings
from followup.plant.structure import notation, rename

# A register is revised some time after the work.
_LATELY = timedelta(days=365)
_OF_A_DEVICE = "in_service", "manufacturer", "model"
_NO_DATE = "If it is a new device, log the replacement. If not, withdraw that import, and make it with no date"
_OR_CONFIRM = "If it corrects a mistake, confirm the import."
_DATE_IT = f"If that happened on a date, withdraw the import and make it with that date. {_OR_CONFIRM}"


class PaperChange(NamedTuple):
    """`name` is a tag or a SIF, and `groups` are those whose record it touches."""

    name: str
    groups: tuple[str, ...]
    what: str
    remedy: str


class Undone(NamedTuple):
    changes: list[PaperChange]
    evidence: Evidence

    def behind(self, name: str) -> PaperChange | None:
        """The change that bears most directly on a SIF."""
        plant = self.evidence.plant
        own = {part for sif in plant.chain(plant.sifs[name]) for part in (sif.sif, *sif.tags)}
        groups = self.evidence.groups_behind(name)
        direct = (each for each in self.changes if each.name in own)
        return next(direct, None) or next((each for each in self.changes if groups.intersection(each.groups)), None)


def without_paper_changes(evidence: Evidence) -> Undone | None:
    history = evidence.history
    if not history.earlier_registers and not history.corrections:
        return None
    undoing = _Undoing(evidence, list(evidence.registers.plants), dict(history.matched))
    # A correction may have made a new name look like a new device.
    if not (changes := [*undoing.dated(), *undoing.undated(), *undoing.dated()]):
        return None
    earlier = [(day, plant) for (day, _), plant in zip(history.earlier_registers, undoing.plants, strict=False)]
    undone = replace(history, earlier_registers=earlier, corrections=(), matched=undoing.matched)
    return Undone(changes, Evidence(undoing.plants[-1], undone, evidence.settings))


@dataclass(frozen=True)
class _Undoing:
    """Each method puts changes back in `plants` and `matched`, the newest first, and yields them."""

    evidence: Evidence
    plants: list[Plant]
    matched: dict[str, str]
    _old_names: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    _tags: dict[str, Tag] = field(default_factory=dict)
    _sifs: dict[str, Sif] = field(default_factory=dict)

    def dated(self) -> Iterator[PaperChange]:
        for place, day in reversed(list(enumerate(self.evidence.registers.changed_on))):
            before, after = self.plants[place : place + 2]
            carried = {
                old: after.tags[new]
                for old, new in _successors(before, after)
                if self._is_the_same(before.tags[old], after.tags[new], day)
            }
            self.plants[: place + 1] = [_carrying(plant, carried, after) for plant in self.plants[: place + 1]]
            for old, tag in carried.items():
                if old == tag.tag:
                    what = f"{old} left its record behind in {before.tags[old].group} on {day:%Y-%m-%d}"
                    yield PaperChange(old, (tag.group,), what, f"{_NO_DATE}.")
                else:
                    self._call(old, tag.tag)
                    what = f"{tag.tag} took the place of {old} on {day:%Y-%m-%d}, and not its record"
                    yield PaperChange(tag.tag, (tag.group,), what, f"{_NO_DATE} and the old name as an alias.")

    def _is_the_same(self, was: Tag, tag: Tag, day: datetime) -> bool:
        """Whether nothing says that it is another device."""
        names = [was.tag, tag.tag, *self._old_names[tag.tag]]
        failed = (each for name in names for each in self._failed_on.get(name, ()) if each < day)
        since = max([day - _LATELY, *failed])
        replaced = any(self._replaced_on.get(name, datetime.min) >= since for name in names)
        return not replaced and all(getattr(tag, each) == getattr(was, each) for each in _OF_A_DEVICE)

    def _call(self, old: str, new: str) -> None:
        self._old_names[new].append(old)
        self.matched.update({name: new for name, own in self.matched.items() if own == old} | {folded(old): new})

    def undated(self) -> Iterator[PaperChange]:
        made, now, renamed = self.evidence.history.corrections, self.plants[-1], self._renamed()
        for number, name, before, after in regroupings(made):
            if name in now.tags and before in now.groups:
                self._tags[name] = now.tags[name].model_copy(update={"group": before})
                what = f"import {number} moved {name} out of {before} for all time"
                yield PaperChange(name, (before, after), what, _DATE_IT)
        for number, (table, name, was, entry) in reversed(made):
            if was and not entry and name in renamed:
                yield from self._under_old_names(number, [name], renamed[name])
            elif was and table == "tags":
                yield from (self._revised_tag if entry else self._deleted_tag)(number, Tag.model_validate(was))
            elif was and entry:
                yield from self._moved_sif(number, Sif.model_validate(was))
        self.plants[:] = [_with(plant, self._tags, self._sifs, now) for plant in self.plants]

    def _deleted_tag(self, number: int, was: Tag) -> Iterator[PaperChange]:
        if folded(was.tag) in self._lost and was.group in self.plants[-1].groups:
            self._tags[was.tag] = was
            what = f"import {number} took {was.tag} and its record out of the register"
            yield PaperChange(was.tag, (was.group,), what, _DATE_IT)

    def _revised_tag(self, number: int, was: Tag) -> Iterator[PaperChange]:
        name = self.matched.get(folded(was.tag)) or self.plants[-1].tag_named(was.tag) or was.tag
        if tag := self.plants[-1].tags.get(name):
            yield from self._under_old_names(number, was.aliases, name)
            if dates := self._longer_service(was, tag := self._tags.get(name, tag)):
                self._tags[name] = tag.model_copy(update=dates)
                remedy = f"For a new device, put the date back and log the replacement. {_OR_CONFIRM}"
                yield PaperChange(name, (tag.group,), f"import {number} cut short the service of {name}", remedy)

    def _moved_sif(self, number: int, was: Sif) -> Iterator[PaperChange]:
        sif = self.plants[-1].sifs.get(was.sif)
        if sif and sif.area and sif.area != was.area and sif.area in self.evidence.idleness.by_area:
            self._sifs[sif.sif] = sif.model_copy(update={"area": was.area})
            yield PaperChange(sif.sif, (), f"import {number} moved {sif.sif} to an area that has stood idle", _DATE_IT)

    def _renamed(self) -> dict[str, str]:
        """What the corrections took out of the register, with what stands in its place today."""
        now = self.plants[-1]
        of_sifs = [each for each in self.evidence.history.corrections if each.change.table == "sifs"]
        gone = [Sif.model_validate(was) for _, (_, _, was, entry) in of_sifs if was and not entry]
        new = [now.sifs[name] for _, (_, name, was, _) in of_sifs if not was and name in now.sifs]
        found = new_names(gone, new)
        for _, (_, _, was, entry) in of_sifs:
            if was and entry:
                found |= dict(_in_each_others_place(Sif.model_validate(was), Sif.model_validate(entry)))
        return {old: new for old, new in found.items() if new in now.tags or new in now.sifs}

    def _under_old_names(self, number: int, names: Iterable[str], own: str) -> Iterator[PaperChange]:
        groups = (self.plants[-1].tags[own].group,) if own in self.plants[-1].tags else ()
        for name in (name for name in names if folded(name) in self._lost):
            self._call(name, own)
            what = f"since import {number}, the records of {name} no longer count for {own}"
            yield PaperChange(own, groups, what, f"If it is the same, match the name. {_OR_CONFIRM}")

    def _longer_service(self, was: Tag, tag: Tag) -> dict[str, Any]:
        """The dates that it had, where they took in more of the logs' time."""
        dates: dict[str, Any] = {}
        if logs := self.evidence.records.failure_coverage:
            if max(was.in_service or logs.start, logs.start) < (tag.in_service or logs.start):
                dates["in_service"] = was.in_service
            # A tag that has merely been retired since its last record has lost none.
            ended = tag.out_of_service or datetime.max
            if ended < (was.out_of_service or datetime.max) and any(
                ended < day for day in self._failed_on.get(tag.tag, ())
            ):
                dates["out_of_service"] = was.out_of_service
        return dates

    @cached_property
    def _lost(self) -> set[str]:
        """The folded names whose records are in no figure, and have not been dismissed."""
        return set(map(folded, self.evidence.records.open_unmatched["name"]))

    @cached_property
    def _failed_on(self) -> dict[str, list[datetime]]:
        du = on_record(self.evidence.real[self.evidence.real["class"] == "DU"])
        days = defaultdict(list)
        for tag, day in zip(du["tag"].tolist(), du["date"].dt.normalize().tolist(), strict=True):
            days[tag].append(day)
        return dict(days)

    @cached_property
    def _replaced_on(self) -> dict[str, datetime]:
        return dict(self.evidence.records["replacements"].groupby("tag")["date"].max())


def _successors(before: Plant, after: Plant) -> Iterator[tuple[str, str]]:
    """Each tag that gave way to a new name, or went to a like group that is no better, with its name from then on."""
    gone = before.tags.keys() - after.tags.keys()
    for name, sif in before.sifs.items() if gone else ():
        for old, new in _in_each_others_place(sif, after.sifs.get(name, sif)):
            if old in gone and new not in before.tags:
                yield old, new
    for name, tag in before.tags.items():
        if name not in gone and tag.group != after.tags[name].group:
            was, now = before.groups[tag.group], after.groups[after.tags[name].group]
            if was.equipment_class == now.equipment_class and was.lambda_du <= now.lambda_du:
                yield name, name


def _in_each_others_place(before: Sif, after: Sif) -> Iterator[tuple[str, str]]:
    old, new = ([tag for tag in one.tags if tag not in other.tags] for one, other in ((before, after), (after, before)))
    return zip(old, new, strict=False)


def _carrying(plant: Plant, carried: Mapping[str, Tag], after: Plant) -> Plant:
    """An earlier register, in which these tags have their later names and groups, and the intervals that they had."""
    if not (own := {old: tag for old, tag in carried.items() if old in plant.tags}):
        return plant
    tags = {name: tag for name, tag in plant.tags.items() if name not in own}
    for old, tag in own.items():
        later = {"tag": tag.tag, "group": tag.group, "test_interval": plant.elements[old].test_interval}
        tags[tag.tag] = plant.tags[old].model_copy(update=later)
    sifs = dict(plant.sifs)
    for name, sif in ((name, sif) for name, sif in plant.sifs.items() if not own.keys().isdisjoint(sif.tags)):
        parts = {
            part: notation(rename(structure, lambda tag: own[tag].tag if tag in own else tag))
            for part, structure in sif.subsystems.items()
        }
        sifs[name] = Sif.model_validate(sif.model_dump(exclude_defaults=True) | parts)
    return Plant.model_construct(groups=after.groups | plant.groups, tags=tags, sifs=sifs)


def _with(plant: Plant, tags: Mapping[str, Tag], sifs: Mapping[str, Sif], now: Plant) -> Plant:
    """A register in which these entries are put back. One that a dated change has made differ is left as it is."""
    if not tags and not sifs:
        return plant
    return Plant.model_construct(
        groups=now.groups | plant.groups,
        tags=plant.tags
        | {name: tag for name, tag in tags.items() if _placed(plant.tags.get(name)) == _placed(now.tags.get(name))},
        sifs=plant.sifs | {name: sif for name, sif in sifs.items() if plant is now},
    )


def _placed(tag: Tag | None) -> tuple[object, ...] | None:
    return (tag.group, tag.in_service) if tag else None
