"""Two figures for a group on its own, shown beside the plan: the rate-ratio rule and the PFD budget."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import takewhile

import numpy as np

from followup.assessment.advice.problem import Problem, Unit
from followup.assessment.rates.groups import GroupRate
from followup.assessment.verdicts.models import Model, calculate_together
from followup.assessment.verdicts.verdict import Verdict
from followup.bayes.rates import Array
from followup.plant.units import MONTH
from followup.plant.wording import duration, plain, scientific

# Scaling a rate is much like scaling the interval, and is cheap. Only the SIFs that it puts
# this near their limit, and at most this many, are then calculated in full. It also scales
# what the interval does not, such as repair time, so for a longer interval it errs high.
_NEAR_IF_SHORTER, _NEAR_IF_LONGER = 0.7, 0.9
_MOST_CHECKED = 12
_FACTORS = np.array([1 / 48, 1 / 12, 1 / 4, 1 / 2, 1, 1.5, 2, 3, 4, 8, 48])


@dataclass(frozen=True)
class GroupAlone:
    """Intervals are in hours. `by_rate_ratio` is τ_design·λ0/λ_planning, rounded down to an allowed interval."""

    rate: GroupRate
    design_interval: float
    allowed: Sequence[float]
    has_sifs: bool
    by_pfd_budget: float | None

    @property
    def _scaled(self) -> float:
        return self.design_interval * self.rate.group.lambda_du / self.rate.planning

    @property
    def by_rate_ratio(self) -> float | None:
        return max((hours for hours in self.allowed if hours <= self._scaled * (1 + 1e-9)), default=None)

    def compared(self, planned: float) -> str:
        """The two methods worked out, for an assessor, and why the plan differs from them where it does."""
        rate, by_ratio, by_budget = self.rate, self.by_rate_ratio, self.by_pfd_budget
        budget = (
            f"its SIFs meet their limits up to {duration(by_budget)}"
            if by_budget
            else "no interval is enough by itself"
        )
        sentences = [
            f"Rate ratio: {duration(self.design_interval)} × {scientific(rate.group.lambda_du)} / "
            f"{scientific(rate.planning)} = {duration(self._scaled)}, which "
            f"{f'rounds down to {plain(by_ratio / MONTH)}' if by_ratio else 'is below every allowed interval'}.",
            f"PFD budget: at planning rates, {budget}." * self.has_sifs,
            f"Periodised rate: {scientific(rate.periodised_mean)}/h, against {scientific(rate.mean)}/h.",
        ]
        if (by_ratio or 0) < planned:
            sentences.append(
                "The plan is longer than the rate ratio gives, as it goes by the SIFs' limits and not by the "
                "design's PFD."
            )
        if by_budget and by_budget < planned:
            sentences.append(
                "The plan is longer than the PFD budget, which counts unreviewed records and changes no other group."
            )
        methods = ("rate ratio", by_ratio), ("PFD budget", by_budget)
        if longer := [name for name, own in methods if (own or 0) > planned]:
            sentences.append(
                f"The plan is shorter than the {' and the '.join(longer)} would allow, as it keeps a margin for every "
                "SIF and extends in steps."
            )
        return " ".join(filter(None, sentences))


def groups_alone(problem: Problem) -> dict[str, GroupAlone]:
    """The `problem` is at planning rates."""
    calculate_together((verdict.model for verdict in problem.verdicts.values()), "pfd", _scaled_rates)
    return {
        group: GroupAlone(
            problem.calculator.rates[group],
            problem.evidence.design_intervals[group],
            problem.allowed(unit),
            bool(problem.sifs[unit]),
            _budget_interval(problem, unit),
        )
        for group, (unit, *_) in problem.group_units.items()
    }


def _budget_interval(problem: Problem, unit: Unit) -> float | None:
    """The longest allowed interval with which all its SIFs meet their limits and caps, the other groups unchanged."""
    sifs: list[Verdict] = list(
        {(id(v.model), v.required.measure, v.required.limit): v for v in problem.sifs[unit]}.values()
    )
    if not sifs:
        return None
    curves = np.log(np.array([_load_by_factor(verdict, unit.group) for verdict in sifs]) + 1e-300)
    # PFH follows the rate but hardly the interval, so for it the guess is today's figure at least.
    least = np.where([v.required.measure == "pfh" for v in sifs], curves[:, _FACTORS == 1][:, 0], -np.inf)
    cap, current = min(each.interval_cap for each in problem.sifs[unit]), problem.current(unit)
    missing = [
        verdict for verdict in sifs if verdict.sif.sif in problem.missing or verdict.operated is not verdict.model
    ]

    def guessed(hours: float) -> Array:
        at = np.interp(np.log(hours / current), np.log(_FACTORS), np.arange(len(_FACTORS)))
        low = min(int(at), len(_FACTORS) - 2)
        return np.maximum(curves[:, low] + (at - low) * (curves[:, low + 1] - curves[:, low]), least)

    def holds(hours: float) -> bool:
        guesses, near = guessed(hours), np.log(_NEAR_IF_LONGER if hours > current else _NEAR_IF_SHORTER)
        suspects = [sifs[at] for at in np.argsort(-guesses, kind="stable")[:_MOST_CHECKED] if guesses[at] >= near]
        return all(problem.holds(verdict, {unit: hours}) for verdict in [*suspects, *missing])

    allowed = [hours for hours in problem.allowed(unit) if hours <= cap]
    # The search starts where the guess reaches a limit. Where tests take time, too many of them can reach it too.
    steady = not problem.calculator.plant.groups[unit.group].test_duration
    start = bisect_left(allowed, 0, key=lambda hours: guessed(hours).max()) if steady else len(allowed)
    longer = list(takewhile(holds, allowed[start:]))
    return longer[-1] if longer else next(filter(holds, reversed(allowed[:start])), None)


def _scaled_rates(model: Model) -> list[Array]:
    """Each group's planning rate in turn multiplied by each factor."""
    return [rate.planning * row for rate, row in zip(model.rates.values(), _scales(len(model.rates)), strict=True)]


@cache
def _scales(groups: int) -> Array:
    return np.where(np.eye(groups, dtype=bool)[:, :, None], _FACTORS, 1).reshape(groups, -1)


def _load_by_factor(verdict: Verdict, group: str) -> Array:
    figures = verdict.model.in_cases(verdict.required.measure, _scaled_rates).reshape(-1, len(_FACTORS))
    return figures[list(verdict.model.rates).index(group)] / verdict.required.limit
