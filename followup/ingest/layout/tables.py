"""A table: the rows of a sheet that are records, and the columns that give each field."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from typing import NamedTuple

import numpy as np
import pandas as pd

from followup.ingest.formats.sheet import Marks, Sheet, row_number
from followup.ingest.layout.columns import MAPPED, Column, Headers
from followup.ingest.layout.grid import Grid
from followup.ingest.layout.kinds import REQUIRED, ROLES
from followup.ingest.layout.names import has_cue
from followup.ingest.layout.shorthand import is_signature, is_yes_or_no
from followup.ingest.layout.site_mapping import DateOrder, SiteMapping, TableMapping
from followup.plant.errors import FollowupError
from followup.plant.logs import LOGS
from followup.plant.spelling import squashed
from followup.plant.wording import listed, shortened

_FOOTER = re.compile(
    r"\W*(?:\d[\d.,]* +)?(?:(?:grand |sub)?totals?|totalt|sum|summe|gesamt|count|number of|antall|anzahl|page|side"
    r"|seite|rows?|records?|entries|items|rader|zeilen|end of|generated|printed|exported|created|source|notes?"
    r"|report|list contains|erstellt|utskrift|showing|signed|signature|tested by|approved by|witness(?:ed)?|legend"
    r"|prepared|checked|reviewed|approved|issued|assumptions?|remarks|references|abbreviations)\b",
    re.IGNORECASE,
)
_PART_OF = re.compile(
    r"\b(?:page|side|seite|showing|records?|rows?|first)\b[^\n]*?(\d[\d,]*) (?:of|av|von) (\d[\d,]*)", re.IGNORECASE
)
_SENTENCE = re.compile(r"(?:\(?\d{1,2}[.)] )?[^\W\d]")
CELL_NOTES = "Notes on cells"
FOOTNOTE_MARK = re.compile(r"\*+|†|‡")
NOTE_NUMBER = re.compile(r"(?:see )?(?:note )?\(?(\d{1,2})(?:[.):](?!\d)|$)", re.IGNORECASE)
# Where Excel cuts a list off.
_LAST_ROWS = (65_536, 1_048_576)
# Where a field has several columns, all of these have a say.
_OF_SEVERAL = ("tag", "date", "time", "start", "end", "restored", "status", "result", "event")


class Contradiction(NamedTuple):
    """It is about some `rows`, or else about the `names` that a note has."""

    what: str
    rows: list[int]
    advice: str
    names: tuple[str, ...] = ()


@dataclass
class Table:
    """`rows` is how many the sheet has below its header, empty ones apart; `left_out` counts by rule those not read.

    `doubts` are the notices that bear on the figures, and `partial` says why the file vouches for no quiet time.
    `usual_order` is that of day and month in earlier files with this header. `notes` stand above, below and beside
    the rows. `set_aside` are the rows that were left out for what they say, such as tests that were not done.
    """

    kind: str
    file: str
    grid: Grid
    mapping: SiteMapping
    separator: str
    columns: dict[str, list[Column]] = field(default_factory=dict)
    defaults: dict[str, str] = field(default_factory=dict)
    digest: str = ""
    key: str = ""
    rows: int = 0
    left_out: Counter[str] = field(default_factory=Counter)
    notices: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    partial: str = ""
    usual_order: DateOrder | None = None
    notes: list[str] = field(default_factory=list)
    footnotes: dict[str, str] = field(default_factory=dict)
    contradictions: list[Contradiction] = field(default_factory=list)
    marks: Marks = field(default_factory=Marks)
    set_aside: list[pd.DataFrame] = field(default_factory=list)

    @property
    def cells(self) -> pd.DataFrame:
        return self.grid.cells

    @property
    def header(self) -> list[str]:
        return self.grid.header

    @property
    def own_mapping(self) -> TableMapping:
        return self.mapping.table(self.kind)

    @property
    def unknown(self) -> dict[int, str]:
        """The columns that hold something and fill no field, under names that are unique."""
        used = {column.index for columns in self.columns.values() for column in columns}
        return {
            index: name
            for index, name in enumerate(self.grid.names)
            if index not in used and (self.cells[index].to_numpy() != "").any()
        }

    def plays_no_part(self, header: str) -> bool:
        """Whether the mapping says so of this column."""
        return squashed(header) in map(squashed, self.own_mapping.unused)

    def contradict(self, what: str, rows: Collection[int], advice: str = "") -> None:
        """Tell of trouble that no figure can take in. What those rows are about is not ok until someone has looked."""
        if len(rows):
            self.contradictions.append(Contradiction(what, list(rows), advice))

    def leave_out(self, rows: list[int] | pd.Index, rule: str, unwanted: bool = False) -> None:
        if len(rows):
            self.set_aside += [] if unwanted else [self.cells.loc[rows]]
            self.left_out[rule] += len(rows)
            self.grid.cells = self.cells.drop(index=rows)
            for key in rows:
                self.grid.overflow.pop(key, None)


def table_of(sheet: Sheet, grid: Grid, kind: str, file: str, mapping: SiteMapping, headers: Headers) -> Table:
    found = headers.columns(kind, grid.header)
    filled = (grid.cells.to_numpy() != "").any(axis=1)
    grid.cells = grid.cells if filled.all() else grid.cells[filled | grid.cells.index.isin(list(grid.overflow))]
    table = Table(
        kind, file, grid, mapping, sheet.separator, defaults=dict(mapping.table(kind).defaults), marks=sheet.marks
    )
    table.rows, table.notices = len(grid.cells), [*sheet.notices, *grid.notices]
    cut_off = len(sheet.rows) in _LAST_ROWS and any(sheet.rows[-2])
    table.partial = sheet.partial or "It ends at the last row that Excel allows." * cut_off
    _join_continued(table, found)
    _drop_furniture(table, found)
    table.notes += sheet.marks.boxes
    table.columns = _choose(table, found)
    return table


def wanted_out(table: Table) -> dict[str, pd.Index]:
    """The rows that the mapping leaves out, by rule."""
    rules = {}
    for header, patterns in table.own_mapping.leave_out.items():
        for index in (index for index, text in enumerate(table.header) if squashed(text) == squashed(header)):
            cells = table.cells[index]
            for pattern in patterns:
                fits = [
                    text for text in set(cells) if fnmatchcase(text.casefold(), pattern.casefold().replace("[", "[[]"))
                ]
                rules[f"{table.header[index]} is '{pattern}'"] = cells.index[cells.isin(fits)]
    return rules


def _join_continued(table: Table, found: list[Column]) -> None:
    """A long text may run on in the rows below its record, which then hold nothing else."""
    log, cells = LOGS.get(table.kind), table.cells
    prose = {name for name, column in log.columns.items() if column.holds == "prose"} if log else set()
    # A note under the table begins in its first column.
    if not (places := [column.index for column in found if column.field in prose and column.index]):
        return
    keys, indented = cells.index.tolist(), np.flatnonzero(cells[0].to_numpy() == "")
    joined: dict[int, int] = {}
    for at in indented[(cells.iloc[indented].drop(columns=places).to_numpy() == "").all(axis=1)].tolist():
        key, texts = keys[at], cells.iloc[at, places]
        record = joined.get(key - 1, keys[at - 1]) if at and keys[at - 1] == key - 1 else -1
        if record >= 0 and key not in table.grid.overflow and not _FOOTER.match("".join(texts)):
            for place, text in texts.items():
                cells.at[record, place] = f"{cells.at[record, place]} {text}".strip()
            joined[key] = record
    table.leave_out(list(joined), "the rest of a text, joined with the row above", unwanted=True)


def _shape(row: list[str]) -> str:
    """A row without its numbers, so that page 2's title is the same as page 1's."""
    return re.sub(r"\d+", "#", squashed("".join(row)))


def _drop_furniture(table: Table, found: list[Column]) -> None:
    """Only a row that could not be a record anyway is ever taken for a title, a rule or a footer."""
    grid, cells = table.grid, table.cells
    required = [own for name in REQUIRED[table.kind] if (own := [each.index for each in found if each.field == name])]
    incomplete = np.zeros(len(cells), dtype=bool)
    for own in required:
        incomplete |= (cells[own].to_numpy() == "").all(axis=1)
    key = cells[required[0][0]].to_numpy() if required else np.array([])
    odd = {cell for cell in set(key) if not cell[:1].isalnum() or cell in table.header}
    if table.kind == "sil_sheet":
        # It requires only a name, and a note fills that column as well as a name does.
        widths = (cells.to_numpy() != "").sum(axis=1)
        incomplete |= (widths == 1) | ((widths < 4) & np.array([bool(_FOOTER.match(cell)) for cell in key], dtype=bool))
    suspect = incomplete | np.array([cell in odd for cell in key] if odd else False)
    last_whole = max(row_number(cells.index[~incomplete]), default=0)
    titles = {_shape(row) for row in [*grid.above, *grid.head]} - {"#"} | {""}
    repeats, notes = [], {}
    for (number, *row), lacking in zip(cells[suspect].itertuples(name=None), incomplete[suspect], strict=True):
        filled = [cell for cell in (*row, *grid.overflow.get(number, ())) if cell]
        beside = number not in grid.overflow and not any(
            cell and text for cell, text in zip(row, table.header, strict=True)
        )
        if _shape(filled) in titles:
            repeats.append(number)
        elif beside or (lacking and _is_note(filled, len(row), row_number(number) > last_whole)):
            notes[number] = filled
    table.notes = [" ".join(filter(None, row)) for row in (*grid.above, *notes.values())]
    for text in table.notes:
        if mark := FOOTNOTE_MARK.match(text):
            table.footnotes[mark[0]] = text[mark.end() :].strip(") =:")
        elif mark := NOTE_NUMBER.match(text):
            table.footnotes[mark[1]] = text[mark.end() :].strip()
    if notes:
        named = [f"row {row_number(number)} ('{shortened(filled[0])}')" for number, filled in notes.items()]
        table.notices.append(f"Skipped as a note or footer: {listed(named)}.")
    pages = [_PART_OF.search(" ".join(row)) for row in (*grid.above, *cells.loc[repeats].to_numpy(), *notes.values())]
    counts = [[int(number.replace(",", "")) for number in page.groups()] for page in pages if page]
    if counts and max(counts)[0] < max(counts)[1]:
        table.partial = f"It says that it is {max(counts)[0]:,} of {max(counts)[1]:,}."
    table.leave_out(repeats, "a repeated title or header, or a rule", unwanted=True)
    table.leave_out(list(notes), "a note or footer", unwanted=True)


def _is_note(filled: list[str], width: int, at_the_end: bool) -> bool:
    if _FOOTER.match(filled[0]) and (at_the_end or len(filled) < 3) and len(filled) < width:
        return True
    # A record that was saved with another separator is no prose.
    prose = len(filled[0].split()) > 3 and len(re.findall(r"[;,\t|]", filled[0])) < 2 and _SENTENCE.match(filled[0])
    return len(filled) == 1 and (filled[0].startswith(("#", "* ")) or (at_the_end and bool(prose)))


def _choose(table: Table, found: list[Column]) -> dict[str, list[Column]]:
    by_field = defaultdict(list)
    for column in found:
        by_field[column.field].append(column)
    chosen = {}
    for name, columns in by_field.items():
        if columns[0].rank == MAPPED:
            order = list(map(squashed, table.own_mapping.headers(name)))
            own = sorted(
                (each for each in columns if each.rank == MAPPED), key=lambda each: order.index(squashed(each.header))
            )
            if table.kind in LOGS and name in LOGS[table.kind].times:
                for header in order:
                    _must_agree(table, [each for each in own if squashed(each.header) == header])
            # Naming one result column does not make the failures in another go away.
            chosen[name] = own + [each for each in columns if each not in own and name == "result"]
            continue
        if name == "end" and (
            dated := [each for each in columns if not is_signature(each.header, table.cells[each.index])]
        ):
            columns = dated
        if name in ("end", "date"):
            # 'Removed' and 'Performed' may ask whether, and not when.
            if timed := [each for each in columns if not is_yes_or_no(table.cells[each.index])]:
                columns = timed
            elif name == "end":
                continue
        if (table.kind, name) == ("tests", "date") and any(has_cue(each.header, "actual") for each in columns):
            # Beside 'Date done', a plain 'Date' is when it was due.
            columns = [each for each in columns if has_cue(each.header, "actual") or has_cue(each.header, "tests")]
        if name == "end" and (actual := [column for column in columns if has_cue(column.header, "actual_end")]):
            # 'Until' is when it should end, and 'Removed' when it did.
            columns = actual
        elif len(columns) > 1:
            columns = [column for column in columns if (table.cells[column.index] != "").any()] or columns[:1]
        best = [column for column in columns if column.rank == columns[0].rank]
        if name == "description" and len(best) > 1:
            # SAP follows a location, an equipment or a code with a Description of that.
            described = {
                column.index + 1
                for column in found
                if column.field in ("tag", "failure_mode", "failure_cause", "detection_method")
            }
            best = [min(best, key=lambda column: column.index in described)]
            table.notices.append(
                f"Several columns are called '{best[0].header}'. "
                f"Column {best[0].index + 1} is taken as the description."
            )
        listing = table.kind == "sil_sheet" and name in ROLES.values()
        if len(best) > 1 and name not in ("status", "result", "comment") and not listing:
            _must_agree(table, best)
        chosen[name] = columns if name in _OF_SEVERAL or listing else best
    return chosen


def _must_agree(table: Table, columns: list[Column]) -> None:
    cells = table.cells[[column.index for column in columns]]
    for number, *values in cells.itertuples(name=None) if len(columns) > 1 else ():
        if len({(value, column.factor) for value, column in zip(values, columns, strict=True) if value}) > 1:
            raise FollowupError(
                f"Columns {' and '.join(str(column.index + 1) for column in columns)} both give {columns[0].field}, "
                f"and differ in row {row_number(number)}. Rename or remove one of them."
                + " If each is a record, give it a row of its own."
                * (table.kind in LOGS)
            )
