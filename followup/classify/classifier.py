"""Two questions: could the failure have stopped the safety function, and was it announced automatically?"""

from typing import NamedTuple

from followup.classify.rulebook import Effect, Rulebook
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


class Classifier:
    def __init__(self, rules: Rulebook) -> None:
        self.rules = rules

    def classify(self, record: Notification) -> Classification:
        found = self._from_fields(record)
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
            return found
        rule, reason = "plant_class", f"The plant classed it {own}."
        if own != "DU" and found.failure_class == "DU" and not found.needs_review:
            rule, reason = "plant_class_disputed", f"{reason} By the rules it would be DU: {found.reason}"
        return found._replace(failure_class=own, needs_review=False, rule=rule, reason=reason)  # type: ignore[arg-type]

    def effect(self, mode: str | None, record: Notification) -> Effect:
        if mode is None:
            return "unsettled"
        return self.rules.effect(mode, record.equipment_class, record.trip_direction, record.tight_shutoff)

    def worst(self, modes: list[str | None], record: Notification) -> str | None:
        return min(modes, key=lambda mode: _WORST_FIRST.index(self.effect(mode, record)), default=None)

    def _from_fields(self, record: Notification) -> Classification:
        mode = self.worst(self.rules.modes_in(record.failure_mode), record)
        method = self.rules.detection_method(record.detection_method)
        if mode is None:
            what = (
                f"The failure mode '{record.failure_mode}' is not known"
                if record.failure_mode
                else "There is no failure mode"
            )
            return Classification("DU", True, None, method, "no_mode", f"{what}.")
        return self._by_table(record, mode, method)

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
