"""The notifications, classified."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from followup.assessment.evidence.readings import Reader, as_notifications
from followup.classify.classifier import Notification, Suspicion
from followup.classify.markup import as_shown
from followup.plant.history import sources
from followup.plant.register_history import RegisterHistory

_READ = ["description", "long_text", "failure_mode", "detection_method", "status", "class", "order_type"]

# What classification needs to know of a tag: its equipment class, trip direction and need for tight shutoff.
Duty = tuple[str, str | None, bool]


def duty_of(registers: RegisterHistory, name: str, moment: pd.Timestamp) -> Duty:
    tag, group = registers.tag_on(name, moment)
    return group.equipment_class, tag.trip_direction, tag.tight_shutoff


def duties(registers: RegisterHistory, records: pd.DataFrame) -> list[Duty]:
    """For each record, by the register in force on its date."""
    which, distinct = _duties(registers, records)
    return [distinct[place] for place in which.tolist()]


def _duties(registers: RegisterHistory, records: pd.DataFrame) -> tuple[np.ndarray, list[Duty]]:
    """Each record's place in a list of duties."""
    starts = [pd.Timestamp.min, *registers.changed_on]
    versions = np.array(registers.changed_on, dtype="datetime64[s]").searchsorted(records["date"].to_numpy(), "right")
    numbers, tags = pd.factorize(records["tag"])
    which, cases = pd.factorize(numbers * len(starts) + versions)
    names, pairs = tags.tolist(), (divmod(case, len(starts)) for case in cases.tolist())
    return which, [duty_of(registers, names[tag], starts[version]) for tag, version in pairs]


def classified(
    registers: RegisterHistory, notifications: pd.DataFrame, reader: Reader, decided: Mapping[str, set[str]]
) -> pd.DataFrame:
    """`decided` has the fingerprints on which reviewers have decided, by id."""
    which, distinct = _duties(registers, notifications)
    cases = pd.DataFrame(distinct, columns=Notification._fields[:3], dtype=object).astype({"tight_shutoff": bool})
    cases = cases.take(which).reset_index(drop=True)
    cases = cases.join(notifications[_READ].rename(columns={"class": "plant_class"}))
    results = reader.read(cases)
    results["dangerous"] = (results["suspicion"] == Suspicion.DANGEROUS).where(
        results["needs_review"], results["failure_class"].isin(["DU", "DD"])
    )
    results = results.rename(columns={"failure_class": "class"})
    # Later rules may read another mode in the same record. That is no change to what its reviewer saw.
    reviewed = np.flatnonzero(notifications["id"].isin(list(decided)))
    for row, record in zip(reviewed.tolist(), as_notifications(cases.iloc[reviewed]), strict=True):
        seen = (reader.fingerprint(record, mode) for mode in ("", "LOO", "LCP"))
        if known := decided[notifications["id"].iloc[row]].intersection(seen):
            results.loc[row, "fingerprint"] = min(known)
    text, long_text = (_shown(notifications[column]) for column in ("description", "long_text"))
    open_statuses = list(filter(reader.classifier.rules.is_open, notifications["status"].unique()))
    is_open = notifications["status"].isin(open_statuses) | notifications["ends_later"]
    return results.assign(
        **{column: notifications[column] for column in ("id", "tag", "date", "restored", "key")},
        description=text.where(long_text == "", text + "\n" + long_text).str.strip(),
        source=sources(notifications),
        failure_cause=notifications["failure_cause"].replace("", None),
        open=is_open,
        completed=(notifications["status"] != "") & ~is_open,
    )


def _shown(texts: pd.Series) -> pd.Series:
    rich = texts.str.contains("[<&]")
    return texts.mask(rich, texts[rich].map(as_shown)) if rich.any() else texts


def with_overwritten(table: pd.DataFrame, earlier: pd.DataFrame, decided: set[str]) -> pd.DataFrame:
    """A notification that once showed a DU failure awaits review if it now shows none. Both tables are classified.

    One that a reviewer has `decided` follows that decision, which lapses by itself if the record changes.
    """
    shown = earlier[(earlier["class"] == "DU") & (~earlier["needs_review"] | earlier["dangerous"].astype(bool))]
    shown = shown.drop_duplicates("key", keep="last").set_index("key")
    was = "It was DU in " + shown["source"] + ", and a later export"
    cleared = table["key"].isin(shown.index) & (table["class"] != "DU") & ~table["id"].isin(decided)
    doubt = {"class": "DU", "needs_review": True, "rule": "overwritten", "dangerous": False}
    doubt |= {"suspicion": Suspicion.WORDS_OF_DANGER, "gist": "overwritten"}
    changed = table[cleared].assign(**doubt)
    changed["reason"] = changed["key"].map(was).astype("str") + " has changed it. " + changed["reason"]
    moved = shown[~shown.index.isin(table["key"]) & ~shown["id"].isin(table["id"])].assign(**doubt, open=False)
    moved["reason"] = was[moved.index] + " gives it a later date, or a tag that the register lacks."
    return pd.concat([table[~cleared], changed, moved.reset_index()], ignore_index=True)
