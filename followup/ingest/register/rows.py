"""Reading the register's tables. Every error is collected, so that one pass of mending is enough."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from math import ceil, log10
from typing import Any

from followup.ingest.formats.sheet import NumberCell, row_number
from followup.ingest.layout.columns import Column
from followup.ingest.layout.kinds import DECLARED, FIELDS, QUANTITIES, REQUIRED, ROLES, stood_for, without_role
from followup.ingest.layout.names import has_cue
from followup.ingest.layout.table_dates import date_reader
from followup.ingest.layout.tables import Table
from followup.ingest.layout.values import SiteCodes, is_blank, read_choice, read_name
from followup.plant.errors import FollowupError, did_you_mean
from followup.plant.history import source
from followup.plant.register import SUBSYSTEMS, TABLES, Entry, Quantity, choices
from followup.plant.risk_graph import parse_risk_path
from followup.plant.structure import notation, parse_structure
from followup.plant.units import YEAR, decimal_mark, parse_quantity, unit_factor
from followup.plant.wording import duration, scientific, shortened

_DATES = ("in_service", "out_of_service")
_NAMES = ("group", "tag", "sif", "demanded_by", "equipment_class")
# As in 'SIL 2 (RRF 500)'.
_WITH_RRF = re.compile(r" ?[ ,/(] ?RRF ?[=>≥:]{0,2} ?([1-9]\d{0,5}|[1-9]\d{0,2}[ ,]\d{3})\)?$", re.IGNORECASE)
_PER_YEAR = ("design_demand_rate", "tolerable_frequency")


@dataclass
class RegisterRow:
    """A row's readable values. `sound` is false where a cell could not be read, and `blank` are the empty fields."""

    origin: str
    values: dict[str, Any]
    extra: dict[str, str]
    sound: bool = True
    blank: set[str] = field(default_factory=set)

    def entry(self, kind: str) -> Entry:
        return TABLES[kind](origin=self.origin, extra=self.extra, **self.values)


def row_of(entry: Entry) -> RegisterRow:
    return RegisterRow(entry.origin, entry.model_dump(exclude={"origin", "extra"}, exclude_defaults=True), entry.extra)


@dataclass
class RegisterTable:
    kind: str
    rows: list[RegisterRow] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)


def read_register_table(table: Table) -> RegisterTable:
    reader = _CellReader(table)
    result = RegisterTable(table.kind)
    unknown, required = table.unknown, REQUIRED[table.kind]
    derived = sorted(stood_for(table.columns))
    for name in (name for name in unknown.values() if not table.plays_no_part(name) and not has_cue(name, "no_input")):
        if hint := did_you_mean(
            re.sub(r"\W+", "_", re.sub(r"[(\[].*", "", name).strip()), set(FIELDS[table.kind]) - set(table.columns)
        ):
            table.notices.append(f"The column '{name}' is not known, and plays no part in the figures.{hint}")
    for key, *cells in table.cells.itertuples(name=None):
        extra = {name: cells[index] for index, name in unknown.items() if cells[index]}
        row = RegisterRow(source(table.file, row_number(key)), {}, extra)
        result.rows.append(row)
        if key in table.grid.overflow:
            row.sound, row.values = False, {required[0]: cells[table.columns[required[0]][0].index]}
            result.errors.append(
                f"{row.origin}: The row has more cells than the header. "
                f"Put quotes around a cell that holds '{table.separator or ','}'."
            )
            continue
        for name in {**table.columns, **table.defaults}:
            try:
                if (value := reader.value(name, cells)) is not None:
                    row.values[name] = value
                elif name in required and table.kind != "tag_list" and name not in derived:
                    raise FollowupError("It is empty, but is required.")
                else:
                    row.blank.add("pfd_target" if name == "rrf" else name)
            except FollowupError as error:
                row.sound = False
                result.errors.append(f"{row.origin}, {name}: {error}")
        if row.sound and (rrf := reader.rrf_beside_sil(cells)):
            row.values["rrf"] = max(rrf, row.values.get("rrf", 1))
        _from_rrf(row.values)
        _from_demand_interval(row.values)
        if table.kind == "sifs" and row.sound and (lacking := [name for name in derived if name not in row.values]):
            row.sound = False
            result.errors += [f"{row.origin}, {name}: It is empty, but is required." for name in lacking]
    if "rrf" in table.columns:
        table.notices.append(
            f"'{table.columns['rrf'][0].header}' is taken as the required risk reduction: PFD below 1/RRF."
        )
    return result


def _from_rrf(values: dict[str, Any]) -> None:
    if rrf := values.pop("rrf", None):
        values["pfd_target"] = min(values.get("pfd_target", 1.0), float(f"{1 / rrf:.12g}"))
        # As in LOPA, a factor of 100 is the most that SIL 1 gives.
        values.setdefault("sil_target", min(max(ceil(log10(rrf) - 1e-9) - 1, 1), 4))


def _from_demand_interval(values: dict[str, Any]) -> None:
    """Where the row gives a rate too, the higher holds."""
    if hours := values.pop("demand_interval", None):
        values["design_demand_rate"] = max(values.get("design_demand_rate", 0), float(f"{1 / hours:.12g}"))


class _CellReader:
    def __init__(self, table: Table) -> None:
        self.table, mapping = table, table.own_mapping
        self.quantities = QUANTITIES[table.kind]
        self.codes = {name: SiteCodes(codes) for name, codes in mapping.values.items()}
        self.factors: dict[str, float | None] = {}
        for name, unit in mapping.units.items():
            self.factors[name] = unit_factor(unit, self.quantities[name].dimension) if name in self.quantities else None
            if not self.factors[name]:
                raise FollowupError(
                    f"In the mapping, '{unit}' is no unit of {name}. Write months, h, /h, /y, FIT or %."
                )
        texts = {
            text
            for name in self.quantities
            for column in table.columns.get(name, ())
            for text in table.cells[column.index]
        }
        marks = {decimal_mark(text) for text in texts if type(text) is not NumberCell} - {None}
        self.decimal = table.mapping.decimal or (marks.pop() if len(marks) == 1 else None)
        self.commas_separate = table.separator == ","
        self.dates = date_reader(table, [column for name in _DATES for column in table.columns.get(name, ())])

    def value(self, name: str, cells: Sequence[str]) -> Any:
        """A field of a row; None where it is empty."""
        filled = [column for column in self.table.columns.get(name, ()) if not is_blank(cells[column.index])]
        if self.table.kind == "sil_sheet" and name in ROLES.values() and filled:
            return ", ".join(cells[column.index] for column in filled)
        if filled:
            return self._read(filled[0], cells[filled[0].index])
        default = self.table.defaults.get(name)
        return self._read(Column(0, "", name, 0), default) if default else None

    def rrf_beside_sil(self, cells: Sequence[str]) -> float | None:
        for column in self.table.columns.get("sil_target", ()):
            if found := _WITH_RRF.search(cells[column.index]):
                return float(re.sub(r"\D", "", found[1]))
        return None

    def _read(self, column: Column, text: str) -> Any:
        if column.field in self.codes:
            text = self.codes[column.field].translated(text)
        if column.field in self.quantities:
            return None if text.upper() == "NA" else self._quantity(column, text, self.quantities[column.field])
        name = without_role(column.field)
        if name in _DATES:
            return self.dates.read(text)
        if name in _NAMES:
            return read_name(text)
        if name in SUBSYSTEMS and self.table.kind == "sifs":
            return notation(parse_structure(text))
        if name in _SPECIAL:
            return _SPECIAL[name](text)
        allowed = choices(DECLARED[name].annotation) if name in DECLARED else []
        return read_choice(text, self.table.kind, name, allowed) if allowed else str(text)

    def _quantity(self, column: Column, text: str, quantity: Quantity) -> float:
        stored_as_number = type(text) is NumberCell
        decimal = (
            "." if stored_as_number or (self.commas_separate and not self.decimal and "," not in text) else self.decimal
        )
        value = parse_quantity(text, quantity.dimension, column.factor or self.factors.get(column.field), decimal)
        if stored_as_number and quantity.dimension == "fraction" and column.factor and 0 < float(text) <= 1:
            raise FollowupError(
                f"Under a % header, {text} could be {text}% or a cell formatted as {100 * float(text):g}%. "
                "Take the % out of the header."
            )
        return check_quantity(value, text, quantity, column.field)


def check_quantity(value: float, text: str, quantity: Quantity, name: str) -> float:
    if quantity.least * (1 - 1e-9) <= value <= quantity.most * (1 + 1e-9):
        return value
    if quantity.dimension == "fraction":
        raise FollowupError(
            f"'{text}' is out of range. Write a fraction {'above 0 up' if quantity.least else 'from 0'} to 1, "
            f"or a percentage with %.{' For a risk reduction factor of 50, write 0.02.' if 'pfd' in name else ''}"
        )
    least, most = (quantity_in_words(edge, quantity, name) for edge in (quantity.least, quantity.most))
    raise FollowupError(
        f"'{text}' is not believable: it should lie between {least} and {most}. Check the unit and the exponent."
    )


def quantity_in_words(value: float, quantity: Quantity, name: str, digits: int = 1) -> str:
    if quantity.dimension == "duration":
        return f"{value / YEAR:g} y" if value > 4 * YEAR else duration(value)
    if quantity.dimension == "rate":
        return f"{scientific(value * YEAR, digits)}/y" if name in _PER_YEAR else f"{scientific(value, digits)}/h"
    return f"{value:g}"


def _sil(text: str) -> int:
    found = re.fullmatch(r"(?:SIL)?[\s-]*([1-4])(?:[.,]0+)?(?:E\+?0+)?", _WITH_RRF.sub("", text), re.IGNORECASE)
    if not found:
        raise FollowupError(f"'{shortened(text)}' is no SIL. Write 1, 2, 3 or 4.")
    return int(found[1])


def _influencing_factors(text: str) -> tuple[tuple[float, float], ...]:
    factors = []
    for part in filter(str.strip, re.split(r"[;\n]", text)):
        found = re.search(r"(?<![\d.,])([\d.,]+ ?%?) ?[x×*] ?([\d.,]+)\s*$", part)
        if not found:
            raise FollowupError(
                f"'{shortened(part.strip())}' is not weight x score. Write, say: 0.4 x 1; sand 0.6 x 1.5"
            )
        weight, score = (parse_quantity(number.replace(",", "."), "fraction") for number in found.groups())
        if not 0.01 <= score <= 100:
            raise FollowupError(f"The score {score:g} should lie between 0.01 and 100; 1 means average conditions.")
        factors.append((weight, score))
    if abs((total := sum(weight for weight, _ in factors)) - 1) > 0.011:
        raise FollowupError(f"The weights add up to {total:g}. They must add up to 1.")
    return tuple((weight / total, score) for weight, score in factors)


_SPECIAL: dict[str, Callable[[str], Any]] = {
    "sil_target": _sil,
    "minimum_sil": _sil,
    "subsystem": lambda text: read_choice(text, "tag_list", "subsystem"),
    "tight_shutoff": lambda text: read_choice(text, "tags", "tight_shutoff") == "yes",
    "aliases": lambda text: tuple(read_name(alias) for alias in re.split(r"[,;|\n]", text) if alias.strip()),
    "risk_graph": lambda text: str(parse_risk_path(text)),
    "influencing_factors": _influencing_factors,
}
