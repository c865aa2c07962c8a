"""Markov models with or without proof tests. Rates are per hour."""

from collections.abc import Collection, Hashable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from math import isfinite

import numpy as np
import scipy

from followup.plant.errors import FollowupError
from followup.reliability.ages import Array

MAX_STATES = 500


@dataclass(frozen=True)
class MarkovModel:
    """States joined by constant rates. The model starts in the first state that `transitions` names.

    With a `test_interval`, each proof test moves the states in `after_test` at once, and the
    figures are averages over an interval once the pattern has settled. Without one they are the
    steady state's.
    """

    transitions: Mapping[tuple[Hashable, Hashable], float]
    failed: Collection[Hashable] = ()
    tripped: Collection[Hashable] = ()
    test_interval: float | None = None
    after_test: Mapping[Hashable, Hashable] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not self.transitions:
            raise FollowupError("The Markov model has no transitions.")
        if len(self._index) > MAX_STATES:
            raise FollowupError(f"The Markov model has {len(self._index)} states; the limit is {MAX_STATES}.")
        for (source, target), rate in self.transitions.items():
            if source == target or not (isfinite(rate) and rate >= 0):
                raise FollowupError(
                    f"The transition from '{source}' to '{target}' needs two states and a rate from zero up."
                )
        for state in (*self.failed, *self.tripped, *self.after_test, *self.after_test.values()):
            if state not in self._index:
                raise FollowupError(f"No transition enters or leaves the state '{state}'. Check its spelling.")
        if (self.after_test or self.test_interval is not None) and not 0 < (self.test_interval or 0) < np.inf:
            raise FollowupError("A model with proof tests needs a test_interval above zero.")

    def probabilities(self) -> dict[Hashable, float]:
        """The long-run share of time in each state.

        With the generator A, it is the P of P·A = 0. With tests every τ hours it is (1/τ)·∫ P₀·exp(A·t) dt,
        where P₀ is the settled state just after a test. See Rausand and Lundteigen's solutions (2017), chapter 8.
        """
        return dict(zip(self._index, self._average.tolist(), strict=True))

    def pfd(self) -> float:
        """The share of time in the failed states.

        PFD = Σ Pᵢ over those states, with P from `probabilities`.
        """
        return float(self._average @ self._among(self.failed))

    def pfh(self) -> float:
        """How often the model enters a failed state, per hour.

        It is the `frequency` of those states.
        """
        return self.frequency(self.failed)

    def spurious_trip_rate(self) -> float:
        """How often the model enters a tripped state, per hour.

        It is the `frequency` of those states.
        """
        return self.frequency(self.tripped)

    def frequency(self, states: Collection[Hashable]) -> float:
        """How often the model enters `states` from outside them, per hour.

        It is Σ Pᵢ·Aᵢⱼ over i outside and j inside, with P and A as in `probabilities`.
        """
        inside = self._among(states)
        return float((self._average * (1 - inside)) @ self._generator @ inside)

    def pfd_at(self, time: float) -> float:
        """The probability of a failed state `time` hours after the start.

        P(t) = P(0)·exp(A·t), with each test's moves made when it falls.
        """
        if not 0 <= time < np.inf:
            raise FollowupError("The time must be from zero up.")
        state = np.eye(len(self._index))[0]
        if self.test_interval:
            tests, time = divmod(time, self.test_interval)
            state = state @ np.linalg.matrix_power(
                scipy.linalg.expm(self._generator * self.test_interval) @ self._test, int(tests)
            )
        return float(np.clip(state @ scipy.linalg.expm(self._generator * time) @ self._among(self.failed), 0, 1))

    @cached_property
    def _index(self) -> dict[Hashable, int]:
        states = dict.fromkeys(state for pair in self.transitions for state in pair)
        return {state: index for index, state in enumerate(states)}

    def _among(self, states: Collection[Hashable]) -> Array:
        return np.array([float(state in states) for state in self._index])

    @cached_property
    def _generator(self) -> Array:
        rates = np.zeros((len(self._index),) * 2)
        for (source, target), rate in self.transitions.items():
            rates[self._index[source], self._index[target]] = rate
        return rates - np.diag(rates.sum(axis=1))

    @cached_property
    def _test(self) -> Array:
        return np.eye(len(self._index))[[self._index[self.after_test.get(state, state)] for state in self._index]]

    @cached_property
    def _average(self) -> Array:
        size = len(self._index)
        links = (self._generator > 0) | (self._test > 0)
        returning = set(scipy.sparse.csgraph.breadth_first_order(links.T, 0, return_predecessors=False))
        for index in scipy.sparse.csgraph.breadth_first_order(links, 0, return_predecessors=False):
            if index not in returning:
                raise FollowupError(
                    f"The model never returns from '{list(self._index)[index]}' to its first state. "
                    "Give that state a repair or a proof test."
                )
        if not self.test_interval:
            return _stationary(self._generator)
        # One exponential gives both the step over an interval and its integral (Van Loan, 1978).
        both = scipy.linalg.expm(
            np.block([[self._generator * self.test_interval, np.eye(size)], [np.zeros((size, 2 * size))]])
        )
        step, mean = np.maximum(both[:size, :size], 0), np.maximum(both[:size, size:], 0)
        return np.asarray(_stationary(step @ self._test) @ mean)


def _stationary(flows: Array) -> Array:
    """Grassmann, Taksar and Heyman's elimination, which never subtracts and so keeps tiny probabilities."""
    # Only the states that, once entered, are never left as a set have a share in the long run.
    _, part = scipy.sparse.csgraph.connected_components(flows > 0, connection="strong")
    reached = scipy.sparse.csgraph.breadth_first_order(flows > 0, 0, return_predecessors=False)
    lasting = next(label for label in part[reached] if not (flows[np.ix_(part == label, part != label)] > 0).any())
    order = np.flatnonzero(part == lasting)
    rates = flows[np.ix_(order, order)]
    for last in range(len(order) - 1, 0, -1):
        rates[:last, last] /= rates[last, :last].sum()
        rates[:last, :last] += np.outer(rates[:last, last], rates[last, :last])
    weights = np.zeros(len(order))
    weights[0] = 1.0
    for state in range(1, len(order)):
        weights[state] = weights[:state] @ rates[:state, state]
    shares = np.zeros(len(flows))
    shares[order] = weights / weights.sum()
    return shares
