"""Time per posterior draw, beside RePyability's, on the same 4,000 draws.

python -m benchmarks.engine_speed
"""

import sys
from dataclasses import replace
from time import perf_counter

import numpy as np
from repyability import BetaFactor, CCFGroup, RepairableRBD
from surpyval import Exponential

from followup.reliability import Element, SafetyFunction

DRAWS, GOAL = 4000, 5000
PLAIN = Element(group="g", lambda_du=1e-6, test_interval=8760, beta=0.1)
CASES = {
    "2oo3": (PLAIN, {"interval": 8760}),
    "2oo3 with partial tests": (
        replace(PLAIN, partial_test_interval=2190, partial_test_coverage=0.6),
        {"interval": 2190, "coverage": 0.6, "full_test": 8760},
    ),
}


def theirs(rate, inspection):
    channel = {"reliability": Exponential.from_params([rate]), "repairability": "instant", "inspection": inspection}
    edges = [edge for tag in "ABC" for edge in (("in", tag), (tag, "out"))]
    common = [CCFGroup(list("ABC"), BetaFactor(0.1))]
    return RepairableRBD(edges, dict.fromkeys("ABC", channel), k={"out": 2}, ccf_groups=common).mean_unavailability()


def timed(work, repeats):
    """The result, and the median time."""
    times = []
    for _ in range(repeats):
        start = perf_counter()
        result = work()
        times.append(perf_counter() - start)
    return result, np.median(times)


def main():
    rates = np.random.default_rng(1).gamma(2, 5e-7, DRAWS)
    print("| Case | followup | RePyability | Ratio | Largest difference |\n|---|---|---|---|---|")
    met = True
    for name, (element, inspection) in CASES.items():
        # Both sides build their model inside the timing.
        ours, fast = timed(lambda e=element: SafetyFunction("2oo3(A, B, C)", e).pfd({"g": rates}), 51)
        peer, slow = timed(lambda i=inspection: np.array([theirs(rate, i) for rate in rates]), 1)
        difference = np.abs(ours / peer - 1).max()
        print(
            f"| {name} | {1e6 * fast / DRAWS:.2f} µs | {1e3 * slow / DRAWS:.1f} ms | {slow / fast:,.0f} | "
            f"{difference:.0e} |"
        )
        met &= slow / fast >= GOAL
    large = f"2oo40({', '.join(f'T{number}' for number in range(40))})"
    awkward = {
        "A": replace(PLAIN, test_interval=7 * 730, test_coverage=0.9, overhaul_interval=25 * 8760),
        "B": replace(PLAIN, group="h", test_interval=11 * 730),
    }
    for name, structure, elements in (
        ("2oo40", large, PLAIN),
        ("7 and 11 months, 25-year overhaul", "1oo2(A, B)", awkward),
    ):
        _, first = timed(lambda s=structure, e=elements: SafetyFunction(s, e).pfd(), 1)
        print(f"{name}: {1e3 * first:.0f} ms for a first PFD")
    sys.exit(0 if met else "The goal was missed.")


if __name__ == "__main__":
    main()
