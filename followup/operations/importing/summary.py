"""What an import did with each table."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, get_args

import pandas as pd

from followup.ingest.formats.sheet import listed_rows, row_number
from followup.ingest.layout.columns import MAPPED
from followup.ingest.layout.site_mapping import Meaning, lines_of
from followup.ingest.layout.tables import Contradiction, Table
from followup.ingest.logs.batch import RejectedRow
from followup.operations.importing.preview import Preview
from followup.plant.logs import LOGS
from followup.plant.matching import EVERY_SIF, NearMisses, written_subjects
from followup.plant.receipt import Receipt
from followup.plant.register import Plant
from followup.plant.spelling import squashed
from followup.plant.wording import counted, listed, shortened

_LISTED, _WORDS_LISTED, _KEYS_KEPT = 10, 30, 20
# What a row of the register is about.
_NAMING = ("sif", "tag", "group")
# What becomes of a field's unknown words until they are mapped. The others' rows are rejected.
_UNTIL_MAPPED = {
    "status": "taken as not done",
    "failure_mode": "left to the text or to review",
    "detection_method": "left to the text or to review",
}


@dataclass(frozen=True)
class TableSummary:
    """`unmatched` counts records by unknown name. `kind` is the table as it was read, such as an event log."""

    receipt: Receipt
    kind: str
    removed: int = 0
    mended: int = 0
    rejected: Sequence[RejectedRow] = ()
    unmatched: Counter[str] = field(default_factory=Counter)

    def __str__(self) -> str:
        receipt = self.receipt
        counts = {
            "added": receipt.added,
            "unchanged": receipt.unchanged,
            "revised": receipt.revised,
            "rejected": receipt.rejected,
            "unmatched": self.unmatched.total(),
        }
        rarer = {
            "left out": sum(receipt.left_out.values()),
            "removed": self.removed,
            "earlier rejects mended": self.mended,
        }
        counts |= {name: count for name, count in rarer.items() if count}
        said = ", ".join(f"{count:,} {name}" for name, count in counts.items())
        return f"{receipt.file} ({receipt.table}): {said}, of {counted(receipt.rows, 'row')}"

    @property
    def columns(self) -> list[tuple[str, str]]:
        return [(header, use or "kept with the record") for header, use in self.receipt.columns]

    def unknown_words(self) -> Iterator[tuple[str, str]]:
        by_field: dict[str, dict[str, int]] = {}
        for name, word, rows in self.receipt.unknown_words:
            by_field.setdefault(name, {})[word] = rows
        for name, words in by_field.items():
            shown = listed([f"'{shortened(word)}' ({rows:,})" for word, rows in words.items()], _WORDS_LISTED)
            blanks = dict.fromkeys(list(words)[:_WORDS_LISTED], "?")
            section = {"meanings": blanks} if name == "event" else {"values": {name: blanks}}
            options = (
                f" Write {listed(own, 9).replace(' and ', ' or ')}." if (own := options_for(self.kind, name)) else ""
            )
            yield (
                f"Unknown words for {name}",
                f"{shown}, {_UNTIL_MAPPED.get(name, 'rejected')}.{options} In a mapping "
                f"file:{lines_of({self.kind: section}).rstrip()}",
            )


def options_for(kind: str, name: str) -> list[str]:
    """The few words that a field's unknown ones can be mapped to. There are none to list for a code."""
    if name in ("status", "event"):
        return ["open", "closed", "cancelled"] if name == "status" else list(get_args(Meaning))
    return list(LOGS[kind].columns[name].choices) if kind in LOGS and name in LOGS[kind].columns else []


@dataclass(frozen=True)
class ImportSummary:
    """`number` is the import's place in the journal; None if nothing was stored. `unread` counts texts."""

    plant: str
    register: Plant
    tables: list[TableSummary]
    notices: list[str]
    number: int | None
    register_version: int
    preview: Preview | None = None
    unread: int = 0

    @property
    def rejected(self) -> int:
        return sum(len(table.rejected) for table in self.tables)

    @cached_property
    def _near(self) -> NearMisses:
        return NearMisses(self.register)

    @property
    def has_near_misses(self) -> bool:
        return any(self._near.suggestions(table.unmatched) for table in self.tables if table.unmatched)

    def remarks(self, table: TableSummary) -> list[tuple[str, str]]:
        """What was left out or not used, and the first few rejected rows and unknown names."""
        receipt = table.receipt
        remarks = [(f"{receipt.file}, row {reject.row}", reject.cause) for reject in table.rejected[:_LISTED]]
        for name, count in table.unmatched.most_common(_LISTED):
            kept = f"not in the register ({counted(count, 'record')}, kept until it is)."
            remarks.append((name, f"{kept} {self._near.hint(name)}".strip()))
        more = len(table.rejected) + len(table.unmatched) - len(remarks)
        return [
            *(("Left out", f"{counted(rows, 'row')}: {rule}.") for rule, rows in receipt.left_out.items()),
            *[("Not used", f"{listed([repr(header) for header in receipt.unused], 40)}.")] * bool(receipt.unused),
            *table.unknown_words(),
            *remarks,
            *[("", f"And {more:,} more.")] * bool(more),
        ]


def receipt_of(table: Table, stored_as: str, new: pd.DataFrame | None = None, **counts: Any) -> Receipt:
    """`new` are the records of a log that this import stores. `counts` overrule what the table says of itself."""
    uses = dict(_uses(table))
    columns = [
        (name, uses.get(index, ""))
        for index, name in enumerate(table.grid.names)
        if index in uses or table.header[index] or index in table.unknown
    ]
    about: dict[str, Any] = {
        "rows": table.rows,
        "left_out": dict(+table.left_out),
        "columns": columns,
        "partial": table.partial,
    }
    about |= {"notices": table.notices, "layout": table.key, **_doubts(table, stored_as, new)}
    return Receipt(table.file, stored_as, **about | counts)


def register_names(table: Table) -> pd.Series:
    """What each row of a table of the register is about."""
    naming = next((table.columns[name] for name in _NAMING if name in table.columns), None)
    return table.cells[naming[0].index].replace("", EVERY_SIF) if naming else pd.Series(EVERY_SIF, table.cells.index)


def _doubts(table: Table, stored_as: str, new: pd.DataFrame | None) -> dict[str, Any]:
    """A record is questioned when it first comes in, and not each time that an export repeats it."""
    doubts = list(table.doubts)
    questioned: list[tuple[int, str, list[int]]] = []
    for what, rows, advice, _ in (each for each in table.contradictions if each.rows):
        numbers = list(dict.fromkeys(map(row_number, rows)))
        keys: dict[str, list[int]] = {}
        if new is None:
            keys = {name: [] for name in register_names(table).loc[rows]}
        else:
            own = new[new["row"].isin(numbers)]
            numbers, names = list(own["row"].unique()), written_subjects(LOGS[stored_as], own)
            keys = {name: each.tolist()[-_KEYS_KEPT:] for name, each in own["key"].groupby(names)}
        if numbers:
            questioned += [(len(doubts), name, own) for name, own in keys.items() or [("", [])]]
            doubts.append(f"{what}: row {listed_rows(numbers)}. {advice}".strip())
    return about_notes([each for each in table.contradictions if each.names], doubts, questioned)


def about_notes(
    notes: Iterable[Contradiction], doubts: Sequence[str] = (), questioned: Sequence[tuple[int, str, list[int]]] = ()
) -> dict[str, Any]:
    """These fields of a receipt, with the notes added."""
    doubts, questioned = list(doubts), list(questioned)
    for note in notes:
        questioned += [(len(doubts), name, []) for name in note.names]
        doubts.append(f"{note.what}. {note.advice}")
    return {"doubts": doubts, "questioned": questioned}


def _uses(table: Table) -> Iterator[tuple[int, str]]:
    for name, columns in table.columns.items():
        for place, column in enumerate(columns):
            unit = ", in the header's unit" if column.factor else ""
            falls_back = place and column.rank != MAPPED and name in ("date", "time", "start", "end", "restored")
            yield (
                column.index,
                f"{name}{unit}" + (f", where '{columns[place - 1].header}' is empty" if falls_back else ""),
            )
    for header in table.own_mapping.leave_out:
        for index in (index for index in table.unknown if squashed(table.header[index]) == squashed(header)):
            yield index, "which rows to leave out"
