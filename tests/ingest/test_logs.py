import openpyxl
import pytest

from tests.conftest import REGISTER, Command


@pytest.fixture(autouse=True)
def _register(followup):
    followup.once(Command.register)


def test_a_bad_row_is_rejected_with_file_row_and_cause_and_the_rest_goes_in(followup):
    rows = [
        "XV-1,2023-01-01,Godkjent,",
        "XV-1,2023-13-01,pass,",
        "XV-1,2023-02-01,OK I think,",
        ",2023-03-01,pass,",
        "XV-1,2091-01-01,pass,",
        "XV-1,1923-01-01,pass,",
    ]
    rows += ["XV-1,2023-04-01,pass,a, b", 'XV-2,2023-05-01,"Failed, OK after greasing",']
    summary = followup.load("tests.csv", "\n".join(["tag,date,result,comment", *rows]), status=3).out
    assert "2 added, 0 unchanged, 0 revised, 6 rejected, 0 unmatched" in summary
    causes = ["not a date", "not understood", "tag: It is empty", "in the future", "too long ago", "more cells"]
    rejects = followup.show("rejects")
    assert [(reject["file"], reject["row"]) for reject in rejects] == [("tests.csv", row) for row in range(3, 9)]
    assert all(cause in reject["cause"] for cause, reject in zip(causes, rejects, strict=True))
    assert [failure["tag"] for failure in followup.assessed("failures")] == ["XV-2"]


def test_ambiguous_dates_stop_the_import_until_the_order_is_given(followup):
    assert "--date-order" in followup.load("demands.csv", "sif,time\nSIF-1,01/02/2023\n", status=1).err
    followup("import", "demands.csv", "--date-order", "mdy")
    assert followup.assessed("demands")[0]["time"] == "2023-01-02T00:00:00"


def test_a_date_column_and_a_time_column_make_one_moment(followup):
    followup.load("trips.csv", "SIF;Date;Time\nSIF-1;01.02.2023;08:00\nSIF-1;01.02.2023;15:30:10\nSIF-1;02.02.2023;\n")
    assert [row["time"] for row in followup.assessed("demands")] == [
        "2023-02-01T08:00:00",
        "2023-02-01T15:30:10",
        "2023-02-02T00:00:00",
    ]


def test_times_with_and_without_zones_mix(followup):
    followup.write("followup.toml", 'timezone = "Europe/Oslo"')
    followup.load("demands.csv", "sif,time\nSIF-1,2023-07-01T10:00:00Z\nSIF-1,2023-07-01 12:05\n")
    assert followup.assessed("sifs")[0]["demands"] == 1


def test_one_work_order_may_cover_many_tags_even_across_files(followup):
    followup.load("tests.csv", "id,tag,date,result\n7,XV-1,2023-01-01,fail\n")
    assert (
        "2 added"
        in followup.load("tests.csv", "id,tag,date,result\n7,XV-2,2023-01-02,pass\n8,PT-1,2023-01-02,pass\n").out
    )
    assert (
        "1 added, 1 unchanged"
        in followup.load("tests.csv", "id,tag,date,result\n8,PT-1,2023-01-02,pass\n8,PT-2,2023-01-02,pass\n").out
    )
    assert len(followup.assessed("failures")) == 1


TEST, NOTE = "id,tag,date,result\n", "id,tag,date,failure_mode,detection_method\n"


@pytest.mark.parametrize(
    ("header", "exports", "failed"),
    [
        (TEST, ["7,XV-1,2023-01-01,fail", "7,XV-1,2023-01-03,pass"], ["XV-1"]),
        (TEST, ["7,XV-1,2023-01-01,fail\n7,XV-1,2023-01-03,pass\n7,XV-1,2024-01-01,fail"], ["XV-1", "XV-1"]),
        (TEST, ["7,PT-1,2023-01-01,fail", "7,XV-1,2023-01-01,pass"], ["PT-1"]),
        (TEST, ["7,XV-1,2023-01-01,fail", "7,XV-1,2024-01-01,fail"], ["XV-1", "XV-1"]),
        (TEST, ["7,XV-1,2023-01-01,fail", "7,XV-1,2023-01-02,fail"], ["XV-1"]),
        (NOTE, ["7,XV-1,2023-01-01,FTC,Test", "7,XV-2,2023-02-20,FTC,Test"], ["XV-2"]),
        (TEST, ["7,XV-1,2023-01-01,fail", "7,XV-2,2023-01-01,fail"], ["XV-2"]),
        (NOTE, ["7,XV-1,2023-01-01,FTC,Test", "7,XV-2,2023-02-20,ELU,Test"], ["XV-1"]),
        (
            NOTE,
            [
                "7,XV-1,2023-01-01,FTC,Test",
                "7,XV-2,2023-01-01,FTC,Test",
                "7,XV-1,2023-01-01,FTC,Test\n7,XV-2,2023-01-01,FTC,Test",
            ],
            ["XV-1", "XV-2"],
        ),
    ],
)
def test_a_retest_or_an_orders_next_tag_is_a_new_record_and_a_correction_is_not(followup, header, exports, failed):
    for rows in exports:
        followup.load("export.csv", header + rows)
    assert "0 added" in followup.load("again.csv", f"{header}{exports[-1]}\n").out
    assert [row["tag"] for row in followup.assessed("failures") if row["class"] == "DU"] == failed


def test_an_old_file_does_not_bring_back_a_record_that_was_corrected_bit_by_bit(followup):
    rows = ["7,XV-1,2023-01-01,FTC,Test", "7,XV-2,2023-01-01,FTC,Test", "7,XV-2,2023-05-01,DOP,Test"]
    for number in (0, 1, 2, 0, 1):
        followup.load(f"{number}.csv", NOTE + rows[number])
    assert [(row["tag"], row["failure_mode"]) for row in followup.assessed("failures")] == [("XV-2", "DOP")]


@pytest.mark.parametrize(
    ("exports", "last_proof_test"),
    [
        (["7,XV-1,2023-01-01,pass,partial\n7,XV-1,2023-01-01,pass,proof"], "2023-01-01"),
        (["7,XV-1,2023-01-01,pass,proof", "7,XV-1,2023-04-01,pass,partial"], "2023-01-01"),
        (["7,XV-1,2023-01-01,pass,proof", "7,XV-1,2023-01-01,pass,partial"], None),
        (["7,XV-1,2024-01-01,pass,proof", "7,XV-1,2023-01-01,pass,proof"], "2023-01-01"),
    ],
)
def test_a_partial_test_stands_beside_its_orders_proof_test_unless_it_corrects_it(followup, exports, last_proof_test):
    for rows in exports:
        followup.load("tests.csv", f"id,tag,date,result,kind\n{rows}")
    assert followup.assessed("tags")[0]["last_proof_test"] == last_proof_test


@pytest.mark.parametrize("found", ["Fail", "Failed (stuck)", "R"])
def test_a_failure_as_found_counts_whatever_the_result_column_says(followup, found):
    followup.write("followup.toml", 'mapping = "site.toml"')
    followup.write("site.toml", '[tests.values.result]\nR = "fail"')
    rows = f"XV-1,2023-01-01,{found},Pass\nXV-2,2023-01-01,10.2 s,Pass\nPT-1,2023-01-01,Pass,\n"
    followup.load("tests.csv", f"tag,date,As found,Result\n{rows}")
    assert [row["tag"] for row in followup.assessed("failures")] == ["XV-1"]


@pytest.mark.parametrize(
    ("header", "form"), [("Uhrzeit", "{} Uhr"), ("Time (CET)", "{}"), ("Demand time", "{}"), ("Tid", "kl. {}")]
)
def test_a_column_of_times_is_found_however_it_is_headed_and_written(followup, header, form):
    rows = "".join(f"SIF-1;01.02.2023;{form.format(clock)}\n" for clock in ("08:15", "17:40"))
    followup.load("demands.csv", f"SIF;Date;{header}\n{rows}")
    assert [row["time"][11:16] for row in followup.assessed("demands")] == ["08:15", "17:40"]


def test_a_bypass_log_with_no_known_end_column_says_so(followup):
    assert "No column gives the end" in followup.load("bypasses.csv", "tag,start\nXV-1,2023-01-01\n").err


def test_an_unrelated_row_in_the_next_export_does_not_mend_a_reject(followup):
    followup.load("demands.csv", "sif,time\nSIF-1,2025-02-30 10:00\n", status=3)
    followup.load("demands.csv", "sif,time\nSIF-1,2025-09-12 08:00\n")
    assert len(followup.show("rejects")) == 1


def test_of_two_rows_that_contradict_each_other_the_failure_is_kept_and_the_other_named(followup):
    summary = followup.load(
        "tests.csv",
        "id,tag,date,result\n7,XV-1,2023-01-01,pass\n7,XV-1,2023-01-01,fail\n7,XV-1,2023-01-01,fail\n",
        status=3,
    ).out
    assert "1 added, 1 unchanged, 0 revised, 1 rejected" in summary
    assert len(followup.assessed("failures")) == 1


def test_an_open_bypass_is_closed_by_a_later_export(followup):
    followup.load("bypasses.csv", "tag,start,end\nXV-1,2023-01-01 10:00,\n")
    assert "1 revised" in followup.load("bypasses.csv", "tag,start,end\nXV-1,2023-01-01 10:00,2023-01-01 12:00\n").out
    assert "long_bypass" not in {alert["kind"] for alert in followup.after_run("alerts")}


def test_a_sites_columns_codes_and_date_format_go_in_a_mapping_and_a_dry_run_shows_them(followup):
    followup.write(
        "site.toml",
        'date_format = "%d%m%y"\n[notifications.columns]\nid = "Nr"\ntag = "Objekt"\ndate = "Tag"\nfailure_mode = "Code"\n[notifications.values.failure_mode]\n"0020" = "SPO"',
    )
    followup.write("export.csv", "Nr;Objekt;Tag;Code;Schicht\n1;XV-1;010223;20;B\n")
    shown = " ".join(followup("import", "export.csv", "--mapping", "site.toml", "--dry-run").out.split())
    assert "Objekt tag Tag date Code failure_mode Schicht kept with the record" in shown
    assert followup.assessed("failures") == []
    followup("import", "export.csv", "--mapping", "site.toml")
    assert [(row["date"], row["class"]) for row in followup.assessed("failures")] == [("2023-02-01", "S")]


def test_a_mapping_with_a_misspelt_field_is_refused(followup):
    followup.write("site.toml", '[tests.columns]\nreslt = "Ergebnis"')
    assert "Did you mean 'result'?" in followup("import", "tags.csv", "--mapping", "site.toml", status=1).err


EVENTS = '[events.meanings]\n"TRIP*" = "demand"\n"OVR ON" = "bypass_start"\n"OVR OFF" = "bypass_end"\nACK = "ignore"\n[events.sifs]\nPAHH-7 = "SIF-2"'


def test_an_event_log_becomes_demands_and_bypasses_across_exports(followup):
    followup.write("followup.toml", 'mapping = "site.toml"')
    followup.write("site.toml", EVENTS)
    first = (
        "time,tag,event\n2024-03-01 10:00,PT-1,Trip HH\n2024-03-01 10:01,PT-1,ACK\n2024-04-01 "
        "08:00,PAHH-7,TRIP\n2024-05-01 08:00,XV-1,OVR ON\n"
    )
    followup.load("log-1.csv", first)
    assert [row["demands"] for row in followup.after_run("sifs")] == [1, 1]
    followup.load(
        "log-2.csv",
        "time,tag,event\n2024-05-11 08:00,XV-1,OVR OFF\n2024-05-12 08:00,XV-2,OVR OFF\n2024-05-13 08:00,XV-2,HORN\n",
        status=3,
    )
    followup.load("log-1-again.csv", first + "2024-05-02 08:00,XV-1,OVR ON\n")
    assert [
        "Bypassed for 10 days" in alert["message"]
        for alert in followup.after_run("alerts")
        if alert["kind"] == "long_bypass"
    ] == [True]
    assert sorted(reject["row"] for reject in followup.show("rejects")) == [3, 4]


def test_a_sensors_trips_reach_a_sif_that_is_added_later(followup):
    followup.write("site.toml", EVENTS)
    followup.load("log.csv", "time,tag,event\n2024-03-01 10:00,PT-1,TRIP\n", "--mapping", "site.toml")
    followup.register(sifs=REGISTER["sifs.csv"] + "SIF-3,1,0.1/y,PT-1,XV-2\n")
    assert {row["sif"] for row in followup.assessed("sifs") if row["demands"]} == {"SIF-1", "SIF-3"}


BAD = "tag,date,result,comment\nXV-1,2023-01-01,pass,\nXV-2,2023-02-31,fail,=stuck\n"


def test_rejected_rows_go_out_in_a_workbook_and_come_back_mended(followup):
    followup.load("tests.csv", BAD, status=3)
    followup("rejects", "--export", "mend.xlsx")
    book = openpyxl.load_workbook("mend.xlsx")
    book.active["B2"] = "2023-02-28"
    book.save("mend.xlsx")
    assert "1 earlier rejects mended" in followup("import", "mend.xlsx").out
    assert (followup.show("rejects"), followup.assessed("failures")[0]["description"]) == ([], "=stuck")


def test_rejected_rows_come_back_from_csv_with_their_text_as_it_was(followup):
    followup.load("tests.csv", BAD, status=3)
    followup("rejects", "--export", "mend.csv")
    followup.load(
        "mend.csv", (followup.folder / "mend.csv").read_bytes().replace(b"XV-2,2023-02-31", b"XV-2,2023-02-28")
    )
    assert (followup.show("rejects"), followup.assessed("failures")[0]["description"]) == ([], "=stuck")


def test_mending_the_file_itself_settles_its_reject_but_another_export_of_that_name_does_not(followup):
    followup.load("tests.csv", BAD, status=3)
    followup.load("tests.csv", "tag,date,result,comment\nXV-1,2024-01-01,pass,\nXV-2,2024-01-01,pass,\n")
    assert len(followup.show("rejects")) == 1
    followup.load("tests.csv", BAD.replace("02-31", "02-28"))
    assert followup.show("rejects") == []


def test_a_test_of_a_whole_sif_is_one_of_each_of_its_tags(followup):
    followup.write("site.toml", '[tests.columns]\ntag = "SIF"\n')
    rows = "SIF-2,2024-01-01,pass,\nSIF-1,2024-02-01,fail,XV-1 did not close.\nSIF-1,2024-03-01,fail,Stuck\n"
    said = followup.load("loops.csv", f"SIF,Test date,Result,Comment\n{rows}", "--mapping", "site.toml", status=3).out
    assert "4 added" in said
    assert "row 4: tag: SIF-1 is a whole SIF" in said
    assert [row["tag"] for row in followup.after_run("failures")] == ["XV-1"]
    last = {row["tag"]: row["last_proof_test"] for row in followup.show("due")}
    assert last == {"PT-1": None, "PT-2": "2024-01-01", "XV-1": "2024-02-01", "XV-2": "2024-01-01"}


@pytest.mark.parametrize(
    ("header", "cells", "kinds"),
    [
        ("Genuine demand?", ["N", "Y", ""], ["spurious", "real", "real"]),
        ("Spurious", ["yes", "no", ""], ["spurious", "real", "real"]),
        ("Cause", ["Spurious trip", "Spurious trip of the compressor", ""], ["spurious", "real", "real"]),
    ],
)
def test_a_trip_is_spurious_only_where_its_row_says_just_that(followup, header, cells, kinds):
    rows = "".join(f"SIF-1,2024-0{month}-01,{cell}\n" for month, cell in enumerate(cells, start=1))
    followup.load("demands.csv", f"sif,time,{header}\n{rows}")
    assert [row["kind"] for row in followup.assessed("demands")] == kinds


@pytest.mark.parametrize(
    ("remark", "left_out"),
    [
        ("Plant running, not tested", True),
        ("Plant online. Not stroked.", True),
        ("Stroked OK, not tested for leaks", False),
    ],
)
def test_a_remark_can_say_after_other_words_that_there_was_no_test(followup, remark, left_out):
    said = followup.load("tests.csv", f'tag,date,result,comment\nXV-1,2024-01-01,pass,"{remark}"\n').out
    assert ("1 left out" in said) == left_out


def test_a_row_with_only_a_due_date_is_the_plan(followup):
    content = (
        "Tag,Due date,Date done,Result\nXV-1,2024-01-31,2024-01-20,pass\nXV-1,2025-01-31,,\nXV-2,2024-01-31,,fail\n"
    )
    assert "1 rejected, 0 unmatched, 1 left out" in followup.load("tests.csv", content, status=3).out


def test_one_date_serves_both_the_time_on_and_the_time_off(followup):
    rows = "XV-1,2024-03-01,22:00,01:00\nPT-1,2024-03-02,08:00,\n"
    followup.write("followup.toml", "long_bypass_hours = 1\n")
    followup.load("bypasses.csv", f"Tag,Date,Time on,Time off\n{rows}")
    said = {row["subject"]: row["message"] for row in followup.after_run("alerts") if row["kind"] == "long_bypass"}
    assert said["XV-1"] == "Bypassed for 3 hours, from 2024-03-01 to 2024-03-02."
    assert said["PT-1"].startswith("Bypassed since 2024-03-02")


def test_times_of_day_with_no_date_are_named_as_such(followup):
    said = followup.load("bypasses.csv", "Tag,Start,End\nXV-1,22:00,23:00\n", status=1).err
    assert "No column gives the day for start" in said


def test_permits_that_follow_each_other_are_one_bypass(followup):
    rows = "PT-1,2024-03-01,2024-03-08\nPT-1,2024-03-08,2024-03-15\nPT-1,2024-03-20,2024-03-21\n"
    followup.load("bypasses.csv", f"tag,start,end\n{rows}XV-2,2024-12-01,2024-12-08\nXV-2,2024-12-08,\n")
    said = {row["subject"]: row["message"] for row in followup.after_run("alerts") if row["kind"] == "long_bypass"}
    assert said["PT-1"].startswith("Bypassed for 14 days, from 2024-03-01 to 2024-03-15.")
    assert said["XV-2"].startswith("Bypassed since 2024-12-01")


def test_a_plain_date_beside_the_date_done_is_only_the_plan(followup):
    rows = "XV-1,2023-01-31,2023-01-20,pass\nXV-1,2024-01-31,,pass\n"
    assert "1 rejected" in followup.load("tests.csv", f"Tag,Date,Date done,Result\n{rows}", status=3).out
    assert {row["tag"]: row["last_proof_test"] for row in followup.assessed("due")}["XV-1"] == "2023-01-20"


@pytest.mark.parametrize(("status", "last"), [("COMP", "2024-01-31"), ("NEXE", None)])
def test_an_order_that_is_closed_as_not_executed_is_no_test(followup, status, last):
    followup.load("tests.csv", f"Tag,Date,Result,System status,User status\nXV-1,2024-01-31,pass,TECO PRC,{status}\n")
    assert {row["tag"]: row["last_proof_test"] for row in followup.assessed("due")}["XV-1"] == last
