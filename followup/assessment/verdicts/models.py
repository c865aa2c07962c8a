"""A safety function at the plant's rates."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property, reduce
from typing import NamedTuple, TypeVar

import numpy as np

from followup.assessment.rates.groups import GroupRate, rungs_among
from followup.bayes.rates import Array
from followup.plant.element import Measure
from followup.plant.errors import FollowupError
from followup.reliability.bands import meets
from followup.reliability.bdd import Value
from followup.reliability.figures import (
    contributions_together,
    exact_figure,
    figure_at,
    figures_for_draws,
    figures_together,
    in_batches,
    is_exact,
    likeness,
)
from followup.reliability.function import Contribution, SafetyFunction

T = TypeVar("T")

# Shares and importances take several arrays of every moment, and a test cycle can be long.
MOST_AT_ONCE = 16

# For each of a model's groups, its rate in each of some cases.
Cases = Callable[["Model"], list[Array]]


class Figures(NamedTuple):
    """A PFD or a PFH at design rates, at posterior means and at planning rates."""

    design: float
    updated: float
    upper: float


class Model:
    """One distinct safety function at the plant's rates. Each result is kept once it is asked for.

    `function` is as the register has it. The figures come from `actual`, which has the departures that the logs show.
    """

    def __init__(
        self, function: SafetyFunction, rates: Mapping[str, GroupRate], actual: SafetyFunction | None = None
    ) -> None:
        self.function, self.actual = function, actual or function
        self.rates = rates
        self._known: dict[Hashable, object] = {}

    def remember(self, key: Hashable, calculate: Callable[[], T]) -> T:
        if key not in self._known:
            self._known[key] = calculate()
        return self._known[key]  # type: ignore[return-value]

    @cached_property
    def means(self) -> dict[str, float]:
        return {name: rate.mean for name, rate in self.rates.items()}

    @property
    def planning(self) -> dict[str, float]:
        return {name: rate.planning for name, rate in self.rates.items()}

    def at(self, measure: Measure, rates: Mapping[str, Value]) -> Value:
        figure = figure_at(self.actual, measure, rates)
        return figure if self.actual is self.function else self._by_own_method(measure, figure)

    def _by_own_method(self, measure: Measure, exact: Value) -> Value:
        """No hand formula can express a departure, so it raises that formula's figure as it does the exact one."""
        ratio = self.method_ratio(measure)
        return exact if ratio == 1 else np.minimum(ratio * exact, 1.0)

    def method_ratio(self, measure: Measure) -> float:
        """The register's method over the exact one."""
        if is_exact(self.function):
            return 1.0
        return self.remember(
            ("method", measure),
            lambda: figure_at(self.function, measure, self.means) / exact_figure(self.function, measure, self.means),
        )

    @property
    def own(self) -> "Model":
        """The SIF by itself, whatever demands it."""
        return self

    @property
    def likeness(self) -> Hashable:
        """The same for models that can be calculated together."""
        return likeness(self.actual) if is_exact(self.function) else self

    def design(self, measure: Measure) -> float:
        """As the design had it: at its rates, and with no departure."""
        if self.actual is self.function:
            return self.figures(measure).design
        rates = {name: rate.group.lambda_du for name, rate in self.rates.items()}
        return self.remember(("design", measure), lambda: float(figure_at(self.function, measure, rates)))

    def in_cases(self, measure: Measure, cases: Cases) -> Array:
        return self.remember(
            (measure, cases), lambda: self.at(measure, dict(zip(self.rates, cases(self), strict=True)))
        )

    def figures(self, measure: Measure) -> Figures:
        return self.remember(measure, lambda: Figures(*self.in_cases(measure, stated_rates).tolist()))

    def upper(self, measure: Measure) -> float:
        return self.figures(measure).upper

    def p_below(self, measure: Measure, limit: float) -> float:
        """The share of posterior draws that meet the limit. One draw for each group serves all its tags."""

        def calculate() -> float:
            sure, unsure, which = self._screening(measure, limit)
            figures = self._draws(measure, np.flatnonzero(np.unpackbits(which))) if unsure else np.empty(0)
            return (sure + int(np.count_nonzero(meets(figures, limit)))) / self._draw_count

        return self.remember(("p", measure, limit), calculate)

    def p_bounds(self, measure: Measure, limit: float) -> tuple[float, float]:
        """Between which `p_below` lies. They cost far less than it does."""
        sure, unsure, _ = self._screening(measure, limit)
        return sure / self._draw_count, (sure + unsure) / self._draw_count

    def is_likely(self, measure: Measure, limit: float, level: float) -> bool:
        """Whether `p_below` reaches a level."""
        least, most = self.p_bounds(measure, limit)
        return least >= level or (most >= level and self.p_below(measure, limit) >= level)

    @cached_property
    def _draw_count(self) -> int:
        return next(iter(self.rates.values())).settings.draws

    def _screening(self, measure: Measure, limit: float) -> tuple[int, int, Value]:
        """As `_screened`, with the draws to be calculated counted, and packed into bits."""

        def calculate() -> tuple[int, int, Value]:
            sure, unsure = self._screened(measure, limit)
            return sure, int(np.count_nonzero(unsure)), np.packbits(unsure)

        return self.remember(("screened", measure, limit), calculate)

    def _screened(self, measure: Measure, limit: float) -> tuple[int, Value]:
        """How many draws surely meet a PFD limit, and for each draw whether it must be calculated.

        PFD rises with every rate. So if the groups' k-th lowest rates together meet the limit, so
        does every draw that ranks no higher in any group; and likewise for missing it.
        """
        if measure != "pfd":
            return 0, np.ones(self._draw_count, dtype=bool)
        met = meets(self.in_cases("pfd", ranked_rates), limit).tolist()
        passed = met.index(False) if False in met else len(met)
        if passed == len(met):
            return self._draw_count, np.zeros(self._draw_count, dtype=bool)
        ranks, rungs = [rate.ranks for rate in self.rates.values()], rungs_among(self._draw_count)
        sure = reduce(np.maximum, ranks) <= (rungs[passed - 1] if passed else -1)
        hopeless = reduce(np.minimum, ranks) >= rungs[passed]
        return int(np.count_nonzero(sure)), ~(sure | hopeless)

    def interval(self, measure: Measure) -> tuple[float, float]:
        """The figure's 90% interval over the posterior draws."""
        low, high = np.quantile(self._draws(measure), [0.05, 0.95]).tolist()
        return low, high

    def _draws(self, measure: Measure, which: Value = slice(None)) -> Value:
        return self.for_draws(measure, {name: rate.draws[which] for name, rate in self.rates.items()})

    def for_draws(self, measure: Measure, draws: Mapping[str, Array]) -> Value:
        figures = figures_for_draws(self.actual, measure, self.means, draws)
        return figures if self.actual is self.function else self._by_own_method(measure, figures)

    def shares(self, measure: Measure) -> dict[str, float]:
        """Each group's share of the figure, its own failures and its common cause together."""
        return self.remember(("shares", measure), lambda: _by_group(self.actual.contributions(self.means, measure)))


class ChainModel(Model):
    """A SIF that is demanded by others' failures. Its PFD is its chance of failing given that they have.

    That is P(all fail)/P(the earlier fail), each solved as one structure so that shared tags and common causes count.
    Where the `joint` one is past the engine's limits, the SIF's own PFD stands in for it, which it cannot exceed.
    """

    def __init__(self, own: Model, earlier: Model, joint: Model | None) -> None:
        super().__init__(own.function, {**own.rates, **earlier.rates})
        self._own, self.earlier, self.joint = own, earlier, joint

    @property
    def own(self) -> Model:
        return self._own

    @property
    def likeness(self) -> Hashable:
        return self

    def _given(self, measure: Measure, figure: Callable[[Model], Value]) -> Value:
        own = figure(self.own)
        if measure == "pfh":
            return own
        both = figure(self.joint) * self.own.method_ratio("pfd") if self.joint else own
        return np.clip(both / np.maximum(figure(self.earlier), 1e-300), own, 1.0)

    def at(self, measure: Measure, rates: Mapping[str, Value]) -> Value:
        return self._given(measure, lambda model: model.at(measure, {name: rates[name] for name in model.rates}))

    def for_draws(self, measure: Measure, draws: Mapping[str, Array]) -> Value:
        return self._given(measure, lambda model: model.for_draws(measure, {name: draws[name] for name in model.rates}))

    def design(self, measure: Measure) -> float:
        return float(self._given(measure, lambda model: model.design(measure)))

    def _screened(self, measure: Measure, limit: float) -> tuple[int, Value]:
        """A ratio need not rise with every rate, so each draw is calculated."""
        return 0, np.ones(self._draw_count, dtype=bool)

    def shares(self, measure: Measure) -> dict[str, float]:
        return (self.joint if self.joint and measure == "pfd" else self.own).shares(measure)


def stated_rates(model: Model) -> list[Array]:
    return [rate.stated for rate in model.rates.values()]


def ranked_rates(model: Model) -> list[Array]:
    return [rate.at_rungs for rate in model.rates.values()]


def _by_group(parts: Iterable[Contribution]) -> dict[str, float]:
    shares: dict[str, float] = {}
    for part in parts:
        shares[part.group] = shares.get(part.group, 0.0) + part.share
    return shares


def _alike(models: Iterable[Model], unknown: Hashable, most: int | None = None) -> Iterator[list[Model]]:
    """Batches of the models that still lack a result."""

    def likeness_of(model: Model) -> Hashable:
        try:
            return model.likeness
        except FollowupError:
            # One that cannot be calculated says so when it is asked.
            return model

    lacking = [model for model in dict.fromkeys(models) if unknown not in model._known]
    return (same for same in in_batches(lacking, likeness_of, most) if len(same) > 1)


def means_of(models: Sequence[Model]) -> list[Array]:
    """For each group of these models of one likeness, its mean rate in each."""
    return list(np.array([list(model.means.values()) for model in models]).T)


def calculate_together(models: Iterable[Model], measure: Measure, cases: Cases) -> None:
    """Have `in_cases` ready."""
    for same in _alike(models, (measure, cases)):
        rates = list(map(np.concatenate, zip(*map(cases, same), strict=True)))
        for model, own in zip(same, at_together(same, measure, rates), strict=True):
            model._known[measure, cases] = own


def share_together(models: Iterable[Model], measure: Measure) -> None:
    """Have `shares` ready."""
    for same in _alike(models, ("shares", measure), MOST_AT_ONCE):
        parts = contributions_together([model.actual for model in same], measure, means_of(same))
        for model, own in zip(same, parts, strict=True):
            model._known["shares", measure] = _by_group(own)


def at_together(models: Sequence[Model], measure: Measure, rates: Sequence[Array]) -> Array:
    """A row of figures for each of these models of one likeness. Each group's `rates` have as many cases for each."""
    first = models[0]
    if first.likeness is first:
        return np.reshape(first.at(measure, dict(zip(first.rates, rates, strict=True))), (len(models), -1))
    return figures_together([each.actual for each in models], measure, rates)
