"""When tags and SIFs were out of action: bypassed, or failed and not yet repaired."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from followup.assessment.evidence.idleness import STILL_IDLE, Idleness
from followup.assessment.evidence.periods import HOUR
from followup.assessment.evidence.records import Records
from followup.plant.history import LEFT_OUT
from followup.plant.register import Sif
from followup.plant.schema import TIME, among
from followup.plant.structure import is_stopped
from followup.plant.units import YEAR
from followup.plant.wording import DEGRADED, listed

# Hours from the end of the run's day, so the past is negative. One that lasts ends at infinity.
Spell = tuple[float, float]
# Hours. A permit that follows so closely on the last is for the same bypass.
_RENEWED_WITHIN = 1
_REMEMBERED = 3 * YEAR
_NEAR = pd.Timedelta(days=7)


class Impairment(NamedTuple):
    """What is bypassed or awaits repair today, and whether the SIF can act without it."""

    bypassed: list[str]
    failed: list[str]
    can_act: bool

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys([*self.bypassed, *self.failed]))

    def __str__(self) -> str:
        effect = DEGRADED if self.can_act else "so the SIF cannot act"
        states = (
            f"{listed(names, 3)} {one if len(names) == 1 else many}"
            for names, one, many in (
                (self.bypassed, "is bypassed", "are bypassed"),
                (self.failed, "awaits repair", "await repair"),
            )
            if names
        )
        return f"Today {' and '.join(states)}, {effect}."


def repairs(records: Records, failures: pd.DataFrame, devices: pd.DataFrame) -> pd.DataFrame:
    """Failures that are known to be dangerous, with the time at which each ended, which is NaT while it lasts.

    A failure ends when it is restored, or at the next passed proof test or new device. Only an open
    status shows that one with no such end still lasts: many logs never fill in `restored`, and such
    a failure is left to the repair times of the register.
    """
    known = failures[
        failures["dangerous"] & failures["tag"].notna() & (failures["restored"].notna() | failures["open"])
    ]
    known = known.sort_values("date", ignore_index=True)
    tests = records.proof_tests
    passed = _next(known, tests[tests["result"] == "pass"], same_day=False)
    return known.assign(ended=known["restored"].fillna(np.fmin(passed, _renewed(known, records, devices))))


def still_to_repair(failures: pd.DataFrame, real: pd.DataFrame) -> pd.DataFrame:
    """Those whose cause has been removed, and duplicates that were written after the repair of the one that counts."""
    marked = failures[failures["mark"].isin(LEFT_OUT) & (failures["class"] != "NA")]
    kept = real[real["dangerous"] & real["tag"].isin(marked["tag"])]

    def came_back(again: Any) -> bool:
        own = kept[kept["tag"] == again.tag]
        lasted = (own["restored"] >= again.date.normalize()) | (
            own["restored"].isna() & (own["date"] >= again.date - _NEAR)
        )
        return not (lasted | (own["open"] & own["restored"].isna())).any()

    return marked[np.array([each.mark != "duplicate" or came_back(each) for each in marked.itertuples()], dtype=bool)]


def perhaps_failed(records: Records, failures: pd.DataFrame, devices: pd.DataFrame) -> dict[str, list[int]]:
    """By tag, the rows of the open records that are too unclear to be called dangerous, with no test since."""
    unclear = failures[failures["needs_review"] & ~failures["dangerous"] & failures["open"]]
    if unclear.empty:
        return {}
    found = repairs(records, unclear.assign(dangerous=True, place=unclear.index), devices)
    return {tag: rows.tolist() for tag, rows in found[found["ended"].isna()].groupby("tag")["place"]}


def without_repair(records: Records, failures: pd.DataFrame, devices: pd.DataFrame) -> pd.DataFrame:
    """Each tag's last DU failure, where nothing says whether it has been repaired."""
    silent = failures["restored"].isna() & ~failures["open"] & ~failures["completed"]
    # With no test log, nothing would ever clear a failure that only a notification tells of.
    notified = (failures["class"] == "DU") & ~failures["needs_review"] & (records.coverage["tests"] is not None)
    shown = failures["revealed_by"].notna() | notified
    failed = failures[silent & shown & failures["dangerous"] & among(failures["tag"], devices.index)]
    failed = failed.sort_values("date").drop_duplicates("tag", keep="last", ignore_index=True)
    tests = records["tests"][["tag", "date", "kind", "result"]]
    tests = tests[tests["tag"].isin(failed["tag"])]
    passes = tests[tests["result"] == "pass"]
    # A partial test shows the repair only of what a partial test had found.
    retested = _next(failed, passes[passes["kind"] != "partial"], same_day=True).notna() | (
        _next(failed, passes, same_day=True).notna() & (failed["revealed_by"] == "partial test")
    )
    return failed[~retested & _renewed(failed, records, devices).isna()]


def how_found(failure: Any) -> str:
    return f" on a {failure.revealed_by}" if pd.notna(failure.revealed_by) else " dangerously"


def _next(failures: pd.DataFrame, events: pd.DataFrame, same_day: bool) -> pd.Series:
    """For each failure, in the order of their dates, when its tag's next event came."""
    if failures.empty or events.empty:
        return pd.Series(pd.NaT, index=range(len(failures)), dtype=TIME)
    later = events.loc[events["tag"].isin(failures["tag"]), ["tag", "date"]].assign(then=lambda table: table["date"])
    found = failures[["tag", "date"]]
    found = found.assign(date=found["date"].dt.normalize()) if same_day else found
    return pd.merge_asof(found, later, on="date", by="tag", direction="forward", allow_exact_matches=same_day)["then"]


def _renewed(failures: pd.DataFrame, records: Records, devices: pd.DataFrame) -> pd.Series:
    replaced, new = _next(failures, records["replacements"], same_day=True), devices["new"].reindex(failures["tag"])
    return replaced.fillna(pd.Series(new.to_numpy()).where(lambda days: days > failures["date"]))


class Outages:
    """The spells of the last year."""

    def __init__(self, bypasses: pd.DataFrame, repairs: pd.DataFrame, idleness: Idleness, now: pd.Timestamp) -> None:
        self.now, self._idleness = now, idleness
        of_tags, of_sifs = bypasses[bypasses["tag"] != ""], bypasses[bypasses["tag"] == ""]
        self.of_sif = _spells([of_sifs[["sif", "start", "end"]]], now)
        self.of_tag = _spells([of_tags[["tag", "start", "end"]], repairs[["tag", "date", "ended"]]], now)
        self.bypassed = _spells([of_tags[["tag", "start", "end"]]], now)
        # The time to repair a DU failure is in the figure as operated. These are in no figure of the long run.
        detected = repairs.loc[repairs["class"] == "DD", ["tag", "date", "ended"]]
        self._beside_the_figure = _spells([of_tags[["tag", "start", "end"]], detected], now, _REMEMBERED)
        self._of_sif_remembered = _spells([of_sifs[["sif", "start", "end"]]], now, _REMEMBERED)
        self._failed = set(repairs.loc[repairs["ended"].isna(), "tag"])

    def while_running(self, sif: Sif, spells: list[Spell]) -> list[Spell]:
        """Less the idle periods that are over. A turnaround is the right time for a bypass or a repair."""
        for start, end in self._idleness.of_area(sif.area) if spells else ():
            if end != STILL_IDLE:
                first, last = (start - self.now) / HOUR, (end - self.now) / HOUR
                parts = (part for a, b in spells for part in ((a, min(b, first)), (max(a, last), b)))
                spells = [(a, b) for a, b in parts if a < b]
        return spells

    def longest(self, sif: Sif) -> str | None:
        """The SIF itself or the tag that has been out of action for longest, if any has."""
        spells = {tag: self.of_tag[tag] for tag in sif.tags if tag in self.of_tag}
        spells |= {sif.sif: self.of_sif[sif.sif]} if sif.sif in self.of_sif else {}
        running = {name: own for name in spells if (own := self.while_running(sif, spells[name]))}
        hours = {name: sum(map(hours_in_last_year, own)) for name, own in running.items()}
        return max(hours, key=hours.__getitem__, default=None)

    def episodes(self, sif: Sif) -> list[Spell]:
        """Each stretch of the last year in which any of its tags was out of action, shortest first."""
        found: list[Spell] = []
        own = [spell for tag in sif.tags for spell in self.of_tag.get(tag, ())]
        for start, end in sorted(self.while_running(sif, own)):
            if found and start - found[-1][1] <= _RENEWED_WITHIN:
                found[-1] = found[-1][0], max(end, found[-1][1])
            else:
                found.append((start, end))
        return sorted(found, key=hours_in_last_year)

    def defeats(self, sif: Sif, within: float) -> list[float]:
        """The hours of each time that bypasses or detected failures left a running SIF unable to act."""
        known = self._beside_the_figure
        own = {tag: self.while_running(sif, known[tag]) for tag in sif.tags if tag in known}
        whole = self.while_running(sif, self._of_sif_remembered.get(sif.sif, []))
        edges = {min(max(edge, -within), 0) for spells in (whole, *own.values()) for spell in spells for edge in spell}
        hours: list[float] = []
        ended = -np.inf
        for start, end in pairwise(sorted(edges)):
            down = [tag for tag, spells in own.items() if _lasts(spells, end)]
            if _lasts(whole, end) or (down and is_stopped(sif.structure, down)):
                hours += [0.0] * (start - ended > _RENEWED_WITHIN)
                hours[-1] += end - start
                ended = end
        return hours

    def is_down(self, tag: str) -> bool:
        return _lasts(self.of_tag.get(tag, ()))

    def today(self, sif: Sif) -> Impairment | None:
        bypassed = _lasts(self.of_sif.get(sif.sif, ()))
        down = [tag for tag in sif.tags if self.is_down(tag)]
        if not bypassed and not down:
            return None
        failed = [tag for tag in down if tag in self._failed]
        return Impairment(
            [sif.sif] * bypassed + [tag for tag in down if tag not in failed],
            failed,
            can_act=not bypassed and not is_stopped(sif.structure, down),
        )


def hours_in_last_year(spell: Spell) -> float:
    return min(spell[1], 0) - max(spell[0], -YEAR)


def _lasts(spells: Iterable[Spell], until: float = 0) -> bool:
    return any(start < until <= end for start, end in spells)


def _spells(tables: Iterable[pd.DataFrame], now: pd.Timestamp, within: float = YEAR) -> dict[str, list[Spell]]:
    """From tables of name, start and end."""
    spells = defaultdict(list)
    for table in tables:
        names, starts, ends = (table[column] for column in table)
        first, last = (starts - now) / HOUR, ((ends - now) / HOUR).fillna(np.inf)
        recent = last > -within
        for name, start, end in zip(names[recent].tolist(), first[recent].tolist(), last[recent].tolist(), strict=True):
            spells[name].append((start, end))
    return dict(spells)
