"""A site's own column names, codes, date format and event texts. See docs/exports.md."""

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, ValidationError

from followup.plant.errors import FollowupError, describe_invalid, did_you_mean
from followup.plant.logs import LOGS
from followup.plant.register import TABLES, columns

DateOrder = Literal["dmy", "mdy", "ymd"]
Meaning = Literal["demand", "spurious", "test", "manual", "bypass_start", "bypass_end", "ignore"]

FIELDS: dict[str, tuple[str, ...]] = {
    **{name: tuple(columns(entry)) for name, entry in TABLES.items()},
    **{name: log.columns for name, log in LOGS.items()},
    "events": ("time", "tag", "event"),
}


class TableMapping(BaseModel):
    """`columns` gives a field's header, or "" for a field that the file does not have."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    columns: dict[str, str] = {}
    values: dict[str, dict[str, str]] = {}


class EventMapping(TableMapping):
    meanings: dict[str, Meaning] = {}
    sifs: dict[str, str] = {}


class SiteMapping(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    date_order: DateOrder | None = None
    date_format: str | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    groups: TableMapping = TableMapping()
    tags: TableMapping = TableMapping()
    sifs: TableMapping = TableMapping()
    notifications: TableMapping = TableMapping()
    tests: TableMapping = TableMapping()
    demands: TableMapping = TableMapping()
    bypasses: TableMapping = TableMapping()
    events: EventMapping = EventMapping()

    def table(self, kind: str) -> TableMapping:
        return getattr(self, kind)


def parse_mapping(data: dict[str, Any]) -> SiteMapping:
    try:
        mapping = SiteMapping.model_validate(data)
    except ValidationError as error:
        raise FollowupError(describe_invalid(error, SiteMapping.model_fields)) from None
    for kind, fields in FIELDS.items():
        for field in (*mapping.table(kind).columns, *mapping.table(kind).values):
            if field not in fields:
                raise FollowupError(
                    f"The {kind} table has no field '{field}'.{did_you_mean(field, fields)} "
                    "Write the field on the left and the file's header on the right."
                )
    return mapping
