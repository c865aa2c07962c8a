"""What reviewers' decisions do to the table of failures."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import pandas as pd

from followup.plant.history import LEFT_OUT, Decision
from followup.plant.register import folded

_SET = ["class", "needs_review", "rule", "reason", "mark", "decided_by"]
# How far apart two notifications of one failure are likely to be.
_DUPLICATES_WITHIN = pd.Timedelta(days=90)


def apply_decisions(table: pd.DataFrame, decisions: Sequence[Decision]) -> None:
    """A reviewer's latest word stands while the record is as the reviewer saw it."""
    if not decisions:
        return
    by_id: dict[str, dict[str, list[Decision]]] = defaultdict(lambda: defaultdict(list))
    for decision in decisions:
        by_id[decision.failure][folded(decision.tag)].append(decision)
    reviewed = table[table["id"].isin(by_id)].astype(object).fillna("")
    present = set(zip(reviewed["id"], map(folded, reviewed["tag"]), strict=True))
    changes = {}
    for index, row in zip(reviewed.index, reviewed.to_dict("records"), strict=True):
        if own := by_id[row["id"]].get(folded(row["tag"])):
            # One work order can hold several failures of a tag, each with a decision of its own.
            fitting = [decision for decision in own if decision.fingerprint == row["fingerprint"]]
            changes[index] = _decided(fitting[-1]) if fitting else _reopened(own[-1], row)
        elif not row["revealed_by"] and (
            moved := [made[-1] for tag, made in by_id[row["id"]].items() if (row["id"], tag) not in present]
        ):
            changes[index] = _reopened(moved[-1], row)
    _set(table, changes)
    _set(table, _duplicates_of_nothing(table))


def _said(decision: Decision) -> str:
    return f"{decision.by} decided {decision.failure_class} on {decision.at:%Y-%m-%d}"


def _decided(decision: Decision) -> tuple[Any, ...]:
    reason = f"{_said(decision)}: {decision.reason}"
    return decision.failure_class, False, "reviewed", reason, decision.mark, decision.by


def _reopened(decision: Decision, row: dict[str, Any]) -> tuple[Any, ...]:
    """Empty where a record that did not count has been cancelled, which leaves nothing to decide."""
    if row["rule"] == "cancelled" and (decision.failure_class != "DU" or decision.mark in LEFT_OUT):
        return ()
    return "DU", True, "reopened", f"The record has changed since {_said(decision)}. {row['reason']}", None, None


def _duplicates_of_nothing(table: pd.DataFrame) -> dict[int, tuple[Any, ...]]:
    """Of two notifications of one failure, the plant may cancel just the one that the reviewer kept."""
    duplicates = table[(table["mark"] == "duplicate") & (table["class"] == "DU")]
    by_tag = dict(list(table[table["tag"].isin(duplicates["tag"])].groupby("tag")))
    changes = {}
    for row in duplicates.dropna(subset="tag").itertuples():
        others = by_tag[row.tag].drop(index=row.Index)
        others = others[(others["date"] - row.date).abs() <= _DUPLICATES_WITHIN]
        gone = others[(others["rule"] == "cancelled") | (others["mark"] == "duplicate")]
        if len(gone) and not (others.drop(index=gone.index)["class"] != "NA").any():
            reason = (
                f"It was marked as a duplicate, but {gone['id'].iloc[0]} is cancelled or so marked too, and the "
                "failure must count once. Give it a class."
            )
            changes[row.Index] = "DU", True, "reopened", reason, None, None
    return changes


def _set(table: pd.DataFrame, changes: dict[int, tuple[Any, ...]]) -> None:
    if changes := {index: values for index, values in changes.items() if values}:
        changed = pd.DataFrame.from_dict(changes, orient="index", columns=_SET)
        for column in _SET:
            table.loc[changed.index, column] = changed[column]
