"""A control system's event log (time, tag, event), turned into demands and bypasses."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from fnmatch import fnmatchcase
from functools import cache
from typing import Any

import pandas as pd

from followup.ingest.layout.names import has_cue
from followup.ingest.layout.site_mapping import lines_of
from followup.ingest.layout.tables import Table
from followup.ingest.logs.batch import Batch
from followup.ingest.logs.rows import OR_ELSE, Site, read_log
from followup.plant.errors import FollowupError
from followup.plant.exchange import SURPLUS
from followup.plant.logs import LOGS, Log
from followup.plant.logs.specification import Column, Identity
from followup.plant.register import Plant, folded
from followup.plant.schema import TIME
from followup.plant.wording import listed, shortened

# Events are read as a log's rows are, but only the demands and bypasses that they mean are stored.
_EVENTS = Log(
    "events",
    "event",
    (Column("time", "time", required=True), Column("tag", "name"), Column("event", required=True)),
    Identity(without_id=("time", "event")),
)
_TRIPS = {"demand": "real", "spurious": "spurious", "test": "test", "manual": "manual"}
_SWITCHES = ["bypass_start", "bypass_end"]
_IGNORED = "an event that the mapping ignores"
_LEVEL = re.compile(r"(?<![a-z])(?:pv)?(?:hi|lo|high|low|h|l){1,2}(?![a-z])", re.IGNORECASE)
_LISTED, _READ = 20, 1000


def read_events(table: Table, site: Site, bypasses: pd.DataFrame) -> list[Batch]:
    """`bypasses` are those on record: one may have begun in an earlier export and end in this one."""
    meanings = _Meanings(table.mapping.event_log.meanings)
    read = read_log(table, _EVENTS, site)
    if not meanings.patterns:
        raise UnmappedEvents(_to_be_explained(read.records["event"]))
    _sort_out(read, meanings)
    times = read.records["time"]
    events = read.records.assign(meaning=read.records["event"].map(meanings.of))
    # Many systems list the newest first, and within one second the order of the rows is all there is.
    events = (events[::-1] if len(times) and times.iloc[0] > times.iloc[-1] else events).sort_values(
        "time", kind="stable"
    )
    named = {folded(tag): sif for tag, sif in table.mapping.event_log.sifs.items()}
    meant, batches = set(meanings.patterns.values()), []
    if _TRIPS.keys() & meant:
        batches.append(Batch(LOGS["demands"], table, _demands(events, named), [], covers=read.covers))
        _doubt_levels(table, events[events["meaning"] == "demand"])
    if set(_SWITCHES) & meant:
        spells, orphans = _bypasses(events, named, site.plant, bypasses)
        cause = "event: It ends a bypass whose start is not on record. Import the earlier export first."
        read.reject(dict.fromkeys(orphans, cause))
        paired = events["meaning"].isin(_SWITCHES) & ~events["row"].isin([*orphans, *spells["row"]])
        table.left_out += Counter({"the end or a repeat of a bypass, joined with its start": int(paired.sum())})
        batches.append(Batch(LOGS["bypasses"], table, spells, [], covers=read.covers))
    if not batches:
        raise FollowupError(
            "The mapping's [events.meanings] ignore every event. Give one the meaning demand or bypass_start."
        )
    batches[0].rejects, batches[0].mends, batches[0].unknown_words = read.rejects, read.mends, read.unknown_words
    return batches


def _to_be_explained(events: pd.Series) -> list[str]:
    """Of several columns, the one that tells a trip from its acknowledgement, or else the first."""
    parts = [text.split(OR_ELSE) for text in events.value_counts().index[:_READ]]
    place = next(
        (at for own in parts for at, text in enumerate(own) if " " not in text and has_cue(text, "switched")), 0
    )
    return list(dict.fromkeys(own[min(place, len(own) - 1)] for own in parts))[:_LISTED]


class UnmappedEvents(FollowupError):
    def __init__(self, texts: list[str]) -> None:
        super().__init__(
            "It is an event log. Say what its events mean in a --mapping file: demand, spurious, test, manual, "
            "bypass_start, bypass_end or "
            f"ignore.{lines_of({'events': {'meanings': dict.fromkeys(texts or ['TRIP*'], '?')}})}"
            "A * stands for any text."
        )
        self.texts = texts


class _Meanings:
    def __init__(self, meanings: Mapping[str, str]) -> None:
        self.patterns = {" ".join(text.casefold().split()).replace("[", "[[]"): own for text, own in meanings.items()}
        self.pattern_for = cache(self._pattern_for)

    def _pattern_for(self, event: str) -> str | None:
        """Where several columns could give the event, a pattern for any of them comes before one for anything."""
        texts = [" ".join(text.casefold().split()) for text in event.split(OR_ELSE)]
        fitting = [pattern for pattern in self.patterns if any(fnmatchcase(text, pattern) for text in texts)]
        return next((pattern for pattern in fitting if pattern.strip("*")), next(iter(fitting), None))

    def of(self, event: str) -> str:
        return self.patterns.get(self.pattern_for(event) or "", "")


def _sort_out(read: Batch, meanings: _Meanings) -> None:
    """Keep the events that mean something, and count the others by why they do not."""
    table, events = read.table, read.records["event"]
    # What stands in a shifted row's event column is no event, so no pattern can excuse it.
    excused = [
        each
        for each in read.rejects
        if meanings.of(each.values.get("event", "")) == "ignore" and SURPLUS not in each.cells
    ]
    table.left_out += Counter({_IGNORED: len(excused)})
    gone = set(map(id, excused))
    read.rejects = [each for each in read.rejects if id(each) not in gone]
    patterns = events.map(meanings.pattern_for)
    times = read.records["time"]
    if any(pattern.strip("*") for pattern in patterns.dropna().unique()) or "ignore" not in map(
        meanings.of, events.unique()
    ):
        read.covers = (times.min().ceil("D").date(), times.max().date()) if patterns.notna().any() else None
    if read.covers is None and table.rows:
        table.partial = "No event in it has a meaning."
    shown = events.str.replace(OR_ELSE, " | ")
    counts = events.map(meanings.of).replace("", "no meaning").value_counts()
    table.notices.append(f"Its events by meaning: {', '.join(f'{count:,} {name}' for name, count in counts.items())}.")
    if len(rest := shown[patterns.eq("*") & (events.map(meanings.of) == "ignore")].value_counts()):
        texts = [f"'{shortened(text)}' ({count:,})" for text, count in rest.items()]
        table.notices.append(f"Ignored, as only * fits them: {listed(texts, _LISTED)}.")
    unknown = patterns.isna()
    read.unknown_words.update({("event", text): count for text, count in shown[unknown].value_counts().items()})
    first = read.records[unknown & ~events.duplicated()]
    read.leave_out((unknown & events.duplicated()), "the same event as a rejected row")
    read.reject(
        {
            row: f"event: The mapping gives '{text}' no meaning ({read.unknown_words['event', text]} in this file). "
            "Add it under [events.meanings]."
            for row, text in zip(first["row"], first["event"].str.replace(OR_ELSE, " | "), strict=True)
        }
    )
    read.leave_out(read.records["event"].map(meanings.of) == "ignore", _IGNORED)


def _doubt_levels(table: Table, demands: pd.DataFrame) -> None:
    """One state, such as ACTIVE, is shared by a tag's trip and its lesser alarms."""
    for index, header in table.unknown.items():
        kinds = table.cells.loc[demands["row"], index].groupby(demands["tag"].to_numpy()).unique()
        for own in (own for own in kinds if 1 < len(own) <= 6 and all(map(_LEVEL.search, own))):
            event = [header, *(column.header for column in table.columns["event"])]
            table.doubts.append(
                f"The demands of one tag differ in the column '{header}' ({listed(list(own))}), so some may be mere "
                f"alarms. To rest the meaning on both columns:{lines_of({'events': {'columns': {'event': event}}})}"
            )
            return


def _frame(rows: list[dict[str, Any]], texts: list[str], times: list[str]) -> pd.DataFrame:
    types = {"row": int, "extra": "str"} | dict.fromkeys(texts, "str") | dict.fromkeys(times, TIME)
    return pd.DataFrame(rows, columns=list(types)).astype(types)


def _demands(events: pd.DataFrame, named: dict[str, str]) -> pd.DataFrame:
    """A sensor's name is kept as it is: which SIFs it serves is for each run's register to say."""
    rows = [
        {
            "row": event.row,
            "extra": "",
            "sif": named.get(folded(event.tag), event.tag),
            "time": event.time,
            "kind": _TRIPS[event.meaning],
            "description": f"{event.tag} {event.event.partition(OR_ELSE)[0]}",
        }
        for event in events[events["meaning"].isin(list(_TRIPS))].itertuples()
    ]
    return _frame(rows, ["sif", "kind", "description"], ["time"])


def _bypasses(
    events: pd.DataFrame, named: dict[str, str], plant: Plant, stored: pd.DataFrame
) -> tuple[pd.DataFrame, list[int]]:
    known = defaultdict(list)
    for old in stored[stored["id"] == ""].itertuples():
        known[folded(old.tag or old.sif)].append(old)
    spells: dict[tuple[str, pd.Timestamp], dict[str, Any]] = {}
    latest: dict[str, dict[str, Any]] = {}
    orphans = []
    for event in events[events["meaning"].isin(_SWITCHES)].itertuples():
        sif = named.get(folded(event.tag)) or plant.sif_named(event.tag)
        subject = folded(sif or event.tag)
        spell = latest.get(subject)
        if not spell or spell["ended_here"]:
            during = [old for old in known[subject] if old.start <= event.time and not old.end < event.time]
            if event.meaning == "bypass_start":
                during = [old for old in during if old.start == event.time or old.end != event.time]
            elif spell or not during:
                # A second 'off' after one that was paired says nothing new.
                orphans += [] if spell else [event.row]
                continue
            start, end = (during[-1].start, during[-1].end) if during else (event.time, pd.NaT)
            names = {"tag": "", "sif": sif} if sif else {"tag": event.tag, "sif": ""}
            spell = {"row": event.row, "extra": "", **names, "start": start, "end": end, "ended_here": False}
            spells[subject, start] = latest[subject] = spell
        if event.meaning == "bypass_end":
            spell["end"], spell["ended_here"] = event.time, True
    return _frame(list(spells.values()), ["tag", "sif"], ["start", "end"]), orphans
