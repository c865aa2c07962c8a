"""Two questions: could the failure have stopped the safety function, and was it announced automatically?"""

from functools import cache, lru_cache
from typing import NamedTuple

from followup.classify.rulebook import Effect, Rulebook
from followup.classify.signs import Sign
from followup.classify.text import Finding, Reading, TextReader
from followup.classify.weighing import standing
from followup.plant.logs import FailureClass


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


class Classification(NamedTuple):
    failure_class: FailureClass
    needs_review: bool
    failure_mode: str | None
    detection_method: str | None
    rule: str
    reason: str


# Where a record shows several modes, the one that is worst for safety decides.
_WORST_FIRST: tuple[Effect, ...] = ("dangerous", "needs direction", "unsettled", "safe", "no effect")
_ONLY_BY_TRYING = ("FTC", "FTO", "FTS", "DOP", "LCP")
_ANNOUNCED_FAULT = Sign("announced fault", "FTF")


class Classifier:
    def __init__(self, rules: Rulebook) -> None:
        self.rules = rules
        self._reader = TextReader(rules.phrases, rules.words)
        self._effects = cache(self._effects_for)
        self._table = cache(self._table_entry)
        self._method = lru_cache(maxsize=4096)(rules.detection_method)
        self._modes = lru_cache(maxsize=4096)(rules.telling_modes)

    def classify(self, record: Notification) -> Classification:
        found = self._from_fields(record)
        cancelled = record.status and self.rules.is_cancelled(record.status)
        own = record.plant_class
        if cancelled and own != "DU":
            return found._replace(
                failure_class="NA", needs_review=False, rule="cancelled", reason="The notification was cancelled."
            )
        if cancelled:
            reason = "The plant classed it DU, but the notification was cancelled."
            return found._replace(failure_class="DU", needs_review=True, rule="conflict", reason=reason)
        if own not in ("DU", "DD", "S", "NA"):
            return found
        rule, reason = "plant_class", f"The plant classed it {own}."
        if own != "DU" and found.failure_class == "DU" and not found.needs_review:
            rule, reason = "plant_class_disputed", f"{reason} By the rules it would be DU: {found.reason}"
        return found._replace(failure_class=own, needs_review=False, rule=rule, reason=reason)  # type: ignore[arg-type]

    def effect(self, mode: str | None, record: Notification) -> Effect:
        if mode is None:
            return "unsettled"
        return self._effects(record.equipment_class, record.trip_direction, record.tight_shutoff).get(mode, "unsettled")

    def worst(self, modes: list[str | None], record: Notification) -> str | None:
        return min(modes, key=lambda mode: _WORST_FIRST.index(self.effect(mode, record)), default=None)

    def _from_fields(self, record: Notification) -> Classification:
        coded, method = self._modes(record.failure_mode), self._method(record.detection_method)
        mode = self.worst(coded, record) if coded else None
        if mode and method in self.rules.hidden and self.effect(mode, record) == "dangerous":
            return self._by_table(record, mode, method)
        kind = self.rules.equipment.get(record.equipment_class)
        reading = self._reader.read(f"{record.description}\n{record.long_text}", kind.traits if kind else frozenset())
        if mode:
            return self._coded(record, mode, method, reading)
        found = self._from_text(record, method, reading)
        if found.failure_class != "DU" and coded:
            return _doubted(found, f"But the failure mode '{record.failure_mode}' is not known.", "unknown_mode")
        if found.failure_class == "DD" and not method and self.rules.names_a_method(record.detection_method):
            why = f"But the detection method '{record.detection_method}' is not known."
            return _doubted(found, why, "unknown_detection")
        return found

    def _ranked(self, record: Notification, reading: Reading, coded: str | None = None) -> list[tuple[Effect, Finding]]:
        """The findings that stand, the worst first, and among equals the most telling."""
        effects = self._effects(record.equipment_class, record.trip_direction, record.tight_shutoff)
        ranked = [(effects[found.sign.mode], found) for found in standing(reading, effects.__getitem__, coded)]
        return sorted(ranked, key=_rank) if len(ranked) > 1 else ranked

    def _effects_for(self, equipment_class: str, trip_direction: str | None, tight: bool) -> dict[str, Effect]:
        return {mode: self.rules.effect(mode, equipment_class, trip_direction, tight) for mode in self.rules.modes}

    def _coded(self, record: Notification, mode: str, method: str | None, reading: Reading) -> Classification:
        stated, cue = (None, "") if method else _stated_method(reading)
        found = self._by_table(record, mode, method or stated)
        if stated:
            found = found._replace(reason=f"{found.reason} The text says '{cue}'.")
        if found.failure_class == "DU":
            return found
        ranked = self._ranked(record, reading, mode)
        if found.failure_class == "DD":
            why = _lay_hidden(reading, ranked, stated_only=bool(method))
            if not method and self.rules.names_a_method(record.detection_method):
                why = why or f"But the detection method '{record.detection_method}' is not known."
            return _doubted(found, why, "text_disagrees") if why else found
        for effect, each in ranked:
            if effect in ("dangerous", "needs direction") and not each.sign.vague:
                return _doubted(found, f"But the text shows a dangerous failure: '{each.words}'.", "text_disagrees")
        return found

    def _from_text(self, record: Notification, method: str | None, reading: Reading) -> Classification:
        ranked = self._ranked(record, reading)
        effect, worst = ranked[0] if ranked else ("no effect", None)
        if reading.announced and effect == "no effect" and not reading.assured and (not worst or reading.faults):
            # A fault alarm names no mode, but says that the equipment has stopped working.
            effect, worst = self.effect("FTF", record), Finding(_ANNOUNCED_FAULT, reading.announced)
        if worst is None:
            reason = "Neither a code nor the text gives a failure mode."
            return Classification("DU", True, None, method, "no_mode", reason)
        stated, cue = (None, "") if method else _stated_method(reading)
        tried = any(each.sign.tried for its_effect, each in ranked if its_effect == "dangerous")
        if stated == "diagnostics" and worst.sign.tried and worst.sign.mode in _ONLY_BY_TRYING:
            # The alarm came only because the equipment was asked to act.
            stated, cue = None, ""
        found = self._by_table(record, worst.sign.mode, method or stated or ("test or demand" if tried else None))
        quoted = (
            f"'{worst.words}' and '{cue}'"
            if cue and effect == "dangerous" and cue not in worst.words
            else f"'{worst.words}'"
        )
        found = Classification(*found[:4], f"text: {worst.sign.name}", f"The text says {quoted}. {found.reason}")
        why = "" if found.needs_review else _objection(found.failure_class, worst, reading, ranked)
        return _doubted(found, why) if why else found

    def _by_table(self, record: Notification, mode: str, method: str | None) -> Classification:
        return self._table(record[:3], mode, method)

    def _table_entry(self, tag: tuple[str, str | None, bool], mode: str, method: str | None) -> Classification:
        record = Notification(*tag)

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


def _rank(entry: tuple[Effect, Finding]) -> tuple[int, bool, bool, bool]:
    effect, sign = entry[0], entry[1].sign
    return _WORST_FIRST.index(effect), sign.vague, bool(sign.excused_by), sign.mode == "NONE"


def _stated_method(reading: Reading) -> tuple[str | None, str]:
    """How the text says that the failure was found, and the words that say so."""
    if reading.hidden:
        return reading.hidden.sign.name, reading.hidden.words
    if reading.silent:
        return "casual observation", reading.silent
    return ("diagnostics", reading.announced) if reading.announced else (None, "")


def _lay_hidden(reading: Reading, ranked: list[tuple[Effect, Finding]], stated_only: bool = False) -> str:
    """Why a failure may not have been announced when it occurred. Only a clear cue may dispute a coded method."""
    hidden = reading.hidden.words if reading.hidden and not (stated_only and reading.hidden.sign.vague) else ""
    tried = (
        each.words for effect, each in ranked if effect == "dangerous" and each.sign.tried and not each.sign.monitored
    )
    words = hidden or reading.silent or next(tried, "")
    return words and f"But the text suggests that it lay hidden: '{words}'."


def _objection(
    failure_class: FailureClass, worst: Finding, reading: Reading, ranked: list[tuple[Effect, Finding]]
) -> str:
    """Why a class that was read from text cannot stand without review, or nothing where it can."""
    if failure_class == "DU":
        if worst.sign.tried and not (worst.sign.excused_by or worst.sign.gradual):
            return ""
        against = "" if reading.silent or worst.revealed else reading.announced
        if worst.sign.excused_by or worst.sign.gradual:
            against = against or next((each.words for effect, each in ranked if effect == "safe"), reading.assured)
        words = against or (reading.unsure if worst.sign.vague else "")
    elif failure_class == "DD":
        if why := _lay_hidden(reading, ranked):
            return why
        words = reading.unsure or (reading.assured if worst.sign.excused_by else "")
    else:
        unexplained = [reading.unsure, *reading.doubts]
        if not (reading.confirmed or reading.assured):
            unexplained += [each.words for _, each in ranked if each.sign.unconfirmed]
        # A safe failure has a cause, so words such as 'faulty' are to be expected beside it.
        if failure_class == "NA" and not reading.assured:
            unexplained += reading.faults
        words = next(filter(None, unexplained), "")
    return words and f"But '{words}' leaves that in doubt."


def _doubted(found: Classification, why: str, rule: str = "") -> Classification:
    return found._replace(
        failure_class="DU", needs_review=True, rule=rule or found.rule, reason=f"{found.reason} {why}"
    )
