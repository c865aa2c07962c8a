"""The plant and run that a page is about, and the links between pages."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from urllib.parse import urlencode

import pandas as pd
import streamlit as st

from followup.operations.stored_run import StoredRun
from followup.operations.workspace import Workspace
from followup.reports.document import Block, table_of
from followup.reports.html import render_blocks

from .parts import caption, paged, title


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

    def _link(self, column: str, text: str) -> str | None:
        register = self.run.register
        if column in ("SIF", "Limiting SIF", "Subject") and text in register.sifs:
            return self.address("sif", sif=text)
        if column in ("Group", "Subject") and text in register.groups:
            return self.address("equipment", group=text)
        if column in ("Tag", "Subject") and text in register.tags:
            return self.address("equipment", group=register.tags[text].group, tag=text)
        if column == "Run":
            return f"./?{urlencode({'plant': self.plant, 'run': text.replace(',', '')})}"
        if column == "Plant":
            return f"./?{urlencode({'plant': text})}"
        return self.address("review", failure=text) if column == "Id" else None

    def show(self, blocks: Iterable[Block]) -> None:
        st.html(render_blocks(blocks, self._link))

    def table(
        self, frame: pd.DataFrame, columns: Sequence[str], key: str, empty: str, note: str | None = None, rows: int = 15
    ) -> None:
        def draw(page: pd.DataFrame) -> None:
            if page.empty:
                caption("No row matches." if len(frame) else empty)
            else:
                self.show([table_of(page, columns, note)])

        paged(frame, key, rows, draw)
