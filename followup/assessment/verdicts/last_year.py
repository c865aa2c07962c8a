"""Each SIF's PFD in the last year and the coming days, with the tests, bypasses and repairs as they fall."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from followup.assessment.evidence.evidence import Evidence
from followup.assessment.evidence.outages import Spell
from followup.assessment.evidence.periods import HOUR
from followup.assessment.verdicts.models import Model
from followup.plant.register import Sif
from followup.plant.units import YEAR
from followup.reliability.served import Served, Service, pfds_as_served


class Unavailability(NamedTuple):
    today: float | None = None
    last_year: float | None = None


class LastYear:
    """Times are hours from the end of the run's day, so the past is negative."""

    def __init__(self, evidence: Evidence) -> None:
        self._plant, self._outages, self._now = evidence.plant, evidence.outages, evidence.now
        self._coverage = evidence.records.coverage["tests"]
        self._hours = cache(lambda moment: (moment - self._now) / HOUR)
        tests = evidence.records["tests"]
        replacements = evidence.records["replacements"]
        renewals = pd.concat([tests.loc[tests["kind"] == "overhaul", ["tag", "date"]], replacements[["tag", "date"]]])
        proof = pd.concat([evidence.records.proof_tests[["tag", "date"]], replacements[["tag", "date"]]])
        self._proof, self._overhauls = (
            self._times(each.sort_values("date", kind="stable", ignore_index=True)) for each in (proof, renewals)
        )
        self._partial = self._times(tests.loc[tests["kind"] == "partial", ["tag", "date"]])
        self._trips = self._times(evidence.records.activations)

    def unavailability(self, sifs: Sequence[tuple[Sif, Model]]) -> dict[str, Unavailability]:
        """With no test log, neither figure is known."""
        cases, logged = {}, self._hours(self._coverage.start) if self._coverage else 0.0
        for sif, model in sifs:
            if (start := max(-YEAR, logged, self._hours(sif.in_service) if sif.in_service else logged)) < 0:
                cases[sif.sif] = Served(model.actual, self._assumed(sif), start, 0.0, model.means)
        found = dict(zip(cases, pfds_as_served(list(cases.values())), strict=True))
        return {sif.sif: Unavailability(*found.get(sif.sif, ())) for sif, _ in sifs}

    def lost_hours(self, sif: Sif, model: Model, forgiven: Spell = (0, 0)) -> float:
        """What its bypasses and repairs have added to the last year's hours without protection, but for a stretch."""
        if not self._outages.longest(sif):
            return 0.0
        first, last = forgiven
        service = {
            number: replace(each, outages=[(start, end) for start, end in each.outages if start < first or end > last])
            for number, each in self._assumed(sif).items()
        }
        sound = {number: replace(each, outages=()) for number, each in service.items()}
        cases = [Served(model.actual, each, -YEAR, 0.0, model.means) for each in (service, sound)]
        (_, with_), (_, without) = pfds_as_served(cases)
        return (with_ - without) * YEAR

    def ahead(self, sif: Sif, model: Model, hours: float, bypasses: Mapping[str, float]) -> float:
        """Its mean PFD in the coming hours, with these further bypasses, by tag or SIF, for so many hours each.

        What is out of action today stays so. Tests are done as they fall due, but not those that are late already.
        """
        service = {}
        for (number, done), tag in zip(self._assumed(sif).items(), sif.tags, strict=True):
            interval = self._plant.elements[tag].test_interval
            due = max(done.proof_tests) + interval
            more = [(0.0, bypasses[name]) for name in {tag, sif.sif} & bypasses.keys()]
            tests = np.arange(due, hours, interval).tolist() if due > 0 else []
            service[number] = replace(done, proof_tests=[*done.proof_tests, *tests], outages=[*done.outages, *more])
        return pfds_as_served([Served(model.actual, service, 0.0, hours, model.means)])[0][1]

    def _assumed(self, sif: Sif) -> dict[str, Service]:
        """With no test log, each tag is taken to have been tested on time, and to be halfway to the next."""
        if self._coverage:
            logged = self._hours(self._coverage.start)
            return {str(number): self._service(tag, sif, logged) for number, tag in enumerate(sif.tags)}
        service = {}
        for number, tag in enumerate(sif.tags):
            interval = self._plant.elements[tag].test_interval
            tests = np.arange(-interval / 2, -YEAR - interval, -interval).tolist()
            service[str(number)] = replace(self._service(tag, sif, 0.0), proof_tests=tests)
        return service

    def _service(self, name: str, sif: Sif, logged: float) -> Service:
        tag = self._plant.tags[name]
        # Before the log begins nothing is known, so the tag is taken to be due for a test just then.
        known = logged - self._plant.elements[name].test_interval
        new = self._hours(tag.in_service) if tag.in_service else known
        return Service(
            [max(known, new), *self._proof.get(name, ())],
            self._partial.get(name, ()),
            self._outages.while_running(
                sif, [*self._outages.of_tag.get(name, ()), *self._outages.of_sif.get(sif.sif, ())]
            ),
            min(new, -YEAR) if new >= 0 else new,
            self._overhauls.get(name, ()),
            self._trips.get(name, ()),
            self._plant.groups[tag.group].activation_coverage,
        )

    def _times(self, tests: pd.DataFrame) -> dict[str, list[float]]:
        """Each tag's tests in the last year, and the one before them."""
        hours = (tests["date"] - self._now) / HOUR
        wanted = (hours >= -YEAR) | ~tests["tag"].where(hours < -YEAR).duplicated(keep="last")
        times = defaultdict(list)
        for tag, hour in zip(tests.loc[wanted, "tag"].tolist(), hours[wanted].tolist(), strict=True):
            times[tag].append(hour)
        return times
