"""The patterns that one constant rate for a group hides: a trend, a bad tag or model, and common cause.

A plant has thousands of tags, so some would look bad by chance. Each family of tests is held to a false discovery
rate of `false_alarm_probability`. Records that await review count against the rate, but prove no pattern.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from math import comb, sqrt
from typing import NamedTuple, TypeVar

import numpy as np
import pandas as pd
from scipy import special

from followup.assessment.evidence.evidence import Evidence
from followup.assessment.evidence.failures import on_record
from followup.assessment.evidence.periods import HOUR, fading
from followup.assessment.evidence.schedule import in_hours
from followup.assessment.rates.groups import GroupRate
from followup.bayes.significance import binomial_at_least, held, poisson_at_least
from followup.plant.register import Plant
from followup.plant.schema import among
from followup.plant.structure import Vote, places, redundant_votes
from followup.plant.units import DAY, YEAR

COMMON_CAUSE_DAYS = 14
_FAILURES_FOR_A_TREND = 4
RECENT_YEARS = 3


class Trend(NamedTuple):
    """`late` of the group's failures fall in the later half of its exposure."""

    name: str
    failures: int
    late: int


class Outlier(NamedTuple):
    """A tag's or a model's failures and hours in service, beside those of all that it is compared with."""

    name: str
    group: str
    tags: tuple[str, ...]
    failures: int
    hours: float
    exposure: float
    all_failures: int
    all_hours: float


class CommonCause(NamedTuple):
    tags: tuple[str, ...]
    day: pd.Timestamp
    vote: str
    sif: str


class _Failure(NamedTuple):
    day: pd.Timestamp
    tag: str
    marked_common: bool


@dataclass(frozen=True)
class Observed:
    """What the patterns do to the figures: a bad actor's own failures and exposure by tag, and β by group.

    `bad_spells` has the failures and exposure of a group's last years, where they are more than its design explains.
    """

    own_records: Mapping[str, tuple[int, float]] = field(default_factory=dict)
    betas: Mapping[str, float] = field(default_factory=dict)
    bad_spells: Mapping[str, tuple[int, float]] = field(default_factory=dict)

    def without(self, groups: Collection[str], plant: Plant) -> "Observed":
        return Observed(
            {tag: own for tag, own in self.own_records.items() if plant.tags[tag].group not in groups},
            {group: beta for group, beta in self.betas.items() if group not in groups},
            {group: own for group, own in self.bad_spells.items() if group not in groups},
        )


@dataclass(frozen=True)
class Standing:
    """The names that the previous run had alerts on."""

    trends: Collection[str] = ()
    bad_tags: Collection[str] = ()
    bad_models: Collection[str] = ()


@dataclass(frozen=True)
class Patterns:
    """`suspects` are the groups that may be wearing out, though that is not proved across the plant."""

    trends: Sequence[Trend]
    bad_tags: Sequence[Outlier]
    bad_models: Sequence[Outlier]
    common_causes: Sequence[CommonCause]
    observed: Observed
    suspects: Collection[str]


_Pattern = TypeVar("_Pattern", Trend, Outlier)


def find_patterns(evidence: Evidence, rates: Mapping[str, GroupRate], standing: Standing) -> Patterns:
    settled = on_record(evidence.du).dropna(subset="tag")
    trends: dict[Trend, float] = {}
    tags: dict[Outlier, float] = {}
    models: dict[Outlier, float] = {}
    spells = dict(list(evidence.spells[["group", "tag", "start", "partial_revealed", "calendar_h"]].groupby("group")))
    columns = ["group", "model", "settled_failures", "calendar_h", "exposure_h"]
    devices = dict(list(evidence.devices[columns].groupby("group")))
    for name, failures in settled.groupby("group")["date"]:
        if len(failures) > 1 and name in devices:
            own_spells, own = spells[name], devices[name]
            trends.update(_trend(evidence, rates[name], own_spells, failures))
            tags.update(_outliers(own, own.index.tolist(), name, (len(failures), own_spells["calendar_h"].sum())))
            models.update(_outliers(own, [model and f"{model} in {name}" for model in own["model"].tolist()], name))

    def found(tested: Mapping[_Pattern, float], known: Collection[str]) -> list[_Pattern]:
        rate = evidence.settings.false_alarm_probability
        return [each for each in held(tested, rate, lambda each: each.name in known) if each.failures > 1]

    bad_tags, bad_models = found(tags, standing.bad_tags), found(models, standing.bad_models)
    causes = _common_causes(evidence.plant, rates, settled)
    # Where a tag stands out by itself and by its model, the worse record is used.
    worst_last = sorted(
        [*bad_models, *bad_tags], key=lambda each: rates[each.group].own_rate(each.failures, each.exposure)
    )
    own_records = {tag: (each.failures, each.exposure) for each in worst_last for tag in each.tags}
    rest = settled[~settled["tag"].isin(own_records)]
    observed = Observed(own_records, _betas(evidence, settled, causes), _bad_spells(evidence, rates, rest))
    suspects = {each.name for each, p in trends.items() if p <= evidence.settings.false_alarm_probability}
    return Patterns(
        found(trends, standing.trends), bad_tags, bad_models, causes, observed, suspects | set(observed.bad_spells)
    )


def _trend(
    evidence: Evidence, rate: GroupRate, spells: pd.DataFrame, dates: pd.Series
) -> Iterator[tuple[Trend, float]]:
    """Laplace's test: at a steady rate, failures spread evenly over the exposure."""
    if len(dates) < _FAILURES_FOR_A_TREND:
        return
    # A hidden failure is found, on average, half an interval after it occurs. The last moment stands for all the time.
    moments = np.r_[in_hours(dates) - rate.group.test_interval / 2, np.inf][:, None]
    before = np.zeros(len(moments))
    for periods, places_ in evidence.watch.unwatched(spells["tag"]):
        starts = in_hours(spells["start"])[places_]
        ends = np.minimum(in_hours(spells["partial_revealed"])[places_], moments)
        before += np.maximum(ends - starts, 0).sum(axis=1)
        for first, last in map(in_hours, periods):
            before -= np.maximum(np.minimum(ends, last) - np.maximum(starts, first), 0).sum(axis=1)
    if before[-1] > 0:
        shares = before[:-1] / before[-1]
        p = float(special.ndtr(-(shares.mean() - 0.5) * sqrt(12 * len(shares))))
        yield Trend(rate.group.group, len(shares), int((shares > 0.5).sum())), p


def faded(evidence: Evidence, group: str, du: pd.DataFrame) -> tuple[float, float]:
    """A group's failures and exposure, each weighed by its age at the end of the logs. Silence fades nothing."""
    coverage, half_life = evidence.records.failure_coverage, evidence.settings.fading_half_life_years * YEAR
    end = coverage.end if coverage else evidence.now
    ages = ((end - du.loc[du["group"] == group, "date"]) / HOUR).clip(lower=0)
    spells = evidence.spells[evidence.spells["group"] == group]
    hours = evidence.watch.revealed_hours(spells, clock=fading(end, half_life))
    return float((2 ** (-ages / half_life)).sum()), float(hours.sum())


def _bad_spells(evidence: Evidence, rates: Mapping[str, GroupRate], du: pd.DataFrame) -> dict[str, tuple[int, float]]:
    """A small group can wear out long before a test of trend shows it. Knowing the design rate, this sees it sooner."""
    coverage, spells = evidence.records.failure_coverage, evidence.spells
    since = (coverage.end if coverage else evidence.now) - RECENT_YEARS * YEAR * HOUR
    counts = du.loc[du["date"] > since, "group"].value_counts().loc[lambda counts: counts > 1]
    if counts.empty:
        return {}
    earlier = evidence.watch.revealed_by(since, spells.loc[spells["group"].isin(counts.index), "tag"])
    hours = (spells["exposure_h"] - earlier).groupby(spells["group"]).sum()
    return {
        name: (count, float(hours[name]))
        for name, count in counts.items()
        if count > rates[name].mean * hours[name]
        and hours[name] < rates[name].evidence.hours
        and poisson_at_least(count, rates[name].group.lambda_du * hours[name])
        <= evidence.settings.false_alarm_probability
    }


def _outliers(
    devices: pd.DataFrame, by: Sequence[str], group: str, totals: tuple[int, float] | None = None
) -> Iterator[tuple[Outlier, float]]:
    """Given the group's failures, does a tag or a model have more than its share of the time in service explains?"""
    members = defaultdict(list)
    counts, times, exposures = (devices[name].to_numpy() for name in ("settled_failures", "calendar_h", "exposure_h"))
    for place, name in enumerate(by):
        if name and times[place] > 0:
            members[name].append(place)
    compared = [place for own in members.values() for place in own]
    failures, hours = totals or (int(counts[compared].sum()), float(times[compared].sum()))
    tags = devices.index.tolist()
    for name, own in sorted(members.items()) if len(members) > 1 else ():
        count, own_hours, exposure = (sum(column[place] for place in own) for column in (counts, times, exposures))
        outlier = Outlier(
            name, group, tuple(tags[place] for place in own), int(count), own_hours, float(exposure), failures, hours
        )
        yield outlier, binomial_at_least(count, failures, min(own_hours / hours, 1))


def _betas(evidence: Evidence, du: pd.DataFrame, causes: Sequence[CommonCause]) -> dict[str, float]:
    """β = (w·β0 + k)/(w + n), with n DU failures on tags in redundant votes and k of them in common-cause events."""
    if not causes:
        return {}
    plant, weight = evidence.plant, evidence.settings.design_beta_weight
    redundant = {tag for sif in plant.sifs.values() for vote in redundant_votes(sif.structure) for tag in places(vote)}
    du = du[among(du["tag"], pd.Index(redundant))]
    window = pd.Timedelta(days=COMMON_CAUSE_DAYS)
    common = pd.Series(False, index=du.index)
    for event in causes:
        common |= du["tag"].isin(event.tags) & du["date"].between(event.day, event.day + window)
    betas = {}
    for name, own in common.groupby(du["group"]):
        design = plant.groups[name].element().beta
        if own.any() and (beta := (weight * design + own.sum()) / (weight + len(own))) > design:
            betas[name] = float(beta)
    return betas


def _common_causes(plant: Plant, rates: Mapping[str, GroupRate], du: pd.DataFrame) -> list[CommonCause]:
    """Failures found together in different channels of a vote, where a common cause is likelier than chance."""
    by_tag = defaultdict(list)
    for tag, day, mark in zip(du["tag"].tolist(), du["date"].tolist(), du["mark"].tolist(), strict=True):
        by_tag[tag].append(_Failure(day, tag, mark == "common_cause"))
    found: dict[object, CommonCause] = {}
    for sif in plant.sifs.values():
        if sum(tag in by_tag for tag in sif.tags) < 2:
            continue
        for vote in redundant_votes(sif.structure):
            channel = {tag: number for number, part in enumerate(vote.parts) for tag in places(part)}
            failures = sorted(failure for tag in channel for failure in by_tag.get(tag, ()))
            while failures:
                first = failures[0].day
                together = [each for each in failures if each.day - first <= pd.Timedelta(days=COMMON_CAUSE_DAYS)]
                failed = tuple(sorted({each.tag for each in together}))
                struck = len({channel[tag] for tag in failed})
                marked = any(each.marked_common for each in together)
                if struck > 1 and (marked or _likelier_than_chance(plant, rates, vote, failed, struck)):
                    found.setdefault((failed, first.date()), CommonCause(failed, first, vote.name, sif.sif))
                failures = failures[len(together) if struck > 1 else 1 :]
    return list(found.values())


def _likelier_than_chance(
    plant: Plant, rates: Mapping[str, GroupRate], vote: Vote, failed: Sequence[str], struck: int
) -> bool:
    """Channels that are tested together show independent failures together too, often so in a large vote."""
    elements = [plant.elements[tag] for tag in failed]
    rate = min(min(rates[element.group].mean, element.lambda_du) for element in elements)
    window = max(COMMON_CAUSE_DAYS * DAY, *(element.test_interval for element in elements))
    # A design that claims no common cause is just what such an event calls into question.
    beta = max(0.1, vote.beta or 0, *(element.beta for element in elements))
    return beta >= comb(len(vote.parts), struck) * (rate * window) ** (struck - 1)
