"""A structure and its events as a fault tree, solved by a decision diagram."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import count

from followup.plant.errors import FollowupError
from followup.plant.structure import ContinuousGate, Structure, Vote, numbered, tags_in, walk
from followup.reliability.bdd import TOO_ENTANGLED, Builder, Diagram, Value

MAX_CUT_SETS = 20_000


@dataclass(frozen=True)
class FaultTree:
    """The diagram's inputs are the events and, for each input of a continuous gate, its weight.

    `inputs[i]` says which of those, events first, stands at level i of the diagram.
    """

    diagram: Diagram
    inputs: tuple[int, ...]
    weights: tuple[float, ...]

    def _levels(self, occurred: Sequence[Value], weights: Sequence[Value] | None) -> list[Value]:
        values = [*occurred, *(self.weights if weights is None else weights)]
        return [values[index] for index in self.inputs]

    def probability(self, occurred: Sequence[Value], weights: Sequence[Value] | None = None) -> Value:
        return self.diagram.probability(self._levels(occurred, weights))

    def importances(self, occurred: Sequence[Value], weights: Sequence[Value] | None = None) -> list[Value]:
        by_input = dict(zip(self.inputs, self.diagram.importances(self._levels(occurred, weights)), strict=True))
        return [by_input[event] for event in range(len(occurred))]

    def cut_sets(self) -> list[frozenset[int]]:
        """Minimal cut sets, as numbers of inputs. One with a weight of zero cannot occur."""
        first_weight = len(self.inputs) - len(self.weights)
        never = {first_weight + index for index, weight in enumerate(self.weights) if weight == 0}
        cuts = (frozenset(self.inputs[level] for level in cut) for cut in self.diagram.cut_sets(MAX_CUT_SETS))
        return [cut for cut in cuts if not cut & never]


def gate_weights(structure: Structure) -> tuple[float, ...]:
    return tuple(weight for node in walk(structure) if isinstance(node, ContinuousGate) for weight in node.weights)


def fault_tree(structure: Structure, struck: Sequence[Sequence[str]]) -> FaultTree:
    """The tree in which event i takes down the tags `struck[i]`."""
    # Most SIFs of a plant have one of a few shapes; numbering the tags lets them share a diagram.
    number = {tag: str(index) for index, tag in enumerate(tags_in(structure))}
    return _solve(numbered(structure), tuple(tuple(number[tag] for tag in tags) for tags in struck))


@lru_cache(maxsize=4096)
def _solve(structure: Structure, struck: tuple[tuple[str, ...], ...]) -> FaultTree:
    gated = [part for node in walk(structure) if isinstance(node, ContinuousGate) for part in node.parts]
    first_tags = [min(map(int, tags)) for tags in (*struck, *map(tags_in, gated))]
    inputs = sorted(range(len(first_tags)), key=first_tags.__getitem__)
    level = {index: place for place, index in enumerate(inputs)}
    builder = Builder()
    causes = defaultdict(list)
    for event, tags in enumerate(struck):
        for tag in tags:
            causes[tag].append(builder.event(level[event]))
    down: Mapping[str, int] = {tag: builder.at_least(1, nodes) for tag, nodes in causes.items()}
    weight_inputs = count(len(struck))

    def failed(node: Structure) -> int:
        if isinstance(node, str):
            return down[node]
        if isinstance(node, ContinuousGate):
            weights = [builder.event(level[next(weight_inputs)]) for _ in node.parts]
            parts = [failed(part) for part in node.parts]
            enough = [builder.at_least(2, pair) for pair in zip(parts, weights, strict=True)]
            return builder.at_least(1, [*enough, builder.at_least(len(parts), parts)])
        failures = len(node.parts) - node.k + 1 if isinstance(node, Vote) else 1
        return builder.at_least(failures, [failed(part) for part in node.parts])

    try:
        return FaultTree(builder.diagram(failed(structure)), tuple(inputs), gate_weights(structure))
    except RecursionError:
        raise FollowupError(TOO_ENTANGLED) from None
