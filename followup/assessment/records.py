"""The logs set against the register: which tag or SIF each record means, and what period each log covers."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from followup.plant.history import History, sources
from followup.plant.logs import LOGS
from followup.plant.matching import NearMisses, resolve, split_tags
from followup.plant.register import Plant, folded
from followup.plant.settings import Settings

HOUR = pd.Timedelta(hours=1)


@dataclass(frozen=True)
class Span:
    start: pd.Timestamp
    end: pd.Timestamp

    @property
    def hours(self) -> float:
        return (self.end - self.start) / HOUR

    def __str__(self) -> str:
        return f"{self.start:%Y-%m-%d} to {self.end:%Y-%m-%d}"


def elapsed(times: pd.Series, timezone: str | None) -> pd.Series:
    """Wall-clock times as moments, so that a difference across a clock change is the real one."""
    if timezone is None:
        return times
    return times.dt.tz_localize(timezone, ambiguous=np.ones(len(times), dtype=bool), nonexistent="shift_forward")


def joined(spans: Iterable[Span | None]) -> Span | None:
    known = [span for span in spans if span]
    return Span(min(span.start for span in known), max(span.end for span in known)) if known else None


@dataclass(frozen=True)
class Records:
    """Each log in time order, with the register's spelling of tags and SIFs.

    Records of other names are left out and listed in `unmatched`. A demand's `failed_tags` is a
    tuple of known tags. `spans[log]` is None where the log covers no time at all, and `times[log]`
    has the time of every record, matched or not.
    """

    notifications: pd.DataFrame
    tests: pd.DataFrame
    demands: pd.DataFrame
    bypasses: pd.DataFrame
    unmatched: pd.DataFrame
    spans: dict[str, Span | None]
    times: dict[str, pd.Series]
    imported: frozenset[str]

    @property
    def failure_span(self) -> Span | None:
        return joined([self.spans["notifications"], self.spans["tests"]])

    @property
    def proof_tests(self) -> pd.DataFrame:
        return self.tests[self.tests["kind"] != "partial"]


def _span(history: History, name: str, times: pd.Series) -> Span | None:
    """From the first record to the last, widened by the declared dates, and never past the run's day."""
    day = pd.Timestamp(history.as_of)
    declared = [(first, last) for first, last in history.observed.get(name, ()) if not first or first <= history.as_of]
    starts = [pd.Timestamp(first) for first, _ in declared if first]
    ends = [min(pd.Timestamp(last), day) for _, last in declared if last]
    if len(times):
        return Span(min([times.min(), *starts]), max([times.max(), *ends]))
    return Span(min(starts), max(ends)) if starts and ends and min(starts) <= max(ends) else None


def match(plant: Plant, history: History, settings: Settings) -> Records:
    def tag_named(written: str) -> str | None:
        return plant.tag_named(written, settings.tag_prefixes)

    logs, times, strays = {}, {}, []
    for name, log in LOGS.items():
        records = history.log(name).sort_values([log.when, *log.subjects, "id"], kind="stable", ignore_index=True)
        times[name] = records[log.when]
        resolved, unknown = resolve(plant, log, records, settings.tag_prefixes)
        strays.append(pd.DataFrame({"log": name, "name": unknown, "source": sources(records.loc[unknown.index])}))
        logs[name] = records.assign(**resolved).drop(index=unknown.index).reset_index(drop=True)

    demands = logs["demands"]
    listed = {cell: split_tags(cell, tag_named) for cell in demands["failed_tags"].unique()}
    blamed = demands[demands["failed_tags"] != ""]
    strangers = [
        ("demands", name, where)
        for cell, where in zip(blamed["failed_tags"], sources(blamed), strict=True)
        for name in listed[cell]
        if not tag_named(name)
    ]
    strays.append(pd.DataFrame(strangers, columns=["log", "name", "source"]))
    failed = {cell: tuple(dict.fromkeys(filter(None, map(tag_named, names)))) for cell, names in listed.items()}
    demands["failed_tags"] = pd.Series([failed[cell] for cell in demands["failed_tags"].tolist()], dtype=object)

    unmatched = (
        pd.concat(strays)
        .groupby(["log", "name"], as_index=False)
        .agg(records=("source", "size"), source=("source", "first"))
    )
    unmatched["dismissed"] = [folded(name) in history.dismissed for name in unmatched["name"]]
    near = NearMisses(plant) if len(unmatched) else None
    unmatched["hint"] = pd.array([near.hint(name) for name in unmatched["name"]] if near else [], dtype="str")
    return Records(
        **logs,
        unmatched=unmatched.astype({"dismissed": bool}),
        spans={name: _span(history, name, times[name]) for name in LOGS},
        times=times,
        imported=frozenset(history.records),
    )
