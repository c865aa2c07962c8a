"""The period that a log covers."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from math import log

import numpy as np
import pandas as pd

from followup.plant.history import TIME, History
from followup.plant.units import MONTH, YEAR

HOUR = pd.Timedelta(hours=1)

# A silence is a gap, and no evidence, if it lasts years in a log too busy for that to be chance.
# Tests come in campaigns, so theirs must outlast the longest usual interval.
_SHORTEST_GAP, _SHORTEST_GAP_IN_TESTS = 3 * YEAR, 4.5 * YEAR
_BUSY_DAYS = 24
_BY_CHANCE = 1e-4

_Period = tuple[pd.Timestamp, pd.Timestamp]


@dataclass(frozen=True)
class Span:
    """`gaps` are no evidence. `doubted` are declared to be, though they are too quiet for this log.

    `stray` is evidence too: years of silence after a few first records, whose year may be mistyped.
    """

    start: pd.Timestamp
    end: pd.Timestamp
    gaps: tuple[_Period, ...] = ()
    doubted: tuple[_Period, ...] = ()
    stray: _Period | None = None

    @property
    def hours(self) -> float:
        return (self.end - self.start) / HOUR

    def __str__(self) -> str:
        return f"{self.start:%Y-%m-%d} to {self.end:%Y-%m-%d}"


def span_of(history: History, times: Mapping[str, pd.Series]) -> Span | None:
    """What these logs cover together: first record to last, widened by the declared dates, never past the run's day."""
    day = pd.Timestamp(history.as_of)
    declared = [
        (first and pd.Timestamp(first), last and min(pd.Timestamp(last), day))
        for name in times
        for first, last in history.observed.get(name, ())
        if not first or first <= history.as_of
    ]
    moments = pd.concat(list(times.values())).astype(TIME)
    ends = [moments.min(), moments.max()] if len(moments) else []
    starts, ends = (
        [*ends[:1], *(first for first, _ in declared if first)],
        [*ends[1:], *(last for _, last in declared if last)],
    )
    if not starts or not ends or min(starts) > max(ends):
        return None
    shortest = _SHORTEST_GAP_IN_TESTS if "tests" in times else _SHORTEST_GAP
    vouched = [(first, last) for first, last in declared if first and last]
    days = pd.DatetimeIndex(moments.dt.normalize().unique()).sort_values()
    too_long = _too_long_for_chance(days, shortest)
    silences = [(days[at], days[at + 1]) for at in np.flatnonzero((days[1:] - days[:-1]) / HOUR > too_long)]
    gaps = _less(silences, vouched)
    gaps += _less(_between_exports(vouched, days), gaps)
    edges = [(min(starts), days[0]), (days[-1], max(ends))] if len(days) else []
    doubted = [(first, last) for first, last in edges if (last - first) / HOUR > too_long]
    stray = next(iter(_less(_after_strays(moments, days, shortest), [*vouched, *gaps])), None)
    return Span(min(starts), max(ends), tuple(sorted(gaps)), tuple(doubted), stray)


def _after_strays(moments: pd.Series, days: pd.DatetimeIndex, shortest: float) -> list[_Period]:
    """A log of a few campaigns has too few days to judge its silences by, but many records."""
    long = np.flatnonzero((days[1:] - days[:-1]) / HOUR > shortest)
    return [(days[at], days[at + 1]) for at in long if (moments < days[at + 1]).mean() <= 1 / _BUSY_DAYS]


def with_gaps_of(span: Span | None, others: Iterable[Span | None]) -> Span | None:
    """One log's records do not show that nothing is missing from another."""
    if span is None:
        return None
    gaps = list(span.gaps)
    for other in filter(None, others):
        gaps += _less(list(other.gaps), gaps)
    return replace(span, gaps=tuple(sorted(gaps)))


def _too_long_for_chance(days: pd.DatetimeIndex, shortest: float) -> float:
    """In hours. In a log with few records, no silence is."""
    lengths = np.asarray((days[1:] - days[:-1]) / HOUR)
    usual = lengths[lengths <= shortest]
    return max(shortest, usual.mean() * log(len(usual) / _BY_CHANCE)) if len(usual) >= _BUSY_DAYS else np.inf


def _between_exports(vouched: list[_Period], days: pd.DatetimeIndex) -> list[_Period]:
    """Where exports declare their periods, one that is missing leaves a stretch with no record between two of them."""
    if not vouched:
        return []
    holes = _less([(min(first for first, _ in vouched), max(last for _, last in vouched))], vouched)
    return [
        (first, last)
        for first, last in holes
        if (last - first) / HOUR > MONTH and days.searchsorted(first, "right") == days.searchsorted(last)
    ]


def _less(periods: list[_Period], others: list[_Period]) -> list[_Period]:
    for first, last in others:
        pieces = [piece for start, end in periods for piece in ((start, min(end, first)), (max(start, last), end))]
        periods = [(start, end) for start, end in pieces if start < end]
    return periods


def hours_within(span: Span | None, starts: pd.Series, ends: pd.Series) -> pd.Series:
    """The hours from each start to its end that lie in none of the span's gaps."""
    hours = ((ends - starts) / HOUR).clip(lower=0)
    for first, last in span.gaps if span else ():
        hours -= ((ends.clip(upper=last) - starts.clip(lower=first)) / HOUR).clip(lower=0)
    return hours.clip(lower=0)


def elapsed(times: pd.Series, timezone: str | None) -> pd.Series:
    """Wall-clock times as moments, so that a difference across a clock change is the real one."""
    if timezone is None:
        return times
    return times.dt.tz_localize(timezone, ambiguous=np.ones(len(times), dtype=bool), nonexistent="shift_forward")
