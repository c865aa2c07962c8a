"""What puts a SIF at risk although its figure passes. None of it changes a figure, or the `status`."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from functools import cache
from itertools import chain
from typing import Literal, NamedTuple

from followup.assessment.evidence.evidence import Evidence
from followup.assessment.evidence.outages import Outages, hours_in_last_year
from followup.assessment.verdicts.basis import Basis
from followup.assessment.verdicts.last_year import LastYear
from followup.assessment.verdicts.requirement import requirement
from followup.assessment.verdicts.verdict import Verdict
from followup.bayes.rates import observed_interval
from followup.plant.units import YEAR
from followup.plant.wording import counted, duration, figure, listed, plain, scientific

_HABIT = 3
# A single channel that is tested on time peaks at twice its mean PFD.
_PEAK = 2
# Hours of a record that outweighs any prior.
_CERTAIN = 1e15


class Reservation(NamedTuple):
    """`name` is the SIF, the group or the tag that it is about."""

    kind: Literal["outages", "overdue", "group record", "tag record"]
    name: str
    said: str


Verdicts = Mapping[str, Verdict]
Found = Iterator[tuple[str, Reservation]]


def reservations(
    evidence: Evidence, basis: Basis, verdicts: Verdicts, stale: Collection[str]
) -> dict[str, Reservation]:
    """`basis` has the settled failures alone. The `stale` SIFs may have been tested since the log ended."""
    passing = {name: verdict for name, verdict in verdicts.items() if verdict.long_run_status == "ok"}
    # Of several, the last is said.
    return dict(
        chain(
            _against_the_record(evidence, basis, passing),
            _overdue_now(evidence, {name: passing[name] for name in passing if name not in stale}),
            _unshielded(passing, verdicts),
            _short_of_a_channel(evidence, passing),
            habits(passing, evidence.outages, evidence.settings.long_bypass_hours),
        )
    )


def _room(verdict: Verdict) -> float:
    """The share of the time without protection that its limit leaves. All of it, for a SIF that is judged by PFH."""
    required = verdict.required
    return required.pfd_limit - (verdict.figure(required) if required.measure == "pfd" else 0.0)


def habits(verdicts: Verdicts, outages: Outages, long_hours: float) -> Found:
    """One long outage that has ended says nothing of the long run, but outages that come again and again do."""
    for name, verdict in verdicts.items():
        for years in (1, 3) if outages.longest(verdict.sif) else ():
            hours = sorted(outages.defeats(verdict.sif, years * YEAR))
            added = sum(hours[:-1]) / (years * YEAR)
            if (len(hours) >= _HABIT or (len(hours) > 1 and hours[0] > long_hours)) and added >= _room(verdict):
                said = (
                    f"Bypasses or detected failures left it unable to act {len(hours):,} times in the last "
                    f"{'year' if years == 1 else f'{years} years'}, for {duration(sum(hours))} in all. Even without "
                    f"the longest that adds {scientific(added)} to its PFD, whose limit is "
                    f"{scientific(verdict.required.pfd_limit)}. Keep them fewer and shorter."
                )
                yield name, Reservation("outages", name, said)
                break


def _short_of_a_channel(evidence: Evidence, verdicts: Verdicts) -> Found:
    """A redundant SIF can act with a channel out, but not with the integrity that it was designed for."""
    outages, last_year = evidence.outages, cache(lambda: LastYear(evidence))
    for name, verdict in verdicts.items():
        spells = outages.episodes(verdict.sif) if verdict.can_act and verdict.required.measure == "pfd" else []
        forgiven = next((spell for spell in reversed(spells) if spell[1] <= 0), (0, 0))
        hours = sum(hours_in_last_year(spell) for spell in spells if spell != forgiven)
        if hours <= evidence.settings.long_bypass_hours or not (verdict.impairment or len(spells) >= _HABIT):
            continue
        if (added := last_year().lost_hours(verdict.sif, verdict.model.own, forgiven) / YEAR) >= _room(verdict):
            said = (
                f"{outages.longest(verdict.sif)} has been out of action so long that it adds {scientific(added)} to "
                f"the PFD of the last year, whose limit is {scientific(verdict.required.limit)}. Keep it in service."
            )
            yield name, Reservation("outages", name, said)


def _unshielded(passing: Verdicts, verdicts: Verdicts) -> Found:
    """While the SIF before it cannot act, a SIF of a chain gets all of that one's demands."""
    for name, verdict in passing.items():
        if (first := verdicts.get(verdict.sif.demanded_by or "")) and not first.can_act:
            demand = first.demand
            alone = replace(verdict, model=verdict.model.own, operated=verdict.operated.own)
            if alone.fails(requirement(verdict.sif, demand.rate, demand.status == "high", verdict.settings)):
                said = (
                    f"{first.sif.sif} cannot act today, so this SIF gets its {plain(demand.rate, 2)} demands a year. "
                    "It misses its target at that rate."
                )
                yield name, Reservation("outages", first.sif.sif, said)


def _overdue_now(evidence: Evidence, verdicts: Verdicts) -> Found:
    """The long run forgives a first late test, or one put off by an idle period or a new interval. Today does not."""
    due, coverage = evidence.due, evidence.records.coverage["tests"]
    # What fell due after the log ended may have been done.
    overdue = set(due.loc[due["overdue"] & (due["due"] < coverage.end), "tag"]) if coverage else set()
    late = [
        verdict
        for verdict in (verdicts.values() if overdue else ())
        if verdict.required.measure == "pfd"
        and not (verdict.impairment or verdict.sif.demanded_by or overdue.isdisjoint(verdict.sif.tags))
    ]
    found = LastYear(evidence).unavailability([(each.sif, each.model) for each in late]) if late else {}
    for verdict in late:
        if (today := found[verdict.sif.sif].today or 0) > _PEAK * verdict.required.limit:
            tags = [tag for tag in verdict.sif.tags if tag in overdue]
            said = (
                f"The proof test of {listed(tags, 3)} is overdue, and its PFD today is {scientific(today)}, "
                "over twice its limit. Do the test."
            )
            yield verdict.sif.sif, Reservation("overdue", evidence.plant.tags[tags[0]].group, said)


def _against_the_record(evidence: Evidence, basis: Basis, verdicts: Verdicts) -> Found:
    """A low design rate is a strong prior, and can hold the estimate far below what the failures show.

    Where the settled failures alone rule out the rate in use, a SIF must also pass at failures over exposure.
    """
    rates, own, doubted = dict(basis.rates), dict(basis.observed.own_records), {}
    for name, rate in basis.rates.items():
        failures, hours = rate.evidence.failures, rate.evidence.hours
        if _rules_out(rate.planning, failures, hours):
            rates[name] = replace(rate, scale=rate.scale * failures / hours / rate.mean)
            doubted[name] = Reservation("group record", name, _record_in_words(name, failures, hours))
    for tag, (failures, hours) in (own | evidence.records_despite_replacements).items():
        rate = rates[basis.plant.tags[tag].group]
        if _rules_out(rate.own_rate(*own[tag]) if tag in own else rate.planning, failures, hours):
            own[tag] = round(failures / hours * _CERTAIN), _CERTAIN
            doubted[tag] = Reservation("tag record", tag, _record_in_words(tag, failures, hours))
    behind = {
        name: found
        for name, verdict in (verdicts.items() if doubted else ())
        if (found := next(filter(None, map(doubted.get, [*verdict.sif.tags, *verdict.model.rates])), None))
    }
    raised = replace(basis, rates=rates, observed=replace(basis.observed, own_records=own)).verdicts(behind)
    for name, found in behind.items():
        if (verdict := raised[name]).fails(required := verdict.required):
            then = f"{required.measure.upper()} would be {figure(required.measure, verdict.figure(required))}"
            yield name, found._replace(said=f"{found.said} At that rate its {then}. Find out why they fail.")


def _rules_out(rate: float, failures: int, hours: float) -> bool:
    """With 95% confidence. One failure may be bad luck at any rate."""
    return failures > 1 and hours > 0 and observed_interval(failures, hours)[0] > rate


def _record_in_words(name: str, failures: int, hours: float) -> str:
    return (
        f"{name} has had {counted(failures, 'DU failure')} in {duration(hours)} of exposure. That is "
        f"{scientific(failures / hours)} an hour, far above the rate that the figures use."
    )
