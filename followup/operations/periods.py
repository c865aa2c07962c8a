"""Looking back at a period. Nothing is stored, so what `show` and the dashboard open stays as it was."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

import pandas as pd

from followup.assessment.results import period
from followup.assessment.results.comparison import comparison
from followup.assessment.results.indicators import Tally, kpis_table, spurious_rates
from followup.assessment.results.views.follow_up import KPIS
from followup.operations.importing.preview import in_words
from followup.operations.stored_run import working_day
from followup.operations.studies import LookBack
from followup.operations.views import view
from followup.operations.workspace import Workspace
from followup.plant.errors import FollowupError
from followup.plant.register import TABLES
from followup.plant.register_history import RegisterHistory, changes_between

_DAY = timedelta(days=1)


def bounds(workspace: Workspace, plant: str | None, first: date | None, last: date | None) -> tuple[date, date]:
    """With no `first`, a year. A period that has not ended is taken up to today."""
    with workspace.state(plant) as state:
        today = workspace.today(state.plant)
        last = min(last or working_day(workspace, state), today)
    if min(first or last, last).year < 1952:
        raise FollowupError("The period is too long ago to be right. Check the year.")
    first = first or (pd.Timestamp(last + _DAY) - pd.DateOffset(years=1)).date()
    if first > last:
        raise FollowupError(f"The period begins on {first}, which is after {'today' if first > today else 'its end'}.")
    return first, last


def _tally(run: LookBack, first: date) -> Tally:
    return Tally(run.study.evidence, first, run.identity.as_of, spurious_rates(run.study.judgement.basis.calculator))


def kpis(workspace: Workspace, plant: str | None, first: date | None, last: date | None) -> pd.DataFrame:
    first, last = bounds(workspace, plant, first, last)
    run = LookBack(workspace, plant, last)
    return kpis_table(_tally(run, first)).assign(plant=run.identity.plant)[["plant", *KPIS.schema.columns]]


def roll_up(workspace: Workspace, first: date | None, last: date | None) -> pd.DataFrame:
    """Each plant's indicators for one period, after their sums, which have no plant. A sum is of the known counts."""
    plants = workspace.plants() or [workspace.plant_name(None)]
    first, last = max(bounds(workspace, plant, first, last) for plant in plants)
    each = pd.concat([kpis(workspace, plant, first, last) for plant in plants]).query("area.isna()")
    known = each.assign(
        reference=each["reference"].where(each["count"].notna()),
        previous_reference=each["previous_reference"].where(each["previous_count"].notna()),
    ).groupby("kpi", sort=False)
    sums = known[["count", "reference", "previous_count", "previous_reference"]].sum(min_count=1)
    sums = sums.assign(covered=known["covered"].min(), start=pd.Timestamp(first), end=pd.Timestamp(last))
    return pd.concat([sums.reset_index(), each], ignore_index=True)[each.columns].astype(each.dtypes)


def compare(workspace: Workspace, plant: str | None, first: date, last: date | None) -> pd.DataFrame:
    before, after = (LookBack(workspace, plant, day) for day in (first, last))
    table = comparison(before.views, after.views)
    return table.assign(plant=after.identity.plant)[["plant", *table.columns]]


def review_of(
    workspace: Workspace, plant: str | None, first: date | None, last: date | None
) -> tuple[LookBack, period.PeriodReview]:
    first, last = bounds(workspace, plant, first, last)
    workspace.progress.step("Assessing the period")
    before, run = (LookBack(workspace, plant, day) for day in (first - _DAY, last))
    tally, start, end = _tally(run, first), pd.Timestamp(first), pd.Timestamp(last + _DAY)
    deferrals, actions = (view(workspace, name, plant)[0].drop(columns="plant") for name in ("deferrals", "actions"))
    since = {each.number: each.last_test or date.min for each in run.study.evidence.history.deferrals}
    return run, period.PeriodReview(
        first,
        last,
        kpis_table(tally),
        period.groups_in(tally, run.study),
        period.sifs_in(tally),
        *period.failures_in(tally),
        comparison(before.views, run.views),
        before.views["sifs"]["verdict"],
        pd.DataFrame(
            _register_changes(workspace, run, start, end), columns=["effective", "subject", "detail", "reason", "by"]
        ),
        deferrals[(deferrals["deferred_until"] >= start) & (deferrals["entry"].map(since).astype(object) <= last)],
        actions[(actions["state"] != "closed") | (actions["at"] >= start)],
    )


def _register_changes(
    workspace: Workspace, run: LookBack, start: pd.Timestamp, end: pd.Timestamp
) -> Iterator[dict[str, Any]]:
    imports, accepted = (view(workspace, name, run.identity.plant)[0] for name in ("imports", "accepted"))
    imports = imports[imports["table"].isin(list(TABLES)) & ~imports["withdrawn"]].drop_duplicates("import")
    entries = pd.concat([imports, accepted])
    for day, subject, detail in _dated(run.study.evidence.registers):
        if start <= day < end:
            own = entries[entries["effective"] == day]
            said = {name: "; ".join(own[name].unique()) for name in ("reason", "by")}
            references = own["change_reference"].dropna().unique()
            said["reason"] += "".join(f" ({each})" for each in references if each)
            yield {"effective": day, "subject": subject, "detail": detail, **said}
    for each in imports[1:].itertuples():
        if pd.isna(each.effective) and start <= each.at < end:
            detail = f"A correction for all time, made on {each.at:%Y-%m-%d}."
            yield {"effective": pd.NaT, "subject": each.file, "detail": detail, "reason": each.reason, "by": each.by}


def _dated(registers: RegisterHistory) -> Iterator[tuple[pd.Timestamp, str, str]]:
    versions = [plant.model_dump(exclude_defaults=True) for plant in registers.plants] if registers.earlier else []
    for day, old, new in zip(registers.changed_on, versions, versions[1:], strict=False):
        yield from ((pd.Timestamp(day), change.name, in_words(change)) for change in changes_between(old, new))
