"""A document as PDF. The blocks reach Typst as data, so no text is ever read as markup."""

import json
import re
from collections.abc import Sequence
from heapq import nlargest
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
        data["columns"] = [_column(cells) for cells in zip(*data["rows"], strict=True)]
    return data


def _column(cells: Sequence[str]) -> dict[str, list[str]]:
    """What Typst must measure to size a column. Letters differ in width, so it gets a few of the longest."""
    words = {word for cell in cells for word in re.split(r"[\s\u200b]", cell)}
    return {name: nlargest(3, sorted(texts), key=len) for name, texts in (("words", words), ("cells", set(cells)))}


def render_pdf(document: Document) -> bytes:
    tones = {f"{sign} {word}": TONES[sign] for word, sign in SIGNS.items()}
    data = json.dumps({"document": _data(document), "colours": COLOURS, "tones": tones})
    return typst.compile(
        files(__package__).joinpath("report.typ").read_bytes(), sys_inputs={"data": data}, format="pdf"
    )
