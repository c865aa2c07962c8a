"""Failed tests and demands, and which of them are one failure, with each other or with a notification."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from followup.assessment.evidence.records import Records
from followup.plant.history import source
from followup.plant.register_history import RegisterHistory
from followup.plant.schema import TIME
from followup.plant.structure import is_stopped

# Further apart than this, a test that cites another tag's notification has the wrong number.
_CITED_ACROSS_TAGS = pd.Timedelta(days=90)
_NOUNS = {"proof test": "failed proof test", "partial test": "failed partial test", "demand": "failure on demand"}


@dataclass(frozen=True)
class RevealedFailure:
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
    # A later export has replaced the record with one that shows no such failure.
    overwritten: bool = False

    @property
    def phrase(self) -> str:
        return f"the {_NOUNS[self.method]} of {self.time:%Y-%m-%d}"


def id_of_test(test: Any) -> str:
    return test.id or f"test:{test.tag}:{test.date:%Y-%m-%d}"


def id_of_demand(demand: Any) -> str:
    return demand.id or f"demand:{demand.sif}:{demand.time:%Y-%m-%d}"


def method_of_test(test: Any) -> str:
    return "partial test" if test.kind == "partial" else "proof test"


def _failed_tests(registers: RegisterHistory, tests: pd.DataFrame) -> Iterator[tuple[int, RevealedFailure]]:
    for test in tests[tests["result"] == "fail"].itertuples():
        about = test.notification.upper(), test.failure_mode, test.comment, source(test.file, test.row)
        yield test.key, RevealedFailure(id_of_test(test), test.tag, "", test.date, method_of_test(test), *about)


def _failed_demands(registers: RegisterHistory, demands: pd.DataFrame) -> Iterator[tuple[int, RevealedFailure]]:
    for demand in demands[(demands["outcome"] == "failed") | demands["failed_tags"].astype(bool)].itertuples():
        own = registers.sif_on(demand.sif, demand.time).tags
        name = id_of_demand(demand)
        about = demand.description, source(demand.file, demand.row)
        for tag in demand.failed_tags or (own if len(own) == 1 else [""]):
            yield demand.key, RevealedFailure(name, tag, demand.sif, demand.time, "demand", "", "", *about)


def _revealed_failures(registers: RegisterHistory, records: Records) -> list[RevealedFailure]:
    found = []
    for log, failures_in in (("tests", _failed_tests), ("demands", _failed_demands)):
        current = list(failures_in(registers, records[log]))
        found += [failure for _, failure in current]
        if log in records.overwritten:
            found += _vanished(failures_in(registers, records.overwritten[log]), current)
    return sorted(found, key=lambda failure: (failure.time, failure.tag, failure.id, failure.method, failure.text))


def _vanished(
    earlier: Iterable[tuple[int, RevealedFailure]], current: Iterable[tuple[int, RevealedFailure]]
) -> Iterator[RevealedFailure]:
    """The failures that a record, by its key, once had and has no more. A corrected tag loses none."""
    then: dict[int, dict[str, RevealedFailure]] = defaultdict(dict)
    now: dict[int, set[str]] = defaultdict(set)
    for key, failure in earlier:
        then[key][failure.tag] = failure
    for key, failure in current:
        now[key].add(failure.tag)
    for key, by_tag in then.items():
        tags = [tag for tag in by_tag if tag] or [""]
        if key not in now or (by_tag[tags[-1]].method == "demand" and now[key] < set(tags)):
            lost = [tag for tag in tags if tag not in now.get(key, ())]
            kept = lost if by_tag[tags[-1]].method == "demand" else lost[-1:]
            yield from (replace(by_tag[tag], overwritten=True) for tag in kept)


def _rows_by_tag(records: pd.DataFrame) -> dict[str, np.ndarray]:
    """As the `indices` of a groupby, which are slow for thousands of texts."""
    which, tags = records["tag"].factorize()
    return dict(zip(tags.tolist(), np.split(which.argsort(kind="stable"), np.bincount(which).cumsum()), strict=False))


class _Linker:
    """Finds the notification, if any, that tells of the same failure as a failed test or demand."""

    def __init__(
        self, registers: RegisterHistory, table: pd.DataFrame, revealed: Sequence[RevealedFailure], window: pd.Timedelta
    ) -> None:
        self.registers, self.window = registers, window
        self.tags, self.dates = table["tag"].tolist(), table["date"].to_numpy()
        self.dangerous = (table["class"] == "DU").to_numpy()
        self.settled = self.dangerous & ~table["needs_review"].to_numpy(dtype=bool)
        self.by_tag = _rows_by_tag(table)
        ids = table["id"].str.upper()
        cited = ids[ids.isin({failure.notification for failure in revealed})]
        self.by_id = {name: rows.tolist() for name, rows in cited.groupby(cited).groups.items()}
        self.absorbed: dict[int, str] = {}

    def row(self, failure: RevealedFailure) -> int | None:
        # A notification tells of one tag's failure, so one that two failed tags cite covers only one of them.
        cited = [
            row
            for row in self.by_id.get(failure.notification, ())
            if self.absorbed.get(row, failure.tag) == failure.tag
            and (self.tags[row] == failure.tag or abs(failure.time - self.dates[row]) <= _CITED_ACROSS_TAGS)
        ]
        row = min(cited, key=lambda row: self.tags[row] != failure.tag) if cited else self._nearest(failure)
        if row is not None:
            self.absorbed.setdefault(row, failure.tag or self.tags[row])
        return row

    def _nearest(self, failure: RevealedFailure) -> int | None:
        # A demand that names no tag is explained only by a settled failure that alone could stop the SIF.
        sif = None if failure.tag else self.registers.sif_on(failure.sif, failure.time)
        tags = [tag for tag in sif.tags if is_stopped(sif.structure, [tag])] if sif else [failure.tag]
        near = []
        for tag in tags:
            rows = self.by_tag.get(tag, np.empty(0, dtype=int))
            apart = np.abs(
                self.dates[rows].astype("datetime64[D]") - failure.time.to_datetime64().astype("datetime64[D]")
            )
            near += [
                (not self.settled[row], not self.dangerous[row], gap, row)
                for row, gap in zip(rows[apart <= self.window], apart[apart <= self.window], strict=True)
                if self.absorbed.get(row, tag) == tag and (failure.tag or self.settled[row])
            ]
        return int(min(near)[-1]) if near else None

    def own_tag_first(self, failure: RevealedFailure) -> bool:
        return not any(self.tags[row] == failure.tag for row in self.by_id.get(failure.notification, ()))


class _Repeats:
    """Those of one tag that are close together, with no passed proof test between, are one failure."""

    def __init__(self, revealed: Iterable[RevealedFailure], records: Records) -> None:
        tests = records.proof_tests
        passed = tests[(tests["result"] == "pass") & tests["tag"].isin({failure.tag for failure in revealed})]
        dates = passed["date"].to_numpy()
        self.passes = {tag: dates[rows] for tag, rows in _rows_by_tag(passed).items()}

    def among(
        self, revealed: Iterable[RevealedFailure], window: pd.Timedelta = pd.Timedelta.max
    ) -> Iterator[list[RevealedFailure]]:
        by_subject = defaultdict(list)
        for failure in revealed:
            by_subject[failure.tag, "" if failure.tag else failure.sif].append(failure)
        for (tag, _), series in by_subject.items():
            series.sort(key=lambda failure: failure.time)
            same, mended = series[:1], self.passes.get(tag, np.empty(0, dtype=TIME))
            for failure in series[1:]:
                between = (mended >= same[-1].time.to_datetime64()) & (mended < failure.time.to_datetime64())
                if failure.time.normalize() - same[0].time.normalize() > window or between.any():
                    yield same
                    same = []
                same.append(failure)
            yield same

    def passed_between(self, failure: RevealedFailure, day: pd.Timestamp) -> bool:
        passes = self.passes.get(failure.tag, np.empty(0, dtype=TIME))
        return bool(((passes > failure.time.to_datetime64()) & (passes <= day.to_datetime64())).any())

    def apart_from(self, revealed: list[RevealedFailure], day: pd.Timestamp) -> list[RevealedFailure]:
        """A notification of this day tells of one failure, however many later tests cite it."""
        distinct = sorted(self.among(each for each in revealed if each.tag), key=lambda same: abs(same[0].time - day))
        return [failure for same in distinct[1:] for failure in same]


class Links(NamedTuple):
    """Each list is one failure. `ended` are the open notifications written after a passed retest."""

    by_row: dict[int, list[RevealedFailure]]
    alone: list[list[RevealedFailure]]
    ended: list[int]


def link(registers: RegisterHistory, records: Records, table: pd.DataFrame, window: pd.Timedelta) -> Links:
    """`table` has the notifications, classified."""
    revealed = _revealed_failures(registers, records)
    linker, repeats = _Linker(registers, table, revealed, window), _Repeats(revealed, records)
    by_row: dict[int, list[RevealedFailure]] = defaultdict(list)
    alone: list[RevealedFailure] = []
    for failure in sorted(revealed, key=linker.own_tag_first):
        (alone if (row := linker.row(failure)) is None else by_row[row]).append(failure)
    ended = []
    linked = table.loc[list(by_row), ["date", "open"]]
    for (row, same), day, is_open in zip(by_row.items(), linked["date"], linked["open"], strict=True):
        alone += (others := repeats.apart_from(same, day))
        by_row[row] = [failure for failure in same if failure not in others]
        if is_open and repeats.passed_between(by_row[row][-1], day):
            ended.append(row)
    return Links(by_row, list(repeats.among(alone, window)), ended)
