"""The records that await review, those whose decision matters most first."""

from collections import Counter, defaultdict
from collections.abc import Mapping

import pandas as pd

from followup.assessment.intervals.advice import Advice
from followup.assessment.intervals.problem import has_evidence
from followup.assessment.study import Study
from followup.plant.spelling import words
from followup.plant.wording import listed

_SHOWN = [
    "id",
    "tag",
    "group",
    "date",
    "description",
    "failure_mode",
    "detection_method",
    "rule",
    "reason",
    "source",
    "fingerprint",
]
_ORDER = {"verdict": 0, "interval": 1, "rate": 2}
# The share of their words that two texts must have in common.
_SIMILAR = 0.4


def review_queue(study: Study, advice: Advice) -> pd.DataFrame:
    waiting = study.failures[study.failures["needs_review"]]
    verdicts: dict[int, list[str]] = defaultdict(list)
    for name, cleared in study.verdicts_if_cleared.items():
        if cleared.status != study.verdicts[name].status:
            for row in study.pending_for(name):
                verdicts[row].append(name)
    actions = dict(zip(advice.view["group"], advice.view["action"], strict=True))
    groups: dict[str, dict[int, list[str]]] = {"rate": defaultdict(list), "interval": defaultdict(list)}
    for group, rows in study.pending.items():
        now, cleared_rate = study.rates[group], study.rates_if_cleared[group]
        moves = actions[group] in ("shorten", "redesign") or has_evidence(cleared_rate) != has_evidence(now)
        for row in rows:
            groups["interval" if moves else "rate"][row].append(group)
    stakes = {
        row: (kind, f"{lead} of {listed(names)}.")
        for kind, lead in (("rate", "Changes only the rate"), ("interval", "Could change the interval"))
        for row, names in groups[kind].items()
    }
    stakes |= {row: ("verdict", f"Could change the verdict of {listed(names, 3)}.") for row, names in verdicts.items()}
    precedents = _Precedents(study)
    queue = waiting[_SHOWN].assign(
        consequence=pd.array([stakes[row][0] for row in waiting.index], dtype="str"),
        at_stake=pd.array([stakes[row][1] for row in waiting.index], dtype="str"),
        hint=pd.array(
            [
                precedents.hint(group, text)
                for group, text in zip(waiting["group"].tolist(), waiting["description"].tolist(), strict=True)
            ],
            dtype="str",
        ),
    )
    queue = queue.sort_values("date", ascending=False, kind="stable")
    return queue.sort_values("consequence", key=lambda kinds: kinds.map(_ORDER), kind="stable", ignore_index=True)


def _terms(text: str) -> frozenset[str]:
    return frozenset(word for word in words(text) if word.isalpha())


class _Precedents:
    """Decided records on the same class of equipment, found by the words that they share."""

    def __init__(self, study: Study) -> None:
        self.classes: Mapping[str, str] = {name: group.equipment_class for name, group in study.plant.groups.items()}
        decided = study.failures[(study.failures["rule"] == "reviewed") & study.failures["mark"].isna()]
        self.cases = [(case, _terms(case["description"])) for case in decided.to_dict("records")]
        self.by_term = defaultdict(list)
        for number, (case, terms) in enumerate(self.cases):
            for term in terms:
                self.by_term[self.classes.get(case["group"]), term].append(number)

    def hint(self, group: str, text: str) -> str | None:
        terms = _terms(text) if self.cases else frozenset()
        shared = Counter(number for term in terms for number in self.by_term.get((self.classes.get(group), term), ()))
        likeness, number = max(
            ((count / len(terms | self.cases[n][1]), n) for n, count in shared.items()), default=(0, 0)
        )
        if likeness < _SIMILAR:
            return None
        case = self.cases[number][0]
        return f"Like {case['id']} ('{case['description'][:80]}'). {case['reason']}"
