"""Alerts about the evidence itself: what is missing, stale, unread or undecided."""

from collections.abc import Iterator, Sequence

import pandas as pd

from followup.assessment.records import Records
from followup.assessment.spans import HOUR
from followup.bayes.fits import Fit
from followup.plant.alerts import Alert
from followup.plant.history import History
from followup.plant.logs import LOGS
from followup.plant.settings import Settings
from followup.plant.units import DAY
from followup.plant.wording import counted, duration, listed

_WITHOUT = {
    "notifications": "Failures found outside tests are unknown, so DU rates may be too low.",
    "tests": "Calendar time stands in for exposure, so hidden failures may be missing. No interval is extended.",
    "demands": "Design demand rates are used, and a drift toward high demand cannot be seen.",
    "bypasses": "Time spent bypassed is not counted.",
}


def log_alerts(records: Records, now: pd.Timestamp, settings: Settings) -> Iterator[Alert]:
    for name, log_ in LOGS.items():
        span, minor = records.spans[name], name == "bypasses"
        if span is None:
            state = (
                f"The {log_.noun} log has no record up to this day."
                if name in records.imported
                else f"No {log_.noun} log has been imported."
            )
            effect = (
                "No tag has shown any failure-free time."
                if name == "tests" and name in records.imported
                else _WITHOUT[name]
            )
            yield Alert("log_missing", name, "info" if minor else "warning", f"{state} {effect}")
            continue
        if (age := (now.normalize() - span.end) / HOUR) > settings.stale_log_days * DAY:
            message = (
                f"The {log_.noun} log ends on {span.end:%Y-%m-%d}, {duration(age)} before this run. "
                "Import newer records; "
                "if there are none, import it with --observed-to."
            )
            yield Alert("log_stale", name, "info" if minor else "warning", message)
        if span.gaps and not minor:
            first, last = span.gaps[0]
            message = (
                f"The {log_.noun} log has no record from {first:%Y-%m-%d} to {last:%Y-%m-%d}, and that time is taken "
                "as no evidence. Look for a missing export or a mistyped year; if it was quiet, declare the period "
                "with --observed-from and --observed-to."
            )
            yield Alert("log_gap", name, "warning", message)
        if span.stray and not minor:
            first, last = span.stray
            message = (
                f"The {log_.noun} log has very few records up to {first:%Y-%m-%d}, and then none until "
                f"{last:%Y-%m-%d}. That time counts as evidence, so check their year. If it is right, declare the "
                "period with --observed-from and --observed-to."
            )
            yield Alert("log_stray_record", name, "warning", message)
        if span.doubted and not minor:
            first, last = span.doubted[0]
            message = (
                f"The {log_.noun} log is declared complete from {first:%Y-%m-%d} to {last:%Y-%m-%d}, so that time "
                "counts as evidence. But it has no record there, which is unlike the rest of it. If the date was "
                "mistyped, withdraw that import and import the file again."
            )
            yield Alert("log_period_doubted", name, "warning", message)
    notifications, tests = records.spans["notifications"], records.spans["tests"]
    if notifications and tests:
        apart = max(abs(notifications.start - tests.start), abs(notifications.end - tests.end))
        if apart > pd.Timedelta(days=settings.span_mismatch_days):
            message = (
                f"Notifications cover {notifications} but tests cover {tests}. Where one log is silent, "
                "failures may be "
                "missing. Import the rest, or state the period with --observed-from and --observed-to."
            )
            yield Alert("log_spans_differ", "notifications and tests", "warning", message)


def unread_records(history: History, records: Records) -> Iterator[Alert]:
    for file in history.refused:
        message = f"It could not be read, and may hide a failure or a demand. {file.cause[:500]} It is in {file.path}."
        yield Alert("file_refused", file.name, "warning", message)
    for name in LOGS:
        if rejects := [reject for reject in history.rejects if reject.log == name]:
            message = (
                f"{counted(len(rejects), 'row')} could not be read, and may hide a failure or a demand. "
                f"The first is {rejects[0].source}: {rejects[0].cause} See 'followup show rejects'."
            )
            yield Alert("rejected_rows", name, "warning", message)
    unmatched = records.unmatched[~records.unmatched["dismissed"]]
    for name, strays in unmatched.groupby("log"):
        message = (
            f"The register does not have {listed(strays['name'].tolist())} "
            f"({counted(strays['records'].sum(), 'record')}). "
            "A failure or a demand may be missing. See 'followup show unmatched'."
        )
        yield Alert("unmatched_records", name, "warning", message)


def undecided(failures: pd.DataFrame, decisive: Sequence[str]) -> Iterator[Alert]:
    if pending := int(failures["needs_review"].sum()):
        stake = f" The verdict of {listed(list(decisive))} depends on them." if decisive else ""
        message = (
            f"{counted(pending, 'unclear record counts', 'unclear records count')} as DU until reviewed.{stake} See "
            "'followup review'."
        )
        yield Alert("awaiting_review", "failures", "warning" if decisive else "info", message)
    if disputed := failures.loc[failures["rule"] == "plant_class_disputed", "id"].tolist():
        message = (
            f"The plant's class clears {listed(disputed)}, which the rules would class DU. The plant's class stands."
        )
        yield Alert("class_disputed", "failures", "warning", message)


def sampling_alerts(fits: Sequence[Fit], pooled: bool, settings: Settings) -> Iterator[Alert]:
    for fit in fits:
        if fit.status in ("failed", "not converged"):
            what = "failed" if fit.status == "failed" else "did not converge"
            yield Alert(
                "sampling_failed", fit.model, "warning", f"Sampling {what}, so the closed forms are used. {fit.message}"
            )
    if settings.rate_model == "hierarchical" and not pooled:
        why = next((fit.message for fit in fits if fit.model == "pooled failure rates"), "A quick run does not sample.")
        yield Alert(
            "rate_model_fallback", "hierarchical", "info", f"The verdicts use each group's own apos update. {why}"
        )
