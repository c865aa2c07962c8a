"""An assessment as the tables that a run stores."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache

import pandas as pd

from followup.assessment.advice.impairments import impairments
from followup.assessment.alerts.tracking import TrackedAlert
from followup.assessment.evidence.evidence import Evidence
from followup.assessment.results.equipment_tables import (
    changes_table,
    due_table,
    groups_table,
    intervals_table,
    pooling_table,
    rate_history_table,
    tags_table,
)
from followup.assessment.results.sif_tables import sifs_table
from followup.assessment.results.views.equipment import REMEDIES
from followup.assessment.results.views.follow_up import IMPAIRMENTS
from followup.assessment.results.views.records import ALERTS, FAILURES, LOG_COVERAGE, REVIEW, UNMATCHED
from followup.assessment.results.views.sifs import TRIPS
from followup.assessment.study import Study
from followup.plant.logs import LOGS


class Tables(Mapping[str, pd.DataFrame]):
    """Each is made when it is first asked for."""

    def __init__(self, study: Study, alerts: Callable[[], Iterable[TrackedAlert]]) -> None:
        evidence, rates, advice = study.evidence, study.rates.groups, study.advice
        makers = {
            "sifs": lambda: sifs_table(study.judgement),
            "groups": lambda: groups_table(evidence, study.rates),
            "failures": lambda: FAILURES.of_frame(
                evidence.failures.assign(counted=evidence.failures.index.isin(evidence.counted.index))
            ),
            "pooling": lambda: pooling_table(study.rates, evidence.settings.seed),
            "demands": lambda: TRIPS.of_frame(evidence.trips),
            "tags": lambda: tags_table(evidence),
            "due": lambda: due_table(evidence, advice.safe_dates),
            "impairments": lambda: IMPAIRMENTS.of_rows(
                row | {"actions": None} for row in impairments(study.judgement, advice.safe_dates)
            ),
            "rate-history": lambda: rate_history_table(rates),
            "logs": lambda: _logs_table(evidence),
            "unmatched": lambda: UNMATCHED.of_frame(evidence.records.unmatched),
            # Last, as the plan may still be in the making.
            "alerts": lambda: _alerts_table(alerts()),
            "intervals": lambda: intervals_table(advice.groups_alone, advice.plan.groups),
            "changes": lambda: changes_table(advice.plan.changes),
            "remedies": lambda: REMEDIES.of_rows(map(vars, advice.plan.remedies)),
            "review": lambda: REVIEW.of_frame(advice.review_queue),
        }
        self._makers = {name: cache(make) for name, make in makers.items()}

    def __getitem__(self, name: str) -> pd.DataFrame:
        return self._makers[name]()

    def __iter__(self) -> Iterator[str]:
        return iter(self._makers)

    def __len__(self) -> int:
        return len(self._makers)


def _alerts_table(alerts: Iterable[TrackedAlert]) -> pd.DataFrame:
    """Acknowledgements come later than the run, and are filled in when it is shown."""
    unseen = {"acknowledged_by": None, "note": None}
    return ALERTS.of_rows(alert._asdict() | {"kind": alert.kind.value} | unseen for alert in alerts)


def _logs_table(evidence: Evidence) -> pd.DataFrame:
    records = evidence.records
    unmatched = records.open_unmatched.groupby("log")["records"].sum()
    return LOG_COVERAGE.of_rows(
        {
            "log": name,
            "imported": name in records.imported,
            "records": records.counts[name],
            "start": coverage and coverage.start,
            "end": coverage and coverage.end,
            "unmatched": unmatched.get(name, 0),
            "rejected": sum(reject.log == name for reject in evidence.history.rejects),
        }
        for name, coverage in records.coverage.items()
        if name in records.imported or not LOGS[name].optional
    )
