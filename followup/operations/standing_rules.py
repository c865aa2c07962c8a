"""Making a decision into a standing rule of the site."""

from dataclasses import replace
from typing import NamedTuple, cast

import pandas as pd

from followup.assessment.evidence.standing_rules import fitting
from followup.classify.classifier import Classifier
from followup.classify.lexicon import wording
from followup.operations.reviewing import Review, evidence_today, verdict_of
from followup.operations.workspace import Workspace, required_reason
from followup.plant.errors import FollowupError, did_you_mean
from followup.plant.history import StandingRule
from followup.plant.logs import FailureClass
from followup.plant.wording import counted, shortened
from followup.store import journal
from followup.store.reviews import save_standing_rule

_FEWEST_LETTERS = 4


class RuleMade(NamedTuple):
    """`settles` are the waiting records that it decides, and `spares` those that have its words but show more."""

    rule: StandingRule
    settles: pd.DataFrame
    spares: pd.DataFrame

    def __str__(self) -> str:
        rule = self.rule
        where = f"on a {rule.equipment_class.replace('_', ' ')}" if rule.equipment_class else "on any equipment"
        spared = f" It leaves {len(self.spares):,} that may show a dangerous failure." * bool(len(self.spares))
        return (
            f"An unclear record {where} whose text {'has' if rule.anywhere else 'is'} '{rule.words}' is "
            f"{rule.failure_class}. Of those waiting, that settles {counted(len(self.settles), 'record')}.{spared}"
        )


def make_rule(
    workspace: Workspace,
    plant: str | None,
    review: Review,
    words: str = "",
    equipment_class: str = "",
    dry_run: bool = False,
) -> RuleMade:
    """For texts that have the `words`, or with none, for the text and the equipment of the review's record."""
    evidence, plant = evidence_today(workspace, plant), workspace.plant_name(plant)
    failures, anywhere = evidence.failures, bool(words.strip())
    if not anywhere:
        if (own := failures[(failures["id"] == review.failure) & failures["tag"].notna()]).empty:
            raise FollowupError(f"There is no failure '{review.failure}' of a tag. Name one, or give the rule's words.")
        words = own["description"].iloc[0]
        equipment_class = evidence.registers.ever.groups[own["group"].iloc[0]].equipment_class
    if equipment_class and equipment_class not in evidence.rules.equipment:
        raise FollowupError(
            f"'{equipment_class}' is no equipment class.{did_you_mean(equipment_class, evidence.rules.equipment)}"
        )
    if len(wording(words)) < _FEWEST_LETTERS:
        raise FollowupError(f"'{shortened(words)}' is too little for a rule to go by. Give at least one whole word.")
    failure_class, reason = cast(FailureClass, verdict_of(review)[0]), required_reason(review.reason)
    rule = StandingRule(
        0, wording(words), anywhere, equipment_class, failure_class, reason, workspace.user, journal.utc_now()
    )
    found = {
        row: settles for row, _, settles in fitting(failures, [rule], evidence.registers, Classifier(evidence.rules))
    }
    if not dry_run:
        with workspace.writing() as connection:
            save_standing_rule(state := journal.record(connection, plant, "rule", workspace.user, reason), rule)
        rule = replace(rule, number=state.entry)
    return RuleMade(rule, *(failures.loc[[row for row in found if found[row] == each]] for each in (True, False)))
