"""Failed tests and demands, and which of them are one failure, with each other or with a notification."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from followup.assessment.records import Records
from followup.plant.history import TIME, source
from followup.plant.register import Plant
from followup.plant.structure import is_stopped

# Further apart than this, a test that cites another tag's notification has the wrong number.
_CITED_ACROSS_TAGS = pd.Timedelta(days=90)
_NOUNS = {"proof test": "failed proof test", "partial test": "failed partial test", "demand": "failure on demand"}


@dataclass(frozen=True)
class Finding:
    """A failed test, or a tag that failed on a demand. `tag` is empty where a failed demand names none."""

    id: str
    tag: str
    sif: str
    time: pd.Timestamp
    method: str
    notification: str
    failure_mode: str
    text: str
    source: str

    @property
    def told(self) -> str:
        return f"the {_NOUNS[self.method]} of {self.time:%Y-%m-%d}"


def id_of_test(test: Any) -> str:
    return test.id or f"test:{test.tag}:{test.date:%Y-%m-%d}"


def method_of_test(test: Any) -> str:
    return "partial test" if test.kind == "partial" else "proof test"


def _findings(plant: Plant, records: Records) -> list[Finding]:
    found = []
    for test in records.tests[records.tests["result"] == "fail"].itertuples():
        name, method = id_of_test(test), method_of_test(test)
        where = source(test.file, test.row)
        found.append(
            Finding(
                name, test.tag, "", test.date, method, test.notification.upper(), test.failure_mode, test.comment, where
            )
        )
    demands = records.demands
    for demand in demands[(demands["outcome"] == "failed") | demands["failed_tags"].astype(bool)].itertuples():
        own = plant.sifs[demand.sif].tags
        name = demand.id or f"demand:{demand.sif}:{demand.time:%Y-%m-%d}"
        where = source(demand.file, demand.row)
        for tag in demand.failed_tags or (own if len(own) == 1 else [""]):
            found.append(Finding(name, tag, demand.sif, demand.time, "demand", "", "", demand.description, where))
    return sorted(found, key=lambda finding: (finding.time, finding.tag, finding.id, finding.method, finding.text))


class _Linker:
    """Finds the notification, if any, that tells of the same failure as a finding."""

    def __init__(self, plant: Plant, table: pd.DataFrame, findings: Sequence[Finding], window: pd.Timedelta) -> None:
        self.plant, self.window = plant, window
        self.tags, self.dates = table["tag"].tolist(), table["date"].to_numpy()
        self.dangerous = (table["class"] == "DU").to_numpy()
        self.settled = self.dangerous & ~table["needs_review"].to_numpy(dtype=bool)
        self.by_tag = table.groupby("tag").indices
        ids = table["id"].str.upper()
        cited = ids[ids.isin({finding.notification for finding in findings})]
        self.by_id = {name: rows.tolist() for name, rows in cited.groupby(cited).groups.items()}
        self.absorbed: dict[int, str] = {}

    def row(self, finding: Finding) -> int | None:
        # A notification tells of one tag's failure, so one that two failed tags cite covers only one of them.
        cited = [
            row
            for row in self.by_id.get(finding.notification, ())
            if self.absorbed.get(row, finding.tag) == finding.tag
            and (self.tags[row] == finding.tag or abs(finding.time - self.dates[row]) <= _CITED_ACROSS_TAGS)
        ]
        row = min(cited, key=lambda row: self.tags[row] != finding.tag) if cited else self._nearest(finding)
        if row is not None:
            self.absorbed.setdefault(row, finding.tag or self.tags[row])
        return row

    def _nearest(self, finding: Finding) -> int | None:
        # A demand that names no tag is explained only by a settled failure that alone could stop the SIF.
        sif = None if finding.tag else self.plant.sifs[finding.sif]
        tags = [tag for tag in sif.tags if is_stopped(sif.structure, [tag])] if sif else [finding.tag]
        near = []
        for tag in tags:
            rows = self.by_tag.get(tag, np.empty(0, dtype=int))
            apart = np.abs(
                self.dates[rows].astype("datetime64[D]") - finding.time.to_datetime64().astype("datetime64[D]")
            )
            near += [
                (not self.settled[row], not self.dangerous[row], gap, row)
                for row, gap in zip(rows[apart <= self.window], apart[apart <= self.window], strict=True)
                if self.absorbed.get(row, tag) == tag and (finding.tag or self.settled[row])
            ]
        return int(min(near)[-1]) if near else None

    def own_tag_first(self, finding: Finding) -> bool:
        return not any(self.tags[row] == finding.tag for row in self.by_id.get(finding.notification, ()))


class _Repeats:
    """Findings on one tag that are close together, with no passed proof test between, are one failure."""

    def __init__(self, findings: Iterable[Finding], records: Records) -> None:
        tests = records.proof_tests
        passed = tests[(tests["result"] == "pass") & tests["tag"].isin({finding.tag for finding in findings})]
        dates = passed["date"].to_numpy()
        self.passes = {tag: dates[rows] for tag, rows in passed.groupby("tag").indices.items()}

    def among(self, findings: Iterable[Finding], window: pd.Timedelta = pd.Timedelta.max) -> Iterator[list[Finding]]:
        by_subject = defaultdict(list)
        for finding in findings:
            by_subject[finding.tag, "" if finding.tag else finding.sif].append(finding)
        for (tag, _), series in by_subject.items():
            series.sort(key=lambda finding: finding.time)
            same, mended = series[:1], self.passes.get(tag, np.empty(0, dtype=TIME))
            for finding in series[1:]:
                between = (mended >= same[-1].time.to_datetime64()) & (mended < finding.time.to_datetime64())
                if finding.time.normalize() - same[0].time.normalize() > window or between.any():
                    yield same
                    same = []
                same.append(finding)
            yield same

    def passed_between(self, finding: Finding, day: pd.Timestamp) -> bool:
        passes = self.passes.get(finding.tag, np.empty(0, dtype=TIME))
        return bool(((passes > finding.time.to_datetime64()) & (passes <= day.to_datetime64())).any())

    def apart_from(self, findings: list[Finding], day: pd.Timestamp) -> list[Finding]:
        """A notification of this day tells of one failure, however many later tests cite it."""
        failures = sorted(self.among(each for each in findings if each.tag), key=lambda same: abs(same[0].time - day))
        return [finding for same in failures[1:] for finding in same]


class Links(NamedTuple):
    """Each list of findings is one failure. `ended` are the open notifications written after a passed retest."""

    by_row: dict[int, list[Finding]]
    alone: list[list[Finding]]
    ended: list[int]


def link(plant: Plant, records: Records, table: pd.DataFrame, window: pd.Timedelta) -> Links:
    """`table` has the notifications, classified."""
    findings = _findings(plant, records)
    linker, repeats = _Linker(plant, table, findings, window), _Repeats(findings, records)
    by_row: dict[int, list[Finding]] = defaultdict(list)
    alone: list[Finding] = []
    for finding in sorted(findings, key=linker.own_tag_first):
        (alone if (row := linker.row(finding)) is None else by_row[row]).append(finding)
    ended = []
    for row, same in by_row.items():
        day = table.loc[row, "date"]
        alone += (others := repeats.apart_from(same, day))
        by_row[row] = [finding for finding in same if finding not in others]
        if table.loc[row, "open"] and repeats.passed_between(by_row[row][-1], day):
            ended.append(row)
    return Links(by_row, list(repeats.among(alone, window)), ended)
