"""The spurious trip rate: a KooN vote trips when K of its channels have failed safe."""

from collections import Counter
from collections.abc import Iterator, Mapping

from followup.plant.element import Element
from followup.plant.structure import Structure, Vote


def spurious_trip_rate(structure: Structure, elements: Mapping[str, Element]) -> float:
    """Trips per hour."""
    return _tripping(structure, elements, {})[0]


def _triggers(structure: Structure) -> Iterator[str | Vote]:
    """The tags and votes of which any one trips this structure."""
    if isinstance(structure, str) or (isinstance(structure, Vote) and structure.k > 1):
        yield structure
    else:
        for part in structure.parts:
            yield from _triggers(part)


def _tripping(structure: Structure, elements: Mapping[str, Element], betas: Mapping[str, float]) -> tuple[float, float]:
    """The rate of tripping and the share of time tripped, less what `betas` gives to common cause."""
    rate = tripped = 0.0
    for trigger in dict.fromkeys(_triggers(structure)):
        if isinstance(trigger, str):
            element = elements[trigger]
            own = (1 - betas.get(element.group, 0.0)) * element.lambda_s
            rate, tripped = rate + own, tripped + own * element.mttr
        else:
            vote_rate, vote_tripped = _vote(trigger, elements)
            rate, tripped = rate + vote_rate, tripped + vote_tripped
    return rate, tripped


def _vote(vote: Vote, elements: Mapping[str, Element]) -> tuple[float, float]:
    channels = [[tag for tag in dict.fromkeys(_triggers(part)) if isinstance(tag, str)] for part in vote.parts]
    tags = Counter(tag for channel in channels for tag in channel)
    by_group = [Counter(elements[tag].group for tag in channel) for channel in channels]
    betas = {}
    rate = tripped = 0.0
    for element in {elements[tag].group: elements[tag] for tag in tags}.values():
        counts = sorted((groups[element.group] for groups in by_group), reverse=True)
        if counts[vote.k - 1]:
            betas[element.group] = element.beta if vote.beta is None else vote.beta
            common = betas[element.group] * element.lambda_s * counts[vote.k - 1]
            rate, tripped = rate + common, tripped + common * element.mttr
    for tag in (tag for tag, count in tags.items() if count >= vote.k):
        alone, alone_tripped = _tripping(tag, elements, betas)
        rate, tripped = rate + alone, tripped + alone_tripped
    # Over all choices of j channels: the chance that they are tripped together, and the rate of getting there.
    together, entering = [1.0] + [0.0] * vote.k, [0.0] * (vote.k + 1)
    for part in vote.parts:
        part_rate, part_tripped = _tripping(part, elements, betas)
        for j in range(vote.k, 0, -1):
            entering[j] += entering[j - 1] * part_tripped + together[j - 1] * part_rate
            together[j] += together[j - 1] * part_tripped
    return rate + entering[vote.k], tripped + together[vote.k]
