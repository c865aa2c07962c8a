"""A line above or below a table, or on a sheet that is passed over, is no record. But it may tell of a tag or a SIF."""

import re
from collections.abc import Iterable, Iterator

from followup.classify.classifier import Classifier
from followup.ingest.layout.claims import assumes_worse, required_sil
from followup.ingest.layout.contents import quantity
from followup.ingest.layout.dates import is_date
from followup.ingest.layout.kinds import OF_REGISTER
from followup.ingest.layout.names import has_cue, has_words
from followup.ingest.layout.reading import Found
from followup.ingest.layout.tables import Contradiction
from followup.ingest.logs.remarks import falls_short
from followup.plant.matching import EVERY_SIF, NearMisses, mentions
from followup.plant.register import Plant, Sif
from followup.plant.wording import shortened

_ADVICE = "Put that in a row, if it is a failure, a demand or a bypass, and then confirm the import."
_ADVICE_ON_A_ROW = "Put it into its log or the register, if it belongs there, and then confirm the import."
_REDUCTION = ("gap", "rrf", "risk reduction")


def troubling_notes(
    notes: Iterable[str], plant: Plant, classifier: Classifier, of_work: bool = True
) -> Iterator[Contradiction]:
    """Beside the register a note is not `of_work`, and 'corrected' or 'changed' is said of the document."""
    for note in dict.fromkeys(notes):
        if (named := mentions(plant, note)) and (
            falls_short(note)
            or any(has_cue(note, cue) for cue in ("disabled", "still_on", "falls_short"))
            or (of_work and not classifier.is_ordinary(note))
            or classifier.shows_danger(note)
        ):
            yield Contradiction(f"A note says '{shortened(note, 100)}'", [], _ADVICE, tuple(named))


def troubling_rows(found: Found, plant: Plant, classifier: Classifier) -> Iterator[Contradiction]:
    """Of a sheet that was passed over. A row that seems to be a record, but of no known tag, may be any SIF's."""
    near, of_register = NearMisses(plant), not found.beside.isdisjoint(OF_REGISTER)
    given = {name for group in plant.groups.values() for name in group.model_dump(exclude_defaults=True)}
    required = [
        at for at, text in enumerate(found.header) if has_words(text, _REDUCTION) and not has_cue(text, "achieved")
    ]

    def meant(line: str) -> list[Sif]:
        names = {*mentions(plant, line), *near.alluded_to(line)}
        return [sif for name, sif in plant.sifs.items() if names & {name, *sif.tags}]

    for row in found.unread:
        cells = list(filter(None, row))
        line, prose = ", ".join(cells), [cell for cell in cells if cell.count(" ") > 1]
        if prose and (notes := list(troubling_notes([line], plant, classifier, not of_register))):
            yield from notes
            continue
        names: list[str] = []
        if found.beside == {"bypasses"} and len(cells) > 2:
            names = list(mentions(plant, line))
        elif of_register and assumes_worse(line, given):
            names = list(mentions(plant, line)) or [EVERY_SIF]
        elif of_register and (gap := max((quantity(row[at], "", "number") for at in required if row[at:]), default=0)):
            names = [sif.sif for sif in meant(line) if gap > _reduction(sif)]
        elif of_register and (sil := required_sil(line)):
            names = [sif.sif for sif in meant(line) or plant.sifs.values() if sil > sif.sil_target]
        elif (any(map(_is_a_time, cells)) or _goes_on_a_record(cells, found)) and any(
            map(classifier.shows_danger, prose)
        ):
            names = near.alluded_to(line) or [EVERY_SIF]
        if names:
            yield Contradiction(f"A row says '{shortened(line, 100)}'", [], _ADVICE_ON_A_ROW, tuple(names))


def _reduction(sif: Sif) -> float:
    return max(10.0**sif.sil_target, 1 / (sif.pfd_target or 1)) * (1 + 1e-9)


def _goes_on_a_record(cells: list[str], found: Found) -> bool:
    """As the long texts do, on a sheet of their own under their notifications' numbers."""
    return "notifications" in found.beside and bool(cells) and bool(re.search(r"\d{4}", cells[0]))


def _is_a_time(cell: str) -> bool:
    return is_date(cell) or bool(re.fullmatch(r"(?:19|20)\d\d", cell))
