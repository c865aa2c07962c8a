"""What the remark on a test or a demand says against the way in which it is logged.

A remark that says plainly that there was no test, or a partial one, is taken at its word. No list holds every wording,
so one that merely denies, restricts or puts off something, or that is in another language, is put to the user.
"""

import re
from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np
import pandas as pd

from followup.classify.classifier import Classifier
from followup.ingest.formats.sheet import listed_rows
from followup.ingest.layout.contents import meaning
from followup.ingest.layout.names import has_cue, names
from followup.ingest.layout.tables import Table
from followup.ingest.logs.figures import against_the_result
from followup.ingest.logs.progress import NOT_DONE, Causes
from followup.plant.logs import Log
from followup.plant.register import Plant
from followup.plant.spelling import squashed, words
from followup.plant.wording import counted, shortened

_REMARKS_READ, _LETTERS_READ = 20_000, 300
_THE_TEST = re.compile(
    r"^(?:the)?(?:(?:proof|full|function)?test(?:en)?|prufung|valve|ventil(?:en)?)?(?:was|ble|er|wurde)?"
)
_SEVERAL_DEMANDS = re.compile(
    r"(?<!\S)(?:[2-9]|[1-9]\d) (?:\w+ )?(?:demands|trips|times|tripper|ganger|nedstengninger|auslösungen|mal)\b", re.I
)
_NUMBERED = re.compile(r"\bno\b[.: ]*(?=[A-Z]{0,4}-?\d+\b(?! ?%))", re.IGNORECASE)
_CLAUSE_END = re.compile(r"[.,;:!()\n](?!\d)|\s[-–/]\s")
_PART_OF_A_STROKE = re.compile(
    r"\b(?:stroked?|moved|travel)\w*(?: to| by| only)* [1-8]?\d ?%|(?<![\d.,])[1-8]?\d ?% ?(?:stroke|travel|slag|hub)",
    re.I,
)


def _clauses(text: str) -> list[str]:
    plain = _NUMBERED.sub("", text[:_LETTERS_READ]).replace("n't", " not")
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
        said = [_THE_TEST.sub("", squashed(clause)) for clause in _clauses(text)]
        # After other words it may be about a detail, as in 'Stroked, not tested for leaks'.
        later = any(clause in phrases for clause in said) and not has_cue(text, "went_well")
        return later or "".join(said).startswith(phrases) or has_cue(text[:_LETTERS_READ], "credited")

    for remarks, rule in ((looks, "a visual inspection, which is no test"), (list(filter(is_undone, texts)), NOT_DONE)):
        rows = values.index[values["comment"].isin(remarks) & (values["result"] == "pass")].difference(list(causes))
        table.leave_out(rows, rule)
        values = values.drop(index=rows) if len(rows) else values
    return values


def question_passes(table: Table, values: pd.DataFrame, plant: Plant, classifier: Classifier) -> None:
    """A later test makes up for one that fell short, so only each tag's last is questioned for that.

    A remark may stand under any header, so the unused columns are read too.
    """
    others = [table.cells[index] for index, header in table.unknown.items() if not table.plays_no_part(header)]
    if "comment" not in values and not others:
        return
    passes = values[(values["result"] == "pass") & (values.get("kind", "") != "partial")]
    comments = [_spelled_out(passes).loc[passes.index]] if "comment" in values else []
    last = passes.loc[passes["date"] == passes.groupby("tag")["date"].transform("max"), "tag"]
    of_final = last[last.isin([name for name in last.unique() if plant.tag_named(name) in plant.final_tags])]

    def question(remarks: pd.Series, fits: Callable[[str], bool], what: str, advice: str) -> None:
        if len(own := remarks[remarks.isin(list(filter(fits, remarks.unique()[:_REMARKS_READ])))]):
            example = shortened(" ".join(own.iloc[0].split()))
            table.contradict(f"The remark on a pass, such as '{example}', {what}", own.index, advice)

    # A single word in a column of unknown use, such as 'No' or 'Pending', can be about anything.
    phrases = [own.where(own.str.contains(" "), "") for own in (cells.loc[last.index] for cells in others)]
    for remarks in (*(each.loc[last.index] for each in comments), *phrases):
        question(remarks, _falls_short, "may say that it was not done in full", "Mend those that were not.")
        question(remarks, _leaves_it_off, "may say that a bypass was left on", "Log the bypass, if so.")
    for remarks in (each.loc[of_final.index] for each in (*comments, *others)):
        question(remarks, _stops_at_the_logic, "leaves out the final element", "Give the tags that were tested.")
    # Where a column mostly names the test, another job in it is no remark, but what was done.
    for remarks in (each.loc[last.index] for each in (*comments, *others) if _mostly_names_tests(each)):
        question(remarks, _is_other_work, "names other work than a test", "Take out those that are none.")
    for remarks in comments:
        question(
            remarks, classifier.is_foreign, "is not understood", "Mend those that tell of a failure or of no test."
        )


def _spelled_out(tests: pd.DataFrame) -> pd.Series:
    """'As last year' is the remark that the tag had then."""
    tests = tests.sort_values("date", kind="stable")
    texts = tests["comment"]
    repeating = texts.isin([text for text in texts.unique() if len(text) < 40 and has_cue(text, "as_before")])
    return texts.mask(repeating).groupby(tests["tag"]).ffill().fillna(texts) if repeating.any() else texts


def _mostly_names_tests(cells: pd.Series) -> bool:
    counts = cells[cells != ""].value_counts().head(200)
    return bool(2 * sum(count for text, count in counts.items() if has_cue(text, "tests")) > counts.sum())


def _is_other_work(text: str) -> bool:
    return has_cue(text, "other_work") and not has_cue(text, "tests") and not has_cue(text, "stroked")


def _stops_at_the_logic(text: str) -> bool:
    """Whether it is no more than a list of other parts of the loop, such as 'Sensor and logic'."""
    said = [word for word in words(text[:_LETTERS_READ]) if not has_cue(word, "joining")]
    return bool(said) and all(has_cue(word, "before_the_valve") for word in said)


def _falls_short(text: str) -> bool:
    if _PART_OF_A_STROKE.search(text[:_LETTERS_READ]):
        return True
    return any(
        (has_cue(clause, "denied") and not _is_good_news(clause))
        or has_cue(clause, "restricted")
        or (has_cue(clause, "put_off") and not has_cue(clause, "caught_up"))
        for clause in _clauses(text)
        if not has_cue(clause, "cosmetic")
    )


def _is_good_news(clause: str) -> bool:
    """As in 'no leaks', or 'adjustment not needed'."""
    does_not_apply = squashed(clause) in map(squashed, names()["not_done"]["does_not_apply"])
    return does_not_apply or (has_cue(clause, "amiss") and not has_cue(clause, "the_work"))


def _leaves_it_off(text: str) -> bool:
    text = text[:_LETTERS_READ]
    return has_cue(text, "overriding") and (has_cue(text, "still_on") or has_cue(text, "remains"))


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

    if rows := fill("outcome", [text for text in texts if has_cue(text[:_LETTERS_READ], "no_action")], "failed"):
        table.doubts.append(f"By its description, the SIF did not act, so the demand counts as failed: row {rows}.")
    # Only where that is all it says, as 'Spurious trip of the compressor' can well be a real demand.
    spurious = [text for text in texts if len(text) > 5 and meaning(text, "demands", "kind") == "spurious"]
    if "kind" not in table.columns and (rows := fill("kind", spurious, "spurious")):
        table.notices.append(f"By its description, the trip was spurious: row {rows}.")


def doubt_passes(table: Table, log: Log, values: pd.DataFrame, classifier: Classifier) -> None:
    """A good result stands as it is logged, but someone should know if the rest of its row says otherwise."""
    result = "result" if log.name == "tests" else "outcome"
    good = values[values[result] != log.columns[result].worst] if result in values else values
    found = dict(against_the_result(table))
    # A run puts a test with such a comment up for review, but cannot tell which tag a demand's text means.
    if log.name == "demands" and "description" in good:
        texts = good["description"].unique()
        several = values["description"].isin([text for text in texts if _SEVERAL_DEMANDS.search(text[:_LETTERS_READ])])
        table.contradict("A row counts as one demand, though it speaks of several", values.index[several])
        telling = list(_failed_demands(texts, classifier))
        found["the description tells of a failure"] = good.index[good["description"].isin(telling)]
    for why, keys in found.items():
        if (doubted := keys.intersection(good.index)).empty:
            continue
        if log.name == "demands":
            table.contradict(f"Taken as a success, though {why}", doubted, "Give the outcome of those that failed.")
            continue
        table.doubts.append(f"Logged as good, though {why}: row {listed_rows(doubted)}. Mend those that are wrong.")
        # The figures are not stored where a run looks, so the comment carries them to review.
        comments = values.get("comment", pd.Series("", values.index, "str"))
        values["comment"] = comments.mask(
            comments.index.isin(doubted), (f"Failed by its own figures. {why}.\n" + comments).str.strip()
        )


def _failed_demands(texts: np.ndarray, classifier: Classifier) -> Iterator[str]:
    """A description mostly tells what caused the trip, and that is often the failure of something else."""

    def of_the_sif(text: str) -> list[str]:
        return [clause for clause in _clauses(text) if has_cue(clause, "of_the_sif")]

    def denies(text: str) -> bool:
        return has_cue(text, "failed") and not has_cue(text, "because")

    for text in islice(
        (text for text in texts if denies(text) or of_the_sif(text) or has_cue(text, "by_hand")), _REMARKS_READ
    ):
        whole = denies(text) and (meaning(text, "tests", "result") == "fail" or classifier.shows_danger(text))
        if whole or has_cue(text, "by_hand") or any(map(classifier.shows_danger, of_the_sif(text))):
            yield text
