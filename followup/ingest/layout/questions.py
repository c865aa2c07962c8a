"""The columns that fill no field, and yet hold something that could change a verdict. Each is asked about, once."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import pandas as pd

from followup.ingest.layout.contents import HIGHEST_RATE, Contents, Holds, meaning, pieces, quantity
from followup.ingest.layout.kinds import FIELDS, OF_REGISTER
from followup.ingest.layout.names import aliases, has_cue, has_words
from followup.ingest.layout.shorthand import NO, YES, is_yes_or_no
from followup.ingest.layout.site_mapping import lines_of
from followup.ingest.layout.tables import CELL_NOTES, Table
from followup.ingest.layout.values import is_blank
from followup.plant.errors import FollowupError, nearest
from followup.plant.exchange import REJECT_COLUMNS
from followup.plant.register import folded
from followup.plant.spelling import squashed
from followup.plant.wording import shortened

_PROSE = {"notifications": "long_text", "tests": "comment", "demands": "description"}
_LOGIC_SHARE = "the logic solver's share, which counts only with a tag and a DU rate (2 × PFD / test interval)"
_ASKED = (*_PROSE, "bypasses")
_NO_USE = "To use it, map it to its field, or move what it says into a column that is read (see docs/input.md). "
_TEXTS_READ, _ROWS_READ = 1000, 200
_PART_OF_A_STROKE = re.compile(r"[1-8]?\d ?% ?(?:stroke|travel|slag|vandring|hub)", re.IGNORECASE)

# A question, but for its column's place.
_Found = tuple[str, str] | tuple[str, str, Sequence[str]]


class Question(NamedTuple):
    """`field` is the likeliest use of the column, and `telling` the cells to show, if not its first."""

    place: int
    holds: str
    field: str
    telling: Sequence[str] = ()


class Unanswered(FollowupError):
    def __init__(self, table: Table, questions: list[Question]) -> None:
        columns: dict[str, list[str]] = {}
        said = []
        for place, holds, field, telling in questions:
            header, examples = table.header[place], (telling or list(filter(None, table.cells[place].unique())))[:3]
            shown = ", ".join(f"'{shortened(cell)}'" for cell in examples)
            said.append(f"The column '{table.grid.names[place]}' is not used, but holds {holds}, such as {shown}.")
            replaces = field in ("restored", "class", "date") or (field == "end" and has_cue(header, "actual_end"))
            beside = () if replaces else table.columns.get(field, ())
            columns.setdefault(field, [column.header for column in beside]).append(header)
        used = {field: own if len(own) > 1 else own[0] for field, own in columns.items() if field}
        values = {
            cell: "fail" if squashed(cell) in _bad_answers(table.header[place]) else "pass"
            for place, _, field, _ in questions
            if field == "result" and is_yes_or_no(table.cells[place])
            for cell in filter(None, table.cells[place].unique())
        }
        mapping = {"columns": used} | ({"values": {"result": values}} if values else {})
        use = f"To use it, put this in a mapping file:{lines_of({table.kind: mapping})}" if used else _NO_USE
        unused = lines_of({table.kind: {"unused": [table.header[each.place] for each in questions]}})
        super().__init__(
            f"{' '.join(said)} That could change a verdict. {use}If it plays no part, "
            f"{'put this' if used else 'put this in a mapping file'}:{unused}"
            "Give the file with --mapping. The answer is remembered."
        )
        self.questions = questions


def questions_on(table: Table, contents: Contents, answered: set[str]) -> list[Question]:
    """`answered` are the squashed headers that someone has said play no part."""
    own = table.own_mapping
    settled = answered | set(map(squashed, [*own.unused, *own.leave_out, *REJECT_COLUMNS, CELL_NOTES]))
    asked = []
    for place in table.unknown:
        header = table.header[place]
        if not header or squashed(header) in settled:
            continue
        held = contents.holds(header, table.cells[place])
        find = _of_register if table.kind in OF_REGISTER else _of_log
        if found := next(find(table, place, held, contents), None):
            asked.append(Question(place, *found))
    return asked


def _of_register(table: Table, place: int, held: set[Holds], _: Contents) -> Iterator[_Found]:
    header, kind = table.header[place], table.kind
    if (
        kind == "sil_sheet"
        and "logic" not in table.columns
        and has_cue(header, "logic")
        and has_words(header, ("pfd*", "pfh"))
    ):
        yield _LOGIC_SHARE, ""
    if "mode" in FIELDS[kind] and "continuous" in (
        meaning(text, kind, "mode") for text in table.cells[place].unique()[:_TEXTS_READ] if len(text) > 4
    ):
        yield "modes of operation", "mode"
    if has_cue(header, "no_input") and not has_cue(header, "required"):
        return
    # A part that only one SIF has leaves its column mostly zero.
    if any(0 < quantity(text, header, "rate") < HIGHEST_RATE for text in table.cells[place].unique()[:_TEXTS_READ]):
        held = held | {Holds.RATES}
    known = {alias: name for name in FIELDS[kind] if name not in table.columns for alias in aliases(kind, name)[:12]}
    if Holds.RATES in held:
        known = {
            alias: name
            for alias, name in known.items()
            if has_words(name, ("lambda", "rate", "pfd", "pfh", "frequency"))
        }
    field = known.get(nearest(header.split("(")[0].strip(), known) or "", "")
    risky = {Holds.VOTES, Holds.RATES, Holds.DURATIONS}
    risky |= {Holds.FRACTIONS} if kind != "tags" else set()
    risky |= {Holds.TAGS} if kind in ("sifs", "sil_sheet") else set()
    for each in sorted(held & risky):
        yield each, field
    if kind != "tags" and has_cue(header, "quantity") and table.cells[place].str.match(r"\d").any():
        yield "figures", field


@dataclass(frozen=True)
class _Unused:
    """A column of a log that fills no field."""

    table: Table
    place: int
    held: set[Holds]
    contents: Contents

    @property
    def kind(self) -> str:
        return self.table.kind

    @property
    def cells(self) -> pd.Series:
        return self.table.cells[self.place]

    @cached_property
    def values(self) -> list[str]:
        return [text for text in self.cells.unique()[:_TEXTS_READ] if not is_blank(text)]

    def is_headed(self, cue: str) -> bool:
        return has_cue(self.table.header[self.place], cue)

    def used(self, *fields: str) -> pd.DataFrame:
        """The columns that give these fields."""
        return self.table.cells[[column.index for name in fields for column in self.table.columns.get(name, ())]]

    def adds(self, values: list[str], fields: Sequence[str], shows: Callable[[str], bool]) -> bool:
        """Whether a row with one of these values has nothing of the kind in the columns of those fields."""
        rows = self.used(*fields)[self.cells.isin(values)].head(_ROWS_READ).to_numpy().tolist()
        return any(not any(map(shows, row)) for row in rows)


def _of_log(table: Table, place: int, held: set[Holds], contents: Contents) -> Iterator[_Found]:
    column = _Unused(table, place, held, contents)
    if table.kind == "idle_periods" and "area" not in table.columns and column.is_headed("part_of_the_plant"):
        yield "parts of a plant, where a period with no area holds for all of it", "area"
    for ask in (_results, _answers, _tags, _statuses, _times, _kinds, _words) if table.kind in _ASKED else ():
        yield from ask(column)


def _failed(text: str) -> bool:
    return meaning(text, "tests", "result") == "fail"


def _bad_answers(header: str) -> frozenset[str]:
    """'Defect found?' is bad with a yes, and 'Passed?' with a no."""
    return YES if has_cue(header, "failed") or has_cue(header, "amiss") else NO


def _results(column: _Unused) -> Iterator[_Found]:
    if column.kind not in _PROSE:
        return
    asks = column.is_headed("result") or (column.kind == "demands" and column.is_headed("acted"))
    yes_or_no = asks and set(map(squashed, column.values)) <= YES | NO
    bad_answers = _bad_answers(column.table.header[column.place])
    results = Holds.RESULTS in column.held or column.is_headed("result")
    bad = [
        text
        for text in column.values
        if (_failed(text) and (results or len(text) > 1))
        or (yes_or_no and squashed(text) in bad_answers)
        or (column.kind != "notifications" and " " not in text and has_cue(text, "bad_grade"))
    ]
    if column.adds(bad, ("result", "outcome"), _failed):
        yield Holds.RESULTS, {"tests": "result", "demands": "outcome"}.get(column.kind, "")


def _answers(column: _Unused) -> Iterator[_Found]:
    answers = set(map(squashed, column.values))
    both = answers <= YES | NO and answers & YES and answers & NO
    if both and column.kind != "notifications" and not column.is_headed("formality"):
        acted = column.kind == "tests" and column.is_headed("acted") and not column.is_headed("failed")
        yield "a yes for some rows and a no for others", "result" if acted else ""
    counts = column.kind == "demands" and column.is_headed("count")
    if counts and any(quantity(text, "", "number") > 1 for text in column.values):
        yield "counts, where each demand needs a row of its own", ""


def _tags(column: _Unused) -> Iterator[_Found]:
    contents, of_demands = column.contents, column.kind == "demands"
    # What set a trip off has not failed to act.
    if of_demands and column.is_headed("sensors") and not column.is_headed("failed"):
        return
    if Holds.TAGS in column.held and (contents.tags or column.is_headed("tag")):
        others = column.cells[column.cells.isin(list(filter(contents.names_tag, column.values)))].head(_ROWS_READ)
        rows = zip(
            others, column.used("tag", "sif", "failed_tags", "moved_tags").loc[others.index].to_numpy(), strict=True
        )
        new = {
            folded(piece) for cell, own in rows for piece in pieces(cell) if folded(piece) not in folded("".join(own))
        }
        new = new & contents.tags if contents.tags else new
        if new - (contents.sensors if of_demands and not column.is_headed("failed") else set()):
            yield Holds.TAGS, "failed_tags" if of_demands else "tag"


def _statuses(column: _Unused) -> Iterator[_Found]:
    rules = column.contents.rules
    if Holds.STATUSES in column.held and "status" in FIELDS[column.kind] and not column.is_headed("not_status"):
        settled = rules.was_tested if column.kind == "tests" else lambda text: rules.progress(text) == "closed"
        if not all(map(settled, column.values)):
            yield Holds.STATUSES, "status"


def _times(column: _Unused) -> Iterator[_Found]:
    dated, headed, given = Holds.DATES in column.held, column.is_headed, column.table.columns
    if column.kind == "bypasses":
        if dated and (headed("prolonged") or not headed("not_end")):
            yield "a second end date" if "end" in given else Holds.DATES, "end"
        if (
            headed("duration")
            and "end" in given
            and column.values
            and (column.used("start", "end").nunique(axis=1) == 1).any()
        ):
            yield "how long it lasted", ""
    done = column.kind == "tests" and dated and headed("actual") and not headed("not_date")
    if done and not column.used("date").eq(column.cells, axis=0).any(axis=1).all():
        yield "the dates on which they were done", "date"
    ends = column.kind == "notifications" and dated and headed("restored") and not headed("not_restored")
    if ends and given.keys().isdisjoint(("restored", "status")):
        yield "end dates", "restored"


def _kinds(column: _Unused) -> Iterator[_Found]:
    if column.kind == "tests" and any(map(_is_partial, column.values)):
        yield Holds.TEST_KINDS, "kind"
    if column.kind == "demands" and Holds.TRIP_KINDS in column.held and "kind" not in column.table.columns:
        yield Holds.TRIP_KINDS, "kind"
    if column.kind == "notifications" and Holds.CLASSES in column.held and column.adds(["DU"], ["class"], "DU".__eq__):
        yield Holds.CLASSES, "class"


def _words(column: _Unused) -> Iterator[_Found]:
    held, classifier = column.held, column.contents.classifier

    def tells(text: str) -> bool:
        # Tests and demands have their unused columns read, and notifications have not.
        notified = column.kind == "notifications"
        return classifier.shows_danger(text) or (notified and has_cue(text, "disabled") and " " in text)

    if column.kind in _PROSE and held & {Holds.WORDS, Holds.MODES} and not held & {Holds.RESULTS, Holds.TAGS}:
        fields = "description", "long_text", "failure_mode", "comment", "result", "outcome"
        if column.adds(
            telling := list(filter(tells, column.values)), fields, lambda text: _failed(text) or tells(text)
        ):
            field = "failure_mode" if Holds.MODES in held and column.kind != "demands" else _PROSE[column.kind]
            yield "words of failure", field, telling


def _is_partial(text: str) -> bool:
    """As a word, or within a job plan's code such as JP-XV-PST."""
    coded = " " not in text and has_cue(text, "partial_test")
    return (
        coded or bool(_PART_OF_A_STROKE.match(text)) or (meaning(text, "tests", "kind") == "partial" and len(text) > 2)
    )
