"""What puts a SIF at risk although its figure passes."""

from dataclasses import replace
from datetime import date, datetime

import pytest

from followup.plant.register import Tag
from tests.support import TEN_YEARS, YEAR, alerts, every, group, history, notification, plant, row, sif, views

ON_TIME = every(12)


def failures(*years):
    return [notification(year, f"{year}-03-01", restored=f"{year}-03-01") for year in years]


@pytest.mark.parametrize(
    ("years", "sil", "verdict"), [((2015, 2017, 2019), 2, "at_risk"), ((2015, 2019), 1, "ok"), ((2019,), 2, "ok")]
)
def test_a_very_low_design_rate_does_not_outweigh_the_failures(years, sil, verdict):
    result = views(
        plant([group(lambda_du=1e-7)], [sif(sil=sil)]),
        history(observed=TEN_YEARS, tests=ON_TIME, notifications=failures(*years)),
    )
    found = row(result, "sifs")
    assert (found["verdict"], found["status"]) == (verdict, "ok")
    if verdict == "at_risk":
        assert f"That is {3e5 / row(result, 'groups')['exposure_h']:.2f}e-5 an hour" in found["reason"]
        assert alerts(result)["sif_at_risk", "SIF-1"].cause == "The DU rate of valves"


def test_nor_does_it_for_a_bad_actor_in_a_large_group():
    sisters = [Tag(tag=f"XV-{number}", group="valves") for number in range(3, 300)]
    register = plant([group(lambda_du=1e-7)], [sif(sil=2), sif("SIF-2", "XV-2", sil=2)], sisters)
    tests = [each for tag in register.tags for each in every(12, tag)]
    result = views(register, history(observed=TEN_YEARS, tests=tests, notifications=failures(2015, 2017, 2019)))
    assert [row(result, "sifs", name)["verdict"] for name in register.sifs] == ["at_risk", "ok"]


@pytest.mark.parametrize(("last", "verdict"), [("2023-01-15", "at_risk"), ("2023-10-15", "ok")])
def test_a_shorter_interval_does_not_clear_a_sif_whose_test_is_overdue_by_it(last, verdict):
    before, after = (
        plant([group(lambda_du=4e-6, test_interval=months * YEAR / 12)], [sif(sil=2)]) for months in (12, 4)
    )
    record = history(observed=TEN_YEARS, tests=every(12, last=last))
    found = row(views(after, replace(record, earlier_registers=[(date(2023, 11, 1), before)])), "sifs")
    assert (found["verdict"], found["status"]) == (verdict, "ok")


def test_a_sif_that_restarts_untested_after_years_is_not_ok():
    idle = [{"start": "2020-03-01", "end": "2023-10-01"}]
    record = history(observed=TEN_YEARS, tests=every(12, last="2020-01-01"), idle_periods=idle)
    assert (
        "is overdue, and its PFD today"
        in row(views(plant([group(lambda_du=1e-6)], [sif(sil=2)]), record), "sifs")["reason"]
    )


@pytest.mark.parametrize(("idle", "verdict"), [([], "at_risk"), ([{"start": "2023-08-01", "end": "2023-10-01"}], "ok")])
def test_bypasses_in_a_turnaround_are_no_habit(idle, verdict):
    bypasses = [
        {"tag": "XV-1", "start": f"2023-{day}0", "end": f"2023-{day}6"} for day in ("08-1", "08-2", "09-1", "09-2")
    ]
    result = views(
        plant([group(lambda_du=1e-6)], [sif(sil=2)]), history(tests=ON_TIME, bypasses=bypasses, idle_periods=idle)
    )
    assert row(result, "sifs")["verdict"] == verdict
    assert (("operated_over_limit", "SIF-1") in alerts(result)) == (not idle)


def test_an_idle_period_with_no_end_is_over_at_the_next_restart_on_record():
    idle = [{"start": "2020-05-01"}, {"start": "2020-05-02", "end": "2020-06-01"}]
    result = views(
        plant(sifs=[sif(sil=2)]), history(observed=TEN_YEARS, tests=every(12, last="2020-01-01"), idle_periods=idle)
    )
    assert (row(result, "sifs")["verdict"], ("still_idle", "the plant") in alerts(result)) == ("failing", False)


def verdict_of(register, **logs):
    tests = [each for tag in register.tags for each in every(12, tag)]
    return row(views(register, history(observed=TEN_YEARS, **{"tests": tests} | logs)), "sifs", "SIF-1")["verdict"]


def winters(*years):
    return [{"tag": "XV-1", "start": f"{year}-02-01", "end": f"{year}-04-01"} for year in years]


@pytest.mark.parametrize(
    ("years", "verdict"), [((2021, 2022, 2023), "at_risk"), ((2023,), "ok"), ((2020, 2021, 2022), "ok")]
)
def test_a_bypass_every_winter_is_a_habit_until_a_year_goes_by_without_one(years, verdict):
    assert verdict_of(plant(sifs=[sif(sil=2)]), bypasses=winters(*years)) == verdict


def test_a_habit_counts_against_a_sif_that_is_judged_by_its_pfh():
    bypasses = [
        {"sif": "SIF-1", "start": f"2023-{month:02}-01", "end": f"2023-{month:02}-03"} for month in range(1, 13)
    ]
    register = plant([group(lambda_du=5e-7)], [sif(structure="1oo2(XV-1, XV-2)", sil=2, mode="continuous")])
    assert [verdict_of(register, bypasses=each) for each in (bypasses, bypasses[:2])] == ["at_risk", "ok"]


@pytest.mark.parametrize(("restored", "verdict"), [("21", "at_risk"), ("01 06:00", "ok")])
def test_slow_repairs_of_detected_failures_count_as_bypasses_do(restored, verdict):
    dead = [
        notification(month, f"2023-0{month}-01", method="Self-diagnostics", restored=f"2023-0{month}-{restored}")
        for month in (2, 5, 8)
    ]
    assert verdict_of(plant(sifs=[sif(sil=2)]), notifications=dead) == verdict


@pytest.mark.parametrize(
    ("start", "end", "verdict"),
    [("2023-01-01", None, "at_risk"), ("2023-12-20", None, "ok"), ("2023-01-01", "2023-12-01", "ok")],
)
def test_a_sif_that_has_long_been_short_of_a_channel_is_not_ok_while_that_lasts(start, end, verdict):
    # Alone, the other valve has a PFD of about 7e-3, against the limit of 1e-3.
    register = plant(sifs=[sif(structure="1oo2(XV-1, XV-2)", sil=3)])
    assert verdict_of(register, bypasses=[{"tag": "XV-1", "start": start, "end": end}]) == verdict


@pytest.mark.parametrize(("tolerable", "verdict"), [(1e-4, "at_risk"), (1e-2, "ok")])
def test_the_later_sif_of_a_chain_must_bear_the_demands_of_one_that_cannot_act(tolerable, verdict):
    later = sif(structure="relief-1", demanded_by="SIF-0", tolerable_frequency=tolerable / YEAR)
    register = plant([group(), group("relief")], [sif("SIF-0", per_year=0.5), later])
    assert verdict_of(register) == "ok"
    assert verdict_of(register, bypasses=[{"tag": "XV-1", "start": "2023-12-20"}]) == verdict


@pytest.mark.parametrize(("model", "verdict"), [("", "at_risk"), ("Mark II", "ok")])
def test_a_like_device_is_no_cure_where_one_after_another_has_failed(model, verdict):
    register = plant(
        [group(lambda_du=1e-6)], [sif(sil=2)], [Tag(tag=f"XV-{number}", group="valves") for number in range(2, 60)]
    )
    years = 2016, 2018, 2020, 2022
    replaced = [{"tag": "XV-1", "date": f"{year}-03-01", "model": model * (year == 2022)} for year in years]
    assert verdict_of(register, notifications=failures(*years), replacements=replaced) == verdict


@pytest.mark.parametrize(
    ("sil", "overhauled", "verdict"), [(2, False, "unverified"), (2, True, "ok"), (1, False, "ok")]
)
def test_a_sif_is_not_ok_by_overhauls_that_are_not_on_record(sil, overhauled, verdict):
    # With an overhaul every second year the PFD is about 5e-3. With none in ten, the hidden share adds 1.4e-2.
    register = plant([group(lambda_du=1e-6, test_coverage=0.6, overhaul_interval=2 * YEAR)], [sif(sil=sil)])
    assert verdict_of(register, tests=ON_TIME + every(24, kind="overhaul") * overhauled) == verdict


@pytest.mark.parametrize(("tested", "verdict"), [("2023-05-20", "unverified"), ("2023-06-01", "ok")])
def test_an_open_failure_from_commissioning_is_not_forgotten_when_service_starts(tested, verdict):
    register = plant(tags=[Tag(tag="XV-1", group="valves", in_service=datetime(2023, 6, 1))])
    tests = [{"tag": "XV-1", "date": tested, "result": "pass"}]
    assert verdict_of(register, tests=tests, notifications=[notification(1, "2023-05-25", status="open")]) == verdict
