"""A SIF as the hand formulas see it: a series of votes, each of identical channels."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from followup.plant.element import Element
from followup.plant.errors import FollowupError
from followup.plant.structure import ContinuousGate, Series, Structure, Vote, notation, places, series_parts
from followup.reliability.bdd import Value


def effective_interval(element: Element) -> float:
    """The test interval that stands for partial tests, proof tests and overhauls together."""
    return sum(share_intervals(element))


def share_intervals(element: Element) -> tuple[float, float]:
    """share · interval for what partial tests reveal, and the same for the rest."""
    partial, proof, hidden = element.shares
    between_partials = min(element.partial_test_interval or 0.0, element.test_interval)
    return partial * between_partials, proof * element.test_interval + hidden * (element.overhaul_interval or 0.0)


@dataclass(frozen=True)
class Channel:
    """The tags of one channel as one element: rates add up, and the rest is weighted by rate."""

    du: Value
    dd: Value
    safe: float
    beta: Value
    beta_d: Value
    tau: Value
    tau_partial: Value
    tau_common: Value
    mrt: Value
    mttr: Value
    testing: float


@dataclass(frozen=True)
class Block:
    """One tag, or a redundant vote. `offsets` are the channels' test offsets."""

    structure: Structure
    k: int
    n: int
    elements: tuple[Element, ...]
    offsets: tuple[tuple[float, ...], ...]

    @property
    def staggered(self) -> bool:
        return len(set(self.offsets)) > 1

    @property
    def diagnostic(self) -> bool:
        return isinstance(self.structure, Vote) and self.structure.diagnostic

    def channel(self, rates: Mapping[str, Value], betas: Mapping[str, Value]) -> Channel:
        stated = self.structure.beta if isinstance(self.structure, Vote) else None
        elements = self.elements
        du = [rates[element.group] for element in elements]
        dd = [element.lambda_dd for element in elements]
        beta = [betas.get(element.group, element.beta) if stated is None else stated for element in elements]
        beta_d = [b if element.beta_d is None else element.beta_d for element, b in zip(elements, beta, strict=True)]
        common = [b * rate for b, rate in zip(beta, du, strict=True)]
        own = [rate - shared for rate, shared in zip(du, common, strict=True)]

        def each(value: Callable[[Element], float]) -> list[float]:
            return [value(element) for element in elements]

        return Channel(
            du=sum(du),
            dd=sum(dd),
            safe=sum(element.lambda_s for element in elements),
            beta=_weighted(beta, du),
            beta_d=_weighted(beta_d, dd),
            tau=_weighted(each(effective_interval), own),
            tau_partial=_weighted(each(lambda element: share_intervals(element)[0]), own),
            tau_common=_weighted(each(effective_interval), common),
            mrt=_weighted(each(lambda element: element.mrt), du),
            mttr=_weighted(each(lambda element: element.mttr), dd),
            testing=sum(element.test_duration / element.test_interval for element in elements),
        )


def _weighted(values: Sequence[Value], weights: Sequence[Value]) -> Value:
    if len(values) == 1:
        return values[0]
    # The floor makes this a plain mean where every weight is zero.
    floored = [weight + 1e-300 for weight in weights]
    return sum(value * weight for value, weight in zip(values, floored, strict=True)) / sum(floored)


def blocks(structure: Structure, elements: Mapping[str, Element], method: str) -> list[Block]:
    def refuse(what: str) -> FollowupError:
        return FollowupError(f"The {method} formulas cannot express {what}. Use the method exact.")

    def split(node: Structure) -> Iterator[Block]:
        if isinstance(node, str):
            yield Block(node, 1, 1, (elements[node],), ())
        elif isinstance(node, ContinuousGate):
            raise refuse("a continuous gate")
        elif isinstance(node, Series) or node.k == len(node.parts):
            for part in node.parts:
                yield from split(part)
        elif not all(isinstance(piece, str) for part in node.parts for piece in series_parts(part)):
            raise refuse(f"the nested votes of {notation(node)}")
        else:
            channels = [
                sorted((elements[tag] for tag in places(part)), key=lambda e: (e.group, e.test_interval))
                for part in node.parts
            ]
            if len({tuple(map(_data, channel)) for channel in channels}) > 1:
                raise refuse(f"the unlike channels of {notation(node)}")
            offsets = tuple(tuple(e.test_offset % e.test_interval for e in channel) for channel in channels)
            yield Block(node, node.k, len(channels), tuple(channels[0]), offsets)

    if len(set(places(structure))) < len(places(structure)):
        raise refuse("a tag that stands in several places")
    return list(split(structure))


def _data(element: Element) -> tuple[str, float]:
    return element.group, element.test_interval
