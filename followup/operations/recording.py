"""Recording one test, demand, bypass or repair by hand. Such a record says nothing of how complete a log is."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import NamedTuple

import pandas as pd

from followup.ingest.layout.values import read_choice
from followup.operations.reviewing import evidence_today
from followup.operations.workspace import Workspace
from followup.plant.errors import FollowupError, did_you_mean
from followup.plant.logs import LOGS
from followup.plant.register import Plant
from followup.plant.wording import listed
from followup.store import journal
from followup.store.hand_records import REPAIRS, hand_records, save_hand_records
from followup.store.registers import load_register_history


class Recorded(NamedTuple):
    """`number` is None where it was on record already."""

    number: int | None
    what: str

    def __str__(self) -> str:
        return f"Recorded as entry {self.number}: {self.what}." if self.number else f"On record already: {self.what}."


class Names:
    """Finds what a person means in the register."""

    def __init__(self, workspace: Workspace, plant: str | None) -> None:
        with workspace.state(plant) as state:
            self.plant: str = state.plant
            self.register: Plant = load_register_history(state).ever
        self._prefixes = workspace.config.of(self.plant).settings.tag_prefixes

    def tags(self, written: Sequence[str]) -> list[str]:
        for name in written:
            if not self.register.tag_named(name, self._prefixes):
                raise FollowupError(f"There is no tag '{name}'.{did_you_mean(name, self.register.tags)}")
        return list(dict.fromkeys(str(self.register.tag_named(name, self._prefixes)) for name in written))

    def sif(self, written: str) -> str:
        if not (name := self.register.sif_named(written)):
            raise FollowupError(f"There is no SIF '{written}'.{did_you_mean(written, self.register.sifs)}")
        return name

    def tag_or_sif(self, written: str) -> dict[str, str]:
        is_sif = self.register.sif_named(written) and not self.register.tag_named(written, self._prefixes)
        return {"sif": self.sif(written)} if is_sif else {"tag": self.tags([written])[0]}


def record_test(
    workspace: Workspace,
    plant: str | None,
    tags: Sequence[str],
    when: datetime,
    result: str,
    kind: str = "proof",
    comment: str = "",
) -> Recorded:
    names = Names(workspace, plant)
    result, kind, tags = _choice("tests", "result", result), _choice("tests", "kind", kind), names.tags(tags)
    about = {"date": _past(workspace, names.plant, when), "result": result, "kind": kind, "comment": comment.strip()}
    what = f"a {'passed' if result == 'pass' else 'failed'} {kind} test of {listed(tags, 10)} on {when:%Y-%m-%d}"
    return _store(workspace, names.plant, "tests", [about | {"tag": tag} for tag in tags], what)


def record_demand(
    workspace: Workspace,
    plant: str | None,
    sif: str,
    when: datetime,
    kind: str = "real",
    outcome: str = "success",
    failed: Sequence[str] = (),
    moved: Sequence[str] = (),
    description: str = "",
) -> Recorded:
    names = Names(workspace, plant)
    failed, moved = names.tags(failed), names.tags(moved)
    if both := [tag for tag in failed if tag in moved]:
        raise FollowupError(f"{listed(both)} cannot both have failed and have moved in time.")
    record = {
        "sif": names.sif(sif),
        "time": _past(workspace, names.plant, when),
        "kind": _choice("demands", "kind", kind),
        "outcome": _choice("demands", "outcome", outcome),
        "failed_tags": ", ".join(failed),
        "moved_tags": ", ".join(moved),
        "description": description.strip(),
    }
    what = f"a {record['kind']} trip of {record['sif']} at {when:%Y-%m-%d %H:%M}"
    return _store(workspace, names.plant, "demands", [record], what)


def record_bypass(
    workspace: Workspace,
    plant: str | None,
    subject: str,
    start: datetime | None,
    end: datetime | None,
    reason: str = "",
) -> Recorded:
    """With no `start`, it ends the bypass that is on."""
    names = Names(workspace, plant)
    named = names.tag_or_sif(subject)
    ((column, name),) = named.items()
    if start:
        starts = [start]
    elif not end:
        raise FollowupError("Give the bypass's start, or to end one that is on, its end.")
    else:
        bypasses = evidence_today(workspace, names.plant).records["bypasses"]
        own = bypasses[
            (bypasses[column] == name) & bypasses["end"].isna() & ((column == "tag") | (bypasses["tag"] == ""))
        ]
        if not (starts := own["start"].tolist()):
            raise FollowupError(f"No bypass of {name} is on. To record one that has ended, give its start too.")
        if len(starts := sorted(set(starts))) > 1:
            since = listed([f"{each:%Y-%m-%d %H:%M}" for each in starts])
            raise FollowupError(
                f"Several bypasses of {name} are on, from {since}. Give the start of the one that ends."
            )
    records = [named | {"start": _past(workspace, names.plant, each), "reason": reason.strip()} for each in starts]
    if end:
        if end.date() < max(starts).date() or (end.time() != datetime.min.time() and end < max(starts)):
            raise FollowupError(f"The end is before the start, {max(starts):%Y-%m-%d %H:%M}. Mend one of them.")
        records = [each | {"end": _past(workspace, names.plant, max(end, *starts))} for each in records]
    until = f" to {end:%Y-%m-%d %H:%M}" if end else ", still on"
    return _store(
        workspace, names.plant, "bypasses", records, f"a bypass of {name} from {min(starts):%Y-%m-%d %H:%M}{until}"
    )


def record_repair(
    workspace: Workspace, plant: str | None, tags: Sequence[str], when: datetime, comment: str = ""
) -> Recorded:
    names = Names(workspace, plant)
    tags, failures = names.tags(tags), evidence_today(workspace, names.plant).failures
    waiting = failures[failures["restored"].isna() & (failures["date"].dt.normalize() <= pd.Timestamp(when))]
    if sound := [tag for tag in tags if tag not in set(waiting["tag"])]:
        raise FollowupError(
            f"{listed(sound)} has no failure up to {when:%Y-%m-%d} that awaits a repair. Record that first."
        )
    about = {"date": _past(workspace, names.plant, when), "comment": comment.strip()}
    what = f"a repair of {listed(tags, 10)} on {when:%Y-%m-%d}"
    return _store(workspace, names.plant, REPAIRS, [about | {"tag": tag} for tag in tags], what)


def _choice(log: str, column: str, text: str) -> str:
    choices = LOGS[log].columns[column].choices
    try:
        return read_choice(text, log, column, choices)
    except FollowupError:
        raise FollowupError(f"The {column} cannot be '{text}'. Write {' or '.join(choices)}.") from None


def _past(workspace: Workspace, plant: str, moment: datetime) -> str:
    if moment.date() > workspace.today(plant) or moment.year < 1950:
        raise FollowupError(f"{moment:%Y-%m-%d} is in the future, or too long ago. Record only what has happened.")
    return moment.isoformat(timespec="seconds")


def _store(workspace: Workspace, plant: str, log: str, records: Sequence[Mapping[str, str]], what: str) -> Recorded:
    if not records:
        raise FollowupError("Name at least one tag.")
    with workspace.writing() as connection:
        known = [row.content for row in hand_records(journal.find_state(connection, plant)) if row.log == log]
        if not (new := [each for each in records if each not in known]):
            return Recorded(None, what)
        save_hand_records(state := journal.record(connection, plant, "record", workspace.user, what), log, new)
    return Recorded(state.entry, what)
