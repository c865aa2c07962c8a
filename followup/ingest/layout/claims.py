"""What a register says in columns that no figure is read from, and that someone should know."""

import re
from collections.abc import Collection, Iterator
from itertools import permutations

import pandas as pd

from followup.ingest.layout.contents import VOTE, numbers_in, pieces
from followup.ingest.layout.kinds import without_role
from followup.ingest.layout.names import has_cue, has_words, names
from followup.ingest.layout.tables import Table
from followup.ingest.layout.values import is_tag_like, listed_names
from followup.plant.register import SUBSYSTEMS, folded
from followup.plant.wording import shortened

_OPENING = ("blowdown_valve", "deluge_valve", "relief_valve", "circuit_breaker")
_A_PERIOD = re.compile(r"\d\s*(?:-?year|yr|y\b|month|mnd|måned|år|jahr|monat)|turnaround|revisjonsstans", re.IGNORECASE)
_A_REQUIREMENT = re.compile(r"\b(?:requir|upgrad|rais)\w*(?: \w+){0,2} (?:SIL|RRF|PFD)", re.IGNORECASE)
_UNIT = re.compile(r"[(\[](.*)[)\]]")
_A_SIL = re.compile(r"\bSIL[ -]?([1-4])\b", re.IGNORECASE)
_A_SIL_OR_ITS_DIGIT = re.compile(r"(?:\bSIL[ -]?|^(?=.$))([1-4])\b", re.IGNORECASE)
_OPENS = re.compile(r"FO|(?:fails?[ -]|to )?opens?|åpen|offen|auf", re.IGNORECASE)
_BLOWDOWN = re.compile(rf"(?<![A-Z])(?:{'|'.join(names()['letters'][each] for each in _OPENING)})(?![A-Z])")
_FINAL = re.compile(rf"(?<![A-Z])(?:{names()['letters']['shutdown_valve']})(?![A-Z])|{_BLOWDOWN.pattern}")
_ALL_NEEDED = re.compile(
    r"\b(?:both|all|begge|alle|beide)\b[^.;]{0,50}\b(?:must|shall|ha(?:ve|s) to|needs?|required|må|müssen)\b"
    r"|\b(?:parallel|separate|each|one per)(?: \w+)? (?:line|train|inlet|feed|stream|burner|well)s?\b|\bin parallel\b",
    re.IGNORECASE,
)
# What a calculation assumes for the worse, by the field that would hold it.
_ASSUMPTIONS = {
    name: re.compile(pattern, re.IGNORECASE)
    for name, pattern in {
        "test_coverage": r"(?<!diagnostic )(?<!stroke )(?<!PST )"
        r"\b(?:coverage|PTC|Cpt|effectiveness|testdekning|Prüftiefe)"
        r"\b\D{0,40}(?:[1-9]\d ?%|0[.,]\d)|\b[1-9]\d ?% (?:proof )?(?:test )?(?:coverage|effective)"
        r"|(?<!stroke )\btests? (?:\w+ )?(?:reveal|detect|cover|find)\w*\D{0,10}[1-9]\d ?%",
        "beta": r"(?:\bbeta|β|common cause)\D{0,30}(?:(?:1[1-9]|[2-9]\d) ?%|0[.,](?:1[1-9]|[2-9]))",
        "mrt": r"\b(?:MTTR|MRT|repair times?)\b[^.;]{0,30}?(?:\d{3,} ?h|\d+ ?(?:weeks?|months?)|\d\d+ ?days)",
    }.items()
}

# What is amiss, and whether each row is concerned.
_Claim = tuple[str, pd.Series]


def tell_of_claims(table: Table) -> None:
    for said, rows in _claims(table):
        table.contradict(said, rows.index[rows], "The verdicts cannot use that, so check that they show it.")


def _claims(table: Table) -> Iterator[_Claim]:
    yield from _of_notes(table)
    yield from _too_slow(table)
    targets = [_sil(table.cells[column.index]) for column in table.columns.get("sil_target", ())]
    descriptions = {column.index: column.header for column in table.columns.get("description", ())}
    for index, header in (table.unknown | descriptions).items():
        cells = table.cells[index]
        if targets:
            yield from _against_the_target(header, cells, targets[0])
        if table.kind == "sil_sheet":
            yield from _against_the_structure(table, index)
        if any(has_cue(header, cue) for cue in ("comment", "status", "prose")):
            yield from _of_remarks(header, cells)
        disabled = [text for text in cells.unique() if has_cue(text, "disabled") and not has_cue(text, "denied")]
        yield f"'{header}' speaks of a bypass, which belongs in the log of bypasses", cells.isin(disabled)


def _too_slow(table: Table) -> Iterator[_Claim]:
    for (limit, allowed), (taken, needed) in permutations(table.unknown.items(), 2):
        if has_cue(allowed, "safety_time") and has_cue(needed, "acting_time") and not has_cue(needed, "safety_time"):
            most, own = numbers_in(table.cells[limit]), numbers_in(table.cells[taken])
            # Bare figures can be compared only under one unit.
            if _UNIT.findall(allowed) == _UNIT.findall(needed):
                yield f"'{needed}' is over '{allowed}'", (own > most) & (most > 0)


def required_sil(text: str) -> int:
    """The SIL that it says is now required, or zero."""
    return max(map(int, _A_SIL.findall(text)), default=0) if _A_REQUIREMENT.search(text) else 0


def assumes_worse(text: str, given: Collection[str] = ()) -> bool:
    """Whether it gives a figure for the worse, for a field that is not `given`."""
    return any(pattern.search(text) for name, pattern in _ASSUMPTIONS.items() if name not in given)


def _of_notes(table: Table) -> Iterator[_Claim]:
    given = {without_role(name) for name in (*table.columns, *table.defaults)}
    for sifs in (table.cells[column.index] for column in table.columns.get("sif", ())[:1]):
        for note in table.notes:
            rows = sifs.isin(pieces(note.replace(". ", " ").rstrip(".")))
            # A title names none, and neither does a note that holds for all.
            if (
                assumes_worse(note, given)
                or has_cue(note, "falls_short")
                or (rows.any() and _A_REQUIREMENT.search(note))
            ):
                yield f"A note says '{shortened(note, 80)}'", rows if rows.any() else ~rows


def _against_the_target(header: str, cells: pd.Series, target: pd.Series) -> Iterator[_Claim]:
    misses, required = f"By '{header}', the SIF misses its SIL", not has_cue(header, "achieved")
    if has_words(header, ("pfd*",)):
        if has_cue(header, "logic"):
            yield (
                f"'{header}' is in no figure, and is over a tenth of the limit",
                numbers_in(cells) > 0.1 * 10.0**-target,
            )
        else:
            yield misses, numbers_in(cells) >= 10.0**-target
    elif has_words(header, ("rrf", "gap")):
        if required and (has_cue(header, "allocation") or has_words(header, ("gap",))):
            yield f"'{header}' may ask for more than the SIL does", numbers_in(cells) > 10.0**target
        elif not required:
            yield misses, numbers_in(cells).between(1, 10.0**target, inclusive="neither")
    elif has_words(header, ("sil",)) and not required:
        yield misses, _sil(cells) < target
    elif not any(has_cue(header, cue) for cue in ("a_device_rating", "not_allocation", *SUBSYSTEMS)):
        texts = [text for text in cells.unique() if not has_cue(text, "a_device_rating")]
        pattern = _A_SIL_OR_ITS_DIGIT if has_cue(header, "allocation") else _A_SIL
        highest = {text: max(map(int, pattern.findall(text)), default=0) for text in texts}
        yield f"'{header}' speaks of a higher SIL than the target", cells.map(highest).astype(float) > target


def _against_the_structure(table: Table, index: int) -> Iterator[_Claim]:
    header, cells = table.header[index], table.cells[index]
    parts = {column.index: name for name in SUBSYSTEMS for column in table.columns.get(name, ())}
    if has_cue(header, "count") and not has_cue(header, "demands"):
        named = [name for name in parts.values() if has_cue(header, name)]
        for name in named[:1] or [parts[place] for place in sorted(parts) if place < index][-1:]:
            tags = sum(table.cells[each.index].map(listed_names).map(len) for each in table.columns[name])
            yield f"'{header}' is more than the row has tags", numbers_in(cells) > tags
    if has_cue(header, "safe_state") and table.columns.keys().isdisjoint(("equipment_class", "final_equipment_class")):
        for column in table.columns.get("final_elements", ())[:1]:
            tags = table.cells[column.index]
            opening = cells.map(_OPENS.fullmatch).astype(bool) & ~tags.map(_BLOWDOWN.search).astype(bool)
            yield f"By '{header}' the valve must open, but by its tag it must close. Give its class", opening
    if has_cue(header, "safe_state") or has_words(header, ("action*", "effect*")):
        rows = zip(cells, table.cells[list(parts)].to_numpy().tolist(), strict=True)
        lacking = [bool(_tags_in(text) - _tags_in(" ".join(listed_names(",".join(own))))) for text, own in rows]
        yield f"'{header}' names a tag that the SIF's structure lacks", pd.Series(lacking, cells.index, bool)
    for column in table.columns.get("final_voting", ()):
        votes = table.cells[column.index].map(VOTE.fullmatch)
        redundant = votes.map(lambda vote: bool(vote) and int(vote[1]) < int(vote[2])).astype(bool)
        all_needed = cells.isin(list(filter(_ALL_NEEDED.search, cells.unique())))
        yield f"'{header}' says that all must act, where the vote needs fewer", redundant & all_needed


def _tags_in(text: str) -> set[str]:
    """Those that are of some kind of final element by their letters, as a vessel's or a document's is not."""
    return {folded(piece) for piece in pieces(text) if is_tag_like(piece) and _FINAL.search(piece)}


def _of_remarks(header: str, cells: pd.Series) -> Iterator[_Claim]:
    short = [text for text in cells.unique() if has_cue(text, "falls_short")]
    yield f"'{header}' suggests that the design is not enough, or not yet in place", cells.isin(short)
    changing = [text for text in cells.unique() if has_cue(text, "to_be_revised")]
    yield f"'{header}' suggests that the row is out of date", cells.isin(changing)
    tested = (text for text in cells.unique() if has_cue(text, "tests") or has_cue(text, "stroked"))
    yield f"'{header}' speaks of how often it is tested", cells.isin(list(filter(_A_PERIOD.search, tested)))
    assumed = list(filter(assumes_worse, cells.unique()))
    yield f"'{header}' gives a figure that belongs in a column", cells.isin(assumed)


def _sil(cells: pd.Series) -> pd.Series:
    return pd.to_numeric(cells.astype("str").str.extract(r"^\D{0,5}([0-4])\b")[0])
