"""Whether each SIF meets its target, and why not."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from graphlib import TopologicalSorter
from typing import Literal

from followup.assessment.calculator import Calculator, Model
from followup.assessment.demands import DemandState
from followup.assessment.requirement import Requirement, requirement
from followup.plant.register import Sif
from followup.plant.settings import Settings
from followup.plant.units import YEAR
from followup.reliability.bands import meets, sil

Status = Literal["ok", "at_risk", "failing"]


@dataclass(frozen=True)
class Verdict:
    sif: Sif
    model: Model
    demand: DemandState
    settings: Settings

    @cached_property
    def required(self) -> Requirement:
        return requirement(self.sif, self.demand.rate, self.demand.status == "high", self.settings)

    @cached_property
    def required_if_high(self) -> Requirement:
        return requirement(self.sif, max(self.demand.rate, self.settings.high_demand_per_year), True, self.settings)

    @property
    def required_at_design(self) -> Requirement:
        rate = self.sif.design_demand_rate * YEAR
        return requirement(self.sif, rate, rate > self.settings.high_demand_per_year, self.settings)

    def figure(self, required: Requirement) -> float:
        return self.model.figures(required.measure)[1]

    @property
    def p_target_met(self) -> float:
        return self.model.p_below(self.required.measure, self.required.limit)

    def architecture_sil(self, required: Requirement) -> int:
        route, high = self.sif.hft_route, required.high_demand
        return self.model.remember((route, high), lambda: self.model.function.architecture_sil(route, high_demand=high))

    def confident(self, required: Requirement) -> bool:
        """Route 2H's extra condition."""
        return (
            self.sif.hft_route != "2H"
            or self.model.p_below(required.measure, required.limit) > self.settings.route_2h_confidence
        )

    def architecture_ok(self, required: Requirement) -> bool:
        return self.architecture_sil(required) >= self.sif.sil_target and self.confident(required)

    def fails(self, required: Requirement) -> bool:
        return not (meets(self.figure(required), required.limit) and self.architecture_ok(required))

    @cached_property
    def upper_meets(self) -> bool:
        return bool(meets(self.model.upper(self.required.measure), self.required.limit))

    @cached_property
    def status(self) -> Status:
        if self.fails(self.required):
            return "failing"
        threatened = self.demand.status == "drifting" and self.fails(self.required_if_high)
        return "at_risk" if threatened or not self.upper_meets else "ok"

    @property
    def sil_achieved(self) -> int:
        allowed = self.architecture_sil(self.required)
        if not self.confident(self.required):
            allowed = min(allowed, self.sif.sil_target - 1)
        return min(sil(self.figure(self.required), self.required.measure), allowed)

    @property
    def failures_per_year(self) -> float:
        """How often a demand gets past this SIF."""
        figure = self.figure(self.required)
        return figure * (self.demand.rate if self.required.measure == "pfd" else YEAR)

    @property
    def fails_from(self) -> float | None:
        """The demand rate, per year, from which the SIF fails with today's failure rates; None if at no rate."""
        if self.fails(requirement(self.sif, 0.0, False, self.settings)):
            return 0.0
        line = self.settings.high_demand_per_year
        rates = [line] if self.fails(requirement(self.sif, line, True, self.settings)) else []
        pfd = self.model.figures("pfd")[1]
        if self.sif.tolerable_frequency and pfd:
            crossing = self.sif.tolerable_frequency * YEAR / (pfd * self.sif.other_layers_pfd)
            if requirement(self.sif, crossing, crossing > line, self.settings).measure == "pfd":
                rates.append(crossing)
        return min(rates, default=None)


def _chained(own: DemandState, upstream: Verdict, settings: Settings) -> DemandState:
    """A SIF that is demanded by another's failures. Demands in its own log can only raise the rate."""
    rate = max(upstream.failures_per_year, own.rate if own.demands else 0.0)
    return replace(own, rate=rate, status="high" if rate > settings.high_demand_per_year else own.status)


def judge(
    calculator: Calculator, demands: Mapping[str, DemandState], settings: Settings, only: Iterable[str] | None = None
) -> dict[str, Verdict]:
    """The verdicts of all SIFs, or of `only` those and the SIFs that demand them, in the register's order."""
    sifs = calculator.plant.sifs
    after: dict[str, list[str]] = {}
    waiting = list(sifs if only is None else only)
    while waiting:
        name = waiting.pop()
        upstream = sifs[name].demanded_by
        after[name] = [upstream] if upstream else []
        waiting += [other for other in after[name] if other not in after]
    verdicts: dict[str, Verdict] = {}
    for name in TopologicalSorter(after).static_order():
        sif = sifs[name]
        demand = _chained(demands[name], verdicts[sif.demanded_by], settings) if sif.demanded_by else demands[name]
        verdicts[name] = Verdict(sif, calculator.model(sif), demand, settings)
    return {name: verdicts[name] for name in sifs if name in verdicts}
