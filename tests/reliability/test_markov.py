from math import expm1

import pytest

from followup.reliability import Element, FollowupError, MarkovModel, VotedGroup
from tests.support import YEAR, near


def element(lambda_du=1e-6, test_interval=YEAR, **more):
    return Element(group="g", lambda_du=lambda_du, test_interval=test_interval, **more)


def test_a_vote_with_proof_tests_gives_the_exact_reference_values():
    group = VotedGroup(2, 3, element(beta=0.1))
    assert (group.pfd(), group.pfh()) == near((4.993803e-4, 1.209470e-7))


def test_tiny_probabilities_keep_their_digits():
    assert VotedGroup(1, 3, element(1e-9, beta=0)).pfd() == near((1e-9 * YEAR) ** 3 / 4, 1e-4)


def test_detected_failures_and_repair_come_close_to_the_iec_formula():
    group = VotedGroup(2, 4, element(lambda_dd=6e-6, beta=0.1, beta_d=0.05, mrt=10, mttr=8))
    assert group.pfd() == near(4.42e-4, 2e-3)


@pytest.mark.parametrize(("k", "rate"), [(1, 3e-5), (2, 6 * 9e-6**2 * 8 + 1e-6)])
def test_the_spurious_trip_rate_comes_close_to_the_formula(k, rate):
    assert VotedGroup(k, 3, element(lambda_s=1e-5, beta=0.1, mttr=8)).spurious_trip_rate() == near(rate, 1e-3)


def test_the_hazard_frequency_runs_from_demands_times_pfd_to_pfh():
    valve = VotedGroup(1, 1, element())
    assert valve.hazard_frequency(1e-3 / YEAR) == near(1e-3 / YEAR * 1e-6 * YEAR / 2, 5e-3)
    assert valve.hazard_frequency(1000 / YEAR) == near(1e-6, 5e-3)


def test_a_model_of_ones_own_in_steady_state():
    model = MarkovModel({("up", "down"): 1e-4, ("down", "up"): 0.1}, failed=["down"], tripped=["down"])
    assert model.pfd() == near(1e-4 / 0.1001)
    assert model.pfh() == model.spurious_trip_rate() == near(1e-4 * 0.1 / 0.1001)


def test_a_model_of_ones_own_with_proof_tests():
    model = MarkovModel({("up", "down"): 1e-5}, ["down"], test_interval=YEAR, after_test={"down": "up"})
    assert model.pfd() == near(1 + expm1(-1e-5 * YEAR) / (1e-5 * YEAR))
    assert model.pfd_at(2 * YEAR + 100) == near(-expm1(-1e-3))


def test_a_test_that_always_leaves_the_first_state_is_solved():
    rates = {("up", "down"): 1e-9, ("in test", "up"): 0.5}
    model = MarkovModel(rates, ["in test"], test_interval=1000, after_test={"up": "in test", "down": "in test"})
    assert model.pfd() == near(2 / 1000)


@pytest.mark.parametrize(
    ("rates", "failed", "cause"),
    [
        ({("up", "down"): 1e-5}, ["down"], "never returns from 'down'"),
        ({("up", "down"): 1e-5, ("down", "up"): 1}, ["dwon"], "Check its spelling"),
        ({("up", "down"): -1}, ["down"], "from zero up"),
    ],
)
def test_a_faulty_model_is_refused(rates, failed, cause):
    with pytest.raises(FollowupError, match=cause):
        MarkovModel(rates, failed).pfd()
