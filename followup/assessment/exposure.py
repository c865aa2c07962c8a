"""How much failure-free time each tag has really shown.

A DU failure is hidden until something reveals it, so the time since a tag's last proof test
is no evidence that it works.
"""

import pandas as pd

from followup.assessment.records import Records
from followup.assessment.spans import Span, hours_within
from followup.plant.history import TIME
from followup.plant.register import Plant


def tag_exposure(plant: Plant, records: Records, du: pd.DataFrame, until: pd.Timestamp) -> pd.DataFrame:
    """For each tag: its service within the logs' span, and the part of it that counts as evidence."""
    tags = plant.tags.values()
    table = pd.DataFrame(
        {
            "group": pd.array([tag.group for tag in tags], dtype="str"),
            "in_service": pd.array([tag.in_service for tag in tags], dtype=TIME),
            "out_of_service": pd.array([tag.out_of_service for tag in tags], dtype=TIME),
            "coverage": [plant.groups[tag.group].test_coverage for tag in tags],
        },
        index=pd.Index(list(plant.tags), name="tag", dtype="str"),
    )
    span = records.failure_span
    first, last = (span.start, span.end) if span else (until, until)
    table["start"] = table["in_service"].fillna(first).clip(lower=first)
    table["end"] = table["out_of_service"].fillna(last).clip(upper=last)
    # By days, as a test that is logged twice would thin out the share that failed, and hide one that is missing.
    tests = records.proof_tests.assign(day=lambda tests: tests["date"].dt.normalize()).groupby("tag")
    table["proof_tests"] = tests["day"].nunique().reindex(table.index, fill_value=0)
    table["last_proof_test"] = tests["date"].max().reindex(table.index)
    table["du_failures"] = du.groupby("tag").size().reindex(table.index, fill_value=0)
    if "tests" in records.imported:
        # An unclear record counts against the tag, but may be no failure, and so shows nothing of the time before it.
        last_failure = du[~du["needs_review"]].groupby("tag")["date"].max().reindex(table.index)
        revealed = pd.concat([table["last_proof_test"], last_failure], axis=1).max(axis=1).astype(TIME)
        table["revealed"] = revealed.fillna(table["start"]).clip(upper=table["end"])
    else:
        table["revealed"] = table["end"]
    table["calendar_h"] = hours_within(span, table["start"], table["end"])
    table["exposure_h"] = exposure_before(table, span, until)
    return table


def exposure_before(tags: pd.DataFrame, span: Span | None, moment: pd.Timestamp) -> pd.Series:
    """The part of each tag's exposure that lies before a moment."""
    return hours_within(span, tags["start"], tags["revealed"].clip(upper=moment)) * tags["coverage"]
