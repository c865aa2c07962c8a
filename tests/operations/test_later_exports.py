"""What comes later must not take trouble out of the figures unseen."""

import os

import pytest

from tests.conftest import REGISTER

NOTIFICATIONS = "id,tag,date,description,restored,status\n"
BYPASSES, DEMANDS, TESTS = "id,tag,start,end\n", "id,sif,time\n", "id,tag,date,result\n"
STUCK = "Valve did not close on demand"


def _tested(followup):
    followup.register()
    rows = [f"{tag},{year}-10-01,pass" for tag in ("XV-1", "XV-2", "PT-1", "PT-2") for year in range(2021, 2025)]
    followup.load("tests.csv", "\n".join(["tag,date,result", *rows]), "--observed-to", "2025-01-01")


@pytest.fixture
def plant(followup):
    return followup.once(_tested)


def first(plant):
    return next(each for each in plant.assessed("sifs") if each["sif"] == "SIF-1")


@pytest.mark.parametrize(
    ("log", "header", "earlier", "later", "doubt"),
    [
        ("bypasses", BYPASSES, "7,PT-1,2024-02-10,2024-02-12", "7,PT-1,2024-05-10,2024-05-12", "of another time"),
        ("bypasses", BYPASSES, "7,PT-1,2024-02-10 08:00,", "7,PT-1,2024-02-10 09:00,2024-02-10 11:00", None),
        ("bypasses", BYPASSES, "7,PT-1,2024-11-01,", "7,PT-2,2024-11-01,2024-11-02", "under another name"),
        ("bypasses", BYPASSES, "7,PT-9,2024-11-01,2024-11-02", "7,PT-1,2024-11-01,2024-11-02", None),
        ("demands", DEMANDS, "1,SIF-1,2024-02-10", "1,SIF-1,2014-03-01", "of another time"),
        ("tests", TESTS, "W9,XV-1,2024-12-01,fail", "W9,PT-2,2024-12-01,fail", "under another name"),
        ("tests", TESTS, "W9,XV-1,2024-12-01,pass", "W9,PT-2,2024-12-01,pass", None),
        (
            "notifications",
            NOTIFICATIONS,
            f"1,XV-1,2022-04-01,{STUCK},2022-04-01,",
            f"1,XV-1,2023-04-01,{STUCK},2023-04-01,",
            "of another time",
        ),
        (
            "notifications",
            NOTIFICATIONS,
            "1,XV-1,2022-04-01,Label missing,,",
            "1,XV-1,2023-04-01,Label missing,,",
            None,
        ),
        (
            "notifications",
            NOTIFICATIONS,
            f"1,XV-1,2024-11-01,{STUCK},2024-11-02,closed",
            f"1,XV-1,2024-11-01,{STUCK},2024-11-02,open",
            "is open again",
        ),
    ],
)
def test_a_revision_that_may_be_another_event_is_put_to_the_user(plant, log, header, earlier, later, doubt):
    plant.load(f"{log}.csv", f"{header}{earlier}\n")
    assert "1 revised" in plant.load(f"{log}.csv", f"{header}{later}\n").out
    found = first(plant)
    assert found["verdict"] == ("unverified" if doubt else "ok")
    if doubt:
        assert doubt in found["reason"]
        plant("dismiss", "--import", 4, "--reason", "It was a slip in the first export")
        assert first(plant)["verdict"] == "ok"


@pytest.mark.parametrize(
    ("newest", "older", "can_act"), [("", "2024-11-01 16:00", False), ("2024-11-01 16:00", "", True)]
)
def test_whether_a_bypass_has_ended_is_told_by_the_export_that_reaches_furthest(plant, newest, older, can_act):
    plant.load("bypasses.csv", f"{BYPASSES}7,PT-1,2024-11-01 08:00,{newest}\n", "--observed-to", "2024-12-31")
    said = plant.load("bypasses.csv", f"{BYPASSES}7,PT-1,2024-11-01 08:00,{older}\n", "--observed-to", "2024-11-02")
    assert (first(plant)["can_act"], "reaches further" in " ".join(said.err.split())) == (can_act, True)


def test_tests_that_turn_out_to_have_been_partial_are_put_to_the_user(plant):
    plant.load("tests.csv", "tag,date,result,kind\nXV-1,2023-10-01,pass,partial\nXV-1,2024-10-01,pass,partial\n")
    assert "count as proof tests" in first(plant)["reason"]


def test_a_repair_by_hand_is_doubted_when_the_open_notification_goes_on(plant):
    plant.load("notifications.csv", f"{NOTIFICATIONS}1,XV-1,2024-11-01,{STUCK},,open\n")
    plant("record", "repair", "XV-1", "--date", "2024-11-02")
    assert first(plant)["verdict"] == "ok"
    plant.load("notifications.csv", f"{NOTIFICATIONS}1,XV-1,2024-11-01,{STUCK}. Still the same after repair,,open\n")
    assert first(plant)["verdict"] == "unverified"


@pytest.mark.parametrize(("day", "can_act"), [("2024-11-01", True), ("2024-11-12", False)])
def test_an_open_duplicate_keeps_its_tag_down_if_it_came_after_the_repair(plant, day, can_act):
    plant.load(
        "notifications.csv", f"{NOTIFICATIONS}1,XV-1,2024-11-01,{STUCK},2024-11-02,closed\n2,XV-1,{day},{STUCK},,open\n"
    )
    plant("review", 2, "--class", "DU", "--mark", "duplicate", "--reason", "One fault")
    assert first(plant)["can_act"] == can_act


@pytest.mark.parametrize(("found", "verdict"), [("on demand", "unverified"), ("at proof test", "ok")])
def test_a_test_that_fails_after_the_repair_is_the_same_failure_but_not_repaired(plant, found, verdict):
    plant.load("notifications.csv", f"{NOTIFICATIONS}1,XV-1,2024-12-01,Valve did not close {found},2024-12-02,closed\n")
    plant.load("tests.csv", "tag,date,result\nXV-1,2024-12-06,fail\n")
    assert (first(plant)["verdict"], len(plant.assessed("failures"))) == (verdict, 1)


@pytest.mark.parametrize(("sif", "said"), [("SIF-1", "Level kept rising"), ("SIF-2", "XV-1 did not close")])
def test_a_failed_demand_that_names_no_tag_waits_for_a_retest(plant, sif, said):
    plant.load(
        "demands.csv",
        f"sif,time,outcome,description\n{sif},2024-12-01,failed,{said}\n",
        "--observed-from",
        "2015-01-01",
    )
    assert first(plant)["verdict"] == "unverified"
    plant("record", "test", "PT-1", "XV-1", "--date", "2024-12-03", "--result", "pass")
    assert first(plant)["verdict"] == "ok"


def test_a_cause_that_was_removed_is_doubted_when_the_failure_comes_again(plant):
    rows = "".join(f"{year},XV-1,{year}-03-01,{STUCK},{year}-03-01,closed\n" for year in (2022, 2024))
    plant.load("notifications.csv", NOTIFICATIONS + rows)
    plant("review", 2022, "--class", "DU", "--mark", "systematic-removed", "--reason", "Air dryer fitted")
    assert "has failed again (2024)" in first(plant)["reason"]


@pytest.mark.parametrize("settling", [("dismiss", "--name", "V-100"), ("match", "--name", "V-100=PT-2")])
def test_a_name_that_was_settled_does_not_swallow_a_later_failure_of_another_tag(plant, settling):
    plant.load("notifications.csv", f"{NOTIFICATIONS}1,V-100,2024-03-01,Label missing,2024-03-02,closed\n")
    plant(*settling, "--reason", "A vessel")
    plant.load("notifications.csv", f"{NOTIFICATIONS}2,V-100,2024-11-01,XV-1 did not close on demand,,open\n")
    assert "does not stand for its tag" in first(plant)["reason"]


def test_a_bypass_under_the_name_of_all_channels_is_put_to_the_user(followup):
    tags = "tag,group,aliases\nPT-1A,Transmitters,PT-1\nPT-1B,Transmitters,\n"
    followup.register(tags=tags, sifs='sif,sil_target,design_demand_rate,sensors\nSIF-1,1,0.1/y,"1oo2(PT-1A, PT-1B)"\n')
    assert "counts for PT-1A alone" in " ".join(
        followup.load("bypasses.csv", f"{BYPASSES}7,PT-1,2024-11-01,\n").err.split()
    )


def test_one_end_does_not_close_two_bypasses(plant):
    plant.load("bypasses.csv", f"{BYPASSES}1,PT-1,2024-11-01,\n2,PT-1,2024-12-10,\n")
    assert "Several bypasses" in plant("record", "bypass", "PT-1", "--end", "2024-12-11", status=1).err


@pytest.mark.parametrize(("column", "verdict"), [("", "unverified"), (",pfd_target", "ok")])
def test_a_target_may_be_emptied_but_its_column_not_forgotten(plant, column, verdict):
    header = "sif,sil_target,design_demand_rate,final_elements"
    plant.load("sifs.csv", f"{header},pfd_target\nSIF-1,1,0.1/y,XV-1,1e-3\n")
    plant.load("sifs.csv", f"{header}{column}\nSIF-1,1,0.1/y,XV-1\n")
    assert first(plant)["verdict"] == verdict


def test_the_nightly_export_of_an_old_register_does_not_undo_a_dated_change(plant):
    raised = REGISTER["sifs.csv"].replace("SIF-1,1", "SIF-1,3")
    plant.load("sifs.csv", raised, "--effective", "2024-11-01", "--reason", "New LOPA")
    os.utime(plant.write("inbox/main/sifs.csv", REGISTER["sifs.csv"]), (0, 0))
    said = plant("nightly", "--inbox", "inbox", "--quick", "--as-of", "2025-01-01", status=3)
    assert "would undo the change of SIF-1" in " ".join(said.err.split())
    assert first(plant)["verdict"] == "failing"


def test_a_sif_with_a_new_name_and_one_more_sensor_keeps_its_demands(plant):
    plant.load("demands.csv", "sif,time\nSIF-1,2024-02-01\nSIF-1,2024-06-01\n")
    sifs = REGISTER["sifs.csv"].replace("SIF-1,1,0.1/y,PT-1", 'PAHH-1,1,0.1/y,"1oo2(PT-1, PT-2)"')
    plant.load("sifs.csv", sifs, "--effective", "2024-11-01", "--reason", "Second transmitter")
    assert {each["sif"]: each["demands"] for each in plant.assessed("sifs")}["PAHH-1"] == 2


def test_a_withdrawal_and_an_import_into_a_plant_with_no_register_say_what_they_do(plant):
    assert "If these logs are of main" in " ".join(plant.load("demands.csv", DEMANDS, "--plant", "north").err.split())
    assert "with tests.csv (tests)" in plant("withdraw", 2, "--reason", "Wrong", "--plant", "main").out
