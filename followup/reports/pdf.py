"""A document as PDF. The blocks reach Typst as data, so no text is ever read as markup."""

import json
import re
from importlib.resources import files
from typing import Any

import typst

from followup.reports.document import Document, Figure, Table
from followup.reports.fields import COLOURS, SIGNS, TONES

# A word this long would run out of its cell, so it is given places to break.
_LONG_WORD = re.compile(r"\S{24}(?=\S)")


def _data(value: Any) -> Any:
    if isinstance(value, str):
        return _LONG_WORD.sub("\\g<0>\u200b", re.sub(r"[\x00-\x09\x0b-\x1f]", " ", value))
    if isinstance(value, list | tuple):
        return [_data(item) for item in value]
    if isinstance(value, Figure):
        return {"type": "Figure", "svg": value.svg, "caption": _data(value.caption)}
    if isinstance(value, bool | int):
        return value
    data = {"type": type(value).__name__} | {name: _data(item) for name, item in vars(value).items()}
    if isinstance(value, Table):
        data["wide"] = _widest_text_column(value)
    return data


def _widest_text_column(table: Table) -> int:
    """The column that takes the spare width."""
    columns = [index for index in range(len(table.rows[0])) if not (table.figures and table.figures[index])] or [0]
    return max(columns, key=lambda index: max(len(row[index]) for row in table.rows))


def render_pdf(document: Document) -> bytes:
    tones = {f"{sign} {word}": TONES[sign] for word, sign in SIGNS.items()}
    data = json.dumps({"document": _data(document), "colours": COLOURS, "tones": tones})
    return typst.compile(
        files(__package__).joinpath("report.typ").read_bytes(), sys_inputs={"data": data}, format="pdf"
    )
