import openpyxl
import pytest

from tests.conftest import REGISTER
from tests.support import near

GROUPS = "group,equipment_class,{},{}\nValves,Shutdown valve,{},{}\nTransmitters,pressure_transmitter,{},{}\n"


@pytest.mark.parametrize(
    ("rate_header", "interval_header", "rate", "interval"),
    [
        ("lambda_du", "test_interval", "2000 FIT", "8760 h"),
        ("lambda_du_per_h", "test_interval_months", "2e-6", "12"),
        ("λDU (per 1e6 h)", "Test interval [h]", "2", "8760"),
        ("Lambda DU [10⁻⁶/h]", "Proof test interval (years)", "2", "1"),
        ("lambda_du [1/h]", "test_interval_months", "0.000002", "1 y"),
        ("lambda_du_fit", "test_interval_d", "2000", "365"),
    ],
)
def test_a_unit_stands_in_the_cell_or_in_the_header(followup, rate_header, interval_header, rate, interval):
    followup.register(groups=GROUPS.format(rate_header, interval_header, *[rate, interval] * 2))
    valves = followup.assessed("groups")[0]
    assert (valves["lambda_du_design"], valves["test_interval_months"]) == near((2e-6, 12))


def test_decimal_commas_and_words_are_read_as_people_write_them(followup):
    followup.register(
        groups=(
            "Gruppe;Class;λDU;Beta [%];Test interval\nValves;shutdown_valve;2,5E-06/h;5;8.760 "
            "h\nTransmitters;switch;0,5e-6/h;6;12 mnd\n"
        ),
        sifs="SIF;SIL;Demand rate;Final elements;Measure\nSIF-1;SIL 2;0,1 per year;1oo2(xv-1, XV-2);PFH\n",
    )
    function, valves = followup.after_run("sifs")[0], followup.show("groups")[0]
    assert (function["sil_target"], function["measure"], valves["test_interval_months"]) == (2, "pfh", 12)
    assert function["pfh"] == near(0.05 * 2.5e-6 + (0.95 * 2.5e-6) ** 2 * 8760, 0.01)


def test_a_bad_register_is_refused_whole_with_every_error_listed(followup):
    error = followup.register(
        groups="group,equipment_class,lambda_du,beta,test_interval,test_coverage\n"
        "Valves,shutdown_valve,2e-6,1.5,12 months,\nTransmitters,presure_transmitter,5/h,0.1,12 "
        "h,\nRelays,relay,1e-7/h,,1 y,0.9\n",
        tags="tag,group\nXV-1,Valves\nXV-2,Valvs\nxv-1,Valves\n,Valves\n",
        sifs='sif,sil_target,design_demand_rate,final_elements,demanded_by\nA,5,0.1/y,"4oo3(XV-1, XV-2, XV-1)",\nB,1,0.1,"2oo3(XV-1, XV-2)",\n'
        "C,1,0.1/y,XV-9,\nD,1,0.1/y,,\nE,1,0.1/y,1oo2(XV-1, XV-2),C\nF,1,0.1/y,XV-1,G\nG,1,0.1/y,XV-1,F\n",
        status=1,
    ).err
    expected = [
        "groups.csv, row 2, lambda_du: '2e-6' has no unit",
        "groups.csv, row 2, beta: '1.5' is out of range",
        "groups.csv, row 3, lambda_du: '5/h' is not believable",
        "groups.csv, row 3, test_interval: '12 h' is not believable",
        "Did you mean 'pressure_transmitter'?",
        "groups.csv, row 4: A test_coverage below 1 needs an overhaul_interval",
        "tags.csv, row 3, group: 'Valvs' is not in the groups table. Did you mean 'Valves'?",
        "tags.csv, row 4, tag: 'xv-1' is already in tags.csv, row 2",
        "tags.csv, row 5, tag: It is empty",
        "sifs.csv, row 2, sil_target: '5' is no SIL",
        "sifs.csv, row 2, final_elements: 4oo3 is no vote",
        "sifs.csv, row 3, design_demand_rate: '0.1' has no unit",
        "sifs.csv, row 3, final_elements: 2oo3 needs 3 channels but lists 2",
        "sifs.csv, row 4, final_elements: 'XV-9' is not in the tags table",
        "sifs.csv, row 5: Fill in at least one of",
        "sifs.csv, row 6: The row has more cells than the header",
        "demand each other in a circle",
    ]
    assert [line for line in expected if line not in error] == []
    assert f"has {len(expected)} errors" in error
    assert "database is empty" in followup("run", status=1).err


def test_a_structure_that_its_method_cannot_express_is_refused_at_import(followup):
    sifs = 'sif,sil_target,design_demand_rate,sensors,method\nA,1,0.1/y,"1oo2(PT-1, XV-1)",simplified\n'
    assert "sifs.csv, row 2: The simplified formulas cannot express" in followup.register(sifs=sifs, status=1).err


def test_what_is_assumed_or_ignored_is_said(followup):
    groups = GROUPS.format("lambda_du", "test_interval,test_coverge", "2e-6/h", "1 y,0.8", "1e-6/h", "1 y,")
    assert 'test_coverage = "test_coverge"' in followup.register(groups=groups, status=1).err
    notices = followup.register(groups=groups.replace("0.8", "tbd")).err
    assert "No beta is given for Valves, so 0.10" in notices
    assert "'test_coverge' is not known, and plays no part in the figures. Did you mean 'test_coverage'?" in notices


def test_one_table_replaces_its_own_and_old_runs_keep_their_version(followup):
    followup.register()
    followup("run", "--quick")
    summary = followup.load(
        "groups.csv", GROUPS.format("lambda_du", "test_interval", "4e-6/h", "1 y", "1e-6/h", "1 y")
    ).out
    assert "2 revised" in summary
    assert followup.after_run("groups")[0]["lambda_du_design"] == 4e-6
    assert "λ0·T = 2.000e-6" in followup("explain", "Valves", "--run", 1).out
    assert [run["register_version"] for run in followup.show("runs")] == [1, 2]


@pytest.mark.parametrize(
    ("tags", "cause"),
    [("tag,group\nXV-1,Valves\n", "'PT-1' is not in the tags table"), ("tag,group\n", "would wipe out")],
)
def test_one_table_cannot_break_the_others(followup, tags, cause):
    followup.register()
    assert cause in followup.load("tags.csv", tags, status=1).err


def test_a_site_adds_an_equipment_class_in_its_rules_file(followup):
    followup.write("followup.toml", 'rules = "site.toml"')
    followup.write("site.toml", '[equipment.choke_valve]\nlike = "shutdown_valve"\ndangerous = ["FTO"]')
    followup.register(
        groups=GROUPS.format("lambda_du", "test_interval", *["2e-6/h", "1 y"] * 2).replace("Shutdown", "Choke")
    )
    followup.load("n.csv", "id,tag,date,failure_mode,detection_method\n1,XV-1,2023-01-01,FTO,Inspection\n")
    assert [(row["class"], row["needs_review"]) for row in followup.assessed("failures")] == [("DU", False)]


def test_the_workbook_from_init_is_filled_in_and_imported(followup):
    followup("init", ".")
    book = openpyxl.load_workbook("register.xlsx")
    book["groups"].append(["Valves", "shutdown_valve", "2e-6/h", "12 months"])
    book["tags"].append(["XV-1", "Valves"])
    book["sifs"].append(["SIF-1", 1, "0.1/y", None, None, "XV-1"])
    book.save("register.xlsx")
    notes = [line for line in followup("import", "register.xlsx").err.splitlines() if "Note" in line]
    assert notes == ["Note: No sensor is given for SIF-1, so the figures leave that part out."]
    assert [row["status"] for row in followup.assessed("sifs")] == ["ok"]
    assert "left as they are" in followup("init", ".", status=1).err


@pytest.mark.parametrize("unit", ["(×10⁻⁶/h)", "(x10-6/h)", "[E-6/h]", "(10^-6 /h)"])
def test_a_scaled_unit_or_a_note_in_a_header_loses_no_column(followup, unit):
    followup.register(
        groups=f"group,equipment_class,λDU {unit},Test interval τ (months),PTC (fraction),overhaul_interval\n"
        "Valves,other,2,12,0.9,10 y\nTransmitters,other,2,12,1,\n",
        sifs="sif,sil_target,design_demand_rate,final_elements\nSIF-1,1,0.1/y,XV-1\n",
    )
    # The reference value for 90% coverage and an overhaul after ten years.
    assert followup.assessed("sifs")[0]["pfd_design"] == near(1.648122e-2)


@pytest.mark.parametrize(("mttr", "mrt", "told"), [("30 d", "", True), ("30 d", "1 d", False), ("8 h", "", False)])
def test_a_long_repair_time_that_no_du_failure_gets_is_told(followup, mttr, mrt, told):
    header, *rows = REGISTER["groups.csv"].splitlines()
    groups = "\n".join([f"{header},mttr,mrt", *(f"{row},{mttr},{mrt}" for row in rows)])
    assert ("A long mttr but no mrt is given for Valves" in followup.register(groups=groups).err) == told
