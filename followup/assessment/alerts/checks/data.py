"""Alerts about the evidence itself: what is missing, stale, unread or undecided."""

from collections import defaultdict
from collections.abc import Iterator

from followup.assessment.alerts import causes
from followup.assessment.alerts.kinds import Alert, AlertKind
from followup.assessment.alerts.registry import checks
from followup.assessment.evidence.idleness import STILL_IDLE
from followup.assessment.evidence.log_flaws import Flaw, LogFlaw, differing_spans, log_flaws
from followup.assessment.evidence.periods import HOUR
from followup.assessment.evidence.trips import uncounted_for_idleness
from followup.assessment.study import Study
from followup.plant.logs import LOGS
from followup.plant.units import DAY, YEAR
from followup.plant.wording import counted, duration, listed, shortened

_OF_FLAW = {
    Flaw.MISSING: AlertKind.LOG_MISSING,
    Flaw.STALE: AlertKind.LOG_STALE,
    Flaw.GAP: AlertKind.LOG_GAP,
    Flaw.QUIET_EDGE: AlertKind.LOG_PERIOD_DOUBTED,
    Flaw.LONE_RECORD: AlertKind.LOG_STRAY_RECORD,
}
_SHARED_CAUSES = {Flaw.MISSING: causes.MISSING_LOGS, Flaw.STALE: causes.STALE_LOGS}


@checks(*_OF_FLAW.values())
def flawed_logs(study: Study) -> Iterator[Alert]:
    evidence = study.evidence
    for found in log_flaws(evidence.records, evidence.now, evidence.settings):
        message = _described(found, found.log.name in evidence.records.imported)
        yield _OF_FLAW[found.flaw].about(
            found.log.name, message, "info" if found.log.sparse else None, _SHARED_CAUSES.get(found.flaw, "")
        )


def _described(found: LogFlaw, imported: bool) -> str:
    flaw, log, period = found
    if period is None and imported:
        return f"The {log.noun} log has no record up to this day. {log.if_empty or log.if_absent}"
    if period is None:
        return f"No {log.noun} log has been imported. {log.if_absent}"
    if flaw is Flaw.STALE:
        return (
            f"The {log.noun} log ends on {period.start:%Y-%m-%d}, {duration(period.hours)} before this run. "
            "Import newer records; if there are none, import it with --observed-to."
        )
    if flaw is Flaw.GAP:
        return (
            f"The {log.noun} log has no record from {period}, and that time is taken as no evidence. Look for a "
            "missing export or a mistyped year; if it was quiet, declare the period with --observed-from and "
            "--observed-to."
        )
    if flaw is Flaw.LONE_RECORD:
        return (
            f"The {log.noun} log has very few records up to {period.start:%Y-%m-%d}, and then none until "
            f"{period.end:%Y-%m-%d}. That time counts as evidence, so check their year. If it is right, declare the "
            "period with --observed-from and --observed-to."
        )
    return (
        f"The {log.noun} log is declared complete from {period}, so that time counts as evidence. But it has no "
        "record there, which is unlike the rest of it. If the date was mistyped, withdraw that import and import "
        "the file again."
    )


@checks(AlertKind.LOG_SPANS_DIFFER)
def unlike_spans(study: Study) -> Iterator[Alert]:
    if spans := differing_spans(study.evidence.records, study.evidence.settings):
        yield AlertKind.LOG_SPANS_DIFFER.about(
            "notifications and tests",
            f"Notifications cover {spans[0]} but tests cover {spans[1]}. Where one log is silent, failures may be "
            "missing. Import the rest, or state the period with --observed-from and --observed-to.",
        )


@checks(AlertKind.FILE_REFUSED)
def refused_files(study: Study) -> Iterator[Alert]:
    for file in study.evidence.history.refused:
        cause = shortened(file.cause, 500)
        message = f"It could not be read, and may hide a failure or a demand. {cause} It is in {file.path}."
        yield AlertKind.FILE_REFUSED.about(file.name, message)


@checks(AlertKind.SOURCE_FAILED)
def failed_sources(study: Study) -> Iterator[Alert]:
    for name, cause in study.evidence.history.failed_sources.items():
        yield AlertKind.SOURCE_FAILED.about(name, f"A failure or a demand may be missing. {shortened(cause, 600)}")


@checks(AlertKind.IMPORT_DOUBTED)
def doubted_imports(study: Study) -> Iterator[Alert]:
    """Each night's export has a name of its own, so the alert goes by the table."""
    by_table = defaultdict(list)
    for doubted in study.evidence.history.doubted:
        by_table[doubted.receipt.subject].append(doubted)
    for table, own in by_table.items():
        said = [
            f"{each.receipt.file}, import {each.number}: {' '.join(' '.join(each.receipt.concerns).split())}"
            for each in own[-3:]
        ]
        remedy = f"If all is in order: followup dismiss --import {own[-1].number} --reason TEXT"
        cause = causes.UNREAD if all(each.receipt.is_only_unread for each in own) else ""
        yield AlertKind.IMPORT_DOUBTED.about(table, f"{' '.join(said)} {remedy}", cause=cause)


@checks(AlertKind.REJECTED_ROWS)
def rejected_rows(study: Study) -> Iterator[Alert]:
    for name in LOGS:
        if rejects := [reject for reject in study.evidence.history.rejects if reject.log == name]:
            yield AlertKind.REJECTED_ROWS.about(
                name,
                f"{counted(len(rejects), 'row')} could not be read, and may hide a failure or a demand. "
                f"The first is {rejects[0].source}: {rejects[0].cause} See 'followup show rejects'.",
            )


@checks(AlertKind.UNMATCHED_RECORDS)
def unmatched_records(study: Study) -> Iterator[Alert]:
    for log, names in study.evidence.records.open_unmatched.groupby("log"):
        yield AlertKind.UNMATCHED_RECORDS.about(
            log,
            f"The register does not have {listed(names['name'].tolist())} "
            f"({counted(names['records'].sum(), 'record')}). "
            f"{'A bypass' if log == 'bypasses' else 'A failure or a demand'} may be missing. "
            "See 'followup show unmatched' and 'followup match'.",
        )


@checks(AlertKind.RECORDS_MOVED)
def moved_records(study: Study) -> Iterator[Alert]:
    by_group = defaultdict(list)
    for move in study.evidence.regroupings:
        for group in (move.before, move.after):
            by_group[group].append(move)
    for group, moves in by_group.items():
        if group in study.evidence.plant.groups:
            number, before, after = (getattr(moves[-1], name) for name in ("number", "before", "after"))
            tags = [move.tag for move in moves if (move.before, move.after) == (before, after)]
            others = f" {counted(len(moves) - len(tags), 'other tag has', 'other tags have')} moved too." * (
                len(moves) > len(tags)
            )
            yield AlertKind.RECORDS_MOVED.about(
                group,
                f"Import {number} moved {listed(tags)} from {before} to {after} for all time, and their failures and "
                f"exposure with them.{others} If that happened on a date, withdraw the import and give --effective. If "
                f"it corrects a mistake, say so: followup dismiss --import {number} --reason TEXT",
                cause=f"The change of groups in import {number}",
            )


@checks(AlertKind.FAILURES_OUTSIDE)
def failures_outside(study: Study) -> Iterator[Alert]:
    outside = study.evidence.outside
    for group, failures in outside[outside["class"] == "DU"].groupby("group"):
        names = [f"{failure.id} ({failure.date:%Y-%m-%d})" for failure in failures.itertuples()]
        yield AlertKind.FAILURES_OUTSIDE.about(
            group,
            f"{counted(len(names), 'DU failure is', 'DU failures are')} not counted, as the tag was not in service, "
            f"stood idle, or had no failure log at the time: {listed(names, 10)}. Check the dates. A new device under "
            "an old tag belongs in the log of replacements, so that the group keeps its record.",
            cause="Failures outside the watched time",
        )


@checks(AlertKind.TRIPS_WHILE_IDLE)
def trips_while_idle(study: Study) -> Iterator[Alert]:
    if len(idle := uncounted_for_idleness(study.evidence.trips)):
        yield AlertKind.TRIPS_WHILE_IDLE.about(
            "demands",
            f"{counted(len(idle), 'real trip')} of {listed(idle['sif'].unique().tolist())} came in an idle period, the "
            f"last on {idle['time'].max():%Y-%m-%d}. They are not counted. If the plant was running, mend the period.",
            "warning" if idle["time"].max() > study.evidence.now - YEAR * HOUR else None,
        )


@checks(AlertKind.STILL_IDLE)
def unended_idleness(study: Study) -> Iterator[Alert]:
    """An end that was never filled in would excuse every test from then on."""
    evidence = study.evidence
    for area, (*_, (start, end)) in sorted(evidence.idleness.by_area.items()):
        if end == STILL_IDLE and (hours := (evidence.now - start) / HOUR) > evidence.settings.stale_log_days * DAY:
            yield AlertKind.STILL_IDLE.about(
                area or "the plant",
                f"It is taken to have stood idle since {start:%Y-%m-%d}, for {duration(hours)}. In that time no test "
                "falls due and no trip counts, so its verdicts say nothing of a running plant.",
            )


@checks(AlertKind.AWAITING_REVIEW)
def awaiting_review(study: Study) -> Iterator[Alert]:
    queue = study.advice.review_queue
    if confirming := int((queue["purpose"] == "confirmation").sum()):
        records = counted(confirming, "DU failure was", "DU failures were")
        message = (
            f"{records} read from text alone, and a verdict or an interval depends on that. See 'followup review'."
        )
        yield AlertKind.AWAITING_REVIEW.about("confirmations", message, cause=causes.UNREVIEWED)
    if pending := int(study.evidence.failures["needs_review"].sum()):
        decisive = list({**study.judgement.if_cleared, **study.evidence.perhaps_stopped})
        stake = f" The verdict of {listed(decisive)} depends on them." if decisive else ""
        records = counted(pending, "unclear record counts", "unclear records count")
        message = f"{records} as DU until reviewed.{stake} See 'followup review'."
        yield AlertKind.AWAITING_REVIEW.about("failures", message, "warning" if decisive else None, causes.UNREVIEWED)


@checks(AlertKind.CLASS_DISPUTED)
def disputed_classes(study: Study) -> Iterator[Alert]:
    failures = study.evidence.failures
    if disputed := failures.loc[failures["rule"] == "plant_class_disputed", "id"].tolist():
        yield AlertKind.CLASS_DISPUTED.about(
            "failures",
            f"The plant's class clears {listed(disputed)}, which the rules would class DU. The figures follow the "
            "plant.",
        )


@checks(AlertKind.SAMPLING_FAILED)
def failed_sampling(study: Study) -> Iterator[Alert]:
    for fit in study.rates.fits:
        if fit.status in ("failed", "not converged"):
            what = "failed" if fit.status == "failed" else "did not converge"
            yield AlertKind.SAMPLING_FAILED.about(
                fit.model, f"Sampling {what}, so the run does without it. {fit.message}"
            )


@checks(AlertKind.RATE_MODEL_FALLBACK)
def unused_pooling(study: Study) -> Iterator[Alert]:
    rates = study.rates
    if study.evidence.settings.rate_model == "hierarchical" and not any(rate.pool for rate in rates.groups.values()):
        why = "No equipment class has two groups with enough evidence to pool."
        yield AlertKind.RATE_MODEL_FALLBACK.about(
            "hierarchical", f"The verdicts use each group's own apos update. {why}"
        )
