"""A site's own column names, codes, date format and event texts. See docs/exports.md."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from hashlib import blake2b
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, ValidationError, create_model

from followup.ingest.layout.kinds import FIELDS
from followup.plant.errors import FollowupError, describe_invalid, did_you_mean
from followup.plant.spelling import squashed

DateOrder = Literal["dmy", "mdy", "ymd"]
Meaning = Literal["demand", "spurious", "test", "manual", "bypass_start", "bypass_end", "ignore"]


class TableMapping(BaseModel):
    """`columns` gives a field's header or headers, or "" for a field that the file does not have.

    `unused` are headers that play no part. `leave_out` gives, by header, the patterns of rows that are not wanted.
    `defaults` fill a field that is missing or empty, and `units` give that of a field's bare numbers.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", coerce_numbers_to_str=True)

    columns: dict[str, str | list[str]] = {}
    values: dict[str, dict[str, str]] = {}
    unused: list[str] = []
    leave_out: dict[str, list[str]] = {}
    defaults: dict[str, str] = {}
    units: dict[str, str] = {}

    def headers(self, field: str) -> list[str]:
        given = self.columns.get(field, [])
        return list(filter(None, [given] if isinstance(given, str) else given))


class EventMapping(TableMapping):
    meanings: dict[str, Meaning] = {}
    sifs: dict[str, str] = {}


class SiteMapping(BaseModel):
    """A mapping file also has a section for each table, which `table` gives."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    date_order: DateOrder | None = None
    date_format: str | None = None
    swapped_dates: bool | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    skip_sheets: list[str] = []

    @property
    def event_log(self) -> EventMapping:
        return getattr(self, "events", EventMapping())

    def table(self, kind: str) -> TableMapping:
        return getattr(self, kind, None) or TableMapping()


_sections: dict[str, Any] = dict.fromkeys(FIELDS, (TableMapping, TableMapping())) | {
    "events": (EventMapping, EventMapping())
}
_MappingFile = create_model("MappingFile", __base__=SiteMapping, **_sections)


def parse_mapping(data: Mapping[str, Any]) -> SiteMapping:
    try:
        mapping = _MappingFile.model_validate(data)
    except ValidationError as error:
        raise FollowupError(describe_invalid(error, _MappingFile.model_fields)) from None
    for kind, fields in FIELDS.items():
        own = mapping.table(kind)
        for field in (*own.columns, *own.values, *own.defaults, *own.units):
            if field not in fields:
                raise FollowupError(
                    f"The {kind} table has no field '{field}'.{did_you_mean(field, fields)} "
                    "Write the field on the left and the file's header on the right."
                )
    return mapping


def layout_key(header: Iterable[str]) -> str:
    """The same for the same columns in any order, and for next year's column in a matrix of years."""
    names = sorted({re.sub(r"\d+", "", squashed(text)) for text in header} - {""})
    return blake2b("\x1f".join(names).encode(), digest_size=8).hexdigest()


@dataclass(frozen=True)
class Layout:
    """How to read a sheet with this header. `mapping` is as in a mapping file. With no `kind`, it is passed over."""

    header: list[str]
    kind: str | None
    mapping: dict[str, Any]

    @property
    def key(self) -> str:
        return layout_key(self.header)


def for_sheet(mapping: SiteMapping, header: list[str], kind: str | None = None) -> dict[str, Any]:
    """As data, what of a mapping can bear on a sheet. A site's mapping also names the columns of other files."""
    present = set(map(squashed, header))
    data = mapping.model_dump(exclude_defaults=True, exclude={"skip_sheets"})
    for name in FIELDS:
        own, section = mapping.table(name), data.pop(name, {})
        section["columns"] = {
            field: given for field, given in own.columns.items() if present >= set(map(squashed, own.headers(field)))
        }
        section["unused"] = [text for text in own.unused if squashed(text) in present]
        section["leave_out"] = {text: rule for text, rule in own.leave_out.items() if squashed(text) in present}
        if kind in (None, name) and (section := {key: value for key, value in section.items() if value}):
            data[name] = section
    return data


def layered(*layers: Mapping[str, Any]) -> dict[str, Any]:
    """Later layers overrule earlier ones, and their entries come first, as the first pattern that fits wins."""
    merged: dict[str, Any] = {}
    for layer in layers:
        before, merged = merged, dict(layer)
        for key, value in before.items():
            if isinstance(value, dict) and isinstance(merged.get(key), dict):
                merged[key] = layered(value, merged[key])
            elif key == "unused" and key in merged:
                merged[key] = list(dict.fromkeys([*merged[key], *value]))
            else:
                merged.setdefault(key, value)
    return merged


def as_toml(data: Mapping[str, Any], path: str = "") -> Iterator[str]:
    """The lines that a user would put in a mapping file."""

    def key(name: str) -> str:
        return name if re.fullmatch(r"[a-z_]+", name) else json.dumps(name, ensure_ascii=False)

    plain = {name: value for name, value in data.items() if not isinstance(value, dict)}
    if plain and path:
        yield f"[{path}]"
    yield from (f"{key(name)} = {json.dumps(value, ensure_ascii=False)}" for name, value in plain.items())
    for name in (name for name in data if name not in plain):
        yield from as_toml(data[name], f"{path}.{key(name)}".lstrip("."))


def lines_of(data: Mapping[str, Any]) -> str:
    return "".join(f"\n    {line}" for line in as_toml(data)) + "\n"
