"""What a notification's free text shows: failure modes, how the failure was found, and grounds for doubt."""

import re
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any, NamedTuple

from followup.classify.lexicon import Lexicon, Word
from followup.classify.measurements import compare
from followup.plant.spelling import words

_MATCHED = "="
_HIDDEN_BY = {
    "partialtest": "partial test",
    **dict.fromkeys(("test", "leaktest", "testgas"), "proof test"),
    "maintenance": "maintenance",
    "inspection": "inspection",
    "round": "casual observation",
    "shutdown": "demand",
}
_FAULTS = frozenset({"fail", "bad", "lost"})
_TROUBLE = _FAULTS | {
    "not",
    "no",
    "doubt",
    "stuck",
    "frozen",
    "blocked",
    "isolated",
    "slow",
    "leak",
    "passing",
    "partly",
    "drift",
    "erratic",
    "outside",
    "dirty",
    "poisoned",
    "low",
    "high",
    "stop",
    "stay",
    "only",
}
_EXCUSED_ON_A_PART = _FAULTS | {"not", "no", "low", "high", "dirty", "only", "partly", "outside"}
_ANCILLARY = frozenset({"part", "testpart"})


class Sign(NamedTuple):
    name: str
    mode: str
    words: str
    tried: bool = False


@dataclass
class Reading:
    """`faults` are words that say that something is broken but not how; `doubts` are words that nothing explains."""

    signs: list[Sign] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    hidden: tuple[str, str] | None = None
    announced: str | None = None
    still_works: bool = False


@cache
def vocabulary() -> dict[str, Any]:
    return tomllib.loads(files(__package__).joinpath("vocabulary.toml").read_text(encoding="utf-8"))


def _compiled(patterns: Sequence[str]) -> re.Pattern[str]:
    either = "|".join(pattern.replace(" ~ ", r"(?: \S+){0,3}? ") for pattern in patterns)
    return re.compile(rf"(?<!\S)(?:{either})(?!\S)")


_DENIED_BEFORE = re.compile(r"(?<!\S)(no|not)( _| external| seat)? $")
_DENIED_AFTER = re.compile(r" not found")
_SOUND = _compiled(
    [
        "(test|leaktest|partialtest|work|trip|close|open|reads|signal|inspection)( \\S+){0,2}? ok",
        "still( _)? (work|trip|ok)",
    ]
)
_ANNOUNCED = _compiled(
    [
        "diagnostic",
        "(bad|lost|blocked|dirty|range)( _)? alarm",
        "(alarm|bad|lost)( _){0,3} controlroom",
        "controlroom ~ (alarm|bad)",
        "alarm( _){0,2} (bad|lost|blocked|dirty)",
    ]
)
_SILENT = _compiled(["(no|not)( _| bad)? (diagnostic|alarm)"])


class TextReader:
    """`phrases` and `synonyms` are a site's own: phrases by failure mode, and words by concept."""

    def __init__(self, phrases: Mapping[str, list[str]], synonyms: Mapping[str, list[str]]) -> None:
        data = vocabulary()
        concepts = {
            name: [*("_".join(word.split()) for word in synonyms.get(name, ())), *text.split()]
            for name, text in data["concepts"].items()
        }
        self._lexicon = Lexicon(concepts, data["misspelt"].split())
        self._signs = [(sign, _compiled(sign["patterns"])) for sign in data["signs"]]
        self._phrases = [(mode, f" {' '.join(words(phrase))} ") for mode, own in phrases.items() for phrase in own]
        self._match = lru_cache(maxsize=50_000)(self._match_signs)

    def read(self, text: str, traits: frozenset[str]) -> Reading:
        reading, clauses = Reading(), list(self._lexicon.clauses(text))
        everywhere = {word.concept for clause in clauses for word in clause}
        compared = compare(clauses, traits) if "number" in everywhere else None
        for clause in clauses:
            self._read_clause(reading, clause, traits, everywhere)
        if compared and compared.mode:
            if compared.mode == "NONE":
                # A leak rate within its limit is no leak.
                reading.doubts = [
                    word for word in reading.doubts if next(self._lexicon.clauses(word))[0].concept != "leak"
                ]
            reading.signs.append(Sign("measured against required", compared.mode, compared.words, tried=True))
        elif compared:
            reading.doubts.append(compared.words)
        return reading

    def _read_clause(
        self, reading: Reading, clause: Sequence[Word], traits: frozenset[str], everywhere: set[str]
    ) -> None:
        def quoted(first: int, last: int) -> str:
            return " ".join(word.written for word in clause[first:last])

        concepts = tuple(word.concept for word in clause)
        line = " ".join(concepts)
        self._read_detection(reading, clause, line)
        plain = f" {' '.join(words(quoted(0, len(clause))))} " if self._phrases else ""
        own = [Sign("site phrase", mode, phrase.strip()) for mode, phrase in self._phrases if phrase in plain]
        matches, left = self._match(concepts, traits)
        reading.signs += own
        for number, first, last, denied in matches:
            sign = self._signs[number][0]
            if sign.get("needs", concepts[0]) not in everywhere:
                reading.doubts.append(quoted(first, last))
            else:
                reading.signs.append(
                    Sign(
                        sign["name"], "NONE" if denied else sign["mode"], quoted(first, last), sign.get("tried", False)
                    )
                )
        ancillary = next((word for word in clause if word.concept in _ANCILLARY), None)
        if ancillary:
            reading.signs.append(Sign("part with no safety function", "SER", ancillary.written))
        elif (sound := _SOUND.search(" ".join(left))) and {"after", "fix"}.isdisjoint(everywhere):
            reading.signs.append(Sign("works as it should", "NONE", quoted(*_span(sound))))
        reading.still_works |= "still" in concepts and bool(_SOUND.search(" ".join(left)))
        for word, concept in zip(clause, left, strict=True):
            if concept in _TROUBLE and not own and not (ancillary and concept in _EXCUSED_ON_A_PART):
                (reading.faults if concept in _FAULTS else reading.doubts).append(word.written)

    def _read_detection(self, reading: Reading, clause: Sequence[Word], line: str) -> None:
        concepts = line.split()
        if silent := _SILENT.search(line):
            reading.hidden = reading.hidden or (
                "casual observation",
                " ".join(word.written for word in clause[slice(*_span(silent))]),
            )
        elif (announced := _ANNOUNCED.search(line)) and not reading.announced:
            reading.announced = " ".join(word.written for word in clause[slice(*_span(announced))])
        # A test that passed, or that followed the repair, is not how an announced failure was found.
        if not reading.hidden and not (reading.announced and {"ok", "fix"} & set(concepts)):
            reading.hidden = next(
                ((_HIDDEN_BY[word.concept], word.written) for word in clause if word.concept in _HIDDEN_BY), None
            )

    def _match_signs(
        self, concepts: tuple[str, ...], traits: frozenset[str]
    ) -> tuple[list[tuple[int, int, int, bool]], list[str]]:
        """(sign, first word, last word, denied) for each match, and the concepts with the matched ones hidden."""
        left, matches = list(concepts), []
        ancillary = not _ANCILLARY.isdisjoint(concepts)
        line = " ".join(left)
        for number, (sign, pattern) in enumerate(self._signs):
            if "on" in sign and traits.isdisjoint(sign["on"]):
                continue
            for found in list(pattern.finditer(line)):
                first, last = _span(found)
                before = (
                    _DENIED_BEFORE.search(line, max(found.start() - 20, 0), found.start())
                    if sign.get("deniable")
                    else None
                )
                after = _DENIED_AFTER.match(line, found.end()) if sign.get("deniable") else None
                first, last = first - (len(before[0].split()) if before else 0), last + (2 if after else 0)
                if not (ancillary and sign.get("loose") and _about_the_part(concepts, first)):
                    matches.append((number, first, last, bool(before or after)))
                # Only the words that a sign can be about are used up, so it hides no other trouble in its gaps.
                named = set(re.findall(r"[a-z]+", " ".join(sign["patterns"]))) | (
                    {"no", "not"} if before or after else set()
                )
                left[first:last] = [_MATCHED if concept in named else concept for concept in left[first:last]]
            line = " ".join(left)
        return matches, left


def _about_the_part(concepts: Sequence[str], at: int) -> bool:
    """'Display frozen' is about the display; 'signal frozen, seen when fitting a label' is not."""
    return not _ANCILLARY.isdisjoint(concepts[max(at - 2, 0) : at + 1])


def _span(found: re.Match[str]) -> tuple[int, int]:
    first = found.string.count(" ", 0, found.start())
    return first, first + found[0].count(" ") + 1
