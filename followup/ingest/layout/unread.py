"""What a sheet says and no figure reads, as a list for a person to go through."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from functools import lru_cache

import numpy as np
import pandas as pd

from followup.ingest.formats.sheet import listed_rows, row_number
from followup.ingest.layout.names import names as known_names
from followup.ingest.layout.tables import Table
from followup.ingest.layout.values import is_blank
from followup.plant.exchange import REJECT_COLUMNS
from followup.plant.matching import EVERY_SIF
from followup.plant.receipt import Unread
from followup.plant.spelling import squashed, words
from followup.plant.wording import counted, shortened, spoken

# The fields that are read for some of their words at most.
_LOOSELY_READ = (
    *("description", "long_text", "comment", "reason"),
    *("status", "failure_mode", "failure_cause", "detection_method", "order_type"),
)
_MOST_LISTED, _LETTERS = 1000, 1000
_NUMBER = re.compile(r"^\D{0,2}(\d+(?:[.,]\d+)?)\D{0,8}$")
_EMPTY = "(empty)"


def unread_in(table: Table, names: pd.Series, new: Collection[int] = ()) -> Iterator[Unread]:
    """`names` are what its rows are about, by their keys. `new` are the numbers of those not yet on record."""
    columns = sorted((each for own in table.columns.values() for each in own), key=lambda each: each.index)
    taken = (each for each in columns if squashed(each.header) != squashed(each.field))
    yield from unread_lines(
        "Headers", ["; ".join(f"'{each.header}' is read as {spoken(each.field)}" for each in taken)]
    )
    yield from unread_lines("Name", _telling_name(table))
    yield from unread_lines("Note", table.notes)
    yield from unread_lines("Workings", table.marks.workings)
    rows = (row for cells in table.set_aside for row in cells.to_numpy().tolist())
    yield from unread_lines("Row left out", map(as_line, rows))
    rows_of = pd.DataFrame({"name": names, "new": row_number(names.index).isin(new)})
    if table.marks.colours:
        colours = [" and ".join(table.marks.colours.get(row_number(key), ())) for key in names.index]
        yield from _of_column("Colour", rows_of.assign(text=colours))
    # A field's further columns count only where its first is empty, or says less.
    loosely = {
        column.index: column.header
        for name, columns in table.columns.items()
        for column in (columns if name in _LOOSELY_READ else columns[1:])
    }
    for index, header in sorted((table.unknown | loosely).items()):
        if header not in REJECT_COLUMNS:
            own = rows_of[rows_of["new"]] if table.plays_no_part(header) else rows_of
            yield from _of_column(header, own.assign(text=table.cells[index].reindex(own.index, fill_value="")))


def reworded(table: Table, records: pd.DataFrame, names: pd.Series, fields: Iterable[str]) -> Iterator[Unread]:
    """The cells of these fields that became something else in the `records`, which are by their rows' keys."""
    for column in (each for name in fields if name in records for each in table.columns.get(name, ())[:1]):
        cells, values = table.cells.loc[names.index, column.index], records.loc[names.index, column.field]
        rows = pd.DataFrame({"name": names, "new": True, "text": list(map(_became, cells.tolist(), values.tolist()))})
        yield from _of_column(column.header, rows[rows["text"] != ""])


@lru_cache(maxsize=50_000)
def _became(cell: str, value: str) -> str:
    return f"'{cell}' is read as {value}" if cell and value and squashed(cell) != squashed(value) else ""


def _telling_name(table: Table) -> list[str]:
    """The name of its file and sheet, less any date, if that says more than what kind of table it is."""
    plain = {*words(table.kind), *known_names()["tables"][table.kind], "csv", "xlsx", "sheet", "log"}
    name = re.sub(r"\d{4,}(?:[-_.]\d+)*", "…", table.file)
    return [name] if any(word not in plain for word in words(re.sub(r"\d", " ", name))) else []


def unread_lines(where: str, lines: Iterable[str]) -> Iterator[Unread]:
    """What is of no one row may be about any SIF."""
    distinct = list(dict.fromkeys(filter(None, map(_plain, lines))))
    yield from (Unread(where, line, "", [EVERY_SIF]) for line in distinct[:_MOST_LISTED])
    if rest := distinct[_MOST_LISTED:]:
        yield _the_rest(where, rest, [EVERY_SIF])


def as_line(cells: Iterable[str]) -> str:
    return " | ".join(filter(None, cells))


def _plain(text: str) -> str:
    return shortened(" ".join(text.split()), _LETTERS)


def _the_rest(where: str, texts: list[str], names: list[str]) -> Unread:
    return Unread(where, f"{counted(len(texts), 'more text')} to read in the file, such as: {texts[0]}", "", names)


def _of_column(header: str, rows: pd.DataFrame) -> Iterator[Unread]:
    """Each text once, the new and the odd ones first. Unless most cells are empty, a gap says something too."""
    if rows.empty:
        return
    texts = rows["text"].map({text: "" if is_blank(text) else _plain(text) for text in rows["text"].unique()})
    gaps = texts == ""
    rows = rows.assign(text=texts.mask(gaps, _EMPTY))[~gaps | (2 * gaps.sum() <= len(gaps))]
    if rows.empty:
        return
    by_text = rows.assign(stray=_straying(rows)).groupby("text", sort=False)
    ranks = by_text.agg(new=("new", "any"), stray=("stray", "max"), names=("name", "nunique"), rows=("name", "size"))
    ranks = ranks.sort_values(["new", "stray", "names", "rows"], ascending=[False, False, True, True], kind="stable")
    first = rows[rows["text"].isin(ranks.index[:_MOST_LISTED])]
    found: dict[str, dict[int, str]] = defaultdict(dict)
    for key, name, text in zip(first.index.tolist(), first["name"].tolist(), first["text"].tolist(), strict=True):
        found[text][key] = name
    for text in ranks.index[:_MOST_LISTED]:
        numbers = dict.fromkeys(map(row_number, found[text]))
        yield Unread(header, text, listed_rows(numbers), list(dict.fromkeys(found[text].values())))
    if len(rest := rows[rows["new"] & ~rows.index.isin(first.index)]):
        yield _the_rest(header, rest["text"].unique().tolist(), rest["name"].unique().tolist())


def _straying(rows: pd.DataFrame) -> pd.Series:
    """How far each figure is from the usual one of its tag, as a share of the two. Zero for a text."""
    figures = rows["text"].astype("str").str.extract(_NUMBER)[0].str.replace(",", ".").astype(float)
    usual = figures.groupby(rows["name"]).transform("median")
    return ((figures - usual).abs() / np.maximum(figures + usual, 1e-30)).fillna(0.0)
