"""Recording one test, demand, bypass or repair."""

from collections.abc import Callable
from datetime import datetime, time
from typing import TypeVar

import streamlit as st

from followup.assessment.results.views.follow_up import ENTERED
from followup.operations import recording
from followup.operations.recording import Recorded
from followup.operations.views import view
from followup.plant.errors import FollowupError
from followup.plant.logs import LOGS

from ..parts import caption, done, explained, heading
from ..visit import Visit
from ..withdrawing import withdrawal

T = TypeVar("T")


def draw(visit: Visit) -> None:
    visit.title("Record")
    caption("What you record counts at once. When an export brings the same event, it is not counted twice.")
    forms = {"test": _test, "demand": _demand, "bypass": _bypass, "repair": _repair}
    # Only the open one is drawn, as a large plant's list of tags takes a while.
    tabs = st.tabs([f"A {noun}" for noun in forms], key="record-tab", on_change="rerun")
    tab, noun = next((tab, noun) for tab, noun in zip(tabs, forms, strict=True) if tab.open)
    with tab, st.form(noun):
        record = forms[noun](visit)
        if st.form_submit_button(f"Record the {noun}", type="primary", disabled=visit.barred):
            with explained():
                made = record()
                (visit.changed if made.number else done)(str(made))
    heading("Entered by hand")
    entered = view(visit.workspace, "entered", visit.plant)[0]
    visit.table(entered[::-1], list(ENTERED.schema.columns), "entered", "Nothing yet.", rows=10)
    withdrawal(visit, entered["entry"].unique().tolist(), "a record")


def _when(visit: Visit, label: str, timed: bool = False, filled: bool = True) -> datetime | None:
    today = visit.workspace.today(visit.plant)
    left, right = st.columns(2) if timed else (st.container(), None)
    day = left.date_input(
        label, today if filled else None, min_value="1950-01-01", max_value=today, format="YYYY-MM-DD"
    )
    clock = right.time_input(f"{label}, at", None, step=60) if right else None
    return datetime.combine(day, clock or time()) if day else None


def _given(value: T | None, what: str) -> T:
    if not value:
        raise FollowupError(f"Choose {what} first.")
    return value


def _test(visit: Visit) -> Callable[[], Recorded]:
    left, middle, right = st.columns([2, 1, 1])
    tags = left.multiselect("Tags tested", list(visit.run.register.tags))
    with middle:
        day = _when(visit, "Tested on")
    kind = right.selectbox("Kind of test", LOGS["tests"].columns["kind"].choices)
    result = st.radio("As found, before any repair", LOGS["tests"].columns["result"].choices, None, horizontal=True)
    comment = st.text_input("Comment on the test")
    return lambda: recording.record_test(
        visit.workspace, visit.plant, tags, _given(day, "the day"), _given(result, "the result"), kind, comment
    )


def _demand(visit: Visit) -> Callable[[], Recorded]:
    register, columns = visit.run.register, LOGS["demands"].columns
    left, right = st.columns(2)
    sif = left.selectbox("The SIF that tripped", list(register.sifs), None)
    with right:
        when = _when(visit, "Tripped on", timed=True)
    kind, outcome = (
        left.selectbox("Kind of trip", columns["kind"].choices),
        right.selectbox("Outcome", columns["outcome"].choices),
    )
    failed = left.multiselect("Tags that failed", list(register.tags))
    moved = right.multiselect("Final elements that were seen to move in time", list(register.tags))
    about = kind, outcome, failed, moved, st.text_input("What happened")
    return lambda: recording.record_demand(
        visit.workspace, visit.plant, _given(sif, "the SIF"), _given(when, "the day"), *about
    )


def _bypass(visit: Visit) -> Callable[[], Recorded]:
    register = visit.run.register
    left, right = st.columns(2)
    subject = left.selectbox("The tag or SIF", list({**register.tags, **register.sifs}), None)
    reason = right.text_input("Why it is bypassed")
    with left:
        start = _when(visit, "Began", timed=True, filled=False)
    with right:
        end = _when(visit, "Ended", timed=True, filled=False)
    caption("For one that is still on, give only its start. To end one that is on record, give only its end.")
    return lambda: recording.record_bypass(
        visit.workspace, visit.plant, _given(subject, "the tag or SIF"), start, end, reason
    )


def _repair(visit: Visit) -> Callable[[], Recorded]:
    left, right = st.columns([3, 1])
    tags = left.multiselect("Tags repaired", list(visit.run.register.tags))
    with right:
        day = _when(visit, "Repaired on")
    comment = st.text_input("What was done")
    return lambda: recording.record_repair(visit.workspace, visit.plant, tags, _given(day, "the day"), comment)
