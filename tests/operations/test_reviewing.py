import openpyxl
import pytest

UNCLEAR = (
    "id,tag,date,description\n1,XV-1,2023-01-01,See the attached vendor memo\n2,XV-2,2023-06-01,See attached vendor "
    "memo again\n"
)


@pytest.fixture(autouse=True)
def _queue(followup):
    followup.register()
    followup.load("n.csv", UNCLEAR)
    followup("run", "--quick")


def first(followup):
    return followup.after_run("failures")[0]


def test_a_decision_records_who_and_why_survives_an_import_and_reopens_on_a_change(followup):
    followup("review", "1", "--class", "na", "--reason", "Only a quotation", "--by", "reviewer")
    followup.load("again.csv", UNCLEAR + "\n")
    assert (first(followup)["class"], followup.show("decisions")[0]["by"]) == ("NA", "reviewer")
    assert "Like 1 " in followup.show("review")[0]["hint"]
    followup.load("changed.csv", UNCLEAR.replace("the attached", "the second"))
    assert (first(followup)["class"], first(followup)["rule"]) == ("DU", "reopened")


def test_a_failure_that_is_left_out_needs_a_reason_and_shows_in_the_report(followup):
    followup("review", "1", "--mark", "systematic-removed", status=2)
    followup("review", "1", "--mark", "systematic-removed", "--reason", "Wrong grease, now banned")
    assert followup.after_run("groups")[0]["du_failures"] == 1
    followup("report", "--out", "r.html")
    assert "Wrong grease, now banned" in (followup.folder / "r.html").read_text(encoding="utf-8")


def test_clearing_a_failed_test_is_said_at_once_and_shows_in_the_report(followup):
    followup.load("tests.csv", "id,tag,date,result\nT9,XV-2,2024-01-01,fail\n")
    said = followup("review", "T9", "--class", "NA", "--reason", "The test rig leaked").out
    assert "T9 on XV-2, 2024-01-01, is now NA. It was DU, having failed on a proof test." in said
    followup("run", "--quick")
    followup("report", "--out", "r.html")
    assert "The test rig leaked" in (followup.folder / "r.html").read_text(encoding="utf-8")


def answer(followup, *answers):
    followup("review", "--export", "meeting.xlsx")
    book = openpyxl.load_workbook("meeting.xlsx")
    sheet = book["Review"]
    column = [cell.value for cell in sheet[1]].index("Class") + 1
    for row, cells in enumerate(answers, start=2):
        for offset, text in enumerate(cells):
            sheet.cell(row, column + offset, text)
    book.save("meeting.xlsx")


def test_a_workbook_goes_to_a_meeting_and_comes_back(followup):
    answer(followup, ("S", "Closed early"))
    assert "1 new decision" in followup("review", "--import", "meeting.xlsx").out
    assert "0 new decisions" in followup("review", "--import", "meeting.xlsx").out
    assert [(row["class"], row["needs_review"]) for row in followup.after_run("failures")] == [
        ("DU", True),
        ("S", False),
    ]


def test_a_workbook_with_a_fault_or_a_changed_record_decides_nothing(followup):
    answer(followup, ("S", ""), ("NA", "Harmless"))
    followup.load("changed.csv", UNCLEAR.replace("the attached", "the second"))
    error = followup("review", "--import", "meeting.xlsx", status=1).err
    assert "row 2: A reason is required" in error
    assert "row 3: The record 1 has changed" in error
    assert followup.show("decisions") == []


def test_a_failed_trip_of_a_sensor_that_serves_two_sifs_takes_one_decision(followup):
    followup.register(
        sifs="sif,sil_target,design_demand_rate,sensors,final_elements\nA,1,0.1/y,PT-1,XV-1\nB,1,0.1/y,PT-1,XV-2\n"
    )
    followup.load("demands.csv", "id,sif,time,outcome\nD1,PT-1,2024-01-01,failed\n")
    followup("review", "D1", "--class", "NA", "--reason", "Logged wrongly")
    assert [row["class"] for row in followup.after_run("failures") if row["id"] == "D1"] == ["NA", "NA"]
