"""What is required of a SIF at a given demand rate. Demand rates here are per year."""

from dataclasses import dataclass
from functools import cached_property
from math import inf

from followup.assessment.rates.demands import designed_for_high_demand
from followup.plant.element import Measure
from followup.plant.register import Sif
from followup.plant.settings import Settings
from followup.plant.units import YEAR
from followup.reliability.allocation import demand_class, lopa_limit, required_sil, risk_graph_limit
from followup.reliability.bands import band_edge


@dataclass(frozen=True)
class Requirement:
    """The limits that the register sets, and the SIL that the hazard asks for, with where that comes from.

    `kept_pfd_limit` still binds a SIF that has gone into high demand, until the register allocates it anew.
    """

    measure: Measure
    high_demand: bool
    limits: dict[Measure, float]
    sil: int
    basis: str
    kept_pfd_limit: float | None = None

    @property
    def limit(self) -> float:
        return self.limits[self.measure]

    @property
    def pfd_limit(self) -> float:
        """What its time without protection is held against, whichever measure decides."""
        return self.binding.get("pfd", self.limits["pfd"])

    @cached_property
    def binding(self) -> dict[Measure, float]:
        """Every limit that must be met."""
        return {self.measure: self.limit} | ({"pfd": self.kept_pfd_limit} if self.kept_pfd_limit else {})


def is_allocated(sif: Sif, settings: Settings) -> bool:
    """Whether the register has provided for high demand."""
    return bool(sif.measure) or sif.mode == "continuous" or designed_for_high_demand(sif, settings)


def longest_interval(demand_rate: float) -> float:
    """In hours. PFD describes the risk only while a test comes before the second demand does."""
    return 2 * YEAR / demand_rate if demand_rate else inf


def limit(sif: Sif, measure: Measure, demand_rate: float) -> float:
    limits = [band_edge(sif.sil_target, measure), (sif.pfd_target if measure == "pfd" else sif.pfh_target) or 1.0]
    if sif.tolerable_frequency:
        limits.append(lopa_limit(sif.tolerable_frequency, demand_rate / YEAR, sif.other_layers_pfd, measure))
    return min(limits)


def requirement(sif: Sif, demand_rate: float, high: bool, settings: Settings) -> Requirement:
    # A quiet log does not ease what the design asked for. Were it to, more demands could improve the verdict.
    high = high or sif.mode == "continuous" or designed_for_high_demand(sif, settings)
    measure = sif.measure or ("pfh" if high else "pfd")
    asked: list[tuple[int, str]] = [(sif.sil_target, "the register"), (sif.minimum_sil or 0, "the minimum SIL")]
    if sif.tolerable_frequency:
        lopa = lopa_limit(sif.tolerable_frequency, demand_rate / YEAR, sif.other_layers_pfd, measure)
        asked.append((required_sil(lopa, measure), "LOPA"))
    if sif.risk_graph:
        graph = risk_graph_limit(sif.risk_graph, demand_rate / YEAR, settings.risk_graph)
        w = demand_class(demand_rate / YEAR, settings.risk_graph)
        asked.append((required_sil(graph), f"the risk graph ({sif.risk_graph} {f'W{w}' if w <= 3 else 'beyond W3'})"))
    sil, basis = max(asked, key=lambda pair: pair[0])
    limits: dict[Measure, float] = {"pfd": limit(sif, "pfd", demand_rate), "pfh": limit(sif, "pfh", demand_rate)}
    # The limit that it had to meet just short of high demand.
    kept = limit(sif, "pfd", settings.high_demand_per_year) if high and not is_allocated(sif, settings) else None
    return Requirement(measure, high, limits, sil, basis, kept)
