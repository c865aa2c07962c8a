"""From words to concepts, so that one sign serves three languages, their shorthand and their misspellings."""

import re
from collections.abc import Iterator, Mapping
from fnmatch import translate
from functools import lru_cache
from typing import NamedTuple

from followup.plant.spelling import unaccented

UNKNOWN, NUMBER = "_", "number"

_CLAUSE_END = re.compile(r"[;:!?\n()]|[.,](?!\d)|(?<!\d)[.,]|\s[-–]+\s")
_ABBREVIATED = re.compile(r"\b(max|maks|min|ca|approx|req|ref|zul|iht|pga)\.(?= ?[-\w])", re.IGNORECASE)
# A tag or a date is one word, so that its digits are never taken for a measurement.
_WORD = re.compile(
    r"\w+(?:-\w+)*-\d\w*|\d+[./]\d+[./]\d+|(?:(?<!\S)-)?\d+(?:[.,]\d+)?|%|°?[^\W\d_][^\W_]*(?:[/&'’][^\W_]+)?"
)
_PLAIN_NUMBER = re.compile(r"-?[0-9]{1,9}(?:[.,][0-9]+)?")
_SHORTEST_CORRECTED = 5


class Word(NamedTuple):
    written: str
    concept: str


def _folded(word: str) -> str:
    return re.sub(r"(?<=[aou])e|(?<=a)a|['’]", "", unaccented(word))


def _without_stop(found: re.Match[str]) -> str:
    """'Max. 20 s' is one clause, but '20 min. Replaced' is two."""
    after_number = found.string[: found.start()].rstrip()[-1:].isdigit()
    return found[0] if after_number and found[1].lower() == "min" else f"{found[1]} "


def _slips(word: str) -> set[str]:
    """The word with one letter dropped. Two words share such a form if one slip of the hand parts them."""
    return {word, *(word[:at] + word[at + 1 :] for at in range(1, len(word)))}


class Lexicon:
    """`misspelt` are recognised with one wrong letter. They speak of trouble, so a false match clears nothing."""

    def __init__(self, concepts: Mapping[str, list[str]], misspelt: list[str]) -> None:
        self._whole: dict[str, str] = {}
        self._exact: dict[str, str] = {}
        wild = []
        for concept, spellings in concepts.items():
            # Norwegian måling is a measurement, and maling is paint.
            self._exact = dict.fromkeys(spellings, concept) | self._exact
            for spelling in map(_folded, spellings):
                if "*" in spelling:
                    wild.append((concept, spelling))
                else:
                    self._whole.setdefault(spelling, concept)
        self._wild = [(concept, "_" in spelling, re.compile(translate(spelling))) for concept, spelling in wild]
        self._leads = {
            spelling.partition("_")[0] for spelling in (*self._whole, *(each for _, each in wild)) if "_" in spelling
        }
        self._slips = {slip: word for word in map(_folded, misspelt) for slip in _slips(word)}
        self._concept = lru_cache(maxsize=100_000)(self._look_up)

    def clauses(self, text: str) -> Iterator[tuple[Word, ...]]:
        for clause in _CLAUSE_END.split(_ABBREVIATED.sub(_without_stop, text)):
            if words := tuple(self._words(_WORD.findall(clause))):
                yield words

    def _words(self, written: list[str]) -> Iterator[Word]:
        at = 0
        while at < len(written):
            size = 1
            if _folded(written[at]) in self._leads:
                phrases = (
                    size
                    for size in (3, 2)
                    if at + size <= len(written) and self._concept("_".join(written[at : at + size])) != UNKNOWN
                )
                size = next(phrases, 1)
            yield Word(" ".join(written[at : at + size]), self._concept("_".join(written[at : at + size])))
            at += size

    def _look_up(self, written: str) -> str:
        if _PLAIN_NUMBER.fullmatch(written):
            return NUMBER
        word = _folded(written[:60])
        if known := self._exact.get(written.lower()) or self._whole.get(word):
            return known
        for concept, phrase, pattern in self._wild:
            if phrase == ("_" in word) and word.count("_") < 2 and pattern.match(word):
                return concept
        meant = (
            sorted(self._slips[slip] for slip in _slips(word) if slip in self._slips)
            if len(word) >= _SHORTEST_CORRECTED and "_" not in word
            else []
        )
        return self._concept(meant[0]) if meant and meant[0] != word else UNKNOWN
