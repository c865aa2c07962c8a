"""All the verdicts of a plant."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from followup.assessment.evidence.evidence import Evidence
from followup.assessment.evidence.loose_ends import LooseEnd
from followup.assessment.rates.rates import Rates, rates_again
from followup.assessment.verdicts.basis import Basis
from followup.assessment.verdicts.last_year import LastYear, Unavailability
from followup.assessment.verdicts.models import Model, calculate_together, ranked_rates, share_together, stated_rates
from followup.assessment.verdicts.reasons import reason, with_impairment
from followup.assessment.verdicts.reservations import Reservation, reservations
from followup.assessment.verdicts.undecided import Doubt, doubt_in_words, fewest_decisions
from followup.assessment.verdicts.unproved import failing_by, habits_unwatched, ok_by_paper, overhauls_unlogged
from followup.assessment.verdicts.verdict import Verdict
from followup.plant.states import Grade, urgency
from followup.plant.wording import figure, listed


def _models(verdicts: Iterable[Verdict]) -> Iterator[Model]:
    return (model for verdict in verdicts for model in (verdict.model, verdict.operated))


@dataclass(frozen=True)
class Judgement:
    evidence: Evidence
    rates: Rates
    heeds_paper_changes: bool = True

    @cached_property
    def basis(self) -> Basis:
        evidence, rates = self.evidence, self.rates
        return Basis(
            evidence.plant,
            evidence.settings,
            rates.groups,
            rates.demands,
            rates.patterns.observed,
            evidence.practice,
            evidence.impairments,
        )

    @cached_property
    def verdicts(self) -> dict[str, Verdict]:
        """With the records that await review counted as DU."""
        verdicts = self.basis.verdicts()
        calculate_together(_models(verdicts.values()), "pfd", stated_rates)
        calculate_together(filter(None, (verdict.cautious for verdict in verdicts.values())), "pfd", stated_rates)
        return verdicts

    def prepare_figures(self) -> None:
        """Calculate what the verdicts did not need in one go, which is quicker than as each is asked for."""
        calculate_together(_models(self.verdicts.values()), "pfh", stated_rates)
        calculate_together(_models(self.verdicts.values()), "pfd", ranked_rates)

    @cached_property
    def basis_if_cleared(self) -> Basis:
        return replace(self.basis, rates=self.rates.groups_if_cleared) if self.evidence.pending else self.basis

    @cached_property
    def if_cleared(self) -> dict[str, Verdict]:
        """For the SIFs whose long-run status would be another if no record that awaits review were a failure."""
        doubtful = [
            name
            for name, verdict in self.verdicts.items()
            if verdict.long_run_status != "ok" and not self.evidence.pending.keys().isdisjoint(verdict.model.rates)
        ]
        cleared = self.basis_if_cleared.verdicts(doubtful)
        calculate_together(_models(cleared.values()), "pfd", stated_rates)
        return {
            name: cleared[name]
            for name in doubtful
            if cleared[name].long_run_status != self.verdicts[name].long_run_status
        }

    @cached_property
    def if_untested(self) -> dict[str, Verdict]:
        """For the ok SIFs that fail if no test has been done since the test log ended."""
        return failing_by(self.evidence.practice_if_untested, self.basis, self.verdicts)

    @cached_property
    def reservations(self) -> dict[str, Reservation]:
        return reservations(self.evidence, self.basis_if_cleared, self.verdicts, self.if_untested)

    @cached_property
    def loose_ends(self) -> dict[str, LooseEnd]:
        evidence, verdicts = self.evidence, self.verdicts
        found = overhauls_unlogged(evidence, self.basis, verdicts) | habits_unwatched(evidence, verdicts)
        on_paper = ok_by_paper(evidence, verdicts, self._grades_on) if self.heeds_paper_changes else {}
        return found | evidence.loose_ends | on_paper

    def _grades_on(self, evidence: Evidence) -> Callable[[str], Grade]:
        return Judgement(evidence, rates_again(self.rates, evidence), heeds_paper_changes=False).grade

    @cached_property
    def typical_of(self) -> dict[str, str]:
        """For each SIF, the first that has the same equipment, structure and targets."""
        firsts: dict[object, str] = {}
        return {
            name: firsts.setdefault((verdict.model, verdict.sif.sil_target, verdict.required_at_design.limit), name)
            for name, verdict in self.verdicts.items()
        }

    def long_run_grade(self, name: str) -> Grade:
        status = self.verdicts[name].long_run_status
        if name in self.if_cleared or (name in self.evidence.perhaps_stopped and status != "failing"):
            return "undecided"
        if name in self.reservations:
            return "at_risk"
        unproved = name in self.if_untested or not self.evidence.has_test_log or name in self.loose_ends
        return "unverified" if status == "ok" and unproved else status

    def grade(self, name: str) -> Grade:
        return self.long_run_grade(name) if self.verdicts[name].can_act else "cannot_act"

    @cached_property
    def grades(self) -> dict[str, Grade]:
        """The one word that people see for each SIF, the worst first."""
        grades = {name: self.grade(name) for name in self.verdicts}

        def place(name: str) -> tuple[int, float, float]:
            demand = self.verdicts[name].demand
            return urgency(grades[name], demand.status, demand.rate, self.verdicts[name].load)

        return {name: grades[name] for name in sorted(grades, key=place)}

    @cached_property
    def long_run_reasons(self) -> dict[str, str]:
        calculator = self.basis.calculator
        share_together((each.judged("pfd") for each in self.verdicts.values() if not each.upper_meets), "pfd")
        return {
            name: " ".join(filter(None, [self._doubt(name), reason(verdict, calculator)]))
            for name, verdict in self.verdicts.items()
        }

    def reason(self, name: str) -> str:
        verdict, said = self.verdicts[name], self.long_run_reasons[name]
        if self.grades[name] == "ok" and (last_year := self.over_limit_last_year(name)):
            said += f" But bypasses or repairs took its PFD over the last year to {figure('pfd', last_year)}."
        return with_impairment(verdict, said)

    def over_limit_last_year(self, name: str) -> float | None:
        """The last year's PFD of a SIF that passes in the long run, and did not through its bypasses and repairs.

        The last year of a long test cycle is above its average by plan, so it takes such an outage too.
        """
        verdict, last_year = self.verdicts[name], self.unavailability[name].last_year
        required = verdict.required
        over = required.measure == "pfd" and verdict.figure(required) < required.limit <= (last_year or 0)
        return last_year if over and self.evidence.outages.longest(verdict.sif) else None

    @cached_property
    def _undecided(self) -> dict[str, str]:
        doubts = {name: Doubt(self.verdicts[name], cleared) for name, cleared in self.if_cleared.items()}
        return {name: doubt_in_words(doubts[name], fewest) for name, fewest in fewest_decisions(doubts).items()}

    def _perhaps_stopped(self, name: str) -> str:
        if not (rows := self.evidence.perhaps_stopped.get(name)):
            return ""
        ids = listed([self.evidence.failures.at[row, "id"] for row in rows], 3)
        which = "notification, {}, is a dangerous failure" if len(rows) == 1 else "notifications, {}, are dangerous"
        return f"It cannot act today if the open and unreviewed {which.format(ids)}."

    def _doubt(self, name: str) -> str:
        """What keeps a SIF from the verdict that its figure gives."""
        if self.long_run_grade(name) == "undecided":
            return " ".join(filter(None, [self._perhaps_stopped(name), self._undecided.get(name, "Otherwise:")]))
        if self.long_run_grade(name) != "unverified":
            return f"{self.reservations[name].said} Apart from that:" if name in self.reservations else ""
        if not (coverage := self.evidence.records.coverage["tests"]):
            return "It passes on paper, but there is no test log. Import one."
        if not (untested := self.if_untested.get(name)):
            return f"It passes on paper, but {self.loose_ends[name].said} Until then:"
        return (
            f"The test log ends on {coverage.end:%Y-%m-%d}. With no test since, it fails, at "
            f"{figure(untested.required.measure, untested.figure(untested.required))}. Import the later tests. "
            f"Until then:"
        )

    @cached_property
    def last_year(self) -> LastYear:
        return LastYear(self.evidence)

    @cached_property
    def unavailability(self) -> dict[str, Unavailability]:
        return self.last_year.unavailability([(verdict.sif, verdict.model.own) for verdict in self.verdicts.values()])
