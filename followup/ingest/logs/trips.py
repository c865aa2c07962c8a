"""What the rest of a demand's row says against its kind and its outcome."""

import re

import pandas as pd

from followup.classify.classifier import Classifier
from followup.ingest.formats.sheet import listed_rows
from followup.ingest.layout.contents import meaning
from followup.ingest.layout.names import has_cue
from followup.ingest.layout.tables import Table
from followup.ingest.logs.figures import against_the_result, past_the_set_point
from followup.ingest.logs.remarks import LETTERS_READ, clauses_of, fitting, quote, unused_columns

_SEVERAL_DEMANDS = re.compile(
    r"(?<!\S)(?:[2-9]|[1-9]\d|two|three|four|five|six|several|multiple|many|flere|mehrere) (?:\w+ ){0,2}"
    r"(?:demands|trips|times|tripper|ganger|nedstengninger|auslösungen|mal)\b"
    r"|\b(?:twice|repeatedly|trip\w* (?:daily|weekly|monthly|every|most))\b|(?<!\S)[x×] ?[2-9]\b"
    r"|\b(?:also|again|også|auch) (?:on |am )?\d\d?[./]\d|(?:\d{1,4}[./-]\d\d?[./-]\d{2,4}\W+){2}\d\d?[./-]\d",
    re.IGNORECASE,
)


def demands_by_description(table: Table, values: pd.DataFrame) -> None:
    """An empty outcome means success, but not beside 'no trip'. An empty kind means real, but not beside 'spurious'."""
    texts = values["description"].unique() if "description" in values else ()

    def fill(field: str, telling: list[str], value: str) -> str:
        """Returns the rows that it has filled in."""
        own = values.get(field, pd.Series("", values.index, "str"))
        if not telling or not (chosen := values["description"].isin(telling) & (own == "")).any():
            return ""
        values[field] = own.mask(chosen, value)
        return listed_rows(values.index[chosen])

    if rows := fill("outcome", [text for text in texts if has_cue(text[:LETTERS_READ], "no_action")], "failed"):
        table.doubts.append(f"By its description, the SIF did not act, so the demand counts as failed: row {rows}.")
    # Only where that is all it says, as 'Spurious trip of the compressor' can well be a real demand.
    spurious = [text for text in texts if len(text) > 5 and meaning(text, "demands", "kind") == "spurious"]
    if "kind" not in table.columns and (rows := fill("kind", spurious, "spurious")):
        table.notices.append(f"By its description, the trip was spurious: row {rows}.")


def question_demands(table: Table, values: pd.DataFrame, classifier: Classifier) -> None:
    """They stand as they are logged. A run cannot tell which tag such a text means."""
    good = values[values["outcome"] != "failed"] if "outcome" in values else values
    found = dict(against_the_result(table))
    for header, cells in (unused_columns(table) | _descriptions(values)).items():
        texts = fitting(cells.loc[values.index], lambda text: len(text.split()) > 1)
        several = fitting(texts, lambda text: _SEVERAL_DEMANDS.search(text[:LETTERS_READ]))
        table.contradict("A row counts as one demand, though it speaks of several", several.index)
        found[f"'{header}' tells of a failure"] = fitting(texts, lambda text: _has_failed(text, classifier)).index
    for why, keys in found.items():
        advice = "Mend the outcome of those that failed."
        table.contradict(f"Taken as a success, though {why}", keys.intersection(good.index), advice)
    if "kind" in values:
        _question_spurious(table, values[values["kind"] == "spurious"])


def _question_spurious(table: Table, spurious: pd.DataFrame) -> None:
    """To operations, any trip that was not planned may be a nuisance. It is a demand if the process went too far."""
    found = {why: keys.intersection(spurious.index) for why, keys in past_the_set_point(table)}
    for cells in (unused_columns(table) | _descriptions(spurious)).values():
        own = fitting(
            cells.loc[spurious.index],
            lambda text: has_cue(text, "process_cause") and not has_cue(text, "instrument_cause"),
        )
        found |= {f"it says '{quote(own)}'": own.index} if len(own) else {}
    for why, keys in found.items():
        table.contradict(f"Taken as spurious, though {why}", keys, "Mend the kind of those that were real.")


def _descriptions(values: pd.DataFrame) -> dict[str, pd.Series]:
    return {"description": values["description"]} if "description" in values else {}


def _has_failed(text: str, classifier: Classifier) -> bool:
    """A description mostly tells what caused the trip, and that is often the failure of something else."""
    of_the_sif = [clause for clause in clauses_of(text) if has_cue(clause, "of_the_sif")]
    if has_cue(text, "by_hand") or any(map(classifier.shows_danger, of_the_sif)):
        return True
    if (
        not has_cue(text, "failed")
        or has_cue(text, "because")
        or any(has_cue(own, "as_it_should") for own in of_the_sif)
    ):
        return False
    return meaning(text, "tests", "result") == "fail" or classifier.shows_danger(text)
