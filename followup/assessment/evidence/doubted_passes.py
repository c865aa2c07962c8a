"""Tests and demands that are logged as good, and yet tell of a failure. As found is what counts."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

import pandas as pd

from followup.assessment.evidence.linking import id_of_demand, id_of_test, method_of_test
from followup.assessment.evidence.notifications import duties, duty_of
from followup.assessment.evidence.readings import digest
from followup.assessment.evidence.records import Records
from followup.classify.classifier import Classifier, Notification
from followup.classify.reading import Sign
from followup.plant.history import source
from followup.plant.matching import said_of
from followup.plant.register_history import RegisterHistory

# For so long after a failure, 'OK after repair' is its retest.
_RETEST_WITHIN = pd.Timedelta(days=90)


class _Pass(NamedTuple):
    id: str
    tag: str
    date: pd.Timestamp
    method: str
    notification: str
    text: str
    source: str
    sign: Sign


def doubted_passes(
    registers: RegisterHistory, records: Records, known: pd.DataFrame, classifier: Classifier, window: pd.Timedelta
) -> Iterator[dict[str, Any]]:
    """Rows for those that are not among the `known` failures."""
    passes = [*_tests(registers, records["tests"], classifier), *_demands(registers, records["demands"], classifier)]
    if not passes:
        return
    du = known[known["class"] == "DU"]
    dates = defaultdict(list, {tag: list(own) for tag, own in du.groupby("tag")["date"]})
    settled = defaultdict(list, {tag: list(own) for tag, own in du[~du["needs_review"]].groupby("tag")["date"]})
    notified = set(du["id"].str.upper())
    for each in passes:
        retest = each.sign.name == "failed as found" and any(
            day <= each.date <= day + _RETEST_WITHIN for day in settled[each.tag]
        )
        if retest or each.notification in notified or any(abs(each.date - day) <= window for day in dates[each.tag]):
            continue
        dates[each.tag].append(each.date)
        logged = "The demand is logged as a success" if each.method == "demand" else "The test is logged as passed"
        yield {
            "id": each.id,
            "tag": each.tag,
            "date": each.date,
            "class": "DU",
            "needs_review": True,
            "failure_mode": each.sign.mode,
            "detection_method": each.method,
            "rule": "text_disagrees",
            "reason": f"{logged}, but it tells of a dangerous failure: '{each.sign.words}'.",
            "source": each.source,
            "description": each.text or each.sign.words,
            "open": False,
            "completed": False,
            "dangerous": True,
            "fingerprint": digest(each.text),
        }


def _tests(registers: RegisterHistory, tests: pd.DataFrame, classifier: Classifier) -> Iterator[_Pass]:
    tests = tests[(tests["result"] == "pass") & ((tests["comment"] != "") | (tests["failure_mode"] != ""))]
    if tests.empty:
        return
    against = cache(
        lambda duty, text, mode: classifier.against_a_pass(
            Notification(*duty)._replace(description=text, failure_mode=mode)
        )
    )
    signs = list(map(against, duties(registers, tests), tests["comment"].tolist(), tests["failure_mode"].tolist()))
    for test, sign in zip(tests[list(map(bool, signs))].itertuples(), filter(None, signs), strict=True):
        about = method_of_test(test), test.notification.upper(), test.comment, source(test.file, test.row)
        yield _Pass(id_of_test(test), test.tag, test.date, *about, sign)


def _demands(registers: RegisterHistory, demands: pd.DataFrame, classifier: Classifier) -> Iterator[_Pass]:
    """A description mostly tells what caused the trip, so only what it says of one of the SIF's own tags counts."""
    for demand in demands[(demands["outcome"] != "failed") & (demands["description"] != "")].itertuples():
        for tag in registers.sif_on(demand.sif, demand.time).tags:
            if tag in demand.failed_tags or tag.casefold() not in demand.description.casefold():
                continue
            record = Notification(*duty_of(registers, tag, demand.time))
            for said in said_of(tag, demand.description):
                if sign := classifier.failed_attempt(record, said):
                    about = demand.description, source(demand.file, demand.row)
                    yield _Pass(id_of_demand(demand), tag, demand.time, "demand", "", *about, sign)
