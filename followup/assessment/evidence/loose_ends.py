"""What may tell against a SIF, and is in no figure: a row that was questioned, rejected or not matched."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple

import pandas as pd

from followup.classify.classifier import Classifier, Notification, Suspicion
from followup.plant.history import History
from followup.plant.logs import LOGS
from followup.plant.matching import NearMisses
from followup.plant.register import Plant
from followup.plant.wording import counted

_MAY_BE = {
    "notifications": "a failure",
    "tests": "a failed test",
    "demands": "a demand",
    "bypasses": "a bypass that is on",
}


class LooseEnd(NamedTuple):
    """`table` is the log, or the table of the register, that it is in."""

    kind: Literal["questioned", "rejected", "unmatched"]
    table: str
    said: str


def loose_ends(
    plant: Plant, history: History, unmatched: pd.DataFrame, classifier: Classifier, prefixes: tuple[str, ...]
) -> dict[str, LooseEnd]:
    """The first of each SIF that has any. `unmatched` are the unknown names that nobody has dismissed."""
    search = _Search(plant, history, classifier, prefixes)
    found: dict[str, LooseEnd] = {}
    ends = [*search.questioned(), *search.rejected(), *search.unmatched(unmatched)]
    users = defaultdict(list)
    for name, sif in plant.sifs.items() if ends else ():
        for part in {name, *plant.chain_tags(sif), *plant.groups_of(sif)}:
            users[part].append(name)
    for name, end in ends:
        for user in users[name]:
            found.setdefault(user, end)
    return found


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
        return self.plant.tag_named(name, self.prefixes) or self.plant.sif_named(name) or self._near.meant(name) or name

    def questioned(self) -> Iterator[tuple[str, LooseEnd]]:
        for each in self.history.doubted:
            for place, name, _ in each.receipt.questioned:
                said = (
                    f"import {each.number} leaves a doubt about {name} in {each.receipt.file}. "
                    f"{each.receipt.doubts[place]} If all is in order, confirm the import."
                )
                yield self._known(name), LooseEnd("questioned", each.receipt.table or "", said)

    def rejected(self) -> Iterator[tuple[str, LooseEnd]]:
        for reject in (each for each in self.history.rejects if each.log in _MAY_BE):
            written = reject.readable.get("tag") or reject.readable.get("sif", "")
            name = self._known(written)
            if self._may_harm(reject.log, name, reject.readable):
                said = (
                    f"a row about {name} could not be read, and may be {_MAY_BE[reject.log]}: {reject.source}. "
                    "Mend it or dismiss it."
                )
                yield name, LooseEnd("rejected", reject.log, said)

    def unmatched(self, unmatched: pd.DataFrame) -> Iterator[tuple[str, LooseEnd]]:
        for log, names in unmatched[unmatched["log"].isin(list(_MAY_BE))].groupby("log")["name"]:
            meant = self._near.suggestions(names)
            records, by_name = self.history.log(log), defaultdict(list)
            for subject in LOGS[log].subjects:
                for record in records[records[subject].isin(list(meant))].to_dict("records"):
                    by_name[record[subject]].append(record)
            for name, own in meant.items():
                # A name with no record of its own stands in a demand's list of tags.
                if not by_name[name] or any(self._may_harm(log, own, record) for record in by_name[name]):
                    said = (
                        f"'{name}' may be {own}, and has {counted(len(by_name[name]) or 1, 'record')} that no figure "
                        f"takes in, with what may be {_MAY_BE[log]}. Match the name, or dismiss it."
                    )
                    yield own, LooseEnd("unmatched", log, said)

    def _may_harm(self, log: str, name: str, record: Mapping[str, Any]) -> bool:
        if log == "tests":
            return record.get("result") != "pass"
        if log == "demands":
            return record.get("kind", "real") == "real" or record.get("outcome") == "failed"
        if log == "bypasses":
            return bool(pd.isna(record.get("end")))
        if (tag := self.plant.tags.get(name)) is None:
            return False
        duty = self.plant.groups[tag.group].equipment_class, tag.trip_direction, tag.tight_shutoff
        written = {field: record.get(field.removeprefix("plant_"), "") for field in Notification._fields[len(duty) :]}
        found = self.classifier.classify(Notification(*duty, **written))
        return found.suspicion >= Suspicion.WORDS_OF_DANGER if found.needs_review else found.failure_class == "DU"
