"""The device that each tag is today, and its own record. A replacement starts both its record and its age again."""

import pandas as pd

from followup.assessment.evidence.exposure import Watch
from followup.assessment.evidence.failures import on_record
from followup.plant.register import Plant
from followup.plant.schema import FLOAT, INTEGER, TEXT, TIME, Schema

# Indexed by tag, in the register's order. `installed` is when it was replaced or entered service, where that is known.
# `new` is the same, but for a mere change of group: that shows nothing of hidden failures, so no test is put off by it.
# `du_failures` are all that count, and `settled_failures` those that are `on_record`.
DEVICES = Schema(
    "devices",
    {
        "group": TEXT,
        "model": TEXT,
        "installed": TIME,
        "new": TIME,
        "replaced": TIME,
        "last_proof_test": TIME,
        "du_failures": INTEGER,
        "settled_failures": INTEGER,
        "calendar_h": FLOAT,
        "exposure_h": FLOAT,
    },
)
_FEWEST_FAILURES = 3


def find_devices(plant: Plant, watch: Watch, spells: pd.DataFrame, du: pd.DataFrame) -> pd.DataFrame:
    tags = pd.Index(list(plant.tags), name="tag", dtype="str")
    current = spells[spells["current"]].set_index("tag", drop=False).reindex(tags)
    replacements = watch.records["replacements"].drop_duplicates("tag", keep="last").set_index("tag").reindex(tags)
    replaced = replacements["date"]
    own = current.assign(start=current["start"].mask(replaced > current["start"], replaced))
    # A failure on the day of a replacement is its cause.
    since, renewed = (column.reindex(du["tag"]).to_numpy() for column in (current["since"], replaced))
    failures = du[~(du["date"] < since) & ~(du["date"].dt.normalize() <= renewed)]
    registered = [f"{tag.manufacturer} {tag.model}".strip() if tag.model else "" for tag in plant.tags.values()]
    fitted = (replacements["manufacturer"] + " " + replacements["model"]).str.strip()
    # A tag that a dated change added, or put back in service, is new from that day.
    regrouped = spells["tag"].duplicated() & (spells["since"] == spells["last"].shift())
    stated = pd.Series([tag.in_service for tag in plant.tags.values()], index=tags, dtype=TIME)
    entered = current["first"].mask(tags.isin(spells.loc[regrouped & spells["current"], "tag"]), stated)
    table = own.assign(
        model=fitted.where(replacements["model"].fillna("") != "", registered),
        installed=current["first"].mask(replaced.notna() & ~(current["first"] > replaced), replaced),
        new=entered.mask(replaced.notna() & ~(entered > replaced), replaced),
        replaced=replaced,
        last_proof_test=watch.records.proof_tests.groupby("tag")["date"].max().reindex(tags),
        du_failures=failures["tag"].value_counts().reindex(tags, fill_value=0),
        settled_failures=on_record(failures)["tag"].value_counts().reindex(tags, fill_value=0),
        calendar_h=watch.hours(own, own["start"], own["end"]),
        exposure_h=watch.revealed_hours(own),
    )
    return DEVICES.checked(table)


def records_despite_replacements(
    plant: Plant, watch: Watch, spells: pd.DataFrame, du: pd.DataFrame
) -> dict[str, tuple[int, float]]:
    """Where one device after another fails, it is the place or the model that is bad, and a like one is no cure."""
    replacements, found = watch.records["replacements"], {}
    failures = on_record(du)[["tag", "date"]]
    often = failures["tag"].value_counts().loc[lambda counts: counts >= _FEWEST_FAILURES].index
    for tag, own in replacements[replacements["tag"].isin(often.intersection(list(plant.tags)))].groupby("tag"):
        models = own.loc[own["model"] != ""]
        other = models[models["model"] != models["model"].shift(fill_value=plant.tags[tag].model)]
        spell = spells[(spells["tag"] == tag) & spells["current"]]
        since = max([*spell["start"], *other["date"]])
        days = failures.loc[(failures["tag"] == tag) & (failures["date"].dt.normalize() > since), "date"].dt.normalize()
        devices = own["date"].dt.normalize().searchsorted(days)
        if len(days) >= _FEWEST_FAILURES and len(set(devices)) > 1:
            found[tag] = len(days), float(watch.revealed_hours(spell.assign(start=since)).sum())
    return found
