"""Unused columns of figures that speak against a good result, such as a measurement beyond its limit."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import permutations

import numpy as np
import pandas as pd

from followup.ingest.layout.contents import quantity
from followup.ingest.layout.names import has_cue, header_words
from followup.ingest.layout.shorthand import is_signature
from followup.ingest.layout.tables import Table
from followup.plant.register import Plant
from followup.plant.wording import shortened

_FIGURE = re.compile(r"(?P<sign>[<>≤≥]|max|min)?[\s.=]*(?P<number>\d+(?:[.,]\d+)?)\s*(?P<unit>[^\d\s-]*)\D{0,12}", re.I)
_CLOCK = re.compile(r"[<≤]?\s*(?:(\d+):)?(\d+):(\d\d)")
_LIMIT_IN_HEADER = re.compile(r"(?:[<>≤≥]|\bmax|\bmin)[\s.=]*\d[^)\]]*", re.IGNORECASE)
_TIME_LIMIT = re.compile(
    r"(?:within|max\w*\.?|less than|under|innen|maks\w*\.?|innerhalb(?: von)?|[<≤]) ?(\d+(?:[.,]\d+)? ?(?:s|min))"
    r"(?:e[ck]\w*|ut\w*)?\b",
    re.IGNORECASE,
)
_DATE_IN_TEXT = re.compile(r"\b(?:\d\d?[./-]\d\d?[./-]((?:19|20)\d\d)|((?:19|20)\d\d)-\d\d-\d\d)")
_IN_BRACKETS = re.compile(r"[(\[](.*)[)\]]")
# What a figure in these units is, in seconds, litres or grams.
_UNITS = {"ms": 1e-3, "h": 3600.0, "ml": 1e-3, "cc": 1e-3, "kg": 1e3} | dict.fromkeys(
    ("min", "mins", "minutes", "minutter", "minuten"), 60.0
)
# How far from its set point a trip may come, and how far a valve must travel in a proof test.
_TOLERANCE, _FULL_TRAVEL = 0.1, 90
# A device that takes so many times its usual time, and at least so many seconds more, is no longer the same.
_SLOWER, _SECONDS_MORE = 3, 5
_STEADY = 2
_SIGNED_AHEAD = pd.Timedelta(days=60)


def _figure(text: str, header: str) -> float:
    """A time is in seconds. The header's unit serves where the cell has none."""
    if clock := _CLOCK.fullmatch(text):
        return float(np.dot([int(part or 0) for part in clock.groups()], [3600, 60, 1]))
    if not (found := _FIGURE.fullmatch(text)):
        return np.nan
    unit = found["unit"] or "".join(re.findall(r"\(([\w/]+)\)$", header))
    of, _, per = unit.lower().partition("/")
    return float(found["number"].replace(",", ".")) * _UNITS.get(of, 1.0) / _UNITS.get(per, 1.0)


def _figures(table: Table, index: int) -> np.ndarray:
    codes, texts = pd.factorize(table.cells[index])
    return np.array([_figure(text[:40], table.header[index]) for text in texts])[codes]


def _is_least(text: str) -> bool:
    return text.lower().startswith((">", "≥", "min"))


def against_the_result(table: Table) -> Iterator[tuple[str, pd.Index]]:
    """What is amiss, and the rows in which it is."""
    unknown, rows = table.unknown, table.cells.index
    limits = [index for index, header in unknown.items() if _is_limit(header, table.cells[index])]

    figures = partial(_figures, table)
    in_notes = [found for note in table.notes if (found := _TIME_LIMIT.search(note))]

    for index, header in unknown.items():
        if has_cue(header, "attempts"):
            yield f"'{header}' is more than one", rows[figures(index) > 1]
        elif has_cue(header, "failures"):
            yield f"'{header}' is more than none", rows[figures(index) > 0]
        elif own := _LIMIT_IN_HEADER.search(header):
            beyond = np.less if _is_least(own[0]) else np.greater
            yield f"'{header}' is beyond that limit", rows[beyond(figures(index), _figure(own[0].strip(), ""))]
        elif index in limits:
            least = table.cells[index].map(_is_least).to_numpy(bool) | has_cue(header, "least")
            for measured in _measured(unknown, index, limits):
                over = (figures(measured) - figures(index)) * np.where(least, -1, 1) > 0
                yield f"'{unknown[measured]}' is beyond '{header}'", rows[over]
        elif has_cue(header, "set_point"):
            for measured in (each for each in unknown if each != index and has_cue(unknown[each], "tripped_at")):
                off = abs(figures(measured) - figures(index)) > _TOLERANCE * figures(index)
                yield f"'{unknown[measured]}' is over {_TOLERANCE:.0%} from '{header}'", rows[off]
        elif has_cue(header, "travel") and "%" in header and "kind" not in {*table.columns, *table.defaults}:
            yield f"'{header}' is short of full travel", rows[figures(index) < _FULL_TRAVEL]
        elif in_notes and has_cue(header, "acting_time"):
            most = max(_figure(found[1], "") for found in in_notes)
            yield f"'{header}' is beyond the {most:g} s that the sheet allows", rows[figures(index) > most]


def past_the_set_point(table: Table) -> Iterator[tuple[str, pd.Index]]:
    for limit, peak in permutations(unknown := table.unknown, 2):
        if has_cue(unknown[limit], "set_point") and has_cue(unknown[peak], "peak"):
            reached = _figures(table, peak) >= _figures(table, limit)
            yield f"'{unknown[peak]}' reached '{unknown[limit]}'", table.cells.index[reached]


def _is_limit(header: str, cells: pd.Series) -> bool:
    """By its header, or because each of its figures has a sign such as 'max.'."""
    signs = [found["sign"] for text in cells.head(200) if (found := _FIGURE.fullmatch(text[:40]))]
    return has_cue(header, "most") or (bool(signs) and all(signs))


def _measured(unknown: dict[int, str], limit: int, limits: list[int]) -> list[int]:
    """A limit belongs to the column that shares a word or a unit with it, or else to the one before it."""
    others = [each for each in unknown if each not in limits]
    alike = [each for each in others if set(header_words(unknown[each])) & set(header_words(unknown[limit]))]
    return alike or [each for each in others if each == limit - 1]


def _registered(plant: Plant, is_about: Callable[[str], bool]) -> dict[str, float]:
    """By tag, the least figure that such an unused column of the register has for it or its SIF."""
    limits: dict[str, float] = {}
    of_tags = (([name], tag.extra) for name, tag in plant.tags.items())
    for tags, extra in (*((sif.tags, sif.extra) for sif in plant.sifs.values()), *of_tags):
        for header, cell in extra.items():
            if is_about(header) and (most := _figure(cell, header)) > 0:
                limits |= {tag: min(most, limits.get(tag, most)) for tag in tags}
    return limits


def _is_time_limit(header: str) -> bool:
    return has_cue(header, "acting_time") and has_cue(header, "required")


def _is_set_point_like(logged: str, header: str) -> bool:
    """Figures in different units cannot be compared."""
    return has_cue(header, "set_point") and _IN_BRACKETS.findall(header.lower()) == _IN_BRACKETS.findall(logged.lower())


def full_passes(values: pd.DataFrame) -> pd.DataFrame:
    return values[(values["result"] == "pass") & (values.get("kind", "") != "partial")]


def is_last(tests: pd.DataFrame) -> pd.Series:
    """Whether each is its tag's last."""
    return tests["date"] == tests.groupby("tag")["date"].transform("max")


def question_figures(table: Table, values: pd.DataFrame, plant: Plant) -> None:
    """Where the sheet gives no limit, the register's is the measure, and so are a tag's own other tests."""
    passes = values[values["result"] == "pass"]
    unused = {index: header for index, header in table.unknown.items() if not table.plays_no_part(header)}
    has_limit = any(_is_limit(header, table.cells[index]) for index, header in unused.items())
    has_limit = has_limit or any(map(_TIME_LIMIT.search, (*table.notes, *unused.values())))
    for index, header in unused.items():
        if has_cue(header, "acting_time") and not has_limit:
            times = pd.Series(_figures(table, index), table.cells.index).loc[passes.index]
            allowed = passes["tag"].map(plant.tag_named).map(_registered(plant, _is_time_limit)).astype(float)
            said = f"'{header}' is over the register's limit"
            table.contradict(said, passes.index[times > allowed], "Mend those that were too slow.")
            alike = [passes[name] for name in ("tag", "kind") if name in passes]
            usual = times.where(times > 0).groupby(alike).transform("quantile", 0.25)
            slow = (times > _SLOWER * usual) & (times > usual + _SECONDS_MORE)
            said = f"'{header}' is over {_SLOWER} times the tag's usual one"
            table.contradict(said, passes.index[slow], "Mend those that were too slow.")
        elif has_cue(header, "set_point"):
            designed = _registered(plant, partial(_is_set_point_like, header))
            sensors = passes["tag"].map(plant.tag_named).where(lambda tags: ~tags.isin(plant.final_tags))
            ratio = pd.Series(_figures(table, index), table.cells.index).loc[passes.index] / sensors.map(designed)
            said = f"'{header}' is over {_TOLERANCE:.0%} from the register's"
            table.contradict(said, passes.index[is_last(passes) & (abs(ratio - 1) > _TOLERANCE)], "Mend one of them.")
        elif has_cue(header, "signed") and not has_cue(header, "not_date"):
            years = (
                table.cells.loc[passes.index, index].astype("str").str.extract(_DATE_IN_TEXT).astype(float).max(axis=1)
            )
            copied = is_last(passes) & (years < (passes["date"] - _SIGNED_AHEAD).dt.year)
            table.contradict(f"'{header}' is of an earlier year than the test", passes.index[copied], "Mend the date.")


def question_lone_changes(table: Table, values: pd.DataFrame) -> None:
    """In a column where every other tag has the same from test to test, one that has changed is worth a look."""
    passes = full_passes(values).sort_values("date")[["tag"]]
    for index, header in table.unknown.items() if passes["tag"].duplicated().sum() > _STEADY else ():
        cells = table.cells.loc[passes.index, index]
        varies_anyway = has_cue(header, "acting_time") or has_cue(header, "worked") or is_signature(header, cells)
        if varies_anyway or table.plays_no_part(header):
            continue
        own = passes.assign(cell=cells, figure=pd.Series(_figures(table, index), table.cells.index))[cells != ""]
        by_tag = own[own["tag"].duplicated(keep=False)].reset_index(names="row").groupby("tag")
        first, last = by_tag.first(skipna=False), by_tag.last(skipna=False)
        # A word that only one tag ever had, such as a serial number, describes its device.
        worded = (
            (last["cell"] != first["cell"]) & first["cell"].duplicated(keep=False) & ~last["cell"].isin(first["cell"])
        )
        moved = (
            (abs(last["figure"] / first["figure"] - 1) > 2 * _TOLERANCE)
            .where(last["figure"].notna(), worded)
            .astype(bool)
        )
        spread = by_tag["figure"].max() / by_tag["figure"].min() - 1
        steady = (by_tag["cell"].nunique() == 1) | (spread < _TOLERANCE)
        if moved.sum() == 1 and (steady | moved).all() and steady.sum() >= _STEADY:
            tag = moved.idxmax()
            was, now = (shortened(each["cell"][tag]) for each in (first, last))
            said = f"Only one tag has changed under '{header}', from '{was}' to '{now}'"
            table.contradict(said, [last["row"][tag]], "Mend it if that was a failure.")


def question_intervals(table: Table, values: pd.DataFrame, plant: Plant) -> None:
    """A test sheet may show the interval that the plant works to, and that may not be the register's."""
    for index, header in ((index, header) for index, header in table.unknown.items() if has_cue(header, "interval")):
        cells, tags = table.cells.loc[values.index, index], values["tag"]
        planned = cells.map({text: quantity(text, header, "duration") for text in cells.unique()}).astype(float)
        named = {name: tag for name in tags.unique() if (tag := plant.tag_named(name))}
        registered = tags.map({name: plant.elements[tag].test_interval for name, tag in named.items()}).astype(float)
        longer = is_last(values) & (planned > registered * (1 + _TOLERANCE)) & (values.get("kind", "") != "overhaul")
        table.contradict(
            f"'{header}' is longer than the register's interval", values.index[longer], "Mend one of them."
        )
