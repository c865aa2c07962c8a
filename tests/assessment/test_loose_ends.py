"""A SIF is not ok while something that may tell against it is in no figure."""

import pytest

TAGS = ("PT-1", "PT-2", "XV-1", "XV-2")
PASSES = "".join(f"{tag},{year}-06-01,pass,\n" for year in (2023, 2024) for tag in TAGS)
HEADER = "tag,date,result,comment\n"


@pytest.fixture
def plant(followup):
    """PT-1 serves only SIF-1, and XV-2 only SIF-2."""
    followup.register()
    followup.load("tests.csv", HEADER + PASSES)
    return followup


def unverified(followup):
    verdicts = {row["sif"]: row["verdict"] for row in followup.after_run("sifs")}
    assert set(verdicts.values()) <= {"ok", "unverified"}
    return [name for name, verdict in verdicts.items() if verdict == "unverified"]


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
    assert remark in next(row["reason"] for row in plant.show("sifs") if row["sif"] == "SIF-2")
    assert [each["subjects"] for each in plant.show("findings") if "SIF-2" in each["subjects"]] == ["SIF-2, tests"]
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
    ],
)
def test_so_does_a_record_under_nearly_its_name(plant, name, content, sifs):
    plant.load(name, content)
    assert unverified(plant) == sifs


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
    ],
)
def test_so_is_a_demand_whose_description_tells_that_the_sif_failed(plant, description, sifs):
    plant.load(
        "demands.csv", f'sif,time,description\nSIF-1,2024-07-01,"{description}"\n', "--observed-from", "2015-01-01"
    )
    assert unverified(plant) == sifs
