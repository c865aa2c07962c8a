"""Alerts about how the plant is run: late tests, bypasses, open failures and failed demands."""

from collections.abc import Callable, Iterator, Mapping

import pandas as pd

from followup.assessment.operation import Outage, open_failures
from followup.assessment.records import Records
from followup.assessment.spans import HOUR, elapsed
from followup.plant.alerts import Alert, Severity
from followup.plant.register import Plant
from followup.plant.settings import Settings
from followup.plant.units import DAY, MONTH, YEAR
from followup.plant.wording import counted, duration, listed, scientific

_A_YEAR = YEAR * HOUR
_RECENT = pd.Timedelta(days=30)


def late_tests(due: pd.DataFrame) -> Iterator[Alert]:
    for tag in due[due["state"].isin(["overdue", "never tested"])].itertuples():
        interval, late = tag.interval_months * MONTH, tag.days_late * DAY
        if tag.state == "never tested":
            message = (
                f"No proof test is on record, though one is due every {duration(interval)}. The tag gives no evidence."
            )
            yield Alert("never_tested", tag.tag, "warning", message)
        else:
            message = (
                f"Last tested {tag.last_proof_test:%Y-%m-%d}. The next test was due {tag.due:%Y-%m-%d}, "
                f"{duration(late)} ago."
            )
            yield Alert("test_overdue", tag.tag, "critical" if late >= interval else "warning", message)


def late_partial_tests(
    plant: Plant, records: Records, due: pd.DataFrame, now: pd.Timestamp, settings: Settings
) -> Iterator[Alert]:
    """The figures take credit for partial tests, so a group whose log lacks them must be named."""
    if not (span := records.spans["tests"]):
        return
    last = records.tests.groupby("tag")["date"].max().to_dict()
    for name, tags in due.groupby("group")["tag"]:
        group = plant.groups[name]
        if group.partial_test_interval and group.partial_test_coverage:
            # Partial tests are frequent, so one may be missed outright before it is worth an alert.
            oldest = now - group.partial_test_interval * (2 + settings.test_grace) * HOUR
            late = sorted(
                tag for tag in tags if last.get(tag, max(span.start, plant.tags[tag].in_service or span.start)) < oldest
            )
            if late:
                message = (
                    f"The figures take credit for a partial test every {duration(group.partial_test_interval)}, "
                    f"but none is on record since {oldest:%Y-%m-%d} for {listed(late)}."
                )
                yield Alert("partial_test_overdue", name, "warning", message)


def out_of_action(outages: Mapping[str, Outage]) -> Iterator[Alert]:
    return (Alert("out_of_action", name, "critical", str(outage)) for name, outage in outages.items() if outage.total)


def operated_over_limit(sifs: pd.DataFrame, departed: Callable[[str], bool]) -> Iterator[Alert]:
    """The verdict assumes that the test plan is kept, so a SIF can pass it and still not have protected.

    The last year of a long test cycle is above its average by plan, so the SIF must also have `departed` from it.
    """
    judged = sifs[(sifs["measure"] == "pfd") & (sifs["pfd"] < sifs["pfd_limit"])]
    for sif in judged[judged["unavailability_last_year"].astype(float) >= judged["pfd_limit"]].itertuples():
        if not departed(sif.sif):
            continue
        message = (
            f"With the tests really done, its bypasses and its unrepaired failures, its PFD over the last year was "
            f"{scientific(sif.unavailability_last_year)}, against a limit of {scientific(sif.pfd_limit)}. "
            f"The verdict's {scientific(sif.pfd)} assumes that the test plan is kept."
        )
        yield Alert("operated_over_limit", sif.sif, "warning", message)


def retired_tags(plant: Plant, now: pd.Timestamp) -> Iterator[Alert]:
    retired = {name for name, tag in plant.tags.items() if tag.out_of_service and tag.out_of_service <= now}
    for sif in plant.sifs.values():
        if gone := [tag for tag in sif.tags if tag in retired]:
            message = (
                f"Its figures count on {listed(gone)}, which the register has taken out of service. "
                "Update its structure."
            )
            yield Alert("tag_out_of_service", sif.sif, "warning", message)


def long_bypasses(records: Records, now: pd.Timestamp, settings: Settings) -> Iterator[Alert]:
    """Bypasses that are still on, or ended within the last year."""
    table = records.bypasses[~(records.bypasses["end"] < now - _A_YEAR)]
    hours = (elapsed(table["end"].fillna(now), settings.timezone) - elapsed(table["start"], settings.timezone)) / HOUR
    table = table.assign(hours=hours, subject=table["tag"].where(table["tag"] != "", table["sif"]))
    for subject, spells in table[table["hours"] > settings.long_bypass_hours].groupby("subject"):
        worst = max(spells.itertuples(), key=lambda spell: (pd.isna(spell.end), spell.hours))
        why = f" Reason given: {worst.reason}" if worst.reason else ""
        if pd.isna(worst.end):
            yield Alert(
                "long_bypass",
                subject,
                "critical",
                f"Bypassed since {worst.start:%Y-%m-%d}, {duration(worst.hours)} so far.{why}",
            )
        else:
            others = f" It is the longest of {len(spells)} in the last year." if len(spells) > 1 else ""
            message = (
                f"Bypassed for {duration(worst.hours)}, from {worst.start:%Y-%m-%d} to "
                f"{worst.end:%Y-%m-%d}.{others}{why}"
            )
            yield Alert("long_bypass", subject, "warning", message)


def unrepaired(records: Records, failures: pd.DataFrame) -> Iterator[Alert]:
    lasting = open_failures(records, failures)
    for failure in lasting[lasting["ended"].isna()].drop_duplicates("tag").itertuples():
        message = (
            f"Notification {failure.id} of {failure.date:%Y-%m-%d} is still open, and no proof test has passed since."
        )
        yield Alert("open_failure", failure.tag, "critical", message)


def recent_failures(du: pd.DataFrame, now: pd.Timestamp) -> Iterator[Alert]:
    """One failure seldom moves a verdict, and its failed test even clears an overdue one, so it is told as such."""
    recent = du[(du["date"] > now - _RECENT) & du["dangerous"] & du["tag"].notna()]
    for failure in recent.drop_duplicates("tag", keep="last").itertuples():
        mode = f" ({failure.failure_mode})" if pd.notna(failure.failure_mode) else ""
        message = f"It failed dangerously{mode} on {failure.date:%Y-%m-%d}. See 'followup explain {failure.id}'."
        yield Alert("recent_du_failure", failure.tag, "warning", message)


def failed_demands(records: Records, now: pd.Timestamp) -> Iterator[Alert]:
    """It stays on the list for good, but is urgent only for a year."""
    demands = records.demands
    failed = demands[
        demands["kind"].isin(["", "real"]) & ((demands["outcome"] == "failed") | demands["failed_tags"].astype(bool))
    ]
    for sif, events in failed.groupby("sif"):
        recent = events[events["time"] >= now - _A_YEAR]
        worst = max(
            (recent if len(recent) else events).itertuples(), key=lambda event: (event.outcome == "failed", event.time)
        )
        severity: Severity = "info" if recent.empty else "critical" if worst.outcome == "failed" else "warning"
        tags = listed(list(worst.failed_tags))
        what = f"The SIF failed{f' ({tags})' if tags else ''}" if worst.outcome == "failed" else f"{tags} failed"
        total = f" That has happened on {counted(len(events), 'demand')}." if len(events) > 1 else ""
        yield Alert("failed_on_demand", sif, severity, f"{what} on the real demand of {worst.time:%Y-%m-%d}.{total}")
