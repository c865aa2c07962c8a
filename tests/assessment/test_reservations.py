"""What puts a SIF at risk although its figure passes."""

from dataclasses import replace
from datetime import date

import pytest
from scipy.stats import chi2

from followup.plant.register import Tag
from tests.support import TEN_YEARS, YEAR, alerts, every, group, history, notification, plant, row, sif, views

ON_TIME = every(12)


def failures(*years):
    return [notification(year, f"{year}-03-01", restored=f"{year}-03-01") for year in years]


@pytest.mark.parametrize(
    ("years", "sil", "verdict"), [((2015, 2017, 2019), 2, "at_risk"), ((2015, 2017, 2019), 1, "ok"), ((2019,), 2, "ok")]
)
def test_a_very_low_design_rate_does_not_outweigh_the_failures(years, sil, verdict):
    result = views(
        plant([group(lambda_du=1e-7)], [sif(sil=sil)]),
        history(observed=TEN_YEARS, tests=ON_TIME, notifications=failures(*years)),
    )
    found = row(result, "sifs")
    assert (found["verdict"], found["status"]) == (verdict, "ok")
    if verdict == "at_risk":
        least = chi2.ppf(0.05, 2 * 3) / (2 * row(result, "groups")["exposure_h"])
        assert f"at least {least * 1e6:.2f}e-6 an hour" in found["reason"]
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
