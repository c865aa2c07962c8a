"""The logs set against the register: which tag or SIF each record means, and what period each log covers."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from followup.assessment.spans import Span, span_of, with_gaps_of
from followup.plant.history import History, sources
from followup.plant.logs import LOGS
from followup.plant.matching import NearMisses, by_sif, resolve, split_tags
from followup.plant.register import Plant, folded
from followup.plant.settings import Settings

_FAILURE_LOGS = ("notifications", "tests")


@dataclass(frozen=True)
class Records:
    """Each log in time order, with the register's spelling of tags and SIFs.

    Records of other names are left out and listed in `unmatched`. A demand's `failed_tags` is a
    tuple of known tags. `spans[log]` is None where the log covers no time at all, and `times[log]`
    has the time of every record, matched or not.
    """

    notifications: pd.DataFrame
    tests: pd.DataFrame
    demands: pd.DataFrame
    bypasses: pd.DataFrame
    unmatched: pd.DataFrame
    spans: dict[str, Span | None]
    failure_span: Span | None
    times: dict[str, pd.Series]
    imported: frozenset[str]

    @cached_property
    def proof_tests(self) -> pd.DataFrame:
        return self.tests[self.tests["kind"] != "partial"]


def match(plant: Plant, history: History, settings: Settings) -> Records:
    def tag_named(written: str) -> str | None:
        return plant.tag_named(written, settings.tag_prefixes)

    logs, times, strays = {}, {}, []
    for name, log in LOGS.items():
        records = history.log(name).reset_index(drop=True)
        times[name] = records[log.when]
        if name == "demands":
            records = by_sif(plant, records, settings.tag_prefixes)
        resolved, unknown = resolve(plant, log, records, settings.tag_prefixes)
        strays.append(pd.DataFrame({"log": name, "name": unknown, "source": sources(records.loc[unknown.index])}))
        records = records.assign(**resolved).drop(index=unknown.index)
        if name == "notifications":
            # A record that was exported under a tag's old name, and later under its new one, is one record.
            records = records.drop_duplicates(["id", "tag"], keep="last")
        # The order of one day's tests plays no part, and there are many to sort.
        order = [log.when] if name == "tests" else [log.when, *log.subjects, "id"]
        logs[name] = records.sort_values(order, kind="stable", ignore_index=True)

    demands = logs["demands"]
    listed = {cell: split_tags(cell, tag_named) for cell in demands["failed_tags"].unique()}
    blamed = demands[demands["failed_tags"] != ""]
    strangers = [
        ("demands", name, where)
        for cell, where in zip(blamed["failed_tags"], sources(blamed), strict=True)
        for name in listed[cell]
        if not tag_named(name)
    ]
    strays.append(pd.DataFrame(strangers, columns=["log", "name", "source"]))
    failed = {cell: tuple(dict.fromkeys(filter(None, map(tag_named, names)))) for cell, names in listed.items()}
    demands["failed_tags"] = pd.Series([failed[cell] for cell in demands["failed_tags"].tolist()], dtype=object)

    unmatched = (
        pd.concat(strays)
        .groupby(["log", "name"], as_index=False)
        .agg(records=("source", "size"), source=("source", "first"))
    )
    unmatched["dismissed"] = [folded(name) in history.dismissed for name in unmatched["name"]]
    near = NearMisses(plant) if len(unmatched) else None
    unmatched["hint"] = pd.array([near.hint(name) for name in unmatched["name"]] if near else [], dtype="str")
    spans = {name: span_of(history, {name: times[name]}) for name in LOGS}
    together = span_of(history, {name: times[name] for name in _FAILURE_LOGS})
    return Records(
        **logs,
        unmatched=unmatched.astype({"dismissed": bool}),
        spans=spans,
        failure_span=with_gaps_of(together, map(spans.get, _FAILURE_LOGS)),
        times=times,
        imported=frozenset(history.records),
    )
