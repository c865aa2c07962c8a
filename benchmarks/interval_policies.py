"""Test cost, and the share of SIFs truly over their limit, under three ways of setting intervals.

python -m benchmarks.interval_policies
"""

import sys
from collections import defaultdict

import numpy as np

from benchmarks.simulated_plant import simulate
from followup.assessment.assess import assess
from followup.plant.settings import Settings

PLANTS, GROUPS_PER_CLASS, SIFS = 10, 3, 100
SCENARIOS = {"twice as good": 0.5, "twice as bad": 2.0, "3 times as bad": 3.0}
POLICIES = {
    "design intervals": "current_months",
    "rate-ratio rule": "rate_ratio_months",
    "this plan": "recommended_months",
}


def main():
    print(
        f"{PLANTS} plants of {SIFS} SIFs a row.\n\n| Equipment | Policy | Test cost | SIFs truly over their limit "
        "|\n|---|---|---|---|"
    )
    missed = []
    for scenario, ratio in SCENARIOS.items():
        rng, cost, over = np.random.default_rng(61511), defaultdict(float), defaultdict(list)
        for _ in range(PLANTS):
            made = simulate(rng, lambda size, ratio=ratio: np.full(size, ratio), GROUPS_PER_CLASS, SIFS)
            plan = assess(made.plant, made.history, Settings()).views["intervals"].set_index("group")
            for policy, column in POLICIES.items():
                months = plan[column].fillna(1)
                cost[policy] += (plan["cost_per_year_now"] * plan["current_months"] / months).sum()
                over[policy] += list(made.truly_missing(months.to_dict()))
        for policy in POLICIES:
            print(
                f"| {scenario} | {policy} | {cost[policy] / cost['design intervals']:.0%} | "
                f"{np.mean(over[policy]):.1%} |"
            )
        if ratio < 1 and cost["this plan"] > 0.7 * cost["design intervals"]:
            missed.append(f"{scenario}: not 30% cheaper")
        missed += [
            f"{scenario}: not safer than the {rival}"
            for rival in list(POLICIES)[:2]
            if ratio > 1 and np.mean(over["this plan"]) >= np.mean(over[rival])
        ]
    sys.exit(f"Goals missed: {'; '.join(missed)}." if missed else 0)


if __name__ == "__main__":
    main()
