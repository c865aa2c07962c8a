"""The pages through Streamlit's AppTest, with no browser."""

import re
from contextlib import closing
from html import unescape
from importlib.resources import files

import pandas as pd
import pytest
import streamlit as st
from streamlit.testing.v1 import AppTest
from streamlit.util import calc_hash

from followup.dashboards import server
from followup.dashboards.frame import PAGES
from followup.operations.workspace import Workspace
from followup.plant.wording import scientific
from followup.store.database import Database

MARKUP = "**bold** <img src=x onerror=alert(1)> [a](b) :red[c] $d$"


@pytest.fixture
def visit(followup):
    """Opens a page on the folder's database."""
    st.cache_resource.clear()
    databases = []

    def open_page(page, read_only=False, **address):
        databases.append(Database(followup.folder / "followup.db"))
        server.prepare(Workspace(databases[-1], user="reviewer"), "127.0.0.1", 0, read_only)
        app = AppTest.from_file(str(files("followup.dashboards") / "app.py"), default_timeout=120)
        # AppTest can only switch to a page that is a file.
        app._page_hash = calc_hash(page)
        app.query_params.update(address)
        return ran(app)

    yield open_page
    for database in databases:
        database.close()


def ran(element):
    app = element.run()
    assert not app.exception
    return app


def html(app):
    return " ".join(element.proto.body for element in app.get("html") if not element.proto.body.startswith("<style>"))


def text(app):
    return " ".join(unescape(re.sub("<[^>]*>", " ", html(app))).split())


def labelled(widgets, label):
    return next(widget for widget in widgets if widget.label == label)


@pytest.mark.parametrize("page", PAGES)
def test_an_empty_database_shows_how_to_begin(visit, page):
    assert "How to begin The database is empty." in text(visit(page))


@pytest.mark.parametrize(
    ("page", "shows"),
    [
        ("overview", "SIFs that need attention SIF Verdict Demands a year Demand 24-LALL-02 ■ cannot act"),
        ("sifs", "24-LALL-02 Low level in glycol contactor"),
        ("impairments", "24-LT-1002 bypass 2025-11-21 24-LALL-02 ■ defeated"),
        ("demand-watch", "27-PAHH-06 98% ■ high 23-LAHH-01"),
        ("sif", "notifications.csv, row"),
        ("equipment", "70-FD-1006 Tag that keeps failing"),
        ("intervals", "Gas detectors ● extend 6 12"),
        ("review", "Could change the interval of Produced water valves."),
        ("alerts", "■ critical Long bypass 24-LT-1002"),
        ("data", "tests.csv 3,952"),
    ],
)
def test_each_page_shows_what_was_planted_in_the_sample(sample, visit, page, shows):
    assert shows in text(visit(page))


@pytest.mark.parametrize("page", PAGES)
def test_a_register_with_no_logs_and_no_sifs_can_be_looked_at(followup, visit, page):
    followup.register(sifs="sif,sil_target,design_demand_rate,sensors\n")
    followup("run", "--quick")
    assert "run 1" in text(visit(page))


def test_a_plant_with_no_run_gets_its_first_from_the_page(followup, visit):
    followup.register()
    app = ran(labelled(visit("overview").button, "Run").click())
    assert "2 SIFs: 0 failing, 0 at risk, 2 unverified, 0 ok." in text(app)
    assert followup.show("runs")[0]["by"] == "reviewer"


def test_a_link_names_its_sif_and_the_figures_are_the_commands(sample, visit, truth):
    row = next(row for row in sample.show("sifs") if row["sif"] == truth["hipps"])
    assert f"{scientific(row['pfd'])}; planning {scientific(row['pfd_upper'])}" in text(visit("sif", sif=row["sif"]))


def test_a_bypassed_sif_is_not_headed_ok(sample, visit):
    shown = text(visit("sif", sif="24-LALL-02"))
    assert ("glycol contactor ■ cannot act" in shown, "its PFD over the last year was" in shown) == (True, True)


@pytest.mark.parametrize(
    ("address", "says"),
    [
        ({"sif": "nope"}, "There is no SIF 'nope'"),
        ({"run": "99"}, "no run 99"),
        ({"run": "x"}, "no run 'x'"),
        ({"plant": "gone"}, "no plant 'gone'"),
    ],
)
def test_a_dead_link_says_so(sample, visit, address, says):
    assert says in text(visit("sif", **address))


def test_a_new_run_shows_with_no_restart_and_an_old_one_says_that_it_is_old(sample, visit):
    app = visit("sif")
    sample("run", "--quick", "--as-of", "2026-02-01")
    assert "as of 2026-02-01 · run 2" in text(ran(app))
    assert "2 2026-02-01 ■ cannot act" in text(app)
    assert "This is run 1, and there is a later one." in text(visit("overview", run="1"))


def test_several_plants_are_rolled_up(sample, visit):
    sample.register("--plant", "north")
    assert "main 2026-01-01 59 1 7 0 3 0 48 1 1 15" in text(visit("overview"))
    sample("run", "--quick", "--plant", "north")
    assert "Plant north · as of" in text(visit("overview", plant="north"))


@pytest.mark.parametrize("page", PAGES)
def test_users_text_stays_text(followup, visit, page):
    followup.register(
        groups=f"group,equipment_class,lambda_du,test_interval\n{MARKUP},shutdown_valve,9e-5/h,1 y\n",
        tags=f"tag,group\nXV-1,{MARKUP}\n",
        sifs=f"sif,sil_target,design_demand_rate,final_elements,description,area\n{MARKUP},2,2/y,XV-1,{MARKUP},{MARKUP}\n",
    )
    followup.load(
        "notifications.csv", f"id,tag,date,description\n{MARKUP},XV-1,2024-01-01,{MARKUP}\n2,XV-1,{MARKUP},\n", status=3
    )
    followup("record", "test", "XV-1", "--date", "2024-02-01", "--result", "pass", "--comment", MARKUP)
    followup("record", "bypass", "XV-1", "--start", "2024-03-01", "--reason", MARKUP)
    followup("action", "add", "XV-1", "--text", MARKUP, "--owner", MARKUP, "--due", "2024-04-01")
    followup("run", "--quick")
    app = visit(page)
    if page == "reports":
        app = ran(labelled(app.button, "Show its indicators").click())
    assert MARKUP in text(app)
    assert "<img src=x" not in html(app)
    assert not (app.markdown)
    assert not (app.caption)
    assert not (app.error)
    assert not (app.warning)
    assert not [node for node in app.main if "bold" in str(getattr(node, "label", ""))]


def decided(app, reason):
    labelled(app.radio, "Class").set_value("NA")
    labelled(app.text_input, "Reason").set_value(reason)
    return ran(labelled(app.button, "Record the decision").click())


def test_a_decision_needs_a_reason_and_records_who_made_it(sample, visit):
    app = visit("review", failure="10040144")
    assert "A reason is required" in text(decided(app, " "))
    assert "The figures do not show that yet" in text(decided(app, "Nothing wrong"))
    assert [(row["id"], row["class"], row["by"]) for row in sample.show("decisions")] == [
        ("10040144", "NA", "reviewer")
    ]


def test_an_alert_is_acknowledged_by_name(sample, visit):
    app = visit("alerts")
    labelled(app.selectbox, "Alert").set_value(("long_bypass", "24-LT-1002"))
    ran([button for button in app.button if button.label == "Acknowledge"][1].click())
    seen = [(row["subject"], row["acknowledged_by"]) for row in sample.show("alerts") if row["state"] == "acknowledged"]
    assert seen == [("24-LT-1002", "reviewer")]


def test_a_finding_is_acknowledged_with_all_its_alerts(sample, visit):
    app = visit("alerts")
    labelled(app.selectbox, "Finding").set_value((None, "Bypass of 24-LT-1002"))
    ran(labelled(app.button, "Acknowledge").click())
    seen = {row["kind"] for row in sample.show("alerts") if row["state"] == "acknowledged"}
    assert seen == {"long_bypass", "out_of_action", "operated_over_limit"}


def test_a_plant_wide_trip_is_decided_from_a_sifs_page(sample, visit, truth):
    app = visit("demand-watch", sif="16-ESD-01")
    labelled(app.selectbox, "The trip of").set_value(pd.Timestamp(truth["plant_trip"]))
    labelled(app.selectbox, "Was").set_value("no_demand")
    labelled(app.text_input, "Reason").set_value("Power dip")
    app.checkbox[0].check()
    ran(labelled(app.button, "Record the decision").click())
    assert [row["by"] for row in sample.show("trip-decisions")] == ["reviewer"] * 9


def test_a_what_if_shows_the_sifs_it_touches_and_stores_nothing(sample, visit):
    app = visit("intervals")
    labelled(app.selectbox, "Group").set_value("Produced water valves")
    labelled(app.number_input, "Test interval (months)").set_value(1.0)
    assert "44-LALL-01 ■ failing ● ok" in text(ran(labelled(app.button, "Calculate").click()))
    labelled(app.text_input, "λDU, with its unit").set_value("4e-6")
    assert "unit" in text(ran(labelled(app.button, "Calculate").click())).partition("■")[2]
    assert (len(sample.show("runs")), len(sample.show("journal"))) == (1, 1)


def test_an_upload_is_previewed_before_it_is_stored(sample, visit):
    app = visit("data")
    app = ran(app.file_uploader[0].upload("demands.csv", b"sif,time\n23-LAHH-01,2026-01-05\n23-LAHH-01,never\n"))
    assert "demands.csv (demands): 1 added, 0 unchanged, 0 revised, 1 rejected" in text(app)
    assert len(sample.show("journal")) == 1
    assert "Stored as import 2." in text(ran(labelled(app.button, "Import").click()))
    assert sample.show("imports")[-1]["by"] == "reviewer"


def test_a_preview_points_to_the_page_and_to_no_file_of_settings(followup, visit):
    followup.register()
    app = ran(
        visit("data")
        .file_uploader[0]
        .upload("tests.csv", b"tag,date,result\nU1-XV-1,2024-01-05,pass\nXV-1,2024-01-05,fine?\n")
    )
    assert "1 row would be rejected" in text(app)
    assert "Is it XV-1? Match it on the Data page" in text(app)
    assert not re.search("mapping|tag_prefixes", text(app))


def test_withdrawing_the_only_register_says_that_it_is_withdrawn(followup, visit):
    followup.register()
    followup("run", "--quick")
    app = visit("data")
    labelled(app.text_input, "Why it is withdrawn").set_value("The wrong plant's")
    assert "and sifs.csv (sifs). There is no new run." in text(ran(labelled(app.button, "Withdraw").click()))


def test_the_table_of_all_sifs_tells_of_an_ok_one_that_has_lost_a_channel(followup, visit):
    followup.register(sifs='sif,sil_target,design_demand_rate,final_elements\nSIF-1,1,0.1/y,"1oo2(XV-1, XV-2)"\n')
    followup.load("tests.csv", "tag,date,result\nXV-1,2024-12-01,pass\nXV-2,2024-12-01,pass\n")
    followup.load("bypasses.csv", "tag,start,end\nXV-2,2024-12-31,\n")
    assert followup.after_run("sifs")[0]["verdict"] == "ok"
    assert "Today XV-2 is bypassed" in text(visit("sifs"))


def test_a_near_miss_is_matched_with_one_reason_and_one_click(followup, visit):
    followup.register()
    followup.load("tests.csv", "tag,date,result\nXV02,2024-12-01,fail\n")
    followup("run", "--quick")
    app = visit("data")
    labelled(app.text_input, "How you know").set_value("A typing error")
    assert "Matched XV02 to XV-2." in text(ran(labelled(app.button, "Match").click()))
    assert [row["tag"] for row in followup.after_run("failures")] == ["XV-2"]


def test_a_long_table_is_searched_whole(sample, visit):
    app = visit("demand-watch")
    assert "77-HVAC-03" not in text(app)
    assert "77-HVAC-03" in text(ran(labelled(app.text_input, "Search").set_value("hvac")))


@pytest.mark.parametrize("page", PAGES)
def test_a_read_only_page_offers_no_change(sample, visit, page):
    app = visit(page, read_only=True)
    only_look = {"Preview", "Calculate", "Compare", "Show its indicators", "Show its risk", "Show the risk"}
    assert {button.label for button in app.button if not button.disabled} <= only_look
    assert not app.file_uploader


def test_an_action_is_added_and_closed(sample, visit):
    app = visit("actions")
    labelled(app.selectbox, "About").set_value("24-LT-1002")
    labelled(app.text_input, "What is to be done").set_value("Change the transmitter")
    labelled(app.text_input, "Owner").set_value("Maintenance")
    app = ran(labelled(app.button, "Add the action").click())
    labelled(app.text_input, "What was done, or why it changes").set_value("Changed")
    assert "Action 1 is closed." in text(ran(labelled(app.button, "Close the action").click()))
    assert [(row["state"], row["by"]) for row in sample.show("action-history")] == [
        ("open", "reviewer"),
        ("closed", "reviewer"),
    ]


def test_the_sifs_are_filtered_by_verdict_and_area(sample, visit):
    failing = [row for row in sample.show("sifs") if row["verdict"] == "failing"]
    app = visit("sifs", verdict="failing")
    shown = text(ran(labelled(app.multiselect, "Area").set_value([failing[0]["area"]])))
    assert [row for row in sample.show("sifs") if f"{row['sif']} {row['description']}" in shown] == [
        row for row in failing if row["area"] == failing[0]["area"]
    ]


def test_a_run_for_an_earlier_day_leaves_the_dashboard_on_the_newest(sample, visit):
    sample("run", "--quick", "--as-of", "2024-01-01")
    assert "as of 2026-01-01 · run 1" in text(visit("overview"))


def test_a_bare_streamlit_run_on_every_address_is_read_only(sample, monkeypatch):
    monkeypatch.setattr(server, "_served", [])
    st.cache_resource.clear()
    with closing((workspace := server.served_workspace()).database):
        assert workspace.refusal


def test_a_batch_is_decided_but_for_what_is_unticked(sample, visit):
    sample.load(
        "notifications.csv",
        "id,tag,date,description\n"
        + "".join(f"N{n},24-LT-1002,2020-01-0{n},{text}\n" for n, text in enumerate(["Zorb", "Zorb", "Zorb again"], 1)),
    )
    batch = next(row["batch"] for row in sample.after_run("review", "2026-01-01") if row["id"] == "N1")
    app = visit("review")
    ran(labelled(app.selectbox, "Batch").set_value(batch))
    app.checkbox[-1].uncheck()
    labelled(app.radio, "The ticked records are").set_value("NA")
    labelled(app.text_input, "Reason").set_value("Looked into")
    ran(labelled(app.button, "Decide the ticked records").click())
    assert {row["id"] for row in sample.show("decisions")} & {"N1", "N2", "N3"} == {"N1", "N2"}


def test_advice_is_put_into_force_with_a_button(sample, visit):
    app = visit("intervals")
    labelled(app.multiselect, "For these groups").set_value(["Gas detectors"])
    labelled(app.text_input, "Why").set_value("Yearly review")
    assert "only part of a plan" in text(ran(labelled(app.button, "Accept").click()))
    assert [(row["group"], row["interval_months"], row["by"]) for row in sample.show("accepted")] == [
        ("Gas detectors", 12, "reviewer")
    ]


def test_what_no_figure_reads_is_shown_as_text_and_confirmed_on_the_data_page(followup, visit):
    followup.write("followup.toml", "confirm_unread = true")
    followup.register()
    followup.load("tests.csv", "tag,date,result,Rig\nXV-1,2024-12-01,pass,<b>zork</b>\n")
    followup.after_run("sifs")
    assert re.findall(r"followup \w+|--\w+", text(visit("overview"))) == []
    app = visit("data")
    assert "<b>zork</b>" in text(app)
    labelled(app.text_input, "Why it is in order").set_value("It is the rig's name")
    ran(labelled(app.button, "Confirm").click())
    assert followup.show("unread") == []


@pytest.mark.parametrize("page", ["overview", "alerts"])
def test_a_page_does_not_send_its_reader_to_the_terminal(sample, visit, page):
    sample.load("tests.csv", "tag,date,result\nNOPE-1,2025-12-01,pass\nXV-1,never,pass\n", status=3)
    sample("run", "--quick", "--as-of", "2026-06-01")
    assert re.findall(r"followup \w+|--\w+", text(visit(page))) == []


def test_a_groups_page_opens_in_the_colour_of_its_worst_finding(sample, visit):
    worst = next(row for row in sample.show("findings") if row["cause"] == "The DU rate of Produced water valves")
    assert worst["severity"] == "critical"
    assert "banner is-bad" in html(visit("equipment", group="Produced water valves"))
    assert "banner is-good" in html(visit("equipment", group="Gas detectors"))
