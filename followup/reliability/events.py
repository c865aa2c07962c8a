"""The basic events of a SIF: each tag's own failure, and the common causes that tags share."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache, reduce
from itertools import combinations
from math import prod
from typing import Any, Literal

import numpy as np

from followup.plant.element import CcfModel, Element
from followup.plant.errors import FollowupError
from followup.plant.structure import ContinuousGate, Series, Structure, Vote, places, redundant_votes, tags_in, walk
from followup.reliability.bdd import Value

MAX_SHOCKED_TAGS = 6

# The PDS method's C factor, by (K, N).
_PDS_FACTORS = {
    (k, n): factor
    for n, factors in {
        2: (1.0,),
        3: (0.5, 2.0),
        4: (0.3, 1.1, 2.8),
        5: (0.2, 0.8, 1.6, 3.6),
        6: (0.15, 0.6, 1.2, 1.9, 4.5),
    }.items()
    for k, factor in enumerate(factors, start=1)
}


@dataclass(frozen=True)
class Event:
    """Something that takes `tags` down, at `share` times the DU rate of its group.

    An event of kind `across` is common to unlike channels, and has a `vote` instead of a group.
    `downtime` is the constant unavailability from detected failures and from testing.
    """

    kind: Literal["own", "common", "across"]
    tags: tuple[str, ...]
    group: str | None
    share: Value
    mrt: float
    downtime: Value
    vote: Vote | None = None

    def whole_rate(self, elements: Mapping[str, Element], rates: Mapping[str, Value]) -> Value:
        """What it has its share of."""
        if self.vote is None:
            return rates[elements[self.tags[0]].group]
        return _channel_rate(self.vote, {tag: rates[elements[tag].group] for tag in self.tags})


def amounts_of(events: Sequence[Event]) -> np.ndarray:
    """Each one's share, MRT and downtime."""
    return np.array([(event.share, event.mrt, event.downtime) for event in events])


def pds_factor(k: int, n: int) -> float:
    if (k, n) not in _PDS_FACTORS:
        raise FollowupError(
            f"The PDS common-cause factors reach 6 channels, and this vote has {n}. Use the beta model for it."
        )
    return _PDS_FACTORS[k, n]


def _channel_rate(structure: Structure, rates: Mapping[str, Value]) -> Value:
    """A typical channel's rate: summed along a series, the geometric mean across channels."""
    if isinstance(structure, str):
        return rates[structure]
    parts = [_channel_rate(part, rates) for part in structure.parts]
    return sum(parts) if _needed(structure) == len(parts) else prod(part ** (1 / len(parts)) for part in parts)


def _needed(node: Series | Vote | ContinuousGate) -> int:
    """How many of a node's parts must work, as far as common cause is concerned."""
    if isinstance(node, Vote):
        return node.k
    return 1 if isinstance(node, ContinuousGate) and min(node.weights) < 1 else len(node.parts)


def alike(vote: Vote, elements: Mapping[str, Element]) -> bool:
    return _alike(vote, lambda tag: elements[tag].group)


def _alike(vote: Vote, group_of: Callable[[str], Any]) -> bool:
    return len({tuple(sorted(map(group_of, places(part)))) for part in vote.parts}) == 1


@dataclass
class _Exposed:
    """Tags of one group that share a cause, and the votes (K, N, stated β) that make them."""

    tags: set[str]
    votes: list[tuple[int, int, float | None]]


def _exposed(structure: Structure, elements: Mapping[str, Element]) -> list[_Exposed]:
    # Only which tags share a group matters, and a plant has few such patterns.
    numbers: dict[str, int] = {}
    return _exposed_in(
        structure,
        tuple([(tag, numbers.setdefault(elements[tag].group, len(numbers))) for tag in _positions(structure)]),
    )


@lru_cache(maxsize=4096)
def _positions(structure: Structure) -> dict[str, int]:
    return {tag: index for index, tag in enumerate(tags_in(structure))}


@lru_cache(maxsize=4096)
def _exposed_in(structure: Structure, grouping: tuple[tuple[str, int], ...]) -> list[_Exposed]:
    groups = dict(grouping)
    found: list[_Exposed] = []
    for node in walk(structure):
        if isinstance(node, str) or (tolerated := len(node.parts) - _needed(node)) == 0:
            continue
        stated = (
            node.beta if isinstance(node, Vote) and node.beta is not None and _alike(node, groups.__getitem__) else None
        )
        members: dict[int, set[str]] = defaultdict(set)
        channels: Counter[int] = Counter()
        for part in node.parts:
            channels.update({groups[tag] for tag in places(part)})
            for tag in places(part):
                members[groups[tag]].add(tag)
        for group, tags in members.items():
            if channels[group] < 2 or len(tags) < 2:
                continue
            joined = _Exposed(tags, [(max(channels[group] - tolerated, 1), channels[group], stated)])
            for other in [other for other in found if other.tags & tags]:
                found.remove(other)
                joined = _Exposed(joined.tags | other.tags, joined.votes + other.votes)
            found.append(joined)
    return found


def groups_needing_beta(structure: Structure, elements: Mapping[str, Element]) -> set[str]:
    return {
        elements[min(exposed.tags)].group
        for exposed in _exposed(structure, elements)
        if any(stated is None for _, _, stated in exposed.votes)
    }


def shock_share(element: Element) -> tuple[float, float]:
    """The shock rate as a multiple of the DU rate, and the probability that a shock fails a tag."""
    if element.shock_rate is None or element.shock_probability is None or not element.lambda_du:
        raise FollowupError(
            f"The shock model needs lambda_du, shock_rate and shock_probability for group '{element.group}'."
        )
    return element.shock_rate / element.lambda_du, element.shock_probability


def _shocks(tags: tuple[str, ...], element: Element) -> Iterator[Event]:
    """Shocks that fail exactly the same tags are a Poisson process of their own."""
    if len(tags) > MAX_SHOCKED_TAGS:
        raise FollowupError(
            f"The shock model takes at most {MAX_SHOCKED_TAGS} tags of a group in a vote, and "
            f"'{element.group}' has {len(tags)}. Use the beta model for it."
        )
    share, p = shock_share(element)
    for count in range(len(tags), 0, -1):
        for hit in combinations(tags, count):
            chance = p**count * (1 - p) ** (len(tags) - count)
            yield Event("common", hit, element.group, share * chance, element.mrt, 0.0)


def basic_events(
    structure: Structure, elements: Mapping[str, Element], ccf_model: CcfModel, betas: Mapping[str, Value]
) -> list[Event]:
    """Every event, each common cause just before the first tag that it strikes.

    That order keeps the decision diagram small. `betas` replaces the β of some groups.
    """
    position = _positions(structure)
    kept: dict[str, Value] = dict.fromkeys(position, 1.0)
    kept_detected = dict(kept)
    events: list[Event] = []
    for exposed in _exposed(structure, elements):
        tags = tuple(sorted(exposed.tags, key=position.__getitem__))
        element = elements[tags[0]]
        own_beta = betas.get(element.group, element.beta)
        beta = reduce(np.maximum, (own_beta if stated is None else stated for _, _, stated in exposed.votes))
        beta_d = beta if element.beta_d is None else element.beta_d
        factor = max(pds_factor(k, n) for k, n, _ in exposed.votes) if ccf_model == "pds" else 1.0
        if ccf_model == "shock":
            events += _shocks(tags, element)
            beta = 0.0
        downtime = factor * beta_d * element.lambda_dd * element.mttr
        events.append(Event("common", tags, element.group, factor * beta, element.mrt, downtime))
        for tag in tags:
            kept[tag], kept_detected[tag] = 1 - beta, 1 - beta_d
    for node in redundant_votes(structure):
        if node.beta and not alike(node, elements):
            tags = tuple(tags_in(node))
            share = node.beta * (pds_factor(node.k, len(node.parts)) if ccf_model == "pds" else 1.0)
            downtime = _channel_rate(node, {tag: elements[tag].lambda_dd * elements[tag].mttr for tag in tags})
            mrt = max(elements[tag].mrt for tag in tags)
            events.append(Event("across", tags, None, share, mrt, share * downtime, node))
            for tag in tags:
                kept[tag] = kept[tag] * (1 - node.beta)
                kept_detected[tag] = kept_detected[tag] * (1 - node.beta)
    events = [event for event in events if np.count_nonzero(event.share + event.downtime)]
    for tag in position:
        element = elements[tag]
        downtime = kept_detected[tag] * element.lambda_dd * element.mttr + element.test_duration / element.test_interval
        events.append(Event("own", (tag,), element.group, kept[tag], element.mrt, downtime))
    return sorted(events, key=lambda event: (min(map(position.__getitem__, event.tags)), event.kind == "own"))
