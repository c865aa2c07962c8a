from math import log

import numpy as np
import pytest
from scipy import integrate, stats

from followup.bayes.rates import Gamma, GammaMixture, Lognormal, influence, observed_interval, periodised, planning_rate
from tests.support import near


def test_35_valves_three_years_one_failure():
    posterior = Gamma.from_estimates(2.9e-6, 5.8e-6).updated(1, 919_800)
    assert (posterior.mean, posterior.quantile(0.7), posterior.quantile(0.9)) == near(
        (1.58149e-6, 1.92880e-6, 3.07578e-6), 1e-5
    )


def test_at_a_low_shape_the_planning_rate_is_the_mean():
    prior = Gamma.from_estimates(1e-7, 5e-7)
    assert (prior.shape, prior.quantile(0.7), planning_rate(prior, 0.7)) == near((1 / 16, 3.1e-9, 1e-7), 0.02)


@pytest.mark.parametrize("failures", [0, 1, 12])
def test_the_observed_interval_is_the_chi_squared_one(failures):
    lower = stats.chi2.ppf(0.05, 2 * failures) / 2e6 if failures else 0
    assert observed_interval(failures, 1e6) == near((lower, stats.chi2.ppf(0.95, 2 * failures + 2) / 2e6))


def test_a_lognormal_prior_has_the_design_mean_and_the_stated_error_factor():
    prior = Lognormal.from_error_factor(2e-6, 5)
    assert (prior.mean, prior.quantile(0.95) / prior.quantile(0.5)) == near((2e-6, 5), 1e-4)


@pytest.mark.parametrize(("failures", "hours"), [(0, 5e6), (3, 1e6), (400, 1e6)])
def test_a_lognormal_posterior_matches_direct_integration(failures, hours):
    sigma = log(3) / stats.norm.ppf(0.95)
    x = np.linspace(-22, -5, 400_001)
    weights = stats.norm.pdf(x, log(2e-6) - sigma**2 / 2, sigma) * stats.poisson.pmf(failures, np.exp(x) * hours)
    below = integrate.cumulative_trapezoid(weights, x, initial=0)
    posterior = Lognormal.from_error_factor(2e-6, 3).updated(failures, hours)
    assert posterior.mean == near(integrate.trapezoid(weights * np.exp(x), x) / below[-1], 1e-5)
    assert posterior.quantile(0.7) == near(np.exp(np.interp(0.7, below / below[-1], x)), 1e-4)


def test_the_priors_count_probabilities_are_negative_binomial():
    counts = stats.nbinom(2, 1e6 / 4e6)
    assert Gamma(2, 1e6).count_probabilities(9, 3e6) == near((counts.cdf(9), counts.sf(8)))


def test_a_mixtures_quantile_inverts_its_distribution():
    mixture = GammaMixture(np.array([0.3, 4.0]), np.array([1e6, 2e6]), np.array([0.5, 0.5]))
    assert stats.gamma.cdf(mixture.quantile(0.7), [0.3, 4], scale=[1e-6, 5e-7]).mean() == near(0.7)


def test_influencing_factors_scale_a_generic_rate():
    factors = zip((0.1, 0.2, 0.2, 0.2, 0.3), (1, 1.5, 0.9, 1.2, 1.2), strict=True)
    assert 1.9e-6 * influence(factors) == near(2.24e-6, 1e-3)


def test_a_mixtures_quantile_is_found_however_far_apart_its_parts_lie():
    rng = np.random.default_rng(5)
    for _ in range(300):
        shapes, rates, weights = 10 ** rng.uniform(-1.5, 3, 3), 10 ** rng.uniform(3, 10, 3), rng.dirichlet([1, 1, 1])
        probability = rng.choice([0.0005, 0.05, 0.5, 0.7, 0.95, 0.9998])
        quantile = GammaMixture(shapes, rates, weights).quantile(probability)
        assert weights @ stats.gamma.cdf(quantile, shapes, scale=1 / rates) == near(probability, 1e-7)


def test_a_period_closes_once_a_failure_was_expected_and_restarts_from_its_90_percent_quantile():
    beliefs = periodised(Gamma(1, 1e6), [(0, 6e5), (2, 6e5), (1, 3e5)])
    mean, conservative = 3 / 2.2e6, stats.gamma.ppf(0.9, 3, scale=1 / 2.2e6)
    rate = mean / (conservative - mean) ** 2
    assert [belief.mean for belief in beliefs] == near([1 / 1.6e6, mean, (rate * mean + 1) / (rate + 3e5)])


def test_periodised_follows_a_rise_that_the_plain_update_averages_away():
    years = [(1, 1e6)] * 10 + [(6, 1e6)] * 2
    assert periodised(Gamma(1, 1e6), years)[-1].mean > 2 * Gamma(1, 1e6).updated(22, 12e6).mean
