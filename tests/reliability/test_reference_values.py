"""The validation table of docs/validation.md. R&L is Rausand and Lundteigen's solutions (2017)."""

from dataclasses import replace
from math import log1p

import pytest

from followup.reliability import Element, SafetyFunction, VotedGroup, partial_test_coverage
from tests.support import YEAR, near


def element(lambda_du, test_interval=YEAR, group="g", beta=0.0, **more):
    return Element(group=group, lambda_du=lambda_du, test_interval=test_interval, beta=beta, **more)


def vote(name):
    return f"{name}({', '.join('ABCD'[: int(name[3])])})"


def printed(value, digits=3):
    return float(f"{value:.{digits - 1}e}")


STAGGERED = {"A": element(2.1e-6, 4380), "B": element(2.1e-6, 4380, test_offset=2190)}
STROKED_PAIR = element(2.1e-6, 4380, partial_test_interval=730, partial_test_coverage=0.6)
STROKED_VALVE = element(8e-6, partial_test_interval=730, partial_test_coverage=0.48)
RL_8_11 = element(1e-6, beta=0.1, lambda_dd=6e-6, beta_d=0.05, mrt=10, mttr=8)
FIRE_PUMP = element(3e-5, 4380, beta=0.1, lambda_dd=5e-5, mrt=8, mttr=8)
SHOCKED = element(1.5e-6, 4380, shock_rate=1e-7, shock_probability=0.5)


@pytest.mark.parametrize(
    ("structure", "elements", "exact"),
    [
        (vote("2oo3"), element(1e-6, beta=0.1), 4.993803e-4),
        (vote("2oo3"), element(1e-6, beta=0.1, partial_test_interval=2190, partial_test_coverage=0.6), 2.581760e-4),
        (vote("1oo3"), element(1.9e-6), 1.129933e-6),
        (vote("2oo4"), element(7e-6, beta=0.1), 3.211291e-3),
        (vote("2oo3"), element(7e-6, beta=0.1), 5.890903e-3),
        (vote("3oo4"), element(2.4e-6, 4320), 2.111325e-4),
        (vote("3oo4"), element(2.4e-6, 4320, beta=0.08), 5.934553e-4),
        (vote("1oo2"), element(2.1e-6, 4380), 2.800736e-5),
        (vote("1oo2"), STAGGERED, 1.752873e-5),
        (vote("1oo2"), STROKED_PAIR, 6.559216e-6),
        ("A", STROKED_VALVE, 1.937586e-2),
        ("A", element(2e-6, test_coverage=0.9, overhaul_interval=10 * YEAR), 1.648122e-2),
        ("1oo2(A + S, B + S)", {"A": element(2e-6), "B": element(2e-6), "S": element(5e-7, group="s")}, 2.287459e-3),
    ],
)
def test_exact_pfd(structure, elements, exact):
    assert SafetyFunction(structure, elements).pfd() == near(exact, 1e-6)


def test_exact_pfh():
    assert SafetyFunction(vote("2oo3"), element(1e-6, beta=0.1)).pfh() == near(1.209470e-7, 1e-6)


@pytest.mark.parametrize(
    ("structure", "elements", "options", "figure"),
    [
        (vote("1oo3"), element(1.9e-6), {"method": "simplified"}, 1.153e-6),
        (vote("2oo4"), RL_8_11, {"method": "iec61508"}, 4.42e-4),
        (vote("2oo4"), element(7e-6, beta=0.1), {"method": "simplified"}, 3.23e-3),
        (vote("2oo3"), element(7e-6, beta=0.1), {"method": "simplified"}, 6.11e-3),
        (vote("3oo4"), element(2.4e-6, 4320), {}, 2.11e-4),
        (vote("3oo4"), element(2.4e-6, 4320, beta=0.08), {}, 5.93e-4),
        (vote("1oo2"), FIRE_PUMP, {"method": "iec61508"}, 1.14e-2),
        (vote("1oo2"), element(2.1e-6, 4380), {"method": "simplified"}, 2.82e-5),
        (vote("1oo2"), STAGGERED, {"method": "simplified"}, 1.76e-5),
        (vote("1oo2"), STROKED_PAIR, {}, 6.56e-6),
        (vote("2oo3"), SHOCKED, {"method": "simplified", "ccf_model": "shock"}, 1.53e-4),
        (vote("2oo4"), SHOCKED, {"method": "simplified", "ccf_model": "shock"}, 6.87e-5),
        ("A", STROKED_VALVE, {"method": "simplified"}, 1.96e-2),
    ],
)
def test_printed_pfd_to_its_rounding(structure, elements, options, figure):
    digits = len(f"{figure:e}".partition("e")[0].rstrip("0")) - 1
    assert printed(SafetyFunction(structure, elements, **options).pfd(), digits) == figure


def test_the_fault_tree_and_markov_figures_of_8_11_which_leave_dd_failures_out():
    hidden_only = replace(RL_8_11, lambda_dd=0.0)
    assert printed(SafetyFunction(vote("2oo4"), hidden_only).pfd_upper_bound()) == 4.39e-4
    assert printed(VotedGroup(2, 4, hidden_only, steady_state=True).pfd()) == 4.39e-4


def test_the_hazardous_event_frequency_of_8_16c():
    pumps, fires = VotedGroup(1, 2, FIRE_PUMP), 1 / (2 * YEAR)
    during = pumps.failure_during_demand(8, stress=10)
    assert during == near(6.72e-4, 2e-3)
    assert printed(fires * (SafetyFunction(vote("1oo2"), FIRE_PUMP, method="iec61508").pfd() + during), 2) == 6.9e-7
    # The book's Markov model lumps its failed states and so gives a PFD of 1.20e-2, a tenth above the exact one.
    assert pumps.hazard_frequency(fires, 8, stress=10) == near(6.8e-7, 0.05)


def test_partial_test_coverage_from_the_failure_modes_of_11_3():
    assert partial_test_coverage([(0.30, 1.0), (0.30, 0.2), (0.15, 0.0)]) == near(0.48)


def test_the_continuous_gate():
    # With no DU rate, an element is down with the constant 1 − exp(−λDD·MTTR).
    inputs = {
        tag: element(0.0, group=tag, lambda_dd=-log1p(-down), mttr=1)
        for tag, down in zip("ABC", (0.01, 0.02, 0.03), strict=True)
    }
    assert SafetyFunction("cgate(A: 0.1, B: 0.5, C: 0.9)", inputs).pfd() == near(3.769354e-2, 1e-6)


def kristin(valve_coverage, as_one_channel, **options):
    def stroked(coverage):
        return {"partial_test_interval": 1460, "partial_test_coverage": coverage} if valve_coverage else {}

    data = {"P": element(0.5e-6, group="P", beta=0.06), "L": element(0.11e-6, group="L", beta=0.03, **stroked(0.5))}
    if as_one_channel:
        data["V"] = element(1.6e-6, group="V", beta=0.05, **stroked((0.1 + 1.5 * valve_coverage) / 1.6))
    else:
        data["S"] = element(0.1e-6, group="S", beta=0.05, **stroked(1.0))
        data["V"] = element(1.5e-6, group="V", beta=0.05, **stroked(valve_coverage))
    valves = "1oo2(V1, V2)" if as_one_channel else "1oo2(S1 + V1, S2 + V2)"
    elements = {f"{letter}{number}": each for letter, each in data.items() for number in range(1, 5)}
    return SafetyFunction(f"2oo4(P1, P2, P3, P4) + 1oo2(L1, L2) + {valves}", elements, **options)


@pytest.mark.parametrize(
    ("coverage", "in_thesis", "exact"),
    [(0, 5.69e-4, 5.680480e-4), (0.4, 3.95e-4, 3.983940e-4), (0.65, 3.14e-4, 3.177826e-4), (0.9, 2.41e-4, 2.420592e-4)],
)
def test_the_kristin_hipps(coverage, in_thesis, exact):
    assert kristin(coverage, True, ccf_model="pds").pfd() == near(exact, 1e-6)
    assert kristin(coverage, False, ccf_model="pds").pfd() == near(exact, 1e-3)
    assert printed(kristin(coverage, False, method="pds").pfd()) == in_thesis


def test_the_shares_of_the_kristin_hipps():
    parts = kristin(0, True, ccf_model="pds").contributions()
    assert sum(part.share for part in parts if part.group == "P") == near(0.254, 0.005)
    assert sum(part.share for part in parts if part.common_cause) == near(0.896, 0.005)
