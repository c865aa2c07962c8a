"""Passed tests whose rows say more than that they passed. No list holds every wording, so they are put to the user."""

import re
from collections.abc import Callable
from functools import cache

import pandas as pd

from followup.bayes.significance import binomial_at_least
from followup.classify.classifier import Classifier, on_common_equipment
from followup.ingest.formats.sheet import RED, listed_rows, row_number
from followup.ingest.layout.contents import meaning
from followup.ingest.layout.names import has_cue
from followup.ingest.layout.shorthand import NO, is_signature
from followup.ingest.layout.tables import Table
from followup.ingest.layout.values import is_blank
from followup.ingest.logs.figures import against_the_result, full_passes, is_last
from followup.ingest.logs.remarks import LETTERS_READ, falls_short, fitting, quote, unused_columns
from followup.plant.register import SUBSYSTEMS, Plant
from followup.plant.spelling import squashed, words
from followup.plant.structure import tags_in

# How often chance alone may single out a tag: in a small plant any of them, and in a large one each.
_BY_CHANCE_ANY, _BY_CHANCE_EACH = 0.05, 0.001
_RARE, _SELDOM = 0.1, 0.25
_MARKED = re.compile(r"^[(\[].*[)\]]$|\w\s*[*†?]")
_IF_FAILED = "Mend those that had failed as found."


def doubt_by_figures(table: Table, values: pd.DataFrame) -> None:
    """The figures are not stored where a run looks, so the comment carries them to review."""
    passes = values.index[values["result"] != "fail"]
    for why, keys in against_the_result(table):
        if len(doubted := keys.intersection(passes)):
            rows = listed_rows(doubted)
            table.doubts.append(f"Logged as good, though {why}: row {rows}. Mend those that are wrong.")
            comments = values.get("comment", pd.Series("", values.index, "str"))
            values["comment"] = comments.mask(
                comments.index.isin(doubted), (f"Failed by its own figures. {why}.\n" + comments).str.strip()
            )


def question_passes(table: Table, values: pd.DataFrame, plant: Plant, classifier: Classifier) -> None:
    """A later test makes up for one that fell short, so only each tag's last is questioned for that."""
    unused = unused_columns(table)
    others = list(unused.values())
    if "comment" not in values and not others:
        return
    passes = full_passes(values)
    comments = [_spelled_out(passes).loc[passes.index]] if "comment" in values else []
    last = _last_of(passes)
    of_final = last[last.isin([name for name in last.unique() if plant.tag_named(name) in plant.final_tags])]

    def question(remarks: pd.Series, fits: Callable[[str], bool], what: str, advice: str) -> None:
        if len(own := fitting(remarks, fits)):
            table.contradict(f"The remark on a pass, such as '{quote(own)}', {what}", own.index, advice)

    # A single word in a column of unknown use, such as 'No' or 'Pending', can be about anything.
    phrases = [own.where(own.str.contains(" "), "") for own in (cells.loc[last.index] for cells in others)]
    for remarks in (*(each.loc[last.index] for each in comments), *phrases):
        question(remarks, falls_short, "may say that it was not done in full", "Mend those that were not.")
        question(remarks, _leaves_it_off, "may say that a bypass was left on", "Log the bypass, if so.")
    for remarks in (each.loc[of_final.index] for each in (*comments, *others)):
        question(remarks, _stops_at_the_logic, "leaves out the final element", "Give the tags that were tested.")
    # Where a column mostly names the test, another job in it is no remark, but what was done.
    for remarks in (each.loc[last.index] for each in (*comments, *others) if _mostly_names_tests(each)):
        question(remarks, _is_other_work, "names other work than a test", "Take out those that are none.")
    for header, cells in unused.items():
        if has_cue(header, "put_off"):
            said = f"A test has passed, but has an entry under '{header}'"
            table.contradict(said, fitting(cells.loc[last.index], _is_an_entry).index, "Mend those that were not done.")
    for remarks in comments:
        question(
            remarks, classifier.is_foreign, "is not understood", "Mend those that tell of a failure or of no test."
        )


def question_parts(table: Table, values: pd.DataFrame, plant: Plant) -> None:
    """A loop test may pass overall, with 'N/A' under 'Final element' where other years have 'OK'."""
    for header, cells in unused_columns(table).items():
        parts = [name for name in SUBSYSTEMS if has_cue(header, name)]
        if len(parts) == 1 and len(good := fitting(cells, lambda text: meaning(text, "tests", "result") == "pass")):
            own = {
                tag for sif in plant.sifs.values() if (part := sif.subsystems.get(parts[0])) for tag in tags_in(part)
            }
            last = _last_of(full_passes(values))
            last = last[last.map(plant.tag_named).isin(own)]
            said = f"A test has passed, but not under '{header}'"
            table.contradict(said, last.index.difference(good.index), "Give the tags that were tested.")


def _last_of(passes: pd.DataFrame) -> pd.Series:
    """The tag of each that is its tag's last."""
    return passes.loc[is_last(passes), "tag"]


def question_trouble(table: Table, values: pd.DataFrame, classifier: Classifier) -> None:
    """A result is often the state as left, and only the rest of the row tells that there was work to do."""
    passes = values[values["result"] == "pass"]
    tags = passes["tag"]

    @cache
    def failed(text: str) -> bool:
        return any(map(classifier.against_a_pass, on_common_equipment(text)))

    def question(remarks: pd.Series, more: pd.Series) -> None:
        """`more` are the cells that are unusual whatever they say."""
        if len(telling := fitting(remarks, lambda text: failed(text) or classifier.tells_of_damage(text))):
            said = f"The remark on a pass, such as '{quote(telling)}', may tell of a failure"
            table.contradict(said, telling.index, _IF_FAILED)
        odd = pd.concat([_unusual(remarks, tags, classifier), more])
        odd = odd[~odd.index.duplicated() & ~odd.index.isin(telling.index)]
        if len(odd := odd[tags.loc[odd.index].isin(_standing_out(tags, odd.index))]):
            said = f"One tag's passes have remarks more often than the others, such as '{quote(odd)}'"
            table.contradict(said, odd.index, _IF_FAILED)

    if "comment" in passes:
        # A run puts a comment that tells of a failure up for review, but it does not see the other columns.
        question(fitting(passes["comment"], lambda text: not failed(text)), tags[:0])
    if "failure_mode" in passes:
        codes = fitting(passes["failure_mode"], lambda text: not all(classifier.rules.modes_in(text)))
        question(fitting(codes, lambda text: not failed(text)), fitting(codes, _is_an_entry))
    if "status" in passes:
        # A site's own word, such as NOEX, may stand among those that are known.
        done = fitting(passes["status"], classifier.rules.was_tested)
        question(tags[:0], _rare(done, len(passes)))
    for header, column in unused_columns(table).items():
        cells = column.loc[passes.index]
        question(fitting(cells, lambda text: " " in text), _telling_codes(header, cells))


def _telling_codes(header: str, cells: pd.Series) -> pd.Series:
    """Any entry under 'Follow-up order', or one that is rare under 'Condition'."""
    if has_cue(header, "grade"):
        return _rare(fitting(cells, _is_an_entry), len(cells))
    return fitting(cells, _is_an_entry) if has_cue(header, "follow_up") else cells[:0]


def _rare(cells: pd.Series, rows: int) -> pd.Series:
    return cells[cells.map(cells.value_counts()).astype(int) < _RARE * rows]


def question_signatures(table: Table, values: pd.DataFrame) -> None:
    """A plan may be filled in beforehand, or an order closed with no work done. The odd gap is mere haste."""
    passes = full_passes(values)
    for header, cells in unused_columns(table).items():
        if has_cue(header, "worked") or is_signature(header, cells):
            own = cells.loc[passes.index]
            lacking = own.index[own.isin([text for text in own.unique() if is_blank(text) or not text.strip("0.,")])]
            if len(lacking) < _SELDOM * len(own):
                last = _last_of(passes)
                last = last[last.isin(_standing_out(passes["tag"], lacking)) & last.index.isin(lacking)]
                said = f"One tag's passes have nothing under '{header}', where the others have"
                table.contradict(said, last.index, "Take out those that were not done.")


def question_trains(table: Table, values: pd.DataFrame) -> None:
    """Where two trains have the same tag numbers, the tests of one would make up for those missed in the other."""
    for header, cells in unused_columns(table).items():
        if has_cue(header, "train"):
            own = fitting(cells.loc[values.index], lambda text: not is_blank(text)).map(squashed)
            shared = own.groupby(values["tag"]).transform("nunique") > 1
            # Fewer are more likely slips of the pen.
            if 2 * shared.sum() > len(own):
                said = f"The same tags stand under more than one '{header}'"
                table.contradict(said, own.index[shared], "If they are different devices, give each its own tag.")


def question_marks(table: Table, values: pd.DataFrame) -> None:
    """'(OK)' among plain ones means something, and the key to it is seldom read."""
    passes = full_passes(values)
    for column in table.columns.get("result", ()):
        marked = fitting(table.cells.loc[passes.index, column.index], _MARKED.search)
        if len(marked) < _SELDOM * len(passes) and len(own := marked[marked.index.isin(_last_of(passes).index)]):
            table.contradict(
                f"A pass is written '{quote(own)}', unlike most", own.index, "Take out those that are none."
            )


def question_last_tests(table: Table, values: pd.DataFrame) -> None:
    """In a yearly status list, the date is the list's. A column such as 'Last tested' then stands still."""
    passes = full_passes(values)
    for column in (each for each in table.columns.get("date", ())[1:] if has_cue(each.header, "earlier")):
        said = table.cells.loc[passes.index, column.index]
        dates = passes["date"].groupby([passes["tag"], said]).transform("nunique")
        stuck = passes.index[is_last(passes) & (said != "") & (dates > 1)]
        table.contradict(
            f"'{column.header}' stands still from one pass to the next", stuck, "Map that column as the date."
        )


def question_colours(table: Table, values: pd.DataFrame) -> None:
    """Red may be all that marks a failure. Where every row has it, it is the sheet's style."""
    rows = row_number(values.index)
    red = rows.isin([row for row, own in table.marks.colours.items() if RED in own])
    passed = red & ~rows.isin(rows[values["result"] == "fail"]) & (not red.all())
    table.contradict("A pass is marked in red, and colours are not read", values.index[passed], _IF_FAILED)


def _is_an_entry(text: str) -> bool:
    return " " not in text and not is_blank(text) and text.lower() not in {*NO, "na", "ok"}


def _unusual(remarks: pd.Series, tags: pd.Series, classifier: Classifier) -> pd.Series:
    """Words that are merely unknown, and are the same at each of a tag's tests, describe the tag."""
    unknown = fitting(remarks, lambda text: not classifier.is_understood(text))
    own = tags.loc[unknown.index]
    varying = own.groupby([own, unknown]).transform("size").to_numpy(int) < tags.value_counts().loc[own].to_numpy()
    troubled = fitting(remarks, lambda text: not classifier.is_ordinary(text))
    return remarks.loc[troubled.index.union(unknown.index[varying])]


def _standing_out(tags: pd.Series, odd: pd.Index) -> list[str]:
    """The tags with more of those rows than chance would give them, whatever the words in them."""
    if len(odd) < 2:
        return []
    tests, counts = tags.value_counts(), tags.loc[odd].value_counts()
    level = max(_BY_CHANCE_ANY / len(tests), _BY_CHANCE_EACH)
    return [
        tag
        for tag, count in counts[counts > 1].items()
        if binomial_at_least(count, tests[tag], (len(odd) - count + 0.5) / (len(tags) - tests[tag] + 1)) < level
    ]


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
    said = [word for word in words(text[:LETTERS_READ]) if not has_cue(word, "joining")]
    return bool(said) and all(has_cue(word, "before_the_valve") for word in said)


def _leaves_it_off(text: str) -> bool:
    text = text[:LETTERS_READ]
    return has_cue(text, "overriding") and (has_cue(text, "still_on") or has_cue(text, "remains"))
