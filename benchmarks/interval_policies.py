"""Test cost, and the share of SIFs truly over their limit, under three ways of setting intervals.

python -m benchmarks.interval_policies
"""

import sys
from collections import defaultdict

import numpy as np

from benchmarks.simulated_plant import simulate
from followup.assessment.assess import assess
from followup.bayes import sampling
from followup.plant.settings import Settings

PLANTS, GROUPS_PER_CLASS, SIFS = 10, 3, 100
SCENARIOS = {"twice as good": 0.5, "twice as bad": 2.0, "3 times as bad": 3.0}
DESIGN, RATE_RATIO, PLAN, CAUTIOUS = (
    "design intervals",
    "rate-ratio rule",
    "this plan",
    "this plan, pooled and with a wider margin if worse",
)


def intervals(made):
    """Months by group under each policy, and each group's cost at one test a month."""
    wider = Settings(rate_model="hierarchical", planning_quantile_if_worse=0.99)
    plan, cautious = (
        assess(made.plant, made.history, settings, sampler=sampler).views["intervals"].set_index("group")
        for settings, sampler in ((Settings(), None), (wider, sampling.fit))
    )
    months = {
        DESIGN: plan["current_months"],
        RATE_RATIO: plan["rate_ratio_months"].fillna(1),
        PLAN: plan["recommended_months"],
        CAUTIOUS: cautious["recommended_months"],
    }
    return months, plan["cost_per_year_now"] * plan["current_months"]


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
            policies, monthly = intervals(made)
            for policy, months in policies.items():
                cost[policy] += (monthly / months).sum()
                over[policy] += list(made.truly_missing(months.to_dict()))
        for policy in cost:
            print(f"| {scenario} | {policy} | {cost[policy] / cost[DESIGN]:.0%} | {np.mean(over[policy]):.1%} |")
        for plan in (PLAN, CAUTIOUS):
            if ratio < 1 and cost[plan] > 0.7 * cost[DESIGN]:
                missed.append(f"{scenario}: {plan} is not 30% cheaper")
            missed += [
                f"{scenario}: {plan} is not safer than the {rival}"
                for rival in (DESIGN, RATE_RATIO)
                if ratio > 1 and np.mean(over[plan]) >= np.mean(over[rival])
            ]
    sys.exit(f"Goals missed: {'; '.join(missed)}." if missed else 0)


if __name__ == "__main__":
    main()
