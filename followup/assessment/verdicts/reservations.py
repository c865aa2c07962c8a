"""What puts a SIF at risk although its figure passes. None of it changes a figure, or the `status`."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Literal, NamedTuple

from followup.assessment.evidence.evidence import Evidence
from followup.assessment.evidence.outages import Outages
from followup.assessment.verdicts.basis import Basis
from followup.assessment.verdicts.last_year import LastYear
from followup.assessment.verdicts.verdict import Verdict
from followup.bayes.rates import observed_interval
from followup.plant.units import YEAR
from followup.plant.wording import counted, duration, figure, listed, scientific

_FEWEST_BYPASSES = 3
# A single channel that is tested on time peaks at twice its mean PFD.
_PEAK = 2
# Hours of a record that outweighs any prior.
_CERTAIN = 1e15


class Reservation(NamedTuple):
    """`name` is the SIF, the group or the tag that it is about."""

    kind: Literal["bypasses", "overdue", "group record", "tag record"]
    name: str
    said: str


def habits(verdicts: Mapping[str, Verdict], outages: Outages) -> Iterator[tuple[str, Reservation]]:
    """One long bypass that has ended says nothing of the long run, but a habit of bypassing does."""
    for name, verdict in verdicts.items():
        hours = outages.defeats(verdict.sif)
        if verdict.required.measure != "pfd" or len(hours) < _FEWEST_BYPASSES:
            continue
        limit, added = verdict.required.limit, (sum(hours) - max(hours)) / YEAR
        if verdict.figure(verdict.required) + added >= limit:
            said = (
                f"Bypasses left it unable to act {len(hours):,} times in the last year, for {duration(sum(hours))} in "
                f"all. Even without the longest that adds {scientific(added)} to its PFD, whose limit is "
                f"{scientific(limit)}. Bypass it less."
            )
            yield name, Reservation("bypasses", name, said)


def overdue_now(evidence: Evidence, verdicts: Mapping[str, Verdict]) -> Iterator[tuple[str, Reservation]]:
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


def against_the_record(basis: Basis, verdicts: Mapping[str, Verdict]) -> Iterator[tuple[str, Reservation]]:
    """A very low design rate is a very strong prior, and holds the estimate far below what the failures show.

    So a SIF must also pass at the lowest rate that the settled failures allow by themselves, at 95% confidence.
    """
    rates, own, doubted = dict(basis.rates), dict(basis.observed.own_records), {}
    for name, rate in basis.rates.items():
        record = rate.evidence.failures, rate.evidence.hours
        if (least := _least_rate(*record)) > rate.planning:
            rates[name] = replace(rate, scale=rate.scale * least / rate.mean)
            doubted[name] = Reservation("group record", name, _record_in_words(name, *record, least))
    for tag, record in basis.observed.own_records.items():
        if (least := _least_rate(*record)) > rates[basis.plant.tags[tag].group].own_rate(*record):
            own[tag] = round(least * _CERTAIN), _CERTAIN
            doubted[tag] = Reservation("tag record", tag, _record_in_words(tag, *record, least))
    behind = {
        name: found
        for name, verdict in (verdicts.items() if doubted else ())
        if (found := next(filter(None, map(doubted.get, [*verdict.sif.tags, *verdict.model.rates])), None))
    }
    raised = replace(basis, rates=rates, observed=replace(basis.observed, own_records=own)).verdicts(behind)
    for name, found in behind.items():
        if (verdict := raised[name]).fails(required := verdict.required):
            then = f"{required.measure.upper()} would be {figure(required.measure, verdict.figure(required))}"
            yield name, found._replace(said=f"{found.said} At that rate its {then}. Check the design rate.")


def _least_rate(failures: int, hours: float) -> float:
    return observed_interval(failures, hours)[0] if failures > 1 and hours else 0.0


def _record_in_words(name: str, failures: int, hours: float, least: float) -> str:
    return (
        f"The design rate holds the estimate down: {counted(failures, 'DU failure')} of {name} in {duration(hours)} "
        f"of exposure show a rate of at least {scientific(least)} an hour."
    )
