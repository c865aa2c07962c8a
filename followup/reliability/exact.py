"""The `exact` method: evaluate the whole structure at each moment, then average over time."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from math import prod, sqrt

import numpy as np

from followup.plant.element import Element, Measure
from followup.plant.errors import FollowupError
from followup.plant.structure import Series, Structure, Vote
from followup.reliability.ages import Array, Segments
from followup.reliability.bands import band_edge
from followup.reliability.bdd import Value
from followup.reliability.events import Event
from followup.reliability.fault_tree import FaultTree

# Values per array in one pass. Arrays of this size stay in the processor's cache and out of mmap.
_BATCH = 12_000
_MAX_NODES = 400
_PADE_UP_TO = 0.25
_MAX_CUT_WORK = 200_000_000


@lru_cache(maxsize=64)
def gauss_legendre(nodes: int) -> tuple[Array, Array]:
    """Nodes and weights on 0 to 1."""
    x, w = np.polynomial.legendre.leggauss(nodes)
    return (x + 1) / 2, w / 2


@lru_cache(maxsize=128)
def _nodes(lengths: bytes, weights: bytes, count: int) -> tuple[Value, Array, Array]:
    """Each node's stretch, time within it, and weight. The arrays come as bytes, as most SIFs share a few cycles."""
    (x, w), spans, shares = gauss_legendre(count), np.frombuffer(lengths), np.frombuffer(weights)
    return np.arange(len(spans)).repeat(count), (spans[:, None] * x).ravel(), (shares[:, None] * w).ravel()


def node_count(order: int, bend: float) -> int:
    """Enough for the leading polynomial, and more as the exponentials bend: `bend` is the hazard of a stretch."""
    return min(order // 2 + 2 + int(2.5 * sqrt(bend) + 0.6), _MAX_NODES)


def cut_order(structure: Structure) -> int:
    """No minimal cut set has more tags than this, so PFD(t) starts as a polynomial of this degree."""
    if isinstance(structure, str):
        return 1
    orders = sorted((cut_order(part) for part in structure.parts), reverse=True)
    if isinstance(structure, Series):
        return orders[0]
    return sum(orders[: len(orders) - structure.k + 1] if isinstance(structure, Vote) else orders)


@dataclass(frozen=True)
class Load:
    """What each class of events brings: its DU rate and its downtime, repairs included; and the gates' weights.

    `amounts` has those two rows for each class, with a column for each case. `cases` is None for a single one.
    A `rough` one is calculated to five digits, which is enough for a posterior draw and three times as fast.
    """

    amounts: Array
    weights: Sequence[Value]
    cases: int | None

    @property
    def rates(self) -> Array:
        return self.amounts[:, 0]

    @property
    def rough(self) -> bool:
        return self.amounts.dtype == np.float32

    @classmethod
    def of(cls, rates: Sequence[Value], downtimes: Sequence[Value], weights: Sequence[Value]) -> "Load":
        """Each value is a float or, for many cases at once, an array of one dimension."""
        sizes = [value.size for value in (*rates, *downtimes, *weights) if isinstance(value, np.ndarray)]
        table = np.empty((len(rates), 2, max(sizes, default=1)))
        for row, (rate, downtime) in zip(table, zip(rates, downtimes, strict=True), strict=True):
            row[0], row[1] = rate, downtime
        return cls(table, weights, max(sizes, default=None))

    def part(self, cases: slice) -> "Load":
        weights = [weight[cases] if isinstance(weight, np.ndarray) else weight for weight in self.weights]
        return Load(self.amounts[:, :, cases], weights, self.cases)


@dataclass(frozen=True)
class Timeline:
    """A fault tree laid over stretches of time.

    Events that behave alike form one class, whose probability is computed once: `classes[i]` is
    event i's class, `examples[c]` the first event of a class, and `ages[c]` its age at the start of each stretch.
    `paces[c]`, where tests are late, is how fast its age grows.
    """

    tree: FaultTree
    order: int
    starts: Array
    lengths: Array
    weights: Array
    classes: list[int]
    examples: Sequence[int]
    ages: Array
    paces: Array | None = None

    def average(self, measure: Measure, load: Load) -> Value:
        """PFDavg, or PFH per hour."""
        segment, elapsed, weight = self._quadrature(load)
        at = self._pfd if measure == "pfd" else self._pfh
        if (cases := load.cases) is None:
            return float(weight @ at(load, segment, elapsed)[:, 0])
        if cases * len(weight) <= (batch := _BATCH * (1 + load.rough)):
            return weight @ at(load, segment, elapsed)
        width = min(cases, max(batch // len(weight), 256))
        height = max(batch // max(width, 1), 1)
        total = np.zeros(cases)
        for first in range(0, cases, max(width, 1)):
            columns = slice(first, first + width)
            part = load.part(columns)
            for top in range(0, len(weight), height):
                rows = slice(top, top + height)
                total[columns] += weight[rows] @ at(part, segment[rows], elapsed[rows])
        return total

    def pfd_at(self, load: Load, times: Array) -> Array:
        """PFD(t), just after any test that falls at t."""
        segment = np.searchsorted(self.starts, times, side="right") - 1
        return np.asarray(self._pfd(load, segment, times - self.starts[segment])[:, 0])

    def peak(self, load: Load) -> float:
        """PFD(t) only rises between tests, so its peak is at the end of a stretch."""
        return float(self._pfd(load, np.arange(len(self.lengths)), self.lengths).max())

    def time_in_bands(self, load: Load) -> dict[int, float]:
        """The share of time for which PFD(t) lies in each SIL band, from 0 (no SIL) to 4."""
        segments = np.arange(len(self.lengths))
        below = [1.0]
        for level in (1, 2, 3, 4):
            edge = band_edge(level)
            low = np.where(self._pfd(load, segments, self.lengths)[:, 0] < edge, self.lengths, 0.0)
            crossing = np.flatnonzero((low == 0) & (self._pfd(load, segments, low)[:, 0] < edge))
            step = self.lengths[crossing]
            for _ in range(40 if len(crossing) else 0):
                step = step / 2
                low[crossing] += step * (self._pfd(load, crossing, low[crossing] + step)[:, 0] < edge)
            below.append(float(low.sum() / self.lengths.sum()))
        return {level: below[level] - [*below, 0.0][level + 1] for level in range(5)}

    def shares(self, measure: Measure, load: Load) -> Array:
        """Each event's share of the figure, with a column for each case. The shares add up to one.

        PFH is a sum over events as it stands. PFD is shared by Aumann and Shapley's rule: all
        hazards grow together from zero, and each event is credited with what it adds on the way.
        """
        segment, elapsed, weight = self._quadrature(load)
        hazards = self._hazards(load, segment, elapsed)[..., None]
        if measure == "pfd":
            scale, scale_weight = gauss_legendre(min(self.order // 2 + 2, 12))
            drivers = hazards
        else:
            scale, scale_weight, drivers = np.ones(1), np.ones(1), load.rates[..., None]
        up, down = np.exp(-hazards * scale), -np.expm1(-hazards * scale)
        importance = self.tree.importances([down[c] for c in self.classes], load.weights)
        parts = np.array(
            [weight @ ((drivers[c] * up[c] * importance[i]) @ scale_weight) for i, c in enumerate(self.classes)]
        )
        return np.asarray(parts / np.where((whole := parts.sum(axis=0)) > 0, whole, 1.0))

    def importances(self, load: Load, events: Sequence[int]) -> tuple[Array, Array, Array, Array]:
        """Moments, their weights and PFDavg; and by event, moment and case, how likely it is to be up and decisive."""
        segment, elapsed, weight = self._quadrature(load)
        down = self._down(load, segment, elapsed)
        inputs = [down[c] for c in self.classes]
        importance = self.tree.importances(inputs, load.weights)
        slopes = np.array([(importance[event] * (1 - inputs[event])) for event in events])
        pfd = weight @ np.asarray(self.tree.probability(inputs, load.weights))
        return self.starts[segment] + elapsed, weight, pfd, slopes

    def cut_probabilities(self, load: Load, cuts: Sequence[frozenset[int]]) -> tuple[list[float], float]:
        """Each cut set's average probability, and the average of the upper bound 1 − Π(1 − Q)."""
        segment, elapsed, weight = self._quadrature(load)
        if len(weight) * len(cuts) > _MAX_CUT_WORK:
            raise FollowupError(
                "There are too many cut sets to evaluate over so long a test cycle. Round the intervals."
            )
        down = self._down(load, segment, elapsed)
        inputs = [*(down[c][:, 0] for c in self.classes), *load.weights]
        averages, bound = [], np.zeros(len(weight))
        for cut in cuts:
            probability = prod(inputs[index] for index in cut)
            averages.append(float(weight @ probability))
            bound += (1 - bound) * probability
        return averages, float(weight @ bound)

    def thinned(self, most: int, load: Load) -> "Timeline":
        """At most `most` stretches that stand for all: one from each equal slice of time, ranked by PFD."""
        if len(self.lengths) <= most:
            return self
        ranked = np.argsort(self._pfd(load, np.arange(len(self.lengths)), self.lengths / 2)[:, 0], kind="stable")
        picked = ranked[np.searchsorted(np.cumsum(self.weights[ranked]), (np.arange(most) + 0.5) / most)]
        return replace(
            self,
            starts=self.starts[picked],
            lengths=self.lengths[picked],
            weights=np.full(most, 1 / most),
            ages=self.ages[:, picked],
        )

    def _quadrature(self, load: Load) -> tuple[Value, Array, Array]:
        highest = (load.rates[:, 0] if load.cases is None else load.rates.max(axis=1, initial=0.0)).tolist()
        bend = sum(map(highest.__getitem__, self.classes)) * self.lengths.max()
        bend *= 1 if self.paces is None else self.paces.max()
        count = node_count(self.order - load.rough, bend)
        nodes = _nodes if len(self.lengths) * count <= _BATCH else _nodes.__wrapped__
        return nodes(self.lengths.tobytes(), self.weights.tobytes(), count)

    def _hazards(self, load: Load, segment: Value, elapsed: Array) -> Array:
        """The cumulative hazard, by class, moment and case."""
        grown = elapsed if self.paces is None else self.paces[:, None] * elapsed
        # Age · rate + 1 · downtime, as one product of matrices.
        times = np.ones((len(self.ages), len(elapsed), 2), dtype=load.amounts.dtype)
        times[:, :, 0] = self.ages[:, segment] + grown
        return times @ load.amounts

    def _down(self, load: Load, segment: Value, elapsed: Array) -> list[Array]:
        hazards = self._hazards(load, segment, elapsed)
        if load.rough and hazards.max() < _PADE_UP_TO:
            # Padé's form of 1 − exp(−h), in place: h/(1 + h/2 + h²/12).
            below = hazards * (1 / 12)
            below += 0.5
            below *= hazards
            below += 1
            return list(np.divide(hazards, below, out=below))
        if load.rough:
            # The same as 1 − exp(−h), by a function that NumPy vectorises on every processor.
            half = np.tanh(np.multiply(hazards, 0.5, out=hazards), out=hazards)
            return list(np.divide(half, 0.5 + 0.5 * half, out=half))
        return list(np.negative(np.expm1(np.negative(hazards, out=hazards), out=hazards), out=hazards))

    def _pfd(self, load: Load, segment: Value, elapsed: Array) -> Array:
        down = self._down(load, segment, elapsed)
        return np.asarray(self.tree.probability([down[c] for c in self.classes], load.weights))

    def _pfh(self, load: Load, segment: Value, elapsed: Array) -> Array:
        down = self._down(load, segment, elapsed)
        importance = self.tree.importances([down[c] for c in self.classes], load.weights)
        deciding: list[Value] = [0.0] * len(down)
        for event, c in enumerate(self.classes):
            deciding[c] = deciding[c] + importance[event]
        return np.asarray(
            sum(rate * (1 - q) * share for rate, q, share in zip(load.rates, down, deciding, strict=True))
        )


def lay_out(
    tree: FaultTree,
    order: int,
    events: Sequence[Event],
    elements: Mapping[str, Element],
    segments: Segments,
) -> Timeline:
    known: dict[object, int] = {}
    classes: list[int] = []
    examples: list[int] = []
    ages = []
    for number, event in enumerate(events):
        clocks = frozenset([id(segments.ages[tag]) for tag in event.tags])
        key = (nature(event), clocks)
        if key not in known:
            known[key] = len(examples)
            examples.append(number)
            ages.append(segments.event_age(event, elements))
        classes.append(known[key])
    weights = segments.lengths / segments.lengths.sum()
    paces = np.array([segments.event_pace(events[at], elements) for at in examples]) if segments.paces else None
    return Timeline(tree, order, segments.starts, segments.lengths, weights, classes, examples, np.array(ages), paces)


def nature(event: Event) -> Hashable:
    """The same for events that behave alike if they are tested alike."""
    return event.kind, event.group, event.vote, _hashable(event.share), _hashable(event.downtime)


def _hashable(amount: Value) -> object:
    return amount.tobytes() if isinstance(amount, np.ndarray) else amount
