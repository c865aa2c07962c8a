"""The highest SIL that a structure's fault tolerance allows."""

from bisect import bisect_right
from collections.abc import Mapping
from functools import lru_cache

from followup.plant.element import Element
from followup.plant.structure import ContinuousGate, Series, Structure, Vote, places, series_parts, tags_in
from followup.reliability.fault_tree import fault_tree

_SFF_STEPS = (0.60, 0.90, 0.99)
# Route 1H with no fault tolerance, by SFF step.
_ELEMENT_SIL = {"A": (1, 2, 3, 3), "B": (0, 1, 2, 3)}
# The standard's tables end at a fault tolerance of two.
_MOST_CREDIT = 2


@lru_cache(maxsize=4096)
def fault_tolerance(structure: Structure) -> int:
    """How many tags may fail, whichever they are, with the function still working."""
    tags = places(structure)
    if len(set(tags)) == len(tags):
        return _fewest_failures(structure) - 1
    tags = tags_in(structure)
    tree = fault_tree(structure, [[tag] for tag in tags])
    weights = {level: tree.weights[index - len(tags)] for level, index in enumerate(tree.inputs) if index >= len(tags)}
    return tree.diagram.smallest_cut({level: weight > 0 for level, weight in weights.items()}) - 1


def _fewest_failures(structure: Structure) -> int:
    if isinstance(structure, str):
        return 1
    fewest = [_fewest_failures(part) for part in structure.parts]
    if isinstance(structure, ContinuousGate):
        return min([sum(fewest), *(count for count, weight in zip(fewest, structure.weights, strict=True) if weight)])
    return sum(sorted(fewest)[: len(fewest) - structure.k + 1 if isinstance(structure, Vote) else 1])


def required_fault_tolerance(sil: int, high_demand: bool) -> int:
    """The minimum of IEC 61511, which route 2H shares."""
    return {1: 0, 2: int(high_demand), 3: 1, 4: 2}[sil]


def sil_by_fault_tolerance(structure: Structure, high_demand: bool) -> int:
    tolerated = fault_tolerance(structure)
    return max(sil for sil in (1, 2, 3, 4) if required_fault_tolerance(sil, high_demand) <= tolerated)


def safe_failure_fraction(element: Element) -> float:
    """The stated SFF, or else the one that the element's rates give."""
    if element.sff is not None:
        return element.sff
    harmless = element.lambda_s + element.lambda_dd
    return harmless / (harmless + element.lambda_du) if harmless else 0.0


def _element_sil(element: Element) -> int:
    return _ELEMENT_SIL[element.device_type][bisect_right(_SFF_STEPS, round(safe_failure_fraction(element), 9))]


def sil_by_route_1h(structure: Structure, elements: Mapping[str, Element]) -> int:
    """IEC 61508's merging rules: a series takes its lowest SIL, a vote its highest plus its fault tolerance."""
    limits = [_merged(structure, elements)]
    for part in series_parts(structure):
        tags = tags_in(part)
        if len(tags) < len(places(part)):
            # Channels that share a tag are not independent, so each cut set is judged as a vote of its own.
            for cut in fault_tree(part, [[tag] for tag in tags]).cut_sets():
                failed = [_element_sil(elements[tags[index]]) for index in cut if index < len(tags)]
                limits.append(max(failed) + min(len(failed) - 1, _MOST_CREDIT))
    return min(4, *limits)


def _merged(structure: Structure, elements: Mapping[str, Element]) -> int:
    if isinstance(structure, str):
        return _element_sil(elements[structure])
    parts = [_merged(part, elements) for part in structure.parts]
    if isinstance(structure, Series):
        return min(parts)
    if isinstance(structure, Vote):
        tolerated = len(parts) - structure.k
        return max(parts) + min(tolerated, _MOST_CREDIT) if tolerated else min(parts)
    enough = [sil for sil, weight in zip(parts, structure.weights, strict=True) if weight]
    return min([max(parts) + min(len(parts) - 1, _MOST_CREDIT), *enough])
