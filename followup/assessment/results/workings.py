"""What a run keeps beside its views: enough to make its verdicts again without its records."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any

import pandas as pd
from pydantic import BaseModel, ConfigDict

from followup.assessment.evidence.coverage import Coverage
from followup.assessment.evidence.exposure import GroupEvidence
from followup.assessment.evidence.idleness import Idleness
from followup.assessment.evidence.outages import Impairment
from followup.assessment.evidence.periods import Period
from followup.assessment.evidence.practice import Practice
from followup.assessment.rates.demands import DemandState, by_month, demand_history
from followup.assessment.rates.groups import GroupRate, PeerGroup
from followup.assessment.rates.patterns import Observed
from followup.assessment.results.views.sifs import DEMAND_HISTORY
from followup.assessment.study import Study
from followup.assessment.verdicts.basis import Basis
from followup.bayes.demand import DemandPrior
from followup.bayes.fits import Fit
from followup.bayes.pooling import Pool
from followup.plant.register import Plant
from followup.plant.settings import Settings
from followup.plant.states import DemandStatus


class Workings(BaseModel):
    """`demands` has each SIF's status, rate and count. `demand_log` is the log's span, and then its gaps."""

    model_config = ConfigDict(frozen=True)

    groups: dict[str, GroupEvidence]
    pools: dict[str, Pool]
    peers: list[PeerGroup]
    demands: dict[str, tuple[DemandStatus, float, int]]
    demand_prior: DemandPrior
    demand_log: list[tuple[datetime, datetime]]
    fits: list[Fit]
    plan_proved_optimal: bool
    pooled_classes: dict[str, list[PeerGroup]] = {}
    faded: dict[str, tuple[float, float]] = {}
    observed: Observed = Observed()
    practice: Practice = Practice()
    impairments: dict[str, Impairment] = {}
    idle: dict[str, list[tuple[datetime, datetime]]] = {}

    def basis(self, plant: Plant, settings: Settings) -> Basis:
        rates = {
            name: GroupRate(
                group, self.groups[name], settings, self.pools.get(group.equipment_class), self.faded.get(name)
            )
            for name, group in plant.groups.items()
        }
        demands = {name: DemandState(*own) for name, own in self.demands.items()}
        return Basis(plant, settings, rates, demands, self.observed, self.practice, self.impairments)

    def demand_history(
        self, plant: Plant, sifs: Sequence[str], trips: pd.DataFrame, settings: Settings
    ) -> pd.DataFrame:
        periods = _periods(self.demand_log)
        coverage = Coverage(periods[0], tuple(periods[1:])) if periods else None
        idleness = Idleness(plant, {area: _periods(own) for area, own in self.idle.items()})
        months = by_month([plant.sifs[name] for name in sifs], trips, coverage, idleness)
        return DEMAND_HISTORY.of_frame(demand_history(months, self.demand_prior, settings))


def _periods(edges: Sequence[tuple[datetime, datetime]]) -> list[Period]:
    return [Period(pd.Timestamp(start), pd.Timestamp(end)) for start, end in edges]


def workings_of(study: Study) -> Workings:
    rates, coverage = study.rates, study.evidence.records.demand_watch
    return Workings(
        groups={name: rate.evidence for name, rate in rates.groups.items()},
        pools={rate.group.equipment_class: rate.pool for rate in rates.groups.values() if rate.pool},
        peers=list(rates.peers),
        demands={name: (demand.status, demand.rate, demand.demands) for name, demand in rates.demands.items()},
        demand_prior=rates.demand_prior,
        demand_log=[coverage.span, *coverage.gaps] if coverage else [],
        fits=[replace(fit, draws={}) for fit in rates.fits],
        plan_proved_optimal=study.advice.plan.proved_optimal,
        pooled_classes={name: list(members) for name, members in rates.pooled_classes.items()},
        faded={name: rate.faded for name, rate in rates.groups.items() if rate.faded},
        observed=rates.patterns.observed,
        practice=study.evidence.practice,
        impairments=study.evidence.impairments,
        idle={area: list(periods) for area, periods in study.evidence.idleness.by_area.items()},
    )


def stored_workings(stored: Mapping[str, Any], views: Mapping[str, pd.DataFrame]) -> Workings:
    return Workings.model_validate(stored if "groups" in stored else {**stored, **_from_release_1_0(stored, views)})


def _from_release_1_0(stored: Mapping[str, Any], views: Mapping[str, pd.DataFrame]) -> dict[str, Any]:
    """That release kept these only in its views."""
    years, log = dict(list(views["rate-history"].groupby("group"))), views["logs"].set_index("log").loc["demands"]
    return {
        "groups": {
            row.group: GroupEvidence(
                int(own["year"].min()),
                list(zip(own["du_failures"].tolist(), own["exposure_h"].tolist(), strict=True)),
                row.du_failures,
                row.exposure_h,
            )
            for row in views["groups"].itertuples()
            for own in [years[row.group]]
        },
        "demands": {
            row.sif: (row.demand_status, row.demand_rate_per_year, row.demands) for row in views["sifs"].itertuples()
        },
        "demand_prior": stored["straying"],
        "demand_log": [] if pd.isna(log["start"]) else [(log["start"], log["end"]), *stored["demand_gaps"]],
    }
