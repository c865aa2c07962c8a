"""Reading back the review workbook that went out to a meeting."""

from pathlib import Path

from followup.ingest.formats.files import read_bytes, read_sheets
from followup.ingest.layout.values import read_id
from followup.plant.errors import FollowupError, about
from followup.plant.exchange import REVIEW_ANSWERS
from followup.plant.history import source
from followup.plant.spelling import squashed

_NEEDED = {"id", "class", "reason"}


def read_review_sheet(path: Path) -> dict[str, dict[str, str]]:
    """The rows in which something was filled in, by their file and row."""
    with about(path.name):
        for sheet in read_sheets(read_bytes(path), lambda cells: len(_NEEDED & set(map(squashed, cells)))):
            for at, header in enumerate(list(map(squashed, row)) for row in sheet.rows[:20]):
                if set(header) >= _NEEDED:
                    rows = (dict(zip(header, map(str.strip, row), strict=False)) for row in sheet.rows[at + 1 :])
                    return {
                        source(path.name, number): row | {"id": read_id(row.get("id", ""))}
                        for number, row in enumerate(rows, start=sheet.first_row + at + 1)
                        if any(row.get(name) for name in REVIEW_ANSWERS)
                    }
        raise FollowupError(
            "It has no sheet with the columns Id, Class and Reason. Start from 'followup review --export FILE'."
        )
