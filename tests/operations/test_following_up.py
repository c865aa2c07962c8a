"""Records by hand, deferrals and actions."""

import json

import pytest

from tests.support import near

PERIOD = ("--observed-from", "2022-01-01", "--observed-to", "2025-01-01")
TESTS = "tag,date,result\nXV-1,2023-09-01,pass\n" + "".join(
    f"{tag},{year}-06-01,pass\n" for tag in ("XV-2", "PT-1", "PT-2") for year in (2022, 2023, 2024)
)


def _assessed(followup):
    followup.register()
    followup.load("tests.csv", TESTS + "XV-1,2022-09-01,pass\n", *PERIOD)
    followup.load("demands.csv", "sif,time\nSIF-2,2022-03-01\n", *PERIOD)
    followup("run", "--quick", "--as-of", "2025-01-01")


@pytest.fixture
def plant(followup):
    """The test of XV-1 is four months overdue."""
    return followup.once(_assessed)


def alerted(followup, day="2025-01-01"):
    return {(row["kind"], row["subject"]) for row in followup.after_run("alerts", day) if row["state"] != "cleared"}


def figures(followup):
    return [(row["verdict"], row["pfd_operated"]) for row in followup.show("sifs")]


def test_a_deferral_quiets_the_alert_until_it_ends_and_changes_no_figure(plant):
    before = figures(plant)
    plant("defer", "xv-1", "--until", "2025-03-01", "--reason", "Turnaround", "--approver", "manager")
    assert ("test_overdue", "XV-1") not in alerted(plant)
    assert (figures(plant), plant.show("due")[0]["deferred_until"], plant.show("due")[0]["state"]) == (
        before,
        "2025-03-01",
        "overdue",
    )
    assert {row["deferred_until"] for row in plant.show("impairments")} == {"2025-03-01"}
    assert plant.show("deferrals")[0]["approver"] == "manager"
    assert ("test_overdue", "XV-1") not in alerted(plant, "2025-03-01")
    assert ("test_overdue", "XV-1") in alerted(plant, "2025-03-02")


def test_a_deferral_is_for_one_test_and_warns_past_the_safe_date(plant):
    plant.register(sifs="sif,sil_target,design_demand_rate,final_elements\nSIF-1,2,0.1/y,XV-1\n")
    plant("run", "--quick", "--as-of", "2025-01-01")
    assert "SIF-1 will be failing" in plant("defer", "XV-1", "--until", "2029-01-01", "--reason", "Never").err
    assert ("deferred_too_far", "XV-1") in alerted(plant)
    plant("record", "test", "XV-1", "--date", "2025-01-02", "--result", "pass")
    assert ("test_overdue", "XV-1") in alerted(plant, "2026-06-01")


def test_a_recorded_test_clears_the_alert_leaves_the_log_stale_and_is_not_doubled(plant):
    plant("record", "test", "XV-1", "--date", "2025-06-01", "--result", "fail", "--by", "engineer")
    assert "On record already" in plant("record", "test", "XV-1", "--date", "2025-06-01", "--result", "fail").out
    found = alerted(plant, "2025-06-02")
    assert (("test_overdue", "XV-1") in found, ("log_stale", "tests") in found) == (False, True)
    assert plant.show("failures")[0]["source"].startswith("Entered by engineer, entry")
    plant.load("later.csv", "id,tag,date,result\nWO-7,XV-1,2025-06-03,fail\n")
    assert [row["id"] for row in plant.after_run("failures", "2025-07-01")] == ["WO-7"]
    assert [row["count"] for row in plant.show("kpis", "--year", 2025) if row["kpi"] == "tests_done"] == [1]


def test_an_exported_pass_does_not_swallow_a_recorded_failure(plant):
    plant("record", "test", "XV-2", "--date", "2024-06-01", "--result", "fail")
    assert [row["tag"] for row in plant.after_run("failures")] == ["XV-2"]
    plant("withdraw", plant.show("entered")[0]["entry"], "--reason", "Another valve")
    assert plant.after_run("failures") == []


def test_a_recorded_test_is_no_test_log(followup):
    followup.register()
    followup("record", "test", "XV-1", "PT-1", "--date", "2024-12-01", "--result", "pass")
    assert {row["verdict"] for row in followup.after_run("sifs")} == {"unverified"}


def test_a_recorded_demand_counts_once_and_keeps_what_the_person_saw(plant):
    plant("record", "demand", "SIF-1", "--time", "2025-02-01 10:00", "--outcome", "failed", "--failed", "XV-1")
    assert {row["sif"]: row["demands"] for row in plant.after_run("sifs", "2025-03-01")}["SIF-1"] == 1
    plant.load("later.csv", "sif,time\nSIF-1,2025-02-01 10:47\n")
    trips = [row for row in plant.after_run("demands", "2025-03-01") if row["sif"] == "SIF-1"]
    assert [(row["time"][11:16], row["outcome"], row["failed_tags"]) for row in trips] == [("10:47", "failed", "XV-1")]


def test_with_no_demand_log_a_recorded_demand_counts_and_vouches_for_no_other_sif(followup):
    followup.register()
    for month in range(1, 7):
        followup("record", "demand", "SIF-1", "--time", f"2024-0{month}-01")
    assert {row["sif"]: row["demand_status"] for row in followup.after_run("sifs")} == {
        "SIF-1": "high",
        "SIF-2": "unobserved",
    }
    assert "SIF-1" in followup("explain", "SIF-1").out


def test_a_bypass_and_a_failure_stop_a_sif_until_their_ends_are_recorded(plant):
    def can_act():
        return {row["sif"]: row["can_act"] for row in plant.after_run("sifs")}["SIF-1"]

    plant("record", "bypass", "PT-1", "--start", "2024-12-30 08:00", "--reason", "Drifting")
    plant.load("bypasses.csv", "tag,start\nPT-1,2024-12-30 08:20\n")
    assert not can_act()
    plant("record", "bypass", "PT-1", "--end", "2024-12-30 18:20")
    assert can_act()
    assert [row["count"] for row in plant.show("kpis", "--year", 2024) if row["kpi"] == "bypass_hours"] == [10]
    plant.load(
        "notifications.csv", "id,tag,date,failure_mode,detection_method,status\n1,XV-1,2024-12-01,FTC,Inspection,open\n"
    )
    assert not can_act()
    plant("record", "repair", "XV-1", "--date", "2024-12-03")
    assert (can_act(), plant.show("failures")[0]["restored"][:10]) == (True, "2024-12-03")


@pytest.mark.parametrize(
    ("line", "says"),
    [
        ("record test XV-9 --date 2024-01-01 --result pass", "no tag 'XV-9'"),
        ("record test XV-1 --date 2199-01-01 --result pass", "future"),
        ("record test XV-1 --date 2024-01-01 --result maybe", "pass or fail"),
        ("record bypass XV-1 --end 2024-01-01", "No bypass of XV-1 is on"),
        ("record bypass XV-1 --start 2024-02-01 --end 2024-01-01", "before the start"),
        ("record repair XV-1 --date 2024-01-01", "no failure"),
        ("action add SIF-9 --text Look --owner me --due 2025-01-01", "Did you mean"),
        ("action close 4 --reason Done", "no action 4"),
    ],
)
def test_a_slip_is_named_and_stores_nothing(plant, line, says):
    entries = len(plant.show("journal"))
    assert says in plant(*line.split(), status=1).err
    assert len(plant.show("journal")) == entries


def test_an_action_stands_beside_its_subject_and_is_a_finding_when_late_or_closed_too_soon(plant):
    plant("action", "add", "late tests in valves", "--text", "Test it", "--owner", "planner", "--due", "2025-01-10")
    plant("action", "add", "SIF-1", "--text", "Check the drawing", "--owner", "engineer", "--due", "2030-01-01")
    assert "for planner by 2025-01-10" in next(
        row["actions"] for row in plant.show("findings") if row["cause"] == "Late tests in Valves"
    )
    assert all(
        "Check the drawing" in plant(*line).out
        for line in (("explain", "SIF-1"), ("show", "sifs"), ("show", "impairments"))
    )
    assert [row["state"] for row in plant.show("actions")] == ["open", "open"]
    assert ("action_overdue", "action 1") in alerted(plant, "2025-01-11")
    assert plant.show("actions")[0]["state"] == "overdue"
    plant("action", "close", 1, "--reason", "Said to be done")
    assert {kind for kind, subject in alerted(plant, "2025-01-11") if subject == "action 1"} == {"action_ineffective"}
    plant("record", "test", "XV-1", "--date", "2025-01-11", "--result", "pass")
    assert not [kind for kind, subject in alerted(plant, "2025-01-11") if subject == "action 1"]
    plant("action", "change", 1, "--reopen", "--owner", "engineer", "--reason", "Once more")
    assert [(row["owner"], row["state"] == "closed") for row in plant.show("action-history")[:3]] == [
        ("planner", False),
        ("planner", True),
        ("engineer", False),
    ]


def test_a_what_if_sees_a_bypass_that_no_run_has(plant):
    plant("record", "bypass", "XV-2", "--start", "2025-01-01")
    rows = json.loads(plant("what-if", "--bypass", "XV-1=3 days", "--format", "json").out)
    assert {row["sif"]: row["can_act"] for row in rows} == {"SIF-1": False, "SIF-2": False}
    assert rows[0]["figure"] - rows[0]["figure_now"] == near(72 / 8760, 0.03)
    assert "Allowance" in plant("what-if", "--defer", "XV-1=2025-06-01").out


def test_backup_restore_and_verify_cover_it_all(each_database, plant):
    plant("record", "test", "XV-2", "--date", "2024-12-01", "--result", "fail")
    plant("defer", "XV-1", "--until", "2025-03-01", "--reason", "Turnaround")
    plant("action", "add", "XV-2", "--text", "Repair", "--owner", "planner", "--due", "2024-12-10")
    plant("run", "--quick", "--as-of", "2025-01-01")
    plant("action", "close", 1, "--reason", "Done")
    plant("backup", "copy.db")
    plant("restore", "copy.db", "--db", "new.db")
    for view in ("entered", "deferrals", "action-history", "impairments"):
        assert plant.show(view) == plant.show(view, "--db", "new.db") != []
    assert "comes out the same" in plant("run", "--verify", 2, "--db", "new.db").out


def test_an_exported_bypass_that_has_ended_does_not_swallow_a_later_one_of_that_day(plant):
    plant.load("bypasses.csv", "tag,start,end\nPT-1,2024-12-30 08:00,2024-12-30 09:00\n")
    plant("record", "bypass", "PT-1", "--start", "2024-12-30 20:00")
    assert plant.after_run("sifs")[0]["verdict"] == "cannot_act"
