"""What has gone into the database, and what could not."""

from functools import partial

import streamlit as st

from followup.assessment.alerts.kinds import AlertKind
from followup.assessment.results.views.database import RECEIPTS, RUNS, UNREAD
from followup.operations.corrections import confirm_an_import, dismiss, match, open_rejects
from followup.operations.exporting import register_in_force
from followup.operations.running import run
from followup.operations.views import view
from followup.plant.matching import NearMisses
from followup.reports import headlines
from followup.reports.document import Bullets
from followup.reports.register_workbook import register_workbook
from followup.reports.workbooks import reject_tables, rejects_workbook

from ..parts import caption, done, explained, heading
from ..visit import Visit
from ..withdrawing import withdrawal
from . import upload


def draw(visit: Visit) -> None:
    visit.title("Data")
    imports, rejects, runs = (view(visit.workspace, name, visit.plant)[0] for name in ("imports", "rejects", "runs"))
    unmatched, files = visit.run.views["unmatched"], headlines.alerted(visit.run, AlertKind.FILE_REFUSED)
    unread = len(rejects) + int((~unmatched["dismissed"]).sum()) + len(files)
    standing = imports.loc[~imports["withdrawn"], "import"].unique().tolist()
    tabs = st.tabs(["Upload and imports", f"Rejects ({unread:,})", "Runs"])
    with tabs[0]:
        upload.draw(visit.workspace, visit.plant)
        st.download_button(
            "The register in force, to edit and upload", partial(_register, visit), "register.xlsx", on_click="ignore"
        )
        if len(to_read := view(visit.workspace, "unread", visit.plant)[0]):
            heading("To be read")
            caption("No figure reads these texts. Put right what they tell of, and then confirm the import.")
            visit.table(to_read, UNREAD.brief.split(), "unread", "")
        _confirmation(visit, standing, expanded=bool(len(to_read)))
        heading("Imports")
        columns = [
            "import",
            "at",
            "by",
            "table",
            "file",
            "added",
            "revised",
            "rejected",
            "observed_to",
            "effective",
            "withdrawn",
        ]
        visit.table(imports[::-1], columns, "imports", "", "reason")
        withdrawal(visit, standing, "an import")
        heading("Receipts")
        receipts = view(visit.workspace, "receipts", visit.plant)[0][::-1]
        visit.table(receipts, RECEIPTS.brief.split(), "receipts", "No import has a receipt yet.", "remarks", rows=10)
    with tabs[1]:
        names = unmatched.loc[~unmatched["dismissed"], "name"].unique().tolist()
        _matching(visit, names)
        _dismissal(visit, rejects["reject"].tolist(), names)
        heading("Rejected rows")
        visit.table(rejects, ["reject", "log", "file", "row", "cause"], "rejects", "No row is rejected.", "content")
        if len(rejects):
            st.download_button("Download them", partial(_to_mend, visit), "rejects.xlsx", on_click="ignore")
            caption("Mend the rows in the workbook, keep the column 'reject', and upload it.")
        if files:
            heading("Files that the nightly job could not import")
            visit.show([Bullets(list(files.items()))])
        heading("Names that are not in the register")
        visit.table(unmatched, list(unmatched.columns), "unmatched", "Every record matches a tag or a SIF.")
    with tabs[2]:
        if st.button("Run now", disabled=visit.barred):
            with explained(), st.spinner("Assessing"):
                done(headlines.verdict_line(run(visit.workspace, visit.plant, quick=True)))
        visit.table(runs[::-1], RUNS.brief.split(), "runs", "")
        if len(pulls := view(visit.workspace, "pulls", visit.plant)[0]):
            heading("Pulls from the plant's databases")
            visit.table(pulls[::-1], ["at", "source", "rows", "since", "import"], "pulls", "", "failure", rows=10)
        heading("Nights")
        nights = view(visit.workspace, "nights", visit.plant)[0]
        visit.table(nights[::-1], list(nights.columns[1:]), "nights", "The nightly job has not run.", rows=10)


def _confirmation(visit: Visit, imports: list[int], expanded: bool) -> None:
    doubts = [
        *headlines.alerted(visit.run, AlertKind.IMPORT_DOUBTED),
        *headlines.alerted(visit.run, AlertKind.RECORDS_MOVED),
        *headlines.alerted(visit.run, AlertKind.SIF_UNVERIFIED),
    ]
    if (doubts or expanded) and not visit.barred:
        with st.expander("Confirm an import that has raised a finding", expanded), st.form("confirm", border=False):
            number, reason = st.selectbox("Import", imports[::-1]), st.text_input("Why it is in order")
            if st.form_submit_button("Confirm"):
                with explained():
                    confirm_an_import(visit.workspace, visit.plant, number, reason)
                    visit.changed(f"Import {number} is confirmed.")


def _matching(visit: Visit, names: list[str]) -> None:
    if names and not visit.barred:
        register = visit.run.register
        suggested = NearMisses(register).suggestions(names)
        with st.expander("Match names to the register", expanded=bool(suggested)), st.form("match", border=False):
            taken = st.multiselect(
                "As suggested",
                list(suggested),
                list(suggested),
                format_func=lambda name: f"{name} is {suggested[name]}",
            )
            left, right = st.columns(2)
            other = left.selectbox("Another name", names, index=None)
            known = right.selectbox("What it stands for", [*register.tags, *register.sifs], index=None)
            reason = st.text_input("How you know")
            if st.form_submit_button("Match"):
                meant = {name: suggested[name] for name in taken} | ({other: known} if other and known else {})
                with explained():
                    visit.changed(match(visit.workspace, visit.plant, reason, meant))


def _dismissal(visit: Visit, rejects: list[int], names: list[str]) -> None:
    if (rejects or names) and not visit.barred:
        with st.expander("Dismiss rows or names that do not matter"), st.form("dismiss", border=False):
            rows, outside = (
                st.multiselect("Rejected rows", rejects),
                st.multiselect("Names outside the register", names),
            )
            reason = st.text_input("Why they need no mending")
            if st.form_submit_button("Dismiss"):
                with explained():
                    visit.changed(dismiss(visit.workspace, visit.plant, reason, rejects=rows, names=outside))


def _register(visit: Visit) -> bytes:
    exported = register_in_force(visit.workspace, visit.plant)
    return register_workbook(exported.classes, exported.tables)


def _to_mend(visit: Visit) -> bytes:
    return rejects_workbook(reject_tables(open_rejects(visit.workspace, visit.plant)))
