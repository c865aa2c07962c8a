"""The verdict follows the logs. Expected figures are worked out by hand from the group's updated rate."""

from dataclasses import replace
from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest

from followup.plant.register import Tag
from tests.support import (
    TEN_YEARS,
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

SIL_2 = plant([group(lambda_du=1.5e-6)], [sif(sil=2)])
PAIR = "1oo2(XV-1, XV-2)"


def judged(register=SIL_2, as_of="2024-01-01", **logs):
    result = views(register, history(as_of, TEN_YEARS, **logs))
    return row(result, "sifs"), row(result, "groups")["lambda_du"], result


def at_years(*years, tag="XV-1", **more):
    """Tests at so many years of 8,760 h before the logs end."""
    return [proof(pd.Timestamp(TEN_YEARS[1]) - pd.Timedelta(hours=YEAR * ago), tag, **more) for ago in years]


@pytest.mark.parametrize(
    ("tested", "lateness"),
    [
        ((3, 2, 1, 0), 1),
        ((9, 6, 3, 0), 3),
        # Within the grace of a tenth.
        ((3.27, 2.18, 1.09, 0), 1),
        ((3.36, 2.24, 1.12, 0), 1.12),
        # (1 + 1 + 9)/(1 + 1 + 3)
        ((5, 4, 3, 0), 2.2),
        # Only the last three gaps count.
        ((9, 3, 2, 1, 0), 1),
        # Tests that come early earn nothing.
        ((1.5, 1, 0.5, 0), 1),
        # The open gap counts once it is overdue: (1 + 1 + 4)/(1 + 1 + 2).
        ((4.05, 3.05, 2.05, 1.05), 1),
        ((5, 4, 3, 2), 1.5),
        # A retest does not push a late gap out of sight.
        ((9, 6, 3, 0.03, 0.02, 0.01, 0), (9 + 9 + 2.97**2) / 8.97),
        # Never tested: from the start of the log.
        ((), 3652 / 365),
    ],
)
def test_the_interval_is_the_one_achieved(tested, lateness):
    found, rate, result = judged(tests=at_years(*tested))
    assert (found["pfd"], found["pfd_operated"]) == near((single(rate), single(rate, lateness * YEAR)))
    assert row(result, "tags")["achieved_interval_months"] == near(12 * lateness)


def test_late_tests_fail_a_sif_whose_reason_gives_promise_fact_and_remedy_and_no_interval_changes():
    found, _, result = judged(tests=at_years(9, 6, 3, 0))
    assert (found["verdict"], found["status"], found["sil_achieved"]) == ("failing", "failing", 1)
    assert "tested every 12 months, but by the log it goes 36 months without. Test on time" in found["reason"]
    assert row(result, "intervals")["action"] == "keep"


@pytest.mark.parametrize(("spares", "verdict"), [(4, "at_risk"), (40, "ok")])
def test_a_short_good_record_does_not_excuse_late_tests(spares, verdict):
    # Every 24 months gives 1.74e-2 at the design rate. With five tags the planning rate is 1.28e-6, and gives 1.12e-2.
    tags = [Tag(tag=f"XV-{n + 2}", group="valves") for n in range(spares)]
    register = plant(sifs=[sif(pfd_target=1.5e-2)], tags=tags)
    found = judged(register, tests=[test for tag in register.tags for test in every(24, tag)])[0]
    assert (found["verdict"], "may reach 1.73e-2" in found["reason"]) == (verdict, verdict == "at_risk")


def test_the_pfh_of_a_pair_follows_its_late_tests_too():
    register = plant(sifs=[sif(structure=PAIR, mode="continuous")])
    found, rate, _ = judged(register, tests=[*at_years(6, 4, 2, 0), *at_years(6, 4, 2, 0, tag="XV-2")])
    assert (found["pfh"], found["pfh_operated"]) == near([np.expm1(-rate * t) ** 2 / t for t in (YEAR, 2 * YEAR)], 1e-3)


@pytest.mark.parametrize(("months", "achieved"), [(1, 1), (3, 3), (None, 12)])
def test_partial_tests_earn_credit_only_as_they_are_done(months, achieved):
    register = plant([group(partial_test_interval=730, partial_test_coverage=0.6)])
    found, rate, _ = judged(register, tests=every(12) + (every(months, kind="partial") if months else []))
    assert found["pfd_operated"] == near(rate * (0.6 * achieved * 730 + 0.4 * YEAR) / 2, 0.01)


@pytest.mark.parametrize(("apart", "share"), [(6, 5 / 24), (3, 23 / 96), (0, 1 / 3)])
def test_staggering_is_credited_as_far_as_the_log_shows_it(apart, share):
    # Tests a share s of the interval apart give (λτ)²·(1/3 − s/2 + s²/2).
    register = plant(sifs=[sif(structure=PAIR)], tags=[Tag(tag="XV-2", group="valves", test_offset=YEAR / 2)])
    second = every(12, "XV-2", last=pd.Timestamp(TEN_YEARS[1]) - pd.Timedelta(hours=730 * apart))
    found, rate, _ = judged(register, tests=every(12) + second)
    assert (found["pfd"], found["pfd_operated"]) == near([(rate * YEAR) ** 2 * each for each in (5 / 24, share)], 0.015)


def repaired(number, year, days):
    day = pd.Timestamp(year, 1, 1)
    return notification(number, day, restored=day + pd.Timedelta(days=days))


@pytest.mark.parametrize(("days", "hours"), [((100, 200), 3600), ((200,), 48), ((1, 1), 48)])
def test_the_repair_time_is_the_observed_mean_from_two_repairs_where_that_is_longer(days, hours):
    notes = [repaired(number, 2016 + 4 * number, each) for number, each in enumerate(days)]
    found, rate, _ = judged(plant([group(lambda_du=2e-7, mrt=48)]), tests=every(12), notifications=notes)
    assert (found["pfd"], found["pfd_operated"]) == near([rate * (YEAR / 2 + each) for each in (48, hours)], 0.005)


def test_a_repair_that_is_still_awaited_counts_with_its_time_so_far():
    register = plant(tags=[Tag(tag="XV-2", group="valves")])
    notes = [repaired(1, 2016, 10), notification(2, "2023-12-03", "XV-2", status="OSNO")]
    assert row(judged(register, tests=every(12), notifications=notes)[2], "groups")["repair_time_h"] == near(480, 1e-5)


def test_a_hand_formula_is_raised_as_the_exact_figure_is():
    found, rate, _ = judged(plant(sifs=[sif(method="simplified")]), tests=at_years(9, 6, 3, 0))
    assert found["pfd"] == near(rate * YEAR / 2)
    assert found["pfd_operated"] == near(rate * YEAR / 2 * single(rate, 3 * YEAR) / single(rate))


FLEET = plant([group(lambda_du=1.5e-6)], [sif()], [Tag(tag=f"XV-{n}", group="valves") for n in range(1, 41)])
ALL_TESTED = [test for tag in FLEET.tags for test in every(12, tag)]


@pytest.mark.parametrize(
    "logs",
    [
        {"bypasses": [{"sif": "SIF-1", "start": "2023-04-01"}]},
        {"bypasses": [{"tag": "XV-1", "start": "2023-12-31"}]},
        {"notifications": [notification(1, "2024-01-01 08:00", status="OSNO")]},
    ],
)
def test_a_sif_that_cannot_act_is_failing_and_holds_back_its_groups_extension(logs):
    assert row(judged(FLEET, tests=ALL_TESTED)[2], "intervals")["action"] == "extend"
    found, _, result = judged(FLEET, tests=ALL_TESTED, **logs)
    assert (found["verdict"], found["status"], found["can_act"]) == ("cannot_act", "failing", False)
    assert row(result, "intervals")["action"] == "keep"


def test_with_no_test_log_a_sif_that_passes_is_unverified_and_one_that_does_not_is_failing():
    assert [row(views(plant(sifs=[sif(sil=sil)])), "sifs")["verdict"] for sil in (1, 3)] == ["unverified", "failing"]


@pytest.mark.parametrize(("as_of", "verdict"), [("2025-01-01", "ok"), ("2028-01-01", "unverified")])
def test_the_time_since_the_test_log_ended_can_only_make_a_sif_unverified(as_of, verdict):
    found, _, result = judged(as_of=as_of, tests=every(12))
    assert (found["verdict"], found["status"], found["pfd_operated"]) == (verdict, "ok", found["pfd"])
    assert (("sif_unverified", "SIF-1") in alerts(result)) == (verdict == "unverified")


@pytest.mark.parametrize(
    ("more", "asked"),
    [
        ({}, True),
        ({"tests": [proof("2023-06-01", kind="partial")]}, True),
        ({"tests": [proof("2023-06-01", id="retest")]}, False),
        ({"notifications": [notification(1, "2023-06-01", restored="2023-06-03")]}, False),
        ({"notifications": [notification(1, "2023-06-01", status="NOCO")]}, False),
        ({"replacements": [{"tag": "XV-1", "date": "2023-06-05"}]}, False),
    ],
)
def test_a_failed_test_with_no_repair_on_record_asks_for_it(more, asked):
    logs = more | {"tests": [proof("2023-06-01", result="fail"), *more.get("tests", ())]}
    assert (("repair_not_recorded", "XV-1") in alerts(judged(**logs)[2])) == asked


def test_a_gap_is_judged_by_the_interval_then_in_force():
    before = plant([group(lambda_du=1.5e-6, test_interval=3 * YEAR)], [sif(sil=2)])
    record = history(observed=TEN_YEARS, tests=at_years(7, 4, 1, 0))
    dated = replace(record, earlier_registers=[(date(2023, 1, 2), before)])
    assert [row(views(SIL_2, each), "sifs")["verdict"] for each in (record, dated)] == ["failing", "ok"]


def test_after_a_shortening_a_tag_falls_due_on_the_effective_day_and_is_not_overdue_at_once():
    before = plant([group(lambda_du=1.5e-6, test_interval=3 * YEAR)], [sif(sil=2)])
    record = history(observed=TEN_YEARS, tests=at_years(5, 2))
    due = row(views(SIL_2, replace(record, earlier_registers=[(date(2023, 12, 20), before)])), "due")
    assert (due["due"], due["state"]) == (pd.Timestamp("2023-12-20"), "due")


@pytest.mark.parametrize(
    ("tested", "shortened", "years"),
    [
        # Punctual so far, or since: the new interval holds.
        ((3.1, 2.1, 1.1, 0.1), "2023-12-31", 0.25),
        ((2.5, 1.5, 0.5, 0.25, 0), "2023-07-01", 0.25),
        # Overdue, or always late, and not tested since: as if nothing had been shortened. (1 + 1 + 6.25)/(1 + 1 + 2.5).
        ((4.5, 3.5, 2.5), "2023-12-31", 8.25 / 4.5),
        ((6.1, 4.1, 2.1, 0.1), "2023-12-31", 2),
        # Still tested yearly. With the two earlier gaps, L would be only 3/2.25.
        ((3, 2, 1, 0), "2023-01-01", 1),
    ],
)
def test_a_shorter_interval_is_not_credited_to_a_tag_that_is_late_for_it(tested, shortened, years):
    quarterly = plant([group(lambda_du=1.5e-6, test_interval=YEAR / 4)], [sif(sil=2)])
    record = history(observed=TEN_YEARS, tests=at_years(*tested))
    result = views(quarterly, replace(record, earlier_registers=[(date.fromisoformat(shortened), SIL_2)]))
    assert row(result, "sifs")["pfd_operated"] == near(single(row(result, "groups")["lambda_du"], years * YEAR))


def test_partial_tests_that_were_promised_later_and_never_done_are_late_from_that_day():
    promised = plant([group(lambda_du=1.5e-6, partial_test_interval=730, partial_test_coverage=0.6)], [sif(sil=2)])
    record = history(observed=TEN_YEARS, tests=at_years(3.9, 2.9, 1.9, 0.9))
    result = views(promised, replace(record, earlier_registers=[(date(2023, 7, 2), SIL_2)]))
    rate = row(result, "groups")["lambda_du"]
    assert row(result, "sifs")["pfd_operated"] == near(rate * (0.6 * YEAR / 2 + 0.4 * YEAR) / 2, 0.01)


IDLE = [{"start": "2020-06-01", "end": "2023-06-01"}]


def test_an_idle_period_is_no_evidence_and_no_test_falls_due_in_it():
    tests = [*(proof(f"{year}-01-01") for year in range(2015, 2021)), proof("2023-06-01")]
    found, _, result = judged(tests=tests, idle_periods=IDLE, demands=[])
    assert row(result, "groups")["exposure_h"] == 24 * (date(2020, 6, 1) - date(2014, 1, 1)).days
    assert found["demand_years"] == near((3652 - 1095) / 365)
    assert found["pfd_operated"] == found["pfd"] < judged(tests=tests)[0]["pfd_operated"]


def test_a_tag_that_comes_out_of_an_idle_period_untested_is_due_at_the_restart():
    due = row(judged(tests=[proof("2020-01-01")], idle_periods=IDLE)[2], "due")
    assert (due["due"], due["state"]) == (pd.Timestamp("2023-06-01"), "overdue")


def test_an_idle_area_leaves_the_others_and_the_tags_that_they_share_at_work():
    sifs = [sif("N", "A-1 + C-1", area="North"), sif("S", "B-1 + C-1", area="South")]
    register = plant([group(name) for name in "ABC"], sifs)
    tests = [proof("2024-01-01", tag) for tag in register.tags]
    result = judged(register, tests=tests, demands=[], idle_periods=[IDLE[0] | {"area": "north"}])[2]
    assert result["groups"]["exposure_h"].tolist() == [24 * days for days in (3652 - 1095, 3652, 3652)]
    assert result["sifs"]["demand_years"].tolist() == near([(3652 - 1095) / 365, 3652 / 365])


def test_a_busy_sif_stays_high_through_an_idle_period_and_the_silence_is_named_without_one():
    busy = [demand(day) for day in pd.date_range("2016-01-01", "2020-12-31", freq="4MS")]
    idle = judged(tests=every(12), demands=busy, idle_periods=[{"start": "2021-01-01"}])[0]
    assert (idle["demand_status"], idle["verdict"]) == ("high", "failing")
    assert ("demands_ceased", "SIF-1") in alerts(judged(tests=every(12), demands=busy)[2])


@pytest.mark.parametrize(
    ("installed", "replacements", "worn"),
    [(2005, [], True), (2015, [], False), (2005, [{"tag": "XV-1", "date": "2020-01-01"}], False)],
)
def test_a_device_past_its_useful_life_is_named_and_holds_back_an_extension(installed, replacements, worn):
    tags = [*FLEET.tags.values(), Tag(tag="XV-1", group="valves", in_service=datetime(installed, 1, 1))]
    register = plant([group(lambda_du=1.5e-6, useful_life=15 * YEAR)], tags=tags)
    result = judged(register, tests=ALL_TESTED, replacements=replacements)[2]
    assert [subject for kind, subject in alerts(result) if kind == "past_useful_life"] == ["XV-1"] * worn
    assert row(result, "intervals")["action"] == ("keep" if worn else "extend")
