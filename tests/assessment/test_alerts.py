from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest

from followup.assessment.alerts.kinds import AlertKind
from followup.assessment.alerts.tracking import track
from followup.plant.history import Reject
from followup.plant.register import Tag
from tests.support import TEN_YEARS, YEAR, alerts, demand, group, history, notification, plant, proof, row, sif, views


def raised(register=None, **logs):
    return alerts(views(register, history(**logs)))


def fleet(size, **columns):
    return plant([group(**columns)], [], [Tag(tag=f"XV-{n}", group="valves", model="AB"[n % 2]) for n in range(size)])


def test_an_alert_is_new_then_open_then_cleared_then_new_again():
    warning, critical = (AlertKind.LONG_BYPASS.about("XV-1", "text", severity) for severity in ("warning", "critical"))
    table, seen = [], []
    for day, current in enumerate([[warning], [warning], [critical], [], [], [warning]], start=1):
        table = track(current, table, date(2024, 1, day))
        seen.append([(alert.state, alert.first_seen.day, alert.worsened) for alert in table])
    assert seen == [
        [("new", 1, False)],
        [("open", 1, False)],
        [("open", 1, True)],
        [("cleared", 1, False)],
        [],
        [("new", 6, False)],
    ]


def test_a_healthy_plant_with_fresh_logs_raises_nothing():
    tests = [proof(f"{year}-12-01") for year in range(2014, 2024)]
    assert raised(tests=tests, notifications=[], demands=[demand("2018-01-01")], bypasses=[], observed=TEN_YEARS) == {}


@pytest.mark.parametrize(
    ("last", "severity"), [("2022-12-01", None), ("2022-10-01", "warning"), ("2021-12-01", "critical")]
)
def test_a_test_is_overdue_after_its_grace(last, severity):
    alert = raised(tests=[proof(last)], observed=TEN_YEARS).get(("test_overdue", "XV-1"))
    assert (alert and alert.severity) == severity


@pytest.mark.parametrize(
    ("dates", "named"),
    [({}, True), ({"in_service": datetime(2023, 6, 1)}, False), ({"out_of_service": datetime(2020, 1, 1)}, False)],
)
def test_a_tag_in_service_that_was_never_tested_is_named(dates, named):
    register = plant(tags=[Tag(tag="XV-1", group="valves", **dates)])
    assert (("never_tested", "XV-1") in raised(register, tests=[], observed=TEN_YEARS)) == named


def test_credit_for_partial_tests_that_are_not_done_is_named():
    stroked, tested = plant([group(partial_test_interval=730, partial_test_coverage=0.6)]), proof("2023-06-01")
    assert ("partial_test_overdue", "valves") in raised(stroked, tests=[tested])
    assert ("partial_test_overdue", "valves") not in raised(
        stroked, tests=[tested, proof("2023-12-01", kind="partial")]
    )


@pytest.mark.parametrize(
    ("start", "end", "severity"),
    [
        ("2023-12-01", None, "critical"),
        ("2023-12-01", "2024-06-01", "critical"),
        ("2023-06-01", "2023-06-05", "warning"),
        ("2023-06-01", "2023-06-03", None),
        ("2020-01-01", "2020-06-01", None),
    ],
)
def test_a_long_bypass_is_urgent_while_it_is_on(start, end, severity):
    alert = raised(bypasses=[{"tag": "XV-1", "start": start, "end": end}]).get(("long_bypass", "XV-1"))
    assert (alert and alert.severity) == severity


@pytest.mark.parametrize(
    ("day", "kind", "severity"),
    [("2023-06-01", "real", "critical"), ("2020-06-01", "", "info"), ("2023-06-01", "test", None)],
)
def test_a_failure_on_a_real_demand_is_urgent_for_a_year(day, kind, severity):
    alert = raised(demands=[demand(day, kind=kind, outcome="failed")]).get(("failed_on_demand", "SIF-1"))
    assert (alert and alert.severity) == severity


def test_rejected_and_unmatched_records_raise_alerts():
    found = raised(demands=[demand("2023-01-01", "SIF-9")], rejects=[Reject(1, "tests", "tests.csv", 3, "Bad date.")])
    assert {("unmatched_records", "demands"), ("rejected_rows", "tests")} <= found.keys()


def failing_at(days, tags):
    return [notification(n, day, f"XV-{tag}") for n, (day, tag) in enumerate(zip(days, tags, strict=True))]


def kinds(register, notifications):
    return {
        key
        for key in raised(register, notifications=notifications, observed=TEN_YEARS)
        if not key[0].startswith("log_")
    }


EVENLY = pd.date_range("2015-01-01", "2023-06-01", periods=8)


@pytest.mark.parametrize(
    ("rate", "expected"), [(2e-6, set()), (1e-7, {("excess_du_failures", "valves"), ("prior_conflict", "valves")})]
)
def test_more_failures_than_the_design_explains_are_named(rate, expected):
    assert kinds(fleet(40, lambda_du=rate), failing_at(EVENLY, range(8))) == expected


def test_implausibly_few_failures_are_named_too():
    assert (
        "being reported" in raised(fleet(400), notifications=[], observed=TEN_YEARS)["prior_conflict", "valves"].message
    )


def test_a_rising_rate_a_bad_tag_and_a_bad_model_are_told_apart():
    late = pd.date_range("2022-01-01", "2023-12-01", periods=8)
    assert kinds(fleet(40), failing_at(late, range(8))) == {("rising_du_rate", "valves")}
    assert kinds(fleet(40), failing_at(EVENLY, [3, 3, 3, 3, 0, 2, 4, 6])) == {("bad_actor_tag", "XV-3")}
    assert kinds(fleet(40), failing_at(EVENLY, range(0, 16, 2))) == {("bad_actor_model", "A in valves")}


def test_thousands_of_healthy_tags_raise_few_false_patterns():
    groups = [group(f"G{n}") for n in range(40)]
    tags = [Tag(tag=f"T{n}", group=f"G{n % 40}", model="AB"[n // 40 % 2]) for n in range(3000)]
    false = 0
    for seed in range(8):
        rng = np.random.default_rng(seed)
        failed = rng.integers(3000, size=rng.poisson(2e-6 * 3000 * 10 * YEAR))
        days = pd.Timestamp("2014-01-01") + pd.to_timedelta(rng.integers(3650, size=len(failed)), unit="D")
        notes = [notification(n, day, f"T{tag}") for n, (day, tag) in enumerate(zip(days, failed, strict=True))]
        false += sum(
            kind in ("bad_actor_tag", "bad_actor_model", "rising_du_rate")
            for kind, _ in kinds(plant(groups, [], tags), notes)
        )
    assert false <= 2


@pytest.mark.parametrize(
    ("structure", "second", "suspected"),
    [
        ("1oo2(XV-1, XV-2)", "2020-01-05", True),
        ("1oo2(XV-1, XV-2)", "2020-06-01", False),
        ("1oo2(XV-1 + XV-2, XV-3)", "2020-01-05", False),
        (f"2oo40({', '.join(f'XV-{n}' for n in range(40))})", "2020-01-05", False),
    ],
)
def test_failures_together_in_redundant_channels_suggest_a_common_cause(structure, second, suspected):
    found = kinds(plant(sifs=[sif(structure=structure)]), failing_at(["2020-01-01", second], [1, 2]))
    assert (("possible_common_cause", "XV-1, XV-2 on 2020-01-01") in found) == suspected


def test_the_failure_fraction_is_set_against_its_target():
    tests = [proof("2023-06-01", f"XV-{n}", "fail" if n < 5 else "pass") for n in range(50)]
    result = views(fleet(50, failure_fraction_target=0.02), history(tests=tests))
    assert (row(result, "groups")["failure_fraction"], alerts(result)["failure_fraction", "valves"].severity) == (
        0.1,
        "warning",
    )


def test_an_alarm_from_a_log_of_one_demand_says_how_to_give_the_log_its_period():
    found = alerts(views(record=history(demands=[demand("2023-12-01")])))
    assert "--observed-from" in found["demand_drifting", "SIF-1"].message
