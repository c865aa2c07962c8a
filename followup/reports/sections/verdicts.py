"""The SIFs: their verdicts in one table, and a sheet for each."""

from collections.abc import Iterator

from followup.reports import charts, headlines
from followup.reports.document import (
    Block,
    Heading,
    Paragraph,
    Sheet,
    first_rows,
)
from followup.reports.fields import by_measure, graded, with_notable_reasons
from followup.reports.run import Run
from followup.reports.sections.follow_up import actions_on
from followup.reports.sections.lengths import CHARTED, ROWS, WORKBOOK
from followup.reports.sif_sheet import sif_blocks, sif_title


def verdicts_section(run: Run) -> Iterator[Block]:
    sifs = by_measure(run.views["sifs"])
    yield Heading("SIF verdicts")
    yield Paragraph(
        f"{headlines.verdict_line(run)} Each is judged as it is operated: by the test intervals, staggering and repair "
        "times that the logs show. A SIF cannot act while bypasses or unrepaired failures defeat it. It is "
        "failing when "
        "its updated figure is at or over its limit, or its architecture falls short, and undecided where that depends "
        "on records that await review. It is at risk when the figure at planning rates is over, or its demands have "
        "outgrown its design or soon may. It is unverified when no test log bears it out, or a record that may tell "
        "against it could not be used."
    )
    if len(sifs):
        caption = (
            "The worst SIFs. The bar runs from the updated figure to the one at planning rates. "
            "A SIF left of the limit can still fail on architecture, or be out of action."
        )
        yield charts.figure(charts.margins(sifs.head(CHARTED)), caption)
    columns = [
        "sif",
        "verdict",
        "sil_target",
        "sil_achieved",
        "measure",
        "design",
        "figure",
        "upper",
        "limit",
        "p_target_met",
    ]
    shown = max(ROWS, min(int((sifs["verdict"] != "ok").sum()), 4 * ROWS))
    yield from first_rows(with_notable_reasons(sifs), columns, shown, WORKBOOK, note="reason")


def sheets_section(run: Run, on_paper: bool, title: str = "SIF by SIF") -> Iterator[Block]:
    sifs = by_measure(run.views["sifs"])
    alerts = headlines.live_alerts(run)
    alerted = sifs["sif"].isin(alerts.loc[alerts["severity"] != "info", "subject"])
    minor = (sifs["verdict"] == "ok") & ~sifs["demand_status"].isin(["high", "drifting"]) & ~alerted
    yield Heading(title)
    yield Paragraph(
        "Figures as operated take the intervals, staggering and repair times that the logs show. Unavailability takes "
        "each test, bypass and repair as it fell.",
        small=True,
    )
    if on_paper and len(sifs) > ROWS:
        total, sifs = len(sifs), sifs[~minor].head(ROWS)
        yield Paragraph(
            f"These are the {len(sifs):,} SIFs that most need attention. The HTML and Excel reports have all {total:,}."
        )
    acted_on = {action.subject for action in run.actions()}
    for row, folded in zip(sifs.to_dict("records"), minor[sifs.index], strict=True):
        blocks = [
            *sif_blocks(row, run.register.sifs[row["sif"]]),
            *(actions_on(run, row["sif"]) if row["sif"] in acted_on else ()),
        ]
        yield Sheet(sif_title(row), graded(row["verdict"]), blocks, minor=folded)
