"""The demand rate now: a forward filter, month by month, over a grid of log rates.

A plain gamma update averages over all the years, and so misses a rate that has changed. Here the
rate wanders slowly and sometimes jumps, and the design rate may have been wrong from the start.
Rates in this module are per year, and exposure is in years.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from math import exp, log

import numpy as np
import scipy
from scipy import special

from followup.bayes.rates import Array

# The grid's step in ln(rate), and its reach. The high-demand line falls on an edge between two cells.
_STEP = 0.125
_LOWEST, _HIGHEST = 1e-4, 100.0
_SIFS_AT_ONCE = 512

# The wide component, for a rate that has nothing to do with the design's.
_WIDE_MEDIAN, _WIDE_SPREAD = 0.9, 1.25
WIDE_AT_START = 0.2
_WIDE_AFTER_JUMP = 0.5


@dataclass(frozen=True)
class DemandPrior:
    """How real demand rates differ from design: ln(real / design) is normal with this mean and spread."""

    bias: float = 0.0
    spread: float = 0.7


@dataclass(frozen=True)
class DemandEstimates:
    """One value for each SIF. `rate` is the median, so it is above the line just when p_high is above a half."""

    rate: Array
    lower: Array
    upper: Array
    p_high: Array
    p_high_next_year: Array
    p_above_design: Array


def _normal_cells(edges: Array, centre: Array | float, spread: float) -> Array:
    """A normal's mass in each cell, with its tails in the end cells."""
    below = special.ndtr((edges[1:-1] - np.asarray(centre)[..., None]) / spread)
    return np.diff(below, axis=-1, prepend=0.0, append=1.0)


def wide_component(edges: Array) -> Array:
    return _normal_cells(edges, log(_WIDE_MEDIAN), _WIDE_SPREAD)


@dataclass(frozen=True)
class DemandFilter:
    """`counts` and `exposure` have a row for each SIF and a column for each month; `design` one rate a SIF."""

    counts: Array
    exposure: Array
    design: Array
    prior: DemandPrior = DemandPrior()
    line: float = 1.0
    diffusion: float = 0.2
    jumps_per_year: float = 0.1

    def estimates(self) -> DemandEstimates:
        """The belief at the end of the last month."""
        now = np.empty((len(self.design), len(self._rates)))
        for first in range(0, len(self.design), _SIFS_AT_ONCE):
            rows = slice(first, first + _SIFS_AT_ONCE)
            now[rows] = self._mixture(rows, WIDE_AT_START)
            for belief in self._forward(rows):
                now[rows] = belief
        ahead, landing = now, self._mixture(slice(None), _WIDE_AFTER_JUMP)
        for _ in range(12):
            ahead = self._step(ahead, landing)
        return DemandEstimates(
            rate=self._quantile(now, 0.5),
            lower=self._quantile(now, 0.05),
            upper=self._quantile(now, 0.95),
            p_high=self._above(now, np.full(len(now), self.line)),
            p_high_next_year=self._above(ahead, np.full(len(now), self.line)),
            p_above_design=self._above(now, self.design),
        )

    def p_high_by_month(self) -> Array:
        """What a run at the end of each month would have said; a row for each SIF."""
        line = np.full(len(self.design), self.line)
        return np.stack([self._above(belief, line) for belief in self._forward(slice(None))], axis=1)

    def history(self, sif: int) -> tuple[Array, Array, Array]:
        """One SIF's 5%, 50% and 95% rates in each month, in the light of the whole log."""
        rows = slice(sif, sif + 1)
        beliefs = np.concatenate(list(self._forward(rows)))
        landing = self._mixture(rows, _WIDE_AFTER_JUMP)
        later = np.ones_like(landing)
        for month in range(len(beliefs) - 1, 0, -1):
            if self.exposure[sif, month]:
                later = later * self._likelihood(rows, month)
                later = (1 - self._jump) * later @ self._wander.T + self._jump * (later * landing).sum()
                later /= later.max()
            beliefs[month - 1] *= later[0]
        beliefs /= beliefs.sum(axis=1, keepdims=True)
        return self._quantile(beliefs, 0.05), self._quantile(beliefs, 0.5), self._quantile(beliefs, 0.95)

    @cached_property
    def _edges(self) -> Array:
        busiest = max(12 * self.counts.max(initial=0), self.design.max(initial=0))
        lowest, highest = min(_LOWEST, self.design.min(initial=1) / 10), max(_HIGHEST, 10 * busiest)
        steps = np.arange(np.floor(log(lowest / self.line) / _STEP), np.ceil(log(highest / self.line) / _STEP) + 1)
        return log(self.line) + _STEP * steps

    @cached_property
    def _rates(self) -> Array:
        return np.exp(self._edges[:-1] + _STEP / 2)

    @cached_property
    def _wander(self) -> Array:
        """A month of diffusion, as a random walk between neighbouring cells."""
        size = len(self._rates)
        walk = (np.eye(size, k=1) + np.eye(size, k=-1)) * self.diffusion**2 / (24 * _STEP**2)
        month = scipy.linalg.expm(walk - np.diag(walk.sum(axis=1)))
        # Far tails would turn denormal, which slows the products a hundredfold.
        return np.where(month > 1e-30, month, 0.0)

    @property
    def _jump(self) -> float:
        return 1 - exp(-self.jumps_per_year / 12)

    def _mixture(self, rows: slice, wide: float) -> Array:
        near = _normal_cells(self._edges, np.log(self.design[rows]) + self.prior.bias, self.prior.spread)
        # The floor keeps every rate possible, however far from the design's.
        return (1 - wide) * near + wide * wide_component(self._edges) + 1e-12

    def _step(self, belief: Array, landing: Array) -> Array:
        return belief @ ((1 - self._jump) * self._wander) + self._jump * landing

    def _likelihood(self, rows: slice, month: int) -> Array:
        cases, which = np.unique(self.counts[rows, month] + 1j * self.exposure[rows, month], return_inverse=True)
        logs = np.outer(cases.real, np.log(self._rates)) - np.outer(cases.imag, self._rates)
        return np.exp(np.maximum(logs - logs.max(axis=1, keepdims=True), -200))[which]

    def _forward(self, rows: slice) -> Iterator[Array]:
        belief, landing = self._mixture(rows, WIDE_AT_START), self._mixture(rows, _WIDE_AFTER_JUMP)
        for month in range(self.counts.shape[1]):
            # Silence is not evidence: through a month that nobody watched, the belief stands still.
            unwatched = self.exposure[rows, month] == 0
            moved = self._step(belief, landing) if month else belief.copy()
            moved[unwatched] = belief[unwatched]
            moved *= self._likelihood(rows, month)
            belief = moved / moved.sum(axis=1, keepdims=True)
            yield belief

    def _quantile(self, beliefs: Array, probability: float) -> Array:
        below = np.cumsum(beliefs, axis=1)
        cell, rows = (below < probability).sum(axis=1), np.arange(len(beliefs))
        return np.exp(self._edges[cell + 1] - _STEP * (below[rows, cell] - probability) / beliefs[rows, cell])

    def _above(self, beliefs: Array, rates: Array) -> Array:
        share_above = np.clip((self._edges[1:] - np.log(rates)[:, None]) / _STEP, 0, 1)
        return np.clip((beliefs * share_above).sum(axis=1), 0, 1)
