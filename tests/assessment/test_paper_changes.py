"""A change of the register cures nothing that is still so in the plant."""

from dataclasses import replace
from datetime import date, datetime
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from followup.assessment.assess import assess
from followup.plant.register import Tag
from followup.plant.register_history import Version, corrections, history_of
from followup.plant.settings import Settings
from tests.support import TEN_YEARS, YEAR, demand, every, group, history, near, notification, plant, row, sif, views

DAY = date(2023, 12, 1)
BEFORE = plant([group(lambda_du=1.2e-6)], [sif(sil=2)])
ON_TIME, LATE = every(12, last="2023-06-01"), every(36, last="2020-06-01")
FAILURES = [notification(year, f"{year}-06-01", restored=f"{year}-06-01") for year in (2017, 2019, 2021, 2022)]
BYPASS = [{"tag": "XV-1", "start": "2023-10-01"}]


def changed(after, **logs):
    record = history(observed=TEN_YEARS, **{"tests": ON_TIME} | logs)
    return row(views(after, replace(record, earlier_registers=[(DAY, BEFORE)])), "sifs")


def renamed(**more):
    return plant([group(lambda_du=1.2e-6)], [sif(structure="XV-7", sil=2)], [Tag(tag="XV-7", group="valves", **more)])


@pytest.mark.parametrize(
    ("logs", "said"),
    [({"tests": LATE}, "failing"), ({"bypasses": BYPASS}, "cannot act")],
)
def test_a_new_name_does_not_leave_a_tags_trouble_behind(logs, said):
    found = changed(renamed(), **logs)
    assert found["verdict"] == "unverified"
    assert f"Without that change its verdict is '{said}'" in found["reason"]


def test_a_new_device_does_and_a_sound_tag_may_be_renamed():
    assert changed(renamed())["verdict"] == "ok"
    assert changed(renamed(), tests=LATE)["verdict"] == "unverified"
    assert changed(renamed(in_service=datetime(2023, 12, 1)), tests=LATE)["verdict"] == "ok"
    assert changed(renamed(), tests=LATE, replacements=[{"tag": "XV-7", "date": "2023-12-01"}])["verdict"] == "ok"


@pytest.mark.parametrize(
    ("rate", "replaced", "verdict"), [(1.2e-6, [], "unverified"), (1.2e-6, ["2023-12-01"], "ok"), (1e-6, [], "ok")]
)
def test_nor_does_a_move_to_a_group_of_the_same_kind(rate, replaced, verdict):
    after = plant([group("ESD valves", rate)], [sif(sil=2)])
    replacements = [{"tag": "XV-1", "date": day} for day in replaced]
    assert changed(after, notifications=FAILURES, replacements=replacements)["verdict"] == verdict


def test_slow_repairs_are_not_left_behind_in_the_old_group():
    slow = [notification(year, f"{year}-06-01", restored=f"{year + 1}-05-01") for year in (2017, 2020)]
    after = plant([group("ESD valves", 1.2e-6)], [sif(sil=2)])
    assert changed(after, notifications=slow)["verdict"] == "unverified"


def test_a_new_name_is_not_doubted_where_the_old_record_would_not_matter():
    after = plant([group(lambda_du=1.2e-6)], [sif(structure="XV-7", sil=1)])
    assert changed(after, tests=LATE)["verdict"] == "ok"


def test_a_record_follows_a_tag_through_two_new_names():
    between = plant([group(lambda_du=1.2e-6)], [sif(structure="XV-5", sil=2)])
    earlier = [(date(2023, 11, 1), BEFORE), (DAY, between)]
    record = replace(history(observed=TEN_YEARS, tests=LATE), earlier_registers=earlier)
    assert row(views(renamed(), record), "sifs")["verdict"] == "unverified"


def test_a_renamed_sif_keeps_its_demands_and_its_bypass():
    demands = [demand(f"{year}-0{month}-10") for year in (2021, 2022, 2023) for month in (2, 5, 9)]
    after = plant([group(lambda_du=1.2e-6)], [sif("PAHH-1", sil=2)])
    found = changed(after, demands=demands, bypasses=[{"sif": "SIF-1", "start": "2023-10-01"}])
    assert (found["demands"], found["demand_status"], found["verdict"]) == (9, "high", "cannot_act")


def test_a_promise_of_partial_tests_does_not_cure_a_late_tag():
    after = plant([group(lambda_du=1.2e-6, partial_test_interval=YEAR / 12, partial_test_coverage=0.7)], [sif(sil=2)])
    assert changed(after, tests=LATE)["pfd_operated"] == near(changed(BEFORE, tests=LATE)["pfd_operated"], 0.02)


@pytest.mark.parametrize(
    ("dates", "verdict"),
    [
        ({"in_service": datetime(2024, 5, 1)}, "unverified"),
        ({"out_of_service": datetime(2023, 12, 1)}, "unverified"),
        ({"out_of_service": datetime(2024, 5, 1)}, "ok"),
    ],
)
def test_a_sif_is_not_ok_by_a_channel_that_is_not_in_service(dates, verdict):
    register = plant(sifs=[sif(structure="1oo2(XV-1, XV-2)", sil=3)], tags=[Tag(tag="XV-2", group="valves", **dates)])
    tests = ON_TIME + every(12, "XV-2", last="2023-06-01")
    assert row(views(register, history(observed=TEN_YEARS, tests=tests)), "sifs")["verdict"] == verdict


def test_removing_the_cause_of_a_failure_does_not_repair_the_tag(followup):
    followup.register()
    header = "id,tag,date,failure_mode,detection_method,status"
    followup.load("notifications.csv", f"{header}\n9,XV-1,2024-10-05,FTC,demand,open\n")
    followup("review", 9, "--class", "DU", "--mark", "systematic-removed", "--reason", "Wrong grease, now banned")
    assert followup.assessed("sifs")[0]["verdict"] == "cannot_act"


@pytest.mark.parametrize("aliases", [(), ("XV-1",)])
def test_a_bad_actor_does_not_hide_among_its_sound_sisters_under_a_new_name(aliases):
    sisters = [Tag(tag=f"XV-{number}", group="valves") for number in range(10, 40)]
    before = plant([group(lambda_du=1.2e-6)], [sif(sil=2)], sisters)
    after = plant(
        [group(lambda_du=1.2e-6)],
        [sif(structure="XV-7", sil=2)],
        [*sisters, Tag(tag="XV-7", group="valves", aliases=aliases)],
    )
    tests = [each for tag in before.tags for each in every(12, tag, last="2023-06-01")]
    record = replace(
        history(observed=TEN_YEARS, tests=tests, notifications=FAILURES), earlier_registers=[(DAY, before)]
    )
    assert row(views(after, record), "sifs")["verdict"] == "unverified"


@pytest.mark.parametrize(
    ("end", "trip", "verdict"),
    [(None, "2023-10-01", "unverified"), (None, "2023-02-01", "ok"), ("2023-11-01", "2023-10-01", "ok")],
)
def test_a_sif_that_trips_is_not_ok_by_an_idle_period_that_was_never_ended(end, trip, verdict):
    idle = [{"start": "2023-07-01", "end": end}]
    record = history(observed=TEN_YEARS, tests=ON_TIME, demands=[demand(trip)], idle_periods=idle)
    assert row(views(BEFORE, record), "sifs")["verdict"] == verdict


GROUPS = "group,equipment_class,lambda_du,test_interval\nValves,shutdown_valve,1.2e-6/h,1 y\nOthers,shutdown_valve,1.2e-6/h,1 y\n"
SIFS = "sif,sil_target,design_demand_rate,final_elements\n{},2,0.1/y,{}\n"
TAGS = "tag,group,in_service,out_of_service,aliases\n"


@pytest.fixture
def troubled(followup):
    """XV-1 has never failed, and its two sisters, which are in no SIF, three times each."""
    followup.register(
        groups=GROUPS, tags=f"{TAGS}XV-1,Valves\nXV-2,Valves\nXV-3,Valves,,,V3\n", sifs=SIFS.format("SIF-1", "XV-1")
    )
    failed = {"XV-1": (), "XV-2": (2016, 2018, 2020), "V3": (2017, 2019, 2021)}
    rows = [
        f"{tag},{year}-06-01,{'fail' if year in years else 'pass'}"
        for tag, years in failed.items()
        for year in range(2015, 2025)
    ]
    followup.load("tests.csv", "\n".join(["tag,date,result", *rows]))
    assert followup.assessed("sifs")[0]["verdict"] == "failing"
    return followup


@pytest.mark.parametrize(
    ("tags", "said"),
    [
        ("XV-1,Valves", "out of the register"),
        ("XV-1,Valves\nXV-2,Others\nXV-3,Others,,,V3", "out of Valves for all time"),
        ("XV-1,Valves\nXV-2,Valves,2022-01-01\nXV-3,Valves,2022-01-01,,V3", "cut short the service"),
        ("XV-1,Valves\nXV-2,Valves,,2016-01-01\nXV-3,Valves,,2016-01-01,V3", "cut short the service"),
        ("XV-1,Valves\nXV-2,Valves,2022-01-01\nXV-3,Valves", "records of V3 no longer count for XV-3"),
    ],
)
def test_a_correction_that_takes_failures_out_of_the_figures_waits_to_be_confirmed(troubled, tags, said):
    troubled.load("tags.csv", f"{TAGS}{tags}\n")
    found = troubled.assessed("sifs")[0]
    assert (found["verdict"], found["status"], said in found["reason"]) == ("unverified", "ok", True)
    troubled("dismiss", "--import", 3, "--reason", "They never were like XV-1")
    troubled("dismiss", "--name", "V3", "--reason", "No SIS tag", status=0 if "V3" not in tags else 1)
    assert troubled.assessed("sifs")[0]["verdict"] == "ok"


def test_a_tag_that_is_retired_on_a_date_leaves_its_failures_with_its_group(troubled):
    troubled.load("tags.csv", f"{TAGS}XV-1,Valves\n", "--effective", "2024-12-01", "--reason", "Train removed")
    assert troubled.assessed("sifs")[0]["verdict"] == "failing"


def test_a_later_start_of_service_does_not_excuse_late_tests(followup):
    followup.register(groups=GROUPS, tags=f"{TAGS}XV-1,Valves\n", sifs=SIFS.format("SIF-1", "XV-1"))
    followup.load(
        "tests.csv", "tag,date,result\nXV-1,2016-01-01,pass\nXV-1,2020-01-01,pass\n", "--observed-to", "2025-01-01"
    )
    followup.load("tags.csv", f"{TAGS}XV-1,Valves,2024-06-01\n")
    assert followup.assessed("sifs")[0]["verdict"] == "unverified"
    followup.load("replacements.csv", "tag,date\nXV-1,2024-06-01\n")
    followup.load("tags.csv", f"{TAGS}XV-1,Valves\n")
    assert "import 3" not in followup.assessed("sifs")[0]["reason"]


def test_a_sif_that_is_renamed_with_no_date_waits_for_its_demands(followup):
    followup.register(groups=GROUPS, tags=f"{TAGS}XV-1,Valves\n", sifs=SIFS.format("SIF-1", "XV-1"))
    followup.load("tests.csv", "tag,date,result\nXV-1,2023-06-01,pass\nXV-1,2024-06-01,pass\n")
    followup.load("demands.csv", "sif,time\nSIF-1,2024-02-01\nSIF-1,2024-10-01\n")
    followup.load("sifs.csv", SIFS.format("Overpressure", "XV-1"))
    found = followup.assessed("sifs")[0]
    assert (found["verdict"], "records of SIF-1 no longer count" in found["reason"]) == ("unverified", True)


def test_what_a_person_has_entered_follows_a_tag_to_its_new_name(followup):
    followup.register(groups=GROUPS, tags=f"{TAGS}XV-1,Valves\n", sifs=SIFS.format("SIF-1", "XV-1"))
    followup.load(
        "notifications.csv", "id,tag,date,failure_mode,detection_method,status\n9,XV-1,2024-10-05,FTC,demand,open\n"
    )
    followup("record", "repair", "XV-1", "--date", "2024-10-06")
    followup.register(groups=GROUPS, tags=f"{TAGS}XV-7,Valves,,,XV-1\n", sifs=SIFS.format("SIF-1", "XV-7"))
    assert followup.assessed("sifs")[0]["can_act"]


@pytest.mark.parametrize(("watched_until", "verdict"), [("2022-01-01", "unverified"), ("2024-01-01", "ok")])
def test_a_habit_of_bypassing_is_not_cured_by_a_log_that_stops(watched_until, verdict):
    bypasses = [{"tag": "XV-1", "start": f"2021-{month:02}-01", "end": f"2021-{month:02}-02"} for month in range(1, 11)]
    record = history(observed=TEN_YEARS, tests=ON_TIME, bypasses=bypasses)
    observed = record.observed | {"bypasses": [(date(2021, 1, 1), date.fromisoformat(watched_until))]}
    assert row(views(BEFORE, replace(record, observed=observed)), "sifs")["verdict"] == verdict


@pytest.mark.parametrize(("start", "can_act"), [("08:20", True), ("10:00", False)])
def test_a_short_exported_bypass_does_not_end_a_later_one_that_was_entered(followup, start, can_act):
    followup.register()
    followup.load("bypasses.csv", "tag,start,end\nPT-1,2024-12-01 08:00,2024-12-01 11:00\n")
    followup("record", "bypass", "PT-1", "--start", f"2024-12-01 {start}")
    assert {each["sif"]: each["can_act"] for each in followup.assessed("sifs")}["SIF-1"] == can_act


EDITS = st.tuples(
    st.sampled_from(["rename", "alias", "regroup", "delete", "start", "rename SIF"]), st.integers(0, 3), st.booleans()
)


def edited(tables, kind, place, step):
    """The SIF's valve is the first of the tags."""
    tags, ((name, own),) = dict(tables["tags"]), tables["sifs"].items()
    old, groups = list(tags)[place % len(tags)], tables["groups"]
    if kind in ("rename", "alias"):
        new = {"tag": f"New-{step}"} | ({"aliases": [old, *tags[old].get("aliases", ())]} if kind == "alias" else {})
        tags = {entry["tag"]: entry for entry in (each | new if each["tag"] == old else each for each in tags.values())}
    elif kind == "regroup":
        groups = groups | {f"G{step}": groups["valves"] | {"group": f"G{step}"}}
        tags[old] = tags[old] | {"group": f"G{step}"}
    elif kind == "delete" and place % len(tags):
        del tags[old]
    elif kind == "start":
        tags[old] = tags[old] | {"in_service": "2023-09-01T00:00:00"}
    name = f"SIF-{step + 10}" if kind == "rename SIF" else name
    return {"groups": groups, "tags": tags, "sifs": {name: own | {"sif": name, "final_elements": next(iter(tags))}}}


@settings(max_examples=25)
@given(st.lists(EDITS, min_size=1, max_size=2), st.sampled_from(["late", "failing", "busy", "bypassed"]))
def test_no_two_changes_on_paper_make_a_troubled_sif_ok(edits, trouble):
    register = plant(
        [group(lambda_du=1.2e-6)], [sif(sil=2)], [Tag(tag=f"XV-{each}", group="valves") for each in (2, 3, 4)]
    )
    versions = [Version(0, None, register.model_dump(mode="json", exclude_defaults=True))]
    for step, (kind, place, dated) in enumerate(edits, 1):
        # With a date, a new start of service says that the device is new.
        day = date(2023, 9 + step, 1) if dated and kind != "start" else None
        versions.append(Version(step, day, edited(versions[-1].tables, kind, place, step)))
    logs = {
        "tests": (LATE if trouble == "late" else ON_TIME)
        + [each for n in (2, 3, 4) for each in every(12, f"XV-{n}", last="2023-06-01")],
        "notifications": FAILURES * (trouble == "failing"),
        "demands": [demand(f"{year}-0{month}-10") for year in (2022, 2023) for month in (2, 5, 8)]
        * (trouble == "busy"),
        "bypasses": [{"tag": "XV-1", "start": "2023-09-15"}] * (trouble == "bypassed"),
    }
    registers = history_of(versions)
    made = [each for old, new in pairwise(versions) if not new.effective for each in corrections(old, new)]
    record = replace(history(observed=TEN_YEARS, **logs), earlier_registers=registers.earlier, corrections=made)
    assert set(assess(registers.current, record, Settings()).judgement.grades.values()) != {"ok"}
