"""From words to concepts, so that one sign serves three languages, their shorthand and their misspellings."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fnmatch import fnmatchcase
from functools import lru_cache
from typing import NamedTuple

from followup.plant.spelling import unaccented, words

UNKNOWN, NUMBER = "_", "number"
# The concept of a phrase that is one word, though it says nothing of a failure.
NAME = "name"

_CLAUSE_END = re.compile(r"[;:!?\n()\[\]]|[.,](?!\d)|(?<!\d)[.,]|\s[-–]+\s")
# Such as the German i.O. and n.i.O., for OK and not OK.
_INITIALS = re.compile(r"\b(?:[a-z]\.){1,2}[a-z]\b|\b(?:n\. ?)?i\. o\b", re.IGNORECASE)
# A tag or a date is one word, so that its digits are never taken for a measurement.
_WORD = re.compile(
    r"\w+(?:-\w+)*-\d\w*|\d+[./]\d+[./]\d+|(?:(?<!\S)-)?\d+(?:[.,]\d+)?|[%⋯@]|\*{3,}|\b[uU]/(?![sS]\b)|\b[nN]/(?=\w{3})|°?(?:[^\W\d_]{4,}(?=/[^\W\d_]{4})|[^\W\d_][^\W_]*(?:[/&'’][^\W_]+)?)"
)
_IDENTIFIER = re.compile(r"(?<![\w.,/-])(?:[A-Z0-9]+(?:-[A-Z0-9]+)*-\d\w*|\d{7,})(?![\w/-]|[.,]\d)")
_PLAIN_NUMBER = re.compile(r"-?[0-9]{1,9}(?:[.,][0-9]+)?")
_OPTIONAL = re.compile(r"(?<=[aou])e|(?<=a)a|['’]")
_SHORTEST_CORRECTED = 5


class Word(NamedTuple):
    written: str
    concept: str


def _folded(word: str) -> str:
    return word if word.isdigit() else _OPTIONAL.sub("", unaccented(word))


def without_identifiers(text: str) -> str:
    """Tags and order numbers say nothing of a failure, and are often all that tells two texts apart."""
    return _IDENTIFIER.sub("⋯", text)


def wording(text: str) -> str:
    """What two records must share to have the same text."""
    return " ".join(
        word for word in words(_IDENTIFIER.sub(" ", text)) if word.isalpha() or not re.search(r"\d.*\d", word)
    )


def _without_stop(found: re.Match[str]) -> str:
    """'Max. 20 s' is one clause, but '20 min. Replaced' is two."""
    after_number = found.string[: found.start()].rstrip()[-1:].isdigit()
    return found[0] if after_number and found[1].lower() == "min" else f"{found[1]} "


def _slips(word: str) -> set[str]:
    """The word with one letter dropped. Two words share such a form if one slip of the hand parts them."""
    return {word, *(word[:at] + word[at + 1 :] for at in range(1, len(word)))}


class _Wildcards:
    """Spellings with a *, of which the longest that fits decides."""

    def __init__(self, spellings: list[tuple[str, str]]) -> None:
        # Each is filed under its first two letters, or else its last two, so that a word is tried against few.
        self._filed: dict[str, list[tuple[int, str, str]]] = defaultdict(list)
        for place, (concept, spelling) in enumerate(sorted(spellings, key=lambda each: -len(each[1].replace("*", "")))):
            parts = spelling.split("*")
            key = f"{parts[0][:2]}*" if len(parts[0]) > 1 else f"*{parts[-1][-2:]}" if len(parts[-1]) > 1 else "*"
            self._filed[key].append((place, concept, spelling))

    def concept(self, word: str) -> str | None:
        candidates = (each for key in (f"{word[:2]}*", f"*{word[-2:]}", "*") for each in self._filed.get(key, ()))
        fitting = ((place, concept) for place, concept, spelling in candidates if fnmatchcase(word, spelling))
        return min(fitting, default=(0, None))[1]


class Lexicon:
    """`misspelt` are recognised with one wrong letter. They speak of trouble, so a false match clears nothing."""

    def __init__(
        self, concepts: Mapping[str, list[str]], misspelt: Sequence[str] = (), abbreviations: Sequence[str] = ()
    ) -> None:
        self._abbreviated = (
            re.compile(rf"\b({'|'.join(abbreviations)})\.(?= ?[-\w])", re.IGNORECASE) if abbreviations else None
        )
        self._may_be_abbreviated = lru_cache(maxsize=100_000)(self._ends_in_an_abbreviation)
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
        self._wild = {
            phrase: _Wildcards([(concept, spelling) for concept, spelling in wild if ("_" in spelling) == phrase])
            for phrase in (False, True)
        }
        self._leads = {
            spelling.partition("_")[0] for spelling in (*self._whole, *(each for _, each in wild)) if "_" in spelling
        }
        self._slips = {slip: word for word in map(_folded, misspelt) for slip in _slips(word)}
        # A plant's notifications repeat their words, and often whole clauses.
        self.concept = lru_cache(maxsize=100_000)(self._look_up)
        self._word = lru_cache(maxsize=100_000)(
            lambda word: (Word(word, self.concept(word)), _folded(word) in self._leads)
        )
        self._split = lru_cache(maxsize=100_000)(_WORD.findall)
        self._clause = lru_cache(maxsize=50_000)(
            lambda clause: tuple(self._words([word for piece in clause.split() for word in self._split(piece)]))
        )

    def clauses(self, text: str) -> list[tuple[Word, ...]]:
        if self._abbreviated and any(self._may_be_abbreviated(piece) for piece in text.split() if "." in piece):
            text = _INITIALS.sub(lambda found: re.sub(r"[. ]", "", found[0]), text)
            text = self._abbreviated.sub(_without_stop, text)
        return list(filter(None, map(self._clause, _CLAUSE_END.split(text))))

    def _ends_in_an_abbreviation(self, piece: str) -> bool:
        """A quick look, which spares most texts the search."""
        return bool(re.search(r"\b[a-zA-Z]\.", piece) or (self._abbreviated and self._abbreviated.search(f"{piece} x")))

    def _words(self, written: list[str]) -> Iterator[Word]:
        at = 0
        while at < len(written):
            (word, leads), size = self._word(written[at]), 1
            for phrase in (written[at : at + 3], written[at : at + 2]) if leads else ():
                if len(phrase) > 1 and (concept := self.concept("_".join(phrase))) != UNKNOWN:
                    word, size = Word(" ".join(phrase), UNKNOWN if concept == NAME else concept), len(phrase)
                    break
            yield word
            at += size

    def _look_up(self, written: str) -> str:
        if _PLAIN_NUMBER.fullmatch(written):
            return NUMBER
        word = _folded(written[:60])
        if known := self._exact.get(written.lower()) or self._whole.get(word):
            return known
        if word.count("_") < 2 and (known := self._wild["_" in word].concept(word)):
            return known
        meant = (
            sorted(self._slips[slip] for slip in _slips(word) if slip in self._slips)
            if len(word) >= _SHORTEST_CORRECTED and "_" not in word
            else []
        )
        return self.concept(meant[0]) if meant and meant[0] != word else UNKNOWN
