"""How late each tag's proof tests can be before a PFD reaches a limit. It is no public API."""

from collections.abc import Sequence

import numpy as np

from followup.reliability.ages import Array
from followup.reliability.figures import load_together
from followup.reliability.function import SafetyFunction

MOST_LATE = 10.0
_STEPS = 5


def lateness_limits(
    functions: Sequence[SafetyFunction], rates: Sequence[Array], limits: Array
) -> list[dict[str, float]] | None:
    """For each tag in turn, with the others on time. None where a late tag would age more than its own failures.

    The functions have one likeness, and each group's `rates` have a case for each. The PFD is linear in one event's
    probability, with Birnbaum's importance as its slope, so one pass serves all tags.
    """
    elements, events, line = functions[0]._elements, functions[0]._events, functions[0]._timeline
    if any(each.test_offset or each.test_coverage < 1 for each in elements.values()):
        return None
    if any(event.kind == "across" or (event.kind == "common" and len(set(event.tags)) == 1) for event in events):
        return None
    load = load_together(functions, rates)
    own = {event.tags[0]: place for place, event in enumerate(events) if event.kind == "own"}
    times, weights, pfd, slopes = line.importances(load, list(own.values()))
    hazards = [
        np.outer(times % elements[tag].test_interval, load.rates[line.classes[place]] * elements[tag].shares[1])
        for tag, place in own.items()
    ]
    roots = _roots(slopes * weights[:, None], np.array(hazards), limits - pfd)
    return [dict(zip(own, each, strict=True)) for each in roots.T.tolist()]


def _roots(weights: Array, hazards: Array, room: Array) -> Array:
    """Of Σ weight·(1 − exp(−hazard·(L − 1))) = room, over the moments. It is concave, so Newton's steps stay safe."""
    more = np.zeros((len(weights), 1, len(room)))
    for _ in range(_STEPS):
        up = np.exp(-hazards * more)
        missing = room - (weights * (1 - up)).sum(axis=1, keepdims=True)
        more = np.clip(
            more + missing / ((weights * hazards * up).sum(axis=1, keepdims=True) + 1e-300), 0, MOST_LATE - 1
        )
    return np.asarray(1 + more[:, 0])
