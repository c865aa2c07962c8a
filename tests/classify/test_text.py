"""Synthetic, model-labelled notifications. A ? marks one that must go to review."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from followup.classify.classifier import Classifier, Notification
from followup.classify.rulebook import load_rulebook

CLASSIFIER = Classifier(load_rulebook())

CASES = {
    ("shutdown_valve", None): """
DU  ESV wouldn't fully close on PSD
DU  XV faild to shut during 12M function tst
DU  Stopped at 60% travel during stroke test
DU  Stroke time 1.2 min, max 45 s
DU  Closed in 52 sec first time, 24 sec after greasing. Req 30 sec
DU  Seat leak rate 0,9 kg/s, limit 0,05 kg/s
DU  Painted the actuator. Valve found seized when stroked
DU  Ventilen lukket ikke helt ved nedstengning
DU  Gangtid 71 sek, krav 45 sek
DU  Innvendig lekkasje over akseptkriteriet ved lekkasjetest
DU  Armatur schließt bei der Funktionsprüfung nicht
DU  Ventil faehrt nicht zu
DU  Funktionsprüfung n.i.O.
NA  Funktionsprüfung i. O.
S   Will not stay open
DU  Partial stroke test failed, valve did not move
S   Valve closed without any command, production loss
S   Stuck closed at start-up after ESD test
S   Ventilen stengte utilsiktet pga defekt spole
S   Ventil öffnet nach Abschaltung nicht wieder
NA  Closing time 18 s, max 30 s
NA  Leak rate 0.01 kg/s against limit 0.05 kg/s
NA  Function test OK, no leakage observed
NA  Small oil leak from actuator fitting, function not affected
NA  Korrosjon på brakett, må males
NA  Typenschild fehlt
NA  Limit switch does not show closed, valve confirmed closed locally
DU? No closed feedback after the trip
DU? Label replaced, but something strange with the actuator
DU? See e-mail from vendor
""",
    ("blowdown_valve", None): """
DU  BDV stayed shut on blowdown test
DU  Åpningstid 40 s, krav 15 s
DU  Öffnet nicht bei Anforderung
S   Passing to flare
S   Opened spuriously on loss of air
S   Lukker ikke etter test
""",
    ("relief_valve", None): """
DU  Pre-test pop at 131 barg, set pressure 100 barg
DU  Inlet found plugged with wax at overhaul
S   PSV lifted at 82 bar, set 100 bar
S   Sicherheitsventil undicht
S   Setelekkasje
S   Popped at 82% of set
DU  Popped at 139% of set
NA  Recertified, popped at 101 bar, set 100 bar
DU? Popped at 107 bar, set 100 bar
""",
    ("pressure_transmitter", "high"): """
DU  Reading 41 bar with 50 bar applied during calibration
DU  Tripped at 66 barg, setpoint 60 barg
DU  Trip came at 71 bar applied, setpoint 60
DU  Schaltet erst bei 19 statt 16 bar. Anzeige verkratzt
DU  Viser 3 bar for lavt ved kalibrering
DU  Root valve found isolated on round
DU  Messwert eingefroren, beim Rundgang bemerkt
DU  Impulsrør tett, funnet ved FV
DD  Bad PV alarm in CCR, signal lost. Card replaced and tested OK
DD  Feilmelding i kontrollrom, ingen signal
DD  Selbstdiagnose meldet Sensorfehler
S   Drifted high by 2 bar, seen at calibration
S   Zeigt 4 bar zu viel an
NA  Local display not working
NA  Calibrated, within tolerance
DU? Reading is erratic
DU? Drifting, seen at calibration
""",
    ("level_transmitter", "low"): """
DU  Vessel ran dry with no trip or fault alarm
DU  Shows 55 % while sight glass 30 %, noticed on round
S   Reads 10% too low at calibration
""",
    ("gas_detector", None): """
DU  Did not respond to cal gas
DU  Read 18 %LEL on 50 %LEL test gas
DU  Detector found taped over after painting, inspection
DU  Keine Reaktion auf Prüfgas
DD  Beam blocked alarm in CCR
DD  Skitten optikk, feilmelding på panel
S   Fehlalarm, kein Gas vorhanden
NA  Værdeksel sprukket
""",
    ("fire_pump", None): """
DU  No start on weekly test, starter motor defect
DU  Flow 780 m3/h, required 1000 m3/h
DU  Stoppet etter 4 minutter under test
S   Pump started by itself, no fire
""",
    ("circuit_breaker", None): """
DU  Breaker did not trip on ESD signal
S   Breaker opened with no trip command
DU? No trip signal reached the breaker at the test
S   Schalter lässt sich nicht schließen
""",
    ("solenoid_valve", None): """
DU  SOV did not vent when de-energised
S   Coil burnt, valve tripped spuriously
""",
    ("logic_solver", None): """
DD  DO card fault reported by diagnostics, swapped
NA  Planned firmware upgrade
""",
}
ROWS = [
    (*equipment, line[4:], line[:4].strip())
    for equipment, lines in CASES.items()
    for line in lines.strip().splitlines()
]


def classified(equipment, direction, text):
    return CLASSIFIER.classify(Notification(equipment, direction, description=text))


@pytest.mark.parametrize(("equipment", "direction", "text", "expected"), ROWS)
def test_text_gives_its_class(equipment, direction, text, expected):
    found = classified(equipment, direction, text)
    assert found.failure_class + "?" * found.needs_review == expected, found.reason


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Detector raised a fault alarm in the control room", "DD"),
        ("The test line to the detector is blocked", "NA"),
        ("Reads too low when checked at PM", "DU"),
        ("Fault message from self-test, sensor replaced", "DD"),
        ("Filter found clogged during the regular test", "DU"),
        ("Dust warning from diagnostics, detector still works", "S"),
        ("Optics fault alarm whenever it rains hard", "DD"),
        ("Reads too high at test", "S"),
    ],
)
def test_the_gas_detectors_of_rausand_and_lundteigens_table_3_1_get_its_class_or_go_to_review(text, expected):
    found = classified("gas_detector", None, text)
    assert found.failure_class == expected or found.needs_review, found.reason


@pytest.mark.parametrize(
    ("equipment", "text"),
    [
        ("blowdown_valve", "Only gets a quarter open at test. No air leaks, stem galled"),
        ("level_transmitter", "Locked on a false echo, vessel carried over with no LAHH"),
        ("pressure_transmitter", "High alarm came in but no trip"),
        ("gas_detector", "Found bagged after the painters had left"),
        ("fire_detector", "Dust cap still on the head"),
        ("fire_detector", "Detector under the weather hood failed heat gun test"),
        ("fire_damper", "Kabel durch die Klappe gezogen, Schließen nicht möglich"),
        ("circuit_breaker", "Opening time 410 ms, max 80"),
        ("fire_pump", "Top up coolant. Tried a start, just a click"),
        ("shutdown_valve", "Opens fine. Closing spring broken"),
        ("shutdown_valve", "Label missing and actuator spring snapped"),
        ("temperature_transmitter", "Temperatur wird nicht angezeigt"),
        ("push_button", "No effect when pressed"),
        ("relief_valve", "Popped at 101 bar, set 100. Second stage lifted at 27 bar, set 19"),
        ("fire_detector", "False alarm last week. Dead on the test lamp"),
        ("shutdown_valve", "Leak test: initially five times the allowed rate. Within limit on the repeat"),
        ("relief_valve", "Paint job. Noticed the transport disk bolted under the live unit"),
        ("fire_damper", "Spjeld lukket fint med litt hjelp"),
        ("gas_detector", "Schutzkappe fehlt. Der Beutel war noch auf dem Sensor"),
        ("gas_detector", "No smell of gas at calibration"),
        ("gas_detector", "Bump: crept up to 4 after three minutes"),
        ("fire_detector", "No chirp with heat gun. No trouble shown at panel"),
    ],
)
def test_harmless_words_beside_a_dangerous_failure_do_not_clear_it(equipment, text):
    assert classified(equipment, "high", text).failure_class == "DU"


def test_a_result_names_its_rule_and_the_words_that_fired_it():
    found = classified("shutdown_valve", None, "Yearly test: XV won't close")
    assert (found.rule, found.failure_mode, found.detection_method) == ("text: does not close", "FTC", "proof test")
    assert "'won't close'" in found.reason


@given(
    st.sampled_from([row for row in ROWS if row[3] == "DU"]),
    st.sampled_from([row[2] for row in ROWS if not any(map(str.isdigit, row[2]))]),
    st.booleans(),
)
def test_no_other_sentence_clears_a_dangerous_one(dangerous, other, first):
    equipment, direction, text, _ = dangerous
    assert classified(equipment, direction, f"{text}. {other}" if first else f"{other}. {text}").failure_class == "DU"


@given(
    st.text(max_size=60)
    | st.lists(st.sampled_from(" ".join(row[2] for row in ROWS).split()), max_size=12).map(" ".join),
    st.sampled_from(list(CASES)),
)
def test_any_text_ends_in_a_class_and_only_du_awaits_review(text, equipment):
    found = classified(*equipment, text)
    assert found.failure_class == "DU" or not found.needs_review
