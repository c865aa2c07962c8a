"""Changes of the register that would make a SIF look better, though nothing shows that the plant has changed."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from itertools import pairwise
from typing import Literal

import pandas as pd

from followup.assessment.evidence.failures import on_record
from followup.assessment.evidence.loose_ends import LooseEnd
from followup.assessment.evidence.outages import Outages
from followup.assessment.evidence.records import Records
from followup.plant.register import Group, Plant, Sif, Tag, folded
from followup.plant.register_history import RegisterHistory
from followup.plant.wording import counted

# One failure may be bad luck, and says little of the device.
_MANY_FAILURES = 2
# A register is revised some time after the work.
_LATELY = timedelta(days=365)
_OF_A_DEVICE = "in_service", "manufacturer", "model"
_NO_DATE = "If it is a new device, log the replacement. If not, withdraw that import, and make it with no date"


def with_renamed_sifs(registers: RegisterHistory) -> Plant:
    """Whatever has been in it. A SIF that gave way to one of the same structure is an old name of that one."""
    renamed: dict[str, str] = {}
    for before, after in pairwise(registers.plants):
        gone, new = _only_in(before, after), _only_in(after, before)
        for structure in (each for each in gone if len(gone[each]) == len(new[each]) == 1):
            (old,), (name,) = gone[structure], new[structure]
            renamed = {each: name if then == old else then for each, then in renamed.items()} | {old: name}
    if not (renamed := {old: name for old, name in renamed.items() if old not in registers.current.sifs}):
        return registers.ever
    sifs = {name: sif for name, sif in registers.ever.sifs.items() if name not in renamed}
    ever = Plant.model_construct(groups=registers.ever.groups, tags=registers.ever.tags, sifs=sifs)
    return ever.also_calling({folded(old): name for old, name in renamed.items()})


def _only_in(plant: Plant, other: Plant) -> dict[frozenset[str], list[str]]:
    by_tags = defaultdict(list)
    for name in plant.sifs.keys() - other.sifs.keys():
        by_tags[frozenset(plant.sifs[name].tags)].append(name)
    return by_tags


def not_in_service(plant: Plant, now: datetime) -> dict[str, LooseEnd]:
    """The SIFs whose figures count on a tag that is not there."""
    absent: dict[str, tuple[Literal["retired", "redrawn"], str]] = {}
    for name, tag in plant.tags.items():
        if tag.is_retired(now):
            absent[name] = "retired", "has been taken out of service"
        elif tag.in_service and tag.in_service > now:
            absent[name] = "redrawn", f"is not in service before {tag.in_service:%Y-%m-%d}"
    found = {}
    for name, sif in plant.sifs.items() if absent else ():
        for own in (each for each in sif.tags if each in absent and not (sif.in_service and sif.in_service > now)):
            kind, state = absent[own]
            said = f"its figures count on {own}, which {state}. Give the structure that it has today."
            found[name] = LooseEnd(kind, own, said)
    return found


@dataclass(frozen=True)
class LeftBehind:
    """A dated change starts a tag's record again. That is right for a new device, and wrong for a new name."""

    registers: RegisterHistory
    records: Records
    failures: pd.DataFrame
    outages: Outages
    grace: float

    def loose_ends(self) -> dict[str, LooseEnd]:
        said: dict[str, str] = {}
        for day, (before, after) in zip(self.registers.changed_on, pairwise(self.registers.plants), strict=True):
            said |= dict(self._renamed(before, after, day)) | dict(self._regrouped(before, after, day))
        sifs = self.registers.current.sifs.items() if said else ()
        return {name: LooseEnd("redrawn", tag, said[tag]) for name, sif in sifs for tag in sif.tags if tag in said}

    def _renamed(self, before: Plant, after: Plant, day: datetime) -> Iterator[tuple[str, str]]:
        gone = before.tags.keys() - after.tags.keys()
        for name in before.sifs.keys() & after.sifs.keys() if gone else ():
            for old, new in _in_each_others_place(before.sifs[name], after.sifs[name]):
                is_renamed = old in gone and new not in before.tags and self._is_the_same(before.tags[old], new, day)
                if is_renamed and (trouble := self._trouble(before, old, new, day)):
                    said = f"{new} took the place of {old} on {day:%Y-%m-%d}, and {old} {trouble}."
                    yield new, f"{said} {_NO_DATE} and the old name as an alias."

    def _regrouped(self, before: Plant, after: Plant, day: datetime) -> Iterator[tuple[str, str]]:
        for name in before.tags.keys() & after.tags.keys() & self._failed_on.keys():
            was, count = before.tags[name], self._failed(name, day)
            old, new = before.groups[was.group], after.groups[after.tags[name].group]
            moved = old.group != new.group and _figures(old) == _figures(new)
            if moved and count >= _MANY_FAILURES and self._is_the_same(was, name, day):
                said = f"{name} left {counted(count, 'DU failure')} behind in {was.group} on {day:%Y-%m-%d}."
                yield name, f"{said} {_NO_DATE}."

    def _is_the_same(self, was: Tag, name: str, day: datetime) -> bool:
        """Whether nothing says that it is another device."""
        tag = self.registers.ever.tags[name]
        since = max([day - _LATELY, *(each for each in self._failed_on.get(was.tag, ()) if each < day)])
        replaced = any(self._replaced_on.get(each, datetime.min) >= since for each in (was.tag, name))
        return not replaced and all(getattr(tag, each) == getattr(was, each) for each in _OF_A_DEVICE)

    def _trouble(self, before: Plant, old: str, new: str, day: datetime) -> str:
        if self.outages.is_down(old):
            return "is still bypassed or awaits repair"
        # With the old name as an alias, its records are under the new one.
        if (count := self._failed(old, day) + self._failed(new, day)) >= _MANY_FAILURES:
            return f"had {counted(count, 'DU failure')}"
        allowed = timedelta(hours=before.elements[old].test_interval * (1 + self.grace))
        tested = [self._tested_on[each] for each in (old, new) if each in self._tested_on]
        return "was overdue for its test" * bool(tested and max(tested) + allowed < day)

    def _failed(self, tag: str, until: datetime) -> int:
        return sum(each < until for each in self._failed_on.get(tag, ()))

    @cached_property
    def _failed_on(self) -> dict[str, list[datetime]]:
        du = on_record(self.failures[self.failures["class"] == "DU"])
        days = defaultdict(list)
        for tag, day in zip(du["tag"].tolist(), du["date"].dt.normalize().tolist(), strict=True):
            days[tag].append(day)
        return dict(days)

    @cached_property
    def _replaced_on(self) -> dict[str, datetime]:
        return dict(self.records["replacements"].groupby("tag")["date"].max())

    @cached_property
    def _tested_on(self) -> dict[str, datetime]:
        return dict(self.records.proof_tests.groupby("tag")["date"].max())


def _in_each_others_place(before: Sif, after: Sif) -> Iterator[tuple[str, str]]:
    old, new = ([tag for tag in one.tags if tag not in other.tags] for one, other in ((before, after), (after, before)))
    return zip(old, new, strict=False)


def _figures(group: Group) -> tuple[object, ...]:
    return group.equipment_class, group.lambda_du
