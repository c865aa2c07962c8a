"""A SIF is not ok while something that may tell against it is in no figure."""

import pytest
from xlsxwriter.worksheet import Worksheet

from tests.conftest import REGISTER
from tests.workbooks import marked, workbook

TAGS = ("PT-1", "PT-2", "XV-1", "XV-2")
PASSES = "".join(f"{tag},{year}-06-01,pass,\n" for year in (2023, 2024) for tag in TAGS)
HEADER = "tag,date,result,comment\n"


def _tested(followup):
    followup.register()
    followup.load("tests.csv", HEADER + PASSES)


@pytest.fixture
def plant(followup):
    """PT-1 serves only SIF-1, and XV-2 only SIF-2."""
    return followup.once(_tested)


def unverified(followup):
    verdicts = followup.assessment().judgement.grades
    assert set(verdicts.values()) <= {"ok", "unverified"}
    return sorted(name for name, verdict in verdicts.items() if verdict == "unverified")


@pytest.mark.parametrize(
    "remark",
    [
        "Plant running, valve could not be stroked",
        "Solenoid only",
        "Stroked 20%",
        "Ops wouldn't release it",
        "Test postponed",
        "Left in override, trips spuriously",
        "Vanne bloquée ouverte, OK après dégrippage",
    ],
)
def test_a_remark_that_takes_from_a_pass_is_put_to_the_user(plant, remark):
    assert "row 2" in plant.load("more.csv", f'{HEADER}XV-2,2024-12-01,pass,"{remark}"\n').err
    assert unverified(plant) == ["SIF-2"]
    assert remark in next(row["reason"] for row in plant.assessed("sifs") if row["sif"] == "SIF-2")
    assert [each["subjects"] for each in plant.after_run("findings") if "SIF-2" in each["subjects"]] == ["SIF-2, tests"]
    plant("dismiss", "--import", 3, "--reason", "It was stroked")
    assert unverified(plant) == []


def test_an_ordinary_remark_is_not(plant):
    remarks = [
        "No leaks",
        "Closed in 14 s, no issues",
        "Permit No 4411",
        "Adjustment not required",
        "Override applied for test and removed",
        "Postponed from March",
        "Ingen avvik",
        "Prüfung gemäß Anweisung durchgeführt",
        "Valve closed 100%",
    ]
    rows = "".join(f'XV-2,2024-12-01,pass,"{remark}",{n}\n' for n, remark in enumerate(remarks))
    assert "9 added" in plant.load("more.csv", f"tag,date,result,comment,id\n{rows}").out
    assert unverified(plant) == []


@pytest.mark.parametrize(
    ("tag", "cell", "sifs"),
    [
        ("XV-2", "Closed in backlog clean-up", ["SIF-2"]),
        ("XV-2", "Sensor and logic", ["SIF-2"]),
        ("PT-1", "Sensor and logic", []),
        ("XV-2", "Not applicable", []),
        ("XV-2", "None", []),
    ],
)
def test_a_remark_is_read_under_any_header(plant, tag, cell, sifs):
    plant.load("more.csv", f"tag,date,result,Extent\n{tag},2024-12-01,pass,{cell}\n")
    assert unverified(plant) == sifs


@pytest.mark.parametrize(
    ("remark", "sifs"),
    [
        ("Upgraded to SIL 2 in 2024", ["SIF-1"]),
        ("Valve not yet installed", ["SIF-1"]),
        ("Transmitter is SIL 2 capable", []),
    ],
)
def test_a_remark_in_the_register_can_hold_a_sif_back(plant, remark, sifs):
    header, first, second = REGISTER["sifs.csv"].splitlines()
    plant.register(sifs=f"{header},Remarks\n{first},{remark}\n{second},\n")
    assert unverified(plant) == sifs


def test_as_last_year_repeats_that_remark(plant):
    plant.load("more.csv", f"{HEADER}XV-2,2024-11-01,pass,Valve pinned open\nXV-2,2024-12-01,pass,As last year\n")
    assert unverified(plant) == ["SIF-2"]


@pytest.mark.parametrize(("others", "sifs"), [("Proof test", ["SIF-2"]), ("Fine", [])])
def test_other_work_is_questioned_in_a_column_that_names_the_job(plant, others, sifs):
    rows = "".join(f"{tag},2024-12-01,pass,{'Lubrication' if tag == 'XV-2' else others}\n" for tag in TAGS)
    plant.load("more.csv", f"tag,date,result,Job plan\n{rows}")
    assert unverified(plant) == sifs


def test_a_demand_that_only_a_notification_tells_of_must_be_logged(plant):
    rows = "1,PT-1,2024-07-02,Real demand. Worked,NA\n2,PT-2,2024-07-02,Tripped with no real demand,NA\n"
    plant.load("notifications.csv", f"id,tag,date,description,class\n{rows}")
    assert unverified(plant) == ["SIF-1"]
    plant.load("demands.csv", "sif,time\nSIF-1,2024-07-01\n", "--observed-from", "2015-01-01")
    assert unverified(plant) == []


def test_so_must_a_bypass_that_only_an_open_one_tells_of(plant):
    rows = "1,PT-1,2024-07-02,Signal forced in PLC,NA,open\n2,PT-2,2024-07-02,Signal forced in PLC,NA,closed\n"
    plant.load("notifications.csv", f"id,tag,date,description,class,status\n{rows}")
    assert unverified(plant) == ["SIF-1"]
    plant.load("bypasses.csv", "tag,start,end\nPT-1,2024-07-01,2024-07-03\n")
    assert unverified(plant) == []


@pytest.mark.parametrize(
    ("note", "sifs"),
    [("1. The new LOPA requires RRF 1200 for SIF-2.", ["SIF-2"]), ("1. Rates are from the vendors.", [])],
)
def test_so_can_a_note_under_it(plant, note, sifs):
    assert "Skipped as a note" in plant.register(sifs=f"{REGISTER['sifs.csv']}\nNotes:\n{note}\n").err
    assert unverified(plant) == sifs


def test_a_note_is_questioned_until_it_is_gone_or_dismissed_and_then_not_again(plant):
    noted = f"{REGISTER['sifs.csv']}\nNote: SIF-2 does not meet its target.\n"
    for sifs, held in ((noted, ["SIF-2"]), (REGISTER["sifs.csv"], []), (noted, ["SIF-2"])):
        plant.register(sifs=sifs)
        assert unverified(plant) == held
    plant("dismiss", "--import", 5, "--reason", "It is outdated")
    plant("import", "sifs.csv", plant.write("more.csv", f"{HEADER}PT-1,2024-12-02,pass,\n"))
    assert unverified(plant) == []


def test_a_legend_of_colours_under_the_tests_holds_back_all_that_they_are_of(plant):
    plant.load("more.csv", f"{HEADER}XV-2,2024-12-01,pass,\nKey: red = failed as found\n")
    assert unverified(plant) == ["SIF-2"]


def test_a_later_test_makes_up_for_one_that_fell_short(plant):
    plant.load("more.csv", f"{HEADER}XV-2,2024-11-01,pass,Solenoid only\nXV-2,2024-12-01,pass,\n")
    assert unverified(plant) == []


def test_the_doubt_outlasts_the_next_export_and_ends_when_its_row_is_mended(plant, each_database):
    plant.register()
    plant.load("tests.csv", f"{HEADER}{PASSES}XV-2,2024-12-01,pass,Solenoid only\n")
    plant.load("next.csv", f"{HEADER}PT-1,2024-12-02,pass,\n")
    assert unverified(plant) == ["SIF-2"]
    plant.load("mended.csv", f"{HEADER}XV-2,2024-12-01,pass,Full stroke\n")
    assert unverified(plant) == []


def test_a_row_that_is_confirmed_is_not_questioned_again_when_an_export_repeats_it(plant):
    plant.load("more.csv", f"{HEADER}XV-2,2024-12-01,pass,Solenoid only\n")
    plant("dismiss", "--import", 3, "--reason", "It was stroked")
    plant.load("again.csv", f"{HEADER}XV-2,2024-12-01,pass,Solenoid only\nPT-1,2024-12-02,pass,\n")
    assert unverified(plant) == []


@pytest.mark.parametrize(
    ("name", "content", "sifs"),
    [
        ("tests.csv", "tag,date,result\nXV-2,2024-12-01,Sticky", ["SIF-2"]),
        ("tests.csv", "tag,date,result\nXV-2,never,pass", []),
        ("demands.csv", "sif,time\nSIF-1,last May", ["SIF-1"]),
        ("demands.csv", "sif,time,kind\nSIF-1,2024-01-01,test\nSIF-2,2024-01-01,test\n,2024-02-01,real", ["SIF-2"]),
        ("bypasses.csv", "tag,start,end\nPT-1,last May,", ["SIF-1"]),
        ("notifications.csv", "id,tag,date,description\n1,XV-2,last May,Did not close on test", ["SIF-2"]),
        ("notifications.csv", "id,tag,date,description\n1,XV-2,last May,Label missing", []),
        ("notifications.csv", "id,tag,date,description\n1,P-9,last May,Did not close on test", []),
    ],
)
def test_a_rejected_row_holds_its_sif_back_if_it_could_harm(plant, name, content, sifs):
    plant.load(name, content, status=3)
    assert unverified(plant) == sifs


@pytest.mark.parametrize(
    ("name", "content", "sifs"),
    [
        ("notifications.csv", "id,tag,date,description\n1,NO1-XV-2,2024-07-01,Did not close on test", ["SIF-2"]),
        ("notifications.csv", "id,tag,date,description\n1,NO1-XV-2,2024-07-01,Label missing", []),
        ("tests.csv", "tag,date,result\nXV02,2024-12-01,fail", ["SIF-2"]),
        ("tests.csv", "tag,date,result\nXV02,2024-12-01,pass\nXV-9,2024-12-01,fail", []),
        ("demands.csv", "sif,time\nSIF-1 HP separator,2024-07-01", ["SIF-1"]),
        ("demands.csv", "sif,time\nPAHH-1,2024-07-01", ["SIF-1"]),
        ("demands.csv", "sif,time,kind\nPAHH-1,2024-07-01,test", []),
        ("bypasses.csv", "tag,start,end\nPT1_MOS,2024-07-01,", ["SIF-1"]),
        ("bypasses.csv", "tag,start,end\nMOS-1,2024-07-01,", ["SIF-1"]),
        ("bypasses.csv", "tag,start,end\nPT-9/1,2024-07-01,", ["SIF-1"]),
        ("notifications.csv", "id,tag,date,description\n1,XY-2,2024-07-01,Did not close on test", ["SIF-2"]),
        ("bypasses.csv", "tag,start,end\nMOS-1,2024-07-01,2024-07-02", []),
        ("bypasses.csv", "tag,start,end,reason\nHS-7,2024-07-01,,Override of PT-1", ["SIF-1"]),
        ("notifications.csv", "id,tag,date,description\n1,V-9,2024-07-01,XV-2 failed to close on test", ["SIF-2"]),
        ("notifications.csv", "id,tag,date,description\n1,P-9,2024-07-01,Failed to start. Isolated at XV-2", []),
    ],
)
def test_so_does_a_record_under_nearly_its_name_or_one_that_speaks_of_it(plant, name, content, sifs):
    plant.load(name, content)
    assert unverified(plant) == sifs


def test_dismissing_all_unknown_names_spares_those_that_speak_of_a_tag(plant):
    rows = "1,V-9,2024-07-01,XV-2 failed to close on test\n2,P-9,2024-07-01,Seal leaks\n"
    plant.load("notifications.csv", f"id,tag,date,description\n{rows}")
    assert "Dismissed P-9." in plant("dismiss", "--all-unmatched", "--reason", "Not ours").out
    assert unverified(plant) == ["SIF-2"]


def test_an_overdue_test_says_first_that_it_may_be_under_another_name(plant):
    plant.load("more.csv", "tag,date,result\nXV02,2025-06-01,pass\nXV-1,2025-12-01,pass\n")
    said = {
        row["subject"]: row["message"]
        for row in plant.after_run("alerts", "2025-12-01")
        if row["kind"] == "test_overdue"
    }
    assert said["XV-2"].startswith("There are tests of 'XV02', so match that name first.")
    assert said["PT-1"].startswith("Last tested")


def test_a_matched_name_counts_from_then_on_until_the_match_is_withdrawn(plant):
    plant.load("demands.csv", "sif,time\nPAHH-1,2024-07-01\nHP trip,2024-08-01\n")
    assert "no tag or SIF 'SIF-9'" in plant("match", "--name", "HP trip=SIF-9", "--reason", "Same", status=1).err
    said = plant("match", "--suggested", "--name", "hp trip=sif-2", "--reason", "Same").out
    assert "PAHH-1 to PT-1 and HP trip to SIF-2" in said
    assert "0 unmatched" in plant.load("more.csv", "sif,time\nPAHH-1,2024-09-01\n").out
    assert [row["demands"] for row in plant.after_run("sifs")] == [2, 1]
    assert plant.show("unmatched") == []
    plant("withdraw", said.split("entry ")[1].split(".")[0], "--reason", "Another unit's")
    assert unverified(plant) == ["SIF-1"]


def test_a_test_sheet_that_works_to_a_longer_interval_is_put_to_the_user(plant):
    plant.load("plan.csv", "tag,date,result,Interval (months)\nXV-2,2024-12-01,pass,48\nPT-1,2024-12-01,pass,12\n")
    assert unverified(plant) == ["SIF-2"]


@pytest.mark.parametrize(
    ("description", "sifs"),
    [
        ("High pressure. The ESDV stayed open", ["SIF-1"]),
        ("Operator had to shut the manual valve", ["SIF-1"]),
        ("Control valve stuck open, high pressure. ESDV closed", []),
        ("Control valve stuck closed. SIF tripped correctly, PSV did not lift", []),
    ],
)
def test_so_is_a_demand_whose_description_tells_that_the_sif_failed(plant, description, sifs):
    plant.load(
        "demands.csv", f'sif,time,description\nSIF-1,2024-07-01,"{description}"\n', "--observed-from", "2015-01-01"
    )
    assert unverified(plant) == sifs


def history(header, cell):
    """Seven years of passes. `cell` gives the rest of a row from its tag and year."""
    rows = (f"{tag},{year}-12-01,pass,{cell(tag, year)}\n" for year in range(2018, 2025) for tag in TAGS)
    return f"tag,date,result,{header}\n{''.join(rows)}"


@pytest.mark.parametrize("header", ["comment", "Action taken"])
@pytest.mark.parametrize(
    ("remarks", "sifs"),
    [
        (["Actuator spring broken"], ["SIF-2"]),
        (["gave it some love"], []),
        (["gave it some love", "usual wiggle did the trick"], ["SIF-2"]),
        (["Went on the 2nd go", "Took 3 goes"], ["SIF-2"]),
        (["Closed in 12 s", "Witnessed by operations", "All good", "Label replaced", "No broken parts"], []),
    ],
)
def test_remarks_that_single_a_tag_out_are_put_to_the_user_whatever_their_words(plant, header, remarks, sifs):
    said = {("XV-2", 2019 + place): text for place, text in enumerate(remarks)}
    plant.load("more.csv", history(header, lambda tag, year: said.get((tag, year), "")))
    assert unverified(plant) == sifs


def test_damage_that_names_no_part_is_the_tags_own(plant):
    said = {("XV-2", 2020): "No movement on trip. New SOV fitted"}
    plant.load("more.csv", history("Work done", lambda tag, year: said.get((tag, year), "Function test")))
    assert unverified(plant) == ["SIF-2"]


def test_a_tags_own_description_does_not_single_it_out(plant):
    plant.load("more.csv", history("Service", lambda tag, year: "glycol reboiler inlet" if tag == "XV-2" else "Inlet"))
    assert unverified(plant) == []


def test_remarks_that_every_tag_has_single_none_out(plant):
    plant.load("more.csv", history("comment", lambda tag, year: "gave it some love" * (year % 2)))
    assert unverified(plant) == []


@pytest.mark.parametrize(
    ("header", "usual", "odd", "sifs"),
    [
        ("Follow-up order", "", "4711", ["SIF-2"]),
        ("Follow-up order", "", "-", []),
        ("Closing time (s)", "12", "75", ["SIF-2"]),
        ("Closing time (s)", "12", "20", []),
        ("Closing time (s)", "0.5", "2", []),
        ("Condition code", "1", "4", ["SIF-2"]),
        ("Labour (h)", "2", "16", []),
        ("Signed", "", "14.05.2020", ["SIF-2"]),
    ],
)
def test_so_is_a_figure_that_is_unlike_the_tags_others(plant, header, usual, odd, sifs):
    plant.load("more.csv", history(header, lambda tag, year: odd if tag == "XV-2" and year > 2022 else usual))
    assert unverified(plant) == sifs


@pytest.mark.parametrize(("limit", "awaiting"), [("15 seconds", ["XV-2"]), ("1 min", [])])
def test_a_time_limit_above_the_table_holds_for_its_rows(plant, limit, awaiting):
    rows = history("Closing time (s)", lambda tag, year: 20 if (tag, year) == ("XV-2", 2023) else 12)
    plant.load("more.csv", f"Valves shall close within {limit}\n{rows}")
    assert [row["tag"] for row in plant.assessed("review")] == awaiting


@pytest.mark.parametrize(
    ("header", "cells", "sifs"),
    [
        ("description", "Pressure rose after a slug", ["SIF-1"]),
        ("description", "Transmitter signal exceeded its range", []),
        ("description", "Power dip", []),
        ("Peak pressure,Trip setting", "48,45", ["SIF-1"]),
        ("Peak pressure,Trip setting", "31,45", []),
    ],
)
def test_so_is_a_spurious_trip_in_which_the_process_went_too_far(plant, header, cells, sifs):
    rows = f"sif,time,kind,{header}\nSIF-1,2024-07-01,spurious,{cells}\n"
    plant.load("demands.csv", rows, "--observed-from", "2015-01-01")
    assert unverified(plant) == sifs


@pytest.mark.parametrize(
    ("comment", "sifs"),
    [
        ("Transferred to the MOC list", ["SIF-1"]),
        ("A only. B waits for scaffold", ["SIF-1"]),
        ("Loop checked live", []),
    ],
)
def test_so_is_a_removed_bypass_whose_remark_hands_it_on(plant, comment, sifs):
    plant.load("bypasses.csv", f"tag,start,Removed on,reason,Close-out\nPT-1,2024-07-01,2024-07-02,Flush,{comment}\n")
    assert unverified(plant) == sifs


@pytest.mark.parametrize(
    ("row", "sifs"),
    [
        ("2024-07-01,Seized open. Moved to next shutdown,cancelled,", ["SIF-2"]),
        ("2024-05-01,Seized open. Moved to next shutdown,cancelled,", []),
        ("2024-07-01,Seized open. Duplicate,cancelled,", []),
        ("2024-03-01,Did not close on test,cancelled,2024-03-02", ["SIF-2"]),
        ("2024-03-01,Label missing,cancelled,2024-03-02", []),
        ("2024-07-01,Painting moved to next shutdown,cancelled,", []),
    ],
)
def test_a_failure_whose_repair_has_only_moved_holds_its_sif_back_until_a_test(plant, row, sifs):
    plant.load("notifications.csv", f"id,tag,date,description,status,restored\n1,XV-2,{row}\n")
    assert unverified(plant) == sifs
    assert all("review" in each["remedy"] for each in plant.after_run("findings") if "SIF-2" in each["subjects"])


@pytest.mark.parametrize(("status", "sifs"), [("Handed to projects", ["SIF-1"]), ("completed", [])])
def test_so_does_one_that_has_an_end_beside_a_status_that_is_not_understood(plant, status, sifs):
    header = "id,tag,date,description,class,restored,status"
    plant.load("notifications.csv", f"{header}\n1,PT-1,2024-07-01,No output,DD,2024-07-01,{status}\n")
    assert unverified(plant) == sifs


@pytest.mark.parametrize("text", ["Running on handwheel", "Transmitter taken out and sent to vendor"])
def test_a_device_that_is_away_or_held_by_hand_is_as_good_as_bypassed(plant, text):
    plant.load("notifications.csv", f"id,tag,date,description,class,status\n1,PT-1,2024-07-02,{text},NA,open\n")
    assert unverified(plant) == ["SIF-1"]


SHEET = "SIF,Description,SIL,Demand rate,Sensor,Sensor λDU,Final element,FE voting,FE λDU,TI (months)"
LOOPS = (
    "SIF-1,Separator high pressure,1,0.1/y,PT-1101,300 FIT,XV-1101,1oo1,900 FIT,12",
    "SIF-2,Scrubber high level,2,0.1/y,LT-2201,300 FIT,XV-2201 XV-2202,1oo2,900 FIT,12",
)


@pytest.fixture
def from_sheet(followup):
    def load(header="", first="", second="", note="", options=()):
        rows = f"{SHEET},{header}\n{LOOPS[0]},{first}\n{LOOPS[1]},{second}\n{note}\n"
        followup.load("sil.csv", rows, *options)
        tags = ("PT-1101", "XV-1101", "LT-2201", "XV-2201", "XV-2202")
        followup.load("tests.csv", HEADER + "".join(f"{tag},2024-06-01,pass,\n" for tag in tags))
        return followup

    return load


@pytest.mark.parametrize(
    ("header", "first", "second", "sifs"),
    [
        ("LOPA 2025", "2", "2", ["SIF-1"]),
        ("IL (hazard study)", "1", "3", ["SIF-2"]),
        ("Action", "Close both XV-1101 and XV-1105 on V-11", "Close both XV-2201 and XV-2202 on V-22", ["SIF-1"]),
        ("LOPA ref", "2", "3", []),
        ("Review", "SIL 1", "SIL 3", ["SIF-2"]),
        ("Valve certificate", "SIL 3", "SIL 3", []),
        ("LOPA RRF", "10", "500", ["SIF-2"]),
        ("LOPA gap", "10", "500", ["SIF-2"]),
        ("Comments", "One level up since the HAZOP", "Valves dominate", ["SIF-1"]),
        ("Today", "Inhibited by operations", "Not inhibited", ["SIF-1"]),
        ("Achieved RRF", "180", "80", ["SIF-2"]),
        ("No. of valves", "3", "2", ["SIF-1"]),
        ("Safe state", "Both pumps must stop", "Both valves must close", ["SIF-2"]),
        ("Fail action", "Open", "Close", ["SIF-1"]),
        ("Trip point", "45 barg", "320 C", []),
        ("Remarks", "Valve PTC 70%", "", ["SIF-1"]),
    ],
)
def test_a_column_of_a_sil_sheet_can_ask_for_more_than_its_row_gives(from_sheet, header, first, second, sifs):
    assert unverified(from_sheet(header, first, second)) == sifs


@pytest.mark.parametrize(
    ("note", "sifs"),
    [
        ("Assumptions:\n1. Proof test coverage is 70% for valves", ["SIF-1", "SIF-2"]),
        ("Assumptions:\n1. Proof test coverage is 100% for valves", []),
        ("Rates are from the handbook\nPrepared: KL,Checked: RT", []),
        ("Note: diagnostic coverage is 60% and the MTTR 8 h", []),
        ("Basis: valve proof tests reveal 70% of DU failures", ["SIF-1", "SIF-2"]),
        ("Note: the MTTR of SIF-2 is 3 months", ["SIF-2"]),
    ],
)
def test_so_can_an_assumption_under_it(from_sheet, note, sifs):
    assert unverified(from_sheet(note=note)) == sifs


def test_a_logic_solvers_large_share_is_not_forgotten_when_its_column_is_not_used(followup, from_sheet):
    mapping = followup.write("site.toml", '[sil_sheet]\nunused = ["Logic PFD"]')
    assert unverified(from_sheet("Logic PFD", "1e-4", "7e-3", options=("--mapping", mapping))) == ["SIF-2"]


@pytest.mark.parametrize(
    ("name", "row", "sifs"),
    [
        ("bypasses", "11HS1101_MOS,2024-07-01,,Erratic", ["SIF-1"]),
        ("bypasses", "11HS1101_MOS,2024-07-01,2024-07-02,Erratic", []),
        ("bypasses", "KEY-7,2024-07-01,,Scrubber level high trip", ["SIF-2"]),
        ("bypasses", "KEY-7,2024-07-01,,Boiler level high trip", []),
        ("notifications", "1,V-1100,2024-07-01,ESD valve 1101 does not close,open", ["SIF-1"]),
        ("notifications", "1,P-1101,2024-07-01,Drain valve does not close,open", []),
    ],
)
def test_a_loops_number_or_a_sifs_description_will_do_for_what_is_still_open(from_sheet, name, row, sifs):
    header = {"bypasses": "tag,start,end,reason", "notifications": "id,tag,date,description,status"}[name]
    (plant := from_sheet()).load(f"{name}.csv", f"{header}\n{row}\n")
    assert unverified(plant) == sifs


def test_a_class_that_the_rules_dispute_stands_but_holds_its_sif_back_until_it_is_reviewed(plant):
    plant.load("notifications.csv", "id,tag,date,description,class\n1,XV-2,2024-03-01,Failed to close on test,S\n")
    assert unverified(plant) == ["SIF-2"]
    assert [row["class"] for row in plant.assessed("failures")] == ["S"]
    assert [each["subjects"] for each in plant.after_run("findings") if "SIF-2" in each["subjects"]] == [
        "SIF-2, failures"
    ]
    plant("review", "1", "--class", "S", "--reason", "It was the bypass valve")
    assert unverified(plant) == []


@pytest.mark.parametrize(
    ("note", "sifs"),
    [
        ("NB: XV-2 stuck open on first attempt", ["SIF-2"]),
        ("NB: PT-1 has been bypassed since May", ["SIF-1"]),
        ("NB: XV-2 was tested from the control room", []),
    ],
)
@pytest.mark.parametrize("beside", [False, True])
def test_a_note_that_tells_of_a_tag_stands_until_it_is_confirmed_and_comes_up_once(plant, note, sifs, beside):
    def load(day, note):
        rows = ["Tag|Date|Result", f"PT-2|2024-12-{day}|pass"]
        plant.load("more.xlsx", workbook(Log=rows, Notes=[note]) if beside else workbook(Log=[*rows, note]))

    load(13, note)
    load(14, note)
    load(15, "Exported by the planner on Monday")
    assert unverified(plant) == sifs
    if sifs:
        assert len([each for each in plant.after_run("findings") if "Import" in each["cause"]]) == 1
        plant("dismiss", "--import", 3, "--reason", "It is in the log")
        load(16, note)
        assert unverified(plant) == []


@pytest.mark.parametrize(
    ("comment", "sifs"),
    [
        ("PSV lifted. Field op shut the inlet by hand", ["SIF-1"]),
        ("Tripped four times that week", ["SIF-1"]),
        ("Also 19/3 and 27/6", ["SIF-1"]),
        ("19.03.2024\n27.06.2024\n14.08.2024", ["SIF-1"]),
        ("Both valves closed, restarted at 13:00", []),
    ],
)
def test_a_demands_remark_is_read_under_any_header(plant, comment, sifs):
    rows = f'sif,time,Cause,Shift log\nSIF-1,2024-07-01,Slug,"{comment}"\n'
    plant.load("demands.csv", rows, "--observed-from", "2015-01-01")
    assert unverified(plant) == sifs


@pytest.mark.parametrize(("last", "sifs"), [("N/A", ["SIF-1", "SIF-2"]), ("OK", [])])
def test_a_loop_test_that_left_its_valves_out_is_put_to_the_user(plant, last, sifs):
    rows = f"tag,date,result,Final element\nSIF-2,2024-11-01,pass,OK\nSIF-2,2024-12-01,pass,{last}\n"
    plant.load("more.csv", rows)
    assert unverified(plant) == sifs


@pytest.mark.parametrize(("signed", "sifs"), [("", ["SIF-1"]), ("-", ["SIF-1"]), ("JH", [])])
@pytest.mark.parametrize("header", ["Reinstated (sign)", "Normalised by"])
def test_a_signature_is_no_end_of_a_bypass_but_its_lack_is_a_doubt(plant, header, signed, sifs):
    rows = f"PT-2,2024-06-01 08:00,2024-06-01 09:00,MK\nPT-1,2024-07-01 08:00,2024-07-01 09:00,{signed}\n"
    plant.load("bypasses.csv", f"Tag,From,To,{header}\n{rows}")
    assert unverified(plant) == sifs


@pytest.mark.parametrize(("lasted", "verdict"), [("3 hours", "ok"), ("4 shifts", "cannot_act")])
def test_a_bypass_with_no_end_ends_by_its_duration_if_that_is_understood(plant, lasted, verdict):
    plant.load("bypasses.csv", f"tag,start,Duration\nPT-1,2024-07-01,{lasted}\n")
    assert {row["sif"]: row["verdict"] for row in plant.assessed("sifs")}["SIF-1"] == verdict


@pytest.mark.parametrize(("day", "sifs"), [("2024-07-02", ["SIF-1"]), ("2024-05-02", [])])
def test_a_closed_job_can_leave_a_defeat_in_place_until_the_next_test(plant, day, sifs):
    row = f"1,PT-1,{day},Signal forced until the shutdown,NA,closed"
    plant.load("notifications.csv", f"id,tag,date,description,class,status\n{row}\n")
    assert unverified(plant) == sifs


def test_trips_under_nearly_a_sifs_description_hold_it_back(from_sheet):
    (plant := from_sheet()).load("demands.csv", "sif,time\nSep high press,2024-07-01\nBoiler low level,2024-07-01\n")
    assert unverified(plant) == ["SIF-1"]


def test_a_questioned_row_holds_nothing_back_before_its_day(plant):
    plant.load("more.csv", f"{HEADER}XV-2,2024-12-01,pass,Solenoid only\n")
    assert {row["verdict"] for row in plant.assessed("sifs", "2024-11-30")} == {"ok"}


@pytest.mark.parametrize(
    ("name", "rows", "sifs"),
    [
        (
            "demands",
            ["KO drum LSHH,2024-07-01", "KO drum LSHH,2024-08-01", "KO drum LSHH,2024-09-01"],
            ["SIF-1", "SIF-2"],
        ),
        ("demands", ["KO drum LSHH,2024-07-01"], []),
        ("demands", ["I-27,2024-07-01"], ["SIF-2"]),
        ("bypasses", ["V-100 press trip,2024-07-01,"], ["SIF-1", "SIF-2"]),
        ("bypasses", ["FT-4410,2024-07-01,"], []),
        ("tests", ["inlet valve,2024-07-01,fail"], ["SIF-1", "SIF-2"]),
        ("tests", ["PSV-4410,2024-07-01,fail"], []),
        ("notifications", ["1,10004711,2024-07-01,Valve failed to close on trip"], ["SIF-1", "SIF-2"]),
        ("notifications", ["1,10004711,2024-07-01,Pump seal leaks"], []),
    ],
)
def test_a_grave_record_that_is_of_no_known_equipment_may_be_any_sifs(from_sheet, name, rows, sifs):
    headers = {"demands": "sif,time", "bypasses": "tag,start,end", "tests": "tag,date,result"}
    plant = from_sheet("Interlock", "I-14", "I-27")
    plant.load(f"{name}.csv", "\n".join([headers.get(name, "id,tag,date,description"), *rows]))
    assert unverified(plant) == sifs
    if sifs:
        plant("dismiss", "--all-unmatched", "--reason", "Another unit's")
        assert unverified(plant) == []


@pytest.mark.parametrize(
    ("table", "other", "sifs"),
    [
        ("tests", ["Item|Year|Finding", "Inlet ESDV|2024|Did not close on trip signal"], ["SIF-1", "SIF-2"]),
        ("tests", ["Code|Meaning", "FTC|Did not close on demand"], []),
        ("tests", ["Item|Instrument|Owner", "1|PT-1101|Operations"], []),
        ("bypasses", ["Item|Instrument|Owner", "1|PT-1101|Operations"], ["SIF-1"]),
        ("sil", ["Parameter|Value", "Proof test effectiveness of valves|0.6"], ["SIF-1", "SIF-2"]),
        ("sil", ["Rev|Change", "B|SIF-1 raised to SIL 2"], ["SIF-1"]),
        ("sil", ["Rev|Change", "B|The tag of SIF-1 corrected"], []),
        ("sil", ["Rev|Change", "B|SIF-2 raised to SIL 2"], []),
        ("sil", ["Rev|Change", "B|The inlet trip is raised to SIL 3"], ["SIF-1", "SIF-2"]),
        ("sil", ["Scenario|Safeguard|Gap", "Overpressure|PAHH-1101|10", "Carry-over|LAHH-2201|400"], ["SIF-2"]),
    ],
)
def test_a_sheet_that_is_passed_over_is_read_for_what_may_belong_in_a_table(from_sheet, table, other, sifs):
    rows = {
        "tests": ["Tag|Date|Result", "PT-1101|2024-12-01|pass"],
        "bypasses": ["Tag|Start|End", "PT-1101|2024-07-01 08:00|2024-07-01 09:00"],
        "sil": [row.split(",") for row in (SHEET, *LOOPS)],
    }
    (plant := from_sheet()).load(f"{table}.xlsx", workbook(First=rows[table], Other=other))
    assert unverified(plant) == sifs


@pytest.mark.parametrize(("count", "sifs"), [(3, ["SIF-1"]), (2, [])])
def test_several_trips_that_only_notifications_tell_of_must_be_logged(plant, count, sifs):
    rows = "".join(f"{n},PT-1,2024-0{n + 1}-02,Reset after PAHH shutdown,NA\n" for n in range(count))
    plant.load("notifications.csv", f"id,tag,date,description,class\n{rows}")
    assert unverified(plant) == sifs


def test_a_failed_test_holds_back_the_sifs_that_it_would_stop_until_a_repair_is_on_record(plant):
    plant.load("more.csv", f"{HEADER}PT-1,2024-12-01,fail,\n")
    assert unverified(plant) == ["SIF-1"]
    assert [each["cause"] for each in plant.after_run("findings") if "SIF-1" in each["subjects"]] == ["Failure of PT-1"]
    plant("record", "repair", "PT-1", "--date", "2024-12-02")
    assert unverified(plant) == []


@pytest.mark.parametrize(("restored", "sifs"), [("2024-02-02", ["SIF-1"]), ("", [])])
def test_so_does_a_notification_with_no_end_in_a_log_that_gives_the_ends(plant, restored, sifs):
    rows = "".join(f"{n},PT-2,2024-02-01,NA,{restored}\n" for n in (1, 2))
    plant.load("notifications.csv", f"id,tag,date,class,restored\n{rows}3,PT-1,2024-12-01,DU,\n")
    assert unverified(plant) == sifs


@pytest.mark.parametrize("code", ["STUCK", "Z17"])
def test_a_sites_own_failure_code_on_a_pass_is_not_passed_over(plant, code):
    plant.load("more.csv", history("Problem code", lambda tag, year: code * (tag == "XV-2" and year > 2022)))
    assert unverified(plant) == ["SIF-2"]


@pytest.mark.parametrize(("own", "sifs"), [("NOEX DEFR", ["SIF-2"]), ("EXEC", [])])
def test_nor_is_its_own_status_beside_one_that_is_known(plant, own, sifs):
    rows = history(
        "System status,User status", lambda tag, year: f"TECO CNF,{own if tag == 'XV-2' and year > 2022 else 'EXEC'}"
    )
    plant.load("more.csv", rows)
    assert unverified(plant) == sifs


@pytest.mark.parametrize(("seconds", "sifs"), [(52, ["SIF-1"]), (25, [])])
def test_a_time_limit_in_the_register_holds_for_the_test_log(from_sheet, seconds, sifs):
    plant = from_sheet("Max closing time (s)", "30", "60")
    plant.load(
        "more.csv", f"tag,date,result,Closing time (s)\nXV-1101,2024-12-01,OK,{seconds}\nXV-2201,2024-12-01,OK,52"
    )
    assert unverified(plant) == sifs


@pytest.mark.parametrize(("state", "sifs"), [("Forced", ["SIF-1"]), ("ON", ["SIF-1"]), ("Normal", [])])
def test_a_bypass_that_has_ended_and_is_still_shown_as_on_is_put_to_the_user(plant, state, sifs):
    plant.load("bypasses.csv", f"tag,start,end,Current value\nPT-1,2024-07-01,2024-07-02,{state}")
    assert unverified(plant) == sifs


@pytest.mark.parametrize(
    ("fills", "sifs"),
    [
        ({"C3": "FF0000"}, ["SIF-2"]),
        ({"B3": "FFC7CE", "B2": "00B050"}, ["SIF-2"]),
        ({"C3": "00B050", "A1": "FF0000"}, []),
        ({"A2": "FF0000", "A3": "FF0000"}, []),
    ],
)
def test_so_is_a_pass_that_stands_out_in_red(plant, fills, sifs):
    rows = ["Tag|Date|Result", "PT-1|2024-12-01|pass", "XV-2|2024-12-01|pass"]
    plant.load("more.xlsx", workbook(Log=rows, fills=fills.items()))
    assert unverified(plant) == sifs


@pytest.mark.parametrize("add", [lambda sheet, text: sheet.insert_textbox("F2", text), Worksheet.set_footer])
def test_a_text_box_or_a_printed_footer_is_a_note(plant, add):
    rows = ["Tag|Date|Result", "PT-1|2024-12-01|pass"]
    plant.load("more.xlsx", marked(rows, lambda _, sheet: add(sheet, "NB!\nXV-2 is stuck open")))
    assert unverified(plant) == ["SIF-2"]


def test_a_tag_that_is_crossed_out_within_its_cell_holds_its_sif_back(from_sheet):
    def cross_out(book, sheet):
        sheet.write_rich_string("G3", "XV-2201 ", book.add_format({"font_strikeout": True}), "XV-2202")

    (plant := from_sheet()).load("sil.xlsx", marked([row.replace(",", "|") for row in (SHEET, *LOOPS)], cross_out))
    assert unverified(plant) == ["SIF-2"]


@pytest.mark.parametrize(
    ("title", "rows", "sifs"),
    [
        ("Waived", ["Tag|Date|Result", "XV-2|2024-12-01|pass"], ["SIF-2"]),
        ("Train 2", ["Tag|Date|Result", "XV-2|2024-12-01|pass"], []),
        ("In force", ["Tag|Start|End", "PT-1|2024-07-01|2024-07-02"], ["SIF-1"]),
        ("History", ["Tag|Start|End", "PT-1|2024-07-01|2024-07-02"], []),
    ],
)
def test_a_sheets_name_can_take_back_what_its_rows_say(plant, title, rows, sifs):
    plant.load("log.xlsx", workbook(**{title: rows}))
    assert unverified(plant) == sifs


@pytest.mark.parametrize(
    ("text", "sifs"), [("Valve did not close", ["SIF-2"]), ("Positioner diagnostics alarm", []), ("", [])]
)
def test_a_valve_that_failed_when_tried_stays_dd_by_its_code_but_is_put_to_the_user(plant, text, sifs):
    header = "id,tag,date,failure_mode,detection_method,restored,description"
    plant.load("notifications.csv", f"{header}\n7,XV-2,2023-09-01,FTC,Continuous monitoring,2023-09-02,{text}")
    assert [each["class"] for each in plant.assessed("failures")] == ["DD"]
    assert unverified(plant) == sifs
    plant("review", 7, "--class", "DD", "--reason", "The positioner had warned of it")
    assert unverified(plant) == []


def yearly(header, cell):
    rows = (f"{tag},{year}-12-01,pass,{cell(tag, year)}\n" for year in range(2019, 2025) for tag in TAGS)
    return f"tag,date,result,{header}\n{''.join(rows)}"


@pytest.mark.parametrize(("header", "usual", "none"), [("Tested by", "KL", ""), ("ACTLABHRS", "3.50", "0.00")])
@pytest.mark.parametrize(
    ("years", "sifs"), [((2022, 2023, 2024), ["SIF-2"]), ((2024,), []), ((2019, 2020, 2021), [])], ids=str
)
def test_so_is_a_tag_whose_last_passes_show_no_sign_of_work(plant, header, usual, none, years, sifs):
    plant.load("more.csv", yearly(header, lambda tag, year: none if tag == "XV-2" and year in years else usual))
    assert unverified(plant) == sifs


@pytest.mark.parametrize(
    ("train", "sifs"),
    [
        (lambda tag, year: year % 2 + 1, ["SIF-1", "SIF-2"]),
        (lambda tag, year: tag[-1], []),
        (lambda tag, year: "B" if (tag, year) == ("XV-2", 2020) else "A", []),
    ],
)
def test_so_are_tests_of_the_same_tags_in_two_trains(plant, train, sifs):
    plant.load("more.csv", yearly("Train", train))
    assert unverified(plant) == sifs


@pytest.mark.parametrize(
    ("end", "struck", "sifs"),
    [("08:00", (), ["SIF-1"]), ("09:00", (), []), ("09:00", (2, 3), ["SIF-1"]), ("09:00", (2,), [])],
)
def test_so_is_a_bypass_that_lacks_the_sign_of_removal_that_the_others_have(plant, end, struck, sifs):
    rows = [f"PT-2|2024-0{month}-01 08:00|2024-0{month}-01 09:00" for month in (3, 4)]
    rows = ["Tag|Start|End", *rows, f"PT-1|2024-07-01 08:00|2024-07-01 {end}"]
    plant.load("bypasses.xlsx", workbook(Log=rows, struck=struck))
    assert unverified(plant) == sifs


@pytest.mark.parametrize(("cells", "sifs"), [({"J3": '0" years"'}, ["SIF-2"]), ({"J2": '0" m"', "J3": '0" m"'}, [])])
def test_so_is_a_number_whose_format_gives_it_another_unit_than_its_column_has(from_sheet, cells, sifs):
    def shown(book, sheet):
        for cell in ("J2", "J3"):
            sheet.write(cell, 12, book.add_format({"num_format": cells.get(cell, "0")}))

    (plant := from_sheet()).load("sil.xlsx", marked([row.replace(",", "|") for row in (SHEET, *LOOPS)], shown))
    assert unverified(plant) == sifs


@pytest.mark.parametrize("cell", ["PT-1 to PT-3", "PT-1..3", "PT-1 – PT-3"])
def test_a_bypass_of_a_range_holds_for_the_tags_between_its_ends(plant, cell):
    plant.load("bypasses.csv", f"tag,start,end\n{cell},2024-12-01,\n")
    assert [row["verdict"] for row in plant.assessed("sifs")] == ["cannot_act"] * 2


@pytest.mark.parametrize(("status", "sifs"), [("OSNO", ["SIF-2"]), ("NOCO", [])])
def test_an_unclear_record_on_a_part_of_a_tag_holds_its_sif_back_while_it_is_open(plant, status, sifs):
    plant.load(
        "notifications.csv", f"id,tag,date,description,status\n7,XV-2-ACT,2024-12-01,Return spring snapped,{status}"
    )
    assert unverified(plant) == sifs


@pytest.mark.parametrize(("pointer", "sifs"), [("2", ["SIF-2"]), ("See note 2", ["SIF-2"]), ("1", [])])
def test_a_numbered_note_is_a_remark_on_the_rows_that_point_to_it(plant, pointer, sifs):
    rows = ["Tag|Date|Result|Note", f"XV-2|2024-12-01|pass|{pointer}", [], ["1. Witnessed by the insurer"]]
    plant.load("more.xlsx", workbook(Log=[*rows, ["2. Valve could not be stroked"]]))
    assert unverified(plant) == sifs


@pytest.mark.parametrize(("cell", "sifs"), [("DEF-2024-07", ["SIF-2"]), ("No", []), ("-", [])])
def test_a_pass_with_a_deferral_is_put_to_the_user(plant, cell, sifs):
    plant.load("more.csv", f"tag,date,result,Deferral no.\nXV-2,2024-12-01,pass,{cell}\n")
    assert unverified(plant) == sifs


def test_a_job_plans_code_that_tells_of_a_partial_test_is_asked_about(plant):
    rows = "tag,date,result,JPNUM\nXV-1,2024-12-01,pass,JP-XV-FST\nXV-2,2024-12-01,pass,JP-XV-PST\n"
    assert 'kind = "JPNUM"' in plant.load("more.csv", rows, status=1).err


@pytest.mark.parametrize(("header", "logged", "sifs"), [("barg", 60, ["SIF-1"]), ("barg", 46, []), ("psig", 650, [])])
def test_a_set_point_that_is_far_from_the_registers_is_put_to_the_user(from_sheet, header, logged, sifs):
    plant = from_sheet("Trip setpoint (barg)", "45", "")
    plant.load("more.csv", f"tag,date,result,Setpoint ({header})\nPT-1101,2024-12-01,pass,{logged}\n")
    assert unverified(plant) == sifs


@pytest.mark.parametrize(("returned", "sifs"), [("", ["SIF-1"]), ("JB", [])])
def test_a_bypass_whose_key_alone_has_not_come_back_is_put_to_the_user(plant, returned, sifs):
    rows = "PT-2,2024-03-01,2024-03-02,JB\nPT-2,2024-04-01,2024-04-02,KL\nPT-1,2024-07-01,2024-07-02,"
    plant.load("bypasses.csv", f"tag,start,end,Key returned\n{rows}{returned}\n")
    assert unverified(plant) == sifs


@pytest.mark.parametrize(("text", "sifs"), [("The valve cannot close.", ["SIF-1", "SIF-2"]), ("Use grey paint.", [])])
def test_a_long_text_on_a_sheet_of_its_own_is_not_passed_over_if_it_tells_of_a_failure(plant, text, sifs):
    listed = ["Notification|Tag|Date|Description", "10000009|XV-2|2024-12-01|Paint damaged"]
    plant.load("iw29.xlsx", workbook(Notifications=listed, Texts=["Notification|Line|Text", f"10000009|1|{text}"]))
    assert unverified(plant) == sifs


@pytest.fixture
def two_valves(followup):
    sifs = (
        "sif,sil_target,design_demand_rate,sensors,final_elements\nSIF-1,1,0.1/y,PT-1,XV-1\nSIF-2,1,0.1/y,PT-2,XV-2\n"
    )
    followup.register(sifs=sifs)
    return followup


@pytest.mark.parametrize(
    ("name", "rows", "sifs"),
    [
        ("bypasses.csv", 'tag,start,end,reason\nXV-1,2024-12-01,,"One key, blocks XV-2 too"', ["SIF-2"]),
        ("bypasses.csv", 'tag,start,end,reason\nXV-1,2024-12-01,2024-12-01,"One key, blocks XV-2 too"', []),
        (
            "notifications.csv",
            "id,tag,date,description,class\n1,PT-1,2024-12-01,XV-2 did not close on trip,NA",
            ["SIF-2"],
        ),
        (
            "notifications.csv",
            "id,tag,date,description,class\n1,XV-1,2024-12-01,Actuator borrowed from XV-2,NA",
            ["SIF-2"],
        ),
        ("notifications.csv", "id,tag,date,description,class\n1,XV-1,2024-12-01,Painted together with XV-2,NA", []),
        ("more.csv", f"{HEADER}XV-2,2024-12-01,pass,Full stroke of XV-1", ["SIF-2"]),
        ("more.csv", f"{HEADER}XV-2,2024-12-01,pass,Full stroke of XV-1 and XV-2", []),
    ],
)
def test_a_row_that_tells_against_another_tag_holds_that_one_back(two_valves, name, rows, sifs):
    two_valves.load("tests.csv", HEADER + PASSES)
    two_valves.load(name, f"{rows}\n")
    assert [name for name, grade in two_valves.assessment().judgement.grades.items() if grade == "unverified"] == sifs


@pytest.mark.parametrize(
    ("header", "usual", "odd", "sifs"),
    [
        ("result,Position after trip", "pass,CLOSED", "pass,OPEN", ["SIF-2"]),
        ("result,Output (mA)", "pass,20.0", "pass,14.1", ["SIF-2"]),
        ("result,Output (mA)", "pass,20.0", "pass,19.6", []),
        ("result,Serial", "pass,SN-{tag}", "pass,SN-new", []),
        ("result", "OK", "(OK)", ["SIF-2"]),
        ("result,Last tested", "pass,{year}-06-01", "pass,2023-06-01", ["SIF-2"]),
        ("result,Last tested", "pass,{year}-05-01", "pass,2024-05-01", []),
    ],
)
def test_a_last_pass_that_is_unlike_all_the_others_is_put_to_the_user(two_valves, header, usual, odd, sifs):
    cells = {(tag, year): usual.format(tag=tag, year=year) for year in (2022, 2023, 2024) for tag in TAGS} | {
        ("XV-2", 2024): odd
    }
    two_valves.load(
        "tests.csv",
        f"tag,date,{header}\n" + "".join(f"{tag},{year}-06-01,{own}\n" for (tag, year), own in cells.items()),
    )
    assert unverified(two_valves) == sifs


@pytest.mark.parametrize(("seconds", "sifs"), [(45, ["SIF-1"]), (15, [])])
def test_a_sif_that_is_slower_than_its_process_is_put_to_the_user(plant, seconds, sifs):
    header = "sif,sil_target,design_demand_rate,final_elements,Process safety time (s),Response time (s)"
    plant.load("sifs.csv", f"{header}\nSIF-1,1,0.1/y,XV-1,20,{seconds}\n")
    assert unverified(plant) == sifs
