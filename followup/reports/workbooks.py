"""The workbooks that go out: the report, the review list and the rejected rows."""

import io
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from typing import get_args

import pandas as pd

from followup.assessment.results.declaration import Field, Type
from followup.assessment.results.order import worst_first
from followup.plant import exchange
from followup.plant.history import Reject
from followup.plant.logs import FailureClass
from followup.plant.states import Mark
from followup.reports import headlines
from followup.reports.run import Run
from followup.reports.sections.evidence import identity_rows
from followup.reports.sections.intervals import BEFORE_CHANGING, plan_summary
from followup.reports.spreadsheet import offer, workbook

_INTERVAL_SHEETS = {"Intervals": "intervals", "Changes by tag": "changes", "Remedies": "remedies", "Tests due": "due"}
_OTHER_SHEETS = {
    "SIFs": "sifs",
    "Groups": "groups",
    "Rates by year": "rate-history",
    "Failures": "failures",
    "To review": "review",
    "Demands": "demands",
    "Logs": "logs",
    "Unmatched": "unmatched",
}
_FINDINGS = 40


def report_workbook(run: Run, only_intervals: bool = False) -> bytes:
    return prepared_report(run, only_intervals)()


def prepared_report(run: Run, only_intervals: bool = False) -> Callable[[], bytes]:
    """What writes the report's workbook. It has no further need of the database."""
    attention = [(each.cause, each.message) for each in headlines.live_findings(run).head(_FINDINGS).itertuples()]
    rows = [
        ("The run",),
        *identity_rows(run),
        ("Verdicts", headlines.verdict_line(run)),
        ("Test intervals", plan_summary(run)),
        ("What needs attention",),
        *attention,
        ("Judge these before changing an interval",),
        *BEFORE_CHANGING.items,
    ]
    tables = {
        title: worst_first(run.views[view]) if view == "sifs" else run.views[view]
        for title, view in (_INTERVAL_SHEETS | ({} if only_intervals else _OTHER_SHEETS)).items()
    }
    if not only_intervals:
        tables |= {"Findings": run.findings(), "Alerts": run.alerts(), "Impairments": run.impairments()}

    def write() -> bytes:
        target = io.BytesIO()
        with workbook(target) as book:
            book.notes("Summary", rows, (42, 130))
            for title, table in tables.items():
                book.table(title, table.drop(columns="fingerprint", errors="ignore"))
        return target.getvalue()

    return write


def review_workbook(queue: pd.DataFrame) -> bytes:
    shown = queue[
        ["batch", "id", "tag", "date", "description", "failure_mode", "detection_method", "reason", "at_stake", "hint"]
    ].rename(columns={"reason": "why_unclear"})
    table = shown.assign(
        **dict.fromkeys(exchange.REVIEW_ANSWERS, ""), source=queue["source"], fingerprint=queue["fingerprint"]
    )
    target = io.BytesIO()
    with workbook(target) as book:
        sheet = book.table(exchange.REVIEW_SHEET, table)
        offer(sheet, table.columns.get_loc("class"), get_args(FailureClass), max(len(table), 1))
        offer(sheet, table.columns.get_loc("mark"), get_args(Mark), max(len(table), 1))
        guide = [
            ("Fill in Class and Reason for each record that you decide",),
            ("DU", "It could have stopped the safety function, and nothing announced it when it occurred."),
            ("DD", "It could have stopped the safety function, and diagnostics announced it."),
            ("S", "It failed toward the safe state."),
            ("NA", "It has no effect on the safety function, or is no failure."),
            (
                "Mark",
                "Optional. duplicate and systematic_removed leave the failure out of the rate; "
                "common_cause only notes it.",
            ),
            ("By", "Who decided, if not the one who imports this workbook."),
            (
                "Then",
                "Rows left empty stay in the queue. Leave the other columns alone, and upload it on the Review page, "
                "or run: "
                "followup review --import FILE",
            ),
        ]
        book.notes(exchange.GUIDE_SHEET, guide, (55, 110))
    return target.getvalue()


def reject_tables(rejects: Iterable[Reject]) -> dict[str, pd.DataFrame]:
    """A table for each layout of file, named so that it imports as its log."""
    layouts = defaultdict(list)
    for reject in rejects:
        own = dict(zip(exchange.REJECT_COLUMNS, (str(reject.id), reject.cause, reject.source), strict=True))
        headers = tuple(name for name in reject.cells if name != exchange.SURPLUS)
        layouts[reject.log, headers].append({**reject.cells, **own})
    return {
        f"{log} {number}": pd.DataFrame(rows, dtype="str")
        for number, ((log, _), rows) in enumerate(layouts.items(), start=1)
    }


def rejects_workbook(tables: Mapping[str, pd.DataFrame]) -> bytes:
    target = io.BytesIO()
    with workbook(target) as book:
        for title, table in tables.items():
            book.table(title, table, {name: Field(name, Type.TEXT, name) for name in table})
    return target.getvalue()


def change_list_workbook(changes: pd.DataFrame) -> bytes:
    target = io.BytesIO()
    with workbook(target) as book:
        book.table("Changed intervals", changes)
    return target.getvalue()
