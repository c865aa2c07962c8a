"""What a column holds, judged by its cells and not by its header."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

import pandas as pd

from followup.classify.classifier import Classifier
from followup.classify.rulebook import Rulebook
from followup.ingest.layout.dates import is_date, time_of_day
from followup.ingest.layout.values import is_blank, is_tag_like, read_choice, spellings
from followup.plant.errors import FollowupError
from followup.plant.register import folded
from followup.plant.spelling import squashed
from followup.plant.units import DAY, Dimension, parse_quantity, unit_factor

VOTE = re.compile(r"(\d{1,2}) ?(?:oo|v|/| of | av | aus ) ?(\d{1,2})(d?)", re.IGNORECASE)
# Per hour.
HIGHEST_RATE = 1e-2
_SAMPLE, _MOST = 200, 0.6


class Holds(StrEnum):
    TAGS = "tags"
    SIFS = "names of SIFs"
    DATES = "dates"
    CLOCKS = "times of day"
    RESULTS = "results"
    STATUSES = "statuses"
    TEST_KINDS = "kinds of test"
    TRIP_KINDS = "kinds of trip"
    MODES = "failure modes"
    CLASSES = "failure classes"
    VOTES = "votes"
    RATES = "rates"
    DURATIONS = "intervals"
    FRACTIONS = "fractions"
    IDS = "ids"
    WORDS = "text"


def meaning(text: str, kind: str, field: str) -> str | None:
    try:
        return read_choice(text, kind, field)
    except FollowupError:
        return None


def pieces(cell: str) -> list[str]:
    """The names within a cell that lists several, or that is a path to one."""
    return [piece for piece in re.split(r"[\s,;:+&|/()]+", cell) if piece]


@dataclass(frozen=True)
class Contents:
    """`tags`, `sensors` and `sifs` are folded names: the register's, and those of one among the same files."""

    rules: Rulebook
    tags: frozenset[str] = frozenset()
    sifs: frozenset[str] = frozenset()
    sensors: frozenset[str] = frozenset()

    @cached_property
    def classifier(self) -> Classifier:
        return Classifier(self.rules)

    def names_tag(self, cell: str) -> bool:
        if not self.tags:
            return all(map(is_tag_like, pieces(cell) or [""]))
        own = pieces(cell)
        return folded(cell) in self.tags or (
            len(cell) < 200 and 2 * sum(folded(piece) in self.tags for piece in own) >= cell.count(" ") + 1
        )

    def speaks_of_tag(self, cell: str) -> bool:
        return self.names_tag(cell) or any(folded(piece.rstrip(".")) in self.tags for piece in pieces(cell[:500]))

    def holds(self, header: str, cells: pd.Series) -> set[Holds]:
        counts = Counter(cells.iloc[:: len(cells) // (25 * _SAMPLE) + 1].tolist())
        sample = {text: count for text, count in counts.most_common(_SAMPLE) if not is_blank(text)}
        if not sample:
            return set()

        def share(fits: Callable[[str], object]) -> float:
            return sum(count for text, count in sample.items() if fits(text)) / sum(sample.values())

        found = {kind for kind, fits in self._tests(header) if share(fits) >= _MOST}
        # A log of a whole plant has mostly other tags than those of the register.
        if self.tags and share(self.names_tag) >= 0.2 and Holds.DATES not in found:
            found.add(Holds.TAGS)
        # P and F, or A and B, are results only where there is nothing else.
        if (
            Holds.RESULTS in found
            and share(lambda text: len(text) == 1)
            and share(lambda text: meaning(text, "tests", "result")) < 1
        ):
            found.remove(Holds.RESULTS)
        if found & {Holds.DATES, Holds.TAGS, Holds.SIFS} or len(sample) < _MOST * min(sum(sample.values()), _SAMPLE):
            found.discard(Holds.IDS)
        return found - {Holds.WORDS} if found - {Holds.WORDS, Holds.MODES} else found

    def _tests(self, header: str) -> Iterable[tuple[Holds, Callable[[str], object]]]:
        def among(kind: str, field: str) -> Callable[[str], bool]:
            return lambda text: squashed(text) in spellings(kind, field)

        return {
            Holds.TAGS: self.names_tag,
            Holds.SIFS: lambda text: folded(text) in self.sifs,
            Holds.DATES: is_date,
            Holds.CLOCKS: lambda text: ":" in (time_of_day(text) or ""),
            Holds.RESULTS: lambda text: meaning(text, "tests", "result"),
            Holds.STATUSES: self.rules.progress,
            Holds.TEST_KINDS: lambda text: among("tests", "kind")(text) and len(text) > 2,
            Holds.TRIP_KINDS: lambda text: among("demands", "kind")(text) and text.lower() != "false",
            Holds.MODES: lambda text: len(text) < 60 and any(self.rules.modes_in(text)),
            Holds.CLASSES: among("notifications", "class"),
            Holds.VOTES: lambda text: re.search(r"\d ?oo ?\d", text, re.IGNORECASE),
            Holds.RATES: lambda text: 0 < (quantity(text, header, "rate") or _small(text)) < HIGHEST_RATE,
            Holds.DURATIONS: lambda text: quantity(text, header, "duration") >= DAY,
            Holds.FRACTIONS: lambda text: 1e-2 <= quantity(text, header, "fraction") < 1,
            Holds.IDS: lambda text: (
                len(text) < 40 and " " not in text and re.search(r"^(?![-+]?\d+[.,]\d+$).*\d", text)
            ),
            Holds.WORDS: lambda text: re.search(r"[^\W\d]{3}", text),
        }.items()


def quantity(text: str, header: str, dimension: Dimension) -> float:
    """Zero where it is none."""
    unit = re.search(r"[(\[](.*)[)\]]|[ _](\w+|%)$", header)
    try:
        factor = unit_factor(unit[1] or unit[2] or "", dimension) if unit else None
        return parse_quantity(text[:40], dimension, factor, "," if "," in text else ".")
    except FollowupError:
        return 0.0


def _small(text: str) -> float:
    return number if (number := quantity(text, "", "number")) < 1e-3 else 0.0


def numbers_in(cells: pd.Series) -> pd.Series:
    return cells.map({text: quantity(text, "", "number") for text in cells.unique()}).astype(float)
