"""Patterns over the concepts of a clause, and the way back from a match to its words."""

import re
from collections.abc import Sequence

from followup.classify.lexicon import Word


def compiled(patterns: Sequence[str]) -> re.Pattern[str]:
    either = "|".join(pattern.replace(" ~ ", r"(?: \S+){0,3}? ") for pattern in patterns)
    return re.compile(rf"(?<!\S)(?:{either})(?!\S)")


def quoted(clause: Sequence[Word]) -> str:
    return " ".join(word.written for word in clause)


def span(found: re.Match[str]) -> tuple[int, int]:
    first = found.string.count(" ", 0, found.start())
    return first, first + found[0].count(" ") + 1
