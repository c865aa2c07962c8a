"""Missing, late or repeated data never improves a figure, a verdict or an interval."""

from dataclasses import replace
from datetime import date

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from followup.plant.register import Tag
from tests.support import YEAR, alerts, demand, every, group, history, near, notification, plant, proof, row, sif, views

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
quick = settings(max_examples=10)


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


@quick
@given(st.floats(1e-6, 1e-4), days)
def test_an_unclear_record_on_an_untested_tag_vouches_for_no_time(rate, day):
    def updated(*notes):
        logs = history(observed=SPAN, tests=[], notifications=list(notes))
        return row(views(plant([group(lambda_du=rate)]), logs), "groups")["lambda_du"]

    assert updated(notification(1, day, mode="")) == near(2 * rate)


@quick
@given(passes, tags, days)
def test_a_pass_that_is_logged_twice_does_not_thin_out_the_failed_share(tests, tag, day):
    def share(log):
        return row(views(PLANT, history(tests=[*log, proof(day, tag, "fail")])), "groups")["failure_fraction"]

    assert share([*tests, *(test | {"id": f"again {n}"} for n, test in enumerate(tests))]) == share(tests)


@quick
@given(st.integers(2011, 2022), st.sampled_from(["demands", "tests"]))
def test_a_missing_export_between_two_declared_ones_is_no_evidence(missing, log):
    periods = [(date(2010, 1, 1), date(missing, 1, 1)), (date(missing + 1, 1, 1), date(2024, 1, 1))]
    logs = history(**{log: [proof("2024-01-01") if log == "tests" else demand("2023-06-01")]})
    result = views(plant(), replace(logs, observed={log: periods}))
    hours = row(result, "groups")["exposure_h"] if log == "tests" else row(result, "sifs")["demand_years"] * YEAR
    assert hours == near(24 * sum((last - first).days for first, last in periods))
    assert ("log_gap", log) in alerts(result)


@quick
@given(st.integers(1960, 2014))
def test_a_mistyped_declared_start_is_alerted_and_said_beside_the_extension(year):
    register = plant([group(lambda_du=3e-6)], [sif()], list(PLANT.tags.values()))
    result = views(register, history(observed=(f"{year}-01-01", "2024-01-01"), tests=BUSY, notifications=[]))
    assert ("log_period_doubted", "tests") in alerts(result)
    assert "declared period has no records (tests)" in row(result, "intervals")["reason"]


@pytest.mark.parametrize("flaw", ["no notifications", "stale", "few tests", "few tests, many copies", "unmatched"])
@settings(max_examples=2)
@given(year=st.integers(2025, 2030))
def test_no_extension_rests_on_flawed_logs_without_saying_so(flaw, year):
    register = plant([group(lambda_du=3e-6)], [sif()], list(PLANT.tags.values()))
    sound = {"as_of": "2024-01-01", "observed": ("2020-01-01", "2024-01-01"), "tests": BUSY, "notifications": []}
    flawed = {
        "no notifications": {name: value for name, value in sound.items() if name != "notifications"},
        "stale": sound | {"as_of": f"{year}-01-01"},
        "few tests": sound | {"tests": BUSY[-len(TAGS) :]},
        "few tests, many copies": sound | {"tests": [test | {"id": str(n)} for n, test in enumerate(BUSY[-12:] * 4)]},
        "unmatched": sound | {"notifications": [notification(1, "2022-01-01", "XV-99")]},
    }[flaw]
    before, after = (row(views(register, history(**logs)), "intervals") for logs in (sound, flawed))
    assert (before["action"], before["reason"].endswith("%.")) == ("extend", True)
    assert after["action"] != "extend" or len(after["reason"]) > len(before["reason"]) + 40


@quick
@given(st.lists(days, max_size=12), st.lists(days, min_size=1, max_size=4))
def test_a_new_demand_never_lowers_the_demand_rate_and_other_trips_never_change_it(some, more):
    def rate(*trips):
        return row(views(PLANT, history(observed=SPAN, demands=list(trips))), "sifs")["demand_rate_per_year"]

    real = [demand(day) for day in some]
    assert rate(*real, *(demand(day, kind="spurious") for day in [*some, *more])) == near(rate(*real))
    assert rate(*real, demand(SPAN[1])) >= rate(*real)


@quick
@given(st.integers(2011, 2022))
def test_tests_do_not_fill_a_missing_export_of_notifications(missing):
    periods = [(date(2010, 1, 1), date(missing, 1, 1)), (date(missing + 1, 1, 1), date(2024, 1, 1))]
    logs = history(
        tests=[proof(f"{year}-01-01") for year in range(2010, 2025)] + [proof(f"{missing}-06-01")], notifications=[]
    )
    result = views(plant(), replace(logs, observed={"notifications": periods}))
    assert row(result, "groups")["exposure_h"] == near(24 * sum((last - first).days for first, last in periods))


@quick
@given(st.integers(1960, 2017))
def test_a_mistyped_year_in_a_log_of_two_campaigns_is_alerted_and_said_beside_the_extension(year):
    register = plant([group(lambda_du=3e-6)], [sif()], list(PLANT.tags.values()))
    campaigns = [proof(day, tag) for day in ("2023-01-01", "2024-01-01") for tag in TAGS]
    result = views(register, history(tests=[proof(f"{year}-01-01"), *campaigns]), interval_policy="planning_rate")
    assert ("log_stray_record", "tests") in alerts(result)
    assert "lone record years before the rest (tests)" in row(result, "intervals")["reason"]


@pytest.mark.parametrize(("per_year", "alerted"), [(12, True), (1, False)])
def test_a_high_demand_sif_that_the_log_leaves_out_does_not_turn_low_unnoticed(per_year, alerted):
    result = views(plant(sifs=[sif(per_year=per_year)]), history(observed=SPAN, demands=[]))
    assert (("demands_missing", "SIF-1") in alerts(result)) == alerted


def test_the_last_year_of_a_long_cycle_that_is_kept_raises_no_alarm():
    register = plant([group(lambda_du=4e-7, test_interval=4 * YEAR)], [sif(sil=2)])
    result = views(register, history(tests=[proof("2016-01-20"), proof("2020-01-20")]))
    assert row(result, "sifs")["unavailability_last_year"] > 1e-2 > row(result, "sifs")["pfd"]
    assert ("operated_over_limit", "SIF-1") not in alerts(result)


def test_a_burst_of_demands_that_is_over_is_still_told():
    burst = [demand(f"2023-03-{day}") for day in range(10, 29)]
    result = views(plant(), history(observed=SPAN, demands=burst))
    assert (row(result, "sifs")["demand_status"], ("demand_burst", "SIF-1") in alerts(result)) == ("low", True)
    assert pd.isna(row(result, "sifs")["demand_changed_on"])


def bypassed(spells, structure="XV-1"):
    """SIL 2 allows 87.6 hours a year, of which the valve's own failures take about a fifth."""
    register = plant([group(lambda_du=4e-7)], [sif(sil=2, structure=structure)])
    first = pd.Timestamp("2023-02-01")
    rows = [
        {"tag": tag, "start": first + pd.Timedelta(hours=start), "end": first + pd.Timedelta(hours=start + hours)}
        for tag, start, hours in spells
    ]
    return views(register, history(tests=[each for tag in register.tags for each in every(12, tag)], bypasses=rows))


@pytest.mark.parametrize(
    ("spells", "structure", "verdict"),
    [
        ([("XV-1", 720 * month, 12) for month in range(10)], "XV-1", "at_risk"),
        ([("XV-1", 720 * month, 2) for month in range(10)], "XV-1", "ok"),
        ([("XV-1", 720 * month, 12) for month in range(10)], "1oo2(XV-1, XV-2)", "ok"),
        ([(tag, 720 * month, 12) for month in range(10) for tag in ("XV-1", "XV-2")], "1oo2(XV-1, XV-2)", "at_risk"),
    ],
)
def test_a_habit_of_bypassing_counts_in_the_verdict(spells, structure, verdict):
    result = bypassed(spells, structure)
    assert row(result, "sifs")["verdict"] == verdict
    assert ("10 times in the last year, for 5 days in all" in row(result, "sifs")["reason"]) == (verdict != "ok")
    assert list(result["alerts"].query("subject == 'SIF-1'")["cause"].unique()) == ["Bypass of XV-1"] * (
        verdict != "ok"
    )


def test_one_long_bypass_that_has_ended_is_no_habit_but_is_told_beside_the_verdict():
    result = bypassed([("XV-1", 168 * week, 168) for week in range(10)])
    assert row(result, "sifs")["verdict"] == "ok"
    assert "But bypasses or repairs took its PFD over the last year to 1.9" in row(result, "sifs")["reason"]


@pytest.mark.parametrize(
    ("structure", "day", "status", "verdict"),
    [
        ("XV-1", "2023-12-01", "open", "undecided"),
        ("XV-1", "2023-12-01", "closed", "ok"),
        ("XV-1", "2022-12-01", "open", "ok"),
        ("1oo2(XV-1, XV-2)", "2023-12-01", "open", "ok"),
    ],
)
def test_a_sif_that_an_open_and_unclear_record_could_have_stopped_is_undecided(structure, day, status, verdict):
    register = plant([group(lambda_du=4e-7)], [sif(structure=structure)])
    tests = [each for tag in register.tags for each in every(12, tag, last="2023-06-01")]
    unclear = {"id": "7", "tag": "XV-1", "date": day, "description": "Tied to the handrail", "status": status}
    result = views(register, history(tests=tests, notifications=[unclear]))
    assert (row(result, "sifs")["verdict"], row(result, "sifs")["status"]) == (verdict, "ok")
    assert (row(result, "review")["consequence"] == "verdict") == (verdict == "undecided")
    assert ("unreviewed notification, 7," in row(result, "sifs")["reason"]) == (verdict == "undecided")
