"""Deciding a batch of like records at once, standing rules, the spot check and the meeting's workbook."""

from functools import partial

import pandas as pd
import streamlit as st

from followup.operations.reviewing import Review, decide, decide_from_workbook, reviews_of
from followup.operations.spot_checks import USUAL_SIZE, draw_sample
from followup.operations.standing_rules import make_rule
from followup.operations.views import view
from followup.plant.wording import counted, listed
from followup.reports.document import first_rows
from followup.reports.workbooks import review_workbook

from ..parts import banner, caption, done, explained, heading, html, on_disk
from ..visit import Visit
from ..withdrawing import withdrawal

CLASSES = {
    "DU": "DU: dangerous, and hidden until found",
    "DD": "DD: dangerous, but announced automatically",
    "S": "S: safe",
    "NA": "NA: no effect on the function",
}


def draw(visit: Visit, queue: pd.DataFrame) -> None:
    batches = queue.groupby("batch", sort=False).agg(size=("id", "size"), likeness=("likeness", "first"))
    name = st.selectbox(
        "Batch",
        list(batches.index),
        format_func=lambda each: (
            f"{batches.index.get_loc(each) + 1}. {batches.loc[each, 'likeness']} "
            f"({counted(batches.loc[each, 'size'], 'record')})"
        ),
    )
    records = queue[queue["batch"] == name]
    with st.form(f"batch-{name}-{len(records)}"):
        ticked = []
        for number, (text, same) in enumerate(records.groupby(records["description"].fillna(""), sort=False)):
            box, words = st.columns([1, 24], vertical_alignment="center", gap=None)
            key = f"tick-{name}-{len(records)}-{number}"
            ticked += list(same.index) * box.checkbox(f"Text {number + 1}", True, key=key, label_visibility="collapsed")
            with words:
                first, ids = same.iloc[0], listed(same["id"].tolist(), 3)
                html(
                    '<div class="blocks record">{} <span class="small"><a href="{}">{}</a> · {} · {}</span></div>',
                    *(text[:600] or "No text", visit.address("review", failure=first["id"]), ids),
                    *(listed(same["tag"].dropna().unique().tolist(), 3), first["at_stake"]),
                )
        failure_class = st.radio("The ticked records are", list(CLASSES), None, CLASSES.__getitem__, horizontal=True)
        reason = st.text_input("Reason", placeholder="It goes on the record, with your name")
        if st.form_submit_button("Decide the ticked records", type="primary", disabled=bool(visit.workspace.refusal)):
            with explained(), st.spinner("Recording"):
                reviews = reviews_of(records.loc[ticked], Review("", failure_class or "", reason))
                done(f"Recorded {counted(len(decide(visit.workspace, visit.plant, reviews)), 'decision')}.")


def rules(visit: Visit) -> None:
    standing = view(visit.workspace, "rules", visit.plant)[0]
    columns = ["entry", "words", "anywhere", "equipment_class", "class", "by", "at"]
    visit.table(standing, columns, "rules", "There is no standing rule yet.", "reason")
    barred, classes = bool(visit.workspace.refusal), sorted(set(visit.run.views["groups"]["equipment_class"]))
    with st.form("rule"):
        caption("A rule settles unclear records, now and later. It never clears one that shows a dangerous failure.")
        left, middle, right = st.columns([2, 1, 1])
        words = left.text_input("Texts with these words")
        equipment = middle.selectbox(
            "On", classes, None, lambda name: name.replace("_", " "), placeholder="Any equipment"
        )
        review = Review("", right.selectbox("Are", list(CLASSES), None) or "", st.text_input("Why"))
        with st.container(horizontal=True):
            preview, make = st.form_submit_button("Preview"), st.form_submit_button("Make the rule", disabled=barred)
    if preview or make:
        with explained(), st.spinner("Reading the records"):
            made = make_rule(visit.workspace, visit.plant, review, words, equipment or "", dry_run=preview)
            if make:
                visit.changed(f"Rule {made.rule.number} is made. {made}")
            banner(str(made))
            visit.show(first_rows(made.settles, ["id", "tag", "date", "description"], 50, "the queue"))
    withdrawal(visit, standing["entry"].tolist(), "a rule")


def _answers(visit: Visit) -> None:
    with st.form("answers", clear_on_submit=True, border=False):
        file = st.file_uploader("The same workbook, filled in")
        if st.form_submit_button("Record its decisions") and file:
            with explained(), on_disk([file]) as (path,):
                done(f"Recorded {counted(len(decide_from_workbook(visit.workspace, visit.plant, path)), 'decision')}.")


def meeting(visit: Visit, queue: pd.DataFrame) -> None:
    barred = bool(visit.workspace.refusal)
    heading("The workbook for a meeting")
    st.download_button("Download the queue", partial(review_workbook, queue), "review.xlsx", on_click="ignore")
    if not barred:
        _answers(visit)
    heading("Spot check")
    checks = view(visit.workspace, "spot-checks", visit.plant)[0]
    visit.table(checks, list(checks.columns[2:]), "checks", "How often do the rules clear a DU failure at this plant?")
    if st.button(f"Draw {USUAL_SIZE} cleared records at random", disabled=barred):
        with explained():
            done(f"{counted(draw_sample(visit.workspace, visit.run), 'record has', 'records have')} joined the queue.")
