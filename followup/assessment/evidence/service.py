"""Each tag's spells of service: in which group, and from when to when. A dated change of group starts a new one."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd

from followup.plant.register import Plant
from followup.plant.register_history import RegisterHistory
from followup.plant.schema import FLAG, FLOAT, TEXT, TIME, Schema

# `since` is the day of the dated change that began the spell, and `until` that of the one that ended it. `first` and
# `last` are its days in service, where it has any limits. A `current` spell is the one in today's register.
SPELLS = Schema(
    "spells",
    {
        "tag": TEXT,
        "group": TEXT,
        "since": TIME,
        "until": TIME,
        "first": TIME,
        "last": TIME,
        "current": FLAG,
        "partial_share": FLOAT,
        "proof_share": FLOAT,
        "overhaul_share": FLOAT,
        # The parts of the first two shares that a trip reveals.
        "partial_by_trip": FLOAT,
        "proof_by_trip": FLOAT,
    },
)
_SECONDS = 2**36


class Service:
    """`spells` is a table of SPELLS, in which each tag's stand together, oldest first."""

    def __init__(self, registers: RegisterHistory) -> None:
        versions = [*zip(registers.plants, [*registers.changed_on, None], [*registers.plants[1:], None], strict=True)]
        rows = [spell for name in registers.ever.tags for spell in _spells(versions, name)]
        self.spells = SPELLS.checked(pd.DataFrame(rows, columns=list(SPELLS.columns)))
        self._tags = pd.Index(list(registers.ever.tags), dtype="str")
        # A tag's first spell also takes the records from before it began.
        self._starts = self._moments(self.spells["tag"], self.spells["since"].where(self.spells["tag"].duplicated()))

    def locate(self, records: pd.DataFrame) -> np.ndarray:
        """The row of each record's spell, by its tag and date; −1 where the tag was not in service on that day."""
        rows = self._starts.searchsorted(self._moments(records["tag"], records["date"]), "right") - 1
        first, last, until = (self.spells[edge].to_numpy()[rows] for edge in ("first", "last", "until"))
        days = records["date"].to_numpy().astype("datetime64[D]")
        return np.where((days < first.astype("datetime64[D]")) | (days > last) | (days >= until), -1, rows)

    def _moments(self, tags: pd.Series, times: pd.Series) -> np.ndarray:
        """Numbers that sort by tag, and then by time."""
        which, names = pd.factorize(tags)
        seconds = np.where(times.isna(), 0, times.to_numpy().astype("datetime64[s]").view("int64") + _SECONDS // 2)
        return self._tags.get_indexer(names)[which] * _SECONDS + seconds


def _spells(versions: list[tuple[Plant, datetime | None, Plant | None]], name: str) -> Iterator[tuple[Any, ...]]:
    """Each version of the register comes with the day on which it ended, and the one that followed."""
    since: datetime | None = None
    for plant, until, following in versions:
        tag, then = plant.tags.get(name), following and following.tags.get(name)
        same = tag and then and (tag.group, tag.in_service) == (then.group, then.in_service)
        if tag and then and until and same and (then.is_retired(until) or not tag.is_retired(until)):
            continue
        if tag:
            group = plant.groups[tag.group]
            first = max(filter(None, (since, tag.in_service)), default=None)
            last = min(filter(None, (until, tag.out_of_service)), default=None)
            partial, proof = group.partial_test_coverage, group.test_coverage
            moved = min(group.activation_coverage, proof)
            shares = partial, proof - partial, 1 - proof, min(moved, partial), max(moved - partial, 0.0)
            yield name, tag.group, since, until, first, last, until is None, *shares
        since = until
