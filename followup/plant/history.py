"""What is on record about a plant's operation, as of one day."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cache, cached_property
from typing import Literal

import pandas as pd

from followup.plant.commitments import Action, Deferral
from followup.plant.logs import LOGS, FailureClass, Log
from followup.plant.receipt import Receipt
from followup.plant.register import Plant
from followup.plant.register_history import Acceptance, Correction
from followup.plant.schema import TEXT, TIME
from followup.plant.states import Mark, TripRuling

LEFT_OUT: tuple[Mark, ...] = ("duplicate", "systematic_removed")
# With a name after it, this stands for the file of a record that a person has entered.
BY_HAND = "Entered by "


@dataclass(frozen=True)
class Decision:
    """A reviewer's word on a failure. It holds while the failure's `fingerprint` is the same."""

    failure: str
    tag: str
    fingerprint: str
    failure_class: FailureClass
    reason: str
    by: str
    at: datetime
    mark: Mark | None = None


@dataclass(frozen=True)
class StandingRule:
    """A decision for every unclear record that has these `words`: as its whole text, or `anywhere` in it.

    `number` is its entry in the journal. With no `equipment_class`, it holds for all.
    """

    number: int
    words: str
    anywhere: bool
    equipment_class: str
    failure_class: FailureClass
    reason: str
    by: str
    at: datetime


@dataclass(frozen=True)
class TripDecision:
    """A reviewer's word on whether a SIF's trip at this time was a demand on it."""

    sif: str
    time: datetime
    ruling: TripRuling
    reason: str
    by: str
    at: datetime


@dataclass(frozen=True)
class Reject:
    """A row that could not be read. `cells` is the row as written, and `readable` what was understood of it."""

    id: int
    log: str
    file: str
    row: int
    cause: str
    cells: Mapping[str, str] = field(default_factory=dict)
    readable: Mapping[str, str] = field(default_factory=dict)
    state: Literal["open", "mended", "dismissed"] = "open"

    @property
    def source(self) -> str:
        return source(self.file, self.row)


@dataclass(frozen=True)
class RefusedFile:
    """A file that the nightly job could not read, and that still lies where it was set aside."""

    name: str
    path: str
    cause: str


@dataclass(frozen=True)
class DoubtedImport:
    number: int
    receipt: Receipt


@dataclass(frozen=True)
class Readings:
    """What the classifier made of the records in an earlier run, by the rules with this digest. It only saves time."""

    rules: str
    table: pd.DataFrame


@dataclass(frozen=True)
class History:
    """`records[log]` has the log's columns, and `file` and `row`; a log never imported is absent.

    Times are the plant's wall clock, and missing text is "". `observed[log]` holds the
    (from, to) dates that its imports declared. `dismissed` holds the folded names that are
    known to lie outside the register, and `matched` those that stand for one of its own. `rejects`
    are those that are still open.

    `overwritten[log]` has the revisions that later ones replaced. `earlier_registers` were in
    force before the present one, each until its day, and `corrections` are the undated changes of
    it that nobody has confirmed. `first_intervals` are each group's in the first register that had it,
    and `unregistered` the accepted ones that the imported register lacks.

    `by_hand[log]` has the records that people have entered, which cover no time. `repaired` are the tags and times of
    the repairs that they have.
    """

    as_of: date
    records: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    observed: Mapping[str, Sequence[tuple[date | None, date | None]]] = field(default_factory=dict)
    decisions: Sequence[Decision] = ()
    rejects: Sequence[Reject] = ()
    dismissed: frozenset[str] = frozenset()
    refused: Sequence[RefusedFile] = ()
    overwritten: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    trip_decisions: Sequence[TripDecision] = ()
    earlier_registers: Sequence[tuple[date, Plant]] = ()
    corrections: Sequence[Correction] = ()
    doubted: Sequence[DoubtedImport] = ()
    standing_rules: Sequence[StandingRule] = ()
    first_intervals: Mapping[str, float] = field(default_factory=dict)
    unregistered: Sequence[Acceptance] = ()
    by_hand: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    repaired: Sequence[tuple[str, datetime]] = ()
    deferrals: Sequence[Deferral] = ()
    actions: Sequence[Action] = ()
    failed_sources: Mapping[str, str] = field(default_factory=dict)
    readings: Readings | None = None
    matched: Mapping[str, str] = field(default_factory=dict)

    @cached_property
    def now(self) -> pd.Timestamp:
        """The last second of the run's day."""
        return pd.Timestamp(self.as_of) + pd.Timedelta(days=1, seconds=-1)

    def log(self, name: str, among: Literal["records", "overwritten", "by_hand"] = "records") -> pd.DataFrame:
        """The log as it stood on the run's day: what had not ended by then is still open."""
        log, given = LOGS[name], getattr(self, among)
        records = log.schema.checked(given[name]) if name in given else _empty(name)
        records = records[records[log.when] <= self.now]
        if "kind" in log.columns:
            records = records.assign(kind=with_default(log, records, "kind"))
        for end in log.times[1:]:
            later = records[end] > self.now
            records = records.assign(**{end: records[end].mask(later), "ends_later": later})
        return records


@cache
def _empty(name: str) -> pd.DataFrame:
    return LOGS[name].schema.checked(typed(name, pd.DataFrame()))


def typed(name: str, records: pd.DataFrame) -> pd.DataFrame:
    """Records with every column of their log, in its type."""
    log = LOGS[name]
    full = records.reindex(columns=list(dict.fromkeys([*log.columns, "file", "row", "key", *records.columns])))
    columns = dict(full.items()) | {"key": full["key"].fillna(0)}
    for column in (*log.columns, "file"):
        own = columns[column]
        columns[column] = own.astype(TIME) if column in log.times else own.astype(TEXT).fillna("")
    return pd.DataFrame(columns, copy=False)


def source(file: str, row: int) -> str:
    return f"{file}, {'entry' if file.startswith(BY_HAND) else 'row'} {row}"


def sources(records: pd.DataFrame) -> pd.Series:
    unit = pd.Series(", row ", index=records.index, dtype="str").mask(
        records["file"].str.startswith(BY_HAND), ", entry "
    )
    return records["file"] + unit + records["row"].astype("str")


def with_default(log: Log, records: pd.DataFrame, name: str) -> pd.Series:
    """A column in which an empty cell has been given its meaning."""
    default = log.columns[name].default
    return records[name].mask(records[name] == "", default) if default else records[name]
