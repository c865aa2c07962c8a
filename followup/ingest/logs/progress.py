"""Whether the work of a row was done, by its status or its result."""

from collections.abc import Callable

import pandas as pd

from followup.classify.rulebook import Rulebook
from followup.ingest.layout.names import has_cue, names
from followup.ingest.layout.tables import Table
from followup.plant.logs import Log
from followup.plant.spelling import squashed
from followup.plant.wording import counted

NOT_DONE = "a test that has not been done"

# Why each faulty row is rejected, by its key.
Causes = dict[int, str]


def leave_out_untested(table: Table, causes: Causes) -> None:
    results = table.cells[[column.index for column in table.columns.get("result", ())]]
    words = set(map(squashed, names()["not_done"]["results"])) - set(
        map(squashed, table.own_mapping.values.get("result", ()))
    )
    undone = results.isin([text for text in pd.unique(results.to_numpy().ravel()) if squashed(text) in words])
    rows = results.index[undone.any(axis=1) & (undone | (results == "")).all(axis=1)]
    table.leave_out(rows.difference(list(causes)), NOT_DONE)
    # A row of the plan, which has a tag and at most a due date.
    filled = [each.index for name, own in table.columns.items() if name not in ("tag", "id", "kind") for each in own]
    if "result" in table.columns and any(has_cue(header, "not_date") for header in table.unknown.values()):
        table.leave_out(table.cells.index[(table.cells[filled] == "").all(axis=1)].difference(list(causes)), NOT_DONE)


def by_status(table: Table, log: Log, values: pd.DataFrame, rules: Rulebook, causes: Causes) -> pd.DataFrame:
    statuses = values["status"]

    def having(fits: Callable[[str], object]) -> pd.Series:
        return statuses.isin([status for status in statuses.unique() if fits(status)])

    if log.name == "tests":
        # An order that is cancelled and has lost its result must still revise the pass that it had.
        blank = values.index.isin([row for row, cause in causes.items() if cause.startswith("result: It is empty")])
        for row in (
            values.index[
                blank
                & having(rules.is_cancelled)
                & (values["id"] != "")
                & values["date"].notna()
                & (values["tag"] != "")
            ]
            if "id" in values
            else ()
        ):
            values.loc[row, "result"] = "pass"
            del causes[row]
        undone = having(lambda status: not rules.was_tested(status)) & (values["result"] != "fail")
        sound = ~values.index.isin(list(causes))
        unread = values.index.isin(
            [row for row, cause in causes.items() if "not understood" in cause or "more cells" in cause]
        )
        planned = undone & having(rules.progress) & ~sound & ~unread
        table.leave_out(values.index[planned], NOT_DONE)
        if count := int((undone & sound).sum()):
            table.notices.append(f"By their status, {counted(count, 'row is', 'rows are')} kept but count as no test.")
        return values[~planned]
    if log.name == "bypasses":
        never = having(rules.is_cancelled) & (values["end"].isna() if "end" in values else True)
        table.leave_out(values.index[never], "a bypass that was cancelled")
        return values[~never].drop(columns="status")
    return values
