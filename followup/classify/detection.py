"""How a text says that the failure was found: by an announcement, or by something that shows it lay hidden."""

import re
from collections.abc import Sequence
from functools import lru_cache

from followup.classify.lexicon import Word
from followup.classify.patterns import compiled, quoted, span
from followup.classify.reading import Reading

# These turn up in the story of an announced failure too, so they do not contradict its alarm.
_INCIDENTAL = frozenset({"shutdown", "checked", "reference", "found"})
_HIDDEN_BY = {
    "partialtest": "partial test",
    **dict.fromkeys(("test", "leaktest", "testgas"), "proof test"),
    "maintenance": "maintenance",
    "inspection": "inspection",
    **dict.fromkeys(("reference", "checked"), "inspection"),
    **dict.fromkeys(("round", "found"), "casual observation"),
    "shutdown": "demand",
}
_ANNOUNCED = compiled(
    [
        "diagnostic|monitoring",
        "(bad|lost|blocked|dirty|range|fail)( _)? (alarm|reports)",
        "(alarm|bad|lost|reports) ~ controlroom",
        "controlroom ~ (alarm|bad|lost|reports)",
        "(alarm|reports) ~ (bad|lost|blocked|dirty)",
        "controlroom( _)? reads ~ (bad|lost|dirty|blocked)",
        "milliamp bad",
        "(bad|lost) ~ reports",
    ]
)
_SILENT = compiled(
    [
        "(no|not)( _| bad| trip| lost){0,3} (diagnostic|monitoring|alarm|reports)",
        "(no|not) bad reads",
        "(diagnostic|monitoring) _ no",
        "not found ~ (diagnostic|monitoring)",
        "(controlroom|diagnostic|monitoring)( _| reads| reports){0,2} (no|not)( _)? (bad|lost|fail|alarm)",
    ]
)


@lru_cache(maxsize=50_000)
def _announcement(concepts: tuple[str, ...]) -> tuple[re.Match[str] | None, re.Match[str] | None]:
    """Where a clause says that nothing announced the failure; or else, where it says that something did."""
    line = " ".join(concepts)
    silent = _SILENT.search(line)
    return silent, None if silent else _ANNOUNCED.search(line)


def read_detection(reading: Reading, clause: Sequence[Word], concepts: tuple[str, ...]) -> None:
    silent, announced = _announcement(concepts)
    if announced and not reading.announced:
        reading.announced = quoted(clause[slice(*span(announced))])
    reading.monitored |= not silent and "monitoring" in concepts
    # A test that passed, or that followed the repair, is not how an announced failure was found.
    if not (_HIDDEN_BY.keys().isdisjoint(concepts) or (reading.announced and {"ok", "fix"} & set(concepts))):
        for word in (word for word in clause if word.concept in _HIDDEN_BY):
            if word.concept in _INCIDENTAL:
                reading.hinted = reading.hinted or (_HIDDEN_BY[word.concept], word.written)
            else:
                reading.hidden = reading.hidden or (_HIDDEN_BY[word.concept], word.written)
    if silent and not reading.hidden:
        reading.hidden = "casual observation", quoted(clause[slice(*span(silent))])
