"""A change of the register cures nothing that is still so in the plant."""

from dataclasses import replace
from datetime import date, datetime

import pytest

from followup.plant.register import Tag
from tests.support import TEN_YEARS, YEAR, demand, every, group, history, near, notification, plant, row, sif, views

DAY = date(2023, 12, 1)
BEFORE = plant([group(lambda_du=1.2e-6)], [sif(sil=2)])
ON_TIME, LATE = every(12, last="2023-06-01"), every(36, last="2020-06-01")
FAILURES = [notification(year, f"{year}-06-01", restored=f"{year}-06-01") for year in (2017, 2019, 2021, 2022)]
BYPASS = [{"tag": "XV-1", "start": "2023-10-01"}]


def changed(after, **logs):
    record = history(observed=TEN_YEARS, **{"tests": ON_TIME} | logs)
    return row(views(after, replace(record, earlier_registers=[(DAY, BEFORE)])), "sifs")


def renamed(**more):
    return plant([group(lambda_du=1.2e-6)], [sif(structure="XV-7")], [Tag(tag="XV-7", group="valves", **more)])


@pytest.mark.parametrize(
    ("logs", "said"),
    [({"tests": LATE}, "overdue"), ({"notifications": FAILURES}, "4 DU failures"), ({"bypasses": BYPASS}, "bypassed")],
)
def test_a_new_name_does_not_leave_a_tags_trouble_behind(logs, said):
    found = changed(renamed(), **logs)
    assert found["verdict"] == "unverified"
    assert said in found["reason"]


def test_a_new_device_does_and_a_sound_tag_may_be_renamed():
    assert changed(renamed())["verdict"] == "ok"
    assert changed(renamed(), tests=LATE)["verdict"] == "unverified"
    assert changed(renamed(in_service=datetime(2023, 12, 1)), tests=LATE)["verdict"] == "ok"
    assert changed(renamed(), tests=LATE, replacements=[{"tag": "XV-7", "date": "2023-12-01"}])["verdict"] == "ok"


@pytest.mark.parametrize(
    ("rate", "replaced", "verdict"), [(1.2e-6, [], "unverified"), (1.2e-6, ["2023-12-01"], "ok"), (1e-6, [], "ok")]
)
def test_nor_does_a_move_to_a_group_of_the_same_kind(rate, replaced, verdict):
    after = plant([group("ESD valves", rate)], [sif(sil=2)])
    replacements = [{"tag": "XV-1", "date": day} for day in replaced]
    assert changed(after, notifications=FAILURES, replacements=replacements)["verdict"] == verdict


def test_a_renamed_sif_keeps_its_demands_and_its_bypass():
    demands = [demand(f"{year}-0{month}-10") for year in (2021, 2022, 2023) for month in (2, 5, 9)]
    after = plant([group(lambda_du=1.2e-6)], [sif("PAHH-1", sil=2)])
    found = changed(after, demands=demands, bypasses=[{"sif": "SIF-1", "start": "2023-10-01"}])
    assert (found["demands"], found["demand_status"], found["verdict"]) == (9, "high", "cannot_act")


def test_a_promise_of_partial_tests_does_not_cure_a_late_tag():
    after = plant([group(lambda_du=1.2e-6, partial_test_interval=YEAR / 12, partial_test_coverage=0.7)], [sif(sil=2)])
    assert changed(after, tests=LATE)["pfd_operated"] == near(changed(BEFORE, tests=LATE)["pfd_operated"], 0.02)


@pytest.mark.parametrize(
    ("dates", "verdict"),
    [
        ({"in_service": datetime(2024, 5, 1)}, "unverified"),
        ({"out_of_service": datetime(2023, 12, 1)}, "unverified"),
        ({"out_of_service": datetime(2024, 5, 1)}, "ok"),
    ],
)
def test_a_sif_is_not_ok_by_a_channel_that_is_not_in_service(dates, verdict):
    register = plant(sifs=[sif(structure="1oo2(XV-1, XV-2)", sil=3)], tags=[Tag(tag="XV-2", group="valves", **dates)])
    tests = ON_TIME + every(12, "XV-2", last="2023-06-01")
    assert row(views(register, history(observed=TEN_YEARS, tests=tests)), "sifs")["verdict"] == verdict


def test_removing_the_cause_of_a_failure_does_not_repair_the_tag(followup):
    followup.register()
    header = "id,tag,date,failure_mode,detection_method,status"
    followup.load("notifications.csv", f"{header}\n9,XV-1,2024-10-05,FTC,demand,open\n")
    followup("review", 9, "--class", "DU", "--mark", "systematic-removed", "--reason", "Wrong grease, now banned")
    assert followup.assessed("sifs")[0]["verdict"] == "cannot_act"


def test_an_alias_does_not_hide_that_the_failures_were_left_behind():
    assert changed(renamed(aliases=("XV-1",)), notifications=FAILURES)["verdict"] == "unverified"


@pytest.mark.parametrize(
    ("end", "trip", "verdict"),
    [(None, "2023-10-01", "unverified"), (None, "2023-02-01", "ok"), ("2023-11-01", "2023-10-01", "ok")],
)
def test_a_sif_that_trips_is_not_ok_by_an_idle_period_that_was_never_ended(end, trip, verdict):
    idle = [{"start": "2023-07-01", "end": end}]
    record = history(observed=TEN_YEARS, tests=ON_TIME, demands=[demand(trip)], idle_periods=idle)
    assert row(views(BEFORE, record), "sifs")["verdict"] == verdict
