"""What leads every view of a run: the counts, what needs attention, and what changed."""

from typing import get_args

import pandas as pd

from followup.assessment.alerts.kinds import AlertKind
from followup.assessment.alerts.tracking import with_causes
from followup.assessment.results.comparison import comparison
from followup.assessment.results.order import verdicts_in
from followup.plant.states import Grade, Status
from followup.plant.wording import counted, listed, spoken
from followup.reports.document import Block, Bullets, Paragraph, Tiles, first_rows
from followup.reports.fields import SIGNS, graded, tone
from followup.reports.run import Run

KEY = "■ is urgent, ▲ needs attention, ● is in order and ○ is for information. → is what to do."


def alert_lead(kind: str, subject: str) -> str:
    return AlertKind(kind).heading + ("" if subject == "failures" else f" ({subject})")


def verdict_counts(run: Run) -> dict[str, int]:
    """The worst first. Of the rarer verdicts, only those that some SIF has."""
    counts = verdicts_in(run.views["sifs"]).value_counts()
    return {
        grade: int(counts.get(grade, 0)) for grade in get_args(Grade) if grade in counts or grade in get_args(Status)
    }


def tiles(run: Run) -> Tiles:
    sifs, actions = run.views["sifs"], run.views["intervals"]["action"]
    counts = (
        *((count, spoken(grade), tone(graded(grade))) for grade, count in verdict_counts(run).items()),
        ((sifs["demand_status"] == "high").sum(), "in high demand", "bad"),
        ((sifs["demand_status"] == "drifting").sum(), "drifting", "warn"),
        ((actions == "shorten").sum(), "intervals to shorten", "warn"),
        ((actions == "extend").sum(), "intervals to extend", "good"),
    )
    return Tiles([(f"{count:,}", label, mood if count else "plain") for count, label, mood in counts])


def verdict_line(run: Run) -> str:
    counts = [f"{count:,} {spoken(grade)}" for grade, count in verdict_counts(run).items()]
    return f"{counted(len(run.views['sifs']), 'SIF')}: {', '.join(counts)}."


def live_findings(run: Run) -> pd.DataFrame:
    findings = run.findings()
    return findings[findings["state"] != "cleared"]


def live_alerts(run: Run) -> pd.DataFrame:
    alerts = run.alerts()
    return alerts[alerts["state"] != "cleared"]


def alerted(run: Run, kind: AlertKind) -> dict[str, str]:
    """The messages of one kind of live alert, by subject."""
    alerts = live_alerts(run)
    alerts = alerts[alerts["kind"] == kind]
    return dict(zip(alerts["subject"], alerts["message"], strict=True))


def to_do(run: Run, most: int = 12) -> Block:
    """The worst findings with why and what to do, and the next by their cause, short enough for a first page."""
    findings = live_findings(run)
    items = [
        (
            f"{SIGNS.get(finding.severity, '○')} {finding.cause}",
            f"{finding.summary}\n→ {finding.remedy if pd.isna(finding.actions) else finding.actions}",
        )
        for finding in findings.head(most).itertuples()
    ]
    if len(rest := findings[most:]):
        sign = SIGNS.get(rest["severity"].iloc[0], "○")
        items.append((f"{sign} {counted(len(rest), 'more finding')}", f"{listed(rest['cause'].tolist(), 12)}."))
    plan = run.views["intervals"]
    if longer := plan.loc[plan["action"] == "extend", "group"].tolist():
        items.append(("● Test interval can be extended", f"{listed(longer, 6)}."))
    return Bullets(items) if items else Paragraph("Nothing needs attention.")


def findings_about(run: Run, name: str) -> pd.DataFrame:
    """Those that name a SIF, a group or a tag, worst first."""
    alerts, findings = with_causes(live_alerts(run)), live_findings(run)
    return findings[findings["cause"].isin(alerts.loc[alerts["subject"] == name, "cause"])]


def remedies_for(run: Run, name: str) -> list[Block]:
    own = findings_about(run, name).head(4)
    items = [(f"{SIGNS.get(each.severity, '○')} {each.cause}", f"→ {each.remedy}") for each in own.itertuples()]
    return [Bullets(items)] if items else []


def changes(run: Run, most: int = 10) -> list[Block]:
    if (previous := run.previous) is None:
        return [Paragraph("This is the plant's first run, so there is nothing to compare it with.")]
    table, since = (
        comparison(previous.views, run.views),
        f"run {previous.identity.number}, as of {previous.identity.as_of}",
    )
    lead = f"Since {since}:" if len(table) else f"No verdict, advice or finding has changed since {since}."
    notes = []
    if previous.identity.register_version != run.identity.register_version:
        notes.append(
            f"Version {run.identity.register_version} of the register replaced version "
            f"{previous.identity.register_version}."
        )
    if (run.identity.sampling == "quick") != (previous.identity.sampling == "quick"):
        notes.append(
            f"{'This' if run.identity.sampling == 'quick' else 'That'} run did not sample, so demand rates can differ."
        )
    rows = first_rows(table, list(table.columns), most, "'followup compare' and on the Reports page")
    return [Paragraph(lead), *rows, *(Paragraph(note, small=True) for note in notes)]


def rate_moves(run: Run) -> pd.DataFrame:
    """The groups whose count of DU failures is not the previous run's."""
    columns = ["group", "du_failures", "lambda_du"]
    before = (run.previous or run).views["groups"][columns]
    both = before.merge(run.views["groups"][columns], on="group", suffixes=("_before", ""))
    return both[both["du_failures_before"] != both["du_failures"]]
