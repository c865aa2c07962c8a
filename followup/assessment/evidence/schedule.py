"""When a test falls due: one interval after the last, by the register then in force, and never while idle."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import pairwise
from typing import Literal

import numpy as np
import pandas as pd

from followup.assessment.evidence.idleness import Idleness
from followup.assessment.evidence.periods import Period
from followup.bayes.rates import Array
from followup.plant.register import Plant
from followup.plant.register_history import RegisterHistory
from followup.plant.schema import TIME

TestKind = Literal["partial", "proof", "overhaul"]


def in_hours(times: pd.Series | Sequence[pd.Timestamp]) -> Array:
    """Hours since 1970, and NaN for no time."""
    # NumPy is slow to read a long list.
    times = pd.array(times, dtype=TIME) if isinstance(times, list) and len(times) > 100 else times
    return (np.asarray(times, dtype="datetime64[s]") - np.datetime64(0, "s")) / np.timedelta64(1, "h")


@dataclass(frozen=True)
class Schedule:
    """Arrays have a row for each tag of today's register, and times are `in_hours`."""

    registers: RegisterHistory
    idleness: Idleness

    @cached_property
    def _by_version(self) -> Callable[[TestKind], list[Array]]:
        return cache(lambda kind: [self._intervals(kind, plant) for plant in self.registers.plants])

    def intervals(self, kind: TestKind) -> Array:
        return self._by_version(kind)[-1]

    def _intervals(self, kind: TestKind, plant: Plant) -> Array:
        """NaN for a tag that takes no credit for such tests, or that the register did not have."""

        @cache
        def of_group(name: str) -> float | None:
            group = plant.groups[name]
            if kind == "partial":
                return group.partial_test_interval if group.partial_test_coverage else None
            return (
                group.test_interval if kind == "proof" else group.overhaul_interval if group.test_coverage < 1 else None
            )

        tags = map(plant.tags.get, self.registers.current.tags)
        return np.array(
            [tag and ((kind == "proof" and tag.test_interval) or of_group(tag.group)) for tag in tags], float
        )

    def allowed(self, kind: TestKind, starts: Array, ends: Array) -> Array:
        """The interval in force for each gap between tests; a column of `starts` and `ends` has one gap of each tag.

        If the interval was shortened during a gap, the test fell due on that day at the earliest.
        """
        by_version = [each[:, None] for each in self._by_version(kind)]
        allowed = np.broadcast_to(by_version[0], starts.shape)
        for day, new in zip(in_hours(self.registers.changed_on), by_version[1:], strict=True):
            during = np.fmin(np.maximum(allowed, new), np.maximum(new, day - starts))
            allowed = np.where(day <= starts, new, np.where(day < ends, during, allowed))
        return allowed

    def shortened_on(self, kind: TestKind) -> Array:
        """When each tag's interval was last shortened, or first promised. NaN if the first register had it so."""
        by_version = self._by_version(kind)
        days = np.full(len(by_version[0]), np.nan)
        for day, (old, new) in zip(in_hours(self.registers.changed_on), pairwise(by_version), strict=True):
            days[~np.isnan(new) & ~(old <= new)] = day
        return days

    @cached_property
    def _idle(self) -> list[tuple[list[Period], np.ndarray]]:
        return list(self.idleness.among_tags(pd.Series(list(self.registers.current.tags))))

    def postponed(self, due: Array) -> Array:
        """A test that would fall due while the tag is idle does so at the restart."""
        due = due.copy()
        for periods, rows in self._idle:
            for start, end in map(in_hours, periods):
                due[rows] = np.where((start <= due[rows]) & (due[rows] < end), end, due[rows])
        return due

    def excused(self, due: Array, done: Array) -> Array:
        """The hours from `due` to `done` for which the tag was idle."""
        hours = np.zeros(due.shape)
        for periods, rows in self._idle:
            for start, end in map(in_hours, periods):
                hours[rows] += np.maximum(np.minimum(done[rows], end) - np.maximum(due[rows], start), 0)
        return hours
