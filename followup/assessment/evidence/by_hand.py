"""Joining what people have entered to what the exports bring, so that nothing counts twice."""

from collections.abc import Sequence
from datetime import datetime

import pandas as pd

from followup.plant.logs import Log

# An export dates a test by its work order, and a person remembers a trip's hour only roughly.
_SAME = {"tests": pd.Timedelta(days=7), "demands": pd.Timedelta(hours=12), "bypasses": pd.Timedelta(hours=24)}
_ROUGHLY = 0.25


def with_entered(log: Log, exported: pd.DataFrame, entered: pd.DataFrame) -> pd.DataFrame:
    """An entered record gives way to the export's, and adds to it what only the person saw."""
    if log.name == "bypasses":
        # The end of a bypass is entered as the same bypass again.
        entered = entered.groupby([*log.subjects, "start"], as_index=False, sort=False).last()
    entered = entered.drop_duplicates(list(log.columns))
    exported, subject = exported.copy(), list(log.subjects)
    near = exported[pd.MultiIndex.from_frame(exported[subject]).isin(pd.MultiIndex.from_frame(entered[subject]))]
    taken: set[int] = set()
    new = []
    for row, record in entered.iterrows():
        free = ~near.index.isin(list(taken)) | (near[log.when] == record[log.when])
        own = near[(near[subject] == record[subject]).all(axis="columns") & free]
        if (same := _same(log, record, own)) is None:
            new.append(row)
            continue
        taken.add(same)
        for name, value in _seen(log, record, exported.loc[same]).items():
            exported.loc[same, name] = value
    return pd.concat([exported, entered.loc[new]], ignore_index=True)


def _same(log: Log, record: pd.Series, others: pd.DataFrame) -> int | None:
    times, moment = others[log.when], record[log.when]
    # One with no time of day may be any of that day.
    by_day = (times == times.dt.normalize()) | (moment == moment.normalize())
    apart = (times - moment).abs().mask(by_day, (times.dt.normalize() - moment.normalize()).abs())
    if log.name == "tests":
        apart = apart[others["kind"] == record["kind"]]
    if log.name == "bypasses":
        # One that had ended before the other began is another.
        apart = apart[~(others["end"] < moment) & ~(others["start"] > record["end"])]
        if pd.isna(record["end"]):
            # An export that ends it must be sure to be the same, so a short one must begin at nearly its time.
            leeway = ((others["end"] - others["start"]) * _ROUGHLY).clip(lower=pd.Timedelta(hours=1))
            apart = apart[~(apart > leeway[apart.index])]
    nearest = others.loc[apart.index[(apart == apart.min()) & (apart <= _SAME[log.name])]]
    if log.name == "tests":
        nearest = nearest[nearest["result"] == record["result"]]
    return int(nearest.index[0]) if len(nearest) else None


def _seen(log: Log, record: pd.Series, exported: pd.Series) -> dict[str, object]:
    if log.name == "bypasses":
        return {"end": record["end"]} if pd.isna(exported["end"]) and record["end"] >= exported["start"] else {}
    if log.name == "tests":
        return {}
    worst = {name: record[name] for name in ("kind", "outcome") if record[name] == log.columns[name].worst}
    tags = {name: ", ".join(filter(None, [exported[name], record[name]])) for name in ("failed_tags", "moved_tags")}
    return worst | tags


def apply_repairs(
    failures: pd.DataFrame, repaired: Sequence[tuple[str, datetime]], proof_tests: pd.DataFrame, now: pd.Timestamp
) -> None:
    """A repair ends its tag's failures that have no end, and that no passed test has followed."""
    passes = proof_tests[(proof_tests["result"] == "pass") & proof_tests["tag"].isin([tag for tag, _ in repaired])]
    for tag, moment in sorted(each for each in repaired if each[1] <= now):
        day = pd.Timestamp(moment).normalize()
        sound = passes.loc[(passes["tag"] == tag) & (passes["date"] < day), "date"].max()
        own = (failures["tag"] == tag) & failures["restored"].isna() & (failures["date"].dt.normalize() <= day)
        own &= ~(failures["date"] < sound) & ~failures["completed"]
        own &= (
            failures["open"] | failures["revealed_by"].notna() | (failures["date"] == failures.loc[own, "date"].max())
        )
        failures.loc[own, "restored"] = failures.loc[own, "date"].clip(lower=moment)
        failures.loc[own, "open"] = False
