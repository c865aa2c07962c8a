"""The plant and run that a page is about, and the links between pages."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import get_args
from urllib.parse import urlencode

import pandas as pd
import streamlit as st

from followup.operations.running import recompute
from followup.operations.stored_run import StoredRun
from followup.operations.workspace import Workspace
from followup.plant.errors import FollowupError
from followup.plant.states import Grade
from followup.plant.wording import spoken
from followup.reports.document import Block, table_of
from followup.reports.headlines import verdict_line
from followup.reports.html import render_blocks

from .parts import caption, done, paged, title, without_commands

_TILES: dict[str, tuple[str, dict[str, str]]] = {
    **{spoken(grade): ("sifs", {"verdict": grade}) for grade in get_args(Grade)},
    **{label: ("demand-watch", {}) for label in ("in high demand", "drifting")},
    **{label: ("intervals", {}) for label in ("intervals to shorten", "intervals to extend")},
}


@dataclass(frozen=True)
class Visit:
    """`pinned` says that the address names the run, which then need not be the latest."""

    workspace: Workspace
    run: StoredRun
    pinned: bool

    @property
    def plant(self) -> str:
        return self.run.identity.plant

    def title(self, text: str, status: str = "") -> None:
        run = self.run.identity
        title(text, f"Plant {run.plant} · as of {run.as_of} · run {run.number}", status)

    def address(self, page: str, **names: str) -> str:
        pin = {"run": self.run.identity.number} if self.pinned else {}
        return f"./{page}?{urlencode({'plant': self.plant} | pin | names)}"

    def page_of(self, name: str) -> str | None:
        register = self.run.register
        if name in register.sifs:
            return self.address("sif", sif=name)
        if name in register.tags:
            return self.address("equipment", group=register.tags[name].group, tag=name)
        return self.address("equipment", group=name) if name in register.groups else None

    def _link(self, column: str, text: str) -> str | None:
        register = self.run.register
        if column == "Tag" and text in register.tags:
            return self.address("equipment", group=register.tags[text].group, tag=text)
        if column == "Group" and text in register.groups:
            return self.address("equipment", group=text)
        if column in ("SIF", "Limiting SIF", "Subject", "Name") and (address := self.page_of(text)):
            return address
        cause = text[2:] if column == "Lead" else text
        if column in ("Lead", "Cause", "Subject") and cause in self._causes:
            return self.address("alerts", finding=cause)
        if column == "Tile" and text in _TILES:
            return self.address(_TILES[text][0], **_TILES[text][1])
        if column == "Run":
            return f"./?{urlencode({'plant': self.plant, 'run': text.replace(',', '')})}"
        if column == "Plant":
            return f"./?{urlencode({'plant': text})}"
        return self.address("review", failure=text) if column == "Id" else None

    @cached_property
    def _causes(self) -> set[str]:
        return set(self.run.views["alerts"]["cause"].dropna())

    @property
    def barred(self) -> bool:
        """Whether this visitor can change nothing here."""
        return bool(self.workspace.refusal)

    def changed(self, message: str, warnings: Sequence[str] = ()) -> None:
        """After a change that moves figures or alerts: run, and draw the page anew."""
        try:
            with st.spinner("Recomputing"):
                outcome, mood = verdict_line(recompute(self.workspace, self.plant)), "warn" if warnings else "good"
        except FollowupError as error:
            # The change is made all the same, and the page must show it.
            outcome, mood = f"There is no new run. {error}", "warn"
        st.query_params.pop("run", None)
        done(" ".join([message, *warnings, outcome]), mood)

    def show(self, blocks: Iterable[Block]) -> None:
        st.html(without_commands(render_blocks(blocks, self._link)))

    def table(
        self, frame: pd.DataFrame, columns: Sequence[str], key: str, empty: str, note: str | None = None, rows: int = 15
    ) -> None:
        def draw(page: pd.DataFrame) -> None:
            if page.empty:
                caption("No row matches." if len(frame) else empty)
            else:
                self.show([table_of(page, columns, note)])

        paged(frame, key, rows, draw)
