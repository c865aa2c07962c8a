"""Every view and its fields. JSON, labels, workbook headers, docs/fields.md and the release guard follow from these."""

from followup.assessment.results.declaration import Field, View
from followup.assessment.results.views import database, equipment, follow_up, records, sifs
from followup.assessment.results.views.common import PLANT


def _by_name(*views: View) -> dict[str, View]:
    return {view.name: view for view in views}


RUN_VIEWS = _by_name(
    *(
        sifs.SIFS,
        equipment.GROUPS,
        records.FAILURES,
        equipment.INTERVALS,
        records.FINDINGS,
        records.ALERTS,
        records.REVIEW,
        follow_up.IMPAIRMENTS,
    ),
    *(
        equipment.CHANGES,
        equipment.POOLING,
        equipment.REMEDIES,
        equipment.DUE,
        sifs.TRIPS,
        equipment.TAG_RECORDS,
        equipment.RATE_HISTORY,
    ),
    *(sifs.DEMAND_HISTORY, records.LOG_COVERAGE, records.UNMATCHED, records.SAMPLING),
)
DATABASE_VIEWS = _by_name(
    database.RUNS,
    database.REJECTS,
    database.IMPORTS,
    database.RECEIPTS,
    database.UNREAD,
    database.DECISIONS,
    database.ACCEPTED,
    database.RULES,
    database.SPOT_CHECKS,
    database.TRIP_DECISIONS,
    follow_up.ACTIONS,
    follow_up.ACTION_HISTORY,
    follow_up.DEFERRALS,
    follow_up.ENTERED,
    database.PULLS,
    database.JOURNAL,
    database.NIGHTS,
)
# What `followup show` offers.
VIEWS = RUN_VIEWS | _by_name(follow_up.KPIS) | DATABASE_VIEWS
OUTPUTS = VIEWS | _by_name(sifs.WHAT_IF, follow_up.COMPARISON, database.HEALTH)

# Fields of one name have one label and type in every view, but for `action`: an action's number, or the advice.
FIELDS: dict[str, Field] = {field.name: field for view in OUTPUTS.values() for field in (PLANT, *view.fields)} | {
    field.name: field for field in equipment.INTERVALS.fields
}
