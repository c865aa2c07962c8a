"""When the plant, or an area of it, stood idle."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, reduce

import numpy as np
import pandas as pd

from followup.assessment.evidence.periods import Period, shared, united
from followup.plant.register import Plant

# A period that has not ended.
STILL_IDLE = pd.Timestamp("2250-01-01")


@dataclass(frozen=True)
class Idleness:
    """`by_area[""]` has the periods of the whole plant."""

    plant: Plant
    by_area: Mapping[str, Sequence[Period]]

    def of_area(self, area: str) -> list[Period]:
        return united(self.by_area.get("", ()), self.by_area.get(area, ()))

    def among_tags(self, tags: pd.Series) -> Iterator[tuple[list[Period], np.ndarray]]:
        """Each set of idle periods, with the places of the tags that have it. A tag is idle while all its SIFs are."""
        if set(self.by_area) <= {""}:
            yield self.of_area(""), np.arange(len(tags))
            return
        areas = defaultdict(set)
        for sif in self.plant.sifs.values():
            for tag in sif.tags:
                areas[tag].add(sif.area)
        periods = cache(lambda served: tuple(reduce(shared, map(self.of_area, served or [""]))))
        places = defaultdict(list)
        for place, tag in enumerate(tags.tolist()):
            places[periods(frozenset(areas[tag]))].append(place)
        for own, rows in places.items():
            yield list(own), np.array(rows)


def idleness_of(plant: Plant, records: pd.DataFrame) -> Idleness:
    by_area = defaultdict(list)
    for area, start, end in zip(records["area"], records["start"], records["end"].fillna(STILL_IDLE), strict=True):
        if end == STILL_IDLE:
            # Exports without ids bring its end as another record. Any later restart shows that it is over.
            end = min(records.loc[(records["end"] > start) & (records["area"] == area), "end"], default=end)
        by_area[area].append(Period(start, end))
    return Idleness(plant, {area: united(periods) for area, periods in by_area.items()})
