"""What the terminal says after a run, and how it shows each view."""

import pandas as pd

from followup.cli.terminal import MOST_ROWS, STYLES, draw, item, out, raw, say
from followup.operations.stored_run import StoredRun
from followup.plant.units import MONTH
from followup.plant.wording import duration, listed
from followup.reports import headlines
from followup.reports.document import first_rows
from followup.reports.fields import SIGNS, by_measure, with_notable_reasons
from followup.reports.formats import as_csv, as_json

# For each view: the columns of its table, and the one that is written out below it.
_SHOWN: dict[str, tuple[str, str | None]] = {
    "sifs": (
        "sif status sil_target sil_achieved measure figure upper limit demand_status demand_rate_per_year",
        "reason",
    ),
    "groups": (
        "group tags du_failures pending_review expected_du_failures exposure_h lambda_du_design lambda_du "
        "lambda_du_planning lambda_du_pooled",
        None,
    ),
    "failures": ("id tag date class needs_review failure_mode detection_method rule source", None),
    "intervals": (
        "group action current_months recommended_months limiting_sif rate_ratio_months pfd_budget_months "
        "p_targets_hold",
        "reason",
    ),
    "alerts": ("severity kind subject state first_seen message", None),
    "review": ("id tag date description at_stake", "hint"),
    "remedies": ("sif remedy measure upper_now upper limit hft_ok cures", "detail"),
    "demands": ("sif time kind counted outcome failed_tags source", None),
    "rejects": ("reject log file row cause", None),
    "what-if": ("sif status_now status measure figure_now figure upper limit p_target_met", "reason"),
}


def print_view(name: str, frame: pd.DataFrame, output: str) -> None:
    if output != "table":
        raw(as_json(frame) if output == "json" else as_csv(frame))
        return
    if frame.empty:
        out(f"There is nothing to show in {name}.")
        return
    columns, note = _SHOWN.get(name, (" ".join(column for column in frame if column != "plant"), None))
    frame = by_measure(frame) if name == "sifs" else frame
    if name in ("sifs", "what-if"):
        frame = with_notable_reasons(frame)
    draw(first_rows(frame, columns.split(), MOST_ROWS, "the csv and json formats", note))


def print_run(run: StoredRun) -> None:
    identity = run.identity
    out(f"Plant {identity.plant}, run {identity.number}, as of {identity.as_of}. {headlines.verdict_line(run)}", "bold")
    nothing = True
    for severity, title, lines in headlines.attention(run, 3):
        out(f"\n{SIGNS.get(severity, '○')} {title}", STYLES[severity])
        for subject, message in lines:
            item(subject, message)
        nothing = False
    if nothing:
        out("Nothing needs attention.")
    plan = run.views["intervals"]
    if len(longer := plan[plan["action"] == "extend"]):
        out("\n● Test interval can be extended", STYLES["good"])
        for group in longer.head(3).itertuples():
            item(
                group.group,
                f"From {group.current_months:g} to {duration(group.recommended_months * MONTH)}. {group.reason}",
            )
        if len(longer) > 3:
            item("", f"Also {listed(longer['group'].tolist()[3:])}.")
    if run.previous:
        out()
        draw(headlines.changes(run))
    for fit in run.result.summary["fits"]:
        if fit["status"] == "too little data":
            say(f"Too little data to learn the {fit['model']}. {fit['message']}")
    out("\nFor the details: followup show sifs, followup explain NAME, followup report", "dim")
