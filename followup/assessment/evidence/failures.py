"""One row for each failure, however many logs it appears in."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, get_args

import pandas as pd
import pyarrow as pa

from followup.assessment.evidence.decisions import apply_decisions
from followup.assessment.evidence.doubted_passes import doubted_passes
from followup.assessment.evidence.linking import RevealedFailure, link
from followup.assessment.evidence.notifications import classified, duty_of, with_overwritten
from followup.assessment.evidence.readings import Reader, digest
from followup.assessment.evidence.records import Records
from followup.assessment.evidence.standing_rules import apply_rules
from followup.classify.classifier import Classifier, Notification, Suspicion
from followup.plant.history import LEFT_OUT, Decision, StandingRule
from followup.plant.logs import FailureClass
from followup.plant.register_history import RegisterHistory
from followup.plant.schema import FLAG, INTEGER, TEXT, TIME, Schema, in_order
from followup.plant.states import Mark
from followup.plant.wording import listed

FAILURES = Schema(
    "failures",
    {
        "id": TEXT,
        # A failed demand that names no tag has only its SIF.
        "tag": TEXT,
        "group": TEXT,
        "sif": TEXT,
        "date": TIME,
        "class": get_args(FailureClass),
        "needs_review": FLAG,
        "failure_mode": TEXT,
        "detection_method": TEXT,
        "failure_cause": TEXT,
        "rule": TEXT,
        "reason": TEXT,
        "source": TEXT,
        "description": TEXT,
        "restored": TIME,
        "open": FLAG,
        # Its notification has a status, and that is not an open one.
        "completed": FLAG,
        "dangerous": FLAG,
        "revealed_by": ("proof test", "partial test", "demand"),
        "mark": get_args(Mark),
        "decided_by": TEXT,
        "fingerprint": TEXT,
        "suspicion": INTEGER,
        "gist": TEXT,
        # It awaits review, or is a DU that is only presumed. Nothing is called failing or shortened for such alone.
        "in_doubt": FLAG,
    },
)


_OVERWRITTEN = "A later export has replaced that record with one that shows no failure. A retest does not undo one."


def _own_row(registers: RegisterHistory, same: list[RevealedFailure], classifier: Classifier) -> dict[str, Any]:
    first = same[0]
    mode, review = None, not first.tag
    reason = f"Revealed by {listed([failure.phrase for failure in same])}, with no notification."
    if first.tag:
        record = Notification(*duty_of(registers, first.tag, first.time))
        mode = classifier.worst(classifier.rules.modes_in(first.failure_mode), record)
        if review := classifier.effect(mode, record) in ("safe", "no effect"):
            reason += f" Its mode {mode} is not dangerous, which a failed test should be."
    else:
        reason += f" It names no tag, so it counts against every group of {first.sif}. Fill in failed_tags in the log."
    if overwritten := all(failure.overwritten for failure in same):
        review, reason = True, f"{reason} {_OVERWRITTEN}"
    return {
        "id": first.id,
        "tag": first.tag or None,
        "sif": first.sif or None,
        "date": first.time,
        "class": "DU",
        "needs_review": review,
        "failure_mode": mode,
        "detection_method": first.method,
        "rule": "overwritten" if overwritten else "failed_demand" if first.method == "demand" else "failed_test",
        "reason": reason,
        "source": "; ".join(failure.source for failure in same),
        "description": first.text,
        "open": False,
        "completed": False,
        "dangerous": False,
        "revealed_by": first.method,
        "fingerprint": digest(*((failure.phrase, failure.failure_mode, failure.text) for failure in same)),
    }


def _linked_row(row: dict[str, Any], same: list[RevealedFailure]) -> dict[str, Any]:
    events = listed([failure.phrase for failure in same])
    overruled = "" if row["class"] == "DU" else f" On its own the notification would be {row['class']}."
    # The notification may bear the failure out by itself.
    doubted = all(failure.overwritten for failure in same) and (row["class"] != "DU" or row["needs_review"])
    # A test is often dated by its order, after the repair. That cannot be so if something else found the failure.
    found_otherwise = pd.notna(row["detection_method"]) and "test" not in row["detection_method"]
    if found_otherwise and same[-1].method != row["detection_method"] and row["restored"] < same[-1].time.normalize():
        row = row | {"restored": pd.NaT, "open": False, "completed": False}
    return row | {
        "tag": same[0].tag or row["tag"],
        "sif": next((failure.sif for failure in same if failure.sif), None),
        "class": "DU",
        "needs_review": doubted,
        "detection_method": same[0].method,
        "rule": "overwritten" if doubted else "failed_demand" if same[0].method == "demand" else "failed_test",
        "reason": f"The same failure as {events}, so it is DU and counts once.{overruled}"
        + doubted * f" {_OVERWRITTEN}",
        "source": "; ".join([row["source"], *(failure.source for failure in same)]),
        "revealed_by": same[0].method,
        "fingerprint": digest(row["fingerprint"], events),
    }


def find_failures(
    registers: RegisterHistory,
    records: Records,
    decisions: Sequence[Decision],
    standing_rules: Sequence[StandingRule],
    reader: Reader,
    same_failure_days: float,
) -> pd.DataFrame:
    classifier = reader.classifier
    decided: dict[str, set[str]] = defaultdict(set)
    for decision in decisions:
        # The date follows the digest.
        decided[decision.failure].add(decision.fingerprint[: -len("2024-01-01")])
    table = classified(registers, records["notifications"], reader, decided)
    if "notifications" in records.overwritten:
        earlier = classified(registers, records.overwritten["notifications"], reader, {})
        table = with_overwritten(table, earlier, set(decided))
    window = pd.Timedelta(days=same_failure_days)
    links = link(registers, records, table, window)
    rows = [_own_row(registers, same, classifier) for same in links.alone]
    table.loc[links.ended, "open"] = False
    if links.by_row:
        rows += map(_linked_row, table.loc[list(links.by_row)].to_dict("records"), links.by_row.values())
    # A column of another type here would turn all the notifications' texts into Python's objects.
    revealing = pd.DataFrame(rows)
    revealing = revealing.astype({name: TEXT for name in revealing if FAILURES.columns.get(name) == TEXT})
    parts = [part for part in (table.drop(index=list(links.by_row)), revealing) if len(part)] or [table]
    table = pd.concat(parts, ignore_index=True)
    if doubted := list(doubted_passes(registers, records, table, classifier, window)):
        table = pd.concat([table, pd.DataFrame(doubted)], ignore_index=True)
    # What a test or a demand has shown is doubted for its own reasons.
    table = table.rename(columns={"presumed": "in_doubt"}).reindex(columns=list(FAILURES.columns))
    table["in_doubt"] = table["in_doubt"].eq(True)
    revealed = table["gist"].isna() | table["revealed_by"].notna()
    table["suspicion"] = table["suspicion"].mask(revealed, int(Suspicion.WORDS_OF_DANGER))
    table["gist"] = table["rule"].where(revealed, table["gist"].astype("str"))
    table = in_order(FAILURES.checked(table), ["date", "tag", "id"])
    table["group"] = _groups(registers, table)
    days = pa.array(table["date"].to_numpy().astype("datetime64[D]"))
    table["fingerprint"] += pd.Series(days.cast(pa.large_string()), dtype=TEXT)
    apply_decisions(table, decisions)
    apply_rules(table, standing_rules, registers, classifier)
    from_text = (table["class"] == "DU") & table["rule"].str.startswith("text:")
    table["in_doubt"] = table["needs_review"] | (table["in_doubt"] & from_text)
    table["dangerous"] = table["dangerous"].where(table["needs_review"], table["class"].isin(["DU", "DD"]))
    return table


def _groups(registers: RegisterHistory, failures: pd.DataFrame) -> pd.Series:
    """By the register in force on each one's date."""
    groups = failures["tag"].map({name: tag.group for name, tag in registers.ever.tags.items()}).astype("str")
    for until, plant in reversed(registers.earlier):
        then = failures["tag"].map({name: tag.group for name, tag in plant.tags.items()}).astype("str")
        groups = groups.mask((failures["date"] < pd.Timestamp(until)) & then.notna(), then)
    return groups


def real_failures(registers: RegisterHistory, failures: pd.DataFrame) -> pd.DataFrame:
    """The failures that bear on a function. One with no tag stands once for each group of its SIF."""
    real = failures[(failures["class"] != "NA") & ~failures["mark"].isin(LEFT_OUT)]
    untagged = real[real["tag"].isna()]
    if untagged.empty:
        return real
    groups = [
        list(dict.fromkeys(registers.tag_on(tag, day)[1].group for tag in registers.sif_on(sif, day).tags))
        for sif, day in zip(untagged["sif"], untagged["date"], strict=True)
    ]
    return pd.concat(
        [real[real["tag"].notna()], untagged.assign(group=groups).explode("group").astype({"group": "str"})]
    )


def on_record(du: pd.DataFrame) -> pd.DataFrame:
    """Those that can prove a pattern. An unclear record cannot; a failure that an export overwrote still can."""
    return du[~du["in_doubt"] | (du["rule"] == "overwritten")]
