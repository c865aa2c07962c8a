"""The logs set against the register: which tag or SIF each record means, and what time each log covers."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import repeat

import pandas as pd

from followup.assessment.evidence.by_hand import with_entered
from followup.assessment.evidence.coverage import Coverage, coverage_of
from followup.assessment.evidence.periods import Period
from followup.classify.rulebook import Rulebook
from followup.plant.history import History, sources
from followup.plant.logs import LOGS, Log
from followup.plant.matching import NearMisses, by_sif, resolve, split_tags
from followup.plant.register import Plant, folded
from followup.plant.schema import FLAG, INTEGER, TEXT, TIME, Schema, in_order

UNMATCHED = Schema(
    "unmatched",
    {"log": tuple(LOGS), "name": TEXT, "records": INTEGER, "source": TEXT, "dismissed": FLAG, "hint": TEXT},
)

# A record of an unknown name: its log, that name, and its source.
_Stranger = tuple[str, str, str]


@dataclass(frozen=True)
class Records:
    """`records[log]` is the log in time order, with the register's spelling of tags and SIFs.

    Records of other names are left out and listed in `unmatched`. A demand's `failed_tags` and `moved_tags` are tuples
    of known tags, and `activations` has the tag and date of each movement that earns credit. `coverage[log]` is None
    where the log covers no time at all, and `counts[log]` has every imported record, matched or not.
    `overwritten[log]` has the revisions that later ones replaced, where there are any.
    """

    logs: Mapping[str, pd.DataFrame]
    overwritten: Mapping[str, pd.DataFrame]
    unmatched: pd.DataFrame
    coverage: Mapping[str, Coverage | None]
    failure_coverage: Coverage | None
    counts: Mapping[str, int]
    imported: frozenset[str]
    activations: pd.DataFrame

    def __getitem__(self, log: str) -> pd.DataFrame:
        return self.logs[log]

    @cached_property
    def proof_tests(self) -> pd.DataFrame:
        """An overhaul finds all that a proof test does, and so is one."""
        return self["tests"][self["tests"]["kind"] != "partial"]

    @cached_property
    def partial_tests(self) -> pd.DataFrame:
        """The tag and date of all that finds as much as a partial test does."""
        moved = self.activations[self.activations["as_partial_test"]]
        return pd.concat([self["tests"][["tag", "date"]], moved[["tag", "date"]]]) if len(moved) else self["tests"]

    @property
    def demand_watch(self) -> Coverage | None:
        """With no log, demands that were entered by hand still count for their own SIFs."""
        last = self["demands"]["time"].max()
        return self.coverage["demands"] or (None if pd.isna(last) else Coverage(Period(last, last)))

    @cached_property
    def open_unmatched(self) -> pd.DataFrame:
        """The unknown names that nobody has dismissed."""
        return self.unmatched[~self.unmatched["dismissed"]]


def match(plant: Plant, history: History, prefixes: tuple[str, ...], rules: Rulebook) -> Records:
    logs, times, unknown = {}, {}, []
    for name, log in LOGS.items():
        records = history.log(name)
        records = (_done(records, rules) if name == "tests" else records).reset_index(drop=True)
        times[name] = records[log.when]
        if records.empty and name not in history.by_hand:
            logs[name] = records
            continue
        records, strangers = _resolved(
            plant, log, by_sif(plant, records, prefixes) if name == "demands" else records, prefixes
        )
        unknown += strangers
        if name in history.by_hand:
            entered, strangers = _resolved(plant, log, history.log(name, "by_hand"), prefixes)
            unknown += strangers
            records = with_entered(log, records, entered) if len(entered) else records
        if name == "notifications":
            # A record that was exported under a tag's old name, and later under its new one, is one record.
            records = records.drop_duplicates(["id", "tag"], keep="last")
        # The order of one day's tests plays no part, and there are many to sort.
        order = [log.when] if name == "tests" else [log.when, *log.subjects, "id"]
        logs[name] = in_order(records, order)
    logs["demands"], unknown_failed = _with_tags(plant, logs["demands"], prefixes)
    logs["demands"], unknown_moved = _with_tags(plant, logs["demands"], prefixes, "moved_tags")
    coverage = {name: coverage_of(history, {name: times[name]}) if name in history.records else None for name in LOGS}
    failure_logs = [name for name, log in LOGS.items() if log.shows_failures]
    together = coverage_of(history, {name: times[name] for name in failure_logs})
    return Records(
        logs,
        {name: _overwritten(plant, history, name, prefixes) for name in history.overwritten},
        _unmatched(plant, history, [*unknown, *unknown_failed, *unknown_moved]),
        coverage,
        together and together.with_gaps_of(coverage[name] for name in failure_logs),
        {name: len(own) for name, own in times.items()},
        frozenset(history.records),
        _activations(plant, logs["demands"]),
    )


def _resolved(
    plant: Plant, log: Log, records: pd.DataFrame, prefixes: tuple[str, ...]
) -> tuple[pd.DataFrame, list[_Stranger]]:
    """The records that the register has a name for, and the others."""
    resolved, names = resolve(plant, log, records, prefixes)
    if names.empty:
        return records.assign(**resolved), []
    strangers = zip(repeat(log.name), names.tolist(), sources(records.loc[names.index]).tolist())
    return records.assign(**resolved).drop(index=names.index), list(strangers)


def _done(tests: pd.DataFrame, rules: Rulebook) -> pd.DataFrame:
    """A cancelled or unfinished test is no test. A failure counts all the same: its order often stays open for it."""
    done = list(filter(rules.was_tested, tests["status"].unique()))
    return tests[tests["status"].isin(done) | (tests["result"] == "fail")]


def _overwritten(plant: Plant, history: History, name: str, prefixes: tuple[str, ...]) -> pd.DataFrame:
    records = history.log(name, "overwritten").reset_index(drop=True)
    records = _resolved(plant, LOGS[name], records, prefixes)[0].reset_index(drop=True)
    return _with_tags(plant, records, prefixes)[0] if name == "demands" else records


def _with_tags(
    plant: Plant, demands: pd.DataFrame, prefixes: tuple[str, ...], column: str = "failed_tags"
) -> tuple[pd.DataFrame, list[_Stranger]]:
    """The demands with their lists of tags read, and the names in those lists that match nothing."""
    tag_named = partial(plant.tag_named, prefixes=prefixes)
    listed = {cell: split_tags(cell, tag_named) for cell in demands[column].unique()}
    blamed = demands[demands[column] != ""]
    unknown = [
        ("demands", name, where)
        for cell, where in (zip(blamed[column], sources(blamed), strict=True) if len(blamed) else ())
        for name in listed[cell]
        if not tag_named(name)
    ]
    failed = {cell: tuple(dict.fromkeys(filter(None, map(tag_named, names)))) for cell, names in listed.items()}
    tags = pd.Series([failed[cell] for cell in demands[column].tolist()], dtype=object)
    return demands.assign(**{column: tags}), unknown


def _activations(plant: Plant, demands: pd.DataFrame) -> pd.DataFrame:
    rows = []
    if moving := list(demands[demands["moved_tags"].astype(bool)].itertuples()):
        for trip in moving:
            for tag in (tag for tag in trip.moved_tags if tag in plant.final_tags and tag not in trip.failed_tags):
                group = plant.groups[plant.tags[tag].group]
                if group.activation_coverage:
                    rows.append((tag, trip.time, group.activation_coverage >= group.partial_test_coverage))
    types = {"tag": TEXT, "date": TIME, "as_partial_test": FLAG}
    return pd.DataFrame(rows, columns=list(types)).astype(types)


def _unmatched(plant: Plant, history: History, unknown: list[_Stranger]) -> pd.DataFrame:
    found, near = defaultdict(list), NearMisses(plant)
    for log, name, source in unknown:
        found[log, name].append(source)
    return UNMATCHED.of_rows(
        {"log": log, "name": name, "records": len(own), "source": own[0]}
        | {"dismissed": folded(name) in history.dismissed, "hint": near.hint(name)}
        for (log, name), own in sorted(found.items())
    )
