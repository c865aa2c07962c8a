"""The register from a SIL verification sheet or a tag list."""

import pytest

from tests.conftest import PLATFORM
from tests.ingest.test_meaning import answered, workbook
from tests.support import YEAR, near, single

SHEET = (
    "SIF No,Target SIL,Demand rate (per year),Initiator,Sensor voting,Sensor λDU (FIT),Logic solver,Logic λDU (FIT),"
    "Final element,FE voting,FE λDU (FIT),TI (months),Beta\n"
    "SIF-1,2,0.1,PT-1A/B/C,2oo3,500,PLC-1,10,XV-1; XV-2,1oo2,2000,12,0.05\n"
    "SIF-2,1,0.2,LT-1,1oo1,800,PLC-1,10,XV-3,1oo1,2000,12,0.05\n"
)
TAGS = (
    "Tag,SIF,SIL,Subsystem,Vote\nPT-1A,SIF-1,2,Sensor,2oo3\nPT-1B,SIF-1,2,Sensor,2oo3\nPT-1C,SIF-1,2,Sensor,2oo3\n"
    "PLC-1,SIF-1,2,Logic,1oo1\nXV-1,SIF-1,2,Final element,1oo2\nXV-2,SIF-1,2,Final element,1oo2\n"
    "LT-1,SIF-2,1,Sensor,1oo1\nPLC-1,SIF-2,1,Logic,1oo1\nXV-3,SIF-2,1,Final element,1oo1\n"
)
RATES = (
    "equipment_class,lambda_du,test_interval,beta\npressure_transmitter,500 FIT,1 y,0.05\nlevel_transmitter,800 FIT,1 y,0.05\n"
    "logic_solver,10 FIT,1 y,0.05\nshutdown_valve,2000 FIT,1 y,0.05\n"
)
# By the simplified formulas: 2oo3, the logic solver, and 1oo2.
REDUNDANT = (0.95 * 5e-7 * YEAR) ** 2 + (0.95 * 2e-6 * YEAR) ** 2 / 3 + (0.05 * 2.5e-6 + 1e-8) * YEAR / 2


def designed(followup):
    return {row["sif"]: row["pfd_design"] for row in followup.assessed("sifs")}


def test_a_sil_sheet_needs_no_option_and_says_what_was_derived(followup):
    said = followup.load("verification.csv", SHEET).err
    assert "Groups were derived" in said
    assert "Shutdown valves (3 tags)" in said
    assert designed(followup) == {"SIF-1": near(REDUNDANT, 0.01), "SIF-2": near(single(2.81e-6))}


def test_a_tag_list_asks_for_what_it_lacks_and_takes_the_users_own_rates(followup):
    said = followup.load("taglist.csv", TAGS, status=1).err
    assert "no design_demand_rate" in said
    assert "followup has no rates of its own" in said
    followup.write("site.toml", '[tag_list.defaults]\ndesign_demand_rate = "0.1/y"\n')
    followup("import", "taglist.csv", followup.write("rates.csv", RATES), "--mapping", "site.toml")
    assert designed(followup) == {"SIF-1": near(REDUNDANT, 0.01), "SIF-2": near(single(2.81e-6))}


def test_a_sheet_with_the_users_own_groups_and_tags_keeps_its_sensors_and_valves(followup):
    sheet = "SIF,SIL,Demand rate,Initiator,Final element,Final element voting\nSIF-1,1,0.1/y,PT-1,XV-1 XV-2,2oo2\n"
    followup.register(sifs=sheet)
    assert designed(followup) == {"SIF-1": near(single(4.5e-6))}


def test_several_tags_with_no_vote_are_not_guessed_at(followup):
    assert "No voting is given for XV-1 and XV-2" in followup.load("s.csv", SHEET.replace("1oo2", ""), status=1).err


def test_the_trades_names_for_coverage_mission_time_and_risk_reduction(followup):
    followup.load(
        "sil.csv",
        "SIF,Required RRF,Demand rate,Final element,λDU,TI,Cpt,Mission time\nSIF-1,80,0.1/y,XV-1,2e-6/h,1 y,90%,10 y\n",
    )
    sif = followup.assessed("sifs")[0]
    assert (sif["pfd_design"], sif["pfd_limit"], sif["verdict"]) == (near(1.648122e-2), near(1 / 80), "failing")


def test_a_merged_sif_reaches_each_of_its_rows(followup):
    rows = [
        "SIF|SIL|Demand rate|Tag|Subsystem|λDU|TI",
        "SIF-1|1|0.1/y|PT-1|Sensor|1e-6/h|1 y",
        "|||XV-1|Final element|2e-6/h|",
    ]
    followup.load("list.xlsx", workbook(["A2:A3", "B2:B3", "C2:C3", "G2:G3"], List=rows))
    assert designed(followup) == {"SIF-1": near(single(3e-6))}


def test_a_later_sheet_keeps_the_groups_and_their_evidence(followup):
    followup.load("verification.csv", SHEET)
    followup.load("tests.csv", "tag,date,result\nXV-1,2022-01-01,pass\nXV-1,2023-01-01,fail\n")
    followup.load("verification.csv", SHEET.replace(",2000,", ",3000,"))
    valves = next(row for row in followup.after_run("groups") if row["group"] == "Shutdown valves")
    assert (valves["lambda_du_design"], valves["du_failures"]) == (near(3e-6), 1)
    assert not [row for row in followup.show("alerts") if "moved" in row["kind"]]


def test_a_column_with_an_unknown_name_is_asked_for_and_then_used(followup):
    answered(followup, "sil.csv", SHEET.replace("Beta", "Betta"))
    assert designed(followup)["SIF-1"] == near(REDUNDANT, 0.01)


@pytest.mark.parametrize("flat", [True, False])
def test_the_exported_register_imports_again_unchanged(followup, flat):
    tables = [path for path in PLATFORM.rglob("*.*") if path.stem in ("groups", "tags", "sifs")]
    followup.load("verification.csv", SHEET) if flat else followup("import", *tables)
    followup("register", "--export", "out.xlsx")
    again = followup("import", "out.xlsx").out
    assert again.count(" 0 added") == again.count(" 0 revised") == 3
    assert "Stored" not in again


@pytest.mark.parametrize(("header", "cell"), [("Demand interval (years)", "4"), ("Time between demands", "48 months")])
def test_the_time_between_demands_gives_their_rate(followup, header, cell):
    followup.load("sil.csv", f"SIF,SIL,{header},Final element,λDU,TI\nSIF-1,1,{cell},XV-1,2e-6/h,1 y\n")
    assert followup.assessed("sifs")[0]["demand_rate_per_year"] == pytest.approx(0.25, rel=1e-9)


def test_a_row_with_neither_is_refused(followup):
    followup.register()
    refused = followup.load("sifs.csv", "sif,sil_target,demand_interval_y,sensors\nSIF-1,1,,PT-1\n", status=1)
    assert "row 2, design_demand_rate: It is empty" in refused.err


ONE_VALVE = "SIF,SIL,Demand rate,Final element,λDU,TI,{}\nSIF-1,1,0.1/y,XV-1,2e-6/h,1 y,{}\n"


@pytest.mark.parametrize(
    ("headers", "cells", "limit"),
    [
        ("PFDavg,RRF", "8.8e-3,114", 0.1),
        ("PFDavg,RRF", "8.8e-3,50", 0.02),
        ("PFDavg,Required RRF", "0.02,50", 0.02),
    ],
)
def test_an_rrf_that_only_repeats_the_calculated_pfd_is_no_target(followup, headers, cells, limit):
    followup.load("sil.csv", ONE_VALVE.format(headers, cells))
    assert followup.assessed("sifs")[0]["pfd_limit"] == near(limit)


def test_an_empty_cell_takes_a_value_out_and_a_missing_column_leaves_it(followup):
    def figures():
        return [followup.assessed("sifs")[0][name] for name in ("pfd_limit", "pfd_design")]

    headers = "Required RRF,partial_test_interval,partial_test_coverage"
    followup.load("sil.csv", ONE_VALVE.format(headers, "50,1 month,60%"))
    credited = figures()
    said = followup.load("sil.csv", ONE_VALVE.format("Description", "Overfill"))
    assert "SIF-1 will keep that of the register" in said.out + said.err
    assert figures() == credited != near([0.1, single(2e-6)])
    followup.load("sil.csv", ONE_VALVE.format(headers, ",,"))
    assert figures() == near([0.1, single(2e-6)])


@pytest.mark.parametrize(
    ("written", "group"),
    [
        ("Ball valve + actuator + SOV", "Shutdown valves"),
        ("SOV and blowdown valve", "Blowdown valves"),
        ("Solenoid valve", "Solenoid valves"),
    ],
)
def test_a_valve_with_its_solenoid_is_a_valve(followup, written, group):
    followup.load("sil.csv", ONE_VALVE.format("FE Type", written))
    assert followup.assessed("groups")[0]["group"] == group
