"""What a notification's free text shows: failure modes, how the failure was found, and grounds for doubt."""

import re
from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

from followup.classify.lexicon import composed, masked
from followup.classify.measurements import Value, compare
from followup.classify.signs import ClauseReader, Sign

_ABBREVIATIONS = "i n ca vs nr max min req ref pos pga iht zul nom maks temp diag approx"
_NO_ABBREVIATION = "".join(rf"(?<!\b{word}\.)" for word in _ABBREVIATIONS.split())
_BREAK = re.compile(
    # One leading set of characters lets the search skip ahead, which alternatives would not.
    r"([;!\n().,\x20](?:(?<=[;!\n()])|(?<=\x20)(?:[-–]|but|men|aber|jedoch)\x20"
    rf"|(?<=[.,])(?:(?<!0.)|(?!0))(?i:{_NO_ABBREVIATION})))"
)
_SENTENCE_ENDS = frozenset(".!\n")
_LONGEST_QUOTE = 120


class Finding(NamedTuple):
    """`revealed` says that its clause speaks of a test, a round or a demand."""

    sign: Sign
    words: str
    sentence: int = 0
    revealed: bool = False


class Reading:
    """`faults` say that something is wrong but not how. `doubts` are words that nothing explains.

    `assured` says that the function works, and `within` that a value is acceptable, both as found.
    """

    def __init__(self) -> None:
        self.findings: list[Finding] = []
        self.faults: list[str] = []
        self.doubts: list[str] = []
        self.within: list[Finding] = []
        self.measured_in: set[int] = set()
        self.hidden: Finding | None = None
        self.announced = self.alarmed = self.silent = self.assured = self.unsure = ""
        self.confirmed = self.mended = self.measured_within = False


@cache
def _measured(mode: str, sensor: bool) -> Sign:
    if mode == "NOO":
        return Sign("fault current", mode, excused_by="spurious action")
    return Sign("measured against required", mode, tried=mode != "NONE", monitored=sensor and mode != "FTF")


class TextReader:
    def __init__(self, phrases: Mapping[str, list[str]], words: Mapping[str, list[str]]) -> None:
        self._clause = ClauseReader(phrases, words).read

    def read(self, text: str, traits: frozenset[str]) -> Reading:
        text = composed(text)
        reading, sentence, start = Reading(), 0, 0
        values: list[Value] = []
        as_found = False
        for number, piece in enumerate(_BREAK.split(masked(text))):
            offset, start = start, start + len(piece)
            if number % 2 or not piece:
                sentence += piece in _SENTENCE_ENDS
                continue
            signs, cues, slots, revealed = self._clause(piece, traits)
            if not (signs or cues or slots):
                continue
            written = text[offset:start]
            for cue, first, last in cues:
                _take_cue(reading, Finding(cue, written[first:last], sentence))
            for sign, first, last in signs:
                _take_sign(reading, Finding(sign, written[first:last][:_LONGEST_QUOTE], sentence, revealed))
            if slots:
                as_found = as_found or not reading.mended
                reading.measured_in.add(sentence)
                values += [(slot, written) for slot in slots]
        if values:
            _take_values(reading, values, traits, as_found)
        # An alarm of no stated kind is a fault alarm only beside a fault that would raise one.
        if reading.alarmed and any(
            found.sign.mode in ("NOO", "FTF") and not found.sign.tried for found in reading.findings
        ):
            reading.announced = reading.announced or reading.alarmed
        return reading


def _take_cue(reading: Reading, found: Finding) -> None:
    match found.sign.role:
        case "hidden":
            # What is done after an alarm, to find its cause or to prove the repair, is not how it was found.
            follows = (reading.announced or reading.alarmed) and (reading.mended or found.sign.vague)
            if not follows and (not reading.hidden or reading.hidden.sign.vague):
                reading.hidden = found
        case "announced":
            reading.announced = reading.announced or found.words
        case "alarmed":
            reading.alarmed = found.words
        case "silent":
            reading.silent = found.words
        case "mended":
            reading.mended = True
        case "confirmed":
            reading.confirmed = True
        case "unsure":
            reading.unsure = found.words


def _take_sign(reading: Reading, found: Finding) -> None:
    match role := found.sign.role:
        case "mode":
            reading.findings.append(found)
        case "fault":
            reading.faults.append(found.words)
        case "doubt":
            reading.doubts.append(found.words)
        # That all is well after a repair says nothing of how it was found.
        case "clean" | "sound" | "within" | "unaffected" if role == "unaffected" or not reading.mended:
            reading.findings.append(found)
            if role != "clean":
                reading.assured = found.words
            if role == "within":
                reading.within.append(found)


def _take_values(reading: Reading, values: list[Value], traits: frozenset[str], as_found: bool) -> None:
    comparisons = list(compare(values, traits))
    for mode, words in comparisons:
        if mode is None:
            reading.doubts.append(words)
        elif not mode:
            reading.faults.append(words)
        elif mode != "NONE" or as_found:
            reading.findings.append(Finding(_measured(mode, "sensor" in traits), words, -1))
    if as_found and comparisons and all(mode == "NONE" for mode, _ in comparisons):
        reading.measured_within = True
        reading.assured = reading.assured or comparisons[0].words
