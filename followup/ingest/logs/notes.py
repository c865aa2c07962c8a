"""A line above or below a table, or on a sheet that is passed over, is no record. But it may tell of a tag or a SIF."""

from collections.abc import Iterable, Iterator

from followup.classify.classifier import Classifier
from followup.ingest.layout.names import has_cue
from followup.ingest.layout.tables import Contradiction
from followup.ingest.logs.remarks import falls_short
from followup.plant.matching import mentions
from followup.plant.register import Plant
from followup.plant.wording import shortened

_ADVICE = "Put that in a row, if it is a failure, a demand or a bypass, and then confirm the import."


def troubling_notes(notes: Iterable[str], plant: Plant, classifier: Classifier) -> Iterator[Contradiction]:
    for note in dict.fromkeys(notes):
        if (named := mentions(plant, note)) and (
            falls_short(note)
            or any(has_cue(note, cue) for cue in ("disabled", "still_on", "falls_short"))
            or not classifier.is_ordinary(note)
            or classifier.shows_danger(note)
        ):
            yield Contradiction(f"A note says '{shortened(note, 100)}'", [], _ADVICE, tuple(named))
