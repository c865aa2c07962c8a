"""Why a text does not settle the class that its worst sign points to. Each function gives a reason, or nothing."""

from collections.abc import Sequence

from followup.classify.reading import Reading, Sign
from followup.classify.text import FAULTS, SIDE_EFFECTS

_LONG = "But the text is long, and tells of much else."


def against_du(reading: Reading, dangerous: Sequence[Sign], safe: Sequence[Sign], coded_method: bool) -> str:
    """The failure must be said of the device. A title may be about anything near it."""
    tried = any(sign.tried for sign in dangerous)
    of_device = sum(sign.tried and sign.subject == "device" for sign in dangerous)
    if reading.long and (safe or of_device < (1 if reading.hidden_by_test else 2)):
        return _LONG
    subjects = {sign.subject for sign in dangerous}
    if subjects.isdisjoint(("device", None)) and not ("other" in subjects and (reading.in_passing or coded_method)):
        return "But that may be said of something else than the device."
    if reading.hidden and reading.announced and not tried:
        return f"The text also says '{reading.announced}'."
    # 'Stuck' names no direction, and 'stuck closed' in the next breath does.
    if all(sign.name == "stuck" for sign in dangerous) and any(sign.mode in ("FTO", "FTC") for sign in safe):
        return f"The text also says '{safe[0].words}'."
    return ""


def against_dd(reading: Reading, dangerous: Sequence[Sign], traits: frozenset[str]) -> str:
    if reading.long:
        return _LONG
    # An alarm that follows a failed attempt is no diagnostic: the failure lay hidden until then.
    attempted = any(sign.tried for sign in dangerous) and traits & {"mechanical", "process"}
    if reading.hidden or (attempted and (reading.hinted or not reading.monitored)):
        return "But the text leaves open whether it was announced when it occurred."
    if any(sign.name == "works as it should" and "still" in sign.words.lower() for sign in reading.signs):
        return "But the text also says that it still works."
    return ""


def against_safe(reading: Reading) -> str:
    """A safe failure has a cause and consequences, so 'faulty' and 'cannot restart' are to be expected beside it."""
    if (
        reading.unknown
        and all(sign.terse for sign in reading.signs if sign.mode == "SPO")
        and any(sign.terse for sign in reading.signs)
    ):
        return f"But '{reading.unknown[0]}' is not understood."
    expected = FAULTS | SIDE_EFFECTS
    return (
        _LONG
        if reading.long
        else _unexplained([word.written for word in reading.trouble if word.concept not in expected])
    )


def against_harmless(reading: Reading) -> str:
    """A word for an accessory or a kind of work is no evidence about the device, so all else must be understood."""
    if reading.long:
        return _LONG
    if reading.cut_off:
        return "But the text seems to be cut off."
    if reading.unknown and not reading.assured and not reading.trouble:
        return f"But '{reading.unknown[0]}' is not understood."
    return _unexplained([word.written for word in reading.trouble])


def _unexplained(words: Sequence[str]) -> str:
    return f"But it also says '{words[0]}', which that does not explain." if words else ""
