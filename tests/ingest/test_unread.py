"""With confirm_unread, whatever a file says and no figure reads is put before a person, in any words."""

from random import Random

import pytest

from tests.assessment.test_loose_ends import HEADER, PASSES, TAGS, unverified
from tests.conftest import REGISTER
from tests.workbooks import marked, workbook

LOG = ["tag|date|result", "PT-1|2024-12-01|pass"]
BOTH = ["SIF-1", "SIF-2"]


def _tested(followup):
    followup.write("followup.toml", "confirm_unread = true")
    followup.register()
    followup.load("tests.csv", HEADER + PASSES)


@pytest.fixture
def plant(followup):
    return followup.once(_tested)


def unread(plant):
    return [(row["column"], row["about"], row["says"]) for row in plant.show("unread")]


def test_a_file_that_says_no_more_than_the_figures_needs_no_confirmation(plant):
    assert (unread(plant), unverified(plant)) == ([], [])


@pytest.mark.parametrize(
    ("name", "content", "column", "sifs"),
    [
        ("tests2.csv", f"{HEADER}XV-2,2024-12-01,pass,zork", "comment", ["SIF-2"]),
        ("tests2.csv", "tag,date,result,Cat\nXV-2,2024-12-01,pass,zork", "Cat", ["SIF-2"]),
        ("tests2.csv", f"{HEADER}XV-2,2024-12-01,pass,zork with PT-1", "comment", BOTH),
        ("tests2.csv", f"zork\n{HEADER}XV-2,2024-12-01,pass,", "Note", BOTH),
        ("tests2.csv", f"{HEADER}XV-2,2024-12-01,pass,Visual inspection: zork", "Row left out", BOTH),
        ("tests2.csv", f"{HEADER}zork,2024-12-01,pass,", "Row of an unknown name", BOTH),
        ("tests2.xlsx", workbook(Log=LOG, Key=["zork"]), "Passed over", BOTH),
        ("tests2.xlsx", workbook(Log=LOG, notes=[("A1", "zork")]), "Note", BOTH),
        ("tests2.xlsx", marked(LOG, lambda book, sheet: sheet.insert_textbox("F2", "zork")), "Note", BOTH),
        ("tests zork.csv", f"{HEADER}XV-2,2024-12-01,pass,", "Name", BOTH),
        ("tests2.xlsx", marked(LOG, lambda book, sheet: sheet.set_footer("&L&8zork&RPage &P")), "Note", BOTH),
        (
            "tests2.xlsx",
            marked(LOG, lambda book, sheet: sheet.write("C2", '=IF(D2="zork","","pass")', None, "pass")),
            "Workings",
            BOTH,
        ),
        (
            "tests2.xlsx",
            marked(LOG, lambda book, sheet: sheet.write("D2", 1, book.add_format({"num_format": '0" zork"'}))),
            "Workings",
            BOTH,
        ),
        ("bypasses.csv", "tag,start,end\nPT-1 zork,2024-01-01,2024-01-02", "tag", ["SIF-1"]),
        ("idle_periods.csv", "start,end,reason\n2024-01-01,2024-01-09,zork", "reason", BOTH),
        ("notifications.csv", "id,tag,date,description,class\n1,PT-1,2024-01-01,zork,NA", "description", ["SIF-1"]),
        ("demands.csv", "sif,time,kind,description\nSIF-2,2024-01-01,spurious,zork", "description", ["SIF-2"]),
        ("bypasses.csv", "tag,start,end,reason\nPT-1,2024-01-01,2024-01-02,zork", "reason", ["SIF-1"]),
        (
            "sifs.csv",
            REGISTER["sifs.csv"].replace("elements", "elements,Why").replace("1\n", "1,zork\n"),
            "Why",
            BOTH,
        ),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_a_word_that_means_nothing_holds_its_sifs_back_wherever_it_stands(plant, name, content, column, sifs):
    assert "followup show unread" in plant.load(name, content).out
    assert any(own == column and "zork" in says for own, _, says in unread(plant))
    assert unverified(plant) == sifs


def test_a_word_that_was_given_a_meaning_is_listed_with_it(plant):
    plant.load("demands.csv", "sif,time,kind\nSIF-1,2024-01-01,Nuisance\nSIF-2,2024-01-01,Real")
    assert unread(plant) == [("kind", "SIF-1", "'Nuisance' is read as spurious")]


def test_no_filled_cell_is_missing_from_the_list(plant):
    random = Random(61511)
    cells = [[random.choice(["", "", "7", "12,5 s", "A", "b c", f"x{row}"]) for _ in "abc"] for row in range(60)]
    tags = [random.choice(TAGS) for _ in cells]
    rows = (
        [tag, f"2024-12-01 10:{row:02}", "pass", *own] for row, (tag, own) in enumerate(zip(tags, cells, strict=True))
    )
    plant.load("tests2.xlsx", workbook(Log=["tag|date|result|one|two|three", *rows]))
    written = {(name, cell) for own in cells for name, cell in zip(("one", "two", "three"), own, strict=True) if cell}
    assert {(column, says) for column, _, says in unread(plant) if says != "(empty)"} == written


def test_the_odd_ones_come_first(plant):
    rows = (
        [tag, f"{year}-12-01", "pass", *(("B", 52) if (tag, year) == ("XV-2", 2022) else ("A", 20 + year % 4))]
        for year in range(2018, 2025)
        for tag in TAGS
    )
    plant.load("tests2.xlsx", workbook(Log=["Tag|Test date|result|Way|Reading", *rows], fills=[("A9", "FFFF00")]))
    firsts = {column: (about, says) for column, about, says in reversed(unread(plant))}
    assert firsts == {
        "Headers": ("any SIF", "'Test date' is read as date"),
        "Colour": ("XV-2", "yellow"),
        "Way": ("XV-2", "B"),
        "Reading": ("XV-2", "52"),
    }


def test_it_waits_through_later_exports_and_once_confirmed_is_not_listed_again(plant, each_database):
    plant.register()
    first = f"Test log\n{HEADER}{PASSES}XV-2,2024-11-01,pass,zork\n"
    plant.load("tests.csv", first)
    plant.load("tests.csv", f"{first}XV-2,2024-12-01,pass,zork\n")
    [number] = {row["import"] for row in plant.show("unread")}
    assert unverified(plant) == BOTH
    plant("dismiss", "--import", number, "--reason", "Zork is the test rig")
    assert (unread(plant), unverified(plant)) == ([], [])
    plant.load("tests.csv", f"{first}PT-1,2024-12-01,pass,zork\n")
    assert (unread(plant), unverified(plant)) == ([("comment", "PT-1", "zork")], ["SIF-1"])


def test_all_that_waits_is_one_finding(plant):
    plant.load("tests2.csv", f"{HEADER}XV-2,2024-12-01,pass,zork")
    plant.load("demands.csv", "sif,time,kind,description\nSIF-1,2024-01-01,test,zork")
    [finding] = (each for each in plant.after_run("findings") if "SIF" in each["subjects"])
    assert set(finding["subjects"].split(", ")) == {*BOTH, "demands", "tests"}
    assert finding["remedy"].startswith("Read those texts")


def test_what_came_in_before_the_setting_is_listed_when_its_file_is_imported_again(followup):
    followup.register()
    followup.load("tests.csv", f"{HEADER}{PASSES}XV-2,2024-12-01,pass,zork")
    assert (unread(followup), unverified(followup)) == ([], [])
    followup.write("followup.toml", "confirm_unread = true")
    followup("import", "tests.csv")
    assert unverified(followup) == ["SIF-2"]


def test_a_list_that_is_too_long_says_so_and_still_holds_every_sif_of_it_back(plant):
    rows = "".join(f"{n},{'XV-2' if n < 1000 else 'PT-1'},2024-12-01,pass,x{n}\n" for n in range(1002))
    plant.load("tests2.csv", f"id,tag,date,result,Rig\n{rows}")
    assert unread(plant)[1000:] == [("Rig", "PT-1", "2 more texts to read in the file, such as: x1000")]
    assert unverified(plant) == BOTH


def test_a_failure_with_no_end_holds_its_sif_back_though_the_log_never_gives_one(plant):
    plant.load("notifications.csv", "id,tag,date,class\n1,PT-1,2024-12-01,DU")
    assert unverified(plant) == ["SIF-1"]
