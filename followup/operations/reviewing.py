"""Recording what reviewers decide about failures."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, get_args

import pandas as pd

from followup.classify.lexicon import wording
from followup.ingest.layout.values import read_choice
from followup.ingest.review_sheet import read_review_sheet
from followup.operations.stored_run import StoredRun, open_run
from followup.operations.workspace import Workspace, required_reason
from followup.plant.errors import FollowupError
from followup.plant.register import folded
from followup.plant.states import Mark
from followup.plant.wording import listed
from followup.store import journal, runs
from followup.store.history import load_plant
from followup.store.reviews import load_decisions, save_decision

if TYPE_CHECKING:
    from followup.assessment.evidence.evidence import Evidence

_LEAVE_RECORDS = ("decision", "acknowledgement", "spot check", "deferral", "action")


@dataclass(frozen=True)
class Review:
    """A decision as someone wrote it. `seen` is the fingerprint of the record that they had before them."""

    failure: str
    failure_class: str
    reason: str
    mark: str = ""
    by: str = ""
    tag: str = ""
    seen: str = ""
    origin: str = ""


def decide(workspace: Workspace, plant: str | None, reviews: Sequence[Review], like: bool = False) -> list[str]:
    """Record all the decisions or, if any is faulty, none. Returns a line for each that is new.

    With `like`, each also holds for the waiting records that have the same text and class of equipment.
    """
    with workspace.state(plant) as state:
        decisions = load_decisions(state)
    failures = _failures(workspace, state.plant, reviews)
    if not like:
        asked = {name for review in reviews for name in (review.failure.casefold(), review.failure.lstrip("0"))}
        failures = failures[[name.casefold() in asked for name in failures["id"].tolist()]]
    standing: dict[tuple[str, str], tuple[str, str, str | None, str]] = {
        (d.failure, d.tag): (d.fingerprint, d.failure_class, d.mark, d.reason) for d in decisions
    }
    said = [
        standing.get(key, ("", "", None, ""))
        for key in zip(failures["id"].tolist(), failures["tag"].fillna("").tolist(), strict=True)
    ]
    decided = failures["fingerprint"] == [each[0] for each in said]
    failures.loc[decided, "class"] = [each[1] for each, own in zip(said, decided, strict=True) if own]
    failures.loc[decided, "needs_review"] = False
    by_id = failures.groupby(failures["id"].str.casefold()).indices
    checked, errors = [], []
    for review in reviews:
        try:
            rows = by_id.get(review.failure.casefold(), by_id.get(review.failure.lstrip("0"), []))
            failure = _one(failures.iloc[rows], review)
            decision = (*verdict_of(review), required_reason(review.reason))
            for each in (failure, *(_like(failures, failure) if like else ())):
                own = (each["fingerprint"], *decision)
                if standing.get((each["id"], each["tag"])) != own:
                    standing[each["id"], each["tag"]] = own
                    checked.append((each, own, review.by.strip() or workspace.user))
        except FollowupError as error:
            errors.append(f"{review.origin}: {error}" if review.origin else str(error))
    if errors:
        raise FollowupError("\n".join([*errors, "No decision was recorded."]))
    with workspace.writing() as connection:
        for failure, (fingerprint, failure_class, mark, reason), by in checked:
            save_decision(
                journal.record(connection, state.plant, "decision", by, reason),
                failure["id"],
                failure["tag"],
                fingerprint,
                failure_class,
                mark,
            )
    return [_receipt(failure, failure_class, mark) for failure, (_, failure_class, mark, _), _ in checked]


def evidence_today(workspace: Workspace, plant: str | None) -> "Evidence":
    # Imported here, as most decisions have no use for SciPy and should not wait for it.
    from followup.assessment.evidence.evidence import Evidence

    with workspace.state(plant) as state:
        return Evidence(*load_plant(state, workspace.today(state.plant)), workspace.config.of(state.plant).settings)


def _failures(workspace: Workspace, plant: str, reviews: Sequence[Review]) -> pd.DataFrame:
    """With each one's equipment class. The latest run has them ready, unless records have come in since."""
    with workspace.state(plant) as state:
        last = runs.latest_run(state)
        fresh = last and all(entry.action in _LEAVE_RECORDS for entry in state.entries(after=last.entry_id))
    if last and fresh and (run := StoredRun(workspace.database, last)).views["review"]["batch"].notna().all():
        failures, groups = run.views["failures"], run.views["groups"]
        if set(failures["id"].tolist()).issuperset(review.failure for review in reviews):
            return failures.assign(equipment_class=failures["group"].map(groups.set_index("group")["equipment_class"]))
    evidence = evidence_today(workspace, plant)
    classes = {name: group.equipment_class for name, group in evidence.registers.ever.groups.items()}
    return evidence.failures.assign(equipment_class=evidence.failures["group"].map(classes))


def _like(failures: pd.DataFrame, failure: dict[str, Any]) -> list[dict[str, Any]]:
    """A record that shows more than its text does, by a code or a failed test, is not like it."""
    waiting = failures[failures["needs_review"] & (failures["equipment_class"] == failure["equipment_class"])]
    waiting = waiting[(waiting["rule"] == failure["rule"]) | (failure["rule"] == "reviewed")]
    waiting = waiting[
        waiting["failure_mode"].fillna("") == (failure["failure_mode"] if pd.notna(failure["failure_mode"]) else "")
    ]
    same = waiting["description"].map(wording) == wording(failure["description"])
    return list(waiting[same & waiting["revealed_by"].isna()].to_dict("records"))


def decide_batch(
    workspace: Workspace, plant: str | None, batch: str, review: Review, but: Collection[str] = ()
) -> list[str]:
    """One decision for each record of a batch in the latest run's queue, but for the ids in `but`."""
    records = batch_of(open_run(workspace, plant), batch)
    if strangers := sorted(set(but) - set(records["id"])):
        raise FollowupError(f"{listed(strangers)} is not in the batch {batch}, so nothing was decided.")
    return decide(workspace, plant, reviews_of(records[~records["id"].isin(list(but))], review))


def batch_of(run: StoredRun, batch: str) -> pd.DataFrame:
    queue = run.review_queue()
    if (records := queue[queue["batch"] == batch.lower()]).empty:
        raise FollowupError(
            f"No batch '{batch}' is waiting. It may have changed with a later run: see 'followup review'."
        )
    return records


def reviews_of(records: pd.DataFrame, review: Review) -> list[Review]:
    rows = records.fillna({"tag": ""}).itertuples()
    return [replace(review, failure=row.id, tag=row.tag, seen=row.fingerprint) for row in rows]


def _receipt(failure: dict[str, Any], failure_class: str, mark: str | None) -> str:
    """Enough of the record for its reviewer to notice a mistyped id."""
    was = "awaiting review" if failure["needs_review"] else failure["class"]
    revealed = f", having failed on a {failure['revealed_by']}" if pd.notna(failure["revealed_by"]) else ""
    marked = f", marked {mark.replace('_', ' ')}" if mark else ""
    return (
        f"{failure['id']} on {failure['tag'] or failure['sif']}, {failure['date']:%Y-%m-%d}, "
        f"is now {failure_class}{marked}. It was {was}{revealed}."
    )


def _one(candidates: pd.DataFrame, review: Review) -> dict[str, Any]:
    found = [
        row
        for row in candidates.fillna({"tag": ""}).drop_duplicates(["tag", "fingerprint"]).to_dict("records")
        if not review.tag or folded(row["tag"]) == folded(review.tag)
    ]
    if not found:
        raise FollowupError(
            f"There is no failure '{review.failure}'{f' on {review.tag}' if review.tag else ''}. "
            "See 'followup show failures'."
        )
    # A workbook or a page says just which record it showed.
    found = [row for row in found if row["fingerprint"] == review.seen] or found
    if len(found) > 1:
        raise FollowupError(
            f"'{review.failure}' stands for failures on {listed([row['tag'] for row in found])}. "
            "Say which with --tag, "
            "or decide them in the review workbook or the dashboard."
        )
    if review.seen and review.seen != found[0]["fingerprint"]:
        raise FollowupError(
            f"The record {review.failure} has changed since it was put up for review. Run again, and look at it anew."
        )
    return found[0]


def verdict_of(review: Review) -> tuple[str, str | None]:
    mark = review.mark.strip().lower().replace("-", "_").replace(" ", "_") or None
    if mark not in (None, *get_args(Mark)):
        raise FollowupError(f"'{review.mark}' is no mark. Write {', '.join(get_args(Mark))}, or nothing.")
    if not review.failure_class and not mark:
        raise FollowupError("The class is missing. Write DU, DD, S or NA.")
    try:
        return read_choice(review.failure_class or "DU", "notifications", "class"), mark
    except FollowupError:
        raise FollowupError(f"'{review.failure_class}' is no class. Write DU, DD, S or NA.") from None


def decide_from_workbook(workspace: Workspace, plant: str | None, path: Path) -> list[str]:
    reviews = [
        Review(
            row["id"],
            row.get("class", ""),
            row.get("reason", ""),
            row.get("mark", ""),
            row.get("by", ""),
            row.get("tag", ""),
            row.get("fingerprint", ""),
            origin,
        )
        for origin, row in read_review_sheet(path).items()
    ]
    return decide(workspace, plant, reviews)
