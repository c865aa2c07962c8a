"""Stretches of time."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

HOUR = pd.Timedelta(hours=1)


# The hours from each start to its end.
Clock = Callable[[np.ndarray, np.ndarray], np.ndarray]


def real_hours(starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    return np.asarray((ends - starts) / np.timedelta64(1, "h"))


class Period(NamedTuple):
    start: pd.Timestamp
    end: pd.Timestamp

    @property
    def hours(self) -> float:
        return (self.end - self.start) / HOUR

    def __str__(self) -> str:
        return f"{self.start:%Y-%m-%d} to {self.end:%Y-%m-%d}"


def without(periods: Iterable[Period], others: Iterable[Period]) -> list[Period]:
    """The parts of `periods` that lie in none of `others`."""
    rest = list(periods)
    for other in others:
        before = (Period(period.start, min(period.end, other.start)) for period in rest)
        after = (Period(max(period.start, other.end), period.end) for period in rest)
        rest = sorted(piece for piece in (*before, *after) if piece.start < piece.end)
    return rest


def united(*lists: Iterable[Period]) -> list[Period]:
    """The same time, in periods that do not overlap."""
    found: list[Period] = []
    for period in (period for periods in lists for period in periods):
        found += without([period], found)
    return sorted(found)


def shared(first: Iterable[Period], second: Iterable[Period]) -> list[Period]:
    """The time that lies in both."""
    first = list(first)
    return without(first, without(first, second))


def hours_between(
    starts: ArrayLike, ends: ArrayLike, but: Iterable[Period] = (), clock: Clock = real_hours
) -> np.ndarray:
    """The hours from each start to its end, less those in `but`, whose periods must not overlap."""
    starts, ends = np.asarray(starts), np.asarray(ends)
    hours = clock(starts, ends).clip(0)
    for first, last in but:
        hours -= clock(np.maximum(starts, first.to_datetime64()), np.minimum(ends, last.to_datetime64())).clip(0)
    return hours.clip(0)


def fading(now: pd.Timestamp, half_life: float) -> Clock:
    """A clock by which an hour counts for half as much when it is `half_life` hours before `now`."""

    def up_to(moments: np.ndarray) -> np.ndarray:
        return np.asarray(
            half_life / np.log(2) * 2 ** np.minimum(real_hours(now.to_datetime64(), moments) / half_life, 0)
        )

    return lambda starts, ends: up_to(ends) - up_to(starts)


def elapsed(times: pd.Series, timezone: str | None) -> pd.Series:
    """Wall-clock times as moments, so that a difference across a clock change is the real one."""
    if timezone is None:
        return times
    return times.dt.tz_localize(timezone, ambiguous=np.ones(len(times), dtype=bool), nonexistent="shift_forward")
