"""A safety function whose tags are not as the register has them. It serves the assessment, and is no public API."""

from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass, replace

import numpy as np

from followup.plant.element import Element
from followup.plant.structure import Structure, Vote, places
from followup.reliability.ages import Array, Segments, scheduled
from followup.reliability.events import Event, alike, amounts_of, basic_events
from followup.reliability.function import SafetyFunction


@dataclass(frozen=True)
class Lateness:
    """The achieved interval over the registered one, for each kind of test."""

    partial: float = 1.0
    proof: float = 1.0
    overhaul: float = 1.0


ON_TIME = Lateness()


@dataclass(frozen=True)
class Departure:
    """How one tag differs. `beta` and `mrt`, in hours, must be the same for a whole group.

    `rate_factor` is its own DU rate over its group's. `phase` replaces its test offset, as a share of its interval.
    """

    rate_factor: float = 1.0
    beta: float = 0.0
    mrt: float = 0.0
    phase: float | None = None
    lateness: Lateness = ON_TIME


NONE = Departure()


def departed(function: SafetyFunction, departures: Mapping[str, Departure]) -> SafetyFunction:
    """The function with these departures by tag, by the exact method.

    A late tag keeps its place in the test cycle, and the age of its hidden failures is multiplied by its lateness L.
    That is exactly an interval of τ·L where the channels of a vote are equally late, and errs high where they are not.
    Real intervals such as 13.4 and 17.9 months would have no common cycle, and could do better by coming later.
    """
    changed = copy(function)
    vars(changed).pop("_laid_out", None)
    changed._method = "exact"
    changed._elements = {tag: _element(element, departures[tag]) for tag, element in function._elements.items()}
    changed._structure = _with_betas(function._structure, function._elements, departures)
    own_layout = function._ccf_model == "shock" or any(
        each.rate_factor != 1 or each.lateness != ON_TIME for each in departures.values()
    )
    if own_layout:
        events = [_scaled(event, departures) for event in _events(changed, function._elements)]
        timeline = changed._lay_out(events, _delayed(changed._elements, departures))
        vars(changed)["_laid_out"] = events, timeline, amounts_of(events)
    return changed


def _element(element: Element, departure: Departure) -> Element:
    if departure.beta <= element.beta and departure.mrt <= element.mrt and departure.phase is None:
        return element
    return replace(
        element,
        beta=max(element.beta, departure.beta),
        beta_d=element.beta_detected,
        mrt=max(element.mrt, departure.mrt),
        test_offset=element.test_offset if departure.phase is None else departure.phase * element.test_interval,
    )


def _with_betas(node: Structure, elements: Mapping[str, Element], departures: Mapping[str, Departure]) -> Structure:
    """A vote's own β, or the claim that unlike channels have none, gives way where all its channels have shown one."""
    if isinstance(node, str):
        return node
    changed = replace(node, parts=tuple(_with_betas(part, elements, departures) for part in node.parts))
    if isinstance(changed, Vote) and changed.k < len(changed.parts):
        seen = min(max(departures[tag].beta for tag in places(part)) for part in changed.parts)
        if seen > (changed.beta or 0) and (changed.beta is not None or not alike(changed, elements)):
            return replace(changed, beta=seen)
    return changed


def _events(function: SafetyFunction, registered: Mapping[str, Element]) -> list[Event]:
    structure, elements = function._structure, function._elements
    events = basic_events(structure, elements, function._ccf_model, {})
    if function._ccf_model != "shock":
        return events
    # The shock model has no β to raise, so the rise comes on top of the shocks.
    return events + [
        replace(event, share=rise, downtime=0.0)
        for event in basic_events(structure, elements, "beta", {})
        if event.kind == "common" and (rise := elements[event.tags[0]].beta - registered[event.tags[0]].beta) > 0
    ]


def _scaled(event: Event, departures: Mapping[str, Departure]) -> Event:
    """What a tag has beyond its group's rate is a cause of its own, and strikes no other."""
    return (
        replace(event, share=event.share + departures[event.tags[0]].rate_factor - 1) if event.kind == "own" else event
    )


def _delayed(elements: Mapping[str, Element], departures: Mapping[str, Departure]) -> Segments:
    segments = scheduled(elements)
    ages, paces = dict(segments.ages), {}
    alike_tags: dict[tuple[int, bytes], Array] = {}
    for tag, element in elements.items():
        mixing = _mixing(element, departures[tag].lateness)
        ages[tag] = alike_tags.setdefault((id(segments.ages[tag]), mixing.tobytes()), mixing @ segments.ages[tag])
        paces[tag] = mixing.sum(axis=1, keepdims=True)
    return replace(segments, ages=ages, paces=paces)


def _mixing(element: Element, late: Lateness) -> Array:
    """From the scheduled ages of the three shares to the real ones.

    Late partial tests leave some of their share to the proof test: as much as gives the achieved interval on average,
    and all of it where they come no oftener than proof tests.
    """
    proof = element.test_interval * late.proof
    partial = min(element.partial_test_interval or proof, element.test_interval)
    on_time = max(proof - partial * late.partial, 0) / (proof - partial) if proof > partial else 1.0
    overhaul = max(late.overhaul, proof / (element.overhaul_interval or proof))
    return np.array([[on_time, (1 - on_time) * late.proof, 0], [0, late.proof, 0], [0, 0, overhaul]])
