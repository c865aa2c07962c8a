"""SIFs that pass only on an assumption. Each is found by judging it again without that."""

from collections.abc import Callable
from dataclasses import replace

from followup.assessment.evidence.evidence import Evidence
from followup.assessment.evidence.loose_ends import LooseEnd
from followup.assessment.evidence.paper_changes import without_paper_changes
from followup.assessment.evidence.practice import Practice
from followup.assessment.verdicts.basis import Basis
from followup.assessment.verdicts.reservations import Verdicts, habits
from followup.assessment.verdicts.verdict import Verdict
from followup.plant.states import Grade
from followup.plant.wording import figure, spoken


def failing_by(assumed: Practice, basis: Basis, verdicts: Verdicts) -> dict[str, Verdict]:
    """For the ok SIFs that would fail with these later tests."""
    later = {tag for tag, lateness in assumed.lateness.items() if lateness != basis.practice.lateness.get(tag)}
    doubtful = [
        name
        for name, verdict in verdicts.items()
        if later and verdict.long_run_status == "ok" and not later.isdisjoint(basis.plant.chain_tags(verdict.sif))
    ]
    then = replace(basis, practice=assumed).verdicts(doubtful)
    return {name: then[name] for name in doubtful if then[name].long_run_status == "failing"}


def overhauls_unlogged(evidence: Evidence, basis: Basis, verdicts: Verdicts) -> dict[str, LooseEnd]:
    """Many plants log no overhauls. That is no lapse, but neither can a SIF be ok by them."""
    assumed, found = evidence.practice_if_never_overhauled, {}
    for name, verdict in failing_by(assumed, basis, verdicts).items() if assumed else ():
        then = figure(verdict.required.measure, verdict.figure(verdict.required))
        said = f"the overhauls that it counts on are not on record. With none it fails, at {then}. Log them."
        found[name] = LooseEnd("unoverhauled", "tests", said)
    return found


def habits_unwatched(evidence: Evidence, verdicts: Verdicts) -> dict[str, LooseEnd]:
    """A habit of bypassing is not cured by a log that has stopped."""
    if not (outages := evidence.outages_when_log_ended):
        return {}
    said = (
        f"the bypass log ends on {outages.now:%Y-%m-%d}, and until then its outages took it over its limit. "
        "Import the later bypasses, and say which period they cover."
    )
    passing = {name: verdict for name, verdict in verdicts.items() if verdict.long_run_status == "ok"}
    stopped = dict(habits(passing, outages, evidence.settings.long_bypass_hours))
    return dict.fromkeys(stopped, LooseEnd("stale", "bypasses", said))


def ok_by_paper(
    evidence: Evidence, verdicts: Verdicts, grades_on: Callable[[Evidence], Callable[[str], Grade]]
) -> dict[str, LooseEnd]:
    """For the SIFs that are ok only by a change of the register that left records behind."""
    if not (undone := without_paper_changes(evidence)):
        return {}
    passing = (name for name, verdict in verdicts.items() if verdict.status == "ok" and name not in evidence.loose_ends)
    if not (touched := {name: change for name in passing if (change := undone.behind(name))}):
        return {}
    grade_of, found = grades_on(undone.evidence), {}
    for name, change in touched.items():
        if (grade := grade_of(name)) != "ok":
            said = f"{change.what}. Without that change its verdict is '{spoken(grade)}'. {change.remedy}"
            found[name] = LooseEnd("redrawn", change.name, said)
    return found
