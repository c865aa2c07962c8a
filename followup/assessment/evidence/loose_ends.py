"""What may tell against a SIF, and is in no figure, such as a row that was questioned, rejected or not matched."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import cache, cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from followup.assessment.evidence.idleness import STILL_IDLE, Idleness
from followup.assessment.evidence.trips import uncounted_for_idleness
from followup.classify.classifier import Classifier, Notification, Suspicion, duty_in
from followup.plant.history import History, Reject, source
from followup.plant.logs import LOGS
from followup.plant.matching import EVERY_SIF, NearMisses, is_a_name, mentions, prose_of, written_subjects
from followup.plant.register import Plant
from followup.plant.schema import among
from followup.plant.structure import is_stopped
from followup.plant.wording import counted

_MAY_BE = {
    "notifications": "a failure",
    "tests": "a failed test",
    "demands": "a demand",
    "bypasses": "a bypass that is on",
}
# Fewer would hardly move a verdict.
_MANY_DEMANDS = 3
_OF_A_SIF = r"(?i)\b(?:[EP]SD|ESD?V|SDV|BDV|XV|SI[FS]|HIPPS|NAS|PAS|shut ?down|trip|interlock|avstengning|not-?aus)"


class LooseEnd(NamedTuple):
    """`table` is the log, or the table of the register, that it is in. Of the last three kinds it is the tag."""

    kind: Literal[
        "questioned",
        "rejected",
        "unmatched",
        "unlogged",
        "disputed",
        "unread",
        "idle",
        "stale",
        "unoverhauled",
        "unrepaired",
        "retired",
        "redrawn",
    ]
    table: str
    said: str


def loose_ends(
    plant: Plant,
    history: History,
    unmatched: pd.DataFrame,
    unlogged: Iterable[tuple[str, str]],
    failures: pd.DataFrame,
    classifier: Classifier,
    prefixes: tuple[str, ...],
) -> dict[str, LooseEnd]:
    """The first of each SIF that has any. `unmatched` are the unknown names that nobody has dismissed."""
    search = _Search(plant, history, classifier, prefixes)
    found: dict[str, LooseEnd] = {}
    ends = [*search.questioned(), *search.rejected(), *search.unmatched(unmatched)]
    ends += [(tag, LooseEnd("unlogged", "notifications", said)) for tag, said in unlogged]
    ends += _disputed(failures)
    # What names a SIF says more than what could be about any, and either says more than that something is unread.
    ends = [*sorted(ends, key=lambda each: each[0] == EVERY_SIF), *search.unread()]
    users = defaultdict(list)
    for name, sif in plant.sifs.items() if ends else ():
        for part in {name, EVERY_SIF, *plant.chain_tags(sif), *plant.groups_of(sif)}:
            users[part].append(name)
    for name, end in ends:
        for user in users.pop(name, ()):
            found.setdefault(user, end)
    return found


def unrepaired(failures: pd.DataFrame, stopped: Mapping[str, list[str]]) -> dict[str, LooseEnd]:
    """`failures` have no repair on record, and `stopped` has the tags by which they would stop each SIF."""
    dates, found = dict(zip(failures["tag"], failures["date"], strict=True)), {}
    for name, (tag, *_) in stopped.items():
        said = f"{tag} failed on {dates[tag]:%Y-%m-%d}, and no repair or retest is on record. Record one."
        found[name] = LooseEnd("unrepaired", tag, said)
    return found


def failed_with_no_tag(
    plant: Plant,
    real: pd.DataFrame,
    devices: pd.DataFrame,
    trips: pd.DataFrame,
    repaired: Iterable[tuple[str, datetime]],
) -> dict[str, LooseEnd]:
    """A SIF that failed on a demand has not been mended just because nobody wrote down which tag it was."""
    failed = real[real["tag"].isna() & (real["class"] == "DU") & real["sif"].isin(list(plant.sifs))]
    found: dict[str, LooseEnd] = {}
    for each in failed.drop_duplicates("sif", keep="last").itertuples():
        own, day = plant.sifs[each.sif].tags, each.date.normalize()
        sound = devices.loc[own, ["last_proof_test", "new"]].max(axis="columns") >= day
        named = [tag for tag in mentions(plant, each.description) if tag in own]
        worked = trips[(trips["sif"] == each.sif) & (trips["time"] > each.date) & ~trips["repeat"]]
        mended = any(tag in own and moment >= day for tag, moment in repaired)
        if not (sound[named or own].all() or mended or (worked["outcome"] != "failed").any()):
            said = (
                f"{each.sif} failed on a demand on {day:%Y-%m-%d}, and no repair or retest is on record. "
                "Fill in failed_tags in the log, or record a passed test of its tags."
            )
            sharing = (name for name, sif in plant.sifs.items() if named and is_stopped(sif.structure, named))
            found |= dict.fromkeys([each.sif, *sharing], LooseEnd("unrepaired", (named or [each.sif])[0], said))
    return found


def not_in_service(plant: Plant, now: datetime) -> dict[str, LooseEnd]:
    """The SIFs whose figures count on a tag that is not there."""
    absent: dict[str, tuple[Literal["retired", "redrawn"], str]] = {}
    for name, tag in plant.tags.items():
        if tag.is_retired(now):
            absent[name] = "retired", "has been taken out of service"
        elif tag.in_service and tag.in_service > now:
            absent[name] = "redrawn", f"is not in service before {tag.in_service:%Y-%m-%d}"
    found = {}
    for name, sif in plant.sifs.items() if absent else ():
        for own in (each for each in sif.tags if each in absent and not (sif.in_service and sif.in_service > now)):
            kind, state = absent[own]
            said = f"its figures count on {own}, which {state}. Give the structure that it has today."
            found[name] = LooseEnd(kind, own, said)
    return found


def hardly_idle(plant: Plant, trips: pd.DataFrame, idleness: Idleness) -> dict[str, LooseEnd]:
    """An idle period whose end was forgotten would hide every demand and late test from then on."""
    idle, found = uncounted_for_idleness(trips), {}
    for name, times in idle[idle["sif"].isin(list(plant.sifs))].groupby("sif")["time"]:
        for start, end in idleness.of_area(plant.sifs[name].area):
            if end == STILL_IDLE and (count := int((times > start).sum())):
                said = f"it has had {counted(count, 'real trip')} since it went idle on {start:%Y-%m-%d}."
                found[name] = LooseEnd("idle", "demands", f"{said} If the plant is running, give that period its end.")
    return found


def _disputed(failures: pd.DataFrame) -> Iterator[tuple[str, LooseEnd]]:
    """The plant's own class stands in the figures, but a second person should see that it is right."""
    disputed = failures.loc[failures["rule"] == "plant_class_disputed", ["id", "tag", "class"]]
    for number, tag, own in disputed.itertuples(index=False):
        said = f"the plant classed notification {number} {own}, where the rules read a DU failure of {tag}. Review it."
        yield tag, LooseEnd("disputed", "notifications", said)


@dataclass(frozen=True)
class _Search:
    """Each of its methods gives the register's name of a SIF, a tag or a group, and what may tell against it."""

    plant: Plant
    history: History
    classifier: Classifier
    prefixes: tuple[str, ...]

    @cached_property
    def _near(self) -> NearMisses:
        return NearMisses(self.plant)

    def _known(self, name: str) -> str:
        if name == EVERY_SIF:
            return name
        return self.plant.tag_named(name, self.prefixes) or self.plant.sif_named(name) or self._near.meant(name) or name

    def questioned(self) -> Iterator[tuple[str, LooseEnd]]:
        for each in self.history.doubted:
            for place, name, keys in each.receipt.questioned:
                # A run for an earlier day has not seen that row.
                if keys and self._keys(each.receipt.subject).isdisjoint(keys):
                    continue
                said = (
                    f"import {each.number} leaves a doubt about {name} in {each.receipt.file}. "
                    f"{each.receipt.doubts[place]} If all is in order, confirm the import."
                )
                yield self._known(name), LooseEnd("questioned", each.receipt.subject, said)

    def unread(self) -> Iterator[tuple[str, LooseEnd]]:
        for each in self.history.doubted:
            said = f"nobody has confirmed what no figure reads in {each.receipt.file}, import {each.number}."
            names = {name for own in each.receipt.unread for name in (*own.names, *mentions(self.plant, own.text))}
            yield from ((self._known(name), LooseEnd("unread", each.receipt.subject, said)) for name in sorted(names))

    @cached_property
    def _keys(self) -> Callable[[str], set[int]]:
        return cache(lambda log: set(self.history.log(log)["key"].tolist()))

    def rejected(self) -> Iterator[tuple[str, LooseEnd]]:
        for reject in (each for each in self.history.rejects if each.log in _MAY_BE):
            name = self._known(reject.readable.get("tag") or reject.readable.get("sif") or self._above(reject))
            if self._may_harm(reject.log, name, reject.readable):
                said = (
                    f"a row about {name} could not be read, and may be {_MAY_BE[reject.log]}: {reject.source}. "
                    "Mend it or dismiss it."
                )
                yield name, LooseEnd("rejected", reject.log, said)

    def _above(self, reject: Reject) -> str:
        """People leave a name out where it is the same as in the row above."""
        rows, names = self._by_row(reject.log, reject.file)
        return names[place - 1] if (place := bisect_left(rows, reject.row)) else ""

    @cached_property
    def _by_row(self) -> Callable[[str, str], tuple[list[int], list[str]]]:
        def of_file(log: str, file: str) -> tuple[list[int], list[str]]:
            records = self.history.log(log)
            records = records[records["file"] == file].sort_values("row")
            return records["row"].tolist(), written_subjects(LOGS[log], records).tolist()

        return cache(of_file)

    def unmatched(self, unmatched: pd.DataFrame) -> Iterator[tuple[str, LooseEnd]]:
        for log, names in unmatched[unmatched["log"].isin(list(_MAY_BE))].groupby("log")["name"]:
            records = self.history.log(log)
            records = records.assign(written=written_subjects(LOGS[log], records))
            records = records[among(records["written"], pd.Index(names))]
            yield from self._misspelt(log, self._near.suggestions(names), records)
            yield from self._mentioned(log, records)
            yield from self._alluded_to(log, records)

    def _misspelt(self, log: str, meant: Mapping[str, str], records: pd.DataFrame) -> Iterator[tuple[str, LooseEnd]]:
        by_name = defaultdict(list)
        for record in records[records["written"].isin(list(meant))].to_dict("records"):
            by_name[record["written"]].append(record)
        for name, own in meant.items():
            # A name with no record of its own stands in a demand's list of tags.
            if not by_name[name] or any(self._may_harm(log, own, record) for record in by_name[name]):
                said = (
                    f"'{name}' may be {own}, and has {counted(len(by_name[name]) or 1, 'record')} that no figure "
                    f"takes in, with what may be {_MAY_BE[log]}. Match the name, or dismiss it."
                )
                yield own, LooseEnd("unmatched", log, said)

    def _mentioned(self, log: str, records: pd.DataFrame) -> Iterator[tuple[str, LooseEnd]]:
        """A record is often written on a solenoid, a vessel or a switch, and names the tag in its text."""
        named = [mentions(self.plant, text) for text in prose_of(LOGS[log], records).tolist()]
        naming = records[np.array(list(map(bool, named)), dtype=bool)].to_dict("records")
        for record, own in zip(naming, filter(None, named), strict=True):
            for name, after in own.items():
                if self._tells_of_failure(name, after) if log == "notifications" else self._may_harm(log, name, record):
                    said = (
                        f"a record of '{record['written']}', which no figure takes in, names {name} and may be "
                        f"{_MAY_BE[log]}: {source(record['file'], record['row'])}. Match the name, or dismiss it."
                    )
                    yield name, LooseEnd("unmatched", log, said)

    def _alluded_to(self, log: str, records: pd.DataFrame) -> Iterator[tuple[str, LooseEnd]]:
        """A loop's number, or a SIF's description, is little to go by. It will do for the worst that a log can hold.

        With not even that, such a record may be any SIF's, unless its name is plainly that of other equipment.
        """
        records = records.assign(text=prose_of(LOGS[log], records))
        if log == "notifications":
            records = records[records["text"].str.contains(_OF_A_SIF)]
        elif log == "bypasses":
            records = records[records["end"].isna()]
        else:
            # There can be many, and their texts mostly tell of other things.
            records = records[records["result"] == "fail" if log == "tests" else records["kind"] == "real"]
            records = records.assign(text="", count=records.groupby("written")["row"].transform("size"))
            records = records.drop_duplicates("written")
        for record in records.to_dict("records"):
            written, text = record["written"], record["text"]
            if self._near.meant(written) or mentions(self.plant, text):
                continue
            names = self._near.also_called(written) or self._near.alluded_to(f"{written} {text}")
            anyones = record["count"] >= _MANY_DEMANDS if log == "demands" else not is_a_name(written)
            for name in names or [EVERY_SIF] * anyones:
                if log != "notifications" or self._tells_of_failure(name, text):
                    said = (
                        f"a record of '{written}', which no figure takes in, may be about {name} and be "
                        f"{_MAY_BE[log]}: {source(record['file'], record['row'])}. Match the name, or dismiss it."
                    )
                    yield name, LooseEnd("unmatched", log, said)

    def _duty(self, name: str) -> Notification | None:
        return duty_in(self.plant, name) if name in self.plant.tags else None

    def _tells_of_failure(self, name: str, text: str) -> bool:
        duty = self._duty(name)
        return bool(self.classifier.failed_attempt(duty, text) if duty else self.classifier.shows_danger(text))

    def _may_harm(self, log: str, name: str, record: Mapping[str, Any]) -> bool:
        if log == "tests":
            return record.get("result") != "pass"
        if log == "demands":
            return record.get("kind", "real") == "real" or record.get("outcome") == "failed"
        if log == "bypasses":
            return bool(pd.isna(record.get("end")))
        if not (duty := self._duty(name)):
            return False
        found = self.classifier.classify(duty.with_fields(record))
        # Under its right name, an unclear record that is still open would leave the SIF undecided.
        is_open = self.classifier.rules.is_open(record.get("status", "")) and pd.isna(record.get("restored"))
        if found.needs_review:
            return is_open or found.suspicion >= Suspicion.WORDS_OF_DANGER
        return found.failure_class == "DU"


def uncounted_tests(plant: Plant, history: History, unmatched: pd.DataFrame) -> dict[str, str]:
    """By tag, why its tests may only seem to be late."""
    names = unmatched.loc[unmatched["log"] == "tests", "name"].tolist()
    rejected = (plant.tag_named(each.readable.get("tag", "")) for each in history.rejects if each.log == "tests")
    found = dict.fromkeys(filter(None, rejected), "A test of it was rejected, so mend that row first.")
    misspelt = NearMisses(plant).suggestions(names) if names else {}
    return found | {tag: f"There are tests of '{name}', so match that name first." for name, tag in misspelt.items()}
