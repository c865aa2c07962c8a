"""The choices of intervals that leave a SIF too unlikely to meet its limit, as few as will rule out all of them."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping
from functools import partial
from itertools import product
from math import prod

import numpy as np

from followup.assessment.advice.problem import Problem, Unit
from followup.assessment.verdicts.models import Model
from followup.assessment.verdicts.verdict import Verdict
from followup.plant.errors import FollowupError
from followup.plant.structure import Series, Structure, Vote, places, series

# Two modules whose PFD both grow as t³ are down together 16/7 times as often as their means suggest. None do more.
_TOGETHER = 2.3
_PAST_ANY_LIMIT = 0.2
# Of a whole SIF, which are added up, and of one module, which are calculated.
MOST_CHOICES, _MOST_CALCULATED = 20_000, 130

# At least one of these units must have an interval below the one given.
Cover = tuple[tuple[Unit, float], ...]


def _in_series(structure: Structure) -> Iterator[Structure]:
    if isinstance(structure, Series) or (isinstance(structure, Vote) and structure.k == len(structure.parts)):
        for part in structure.parts:
            yield from _in_series(part)
    else:
        yield structure


def independent_parts(structure: Structure) -> list[Structure]:
    parts: list[Structure] = []
    for part in _in_series(structure):
        sharing = [other for other in parts if not set(places(other)).isdisjoint(places(part))]
        parts = [*(other for other in parts if other not in sharing), series([*sharing, part])]
    return parts


def covers(problem: Problem, verdict: Verdict, level: float) -> list[Cover] | None:
    """None where there are too many choices to go through. An empty cover says that no choice is enough.

    The figure for each draw is bounded from below, so no choice that would do is ruled out.
    """
    measure, limit = verdict.tightest
    whole = measure == "pfh" or verdict.sif.demanded_by
    parts: list[Structure | None] = [None] if whole else [*independent_parts(verdict.sif.structure)]
    free = [unit for unit in problem.units(verdict.sif.structure) if len(problem.options[unit]) > 1]
    sizes = [len(problem.options[unit]) for unit in free]
    modules = (problem.units(part or verdict.sif.structure) for part in parts)
    calculated = max(prod(len(problem.options[unit]) for unit in units) for units in modules)
    if prod(sizes) > MOST_CHOICES or calculated > _MOST_CALCULATED:
        return None
    tables = [_table(problem, verdict, part, free) for part in parts]
    # Most draws meet the limit whatever is chosen, or miss it.
    least, most = (
        sum(edge(table.reshape(-1, table.shape[-1]), axis=0) for table in tables) for edge in (np.min, np.max)
    )
    sure = np.asarray(most) < limit
    open_ = np.flatnonzero(~sure & (np.asarray(least) < 2 * limit))
    figure, last = np.zeros(1, dtype=np.float32), tables.pop()[..., open_]
    for table in tables:
        figure = np.minimum(figure + table[..., open_] * (1 - _TOGETHER * figure), _PAST_ANY_LIMIT)
    room = (limit * (1 + 1e-4) - figure) / (1 - _TOGETHER * figure)
    enough = np.broadcast_to(sure.sum() + np.count_nonzero(last < room, axis=-1) >= level * len(sure), sizes)
    if verdict.sif.sif not in problem.standard.short:
        enough = enough.copy()
        enough[
            tuple(slice(sum(hours <= problem.current(unit) for hours in problem.options[unit])) for unit in free)
        ] = True
    return [
        tuple((unit, problem.options[unit][place]) for unit, place in zip(free, corner, strict=True) if place)
        for corner in _corners(enough)
    ]


def cover_of(problem: Problem, verdict: Verdict, choice: dict[Unit, float]) -> Cover:
    """From a choice that is not enough: each unit in turn is shortened for as long as it still is not."""
    for unit in choice:
        options = [hours for hours in problem.options[unit] if hours <= choice[unit]]
        if not problem.holds(verdict, choice | {unit: options[0]}):
            choice[unit] = options[0]
        else:
            fails = partial(_fails, problem, verdict, choice, unit)
            choice[unit] = options[bisect_left(options, True, hi=len(options) - 1, key=fails)]
    return tuple((unit, hours) for unit, hours in choice.items() if hours > problem.options[unit][0])


def _fails(problem: Problem, verdict: Verdict, choice: dict[Unit, float], unit: Unit, hours: float) -> bool:
    return not problem.holds(verdict, choice | {unit: hours})


def _table(problem: Problem, verdict: Verdict, part: Structure | None, free: list[Unit]) -> np.ndarray:
    """A module's figure for each draw, with an axis for each free unit. That of a unit which it lacks has one place."""
    fixed = {unit: problem.options[unit][0] for unit in problem.units(part or verdict.sif.structure)}
    options = [problem.options[unit] if unit in fixed else [0.0] for unit in free]
    rows = []
    for choice in product(*options):
        plan: Mapping[Unit, float] = fixed | {unit: hours for unit, hours in zip(free, choice, strict=True) if hours}
        try:
            rows.append(_draws(problem.model(verdict, plan, part), verdict))
        except FollowupError:
            rows.append(np.ones(verdict.settings.draws, dtype=np.float32))
    return np.array(rows).reshape(*map(len, options), -1)


def _draws(model: Model, verdict: Verdict) -> np.ndarray:
    measure, draws = verdict.tightest[0], {name: rate.draws for name, rate in model.rates.items()}
    return model.remember(("draws", measure), lambda: np.asarray(model.for_draws(measure, draws), dtype=np.float32))


def _corners(enough: np.ndarray) -> list[list[int]]:
    """The shortest choices from which on no longer one is enough either."""
    some_longer = enough
    for axis in range(enough.ndim):
        some_longer = np.flip(np.logical_or.accumulate(np.flip(some_longer, axis), axis), axis)
    corners = ~some_longer
    for axis in range(enough.ndim):
        shorter = np.roll(some_longer, 1, axis)
        np.moveaxis(shorter, axis, 0)[0] = True
        corners = corners & shorter
    return list(np.argwhere(corners).tolist())
