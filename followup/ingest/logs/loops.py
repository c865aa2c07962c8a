"""Tests that are logged for a whole SIF, as many plants do with a loop test."""

import pandas as pd

from followup.ingest.formats.sheet import part_of
from followup.ingest.layout.tables import Table
from followup.ingest.logs.progress import Causes
from followup.plant.matching import mentions, said_of
from followup.plant.register import Plant
from followup.plant.wording import counted

# Leaves room for the parts that a row has already.
_STEP = 2**22


def by_tag(table: Table, values: pd.DataFrame, plant: Plant, causes: Causes) -> pd.DataFrame:
    """A pass is one of each of its tags. A failure is that of the tags which its comment names, and tests no other."""
    sifs = {
        name: sif for name in values["tag"].unique() if (sif := plant.sif_named(name)) and not plant.tag_named(name)
    }
    loops = values[values["tag"].isin(list(sifs)) & ~values.index.isin(list(causes))] if sifs else values[:0]
    rows: dict[int, tuple[int, str]] = {}
    for key, test in loops.to_dict("index").items():
        tags = plant.sifs[sifs[test["tag"]]].tags
        if test["result"] == "fail" and len(tags) > 1:
            comment = test.get("comment", "")
            named = mentions(plant, comment)
            tags = [tag for tag in tags if tag in named or said_of(tag, comment)]
        if not tags:
            causes[key] = f"tag: {test['tag']} is a whole SIF. Write the tag that failed in its place."
        rows |= {part_of(key, part * _STEP): (key, tag) for part, tag in enumerate(tags)}
    if not rows:
        return values
    origins, tags = map(list, zip(*rows.values(), strict=True))
    replaced = list(dict.fromkeys(origins))
    table.grid.cells = pd.concat([table.cells.drop(index=replaced), table.cells.loc[origins].set_axis(list(rows))])
    table.rows += len(rows) - len(replaced)
    table.notices.append(
        f"{counted(len(replaced), 'row names', 'rows name')} a whole SIF. A pass counts as a row for each of its tags, "
        "and a failure for the tags that its comment names."
    )
    own = values.loc[origins].set_axis(list(rows)).assign(tag=pd.array(tags, dtype="str"))
    return pd.concat([values.drop(index=replaced), own])
