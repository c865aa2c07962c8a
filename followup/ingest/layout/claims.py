"""What a register says in columns that no figure is read from, and that someone should know."""

import re
from collections.abc import Iterator

import pandas as pd

from followup.ingest.layout.contents import pieces, quantity
from followup.ingest.layout.names import has_cue, has_words
from followup.ingest.layout.tables import Table
from followup.plant.wording import shortened

_A_PERIOD = re.compile(r"\d\s*(?:-?year|yr|y\b|month|mnd|måned|år|jahr|monat)|turnaround|revisjonsstans", re.IGNORECASE)
_A_REQUIREMENT = re.compile(r"\b(?:requir|upgrad|rais)\w*(?: \w+){0,2} (?:SIL|RRF|PFD)", re.IGNORECASE)
_A_SIL = re.compile(r"\bSIL[ -]?([1-4])\b", re.IGNORECASE)


def tell_of_claims(table: Table) -> None:
    for said, rows in _claims(table):
        table.contradict(said, rows.index[rows], "The verdicts cannot use that, so check that they show it.")


def _claims(table: Table) -> Iterator[tuple[str, pd.Series]]:
    targets = [_sil(table.cells[column.index]) for column in table.columns.get("sil_target", ())]
    named = [table.cells[column.index] for column in table.columns.get("sif", ())[:1]]
    for note in (note for note in table.notes if has_cue(note, "falls_short") or _A_REQUIREMENT.search(note)):
        for sifs in named:
            rows = sifs.isin(pieces(note.replace(". ", " ").rstrip(".")))
            # A title names none, and neither does a note that holds for all.
            if rows.any() or has_cue(note, "falls_short"):
                yield f"A note says '{shortened(note, 80)}'", rows if rows.any() else ~rows
    for index, header in table.unknown.items():
        cells = table.cells[index]
        if targets and has_words(header, ("pfd*",)):
            pfd = cells.map({text: quantity(text, "", "number") for text in cells.unique()}).astype(float)
            yield f"By '{header}', the SIF misses its SIL", pfd >= 10.0 ** -targets[0]
        elif targets and has_words(header, ("sil",)) and has_cue(header, "achieved"):
            yield f"By '{header}', the SIF misses its SIL", _sil(cells) < targets[0]
        elif has_cue(header, "comment") or has_cue(header, "status") or has_cue(header, "prose"):
            if targets:
                highest = {
                    text: max(map(int, _A_SIL.findall(text)), default=0)
                    for text in cells.unique()
                    if not has_cue(text, "a_device_rating")
                }
                yield (
                    f"'{header}' speaks of a higher SIL than the target",
                    cells.map(highest).astype(float) > targets[0],
                )
            short = [text for text in cells.unique() if has_cue(text, "falls_short")]
            yield f"'{header}' suggests that the design is not enough, or not yet in place", cells.isin(short)
            tested = (text for text in cells.unique() if has_cue(text, "tests") or has_cue(text, "stroked"))
            yield f"'{header}' speaks of how often it is tested", cells.isin(list(filter(_A_PERIOD.search, tested)))
            disabled = [text for text in cells.unique() if has_cue(text, "disabled")]
            yield f"'{header}' speaks of a bypass, which belongs in the log of bypasses", cells.isin(disabled)


def _sil(cells: pd.Series) -> pd.Series:
    return pd.to_numeric(cells.astype("str").str.extract(r"^\D{0,5}([0-4])\b")[0])
