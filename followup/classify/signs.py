"""The signs and cues in one clause, found by the patterns of signs.toml."""

import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from importlib.resources import files
from typing import Any, NamedTuple

from followup.classify.lexicon import UNKNOWN, Lexicon, alphabet, spelling_of
from followup.classify.measurements import Slot, slots

_USED = "="
_PATTERN_WORD = re.compile(r"[a-z]+|~|\.\.\.|\s+")
_GAPS = {"~": "gap{0,3}?", "...": "widegap{0,7}?"}
_LOOK_BACK = 8


@dataclass(frozen=True, eq=False)
class Sign:
    """signs.toml explains the fields."""

    name: str
    mode: str = "NONE"
    role: str = "mode"
    on: Sequence[str] = ()
    patterns: Sequence[str] = ()
    tried: bool = False
    monitored: bool = False
    gradual: bool = False
    vague: bool = False
    unconfirmed: bool = False
    unless_about: str = ""
    excused_by: str = ""


class Clause(NamedTuple):
    """Each sign and cue comes with the first and last position of its words."""

    signs: tuple[tuple[Sign, int, int], ...]
    cues: tuple[tuple[Sign, int, int], ...]
    slots: tuple[Slot, ...]
    revealed: bool


_Matches = list[tuple[Sign, int, int]]


@cache
def data_file(name: str) -> dict[str, Any]:
    return tomllib.loads(files(__package__).joinpath(name).read_text(encoding="utf-8"))


class ClauseReader:
    """`phrases` and `words` are a site's own: phrases by failure mode, and words by concept."""

    def __init__(self, phrases: Mapping[str, list[str]], words: Mapping[str, list[str]]) -> None:
        vocabulary, grammar = data_file("vocabulary.toml"), data_file("signs.toml")
        own = {"site" + "x" * number: mode for number, mode in enumerate(phrases)}
        self._concepts = {name: list(map(spelling_of, phrases[mode])) for name, mode in own.items()}
        # A site's word for a concept beats the built-in meaning of that word.
        taken = {spelling_of(word) for entries in words.values() for word in entries}
        for name, built_in in vocabulary["concepts"].items():
            kept = [word for word in built_in.split() if word.strip("*").casefold() not in taken]
            self._concepts[name] = [*map(spelling_of, words.get(name, ())), *kept]
        self._letters = alphabet(list(self._concepts))
        self._names = {letter: name for name, letter in self._letters.items()}
        self._sets = self._letters | {"unknown": UNKNOWN}
        for name, members in grammar["groups"].items():
            self._sets[name] = "".join(self._sets[member] for member in members.split())
        self._signs = [
            *(Sign("site phrase", mode, patterns=[f"(?<!negation) {name}"]) for name, mode in own.items()),
            *(Sign(**sign) for sign in grammar["signs"]),
        ]
        self._cues = [Sign(**cue) for cue in grammar["cues"]]
        self._compiled = cache(self._compile)
        self._triggered = cache(self._by_trigger)
        self._match = lru_cache(maxsize=100_000)(self._match_line)
        self.read = lru_cache(maxsize=100_000)(self._read)

    @cached_property
    def _lexicon(self) -> Lexicon:
        return Lexicon(self._concepts, self._letters, data_file("vocabulary.toml")["misspelt"].split())

    def _read(self, clause: str, traits: frozenset[str]) -> Clause:
        line, spans = self._lexicon.read(clause)
        signs, cues = (
            tuple([(sign, spans[first][0], spans[last - 1][1]) for sign, first, last in matches])
            for matches in self._match(line, traits)
        )
        concepts = [self._names.get(letter, UNKNOWN) for letter in line]
        revealed = any(cue.role == "hidden" and not cue.vague for cue, _, _ in cues)
        return Clause(signs, cues, tuple(slots(clause, concepts, spans)), revealed)

    def _match_line(self, line: str, traits: frozenset[str]) -> tuple[_Matches, _Matches]:
        by_trigger = self._triggered(traits)
        candidates = sorted({number for letter in set(line) for number in by_trigger.get(letter, ())})
        signs: _Matches = []
        cues: _Matches = []
        left = line
        for number in candidates:
            if number >= len(self._signs):
                cue = self._cues[number - len(self._signs)]
                if found := self._compiled(cue)[0].search(line):
                    cues.append((cue, *found.span()))
                continue
            sign = self._signs[number]
            pattern, use_up = self._compiled(sign)
            if not pattern.search(left):
                continue
            pieces, done = [], 0
            for found in pattern.finditer(left):
                if not (sign.unless_about and self._is_about(sign, line, *found.span())):
                    signs.append((sign, *found.span()))
                # Only the concepts that a sign names are used up, so it hides no other trouble in its gaps.
                pieces += [left[done : found.start()], found[0].translate(use_up)]
                done = found.end()
            left = "".join(pieces) + left[done:]
        return signs, sorted(cues, key=lambda cue: cue[1])

    def _is_about(self, sign: Sign, line: str, first: int, last: int) -> bool:
        """'Display on transmitter frozen' is about the display; 'signal and display frozen' is not."""
        sets, parts = self._sets, self._sets[sign.unless_about]
        start = max(first - _LOOK_BACK, 0)
        nouns = [at for at in range(start, last) if line[at] in sets["noun"]]
        heads, governed = [], -1
        for at in nouns:
            if at and (line[at - 1] in sets["prep"] or at - 1 == governed):
                governed = at
            else:
                heads.append(at)
        if not heads:
            # 'Missing label' is about the label, but 'reads low on the display' is about the reading.
            return (sign.role != "mode" or sign.vague) and any(letter in parts for letter in line[last : last + 3])
        joined = len(heads) > 1 and line[heads[-2] + 1] in sets["and"] and line[heads[-2]] not in parts
        return line[heads[-1]] in parts and not joined

    def _by_trigger(self, traits: frozenset[str]) -> dict[str, list[int]]:
        """For each concept, the signs and cues worth trying on a line that holds it."""
        by_trigger: dict[str, list[int]] = {}
        for number, sign in enumerate([*self._signs, *self._cues]):
            if not sign.on or not traits.isdisjoint(sign.on):
                for letter in {letter for pattern in sign.patterns for letter in self._trigger(pattern)}:
                    by_trigger.setdefault(letter, []).append(number)
        return by_trigger

    def _trigger(self, pattern: str) -> str:
        """The narrowest choice of concepts that every match must hold."""
        required = re.sub(r"\(\?[^()]*\)|\([^()]*\)[?*{]|\([^()]*\$[^()]*\)|[a-z]+[?*{]", " ", pattern)
        choices = ["".join(self._named(each)) for each in re.findall(r"\([^()]*\)|[a-z]+", required)]
        common = self._sets["negation"] + UNKNOWN
        return min(choices, key=lambda letters: (any(letter in common for letter in letters), len(letters)))

    def _named(self, pattern: str) -> Iterator[str]:
        return (self._sets[name] for name in re.findall("[a-z]+", pattern))

    def _compile(self, sign: Sign) -> tuple[re.Pattern[str], dict[int, str]]:
        either = "|".join(sign.patterns)
        named = set("".join(self._named(either))) - set(self._sets["context"])
        return re.compile(self._expression(either)), dict.fromkeys(map(ord, named), _USED)

    def _expression(self, pattern: str) -> str:
        def translated(word: re.Match[str]) -> str:
            if word[0] in _GAPS:
                return self._expression(_GAPS[word[0]])
            return f"[{self._sets[word[0]]}]" if word[0].strip() else ""

        return _PATTERN_WORD.sub(translated, pattern)
