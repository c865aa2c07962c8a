"""What the run rests on: the logs, the assumptions, and its identity."""

from collections.abc import Iterator

from followup.assessment.alerts.kinds import Topic, kinds_of
from followup.bayes.fits import Fit
from followup.plant.history import LEFT_OUT
from followup.plant.settings import Settings
from followup.plant.wording import counted, listed, spoken
from followup.reports import headlines
from followup.reports.document import (
    Block,
    Bullets,
    Heading,
    Paragraph,
    Sheet,
    Signatures,
    Table,
    first_rows,
    table_of,
)
from followup.reports.run import Run
from followup.reports.sections.lengths import ROWS, WORKBOOK

_UPDATED = {
    "apos": "with each group's whole record",
    "periodised": "period by period, so that old years fade",
    "hierarchical": "with each group's record and those of like groups",
}


def evidence_section(run: Run) -> Iterator[Block]:
    alerts, failures = headlines.live_alerts(run), run.views["failures"]
    yield Heading("Data quality and assumptions")
    yield table_of(run.views["logs"], ["log", "records", "start", "end", "unmatched", "rejected"])
    doubts = alerts[alerts["kind"].isin(kinds_of(Topic.INPUT, Topic.EVIDENCE))].head(30)
    if len(doubts):
        yield Bullets(
            [(headlines.alert_lead(alert.kind, alert.subject), alert.message) for alert in doubts.itertuples()]
        )
    if len(waiting := run.views["review"]):
        yield Heading("Records awaiting review, counted as DU", 2)
        yield from first_rows(
            waiting.assign(description=waiting["description"].str[:300]),
            ["id", "tag", "date", "at_stake"],
            20,
            WORKBOOK,
            note="description",
        )
    yield Paragraph(_miss_rate(run))
    if len(out := failures[failures["mark"].isin(LEFT_OUT)]):
        yield Heading("Failures left out of the rates", 2)
        yield from first_rows(
            out.assign(mark=out["mark"].str.replace("_", " ")),
            ["id", "tag", "date", "mark"],
            ROWS,
            WORKBOOK,
            note="reason",
        )
    if len(
        cleared := failures[
            failures["decided_by"].notna() & (failures["class"] != "DU") & ~failures.index.isin(out.index)
        ]
    ):
        yield Heading("Failures that a reviewer found not to be DU", 2)
        yield from first_rows(
            cleared[::-1], ["id", "tag", "date", "class", "revealed_by"], ROWS, WORKBOOK, note="reason"
        )
    trips = run.views["demands"]
    if len(ruled := trips[trips["ruling"].isin(["no_demand", "part_of_another"]) & ~trips["repeat"]]):
        yield Heading("Trips that a reviewer found not to be demands of their own", 2)
        yield from first_rows(ruled[::-1], ["sif", "time", "ruling", "decided_by"], 60, WORKBOOK, note="reason")
    unmatched = run.views["unmatched"]
    yield Heading("Assumptions", 2)
    yield Bullets(
        [
            (
                "Model",
                "A failure rate is constant unless it is found to rise, repairs restore fully, and a detected "
                "failure leads to the safe state.",
            ),
            (
                "Updating",
                f"Design rates are updated {_UPDATED[run.settings.rate_model]}. The rules are APOS style, "
                "and claim no conformity or certification.",
            ),
            (
                "Doubt",
                "An unclear failure counts as DU until someone decides it. Time that no log covers is no evidence.",
            ),
            *((f"Sampling the {fit.model}", _fit_line(fit)) for fit in run.workings.fits),
            *(
                [("Dismissed names", f"{listed(unmatched.loc[unmatched['dismissed'], 'name'].tolist(), 10)}.")]
                if unmatched["dismissed"].any()
                else []
            ),
            ("Settings", _changed_settings(run.settings)),
        ]
    )


def _miss_rate(run: Run) -> str:
    checks, by_rule = run.spot_checks().query("checked > 0"), (run.views["failures"]["rule"] == "standing_rule").sum()
    ruled = f"The site's standing rules settle {counted(by_rule, 'record')}. " * bool(by_rule)
    if checks.empty:
        return f"{ruled}No spot check has been made of the cleared records, so the miss rate here is not known."
    last = checks.iloc[-1]
    unfinished = f" Only {last['checked']} of the {last['drawn']} drawn are checked." * int(
        last["checked"] < last["drawn"]
    )
    return (
        f"{ruled}In the spot check of {last['at']:%Y-%m-%d}, {last['missed']} of "
        f"{counted(last['checked'], 'cleared record')} "
        f"proved to be DU. So the rules miss {last['miss_rate']:.1%} here, and with 95% confidence at most "
        f"{last['miss_rate_95']:.1%}.{unfinished}"
    )


def _fit_line(fit: Fit) -> str:
    if fit.status != "converged":
        return f"Not used ({fit.status}). {fit.message}"
    return (
        f"Converged: R-hat {fit.r_hat:.3f}, {fit.effective_draws:,.0f} effective draws, {fit.divergences} divergences."
    )


def _changed_settings(settings: Settings) -> str:
    changed = [
        "the site's own rules" if name == "rules" else f"{spoken(name)}: {value}"
        for name, value in settings.model_dump(mode="json", exclude_defaults=True).items()
    ]
    return f"Defaults, but for: {'; '.join(changed)}." if changed else "All are at their defaults."


def identity_rows(run: Run) -> list[tuple[str, str]]:
    identity = run.identity
    rows = [
        ("Plant", identity.plant),
        ("Run", f"{identity.number} ({identity.sampling}), as of {identity.as_of}")
        if identity.number
        else ("As of", str(identity.as_of)),
        ("Made", f"{identity.at:%Y-%m-%d %H:%M} UTC by {identity.by}, with followup {identity.version}"),
        (
            "Inputs",
            f"Register version {identity.register_version}; imports and decisions up to journal entry "
            f"{identity.journal_entry}",
        ),
        ("Digest of the results", identity.digest),
    ]
    return [row for row in rows if row[1]]


def identity_section(run: Run, title: str = "The run, and approval") -> Iterator[Block]:
    advice = (
        "This report is decision support. Intervals and targets change only through the plant's own management "
        "of change."
    )
    yield Sheet(
        title,
        "",
        [
            Table((), identity_rows(run)),
            Paragraph(advice, small=True),
            Signatures(["Prepared by", "Checked by", "Approved by"]),
        ],
    )
