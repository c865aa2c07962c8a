"""Synthetic, model-labelled notifications. A ? marks one that must go to review."""

import time

import pytest
from hypothesis import given, settings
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
DU  Valve hung at approx 30% open during ESD test. Actuator spring found broken.
DU  XV did not reach closed position on PSD. Operator closed manual block valve.
DU  Solenoid did not vent, valve remained open
DU  PST aborted, no movement
DU  Failed leak test. Pressure build-up 4 bar/min, max 1 bar/min
DU  Valve needed three attempts to close at test
DU  Closed only after tapping the solenoid
DU  Opening time 20 s. Closing time 48 s. Requirement 30 s
DU  Schließzeit 44 s (zulässig 30 s) bei WKP
DU  Armatur blieb bei Not-Aus in Offenstellung
DU  Ventilen ble stående åpen ved NAS-test
DU  Ventilen gikk ikke i stengt posisjon
DU  Ventil undicht im Abschluss bei Dichtheitsprüfung
DU  Limit switch OK but valve does not close
DU  Label missing and valve stuck
DU  Not OK at function test
DU  Lukketid 1 min 10 s, krav 45 s
DU  Handwheel left engaged, valve could not have closed
DU  Valve closes, but too slowly
DU  Ventil hat nicht geschlossen
DU  Exhaust port blocked by insects, valve very slow to close
DU  Valve did not close. Discrepancy alarm in CCR
DU  Limit switch shows valve did not close
DU? Painted actuator. Spring is in two pieces
DU? Rust on body. Valve refuses
DU? Solenoid replaced, tested OK
DU? Stem heavily corroded
DU? Paint damage. The valve is toast
DU? Tag plate missing, ball seems damaged
DU? Valve has a problem
S   Valve closed on loss of instrument air. Air hose ruptured
S   Solenoid coil burnt out, valve closed and tripped the compressor
S   Unable to open valve after test, solenoid stuck
S   Ventilen stengte av seg selv under normal drift
S   Ventil ungewollt zugefahren, Spule defekt
S   Får ikke åpnet ventilen etter nedstengning
S   Valve slow to open. Closing time 12 s, limit 30 s
S   Valve went closed with no ESD signal. Cause unknown
S   Ventil lässt sich nicht öffnen
NA  Minor air leak at regulator fitting. Valve operates normally
NA  Open limit switch faulty. Valve strokes fine
NA  Overflaterust på aktuator, ingen betydning for funksjon
NA  Stem packing weeping, tightened gland
NA  Annual proof test performed, closed in 14 s (max 30 s). No findings
NA  Planned replacement of solenoid due to obsolescence
NA  Funktionsprüfung ohne Befund
NA  Isolierung beschädigt, Funktion nicht beeinträchtigt
NA  Stengetid 22 sek, krav 30 sek. OK
NA  Valve did not fail, wrong tag on notification. Duplicate
NA  Erect scaffolding for access to valve
NA  Leak test passed, no passing
NA  Endebryter defekt, ventil fungerer som normalt
NA  Slight seat leakage, within acceptance criteria
DU? Valve to be checked, see attachment
DU? Reported by night shift, follow up
DU? Vendor to be contacted
DU  Did not close fully on function test
S   Closed by itself, air supply lost
NA  Small air leak at actuator fitting
DU  ESDV sluggish on closing, 41 sec vs 30 sec
DU  On plant trip the valve stayed in open pos. Found swollen O-ring in the pilot
DU  Internal leakage 12 Sm3/h measured, acceptance criterion 5 Sm3/h
DU  Ventilen brukte 55 sekunder på å stenge, kravet er 30
DU  Ventilen beveget seg ikke ved delslagstest
DU  Ventil schloss erst nach dem zweiten Versuch
DU  Teilhubtest nicht bestanden
DU  Spindel festgefressen, Armatur bewegt sich nicht
DU  Laufzeit zu lang
DU  Fail to close
DU  No closure on ESD
DU  Valve stops at 15 % open
DU  Holder ikke tett i stengt posisjon
DU  Air leak at fitting. Valve also did not shut within required time
DU? Coating damaged; actuator seems weak
DU? Corrosion inside actuator spring housing
DU? Repainted. Air vent painted shut
DU? Planned test postponed as the valve is behaving oddly
S   Uncommanded closure during normal operation
S   Valve drifted shut due to air leak in tubing
S   Ventil stengte uten signal, produksjonstap
S   Ventil öffnet nicht nach Test. Schließfunktion i.O.
S   Cannot be reset after trip. Valve closed as required
NA  Missing tag plate on valve. New plate ordered
NA  Hydraulic oil seepage at actuator. No effect on closing
NA  Closed in 12 s. Requirement is 20 s. Test approved
NA  Mangler skilt
NA  Anstrich erneuern
NA  Position indicator cover cracked, valve function verified OK
NA  Insulation jacket missing after maintenance, to be refitted
NA  Lekkasjetest utført, ingen lekkasje
NA  Dichtheitsprüfung durchgeführt, keine Leckage festgestellt
DU? Valve closed spuriously in May. Failed the stroke test today
DU? Indication shows closed but valve found open in field
""",
    ("blowdown_valve", None): """
DU  BDV stayed shut on blowdown test
DU  Åpningstid 40 s, krav 15 s
DU  Öffnet nicht bei Anforderung
S   Passing to flare
S   Opened spuriously on loss of air
S   Lukker ikke etter test
DU  Orifice downstream plugged by hydrate, found at inspection
DU  BDV opened only 30 % on demand
DU  BDV åpnet ikke ved trykkavlastning
DU  Opening time 38 s, max 20 s
S   Leaks to flare, ice on downstream pipe
S   BDV opened unintentionally, segment depressurised
S   Lekker til fakkel
NA  Corrosion on bracket
""",
    ("relief_valve", None): """
DU  Pre-test pop at 131 barg, set pressure 100 barg
DU  Inlet found plugged with wax at overhaul
S   PSV lifted at 82 bar, set 100 bar
S   Sicherheitsventil undicht
NA  Recertified, popped at 101 bar, set 100 bar
DU? Popped at 107 bar, set 100 bar
DU  PSV did not lift at 120% of set pressure
DU  Åpnet på 58 bar, settrykk 50 bar
DU  Ansprechdruck 19,5 bar statt 16 bar
DU  Popped 18 % above set pressure on bench
DU  Disc stuck to seat, found in workshop
S   Lifts early, 12% below set
S   PSV does not reseat after lifting
S   PSV passing to flare
NA  Pop test 50.5 barg, set 50 barg, accepted
NA  Plombe fehlt
""",
    ("pressure_transmitter", "high"): """
DU  Reading 41 bar with 50 bar applied during calibration
DU  Tripped at 66 barg, setpoint 60 barg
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
DU  As found 46.1 bar at 50 bar applied. As left 50.0 bar
DU  Transmitter did not follow pressure during loop test
DU  Wirkdruckleitung verstopft, bei Wartung festgestellt
DU  Output stuck at 12 mA, no alarm. Found by comparing with the other transmitter
DU  Manifold valve found closed during PM
DU  Zeigt bei Kalibrierung 5 bar zu wenig an
DU  Zero drift -3 bar found at calibration
DD  Transmitter failed downscale 3.6 mA, fault alarm on DCS. Replaced and calibrated
DD  Deviation alarm, reads 8 bar lower than the other two
DD  Drahtbruch, Störmeldung im Leitsystem
DD  Transmitter gikk i feil, alarm i SKR
S   Signal spiked high and caused spurious trip
S   Tripped at 54 bar, set point 60 bar
S   Viser 2 bar for høyt ved kalibrering, justert
NA  LCD display cracked, signal to DCS OK
NA  Reads 0.1 bar low, within tolerance
NA  Kalibrert, ingen avvik
NA  Sunshade broken
NA  Cable gland loose, tightened
NA  Calibration check: 50.1 bar at 50 bar applied
""",
    ("level_transmitter", "low"): """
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
DU  Bump test: 22 % LEL with 50 % LEL gas applied
DU  Protective cap left on detector, found on round
DU  Sinter filter clogged with paint, no response at test
DU  Viste 15 % LEL ved 50 % LEL testgass
DU  Response time 65 s, requirement 30 s
DU  Melder spricht auf Prüfgas nicht an
DU  Gas leak in module, detector did not alarm
DD  Beam block fault in CCR due to scaffolding
DD  Detector in fault, alarm in control room. Cleaned lens, tested OK
DD  Störmeldung Optik verschmutzt
S   Reads 8 % LEL in clean air
S   Gassalarm uten gass til stede
S   Spurious alarm caused by steam, no gas found
NA  Test hose cracked, detector OK
NA  Wetterschutz lose
NA  Responded correctly to test gas
DU  No response at function test
DU  Low response at calibration, sensor replaced
DU  Detector needed 90 s to reach alarm, limit 30 s
DU  Reagerte ikke på testgass, byttet sensor, OK
DU  Detektor tildekket med plast, funnet ved inspeksjon
DU  Anzeige 28 % UEG bei 50 % UEG Prüfgas
DU  Test line OK but detector dead at test
DD  Optics fault alarm
DD  Detector went to 1 mA, fault on F&G panel
DD  Linjegassdetektor i feil, blokkert stråle, alarm i SKR
S   False alarm, nothing found in area
S   Read 68 %LEL on 50 %LEL test gas
NA  Weather shield cracked
NA  Test line blocked, detector tested directly and responded OK
NA  Bump test OK, 49 % LEL with 50 % LEL test gas
""",
    ("fire_pump", None): """
DU  No start on weekly test, starter motor defect
DU  Flow 780 m3/h, required 1000 m3/h
DU  Stoppet etter 4 minutter under test
S   Pump started by itself, no fire
DU  Started on third attempt at weekly test
DU  Pumpe springt beim Probelauf nicht an
DU  Pump tripped on overspeed during test run
DU  Kapasitet 410 m3/t, krav 500 m3/t
DD  Low battery voltage, fault alarm in CCR
NA  Small oil leak on engine, pump runs fine
NA  Weekly test OK, 1,250 m3/h against required 1,200 m3/h
DU  Engine cranks but will not fire. Weekly test
DU  Discharge pressure 8 bar, required 11 bar
DU  Brannpumpe startet ikke, flatt batteri
S   Pumpe startet uten grunn
NA  Exhaust lagging damaged
""",
    ("circuit_breaker", None): """
DU  Breaker did not trip on ESD signal
S   Schalter lässt sich nicht schließen
DU  Effektbryter løste ikke ut ved test
DU  Breaker failed to open on trip signal, trip coil burnt
S   Breaker tripped for no reason
S   Breaker will not close after test
""",
    ("solenoid_valve", None): """
DU  SOV did not vent when de-energised
S   Coil burnt, valve tripped spuriously
DU  Plunger sticking, did not release
DU  Magnetventil entlüftet nicht
S   Coil failed, main valve closed
S   Spole brent, ventilen stengte
NA  Coil cover cracked
""",
    ("logic_solver", None): """
DD  DO card fault reported by diagnostics, swapped
NA  Planned firmware upgrade
DU  Output did not de-energise during C&E test
DU  Trip found inhibited during proof test
DD  CPU watchdog fault, system alarm
S   Output card failed and caused spurious shutdown
NA  Cabinet fan noisy
DU  Did not operate at function test
DU  Wrong trip limit in logic, found at proof test
DD  Module fault reported by diagnostics
DD  DO channel stuck on, detected by self-test
DD  Kortfeil på IO-kort, systemalarm
S   Dropped out with no trip signal
NA  Label missing
NA  Software backup and planned update
""",
    ("fire_damper", None): """
DU  Damper blades seized, stayed open at test
DU  Brannspjeld lukket bare delvis
DU  Brandschutzklappe fällt nicht zu
S   Damper closed unexpectedly, HVAC tripped
""",
    ("deluge_valve", None): """
DU  Several nozzles clogged at full scale test
DU  Deluge did not release from CCR
DU  No water at nozzles during test
S   Deluge released without fire
S   Valve leaking through, water dripping from nozzles
""",
    ("switch", "low"): """
DU  Switch tripped at 2,1 bar, setpoint 3,0 bar
DU  Kontakt verschweißt, schaltet nicht
S   Switched at 3.6 bar, set 3.0 bar
""",
    ("fire_detector", None): """
DU  Flame detector did not react to test lamp
DU  View obstructed by new piping, found during inspection
S   Røykdetektor utløst av damp, ingen brann
""",
    ("relay", None): """
DU  Contacts welded, found at test
DU  Relais fällt nicht ab
S   Relay dropped out spuriously
""",
    ("push_button", None): """
DU  No signal when button pressed at test
S   Knapp utløst utilsiktet
NA  Protective cover cracked
""",
    ("pressure_transmitter", "low"): """
DU  Reads 3 bar higher than reference at annual calibration
DU  Level reading stayed at 45 % while the vessel was drained, noticed by operator
DU  Did not trip at LL during test
DU  Trip occurred at 4,2 bar instead of 5,0 bar
DU  Transmitter viser fast verdi, oppdaget på runde
DU  Transmitter found dead at proof test
S   Output dropped to zero and tripped the pump spuriously
S   Indicates 2 bar below test gauge
DD  Signal lost, fault alarm in control room
DD  HART diagnostics report sensor failure. Transmitter swapped and loop tested
DD  Open circuit on loop, IOP alarm
DD  Messumformer ausgefallen, Alarm in der Messwarte
S   Spike caused a false trip
NA  Local display unreadable
NA  Kalibrierung i.O.
NA  Transmitter housing corroded, reading is correct
NA  Display glass fogged
DU? Sjekk transmitter, se vedlegg
DU? Please have a look at this transmitter
DU? Reading differs from the other one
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


def test_a_result_names_its_rule_and_the_words_that_fired_it():
    found = classified("shutdown_valve", None, "Yearly test: XV won't close")
    assert (found.rule, found.failure_mode, found.detection_method) == ("text: does not close", "FTC", "proof test")
    assert "'won't close'" in found.reason


QUICK = settings(derandomize=True, max_examples=300, deadline=None)
DANGEROUS = [
    ("shutdown_valve", None, "Valve did not close at test"),
    ("shutdown_valve", None, "Ventilen stengte ikke"),
    ("blowdown_valve", None, "Öffnet nicht bei Anforderung"),
    ("relief_valve", None, "Inlet found plugged"),
    ("pressure_transmitter", "high", "Did not trip during the proof test"),
    ("gas_detector", None, "Keine Reaktion auf Prüfgas"),
    ("fire_pump", None, "Pump failed to start"),
]
ANY_TEXT = (
    st.text(max_size=60)
    | st.sampled_from([row[2] for row in ROWS])
    | st.lists(st.sampled_from(" ".join(row[2] for row in ROWS).split()), max_size=12).map(" ".join)
)


@QUICK
@given(st.sampled_from(DANGEROUS), ANY_TEXT, st.booleans())
def test_no_other_text_clears_a_dangerous_sentence(dangerous, other, first):
    equipment, direction, text = dangerous
    found = classified(equipment, direction, f"{text}.\n{other}" if first else f"{other}.\n{text}")
    assert found.failure_class not in ("S", "NA")


@QUICK
@given(ANY_TEXT, st.sampled_from(list(CASES)))
def test_any_text_ends_in_a_class_and_only_du_awaits_review(text, equipment):
    found = classified(*equipment, text)
    assert found.failure_class == "DU" or not found.needs_review


def test_a_clause_that_was_read_before_is_judged_by_its_own_numbers():
    found = [classified("shutdown_valve", None, f"Closed in {seconds} s, max 30 s") for seconds in (29, 31)]
    assert [each.failure_class for each in found] == ["NA", "DU"]
    assert "'31 s' against 'max 30 s'" in found[1].reason


@pytest.mark.parametrize("unit", ["a", "1 ", "1.", "a-1", "not ", "label not ", "reads 5 bar "])
def test_the_longest_cell_of_a_workbook_is_read_without_stalling(unit):
    start = time.process_time()
    classified("pressure_transmitter", "high", (unit * 32_000)[:32_000])
    assert time.process_time() - start < 5
