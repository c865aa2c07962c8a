"""What a table's cells and titles say about it, beyond the names of its columns."""

from dataclasses import replace

from followup.ingest.formats.sheet import Sheet, listed_rows, row_number
from followup.ingest.layout.claims import tell_of_claims
from followup.ingest.layout.clocks import pair_clocks
from followup.ingest.layout.columns import MAPPED, Column
from followup.ingest.layout.contents import Contents, Holds, meaning, numbers_in
from followup.ingest.layout.kinds import OF_REGISTER
from followup.ingest.layout.names import has_cue, has_words
from followup.ingest.layout.shorthand import NO, YES, is_yes_or_no
from followup.ingest.layout.site_mapping import lines_of
from followup.ingest.layout.tables import CELL_NOTES, FOOTNOTE_MARK, NOTE_NUMBER, Table, wanted_out
from followup.ingest.layout.values import MEASURED, is_blank, spellings
from followup.plant.errors import FollowupError
from followup.plant.logs import LOGS
from followup.plant.spelling import squashed
from followup.plant.wording import counted, listed, shortened

# The field that takes a note. Without one it is an unused column, and is questioned as those are.
_REMARKS = {"tests": "comment", "demands": "description", "notifications": "long_text", "bypasses": ""}
_STATUS_IF_YES = {
    "bypasses": (("actual_end", "completed"), ("done", "completed"), ("active", "open")),
    "tests": (("done", "completed"),),
}


def refine(table: Table, sheet: Sheet, titles: list[str], contents: Contents) -> None:
    _leave_out(table, contents)
    if table.kind in LOGS or table.kind == "events":
        pair_clocks(table)
    if table.kind == "notifications":
        _doubt_class(table)
    if table.kind == "tests":
        _gather_results(table, contents)
        _drop_measurements(table)
        _kind_by_title(table, titles)
    _question_titles(table, titles)
    _answers_as_status(table)
    if table.kind == "demands" and "kind" not in table.columns:
        _answers_as_kind(table)
    if table.kind == "demands" and "outcome" not in table.columns:
        _answers_as_outcome(table)
    if table.kind in OF_REGISTER:
        _drop_achieved_rrf(table)
    _tell_of_colours(table)
    table.notices += [
        f"In the column '{table.header[index]}', a tick or a yes is read as {word}."
        for index, word in table.grid.ticks.items()
        if index not in table.unknown
    ]
    _take_notes(table)
    if table.kind in OF_REGISTER:
        tell_of_claims(table)
    _tell_of_struck_rows(table)
    _tell_of_formats(table)
    if sheet.hidden:
        table.doubts.append("The sheet is hidden, and was read all the same. If it is an old copy, remove it.")


def _leave_out(table: Table, contents: Contents) -> None:
    for rule, rows in wanted_out(table).items():
        rows = rows.intersection(table.cells.index)
        texts = [
            column.index
            for name in ("description", "long_text", "failure_mode")
            for column in table.columns.get(name, ())
        ]
        joined = (
            table.cells.loc[rows, texts].astype("str").agg(". ".join, axis=1).drop_duplicates()
            if texts and len(rows)
            else {}
        )
        if telling := [
            str(row_number(row)) for row, text in list(joined.items())[:2000] if contents.classifier.shows_danger(text)
        ]:
            table.doubts.append(f"Left out as {rule}, though it tells of a failure: row {listed(telling)}.")
        table.leave_out(rows, rule, unwanted=True)


def _doubt_class(table: Table) -> None:
    """Maximo's 'Class' holds WORKORDER. A column with not one value that is a class was about something else."""
    if (columns := table.columns.get("class")) and columns[0].rank != MAPPED:
        written = set(map(squashed, set(table.cells[columns[0].index]))) - {""}
        if written and written.isdisjoint(
            [*spellings(table.kind, "class"), *map(squashed, table.own_mapping.values.get("class", ()))]
        ):
            table.notices.append(f"The column '{columns[0].header}' holds no DU, DD, S or NA, so it is not the class.")
            del table.columns["class"]


def _gather_results(table: Table, contents: Contents) -> None:
    """A column that is headed like a result, or a status, and holds passes and failures is one more result."""
    statuses = [column.index for column in table.columns.get("status", ()) if column.rank != MAPPED]
    for index in [*table.unknown, *statuses]:
        header = table.header[index]
        if not table.plays_no_part(header) and (index in statuses or has_cue(header, "result")):
            held = contents.holds(header, table.cells[index])
            if Holds.RESULTS in held and not (index in statuses and Holds.STATUSES in held):
                table.columns.setdefault("result", []).append(Column(index, header, "result", len(table.header)))
                if rest := [each for each in table.columns.pop("status", ()) if each.index != index]:
                    table.columns["status"] = rest


def _drop_measurements(table: Table) -> None:
    """Beside the result, 'As found' may hold nothing but figures. They are then set against their limits."""
    for column in table.columns.get("result", [])[1:] if "result" not in table.own_mapping.values else ():
        if all(MEASURED.match(text) or is_blank(text) for text in table.cells[column.index].unique()):
            table.columns["result"].remove(column)


def _kind_by_title(table: Table, titles: list[str]) -> None:
    """A sheet that is named for partial strokes holds partial tests."""
    over = [" ".join(row) for row in table.grid.above]
    results = [column.header for column in table.columns.get("result", ())]
    for text in (*titles[:-1], *over, *results, *titles[-1:]) if "kind" not in table.defaults else ():
        partial, proof = has_cue(text, "partial"), has_cue(text, "proof")
        if partial and proof and "kind" not in table.columns:
            raise FollowupError(
                f"'{shortened(text.strip())}' speaks of both proof tests and partial tests, and no column tells which "
                "each is. Name that column, or say what they all are, in a mapping file:"
                f"{lines_of({'tests': {'defaults': {'kind': 'partial'}}})}"
            )
        if partial and not proof:
            table.defaults["kind"] = "partial"
            table.notices.append(
                f"By '{shortened(text.strip())}', its tests are partial ones unless a row says otherwise."
            )
        if partial or proof:
            return


def _question_titles(table: Table, titles: list[str]) -> None:
    """The name of a sheet, or else of its file, may take back what its rows say."""
    for title in titles[:1]:
        if table.kind == "tests" and (has_cue(title, "put_off") or has_cue(title, "credited")):
            table.contradict(f"By the name '{title}', these tests may not have been done", table.cells.index)
        if table.kind == "bypasses" and has_cue(title, "in_force") and (ends := table.columns.get("end")):
            ended = table.cells.index[table.cells[ends[0].index] != ""]
            table.contradict(f"By the name '{title}', a bypass may be on in spite of its end", ended, "Check the end.")


def _read_as(table: Table, index: int, field: str, meanings: dict[str, str]) -> None:
    table.cells[index] = table.cells[index].map(meanings).astype(object)
    table.columns.setdefault(field, []).append(Column(index, table.header[index], field, len(table.header)))


def _answers_as_status(table: Table) -> None:
    """'Removed: no' says that a bypass is still on, whatever its end, and 'Performed: no' that there was no test."""
    for index, header in table.unknown.items():
        yes = next((status for cue, status in _STATUS_IF_YES.get(table.kind, ()) if has_cue(header, cue)), "")
        if yes and not table.plays_no_part(header) and is_yes_or_no(cells := table.cells[index]):
            no = "open" if yes == "completed" else "completed"
            blank = "" if table.kind == "tests" else no
            statuses = {text: yes if text.lower() in YES else no if text else blank for text in cells.unique()}
            _read_as(table, index, "status", statuses)


def _answers_as_kind(table: Table) -> None:
    """'Genuine demand: no' and 'Spurious: yes' both say that it was spurious."""
    for index, header in table.unknown.items():
        asks = [kind for kind in ("real", "spurious") if has_cue(header, kind)]
        if len(asks) == 1 and not table.plays_no_part(header) and is_yes_or_no(cells := table.cells[index]):
            spurious = NO if asks == ["real"] else YES
            kinds = {text: "spurious" if text.lower() in spurious else "real" for text in cells.unique()}
            _read_as(table, index, "kind", kinds)
            return


def _answers_as_outcome(table: Table) -> None:
    """As under 'SIF acted correctly?'."""
    for index, header in table.unknown.items():
        asks = has_cue(header, "acted") and has_cue(header, "as_it_should") and not has_cue(header, "failed")
        if asks and not table.plays_no_part(header) and is_yes_or_no(cells := table.cells[index]):
            outcomes = {text: "success" if text.lower() in YES else "failed" * bool(text) for text in cells.unique()}
            _read_as(table, index, "outcome", outcomes)
            return


def _drop_achieved_rrf(table: Table) -> None:
    """A bare 'RRF' that is one over the calculated PFD in every row is a result too, and no requirement."""
    column = next(iter(table.columns.get("rrf", ())), None)
    if not column or column.rank == MAPPED or has_cue(column.header, "required"):
        return
    factors = numbers_in(table.cells[column.index]).dropna()
    for index, header in table.unknown.items() if len(factors) else ():
        calculated = has_words(header, ("pfd*",)) and not has_cue(header, "required")
        if calculated and (factors * numbers_in(table.cells.loc[factors.index, index])).between(0.94, 1.06).all():
            table.notices.append(f"'{column.header}' is one over '{header}', so it is taken as the achieved one.")
            del table.columns["rrf"]
            return


def _tell_of_colours(table: Table) -> None:
    for text in table.notes:
        if has_cue(text, "colour") and (has_cue(text, "failed") or "=" in text):
            said = f"Colours are not read, though the sheet says '{shortened(text)}'"
            table.contradict(said, table.cells.index, "Put that in a column.")


def _take_notes(table: Table) -> None:
    """A note on a cell is one more remark on its row, and so is the footnote that a result or a remark points to."""
    on_cells = table.marks.notes
    notes = (
        {key: on_cells[row_number(key)] for key in table.cells.index if row_number(key) in on_cells} if on_cells else {}
    )
    table.notes += [on_cells[row] for row in sorted(on_cells.keys() - set(map(row_number, notes)))]
    for mark, text in table.footnotes.items():
        for column in table.columns.get("result", ()):
            cells = table.cells[column.index]
            marked = cells.index[cells.isin([each for each in cells.unique() if mark in FOOTNOTE_MARK.findall(each)])]
            notes |= {key: f"{notes.get(key, '')} {text}".strip() for key in marked}
    for index in (index for index, header in enumerate(table.header) if table.footnotes and has_cue(header, "comment")):
        for key, cell in table.cells[index].items():
            if text := table.footnotes.get(found[1] if (found := NOTE_NUMBER.fullmatch(cell)) else cell, ""):
                notes[key] = f"{notes.get(key, '')} {text}".strip()
    if notes and (table.kind in _REMARKS or table.kind in OF_REGISTER):
        index, header, cells = len(table.header), CELL_NOTES, table.cells.copy()
        cells[index] = cells.index.map(lambda key: notes.get(key, "")).astype(object)
        table.grid = replace(table.grid, header=[*table.header, header], cells=cells)
        if field := _REMARKS.get(table.kind):
            table.columns.setdefault(field, []).append(Column(index, header, field, index))
    elif notes:
        table.doubts.append(f"The notes on cells were not read: row {listed_rows(notes)}.")


def _tell_of_formats(table: Table) -> None:
    """A 3 that is shown as '3 years' is read as 3, in the unit of its header."""
    odd = table.marks.odd_formats
    if keys := [key for key in table.cells.index if row_number(key) in odd] if odd else []:
        said = f"A cell's format adds words to its number, such as {shortened(odd[row_number(keys[0])])}"
        table.contradict(said, keys, "Only the number is read, so type the words into the cell.")


def _tell_of_struck_rows(table: Table) -> None:
    """Someone has struck them out, and nobody knows why. A pass is left out, and anything else stands."""
    struck = [key for key in table.cells.index if row_number(key) in table.marks.struck] if table.marks.struck else []
    results = [column.index for column in table.columns.get("result", ())]
    passed = [
        key
        for key in struck
        if {meaning(text, "tests", "result") for text in table.cells.loc[key, results] if text} == {"pass"}
    ]
    for rows, what in ((passed, "left out"), ([key for key in struck if key not in passed], "read all the same")):
        if numbers := list(dict.fromkeys(str(row_number(key)) for key in rows)):
            table.doubts.append(
                f"{counted(len(numbers), 'row is', 'rows are')} struck out, and {what}: row {listed(numbers)}."
            )
    table.leave_out(passed, "a pass that is struck out")
    if table.kind in OF_REGISTER:
        table.contradict("What is struck out may no longer hold", struck, "Take it out, if so.")
