"""Two questions: could the failure have stopped the safety function, and was it announced automatically?"""

from collections.abc import Mapping
from enum import IntEnum
from functools import cache, lru_cache
from typing import Any, NamedTuple

from followup.classify.doubts import against_dd, against_du, against_harmless, against_safe
from followup.classify.lexicon import NUMBER, UNKNOWN, without_identifiers
from followup.classify.markup import without_markup
from followup.classify.patterns import quoted
from followup.classify.reading import Reading, Sign
from followup.classify.remarks import is_ordinary, is_understood, of_damage, without_fail_action, words_of_failure
from followup.classify.rulebook import Effect, Equipment, Rulebook
from followup.classify.subjects import Clause
from followup.classify.text import FAULTS, SIDE_EFFECTS, TextReader
from followup.plant.logs import FailureClass
from followup.plant.register import Plant


class Notification(NamedTuple):
    """What classification looks at: the tag's data from the register, and the record's fields."""

    equipment_class: str
    trip_direction: str | None = None
    tight_shutoff: bool = True
    description: str = ""
    long_text: str = ""
    failure_mode: str = ""
    detection_method: str = ""
    status: str = ""
    plant_class: str = ""
    order_type: str = ""

    def with_fields(self, record: Mapping[str, Any]) -> "Notification":
        """With what a record of the log has."""
        return self._replace(
            **{name: record[own] for name in self._fields if (own := name.removeprefix("plant_")) in record}
        )


def duty_in(plant: Plant, name: str) -> Notification:
    """An empty record of a tag, as the register has it today."""
    tag = plant.tags[name]
    return Notification(plant.groups[tag.group].equipment_class, tag.trip_direction, tag.tight_shutoff)


class Suspicion(IntEnum):
    """How likely an unclear record is to be a dangerous failure. It orders the queue, and clears nothing."""

    ABOUT_SOMETHING_ELSE = 0
    UNCLEAR = 1
    TROUBLE_WITH_THE_DEVICE = 2
    WORDS_OF_DANGER = 3
    DANGEROUS = 4


class Classification(NamedTuple):
    """Unclear records with the same `gist` are alike enough to be reviewed together.

    A DU is `presumed` where no code says how it was found, and its text does not either, or tells of much else.
    """

    failure_class: FailureClass
    needs_review: bool
    failure_mode: str | None
    detection_method: str | None
    rule: str
    reason: str
    suspicion: Suspicion = Suspicion.UNCLEAR
    gist: str = ""
    presumed: bool = False


_BRIEF = 30
_ANY_DEVICE = frozenset({"valve", "process"})
# Where a record shows several modes, the one that is worst for safety decides.
_WORST_FIRST: tuple[Effect, ...] = ("dangerous", "needs direction", "unsettled", "safe", "no effect")


def on_common_equipment(text: str) -> list[Notification]:
    """For a text whose tag is not known."""
    return [Notification(kind, "high", description=text) for kind in ("shutdown_valve", "pressure_transmitter")]


class Classifier:
    def __init__(self, rules: Rulebook) -> None:
        self.rules = rules
        self._reader = TextReader(rules.phrases, rules.words)
        self._effect, self._modes_in = cache(rules.effect), lru_cache(maxsize=4096)(rules.modes_in)
        self._known = lru_cache(maxsize=50_000)(self._from_fields)

    def classify(self, record: Notification) -> Classification:
        text = without_identifiers(without_markup(f"{record.description}\n{record.long_text}"))
        found = self._known(
            Notification(
                *record[:3], text, "", record.failure_mode, record.detection_method, order_type=record.order_type
            )
        )
        cancelled = self.rules.is_cancelled(record.status)
        own = record.plant_class
        if cancelled and own != "DU":
            return found._replace(
                failure_class="NA", needs_review=False, rule="cancelled", reason="The notification was cancelled."
            )
        if cancelled:
            reason = "The plant classed it DU, but the notification was cancelled."
            return found._replace(failure_class="DU", needs_review=True, rule="conflict", reason=reason)
        if own not in ("DU", "DD", "S", "NA"):
            is_open = found.failure_class != "DU" and self.rules.is_open(record.status)
            return self._unless_defeated(found, record._replace(description=text)) if is_open else found
        rule, reason = "plant_class", f"The plant classed it {own}."
        if own != "DU" and found.failure_class == "DU" and not found.needs_review:
            rule, reason = "plant_class_disputed", f"{reason} By the rules it would be DU: {found.reason}"
        return found._replace(failure_class=own, needs_review=False, rule=rule, reason=reason)  # type: ignore[arg-type]

    def _unless_defeated(self, found: Classification, record: Notification) -> Classification:
        """After a harmless failure the device may have been bypassed, to keep the plant running until its repair."""
        if not (word := self.defeated_by(record)):
            return found
        doubted = _doubted(found, "text_disagrees", f"But it is still open, and the text says '{word}'.")
        return doubted._replace(suspicion=Suspicion.WORDS_OF_DANGER, gist="out of action")

    def defeated_by(self, record: Notification) -> str:
        """The word by which its text says that something is bypassed or isolated, if it does."""
        reading = self._read(record)
        said = (word.written for word in reading.trouble if word.concept == "isolated")
        return next((sign.words for sign in reading.signs if sign.name == "put out of action"), next(said, ""))

    def failed_attempt(self, record: Notification, text: str) -> Sign | None:
        """Where the text says that the function was tried, and failed dangerously."""
        signs = self._read(record._replace(description=without_identifiers(without_markup(text)))).signs
        return next((sign for sign in signs if sign.tried and self.effect(sign.mode, record) == "dangerous"), None)

    def against_a_pass(self, record: Notification) -> Sign | None:
        """Where the code or the remark of a passed test says that it had failed as found."""
        if coded := [mode for mode in self._modes_in(record.failure_mode) if self.effect(mode, record) == "dangerous"]:
            return Sign("code", str(coded[0]), record.failure_mode)
        # A site's own code, such as STUCK, is read as text.
        own = "" if all(self._modes_in(record.failure_mode)) else record.failure_mode
        text = without_fail_action(without_identifiers(without_markup(f"{own}\n{record.description}")))
        if sign := self.failed_attempt(record, text):
            return sign
        words = words_of_failure(text, self._reader.clauses(text, self._traits(record)))
        return Sign("failed as found", "FTF", words) if words else None

    def is_ordinary(self, remark: str) -> bool:
        return is_ordinary(self._clauses(remark))

    def is_understood(self, remark: str) -> bool:
        return is_understood(self._clauses(remark))

    def tells_of_damage(self, remark: str) -> bool:
        """As 'Spring broken, renewed' does, which names no failure mode."""
        return bool(of_damage(self._clauses(remark)))

    def _clauses(self, remark: str) -> list[Clause]:
        return self._reader.clauses(without_fail_action(without_identifiers(remark[:300])), _ANY_DEVICE)

    def is_foreign(self, text: str) -> bool:
        """Whether it is a sentence of which hardly a word is known. Names, and 'OK', are the same in any language."""
        clauses = self._reader.clauses(without_identifiers(text[:300]), frozenset())
        said = [
            pair for each in clauses for pair in zip(each.words, each.roles, strict=True) if len(pair[0].written) > 1
        ]
        known = sum(role not in (UNKNOWN, NUMBER) and word.written.lower() != "ok" for word, role in said)
        strange = sum(role == UNKNOWN and word.written.isalpha() and len(word.written) > 3 for word, role in said)
        named = all(word.written.istitle() for word, _ in said)
        return strange > 2 and strange > 3 * known and not named

    def shows_danger(self, text: str) -> bool:
        """Whether a text or a code would tell of a dangerous failure on some common kind of equipment."""
        plain = without_identifiers(without_markup(text))
        for record in on_common_equipment(plain):
            modes = [*self._modes_in(text[:100]), *(sign.mode for sign in self._read(record).signs)]
            if any(self.effect(mode, record) == "dangerous" for mode in modes):
                return True
        return False

    def _read(self, record: Notification) -> Reading:
        return self._reader.read(
            record.description,
            self._traits(record),
            self.rules.is_planned(record.order_type) if record.order_type else None,
        )

    def effect(self, mode: str | None, record: Notification) -> Effect:
        if mode is None:
            return "unsettled"
        return self._effect(mode, record.equipment_class, record.trip_direction, record.tight_shutoff)

    def worst(self, modes: list[str | None], record: Notification) -> str | None:
        return min(modes, key=lambda mode: _WORST_FIRST.index(self.effect(mode, record)), default=None)

    def is_calm(self, record: Notification, text: str) -> bool:
        """Whether a text is free of signs of danger, and of trouble that could be the device's."""
        reading = self._read(record._replace(description=without_identifiers(without_markup(text))))
        harmless = all(self.effect(sign.mode, record) in ("safe", "no effect") for sign in reading.signs)
        return harmless and all(word.concept in SIDE_EFFECTS for word in reading.trouble)

    def _from_fields(self, record: Notification) -> Classification:
        found = self._classified(record)
        if not found.needs_review:
            return found._replace(gist=found.rule)
        reading = self._read(record)
        signs = [sign for sign in reading.signs if self.effect(sign.mode, record) in ("dangerous", "needs direction")]
        grave = [word for word in reading.trouble if word.concept not in SIDE_EFFECTS]
        coded = [self.effect(mode, record) for mode in self._modes_in(record.failure_mode)]
        of_device = not reading.long and any(sign.subject in ("device", None) for sign in signs)
        if self.effect(found.failure_mode, record) == "dangerous" and (of_device or "dangerous" in coded or not signs):
            suspicion = Suspicion.DANGEROUS
        elif signs or "needs direction" in coded:
            suspicion = Suspicion.WORDS_OF_DANGER
        elif reading.subject in ("other", "accessory"):
            suspicion = Suspicion.ABOUT_SOMETHING_ELSE
        else:
            suspicion = Suspicion.TROUBLE_WITH_THE_DEVICE if grave and reading.subject else Suspicion.UNCLEAR
        said = signs[0].name if signs else next((word.concept for word in (*grave, *reading.trouble)), "")
        return found._replace(suspicion=suspicion, gist=f"{record.failure_mode}|{record.order_type}|{said}")

    def _classified(self, record: Notification) -> Classification:
        coded = [mode for mode in self._modes_in(record.failure_mode) if mode not in ("OTH", "UNK")]
        mode, method = self.worst(coded, record), self.rules.detection_method(record.detection_method)
        if mode and method in self.rules.hidden and self.effect(mode, record) == "dangerous":
            return self._by_table(record, mode, method)
        reading = self._read(record)
        sign = min(reading.signs, key=lambda sign: _WORST_FIRST.index(self.effect(sign.mode, record)), default=None)
        if mode:
            return self._coded(record, mode, method, reading, sign)
        found = self._from_text(record, method, reading, sign)
        if coded and found.failure_class != "DU":
            return _doubted(found, "unknown_mode", f"The failure mode '{record.failure_mode}' is not known.")
        return found

    def _coded(
        self, record: Notification, mode: str, method: str | None, reading: Reading, sign: Sign | None
    ) -> Classification:
        found = self._by_table(record, mode, method or reading.method)
        if found.failure_class in ("S", "NA") and sign and self.effect(sign.mode, record) == "dangerous":
            return _doubted(found, "text_disagrees", f"But the text shows a dangerous failure: '{sign.words}'.")
        if found.failure_class == "NA" and reading.trouble and (words := self._damage_to_the_device(record)):
            return _doubted(found, "text_disagrees", f"But the text tells of damage to the device: '{words}'.")
        if found.failure_class != "DD":
            return found
        if sign and sign.tried and reading.hinted and reading.hinted[0] == "demand":
            return _doubted(found, "text_disagrees", f"But it seems to have lain hidden until '{reading.hinted[1]}'.")
        if reading.hidden and (not method or not reading.announced):
            return _doubted(
                found, "text_disagrees", f"But the text suggests that it lay hidden: '{reading.hidden[1]}'."
            )
        # A form's default is often monitoring, but that a valve will not move shows only when it is tried.
        if sign and sign.tried and not reading.announced and "mechanical" in self._traits(record):
            reason = f"{found.reason} But the text tells of an attempt, and of no alarm: '{sign.words}'."
            return found._replace(rule="detection_disputed", reason=reason)
        return found

    def _damage_to_the_device(self, record: Notification) -> str:
        damaged = of_damage(self._reader.clauses(record.description, self._traits(record)))
        of_device = (each for each in damaged if each.subject or not (each.unknown or "indication" in each.concepts))
        return next((quoted(clause.words) for clause in of_device), "")

    def _traits(self, record: Notification) -> frozenset[str]:
        return self.rules.equipment.get(record.equipment_class, Equipment()).traits

    def _from_text(
        self, record: Notification, method: str | None, reading: Reading, sign: Sign | None
    ) -> Classification:
        if not sign or self.effect(sign.mode, record) == "no effect":
            sign = _unspecified_fault(reading, method) or sign
        if sign is None:
            reason = "Neither a code nor the text gives a failure mode."
            return Classification("DU", True, None, method, "no_mode", reason)
        dangerous = [each for each in (sign, *reading.signs) if self.effect(each.mode, record) == "dangerous"]
        implied = "test or demand" if any(each.tried for each in dangerous) else None
        implied = implied or ("casual observation" if any(each.plain for each in dangerous) else None)
        found = self._by_table(record, sign.mode, method or reading.method or implied)
        found = found._replace(rule=f"text: {sign.name}", reason=f"The text says '{sign.words}'. {found.reason}")
        found = found._replace(presumed=not method and (not reading.method or len(record.description.split()) > _BRIEF))
        safe = [each for each in reading.signs if self.effect(each.mode, record) == "safe"]
        why = {
            "DU": lambda: against_du(reading, dangerous, safe, coded_method=bool(method)),
            "DD": lambda: against_dd(reading, dangerous, self._traits(record)),
            "S": lambda: against_safe(reading),
            "NA": lambda: against_harmless(reading),
        }[found.failure_class]()
        return _doubted(found, found.rule, why) if why and not found.needs_review else found

    def _by_table(self, record: Notification, mode: str, method: str | None) -> Classification:
        def result(failure_class: FailureClass, rule: str, reason: str, review: bool = False) -> Classification:
            return Classification(failure_class, review, mode, method, rule, reason)

        name = f"{mode} ({self.rules.mode_name(mode)})"
        equipment = record.equipment_class.replace("_", " ")
        if mode in ("LOO", "HIO") and record.trip_direction:
            equipment += f" with a {record.trip_direction} trip"
        match self.effect(mode, record):
            case "safe":
                return result("S", "safe_mode", f"{name} is safe for a {equipment}.")
            case "no effect":
                reason = "This is no failure." if mode == "NONE" else f"{name} does not affect the safety function."
                return result("NA", "no_effect", reason)
            case "needs direction":
                return result(
                    "DU",
                    "no_trip_direction",
                    f"{name} depends on the trip direction, which the register does not give.",
                    True,
                )
            case "unsettled":
                return result(
                    "DU",
                    "unsettled_mode",
                    f"The rules do not settle {name} for the class {record.equipment_class}.",
                    True,
                )
        danger = f"{name} is dangerous for a {equipment}"
        if method is None:
            return result("DU", "unknown_detection", f"{danger}, and it is not clear how it was found.", True)
        if method in self.rules.announced:
            return result("DD", "dangerous_announced", f"{danger}, and was announced by {method}.")
        return result("DU", "dangerous_hidden", f"{danger}, and stayed hidden until found by {method}.")


def _unspecified_fault(reading: Reading, method: str | None) -> Sign | None:
    """'Faulty' alone names no mode, but together with how it was found it is enough."""
    if reading.announced and not any(sign.mode == "AIR" for sign in reading.signs):
        return Sign("unspecified fault", "FTF", reading.announced)
    fault = next((word for word in reading.trouble if word.concept in (*FAULTS, "not")), None)
    harmless = any(sign.name != "planned work" for sign in reading.signs)
    about = reading.subject in ("device", None) and len(reading.unknown) < (
        3 if reading.subject else reading.in_passing
    )
    # In 'trip during testing due to a faulty relay' the test is no test of the relay.
    about = about and not reading.explains
    if fault and (method or (reading.hidden_by_test and about)) and not harmless:
        return Sign("unspecified fault", "FTF", fault.written, subject=reading.subject)
    return None


def _doubted(found: Classification, rule: str, why: str) -> Classification:
    return found._replace(failure_class="DU", needs_review=True, rule=rule, reason=f"{found.reason} {why}")
