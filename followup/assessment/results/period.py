"""The tables of a periodic review that no run has."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from followup.assessment.results.indicators import Tally
from followup.assessment.study import Study
from followup.plant.units import MONTH

_NOT_GIVEN = "Not given"


@dataclass(frozen=True)
class PeriodReview:
    """`groups` and `sifs` set the design's assumptions beside the period. `changes` are since the day before it."""

    first: date
    last: date
    kpis: pd.DataFrame
    groups: pd.DataFrame
    sifs: pd.DataFrame
    causes: pd.DataFrame
    systematic: pd.DataFrame
    changes: pd.DataFrame
    verdicts_before: pd.Series
    register_changes: pd.DataFrame
    deferrals: pd.DataFrame
    actions: pd.DataFrame

    @property
    def name(self) -> str:
        whole_year = (self.first, self.last) == (date(self.first.year, 1, 1), date(self.first.year, 12, 31))
        return str(self.first.year) if whole_year else f"{self.first} to {self.last}"


def groups_in(tally: Tally, study: Study) -> pd.DataFrame:
    """The furthest above their design first."""
    plant, rates = study.evidence.plant, study.rates.groups
    of_tag = {name: tag.group for name, tag in study.evidence.registers.ever.tags.items()}
    sums = tally.tags.groupby(of_tag).sum().reindex(list(plant.groups), fill_value=0.0)
    groups = plant.groups.values()
    table = pd.DataFrame(
        {
            "group": list(plant.groups),
            "expected_du_failures": sums["du_expected"],
            "du_failures": tally.du["group"].value_counts().reindex(sums.index, fill_value=0),
            "lambda_du_design": [group.lambda_du for group in groups],
            "lambda_du": [rates[name].mean for name in plant.groups],
            "interval_months": [group.test_interval / MONTH for group in groups],
            "tested_every_months": sums["gaps_h"] / sums["gaps"].replace(0, np.nan) / MONTH,
            "repair_allowed_h": [group.mrt for group in groups],
            "repair_took_h": sums["repairs_h"] / sums["repairs"].replace(0, np.nan),
        }
    )
    return table.loc[(table["lambda_du"] / table["lambda_du_design"]).sort_values(ascending=False, kind="stable").index]


def sifs_in(tally: Tally) -> pd.DataFrame:
    """Those that tripped, the furthest above their design first."""
    sums = tally.sifs[(tally.sifs["demands"] > 0) | (tally.sifs["spurious_trips"] > 0)]
    table = sums.assign(
        spurious_predicted=sums["spurious_predicted"].replace(0, np.nan),
        excess=sums["demands"] - sums["demands_assumed"],
    )
    table = table.sort_values("excess", ascending=False, kind="stable").rename_axis("sif").reset_index()
    return table[["sif", "demands_assumed", "demands", "demands_failed", "spurious_predicted", "spurious_trips"]]


def failures_in(tally: Tally) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The random failures counted by cause and class, and the systematic ones listed."""
    failures, rules = tally.evidence.failures, tally.evidence.rules
    failures = failures[
        tally.within(failures["date"]) & (failures["class"] != "NA") & (failures["mark"] != "duplicate")
    ]
    modes = {mode: f"{_NOT_GIVEN}; {rules.mode_name(mode)}" for mode in failures["failure_mode"].dropna().unique()}
    causes = failures["failure_cause"].fillna(failures["failure_mode"].map(modes).astype("str")).fillna(_NOT_GIVEN)
    systematic = causes.isin(list(filter(rules.is_systematic, causes.unique()))) | (
        failures["mark"] == "systematic_removed"
    )
    names = {"DU": "du_failures", "DD": "dd_failures", "S": "safe_failures"}
    counts = pd.crosstab(causes[~systematic], failures.loc[~systematic, "class"]).reindex(
        columns=list(names), fill_value=0
    )
    counts = (
        counts.sort_values(list(names), ascending=False)
        .rename(columns=names)
        .rename_axis("failure_cause")
        .reset_index()
    )
    return counts, failures.loc[systematic, ["id", "tag", "date", "class", "failure_cause", "mark", "description"]]
