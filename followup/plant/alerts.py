"""The kinds of alert, in the order in which they are shown."""

from typing import Literal, NamedTuple

Severity = Literal["critical", "warning", "info"]
SEVERITIES: tuple[Severity, ...] = ("critical", "warning", "info")

TITLES = {
    "sif_failing": "SIF misses its target",
    "high_demand": "In high demand",
    "failed_on_demand": "Failed on a real demand",
    "open_failure": "Dangerous failure not yet repaired",
    "out_of_action": "SIF cannot act today",
    "long_bypass": "Long bypass",
    "sif_at_risk": "SIF at risk",
    "operated_over_limit": "Over its limit as operated",
    "demand_drifting": "Drifting toward high demand",
    "required_sil": "Required SIL above the target",
    "demand_above_design": "Demand rate above design",
    "demand_burst": "Many demands in the last year",
    "recent_du_failure": "New DU failure",
    "excess_du_failures": "More DU failures than expected",
    "rising_du_rate": "DU rate rising",
    "bad_actor_tag": "Tag that keeps failing",
    "bad_actor_model": "Model that keeps failing",
    "possible_common_cause": "Possible common cause",
    "failure_fraction": "Too many tests failed",
    "prior_conflict": "Data contradict the design rate",
    "interval_too_long": "Test interval should be shortened",
    "test_overdue": "Proof test overdue",
    "never_tested": "Never proof tested",
    "partial_test_overdue": "Partial tests not done",
    "tag_out_of_service": "SIF relies on a retired tag",
    "awaiting_review": "Records awaiting review",
    "class_disputed": "Plant's class disputed by the rules",
    "file_refused": "File not imported",
    "rejected_rows": "Rejected rows",
    "unmatched_records": "Records that match nothing in the register",
    "log_missing": "Log missing",
    "log_stale": "Log stale",
    "log_gap": "Gap in a log",
    "log_period_doubted": "Declared period has no records",
    "log_stray_record": "Lone record years before the rest",
    "demands_missing": "No demands where many were expected",
    "log_spans_differ": "Failure logs cover different periods",
    "approximation": "Formula outside its range",
    "sampling_failed": "Sampling not used",
    "rate_model_fallback": "Pooled rates not used",
}


class Alert(NamedTuple):
    kind: str
    subject: str
    severity: Severity
    message: str
