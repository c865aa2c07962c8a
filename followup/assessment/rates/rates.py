"""All the rates of a plant."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

from followup.assessment.apart import Apart, when_asked
from followup.assessment.evidence.evidence import Evidence
from followup.assessment.rates.demands import DemandState, by_month, demand_states, learn_demand_prior
from followup.assessment.rates.groups import GroupRate, PeerGroup
from followup.assessment.rates.patterns import Patterns, Standing, faded, find_patterns
from followup.assessment.rates.pooling import Classes, pool_classes, poolable
from followup.bayes.demand import DemandPrior
from followup.bayes.fits import Fit, Sampler

_Faded = dict[str, tuple[float, float]]


@dataclass(frozen=True)
class Rates:
    """`groups_if_cleared` are the rates if no record that awaits review were a failure."""

    groups: Mapping[str, GroupRate]
    groups_if_cleared: Mapping[str, GroupRate]
    patterns: Patterns
    demands: Mapping[str, DemandState]
    demand_prior: DemandPrior
    fits: Sequence[Fit]
    peers: Sequence[PeerGroup]
    pooled_classes: Classes
    standing: Standing


def estimate_rates(
    evidence: Evidence,
    sampler: Sampler | None,
    peers: Sequence[PeerGroup],
    standing: Standing,
    apart: Apart,
    prior: DemandPrior | None = None,
) -> Rates:
    """With no `sampler`, the pooled rates come by quadrature, and the demands start from `prior` or the default."""
    plant, settings = evidence.plant, evidence.settings
    months = by_month(list(plant.sifs.values()), evidence.trips, evidence.records.demand_watch, evidence.idleness)
    learning, prior = learn_demand_prior(months, sampler, settings.seed) if sampler else (None, prior or DemandPrior())
    demands = apart(partial(demand_states, months, evidence.trips, prior, settings))
    groups = {name: GroupRate(group, evidence.groups[name], settings) for name, group in plant.groups.items()}
    cleared = {name: replace(groups[name], evidence=own) for name, own in evidence.groups_if_cleared.items()}
    # One group's unclear records must not raise the rates of the others.
    classes = poolable([rate.as_peer for rate in (groups | cleared).values()], peers)
    pooling, pools = pool_classes(classes, sampler, settings.seed)
    groups, cleared = (
        {name: replace(rate, pool=pools.get(rate.group.equipment_class)) for name, rate in each.items()}
        for each in (groups, cleared)
    )
    fits = [fit for fit in (pooling, learning) if fit]
    # Before the work is split, as both parts need them.
    evidence.devices  # noqa: B018
    found = apart(partial(_patterns, evidence, groups, cleared, standing))
    if apart is not when_asked:
        evidence.prepare()
    patterns, *recent = found()
    rising = {trend.name for trend in patterns.trends}
    for rates, records in zip((groups, cleared), recent, strict=True):
        for name, own in records.items():
            rates[name] = replace(rates[name], faded=own if name in rising else None, faded_for_plan=own)
    return Rates(groups, groups | cleared, patterns, demands(), prior, fits, peers, classes, standing)


def rates_again(rates: Rates, evidence: Evidence) -> Rates:
    """On other evidence, with no sampling."""
    return estimate_rates(evidence, None, rates.peers, rates.standing, when_asked, rates.demand_prior)


def _patterns(
    evidence: Evidence, groups: dict[str, GroupRate], cleared: dict[str, GroupRate], standing: Standing
) -> tuple[Patterns, _Faded, _Faded]:
    """With the faded records of the groups that may be wearing out, with and without the unclear failures."""
    patterns = find_patterns(evidence, groups | cleared, standing)
    names = {trend.name for trend in patterns.trends}.union(patterns.suspects)
    counted, settled = (
        {name: faded(evidence, name, du) for name in names.intersection(rates)}
        for rates, du in ((groups, evidence.du), (cleared, evidence.settled_du))
    )
    return patterns, counted, settled
