"""Reading a log. A bad row is rejected with its cause, and the rest goes in."""

import json
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from followup.classify.classifier import Classifier
from followup.classify.rulebook import Rulebook
from followup.ingest.layout.clocks import shares_the_day
from followup.ingest.layout.columns import MAPPED, Column
from followup.ingest.layout.names import has_cue, names
from followup.ingest.layout.tables import Table
from followup.ingest.layout.values import (
    MEASURED,
    SiteCodes,
    UnknownWord,
    is_blank,
    read_choice,
    read_id,
    read_name,
    refuse_formula,
)
from followup.ingest.logs import passes, progress, remarks, trips
from followup.ingest.logs.batch import Batch, rejected
from followup.ingest.logs.bypass_ends import are_prolongations, as_they_lasted
from followup.ingest.logs.figures import question_figures, question_intervals, question_lone_changes
from followup.ingest.logs.items import join_items
from followup.ingest.logs.loops import by_tag
from followup.ingest.logs.notes import troubling_notes
from followup.ingest.logs.subjects import subjects
from followup.ingest.logs.times import Times
from followup.plant.errors import FollowupError
from followup.plant.exchange import REJECT_COLUMNS, REJECT_NUMBER
from followup.plant.logs import Log
from followup.plant.register import Plant
from followup.plant.schema import TIME
from followup.plant.settings import Settings
from followup.plant.spelling import squashed
from followup.plant.wording import listed, shortened

# Stands between the texts of columns that could each give the event.
OR_ELSE = "\x1e"


@dataclass(frozen=True)
class Site:
    """What reading a log needs to know of the plant."""

    plant: Plant
    settings: Settings
    rules: Rulebook
    today: date

    @cached_property
    def classifier(self) -> Classifier:
        return Classifier(self.rules)

    def knows(self, field: str, name: str) -> bool:
        return bool(
            self.plant.tag_named(name, self.settings.tag_prefixes) or (field == "sif" and self.plant.sif_named(name))
        )


def read_log(table: Table, log: Log, site: Site) -> Batch:
    if REJECT_NUMBER in table.header:
        # Our own CSV export marks formula-like text with an apostrophe.
        table.grid.cells = table.cells.map(lambda cell: re.sub(r"^'(?=[=+@-])", "", cell)).astype(object)
    reader = _Reader(table, log, site)
    values = reader.values()
    if reader.times.dates.met_zones and site.settings.timezone is None:
        table.notices.append(
            "Times with a zone were taken to UTC. Set timezone in the settings to get the plant's own time."
        )
    if "end" in log.columns and "end" not in values:
        table.notices.append(f"No column gives the end, so each {log.noun} is still on. If one does, name it 'end'.")
    unknown = table.unknown
    own = {index: name for index, name in unknown.items() if name not in REJECT_COLUMNS}
    faulty = values.index.isin(list(reader.causes))
    extras = _extras(table.cells.loc[values.index[~faulty]], own)
    records = values[~faulty].assign(extra=extras).rename_axis("row").reset_index()
    batch = Batch(log, table, records, rejected(table, values[faulty], reader.causes), unknown_words=reader.unknown)
    for index in (index for index, name in unknown.items() if name == REJECT_NUMBER):
        batch.mends = {
            row: int(number) for row, number in table.cells[index].items() if number.isdecimal() and len(number) < 10
        }
    if log.name == "notifications":
        join_items(batch, site.rules)
    return batch


def _extras(cells: pd.DataFrame, columns: dict[int, str]) -> pd.Series:
    if not columns:
        return pd.Series("", index=cells.index, dtype="str")
    known: dict[tuple[str, ...], str] = {}
    rows = list(zip(*(cells[index].tolist() for index in columns), strict=True))
    for row in rows:
        if row not in known:
            filled = {name: cell for name, cell in zip(columns.values(), row, strict=True) if cell}
            known[row] = json.dumps(filled, ensure_ascii=False, sort_keys=True) if filled else ""
    return pd.Series([known[row] for row in rows], index=cells.index, dtype="str")


class _Reader:
    def __init__(self, table: Table, log: Log, site: Site) -> None:
        self.table, self.log, self.site = table, log, site
        self.codes = {name: SiteCodes(table.own_mapping.values.get(name, {})) for name in (*log.columns, "status")}
        surplus = f"The row has more cells than the header. Put quotes around a cell that holds '{table.separator}'."
        self.causes: dict[int, str] = dict.fromkeys(
            table.grid.overflow, surplus if table.separator else "The row is not a record."
        )
        self.unknown: Counter[tuple[str, str]] = Counter()
        self.times = Times(table, log.times, site.settings.timezone, site.today)

    def values(self) -> pd.DataFrame:
        """A column for each field that the table gives. The rows with a fault are in `causes`."""
        table, log = self.table, self.log
        named = {}
        if log.name == "tests":
            progress.leave_out_untested(table, self.causes)
        # The first subject alone may split a row, as a second would have to be split alike.
        if subject := next((name for name in log.subjects if name in table.columns and name != "area"), None):
            known = partial(self._knows, subject)
            named[subject] = subjects(
                table, subject, known, loosely=log.name in ("notifications", "events", "bypasses")
            )
        given = [name for name in (*log.columns, "status") if name in table.columns or name in table.defaults]
        values = pd.DataFrame(
            {name: self._field(name, named.get(name)) for name in dict.fromkeys(given)}, index=table.cells.index
        )
        if log.name == "notifications" and "id" not in values:
            values["id"] = values["tag"] + values["date"].dt.strftime(" %Y-%m-%d").fillna("")
        if log.name == "tests":
            remarks.kind_by_comment(table, values)
            values = remarks.without_empty_passes(table, values, self.causes)
            passes.doubt_by_figures(table, values)
        if log.name == "demands":
            trips.demands_by_description(table, values)
            trips.question_demands(table, values, self.site.classifier)
        self._check(values)
        if log.name == "tests":
            values = by_tag(table, values, self.site.plant, self.causes)
            passes.question_passes(table, values, self.site.plant, self.site.classifier)
            passes.question_parts(table, values, self.site.plant)
            passes.question_trouble(table, values, self.site.classifier)
            passes.question_signatures(table, values)
            passes.question_trains(table, values)
            passes.question_colours(table, values)
            passes.question_marks(table, values)
            passes.question_last_tests(table, values)
            question_lone_changes(table, values)
            question_figures(table, values, self.site.plant)
            question_intervals(table, values, self.site.plant)
        table.contradictions += troubling_notes(table.notes, self.site.plant, self.site.classifier)
        self._note_unknown_codes(values)
        if log.name == "bypasses":
            as_they_lasted(table, values, self.site.rules)
        return progress.by_status(table, log, values, self.site.rules, self.causes) if "status" in values else values

    def _knows(self, field: str, name: str) -> bool:
        return self.site.knows(field, name) or self.codes[field].meaning(name) is not None

    def _field(self, name: str, texts: pd.Series | None) -> pd.Series:
        columns, default = self.table.columns.get(name, []), self.table.defaults.get(name, "")
        if name in self.log.times:
            return self._times(name, columns, default)
        if name in ("result", "outcome") and len(columns) > 1:
            return self._worst(name, columns, default)
        if texts is None:
            texts = (
                self._joined(name, columns) if columns else pd.Series("", index=self.table.cells.index, dtype=object)
            )
        if name in self.log.columns and self.log.columns[name].holds == "prose":
            return texts.astype("str").str.replace("\r\n", "\n")
        return self._convert(name, texts, lambda text: self._text(name, default if is_blank(text) else text), "")

    def _joined(self, name: str, columns: list[Column]) -> pd.Series:
        cells = [self._coded(column) for column in columns]
        if len(cells) == 1:
            return cells[0]

        def join(*texts: str) -> str:
            filled = list(dict.fromkeys(text for text in texts if not is_blank(text)))
            if name == "event":
                return (" " if columns[0].rank == MAPPED else OR_ELSE).join(filled)
            if name == "status":
                return (" " if all(map(str.isupper, filled)) else "; ").join(filled)
            if self.log.columns[name].holds == "prose" or name in ("failure_mode", "failed_tags", "moved_tags"):
                return ("\n" if self.log.columns[name].holds == "prose" else "; ").join(filled)
            partial_ones = [text for text in filled if name == "kind" and has_cue(text, "partial")]
            return next(iter(partial_ones or filled), "")

        return pd.Series(list(map(join, *cells)), index=cells[0].index, dtype=object)

    def _coded(self, column: Column) -> pd.Series:
        cells = self.table.cells[column.index]
        codes = next(
            (own for header, own in names()["coded"].items() if squashed(header) == squashed(column.header)), None
        )
        return cells.map(lambda cell: codes.get(cell, cell)).astype(object) if codes else cells

    def _worst(self, name: str, columns: list[Column], default: str) -> pd.Series:
        """'Result: pass' beside 'As found: fail' is a failure. A further column may hold a measurement instead."""

        def read(further: bool, text: str) -> str:
            measured = further and MEASURED.match(text) and self.codes[name].meaning(text) is None
            return "" if measured or squashed(text) in ("na", "notapplicable") else self._text(name, text)

        before, worst = dict(self.causes), self.log.columns[name].worst
        read_columns = [
            self._convert(name, self.table.cells[column.index], partial(read, place > 0), "")
            for place, column in enumerate(columns)
        ]
        results = read_columns[0]
        for more in read_columns[1:]:
            results = results.mask((more == worst) | (results == ""), more)
        # A failure is one whatever the other columns say.
        for row in results.index[results == worst]:
            if row in self.causes and row not in before:
                del self.causes[row]
        return results.mask(results == "", self._text(name, default))

    def _check(self, values: pd.DataFrame) -> None:
        def fault(rows: pd.Series, cause: str) -> None:
            self.causes = dict.fromkeys(values.index[rows], cause) | self.causes

        for name in self.log.required:
            fault(
                values[name].isna() if name in self.log.times else values[name] == "",
                f"{name}: It is empty, but is required.",
            )
        named = [name for name in self.log.subjects if name in values]
        if not self.log.plant_wide:
            fault((values[named] == "").all(axis=1), f"Fill in {' or '.join(self.log.subjects)}.")
        if "end" in values and shares_the_day(self.table):
            values["end"] = (
                values["end"].mask(values["end"] < values["start"], values["end"] + pd.Timedelta(days=1)).astype(TIME)
            )
        elif "end" in values:
            # An end with no time of day is some time on that day.
            same_day = values["end"] == values["start"].dt.normalize()
            values["end"] = values["end"].mask(same_day, values["start"])
            fault(values["end"] < values["start"], "end: It is before the start. Mend one of them.")

    def _note_unknown_codes(self, values: pd.DataFrame) -> None:
        rules = self.site.rules
        understood: dict[str, Callable[[str], object]] = {
            "status": lambda text: rules.progress(text) or (self.log.name == "tests" and rules.was_tested(text)),
            "failure_mode": lambda text: (modes := rules.modes_in(text)) and all(modes),
            "detection_method": rules.detection_method,
        }
        for name in understood.keys() & set(values):
            counts = values[name].value_counts().items()
            self.unknown.update({(name, text): count for text, count in counts if text and not understood[name](text)})

    def _convert(self, name: str, texts: pd.Series, read: Callable[[str], Any], missing: Any) -> pd.Series:
        """Each distinct cell is read once."""
        which, distinct = pd.factorize(texts.to_numpy())
        values, errors = [], {}
        for index, text in enumerate(distinct):
            try:
                values.append(read(text))
            except FollowupError as error:
                values.append(missing)
                errors[index] = error
        for position in np.flatnonzero(np.isin(which, list(errors))):
            self.causes.setdefault(texts.index[position], f"{name}: {errors[which[position]]}")
            if isinstance(errors[which[position]], UnknownWord):
                self.unknown[name, distinct[which[position]]] += 1
        return pd.Series(pd.array(values, dtype=TIME if missing is None else "str").take(which), index=texts.index)

    def _text(self, name: str, text: str) -> str:
        refuse_formula(text)
        if is_blank(text := self.codes[name].translated(text)):
            return ""
        column = self.log.columns.get(name)
        if column and column.holds == "id":
            return read_id(text)
        if column and column.holds == "name":
            return read_name(text)
        return read_choice(text, self.log.name, name, column.choices) if column and column.choices else str(text)

    def _times(self, name: str, columns: list[Column], default: str) -> pd.Series:
        """Row by row, from the first column that is filled in."""
        times = pd.Series(pd.NaT, index=self.table.cells.index, dtype=TIME)
        of_bypass = name == "end" and self.log.name == "bypasses"
        prolonging = of_bypass and are_prolongations(columns)
        for column in columns:
            texts = self.times.texts(column, times.isna() | prolonging)
            texts = self._without_words(texts, column) if of_bypass else texts
            own = self._convert(name, texts, partial(self.times.read, name), None).reindex(times.index)
            times = times.mask(times.isna() | (own > times), own)
        return times.fillna(self.times.read(name, default)) if default else times

    def _without_words(self, texts: pd.Series, column: Column) -> pd.Series:
        """'Still on' is no end. To reject the row for it would be to lose the bypass."""
        words = [text for text in texts.unique() if not re.search(r"\d|^#", text) and not is_blank(text.strip("\x1f"))]
        if words:
            shown = listed([repr(shortened(text.partition("\x1f")[0])) for text in words])
            self.table.doubts.append(f"The column '{column.header}' has {shown} for a date, so those are still on.")
        return texts.mask(texts.isin(words), "")
