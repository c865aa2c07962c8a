"""From words to concepts, so that one sign serves three languages, their shorthand and their misspellings.

A concept is written as one letter, which makes a clause a short string and a sign a fast regular expression.
"""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache

UNKNOWN = "_"

_FIRST_LETTER = 0x100
_ZEROS = bytes.maketrans(b"123456789", b"0" * 9)
_WORD = re.compile(
    # A tag or a date is one word, so that its digits are never taken for a measurement.
    r"(?P<name>\b(?:0{1,4}-)?[^\W\d_]{1,5}-0{2}[\w-]*|\b0{1,4}[./-]0{1,2}[./-]0{2,4})"
    r"|(?P<number>0+(?:[.,]0+)?)"
    r"|\+/-|(?<!\w)[-+](?=0)|[%?<>±&]|°?[^\W\d_][^\W_]*(?:['’´][^\W_]+|/(?:h|hr|t|min|s|o)\b)?"
)
_DIGRAPHS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "æ": "ae", "ø": "oe", "å": "aa"})
_BARE = str.maketrans({"ä": "a", "ö": "o", "ü": "u", "æ": "a", "ø": "o", "å": "a"})
_APOSTROPHES = re.compile("['’´]")
_LONGEST_WORD, _SHORTEST_PART, _SHORTEST_CORRECTED = 40, 3, 5

Span = tuple[int, int]


def composed(text: str) -> str:
    return text if text.isascii() else unicodedata.normalize("NFKC", text)


def masked(text: str) -> str:
    """Every digit as 0. Clauses that differ only in their numbers are then read once."""
    return text.encode(errors="surrogatepass").translate(_ZEROS).decode(errors="surrogatepass")


def spelling_of(phrase: str) -> str:
    """A site's plain phrase as the vocabulary would write it."""
    return "_".join(_plain(word[0]) for word in _WORD.finditer(masked(composed(phrase))))


def _plain(word: str) -> str:
    return _APOSTROPHES.sub("", word.casefold())


def _slips(word: str) -> list[str]:
    """The word with one letter dropped. Two words share such a form if one slip of the hand parts them."""
    return [word, *(word[:at] + word[at + 1 :] for at in range(1, len(word)))]


def _spellings(concepts: Mapping[str, Sequence[str]]) -> Iterator[tuple[str, str]]:
    """True spellings come first, so that Norwegian 'løst' typed as 'lost' never displaces the English word."""
    written = [(masked(word.casefold()), concept) for concept, words in concepts.items() for word in words]
    yield from written
    for table in (_DIGRAPHS, _BARE):
        yield from ((word.translate(table), concept) for word, concept in written if not word.isascii())


class Lexicon:
    """`concepts` give each concept's spellings. `misspelt` words are also recognised with one wrong letter."""

    def __init__(self, concepts: Mapping[str, Sequence[str]], letters: Mapping[str, str], misspelt: list[str]) -> None:
        self._number, self._filler = letters["number"], letters["filler"]
        self._whole: dict[str, str] = {}
        self._stems: dict[str, str] = {}
        self._heads: dict[str, str] = {}
        self._phrases: dict[str, list[tuple[list[str], str]]] = {}
        for spelling, concept in _spellings(concepts):
            if "_" in spelling:
                lead, *rest = spelling.split("_")
                self._phrases.setdefault(lead, []).append((rest, letters[concept]))
                continue
            self._whole.setdefault(spelling.strip("*"), letters[concept])
            if spelling.endswith("*"):
                self._stems.setdefault(spelling.strip("*"), letters[concept])
            if spelling.startswith("*"):
                self._heads.setdefault(spelling.strip("*"), letters[concept])
        for phrases in self._phrases.values():
            phrases.sort(key=lambda phrase: -len(phrase[0]))
        self._meant = {slip: word for word in misspelt for slip in _slips(word)}
        self._letters = lru_cache(maxsize=100_000)(self._look_up)

    def read(self, clause: str) -> tuple[str, list[Span]]:
        """A masked clause as a line of concepts, and where in the clause each of them stands."""
        found = list(_WORD.finditer(clause))
        words = [_plain(word[0]) for word in found]
        line, spans, at = [], [], 0
        while at < len(words):
            size, letters = self._phrase(words, at) if words[at] in self._phrases else (1, "")
            if not letters and (kind := found[at].lastgroup) != "name":
                letters = self._number if kind else self._letters(words[at])
            for letter in letters.replace(self._filler, ""):
                line.append(letter)
                spans.append((found[at].start(), found[at + size - 1].end()))
            at += size
        return "".join(line), spans

    def _phrase(self, words: list[str], at: int) -> tuple[int, str]:
        for rest, letter in self._phrases[words[at]]:
            following = words[at + 1 : at + 1 + len(rest)]
            if following == rest or (
                rest[-1].endswith("*")
                and len(following) == len(rest)
                and following[:-1] == rest[:-1]
                and following[-1].startswith(rest[-1][:-1])
            ):
                return 1 + len(rest), letter
        return 1, ""

    def _look_up(self, word: str) -> str:
        if len(word) > _LONGEST_WORD:
            return UNKNOWN
        if known := self._whole.get(word) or self._compound(word) or self._stem(word) or self._head(word):
            return known
        slips = _slips(word) if len(word) >= _SHORTEST_CORRECTED else []
        meant = next((self._meant[slip] for slip in slips if slip in self._meant), word)
        return self._whole.get(meant) or self._stem(meant) or UNKNOWN

    def _stem(self, word: str) -> str:
        return self._stems.get(word[: self._stem_length(word)], "")

    def _stem_length(self, word: str) -> int:
        return next((end for end in range(len(word), 2, -1) if word[:end] in self._stems), 0)

    def _compound(self, word: str) -> str:
        """'Sitzleckage' is read as 'Sitz Leckage'."""
        # A known stem is never cut through.
        for cut in range(max(_SHORTEST_PART, self._stem_length(word)), len(word) - 2):
            if head := self._head(word[cut:]):
                first = word[:cut]
                known = self._whole.get(first) or self._whole.get(first.rstrip("sen")) or self._stem(first)
                # Too many unrelated words end in the same three letters.
                if known or len(word) - cut > _SHORTEST_PART:
                    return known + head
        return ""

    def _head(self, word: str) -> str:
        forms = (word.removesuffix(ending) for ending in ("", "en", "et", "er", "e"))
        return next((self._heads[form] for form in forms if form in self._heads), "")


def alphabet(concepts: Sequence[str]) -> dict[str, str]:
    return {concept: chr(_FIRST_LETTER + number) for number, concept in enumerate(concepts)}
