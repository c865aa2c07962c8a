"""Which of a text's findings stand, once those that another explains are set aside."""

from collections.abc import Callable

from followup.classify.rulebook import Effect
from followup.classify.text import Finding, Reading

_SPURIOUS = ("SPO", "SHH", "SLL")
_MEASURABLE = ("LOO", "HIO", "LCP")
# In place of a sentence's number: the coded mode speaks for the whole text.
_CODED = -2


def standing(reading: Reading, effect: Callable[[str], Effect], coded: str | None = None) -> list[Finding]:
    """`coded` is the record's own failure mode, which explains words just as a mode in the text does."""
    if not any(found.sign.gradual or found.sign.excused_by for found in reading.findings):
        return reading.findings
    safe = {
        (found.sign.mode, found.sign.tried, found.sentence)
        for found in reading.findings
        if effect(found.sign.mode) == "safe"
    }
    if coded and effect(coded) == "safe":
        safe.add((coded, False, _CODED))
    spurious = any(mode in _SPURIOUS and not tried for mode, tried, _ in safe)
    test_result = any(mode in _MEASURABLE or (mode in _SPURIOUS and tried) for mode, tried, _ in safe)
    within = {found.sentence for found in reading.within}

    def explained(found: Finding) -> bool:
        if found.sign.gradual:
            measured = reading.measured_within and (found.sentence in reading.measured_in or not found.revealed)
            return measured or found.sentence in within
        # A spurious trip does not explain what a test, a round or a demand brought to light.
        beside = any(
            sentence in (found.sentence, _CODED) and (tried or mode not in _SPURIOUS or not found.revealed)
            for mode, tried, sentence in safe
        )
        match found.sign.excused_by:
            case "spurious action":
                return spurious and not found.revealed
            case "safe failure":
                return beside or test_result or (bool(safe) and not found.revealed)
            case "safe failure beside it":
                return beside
        return False

    return [found for found in reading.findings if not explained(found)]
