"""Alerts about how the plant is run: test intervals, late tests, bypasses and open failures."""

from collections.abc import Iterator

import pandas as pd

from followup.assessment.alerts import causes
from followup.assessment.alerts.kinds import Alert, AlertKind
from followup.assessment.alerts.registry import checks
from followup.assessment.evidence.loose_ends import uncounted_tests
from followup.assessment.evidence.outages import how_found
from followup.assessment.evidence.periods import HOUR, elapsed
from followup.assessment.study import Study
from followup.plant.logs import LOGS
from followup.plant.matching import written_subjects
from followup.plant.schema import among, in_order
from followup.plant.structure import is_stopped
from followup.plant.units import DAY, YEAR
from followup.plant.wording import counted, duration, listed

_RECENT = pd.Timedelta(days=30)


@checks(AlertKind.INTERVAL_TOO_LONG)
def long_intervals(study: Study) -> Iterator[Alert]:
    for advice in study.advice.plan.groups:
        if advice.shortens:
            limiting = advice.limiting_sif
            if limiting and study.judgement.long_run_grade(limiting) not in ("ok", "unverified"):
                cause = causes.of_verdict(study, limiting)
            elif limiting and study.rates.demands[limiting].status == "high":
                cause = causes.demands(study, limiting)
            else:
                cause = ""
            yield AlertKind.INTERVAL_TOO_LONG.about(advice.group, advice.reason, cause=cause)


@checks(AlertKind.REGISTER_BEHIND)
def unregistered_intervals(study: Study) -> Iterator[Alert]:
    for each in study.evidence.history.unregistered:
        interval = f"every {duration(each.hours)}" if each.hours else "with its group"
        yield AlertKind.REGISTER_BEHIND.about(
            each.name,
            f"It is tested {interval} from {each.effective}, as accepted in entry {each.number}, but the imported "
            "register says otherwise. Change it where the register is kept, and in the maintenance plan.",
            cause="Accepted intervals that the register lacks",
        )


@checks(AlertKind.FIRST_TEST_AWAITED)
def tests_after_a_shortening(study: Study) -> Iterator[Alert]:
    """A shorter interval improves the figures at once, and the plant only with the next test."""
    due, now = study.evidence.due, study.evidence.now
    waited = (now - due["last_proof_test"]) / HOUR
    behind = due[
        (due["state"] == "due") & (waited > due["interval_h"] * (1 + study.evidence.settings.test_grace) + DAY)
    ]
    earlier = [plant for _, plant in study.evidence.registers.earlier]
    for tag in behind.itertuples():
        if any(tag.tag in plant.tags and plant.elements[tag.tag].test_interval > tag.interval_h for plant in earlier):
            yield AlertKind.FIRST_TEST_AWAITED.about(
                tag.tag,
                f"Its figures now count on a test every {duration(tag.interval_h)}, but it was last tested on "
                f"{tag.last_proof_test:%Y-%m-%d}. Until it is tested, its SIFs are worse than they look.",
                cause="Shortened intervals that no test has yet met",
            )


@checks(AlertKind.TEST_OVERDUE, AlertKind.NEVER_TESTED)
def late_tests(study: Study) -> Iterator[Alert]:
    due, coverage = study.evidence.due, study.evidence.records.coverage["tests"]
    uncounted = uncounted_tests(study.evidence.plant, study.evidence.history, study.evidence.records.open_unmatched)
    for tag in due[due["overdue"] & ~due["tag"].isin(list(study.evidence.deferred_until))].itertuples():
        expired = f" Its deferral ended on {own.until}." if (own := study.evidence.deferrals.get(tag.tag)) else ""
        # A test that fell due after the log ended may well have been done.
        cause = causes.STALE_LOGS if coverage and tag.due > coverage.end else causes.late_tests(tag.group)
        first = f"{uncounted[tag.tag]} " if tag.tag in uncounted else ""
        if tag.state == "never tested":
            yield AlertKind.NEVER_TESTED.about(
                tag.tag,
                f"{first}No proof test is on record, though one is due every {duration(tag.interval_h)}. "
                f"The tag gives no evidence.{expired}",
                cause=cause,
            )
        else:
            yield AlertKind.TEST_OVERDUE.about(
                tag.tag,
                f"{first}Last tested {tag.last_proof_test:%Y-%m-%d}. The next test was due {tag.due:%Y-%m-%d}, "
                f"{duration(tag.late_h)} ago.{expired}",
                "critical" if tag.late_h >= tag.interval_h else None,
                cause,
            )


@checks(AlertKind.PARTIAL_TEST_OVERDUE)
def late_partial_tests(study: Study) -> Iterator[Alert]:
    """The figures take credit for partial tests, so a group whose log lacks them must be named."""
    evidence, plant = study.evidence, study.evidence.plant
    if not (coverage := evidence.records.coverage["tests"]):
        return
    last = evidence.records.partial_tests.groupby("tag")["date"].max().to_dict()
    # No test falls due while a tag is idle, or before it is there.
    begun = evidence.devices["new"].fillna(coverage.start).to_dict()
    for periods, places in evidence.idleness.among_tags(evidence.due["tag"]):
        for tag in evidence.due["tag"].iloc[places] if periods else ():
            begun[tag] = max(begun[tag], *(period.end for period in periods))
    for name, tags in evidence.due.groupby("group")["tag"]:
        group = plant.groups[name]
        if group.partial_test_interval and group.partial_test_coverage:
            # Partial tests are frequent, so one may be missed outright before it is worth an alert.
            oldest = evidence.now - group.partial_test_interval * (2 + evidence.settings.test_grace) * HOUR
            if late := sorted(tag for tag in tags if max(last.get(tag, coverage.start), begun[tag]) < oldest):
                yield AlertKind.PARTIAL_TEST_OVERDUE.about(
                    name,
                    f"The figures take credit for a partial test every {duration(group.partial_test_interval)}, "
                    f"but none is on record since {oldest:%Y-%m-%d} for {listed(late)}.",
                    cause=causes.STALE_LOGS if coverage.end < oldest else causes.late_tests(name),
                )


@checks(AlertKind.LONG_BYPASS)
def long_bypasses(study: Study) -> Iterator[Alert]:
    """Bypasses that are still on, or ended within the last year."""
    table, now, settings = study.evidence.records["bypasses"], study.evidence.now, study.evidence.settings
    table = _joined(table.assign(subject=written_subjects(LOGS["bypasses"], table)), now)
    table = table[~(table["end"] < now - YEAR * HOUR)]
    hours = (elapsed(table["end"].fillna(now), settings.timezone) - elapsed(table["start"], settings.timezone)) / HOUR
    table = table.assign(hours=hours)
    for start, end in study.evidence.idleness.of_area(""):
        # One that began and ended while the whole plant stood idle left nothing unprotected.
        table = table[~((table["start"] >= start) & (table["end"].dt.normalize() <= end))]
    for subject, spells in table[table["hours"] > settings.long_bypass_hours].groupby("subject"):
        worst = max(spells.itertuples(), key=lambda spell: (pd.isna(spell.end), spell.hours))
        why = f" Reason given: {worst.reason.rstrip('.')}." if worst.reason else ""
        if pd.isna(worst.end):
            message = f"Bypassed since {worst.start:%Y-%m-%d}, {duration(worst.hours)} so far.{why}"
            yield AlertKind.LONG_BYPASS.about(subject, message, cause=causes.bypass(subject))
        else:
            others = f" It is the longest of {len(spells)} in the last year." if len(spells) > 1 else ""
            message = f"Bypassed for {duration(worst.hours)}, from {worst.start:%Y-%m-%d} to {worst.end:%Y-%m-%d}."
            yield AlertKind.LONG_BYPASS.about(subject, f"{message}{others}{why}", "warning", causes.bypass(subject))


def _joined(bypasses: pd.DataFrame, now: pd.Timestamp) -> pd.DataFrame:
    """Permits that follow each other with no break are one bypass."""
    table = in_order(bypasses, ["subject", "start"])
    ends = table["end"].fillna(now + HOUR)
    is_new = ~(table["start"] <= ends.groupby(table["subject"]).cummax().groupby(table["subject"]).shift())
    last = ends.groupby(is_new.cumsum()).transform("max")
    return table.assign(end=last.where(last <= now))[is_new]


@checks(AlertKind.OPEN_FAILURE)
def unrepaired(study: Study) -> Iterator[Alert]:
    repairs = study.evidence.repairs
    for failure in (
        repairs[repairs["ended"].isna() & among(repairs["tag"], study.evidence.devices.index)]
        .drop_duplicates("tag")
        .itertuples()
    ):
        yield AlertKind.OPEN_FAILURE.about(
            failure.tag,
            f"Notification {failure.id} of {failure.date:%Y-%m-%d} is still open, and no proof test has passed since.",
            cause=causes.failure(failure.tag),
        )


@checks(AlertKind.REPAIR_NOT_RECORDED)
def unknown_repairs(study: Study) -> Iterator[Alert]:
    evidence = study.evidence
    for failure in evidence.without_repair.itertuples():
        sifs = [
            name
            for name, sif in evidence.plant.sifs.items()
            if failure.tag in sif.tags and is_stopped(sif.structure, [failure.tag])
        ]
        # Some plants log no repairs at all, which is one matter however many tags it concerns.
        urgent = sifs or failure.date > evidence.now - _RECENT
        stake = f" If it is still failed, {listed(sifs, 3)} cannot act." if sifs else ""
        yield AlertKind.REPAIR_NOT_RECORDED.about(
            failure.tag,
            f"It failed{how_found(failure)} on {failure.date:%Y-%m-%d}, and no repair or passed retest is on "
            f"record.{stake} Record the repair, or import the retest.",
            cause=causes.failure(failure.tag) if urgent else "Repairs not on record",
        )


@checks(AlertKind.PAST_USEFUL_LIFE)
def worn_out_devices(study: Study) -> Iterator[Alert]:
    evidence = study.evidence
    for tag in evidence.worn_out.sort_values("age_h", ascending=False, kind="stable").itertuples():
        life = evidence.plant.groups[tag.group].useful_life or 0
        yield AlertKind.PAST_USEFUL_LIFE.about(
            tag.Index,
            f"It is {'at least ' * pd.isna(tag.installed)}{counted(round(tag.age_h / YEAR, 1), 'year')} old, and its "
            f"rates hold for {counted(round(life / YEAR, 1), 'year')}. Replace it, and log the replacement.",
            cause=f"The age of {tag.group}",
        )


@checks(AlertKind.RECENT_DU_FAILURE)
def recent_failures(study: Study) -> Iterator[Alert]:
    """One failure seldom moves a verdict, and its failed test even clears an overdue one, so it has an alert."""
    du = study.evidence.du
    recent = du[(du["date"] > study.evidence.now - _RECENT) & du["dangerous"] & du["tag"].notna()]
    for failure in recent.drop_duplicates("tag", keep="last").itertuples():
        mode = f" ({failure.failure_mode})" if pd.notna(failure.failure_mode) else ""
        message = f"It failed dangerously{mode} on {failure.date:%Y-%m-%d}. See 'followup explain {failure.id}'."
        yield AlertKind.RECENT_DU_FAILURE.about(failure.tag, message, cause=causes.failure(failure.tag))
