"""The DU rate that follows from each group's evidence."""

from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache
from typing import NamedTuple
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

from followup.assessment.evidence.exposure import GroupEvidence
from followup.bayes.pooling import Pool
from followup.bayes.rates import (
    Array,
    Belief,
    Gamma,
    GammaMixture,
    Lognormal,
    Prior,
    influence,
    periodised,
    planning_rate,
)
from followup.plant.register import Group
from followup.plant.settings import Settings


class PeerGroup(NamedTuple):
    """A group's evidence as pooling needs it: its DU failures, and how many its prior expected."""

    equipment_class: str
    du_failures: int
    expected: float


@dataclass(frozen=True)
class GroupRate:
    """`pool` is its class's, where pooling succeeded.

    `faded` has its failures and hours with the old ones weighed down, where its rate is found to be rising. A plan
    looks years ahead, so for it a suspicion is enough: that is `faded_for_plan`.
    """

    group: Group
    evidence: GroupEvidence
    settings: Settings
    pool: Pool | None = None
    faded: tuple[float, float] | None = None
    faded_for_plan: tuple[float, float] | None = None
    # What a what-if multiplies the rate by.
    scale: float = 1.0

    @property
    def expected(self) -> float:
        """The DU failures that the design rate gives in the group's exposure."""
        return self.group.lambda_du * self.evidence.hours

    @cached_property
    def prior(self) -> Prior:
        return prior_of(self.group, self.settings)

    @cached_property
    def by_year(self) -> list[Prior]:
        if self.settings.rate_model == "periodised":
            return periodised(self.prior, self.evidence.years)
        return [self.prior.updated(int(failures), hours) for failures, hours in np.cumsum(self.evidence.years, axis=0)]

    @cached_property
    def pooled(self) -> GammaMixture | None:
        return self.pool.belief(self.prior.mean, self.evidence.failures, self.evidence.hours) if self.pool else None

    @cached_property
    def belief(self) -> Belief:
        recent = self.faded and self.prior.updated(*self.faded)
        return recent if recent and recent.mean > self.whole_record.mean else self.whole_record

    @property
    def is_faded(self) -> bool:
        return self.belief is not self.whole_record

    @cached_property
    def whole_record(self) -> Belief:
        own = self.prior.updated(self.evidence.failures, self.evidence.hours)
        if self.settings.rate_model == "periodised" and self.by_year:
            return self.by_year[-1]
        if self.settings.rate_model != "hierarchical" or self.pooled is None:
            return own
        if self.evidence.hours:
            return self.pooled
        # Other groups' good record is no evidence for a group that has never been tested.
        quantile = self.settings.planning_quantile
        kinder = self.pooled.mean < own.mean or planning_rate(self.pooled, quantile) < planning_rate(own, quantile)
        return own if kinder else self.pooled

    @cached_property
    def mean(self) -> float:
        return self.scale * self.belief.mean

    @property
    def planning_quantile(self) -> float:
        """A group is worse than design when the design rate lies as far below it as a planning rate lies above."""
        usual, wider = self.settings.planning_quantile, self.settings.planning_quantile_if_worse
        worse = wider > usual and self.scale * self.belief.quantile(1 - usual) > self.group.lambda_du
        return wider if worse else usual

    @cached_property
    def planning(self) -> float:
        return self.scale * planning_rate(self.belief, self.planning_quantile)

    @cached_property
    def stated(self) -> Array:
        return np.array([self.group.lambda_du, self.mean, self.planning])

    @cached_property
    def ranked_draws(self) -> Array:
        return self.scale * self.belief.draw(self.settings.draws)

    @cached_property
    def at_rungs(self) -> Array:
        return self.ranked_draws[rungs_among(self.settings.draws)]

    @cached_property
    def ranks(self) -> NDArray[np.int32]:
        """Seeded by the group's name, so that no other group's presence changes them."""
        return _permutation(self.settings.seed, self.group.group, self.settings.draws)

    @cached_property
    def draws(self) -> Array:
        return self.ranked_draws[self.ranks]

    def own_rate(self, failures: int, hours: float) -> float:
        """The mean rate of a bad tag, or a bad spell: a gamma prior of shape 1 at the group's rate, and that record."""
        return max((1 + failures) / (1 / self.mean + hours), self.mean)

    @cached_property
    def for_plan(self) -> "GroupRate":
        """The same group, believed at its pooled rate where it has one."""
        rate = self
        if self.pool and self.settings.rate_model != "hierarchical":
            rate = replace(rate, settings=self.settings.model_copy(update={"rate_model": "hierarchical"}))
        return replace(rate, faded=self.faded_for_plan) if self.faded_for_plan and not self.faded else rate

    @property
    def periodised_mean(self) -> float:
        return periodised(self.prior, self.evidence.years)[-1].mean if self.evidence.years else self.prior.mean

    @property
    def as_peer(self) -> PeerGroup:
        return PeerGroup(self.group.equipment_class, self.evidence.failures, self.prior.mean * self.evidence.hours)


@cache
def rungs_among(draws: int) -> NDArray[np.int32]:
    """The ranks at which draws are screened. Most SIFs have room to spare, so they lie close near the top."""
    quantiles = np.array([0, 0.05, 0.2, 0.4, 0.6, 0.7, 0.8, 0.87, 0.92, 0.95, 0.975, 0.99, 0.997, 1])
    return (quantiles * (draws - 1)).astype(np.int32)


@lru_cache(maxsize=1024)
def _permutation(seed: int, name: str, size: int) -> NDArray[np.int32]:
    return np.random.default_rng([seed, crc32(name.encode())]).permutation(size).astype(np.int32)


def prior_of(group: Group, settings: Settings) -> Prior:
    scale = influence(group.influencing_factors) if group.influencing_factors else 1.0
    if group.error_factor:
        return Lognormal.from_error_factor(scale * group.lambda_du, group.error_factor)
    conservative = group.lambda_du_conservative or settings.conservative_factor * group.lambda_du
    return Gamma.from_estimates(scale * group.lambda_du, scale * conservative)
