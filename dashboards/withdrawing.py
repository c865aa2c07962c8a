"""Taking an entry of the journal back."""

import streamlit as st

from followup.operations import corrections

from .parts import explained
from .visit import Visit


def withdrawal(visit: Visit, entries: list[int], what: str) -> None:
    if entries and not visit.barred:
        with st.expander(f"Withdraw {what}"), st.form(f"withdraw-{what}", border=False):
            entry, reason = st.selectbox("Entry", entries[::-1]), st.text_input("Why it is withdrawn")
            if st.form_submit_button("Withdraw"):
                with explained():
                    visit.changed(corrections.withdraw(visit.workspace, visit.plant, entry, reason))
