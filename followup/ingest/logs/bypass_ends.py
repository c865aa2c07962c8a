"""An end that is written for a bypass is often only when it should end. The rest of its row may say more."""

from collections.abc import Sequence

import pandas as pd

from followup.classify.rulebook import Rulebook
from followup.ingest.formats.sheet import listed_rows, row_number
from followup.ingest.layout.columns import Column
from followup.ingest.layout.contents import quantity
from followup.ingest.layout.names import has_cue
from followup.ingest.layout.shorthand import YES, is_signature
from followup.ingest.layout.tables import Table
from followup.ingest.layout.values import is_blank
from followup.ingest.logs.remarks import LETTERS_READ, fitting, quote, unused_columns
from followup.plant.schema import TIME
from followup.plant.units import DAY, YEAR
from followup.plant.wording import counted, shortened

_LONGEST = 100 * YEAR


def are_prolongations(ends: Sequence[Column]) -> bool:
    """Whether the latest of these columns holds. It does not beside the actual end, or if one is a mere plan."""
    actual = any(has_cue(each.header, "actual_end") for each in ends)
    return not actual and all(
        has_cue(each.header, "prolonged") or not has_cue(each.header, "not_end") for each in ends[1:]
    )


def as_they_lasted(table: Table, values: pd.DataFrame, rules: Rulebook) -> None:
    if "end" not in values:
        _by_duration(table, values)
    if "end" not in values:
        return
    _question_remarks(table, values)
    _question_odd_ones(table, values)
    if any(has_cue(column.header, "actual_end") for column in table.columns.get("end", ())):
        return
    cells, closed = table.cells.loc[values.index], pd.Series(False, values.index)
    if "status" in values:
        statuses = values["status"].unique()
        closed = values["status"].isin([each for each in statuses if rules.progress(each) == "closed"])
        _keep_on(
            table, values, "status", values["status"][values["status"].isin(list(filter(rules.is_open, statuses)))]
        )
    for index in [*(column.index for column in table.columns.get("reason", ())), *table.unknown]:
        header, texts = table.header[index], cells[index].unique()
        telling = [text for text in texts if has_cue(text[:300], "still_on") or text.lower() == "permanent"]
        _keep_on(table, values, f"'{header}'", cells[index][cells[index].isin(telling) & ~closed])
        going_on = cells[index].isin([*telling, *(text for text in texts if has_cue(text[:300], "goes_on"))])
        ended = values.index[going_on & values["end"].notna()]
        table.contradict(f"'{header}' suggests that a bypass went on past its end", ended, "Check the end.")
        if _witnesses_removal(header, cells[index]):
            unsigned = values.index[cells[index].map(is_blank).astype(bool) & ~closed & _is_last(values)]
            table.contradict(f"A bypass has an end, but '{header}' is empty", unsigned, "Check the end.")
        if _is_duration(header):
            ends = _ends(values["start"], header, cells[index])
            if (longer := ends > values["end"] + pd.Timedelta(hours=DAY)).any():
                values["end"] = values["end"].mask(longer, ends.astype(values["end"].dtype))
                rows = listed_rows(values.index[longer])
                table.doubts.append(f"By '{header}', a bypass lasted beyond its end, and is taken so: row {rows}.")


def _witnesses_removal(header: str, cells: pd.Series) -> bool:
    """As 'Removed by' does, or 'Key returned' where most rows have an entry."""
    filled = (cells != "").mean()
    if is_signature(header, cells):
        return filled > 0 and (has_cue(header, "actual_end") or has_cue(header, "end"))
    return filled > 0.5 and has_cue(header, "actual_end") and not has_cue(header, "comment")


def _is_duration(header: str) -> bool:
    return has_cue(header, "duration") and not has_cue(header, "not_end") and not has_cue(header, "most")


def _ends(starts: pd.Series, header: str, durations: pd.Series) -> pd.Series:
    """Missing where the duration is not understood."""
    hours = durations.map({text: min(quantity(text, header, "duration"), _LONGEST) for text in durations.unique()})
    return starts + pd.to_timedelta(hours.astype(float).where(lambda own: own > 0), unit="h").dt.round("s")


def _by_duration(table: Table, values: pd.DataFrame) -> None:
    for index, header in [each for each in table.unknown.items() if _is_duration(each[1])][:1]:
        values["end"] = _ends(values["start"], header, table.cells.loc[values.index, index]).astype(TIME)
        table.columns["end"] = [Column(index, header, "end", len(table.header))]
        if len(lasting := values.index[values["end"].isna()]):
            table.doubts.append(f"'{header}' gives no length of time, so it is still on: row {listed_rows(lasting)}.")


def _is_last(values: pd.DataFrame) -> pd.Series:
    """Whether each has ended, and is the last of its tag or SIF."""
    names = [values[name] for name in ("tag", "sif") if name in values]
    return values["end"].notna() & (values["start"] == values.groupby(names)["start"].transform("max"))


def _question_remarks(table: Table, values: pd.DataFrame) -> None:
    """A remark on how the last one ended may restrict that, or hand it on. Why it was set says nothing of that."""
    last = values.index[_is_last(values)]
    reasons = {each.header: table.cells[each.index] for each in table.columns.get("reason", ())}
    comments = {header: cells for header, cells in reasons.items() if has_cue(header, "comment")}
    for header, cells in (unused_columns(table) | comments).items():
        if not has_cue(header, "formality") and len(own := fitting(cells.loc[last], _leaves_something)):
            said = f"'{header}' may say that a bypass was not wholly removed, as in '{quote(own)}'"
            table.contradict(said, own.index, "Check the end.")
        if has_cue(header, "present") and len(own := fitting(cells.loc[last], _is_on)):
            table.contradict(f"A bypass has an end, but '{header}' is '{quote(own)}'", own.index, "Check the end.")


def _question_odd_ones(table: Table, values: pd.DataFrame) -> None:
    """Where most rows show in some way that the bypass was removed, one that does not may still be on."""
    last, struck = _is_last(values), row_number(values.index).isin(table.marks.struck)
    instant = pd.Series(False, values.index)
    for start, end in zip(table.columns.get("start", ()), table.columns.get("end", ()), strict=False):
        instant |= (table.cells[start.index] == table.cells[end.index]).loc[values.index]
    instant &= (values["end"] == values["start"]) & (values["start"] != values["start"].dt.normalize())
    for odd, what in ((instant, "ends at the moment that it starts"), (~struck, "is not struck out, as most are")):
        if 2 * odd.sum() < len(values):
            table.contradict(f"A bypass {what}", values.index[odd & last], "Check the end.")


def _is_on(text: str) -> bool:
    return " " not in text and (text.lower() in {*YES, "on"} or has_cue(text, "overriding") or has_cue(text, "active"))


def _leaves_something(text: str) -> bool:
    cues = "handed_on", "still_on", "remains", "goes_on", "restricted", "put_off"
    return " " in text and any(has_cue(text[:LETTERS_READ], cue) for cue in cues)


def _keep_on(table: Table, values: pd.DataFrame, source: str, said: pd.Series) -> None:
    said = said[values.loc[said.index, "end"].notna()]
    if len(said):
        table.doubts.append(
            f"By their {source}, such as '{shortened(said.iloc[0])}', "
            f"{counted(len(said), 'bypass is', 'bypasses are')} "
            "still on in spite of an end."
        )
        values["end"] = values["end"].mask(values.index.isin(said.index))
