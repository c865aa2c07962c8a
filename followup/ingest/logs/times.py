"""A table's times: each date with its time of day."""

from datetime import date, datetime, timedelta

import pandas as pd

from followup.ingest.layout.clocks import clock_of, shares_the_day
from followup.ingest.layout.columns import Column
from followup.ingest.layout.dates import (
    time_of_day,
)
from followup.ingest.layout.table_dates import date_reader
from followup.ingest.layout.tables import Table
from followup.ingest.layout.values import is_blank, refuse_formula
from followup.plant.errors import FollowupError

# Anything earlier is a mistyped year or a system's stand-in for no date, and would stretch the log's span.
_EARLIEST = datetime(1950, 1, 1)
_UNIX_ZERO = datetime(1970, 1, 1)


class Times:
    """`begins` is the field that says when a record happened. The others say when it ended."""

    def __init__(self, table: Table, fields: tuple[str, ...], zone: str | None, today: date) -> None:
        self.table, self.begins = table, fields[0]
        self.dates = date_reader(table, [column for name in fields for column in table.columns.get(name, ())], zone)
        # A day's grace covers a server in another time zone.
        self.latest = datetime.combine(today + timedelta(days=2), datetime.min.time())

    def texts(self, column: Column, rows: pd.Series) -> pd.Series:
        texts = self.table.cells.loc[rows, column.index]
        clock = next(
            (each for each in self.table.columns.get(clock_of(column.field), ()) if each.rank == column.index), None
        )
        if not clock:
            return texts
        clocks = self.table.cells.loc[rows, clock.index]
        if column.field == "end" and shares_the_day(self.table):
            # With no time off it has not ended, though its row has a date.
            return (texts + "\x1f" + clocks).where(clocks.map(time_of_day).notna(), clocks)
        return texts + "\x1f" + clocks

    def read(self, name: str, text: str) -> datetime | None:
        text, _, clock = text.partition("\x1f")
        refuse_formula(text)
        if is_blank(text) or (moment := self.dates.read(text)) is None:
            return None
        if name != self.begins and (moment.year <= 1900 or moment == _UNIX_ZERO):
            return None
        if not is_blank(clock):
            moment = self.dates.read(f"{moment:%Y%m%d} {time_of_day(clock) or clock}") or moment
        if moment < _EARLIEST or moment == _UNIX_ZERO:
            raise FollowupError(f"'{text}' is too long ago to be right. Check the year.")
        if moment >= self.latest and name == self.begins:
            raise FollowupError(f"'{text}' is in the future. Check the year, and the order of day and month.")
        return moment
