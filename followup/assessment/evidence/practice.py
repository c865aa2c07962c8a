"""How the plant is really tested and repaired, where the logs show that to be worse than the register promises."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property, partial
from itertools import combinations, product
from typing import get_args

import numpy as np
import pandas as pd

from followup.assessment.evidence.periods import HOUR
from followup.assessment.evidence.records import Records
from followup.assessment.evidence.schedule import Schedule, TestKind, in_hours
from followup.bayes.rates import Array
from followup.plant.register import Plant, Sif
from followup.plant.structure import Vote, places, redundant_votes
from followup.reliability.departures import ON_TIME, Lateness

_GAPS = 3
# A test that follows another within this share of the interval is a retest, and must not push a late gap out of sight.
_RETEST = 0.1
_REPAIRS = 2


@dataclass(frozen=True)
class Practice:
    """`lateness` is by tag, and `repair_times` are mean hours by group.

    `phases` has, for each SIF whose tests are less staggered than planned, when in their interval its tags are tested.
    """

    lateness: Mapping[str, Lateness] = field(default_factory=dict)
    phases: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    repair_times: Mapping[str, float] = field(default_factory=dict)


def lateness_of(gaps: Array, allowed: Array) -> Array:
    """L = Σ gap²/Σ (gap · allowed) along each row, where NaN is no gap. It multiplies a failure's mean age.

    Beside a very long gap, that would fall as a short one grows. So each late gap is also tried as if it had been on
    time, and the highest L stands: a later test can then never look better.
    """
    lateness, late = np.ones(len(gaps)), (gaps > allowed).any(axis=1)
    gaps, allowed, highest = gaps[late], allowed[late], lateness[late]
    for on_time in product((False, True), repeat=gaps.shape[1]):
        tried = np.where(on_time, np.minimum(gaps, allowed), np.where(np.isnan(allowed), np.nan, gaps))
        highest = np.maximum(
            highest, np.nansum(tried**2, axis=1) / np.maximum(np.nansum(tried * allowed, axis=1), 1e-9)
        )
    lateness[late] = highest
    return lateness


@dataclass(frozen=True)
class Achieved:
    """The tests done, against the plan. The plant must have a test log."""

    plan: Schedule
    records: Records
    devices: pd.DataFrame
    grace: float
    logs_overhauls: bool = False

    @property
    def _plant(self) -> Plant:
        return self.plan.registers.current

    def lateness(self, until: pd.Timestamp) -> dict[str, Lateness]:
        """Of the late tags. The gap from a tag's last test up to `until` counts once it is overdue."""
        factors = np.stack([self._lateness(kind, until) for kind in get_args(TestKind)], axis=1)
        self._without_promised_credit(factors)
        late = np.flatnonzero((factors > 1).any(axis=1))
        return {self.devices.index[row]: Lateness(*factors[row].tolist()) for row in late}

    def _without_promised_credit(self, factors: Array) -> None:
        """A tag that is late for its proof test earns nothing by partial tests that are only promised so far."""
        if not np.isnan(promised := self.plan.shortened_on("partial")).all():
            awaited = (self._gaps("partial")[2] < promised) & (factors[:, 1] > 1)
            as_proof = factors[:, 1] * self.plan.intervals("proof") / self.plan.intervals("partial")
            factors[awaited, 0] = np.fmax(factors[:, 0], as_proof)[awaited]

    def _lateness(self, kind: TestKind, until: pd.Timestamp) -> Array:
        if np.isnan(self.plan.intervals(kind)).all():
            return np.ones(len(self.devices))
        retired = in_hours([tag.out_of_service for tag in self._plant.tags.values()])
        return self.if_tested_at(kind)(np.fmin(in_hours([until]), retired))

    def if_tested_at(self, kind: TestKind) -> Callable[[Array], Array]:
        """Each tag's lateness, given the time of its next test."""
        starts, ends, last = self._gaps(kind)
        present, shortened = self.plan.intervals(kind)[:, None], self.plan.shortened_on(kind)[:, None]
        whole = self._over_last_gaps(kind, starts, ends, last[:, None])
        if np.isnan(shortened).all():
            return whole
        # Having kept a long interval does not make up for missing a short one.
        begun, open_from = np.maximum(starts, shortened), np.maximum(last[:, None], shortened)
        since = self._over_last_gaps(kind, np.where(begun < ends, begun, np.nan), ends, open_from)
        # And shortening it cures no lateness, until the next test.
        shortening = np.fmax(self.plan.allowed(kind, last[:, None], last[:, None]) / present, 1)[:, 0]

        def lateness(times: Array) -> Array:
            late = whole(times)
            return np.maximum(np.where(late > 1, late * shortening, late), since(times))

        return lateness

    def _over_last_gaps(self, kind: TestKind, starts: Array, ends: Array, start: Array) -> Callable[[Array], Array]:
        """`start` is that of the open gap."""
        allowed = self.plan.allowed(kind, starts, ends)
        gaps = ends - starts - self.plan.excused(starts + allowed, ends)
        closed = lateness_of(gaps, allowed)
        closed[closed <= 1 + self.grace] = 1.0

        def lateness(times: Array) -> Array:
            end = times[:, None]
            may = self.plan.allowed(kind, start, end)
            gap = end - start - self.plan.excused(start + may, end)
            with_open = lateness_of(np.c_[gaps[:, 1:], gap], np.c_[allowed[:, 1:], may])
            counts = (gap > may * (1 + self.grace))[:, 0] & (with_open > 1 + self.grace)
            return np.where(counts, np.maximum(closed, with_open), closed)

        return lateness

    def tried(self) -> frozenset[str]:
        """The tags that have lately been tested after a full interval of the present length."""
        starts, ends, _ = self._gaps("proof")
        coverage, present = self.records.coverage["tests"], self.plan.intervals("proof")[:, None]
        assert coverage is not None
        # A tag with one test on record has gone from the start of its evidence to that.
        begun = np.fmax(in_hours(self.devices["new"]), in_hours([coverage.start]))
        only = np.where(np.isnan(ends).all(axis=1), in_hours(self.devices["last_proof_test"]), np.nan)
        starts, ends = np.c_[starts, begun], np.c_[ends, only]
        in_force = np.isclose(self.plan.allowed("proof", starts, ends), present, rtol=self.grace)
        return frozenset(self.devices.index[(in_force & (ends - starts >= (1 - self.grace) * present)).any(axis=1)])

    @cached_property
    def _gaps(self) -> Callable[[TestKind], tuple[Array, Array, Array]]:
        return cache(partial(_last_gaps, self))

    def times(self, kind: TestKind) -> tuple[np.ndarray, Array]:
        """The tags' rows and the times of all that reveals as much as such a test, by tag and time."""
        tests, replacements = self.records["tests"], self.records["replacements"]
        if kind == "partial":
            tests = self.records.partial_tests
        else:
            tests = self.records.proof_tests if kind == "proof" else tests[tests["kind"] == "overhaul"]
        done = pd.concat([tests[["tag", "date"]], replacements[["tag", "date"]]])
        which, names = pd.factorize(done["tag"])
        rows, hours = self.devices.index.get_indexer(names)[which], in_hours(done["date"])
        order = np.lexsort((hours, rows))
        order = order[rows[order] >= 0]
        return rows[order], hours[order]

    def phases(self, lateness: Mapping[str, Lateness]) -> dict[str, dict[str, float]]:
        staggered = {name for name, tag in self._plant.tags.items() if tag.test_offset}
        sifs = [sif for sif in self._plant.sifs.values() if not staggered.isdisjoint(sif.tags)] if staggered else []
        if not sifs:
            return {}
        rows, hours = self.times("proof")
        tested = dict(
            zip(self.devices.index[np.unique(rows)], np.split(hours, np.flatnonzero(np.diff(rows)) + 1), strict=False)
        )
        found = {sif.sif: dict(self._phases(sif, tested, lateness)) for sif in sifs}
        return {name: phases for name, phases in found.items() if phases}

    def _phases(
        self, sif: Sif, tested: Mapping[str, Array], late: Mapping[str, Lateness]
    ) -> Iterator[tuple[str, float]]:
        """The tests of a vote are drawn together until they are as far apart as its closest pair has been."""
        elements = self._plant.elements
        for vote in redundant_votes(sif.structure):
            credit = min(self._credits(vote, tested, late), default=1.0)
            origin = elements[places(vote)[0]].test_offset
            for tag in places(vote) if credit < 1 else ():
                phase = ((elements[tag].test_offset - origin) / elements[tag].test_interval + 0.5) % 1 - 0.5
                yield tag, (origin / elements[tag].test_interval + credit * phase) % 1

    def _credits(self, vote: Vote, tested: Mapping[str, Array], late: Mapping[str, Lateness]) -> Iterator[float]:
        """For each pair of tags that should be tested apart, the share of that distance which the log shows."""
        for pair in (pair for parts in combinations(vote.parts, 2) for pair in product(*map(places, parts))):
            first, second = (self._plant.elements[tag] for tag in pair)
            interval = min(first.test_interval, second.test_interval)
            planned = abs((second.test_offset - first.test_offset + interval / 2) % interval - interval / 2)
            slowest = max(late.get(tag, ON_TIME).proof for tag in pair)
            if not planned or (slowest == 1 and not all(tag in tested for tag in pair)):
                continue
            apart = 0.0
            if all(tag in tested for tag in pair):
                apart = min(_distance(tested[one], tested[other]) for one, other in (pair, pair[::-1])) / slowest
            if apart < planned - min(self.grace * interval, planned / 2):
                yield apart / planned


def _last_gaps(record: Achieved, kind: TestKind) -> tuple[Array, Array, Array]:
    """The starts and ends of each tag's last three gaps, and the start of its open one."""
    coverage, count = record.records.coverage["tests"], len(record.devices)
    assert coverage is not None
    rows, hours = record.times(kind)
    in_service = in_hours([tag.in_service for tag in record.plan.registers.current.tags.values()])
    first, last, own = np.fmax(hours[:-1], in_service[rows[1:]]), hours[1:], rows[1:]
    kept = (rows[:-1] == own) & (last - first > _RETEST * record.plan.intervals(kind)[own])
    # What a gap in the log hides may have been on time.
    for start, end in map(in_hours, coverage.gaps):
        kept &= (last <= start) | (first >= end)
    first, last, own = first[kept], last[kept], own[kept]
    # So may the time from the log's end to a test that was entered by hand.
    last = np.minimum(last, np.fmax(in_hours([coverage.end]), first + record.plan.intervals(kind)[own]))
    back = np.searchsorted(own, own, "right") - np.arange(len(own))
    starts, ends = np.full((2, count, _GAPS), np.nan)
    recent = back <= _GAPS
    starts[own[recent], -back[recent]], ends[own[recent], -back[recent]] = first[recent], last[recent]
    logged = in_hours([coverage.gaps[-1].end if coverage.gaps else coverage.start])
    latest = np.fmax(in_hours(record.devices["new"]), logged)
    np.fmax.at(latest, rows, hours)
    if kind == "overhaul" and not record.logs_overhauls:
        # Many plants log no overhauls, so only a tag that has one on record can be late for the next.
        tests = record.records["tests"]
        latest[~record.devices.index.isin(tests.loc[tests["kind"] == "overhaul", "tag"])] = np.nan
    return starts, ends, latest


def _distance(tests: Array, others: Array) -> float:
    """The mean hours from each of a tag's last tests to the nearest test of another."""
    return float(np.abs(tests[-_GAPS:, None] - others).min(axis=1).mean())


def repair_times(plant: Plant, repairs: pd.DataFrame, now: pd.Timestamp) -> dict[str, float]:
    """Each group's mean time to repair a DU failure, where it has two repairs on record and that is above its `mrt`.

    A repair that is still awaited counts with its time so far, if that raises the mean.
    """
    du = repairs[(repairs["class"] == "DU") & ~repairs["in_doubt"] & repairs["group"].isin(list(plant.groups))]
    du = du[du["restored"].notna() | du["ended"].isna()]
    hours = ((du["restored"].fillna(now) - du["date"]) / HOUR).clip(lower=0)
    means = {}
    for name, own in hours.groupby(du["group"]):
        done = du.loc[own.index, "restored"].notna()
        ranked = np.r_[own[done], np.sort(own[~done])[::-1]]
        running = (np.cumsum(ranked) / np.arange(1, len(ranked) + 1))[max(done.sum(), _REPAIRS) - 1 :]
        if len(running) and running.max() > plant.groups[name].mrt:
            means[name] = float(running.max())
    return means
