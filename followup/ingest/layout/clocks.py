"""Columns with times of day, and the columns of dates that they go with."""

import re

from followup.ingest.layout.columns import Column
from followup.ingest.layout.dates import is_date, time_of_day
from followup.ingest.layout.names import has_cue, names
from followup.ingest.layout.tables import Table
from followup.plant.errors import FollowupError
from followup.plant.logs import LOGS
from followup.plant.spelling import squashed

_TIME_WORDS = re.compile(r"\(.*|\[.*|dat[eou]m?|time|tid|klokkeslett|kl|uhrzeit|zeit|on$|at$", re.IGNORECASE)


def clock_of(field: str) -> str:
    """The key in `Table.columns` of a field's columns with times of day. Each one's rank is its date column's place."""
    return f"{field} (time of day)"


def _is_clock(table: Table, index: int) -> bool:
    filled = table.cells.loc[table.cells[index] != "", index].head(200)
    return 2 * sum(time_of_day(cell) is not None for cell in filled) > len(filled)


def pair_clocks(table: Table) -> None:
    """A column of times of day goes with the date column of its name, or else with the one before it."""
    if _share_the_day(table):
        return
    times = [name for name in LOGS[table.kind].times if name in table.columns] if table.kind in LOGS else ["time"]
    others = {column.index for name, own in table.columns.items() if name not in times for column in own}
    timed = {column.index for name in times for column in table.columns.get(name, ())}
    clocks = [
        index
        for index, header in enumerate(table.header)
        if index not in others
        and not table.plays_no_part(header)
        and (index in timed or has_cue(header, "clock"))
        and (index in timed or table.kind != "tests" or not has_cue(header, "acting_time"))
        and _is_clock(table, index)
    ]
    dates = [column for name in times for column in table.columns.get(name, ()) if column.index not in clocks]
    pairs = {squashed(clock): squashed(day) for clock, day in names()["clocks"].items()}
    taken: set[int] = set()
    for by_name in (True, False):
        for index in clocks if dates else ():
            header, stem = table.header[index], squashed(_TIME_WORDS.sub("", table.header[index]))
            if by_name:
                own = (
                    each
                    for each in dates
                    if squashed(each.header) == pairs.get(squashed(header))
                    or squashed(_TIME_WORDS.sub("", each.header)) == stem
                )
            else:
                # 'Time' or 'Trip time' may stand anywhere beside a table's one date, but 'Changed time' is another's.
                lone = not stem or (len(dates) == 1 and index in timed)
                own = (each for each in dates if each.index == index - 1 or (lone and each is dates[0]))
            if index not in taken and (column := next((each for each in own if each.index not in taken), None)):
                taken |= {index, column.index}
                for name in times:
                    table.columns[name] = [each for each in table.columns[name] if each.index != index]
                table.columns.setdefault(clock_of(column.field), []).append(
                    Column(index, header, column.field, column.index)
                )
    begins = LOGS[table.kind].when if table.kind in LOGS else "time"
    # Six digits alone may well be a date.
    timed_only = (
        each.index in clocks and ":" in max(table.cells[each.index]) for each in table.columns.get(begins, ())
    )
    if begins in table.columns and all(timed_only):
        raise FollowupError(f"No column gives the day for {begins}, only the time of day. Name it in a mapping file.")
    for name in [name for name in times if not table.columns.get(name, True)]:
        del table.columns[name]


def _share_the_day(table: Table) -> bool:
    """In 'Date, Time on, Time off', the one date serves both."""
    clocks = {
        name: [column for column in table.columns.get(name, ()) if _is_clock(table, column.index)]
        for name in ("start", "end")
    }
    if not all(clocks.values()):
        return False
    timed = {column.index for own in clocks.values() for column in own}
    others = [*table.unknown, *(column.index for name in clocks for column in table.columns.get(name, ()))]
    days = {index for index in others if index not in timed and any(map(is_date, table.cells[index].head(20)))}
    if len(days) != 1:
        return False
    day = days.pop()
    for name, (clock, *_) in clocks.items():
        table.columns[name] = [Column(day, table.header[day], name, clock.rank)]
        table.columns[clock_of(name)] = [Column(clock.index, clock.header, name, day)]
    return True


def shares_the_day(table: Table) -> bool:
    start, end = ([column.index for column in table.columns.get(name, ())] for name in ("start", "end"))
    return bool(start) and start == end
