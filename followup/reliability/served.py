"""The PFD with the tests and outages that really happened. It is no public API."""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

import numpy as np

from followup.plant.element import Element
from followup.reliability.ages import Array, Segments
from followup.reliability.exact import gauss_legendre, node_count
from followup.reliability.figures import in_batches, likeness, load_together
from followup.reliability.function import Rates, SafetyFunction

_AT_ONCE = 100


@dataclass(frozen=True)
class Service:
    """What really happened to a tag, in hours on any one clock.

    `proof_tests` starts with the moment when the tag was last known to work before the period.
    `overhauls` are those on record. With none they are taken to fall as planned, counted from `new`.
    `outages` are the (start, end) of its bypasses and open failures. At each of `trips` it was seen to move, which
    reveals the share `trip_coverage` of its failures.
    """

    proof_tests: Sequence[float]
    partial_tests: Sequence[float] = ()
    outages: Sequence[tuple[float, float]] = ()
    new: float = 0.0
    overhauls: Sequence[float] = ()
    trips: Sequence[float] = ()
    trip_coverage: float = 0.0


class Served(NamedTuple):
    """A function from `start` to `end`, with each tag's service and each group's rate."""

    function: SafetyFunction
    service: Mapping[str, Service]
    start: float
    end: float
    rates: Rates


def pfds_as_served(cases: Sequence[Served]) -> list[tuple[float, float]]:
    """For each, the PFD at its end and the average."""
    found: dict[int, tuple[float, float]] = {}
    for some in in_batches(range(len(cases)), lambda place: likeness(cases[place].function), _AT_ONCE):
        found.update(zip(some, _together([cases[place] for place in some]), strict=True))
    return [found[place] for place in range(len(cases))]


def _together(cases: Sequence[Served]) -> list[tuple[float, float]]:
    """The cases' stretches are laid one after another. Each case ends in one of no length, for its last moment."""
    function, moments = cases[0].function, list(map(_moments, cases))
    line, elements, counts = function._timeline, function._elements, [len(own) for own in moments]
    starts = np.array([moment for own in moments for moment in own])
    lengths = np.array([end for own in moments for end in (*own[1:], own[-1])]) - starts
    segments = Segments(starts, lengths, {tag: _ages(tag, cases, moments, starts) for tag in elements})
    ages = np.array([segments.event_age(event, elements) for event in function._events])
    means = np.array([[case.rates[group] for group in case.function._design] for case in cases]).T
    load = load_together([case.function for case in cases], list(means))
    rates, downtimes = load.amounts[line.classes].swapaxes(0, 1).repeat(counts, axis=2)
    nodes, weights = gauss_legendre(node_count(line.order, (rates.sum(axis=0) * lengths).max()))
    down = -np.expm1(-((ages * rates + downtimes)[..., None] + (rates * lengths)[..., None] * nodes))
    for own, event in zip(down, function._events, strict=True):
        if event.kind == "own":
            own[_out_of_action(event.tags[0], cases, moments)] = 1.0
    pfd, ends = line.tree.probability(list(down)) @ weights, np.cumsum(counts)
    hours = np.add.reduceat(pfd * lengths, np.r_[0, ends[:-1]])
    spans = [case.end - case.start or 1.0 for case in cases]
    return list(zip(pfd[ends - 1].tolist(), np.minimum(hours / spans, 1.0).tolist(), strict=True))


def _moments(case: Served) -> list[float]:
    """Those at which anything happens."""
    moments = [case.start, case.end]
    for tag, element in case.function._elements.items():
        done = case.service[tag]
        moments += [*done.proof_tests, *done.partial_tests, *(edge for outage in done.outages for edge in outage)]
        moments += [*_overhauls(element, done, case.end), *done.trips]
    return sorted({moment for moment in moments if case.start <= moment <= case.end})


def _ages(tag: str, cases: Sequence[Served], moments: Sequence[list[float]], starts: Array) -> Array:
    element, services = cases[0].function._elements[tag], [case.service[tag] for case in cases]

    def since(times: Sequence[Sequence[float]]) -> Array:
        if not any(times):
            return np.full(len(starts), inf)
        return starts - np.array([last for each in zip(times, moments, strict=True) for last in _latest(*each)])

    proof = since([done.proof_tests for done in services])
    proof = np.where(np.isinf(proof), 0.0, proof)
    overhaul = since([_overhauls(element, case.service[tag], case.end) for case in cases])
    # An overhaul that nobody logged earns no credit as a proof test.
    hidden = np.where(np.isinf(overhaul), 0.0, np.maximum(overhaul, proof))
    ages = np.array([np.minimum(since([done.partial_tests for done in services]), proof), proof, hidden])
    if any(done.trips for done in services):
        moved = since([done.trips for done in services])
        left = np.repeat([done.trip_coverage for done in services], [len(own) for own in moments])
        for row, share in enumerate(element.shares[:2]):
            ages[row] -= np.minimum(left, share) / (share or 1) * np.maximum(ages[row] - moved, 0)
            left = np.maximum(left - share, 0)
    return ages


def _out_of_action(tag: str, cases: Sequence[Served], moments: Sequence[list[float]]) -> list[int]:
    """The places of the stretches in which it is known to be down."""
    places, before = list[int](), 0
    for case, own in zip(cases, moments, strict=True):
        for first, last in case.service[tag].outages:
            places += range(before + bisect_left(own, first), before + bisect_left(own, last))
        before += len(own)
    return places


def _overhauls(element: Element, done: Service, end: float) -> list[float]:
    if element.test_coverage == 1 or element.overhaul_interval is None:
        return []
    planned = np.arange(done.new, min(done.overhauls, default=end), element.overhaul_interval)
    return [*planned.tolist(), *done.overhauls]


def _latest(times: Sequence[float], moments: Sequence[float]) -> list[float]:
    ordered = [-inf, *sorted(times)]
    return [ordered[bisect_right(ordered, moment) - 1] for moment in moments]
