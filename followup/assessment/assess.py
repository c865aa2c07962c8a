"""A whole assessment: the same plant, history, settings and previous alerts always give the same result."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from followup.assessment.advice.advice import Advice
from followup.assessment.alerts.checks import raise_alerts
from followup.assessment.alerts.kinds import AlertKind
from followup.assessment.alerts.tracking import TrackedAlert, track
from followup.assessment.apart import Apart, when_asked
from followup.assessment.evidence.evidence import Evidence
from followup.assessment.rates.groups import PeerGroup
from followup.assessment.rates.patterns import Standing
from followup.assessment.rates.rates import estimate_rates
from followup.assessment.results.tables import Tables
from followup.assessment.results.workings import Workings, workings_of
from followup.assessment.study import Study
from followup.assessment.verdicts.judgement import Judgement
from followup.bayes.fits import Sampler
from followup.plant.history import History
from followup.plant.register import Plant
from followup.plant.settings import Settings


@dataclass(frozen=True)
class Assessment(Study):
    """A run stores `views`, for people and programs, and `workings`, from which its verdicts can be made again."""

    previous_alerts: Sequence[TrackedAlert]

    @cached_property
    def alerts(self) -> list[TrackedAlert]:
        return track(raise_alerts(self), self.previous_alerts, self.evidence.history.as_of)

    @cached_property
    def views(self) -> Tables:
        return Tables(self, lambda: self.alerts)

    @cached_property
    def workings(self) -> Workings:
        return workings_of(self)


def assess(
    plant: Plant,
    history: History,
    settings: Settings,
    *,
    sampler: Sampler | None = None,
    peers: Sequence[PeerGroup] = (),
    previous_alerts: Sequence[TrackedAlert] = (),
    apart: Apart | None = None,
) -> Assessment:
    """With no `sampler`, nothing is sampled. `peers` are other plants' groups, for pooling.

    `apart` changes only how long it takes, and is for callers that will ask for every result.
    """
    evidence = Evidence(plant, history, settings)
    standing: dict[tuple[str, str], date] = {
        (alert.kind, alert.subject): alert.first_seen for alert in previous_alerts if alert.state != "cleared"
    }
    patterns = (AlertKind.RISING_DU_RATE, AlertKind.BAD_ACTOR_TAG, AlertKind.BAD_ACTOR_MODEL)
    known = Standing(*({subject for kind, subject in standing if kind == each} for each in patterns))
    rates = estimate_rates(evidence, sampler, peers, known, apart or when_asked)
    judgement = Judgement(evidence, rates)
    advice = Advice(judgement)
    if apart:
        advice.start(apart)
    return Assessment(evidence, rates, judgement, advice, standing, previous_alerts)
