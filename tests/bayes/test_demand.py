import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from benchmarks.drift import SCENARIOS, simulate
from followup.bayes.change import likeliest_change
from followup.bayes.demand import DemandFilter
from tests.support import near


def watching(counts, design=0.1, **options):
    counts = np.atleast_2d(np.asarray(counts, dtype=float))
    return DemandFilter(counts, np.full(counts.shape, 1 / 12), np.full(len(counts), design), **options)


@pytest.mark.parametrize("scenario", SCENARIOS, ids=lambda scenario: scenario.name)
def test_the_share_flagged_after_ten_years_meets_its_goal(scenario):
    counts = simulate(scenario, 2000, np.random.default_rng(4))
    assert scenario.met_by(np.mean(watching(counts, scenario.design).estimates().p_high >= 0.2))


def test_with_no_drift_the_filter_is_a_plain_bayesian_update():
    rates = np.geomspace(1e-4, 100, 20_001)
    prior = 0.8 * stats.norm.pdf(np.log(rates), np.log(0.1), 0.7) + 0.2 * stats.norm.pdf(
        np.log(rates), np.log(0.9), 1.25
    )
    posterior = prior * stats.poisson.pmf(4, rates * 5)
    estimates = watching([1, 1, 1, 1] + [0] * 56, diffusion=0, jumps_per_year=0).estimates()
    assert estimates.p_high[0] == near(posterior[rates > 1].sum() / posterior.sum(), 0.01)


@given(st.lists(st.integers(0, 3), min_size=1, max_size=60), st.data())
def test_one_more_demand_in_the_last_month_never_lowers_the_estimate(counts, data):
    design = data.draw(st.sampled_from([0.001, 0.1, 5]))
    estimates = watching([counts, [*counts[:-1], counts[-1] + 1]], design).estimates()
    assert estimates.p_high[1] >= estimates.p_high[0] - 1e-12
    assert estimates.rate[1] >= estimates.rate[0]


def test_months_that_nobody_watched_change_nothing():
    counts = np.array([[1, 0, 1, 1, 0, 1] * 4], dtype=float)
    silent = DemandFilter(
        np.pad(counts, ((0, 0), (0, 60))), np.pad(np.full((1, 24), 1 / 12), ((0, 0), (0, 60))), np.array([0.1])
    )
    assert silent.estimates().p_high == near(watching(counts).estimates().p_high)


def test_a_rate_far_beyond_the_design_is_still_found():
    assert watching([60] * 24, design=0.001).estimates().rate[0] == near(720, 0.1)


def test_the_history_shows_a_step_and_the_change_is_dated():
    counts = [0] * 84 + [1, 0, 0] * 12
    lower, rate, upper = watching(counts).history(0)
    assert upper[40] < 1 < lower[110]
    assert rate[110] == near(4, 0.25)
    change = likeliest_change(np.array(counts), np.full(120, 1 / 12), 0.1)
    assert change.probability > 0.99
    assert 80 <= change.month <= 84


def test_a_steady_rate_shows_no_change():
    assert likeliest_change(np.array([1, 0, 0, 0, 0, 0] * 20), np.full(120, 1 / 12), 0.1).probability < 0.5


def test_the_forecast_is_less_sure_than_today():
    estimates = watching([[0] * 120, [1, 0, 0] * 40]).estimates()
    assert estimates.p_high[0] < estimates.p_high_next_year[0] < 0.1
    assert 0.8 < estimates.p_high_next_year[1] < estimates.p_high[1]
