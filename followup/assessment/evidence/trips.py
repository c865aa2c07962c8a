"""The trips on record: which are demands, which belong to one episode, and where many SIFs tripped at once."""

from collections.abc import Sequence
from typing import NamedTuple, get_args

import numpy as np
import pandas as pd

from followup.assessment.evidence.idleness import Idleness
from followup.assessment.evidence.periods import HOUR, elapsed
from followup.plant.history import TripDecision, sources
from followup.plant.logs import LOGS
from followup.plant.register import folded
from followup.plant.schema import FLAG, TEXT, TIME, Schema
from followup.plant.settings import Settings
from followup.plant.states import TripRuling

# A `repeat` closely follows a trip of its kind. The other real ones are `counted` as demands, unless they came while
# the SIF was `idle` or a reviewer has ruled otherwise. The rate counts those that open an `episode`.
TRIPS = Schema(
    "trips",
    {
        "id": TEXT,
        "sif": TEXT,
        "time": TIME,
        "kind": LOGS["demands"].columns["kind"].choices,
        "repeat": FLAG,
        "idle": FLAG,
        "ruling": get_args(TripRuling),
        "decided_by": TEXT,
        "reason": TEXT,
        "counted": FLAG,
        "episode": FLAG,
        "outcome": TEXT,
        "failed_tags": TEXT,
        "description": TEXT,
        "source": TEXT,
    },
)


class PlantTrip(NamedTuple):
    """Real trips of many SIFs at once, which nobody has decided. `rows` are in the table of trips."""

    time: pd.Timestamp
    sifs: list[str]
    rows: list[int]


def find_trips(
    demands: pd.DataFrame, decisions: Sequence[TripDecision], idleness: Idleness, settings: Settings
) -> pd.DataFrame:
    moments, series = elapsed(demands["time"], settings.timezone), [demands["sif"], demands["kind"]]
    repeat = moments.groupby(series).diff() <= pd.Timedelta(minutes=settings.same_demand_minutes)
    table = demands.assign(
        repeat=repeat,
        idle=_while_idle(demands, idleness),
        failed_tags=[", ".join(tags) for tags in demands["failed_tags"]],
        source=sources(demands),
        **_rulings(demands, decisions, [*series, (~repeat).groupby(series).cumsum()]),
    )
    stands = (table["ruling"] == "demand") | (table["ruling"].isna() & (table["kind"] == "real") & ~table["idle"])
    length = max(settings.episode_hours, settings.same_demand_minutes / 60 + 1e-4)
    opening = _openings(table.loc[stands, "sif"], moments[stands], length)
    # Trips that follow each other closely for more than a day are more than one demand.
    episode = table.index.isin(opening)
    return TRIPS.checked(table.assign(counted=stands & (~repeat | episode), episode=episode))


def uncounted_for_idleness(trips: pd.DataFrame) -> pd.DataFrame:
    """The real trips that only an idle period keeps out of the rate."""
    return trips[trips["idle"] & (trips["kind"] == "real") & ~trips["repeat"] & trips["ruling"].isna()]


def _while_idle(demands: pd.DataFrame, idleness: Idleness) -> pd.Series:
    """The first and the last day are left out: they hold the trip that stopped the plant, and those of its restart."""
    idle = pd.Series(False, index=demands.index)
    if idleness.by_area:
        areas, days = (
            demands["sif"].map({name: sif.area for name, sif in idleness.plant.sifs.items()}),
            demands["time"].dt.normalize(),
        )
        for area in areas.dropna().unique():
            for start, end in idleness.of_area(area):
                idle |= (areas == area) & (days > start.normalize()) & (days < end.normalize())
    return idle


def _rulings(demands: pd.DataFrame, decisions: Sequence[TripDecision], bursts: list[pd.Series]) -> dict[str, pd.Series]:
    """The latest decision on a trip holds for its repeats too."""
    latest = {(folded(made.sif), made.time): number for number, made in enumerate(decisions)}
    numbers = pd.Series(-1, index=demands.index)
    if latest:
        trips = zip(map(folded, demands["sif"].tolist()), demands["time"].tolist(), strict=True)
        numbers = (
            pd.Series([latest.get(trip, -1) for trip in trips], index=demands.index).groupby(bursts).transform("max")
        )
    return {
        column: numbers.map({number: getattr(made, name) for number, made in enumerate(decisions)}).astype("str")
        for column, name in (("ruling", "ruling"), ("decided_by", "by"), ("reason", "reason"))
    }


def _openings(sifs: pd.Series, moments: pd.Series, hours: float) -> list[int]:
    """The rows that come `hours` or more after the first of their SIF's last episode."""
    opened: dict[str, float] = {}
    rows = []
    for row, sif, at in zip(
        sifs.index, sifs.tolist(), ((moments - moments.min()) / HOUR).tolist() if len(sifs) else (), strict=True
    ):
        if at - opened.get(sif, -np.inf) >= hours - 1e-6:
            opened[sif] = at
            rows.append(row)
    return rows


def find_plant_trips(trips: pd.DataFrame, settings: Settings) -> list[PlantTrip]:
    waiting = trips[trips["counted"] & trips["ruling"].isna()]
    times, sifs = waiting["time"].to_numpy(), waiting["sif"].tolist()
    ends = times.searchsorted(times + np.timedelta64(round(60 * settings.same_demand_minutes), "s"), "right")
    found, taken = [], 0
    for first in np.flatnonzero(ends - np.arange(len(times)) >= settings.plant_trip_sifs).tolist():
        if first >= taken and len(tripped := dict.fromkeys(sifs[first : ends[first]])) >= settings.plant_trip_sifs:
            taken = ends[first]
            found.append(PlantTrip(pd.Timestamp(times[first]), list(tripped), waiting.index[first:taken].tolist()))
    return found
