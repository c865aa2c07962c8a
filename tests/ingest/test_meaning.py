"""What the reader does not understand is asked about or told, and never taken for good news."""

import io
import json
import re
import zipfile
from datetime import datetime

import openpyxl
import pytest
from openpyxl.comments import Comment

from tests.conftest import Command
from tests.workbooks import marked, workbook


@pytest.fixture
def site(followup):
    return followup.once(Command.register)


def failures(site):
    return [(row["tag"], row["date"][:10]) for row in site.assessed("failures") if row["class"] == "DU"]


def last_tests(site):
    return {row["tag"]: row["last_proof_test"][:10] for row in site.assessed("tags") if row["last_proof_test"]}


def kinds_of_alert(site):
    return {row["kind"] for row in site.after_run("alerts")}


def answered(site, name, content, which=0, status=0):
    """Import the file, and then again with lines of mapping that the first import offered."""
    lines = re.findall(r"\n((?:    .*\n)+)", site.load(name, content, status=1).err)
    return site("import", name, "--mapping", site.write("answer.toml", lines[which]), status=status)


def test_the_receipt_adds_up_names_each_column_and_is_stored(site):
    site.write("site.toml", '[notifications.leave_out]\n"Work type" = ["PM*"]\n')
    rows = "id,tag,date,description,Work type,Planner\n1,XV-1,2023-01-01,Stuck,CM,A\n2,XV-1,2023-02-01,Yearly service,PM2,A\n"
    site.load("orders.csv", rows + "3,XV-2,never,Stuck,CM,B\n", "--mapping", "site.toml", status=3)
    receipt = site.show("receipts")[-1]
    assert [receipt[name] for name in ("rows", "added", "rejected", "left_out")] == [3, 1, 1, 1]
    assert "Work type is 'PM*'" in json.dumps(receipt)
    assert "Planner" in json.dumps(receipt)
    assert failures(site) == [("XV-1", "2023-01-01")]


@pytest.mark.parametrize(
    ("name", "content", "holds"),
    [
        ("tests.csv", "tag,date,result,Seat\nXV-1,2023-01-01,pass,fail\nXV-2,2023-01-01,pass,pass\n", "results"),
        ("tests.csv", "tag,date,result,Partner\nXV-1,2023-01-01,fail,XV-2\n", "tags"),
        ("tests.csv", "tag,date,result,Progress\nXV-1,2023-01-01,pass,Cancelled\n", "statuses"),
        ("tests.csv", "tag,date,result,Scope\nXV-1,2023-01-01,pass,PST\n", "kinds of test"),
        (
            "tests.csv",
            "tag,date,result,Seen\nXV-1,2023-01-01,pass,Valve failed to close at first\n",
            "words of failure",
        ),
        ("bypasses.csv", "tag,start,end,Lifted\nXV-1,2023-01-01,2023-01-02,2023-06-01\n", "a second end date"),
        ("sifs.csv", "sif,sil_target,design_demand_rate,sensors,Arr\nSIF-1,1,0.1/y,PT-1,2oo2\n", "votes"),
        ("sifs.csv", "sif,sil_target,design_demand_rate,sensors,Closes\nSIF-1,1,0.1/y,PT-1,XV-1\n", "tags"),
        ("tags.csv", "tag,group,Own\nXV-1,Valves,9e-6/h\n", "rates"),
    ],
)
def test_an_unused_column_that_could_change_a_verdict_stops_the_import(site, name, content, holds):
    assert f"is not used, but holds {holds}" in site.load(name, content, status=1).err
    assert len(site.show("imports")) == 3


def test_an_answer_is_remembered_for_the_plant_and_the_layout_also_at_night(site):
    export = "Equip,Done on,Verdict\nXV-1,{}-03-01,{}\n"
    answered(site, "week1.csv", export.format(2022, "OK"))
    site.load("week2.csv", export.format(2023, "Failed"))
    site.write("inbox/main/week3.csv", export.format(2024, "Failed"))
    site.write("followup.toml", "[nightly]\nsettle_seconds = 0\n")
    site.register("--plant", "north")
    site("import", "week2.csv", "--plant", "north", status=1)
    site("nightly", "--inbox", "inbox", "--as-of", "2025-01-01", "--plant", "main")
    assert [row["date"][:4] for row in site.show("failures", "--plant", "main")] == ["2023", "2024"]


def test_a_column_can_be_said_to_play_no_part(site):
    content = "tag,date,result,Paint\nXV-1,2023-01-01,pass,fail\n"
    answered(site, "tests.csv", content, which=1)
    site.load("next.csv", content.replace("2023", "2024"))
    assert (failures(site), last_tests(site)) == ([], {"XV-1": "2024-01-01"})


def test_an_unknown_status_is_open_and_is_listed_with_its_count(site):
    rows = "".join(f"{n},XV-1,2023-0{n}-01,FTC,Inspection,Parked\n" for n in (1, 2))
    said = site.load("orders.csv", "id,tag,date,failure_mode,detection_method,status\n" + rows).out
    assert "'Parked' (2)" in said
    assert [row["open"] for row in site.assessed("failures")] == [True, True]


@pytest.mark.parametrize(("status", "counts"), [("NOCO CANC ORAS", True), ("NOCO DLFL", False), ("Cancelled", False)])
def test_only_a_status_that_cancels_as_a_whole_takes_a_failure_away(site, status, counts):
    site.load("n.csv", f"id,tag,date,failure_mode,detection_method,status\n1,XV-1,2023-01-01,FTC,Inspection,{status}\n")
    assert bool(failures(site)) == counts


def test_a_test_that_was_not_done_is_no_test_but_its_failure_counts(site):
    site.load(
        "tests.csv",
        "tag,date,result,status,comment\nXV-1,2021-01-01,pass,Completed,\nXV-1,2022-01-01,pass,Cancelled,\n"
        "XV-1,2023-01-01,pass,Draft,\nXV-1,2023-06-01,Deferred,,\nXV-1,2024-01-01,pass,Completed,Visual inspection\n"
        "XV-2,2023-01-01,fail,Draft,\n",
    )
    assert last_tests(site)["XV-1"] == "2021-01-01"
    assert failures(site) == [("XV-2", "2023-01-01")]


@pytest.mark.parametrize("row", ["XV-1,2024-01-01,2024-01-03,", "XV-1,2024-01-01,2024-01-03,still on"])
def test_a_bypass_is_on_until_it_is_really_removed(site, row):
    site.load("overrides.csv", f"Tag,From,Valid until,Removed\n{row}\n")
    assert site.assessed("sifs")[0]["verdict"] == "cannot_act"


def test_a_list_of_tests_with_a_start_is_not_taken_for_bypasses(site):
    said = site.load("history.csv", "Tag,Start time,Test status\nXV-1,2024-01-01,Passed\n", status=1).err
    assert "It looks like a table of tests" in said


@pytest.mark.parametrize(
    ("rows", "merged"),
    [
        (["Tag|Date|Result", "XV-2|2023-03-14|pass", "XV-1||fail"], ["B2:B3"]),
        (["Tag|Date|Result", "XV-2|2023-03-14|pass", 'XV-1|"|fail'], []),
        (["Tag|Date|Result|Leak test result", "XV-1|2023-03-14|pass|fail"], []),
        (["Tag|Date|Result|", "||As found|As left", "XV-1|2023-03-14|fail|pass"], ["A1:A2", "B1:B2", "C1:D1"]),
        (["Tag|2022|2023", "XV-1|OK 15/03|FAIL 14/03"], []),
        (["Tag|Date 1|Result 1|Date 2|Result 2", "XV-1|2022-03-14|OK|2023-03-14|Not OK"], []),
        (["Tag|Date|Result OK|Result not OK", "XV-2|2023-03-14|✓|", "XV-1|2023-03-14||✓"], []),
        (["Certificate", "Date of test|2023-03-14", "Tag|Result|Remark", "XV-1|Pass after repair|"], []),
    ],
)
def test_a_workbook_is_read_as_a_person_sees_it(site, rows, merged):
    content = workbook(merged, Sheet1=rows)
    site.load("sheet.xlsx", content) if "Result OK" not in rows[0] else answered(site, "sheet.xlsx", content)
    assert failures(site) == [("XV-1", "2023-03-14")]


def test_a_sheet_that_is_named_for_partial_strokes_holds_no_proof_tests(site):
    site.load("valves.xlsx", workbook(**{"Partial stroke": ["Tag|Date|Result", "XV-1|2023-01-01|OK"]}))
    assert last_tests(site) == {}


def test_other_sheets_and_files_are_named_and_the_table_is_read(site):
    book = workbook(
        Notes=["Ask the shift first"],
        Plan=["Tag|Date|Responsible", "XV-1|2024-05-01|Instrument shop"],
        Log=["Tag|Date|Result", "XV-1|2023-01-01|fail"],
    )
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        archive.writestr("week/valves.xlsx", book)
        archive.writestr("week/photo.jpg", b"\xff\xd8")
    said = site("import", site.write("exports/week.zip", data.getvalue()).parent).err
    assert [name for name in ("[Notes]", "[Plan]", "photo.jpg") if name not in said] == []
    assert failures(site) == [("XV-1", "2023-01-01")]


def test_hidden_sheets_and_struck_rows_are_told_and_at_night_are_a_finding(site):
    rows = ["Tag|Date|Result", "XV-1|2023-01-01|pass", "XV-1|2024-01-01|pass", "XV-2|2023-01-01|fail"]
    site.write("inbox/main/tests.xlsx", workbook(struck=(3, 4), hidden=["Old"], New=rows, Old=rows[:2]))
    site.write("followup.toml", "[nightly]\nsettle_seconds = 0\n")
    site("nightly", "--inbox", "inbox", "--as-of", "2025-01-01")
    said = " ".join(row["message"] for row in site.show("alerts") if row["kind"] == "import_doubted")
    assert "struck out" in said
    assert "hidden" in said
    assert (last_tests(site)["XV-1"], failures(site)) == ("2023-01-01", [("XV-2", "2023-01-01")])


def test_a_formula_with_no_value_rejects_its_row(site):
    site.load("tests.xlsx", workbook(Log=["Tag|Date|Result|Kind", "XV-1|2023-01-01|pass|=A1"]), status=3)


def test_dates_that_a_spreadsheet_half_swapped_stop_the_import(site):
    content = workbook(Log=["Tag|Date|Result", ["XV-1", datetime(2023, 11, 3), "pass"], "XV-2|14/03/2023|pass"])
    answered(site, "tests.xlsx", content)
    assert last_tests(site) == {"XV-1": "2023-03-11", "XV-2": "2023-03-14"}


@pytest.mark.parametrize(
    ("content", "tags"),
    [
        ('WONUM,LOCATION,REPORTDATE,DESCRIPTION\n1,"XV-1, XV-2",2023-01-01,Failed to close\n', ["XV-1", "XV-2"]),
        ("WONUM,LOCATION,ASSETNUM,REPORTDATE,DESCRIPTION\n1,AREA-7,XV-1,2023-01-01,Failed to close\n", ["XV-1"]),
        ("id,tag,date,long_text\n1,XV-1,2023-01-01,<p>Paint. Failed&nbsp;to&nbsp;<b>close</b></p>\n", ["XV-1"]),
        ("id,tag,date,failure_mode\n1,XV-1,2023-01-01,ELU\n1,XV-1,2023-01-01,FTC\n", ["XV-1"]),
        ('id,tag,date,long_text\n1,XV-1,2023-01-01,"Seen at 7, 8, 9, 10\nthen, 2, 3, failed to close"\n', ["XV-1"]),
        ("id,tag,date,description\n1,XV-1,1672574400,Failed to close\n", ["XV-1"]),
        ("id,tag,date,description\n1,XV-1,Sun Jan 01 12:00:00 CET 2023,Failed to close\n", ["XV-1"]),
        (
            '{"member": [{"spi:wonum": "1", "spi:location": "XV-1", "spi:reportdate": "2023-01-01-08.00.00.000000"}]}',
            ["XV-1"],
        ),
        (
            '{"d": {"results": [{"MaintenanceNotification": "1", "FunctionalLocation": "XV-1", "NotificationText": "Paint", '
            '"MalfunctionStartDate": "/Date(1672531200000)/", "to_Item": {"results": [{"MaintNotificationDamageCode": "FTC"}]}}]}}',
            ["XV-1"],
        ),
    ],
)
def test_maintenance_systems_are_read_as_they_write(site, content, tags):
    site.load("export.txt", content)
    assert failures(site) == [(tag, "2023-01-01") for tag in tags]


def test_a_time_of_day_goes_with_its_own_date(site):
    site.load(
        "n.csv",
        "QMNUM,TPLNR,QMDAT,AUSVN,AUSBS,MZEIT,AUZTB,AUZTV\n1,XV-1,20230105,20230101,20230109,11:00,13:00,07:30\n",
    )
    failure = site.assessed("failures")[0]
    assert (failure["date"], failure["restored"]) == ("2023-01-01", "2023-01-09T13:00:00")


def test_a_column_that_changes_every_night_revises_nothing(site):
    export = "id,tag,date,description,Age (days)\n1,XV-1,2023-01-01,Stuck,{}\n"
    site.load("monday.csv", export.format(10))
    assert "1 unchanged, 0 revised" in site.load("tuesday.csv", export.format(11)).out


@pytest.mark.parametrize(
    ("content", "mapping"),
    [
        ('{"@odata.count": 250, "value": [{"sif": "SIF-1", "time": "2020-01-01"}]}', ""),
        (
            "time,tag,event\n2020-01-01,PT-1,HH\n2024-01-01,PT-1,HH\n",
            '[events.meanings]\n"TRIP" = "demand"\n"*" = "ignore"',
        ),
    ],
)
def test_an_export_that_is_partial_or_has_no_meaning_vouches_for_no_quiet_time(site, content, mapping):
    period = (
        "--observed-from",
        "2015-01-01",
        "--observed-to",
        "2025-01-01",
        "--mapping",
        site.write("m.toml", mapping),
    )
    assert "vouches for no quiet time" in site.load("export.txt", content, *period).err
    assert site.assessed("sifs")[1]["demand_status"] == "unobserved"


def test_an_events_meaning_can_rest_on_several_columns(site):
    site.write(
        "m.toml",
        '[events.columns]\nevent = ["Condition", "State"]\n[events.meanings]\n"HH ACT" = "demand"\n"*" = "ignore"',
    )
    rows = "Time,Source,Condition,State\n2023-01-01,PT-1,LO,ACT\n2023-02-01,PT-1,HH,ACT\n2023-02-02,PT-1,HH,RTN\n"
    assert "1 demand" in site.load("journal.csv", rows, "--mapping", "m.toml").err
    assert [row["time"][:10] for row in site.assessed("demands")] == ["2023-02-01"]


def last_test(site):
    return next(row["last_proof_test"] for row in site.assessed("due") if row["tag"] == "XV-1")[:4]


@pytest.mark.parametrize("remark", ["Not tested", "Test not performed, no access", "Ikke testet", "Utsatt til stansen"])
def test_a_pass_whose_remark_says_that_there_was_no_test_is_none(site, remark):
    rows = f'XV-1,2022-06-01,pass,Postponed from March\nXV-1,2024-06-01,pass,"{remark}"\n'
    assert "has not been done" in site.load("tests.csv", f"tag,date,result,comment\n{rows}").out
    assert last_test(site) == "2022"


def test_an_order_that_is_cancelled_later_takes_its_pass_back(site):
    site.load("tests.csv", "id,tag,date,result,status\n1,XV-1,2022-06-01,pass,COMP\n2,XV-1,2024-06-01,pass,COMP\n")
    site.load("tests.csv", "id,tag,date,result,status\n2,XV-1,2024-06-01,,CAN\n")
    assert last_test(site) == "2022"


def test_a_note_on_a_cell_is_a_comment(site):
    book = openpyxl.load_workbook(
        io.BytesIO(workbook(Tests=["tag|date|result", "XV-1|2023-06-01|pass", "XV-2|2023-06-01|pass"]))
    )
    book.active["C3"].comment = Comment("Did not close. Passed after repair.", "")
    book.save("tests.xlsx")
    site("import", "tests.xlsx")
    assert failures(site) == [("XV-2", "2023-06-01")]


@pytest.mark.parametrize(
    ("name", "text", "status", "says"),
    [
        (
            "tests",
            "tag,date,result,Stroke time (s),Max allowed (s)\nXV-1,2023-06-01,pass,95,30\nXV-2,2023-06-01,pass,9,30",
            0,
            "'Max allowed (s)': row 2.",
        ),
        (
            "tests",
            "tag,date,result,Attempts\nXV-1,2023-06-01,pass,1\nXV-2,2023-06-01,pass,3",
            0,
            "more than one: row 3.",
        ),
        (
            "tests",
            "tag,date,result,Actual date\nXV-1,2022-06-01,pass,2022-06-03\nXV-1,2023-06-01,pass,",
            1,
            'date = "Actual date"',
        ),
        ("demands", "sif,time,Valve closed\nSIF-1,2023-06-01,No", 1, "holds results"),
        ("bypasses", "tag,start,end,Extended to\nPT-1,2023-06-01,2023-06-02,2026-02-01", 1, "a second end date"),
        ("bypasses", "tag,start,end,Duration (h)\nPT-1,2023-06-01,2023-06-01,1150", 1, "how long it lasted"),
        (
            "bypasses",
            "tag,start,end,Removed\nPT-1,2023-06-01,2023-06-02,No\nPT-2,2023-06-01,2023-06-02,Yes",
            0,
            "1 bypass is still on",
        ),
        ("bypasses", "tag,start,end,Aktiv\nPT-1,2023-06-01,2023-06-02,Ja", 0, "1 bypass is still on"),
        ("bypasses", "tag,start,end,Comment\nPT-1,2023-06-01,2023-06-02,Not removed", 0, "1 bypass is still on"),
        ("bypasses", "tag,start,end,Merknad\nPT-1,2023-06-01,2023-06-02,Venter på deler", 0, "went on past its end"),
        ("notifications", "id,tag,date,class,Reviewed as\n1,XV-1,2023-06-01,NA,DU", 1, "holds failure classes"),
        ("bypasses", "tag,start,end,Type\nPT-1,2023-06-01,2023-06-02,Permanent", 0, "1 bypass is still on"),
        ("bypasses", "tag,start,end,Duration (days)\nPT-1,2023-06-01,2023-06-02,210", 0, "lasted beyond its end"),
        ("tests", "tag,date,result,Performed\nXV-1,2023-06-01,OK,Not performed", 0, "count as no test"),
        ("tests", "tag,date,result,Utført\nXV-1,2023-06-01,OK,Nei\nXV-2,2023-06-01,OK,Ja", 0, "1 row is kept but"),
        ("tests", "tag,date,result,comment\nXV-1,2023-06-01,OK,Credit taken from last year", 0, "has not been done"),
        ("tests", "tag,date,result,Scope\nXV-1,2023-06-01,OK,10% stroke", 1, "kinds of test"),
        ("tests", "tag,date,result,Sluggish\nXV-1,2023-06-01,OK,Y\nXV-2,2023-06-01,OK,N", 1, "a yes for some rows"),
        ("tests", "tag,date,result,Witnessed\nXV-1,2023-06-01,OK,Y\nXV-2,2023-06-01,OK,N", 0, "Not used: 'Witnessed'"),
        ("demands", "sif,time,Antall\nSIF-1,2023-06-01,12", 1, "each demand needs a row"),
        ("demands", "sif,time,description\nSIF-1,2023-06-01,14 real demands this year", 0, "speaks of several"),
        ("demands", "sif,time,description\nSIF-1,2023-06-01,No trip. PSV lifted", 0, "counts as failed: row 2"),
        (
            "notifications",
            "id,tag,date,description,Effect\n1,XV-1,2023-06-01,PM,Loss of safety function",
            1,
            "of failure",
        ),
        *(
            (
                "sifs",
                f"sif,sil_target,design_demand_rate,sensors,final_elements,{header}\nSIF-1,2,0.1/y,PT-1,XV-1,{cell}",
                0,
                says,
            )
            for header, cell, says in (
                ("PFDavg", "2.4E-2", "misses its SIL: row 2"),
                ("Status", "Inhibited", "the log of bypasses: row 2"),
                ("Achieved SIL", "SIL 1", "misses its SIL: row 2"),
                ("Remarks", "Only tested every 4 years", "how often it is tested: row 2"),
            )
        ),
    ],
)
def test_a_column_that_speaks_against_the_row_is_asked_about_or_told(site, name, text, status, says):
    outcome = site.load(f"{name}.csv", text, status=status)
    assert says in " ".join((outcome.out + outcome.err).split())


@pytest.mark.parametrize(
    ("header", "good", "bad"),
    [
        ("Stroke time (s),Max allowed (s)", "9,30", "95,30"),
        ("Attempts,Comment", "1,Fine", "3,Cable tray painted"),
        ("Lukketid,Krav", "12 sek,< 30 sek", "2 min,< 30 sek"),
        ("Closing time,Requirement", "00:00:12,00:00:30", "00:01:45,00:00:30"),
        ("Flow,Requirement", "120,> 100", "80,> 100"),
        ("Closing time (max 30 s)", "12", "95"),
        ("Setpoint,Tripped at", "80 barg,81 barg", "80 barg,118 barg"),
        ("Travel achieved %", "100", "40"),
        ("No. of DU", "0", "2"),
        ("Seat leakage,Acceptance", "120 ml/min,< 500 ml/min", "2.4 l/min,< 500 ml/min"),
        ("Leak rate,Max (kg/h)", "0.01 kg/s,50", "0.02 kg/s,50"),
        ("Stroke time (mm:ss),Max (s)", "00:00:22,30", "00:01:02,30"),
        ("Setpoint,As found,As left", "60,60.2,60", "60,74.5,60"),
        ("Schließzeit Soll,Schließzeit Ist", "max. 10 s,8 s", "max. 10 s,38 s"),
    ],
)
def test_a_pass_that_its_own_figures_deny_awaits_review(site, header, good, bad):
    site.load("tests.csv", f"tag,date,result,{header}\nXV-1,2023-06-01,pass,{bad}\nXV-2,2023-06-01,pass,{good}")
    assert [row["tag"] for row in site.assessed("review", "2024-01-01")] == ["XV-1"]


@pytest.mark.parametrize(
    "rows",
    [
        [
            "Tag|2022|2023",
            "XV-1|OK|OK* 15.10.2023",
            "XV-2|OK|OK",
            "* did not close at first test, repaired and retested",
        ],
        ["tag|date|result", "XV-1|2023-10-15|OK*", "XV-2|2023-10-15|OK", "* Stuck at first"],
    ],
)
def test_a_footnote_is_the_comment_of_the_results_that_point_to_it(site, rows):
    site.load("tests.xlsx", workbook(Tests=rows))
    assert [(row["tag"], row["date"]) for row in site.assessed("review", "2024-01-01")] == [("XV-1", "2023-10-15")]


def test_ticks_in_a_column_that_is_not_used_are_not_said_to_be_read(site):
    assert "tick" not in site.load("bypasses.csv", "tag,start,end,Approved\nPT-1,2023-06-01,2023-06-02,Yes").err


def test_trouble_that_no_verdict_can_take_in_stays_a_finding_until_it_is_dismissed(site):
    def doubted():
        site("run", "--quick", "--as-of", "2024-01-01")
        return [row["state"] for row in site.show("alerts") if row["kind"] == "import_doubted"]

    site.load("bypasses.csv", "tag,start,end,Comments\nPT-1,2023-06-01,2023-06-02,Renewed every shift")
    assert doubted() == ["new"]
    site("dismiss", "--import", 2, "--reason", "It was removed")
    assert doubted() == ["cleared"]


def test_a_legend_of_colours_is_told(site):
    data = workbook(Tests=["Red rows = failed as found", "tag|date|result", "XV-1|2023-06-01|pass"])
    assert "Colours are not read" in site.load("tests.xlsx", data).err


def test_a_sheet_of_failures_under_other_names_is_asked_about(site):
    data = workbook(
        Tests=["tag|date|result", "XV-1|2023-06-01|pass"],
        Punch=["Item|Equipment|When|Observation", "1|XV-1|2023-04-14|Valve did not close"],
    )
    assert "[Punch]" in site.load("campaign.xlsx", data, status=1).err


def test_a_sil_sheets_mode_is_read_and_a_part_with_only_a_pfd_is_asked_about(followup):
    sheet = "SIF,SIL,Demand rate,Final element,FE λDU,TI (months),{}\nSIF-1,2,0.1/y,XV-1,1500 FIT,12,{}\n"
    assert "only with a tag" in followup.load("sil.csv", sheet.format("Logic solver PFD", "6e-3"), status=1).err
    assert 'mode = "Regime"' in followup.load("sil.csv", sheet.format("Regime", "Continuous"), status=1).err
    followup.load("sil.csv", sheet.format("Mode of operation", "High demand"))
    assert [(row["measure"], row["verdict"]) for row in followup.assessed("sifs")] == [("pfh", "failing")]


@pytest.mark.parametrize(("good", "bad"), [("ü", "û"), ("A+", "A-"), ("p", "P"), ("good", "good?")])
@pytest.mark.parametrize("order", [1, -1])
def test_two_codes_that_differ_only_in_an_accent_a_sign_or_case_keep_their_meanings(site, good, bad, order):
    lines = [f'"{good}" = "pass"', f'"{bad}" = "fail"'][::order]
    mapping = site.write("site.toml", "\n".join(["[tests.values.result]", *lines]))
    site.load("tests.csv", f"tag,date,result\nXV-1,2023-01-01,{good}\nXV-2,2023-01-01,{bad}\n", "--mapping", mapping)
    assert failures(site) == [("XV-2", "2023-01-01")]


@pytest.mark.parametrize("result", ["û", "A-", "☐ OK", "✗ OK", "!OK"])
def test_a_result_that_only_resembles_a_pass_is_none(site, result):
    mapping = site.write("site.toml", '[tests.values.result]\n"ü" = "pass"\n"A" = "pass"')
    site.load("tests.csv", f"tag,date,result\nXV-1,2023-01-01,{result}\n", "--mapping", mapping, status=3)


def test_a_sheet_that_tells_of_a_tags_trouble_in_prose_is_asked_about(site):
    punch = ["No|Item|Raised", "1|XV-1 stayed open on trip signal|2023-01-01"]
    book = workbook(Log=["Tag|Date|Result", "XV-1|2023-01-01|pass"], Punch=punch)
    assert "[Punch]" in site.load("tests.xlsx", book, status=1).err


def test_a_requirement_on_another_sheet_is_asked_about_and_one_beside_the_sil_is_read(followup):
    sheet = ["SIF|SIL|Demand rate|Final element|FE λDU|TI (months)", "SIF-1|SIL 2 (RRF 500)|0.1/y|XV-1|900 FIT|12"]
    book = workbook(Summary=sheet, LOPA=["SIF|Scenario|Required RRF", "SIF-1|Overpressure|500"])
    assert "It gives 'Required RRF'" in followup.load("sil.xlsx", book, status=1).err
    followup("import", "sil.xlsx", "--mapping", followup.write("site.toml", 'skip_sheets = ["LOPA"]'))
    assert [(row["sil_target"], row["pfd_limit"]) for row in followup.assessed("sifs")] == [(2, 1 / 500)]


@pytest.mark.parametrize(
    ("content", "lines"),
    [
        (
            "Tag,Date,Result,Valve closed?\nXV-1,2023-01-01,pass,Y\nXV-2,2023-01-01,pass,N",
            ['result = ["Result", "Valve closed?"]', '"Y" = "pass"', '"N" = "fail"'],
        ),
        (
            "Tag,Date,Result,Defect found\nXV-1,2023-01-01,pass,Y\nXV-2,2023-01-01,pass,N",
            ['"Y" = "fail"', '"N" = "pass"'],
        ),
        (
            "Timestamp,Source,Parameter,Old Value,New Value\n2023-01-01,PT-1,MOS,OFF,ON\n2023-01-02,PT-1,MOS,ON,OFF",
            ['event = ["Parameter", "New Value"]'],
        ),
    ],
)
def test_a_proposal_has_the_lines_that_make_a_column_of_two_states_count(site, content, lines):
    said = site.load("export.csv", content, status=1).err
    assert [line for line in lines if line not in said] == []


def test_a_note_on_a_cell_of_the_register_is_a_remark_on_its_row(followup):
    sheet = ["SIF|SIL|Demand rate|Final element|FE λDU|TI (months)", "SIF-1|2|0.1/y|XV-1|900 FIT|12"]
    said = followup.load("sil.xlsx", workbook(Summary=sheet, notes=[("B2", "LOPA review: raised to SIL 3")])).err
    assert "speaks of a higher SIL than the target: row 2" in said


def test_a_note_on_a_cell_of_a_notification_is_part_of_its_text(site):
    rows = ["id|tag|date|description", "1|XV-1|2023-01-01|Label missing"]
    site.load("notifications.xlsx", workbook(Log=rows, notes=[("D2", "Also failed to close on test")]))
    assert failures(site) == [("XV-1", "2023-01-01")]


def test_a_journals_trips_are_told_from_their_acknowledgements_in_what_is_asked(site):
    rows = "".join(f"2023-01-01 08:0{n},PT-1,{state},Pressure high\n" for n, state in enumerate(["TRIP", "ACK", "RTN"]))
    said = site.load("journal.csv", f"Event Time,Source,Condition,Message\n{rows}", status=1).err
    assert '"TRIP" = "?"' in said


def test_a_text_that_runs_on_in_the_next_rows_is_one(site):
    rows = "1,XV-1,2023-06-01,Tested it and it\n,,,did not\n,,,close on the test\n2,XV-2,2023-06-01,Label missing\n"
    assert "2 left out" in site.load("n.csv", f"id,tag,date,description\n{rows}").out
    assert [row["description"] for row in site.assessed("failures")] == [
        "Tested it and it did not close on the test",
        "Label missing",
    ]


@pytest.mark.parametrize(("last", "verdict"), [("2025-02-01", "cannot_act"), ("", "ok")])
def test_the_latest_of_a_bypasss_extensions_is_its_end(site, last, verdict):
    site.load("tests.csv", "tag,date,result\nPT-1,2024-12-01,pass\nXV-1,2024-12-01,pass")
    answered(site, "bypasses.csv", f"Tag,Start,End,Ext. 1,Ext. 2\nPT-1,2024-12-01,2024-12-02,2024-12-03,{last}")
    assert site.assessed("sifs")[0]["verdict"] == verdict


def test_a_parts_rate_is_not_taken_for_its_tag(followup):
    sheet = "SIF,SIL,Demand rate,Final element,FE λDU,Actuator (FIT),TI (months)\nSIF-1,1,0.1/y,XV-1,900 FIT,400,12"
    sheet += "".join(f"\nSIF-{n},1,0.1/y,XV-{n},900 FIT,0,12" for n in (2, 3))
    assert "'Actuator (FIT)' is not used, but holds rates" in followup.load("sil.csv", sheet, status=1).err


def test_a_failed_loop_test_finds_a_tag_of_any_form_in_its_comment(followup):
    followup.load(
        "sil.csv", "SIF,SIL,Demand rate,Sensor,Final element,λDU,TI (months)\nS1,1,0.1/y,PT.1,INLET,900 FIT,12"
    )
    followup.load(
        "tests.csv", "tag,date,result,comment\nS1,2023-06-01,fail,INLET hung\nS1,2024-06-01,fail,PT.1 read low"
    )
    assert failures(followup) == [("INLET", "2023-06-01"), ("PT.1", "2024-06-01")]


@pytest.mark.parametrize(
    ("header", "first", "second", "failed"),
    [
        ("Passed", "✓", "X", ["XV-2"]),
        ("Passed", "Yes", "x", ["XV-2"]),
        ("Passed", "X", "X", []),
        ("Failed", "✓", "X", ["XV-1", "XV-2"]),
    ],
)
def test_an_x_beside_ticks_is_a_cross_where_that_is_the_worse(site, header, first, second, failed):
    site.load(
        "tests.csv",
        f"Tag,Date,{header}\nXV-1,2023-06-01,{first}\nXV-2,2023-06-01,{second}",
        "--mapping",
        site.write("m.toml", f'[tests.columns]\nresult = "{header}"'),
    )
    assert [tag for tag, _ in failures(site)] == failed


def test_a_bypass_whose_end_is_the_formula_for_now_is_still_on(site):
    rows = ["Tag|Start|End", "PT-1|2024-07-01|"]
    site.load("bypasses.xlsx", marked(rows, lambda _, sheet: sheet.write("C2", "=NOW()", None, 45500)))
    assert site.assessed("sifs")[0]["verdict"] == "cannot_act"


def test_a_second_channel_that_is_named_by_its_letter_is_bypassed_too(followup):
    sheet = "SIF,SIL,Demand rate,Sensor,Sensor voting,λDU,TI (months)\nS1,1,0.1/y,TT-1A AND TT-1B,1oo2,900 FIT,12"
    followup.load("sil.csv", sheet)
    followup.load("bypasses.csv", "tag,start,end\nTT-1A (+B),2024-07-01,")
    assert followup.assessed("sifs")[0]["verdict"] == "cannot_act"


def test_a_mapped_column_that_stands_twice_loses_no_record(site):
    mapping = site.write("m.toml", '[bypasses.columns]\nstart = "On"\nend = "Off"')
    rows = "Tag,On,Off,On,Off\nPT-1,2024-01-01,2024-01-02,2024-07-01,"
    assert "a row of its own" in site.load("bypasses.csv", rows, "--mapping", mapping, status=1).err


def test_an_idle_period_that_may_be_of_one_unit_is_asked_about(site):
    assert 'area = "Train"' in site.load("idle.csv", "start,end,Train\n2020-01-01,2024-01-01,Sulphur", status=1).err


def test_a_trip_log_that_names_the_initiator_and_asks_whether_the_sif_acted_needs_no_answer(followup):
    followup.register()
    rows = "2024-03-01,SIF-1,XV-2,Spurious,Yes\n2024-06-01,SIF-1,PT-1,Real,Yes\n2024-09-01,SIF-2,PT-2,Real,No\n"
    followup.load("Trip log.csv", f"Date/Time,SIF,Initiator,Real / Spurious,SIF acted correctly?\n{rows}")
    assert {row["sif"]: row["demands"] for row in followup.assessed("sifs")} == {"SIF-1": 1, "SIF-2": 1}
    assert [row["subject"] for row in followup.after_run("alerts") if row["kind"] == "failed_on_demand"] == ["SIF-2"]
