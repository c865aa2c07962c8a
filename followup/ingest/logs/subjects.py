"""Which tag or SIF a row is about, where it has several columns for that, or several names in a cell."""

import re
from collections.abc import Callable
from functools import cache

import pandas as pd

from followup.ingest.formats.sheet import part_of
from followup.ingest.layout.columns import MAPPED
from followup.ingest.layout.contents import pieces
from followup.ingest.layout.tables import Table
from followup.ingest.layout.values import is_blank, is_tag_like, listed_names
from followup.plant.wording import counted

# Leaves room for the parts that a row has already.
_STEP = 2**16
_CHANNEL = re.compile("[A-Z]")
_RANGE = re.compile(
    r"(?P<stem>\S{1,30}?)(?P<first>\d{1,6}|[A-Z]) ?(?: (?i:to|thru|through|til|bis|-) |\.{2,3}|[…–]) ?"
    r"(?P=stem)?(?P<last>\d{1,6}|[A-Z])"
)
_LONGEST_RANGE = 1000
Known = Callable[[str], object]


def names_in(cell: str, known: Known, loosely: bool) -> list[str]:
    """With `loosely`, one known name among other words or in a path will do, as in 'XV-1 inlet valve'."""
    if known(cell) or len(cell) > 2000:
        return [cell]
    if loosely and (span := _in_range(cell, known)):
        return span
    names = listed_names(cell)
    if len(names) > 1 and all(known(name) or is_tag_like(name) for name in names):
        return names
    found = [piece for piece in dict.fromkeys([*pieces(cell), *re.split(r"[\s/:.]+", cell)]) if known(piece)]
    # As in 'TT-1A (+B)'.
    siblings = (name[:-1] + each for name in found for each in pieces(cell) if _CHANNEL.fullmatch(each))
    found = list(dict.fromkeys([*found, *filter(known, siblings)]))
    return found if found and loosely else [cell]


def _in_range(cell: str, known: Known) -> list[str]:
    """The known names from one to another, as in 'PT-101 to 104' or 'PT-1A - PT-1C'."""
    if not (found := _RANGE.fullmatch(cell)):
        return []
    stem, first, last = found["stem"], found["first"], found["last"]
    if first.isdecimal() and last.isdecimal():
        ends = [f"{number:0{len(first)}}" for number in range(int(first), int(last) + 1)[:_LONGEST_RANGE]]
    else:
        ends = list(map(chr, range(ord(first), ord(last) + 1))) if (first + last).isalpha() else []
    # A number takes its channels with it.
    return [name for end in ends for channel in ("", *"ABCD") if known(name := f"{stem}{end}{channel}")]


def subjects(table: Table, field: str, known: Known, loosely: bool) -> pd.Series:
    """Each row's one subject. A row with several has by then been made into a row for each."""
    columns = table.columns[field]
    split = cache(lambda cell: [] if is_blank(cell) else names_in(cell, known, loosely))

    @cache
    def of_row(*cells: str) -> list[str]:
        # Of a location and an asset, it is the one that the register has.
        own = [names for names in map(split, cells) if any(map(known, names))] or list(filter(None, map(split, cells)))[
            :1
        ]
        chosen = own if columns[0].rank == MAPPED else own[:1]
        return list(dict.fromkeys(name for names in chosen for name in names)) or [""]

    lists = list(map(of_row, *(table.cells[column.index].tolist() for column in columns)))
    first = pd.Series([names[0] for names in lists], index=table.cells.index, dtype=object)
    more = {
        part_of(key, part * _STEP): (key, name)
        for key, names in zip(table.cells.index.tolist(), lists, strict=True)
        if len(names) > 1 and key not in table.grid.overflow
        for part, name in enumerate(names[1:], start=1)
    }
    if not more:
        return first
    origins, names = zip(*more.values(), strict=True)
    table.grid.cells = pd.concat([table.cells, table.cells.loc[list(origins)].set_axis(list(more))])
    table.rows += len(more)
    table.notices.append(
        f"{counted(len(set(origins)), 'row names', 'rows name')} several, and each of those counts as a row."
    )
    return pd.concat([first, pd.Series(names, index=list(more), dtype=object)])
