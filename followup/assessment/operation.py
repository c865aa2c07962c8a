"""How each SIF was really operated: the tests that were done, its bypasses and its open failures."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from followup.assessment.calculator import Model
from followup.assessment.records import Records
from followup.assessment.spans import HOUR
from followup.plant.register import Plant, Sif
from followup.plant.structure import is_stopped
from followup.plant.units import YEAR
from followup.plant.wording import listed
from followup.reliability.ages import Service
from followup.reliability.function import as_operated

_Spells = dict[str, list[tuple[float, float]]]


class Outage(NamedTuple):
    """What is bypassed or awaits repair today, and whether that leaves the SIF unable to act."""

    names: list[str]
    total: bool

    def __str__(self) -> str:
        effect = "so the SIF cannot act" if self.total else "which the verdict leaves out"
        verb = "is" if len(self.names) == 1 else "are"
        return f"Today {listed(self.names, 3)} {verb} bypassed or awaiting repair, {effect}."


def open_failures(records: Records, counted: pd.DataFrame) -> pd.DataFrame:
    """Failures that are known to be dangerous, with the time at which each ended, which is NaT while it lasts.

    A failure ends when it is restored, or at the next passed proof test. Only an open status
    shows that one with no such end still lasts: many logs never fill in `restored`, and such a
    failure is left to the repair times of the register.
    """
    dangerous = counted[counted["dangerous"] & counted["tag"].notna()]
    tests = records.proof_tests
    passed = tests.loc[tests["result"] == "pass", ["tag", "date"]].assign(passed=lambda table: table["date"])
    table = pd.merge_asof(
        dangerous.sort_values("date"), passed, on="date", by="tag", direction="forward", allow_exact_matches=False
    )
    known = table["restored"].notna() | table["open"]
    return table.assign(ended=table["restored"].fillna(table["passed"]))[known]


class Operation:
    """Times are hours from the end of the run's day, so the past is negative."""

    def __init__(self, plant: Plant, records: Records, counted: pd.DataFrame, now: pd.Timestamp) -> None:
        self.plant, self.now = plant, now
        self.span = records.spans["tests"]
        self._hours = cache(lambda moment: (moment - now) / HOUR)
        partial = records.tests["kind"] == "partial"
        self.proof, self.partial = self._times(records.tests[~partial]), self._times(records.tests[partial])
        bypasses = records.bypasses
        self.tag_outages: _Spells = defaultdict(list)
        self.sif_outages: _Spells = defaultdict(list)
        of_tags = bypasses["tag"] != ""
        failures = open_failures(records, counted)
        self._add(
            self.tag_outages, bypasses.loc[of_tags, "tag"], bypasses.loc[of_tags, "start"], bypasses.loc[of_tags, "end"]
        )
        self._add(
            self.sif_outages,
            bypasses.loc[~of_tags, "sif"],
            bypasses.loc[~of_tags, "start"],
            bypasses.loc[~of_tags, "end"],
        )
        self._add(self.tag_outages, failures["tag"], failures["date"], failures["ended"])

    def figures(self, sif: Sif, model: Model) -> tuple[float | None, float | None]:
        """The PFD today, and the average over the last year. With no test log, neither is known."""
        if self.span is None:
            return None, None
        start = max(-YEAR, self._hours(self.span.start), self._hours(sif.in_service or self.span.start))
        if start >= 0:
            return None, None
        service = {
            str(number): self._service(tag, self.sif_outages.get(sif.sif, ())) for number, tag in enumerate(sif.tags)
        }
        return as_operated(model.function, service, start, 0.0, model.means)

    def had_outage(self, sif: Sif) -> bool:
        """In the last year."""
        return sif.sif in self.sif_outages or not self.tag_outages.keys().isdisjoint(sif.tags)

    def outage(self, sif: Sif) -> Outage | None:
        spells = {sif.sif: self.sif_outages.get(sif.sif, ())} | {tag: self.tag_outages.get(tag, ()) for tag in sif.tags}
        names = [name for name, own in spells.items() if any(start < 0 <= end for start, end in own)]
        return Outage(names, sif.sif in names or is_stopped(sif.structure, names)) if names else None

    def _service(self, name: str, bypassed: Iterable[tuple[float, float]]) -> Service:
        assert self.span is not None
        tag = self.plant.tags[name]
        # Before the log begins nothing is known, so the tag is taken to be due for a test just then.
        known = self._hours(self.span.start) - self.plant.elements[name].test_interval
        new = self._hours(tag.in_service) if tag.in_service else known
        proof = [max(known, new), *self.proof.get(name, ())]
        return Service(
            proof,
            self.partial.get(name, ()),
            [*self.tag_outages.get(name, ()), *bypassed],
            min(new, -YEAR) if new >= 0 else new,
        )

    def _times(self, tests: pd.DataFrame) -> dict[str, list[float]]:
        """Each tag's tests in the last year, and the one before them."""
        hours = (tests["date"] - self.now) / HOUR
        wanted = (hours >= -YEAR) | ~tests["tag"].where(hours < -YEAR).duplicated(keep="last")
        times = defaultdict(list)
        for tag, hour in zip(tests.loc[wanted, "tag"].tolist(), hours[wanted].tolist(), strict=True):
            times[tag].append(hour)
        return times

    def _add(self, spells: _Spells, names: pd.Series, starts: pd.Series, ends: pd.Series) -> None:
        first, last = (starts - self.now) / HOUR, ((ends - self.now) / HOUR).fillna(np.inf)
        recent = last > -YEAR
        for name, start, end in zip(names[recent].tolist(), first[recent].tolist(), last[recent].tolist(), strict=True):
            spells[name].append((start, end))
