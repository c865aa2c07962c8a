"""One row for each failure, however many logs it appears in."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from hashlib import blake2b
from typing import Any

import numpy as np
import pandas as pd

from followup.assessment.decisions import apply_decisions
from followup.assessment.records import Records
from followup.classify.classifier import Classification, Classifier, Notification
from followup.plant.history import LEFT_OUT, TIME, Decision, source, sources
from followup.plant.register import Plant
from followup.plant.structure import is_stopped
from followup.plant.wording import listed

COLUMNS = [
    *("id", "tag", "group", "sif", "date", "class", "needs_review", "failure_mode", "detection_method"),
    *(
        "rule",
        "reason",
        "source",
        "description",
        "restored",
        "open",
        "dangerous",
        "revealed_by",
        "mark",
        "decided_by",
        "fingerprint",
    ),
]
_READ = ["description", "long_text", "failure_mode", "detection_method", "status", "class"]
# Further apart than this, a test that cites another tag's notification has the wrong number.
_CITED_ACROSS_TAGS = pd.Timedelta(days=90)
_NOUNS = {"proof test": "failed proof test", "partial test": "failed partial test", "demand": "failure on demand"}


@dataclass(frozen=True)
class _Finding:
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


def _test_id(test: Any) -> str:
    return test.id or f"test:{test.tag}:{test.date:%Y-%m-%d}"


def _test_method(test: Any) -> str:
    return "partial test" if test.kind == "partial" else "proof test"


def _findings(plant: Plant, records: Records) -> list[_Finding]:
    found = []
    for test in records.tests[records.tests["result"] == "fail"].itertuples():
        name, method = _test_id(test), _test_method(test)
        where = source(test.file, test.row)
        found.append(
            _Finding(
                name, test.tag, "", test.date, method, test.notification.upper(), test.failure_mode, test.comment, where
            )
        )
    demands = records.demands
    for demand in demands[(demands["outcome"] == "failed") | demands["failed_tags"].astype(bool)].itertuples():
        own = plant.sifs[demand.sif].tags
        name = demand.id or f"demand:{demand.sif}:{demand.time:%Y-%m-%d}"
        where = source(demand.file, demand.row)
        for tag in demand.failed_tags or (own if len(own) == 1 else [""]):
            found.append(_Finding(name, tag, demand.sif, demand.time, "demand", "", "", demand.description, where))
    return sorted(found, key=lambda finding: (finding.time, finding.tag, finding.id, finding.method, finding.text))


def _kinds(plant: Plant) -> dict[str, tuple[str, str | None, bool]]:
    return {
        name: (plant.groups[tag.group].equipment_class, tag.trip_direction, tag.tight_shutoff)
        for name, tag in plant.tags.items()
    }


def _classified(plant: Plant, notifications: pd.DataFrame, classifier: Classifier) -> pd.DataFrame:
    kinds = _kinds(plant)
    cases: dict[tuple[Any, ...], int] = {}
    rows = zip(*(notifications[column].tolist() for column in ("tag", *_READ)), strict=True)
    which = [cases.setdefault((*kinds[row[0]], *row[1:]), len(cases)) for row in rows]
    distinct = list(map(Notification._make, cases))
    results = pd.DataFrame(list(map(classifier.classify, distinct)), columns=Classification._fields)
    results["fingerprint"] = [
        _fingerprint(record, mode, classifier) for record, mode in zip(distinct, results["failure_mode"], strict=True)
    ]
    results["dangerous"] = [
        classifier.effect(mode if isinstance(mode, str) else None, record) == "dangerous"
        for mode, record in zip(results["failure_mode"].tolist(), distinct, strict=True)
    ]
    results = results.rename(columns={"failure_class": "class"}).take(which).reset_index(drop=True)
    text = notifications["description"]
    return results.assign(
        **{column: notifications[column] for column in ("id", "tag", "date", "restored")},
        description=text.where(notifications["long_text"] == "", text + "\n" + notifications["long_text"]).str.strip(),
        source=sources(notifications),
        open=notifications["status"].isin(list(filter(classifier.rules.is_open, notifications["status"].unique())))
        | notifications["ends_later"],
    )


def _fingerprint(record: Notification, mode: str, classifier: Classifier) -> str:
    """What a reviewer's decision rests on. Closing a notification is no change to that; cancelling it is."""
    written = record.description, record.long_text, record.failure_mode, record.detection_method, record.plant_class
    of_tag = [record.trip_direction] if mode in ("LOO", "HIO") else [record.tight_shutoff] if mode == "LCP" else []
    return _digest(*written, classifier.rules.is_cancelled(record.status), *of_tag)


def _digest(*parts: object) -> str:
    return blake2b("\x1f".join(map(str, parts)).encode(), digest_size=6).hexdigest()


class _Linker:
    """Finds the notification, if any, that tells of the same failure as a finding."""

    def __init__(self, plant: Plant, table: pd.DataFrame, findings: Sequence[_Finding], window: pd.Timedelta) -> None:
        self.plant, self.window = plant, window
        self.tags, self.dates = table["tag"].tolist(), table["date"].to_numpy()
        self.dangerous = (table["class"] == "DU").to_numpy()
        self.settled = self.dangerous & ~table["needs_review"].to_numpy(dtype=bool)
        self.by_tag = table.groupby("tag").indices
        ids = table["id"].str.upper()
        cited = ids[ids.isin({finding.notification for finding in findings})]
        self.by_id = {name: rows.tolist() for name, rows in cited.groupby(cited).groups.items()}
        self.absorbed: dict[int, str] = {}

    def row(self, finding: _Finding) -> int | None:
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

    def _nearest(self, finding: _Finding) -> int | None:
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

    def own_tag_first(self, finding: _Finding) -> bool:
        return not any(self.tags[row] == finding.tag for row in self.by_id.get(finding.notification, ()))


class _Repeats:
    """Findings on one tag that are close together, with no passed proof test between, are one failure."""

    def __init__(self, findings: Iterable[_Finding], records: Records) -> None:
        tests = records.proof_tests
        passed = tests[(tests["result"] == "pass") & tests["tag"].isin({finding.tag for finding in findings})]
        dates = passed["date"].to_numpy()
        self.passes = {tag: dates[rows] for tag, rows in passed.groupby("tag").indices.items()}

    def among(self, findings: Iterable[_Finding], window: pd.Timedelta = pd.Timedelta.max) -> Iterator[list[_Finding]]:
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

    def passed_between(self, finding: _Finding, day: pd.Timestamp) -> bool:
        passes = self.passes.get(finding.tag, np.empty(0, dtype=TIME))
        return bool(((passes > finding.time.to_datetime64()) & (passes <= day.to_datetime64())).any())

    def apart_from(self, findings: list[_Finding], day: pd.Timestamp) -> list[_Finding]:
        """A notification of this day tells of one failure, however many later tests cite it."""
        failures = sorted(self.among(each for each in findings if each.tag), key=lambda same: abs(same[0].time - day))
        return [finding for same in failures[1:] for finding in same]


def _own_row(plant: Plant, same: list[_Finding], classifier: Classifier) -> dict[str, Any]:
    first = same[0]
    mode, review = None, not first.tag
    reason = f"Revealed by {listed([finding.told for finding in same])}, with no notification."
    if first.tag:
        tag = plant.tags[first.tag]
        record = Notification(plant.groups[tag.group].equipment_class, tag.trip_direction, tag.tight_shutoff)
        mode = classifier.worst(classifier.rules.modes_in(first.failure_mode), record)
        if review := classifier.effect(mode, record) in ("safe", "no effect"):
            reason += f" Its mode {mode} is not dangerous, which a failed test should be."
    else:
        reason += f" It names no tag, so it counts against every group of {first.sif}. Fill in failed_tags in the log."
    return {
        "id": first.id,
        "tag": first.tag or None,
        "sif": first.sif or None,
        "date": first.time,
        "class": "DU",
        "needs_review": review,
        "failure_mode": mode,
        "detection_method": first.method,
        "rule": "failed_demand" if first.method == "demand" else "failed_test",
        "reason": reason,
        "source": "; ".join(finding.source for finding in same),
        "description": first.text,
        "open": False,
        "dangerous": False,
        "revealed_by": first.method,
        "fingerprint": _digest(*((finding.told, finding.failure_mode, finding.text) for finding in same)),
    }


def _linked_row(row: dict[str, Any], same: list[_Finding]) -> dict[str, Any]:
    told = listed([finding.told for finding in same])
    overruled = "" if row["class"] == "DU" else f" On its own the notification would be {row['class']}."
    return row | {
        "tag": same[0].tag or row["tag"],
        "sif": next((finding.sif for finding in same if finding.sif), None),
        "class": "DU",
        "needs_review": False,
        "detection_method": same[0].method,
        "rule": "failed_demand" if same[0].method == "demand" else "failed_test",
        "reason": f"The same failure as {told}, so it is DU and counts once.{overruled}",
        "source": "; ".join([row["source"], *(finding.source for finding in same)]),
        "revealed_by": same[0].method,
        "fingerprint": _digest(row["fingerprint"], told),
    }


def _doubted_passes(
    plant: Plant, records: Records, known: pd.DataFrame, classifier: Classifier, window: pd.Timedelta
) -> Iterator[dict[str, Any]]:
    """Passed tests whose comment tells of a failure that no other record has: as found is what counts."""
    tests = records.tests[(records.tests["result"] == "pass") & (records.tests["comment"] != "")]
    if tests.empty:
        return
    kinds = _kinds(plant)
    cases = list(zip(tests["tag"].map(kinds).tolist(), tests["comment"].tolist(), strict=True))
    signs = {(kind, text): classifier.failed_attempt(Notification(*kind), text) for kind, text in set(cases)}
    tests = tests.assign(sign=[signs[case] for case in cases])
    du = known[known["class"] == "DU"]
    dates = defaultdict(list, {tag: list(own) for tag, own in du.groupby("tag")["date"]})
    told = set(du["id"].str.upper())
    for test in tests[tests["sign"].notna()].itertuples():
        if test.notification.upper() in told or any(abs(test.date - day) <= window for day in dates[test.tag]):
            continue
        dates[test.tag].append(test.date)
        yield {
            "id": _test_id(test),
            "tag": test.tag,
            "date": test.date,
            "class": "DU",
            "needs_review": True,
            "failure_mode": test.sign.mode,
            "detection_method": _test_method(test),
            "rule": "text_disagrees",
            "reason": f"The test is logged as passed, but its comment shows a dangerous failure: '{test.sign.words}'.",
            "source": source(test.file, test.row),
            "description": test.comment,
            "open": False,
            "dangerous": True,
            "fingerprint": _digest(test.comment),
        }


def find_failures(
    plant: Plant, records: Records, decisions: Sequence[Decision], classifier: Classifier, same_failure_days: float
) -> pd.DataFrame:
    table = _classified(plant, records.notifications, classifier)
    findings = _findings(plant, records)
    window = pd.Timedelta(days=same_failure_days)
    linker = _Linker(plant, table, findings, window)
    linked: dict[int | None, list[_Finding]] = defaultdict(list)
    for finding in sorted(findings, key=linker.own_tag_first):
        linked[linker.row(finding)].append(finding)
    repeats, alone = _Repeats(findings, records), linked.pop(None, [])
    for row, same in linked.items():
        if len(same) > 1:
            alone += (others := repeats.apart_from(same, table.loc[row, "date"]))
            linked[row] = [finding for finding in same if finding not in others]
        # A notification can be written after the retest that ended its failure.
        if table.loc[row, "open"] and repeats.passed_between(linked[row][-1], table.loc[row, "date"]):
            table.loc[row, "open"] = False
    rows = [_own_row(plant, same, classifier) for same in repeats.among(alone, window)]
    rows += map(_linked_row, table.loc[list(linked)].to_dict("records"), linked.values())
    parts = [part for part in (table.drop(index=list(linked)), pd.DataFrame(rows)) if len(part)] or [table]
    table = pd.concat(parts, ignore_index=True)
    if doubted := list(_doubted_passes(plant, records, table, classifier, window)):
        table = pd.concat([table, pd.DataFrame(doubted)], ignore_index=True)
    table = table.reindex(columns=COLUMNS)
    types = dict.fromkeys(COLUMNS, "str") | {
        "date": TIME,
        "restored": TIME,
    }
    types |= dict.fromkeys(("needs_review", "open", "dangerous"), "bool")
    table = table.astype(types).sort_values(["date", "tag", "id"], kind="stable", ignore_index=True)
    table["group"] = table["tag"].map({name: tag.group for name, tag in plant.tags.items()}).astype("str")
    table["fingerprint"] += pd.Series(table["date"].to_numpy().astype("datetime64[D]").astype(str), dtype="str")
    apply_decisions(table, decisions, plant)
    table["dangerous"] = table["dangerous"].where(table["needs_review"], table["class"].isin(["DU", "DD"]))
    return table


def counted_failures(plant: Plant, failures: pd.DataFrame) -> pd.DataFrame:
    """The failures that bear on a group's rate. One with no tag stands once for each group of its SIF."""
    counted = failures[(failures["class"] != "NA") & ~failures["mark"].isin(LEFT_OUT)]
    untagged = counted[counted["tag"].isna()]
    if untagged.empty:
        return counted
    spread = untagged.assign(group=[plant.groups_of(plant.sifs[sif]) for sif in untagged["sif"]]).explode("group")
    return pd.concat([counted[counted["tag"].notna()], spread.astype({"group": "str"})])
