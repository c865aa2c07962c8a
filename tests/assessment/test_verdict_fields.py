"""Every field of a verdict, against a calculation by hand.

The SIF is SIL 2, with one valve of 1e-6 an hour that is tested yearly, and LOPA data. With no failure log, the rate's
posterior is its prior: an exponential, whose 70% quantile is −ln 0.3 times its mean.
"""

from math import exp, expm1, log

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from followup.assessment.results.views import VIEWS
from tests.support import YEAR, demand, group, history, near, plant, proof, row, sif, views

RATE, PLANNING = 1e-6, -log(0.3) * 1e-6
LOPA = {"tolerable_frequency": 2e-4 / YEAR, "other_layers_pfd": 0.1}


def pfd(rate):
    return 1 + expm1(-rate * YEAR) / (rate * YEAR)


def pfh(rate):
    return -expm1(-rate * YEAR) / YEAR


def verdict(record=None, settings=None, **columns):
    valves = group(lambda_du=RATE, lambda_s=3e-6)
    return row(views(plant([valves], [sif(**{"sil": 2} | columns)]), record, **settings or {}), "sifs")


def agrees(found, expected):
    shown = {name: None if pd.isna(found[name]) else found[name] for name in expected}
    assert shown == {
        name: near(value, 2e-3 if name[:2] == "p_" else 1e-6) if type(value) is float else value
        for name, value in expected.items()
    }


ON_PAPER = {
    "sif": "SIF-1",
    "description": "Overfill",
    "area": "North",
    "method": "exact",
    "pfd_limit_kept": None,
    "verdict": "unverified",
    "can_act": True,
    "status": "ok",
    "status_if_cleared": "ok",
    **dict.fromkeys(("pfd_operated", "pfd_operated_upper", "pfh_operated", "pfh_operated_upper")),
    "reason": "It passes on paper, but there is no test log. Import one. "
    "PFD 4.37e-3 is below the limit of 8.00e-3 that its tolerable frequency sets.",
    "measure": "pfd",
    "sil_target": 2,
    "sil_achieved": 2,
    "pfd_design": pfd(RATE),
    "pfd": pfd(RATE),
    "pfd_upper": pfd(PLANNING),
    # 2e-4/(0.25 · 0.1)
    "pfd_limit": 8e-3,
    "pfh_design": pfh(RATE),
    "pfh": pfh(RATE),
    "pfh_upper": pfh(PLANNING),
    "pfh_limit": 2e-3 / YEAR,
    "p_target_met": 1 - exp(-optimize.brentq(lambda rate: pfd(rate) - 8e-3, 1e-8, 1e-4, xtol=1e-15) / RATE),
    "hazard_frequency_per_year": 0.25 * 0.1 * pfd(RATE),
    "spurious_trips_per_year": 3e-6 * YEAR,
    "hft": 0,
    "hft_ok": True,
    "hft_required": 0,
    "sil_architecture": 2,
    "sil_required": 2,
    "sil_required_by": "the register",
    "sil_required_at_design": 2,
    "pfd_today": None,
    "unavailability_last_year": None,
    "design_demand_rate_per_year": 0.25,
    "demand_rate_per_year": 0.25,
    "demand_status": "unobserved",
    "demands": 0,
    "demand_episodes": 0,
    "demands_last_year": 0,
    "demand_years": 0,
    "spurious_trips": 0,
    **dict.fromkeys(("p_high_demand", "p_high_demand_next_year", "p_above_design", "demand_rate_05", "demand_rate_95")),
    **dict.fromkeys(
        ("demand_changed_on", "demand_rate_before", "demand_rate_after", "spurious_trips_observed_per_year")
    ),
    # At one demand a year the limits are 2e-4/0.1 for PFD, and that over 8,760 h for PFH: 2.3e-7.
    "fails_if_high": True,
    "pfd_limit_if_high": 2e-3,
    "sil_by_pfd_if_high": 2,
    "sil_by_pfh_if_high": 2,
    "hft_required_if_high": 1,
    "max_interval_months_if_high": 24.0,
    "fails_from_demand_rate_per_year": 2e-3 / pfd(RATE),
}


def test_every_field_of_a_sif_on_paper():
    assert set(ON_PAPER) == set(VIEWS["sifs"].schema.columns)
    agrees(verdict(per_year=0.25, description="Overfill", area="North", **LOPA), ON_PAPER)


def test_the_same_sif_designed_for_four_demands_a_year():
    expected = {
        "measure": "pfh",
        "status": "failing",
        "demand_status": "high",
        "pfd_limit": 5e-4,
        "hazard_frequency_per_year": 0.1 * pfh(RATE) * YEAR,
        "hft_ok": False,
        "hft_required": 1,
        "sil_architecture": 1,
        "sil_achieved": 1,
        "pfd_limit_if_high": 5e-4,
        "sil_by_pfd_if_high": 3,
        "sil_by_pfh_if_high": 2,
        "max_interval_months_if_high": 6.0,
    }
    agrees(verdict(per_year=4, **LOPA), expected)


@pytest.mark.parametrize(
    ("columns", "fails", "tolerance", "fails_from"),
    [
        # PFH is 1e-6 for one valve, and about 1e-6² · 8,760 = 8.8e-9 for two.
        ({"sil": 1}, False, 0, None),
        ({"sil": 1, "pfh_target": 5e-7}, True, 0, 1.0),
        ({"sil": 2}, True, 1, 1.0),
        ({"sil": 2, "structure": "1oo2(XV-1, XV-2)"}, False, 1, None),
        ({"sil": 3}, True, 1, 0),
        ({"sil": 4, "structure": "1oo2(XV-1, XV-2)"}, True, 2, 0),
        ({"sil": 1, "hft_route": "1H"}, False, None, None),
    ],
)
def test_what_high_demand_would_require(columns, fails, tolerance, fails_from):
    expected = {
        "fails_if_high": fails,
        "hft_required_if_high": tolerance,
        "fails_from_demand_rate_per_year": fails_from,
        "pfd_limit_if_high": 10.0 ** -columns["sil"],
        "sil_by_pfd_if_high": columns["sil"],
        "sil_by_pfh_if_high": 2 if "pfh_target" in columns else columns["sil"],
    }
    agrees(verdict(**columns), expected)


def test_a_lower_line_for_high_demand_moves_what_it_would_require():
    found = verdict(settings={"high_demand_per_year": 0.5}, **LOPA)
    agrees(found, {"pfd_limit_if_high": 4e-3, "max_interval_months_if_high": 48.0})


def test_the_required_sil_follows_the_demand_rate_and_the_one_at_design_does_not():
    busy = [demand(day) for day in pd.date_range("2014-01-15", "2023-12-31", freq="3MS")]
    found = verdict(history(demands=busy), measure="pfd", **LOPA)
    # About four a year ask for 5e-4, and the design's 0.1 for 2e-2, which is less than the target.
    agrees(found, {"sil_required": 3, "sil_required_by": "LOPA", "sil_required_at_design": 2})


def test_the_demand_fields_of_a_steady_rate_are_bayes_rule_on_the_documented_prior():
    trips = [demand(f"{year}-06-01") for year in (2015, 2017, 2018, 2020, 2022, 2023)]
    trips += [demand(time, kind="spurious") for time in ("2016-01-01 10:00", "2016-01-01 10:05", "2019-01-01")]
    record = history(observed=("2014-01-01", "2024-01-01"), demands=trips)
    found = verdict(record, {"demand_diffusion": 0, "demand_jumps_per_year": 1e-9}, per_year=0.5)
    years, logs = 3652 * 24 / YEAR, np.linspace(-9, 5, 14001)
    prior = 0.8 * stats.norm.pdf(logs, log(0.5), 0.7) + 0.2 * stats.norm.pdf(logs, log(0.9), 1.25)
    below = np.cumsum(prior * stats.poisson.pmf(6, years * np.exp(logs)))
    below /= below[-1]
    rates = np.exp(np.interp([0.05, 0.5, 0.95], below, logs))
    above = 1 - np.interp([0, 0, log(0.5)], logs, below)
    assert found[["demand_rate_05", "demand_rate_per_year", "demand_rate_95"]].tolist() == near(rates, 0.015)
    assert found[["p_high_demand", "p_high_demand_next_year", "p_above_design"]].tolist() == near(above, 0.02)
    counts = {"demands": 6, "demands_last_year": 1, "demand_years": years, "demand_status": "low"}
    agrees(found, counts | {"spurious_trips": 2, "spurious_trips_observed_per_year": 2 / years})


def test_a_step_in_the_demand_rate_is_dated_with_the_rates_on_each_side():
    trips = [
        demand("2016-06-15"),
        *map(demand, pd.date_range("2022-01-01", periods=48, freq="15D") + pd.Timedelta(days=5)),
    ]
    found = verdict(history(observed=("2014-01-01", "2024-01-01"), demands=trips))
    assert abs(found["demand_changed_on"] - pd.Timestamp("2022-01-01")) <= pd.Timedelta(days=1)
    assert [found["demand_rate_before"], found["demand_rate_after"]] == near([1 / 8, 48 / 2], 0.01)


def test_the_figures_follow_the_posterior_and_the_design_figure_does_not():
    tests = [proof(f"{year}-01-01", result="fail" if year == 2020 else "pass") for year in range(2015, 2025)]
    found = verdict(history(observed=("2014-01-01", "2024-01-01"), tests=tests))
    posterior = stats.gamma(2, scale=1 / (1e6 + 3652 * 24))
    expected = {"pfd_design": pfd(RATE), "pfd": pfd(posterior.mean()), "pfd_upper": pfd(posterior.ppf(0.7))}
    expected |= {"pfh_design": pfh(RATE), "pfh": pfh(posterior.mean()), "pfh_upper": pfh(posterior.ppf(0.7))}
    expected |= {f"{name[:3]}_operated{name[3:]}": expected[name] for name in ("pfd", "pfd_upper", "pfh", "pfh_upper")}
    agrees(found, {name: float(value) for name, value in expected.items()})
    assert found["pfd_today"] == near(24 * posterior.mean(), 1e-3)


@pytest.mark.parametrize(
    ("days", "status", "said"),
    [(["06-01"], "drifting", "1 demand in 24 hours"), (["06-01", "06-09"], "high", "2 demands in 8 days")],
)
def test_one_demand_is_not_more_than_one_a_year_however_short_the_log(followup, days, status, said):
    followup.register()
    followup.load("demands.csv", "sif,time\n" + "".join(f"SIF-1,2024-{day} 10:00\n" for day in days))
    assert {row["sif"]: row["demand_status"] for row in followup.assessed("sifs")}["SIF-1"] == status
    assert any(row["message"].startswith(said) for row in followup.after_run("alerts"))
