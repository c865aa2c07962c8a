"""All the advice for a plant."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

from followup.assessment.advice.doubts import doubt_about_records, missing_tests
from followup.assessment.advice.group_alone import GroupAlone, groups_alone
from followup.assessment.advice.intervals import GroupAdvice, IntervalAdvice, TagChange
from followup.assessment.advice.objections import objections
from followup.assessment.advice.problem import Problem
from followup.assessment.advice.remedies import Remedy
from followup.assessment.advice.review_queue import Stakes, candidates, review_queue, stakes_of
from followup.assessment.advice.safe_dates import safe_dates
from followup.assessment.advice.standards import STANDARDS, PlanningRate
from followup.assessment.apart import Apart
from followup.assessment.verdicts.judgement import Judgement


@dataclass(frozen=True)
class AdvisedPlan:
    """The plan, and what is at stake in each record that awaits review, which depends on it."""

    groups: list[GroupAdvice]
    changes: list[TagChange]
    remedies: list[Remedy]
    proved_optimal: bool
    stakes: Stakes


def _worked_out(judgement: Judgement, advice: IntervalAdvice) -> AdvisedPlan:
    stakes = stakes_of(judgement, advice)
    return AdvisedPlan(advice.groups, advice.changes, advice.remedies, advice.solution.proved_optimal, stakes)


class Advice:
    def __init__(self, judgement: Judgement) -> None:
        self.judgement = judgement
        self._plan: Callable[[], AdvisedPlan] = lambda: _worked_out(judgement, self.intervals)

    def start(self, apart: Apart) -> None:
        """The plan takes as long as all the other results, which need it only at the end."""
        # The results need it too.
        self.intervals  # noqa: B018
        self._plan = apart(self._plan)

    @cached_property
    def plan(self) -> AdvisedPlan:
        # The last that can be done before waiting.
        _ = self._for_review, self.groups_alone
        return self._plan()

    @cached_property
    def _for_review(self) -> pd.DataFrame:
        return candidates(self.judgement.evidence)

    @cached_property
    def review_queue(self) -> pd.DataFrame:
        """A table of REVIEW_QUEUE."""
        return review_queue(self._for_review, self.plan.stakes)

    @cached_property
    def intervals(self) -> IntervalAdvice:
        judgement, evidence = self.judgement, self.judgement.evidence
        basis, verdicts = judgement.basis, judgement.verdicts
        standard = STANDARDS[evidence.settings.interval_policy].of(basis, judgement.basis_if_cleared, verdicts)
        problem = Problem(evidence, basis.calculator, verdicts, standard, objections(judgement))
        return IntervalAdvice(problem, doubt_about_records(evidence), missing_tests(evidence))

    @cached_property
    def groups_alone(self) -> dict[str, GroupAlone]:
        basis, verdicts = self.judgement.basis, self.judgement.verdicts
        return groups_alone(replace(self.intervals.problem, standard=PlanningRate(basis, basis, verdicts)))

    @cached_property
    def safe_dates(self) -> pd.DataFrame:
        return safe_dates(self.judgement)
