"""A stored run's rates and verdicts, brought back to life without its records, to explain them or vary them."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from followup.assessment.calculator import Calculator
from followup.assessment.demands import DemandState, demand_history
from followup.assessment.group_rates import Evidence, GroupRate
from followup.assessment.result import Assessment
from followup.assessment.spans import Span
from followup.assessment.verdicts import Verdict, judge
from followup.bayes.demand import Straying
from followup.plant.register import Plant
from followup.plant.settings import Settings


@dataclass(frozen=True)
class Restored:
    plant: Plant
    settings: Settings
    result: Assessment

    @cached_property
    def rates(self) -> dict[str, GroupRate]:
        pools = {
            name: (np.array(mean), np.array(shape)) for name, (mean, shape) in self.result.summary["pools"].items()
        }
        history = self.result.views["rate-history"]
        years: dict[str, list[tuple[int, float]]] = {name: [] for name in self.plant.groups}
        for name, failures, hours in zip(
            *(history[column].tolist() for column in ("group", "du_failures", "exposure_h")), strict=True
        ):
            years[name].append((failures, hours))
        first = int(history["year"].min())
        return {
            row.group: GroupRate(
                self.plant.groups[row.group],
                Evidence(first, years[row.group], row.du_failures, row.exposure_h),
                self.settings,
                pools.get(row.equipment_class),
            )
            for row in self.result.views["groups"].itertuples()
        }

    @cached_property
    def demands(self) -> Mapping[str, DemandState]:
        sifs = self.result.views["sifs"]
        columns: Any = (sifs[name].tolist() for name in ("sif", "demand_status", "demand_rate_per_year", "demands"))
        return {name: DemandState(status, rate, demands) for name, status, rate, demands in zip(*columns, strict=True)}

    @cached_property
    def calculator(self) -> Calculator:
        return Calculator(self.plant, self.rates)

    def verdict(self, sif: str) -> Verdict:
        return judge(self.calculator, self.demands, self.settings, [sif])[sif]

    def demand_history(self, sifs: list[str]) -> pd.DataFrame:
        log = self.result.views["logs"].set_index("log").loc["demands"]
        gaps = tuple((pd.Timestamp(first), pd.Timestamp(last)) for first, last in self.result.summary["demand_gaps"])
        span = None if pd.isna(log["start"]) else Span(log["start"], log["end"], gaps)
        chosen = [self.plant.sifs[name] for name in sifs]
        return demand_history(
            chosen, self.result.views["demands"], span, Straying(**self.result.summary["straying"]), self.settings
        )
