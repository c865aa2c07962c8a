"""What only a notification's text tells of: a demand, a bypass, a hidden failure or a repair that has not been done."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow.compute import match_substring_regex

from followup.assessment.evidence.records import Records
from followup.classify.classifier import Classifier, duty_in
from followup.plant.register import Plant
from followup.plant.wording import shortened

_A_DEMAND = (
    r"(?i)\b(?:(?:real|genuine|true|actual|process) (?:demand|trip)"
    r"|(?:reel+t?|ekte) (?:behov|tripp?)|echte anforderung)"
)
_A_TRIP = (
    r"(?i)\b(?:(?:after|following) (?:an? |the )?(?:[PLTF][AS]?(?:HH|LL)|(?:high|low) \w+) (?:trip|shut ?down)"
    r"|reset after (?:an? |the )?trip|tripped on (?:high|low))"
)
_SEVERAL = 3
_DENIED = r"(?i)\b(?:no|not|ikke|ingen|keine?|if|would|in case)\b[^.,;]{0,25}$"
_HANDED_ON = (
    r"(?i)\b(?:(?:moved|transferred|added|carried|deferred|postponed|pushed|rescheduled) (?:\w+ )?(?:to|until)"
    r"|next (?:shutdown|turnaround|outage|stop|tar)|(?:shutdown|turnaround|tar) (?:scope|work ?list|list)|backlog"
    r"|no (?:spares?|parts|budget)|utsatt|flyttet til|overført til|neste (?:revisjons)?stans|verschoben)\b"
)
_FOR_NOW = r"(?i)\b(?:until|till|pending|temporar\w*|for now|inntil|midlertidig\w*|bis zu[mr]|vorübergehend)\b"
# A notification is often written some days after the event.
_NEAR = pd.Timedelta(days=7)
_COMMISSIONING = pd.Timedelta(days=90)
_FORGOTTEN = np.timedelta64(365, "D")


def unlogged(
    plant: Plant, records: Records, failures: pd.DataFrame, devices: pd.DataFrame, classifier: Classifier
) -> Iterator[tuple[str, str]]:
    """A tag, and what is amiss."""
    notified = failures[["id", "tag", "date", "description", "open", "restored", "class", "rule", "revealed_by"]]
    yield from _demands(plant, records["demands"], notified)
    yield from _bypasses(plant, records["bypasses"], notified, devices, classifier)
    yield from _repairs(records["notifications"], failures, devices, plant, classifier)
    yield from _cancelled(failures, plant, classifier)
    yield from _recurred(failures)
    yield from _from_commissioning(failures, devices)
    for number, tag in failures.loc[failures["rule"] == "detection_disputed", ["id", "tag"]].itertuples(index=False):
        yield tag, f"notification {number} is coded as announced, but {tag} seems to have failed when tried. Review it."


def _from_commissioning(failures: pd.DataFrame, devices: pd.DataFrame) -> Iterator[tuple[str, str]]:
    """A failure from before `in_service` is taken for the old device's. Just before it, it may be the new one's."""
    waiting = failures[failures["open"] & failures["dangerous"] & failures["restored"].isna()]
    own = devices.reindex(waiting["tag"]).set_axis(waiting.index)
    early = (own["new"] - waiting["date"]).between(pd.Timedelta(0), _COMMISSIONING, inclusive="right")
    for each in waiting[early & own["replaced"].isna() & ~(own["last_proof_test"] > waiting["date"])].itertuples():
        said = f"notification {each.id} tells of a failure of {each.tag} just before it entered service, and is open."
        yield each.tag, f"{said} Record its repair, or a passed test."


def _recurred(failures: pd.DataFrame) -> Iterator[tuple[str, str]]:
    """Failures are left out of the rate because their cause is gone. The same failure again puts that in doubt."""
    marked = failures[(failures["mark"] == "systematic_removed") & (failures["class"] == "DU")]
    for last in marked.drop_duplicates("tag", keep="last").itertuples():
        later = failures[(failures["tag"] == last.tag) & (failures["date"] > last.date) & (failures["class"] == "DU")]
        like = later["failure_mode"].isna() | pd.isna(last.failure_mode) | (later["failure_mode"] == last.failure_mode)
        for again in later[like & (later["rule"] != "reviewed")].head(1).itertuples():
            said = f"{last.tag} has failed again ({again.id}), though the cause of {last.id} is marked as removed."
            yield last.tag, f"{said} Review them both."


def _cancelled(failures: pd.DataFrame, plant: Plant, classifier: Classifier) -> Iterator[tuple[str, str]]:
    """What was raised in error needs no repair. So one with an end date may have been cancelled only to tidy up."""
    ended = failures[
        (failures["rule"] == "cancelled") & failures["restored"].notna() & failures["failure_mode"].notna()
    ]
    for each in ended.itertuples():
        if each.tag in plant.tags and classifier.effect(each.failure_mode, duty_in(plant, each.tag)) == "dangerous":
            others = failures[(failures["tag"] == each.tag) & failures["class"].isin(["DU", "DD"])]
            if not others["date"].between(each.date - _NEAR, each.date + _NEAR).any():
                said = (
                    f"notification {each.id} is cancelled, but tells of a dangerous failure of {each.tag} and its end."
                )
                yield each.tag, f"{said} Review it."


def _repairs(
    notifications: pd.DataFrame, failures: pd.DataFrame, devices: pd.DataFrame, plant: Plant, classifier: Classifier
) -> Iterator[tuple[str, str]]:
    """A notification is also closed or cancelled when its work moves to another list. The tag is then still failed."""
    rules, tested = classifier.rules, devices["last_proof_test"].reindex(notifications["tag"]).to_numpy()
    untested = notifications[~(notifications["date"].dt.normalize() < tested)]
    doubtful = [status for status in untested["status"].unique() if status and rules.progress(status) is None]
    texts = untested["description"] + " " + untested["long_text"]
    moved = _has(texts, _HANDED_ON)
    untested = untested[moved | (untested["status"].isin(doubtful) & untested["restored"].notna())]
    if untested.empty:
        return
    shown = failures[failures["id"].isin(untested["id"]) & (failures["rule"] != "reviewed")]
    ended = shown[~shown["open"] | shown["restored"].notna()]
    for each in ended.merge(untested[["id", "tag", "status"]], on=["id", "tag"]).itertuples():
        if each.tag not in plant.tags:
            continue
        record = duty_in(plant, each.tag)
        if each.dangerous or (each.rule == "cancelled" and classifier.failed_attempt(record, each.description)):
            why = f"its status is '{shortened(each.status)}'" if each.status in doubtful else "it speaks of later work"
            said = f"notification {each.id} tells of a failure of {each.tag} and has ended, but {why}."
            yield each.tag, f"{said} Record a passed test, or mend or review the notification."


def _demands(plant: Plant, demands: pd.DataFrame, failures: pd.DataFrame) -> Iterator[tuple[str, str]]:
    """A reviewer who has decided the notification has seen it."""
    told = _saying(failures, _A_DEMAND)
    # A trip need not have been a demand, so it takes several, and none that is classed as a safe failure.
    tripped = _saying(failures[failures["class"] != "S"], _A_TRIP)
    tripped = tripped[tripped.groupby("tag")["id"].transform("size") >= _SEVERAL]
    for each in pd.concat([told, tripped]).itertuples():
        near = demands.loc[demands["time"].between(each.date - _NEAR, each.date + _NEAR), "sif"].unique()
        if not any(each.tag in plant.sifs[name].tags for name in near if name in plant.sifs):
            said = f"notification {each.id} tells of a demand on {each.date:%Y-%m-%d}, which the demand log lacks."
            yield each.tag, f"{said} Record the demand, or review the notification."


def _has(texts: pd.Series, pattern: str) -> np.ndarray:
    """Arrow's search is many times as fast as the one that pandas chooses for a pattern with a flag."""
    return np.asarray(match_substring_regex(pa.array(texts.fillna("")), pattern), dtype=bool)


def _saying(failures: pd.DataFrame, pattern: str) -> pd.DataFrame:
    telling = failures[_has(failures["description"], pattern)]
    telling = telling[(telling["rule"] != "reviewed") & telling["revealed_by"].isna()]
    before = telling["description"].str.replace(f"{pattern}(?s:.*)", "", regex=True)
    return telling[~before.str.contains(_DENIED)]


def _bypasses(
    plant: Plant, bypasses: pd.DataFrame, failures: pd.DataFrame, devices: pd.DataFrame, classifier: Classifier
) -> Iterator[tuple[str, str]]:
    # The job of putting it out of action is closed when that is done.
    lasting = _has(failures["description"], _FOR_NOW)
    waiting = failures[(failures["open"] & failures["restored"].isna()) | (lasting & (failures["rule"] != "reviewed"))]
    tested = devices["last_proof_test"].reindex(waiting["tag"]).to_numpy()
    # A force can outlast a test, but old notifications are often left open for no reason.
    for each in waiting[~(waiting["date"] < tested - _FORGOTTEN * waiting["open"].to_numpy())].itertuples():
        if each.tag in plant.tags and (
            word := classifier.defeated_by(duty_in(plant, each.tag)._replace(description=each.description))
        ):
            own = bypasses[bypasses["tag"] == each.tag]
            if (own["end"] < each.date - _NEAR).all():
                said = f"notification {each.id} says '{word}' of {each.tag}, which the bypass log lacks."
                yield each.tag, f"{said} Record the bypass, or {'close' if each.open else 'review'} the notification."
