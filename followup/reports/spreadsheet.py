"""Workbooks with real numbers and dates, in which text stays text."""

import io
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import pandas as pd
import xlsxwriter

from followup.assessment.results.declaration import Field, Type
from followup.reports.fields import field

_NUMBER_FORMATS = {
    Type.COUNT: "#,##0",
    Type.AMOUNT: "#,##0",
    Type.NUMBER: "General",
    Type.SCIENTIFIC: "0.00E+00",
    Type.PROBABILITY: "0.0%",
    Type.SHARE: "0.0%",
    Type.DAY: "yyyy-mm-dd",
    Type.TIME: "yyyy-mm-dd hh:mm",
}
_ROWS_IN_SHEET = 1_048_575
_LONGEST_TEXT = 32_767


class Workbook:
    def __init__(self, book: Any) -> None:
        self.book = book
        self.heading = book.add_format({"bold": True, "bg_color": "#E8ECF2", "text_wrap": True, "valign": "top"})
        self.wrapped = book.add_format({"text_wrap": True, "valign": "top"})
        self._formats = {kind: book.add_format({"num_format": code}) for kind, code in _NUMBER_FORMATS.items()}

    def table(self, title: str, frame: pd.DataFrame, fields: Mapping[str, Field] | None = None) -> Any:
        """A sheet with a filter and a frozen header. `fields` replaces the usual labels."""
        if len(frame) > _ROWS_IN_SHEET:
            sheet = self.table(title, frame.iloc[:_ROWS_IN_SHEET], fields)
            self.table(f"{title}+", frame.iloc[_ROWS_IN_SHEET:], fields)
            return sheet
        sheet = self.book.add_worksheet(title)
        about = [(fields or {}).get(name) or field(name) for name in frame]
        columns = [frame[name].astype(object).where(frame[name].notna(), None).tolist() for name in frame]
        sheet.set_row(0, 32)
        for index, (each, values) in enumerate(zip(about, columns, strict=True)):
            longest = max(
                (len(value) for value in values[:200] if isinstance(value, str)),
                default=16 if each.type is Type.TIME else 10,
            )
            sheet.set_column(index, index, min(max(longest, len(each.label) * 0.6, 10) + 3, 70))
            sheet.write_string(0, index, each.label, self.heading)
        formats = [self._formats.get(each.type) for each in about]
        for index, (values, shown) in enumerate(zip(columns, formats, strict=True)):
            write = {"f": sheet.write_number, "M": sheet.write_datetime}.get(frame.dtypes.iloc[index].kind, sheet.write)
            for row, value in enumerate(values, start=1):
                if isinstance(value, str):
                    if value:
                        sheet.write_string(row, index, value[:_LONGEST_TEXT])
                elif value is not None:
                    write(row, index, value, shown)
        sheet.freeze_panes(1, 1)
        sheet.autofilter(0, 0, max(len(frame), 1), len(about) - 1)
        return sheet

    def notes(self, title: str, rows: Sequence[Sequence[str]], widths: Sequence[int]) -> None:
        """A sheet to be read. A row with one cell is a heading."""
        sheet = self.book.add_worksheet(title)
        for index, width in enumerate(widths):
            sheet.set_column(index, index, width)
        for row, cells in enumerate(rows):
            for index, text in enumerate([*cells, *[""] * (len(widths) - 1)] if len(cells) == 1 else cells):
                sheet.write_string(row, index, text[:_LONGEST_TEXT], self.heading if len(cells) == 1 else self.wrapped)


@contextmanager
def workbook(target: io.BytesIO) -> Iterator[Workbook]:
    # Shared strings, unlike the constant-memory mode's inline ones, never take text for rich-text markup.
    with xlsxwriter.Workbook(
        target, {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    ) as book:
        yield Workbook(book)


def offer(sheet: Any, column: int, offered: Sequence[object], rows: int) -> None:
    """A drop-down list that suggests and does not insist. Excel takes at most 255 characters of choices."""
    if offered and len(",".join(map(str, offered))) <= 255:
        sheet.data_validation(
            1, column, rows, column, {"validate": "list", "source": list(offered), "show_error": False}
        )
