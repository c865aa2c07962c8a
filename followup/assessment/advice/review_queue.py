"""The records that await review, those whose decision matters most first."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import get_args

import pandas as pd

from followup.assessment.advice.batches import in_batches
from followup.assessment.advice.intervals import IntervalAdvice
from followup.assessment.advice.problem import has_evidence
from followup.assessment.evidence.evidence import Evidence
from followup.assessment.evidence.failures import FAILURES
from followup.assessment.rates.groups import GroupRate
from followup.assessment.verdicts.judgement import Judgement
from followup.classify.lexicon import wording
from followup.plant.schema import TEXT, Schema
from followup.plant.spelling import words
from followup.plant.states import Consequence, Purpose
from followup.plant.wording import listed, shortened

REVIEW_QUEUE = Schema(
    "review queue",
    {
        **FAILURES.columns,
        "consequence": get_args(Consequence),
        "at_stake": TEXT,
        "hint": TEXT,
        "purpose": get_args(Purpose),
        "batch": TEXT,
        "likeness": TEXT,
    },
)
# The share of their words that two texts must have in common.
_SIMILAR = 0.4

Stakes = dict[int, tuple[Consequence, str]]


def stakes_of(judgement: Judgement, advice: IntervalAdvice) -> Stakes:
    """For each row of `failures` that someone should look at, what depends on it."""
    evidence = judgement.evidence
    unclear = evidence.failures[evidence.failures["needs_review"]]
    stakes: Stakes = dict.fromkeys(unclear.index, ("rate", "Changes no rate, as it lies outside the watched time."))
    in_doubt = _of_unclear(judgement, advice)
    stakes |= {row: stake for row, stake in in_doubt.items() if row in stakes or stake[0] != "rate"}
    return stakes | _of_text_alone(judgement, advice) | _of_open_failures(evidence)


def candidates(evidence: Evidence) -> pd.DataFrame:
    """The failures that can come up for review, each with the `wording` of its text and a `hint`."""
    failures, precedents = evidence.failures, _Precedents(evidence)
    own = failures[failures["in_doubt"] | ((failures["class"] == "DU") & failures["rule"].str.startswith("text:"))]
    texts = zip(own["group"].tolist(), own["description"].tolist(), strict=True)
    hints = [precedents.hint(group, text) for group, text in texts] if precedents.cases else None
    return own.assign(hint=hints, wording=own["description"].map(cache(wording)))


def review_queue(failures: pd.DataFrame, stakes: Stakes) -> pd.DataFrame:
    """`failures` are the `candidates`."""
    waiting = failures.loc[sorted(stakes)]
    queue = waiting.assign(
        consequence=[stakes[row][0] for row in waiting.index],
        at_stake=[stakes[row][1] for row in waiting.index],
        purpose=waiting["needs_review"].map({True: "unclear", False: "confirmation"}),
    )
    return REVIEW_QUEUE.checked(in_batches(queue))


def _at_stake(group: str, sifs: Sequence[str], moves_interval: bool) -> tuple[Consequence, str]:
    if sifs:
        return "verdict", f"Could change the verdict of {listed(sifs, 3)}."
    if moves_interval:
        return "interval", f"Could change the interval of {group}."
    return "rate", f"Changes only the rate of {group}."


def _by_group(evidence: Evidence, sifs: Iterable[str]) -> Mapping[str, list[str]]:
    found = defaultdict(list)
    for name in sifs:
        for group in evidence.groups_behind(name):
            found[group].append(name)
    return found


def _of_unclear(judgement: Judgement, advice: IntervalAdvice) -> Stakes:
    evidence, rates, problem = judgement.evidence, judgement.rates, advice.problem
    undecided, short = _by_group(evidence, judgement.if_cleared), _by_group(evidence, problem.standard.short_if_counted)
    found = [
        (
            _at_stake(
                group,
                undecided[group],
                group in short or _evidence_differs(rates.groups[group], rates.groups_if_cleared[group]),
            ),
            rows,
        )
        for group, rows in evidence.pending.items()
    ]
    # A failed demand with no tag stands in several groups, and its highest stake is given.
    found.sort(key=lambda each: -get_args(Consequence).index(each[0][0]))
    return {row: stake for stake, rows in found for row in rows}


def _evidence_differs(rate: GroupRate, without: GroupRate) -> bool:
    return has_evidence(rate) != has_evidence(without)


def _of_text_alone(judgement: Judgement, advice: IntervalAdvice) -> Stakes:
    """A DU that was read from text comes up for confirmation where a verdict or an interval depends on it."""
    evidence, basis = judgement.evidence, judgement.basis_if_cleared
    if (read := evidence.from_text).empty:
        return {}
    groups = read["group"].unique().tolist()
    surer = evidence.settled_du[~evidence.settled_du.index.isin(read.index)]
    rates = {
        name: replace(basis.rates[name], evidence=own, faded=None, faded_for_plan=None)
        for name, own in evidence.watch.by_group(groups, evidence.spells, surer).items()
    }
    settled = judgement.verdicts | judgement.if_cleared
    worse = [name for name, each in settled.items() if each.long_run_status != "ok" and rates.keys() & each.model.rates]
    without = replace(basis, rates={**basis.rates, **rates}, observed=basis.observed.without(groups, evidence.plant))
    moved = without.verdicts(worse)
    sifs = _by_group(evidence, (name for name in worse if moved[name].long_run_status != settled[name].long_run_status))
    shortened = {each.group for each in advice.groups if each.shortens}
    moves = {name: name in shortened or _evidence_differs(basis.rates[name], rates[name]) for name in groups}
    return {
        row: _at_stake(name, sifs[name], moves[name])
        for row, name in read["group"].items()
        if sifs[name] or moves[name]
    }


def _of_open_failures(evidence: Evidence) -> Stakes:
    """Those that keep a SIF from acting by a reading of their text, and the unclear ones that would."""
    stopped = defaultdict(list)
    for name, each in evidence.impairments.items():
        for tag in () if each.can_act else each.failed:
            stopped[tag].append(name)
    du = evidence.du[evidence.du["open"] & evidence.du["tag"].isin(list(stopped))]
    read = du[du["rule"].str.startswith("text:")]
    sifs = defaultdict(list, {row: stopped[tag] for row, tag in read["tag"].items()})
    for name, rows in evidence.perhaps_stopped.items():
        for row in rows:
            sifs[row].append(name)
    return {row: _at_stake("", own, False) for row, own in sifs.items()}


def _terms(text: str) -> frozenset[str]:
    return frozenset(word for word in words(text) if word.isalpha())


class _Precedents:
    """Decided records on the same class of equipment, found by the words that they share."""

    def __init__(self, evidence: Evidence) -> None:
        self.classes: Mapping[str, str] = {name: group.equipment_class for name, group in evidence.plant.groups.items()}
        decided = evidence.failures[(evidence.failures["rule"] == "reviewed") & evidence.failures["mark"].isna()]
        self.cases = [(case, _terms(case["description"])) for case in decided.to_dict("records")]
        self.by_term = defaultdict(list)
        for number, (case, terms) in enumerate(self.cases):
            for term in terms:
                self.by_term[self.classes.get(case["group"]), term].append(number)

    def hint(self, group: str, text: str) -> str | None:
        terms = _terms(text)
        shared = Counter(number for term in terms for number in self.by_term.get((self.classes.get(group), term), ()))
        likeness, number = max(
            ((count / len(terms | self.cases[n][1]), n) for n, count in shared.items()), default=(0, 0)
        )
        if likeness < _SIMILAR:
            return None
        case = self.cases[number][0]
        return f"Like {case['id']} ('{shortened(case['description'], 80)}'). {case['reason']}"
