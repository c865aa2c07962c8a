import pytest

from followup.classify.classifier import Classifier, Notification
from followup.classify.rulebook import load_rulebook
from followup.plant.errors import FollowupError

BUILT_IN = Classifier(load_rulebook())


def verdict(equipment="shutdown_valve", classifier=BUILT_IN, **fields):
    found = classifier.classify(Notification(equipment, **fields))
    return found.failure_class + "?" * found.needs_review


@pytest.mark.parametrize(
    ("equipment", "dangerous", "safe"),
    [
        ("shutdown_valve fire_damper", "FTC DOP FTF LCP", "FTO SPO"),
        ("blowdown_valve deluge_valve", "FTO DOP FTF PLU", "FTC LCP SPO"),
        ("relief_valve", "FTO PLU", "SPO LCP FTC"),
        (
            "pressure_transmitter level_transmitter temperature_transmitter flow_transmitter switch",
            "FTF NOO ERO PLU",
            "SPO",
        ),
        ("gas_detector fire_detector", "FTF NOO ERO LOO VLO", "SPO HIO SHH SLL"),
        ("logic_solver relay solenoid_valve push_button", "FTF DOP", "SPO"),
        ("circuit_breaker", "FTO FTF", "SPO FTC"),
        ("fire_pump", "FTS FTF LOO UST", "SPO"),
    ],
)
def test_the_table_of_modes(equipment, dangerous, safe):
    expected = (
        dict.fromkeys(dangerous.split(), "DU")
        | dict.fromkeys(safe.split(), "S")
        | dict.fromkeys(["SER", "STD", "ELU", "ELP", "NOI", "VIB"], "NA")
        | {"OHE": "DU?"}
    )
    for kind in equipment.split():
        assert {mode: verdict(kind, failure_mode=mode, detection_method="Inspection") for mode in expected} == expected


@pytest.mark.parametrize(("direction", "low", "high"), [("high", "DU", "S"), ("low", "S", "DU"), (None, "DU?", "DU?")])
def test_a_wrong_reading_is_dangerous_against_the_trip_direction(direction, low, high):
    assert [
        verdict("switch", trip_direction=direction, failure_mode=mode, detection_method="test")
        for mode in ("LOO", "HIO")
    ] == [low, high]


@pytest.mark.parametrize(
    ("method", "expected"),
    [
        ("Self-diagnostics", "DD"),
        ("06 Continuous condition monitoring", "DD"),
        ("Periodic condition monitoring", "DU"),
        ("On demand", "DU"),
        ("Casual observation", "DU"),
        ("6", "DU?"),
        ("", "DU?"),
    ],
)
def test_only_diagnostics_and_continuous_monitoring_make_a_dangerous_failure_dd(method, expected):
    assert verdict(failure_mode="Fail to close", detection_method=method) == expected


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({"failure_mode": "LCP", "tight_shutoff": False}, "NA"),
        ({"failure_mode": "AIR"}, "NA"),
        ({"failure_mode": "ELP; FTC", "detection_method": "test"}, "DU"),
        ({"failure_mode": "SPO, X17"}, "DU?"),
        ({"failure_mode": "X17", "description": "Label missing"}, "DU?"),
        ({"failure_mode": "OTH", "description": "Label missing"}, "NA"),
        ({"failure_mode": "FTC", "status": "NOCO DLFL"}, "NA"),
        ({"failure_mode": "FTC", "status": "Not cancelled"}, "DU?"),
        ({"failure_mode": "FTC", "description": "Did not close at test", "plant_class": "S"}, "S"),
        ({"failure_mode": "SPO", "description": "Did not close at test"}, "DU?"),
        (
            {"failure_mode": "SPO", "description": "Spurious trip. Bypassed until further notice", "status": "OSNO"},
            "DU?",
        ),
        ({"failure_mode": "SPO", "description": "Spurious trip. Bypassed during the repair", "status": "NOCO"}, "S"),
        (
            {"failure_mode": "FTC", "detection_method": "Diagnostics", "description": "Did not close on ESD; alarm"},
            "DU?",
        ),
        ({"failure_mode": "SPO", "description": "Something odd, see attachment"}, "S"),
        ({"failure_mode": "STD", "description": "Actuator spring broken"}, "DU?"),
        ({"description": "Paint damaged on actuator"}, "NA"),
        ({"description": "Label missing, paint damaged, valve will"}, "DU?"),
        ({"description": "Paint damaged, and stem bent"}, "DU?"),
        ({"failure_mode": "SER", "description": "Stem sheared"}, "DU?"),
        ({"failure_mode": "STD", "description": "Actuator corroded, and its bracket broken"}, "NA"),
        ({"failure_mode": "AIR", "description": "Limit switch broken"}, "NA"),
        ({"failure_mode": "FTC", "description": "Seen at the yearly test"}, "DU"),
        ({"failure_mode": "FTC", "detection_method": "Diagnostics", "description": "Found at proof test"}, "DU?"),
    ],
)
def test_the_plants_class_outranks_codes_and_text_can_only_put_codes_in_doubt(fields, expected):
    assert verdict(**fields) == expected


def test_a_site_adds_its_own_codes_phrases_and_words():
    site = Classifier(
        load_rulebook({"modes": {"FTC": ["V01"]}, "phrases": {"FTC": ["red card"]}, "words": {"part": ["birdcage"]}})
    )
    cases = [
        {"failure_mode": "V01", "detection_method": "test"},
        {"description": "Red card at test"},
        {"description": "Birdcage broken"},
    ]
    assert [(verdict(**case), verdict(classifier=site, **case)) for case in cases] == [
        ("DU?", "DU"),
        ("DU?", "DU"),
        ("DU?", "NA"),
    ]


@pytest.mark.parametrize(
    "site",
    [
        {"phrases": {"FCT": ["x"]}},
        {"words": {"part": "x"}},
        {"equipment": {"a": {"like": "b"}}},
        {"equipment": {"a": {"safe": ["ZZZ"]}}},
        {"rules": 1},
    ],
)
def test_a_faulty_rules_file_is_refused(site):
    with pytest.raises(FollowupError, match="rules file"):
        load_rulebook(site)
