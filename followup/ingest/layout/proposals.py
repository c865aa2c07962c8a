"""For a sheet whose names are not known: the likely table, and a field for each column, by content as well as name."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from followup.ingest.layout.columns import Headers
from followup.ingest.layout.contents import Contents, Holds
from followup.ingest.layout.grid import Grid
from followup.ingest.layout.kinds import FIELDS, OF_REGISTER, ONE_OF, REQUIRED
from followup.ingest.layout.names import has_cue, hinted
from followup.plant.logs import LOGS

# What a field's column holds, in the order in which the fields get their pick.
_HELD = {
    "sif": {Holds.SIFS},
    "tag": {Holds.TAGS},
    **{name: {Holds.DATES} for name in ("date", "time", "start", "end", "restored")},
    **{name: {Holds.RESULTS} for name in ("result", "outcome")},
    "id": {Holds.IDS},
    "status": {Holds.STATUSES},
    "kind": {Holds.TEST_KINDS, Holds.TRIP_KINDS},
    "class": {Holds.CLASSES},
    **{name: {Holds.WORDS} for name in ("event", "description", "comment", "reason", "long_text")},
    "failure_mode": {Holds.MODES},
    **{name: {Holds.TAGS} for name in ("sensors", "logic", "final_elements")},
    "voting": {Holds.VOTES},
    "lambda_du": {Holds.RATES},
    "test_interval": {Holds.DURATIONS},
}
# These are proposed only where a word in the header speaks for them too.
_NEED_A_CUE = ("end", "restored", "long_text", "comment", "reason", "sensors", "logic", "final_elements")
# What tells a table from the others that have a name and a date.
_TELLING = {"tests": "result", "demands": "sif", "notifications": "description", "bypasses": "end"}


@dataclass
class Proposal:
    """`fields` has a field for some of the columns, by their place. `named` are the places whose names say so."""

    kind: str
    fields: dict[int, str] = field(default_factory=dict)
    named: set[int] = field(default_factory=set)
    score: float = 0.0

    @property
    def lacking(self) -> list[str]:
        given = set(self.fields.values())
        one_of = ONE_OF.get(self.kind, ())
        lacking = [name for name in REQUIRED[self.kind] if name not in given and name != "id"]
        return lacking + list(one_of[:1] if given.isdisjoint(one_of) else ())

    def mapping(self, header: list[str]) -> dict[str, Any]:
        """What a mapping file must add to the names."""
        columns: dict[str, Any] = (
            {"id": ""} if self.kind == "notifications" and "id" not in self.fields.values() else {}
        )
        for name in dict.fromkeys(name for index, name in self.fields.items() if index not in self.named):
            own = [header[index] for index, other in sorted(self.fields.items()) if other == name]
            columns[name] = own if len(own) > 1 else own[0]
        return {self.kind: {"columns": columns}}


def propose(grid: Grid, titles: list[str], headers: Headers, contents: Contents, kind: str | None = None) -> Proposal:
    held = {index: contents.holds(text, grid.cells[index]) for index, text in enumerate(grid.header) if text}
    kinds = [kind] if kind else [each for each in FIELDS if each not in LOGS or not LOGS[each].optional]
    proposals = [_as(each, grid, held, headers) for each in kinds]
    for each in proposals:
        each.score += 2.5 * any(each.kind in hinted(title) or has_cue(title, each.kind) for title in titles)
        each.score += 1.5 * any(has_cue(text, each.kind) for text in grid.header)
        # A list of work is the least telling table, and has neither results nor a control system's words.
        if each.kind == "notifications" and not any(has_cue(text, each.kind) for text in (*titles, *grid.header)):
            each.score -= 2 * any(Holds.RESULTS in own for own in held.values())
            each.score -= 2 * any(has_cue(text, "events") for text in (*titles, *grid.header))
    return max(proposals, key=lambda each: each.score)


def _as(kind: str, grid: Grid, held: dict[int, set[Holds]], headers: Headers) -> Proposal:
    named = {column.index: column.field for column in headers.columns(kind, grid.header)}
    proposal = Proposal(kind, dict(named), set(named))
    for name in (name for name in _HELD if name in FIELDS[kind] and name not in named.values()):
        scores = {
            index: _score(kind, name, grid.header[index], own)
            for index, own in held.items()
            if index not in proposal.fields
            or (name == "result" and named.get(index) == "status" and Holds.RESULTS in own)
        }
        if scores and scores[best := max(scores, key=scores.__getitem__)] > 0:
            proposal.fields[best] = name
            proposal.named.discard(best)
    switched = kind == "events" and "event" in proposal.fields.values() and _with_state(proposal, grid)
    given = {name: index for index, name in proposal.fields.items()}
    telling = _TELLING.get(kind, "") in given and held.get(given[_TELLING[kind]], set()) & _HELD[_TELLING[kind]]
    # A register has no log's dates, and a list of orders is no list of tags.
    dated = kind in OF_REGISTER and any(
        Holds.DATES in own and index not in proposal.fields for index, own in held.items()
    )
    weight = {"tests": 3, "demands": 3, "notifications": 1.5}.get(kind, 0)
    proposal.score = len(given) / 2 + weight * bool(telling) - 3 * len(proposal.lacking) - 2 * dated + 2 * switched
    return proposal


def _with_state(proposal: Proposal, grid: Grid) -> bool:
    """'MOS' means nothing without the ON or OFF in the column beside it."""
    for index, header in enumerate(grid.header):
        if index not in proposal.fields and not has_cue(header, "former") and _is_state(grid.cells[index]):
            proposal.fields[index] = "event"
            return True
    return False


def _is_state(cells: pd.Series) -> bool:
    written = list(filter(None, cells.unique()[:20]))
    return len(written) > 1 and 2 * sum(has_cue(text, "switched") for text in written) > len(written)


def _score(kind: str, name: str, header: str, held: set[Holds]) -> float:
    """Above zero where the column could give this field."""
    cued, fits = has_cue(header, name), bool(held & _HELD[name])
    # A trip log may name the sensor, and not its SIF.
    nearly = name == "sif" and kind == "demands" and (Holds.TAGS in held or has_cue(header, "sensors"))
    # And a test log may name the SIF, and not its tags.
    nearly = nearly or (name == "tag" and kind == "tests" and Holds.SIFS in held)
    # A site's own words and names show nothing, and then the header is all there is to go by.
    unknown = name in ("result", "tag", "sif", "status", "id") and held <= {Holds.WORDS, Holds.IDS, Holds.TAGS}
    if not (fits and (cued or name not in _NEED_A_CUE)) and not nearly and not (cued and unknown):
        return 0
    # A planned end is no end, and a notification is not dated by its repair.
    if name in ("end", "restored") and has_cue(header, f"not_{name}") and not has_cue(header, "actual_end"):
        return 0
    against = has_cue(header, f"not_{name}") or (
        kind == "notifications" and name == "date" and has_cue(header, "restored")
    )
    return 2 * fits + 1.5 * cued + 0.5 * nearly - 1.75 * against
