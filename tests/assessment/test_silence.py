"""Missing, late or repeated data never improves a figure, a verdict or an interval."""

import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

from followup.plant.register import Tag
from tests.support import alerts, demand, group, history, notification, plant, proof, row, sif, views

TAGS = [f"XV-{n}" for n in range(12)]
PLANT = plant([group(lambda_du=3e-6)], [sif(sil=2)], [Tag(tag=tag, group="valves") for tag in TAGS])
SPAN = ("2016-01-01", "2024-01-01")
RANK = {"ok": 0, "at_risk": 1, "failing": 2}

days = st.integers(0, 2900).map(lambda day: pd.Timestamp(SPAN[0]) + pd.Timedelta(days=day))
tags = st.sampled_from(TAGS)
passes = st.lists(st.builds(proof, days, tags), min_size=1, max_size=25)
failures = st.lists(st.tuples(days, tags), max_size=3).map(
    lambda found: [notification(n, *each) for n, each in enumerate(found)]
)
quick = settings(max_examples=25)


def outcome(as_of="2024-01-01", observed=SPAN, **logs):
    result = views(PLANT, history(as_of, observed, **logs))
    function = row(result, "sifs")
    return function["pfd_upper"], RANK[function["status"]], -row(result, "intervals")["recommended_months"]


def no_better(worse, base):
    return all(a >= b - 1e-12 * abs(b) for a, b in zip(worse, base, strict=True))


@quick
@given(passes, failures, st.data())
def test_losing_passed_tests_improves_nothing(tests, notes, data):
    kept = [test for test in tests if data.draw(st.booleans())]
    assert no_better(outcome(tests=kept, notifications=notes), outcome(tests=tests, notifications=notes))


@quick
@given(passes, failures, days, tags)
def test_an_unclear_record_improves_nothing(tests, notes, day, tag):
    unclear = notification("unclear", day, tag, mode="")
    assert no_better(outcome(tests=tests, notifications=[*notes, unclear]), outcome(tests=tests, notifications=notes))


@quick
@given(passes, failures)
def test_repeated_tests_and_partial_tests_improve_nothing(tests, notes):
    more = [*tests, *tests, *(proof(SPAN[1], tag, kind="partial") for tag in TAGS)]
    assert outcome(tests=more, notifications=notes) == outcome(tests=tests, notifications=notes)


@quick
@given(passes, failures, st.integers(2025, 2040))
def test_waiting_with_no_new_records_improves_nothing(tests, notes, year):
    assert outcome(f"{year}-01-01", tests=tests, notifications=notes) == outcome(tests=tests, notifications=notes)


BUSY = [proof(day, tag) for day in pd.date_range("2020-01-01", "2024-01-01", freq="MS") for tag in TAGS]


@quick
@given(st.integers(1960, 2012), tags)
def test_a_mistyped_year_adds_no_years_of_evidence(year, tag):
    stray = [notification(1, f"{year}-06-01", tag, mode="STD")]
    for logs in ({"tests": [*BUSY, proof(f"{year}-06-01", tag)]}, {"tests": BUSY, "notifications": stray}):
        result = views(PLANT, history(**logs))
        assert row(result, "groups")["exposure_h"] <= row(views(PLANT, history(tests=BUSY)), "groups")["exposure_h"]
        assert any(kind in ("log_gap", "log_spans_differ") for kind, _ in alerts(result))


def test_a_missing_export_of_demands_does_not_calm_a_busy_sif():
    busy = [demand(day) for day in pd.date_range("2015-01-01", "2019-01-01", freq="MS")]
    result = views(PLANT, history(demands=[*busy, demand("2023-12-20", kind="test")]))
    assert row(result, "sifs")["demand_status"] == "high"
    assert ("log_gap", "demands") in alerts(result)


def test_a_declared_period_vouches_for_its_quiet_years():
    busy = [demand(day) for day in pd.date_range("2015-01-01", "2019-01-01", freq="MS")]
    assert (
        row(views(PLANT, history(demands=busy, observed=("2015-01-01", "2024-01-01"))), "sifs")["demand_status"]
        == "low"
    )
