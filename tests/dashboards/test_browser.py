"""The real server in real Chromium."""

import re
import shutil
from contextlib import suppress
from datetime import date, timedelta
from urllib.parse import urlsplit

import pytest
from oidc_provider_mock import User, run_server_in_thread
from playwright.sync_api import TimeoutError as Timeout
from playwright.sync_api import expect, sync_playwright

from followup.plant.wording import scientific
from tests.conftest import needs
from tests.ingest.test_flat_register import SHEET
from tests.postgres import free_port
from tests.processes import dashboard
from tests.support import pdf_text

PATIENCE = 90_000
expect.set_options(timeout=PATIENCE)


@pytest.fixture
def page():
    """It can reach only this machine. `page.strayed` lists what it asked of anywhere else."""
    chromium = needs("Chromium", shutil.which("chromium") or shutil.which("chromium-browser"))
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.set_default_timeout(PATIENCE)
        page.strayed = []
        page.context.route(
            lambda url: urlsplit(url).hostname not in ("127.0.0.1", "localhost"),
            lambda route: (page.strayed.append(route.request.url), route.abort()),
        )
        yield page
        browser.close()


def settled(page):
    page.wait_for_selector('[data-test-script-state="notRunning"]')


def go_to(page, name):
    page.get_by_test_id("stSidebarNav").get_by_text(name, exact=True).click()
    expect(page.get_by_role("heading", level=1)).to_contain_text(name)
    settled(page)


def downloaded(page, button, name):
    """A button that is clicked just as its page is drawn anew gives no file, or that of the earlier choice."""
    for _ in range(4):
        settled(page)
        with suppress(Timeout):
            with page.expect_download(timeout=PATIENCE / 3) as download:
                page.get_by_role("button", name=button).click()
            if name in download.value.suggested_filename:
                return download.value.path()
    raise AssertionError(f"'{button}' gave no file with '{name}' in its name.")


def choose(page, label, option):
    """A page that is drawn anew closes an open list, so this may take more than one try."""
    for _ in range(20):
        settled(page)
        page.get_by_role("combobox", name=label).filter(visible=True).click()
        with suppress(Timeout):
            page.get_by_role("option", name=option, exact=True).click(timeout=3000)
            page.keyboard.press("Tab")
            return
    pytest.fail(f"{label} does not offer {option}")


def set_day(page, label, day):
    page.get_by_test_id("stDateInput").filter(has_text=label, visible=True).locator("input").first.fill(str(day))
    page.get_by_role("heading", level=1).click()


def decide(page, reason):
    settled(page)
    page.get_by_text("NA: no effect on the function").click()
    page.get_by_label("Reason").fill(reason)
    page.get_by_role("button", name="Record the decision").click()
    expect(page.get_by_text(re.compile(r"The decision on \d+ is recorded"))).to_be_visible()
    settled(page)


def test_an_engineer_finds_the_drift_reviews_a_failure_and_takes_the_report(sample, page, truth):
    def pfd():
        return scientific(next(row["pfd"] for row in sample.show("sifs") if row["sif"] == "44-LALL-01"))

    drifting, before = truth["drifting_sif"], pfd()
    with dashboard(sample.folder, free_port(), "--by", "engineer") as address:
        page.goto(address)
        go_to(page, "Demand watch")
        page.locator(".ranked", has_text="drifting").get_by_role("link").click()
        page.get_by_role("link", name=f"Open {drifting}").click()
        expect(page.get_by_role("heading", level=1)).to_contain_text(re.compile(f"{drifting}.*at risk"))
        expect(page.get_by_test_id("stVegaLiteChart")).to_have_count(3)
        assert f"sif={drifting}" in page.url

        page.goto(f"{address}/sif?sif=44-LALL-01")
        expect(page.get_by_text(f"PFD {before} is not below")).to_be_visible()
        page.get_by_role("link", name="10040144").click()
        decide(page, "Nothing was wrong with it")
        page.get_by_role("button", name="Recompute").click()
        expect(page.get_by_text("Run 2 is stored.")).to_be_visible()
        assert float(pfd()) < float(before)
        page.goto(f"{address}/sif?sif=44-LALL-01")
        expect(page.get_by_text(f"PFD {pfd()} is not below")).to_be_visible()

        go_to(page, "Reports")
        assert "run 2" in pdf_text(downloaded(page, "PDF report", ".pdf"), pages=1)

        sample("run", "--quick", "--as-of", "2026-03-01")
        expect(page.get_by_text("as of 2026-03-01 · run 3")).to_be_visible()
    assert sample.show("decisions")[0]["by"] == "engineer"
    assert page.strayed == []


def test_only_those_who_sign_in_see_it_and_only_editors_change_it(sample, page):
    people = [
        User(sub=name, claims={"email": email, "email_verified": name != "unverified"})
        for name, email in (
            ("editor", "Editor@plant.example"),
            ("viewer", "viewer@plant.example"),
            ("outsider", "outsider@elsewhere.example"),
            ("unverified", "editor@plant.example"),
        )
    ]

    def sign_in(name):
        page.context.clear_cookies()
        page.goto(f"{address}/review")
        expect(page.get_by_text("Sign in to see")).to_be_visible()
        expect(page.get_by_text("10040144")).to_have_count(0)
        page.get_by_role("button", name="Sign in").click()
        page.locator("input[name=sub]:visible").fill(name)
        page.keyboard.press("Enter")

    port = free_port()
    with run_server_in_thread(user_claims=people) as provider:
        sample.write(
            "followup.toml",
            f"""
            [sign_in]
            server_metadata_url = "http://localhost:{provider.server_port}/.well-known/openid-configuration"
            redirect_uri = "http://127.0.0.1:{port}/oauth2callback"
            client_id = "followup"
            client_secret = "known to the provider"
            cookie_secret = "{"long and random " * 3}"
            editors = ["editor@plant.example"]
            viewers = ["*@plant.example"]
            """,
        )
        with dashboard(sample.folder, port) as address:
            sign_in("outsider")
            expect(page.get_by_text("is not among this dashboard's viewers")).to_be_visible()
            sign_in("unverified")
            expect(page.get_by_text("no verified email")).to_be_visible()
            sign_in("viewer")
            expect(page.get_by_text("is not among the editors")).to_be_visible()
            go_to(page, "Review")
            expect(page.get_by_role("button", name="Decide the ticked records")).to_be_disabled()
            for name, button in (
                ("Actions", "Add the action"),
                ("Record", "Record the test"),
                ("Impairments", "Record the deferral"),
            ):
                go_to(page, name)
                expect(page.get_by_role("button", name=button, include_hidden=True)).to_be_disabled()
            sign_in("editor")
            expect(page.get_by_text("made by Editor@plant.example")).to_be_visible()
            page.goto(f"{address}/review?failure=10040144")
            decide(page, "Checked in the field")
    assert [row["by"] for row in sample.show("decisions")] == ["Editor@plant.example"]


def test_a_sil_sheet_and_three_logs_with_unknown_headers_become_verdicts_with_no_file_edited(followup, page):
    files = {
        "verification.csv": SHEET,
        "a.csv": "Ticket,Instr,Raised,What is wrong\nT1,XV-3,2023-02-01,Failed to close on test\nT2,XV-1,2023-03-01,New label\n",
        "b.csv": "Instr,Carried out,Verdict\nXV-3,2022-02-01,OK\nXV-3,2024-02-01,Wobbly\nXV-1,2024-02-01,OK\n",
        "c.csv": "Interlock,Occurred,Cause of it\nSIF-2,2023-06-01 10:00,High level\n",
    }
    with dashboard(followup.folder, free_port()) as address:
        page.goto(address)
        page.locator("input[type=file]").set_input_files([followup.write(name, text) for name, text in files.items()])
        choose(page, "Word 1", "fail")
        expect(page.get_by_text("b.csv (tests): 3 added")).to_be_visible()
        settled(page)
        page.get_by_role("button", name="Import").click()
        expect(page.get_by_role("heading", level=1)).to_contain_text("Overview")
    assert [(row["sif"], row["demands"]) for row in followup.show("sifs")] == [("SIF-2", 1), ("SIF-1", 0)]
    assert [row["date"][:4] for row in followup.show("failures") if row["class"] == "DU"] == ["2023", "2024"]
    assert "1 added" in followup.load("next.csv", "Instr,Carried out,Verdict\nXV-2,2024-03-01,Wobbly\n").out


def test_a_finding_is_followed_to_its_closure_and_the_years_review_shows_it_all(followup, page):
    today = date.today()
    ago = dict.fromkeys(("XV-2", "PT-1", "PT-2"), (30, 395)) | {"XV-1": (480, 845)}
    followup.register()
    rows = "".join(f"{tag},{today - timedelta(days)},pass\n" for tag in ago for days in ago[tag])
    followup.load("tests.csv", f"tag,date,result\n{rows}", "--observed-to", today)
    followup("run", "--quick")
    (finding,) = (row["cause"] for row in followup.show("alerts") if row["kind"] == "test_overdue")

    def press(name, says):
        page.get_by_role("button", name=name).click()
        expect(page.get_by_text(says).first).to_be_visible()
        settled(page)

    with dashboard(followup.folder, free_port(), "--by", "engineer") as address:
        page.goto(address)
        page.get_by_role("link", name=finding).click()
        page.get_by_text("Add an action").click()
        page.get_by_label("What is to be done").fill("Stroke it at the stop")
        page.get_by_label("Owner").fill("Maintenance")
        press("Add the action", "Stroke it at the stop")

        go_to(page, "Impairments")
        expect(page.get_by_text("overdue test").first).to_be_visible()
        page.get_by_role("tab", name="Put off a test").click()
        choose(page, "Tags whose test is put off", "XV-1")
        set_day(page, "Until", until := today + timedelta(20))
        press("Show its risk", "Allowance used now")
        page.get_by_label("Why it is put off").fill("The stop was moved")
        press("Record the deferral", f"is deferred until {until}")

        go_to(page, "Record")
        choose(page, "Tags tested", "XV-1")
        page.get_by_text("pass", exact=True).click()
        press("Record the test", "2 SIFs:")
        page.get_by_role("tab", name="A demand").click()
        choose(page, "The SIF that tripped", "SIF-1")
        press("Record the demand", "a real trip of SIF-1")
        go_to(page, "Impairments")
        expect(page.get_by_text("No bypass, unrepaired failure or overdue test is on record.")).to_be_visible()
        go_to(page, "Actions")
        page.get_by_role("tab", name="Close or change one").click()
        page.get_by_label("What was done, or why it changes").fill("It passed")
        press("Close the action", "Action 1 is closed.")

        go_to(page, "Reports")
        choose(page, "Year", str(today.year))
        review = pdf_text(downloaded(page, "PDF review", f"review-{today.year}-01-01"))
    for told in (f"{today.year}-01-01 to {today}", "Stroke it at the stop", "It passed", "The stop was moved"):
        assert told in review
    assert finding not in [row["cause"] for row in followup.show("findings") if row["state"] != "cleared"]
    assert [row["by"] for view in ("deferrals", "entered") for row in followup.show(view)] == ["engineer"] * 3
