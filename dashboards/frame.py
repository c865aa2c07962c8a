"""What surrounds every page: sign-in, navigation, the choice of plant, and warnings about the run."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from uuid import uuid4

import streamlit as st

from followup.operations.running import recompute
from followup.operations.status import last_failure
from followup.operations.stored_run import StoredRun, latest_runs, open_run
from followup.operations.workspace import Workspace
from followup.plant.errors import FollowupError
from followup.plant.wording import counted
from followup.reports.headlines import verdict_line
from followup.reports.html import block_styles

from .access import admitted
from .parts import banner, caption, chosen, done, explained, link
from .views import (
    actions,
    alerts,
    begin,
    data,
    demand_watch,
    equipment,
    impairments,
    intervals,
    overview,
    record,
    reports,
    review,
    sif,
    sifs,
)
from .visit import Visit

_Page = tuple[str, str, Callable[[Visit], None]]
# By what the visitor is doing, and then by address: each page's title, icon and content.
_SECTIONS: dict[str, dict[str, _Page]] = {
    "See how it stands": {
        "overview": ("Overview", "dashboard", overview.draw),
        "alerts": ("Alerts", "notifications", alerts.draw),
        "impairments": ("Impairments", "block", impairments.draw),
        "demand-watch": ("Demand watch", "trending_up", demand_watch.draw),
    },
    "Look something up": {
        "sifs": ("All SIFs", "list", sifs.draw),
        "sif": ("SIF", "account_tree", sif.draw),
        "equipment": ("Equipment", "valve", equipment.draw),
    },
    "Decide": {
        "review": ("Review", "fact_check", review.draw),
        "intervals": ("Test intervals", "event_repeat", intervals.draw),
        "actions": ("Actions", "assignment", actions.draw),
    },
    "In and out": {
        "record": ("Record", "edit_note", record.draw),
        "data": ("Data", "database", data.draw),
        "reports": ("Reports", "description", reports.draw),
    },
}
PAGES = {path: page for pages in _SECTIONS.values() for path, page in pages.items()}
_LOOK_EVERY_SECONDS = 10
# The button was often far down the page. The id makes each one new, so that the browser runs it.
_TO_THE_TOP = '<script id="{}">document.querySelector("[data-testid=stMain]").scrollTo(0, 0)</script>'
_OLD_AFTER_DAYS = 3
# Streamlit would fetch a named icon for the browser's tab from the internet.
_SHIELD = '<path d="M8 1l6 2v5c0 3-3 6-6 7-3-1-6-4-6-7V3z" fill="#1f5fa8"/>'
_ICON = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16">{_SHIELD}</svg>'
_LOGO = (
    f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 80 16" width="120" height="24">{_SHIELD}'
    '<text x="19" y="12.5" textLength="56" lengthAdjust="spacingAndGlyphs" font-family="Arial, sans-serif" '
    'font-size="13" font-weight="bold">followup</text></svg>'
)


def main() -> None:
    st.set_page_config(page_icon=_ICON, layout="wide", initial_sidebar_state=210)
    st.html(f"<style>{block_styles()}{Path(__file__).with_name('style.css').read_text(encoding='utf-8')}</style>")
    st.logo(_LOGO, icon_image=_ICON)
    pages = {
        section: [
            st.Page(
                partial(_page, draw), title=name, icon=f":material/{icon}:", url_path=path, default=path == "overview"
            )
            for path, (name, icon, draw) in own.items()
        ]
        for section, own in _SECTIONS.items()
    }
    st.navigation(pages, expanded=True).run()


def _page(draw: Callable[[Visit], None]) -> None:
    with explained():
        if not (workspace := admitted()):
            return
        latest = _latest_numbers(workspace)
        plant = _sidebar(workspace, list(latest))
        _watch(workspace, latest)
        # One slot, whatever it holds, so that a new message does not redraw the page below it.
        messages = st.container()
        if message := st.session_state.pop("done", None):
            with messages:
                banner(*message)
                st.html(_TO_THE_TOP.format(uuid4().hex), unsafe_allow_javascript=True)
        if not plant or not (number := latest[plant]):
            begin.draw(workspace, plant)
            return
        asked = st.query_params.get("run", str(number))
        if not (asked.isascii() and asked.isdigit() and len(asked) < 10):
            raise FollowupError(f"There is no run '{asked}'.")
        run = _run(workspace, workspace.database.name, plant, int(asked))
        visit = Visit(workspace, run, int(asked) != number)
        with messages:
            _warnings(visit)
        draw(visit)


def _latest_numbers(workspace: Workspace) -> dict[str, int | None]:
    return {plant: run.id if run else None for plant, run in latest_runs(workspace).items()}


@st.cache_resource(show_spinner=False, max_entries=6)
def _run(_workspace: Workspace, database: str, plant: str, number: int) -> StoredRun:
    """A run never changes, so all visitors share what has been loaded of it."""
    return open_run(_workspace, plant, number)


def _sidebar(workspace: Workspace, plants: list[str]) -> str | None:
    with st.sidebar:
        # Streamlit empties the address on a change of page, so the plant is put back.
        if "plant" not in st.query_params and (last := st.session_state.get("plant")) in plants:
            st.query_params["plant"] = last
        plant = next(iter(plants), None)
        if len(plants) > 1 or (plants and st.query_params.get("plant", plant) != plant):
            plant = st.session_state["plant"] = chosen("plant", "plant", plants)
        caption(workspace.refusal or f"Changes are recorded as made by {workspace.user}.")
        if workspace.config.services.sign_in:
            st.button("Sign out", on_click=st.logout)
    return plant


@st.fragment(run_every=_LOOK_EVERY_SECONDS)
def _watch(workspace: Workspace, shown: dict[str, int | None]) -> None:
    """Draw the page anew when there is a new run."""
    with explained():
        if _latest_numbers(workspace) != shown:
            st.rerun()


def _warnings(visit: Visit) -> None:
    workspace, run = visit.workspace, visit.run
    if visit.pinned:
        banner(f"This is run {run.identity.number}, and there is a later one.", "warn")
        link("Go to the latest run", Visit(workspace, run, pinned=False).address(""))
        return
    if failure := last_failure(workspace, visit.plant):
        banner(failure, "bad")
    if (age := (workspace.today(visit.plant) - run.identity.as_of).days) > _OLD_AFTER_DAYS:
        banner(f"The latest run shows the plant as it was {counted(age, 'day')} ago.", "warn")
    if run.is_outdated():
        text, button = st.columns([5, 1], vertical_alignment="center")
        with text:
            banner("Data or decisions have changed since this run. The figures do not show that yet.", "warn")
        if button.button("Recompute", type="primary", width="stretch", disabled=bool(workspace.refusal)):
            with explained(), st.spinner("Recomputing"):
                new = recompute(workspace, visit.plant)
                done(f"Run {new.identity.number} is stored. {verdict_line(new)}")
