"""How much failure-free time each tag has really shown, and which failures fall within it.

A DU failure is hidden until something reveals it, so the time since a tag's last test is no evidence that it works.
Each share of its rate earns time up to the last test that reveals that share.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from followup.assessment.evidence.coverage import Coverage
from followup.assessment.evidence.idleness import Idleness
from followup.assessment.evidence.periods import Clock, Period, hours_between, real_hours, united
from followup.assessment.evidence.records import Records
from followup.assessment.evidence.service import SPELLS, Service
from followup.bayes.rates import Array
from followup.plant.schema import FLOAT, INTEGER, TIME, Schema, among

_SHARES = ("partial", "proof", "overhaul")

# A row for each spell of service. From `start` to `end` the failure logs were kept, and each share has been tested up
# to its `_revealed`.
EXPOSURE = Schema(
    "exposure",
    {
        **SPELLS.columns,
        "start": TIME,
        "end": TIME,
        **{f"{share}_revealed": TIME for share in _SHARES},
        "trip_revealed": TIME,
        "proof_tests": INTEGER,
        "du_failures": INTEGER,
        "calendar_h": FLOAT,
        "exposure_h": FLOAT,
    },
)


@dataclass(frozen=True)
class GroupEvidence:
    """DU failures and hours of exposure in each calendar year, from `first_year` on, and in all."""

    first_year: int
    years: Sequence[tuple[int, float]]
    failures: int
    hours: float


class ProofTestCount(NamedTuple):
    done: int
    failed: int

    @property
    def failure_fraction(self) -> float | None:
        return self.failed / self.done if self.done else None


def _latest(records: pd.DataFrame, spells: pd.DataFrame) -> pd.Series:
    """The last date among each spell's records."""
    dates, places = np.full(len(spells), "NaT", TIME), records["spell"].to_numpy()
    np.maximum.at(dates.view(int), places[places >= 0], records["date"].to_numpy(TIME).view(int)[places >= 0])
    return pd.Series(dates, spells.index)


@dataclass(frozen=True)
class Watch:
    """The time in which each tag was watched: in service, not idle, and covered by the failure logs."""

    service: Service
    records: Records
    idleness: Idleness
    now: pd.Timestamp

    @property
    def coverage(self) -> Coverage | None:
        return self.records.failure_coverage

    def unwatched(self, tags: pd.Series) -> Iterator[tuple[list[Period], np.ndarray]]:
        """Each set of idle periods and gaps, with the places of the tags that have it."""
        for idle, places in self.idleness.among_tags(tags):
            yield united(self.coverage.gaps if self.coverage else (), idle), places

    def within(self, failures: pd.DataFrame) -> np.ndarray:
        """Whether each failure can have arisen in watched time.

        One that is found while the plant is idle, or after the logs end, has mostly arisen before, and counts. It is
        outside only if the tag has been proof tested earlier in that same idle period or gap.
        """
        tagged = failures["tag"].notna().to_numpy()
        inside = np.ones(len(failures), dtype=bool)
        inside[tagged] = self.service.locate(failures[tagged]) >= 0
        if self.coverage:
            inside &= (failures["date"] >= self.coverage.start.normalize()).to_numpy()
        tests = self.records.proof_tests
        for periods, places in self.unwatched(failures["tag"]):
            own = failures.iloc[places]
            for start, end in periods:
                first = tests[tests["date"].between(start, end)].groupby("tag")["date"].min().reindex(own["tag"])
                days = own["date"].dt.normalize().to_numpy()
                inside[places] &= ~((days > first.to_numpy()) & (days < end))
        return inside

    def exposure(self, du: pd.DataFrame) -> pd.DataFrame:
        """A table of EXPOSURE, given the DU failures that count."""
        table, du = self._tested.copy(), du[du["tag"].notna()]
        du = du.assign(spell=self.service.locate(du))
        table["du_failures"] = du["spell"].value_counts().reindex(table.index, fill_value=0)
        # An unclear record counts against the tag, but may be no failure, and so shows nothing of the time before it.
        settled = du[~du["in_doubt"]]
        for share, found in (("partial", settled), ("proof", settled[settled["revealed_by"] != "partial test"])):
            last = np.minimum(_latest(found, table), table["end"])
            table[f"{share}_revealed"] = np.fmax(table[f"{share}_revealed"], last)
        return EXPOSURE.checked(table.assign(exposure_h=self.revealed_hours(table)))

    @cached_property
    def _tested(self) -> pd.DataFrame:
        spells, tests = self.service.spells, self.records["tests"]
        first, last = self.coverage.span if self.coverage else (self.now, self.now)
        start, end = spells["first"].fillna(first).clip(lower=first), spells["last"].fillna(last).clip(upper=last)
        tests = tests[["date", "kind"]].assign(spell=self.service.locate(tests))
        proof = tests[tests["kind"] != "partial"]
        revealing = {"partial": tests, "proof": proof, "overhaul": proof[proof["kind"] == "overhaul"]}
        revealing["trip"] = self.records.activations.assign(spell=self.service.locate(self.records.activations))
        revealed = {
            f"{share}_revealed": np.minimum(_latest(own, spells).fillna(start), end) for share, own in revealing.items()
        }
        if "tests" not in self.records.imported:
            revealed |= {"partial_revealed": end, "proof_revealed": end}
        # By days, as a test that is logged twice would thin out the share that failed, and hide one that is missing.
        days = proof["date"].dt.normalize().groupby(proof["spell"]).nunique().reindex(spells.index, fill_value=0)
        table = spells.assign(start=start, end=end, proof_tests=days, **revealed)
        return table.assign(calendar_h=self.hours(table, start, end))

    def hours(self, spells: pd.DataFrame, starts: pd.Series, ends: pd.Series, clock: Clock = real_hours) -> pd.Series:
        """The watched hours from each start to its end."""
        return pd.Series(self._hours(spells, starts.to_numpy(), [ends.to_numpy()], clock)[0], index=spells.index)

    def _hours(self, spells: pd.DataFrame, starts: np.ndarray, ends: Sequence[np.ndarray], clock: Clock) -> Array:
        """A row for each of the `ends`."""
        hours = np.zeros((len(ends), len(spells)))
        for periods, places in self.unwatched(spells["tag"]):
            for row, own in zip(hours, ends, strict=True):
                row[places] = hours_between(starts[places], own[places], periods, clock)
        return hours

    def revealed_hours(
        self, spells: pd.DataFrame, before: pd.Timestamp | None = None, clock: Clock = real_hours
    ) -> pd.Series:
        """Each spell's exposure, or the part of it before a moment."""
        return pd.Series(self._revealed_hours(spells, [before], clock)[0], index=spells.index)

    def _revealed_hours(self, spells: pd.DataFrame, moments: Sequence[pd.Timestamp | None], clock: Clock) -> Array:
        """A row for each of the `moments`."""

        def since(starts: np.ndarray, share: str) -> Array:
            ends = spells[f"{share}_revealed"].to_numpy()
            cut = [ends if moment is None else np.minimum(ends, moment.as_unit("s").asm8) for moment in moments]
            return self._hours(spells, starts, cut, clock)

        hours, starts = np.zeros((len(moments), len(spells))), spells["start"].to_numpy()
        for share in _SHARES:
            if np.nansum(weights := spells[f"{share}_share"].to_numpy()):
                hours += weights * since(starts, share)
        for share in _SHARES[:2] if len(self.records.activations) else ():
            tested = np.fmax(spells[f"{share}_revealed"].to_numpy(), starts)
            hours += spells[f"{share}_by_trip"].to_numpy() * since(tested, "trip")
        return hours

    def revealed_by(self, moment: pd.Timestamp, tags: pd.Series) -> pd.Series:
        """The exposure that these tags' spells had shown by an earlier moment."""
        tests = self.records["tests"]
        logs = {
            **self.records.logs,
            "tests": tests[(tests["date"] <= moment) & among(tests["tag"], pd.Index(tags.unique()))],
        }
        return self.revealed_hours(replace(self, records=replace(self.records, logs=logs))._tested, moment)

    def by_group(self, names: Sequence[str], spells: pd.DataFrame, du: pd.DataFrame) -> dict[str, GroupEvidence]:
        first, last = self.coverage.span if self.coverage else (self.now, self.now)
        years = range(first.year, last.year + 1)
        by_year_end = self._revealed_hours(spells, [pd.Timestamp(year + 1, 1, 1) for year in years], real_hours)
        summed = pd.DataFrame(np.c_[by_year_end.T, spells["exposure_h"]]).groupby(spells["group"].array).sum()
        *cumulative, totals = summed.reindex(names, fill_value=0.0).to_numpy().T
        hours = np.diff(np.reshape(cumulative, (len(years), len(names))), axis=0, prepend=0.0)
        # A failed demand can come after the failure logs' last year; it counts in that one.
        counts = du.groupby([du["group"], du["date"].dt.year.clip(years.start, years.stop - 1)]).size().to_dict()
        evidence = {}
        for index, (name, total) in enumerate(zip(names, totals, strict=True)):
            by_year = [(counts.get((name, year), 0), float(hours[row, index])) for row, year in enumerate(years)]
            evidence[name] = GroupEvidence(years.start, by_year, sum(count for count, _ in by_year), float(total))
        return evidence
