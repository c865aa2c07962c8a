"""When each tag's next proof test is due."""

import pandas as pd

from followup.assessment.records import Records
from followup.assessment.spans import HOUR
from followup.plant.history import TIME
from followup.plant.register import Plant
from followup.plant.settings import Settings
from followup.plant.units import DAY, MONTH

COLUMNS = ["tag", "group", "interval_months", "last_proof_test", "due", "days_late", "state"]


def due_list(plant: Plant, records: Records, tags: pd.DataFrame, now: pd.Timestamp, settings: Settings) -> pd.DataFrame:
    """The tags in service, most urgent first. With no test log, no date is known.

    A tag with no test on record was due one interval after the log began or it entered service.
    """
    tags = tags[~(tags["out_of_service"] <= now) & ~(tags["in_service"] > now)]
    interval = pd.Series([plant.elements[tag].test_interval for tag in tags.index], index=tags.index, dtype=float)
    span = records.spans["tests"]
    watched = tags["in_service"].fillna(span.start).clip(lower=span.start) if span else pd.NaT
    due = (tags["last_proof_test"].fillna(watched) + pd.to_timedelta(interval, unit="h")).astype(TIME).dt.normalize()
    late = (now.normalize() - due) / HOUR
    state = (
        pd.Series("planned", index=tags.index, dtype="str").case_when(
            [
                (due.isna(), "unknown"),
                ((late > settings.test_grace * interval) & tags["last_proof_test"].isna(), "never tested"),
                (late > settings.test_grace * interval, "overdue"),
                (late >= 0, "due"),
            ]
        )
        if len(tags)
        else ""
    )
    table = tags.assign(interval_months=interval / MONTH, due=due, days_late=(late / DAY).clip(lower=0), state=state)
    return table.reset_index()[COLUMNS].sort_values(["due", "tag"], ignore_index=True)
