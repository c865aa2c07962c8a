"""The checks, by what they look at."""

from followup.assessment.alerts.checks import commitments, data, demands, patterns, rates, sifs, upkeep  # noqa: F401
from followup.assessment.alerts.kinds import Alert, AlertKind
from followup.assessment.alerts.registry import CHECKS
from followup.assessment.study import Study


def raise_alerts(study: Study) -> list[Alert]:
    own = dict.fromkeys(CHECKS[kind] for kind in AlertKind if kind is not AlertKind.ACTION_INEFFECTIVE)
    # These come last, as the plan may still be in the making.
    waiting = [CHECKS[AlertKind.INTERVAL_TOO_LONG], CHECKS[AlertKind.AWAITING_REVIEW]]
    raised = {check: list(check(study)) for check in sorted(own, key=waiting.__contains__)}
    alerts = [alert for check in own for alert in raised[check]]
    return [*alerts, *commitments.ineffective_actions(study, alerts)]
