"""A measured value set against what was required, set or applied."""

import re
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from followup.classify.lexicon import Span

_SECONDS = {"millis": 0.001, "seconds": 1.0, "minutes": 60.0, "min": 60.0}
_UNITS = {*_SECONDS, "percent", "unit", "rate", "milliamp"}
_YARDSTICKS = {"limit", "min", "set", "reference", "testgas", "versus", "tolerance"}
_TOPICS = {"close": "close", "open": "open", "reopen": "open", "trip": "trip", "alarm": "trip", "respond": "reads"} | {
    "reads": "reads",
    "signal": "reads",
    "drift": "drift",
    "leak": "leak",
    "leaktest": "leak",
    "passing": "leak",
    "capacity": "capacity",
}
_THOUSANDS = re.compile(r"[1-9]\d?[.,]\d{3}")
_LONGEST_NUMBER, _MOST_VALUES = 12, 40

# A relief valve may lift this far from its set pressure; from the second figure up it has failed.
_RELIEF_TOLERANCE, _RELIEF_FAILED = 0.03, 0.10
_SENSOR_TOLERANCE, _DETECTOR_TOLERANCE = 0.01, 0.10
# NAMUR NE 43: a current outside this band signals a fault.
_LIVE_MILLIAMPS = (3.8, 20.5)


class Slot(NamedTuple):
    """Where a clause holds a number, and what the words around it say that it is.

    `yardstick` is empty for a measured value. `side` is 1 or -1 for a difference, as in '5 % above'.
    """

    digits: Span
    words: Span
    factor: float
    unit: str
    yardstick: str
    topic: str
    side: int


Value = tuple[Slot, str]


class Comparison(NamedTuple):
    """`mode` is NONE where the requirement was met, and None where the values settle nothing."""

    mode: str | None
    words: str


def slots(clause: str, concepts: Sequence[str], spans: Sequence[Span]) -> Iterator[Slot]:
    free, topic = 0, ""
    for at, concept in enumerate(concepts):
        if concept in _TOPICS and not (topic in ("trip", "open", "close", "leak") and concept == "reads"):
            topic = _TOPICS[concept]
        if concept != "number" or spans[at][1] - spans[at][0] > _LONGEST_NUMBER:
            continue
        first, end = max(at - 4, free), at + 1
        unit = concepts[end] if end < len(concepts) and concepts[end] in _UNITS else ""
        while end < len(concepts) and concepts[end] in _UNITS - {"min"} | {unit}:
            end += 1
        before, after = concepts[first:at], concepts[end : end + 4]
        cues = [each for each in before if each in _YARDSTICKS]
        # In 'on test gas reads 20' the cue does not belong to the number.
        if "reads" in before[-2:] and cues in (["testgas"], ["set"]) and before[-1] not in _YARDSTICKS:
            cues = []
        last = end
        if after and after[0] in _YARDSTICKS - {"versus"} and (after[0] == "testgas" or "number" not in after[:3]):
            cues, last = [*cues, after[0]], end + 1
        side = {"high": 1, "low": -1}.get(next((each for each in after if each not in ("zu", "too")), ""), 0)
        factor = _SECONDS.get(unit, 1.0) * (-1 if before and before[-1] == "minus" else 1)
        if unit in ("unit", "rate"):
            unit += " " + clause[slice(*spans[at + 1])].casefold().removesuffix("g").lstrip("°")
        yardstick = next((cue for cue in reversed(cues) if cue != "versus"), "versus" if cues else "")
        if unit or yardstick or (before and before[-1] in _TOPICS):
            words = spans[first if cues else at][0], spans[last - 1][1]
            yield Slot(spans[at], words, factor, "time" if unit in _SECONDS else unit, yardstick, topic, side)
        free = last


def compare(values: Sequence[Value], traits: Collection[str]) -> Iterator[Comparison]:
    """Every measured value is judged, so a good one after a repair never hides the one as found."""
    if len(values) > _MOST_VALUES:
        yield Comparison(None, "more values than can be compared")
        return
    yardsticks = [at for at, (slot, _) in enumerate(values) if slot.yardstick]
    topic = ""
    for at, value in enumerate(values):
        slot = value[0]
        topic = slot.topic or topic
        if slot.yardstick:
            continue
        alike = [other for other in yardsticks if _comparable(slot, values[other][0])]
        if alike:
            # Its own clause comes first. In a series, the yardstick stands on the same side as the first value's.
            lean = 0.1 if alike[0] == 0 else -0.1
            yardstick = values[min(alike, key=lambda other: (values[other][1] != value[1], abs(other - at + lean)))]
            yield Comparison(_mode(value, yardstick, topic, traits), f"{_words(value)}' against '{_words(yardstick)}")
        elif slot.unit == "milliamp" and "sensor" in traits and not slot.side:
            if not _LIVE_MILLIAMPS[0] <= _amount(value, traits) <= _LIVE_MILLIAMPS[1]:
                yield Comparison("NOO", _words(value))
        elif slot.unit == "percent" and "relief" in traits and slot.side:
            yield Comparison(_lift(slot.side * _amount(value, traits) / 100), _words(value))
        elif slot.unit == "percent" and "relief" in traits and topic == "open":
            yield Comparison(_lift(_amount(value, traits) / 100 - 1), _words(value))
        elif (yardsticks and slot.topic and not slot.side) or (slot.unit == "time" and topic in ("open", "close")):
            yield Comparison("", _words(value))


def _comparable(measured: Slot, yardstick: Slot) -> bool:
    if measured.side or measured.topic == "drift":
        return yardstick.yardstick in ("tolerance", "limit") and measured.unit == yardstick.unit
    if yardstick.yardstick == "tolerance":
        return False
    return measured.unit == yardstick.unit or not (measured.unit and yardstick.unit)


def _words(value: Value) -> str:
    return value[1][slice(*value[0].words)]


def _amount(value: Value, traits: Collection[str]) -> float:
    digits = value[1][slice(*value[0].digits)]
    thousands = "pump" in traits and _THOUSANDS.fullmatch(digits)
    return value[0].factor * float(re.sub("[.,]", "", digits) if thousands else digits.replace(",", "."))


def _lift(excess: float) -> str | None:
    if abs(excess) <= _RELIEF_TOLERANCE:
        return "NONE"
    if excess < 0:
        return "SPO"
    return "FTO" if excess >= _RELIEF_FAILED else None


def _mode(value: Value, yardstick: Value, topic: str, traits: Collection[str]) -> str | None:
    slot, kind = value[0], yardstick[0].yardstick
    found, wanted = _amount(value, traits), _amount(yardstick, traits)
    if slot.side or slot.topic == "drift":
        return "NONE" if abs(found) <= abs(wanted) else ""
    excess = round((found - wanted) / (abs(wanted) or 1), 9)
    if "time" in (slot.unit, yardstick[0].unit):
        if kind == "min" or slot.unit != "time":
            return None
        if excess <= 0:
            return "NONE"
        # Slowness toward the working position does not delay the safety function.
        if topic == "open" and "closes" in traits:
            return "FTO"
        if topic == "close" and "opens" in traits:
            return "FTC"
        return "DOP" if "valve" in traits or "logic" in traits else "FTF"
    if "valve" in traits and (topic == "leak" or slot.unit.startswith("rate")):
        if topic != "leak" and "opens" in traits:
            return "PLU" if excess < 0 else "NONE"
        if "relief" not in traits or slot.unit.startswith("rate"):
            return "LCP" if excess > 0 else "NONE"
    if "relief" in traits:
        return _lift(excess) if kind != "limit" or excess < -_RELIEF_FAILED or excess >= _RELIEF_FAILED else None
    if "pump" in traits and (topic == "capacity" or slot.unit.startswith(("rate", "unit bar", "unit psi"))):
        return "LOO" if excess < 0 else "NONE"
    if "sensor" not in traits:
        return None
    if kind == "min":
        return "LOO" if excess < 0 and topic != "trip" else None
    if abs(excess) <= (_DETECTOR_TOLERANCE if "detector" in traits else _SENSOR_TOLERANCE):
        return "NONE"
    # A sensor that needs a higher process value to trip reads low.
    if topic in ("trip", "open", "close") or (kind == "set" and topic != "reads"):
        return "LOO" if excess > 0 else "HIO"
    if kind in ("set", "limit"):
        return "LOO" if "detector" in traits and excess < 0 else None
    return "HIO" if excess > 0 else "LOO"
