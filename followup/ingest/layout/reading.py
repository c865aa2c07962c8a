"""From paths to tables. Each sheet is read, passed over with a word, or asked about."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from hashlib import sha256
from pathlib import Path

from followup.ingest.formats.files import File, find_files, open_file, printable_name, read_sheets
from followup.ingest.formats.sheet import Sheet
from followup.ingest.layout.columns import Headers, UnknownTable
from followup.ingest.layout.contents import Contents, pieces
from followup.ingest.layout.dates import is_date
from followup.ingest.layout.grid import Grid, find_grid
from followup.ingest.layout.kinds import FLAT, OF_REGISTER, QUANTITIES, ROLES
from followup.ingest.layout.names import has_cue, hinted
from followup.ingest.layout.proposals import Proposal, propose
from followup.ingest.layout.questions import Question, Unanswered, questions_on
from followup.ingest.layout.refining import refine
from followup.ingest.layout.reshaping import one_test_a_row
from followup.ingest.layout.shorthand import spelled_out
from followup.ingest.layout.site_mapping import (
    Layout,
    SiteMapping,
    for_sheet,
    layered,
    layout_key,
    lines_of,
    parse_mapping,
)
from followup.ingest.layout.tables import Table, table_of
from followup.ingest.layout.values import listed_names
from followup.plant.errors import FollowupError
from followup.plant.exchange import GUIDE_SHEET
from followup.plant.register import folded
from followup.plant.spelling import squashed
from followup.plant.wording import listed, shortened

_PROSE = ("description", "long_text", "failure_mode")
_NO_HEADER = "No header row was found. See docs/input.md for the names of the columns."


@dataclass(frozen=True)
class Guidance:
    """What is known before a file is opened. Layouts are by their keys.

    A `remembered` layout gives way to the `mapping`, and that to an `answer` given in the browser. With `remember`, the
    mapping and the `kind` were given for these very files.
    """

    mapping: SiteMapping
    contents: Contents
    kind: str | None = None
    remember: bool = False
    remembered: Mapping[str, Layout] = field(default_factory=dict)
    answers: Mapping[str, Layout] = field(default_factory=dict)


@dataclass
class Found:
    """A sheet, or a file with none, and what came of it: a `table`, an `error`, or why it was `passed_over`.

    Of one that was passed over unasked, `unread` has the rows, and `beside` the kinds of table in the same file.
    """

    file: str
    grid: Grid | None = None
    header: list[str] = field(default_factory=list)
    table: Table | None = None
    proposal: Proposal | None = None
    questions: list[Question] = field(default_factory=list)
    error: str = ""
    passed_over: str = ""
    layout: Layout | None = None
    unread: list[list[str]] = field(default_factory=list)
    beside: set[str] = field(default_factory=set)
    total: int | None = None
    propose_as: Callable[[str], Proposal] | None = None


@dataclass(frozen=True)
class Reading:
    sheets: list[Found]

    @property
    def tables(self) -> list[Table]:
        return [found.table for found in self.sheets if found.table]

    def checked(self) -> "Reading":
        errors = [f"{found.file}: {found.error}" for found in self.sheets if found.error]
        if errors or not self.tables:
            reasons = errors or [f"{found.file}: {found.passed_over}" for found in self.sheets]
            raise FollowupError("\n".join([*reasons, "Nothing was imported."]))
        return self


def read_files(paths: Iterable[Path], guidance: Guidance) -> Reading:
    readers: list[list[_SheetReader]] = []
    sheets: list[Found] = []
    headers = Headers(guidance.mapping)
    answered = {
        squashed(text)
        for layout in (*guidance.remembered.values(), *guidance.answers.values())
        for text in layout.header
    }

    def recognise(cells: list[str]) -> int:
        return headers.recognise(cells) + sum(squashed(cell) in answered for cell in cells if 0 < len(cell) < 100)

    for path, named in find_files(paths).items():
        name = printable_name(path)
        try:
            for file in open_file(path, named):
                name = file.name
                if file.data is None:
                    sheets.append(Found(name, passed_over="It is no table."))
                    continue
                encoding = guidance.mapping.encoding
                own = [
                    _SheetReader(file, sheet, guidance, headers)
                    for sheet in read_sheets(file.data, recognise, encoding)
                ]
                readers.append([each for each in own if each.is_of_interest] or own[:1])
                sheets += [each.found for each in readers[-1]]
        except FollowupError as error:
            sheets.append(Found(name, error=str(error)))
    everyone = [reader for own in readers for reader in own]
    for reader in everyone:
        reader.tell_kind()
    contents = _with_names_of(guidance.contents, [each.found.table for each in everyone if each.found.table])
    for own in readers:
        for reader in own:
            rivals = [each for each in own if each.found.table or (each.found.grid and not reader.found.grid)]
            reader.found.beside = {each.found.table.kind for each in own if each.found.table}
            reader.finish(contents, alone=not rivals, only=len(own) == 1)
    _join_pages(sheets)
    return Reading(sheets)


def _with_names_of(contents: Contents, tables: list[Table]) -> Contents:
    """The logs may come with their register."""

    def names(*fields: str) -> set[str]:
        cells = (
            cell
            for table in tables
            if table.kind in ("tags", "sifs", *FLAT)
            for name in fields
            for column in table.columns.get(name, ())
            for cell in set(table.cells[column.index])
        )
        return {folded(name) for cell in cells for name in (cell, *listed_names(cell), *pieces(cell)) if name[1:]}

    return replace(
        contents,
        tags=contents.tags | names("tag", "aliases", *ROLES.values()),
        sifs=contents.sifs | names("sif"),
        sensors=contents.sensors | names("sensors"),
    )


def _join_pages(sheets: list[Found]) -> None:
    """The pages of one export, imported together, are whole."""
    for key in {found.table.key for found in sheets if found.table and found.table.partial}:
        pages = [(found.table, found.total) for found in sheets if found.table and found.table.key == key]
        total = max(total or 0 for _, total in pages)
        ended = not total and any(not table.partial for table, _ in pages)
        if len(pages) > 1 and (ended or 0 < total <= sum(table.rows for table, _ in pages)):
            for table, _ in pages:
                table.partial = ""


class _SheetReader:
    def __init__(self, file: File, sheet: Sheet, guidance: Guidance, headers: Headers) -> None:
        self.file, self.sheet, self.guidance, self.headers = file, sheet, guidance, headers
        self.found = Found(f"{file.name} [{sheet.title}]" if sheet.title else file.name, total=sheet.total)
        self.titles = list(filter(None, [sheet.title, file.stem]))
        self.unknown: UnknownTable | None = None

    @property
    def is_of_interest(self) -> bool:
        return self.sheet.title.casefold() != GUIDE_SHEET.casefold() and any(map(any, self.sheet.rows))

    def tell_kind(self) -> None:
        if squashed(self.sheet.title) in set(map(squashed, self.guidance.mapping.skip_sheets)) - {""}:
            self.found.passed_over = "The mapping skips it."
        try:
            self._read_header()
        except UnknownTable as error:
            self.unknown = error
        except FollowupError as error:
            self.found.error = str(error)

    def _read_header(self) -> None:
        guidance, found = self.guidance, self.found
        grid = find_grid(self.sheet, self.headers, {*guidance.remembered, *guidance.answers}, guidance.kind)
        if grid is None:
            return
        found.header, key = grid.header, layout_key(grid.header)
        found.grid = grid = spelled_out(grid)
        before, answer = guidance.remembered.get(key), guidance.answers.get(key)
        if found.passed_over or (
            (layout := answer or before) and not layout.kind and (answer or not guidance.remember)
        ):
            found.layout = (
                Layout(grid.header, None, {}) if answer or (found.passed_over and guidance.remember) else None
            )
            found.passed_over = found.passed_over or "It was said to be no table of ours."
            return
        layers = [before.mapping if before else {}, for_sheet(guidance.mapping, grid.header)]
        mapping = parse_mapping(layered(*layers, answer.mapping if answer else {}))
        self.headers = Headers(mapping)
        kind = (answer and answer.kind) or guidance.kind or (before and before.kind)
        if kind in (None, "tests"):
            found.grid = grid = one_test_a_row(grid, self.headers)
        kind = self.headers.complete(kind, grid.header) if kind else self.headers.kind(grid.header, self.titles)
        found.table = table = table_of(self.sheet, grid, kind, found.file, mapping, self.headers)
        table.key, table.digest = key, sha256((self.file.data or b"") + self.sheet.title.encode()).hexdigest()
        layout = Layout(found.header, kind, for_sheet(mapping, [*found.header, *grid.header], kind))
        if (answer or guidance.remember) and (layout.mapping or answer or guidance.kind):
            found.layout = None if before and (before.kind, before.mapping) == (kind, layout.mapping) else layout
        elif before:
            table.notices.append("It is read as an earlier import of these columns said.")
            table.mapping = mapping.model_copy(update={"date_order": guidance.mapping.date_order})
            table.usual_order = mapping.date_order

    def finish(self, contents: Contents, alone: bool, only: bool) -> None:
        """`alone` says that no other sheet of the file is more like a table, and `only` that it has no other."""
        found = self.found
        if found.grid:
            found.propose_as = partial(propose, found.grid, self.titles, self.headers, contents)
        if table := found.table:
            try:
                refine(table, self.sheet, self.titles, contents)
                layouts = (*self.guidance.remembered.values(), *self.guidance.answers.values())
                unused = {
                    squashed(text)
                    for each in layouts
                    if each.kind in OF_REGISTER
                    for text in each.mapping.get(each.kind, {}).get("unused", ())
                }
                found.questions = questions_on(table, contents, unused if table.kind in OF_REGISTER else set())
                found.error = str(Unanswered(table, found.questions)) if found.questions else ""
            except FollowupError as error:
                found.error = str(error)
        elif found.grid and self.unknown:
            found.proposal = proposal = propose(found.grid, self.titles, self.headers, contents, self.unknown.kind)
            if not alone and (further := self._further_data(found.grid, contents)):
                found.error = (
                    f"It gives {listed(further)} for SIFs of the register, which is read from one sheet only. "
                    "Copy that into the register's own sheet, and pass this one over with a mapping file:"
                    f"{lines_of({'skip_sheets': [self.sheet.title]})}"
                )
            elif self._must_be_read(proposal, alone, contents):
                found.error = self._not_understood(found.grid, proposal, skippable=not only)
            else:
                self._pass_over()
        elif not (found.error or found.passed_over):
            if alone and self.file.expected:
                found.error = _NO_HEADER if (self.file.data or b"").strip() else "It is empty."
            else:
                self._pass_over()

    def _pass_over(self) -> None:
        self.found.unread = [list(row) for row in self.sheet.rows if any(row)]
        self.found.unread += [[text] for text in (*self.sheet.marks.notes.values(), *self.sheet.marks.boxes)]
        self.found.passed_over = "It holds no known table."

    def _further_data(self, grid: Grid, contents: Contents) -> list[str]:
        """The headers of a sheet such as a LOPA's, which has more of what the register is made of."""
        cells = grid.cells.head(200)
        if not any(folded(cell) in contents.sifs for cell in cells.to_numpy().ravel() if cell):
            return []
        columns = self.headers.columns("sil_sheet", grid.header)
        figures = {*QUANTITIES["sil_sheet"], "sil_target"} - {"test_interval"}
        return [f"'{each.header}'" for each in columns if each.field in figures and cells[each.index].any()]

    def _must_be_read(self, proposal: Proposal, alone: bool, contents: Contents) -> bool:
        """A sheet beside a known table may be a plan or a note. It is asked about if it could hold what matters."""
        if alone and self.file.expected:
            return True
        telling = not {"result", "outcome", "lambda_du", "voting", "start"}.isdisjoint(proposal.fields.values())
        assert self.found.grid
        cells = self.found.grid.cells
        texts = (cells[index].unique()[:200] for index, name in proposal.fields.items() if name in _PROSE)
        telling = telling or any(contents.classifier.shows_danger(text) for own in texts for text in own)
        called_so = bool(self.sheet.title) and proposal.kind in hinted(self.sheet.title)

        def is_troubling(text: str) -> bool:
            classifier = contents.classifier
            return classifier.shows_danger(text) or classifier.tells_of_damage(text) or has_cue(text, "disabled")

        # A tag, a date and trouble in one row are a record, whatever the columns are called.
        recorded = any(
            any(map(contents.speaks_of_tag, filter(None, row)))
            and any(map(is_date, row))
            and any(map(is_troubling, filter(None, row)))
            for row in cells.head(200).to_numpy().tolist()
        )
        return called_so or recorded or (not proposal.lacking and (telling or proposal.kind == "demands"))

    def _not_understood(self, grid: Grid, proposal: Proposal, skippable: bool) -> str:
        assert self.unknown
        columns = f"It has {listed([repr(shortened(text)) for text in grid.header if text], 12)}."
        skip = f"If it is no table of ours:{lines_of({'skip_sheets': [self.sheet.title]})}" if skippable else ""
        if len(proposal.fields) < 2:
            return f"No header row with known column names was found. {columns} See docs/input.md for the names. {skip}"
        mapping = proposal.mapping(grid.header)
        if lacking := proposal.lacking:
            # One value for all rows makes sense of a result, but hardly of a name or a date.
            for name in lacking:
                section = "defaults" if name in ("result", "equipment_class") else "columns"
                mapping[proposal.kind].setdefault(section, {})[name] = "?"
        gaps = f" No column seems to give {listed(lacking)}: name one, or give a value for all rows." if lacking else ""
        lines = lines_of(mapping) if any(mapping[proposal.kind].values()) else f" --table {proposal.kind}\n"
        how = "put this in a mapping file, and give it with --mapping" if lines.startswith("\n") else "give"
        return (
            f"{self.unknown} {columns} It looks like a table of {proposal.kind}.{gaps} If that is right, {how}:{lines}"
            f"{skip}The answer is remembered. The dashboard's Data page does the same with a few clicks."
        )
