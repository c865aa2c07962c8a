"""Binary decision diagrams: the exact probability of any structure, shared events included."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from followup.plant.errors import FollowupError

MAX_STEPS = 300_000
TOO_ENTANGLED = (
    "The structure shares too many tags or groups between its votes to be solved exactly. "
    "Split the function, or simplify its votes."
)
NEVER, ALWAYS = 0, 1
_LAST = 1 << 60

# A float or a NumPy array; the diagram only adds and multiplies.
Value = Any


@dataclass(frozen=True)
class Diagram:
    """Node i + 2 is `nodes[i]`: (event, node if it has not occurred, node if it has).

    Children come before parents, and the last node is the top event.
    """

    nodes: tuple[tuple[int, int, int], ...]

    def probabilities(self, occurred: Sequence[Value]) -> list[Value]:
        """The probability of each node. Nothing is taken from one, so tiny figures keep their digits."""
        values: list[Value] = [0.0, 1.0]
        for event, low, high in self.nodes:
            if low == NEVER:
                values.append(occurred[event] if high == ALWAYS else occurred[event] * values[high])
            else:
                value = (values[high] - values[low]) * occurred[event]
                value += values[low]
                values.append(value)
        return values

    def probability(self, occurred: Sequence[Value]) -> Value:
        return self.probabilities(occurred)[-1]

    def importances(self, occurred: Sequence[Value]) -> list[Value]:
        """Birnbaum's importance of each event: the probability that it alone decides the top event."""
        values = self.probabilities(occurred)
        reached: list[Value] = [0.0] * (len(values) - 1) + [1.0]
        importance: list[Value] = [0.0] * len(occurred)
        for node in range(len(values) - 1, 1, -1):
            event, low, high = self.nodes[node - 2]
            importance[event] = importance[event] + reached[node] * (values[high] - values[low])
            if low > ALWAYS or high > ALWAYS:
                onward = reached[node] * occurred[event]
                if high > ALWAYS:
                    reached[high] = reached[high] + onward
                if low > ALWAYS:
                    reached[low] = reached[low] + (reached[node] - onward)
        return importance

    def smallest_cut(self, settled: Mapping[int, bool]) -> int:
        """The fewest events that bring the top event about, besides those `settled` one way or the other."""
        fewest = [_LAST, 0]
        for event, low, high in self.nodes:
            if event in settled:
                fewest.append(fewest[high if settled[event] else low])
            else:
                fewest.append(min(fewest[low], fewest[high] + 1))
        return fewest[-1]

    def cut_sets(self, most: int) -> list[frozenset[int]]:
        """The minimal cut sets. Those with an event are those that do not cut without it."""
        sets: list[list[frozenset[int]]] = [[], [frozenset()]]
        for event, low, high in self.nodes:
            sets.append(sets[low] + [cut | {event} for cut in sets[high] if not self._occurs(low, cut)])
            if len(sets[-1]) > most:
                raise FollowupError(f"The structure has more than {most:,} minimal cut sets, too many to list.")
        return sets[-1]

    def _occurs(self, node: int, events: frozenset[int]) -> bool:
        while node > ALWAYS:
            event, low, high = self.nodes[node - 2]
            node = high if event in events else low
        return node == ALWAYS


class Builder:
    """Builds a reduced diagram in which lower-numbered events are asked first."""

    def __init__(self) -> None:
        self._nodes = [(_LAST, NEVER, NEVER), (_LAST, ALWAYS, ALWAYS)]
        self._unique: dict[tuple[int, int, int], int] = {}
        self._chosen: dict[tuple[int, int, int], int] = {}

    def event(self, number: int) -> int:
        return self._node(number, NEVER, ALWAYS)

    def at_least(self, count: int, inputs: Sequence[int]) -> int:
        """The node for 'at least `count` of the inputs occur'."""
        needing = [ALWAYS] + [NEVER] * count
        for seen, node in enumerate(reversed(inputs), start=1):
            still_to_come = len(inputs) - seen
            for needed in range(min(count, seen), max(count - still_to_come, 1) - 1, -1):
                needing[needed] = self._choose(node, needing[needed - 1], needing[needed])
        return needing[count]

    def diagram(self, top: int) -> Diagram:
        used = {top}
        for node in range(top, ALWAYS, -1):
            if node in used:
                used.update(self._nodes[node][1:])
        kept = sorted(used | {NEVER, ALWAYS})
        number = {node: index for index, node in enumerate(kept)}
        nodes = (self._nodes[node] for node in kept[2:])
        return Diagram(tuple((event, number[low], number[high]) for event, low, high in nodes))

    def _node(self, event: int, low: int, high: int) -> int:
        if low == high:
            return low
        key = (event, low, high)
        if key not in self._unique:
            self._unique[key] = len(self._nodes)
            self._nodes.append(key)
        return self._unique[key]

    def _choose(self, condition: int, then: int, otherwise: int) -> int:
        if condition == ALWAYS or then == otherwise:
            return then
        if condition == NEVER:
            return otherwise
        if (then, otherwise) == (ALWAYS, NEVER):
            return condition
        key = (condition, then, otherwise)
        if key not in self._chosen:
            if len(self._chosen) > MAX_STEPS:
                raise FollowupError(TOO_ENTANGLED)
            first = min(self._nodes[node][0] for node in key)
            lows = [self._nodes[node][1] if self._nodes[node][0] == first else node for node in key]
            highs = [self._nodes[node][2] if self._nodes[node][0] == first else node for node in key]
            self._chosen[key] = self._node(first, self._choose(*lows), self._choose(*highs))
        return self._chosen[key]
