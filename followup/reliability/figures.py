"""What the assessment asks of a safety function, beyond its public API."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import TypeVar

import numpy as np

from followup.plant.element import Measure
from followup.plant.structure import notation
from followup.reliability import formulas
from followup.reliability.ages import Array
from followup.reliability.bdd import Value
from followup.reliability.blocks import blocks
from followup.reliability.exact import Load
from followup.reliability.formulas import Term
from followup.reliability.function import Contribution, Rates, SafetyFunction

T = TypeVar("T")

_STRETCHES_FOR_DRAWS = 48


def check_solvable(function: SafetyFunction) -> None:
    """Raise now whatever a calculation would raise later."""
    function._timeline  # noqa: B018
    if function._method != "exact":
        function.pfd()


def peak_pfd(function: SafetyFunction, rates: Rates) -> float:
    return function._timeline.peak(function._single(rates))


def pfd_curve(function: SafetyFunction, rates: Rates | None, points: int) -> tuple[Array, Array]:
    """Hours and PFD(t) over one test cycle, or its first 120 stretches, with both sides of every test."""
    line = function._timeline
    starts, lengths = line.starts[:120], line.lengths[:120]
    times = (starts[:, None] + lengths[:, None] * np.linspace(0, 1 - 1e-9, max(points // len(starts), 2) + 1)).ravel()
    return times, line.pfd_at(function._single(rates), times)


def is_exact(function: SafetyFunction) -> bool:
    return function._method == "exact"


def likeness(function: SafetyFunction) -> int:
    """The same for exact functions that `figures_together` can take."""
    return id(function._timeline)


def in_batches(items: Iterable[T], alike: Callable[[T], Hashable], most: int | None = None) -> Iterator[list[T]]:
    """Those that are `alike`, at `most` so many at a time. They cost little more together than one does alone."""
    batches = defaultdict(list)
    for item in items:
        batches[alike(item)].append(item)
    for same in batches.values():
        size = most or len(same)
        yield from (same[first : first + size] for first in range(0, len(same), size))


def figure_at(function: SafetyFunction, measure: Measure, rates: Rates) -> Value:
    """`pfd` or `pfh` without their checks, for rates that are sound: one for every group, and arrays alike and flat."""
    if function._method != "exact":
        return function._figure(measure, rates)
    line = function._timeline
    figure = line.average(measure, function._load(line, rates, function._gates))
    return np.minimum(figure, 1.0) if measure == "pfd" else figure


def figures_together(functions: Sequence[SafetyFunction], measure: Measure, rates: Sequence[Array]) -> Array:
    """A row of figures for each of these exact functions, which have one `likeness`.

    `rates` has an array for each group, in the functions' order of groups, with as many cases for each function.
    """
    figures = functions[0]._timeline.average(measure, load_together(functions, rates))
    return np.asarray(np.minimum(figures, 1.0) if measure == "pfd" else figures).reshape(len(functions), -1)


def contributions_together(
    functions: Sequence[SafetyFunction], measure: Measure, rates: Sequence[Array]
) -> list[list[Contribution]]:
    """As `figures_together`, with one case for each function."""
    shares = functions[0]._timeline.shares(measure, load_together(functions, rates))
    return [function._by_source(own) for function, own in zip(functions, shares.T, strict=True)]


def load_together(functions: Sequence[SafetyFunction], rates: Sequence[Array], dtype: type = np.float64) -> Load:
    first, line = functions[0], functions[0]._timeline
    by_group, count = dict(zip(first._design, rates, strict=True)), len(rates[0])
    whole: Array = np.array([first._events[at].whole_rate(first._elements, by_group) for at in line.examples], dtype)
    amounts: Array = np.array([function._amounts for function in functions], dtype)[:, line.examples]
    shares, mrts, downtimes = amounts.T[..., None]
    table: Array = np.empty((len(whole), 2, len(functions), count // len(functions)), dtype)
    table[:, 0] = own = shares * whole.reshape(table[:, 0].shape)
    table[:, 1] = downtimes + mrts * own
    return Load(table.reshape(len(whole), 2, count), first._gates, count)


def exact_figure(function: SafetyFunction, measure: Measure, rates: Rates | None) -> float:
    """The exact method's figure, whichever method the function has."""
    return function._exact(measure, rates)


def worked_terms(function: SafetyFunction, measure: Measure, rates: Rates | None) -> list[tuple[str, list[Term]]]:
    """The hand calculation, block by block. For the exact method it is the IEC 61508 one, as a check."""
    method = function._method
    if method == "exact":
        constant = any(e.mrt or e.lambda_dd * e.mttr for e in function._elements.values())
        method = "iec61508" if constant and function._ccf_model != "shock" else "simplified"
    given = function._rates(rates)
    return [
        (
            notation(block.structure),
            formulas.terms(block, block.channel(given, {}), method, function._ccf_model, measure),
        )
        for block in blocks(function._structure, function._elements, method)
    ]


def figures_for_draws(function: SafetyFunction, measure: Measure, typical: Rates, draws: Rates) -> Array:
    """The figure for each posterior draw.

    A long test cycle is thinned and then scaled to be exact at the `typical` rates, so that an
    awkward cycle costs no more for each draw than a plain one.
    """
    if function._method != "exact":
        return np.asarray(function._figure(measure, draws))
    line, scale = function._timeline, 1.0
    if len(line.lengths) > _STRETCHES_FOR_DRAWS:
        whole, load = line, function._single(typical)
        line = whole.thinned(_STRETCHES_FOR_DRAWS, load)
        scale = whole.average(measure, load) / (line.average(measure, load) or 1.0)
    figures = scale * line.average(
        measure, load_together([function], [draws[name] for name in function._design], np.float32)
    )
    return np.asarray(np.minimum(figures, 1.0) if measure == "pfd" else figures)
