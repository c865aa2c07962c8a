"""How a sheet is to be read, as a form that a person corrects. The answers become a layout."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from followup.ingest.layout.kinds import FIELDS, FLAT, QUANTITIES, REQUIRED, stood_for
from followup.ingest.layout.proposals import Proposal
from followup.ingest.layout.reading import Found, read_files
from followup.ingest.layout.site_mapping import Layout, SiteMapping, layered, layout_key
from followup.operations.importing.files import guidance_for
from followup.operations.workspace import Workspace, check_plant_name

KINDS = {
    "notifications": "Notifications or work orders",
    "tests": "Test results",
    "demands": "Trips and demands",
    "bypasses": "Bypasses",
    "events": "An event log",
    "idle_periods": "Idle periods",
    "replacements": "Replacements",
    "sil_sheet": "A SIL sheet, with a row for each SIF",
    "tag_list": "A tag list, with each tag's SIF and vote",
    "rates": "Failure rates by equipment class",
    "groups": "The register's groups",
    "tags": "The register's tags",
    "sifs": "The register's SIFs",
    "": "No table of ours: pass it over",
}
UNUSED = "plays no part"
_OF_A_SIF = ("sil_target", "design_demand_rate", "test_interval")
_EVENTS_LISTED = 30


@dataclass
class Answers:
    """`fields` has a field or UNUSED by column. `words` translate by field, and `leave_out` has values by column."""

    kind: str
    fields: dict[int, str] = field(default_factory=dict)
    defaults: dict[str, str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    words: dict[str, dict[str, str]] = field(default_factory=dict)
    leave_out: dict[int, list[str]] = field(default_factory=dict)


@dataclass(frozen=True)
class SheetForm:
    """It is `unsure` if the sheet cannot be read without an answer."""

    found: Found

    @property
    def key(self) -> str:
        return layout_key(self.found.header)

    @property
    def kind(self) -> str:
        found = self.found
        return found.table.kind if found.table else found.proposal.kind if found.proposal and found.error else ""

    @property
    def unsure(self) -> bool:
        found, table = self.found, self.found.table
        if not table:
            return bool(found.proposal and found.error)
        fields = self.proposed(table.kind)
        unmapped = table.kind == "events" and not table.mapping.event_log.meanings
        return bool(found.questions or unmapped or set(self.lacking(table.kind, fields)) - set(table.defaults))

    def columns(self) -> dict[int, tuple[str, list[str]]]:
        """Each named column's header, and its commonest values."""
        assert self.found.grid
        grid = self.found.grid
        return {
            index: (text, [cell for cell in grid.cells[index].value_counts().index[: _EVENTS_LISTED + 1] if cell])
            for index, text in enumerate(grid.header)
            if text
        }

    def proposed(self, kind: str) -> dict[int, str]:
        asked = {each.place: each.field for each in self.found.questions if each.field and kind == self.kind}
        return self._proposal(kind).fields | asked

    def _proposal(self, kind: str) -> Proposal:
        if (table := self.found.table) and table.kind == kind:
            fields = {column.index: column.field for own in table.columns.values() for column in own}
            return Proposal(kind, fields, set(fields))
        assert self.found.propose_as
        return self.found.propose_as(kind)

    def lacking(self, kind: str, fields: Mapping[int, str]) -> list[str]:
        """The fields that no column gives, and that a value for all rows could."""
        given = set(fields.values())
        given |= stood_for(given)
        given |= {"test_interval"} if any(name.endswith("test_interval") for name in given) else set()
        wanted = _OF_A_SIF if kind in FLAT else [name for name in REQUIRED[kind] if name not in ("id", "sif", "tag")]
        return [name for name in wanted if name not in given]

    def without_unit(self, kind: str, fields: Mapping[int, str]) -> list[str]:
        """The rates and intervals that are bare numbers, under a header that gives no unit."""
        table, columns = self.found.table, self.columns()
        with_unit = {
            column.index for own in (table.columns.values() if table else ()) for column in own if column.factor
        }
        return [
            name
            for index, name in fields.items()
            if name in QUANTITIES.get(kind, {})
            and QUANTITIES[kind][name].dimension in ("rate", "duration")
            and index not in with_unit
            and any(cell[-1].isdigit() for cell in columns[index][1])
        ]

    def layout(self, answers: Answers) -> Layout:
        if not answers.kind:
            return Layout(self.found.header, None, {})
        assert self.found.grid
        header, before = self.found.grid.header, self._proposal(answers.kind)
        fields = {index: name for index, name in answers.fields.items() if name != UNUSED}
        named = {index for index in before.named if fields.get(index) == before.fields[index]}
        words = {name: {word: own for word, own in given.items() if own} for name, given in answers.words.items()}
        section: dict[str, Any] = {
            "unused": [header[index] for index, name in answers.fields.items() if name == UNUSED],
            "leave_out": {header[index]: values for index, values in answers.leave_out.items() if values},
            "defaults": {name: value for name, value in answers.defaults.items() if value},
            "units": {name: unit for name, unit in answers.units.items() if unit},
            **({"meanings": words.pop("event", {})} if answers.kind == "events" else {}),
            "values": words,
        }
        return Layout(
            self.found.header,
            answers.kind,
            layered(Proposal(answers.kind, fields, named).mapping(header), {answers.kind: section}),
        )


def fields_of(kind: str) -> tuple[str, ...]:
    return FIELDS[kind]


def forms_for(
    workspace: Workspace, paths: Sequence[Path], plant: str, mapping: SiteMapping, answers: Sequence[Layout] = ()
) -> list[SheetForm]:
    """One for each layout among the files."""
    guidance = guidance_for(workspace, check_plant_name(plant), mapping, answers=answers)
    forms = (SheetForm(found) for found in read_files(paths, guidance).sheets if found.grid)
    by_key = defaultdict(list)
    for form in forms:
        by_key[form.key].append(form)
    return [max(own, key=lambda form: form.unsure) for own in by_key.values()]
