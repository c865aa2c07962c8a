"""Each group's evidence, and the DU rate that follows from it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple
from zlib import crc32

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from followup.assessment.exposure import exposure_before
from followup.assessment.spans import Span
from followup.bayes.fits import Fit, Request, Sampler
from followup.bayes.rates import (
    Array,
    Belief,
    Gamma,
    GammaMixture,
    Lognormal,
    Prior,
    influence,
    observed_interval,
    periodised,
    planning_rate,
)
from followup.plant.history import LEFT_OUT
from followup.plant.register import Group, Plant
from followup.plant.settings import Settings
from followup.plant.units import MONTH


class PeerGroup(NamedTuple):
    """A group's evidence as pooling needs it: its DU failures, and how many its prior expected."""

    equipment_class: str
    du_failures: int
    expected: float


@dataclass(frozen=True)
class Evidence:
    """DU failures and hours of exposure in each calendar year, from `first_year` on."""

    first_year: int
    years: Sequence[tuple[int, float]]
    failures: int
    hours: float


@dataclass(frozen=True)
class GroupRate:
    group: Group
    evidence: Evidence
    settings: Settings
    # Draws of the class's mean and shape, where pooling succeeded.
    pool: tuple[Array, Array] | None = None
    # What a what-if multiplies the rate by.
    scale: float = 1.0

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
        if self.pool is None:
            return None
        mean, shape = self.pool
        return GammaMixture(shape + self.evidence.failures, shape / (mean * self.prior.mean) + self.evidence.hours)

    @cached_property
    def belief(self) -> Belief:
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
    def draws(self) -> Array:
        """Seeded by the group's name, so that no other group's presence changes them."""
        rng = np.random.default_rng([self.settings.seed, crc32(self.group.group.encode())])
        return self.scale * self.belief.draw(rng, self.settings.draws)

    @cached_property
    def ranked_draws(self) -> Array:
        return np.sort(self.draws)

    @cached_property
    def ranks(self) -> NDArray[np.int32]:
        return self.draws.argsort().argsort().astype(np.int32)

    @property
    def as_peer(self) -> PeerGroup:
        return PeerGroup(self.group.equipment_class, self.evidence.failures, self.prior.mean * self.evidence.hours)


def prior_of(group: Group, settings: Settings) -> Prior:
    scale = influence(group.influencing_factors) if group.influencing_factors else 1.0
    if group.error_factor:
        return Lognormal.from_error_factor(scale * group.lambda_du, group.error_factor)
    conservative = group.lambda_du_conservative or settings.conservative_factor * group.lambda_du
    return Gamma.from_estimates(scale * group.lambda_du, scale * conservative)


def gather_evidence(
    plant: Plant, tags: pd.DataFrame, du: pd.DataFrame, span: Span | None, this_year: int
) -> dict[str, Evidence]:
    years = range(span.start.year, span.end.year + 1) if span else range(this_year, this_year + 1)
    names = list(plant.groups)
    cumulative = [
        exposure_before(tags, span, pd.Timestamp(year + 1, 1, 1))
        .groupby(tags["group"])
        .sum()
        .reindex(names, fill_value=0.0)
        for year in years
    ]
    hours = np.diff(np.array(cumulative).reshape(len(years), len(names)), axis=0, prepend=0.0)
    total = tags.groupby("group")["exposure_h"].sum()
    # A failed demand can lie outside the failure logs' years; it counts in the nearest one.
    dated = du["date"].dt.year.clip(years.start, years.stop - 1)
    counts = du.groupby([du["group"], dated]).size().to_dict()
    evidence = {}
    for index, name in enumerate(names):
        by_year = [(counts.get((name, year), 0), float(hours[row, index])) for row, year in enumerate(years)]
        evidence[name] = Evidence(years.start, by_year, sum(count for count, _ in by_year), float(total.get(name, 0.0)))
    return evidence


def pool_classes(
    groups: Sequence[PeerGroup], peers: Sequence[PeerGroup], sampler: Sampler, seed: int
) -> tuple[Fit, dict[str, tuple[Array, Array]]]:
    """Learn, for each of this plant's equipment classes, how its groups' rates stray from design."""
    own_classes = {group.equipment_class for group in groups} - {"other"}
    exposed = sorted(
        group for group in (*groups, *peers) if group.expected > 0 and group.equipment_class in own_classes
    )
    by_class = {name: [group for group in exposed if group.equipment_class == name] for name in sorted(own_classes)}
    classes = [
        name
        for name, members in by_class.items()
        if len(members) > 1 and sum(max(group.expected, group.du_failures) for group in members) >= 1
    ]
    if not classes:
        why = "No equipment class has two groups that together have seen, or should have seen, a DU failure."
        return Fit("pooled failure rates", "too little data", why), {}
    used = [group for group in exposed if group.equipment_class in classes]
    fit = sampler(
        Request(
            "pooled failure rates",
            counts=tuple(group.du_failures for group in used),
            expected=tuple(float(f"{group.expected:.6g}") for group in used),
            classes=tuple(classes.index(group.equipment_class) for group in used),
            seed=seed,
        )
    )
    if not fit.draws:
        return fit, {}
    mean, shape = np.array(fit.draws["mean"]), np.array(fit.draws["shape"])
    return fit, {name: (mean[:, index], shape[:, index]) for index, name in enumerate(classes)}


GROUP_COLUMNS = (
    *("group", "equipment_class", "tags", "du_failures", "dd_failures", "safe_failures", "pending_review", "left_out"),
    *("calendar_h", "exposure_h", "expected_du_failures", "lambda_du_design", "lambda_du_prior", "lambda_du"),
    *("lambda_du_05", "lambda_du_70", "lambda_du_90", "lambda_du_95", "lambda_du_planning", "lambda_du_pooled"),
    *("lambda_du_observed", "lambda_du_observed_05", "lambda_du_observed_95", "test_interval_months"),
    *("proof_tests", "failed_proof_tests", "failure_fraction", "failure_fraction_target"),
)


def groups_view(
    rates: dict[str, GroupRate],
    tags: pd.DataFrame,
    failures: pd.DataFrame,
    counted: pd.DataFrame,
) -> pd.DataFrame:
    du = counted[counted["class"] == "DU"]
    sums = {
        "tags": tags["group"].value_counts(),
        "dd_failures": counted.loc[counted["class"] == "DD", "group"].value_counts(),
        "safe_failures": counted.loc[counted["class"] == "S", "group"].value_counts(),
        "pending_review": du.loc[du["needs_review"], "group"].value_counts(),
        "left_out": failures.loc[failures["mark"].isin(LEFT_OUT), "group"].value_counts(),
        "calendar_h": tags.groupby("group")["calendar_h"].sum(),
        "proof_tests": tags.groupby("group")["proof_tests"].sum(),
        "failed_proof_tests": du.loc[du["revealed_by"] == "proof test", "group"].value_counts(),
    }
    totals = {column: values.to_dict() for column, values in sums.items()}
    rows = [
        _group_row(rate, {column: values.get(name, 0) for column, values in totals.items()})
        for name, rate in rates.items()
    ]
    return pd.DataFrame(rows, columns=GROUP_COLUMNS).astype({"calendar_h": float})


def _group_row(rate: GroupRate, totals: dict[str, Any]) -> dict[str, Any]:
    group, failures, hours = rate.group, rate.evidence.failures, rate.evidence.hours
    lower, upper = observed_interval(failures, hours) if hours else (None, None)
    return totals | {
        "group": group.group,
        "equipment_class": group.equipment_class,
        "du_failures": failures,
        "exposure_h": hours,
        "expected_du_failures": group.lambda_du * hours,
        "lambda_du_design": group.lambda_du,
        "lambda_du_prior": rate.prior.mean,
        "lambda_du": rate.mean,
        **{f"lambda_du_{percent:02}": rate.belief.quantile(percent / 100) for percent in (5, 70, 90, 95)},
        "lambda_du_planning": rate.planning,
        "lambda_du_pooled": rate.pooled.mean if rate.pooled else None,
        "lambda_du_observed": failures / hours if hours else None,
        "lambda_du_observed_05": lower,
        "lambda_du_observed_95": upper,
        "test_interval_months": group.test_interval / MONTH,
        "failure_fraction": totals["failed_proof_tests"] / totals["proof_tests"] if totals["proof_tests"] else None,
        "failure_fraction_target": group.failure_fraction_target,
    }


def rate_history_view(rates: dict[str, GroupRate]) -> pd.DataFrame:
    """The closed-form estimate from the evidence up to the end of each year."""
    rows = [
        (name, year, failures, hours, belief.mean, belief.quantile(0.05), belief.quantile(0.95))
        for name, rate in rates.items()
        for year, ((failures, hours), belief) in enumerate(
            zip(rate.evidence.years, rate.by_year, strict=True), rate.evidence.first_year
        )
    ]
    return pd.DataFrame(
        rows, columns=["group", "year", "du_failures", "exposure_h", "lambda_du", "lambda_du_05", "lambda_du_95"]
    )
