"""The kinds of table that a file can hold, and their fields.

Beside the register's three tables and the logs there are four that are turned into those: an event log, a SIL
verification sheet with a row for each SIF, a tag list with a row for each tag of a SIF, and rates by equipment class.
"""

from collections.abc import Iterable
from typing import get_args

from pydantic.fields import FieldInfo

from followup.plant.logs import LOGS
from followup.plant.register import SUBSYSTEMS, TABLES, Group, Quantity, Sif, Tag, columns
from followup.plant.units import YEAR

FLAT = ("sil_sheet", "tag_list")
OF_REGISTER = (*TABLES, *FLAT, "rates")
# What a SIL sheet has columns of tags for, with the field of those. A solenoid stands with the final elements.
ROLES = {"sensor": "sensors", "logic": "logic", "solenoid": "solenoids", "final": "final_elements"}
OF_EQUIPMENT = tuple(name for name in columns(Group) if name != "group")
OF_TAG = tuple(
    name for name in columns(Tag) if name not in ("tag", "group", "test_interval", "description", "in_service")
)
# Columns that are no field of the register, with the required field that each can take the place of.
STANDS_FOR = {"rrf": "sil_target", "demand_interval": "design_demand_rate"}
OF_SIF = (*(name for name in columns(Sif) if name not in SUBSYSTEMS), *STANDS_FOR)

FIELDS: dict[str, tuple[str, ...]] = {
    **{name: tuple(columns(entry)) for name, entry in TABLES.items()},
    "sifs": (*columns(Sif), *STANDS_FOR),
    **{name: tuple(log.columns) for name, log in LOGS.items()},
    # A bypass's status only says whether its end has come.
    "bypasses": (*LOGS["bypasses"].columns, "status"),
    "events": ("time", "tag", "event"),
    "sil_sheet": (
        *OF_SIF,
        *ROLES.values(),
        *OF_EQUIPMENT[1:],
        *(f"{role}_{name}" for role in ROLES for name in ("voting", *OF_EQUIPMENT)),
    ),
    "tag_list": (*OF_SIF, "tag", "subsystem", "voting", "channel", "group", *OF_EQUIPMENT, *OF_TAG),
    "rates": OF_EQUIPMENT,
}

REQUIRED = {
    **{
        kind: tuple(name for name in columns(entry) if entry.model_fields[name].is_required())
        for kind, entry in TABLES.items()
    },
    **{name: log.required for name, log in LOGS.items()},
    "events": FIELDS["events"],
    # The register may know the rest already.
    "sil_sheet": ("sif",),
    "tag_list": ("sif", "tag"),
    "rates": ("equipment_class", "lambda_du"),
}
# Of each of these a table needs at least one.
ONE_OF = {
    "sifs": SUBSYSTEMS,
    "sil_sheet": SUBSYSTEMS,
    "tag_list": ("voting", "subsystem"),
    **{name: log.subjects for name, log in LOGS.items() if len(log.subjects) > 1},
}


def stood_for(fields: Iterable[str]) -> set[str]:
    return {STANDS_FOR[name] for name in fields if name in STANDS_FOR}


def without_role(field: str) -> str:
    """sensor_lambda_du is read as lambda_du is."""
    role, _, rest = field.partition("_")
    return rest if role in ROLES and rest in ("voting", *OF_EQUIPMENT) else field


def _quantity(info: FieldInfo) -> Quantity | None:
    marks = [*info.metadata, *(mark for option in get_args(info.annotation) for mark in get_args(option))]
    return next((mark for mark in marks if isinstance(mark, Quantity)), None)


DECLARED = {name: info for entry in (Sif, Tag, Group) for name, info in entry.model_fields.items()}
_QUANTITIES = {name: _quantity(info) for name, info in DECLARED.items()} | {
    "rrf": Quantity("number", 1, 1e6),
    "demand_interval": Quantity("duration", 1, 1e5 * YEAR),
}
QUANTITIES = {
    kind: {name: quantity for name in FIELDS[kind] if (quantity := _QUANTITIES.get(without_role(name)))}
    for kind in OF_REGISTER
}
