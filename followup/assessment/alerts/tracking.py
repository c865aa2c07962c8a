"""This run's alerts set against the previous run's."""

from collections.abc import Iterable
from datetime import date

import pandas as pd

from followup.plant.alerts import SEVERITIES, TITLES, Alert
from followup.plant.history import TIME

COLUMNS = ["kind", "subject", "severity", "message", "first_seen", "state", "worsened"]
_PLACE = {kind: place for place, kind in enumerate(TITLES)}


def track(alerts: Iterable[Alert], previous: pd.DataFrame | None, as_of: date) -> pd.DataFrame:
    """An alert that is gone is shown once more, as cleared. If it comes back after that, it is new."""
    before = (
        {}
        if previous is None
        else {(old.kind, old.subject): old for old in previous.itertuples() if old.state != "cleared"}
    )
    rows = []
    for alert in alerts:
        if old := before.pop((alert.kind, alert.subject), None):
            worsened = SEVERITIES.index(alert.severity) < SEVERITIES.index(old.severity)
            rows.append((*alert, pd.Timestamp(old.first_seen), "open", worsened))
        else:
            rows.append((*alert, pd.Timestamp(as_of), "new", False))
    rows += [
        (*key, old.severity, old.message, pd.Timestamp(old.first_seen), "cleared", False) for key, old in before.items()
    ]
    rows.sort(key=lambda row: (row[5] == "cleared", SEVERITIES.index(row[2]), _PLACE.get(row[0], len(_PLACE)), row[1]))
    return pd.DataFrame(rows, columns=COLUMNS).astype({"first_seen": TIME, "worsened": bool})
