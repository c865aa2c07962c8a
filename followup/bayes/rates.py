"""What is believed about a failure rate, and how evidence updates it. Rates are per hour."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from math import log
from typing import Protocol

import numpy as np
from numpy.typing import NDArray
from scipy import special

Array = NDArray[np.float64]

_GRID = 300
_Z_95 = float(special.ndtri(0.95))


def _strata(size: int) -> Array:
    """One probability from each equal slice: far steadier than as many free draws."""
    return (np.arange(size) + 0.5) / size


@lru_cache(maxsize=256)
def _gamma_strata(shape: float, size: int) -> Array:
    """Most groups have one of a few shapes."""
    return special.gammaincinv(shape, _strata(size))


class Belief(Protocol):
    @property
    def mean(self) -> float: ...

    def quantile(self, probability: float) -> float: ...

    def draw(self, size: int) -> Array:
        """Stratified draws, from the lowest to the highest."""


@dataclass(frozen=True)
class Gamma:
    shape: float
    rate: float

    @classmethod
    def from_estimates(cls, mean: float, conservative: float) -> "Gamma":
        """The APOS-style prior: its standard deviation is the conservative estimate less the mean."""
        rate = mean / (conservative - mean) ** 2
        return cls(rate * mean, rate)

    @property
    def mean(self) -> float:
        return self.shape / self.rate

    def quantile(self, probability: float) -> float:
        return float(special.gammaincinv(self.shape, probability) / self.rate)

    def draw(self, size: int) -> Array:
        return _gamma_strata(self.shape, size) / self.rate

    def updated(self, failures: float, hours: float) -> "Gamma":
        return Gamma(self.shape + failures, self.rate + hours)

    def count_probabilities(self, failures: int, hours: float) -> tuple[float, float]:
        """Before the evidence: the probability of at most, and of at least, this many failures."""
        p = self.rate / (self.rate + hours)
        at_least = special.betainc(failures, self.shape, 1 - p) if failures else 1.0
        return float(special.betainc(self.shape, failures + 1, p)), float(at_least)


@dataclass(frozen=True)
class Lognormal:
    """A lognormal prior, times the likelihood of `failures` in `hours`; solved on a grid of ln λ."""

    mu: float
    sigma: float
    failures: float = 0
    hours: float = 0.0

    @classmethod
    def from_error_factor(cls, mean: float, error_factor: float) -> "Lognormal":
        """The error factor is the 95th percentile over the median."""
        sigma = log(error_factor) / _Z_95
        return cls(log(mean) - sigma**2 / 2, sigma)

    def _log_density(self, x: Array) -> Array:
        return -(((x - self.mu) / self.sigma) ** 2) / 2 + self.failures * x - self.hours * np.exp(x)

    @cached_property
    def _grid(self) -> tuple[Array, Array]:
        """Points of ln λ and the probability at each. A first, coarse pass finds where the mass lies."""
        observed = log((self.failures + 1) / self.hours) if self.hours else self.mu
        reach = 9 * self.sigma + self.sigma**2
        x = np.linspace(min(self.mu, observed) - reach, max(self.mu, observed) + reach, 2001)
        density = self._log_density(x)
        inside = np.flatnonzero(density > density.max() - 45)
        x = np.linspace(x[max(inside[0] - 1, 0)], x[min(inside[-1] + 1, len(x) - 1)], 4001)
        return x, special.softmax(self._log_density(x))

    @property
    def mean(self) -> float:
        x, mass = self._grid
        return float(mass @ np.exp(x))

    def _quantiles(self, probabilities: Array) -> Array:
        x, mass = self._grid
        return np.exp(np.interp(probabilities, np.cumsum(mass) - mass / 2, x))

    def quantile(self, probability: float) -> float:
        return float(self._quantiles(np.array(probability)))

    def draw(self, size: int) -> Array:
        return self._quantiles(_strata(size))

    def updated(self, failures: float, hours: float) -> "Lognormal":
        return Lognormal(self.mu, self.sigma, self.failures + failures, self.hours + hours)

    def count_probabilities(self, failures: int, hours: float) -> tuple[float, float]:
        """Before the evidence: the probability of at most, and of at least, this many failures."""
        x, mass = self._grid
        expected = np.exp(x) * hours
        at_least = mass @ special.gammainc(failures, expected) if failures else 1.0
        return float(mass @ special.gammaincc(failures + 1, expected)), float(at_least)


Prior = Gamma | Lognormal


def planning_rate(belief: Belief, quantile: float) -> float:
    """At a low shape the quantile lies far below the mean, so the larger of the two is taken."""
    return max(belief.mean, belief.quantile(quantile))


def log_rate_density(belief: Belief) -> tuple[Array, Array]:
    """Rates, and the density of ln λ at each: the shape that a belief has on a logarithmic axis."""
    probabilities = special.ndtr(np.linspace(-3.3, 3.6, 70))
    logs = np.log(np.maximum([belief.quantile(probability) for probability in probabilities], 1e-300))
    apart = np.diff(logs) > 0
    return np.exp((logs[1:] + logs[:-1]) / 2)[apart], np.diff(probabilities)[apart] / np.diff(logs)[apart]


def influence(factors: Iterable[tuple[float, float]]) -> float:
    """Σ weight · score: what a plant's own conditions multiply a generic rate by."""
    return sum(weight * score for weight, score in factors)


def periodised(prior: Prior, years: Sequence[tuple[int, float]]) -> list[Prior]:
    """The belief after each year of (failures, hours), with old years fading.

    A period closes at the first year end by which its prior expected a failure. The next starts
    from the posterior mean, with the 90% quantile as its conservative estimate.
    """
    beliefs: list[Prior] = []
    failures, hours = 0, 0.0
    for year_failures, year_hours in years:
        # Restarting widens or narrows the belief, so it waits until there is new evidence to weigh.
        if prior.mean * hours >= 1 and (year_failures or year_hours):
            closed = beliefs[-1]
            conservative = closed.quantile(0.9)
            prior = Gamma.from_estimates(closed.mean, conservative) if conservative > closed.mean else closed
            failures, hours = 0, 0.0
        failures, hours = failures + year_failures, hours + year_hours
        beliefs.append(prior.updated(failures, hours))
    return beliefs


def observed_interval(failures: int, hours: float, confidence: float = 0.9) -> tuple[float, float]:
    """The two-sided chi-squared interval of failures over hours."""
    tail = (1 - confidence) / 2
    lower = special.gammaincinv(failures, tail) if failures else 0.0
    return float(lower / hours), float(special.gammaincinv(failures + 1, 1 - tail) / hours)


@dataclass(frozen=True)
class GammaMixture:
    """A group's pooled rate, with one gamma for each draw or grid point of its class. The `weights` add up to 1."""

    shapes: Array
    rates: Array
    weights: Array

    @property
    def mean(self) -> float:
        return float(self.weights @ (self.shapes / self.rates))

    def quantile(self, probability: float) -> float:
        """By Newton's method on the logarithms, which halves the bracket instead where a step would leave it."""
        scaled, logs = self.rates * self.mean, special.gammaln(self.shapes)
        low, high, x = -700.0, 30.0, 0.0
        while True:
            at = scaled * np.exp(x)
            below = max(float(self.weights @ special.gammainc(self.shapes, at)), 1e-300)
            slope = float(self.weights @ np.exp(self.shapes * (np.log(scaled) + x) - at - logs)) / below
            low, high = (x, high) if below < probability else (low, x)
            step = log(probability / below) / max(slope, 1e-300)
            if min(abs(step), high - low) < 1e-10:
                return self.mean * float(np.exp(x))
            x = x + step if low < x + step < high else (low + high) / 2

    def draw(self, size: int) -> Array:
        """By inverting the distribution on a grid, so that the draws move smoothly with the evidence."""
        middle = np.log(self.mean)
        spread = np.sqrt(self.weights @ (self.shapes * (self.shapes + 1) / self.rates**2) / self.mean**2 - 1)
        x = np.linspace(middle - min(7 * spread, 9), middle + np.log1p(5 * spread + 10 * spread**2), _GRID)
        logs = self.shapes * np.log(self.rates) - special.gammaln(self.shapes)
        exponents = np.stack([np.ones(_GRID), x, -np.exp(x)], axis=1) @ np.array([logs, self.shapes, self.rates])
        # Single precision is ample for a density, and several times as fast. Denormal numbers would undo that.
        density = np.exp(np.maximum(exponents, -60), dtype=np.float32) @ self.weights
        below = self.weights @ special.gammainc(self.shapes, self.rates * np.exp(x[0]))
        mass = below + np.r_[0, np.cumsum(density[1:] + density[:-1])] * (x[1] - x[0]) / 2
        return np.exp(np.interp(_strata(size), mass, x))
