"""The tables about groups and their tests."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from followup.assessment.advice.group_alone import GroupAlone
from followup.assessment.advice.intervals import GroupAdvice, TagChange
from followup.assessment.evidence.evidence import Evidence
from followup.assessment.evidence.exposure import ProofTestCount
from followup.assessment.rates.groups import GroupRate
from followup.assessment.rates.rates import Rates
from followup.assessment.results.views.equipment import (
    CHANGES,
    DUE,
    GROUPS,
    INTERVALS,
    POOLING,
    RATE_HISTORY,
    TAG_RECORDS,
)
from followup.bayes.pooling import predictive_check
from followup.bayes.rates import observed_interval
from followup.plant.history import LEFT_OUT
from followup.plant.units import DAY, MONTH
from followup.reliability.departures import ON_TIME


def groups_table(evidence: Evidence, rates: Rates) -> pd.DataFrame:
    spells, failures, counted, du = evidence.spells, evidence.failures, evidence.counted, evidence.du
    sums = {
        "tags": evidence.devices["group"].value_counts(),
        "dd_failures": counted.loc[counted["class"] == "DD", "group"].value_counts(),
        "safe_failures": counted.loc[counted["class"] == "S", "group"].value_counts(),
        "pending_review": du.loc[du["needs_review"], "group"].value_counts(),
        "left_out": failures.loc[failures["mark"].isin(LEFT_OUT), "group"].value_counts(),
        "calendar_h": spells.groupby("group")["calendar_h"].sum(),
    }
    totals = {column: values.to_dict() for column, values in sums.items()}
    return GROUPS.of_rows(
        _group(rate, evidence.proof_test_counts[name])
        | {column: own.get(name, 0) for column, own in totals.items()}
        | {
            "beta_observed": rates.patterns.observed.betas.get(name),
            "repair_time_h": evidence.practice.repair_times.get(name),
        }
        for name, rate in rates.groups.items()
    )


def _group(rate: GroupRate, tests: ProofTestCount) -> dict[str, Any]:
    group, failures, hours = rate.group, rate.evidence.failures, rate.evidence.hours
    lower, upper = observed_interval(failures, hours) if hours else (None, None)
    return {
        "group": group.group,
        "equipment_class": group.equipment_class,
        "du_failures": failures,
        "exposure_h": hours,
        "expected_du_failures": rate.expected,
        "lambda_du_design": group.lambda_du,
        "lambda_du_prior": rate.prior.mean,
        "lambda_du": rate.mean,
        **{f"lambda_du_{percent:02}": rate.belief.quantile(percent / 100) for percent in (5, 70, 90, 95)},
        "lambda_du_planning": rate.planning,
        "lambda_du_pooled": rate.pooled.mean if rate.pooled else None,
        "lambda_du_observed": failures / hours if hours else None,
        "lambda_du_observed_05": lower,
        "lambda_du_observed_95": upper,
        "test_interval_months": group.test_interval / MONTH,
        "proof_tests": tests.done,
        "failed_proof_tests": tests.failed,
        "failure_fraction": tests.failure_fraction,
        "failure_fraction_target": group.failure_fraction_target,
    }


def rate_history_table(rates: Mapping[str, GroupRate]) -> pd.DataFrame:
    return RATE_HISTORY.of_rows(
        {
            "group": name,
            "year": year,
            "du_failures": failures,
            "exposure_h": hours,
            "lambda_du": belief.mean,
            "lambda_du_05": belief.quantile(0.05),
            "lambda_du_95": belief.quantile(0.95),
        }
        for name, rate in rates.items()
        for year, ((failures, hours), belief) in enumerate(
            zip(rate.evidence.years, rate.by_year, strict=True), rate.evidence.first_year
        )
    )


def tags_table(evidence: Evidence) -> pd.DataFrame:
    lateness = evidence.practice.lateness
    months = [
        each.test_interval * lateness.get(tag, ON_TIME).proof / MONTH for tag, each in evidence.plant.elements.items()
    ]
    return TAG_RECORDS.of_frame(
        evidence.devices.reset_index().assign(achieved_interval_months=months if evidence.has_test_log else None)
    )


def due_table(evidence: Evidence, safe_dates: pd.DataFrame) -> pd.DataFrame:
    due = evidence.due.join(safe_dates, on="tag")
    due["deferred_until"] = pd.to_datetime(due["tag"].map(evidence.deferred_until))
    return DUE.of_frame(due.assign(interval_months=due["interval_h"] / MONTH, days_late=due["late_h"] / DAY))


def intervals_table(alone: Mapping[str, GroupAlone], groups: Iterable[GroupAdvice]) -> pd.DataFrame:
    return INTERVALS.of_rows(
        {
            "group": advice.group,
            "current_months": advice.current / MONTH,
            "recommended_months": advice.recommended / MONTH,
            "action": advice.action,
            "limiting_sif": advice.limiting_sif,
            "reason": advice.reason,
            "tags": advice.tags,
            "rate_ratio_months": own.by_rate_ratio and own.by_rate_ratio / MONTH,
            "pfd_budget_months": own.by_pfd_budget and own.by_pfd_budget / MONTH,
            "p_targets_hold": advice.p_targets_hold,
            "tests_per_year_now": advice.tests_per_year_now,
            "tests_per_year": advice.tests_per_year,
            "cost_per_year_now": advice.cost_now,
            "cost_per_year": advice.cost,
            "only_tags": ", ".join(advice.only_tags) or None,
            "only_tags_cost_per_year": advice.only_tags_cost,
            "lambda_du_periodised": own.rate.periodised_mean,
            "other_methods": own.compared(advice.recommended),
        }
        for advice in groups
        for own in [alone[advice.group]]
    )


def changes_table(changes: Iterable[TagChange]) -> pd.DataFrame:
    return CHANGES.of_rows(
        {"group": each.group, "tag": each.tag, "whole_group": each.whole_group}
        | {"current_months": each.current / MONTH, "recommended_months": each.recommended / MONTH}
        for each in changes
    )


def pooling_table(rates: Rates, seed: int) -> pd.DataFrame:
    pools, rows = {rate.group.equipment_class: rate.pool for rate in rates.groups.values() if rate.pool}, []
    for name, members in rates.pooled_classes.items():
        counts, pool = [each.du_failures for each in members], pools[name]
        check = predictive_check(pool, counts, [each.expected for each in members], seed)
        rows.append(
            {"equipment_class": name, "groups": len(members), "ratio_to_design": float(pool.shares @ pool.means)}
            | {"du_failures": sum(counts), "predicted_05": check.total_05, "predicted_95": check.total_95}
            | {"p_spread": check.p_spread, "sampled": pool.weights is None}
        )
    return POOLING.of_rows(rows)
