"""SIL bands, and comparisons that float noise cannot tip."""

from functools import cache

import numpy as np

from followup.plant.element import Measure
from followup.reliability.bdd import Value

_NOISE = 1e-9


@cache
def band_edge(level: int, measure: Measure = "pfd") -> float:
    """The figure that a SIF of this SIL must stay below."""
    return float(f"1e-{level + (4 if measure == 'pfh' else 0)}")


def meets(figure: Value, limit: Value) -> Value:
    """Whether a figure is below its limit. One that is at the limit, give or take noise, is not."""
    return figure < limit * (1 - _NOISE)


def sil(figure: float, measure: Measure = "pfd") -> int:
    """The SIL that a PFD, or a PFH per hour, achieves: 0 for none, and at most 4.

    By the bands of IEC 61511, SIL n is 10^−(n+1) ≤ PFD < 10^−n, or 10^−(n+5) ≤ PFH < 10^−(n+4).
    """
    return int(sum(meets(figure, band_edge(level, measure)) for level in (1, 2, 3, 4)))


def sil_probabilities(figures: Value, measure: Measure = "pfd") -> dict[int, float]:
    """The share of the figures in each band of `sil`, from 0 (no SIL) to 4.

    P(SIL n) = (figures in band n)/(all figures). They are draws of a PFD, or of a PFH per hour.
    """
    levels = sum(meets(np.asarray(figures), band_edge(level, measure)).astype(int) for level in (1, 2, 3, 4))
    return {level: float(np.mean(levels == level)) for level in range(5)}
