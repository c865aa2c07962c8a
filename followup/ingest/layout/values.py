"""Cells as people fill them in: placeholders, ids and words from a short list."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cache

from followup.ingest.formats.limits import MAX_NAME_LENGTH
from followup.ingest.formats.sheet import ERROR_CELL
from followup.ingest.layout.names import names
from followup.plant.errors import FollowupError, did_you_mean
from followup.plant.spelling import squashed
from followup.plant.wording import shortened

_PLACEHOLDERS = frozenset(
    {"", "-", "--", "–", "—", "#", "n/a", "n.a.", "null", "none", "nan", "nat", "(blank)", "(null)", "<null>"}
)

_TAG_LIKE = re.compile(r"(?:[A-Z\d]{1,6}[-_.]){0,4}\d{0,4}[A-Z]{1,6}[-_]?\d{1,6}[A-Z]?(?:[-_.][A-Z\d]{1,4}){0,2}")
# A sign that doubts or denies the word beside it, as an empty box does.
_DENIED = re.compile(r"[?≠¬☐□✗✘✖❌]|^\s*!")
_SHORTEST_WORD = 3
_PLAIN_ID = re.compile(r"[A-Za-z][\w./-]{0,40}", re.ASCII)
MEASURED = re.compile(r"[-+<>~ ]*\d")


def is_blank(text: str) -> bool:
    """'NA' is not among the placeholders: it is a class."""
    return len(text) < 8 and text.lower() in _PLACEHOLDERS


def is_tag_like(text: str) -> bool:
    return len(text) < 40 and bool(_TAG_LIKE.fullmatch(text))


def listed_names(cell: str) -> list[str]:
    """The names in a list, where PT-1A/B/C stands for three."""
    names: list[str] = []
    for name in filter(None, re.split(r"\s*(?:[,;+&|/\n]|\s(?i:and|og|und)\s)\s*", cell.strip())):
        if names and re.fullmatch(r"[A-Z]", name) and re.search(r"\d-?[A-Z]$", names[-1]):
            name = names[-1][:-1] + name
        parts = name.split()
        names += parts if all(map(is_tag_like, parts)) else [name]
    return names


def refuse_formula(text: str) -> None:
    if text.startswith(ERROR_CELL):
        raise FollowupError(
            f"'{ERROR_CELL}': The cell's formula has failed, or has no value. Open the workbook, mend it, and save it."
        )


class SiteCodes:
    """What a mapping says that a field's codes mean.

    Case, spaces and leading zeros may differ. So may the signs and accents of a word, but not those of a short code:
    A+ is not A-, and Wingdings has ü for a tick and û for a cross.
    """

    def __init__(self, meanings: Mapping[str, str]) -> None:
        self._meanings: dict[tuple[int, str], set[str]] = defaultdict(set)
        for code, meaning in meanings.items():
            for key in self._keys(code):
                self._meanings[key].add(meaning)

    @staticmethod
    def _keys(text: str) -> list[tuple[int, str]]:
        plain = "".join(text.split()).casefold()
        plain = plain.lstrip("0") or plain
        word = [squashed(plain)] if len(squashed(plain)) >= _SHORTEST_WORD and not _DENIED.search(text) else []
        return list(enumerate([text.strip(), plain, *word]))

    def meaning(self, text: str) -> str | None:
        """None where it is no code, or could be either of two."""
        keys = self._keys(text) if self._meanings and len(text) < 100 else []
        found = next((self._meanings[key] for key in keys if key in self._meanings), set())
        return next(iter(found)) if len(found) == 1 else None

    def translated(self, text: str) -> str:
        return text if (meaning := self.meaning(text)) is None else meaning


class UnknownWord(FollowupError):
    """A cell that should hold one of a few words holds another."""


def read_name(text: str) -> str:
    if len(text) > MAX_NAME_LENGTH:
        raise FollowupError(f"'{shortened(text)}' is longer than {MAX_NAME_LENGTH} characters.")
    refuse_formula(text)
    if text.startswith('="') and text.endswith('"'):
        text = text[2:-1]
    return " ".join(text.split())


def read_id(text: str) -> str:
    """SAP pads ids with zeros and Excel drops them, or turns the id into a number."""
    if text.isascii() and text.isdigit() and len(text) <= MAX_NAME_LENGTH:
        return text.lstrip("0") or "0"
    if _PLAIN_ID.fullmatch(text):
        return text
    text = read_name(unicodedata.normalize("NFKC", text))
    if found := re.fullmatch(r"(\d)[.,](\d+)E\+(\d+)", text, re.IGNORECASE):
        if len(found[2]) != int(found[3]):
            raise FollowupError(f"A spreadsheet has rounded the id to '{text}'. Export again, with the column as text.")
        return found[1] + found[2]
    if found := re.fullmatch(r"'?(\d+|\d{1,3}(?:[,. ]\d{3})+)(?:[.,]0{1,2})?", text):
        return re.sub(r"\D", "", found[1]).lstrip("0") or "0"
    return text


@cache
def spellings(kind: str, field: str) -> dict[str, str]:
    values = names()["values"]
    written = values.get(kind, {}).get(field) or values["register"].get(field, {})
    return {squashed(spelling) or spelling: value for value, others in written.items() for spelling in (value, *others)}


def read_choice(text: str, kind: str, field: str, choices: Iterable[str] = ()) -> str:
    known = {squashed(choice): choice for choice in choices} | spellings(kind, field)
    if (key := squashed(text) or text) in known and (key == text or not _DENIED.search(text)):
        return known[key]
    # As found counts: 'Failed, OK after greasing' is a failure. No such latitude is given to a pass.
    if (first := known.get(squashed(re.split(r"[,;:(/]| [-–>]+ ", text)[0]))) in ("fail", "failed"):
        return str(first)
    values = list(dict.fromkeys(known.values()))
    raise UnknownWord(
        f"'{shortened(text)}' is not understood.{did_you_mean(text, values)} Write {', '.join(values[:-1])} or "
        f"{values[-1]}, or translate it in a --mapping file."
    )
