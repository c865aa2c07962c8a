"""What the period comes to, in sentences that a plant manager can sign."""

from collections.abc import Iterator

import pandas as pd

from followup.assessment.results.period import PeriodReview
from followup.assessment.results.views.follow_up import INDICATORS
from followup.bayes.significance import poisson_at_least
from followup.plant.wording import counted, listed, plain
from followup.reports import headlines
from followup.reports.run import Run

_WERE = {
    "cannot_act": ("could not act", "could not act"),
    "failing": ("missed its target", "missed their targets"),
    "undecided": ("was undecided, pending a review of records", "were undecided, pending a review of records"),
    "at_risk": ("was at risk", "were at risk"),
    "unverified": ("was not borne out by the records", "were not borne out by the records"),
}
_WHOLE = 0.9


def verdict_in_words(run: Run, review: PeriodReview) -> str:
    counts, total = headlines.verdict_counts(run), len(run.views["sifs"])
    others = [f"{counts[grade]:,} {words[counts[grade] > 1]}" for grade, words in _WERE.items() if counts.get(grade)]
    if counts.get("cannot_act") or counts["failing"]:
        lead = "The plant's safety functions did not all give the protection that was designed."
    elif others or not total:
        lead = "No safety function is known to miss its target, but not all are shown to meet it."
    else:
        lead = "Every safety function met its target."
    rest = f" Of the rest, {listed(others)}." if others else ""
    before = int((review.verdicts_before == "ok").sum())
    return (
        f"{lead} On {review.last}, {counts['ok']:,} of {counted(total, 'SIF')} were in order, against {before:,} of "
        f"{len(review.verdicts_before):,} when the period began.{rest}"
    )


def period_in_words(run: Run, review: PeriodReview) -> Iterator[tuple[str, str]]:
    kpis = review.kpis[review.kpis["area"].isna()].set_index("kpi")
    count, reference, chance = kpis["count"], kpis["reference"], run.settings.false_alarm_probability

    def against(name: str, noun: str, source: str, may_reassure: bool = True) -> str:
        more = poisson_at_least(int(count[name]), reference[name]) < chance
        judged = (
            "That is more than chance explains."
            if more
            else "That is no more than chance explains." * int(may_reassure and count[name] > reference[name])
        )
        return f"{counted(count[name], noun)}, where the design {source} {plain(reference[name], 2)}. {judged}".strip()

    yield (
        "Testing",
        "No test log covers the period, so nothing shows that the equipment works."
        if pd.isna(count["tests_done"])
        else f"{counted(count['tests_done'], 'proof test')} done of about {reference['tests_done']:,.0f} due. "
        f"Of those, {count['tests_late']:,.0f} came late and {count['tests_failed']:,.0f} failed.",
    )
    repairs = counted(reference["repairs_late"], "repair")
    slow = f" {count['repairs_late']:,.0f} of {repairs} took longer than the design allows."
    yield (
        "Equipment",
        "No failure log covers the period."
        if pd.isna(count["du_failures"])
        else against("du_failures", "dangerous hidden failure", "expects") + slow * int(count["repairs_late"] > 0),
    )
    busy = run.views["sifs"].query("demand_status in ('high', 'drifting')")["sif"].tolist()
    near = f" In or near high demand: {listed(busy, 4)}." * bool(busy)
    failed = f" A SIF failed to act on {count['demands_failed']:,.0f} of them." * int(count["demands_failed"] > 0)
    yield (
        "Demands",
        "No demand log covers the period."
        if pd.isna(count["demands"])
        else against("demands", "demand", "assumes", may_reassure=not busy) + failed + near,
    )
    impaired = run.views["impairments"].drop_duplicates(["impairment", "subject"])["impairment"].value_counts()
    left = listed([counted(number, kind, _PLURALS.get(kind)) for kind, number in impaired.items()])
    bypassed = (
        "No bypass log is kept."
        if pd.isna(count["bypass_hours"])
        else f"{counted(round(count['bypass_hours']), 'hour')} in bypass."
    )
    yield "Impairments", f"{bypassed} {f'At the end there stood {left}.' if left else 'None is on record at the end.'}"
    yield "The evidence", _evidence(run, kpis)
    yield "Actions", _actions(run, review)


_PLURALS = {"bypass": "bypasses", "repair not on record": "repairs not on record"}


def _evidence(run: Run, kpis: pd.DataFrame) -> str:
    covered = {
        INDICATORS[name].log: share for name, share in kpis["covered"].items() if INDICATORS[name].log != "bypasses"
    }
    short = [f"{share:.0%} for {log}" for log, share in covered.items() if share < _WHOLE]
    logs = run.views["logs"]
    unread, waiting = (
        int(logs["unmatched"].sum() + logs["rejected"].sum()),
        int(run.views["failures"]["needs_review"].sum()),
    )
    sentences = [
        f"The logs cover only part of the period, {listed(short)}, so those counts are too low."
        if short
        else "The logs cover the period.",
        f"{counted(waiting, 'unclear record is', 'unclear records are')} counted as dangerous until reviewed."
        * bool(waiting),
        f"{counted(unread, 'row')} could not be used, and may hide a failure." * bool(unread),
    ]
    return " ".join(filter(None, sentences))


def _actions(run: Run, review: PeriodReview) -> str:
    states, findings = review.actions["state"].value_counts(), headlines.live_findings(run)
    urgent = findings[findings["severity"] == "critical"]
    said = listed([f"{number:,} {state}" for state, number in states.items()]) or "None is on record"
    if not (bare := int(urgent["actions"].isna().sum())):
        return f"{said}.{' Each urgent finding has one.' * bool(len(urgent))}"
    lacking = (
        f"{bare:,} of the {counted(len(urgent), 'urgent finding')} {'has' if bare == 1 else 'have'} no open action"
    )
    return f"{said}. {lacking}. Give each an owner and a date before you sign."
