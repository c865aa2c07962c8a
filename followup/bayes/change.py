"""When a demand rate changed: one step between two steady rates, weighed against no change."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from followup.bayes.rates import Array

# Each steady rate has a broad gamma prior with a mean of one a year.
_SHAPE = _YEARS = 0.5


@dataclass(frozen=True)
class Change:
    """`month` is the median of the first month at the new rate. Rates are the observed ones, per year."""

    probability: float
    month: int
    before: float
    after: float


def _log_evidence(count: Array, years: Array) -> Array:
    prior = _SHAPE * np.log(_YEARS) - special.gammaln(_SHAPE)
    return prior + special.gammaln(_SHAPE + count) - (_SHAPE + count) * np.log(_YEARS + years)


def likeliest_change(counts: Array, exposure: Array, jumps_per_year: float) -> Change | None:
    """For one SIF's demands and years of exposure, month by month."""
    count, years = np.cumsum(counts), np.cumsum(exposure)
    splits = np.flatnonzero((years > 0) & (years < years[-1]))
    if not len(splits):
        return None
    early_count, early_years = count[splits], years[splits]
    late_count, late_years = count[-1] - early_count, years[-1] - early_years
    stepped = _log_evidence(early_count, early_years) + _log_evidence(late_count, late_years)
    # However long the log, a change is never assumed to be likelier than none.
    prior_odds = min(jumps_per_year * years[-1], 1.0)
    up_to = np.logaddexp.accumulate(stepped)
    odds = np.log(prior_odds / len(splits)) + up_to[-1] - _log_evidence(count[-1], years[-1])
    at = int(up_to.searchsorted(up_to[-1] - np.log(2)))
    return Change(
        float(special.expit(odds)),
        int(splits[at]) + 1,
        float(early_count[at] / early_years[at]),
        float(late_count[at] / late_years[at]),
    )
