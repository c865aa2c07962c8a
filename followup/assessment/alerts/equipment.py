"""Alerts about failures: too many of them, and the patterns that one averaged rate hides.

A plant has thousands of tags, so some would look bad by chance. Each family of tests is held to
a false discovery rate (Benjamini and Hochberg) of `false_alarm_probability`.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from math import comb, sqrt

import numpy as np
import pandas as pd
from scipy import special

from followup.assessment.group_rates import GroupRate
from followup.assessment.spans import HOUR
from followup.bayes.rates import poisson_at_least
from followup.plant.alerts import Alert
from followup.plant.register import Plant
from followup.plant.settings import Settings
from followup.plant.structure import Vote, places, redundant_votes
from followup.plant.units import DAY, YEAR
from followup.plant.wording import counted, plain, scientific

_Tested = tuple[float, Alert | None]

_FAILURES_FOR_A_TREND = 4
_COMMON_CAUSE_DAYS = 14


def discoveries(tested: Iterable[_Tested], rate: float) -> Iterator[Alert]:
    """The alerts that survive, from (p-value, alert) for every test made. A test may have no alert to offer."""
    ranked = sorted(tested, key=lambda test: test[0])
    passing = [rank for rank, (p, _) in enumerate(ranked, start=1) if p <= rate * rank / len(ranked)]
    return (alert for _, alert in ranked[: max(passing, default=0)] if alert)


def _binomial_at_least(count: int, trials: int, p: float) -> float:
    return float(special.betainc(count, trials - count + 1, p)) if count else 1.0


def rate_alerts(rates: Mapping[str, GroupRate], groups: pd.DataFrame, settings: Settings) -> Iterator[Alert]:
    conflicts: list[_Tested] = []
    for row in groups.itertuples():
        rate, seen = (
            rates[row.group],
            f"{counted(row.du_failures, 'DU failure')} where the design rate gives "
            f"{plain(row.expected_du_failures, 2)}",
        )
        # One failure is no pattern, however unlikely it was.
        if (
            row.du_failures > 1
            and poisson_at_least(row.du_failures, row.expected_du_failures) <= settings.false_alarm_probability
        ):
            waiting = f" ({row.pending_review} awaiting review)" if row.pending_review else ""
            message = (
                f"{seen}{waiting}. The rate is now {scientific(row.lambda_du)}/h, "
                f"against {scientific(row.lambda_du_design)}/h."
            )
            yield Alert("excess_du_failures", row.group, "warning", message)
        if row.exposure_h:
            at_most, at_least = rate.prior.count_probabilities(row.du_failures, row.exposure_h)
            if at_least < at_most:
                advice = "The prior holds the estimate down: raise the design rate or its conservative estimate."
            else:
                advice = "Check that failures are being reported before taking credit for this."
            alert = Alert("prior_conflict", row.group, "warning" if at_least < at_most else "info", f"{seen}. {advice}")
            conflicts.append((2 * min(at_most, at_least), alert))
        target = rate.group.failure_fraction_target
        if target and row.failure_fraction and row.failure_fraction > target:
            chance = _binomial_at_least(row.failed_proof_tests, row.proof_tests, target)
            message = (
                f"{row.failed_proof_tests} of {row.proof_tests} proof tests failed: {row.failure_fraction:.1%}, "
                f"against a target of {target:.1%}."
            )
            clear = chance <= settings.false_alarm_probability
            yield Alert(
                "failure_fraction",
                row.group,
                "warning" if clear else "info",
                message + ("" if clear else " That may be chance."),
            )
    yield from discoveries(conflicts, settings.false_alarm_probability)


def pattern_alerts(
    plant: Plant, rates: Mapping[str, GroupRate], tags: pd.DataFrame, du: pd.DataFrame, settings: Settings
) -> Iterator[Alert]:
    """Records that await review are left out: they count against the rate, but prove no pattern."""
    settled = du[~du["needs_review"] & du["tag"].notna()]
    tags = tags.assign(
        failures=settled["tag"].value_counts().reindex(tags.index, fill_value=0),
        model=[
            f"{plant.tags[tag].manufacturer} {plant.tags[tag].model}".strip() if plant.tags[tag].model else ""
            for tag in tags.index
        ],
    )
    members = dict(iter(tags[tags["calendar_h"] > 0].groupby("group")))
    trends: list[_Tested] = []
    bad_tags: list[_Tested] = []
    bad_models: list[_Tested] = []
    for name, failures in settled.groupby("group"):
        if name in members and len(failures) > 1:
            trends += _trend(rates[name], members[name], failures["date"])
            bad_tags += _outliers(members[name], members[name].index.tolist(), "bad_actor_tag", name)
            bad_models += _outliers(members[name], members[name]["model"].tolist(), "bad_actor_model", name)
    for family in (trends, bad_tags, bad_models):
        yield from discoveries(family, settings.false_alarm_probability)
    yield from _common_causes(plant, rates, settled)


def _trend(rate: GroupRate, tags: pd.DataFrame, dates: pd.Series) -> Iterator[_Tested]:
    """Laplace's test: at a steady rate, failures spread evenly over the exposure."""
    if len(dates) < _FAILURES_FOR_A_TREND or not (tags["revealed"] > tags["start"]).any():
        return
    origin = tags["start"].min()
    starts, ends = (((tags[edge] - origin) / HOUR).to_numpy() for edge in ("start", "revealed"))
    # A hidden failure is found, on average, half an interval after it occurs.
    occurred = ((dates - origin) / HOUR).to_numpy() - rate.group.test_interval / 2
    lengths = np.maximum(ends - starts, 0)
    shares = np.array([np.clip(moment - starts, 0, lengths).sum() for moment in occurred]) / lengths.sum()
    p = float(special.ndtr(-(shares.mean() - 0.5) * sqrt(12 * len(shares))))
    message = (
        f"{int((shares > 0.5).sum())} of its {len(shares)} DU failures fall in the later half of its exposure. "
        "The averaged rate may be too low for today."
    )
    yield p, Alert("rising_du_rate", rate.group.group, "warning", message)


def _outliers(tags: pd.DataFrame, by: Sequence[str], kind: str, group: str) -> Iterator[_Tested]:
    """Given the group's failures, does a tag or a model have more than its share of the time in service explains?"""
    counts: Counter[str] = Counter()
    times: dict[str, float] = defaultdict(float)
    for name, count, own_hours in zip(by, tags["failures"].tolist(), tags["calendar_h"].tolist(), strict=True):
        if name:
            counts[name] += count
            times[name] += own_hours
    failures, hours = counts.total(), sum(times.values())
    if len(times) < 2:
        return
    for name, own_hours in sorted(times.items()):
        count = counts[name]
        alert = None
        if count > 1:
            message = (
                f"{count} of the {failures} DU failures in {group}, "
                f"with {own_hours / hours:.0%} of its time in service "
                f"({plain(own_hours / YEAR, 2)} tag-years). Look for a cause of its own."
            )
            alert = Alert(kind, name if kind == "bad_actor_tag" else f"{name} in {group}", "warning", message)
        yield _binomial_at_least(count, failures, own_hours / hours), alert


def _common_causes(plant: Plant, rates: Mapping[str, GroupRate], du: pd.DataFrame) -> Iterator[Alert]:
    """Failures found together in different channels of a vote, where a common cause is likelier than chance."""
    found = defaultdict(list)
    for tag, day, mark in zip(du["tag"].tolist(), du["date"].tolist(), du["mark"].tolist(), strict=True):
        found[tag].append((day, tag, mark == "common_cause"))
    alerts: dict[str, Alert] = {}
    for sif in plant.sifs.values():
        if sum(tag in found for tag in sif.tags) < 2:
            continue
        for vote in redundant_votes(sif.structure):
            channel = {tag: number for number, part in enumerate(vote.parts) for tag in places(part)}
            events = sorted(event for tag in channel for event in found.get(tag, ()))
            while events:
                together = [
                    event for event in events if event[0] - events[0][0] <= pd.Timedelta(days=_COMMON_CAUSE_DAYS)
                ]
                failed = sorted({tag for _, tag, _ in together})
                struck = len({channel[tag] for tag in failed})
                if struck > 1 and (
                    any(marked for *_, marked in together) or _likelier_than_chance(plant, rates, vote, failed, struck)
                ):
                    subject = f"{', '.join(failed)} on {events[0][0]:%Y-%m-%d}"
                    message = (
                        f"They failed within {_COMMON_CAUSE_DAYS} days of each other, "
                        f"in different channels of a {vote.name} of {sif.sif}."
                    )
                    alerts.setdefault(subject, Alert("possible_common_cause", subject, "warning", message))
                events = events[len(together) if struck > 1 else 1 :]
    yield from alerts.values()


def _likelier_than_chance(
    plant: Plant, rates: Mapping[str, GroupRate], vote: Vote, failed: list[str], struck: int
) -> bool:
    """Channels that are tested together show independent failures together too, often so in a large vote."""
    elements = [plant.elements[tag] for tag in failed]
    rate = min(min(rates[element.group].mean, element.lambda_du) for element in elements)
    window = max(_COMMON_CAUSE_DAYS * DAY, *(element.test_interval for element in elements))
    # A design that claims no common cause is just what such an event calls into question.
    beta = max(0.1, vote.beta or 0, *(element.beta for element in elements))
    return beta >= comb(len(vote.parts), struck) * (rate * window) ** (struck - 1)
