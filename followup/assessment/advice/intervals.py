"""The plan as advice: for each group an action, its reason, and what it costs."""

from collections import ChainMap, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, get_args

from followup.assessment.advice.few_tags import few_tags
from followup.assessment.advice.problem import Problem, Unit
from followup.assessment.advice.remedies import Remedy, remedies
from followup.assessment.advice.solver import Solution, solve
from followup.assessment.advice.standards import Chance
from followup.assessment.verdicts.reasons import weak_subsystems
from followup.assessment.verdicts.verdict import Verdict
from followup.plant.states import IntervalAction
from followup.plant.structure import tags_in
from followup.plant.units import MONTH
from followup.plant.wording import counted, duration, figure, listed, percent, plain, scientific


class TagChange(NamedTuple):
    """In hours. With `whole_group` it is the group's interval that changes."""

    group: str
    tag: str
    current: float
    recommended: float
    whole_group: bool


@dataclass(frozen=True)
class GroupAdvice:
    """Intervals are in hours, and costs are for a year. `shortens` says that the plan tests any of its tags sooner.

    `only_tags` are the few that it is enough to shorten, and then that is the advice.
    """

    group: str
    current: float
    recommended: float
    action: IntervalAction
    shortens: bool
    limiting_sif: str | None
    reason: str
    tags: int
    p_targets_hold: float | None
    tests_per_year_now: float
    tests_per_year: float
    cost_now: float
    cost: float
    only_tags: list[str]
    only_tags_cost: float | None


@dataclass(frozen=True)
class IntervalAdvice:
    """`doubt` is said beside every extension, and `doubts` beside that of their group."""

    problem: Problem
    doubt: str
    doubts: Mapping[str, str]

    @cached_property
    def solution(self) -> Solution:
        return solve(self.problem)

    @property
    def plan(self) -> dict[Unit, float]:
        return self.solution.plan

    @cached_property
    def redesigns(self) -> dict[str, tuple[list[str], str]]:
        """The SIFs that testing cannot cure, each with the groups that are to blame, and why."""
        found = {}
        for name, verdict in self.problem.verdicts.items():
            sif, required, cap = verdict.sif, verdict.required, verdict.interval_cap
            if verdict.architecture_sil(required) < sif.sil_target:
                weak = weak_subsystems(verdict, required, self.problem.calculator) or list(sif.subsystems)
                groups = [self.problem.unit_of[tag].group for part in weak for tag in tags_in(sif.subsystems[part])]
                found[name] = groups, f"{name} lacks fault tolerance, which no test interval can give."
            elif name in self.solution.incurable:
                measure, limit = verdict.as_registered.tightest
                found[name] = (
                    self._largest(verdict),
                    f"No allowed interval brings the {measure.upper()} of {name} below "
                    f"{figure(measure, limit)}{self._surely}.",
                )
            elif over := [unit.group for unit in self.problem.units(sif.structure) if self.plan[unit] > cap]:
                found[name] = (
                    over,
                    f"{name} needs a test every {duration(cap)}, which is more often than any allowed interval.",
                )
        return found

    @property
    def _surely(self) -> str:
        by_chance = isinstance(self.problem.standard, Chance)
        return f" with {self.problem.settings.shorten_to:.0%} probability" * by_chance

    def _largest(self, verdict: Verdict) -> list[str]:
        shares = verdict.model.shares(verdict.as_registered.tightest[0])
        return [max(shares, key=lambda group: (group in verdict.model.own.rates, shares[group]))]

    @cached_property
    def groups(self) -> list[GroupAdvice]:
        """The most urgent first."""
        blamed: dict[str, dict[str, str]] = defaultdict(dict)
        for name, (groups, why) in self.redesigns.items():
            for group in groups:
                blamed[group][name] = why
        rows = [self._advise(units, blamed[group]) for group, units in self.problem.group_units.items()]
        return sorted(rows, key=lambda advice: get_args(IntervalAction).index(advice.action))

    @property
    def remedies(self) -> list[Remedy]:
        verdicts, calculator = self.problem.verdicts, self.problem.calculator
        return [remedy for name in self.redesigns for remedy in remedies(verdicts[name], calculator)]

    @cached_property
    def few(self) -> dict[Unit, list[str]]:
        return few_tags(self.problem, self.solution)

    @cached_property
    def changes(self) -> list[TagChange]:
        """The advice, tag by tag."""
        problem = self.problem
        return [
            TagChange(unit.group, tag, problem.current(unit), hours, not unit.own_interval and unit not in self.few)
            for unit, hours in sorted(self.plan.items())
            if hours != problem.current(unit)
            for tag in self.few.get(unit, problem.tags[unit])
        ]

    def _advise(self, units: list[Unit], blamed: dict[str, str]) -> GroupAdvice:
        action: IntervalAction
        problem, unit = self.problem, units[0]
        current, planned, few = problem.current(unit), self.plan[unit], self.few.get(unit, [])
        if planned < current:
            action, (limiting, reason) = "shorten", self._why_shorter(unit)
            who, rest = (f"only {listed(few)} ", f" The rest keep {duration(current)}.") if few else ("", "")
            order = f"Test {who}every {duration(planned)}, not {plain(current / MONTH)}.{rest}"
            reason = " ".join([order, reason, *list(blamed.values())[:1]])
        elif blamed:
            action, (limiting, reason) = "redesign", next(iter(blamed.items()))
            reason += f" The same goes for {listed(list(blamed)[1:], 3)}." if len(blamed) > 1 else ""
        else:
            action, (limiting, reason) = (
                ("extend", self._why_longer(unit)) if planned > current else ("keep", self._why_not_longer(unit))
            )
        for other in (other for other in units[1:] if self.plan[other] != other.own_interval):
            shorter = self.plan[other] < other.own_interval
            decides, why = self._why_shorter(other) if shorter else (limiting, "Its record allows that again.")
            order = f"{'Shorten' if shorter else 'Extend'} the own interval of {listed(problem.tags[other])}"
            reason = f"{order} to {duration(self.plan[other])}. {why} For the rest: {reason}"
            if action == "keep" or (shorter and action == "extend"):
                action, limiting = "shorten" if shorter else "extend", decides
        now, then = (
            sum(problem.cost(each, hours(each)) for each in units) for hours in (problem.current, self.plan.__getitem__)
        )
        # What shortening the rest of the group would cost.
        spared = (problem.cost(unit, planned) - problem.cost(unit, current)) * (
            1 - len(few) / (len(problem.tags[unit]) or 1)
        )
        return GroupAdvice(
            group=unit.group,
            current=current,
            recommended=planned,
            action=action,
            shortens=any(self.plan[each] < problem.current(each) for each in units),
            limiting_sif=limiting,
            reason=reason,
            tags=sum(len(problem.tags[each]) for each in units),
            p_targets_hold=self._least_likely(sifs)[0] if (sifs := problem.group_sifs[unit.group]) else None,
            tests_per_year_now=sum(problem.tests_per_year(each, problem.current(each)) for each in units),
            tests_per_year=sum(problem.tests_per_year(each, self.plan[each]) for each in units),
            cost_now=now,
            cost=then,
            only_tags=few,
            only_tags_cost=then - spared if few else None,
        )

    @cached_property
    def _spared(self) -> dict[str, float]:
        """The tags that keep their interval, though the plan shortens their group's."""
        problem = self.problem
        return {
            tag: problem.current(unit) for unit, few in self.few.items() for tag in set(problem.tags[unit]) - set(few)
        }

    @cached_property
    def _advised(self) -> dict[str, dict[str, float]]:
        """By SIF, its tags' intervals if the advice is followed."""
        problem, spared = self.problem, self._spared
        advised = {
            name: {tag: spared.get(tag, hours) for tag, hours in problem.by_tag(verdict, self.plan).items()}
            for name, verdict in problem.verdicts.items()
        }
        problem.standard.prepare((verdict, advised[name]) for name, verdict in problem.verdicts.items())
        return advised

    def _load(self, verdict: Verdict) -> float:
        return self.problem.standard.load(verdict, self._advised[verdict.sif.sif])

    @cached_property
    def _least_chances(self) -> dict[str, float]:
        return {
            name: self.problem.standard.least_chance(verdict, self._advised[name]) * _has_architecture(verdict)
            for name, verdict in self.problem.verdicts.items()
        }

    def _least_likely(self, sifs: Sequence[Verdict]) -> tuple[float, str]:
        """Of the SIF that is least likely to meet its target if the advice is followed: how likely, and its name."""
        least = 2.0, ""
        for verdict in sorted(sifs, key=lambda verdict: self._least_chances[verdict.sif.sif]):
            if self._least_chances[name := verdict.sif.sif] >= least[0]:
                break
            chance = self.problem.standard.chance(verdict, self._advised[name]) if _has_architecture(verdict) else 0.0
            least = min(least, (chance, name))
        return least

    @cached_property
    def _tightness(self) -> dict[str, tuple[float, ...]]:
        verdicts = self.problem.verdicts
        if isinstance(self.problem.standard, Chance):
            return {name: (-self._least_chances[name], verdict.load) for name, verdict in verdicts.items()}
        return {name: (self._load(verdict),) for name, verdict in verdicts.items()}

    def _tightest_first(self, unit: Unit) -> list[Verdict]:
        return sorted(self.problem.sifs[unit], key=lambda verdict: self._tightness[verdict.sif.sif], reverse=True)

    def _breaking(self, unit: Unit, hours: float) -> Iterator[Verdict]:
        """The cured SIFs that would miss their limit if this one unit had another interval."""
        changed = ChainMap({unit: hours}, self.plan)
        return (
            v
            for v in self._tightest_first(unit)
            if v.sif.sif not in self.solution.incurable and not self.problem.holds(v, changed)
        )

    def _why_shorter(self, unit: Unit) -> tuple[str | None, str]:
        problem, current = self.problem, self.problem.current(unit)
        if self.plan[unit] == problem.options[unit][-1]:
            capped = [verdict for verdict in problem.sifs[unit] if self.plan[unit] <= verdict.interval_cap < current]
            if not capped:
                return None, "The interval is longer than the longest that the register allows."
            verdict = min(capped, key=lambda each: each.interval_cap)
            return (
                verdict.sif.sif,
                f"{verdict.sif.sif} has about {plain(verdict.demand.rate, 2)} demands a year, "
                f"so it needs a test at least every {duration(verdict.interval_cap)}.",
            )
        verdict = next(self._breaking(unit, current), self._tightest_first(unit)[0])
        name, (measure, limit) = verdict.sif.sif, verdict.as_registered.tightest
        if isinstance(problem.standard, Chance):
            now, alone = percent(problem.standard.chance(verdict, {})), percent(verdict.p_target_met)
            other = f" Its verdict gives {alone}, {_why_two(problem, verdict)}." * (alone != now)
            after = percent(problem.standard.chance(verdict, self._advised[name]))
            return (
                name,
                f"{name} meets its limit with a probability of {now} today, and of {after} after the change.{other}",
            )
        return name, (
            f"At planning rates the {measure.upper()} of {verdict.sif.sif} is "
            f"{figure(measure, problem.model(verdict, {}).upper(measure))} today, against a limit of "
            f"{figure(measure, limit)}. The plan brings it to {figure(measure, self._load(verdict) * limit)}."
        )

    def _why_longer(self, unit: Unit) -> tuple[str | None, str]:
        rate, sifs = self.problem.calculator.rates[unit.group], self._tightest_first(unit)
        record = (
            f"{counted(rate.evidence.failures, 'DU failure')} where the design rate gives "
            f"{plain(rate.expected, 2)}, "
            f"so the planning rate is {scientific(rate.planning)}/h."
        )
        if sifs and isinstance(self.problem.standard, Chance):
            chance, name = self._least_likely(sifs)
            sifs = [self.problem.verdicts[name]]
            room = f"The tightest SIF, {name}, then meets its limit with a probability of {percent(chance)}."
        elif sifs:
            room = f"The tightest SIF, {sifs[0].sif.sif}, then uses {int(100 * self._load(sifs[0]))}% of its limit."
        else:
            room = "No SIF in the register uses these tags, so no limit has been checked."
        return sifs[0].sif.sif if sifs else None, " ".join(
            filter(None, [record, room, self.doubt, self.doubts.get(unit.group)])
        )

    def _why_not_shorter(self, sifs: list[Verdict]) -> str:
        """For a SIF that is over its limit, and is left alone all the same."""
        for verdict in (each for each in sifs if each.sif.sif not in self.problem.standard.short_if_counted):
            (measure, limit), name = verdict.tightest, verdict.sif.sif
            if verdict.model.figures(measure).updated >= limit:
                chance = percent(self.problem.standard.chance(verdict, {}))
                return f"With the record of like groups, {name} meets its limit with a probability of {chance}."
            if verdict.judged(measure).figures(measure).updated >= limit:
                return f"{name} needs no shorter interval: it needs its tests and repairs done on time."
        return ""

    def _why_not_longer(self, unit: Unit) -> tuple[str | None, str]:
        problem, sifs = self.problem, self._tightest_first(unit)
        tightest, longer = (
            sifs[0].sif.sif if sifs else None,
            [hours for hours in problem.options[unit] if hours > self.plan[unit]],
        )
        if not problem.tags[unit]:
            return None, "No tag in service follows the group's interval."
        if held := problem.held_back[unit.group]:
            return tightest, " ".join(filter(None, ["Not extended.", held, self._why_not_shorter(sifs)]))
        if not problem.is_tried(unit):
            return (
                tightest,
                "Not extended yet: most of its tags must first be tested after a full interval of this length.",
            )
        if not longer:
            design = duration(problem.evidence.design_intervals[unit.group])
            return (
                tightest,
                f"Its record is good, but no longer interval is allowed, in one step or beside the design's {design}.",
            )
        if verdict := next(self._breaking(unit, longer[0]), None):
            return (
                verdict.sif.sif,
                f"Its record is good, but at {duration(longer[0])} {verdict.sif.sif} would have too little margin "
                "under "
                "this plan.",
            )
        return tightest, "Its record is good, but the search for the cheapest plan was cut short."


def _has_architecture(verdict: Verdict) -> bool:
    return verdict.architecture_sil(verdict.required) >= verdict.sif.sil_target


def _why_two(problem: Problem, verdict: Verdict) -> str:
    rates = verdict.model.rates.values()
    reasons = {
        "counts the unreviewed records": not problem.evidence.pending.keys().isdisjoint(verdict.model.rates),
        "takes the tests and repairs as they are done": verdict.operated is not verdict.model,
        "does not draw on like groups": any(rate.for_plan.settings is not rate.settings for rate in rates),
        "gives recent failures no more weight": any(rate.for_plan.is_faded and not rate.is_faded for rate in rates),
    }
    return f"as it {listed([reason for reason, holds in reasons.items() if holds] or ['looks at one limit only'])}"
