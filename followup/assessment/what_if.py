"""The verdicts with another interval, rate or demand rate. Nothing is stored."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import pandas as pd

from followup.assessment.calculator import Calculator, retimed
from followup.assessment.demands import DemandState
from followup.assessment.reasons import reason
from followup.assessment.restore import Restored
from followup.assessment.verdicts import judge
from followup.plant.errors import FollowupError, did_you_mean
from followup.plant.register import Plant
from followup.plant.units import YEAR

COLUMNS = [
    "sif",
    "status_now",
    "status",
    "measure",
    "figure_now",
    "figure",
    "upper_now",
    "upper",
    "limit",
    "p_target_met",
    "reason",
]


@dataclass(frozen=True)
class Changes:
    """Hours between tests by group or tag, DU rates by group, and demand rates by SIF; rates are per hour.

    A DU rate moves the whole posterior so that its mean is that rate. Its relative spread stays.
    """

    intervals: Mapping[str, float] = field(default_factory=dict)
    rates: Mapping[str, float] = field(default_factory=dict)
    demand_rates: Mapping[str, float] = field(default_factory=dict)


def _named(values: Mapping[str, float], known: Mapping[str, object], what: str) -> dict[str, float]:
    spellings = {name.casefold(): name for name in known}
    for name, value in values.items():
        if name.casefold() not in spellings:
            raise FollowupError(f"There is no {what} '{name}'.{did_you_mean(name, known)}")
        if not value > 0:
            raise FollowupError(f"The value for '{name}' must be above zero.")
    return {spellings[name.casefold()]: value for name, value in values.items()}


def what_if(run: Restored, changes: Changes) -> pd.DataFrame:
    """A row for each SIF that the changes touch, worst first."""
    plant, line = run.plant, run.settings.high_demand_per_year
    intervals = _named(changes.intervals, {**plant.tags, **plant.groups}, "group or tag")
    rates, demand_rates = _named(changes.rates, plant.groups, "group"), _named(changes.demand_rates, plant.sifs, "SIF")
    tags = dict(plant.tags)
    for name, tag in plant.tags.items():
        if hours := intervals.get(name) or (None if tag.test_interval else intervals.get(tag.group)):
            tags[name] = tag.model_copy(
                update={"test_interval": hours, "test_offset": retimed(plant.elements[name], hours).test_offset}
            )
    calculator = Calculator(
        Plant(groups=plant.groups, tags=tags, sifs=plant.sifs),
        run.rates | {name: replace(run.rates[name], scale=rate / run.rates[name].mean) for name, rate in rates.items()},
    )
    demands = dict(run.demands) | {
        name: DemandState("high" if rate * YEAR > line else "low", rate * YEAR, demands=1)
        for name, rate in demand_rates.items()
    }
    touched = [
        name
        for name, sif in plant.sifs.items()
        if name in demand_rates or any(tags[tag] is not plant.tags[tag] or tags[tag].group in rates for tag in sif.tags)
    ]
    followers = defaultdict(list)
    for name, sif in plant.sifs.items():
        followers[sif.demanded_by].append(name)
    for name in touched:
        touched += [other for other in followers[name] if other not in touched]
    before, after = (
        judge(run.calculator, run.demands, run.settings, touched),
        judge(calculator, demands, run.settings, touched),
    )
    rows = []
    for name in touched:
        old, new = before[name], after[name]
        (_, figure_now, upper_now), (_, figure, upper) = (
            verdict.model.figures(new.required.measure) for verdict in (old, new)
        )
        why = reason(new, calculator, None, 0)
        rows.append(
            (
                name,
                old.status,
                new.status,
                new.required.measure,
                figure_now,
                figure,
                upper_now,
                upper,
                new.required.limit,
                new.p_target_met,
                why,
            )
        )
    rows.sort(key=lambda row: (["failing", "at_risk", "ok"].index(row[2]), -row[7] / row[8]))
    return pd.DataFrame(rows, columns=COLUMNS)
