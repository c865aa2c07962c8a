"""Workbooks: xlsx, xlsb, xls and ods."""

import io
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, timedelta

from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from followup.ingest.formats.limits import MAX_UNPACKED_BYTES, MEGABYTE
from followup.ingest.formats.sheet import ERROR_CELL, DateCell, NumberCell, Sheet
from followup.ingest.formats.xlsx_parts import Details, inspect
from followup.plant.errors import FollowupError


@contextmanager
def undamaged(what: str) -> Iterator[None]:
    try:
        yield
    except PasswordError:
        raise FollowupError("The workbook has a password. Save a copy without one.") from None
    except (FollowupError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:
        # A damaged file can make the Rust reader panic, and a panic is no Exception.
        raise FollowupError(f"The {what} is damaged or incomplete ({error}). Save or export it again.") from None


def open_zip(data: bytes) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise FollowupError(f"It unpacks to more than {MAX_UNPACKED_BYTES // MEGABYTE:,} MB. Split it by year.")
    return archive


def read_workbook(data: bytes) -> list[Sheet]:
    with undamaged("workbook"):
        data, details = inspect(data, open_zip(data)) if data.startswith(b"PK") else (data, {})
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        return [
            _sheet(
                book.get_sheet_by_name(about.name), details.get(about.name), about.visible != SheetVisibleEnum.Visible
            )
            for about in book.sheets_metadata
            if about.typ == SheetTypeEnum.WorkSheet
        ]


def _sheet(source: CalamineSheet, details: Details | None, hidden: bool) -> Sheet:
    grid = source.to_python(skip_empty_area=False)
    rows = [[cell if type(cell) is str else _text(cell) for cell in row] for row in grid]
    details = details or Details(
        merged=[(left, top + 1, bottom + 1) for (top, left), (bottom, _) in source.merged_cell_ranges or ()]
    )
    # The reader leaves out the rows and columns that hold nothing but formulas with no value.
    for (row, column), text in (dict.fromkeys(details.errors, ERROR_CELL) | dict.fromkeys(details.undated, "")).items():
        place = bisect_left(details.numbers, row) if details.numbers else row - 1
        rows += [[] for _ in range(place + 1 - len(rows))]
        rows[place] += [""] * (column + 1 - len(rows[place]))
        rows[place][column] = text
    numbers = details.numbers and details.numbers[: len(rows)]
    sheet = Sheet(rows, source.name, numbers=numbers, hidden=hidden, marks=details.marks)
    for column, first, last in details.merged:
        _fill_down(rows[bisect_left(sheet.keys, first) : bisect_right(sheet.keys, last)], column)
    return sheet


def _fill_down(rows: list[list[str]], column: int) -> None:
    """A merged cell holds for each of its rows. A row that is otherwise empty is only there for the looks."""
    for row in rows[1:]:
        if any(row) and column < min(len(row), len(rows[0])):
            row[column] = rows[0][column]


def _text(cell: object) -> str:
    if isinstance(cell, bool):
        return str(cell).lower()
    if isinstance(cell, int | float):
        return NumberCell(f"{cell:.15g}" if abs(cell) < 1e15 else f"{cell:.14e}")
    if isinstance(cell, datetime):
        return DateCell((cell + timedelta(seconds=0.5)).isoformat(" ", "seconds"))
    if isinstance(cell, timedelta):
        return f"{cell / timedelta(hours=1):.12g} h"
    return DateCell(cell) if isinstance(cell, date) else str(cell)
