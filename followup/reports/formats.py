"""A run's report in the format asked for, and a view as JSON or CSV."""

import csv
import io
import json
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd

from followup.assessment.apart import Apart
from followup.assessment.results.declaration import Type
from followup.reports.fields import field
from followup.reports.run import Run

if TYPE_CHECKING:
    from followup.assessment.results.period import PeriodReview

Format = Literal["html", "pdf", "xlsx"]
FORMATS: tuple[Format, ...] = ("html", "pdf", "xlsx")


def render_report(run: Run, kind: Format, only_intervals: bool = False) -> bytes:
    # Imported here, as `show` has no use for the chart and PDF libraries and should not wait for them.
    from followup.reports import html, pdf, workbooks
    from followup.reports.sections.outline import report

    if kind == "xlsx":
        return workbooks.report_workbook(run, only_intervals)
    document = report(run, only_intervals, on_paper=kind == "pdf")
    return pdf.render_pdf(document) if kind == "pdf" else html.render_html(document)


def render_reports(run: Run, apart: Apart | None = None) -> Iterator[tuple[Format, bytes]]:
    """In every format. A large plant's workbook takes as long as the other two, so it can be written `apart`."""
    from followup.reports.workbooks import prepared_report

    workbook = apart(prepared_report(run)) if apart else None
    for kind in FORMATS:
        yield kind, workbook() if workbook and kind == "xlsx" else render_report(run, kind)


def report_name(run: Run, kind: Format, only_intervals: bool = False) -> str:
    identity = run.identity
    return (
        f"{identity.plant}-{'intervals' if only_intervals else 'report'}-{identity.as_of}-run{identity.number}.{kind}"
    )


def render_review(run: Run, review: "PeriodReview", kind: Format) -> bytes:
    from followup.reports import html, pdf
    from followup.reports.periodic.outline import review_document
    from followup.reports.periodic.workbook import review_workbook

    if kind == "xlsx":
        return review_workbook(run, review)
    document = review_document(run, review, on_paper=kind == "pdf")
    return pdf.render_pdf(document) if kind == "pdf" else html.render_html(document)


def review_name(run: Run, review: "PeriodReview", kind: Format) -> str:
    return f"{run.identity.plant}-review-{review.name.replace(' ', '-')}.{kind}"


def _plain_columns(frame: pd.DataFrame) -> dict[str, list[Any]]:
    columns = {}
    for name in frame:
        column = frame[name]
        if column.dtype.kind == "M":
            column = column.dt.strftime("%Y-%m-%d" if field(name).type is Type.DAY else "%Y-%m-%dT%H:%M:%S")
        columns[name] = column.to_numpy(object, na_value=None).tolist()
    return columns


def as_json(frame: pd.DataFrame) -> str:
    """One array of objects, an object to a line, at full precision."""
    columns = _plain_columns(frame)
    rows = [
        json.dumps(dict(zip(columns, row, strict=True)), allow_nan=False) for row in zip(*columns.values(), strict=True)
    ]
    return "[" + ",".join(f"\n  {row}" for row in rows) + ("\n]\n" if rows else "]\n")


def _inert(value: Any) -> Any:
    """A spreadsheet would run text that starts like a formula, so it gets the apostrophe that marks text."""
    if isinstance(value, bool):
        return str(value).lower()
    return (
        f"'{value}"
        if isinstance(value, str) and (value[:1] in ("\t", "\r") or value.lstrip().startswith(("=", "+", "-", "@")))
        else value
    )


def as_csv(frame: pd.DataFrame) -> str:
    columns, text = _plain_columns(frame), io.StringIO()
    writer = csv.writer(text)
    writer.writerows(map(_inert, row) for row in (columns, *zip(*columns.values(), strict=True)))
    return text.getvalue()
