"""Which of a file's records are new, which revise one on record, and which change nothing."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from hashlib import blake2b

import numpy as np
import pandas as pd

from followup.ingest.logs import Batch
from followup.plant.history import typed
from followup.plant.logs import Log
from followup.plant.register import folded

# What tells records apart where they have no id. Comments and a bypass's end are left out: they get filled in later.
_CONTENT = {
    "notifications": ("date",),
    "tests": ("date", "kind", "result"),
    "demands": ("time", "kind", "outcome", "failed_tags", "description"),
    "bypasses": ("start",),
}
_DEFAULTS = {"tests": {"kind": "proof"}, "demands": {"kind": "real", "outcome": "success"}}


@dataclass(frozen=True)
class Changes:
    """`records` are to be stored, each under its `key`. `confirmed` are the numbers of stored records seen again."""

    records: pd.DataFrame
    confirmed: np.ndarray
    added: int
    revised: int
    unchanged: int


def _folded(texts: pd.Series) -> pd.Series:
    which, distinct = pd.factorize(texts)
    return pd.Series(pd.array([folded(text) for text in distinct.tolist()], dtype="str").take(which), index=texts.index)


def _subject(log: Log, records: pd.DataFrame) -> pd.Series:
    first, *others = (_folded(records[name]) for name in log.subjects)
    return first.where(first != "", "\x1e" + others[0]) if others else first


def _comparable(log: Log, records: pd.DataFrame, name: str) -> pd.Series:
    if name in log.times:
        return pd.Series(records[name].to_numpy().view("int64"), index=records.index).astype("str")
    if name in (*log.subjects, "id"):
        return _folded(records[name])
    default = _DEFAULTS.get(log.name, {}).get(name)
    return records[name].where(records[name] != "", default) if default else records[name]


def _hashed(texts: pd.Series) -> np.ndarray:
    return np.frombuffer(
        b"".join([blake2b(text.encode(), digest_size=8).digest() for text in texts.tolist()]), dtype="<i8"
    ).copy()


def _joined(log: Log, records: pd.DataFrame, first: pd.Series, names: Iterable[str]) -> pd.Series:
    for name in names:
        first = first + "\x1f" + _comparable(log, records, name)
    return first


def _identity(log: Log, records: pd.DataFrame, apart_by: Iterable[str]) -> pd.Series:
    ids = _folded(records["id"])
    identity = ids + "\x1f" + _subject(log, records)
    unnamed = ids == ""
    content = _joined(log, records[unnamed], identity[unnamed], _CONTENT[log.name])
    return _joined(log, records, identity, apart_by).mask(unnamed, content)


def _likenesses(log: Log, records: pd.DataFrame) -> Iterator[pd.Series]:
    """What a record keeps when its tag, its date or its kind is corrected. A failed test of another day is another."""
    ids = _folded(records["id"])
    if log.name == "tests":
        of_tag = ids + "\x1f" + _subject(log, records)
        yield _joined(log, records, of_tag, ["date"])
        yield _joined(log, records, ids, ["date", "result"])
        passed = _joined(log, records, of_tag, ["kind"])
        yield passed.where(records["result"] == "pass", _joined(log, records, of_tag, ["date", "result"]))
    else:
        yield _joined(log, records, ids, [log.when])
    if log.name == "notifications":
        yield _joined(log, records, ids, ["description", "failure_mode"])


def _keys(log: Log, records: pd.DataFrame, stored: pd.DataFrame, given: list[str]) -> np.ndarray:
    """A record on file with the same identity is the same record.

    Failing that, so is one that the file does not repeat, and that this row alone is like.
    """
    # One work order often covers many tags, and several tests of each.
    apart_by = [name for name in ("date", "kind") if name in given] if log.name == "tests" else []
    identity = _identity(log, records, apart_by)
    keys, named = _hashed(identity), stored[stored["id"] != ""]
    new = (records["id"] != "").to_numpy(copy=True)
    if named.empty or not new.any():
        return keys
    old_keys, old = named["key"].to_numpy(), _identity(log, named, apart_by)
    first = ~old.duplicated().to_numpy()
    at = pd.Index(old[first]).get_indexer(identity)
    keys[at >= 0] = old_keys[first][at[at >= 0]]
    new &= at < 0
    named = named[_folded(named["id"]).isin(_folded(records.loc[new, "id"]))]
    distinct = ~identity.duplicated().to_numpy()
    for was, now in zip(_likenesses(log, named), _likenesses(log, records), strict=True) if len(named) else ():
        free = (~was.duplicated(keep=False) & ~named["key"].isin(keys[~new])).to_numpy()
        at = pd.Index(was[free]).get_indexer(now)
        found = new & (at >= 0) & ~now.isin(now[distinct][now[distinct].duplicated()]).to_numpy()
        keys[found] = named["key"].to_numpy()[free][at[found]]
        new &= ~found
    # A corrected record keeps its key, which its former identity must not take again.
    while (taken := new & np.isin(keys, old_keys)).any():
        keys[taken] = _hashed(pd.Series(keys[taken]).astype("str"))
    return keys


def compare(batch: Batch, stored: pd.DataFrame, newer: np.ndarray) -> Changes:
    """Rows that share a key but disagree are added to the batch's rejects.

    Only the columns that the file has are compared. The stored records that are `newer` than the
    file are not revised, so that an old export cannot undo a later one.
    """
    log = batch.log
    given = [name for name in log.columns if name in batch.records]
    records = typed(log.name, batch.records)
    records["key"] = _keys(log, records, stored, given)
    repeats = _settle_repeats(batch, records[records["key"].duplicated(keep=False)], given)
    repeated = len(batch.records) - (len(records) - len(repeats))
    records = records.drop(index=repeats)

    at = pd.Index(stored["key"]).get_indexer(records["key"])
    if newer.any() and (at < 0).any():
        # A row that has been corrected out of all likeness since is no new record.
        outdated = (at < 0) & records["id"].isin(stored.loc[newer & (stored["id"] != ""), "id"]).to_numpy()
        records, at, repeated = records[~outdated], at[~outdated], repeated + int(outdated.sum())
    known, old = records[at >= 0], stored.iloc[at[at >= 0]]
    same = np.ones(len(known), dtype=bool)
    for name in [*given, "extra"]:
        same &= _comparable(log, known, name).to_numpy() == _comparable(log, old, name).to_numpy()
    unchanged = same | newer[at[at >= 0]]
    return Changes(
        records=records.drop(index=known.index[unchanged]),
        confirmed=old["number"].to_numpy(dtype="int64")[same],
        added=int((at < 0).sum()),
        revised=int((~unchanged).sum()),
        unchanged=int(unchanged.sum()) + repeated,
    )


def _settle_repeats(batch: Batch, repeats: pd.DataFrame, given: list[str]) -> pd.Index:
    """The rows to leave out. Of rows that disagree the worst is kept, so a conflict never hides a failure."""
    log = batch.log
    if repeats.empty:
        return repeats.index
    content = pd.DataFrame({name: _comparable(log, repeats, name) for name in given}).assign(key=repeats["key"])
    worse = content.isin(["fail", "failed", "real", "DU"]).sum(axis=1)
    order = worse.sort_values(ascending=False, kind="stable").index
    content, repeats = content.loc[order], repeats.loc[order]
    later = repeats["key"].duplicated()
    conflicting = repeats[later & ~content.duplicated() & (repeats["id"] != "")]
    kept = repeats[~later].set_index("key")["row"]
    batch.reject(
        {
            row.row: (
                f"id: Row {kept[row.key]} has the same id and {log.subjects[0]} but says something else. Keep one, "
                "or give each its own id."
            )
            for row in conflicting.itertuples()
        }
    )
    return repeats.index[later]


def mended(
    batch: Batch, changes: Changes, open_rejects: Iterable[tuple[int, str, int, Mapping[str, str]]]
) -> list[int]:
    """Which of the (number, file, row, readable values) rejects this file has a sound row for.

    A row stands in for a reject if it cites its number, has its id, or, having no id, agrees with
    all that could be read of it and has the same time. Where the time could not be read, it must be
    a new record in the same place of the same file, whose other rows are on record.
    """
    log, records = batch.log, batch.records
    faulty = {reject.row for reject in batch.rejects}
    cited = {number for row, number in batch.mends.items() if row not in faulty}
    new_rows = set(changes.records["row"].tolist())
    still = [reject.values for reject in batch.rejects]
    lookups: dict[str, Mapping[object, np.ndarray]] = {}

    def rows_with(name: str, value: object) -> pd.DataFrame:
        if name not in lookups:
            lookups[name] = records.groupby(name).indices if name in records else {}
        return records.iloc[lookups[name].get(value, [])]

    found = []
    for number, file, row, values in open_rejects:
        if number not in cited:
            if values in still:
                continue
            if "id" in values:
                candidates, wanted = rows_with("id", values["id"]), dict(values)
                # A row that changes nothing mends only a reject that it agrees with, not one that contradicted it.
                if not new_rows.isdisjoint(candidates["row"]):
                    wanted = {name: values[name] for name in log.subjects if name in values}
            elif log.when in values and not values.keys().isdisjoint(log.subjects):
                candidates, wanted = rows_with(log.when, pd.Timestamp(values[log.when])), dict(values)
            else:
                in_place = file == batch.table.file and values and changes.unchanged and row in new_rows
                candidates, wanted = rows_with("row", row if in_place else None), dict(values)
            wanted.pop("end", None)
            rows = candidates.to_dict("records")
            if not any(
                all(folded(str(row.get(name))) == folded(value) for name, value in wanted.items()) for row in rows
            ):
                continue
        found.append(number)
    return found
