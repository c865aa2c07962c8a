"""Importing uploaded files, after a dry run has shown how they are understood."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, TypeVar

import streamlit as st

from followup.ingest.layout.site_mapping import Layout
from followup.operations.importing import ImportSummary, import_files
from followup.operations.importing.forms import UNUSED, SheetForm, forms_for
from followup.operations.running import recompute
from followup.operations.workspace import Workspace
from followup.plant.wording import counted, spoken
from followup.reports.document import Block, Bullets, Paragraph, Sheet, Table
from followup.reports.headlines import verdict_line
from followup.reports.html import render_blocks
from followup.reports.register_change import register_change

from ..parts import banner, caption, done, explained, on_disk, without_commands
from . import sheet_form

T = TypeVar("T")
_DATE_ORDERS = {None: "As the file shows", "dmy": "Day first", "mdy": "Month first"}


def draw(workspace: Workspace, plant: str) -> None:
    if workspace.refusal:
        caption(workspace.refusal)
        return
    # A new key is the only way to empty the uploader.
    batch = st.session_state.setdefault("batch", 0)
    files = st.file_uploader("A SIL sheet, the register, or logs", accept_multiple_files=True, key=f"files-{batch}")
    columns = st.columns(4)
    plant = columns[0].text_input("Into the plant", plant).strip()
    period: dict[str, Any] = {
        name: column.date_input(
            label, None, min_value="1950-01-01", max_value="today", format="YYYY-MM-DD", key=f"{name}-{batch}"
        )
        for column, name, label in (
            (columns[1], "observed_from", "The logs are complete from"),
            (columns[2], "observed_to", "The logs are complete up to"),
        )
    }
    order = columns[3].selectbox("Dates", list(_DATE_ORDERS), format_func=_DATE_ORDERS.__getitem__)
    since, why = st.columns([1, 3])
    change: dict[str, Any] = {
        "effective": since.date_input(
            "A changed register holds from",
            None,
            min_value="1950-01-01",
            format="YYYY-MM-DD",
            key=f"effective-{batch}",
            help="Left empty, a new register corrects the old one for all time.",
        ),
        "reason": why.text_input("Why", key=f"why-{batch}", placeholder="It goes on the record, with your name"),
    }
    if not files:
        caption("You see how each file is understood before anything is stored.")
        return
    mapping = workspace.config.of(plant).mapping
    mapping = mapping.model_copy(update={"date_order": order or mapping.date_order})
    with explained(), on_disk(files) as paths:
        uploaded = [file.file_id for file in files], plant, order
        answers = _answers(_kept("forms", uploaded, lambda: forms_for(workspace, paths, plant, mapping)), batch)
        asked = uploaded, period, change, answers
        if answers and _open_questions(
            _kept("answered", asked, lambda: forms_for(workspace, paths, plant, mapping, answers))
        ):
            return
        load = partial(import_files, workspace, paths, plant, mapping=mapping, answers=answers, **period | change)
        preview = _kept("preview", asked, partial(load, dry_run=True))
        _note_unknown_words(preview, batch)
        said = ["This is a dry run. Nothing is stored until you press Import.", *preview.notices]
        st.html(without_commands(render_blocks(map(Paragraph, said))))
        if preview.rejected:
            banner(f"{counted(preview.rejected, 'row')} would be rejected. The reasons are below.", "warn")
        asked_to = st.button("Import", type="primary")
        progress = st.container()
        st.html(without_commands(render_blocks(_details(preview))))
        if asked_to:
            with progress, st.spinner("Importing"):
                summary = load()
            st.session_state["batch"] += 1
            st.query_params["plant"] = summary.plant
            unread = summary.rejected + sum(table.unmatched.total() for table in summary.tables)
            rest = f" {counted(unread, 'row is', 'rows are')} rejected or unmatched: see Rejects, on the Data page."
            rest *= bool(unread)
            stored = f"Stored as import {summary.number}." if summary.number else "The files held nothing new."
            if summary.number and summary.register.sifs:
                with progress, st.spinner("Assessing"):
                    rest += f" {verdict_line(recompute(workspace, summary.plant))}"
            done(stored + rest, "warn" if unread else "good")


def _kept(name: str, asked: object, work: Callable[[], T]) -> T:
    """Every click draws the page anew, and reading the files again is slow."""
    if st.session_state.get(name, (None,))[0] != asked:
        with st.spinner("Reading"):
            st.session_state[name] = asked, work()
    return st.session_state[name][1]


def _answers(forms: Sequence[SheetForm], batch: int) -> list[Layout]:
    layouts = []
    for form in sorted(forms, key=lambda form: not form.unsure):
        with st.container(border=True):
            words = st.session_state.get(f"words-{batch}", {}).get(form.key, ())
            if answers := sheet_form.draw(form, f"{batch}-{form.key}", words):
                layouts.append(form.layout(answers))
    return layouts


def _open_questions(forms: Sequence[SheetForm]) -> bool:
    questions = [(form, question) for form in forms for question in form.found.questions]
    for form, question in questions:
        banner(
            f"{form.found.file}: The column '{form.columns()[question.place][0]}' holds {question.holds}, which could "
            f"change a verdict. Choose its field, or '{UNUSED}'.",
            "warn",
        )
    return bool(questions)


def _note_unknown_words(summary: ImportSummary, batch: int) -> None:
    """They stay in the form once they have been given a meaning."""
    known = st.session_state.setdefault(f"words-{batch}", {})
    before = sum(map(len, known.values()))
    for receipt in (table.receipt for table in summary.tables):
        known.setdefault(receipt.layout, {}).update(
            dict.fromkeys((name, word) for name, word, _ in receipt.unknown_words[:40])
        )
    if sum(map(len, known.values())) > before:
        st.rerun()


def _details(summary: ImportSummary) -> Iterator[Block]:
    """Of a workbook with a sheet for each year, only the first is unfolded."""
    if summary.preview:
        yield from register_change(**vars(summary.preview))
    shown = []
    for table in summary.tables:
        columns, remarks = [(header, spoken(use)) for header, use in table.columns], summary.remarks(table)
        notable = table.rejected or table.unmatched or (remarks and (columns, remarks) not in shown)
        yield Sheet(str(table), "", [Bullets(remarks), Table(("Column", "Understood as"), columns)], minor=not notable)
        shown.append((columns, remarks))
