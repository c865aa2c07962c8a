"""Revisions, withdrawals and plants, on SQLite and on PostgreSQL."""

import pytest

HEADER = "id,tag,date,failure_mode,detection_method,status,Planner\n"
FIRST = HEADER + "1,XV-1,2023-01-01,FTC,Inspection,OSNO,A\n"
CANCELLED = HEADER + "0001,xv-1,2023-01-01,FTC,Inspection,DLFL,A\n"


@pytest.fixture(autouse=True)
def _register(followup, each_database):
    followup.register()


def classes(followup):
    return {row["id"]: row["class"] for row in followup.after_run("failures")}


def test_importing_twice_changes_nothing(followup):
    followup.load("n.csv", FIRST + "2,XV-1,someday,FTC,,,\n", status=3)
    followup.load("tests.csv", "tag,date,result\nXV-2,2023-05-01,fail\n")
    before = [followup.after_run("groups"), *map(followup.show, ("imports", "rejects", "journal"))]
    assert "Nothing changed" in followup("import", ".", status=3).out
    assert [followup.after_run("groups"), *map(followup.show, ("imports", "rejects", "journal"))] == before


def test_a_later_export_revises_a_record_and_the_old_file_cannot_undo_it(followup):
    followup.load("january.csv", FIRST)
    assert classes(followup) == {"1": "DU"}
    assert "1 revised" in followup.load("february.csv", CANCELLED).out
    followup("import", "january.csv")
    assert followup.after_run("failures")[0]["source"] == "february.csv, row 2"
    assert followup.show("failures", "--run", 1)[0]["source"] == "january.csv, row 2"
    assert "comes out the same" in followup("run", "--verify", 1).out


def test_an_export_without_a_column_leaves_that_field_as_it_was(followup):
    followup.load("full.csv", FIRST)
    followup.load("short.csv", "id,tag,date,description\n1,XV-2,2023-01-01,Moved to the right tag\n")
    assert [(row["tag"], row["failure_mode"]) for row in followup.after_run("failures")] == [("XV-2", "FTC")]


def test_an_unmatched_record_is_kept_and_takes_effect_once_its_tag_exists(followup):
    assert "1 unmatched" in followup.load("n.csv", FIRST.replace("XV-1", "XV-3")).out
    assert classes(followup) == {}
    followup.load("tags.csv", (followup.folder / "tags.csv").read_text(encoding="utf-8") + "XV-3,Valves,\n")
    assert classes(followup) == {"1": "DU"}


def test_rejected_and_unmatched_records_alert_until_dismissed(followup):
    followup.load("n.csv", FIRST.replace("XV-1", "P-101") + "2,XV-1,someday,FTC,,,\n", status=3)

    def unread():
        return [a["state"] for a in followup.after_run("alerts") if a["kind"] in ("rejected_rows", "unmatched_records")]

    assert unread() == ["new", "new"]
    followup("dismiss", "--reject", followup.show("rejects")[0]["reject"], "--name", "p-101", "--reason", "A pump")
    assert unread() == ["cleared", "cleared"]


def test_withdrawing_an_import_brings_back_what_it_revised(followup):
    followup.load("january.csv", FIRST)
    followup.load("wrong.csv", CANCELLED + "2,XV-2,2023-02-01,SPO,,,\n", "--observed-from", "2001-01-01")
    followup("withdraw", followup.show("imports")[-1]["import"], "--reason", "Another plant's export")
    assert classes(followup) == {"1": "DU"}
    assert followup.show("logs")[0]["start"] == "2023-01-01"
    assert followup.show("journal")[-1]["reason"] == "Another plant's export"


def test_a_withdrawn_imports_record_stays_if_a_later_file_repeated_it(followup):
    followup.load("first.csv", FIRST + "2,XV-2,2023-02-01,SPO,,,\n")
    number = followup.show("imports")[-1]["import"]
    followup.load("second.csv", FIRST)
    followup("withdraw", number, "--reason", "Mistaken")
    assert classes(followup) == {"1": "DU"}


def test_a_register_that_later_tables_rest_on_cannot_be_withdrawn(followup):
    followup.load("sifs.csv", "sif,sil_target,design_demand_rate,logic\nSIF-9,1,0.1/y,XV-1\n")
    assert "Later tables rest on" in followup("withdraw", 1, "--reason", "Oops", status=1).err
    assert len(followup.after_run("sifs")) == 1


def test_plants_in_one_database_keep_apart(followup):
    followup.register("--plant", "North")
    followup.load("n.csv", FIRST, "--plant", "north")
    followup("run", "--quick", "--plant", "North")
    assert [(row["plant"], row["id"]) for row in followup.show("failures", "--plant", "North")] == [("North", "1")]
    assert classes(followup) == {}
    assert "Did you mean 'North'?" in followup("run", "--plant", "Nort", status=1).err


def test_users_text_stays_text_in_the_database(followup):
    text = "'); DROP TABLE runs; -- %s :name \\N\t\\. åß漢"
    followup.load("n.csv", f'id,tag,date,description\n1,XV-1,2023-01-01,"{text}"\n')
    assert followup.after_run("failures")[0]["description"] == text


def test_a_file_imported_again_with_the_right_period_outlasts_the_withdrawal_of_the_first(followup):
    followup.write("n.csv", FIRST + "2,XV-1,someday,FTC,,,\n")
    for year in (2012, 2021):
        followup("import", "n.csv", "--observed-from", f"{year}-01-01", status=3)
    first, second = (row["import"] for row in followup.show("imports")[-2:])
    followup("withdraw", first, "--reason", "Mistyped")
    assert (classes(followup), len(followup.show("rejects"))) == ({"1": "DU"}, 1)
    followup("withdraw", second, "--reason", "Not ours")
    assert (classes(followup), followup.show("rejects")) == ({}, [])


def test_dismissing_all_unmatched_names_spares_the_near_misses(followup):
    followup.load("n.csv", FIRST.replace("XV-1", "P-101") + "2,1100-XV1,2023-01-01,FTC,,,\n")
    said = followup("dismiss", "--all-unmatched", "--reason", "Not ours").out
    assert ("Dismissed P-101." in said, "1100-XV1" in said) == (True, True)
    assert [(row["dismissed"], row["hint"]) for row in followup.after_run("unmatched")] == [
        (False, "Is it XV-1? Match it, or add it to that tag's aliases."),
        (True, ""),
    ]


def test_a_withdrawn_files_own_column_goes_with_it(followup):
    row = "1,XV-1,2023-01-01,FTC,Inspection"
    followup.load("wrong.csv", f"id,tag,date,failure_mode,detection_method,class\n{row},S\n")
    number = followup.show("imports")[-1]["import"]
    followup.load("right.csv", f"id,tag,date,failure_mode,detection_method\n{row}\n")
    followup("withdraw", number, "--reason", "Wrong classes")
    assert classes(followup) == {"1": "DU"}


def test_an_old_file_read_by_a_new_mapping_revises_its_own_records_and_no_later_ones(followup):
    followup.load("old.csv", HEADER + "1,XV-1,2023-01-01,ELU,Inspection,,\n2,XV-2,2023-01-01,X9,Inspection,,\n")
    followup.load("new.csv", FIRST)
    followup.write("site.toml", '[notifications.values.failure_mode]\nX9 = "SPO"')
    followup("import", "old.csv", "--mapping", "site.toml")
    assert classes(followup) == {"1": "DU", "2": "S"}


def test_a_row_that_contradicted_another_stays_rejected_when_only_the_other_is_exported_again(followup):
    passed = "id,tag,date,result\n7,XV-1,2023-01-01,pass\n"
    followup.load("both.csv", passed + "7,XV-1,2023-01-01,fail\n", status=3)
    followup.load("one.csv", passed.replace("pass", "fail"))
    assert len(followup.show("rejects")) == 1
