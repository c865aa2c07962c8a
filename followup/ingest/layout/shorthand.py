"""What people write in a sheet that they fill in by hand, spelled out: ditto marks, ticks, and a date in the title."""

from dataclasses import replace
from itertools import pairwise

import pandas as pd

from followup.ingest.layout.contents import meaning
from followup.ingest.layout.dates import is_date
from followup.ingest.layout.grid import Grid, clean
from followup.ingest.layout.names import has_cue, has_words, names

YES, NO = (
    frozenset({"yes", "y", "true", "ja", "j", "x", "1", "✓", "✔"}),
    frozenset({"no", "n", "false", "nei", "nein", "0"}),
)
_TICKS = YES - {"x", "1"}
_DITTO = ('"', "〃", '-"-', "ditto")
_LOOKED_AT = 1000


def is_yes_or_no(cells: pd.Series) -> bool:
    """'Not performed' is a no."""
    written = {text.lower() for text in cells.unique()[:_LOOKED_AT]} - {""}
    return bool(written) and written <= {*YES, *NO, *names()["not_done"]["results"]}


def is_signature(header: str, cells: pd.Series) -> bool:
    """As under 'Removed by', or 'Reinstated (sign)'."""
    return (has_cue(header, "signed") or has_words(header, ("by", "av", "von"))) and not any(
        map(is_date, cells.unique()[:_LOOKED_AT])
    )


def spelled_out(grid: Grid) -> Grid:
    for index, header in enumerate(grid.header):
        cells = grid.cells[index]
        written = {text.lower() for text in cells.iloc[:_LOOKED_AT].unique()} - {""}
        if not written.isdisjoint(_DITTO):
            grid.cells[index] = cells = cells.mask(cells.isin(_DITTO) & (cells.shift(fill_value="") != "")).ffill()
        # Alone, an X is a tick. Beside ticks it is a cross, though not under 'Failed', where a tick is the worse.
        if "x" in written and written & _TICKS and written <= YES | NO and not has_cue(header, "failed"):
            grid.cells[index] = cells = cells.mask(cells.isin(["x", "X"]), "no")
        if written and written <= YES | NO and (words := _answers(header)):
            grid.cells[index] = cells.map({text: words.get(text.lower(), text) for text in cells.unique()}).astype(
                object
            )
            grid.ticks[index] = words["x"]
    return _with_date_of_title(grid)


def _answers(header: str) -> dict[str, str]:
    """What a yes and a no mean under 'Passed?', or under 'Not OK'."""
    tails = (" ".join(header.strip("?").split()[-count:]) for count in (3, 2, 1))
    said = next(filter(None, (meaning(tail, "tests", "result") for tail in tails if len(tail) > 1)), None)
    if not said or (said == "pass" and has_cue(header, "failed")):
        return {}
    return dict.fromkeys(YES, said) | dict.fromkeys(NO, "fail" if said == "pass" else "pass")


def _with_date_of_title(grid: Grid) -> Grid:
    """A test certificate gives its date once, above the table."""
    filled = ([text for cell in row if (text := clean(cell))] for row in grid.above)
    dated = [
        (label.strip(": "), day)
        for row in filled
        for label, day in pairwise(row)
        if len(label) < 30 and has_cue(label, "tests") and not has_cue(label, "not_date") and is_date(day)
    ]
    if len(dated) != 1 or any(map(is_date, grid.cells.head(20).to_numpy().ravel())):
        return grid
    (label, day), cells = dated[0], grid.cells.copy()
    cells[len(grid.header)] = (cells != "").any(axis=1).map({True: day, False: ""}).astype(object)
    notice = f"'{label}' above the table is taken as each row's date."
    return replace(grid, header=[*grid.header, label], cells=cells, notices=[*grid.notices, notice])
