"""What the classifier has made of each distinct record. A run keeps that, so that the next reads only what is new."""

import json
from collections.abc import Mapping
from functools import cache
from hashlib import blake2b
from importlib.resources import files
from typing import Any

import numpy as np
import pandas as pd

from followup.classify.classifier import Classification, Classifier, Notification
from followup.classify.in_bulk import classify_all
from followup.plant.history import Readings
from followup.plant.schema import FLAG, INTEGER, TEXT, Schema

_TYPES = {"key": INTEGER, "needs_review": FLAG, "presumed": FLAG, "suspicion": INTEGER}
READINGS = Schema(
    "readings", {name: _TYPES.get(name, TEXT) for name in ("key", *Classification._fields, "fingerprint")}
)


def digest(*parts: object, size: int = 6) -> str:
    return blake2b("\x1f".join(map(str, parts)).encode(), digest_size=size).hexdigest()


def as_notifications(records: pd.DataFrame) -> list[Notification]:
    return list(map(Notification._make, zip(*(records[name].tolist() for name in Notification._fields), strict=True)))


@cache
def _code() -> str:
    """Any change to the classifier or its words makes earlier readings void."""
    own = [
        *files("followup.classify").iterdir(),
        *files("followup.plant").iterdir(),
        files(__package__) / "readings.py",
    ]
    return digest(
        *(each.read_bytes() for each in sorted(own, key=str) if each.name.endswith((".py", ".toml"))), size=12
    )


class Reader:
    """`site_rules` are the site's own, with which the `classifier` was made."""

    def __init__(self, classifier: Classifier, site_rules: Mapping[str, Any], earlier: Readings | None) -> None:
        self.classifier = classifier
        self._rules = digest(_code(), json.dumps(site_rules, sort_keys=True, default=str), size=12)
        usable = earlier and earlier.rules == self._rules
        self._earlier = READINGS.checked(earlier.table) if earlier and usable else READINGS.of_rows([])
        self._read: list[pd.DataFrame] = []

    def read(self, records: pd.DataFrame) -> pd.DataFrame:
        """A table of READINGS, in the order of the records. Their columns are the fields of a Notification."""
        hashes = pd.util.hash_pandas_object(records, index=False, categorize=False).to_numpy()
        keys, firsts, which = np.unique(hashes.view("int64"), return_index=True, return_inverse=True)
        # In the records' order, so that a run's new readings are stored after the old.
        order = firsts.argsort()
        keys, firsts, which = keys[order], firsts[order], order.argsort()[which]
        places = pd.Index(self._earlier["key"]).get_indexer(keys)
        new = np.flatnonzero(places < 0)
        unread = as_notifications(records.iloc[firsts[new]])
        found = classify_all(self.classifier, unread)
        fresh = pd.DataFrame(found, columns=Classification._fields).assign(
            key=keys[new],
            fingerprint=[
                self.fingerprint(record, each.failure_mode) for record, each in zip(unread, found, strict=True)
            ],
        )
        places[new] = len(self._earlier) + np.arange(len(new))
        table = pd.concat([self._earlier, READINGS.checked(fresh)], ignore_index=True).take(places)
        self._read.append(table)
        return table.drop(columns="key").take(which).reset_index(drop=True)

    def fingerprint(self, record: Notification, mode: str | None) -> str:
        """What a reviewer's decision rests on. Closing a notification is no change to that; cancelling it is."""
        written = record.description, record.long_text, record.failure_mode, record.detection_method, record.plant_class
        of_tag = [record.trip_direction] if mode in ("LOO", "HIO") else [record.tight_shutoff] if mode == "LCP" else []
        return digest(*written, self.classifier.rules.is_cancelled(record.status), *of_tag)

    @property
    def readings(self) -> Readings:
        return Readings(self._rules, pd.concat(self._read or [self._earlier]).drop_duplicates("key"))
