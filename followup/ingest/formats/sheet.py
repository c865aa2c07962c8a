"""A grid of text cells, which is what every file format is read into."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from followup.plant.wording import listed

# What a cell holds whose formula has failed, or has never been calculated.
ERROR_CELL = "#ERROR"
RED = "red"
_PART = 2**32


class NumberCell(str):
    """A cell that its file stored as a number, so that its point is surely a decimal point."""


class DateCell(str):
    """A cell that its workbook stored as a date."""


def part_of(row: Any, part: Any) -> Any:
    """One row can hold several records, and each needs a key of its own. The first one's is the row's number."""
    return row + part * _PART


def row_number(key: Any) -> Any:
    return key % _PART


def listed_rows(keys: Iterable[int]) -> str:
    """'2, 5 and 7', or nothing where there is none."""
    return listed([str(row_number(key)) for key in keys])


@dataclass(frozen=True)
class Marks:
    """The rows that are `struck` out, and by row the `notes` on cells, their `colours` and their `odd_formats`.

    `boxes` are the texts of text boxes and of the printed header and footer. `workings` tell of formulas and formats.
    """

    struck: frozenset[int] = frozenset()
    notes: dict[int, str] = field(default_factory=dict)
    colours: dict[int, list[str]] = field(default_factory=dict)
    odd_formats: dict[int, str] = field(default_factory=dict)
    boxes: list[str] = field(default_factory=list)
    workings: list[str] = field(default_factory=list)


@dataclass
class Sheet:
    """`rows[i]` is row `first_row + i` as a spreadsheet would number it, unless `numbers` gives each one's key.

    `title` is a workbook's name for it. `partial` says why the export cannot be whole, and `total` how many records the
    whole would have.
    """

    rows: list[list[str]]
    title: str = ""
    first_row: int = 1
    separator: str = ""
    notices: list[str] = field(default_factory=list)
    numbers: list[int] | None = None
    hidden: bool = False
    marks: Marks = field(default_factory=Marks)
    partial: str = ""
    total: int | None = None

    @property
    def keys(self) -> list[int] | range:
        return self.numbers or range(self.first_row, self.first_row + len(self.rows))
