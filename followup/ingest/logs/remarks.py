"""Reading remarks. One that says plainly that there was no test, or a partial one, is taken at its word."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from followup.ingest.layout.names import has_cue, names
from followup.ingest.layout.tables import Table
from followup.ingest.logs.progress import NOT_DONE, Causes
from followup.plant.spelling import squashed, words
from followup.plant.wording import counted, shortened

LETTERS_READ = 300
_STAMP = re.compile(r"\d{5,}|\d{1,4}([./-])\d\d?\1\d{1,4}|\d\d?:\d\d(?::\d\d)?")
_THE_TEST = re.compile(
    r"^(?:the)?(?:(?:proof|full|function)?test(?:en)?|prufung|valve|ventil(?:en)?)?(?:was|ble|er|wurde)?"
)
_NUMBERED = re.compile(r"\bno\b[.: ]*(?=[A-Z]{0,4}-?\d+\b(?! ?%))", re.IGNORECASE)
_CLAUSE_END = re.compile(r"[.,;:!()\n](?!\d)|\s[-–/]\s")
_PART_OF_A_STROKE = re.compile(
    r"\b(?:stroked?|moved|travel)\w*(?: to| by| only)* [1-8]?\d ?%|(?<![\d.,])[1-8]?\d ?% ?(?:stroke|travel|slag|hub)",
    re.I,
)


def clauses_of(text: str) -> list[str]:
    plain = _NUMBERED.sub("", text[:LETTERS_READ]).replace("n't", " not")
    return [clause for clause in _CLAUSE_END.split(plain) if words(clause)]


def kind_by_comment(table: Table, values: pd.DataFrame) -> None:
    texts = values["comment"].unique() if "comment" in values and "kind" not in values else ()
    if partial_ones := list(filter(_is_partial, texts)):
        values["kind"] = pd.Series(np.where(values["comment"].isin(partial_ones), "partial", ""), values.index, "str")
        count = counted(int((values["kind"] != "").sum()), "test is", "tests are")
        table.notices.append(f"By their comments, {count} partial.")


def _is_partial(text: str) -> bool:
    return has_cue(text[:200], "partial_test") and not has_cue(text, "proof")


def without_empty_passes(table: Table, values: pd.DataFrame, causes: Causes) -> pd.DataFrame:
    """A pass shows nothing if its remark says that the tag was only looked at, or not tested at all."""
    if "comment" not in values:
        return values
    texts, phrases = values["comment"].unique(), tuple(map(squashed, names()["not_done"]["remarks"]))
    looks = [
        text
        for text in (() if "kind" in table.columns else texts)
        if has_cue(text[:60], "looked_only") and not has_cue(text, "proof") and not has_cue(text, "tests")
    ]

    def is_undone(text: str) -> bool:
        said = [_THE_TEST.sub("", squashed(clause)) for clause in clauses_of(text)]
        # After other words it may be about a detail, as in 'Stroked, not tested for leaks'.
        later = any(clause in phrases for clause in said) and not has_cue(text, "went_well")
        return later or "".join(said).startswith(phrases) or has_cue(text[:LETTERS_READ], "credited")

    for remarks, rule in ((looks, "a visual inspection, which is no test"), (list(filter(is_undone, texts)), NOT_DONE)):
        rows = values.index[values["comment"].isin(remarks) & (values["result"] == "pass")].difference(list(causes))
        table.leave_out(rows, rule)
        values = values.drop(index=rows) if len(rows) else values
    return values


def unused_columns(table: Table) -> dict[str, pd.Series]:
    """A remark may stand under any header, unless the mapping says that the column plays no part."""
    return {header: table.cells[index] for index, header in table.unknown.items() if not table.plays_no_part(header)}


def fitting(texts: pd.Series, fits: Callable[[str], object]) -> pd.Series:
    """Texts that differ only in a date, a time or an order's number are read once."""
    judged: dict[str, object] = {}

    def is_fitting(text: str) -> object:
        if (key := _STAMP.sub("0", text)) not in judged:
            judged[key] = fits(text)
        return judged[key]

    return texts[texts.isin([text for text in texts.unique() if text and is_fitting(text)])]


def quote(texts: pd.Series) -> str:
    return shortened(" ".join(texts.iloc[0].split()))


def falls_short(text: str) -> bool:
    """Whether it denies, restricts or puts off something."""
    if _PART_OF_A_STROKE.search(text[:LETTERS_READ]):
        return True
    return any(
        (has_cue(clause, "denied") and not _is_good_news(clause))
        or has_cue(clause, "restricted")
        or (has_cue(clause, "put_off") and not has_cue(clause, "caught_up"))
        for clause in clauses_of(text)
        if not has_cue(clause, "cosmetic")
    )


def _is_good_news(clause: str) -> bool:
    """As in 'no leaks', or 'adjustment not needed'."""
    does_not_apply = squashed(clause) in map(squashed, names()["not_done"]["does_not_apply"])
    return does_not_apply or (has_cue(clause, "amiss") and not has_cue(clause, "the_work"))
