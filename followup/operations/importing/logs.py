"""Importing tables of the logs."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from hashlib import sha256
from typing import Any

import numpy as np
import pandas as pd
from sqlalchemy import Row

from followup.classify.rulebook import Rulebook
from followup.ingest.layout.site_mapping import lines_of
from followup.ingest.layout.tables import Table
from followup.ingest.layout.unread import as_line, reworded, unread_in, unread_lines
from followup.ingest.logs.batch import Batch, RejectedRow
from followup.ingest.logs.events import read_events
from followup.ingest.logs.other_names import beyond_their_names
from followup.ingest.logs.rows import Site, read_log
from followup.ingest.reconcile.changes import compare
from followup.ingest.reconcile.doubts import doubts_about
from followup.ingest.reconcile.mending import mended
from followup.operations.importing.summary import TableSummary, receipt_of
from followup.plant.history import Reject
from followup.plant.logs import LOGS
from followup.plant.matching import EVERY_SIF, unknown_names, written_subjects
from followup.plant.receipt import Unread
from followup.plant.register import folded
from followup.plant.wording import counted
from followup.store.hand_records import load_by_hand
from followup.store.journal import State
from followup.store.records import current_records, live_sources, save_source
from followup.store.rejects import (
    dismissed_names,
    load_rejects,
    save_rejects,
    save_repeated_rejects,
    settle_rejects,
)

Observed = tuple[date | None, date | None]

# The first half of a source's digest stands for the file's bytes, and the second for the way they were read.
_HALF = 16
_WORDS_KEPT = 200


class _EarlierImports:
    """The imports of the same file. `identical` are those that also read it in the same way."""

    def __init__(self, sources: Sequence[Row[Any]], digest: str) -> None:
        self.all = [source for source in sources if source.digest[:_HALF] == digest[:_HALF]]
        self.identical = [source for source in self.all if source.digest == digest]

    def newer(self, stored: pd.DataFrame) -> np.ndarray:
        """The records that the file may not revise. It may revise what it last said itself."""
        if not self.all:
            return np.zeros(len(stored), dtype=bool)
        own = [source.id for source in self.all]
        return ((stored["source_id"] > min(own)) & ~stored["source_id"].isin(own)).to_numpy()

    def cover(self, observed: Observed) -> bool:
        """Whether the file is on record, and with this period if one is given."""
        return any(not any(observed) or (each.observed_from, each.observed_to) == observed for each in self.identical)


@dataclass
class LogImport:
    """Less is trusted if it is `unattended`."""

    state: State
    site: Site
    observed: Observed
    unattended: bool
    summaries: list[TableSummary] = field(default_factory=list)
    changed: bool = False

    def add(self, table: Table) -> None:
        if table.kind == "events":
            batches = read_events(table, self.site, current_records(self.state, "bypasses"))
        else:
            batches = [read_log(table, LOGS[table.kind], self.site)]
        _tell_of_planned_work(table, batches[0], self.site.rules)
        way = sha256(f"{table.mapping.model_dump_json(exclude_defaults=True)}{self.site.settings.timezone}".encode())
        # An event log gives two logs. The first answers for all the rows that the second does not.
        others = sum(len(batch.records) for batch in batches[1:])
        for place, batch in enumerate(batches):
            own = {"rows": len(batch.records), "left_out": {}, "columns": [], "notices": [], "doubts": []}
            own["questioned"] = []
            self._store(
                batch,
                f"{table.digest[:_HALF]}{way.hexdigest()[:_HALF]}",
                own if place else {"rows": table.rows - others},
            )

    def _store(self, batch: Batch, digest: str, about: dict[str, Any]) -> None:
        state, log, site = self.state, batch.log, self.site
        dismissed = dismissed_names(state)
        unmatched = unknown_names(site.plant, log, batch.records, site.settings.tag_prefixes, dismissed)
        observed = self._period(batch, unmatched)
        earlier = _EarlierImports(sources := live_sources(state, log.name), digest)
        stored = current_records(state, log.name)
        further = [each.id for each in sources if observed[1] and each.observed_to and each.observed_to > observed[1]]
        changes = compare(batch, stored, earlier.newer(stored), stored["source_id"].isin(further).to_numpy())
        batch.table.contradictions += [
            *doubts_about(log, changes, stored, site, load_by_hand(state)[1]),
            *beyond_their_names(log, changes.records, site, dismissed),
        ]
        on_record = [reject for reject in load_rejects(state) if reject.log == log.name]
        waiting = [reject for reject in on_record if reject.state == "open"]
        settled = mended(batch, changes, waiting) if changes.added or not earlier.identical else []
        new_rejects, repeated_rejects = _new_and_repeated(batch.rejects, on_record, bool(earlier.identical))
        counts = {
            "added": changes.added,
            "unchanged": changes.unchanged,
            "revised": changes.revised,
            "rejected": len(batch.rejects),
        }
        words = [(name, word, int(rows)) for (name, word), rows in batch.unknown_words.most_common(_WORDS_KEPT)]
        receipt = receipt_of(batch.table, log.name, changes.records, **counts, **about, unknown_words=words)
        if site.settings.confirm_unread:
            receipt = replace(receipt, unread=list(_unread(batch, changes.records, unmatched, dismissed)))
        rejects = sorted(batch.rejects, key=lambda reject: reject.row)
        self.summaries.append(
            TableSummary(receipt, batch.table.kind, mended=len(settled), rejected=rejects, unmatched=unmatched)
        )
        if earlier.cover(observed) and not changes.added and not changes.revised and not new_rejects:
            return
        source_id = save_source(
            state,
            changes.records,
            changes.repeated,
            log=log.name,
            file=receipt.file,
            digest=digest,
            fields=batch.fields,
            observed_from=observed[0],
            observed_to=observed[1],
            **counts,
        )
        save_rejects(state, source_id, ((row.row, row.cause, row.cells, row.values) for row in new_rejects))
        save_repeated_rejects(state, source_id, repeated_rejects)
        settle_rejects(state, settled)
        self.changed = True

    def _period(self, batch: Batch, unmatched: Counter[str]) -> Observed:
        """The time that the file vouches for, beyond its records."""
        # Nobody has looked at this file, and with rows but none of use it may be anything.
        useless = self.unattended and (batch.rejects or unmatched) and unmatched.total() >= len(batch.records)
        if batch.table.partial:
            return None, None
        first, last = (None, None) if useless else self.observed
        return (first or batch.covers[0], last or batch.covers[1]) if batch.covers else (first, last)


def _unread(batch: Batch, new: pd.DataFrame, unmatched: Counter[str], dismissed: Collection[str]) -> Iterator[Unread]:
    """A row that is rejected, or of a name that is not known, is unread as a whole."""
    log, records = batch.log, batch.records.set_index("row")
    names = written_subjects(log, records.reindex(columns=list(log.subjects), fill_value=""))
    unknown = names.isin(list(unmatched))
    whole = batch.table.cells.loc[names.index[unknown]].to_numpy().tolist()
    yield from unread_lines("Row of an unknown name", map(as_line, whole))
    yield from unread_lines("Rejected row", (as_line(each.cells.values()) for each in batch.rejects))
    names = names[~unknown & ~names.isin([name for name in names.unique() if folded(name) in dismissed])]
    names = pd.Series(EVERY_SIF, names.index) if log.plant_wide else names
    fields = [name for name, column in log.columns.items() if column.choices or column.holds == "name"]
    yield from reworded(batch.table, records, names, fields)
    yield from unread_in(batch.table, names, new["row"])


def _tell_of_planned_work(table: Table, batch: Batch, rules: Rulebook) -> None:
    if "order_type" in table.columns:
        types = batch.records["order_type"]
        if planned := [text for text in types.unique() if rules.is_planned(text)]:
            rule = {"notifications": {"leave_out": {table.columns["order_type"][0].header: planned}}}
            table.notices.append(
                f"{counted(int(types.isin(planned).sum()), 'row is', 'rows are')} planned work, which is harmless "
                f"unless its text tells of trouble. To leave such rows out:{lines_of(rule).rstrip()}"
            )


def _new_and_repeated(
    rows: Sequence[RejectedRow], on_record: Sequence[Reject], same_file: bool
) -> tuple[list[RejectedRow], list[int]]:
    """A row is not rejected twice, and one that was dismissed stays so. One that was mended may break again."""
    numbers = {tuple(each.cells.items()): each.id for each in on_record if same_file or each.state != "mended"}
    found = [numbers.get(tuple(row.cells.items())) for row in rows]
    return [row for row, number in zip(rows, found, strict=True) if not number], list(filter(None, found))
