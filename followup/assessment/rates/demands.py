"""Each SIF's demands, and whether it is in, or drifting toward, high demand."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from math import ceil

import numpy as np
import pandas as pd

from followup.assessment.evidence.coverage import Coverage
from followup.assessment.evidence.idleness import Idleness
from followup.assessment.evidence.periods import HOUR, united
from followup.bayes.change import likeliest_change
from followup.bayes.demand import DemandFilter, DemandPrior
from followup.bayes.fits import Fit, Request, Sampler
from followup.bayes.rates import Array
from followup.bayes.significance import poisson_at_least
from followup.plant.register import Sif
from followup.plant.settings import Settings
from followup.plant.states import DemandStatus
from followup.plant.units import MONTH, YEAR

_SIFS_TO_LEARN_FROM = 5
_PROBABLE_CHANGE = 0.8
# A rate above design may be old or new, so it is looked for in the last year, the last three, and the whole log.
_WINDOW_MONTHS = (12, 36, 100_000)
# Demands have ceased after at least this many in three years, and are forgotten after five years of quiet.
_BUSY_EPISODES, _BUSY_MONTHS, _FORGOTTEN_YEARS = 5, 36, 5


@dataclass(frozen=True)
class DemandState:
    """Rates are per year. The probabilities are None for a SIF that no log has watched."""

    status: DemandStatus
    rate: float
    demands: int = 0
    episodes: int = 0
    episodes_last_year: int = 0
    demands_last_year: int = 0
    years: float = 0.0
    spurious_trips: int = 0
    lower: float | None = None
    upper: float | None = None
    p_high: float | None = None
    p_high_next_year: float | None = None
    p_above_design: float | None = None
    changed_on: date | None = None
    rate_before: float | None = None
    rate_after: float | None = None
    # How likely as many episodes were at the design rate.
    p_by_design: float = 1.0
    # The years of quiet since a spell of high demand, where that is too long for chance.
    quiet_years: float | None = None


def designed_for_high_demand(sif: Sif, settings: Settings) -> bool:
    return sif.design_demand_rate * YEAR > settings.high_demand_per_year * (1 + 1e-9)


@dataclass(frozen=True)
class Months:
    """Real demands, the episodes that they form, and years of exposure for each SIF.

    The months are counted back from the end of the log.
    """

    sifs: Sequence[Sif]
    ends: pd.DatetimeIndex
    demands: Array
    counts: Array
    exposure: Array

    def filter(self, prior: DemandPrior, settings: Settings) -> DemandFilter:
        design = np.array([sif.design_demand_rate * YEAR for sif in self.sifs])
        line, wander, jumps = settings.high_demand_per_year, settings.demand_diffusion, settings.demand_jumps_per_year
        return DemandFilter(self.counts, self.exposure, design, prior, line, wander, jumps)


def by_month(sifs: Sequence[Sif], trips: pd.DataFrame, coverage: Coverage | None, idleness: Idleness) -> Months:
    if coverage is None:
        return Months(sifs, pd.DatetimeIndex([]), *np.zeros((3, len(sifs), 0)))
    real = trips[trips["counted"]]
    row = real["sif"].map({sif.sif: index for index, sif in enumerate(sifs)})
    real, rows = real[row.notna()], row.dropna().to_numpy(dtype=int)
    # A demand that was entered by hand can lie outside the log.
    hours_ago = np.maximum(((coverage.end - real["time"]) / HOUR).to_numpy(), 0)
    months = max(ceil(hours_ago.max(initial=coverage.span.hours) / MONTH), 1)
    demands, counts = np.zeros((2, len(sifs), months))
    cells = rows, np.maximum(months - 1 - (hours_ago // MONTH).astype(int), 0)
    np.add.at(demands, cells, 1)
    # A run of release 1.0.0 knew no episodes, and counted every demand.
    np.add.at(counts, cells, real["episode"].fillna(True).to_numpy(dtype=float))
    watched = np.array([(coverage.end - max(coverage.start, sif.in_service or coverage.start)) / HOUR for sif in sifs])
    # A demand before the stated start of service shows that the SIF was already at work.
    np.maximum.at(watched, rows, hours_ago)
    ago = MONTH * np.arange(months - 1, -1, -1)
    reach = np.minimum(ago + MONTH, watched[:, None])
    hours, areas = np.maximum(reach - ago, 0), np.array([sif.area for sif in sifs])
    for area in set(areas.tolist()):
        for first, last in united(coverage.gaps, idleness.of_area(area)):
            oldest, newest = (coverage.end - first) / HOUR, (coverage.end - last) / HOUR
            hours[areas == area] -= np.maximum(np.minimum(reach[areas == area], oldest) - np.maximum(ago, newest), 0)
    exposure = np.where(hours > 1e-6, hours / YEAR, 0.0)
    # A log that opens with a demand has no time before it; a day stands in, so that the demand is weighed.
    exposure[(counts > 0) & (exposure == 0)] = 1 / 365
    return Months(sifs, coverage.end - pd.to_timedelta(ago, unit="h"), demands, counts, exposure)


def learn_demand_prior(months: Months, sampler: Sampler, seed: int) -> tuple[Fit, DemandPrior]:
    years = months.exposure.sum(axis=1)
    cases = sorted(
        (int(count), float(f"{sif.design_demand_rate * YEAR * watched:.6g}"), sif.design_demand_rate * YEAR)
        for sif, count, watched in zip(months.sifs, months.counts.sum(axis=1), years, strict=True)
        if watched >= 1
    )
    if len(cases) < _SIFS_TO_LEARN_FROM or not any(count for count, _, _ in cases):
        why = f"It takes {_SIFS_TO_LEARN_FROM} SIFs with a year of demand log, and a demand among them."
        return Fit("demand prior", "too little data", why), DemandPrior()
    counts, expected, design = zip(*cases, strict=True)
    fit = sampler(Request("demand prior", counts, expected, seed, design_per_year=design))
    return fit, demand_prior_from(fit)


def demand_prior_from(fit: Fit) -> DemandPrior:
    if not fit.draws:
        return DemandPrior()
    bias, spread = np.array(fit.draws["bias"]), np.array(fit.draws["spread"])
    # Doubt about the bias widens what is expected of any one SIF.
    return DemandPrior(float(bias.mean()), float(np.sqrt(np.mean(spread**2) + bias.var())))


def demand_states(
    months: Months, trips: pd.DataFrame, prior: DemandPrior, settings: Settings
) -> Mapping[str, DemandState]:
    estimates = months.filter(prior, settings).estimates()
    spurious = trips.loc[~trips["repeat"] & (trips["kind"] == "spurious"), "sif"].value_counts().to_dict()
    states = {}
    for row, sif in enumerate(months.sifs):
        design = sif.design_demand_rate * YEAR
        episodes, years = int(months.counts[row].sum()), float(months.exposure[row].sum())
        if not years:
            states[sif.sif] = DemandState("high" if designed_for_high_demand(sif, settings) else "unobserved", design)
            continue
        p_high, rate = float(estimates.p_high[row]), float(estimates.rate[row])
        change = (
            likeliest_change(months.counts[row], months.exposure[row], settings.demand_jumps_per_year)
            if episodes > 1
            else None
        )
        # One step does not describe a burst that is over.
        lasting = change and change.probability >= _PROBABLE_CHANGE and change.after <= 2 * estimates.upper[row]
        change = change if lasting else None
        # A log often opens with a demand, and one is not more than one a year, however short the log.
        alone = episodes == 1 and years * settings.high_demand_per_year < 1
        high = p_high >= settings.p_high and (not alone or designed_for_high_demand(sif, settings))
        states[sif.sif] = DemandState(
            status="high" if high else "drifting" if p_high >= settings.p_drifting else "low",
            # With no demand at all, only the prior's wide component could lift the rate above the design's.
            rate=rate if episodes or p_high >= settings.p_high else min(rate, design),
            demands=int(months.demands[row].sum()),
            episodes=episodes,
            episodes_last_year=int(months.counts[row, -12:].sum()),
            demands_last_year=int(months.demands[row, -12:].sum()),
            years=years,
            spurious_trips=spurious.get(sif.sif, 0),
            lower=float(estimates.lower[row]),
            upper=float(estimates.upper[row]),
            p_high=p_high,
            p_high_next_year=float(estimates.p_high_next_year[row]),
            p_above_design=float(estimates.p_above_design[row]),
            changed_on=months.ends[change.month - 1].date() if change else None,
            rate_before=change.before if change else None,
            rate_after=change.after if change else None,
            p_by_design=_p_by_design(months.counts[row], months.exposure[row], design) if episodes else 1.0,
            quiet_years=_quiet_years(months.counts[row], months.exposure[row], settings),
        )
    return states


def _p_by_design(counts: Array, exposure: Array, design: float) -> float:
    windows = {min(months, len(counts)) for months in _WINDOW_MONTHS}
    tails = (poisson_at_least(int(counts[-months:].sum()), design * exposure[-months:].sum()) for months in windows)
    return min(len(windows) * min(tails), 1.0)


def _quiet_years(counts: Array, exposure: Array, settings: Settings) -> float | None:
    if counts.sum() < _BUSY_EPISODES:
        return None
    after = np.flatnonzero(counts)[-1] + 1
    before = slice(max(after - _BUSY_MONTHS, 0), after)
    episodes, busy, quiet = counts[before].sum(), exposure[before].sum(), float(exposure[after:].sum())
    was_high = episodes >= _BUSY_EPISODES and episodes > settings.high_demand_per_year * busy
    # At one rate throughout, each episode would have fallen in the busy time with that time's share.
    ceased = (busy / (busy + quiet)) ** episodes < settings.false_alarm_probability
    return quiet if was_high and ceased and quiet < _FORGOTTEN_YEARS else None


def demand_history(months: Months, prior: DemandPrior, settings: Settings) -> pd.DataFrame:
    """Each watched month's demands, and the rate with its 90% band in the light of the whole log."""
    model = months.filter(prior, settings)
    columns = ["sif", "date", "demands", "demand_rate_05", "demand_rate_per_year", "demand_rate_95"]
    tables = []
    for row, sif in enumerate(months.sifs):
        if (watched := months.exposure[row] > 0).any():
            values = (sif.sif, months.ends.normalize(), months.demands[row].astype(int), *model.history(row))
            tables.append(pd.DataFrame(dict(zip(columns, values, strict=True)))[watched])
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=columns)
