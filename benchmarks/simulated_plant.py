"""Synthetic plants whose true failure rates are known."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from followup.plant.history import History, typed
from followup.plant.register import Group, Plant, Sif, Tag
from followup.plant.units import MONTH, YEAR
from followup.reliability import SafetyFunction

START, YEARS = pd.Timestamp("2014-01-01"), 10
END = START + pd.Timedelta(hours=YEARS * YEAR)
# Each class's design rate and test cost.
CLASSES = {
    "pressure_transmitter": (5e-7, 1),
    "level_transmitter": (1e-6, 1),
    "shutdown_valve": (2e-6, 5),
    "blowdown_valve": (3e-6, 5),
}


@dataclass(frozen=True)
class Simulated:
    plant: Plant
    history: History
    true_rates: dict[str, float]

    def truly_missing(self, months=None):
        """For each SIF, whether its PFD at the true rates is over its target, with these intervals by group."""
        missing = []
        for sif in self.plant.sifs.values():
            elements = {tag: self.plant.elements[tag] for tag in sif.tags}
            if months:
                elements = {
                    tag: replace(each, test_interval=MONTH * months[each.group]) for tag, each in elements.items()
                }
            rates = {each.group: self.true_rates[each.group] for each in elements.values()}
            missing.append(SafetyFunction(sif.structure, elements).pfd(rates) >= sif.pfd_target)
        return np.array(missing)


def simulate(rng, ratios, groups_per_class, sifs):
    """`ratios(n)` gives each group's true over design rate. Groups have 20 to 80 tags, tested yearly for ten years.

    Each SIF is sensors and valves, single or redundant, and by design uses 40 to 80% of its target.
    """
    groups = {
        f"{kind} {n}": Group(
            group=f"{kind} {n}", equipment_class=kind, lambda_du=rate, test_interval=YEAR, beta=0.05, test_cost=cost
        )
        for kind, (rate, cost) in CLASSES.items()
        for n in range(groups_per_class)
    }
    members = {name: [f"G{g}-{n}" for n in range(rng.integers(20, 81))] for g, name in enumerate(groups)}
    tags = {tag: Tag(tag=tag, group=name) for name, names in members.items() for tag in names}
    true_rates = {
        name: group.lambda_du * ratio for (name, group), ratio in zip(groups.items(), ratios(len(groups)), strict=True)
    }
    tests = [(tag, END, "pass") for tag in tags]
    for name, names in members.items():
        failed = np.argwhere(rng.random((len(names), YEARS)) < -np.expm1(-true_rates[name] * YEAR))
        tests += [(names[tag], START + pd.Timedelta(hours=(year + 1) * YEAR), "fail") for tag, year in failed]
    log = typed("tests", pd.DataFrame(tests, columns=["tag", "date", "result"]).assign(file="tests.csv", row=2))
    bare, names, functions = Plant(groups=groups, tags=tags), list(groups), {}
    for number in range(sifs):
        parts = []
        for half, (k, n) in enumerate((((1, 1), (2, 3))[rng.integers(2)], ((1, 1), (1, 2))[rng.integers(2)])):
            chosen = rng.choice(
                members[names[half * len(names) // 2 + rng.integers(len(names) // 2)]], n, replace=False
            )
            parts.append(f"{k}oo{n}({', '.join(chosen)})")
        target = SafetyFunction(" + ".join(parts), bare.elements).pfd() / rng.uniform(0.4, 0.8)
        functions[f"S{number}"] = Sif(
            sif=f"S{number}",
            sil_target=1,
            design_demand_rate=0.1 / YEAR,
            sensors=parts[0],
            final_elements=parts[1],
            pfd_target=target,
        )
    history = History(date(2024, 1, 1), {"tests": log}, {"tests": [(START.date(), END.date())]})
    return Simulated(Plant(groups=groups, tags=tags, sifs=functions), history, true_rates)
