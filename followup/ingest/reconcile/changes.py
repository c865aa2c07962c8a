"""Which of a file's records are new, which revise one on record, and which change nothing."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from followup.ingest.formats.sheet import listed_rows, row_number
from followup.ingest.logs.batch import Batch
from followup.ingest.reconcile.identity import comparable, record_keys
from followup.plant.history import typed


@dataclass(frozen=True)
class Changes:
    """`records` are to be stored, each under its `key`. `repeated` are the numbers of stored records seen again.

    `revisions` has the revised records as they were and as they will be, row for row.
    """

    records: pd.DataFrame
    repeated: np.ndarray
    added: int
    revised: int
    unchanged: int
    revisions: tuple[pd.DataFrame, pd.DataFrame]


def compare(batch: Batch, stored: pd.DataFrame, newer: np.ndarray, seen_later: np.ndarray) -> Changes:
    """Rows that are one record but disagree are added to the batch's rejects.

    Only the fields that the file has are compared, so a column such as "Age (days)" revises nothing.
    The stored records that are `newer` than the
    file are not revised, so that an old export cannot undo a later one. Of those that were `seen_later`, in an
    export that reaches further, the file can correct anything but whether they have ended.
    """
    log, rows = batch.log, typed(batch.log.name, batch.records)
    rows["key"] = record_keys(log, rows, stored, batch.fields)
    rows = _one_row_for_each_record(batch, rows)
    places = pd.Index(stored["key"]).get_indexer(rows["key"])
    if newer.any() and (places < 0).any():
        # A row of an old export is no new record just because later ones have corrected it beyond recognition.
        outdated = (places < 0) & rows["id"].isin(stored.loc[newer & (stored["id"] != ""), "id"]).to_numpy()
        rows, places = rows[~outdated], places[~outdated]
    known, before = rows[places >= 0], stored.iloc[places[places >= 0]]
    same, outdated = np.ones(len(known), dtype=bool), np.zeros(len(known), dtype=bool)
    for name in batch.fields:
        equal = comparable(log, known, name).to_numpy() == comparable(log, before, name).to_numpy()
        same &= equal
        if name in log.times[1:]:
            outdated |= known[name].isna().to_numpy() != before[name].isna().to_numpy()
        elif name == "status" and log.times[1:]:
            outdated |= ~equal
    outdated &= seen_later[places[places >= 0]]
    if outdated.any():
        batch.table.notices.append(
            f"An export that reaches further says otherwise of whether these have ended, and it stands: row "
            f"{listed_rows(known.loc[outdated, 'row'])}. To correct them, import the file with no --observed-to."
        )
    revised = ~same & ~newer[places[places >= 0]] & ~outdated
    was = before[revised].reset_index(drop=True)
    to_store = rows.drop(index=known.index[~revised])
    return Changes(
        records=to_store.assign(row=row_number(to_store["row"])),
        repeated=before["number"].to_numpy(dtype="int64")[same],
        added=int((places < 0).sum()),
        revised=int(revised.sum()),
        unchanged=len(batch.records) - len(to_store),
        revisions=(was, was.assign(**known.loc[revised, [*batch.fields, "row"]].reset_index(drop=True))),
    )


def _one_row_for_each_record(batch: Batch, rows: pd.DataFrame) -> pd.DataFrame:
    """Of rows that disagree the worst is kept, so a conflict never hides a failure."""
    log, repeats = batch.log, rows[rows["key"].duplicated(keep=False)]
    if repeats.empty:
        return rows
    content = pd.DataFrame({name: comparable(log, repeats, name) for name in batch.fields})
    worst = pd.Series({name: log.columns[name].worst or None for name in batch.fields})
    order = content.eq(worst).sum(axis=1).sort_values(ascending=False, kind="stable").index
    content, repeats = content.assign(key=repeats["key"]).loc[order], repeats.loc[order]
    later = repeats["key"].duplicated()
    conflicting = repeats[later & ~content.duplicated() & (repeats["id"] != "")]
    kept = repeats[~later].set_index("key")["row"]
    batch.reject(
        {
            row.row: (
                f"id: Row {row_number(kept[row.key])} has the same id and {log.subjects[0]} but says something else. "
                "Keep one, "
                "or give each its own id."
            )
            for row in conflicting.itertuples()
        }
    )
    return rows.drop(index=repeats.index[later])
