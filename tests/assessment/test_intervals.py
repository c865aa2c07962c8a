from dataclasses import replace
from datetime import date
from math import ceil, log

import pandas as pd
import pytest
from scipy.stats import gamma

from followup.plant.history import Reject
from followup.plant.register import Tag
from followup.reliability import SafetyFunction
from tests.support import (
    YEAR,
    alerts,
    demand,
    every,
    group,
    history,
    near,
    notification,
    plant,
    proof,
    row,
    sif,
    single,
    views,
)

TEN_YEARS = ("2014-01-03", "2024-01-01")
BUSY = [demand(day) for day in pd.date_range("2019-01-15", "2023-12-31", freq="3MS")]


def with_spares(groups, sifs, size=20):
    return plant(
        groups, sifs, [Tag(tag=f"{each.group}-{n}", group=each.group) for each in groups for n in range(1, size + 1)]
    )


def all_tested(register, **logs):
    return history(tests=[proof("2024-01-01", tag) for tag in register.tags], observed=TEN_YEARS, **logs)


def advice(register, logs=None, name=None):
    found = row(views(register, logs or all_tested(register)), "intervals", name)
    return found["action"], found["recommended_months"], found["reason"]


GOOD = with_spares([group("A")], [sif(structure="A-1")])


def test_a_good_record_at_most_doubles_the_interval():
    found = row(views(GOOD, all_tested(GOOD)), "intervals")
    assert (found["action"], found["recommended_months"], found["tests_per_year_now"], found["tests_per_year"]) == (
        "extend",
        24,
        20,
        10,
    )
    # Planning rate 1.204/(5e5 + 1.752e6) = 5.35e-7, so the rate ratio gives 44.9 months.
    assert (found["rate_ratio_months"], found["pfd_budget_months"], found["limiting_sif"]) == (36, 48, "SIF-1")


def test_max_test_interval_caps_an_extension_and_shortens_an_interval_beyond_it():
    for longest, expected in ((18, ("extend", 18)), (10, ("shorten", 9))):
        assert (
            advice(with_spares([group("A", max_test_interval=longest * 730)], [sif(structure="A-1")]))[:2] == expected
        )


@pytest.mark.parametrize(
    ("logs", "why"),
    [
        (history(notifications=[], observed=TEN_YEARS), "no test log"),
        (
            all_tested(GOOD, demands=[demand(day) for day in ("2022-01-10", "2022-12-01", "2023-09-01")]),
            "drifting toward high demand",
        ),
        (
            history(
                tests=[proof("2024-01-01", f"A-{n}", "fail" if n < 6 else "pass") for n in range(1, 21)],
                observed=TEN_YEARS,
            ),
            "above the design's",
        ),
    ],
)
def test_an_extension_needs_evidence_and_says_what_is_missing(logs, why):
    action, months, reason = advice(GOOD, logs)
    assert (action, months) == ("keep", 12)
    assert why in reason


def test_a_short_record_says_how_many_more_months_it_needs():
    months = ceil((5e5 - 3 * 10 * YEAR) / (3 * 730))
    assert f"about {months} more failure-free months" in advice(with_spares([group("A")], [sif(structure="A-1")], 3))[2]


def test_unread_records_are_mentioned_beside_an_extension():
    logs = replace(all_tested(GOOD), rejects=[Reject(1, "tests", "tests.csv", 9, "Bad date.")])
    assert "1 rejected or unmatched record" in advice(GOOD, logs)[2]


def test_two_extensions_that_each_fit_alone_are_not_both_taken():
    per_year = -log(0.3) / (5e5 + 200 * YEAR) * YEAR / 2
    register = with_spares(
        [group("A", test_cost=5), group("B")], [sif(structure="A-1 + B-1", pfd_target=3.1 * per_year)]
    )
    plan = views(register, all_tested(register), interval_policy="planning_rate")["intervals"].set_index("group")
    assert (list(plan["pfd_budget_months"]), dict(plan["recommended_months"])) == ([24, 24], {"A": 24, "B": 12})


def test_a_sif_that_misses_is_cured_and_its_few_tags_are_the_advice():
    register = with_spares([group("A", 3e-6)], [sif(structure="A-1", sil=2), sif("SIF-2", "A-2")])
    result = views(register, interval_policy="planning_rate")
    found = row(result, "intervals")
    assert found["reason"].startswith("Test only A-1 every 6 months, not 12. The rest keep 12 months.")
    assert (found["action"], found["recommended_months"], found["limiting_sif"], found["only_tags"]) == (
        "shorten",
        6,
        "SIF-1",
        "A-1",
    )
    assert (found["cost_per_year"], found["only_tags_cost_per_year"]) == near((40, 21))
    assert ("interval_too_long", "A") in alerts(result)


def test_a_tags_own_interval_is_shortened_without_its_group():
    register = plant(
        [group(lambda_du=1e-6)],
        [sif(sil=2)],
        [Tag(tag="XV-1", group="valves", test_interval=4 * YEAR), Tag(tag="XV-2", group="valves")],
    )
    action, months, reason = advice(register, history())
    # The prior is exponential, so 90% takes 2.3 times the design rate: 2.3e-6·τ/2 < 1e-2 up to 11.98 months.
    assert (action, months) == ("shorten", 12)
    assert reason.startswith("Shorten the own interval of XV-1 to 9 months")


def test_high_demand_caps_the_interval_at_two_demands():
    result = views(GOOD, all_tested(GOOD, demands=BUSY))
    assert 24 / row(result, "sifs")["demand_rate_per_year"] == near(6.2, 0.1)
    assert (row(result, "intervals")["action"], row(result, "intervals")["recommended_months"]) in (
        ("shorten", 6),
        ("shorten", 4),
    )


def test_a_sif_beyond_testing_is_for_redesign_and_the_rest_still_gets_its_plan():
    register = with_spares([group("A"), group("B", 4e-5)], [sif(structure="A-1"), sif("SIF-2", "B-1", sil=2)])
    result = views(register, history(tests=[proof("2024-01-01", f"A-{n}") for n in range(1, 21)], observed=TEN_YEARS))
    assert result["intervals"][["group", "action"]].to_numpy().tolist() == [["B", "redesign"], ["A", "extend"]]
    planning, remedies = -log(0.3) * 4e-5, result["remedies"].set_index("remedy")["upper"]
    element = replace(register.elements["B-1"], lambda_du=planning)
    assert remedies["one more channel"] == near(SafetyFunction("1oo2(X, Y)", element).pfd())
    assert remedies["partial stroke tests"] == near(
        SafetyFunction("X", replace(element, partial_test_interval=730, partial_test_coverage=0.6)).pfd()
    )


def test_missing_fault_tolerance_is_for_redesign_with_remedies_that_cure():
    result = views(plant([group(lambda_du=2e-7)], [sif(sil=2, per_year=1.5)]))
    assert row(result, "intervals")["action"] == "redesign"
    assert dict(result["remedies"].set_index("remedy")["cures"]) == {
        "one more channel": True,
        "fewer demands": True,
    }


@pytest.mark.parametrize("links", [1, 4])
def test_a_sif_whose_failures_demand_another_is_not_weakened(links):
    chain = [sif(f"SIF-{n + 1}", f"B-{n}", demanded_by=f"SIF-{n}") for n in range(1, links)]
    last = sif("LAST", "B-9", demanded_by=f"SIF-{links}", tolerable_frequency=1e-4 / YEAR)
    register = with_spares([group("A"), group("B")], [sif(structure="A-1"), *chain, last])
    assert "A weaker SIF-1 would put more demands on" in advice(register, name="A")[2]


def test_the_budget_and_the_chance_do_not_flatter_a_sif_in_high_demand_that_lacks_fault_tolerance():
    register = with_spares([group("A")], [sif(structure="A-1", sil=2)])
    found = row(views(register, all_tested(register, demands=BUSY)), "intervals")
    assert found["pfd_budget_months"] <= 6
    assert found["p_targets_hold"] == 0


def test_a_wider_margin_can_be_bought_for_only_the_groups_that_are_worse_than_design():
    register = with_spares([group("A"), group("B")], [sif(structure="A-1"), sif("SIF-2", "B-1")])
    failures = [notification(n, f"{2014 + n}-06-01", f"A-{n}") for n in range(1, 10)]
    rates = views(register, all_tested(register, notifications=failures), planning_quantile_if_worse=0.98)["groups"]
    scale = 1 / (5e5 + 200 * YEAR)
    assert list(rates["lambda_du_planning"]) == near([gamma.ppf(0.98, 10) * scale, gamma.ppf(0.7, 1) * scale])


@pytest.mark.parametrize(("chance", "expected"), [(0.66, ("shorten", 4)), (0.74, ("keep", 12))])
def test_a_sif_is_left_alone_down_to_70_percent_and_is_then_restored_to_90(chance, expected):
    """With no record the rate is exponential. At 66% it may be 1.08 times the design's, and 90% takes 2.3 times."""
    register = plant([group(lambda_du=1e-6)], [sif(pfd_target=single(-log(1 - chance) * 1e-6))])
    assert advice(register, history())[:2] == expected


@pytest.mark.parametrize(("chance", "months"), [(0.83, 18), (0.87, 24)])
def test_an_extension_keeps_85_percent(chance, months):
    rate = -log(1 - chance) / (5e5 + 200 * YEAR)
    assert advice(with_spares([group("A")], [sif(structure="A-1", pfd_target=single(rate, 2 * YEAR))]))[1] == months


def test_the_plan_takes_like_groups_into_account_and_says_why_it_has_another_probability():
    register = with_spares([group(name) for name in "ABC"], [sif(structure="A-1", pfd_target=single(3.4e-6))])
    bad = [proof(f"{2015 + n % 9}-06-01", f"{name}-{n}", "fail") for name in "BC" for n in range(1, 19)]
    logs = history(
        tests=bad + [proof("2024-01-01", tag) for tag in register.tags if tag[0] != "A"],
        observed=("2014-01-03", "2024-01-01"),
    )
    assert row(views(register, logs, interval_policy="planning_rate"), "intervals", "A")["action"] == "keep"
    action, _, reason = advice(register, logs, "A")
    assert (action, "does not draw on like groups" in reason) == ("shorten", True)


def at_interval(months, **more):
    return with_spares([group("A", test_interval=730 * months, **more)], [sif(structure="A-1")])


def on_time(months, register):
    return history(tests=[test for tag in register.tags for test in every(months, tag)], observed=TEN_YEARS)


def test_an_interval_is_not_doubled_again_before_it_has_been_tried_nor_past_twice_the_designs():
    doubled = at_interval(24, design_test_interval=YEAR, max_test_interval=4 * YEAR)
    assert advice(doubled, on_time(12, doubled))[:2] == ("keep", 24)
    assert advice(doubled, on_time(24, doubled))[:2] == ("extend", 48)
    capped = at_interval(24)
    logs = replace(on_time(24, capped), earlier_registers=[(date(2015, 1, 1), at_interval(12))])
    assert advice(capped, logs)[:2] == ("keep", 24)


def test_a_shortened_interval_goes_back_though_the_rate_is_no_better_than_design():
    register = at_interval(3, design_test_interval=YEAR)
    failures = [notification(n, f"{2014 + 2 * n}-03-01", f"A-{n + 2}") for n in range(1, 5)]
    logs = on_time(3, register)
    logs = replace(logs, records=logs.records | history(notifications=failures).records)
    assert row(views(register, logs), "groups")["lambda_du_planning"] > 2e-6
    assert advice(register, logs)[:2] == ("extend", 6)
    assert advice(at_interval(3), logs)[:2] == ("keep", 3)


def test_a_mean_below_design_is_not_enough_to_go_beyond_the_design_interval():
    """With 3 failures the mean is 4/(5e5 + 1.752e6) = 1.78e-6, and the planning rate 2.11e-6."""
    failures = [notification(n, f"{2013 + 3 * n}-03-01", f"A-{n + 2}") for n in range(1, 4)]
    found = row(views(GOOD, all_tested(GOOD, notifications=failures)), "intervals")
    assert (found["action"], found["rate_ratio_months"]) == ("keep", 9)
    assert "Rate ratio: 12 months × 2.00e-6 / 2.11e-6" in found["other_methods"]


def test_a_continuous_sif_has_no_cap_from_its_demands():
    register = with_spares([group("A", 2e-7)], [sif(structure="A-1", mode="continuous")])
    assert advice(register, all_tested(register, demands=BUSY))[:2] == ("keep", 12)


def test_an_extension_may_not_cost_route_2h_its_confidence():
    limit = single(-log(1 - 0.88) / (5e5 + 200 * YEAR), 2 * YEAR)
    plain, by_2h = (
        with_spares([group("A")], [sif(structure="A-1", pfd_target=limit, hft_route=route)])
        for route in ("61511", "2H")
    )
    assert (advice(plain)[1], advice(by_2h)[1], "route 2H" in advice(by_2h)[2]) == (24, 12, True)


def test_an_extension_allows_for_tests_that_are_done_late():
    """Tests every 18 months against 12 would come every 36 against 24."""
    limit = single(-log(1 - 0.87) / (5e5 + 200 * YEAR), 2.5 * YEAR)
    register = with_spares([group("A")], [sif(structure="A-1", pfd_target=limit)])
    assert (advice(register, on_time(12, register))[1], advice(register, on_time(18, register))[1]) == (24, 18)


def test_tests_that_are_not_done_on_time_shorten_nothing():
    register = with_spares([group("A")], [sif(structure="A-1", pfd_target=single(1e-6))])
    action, _, reason = advice(register, on_time(36, register))
    assert (action, "done on time" in reason) == ("keep", True)


def test_a_remedy_that_leaves_the_fault_tolerance_short_is_no_cure():
    remedies = views(plant([group(lambda_du=3e-7)], [sif(sil=3)]))["remedies"]
    assert ((remedies["upper"] < remedies["limit"]) & ~remedies["hft_ok"]).any()
    assert not remedies.loc[~remedies["hft_ok"], "cures"].any()


def test_a_shorter_interval_is_not_put_down_to_demands_that_there_were_none_of():
    # The prior is exponential, so it meets its limit with a probability of 1 − exp(−2.3/1.5) = 78%.
    register = plant([group(lambda_du=1.5e-6)], [sif(sil=2)])
    result = views(register, history(tests=[proof("2023-12-01")]), shorten_below=0.85)
    assert row(result, "sifs")["verdict"] == "ok"
    own = result["alerts"].query("kind == 'interval_too_long'")
    assert len(own) == 1
    assert "demands" not in own["cause"].item()
