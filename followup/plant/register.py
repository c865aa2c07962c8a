"""The register: what the plant is made of, and what its design assumed. Hours and rates per hour."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from datetime import datetime
from functools import cached_property
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic import BaseModel, ConfigDict, Field

from followup.plant.element import DEFAULT_BETA, CcfModel, Element, Measure, Method, Route
from followup.plant.structure import Structure, numbered, parse_structure, series, tags_in
from followup.plant.units import DAY, YEAR, Dimension

SUBSYSTEMS = ("sensors", "logic", "final_elements")


@dataclass(frozen=True)
class Quantity:
    """What a column measures, and the range outside which a value must be a slip of unit or exponent."""

    dimension: Dimension
    least: float
    most: float


FailureRate = Annotated[float, Quantity("rate", 1e-11, 1e-2)]
OtherRate = Annotated[float, Quantity("rate", 0, 1e-1)]
Interval = Annotated[float, Quantity("duration", DAY, 100 * YEAR)]
Downtime = Annotated[float, Quantity("duration", 0, YEAR)]
Fraction = Annotated[float, Quantity("fraction", 0, 1)]
Probability = Annotated[float, Quantity("fraction", 1e-12, 1)]
Sil = Literal[1, 2, 3, 4]


def _column(meaning: str, default: Any = None) -> Any:
    return Field(default, description=meaning)


class Entry(BaseModel):
    """A row of the register. `origin` is its file and row; `extra` holds the columns that are not known."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    origin: str = ""
    extra: dict[str, str] = {}


class Group(Entry):
    group: str = _column("Name of a group of like equipment in like service.", ...)
    equipment_class: str = _column("The kind of equipment; it decides which failure modes are dangerous.", ...)
    lambda_du: FailureRate = _column("Design rate of dangerous undetected failures: 2.3e-6/h or 2300 FIT.", ...)
    test_interval: Interval = _column("Time between proof tests: 12 months or 8760 h.", ...)
    beta: Fraction | None = _column("Share of DU failures with a common cause. 0.10 if empty.")
    lambda_du_conservative: FailureRate | None = _column("A pessimistic DU rate. Twice lambda_du if empty.")
    error_factor: Annotated[float, Quantity("number", 1.01, 100)] | None = _column(
        "95th percentile over median of the DU rate. Makes the prior lognormal."
    )
    influencing_factors: tuple[tuple[float, float], ...] | None = _column(
        "Weight x score for each factor, scaling the prior: 0.4 x 1; sand 0.6 x 1.5. The weights add up to 1."
    )
    lambda_dd: OtherRate = _column("Rate of dangerous detected failures.", 0.0)
    lambda_s: OtherRate = _column("Rate of safe failures.", 0.0)
    beta_d: Fraction | None = _column("Share of DD failures with a common cause. beta if empty.")
    test_coverage: Fraction = _column("Share of DU failures that a proof test finds. 1 if empty.", 1.0)
    overhaul_interval: Interval | None = _column("Time between overhauls. Needed when test_coverage is below 1.")
    partial_test_interval: Interval | None = _column("Time between partial tests.")
    partial_test_coverage: Fraction = _column("Share of DU failures that a partial test finds.", 0.0)
    activation_coverage: Fraction = _column(
        "Share of DU failures that a trip finds, where the tag is seen to move.", 0.0
    )
    test_duration: Downtime = _column("Time for which a proof test puts a tag out of action.", 0.0)
    mrt: Downtime = _column("Mean time to repair a DU failure once it is found.", 0.0)
    mttr: Downtime = _column("Mean time to restore after a detected failure.", 0.0)
    device_type: Literal["A", "B"] = _column("Type A or B of IEC 61508, for route 1H. B if empty.", "B")
    sff: Fraction | None = _column("Safe failure fraction, for route 1H. From the rates if empty.")
    shock_rate: OtherRate | None = _column("Rate of shocks, on top of lambda_du, for the shock model.")
    shock_probability: Fraction | None = _column("Probability that a shock fails a tag.")
    design_test_interval: Interval | None = _column(
        "The interval that the design assumed. That of the first register if empty."
    )
    max_test_interval: Interval | None = _column("Longest interval that may be recommended.")
    useful_life: Interval | None = _column("Age up to which the rates hold. An older device raises an alert.")
    test_cost: Annotated[float, Quantity("number", 1e-6, 1e12)] = _column(
        "Cost of testing one tag, in any one currency. 1 if empty.", 1.0
    )
    failure_fraction_target: Probability | None = _column("Highest acceptable share of proof tests that fail.")
    source: str = _column("Where the rates come from.", "")

    def element(self, test_interval: float | None = None, test_offset: float = 0.0) -> Element:
        data = {field.name: getattr(self, field.name, None) for field in fields(Element)}
        data["beta"] = DEFAULT_BETA if self.beta is None else self.beta
        data["test_interval"], data["test_offset"] = test_interval or self.test_interval, test_offset
        return Element(**data)  # type: ignore[arg-type]


class Tag(Entry):
    tag: str = _column("The tag, as the logs name it.", ...)
    group: str = _column("Its group, from the groups table.", ...)
    in_service: datetime | None = _column("Date from which it has been in service.")
    out_of_service: datetime | None = _column("Date on which it was taken out of service.")
    trip_direction: Literal["high", "low"] | None = _column("Whether a transmitter or switch trips on high or low.")
    tight_shutoff: bool = _column("Whether a valve must close tightly. yes if empty.", True)
    test_interval: Interval | None = _column("This tag's interval, where it differs from the group's.")
    test_offset: Annotated[float, Quantity("duration", 0, 100 * YEAR)] = _column(
        "How much later than the others it is tested, for staggered tests.", 0.0
    )
    aliases: tuple[str, ...] = _column("Other names for it in the logs, separated by commas.", ())
    description: str = _column("What it is.", "")
    manufacturer: str = _column("Who made it.", "")
    model: str = _column("Its model.", "")

    def is_retired(self, moment: datetime) -> bool:
        return self.out_of_service is not None and self.out_of_service <= moment


class Sif(Entry):
    sif: str = _column("Name of the safety function, as the demand log names it.", ...)
    sil_target: Sil = _column("Required SIL, 1 to 4.", ...)
    design_demand_rate: Annotated[float, Quantity("rate", 1e-8 / YEAR, 1e6 / YEAR)] = _column(
        "Demand rate that the design assumed: 0.1/y.", ...
    )
    sensors: str = _column("Structure of the sensors: PT-101, or 2oo3(PT-101A, PT-101B, PT-101C).", "")
    logic: str = _column("Structure of the logic solver.", "")
    final_elements: str = _column("Structure of the final elements: 1oo2(SOV-1 + XV-1, SOV-2 + XV-2).", "")
    description: str = _column("What it protects against.", "")
    area: str = _column("Where it is.", "")
    in_service: datetime | None = _column("Date from which it has been in service.")
    pfd_target: Probability | None = _column("A PFD limit tighter than the SIL band's.")
    pfh_target: Annotated[float, Quantity("rate", 1e-14, 1e-2)] | None = _column(
        "A PFH limit tighter than the band's: 5e-7/h."
    )
    measure: Measure | None = _column("pfd or pfh. If empty, it follows the mode and the demand rate.")
    mode: Literal["demand", "continuous"] = _column(
        "demand, or continuous, which high demand is too. demand if empty.", "demand"
    )
    tolerable_frequency: Annotated[float, Quantity("rate", 1e-12 / YEAR, 10 / YEAR)] | None = _column(
        "Tolerable frequency of the hazard, from LOPA: 1e-4/y."
    )
    other_layers_pfd: Probability = _column("Combined PFD of the other protection layers. 1 if empty.", 1.0)
    demanded_by: str | None = _column("The SIF whose failure is this one's demand.")
    risk_graph: str | None = _column("Path through the risk graph: CB FA PB.")
    minimum_sil: Sil | None = _column("A minimum SIL from a guideline or company rule.")
    method: Method = _column("exact, or the formulas iec61508, pds or simplified. exact if empty.", "exact")
    ccf_model: CcfModel = _column("Common cause by beta, pds or shock. beta if empty.", "beta")
    hft_route: Route = _column("Architecture rules: 61511, 1H or 2H. 61511 if empty.", "61511")

    @cached_property
    def subsystems(self) -> dict[str, Structure]:
        return {name: parse_structure(getattr(self, name)) for name in SUBSYSTEMS if getattr(self, name)}

    @cached_property
    def structure(self) -> Structure:
        return series(self.subsystems.values())

    @cached_property
    def tags(self) -> list[str]:
        return tags_in(self.structure)

    @cached_property
    def shape(self) -> Structure:
        return numbered(self.structure)


TABLES: dict[str, type[Entry]] = {"groups": Group, "tags": Tag, "sifs": Sif}


def columns(entry: type[Entry]) -> list[str]:
    return [name for name in entry.model_fields if name not in Entry.model_fields]


def choices(annotation: Any) -> list[Any]:
    """The values that a column of this type allows; none where it is free."""
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    return [choice for option in get_args(annotation) for choice in choices(option)]


def folded(name: str) -> str:
    """A name as it is compared: case, spaces and the kind of dash make no difference."""
    joined = "".join(name.split())
    return joined.lower() if joined.isascii() else joined.casefold().translate(_DASHES)


_DASHES = str.maketrans("‐‑–—−", "-----")


class Plant(BaseModel):
    """One version of the register. Each table is keyed by its first column."""

    model_config = ConfigDict(frozen=True)

    groups: dict[str, Group] = {}
    tags: dict[str, Tag] = {}
    sifs: dict[str, Sif] = {}

    @cached_property
    def elements(self) -> dict[str, Element]:
        made: dict[tuple[str, float | None, float], Element] = {}
        for tag in self.tags.values():
            if (key := (tag.group, tag.test_interval, tag.test_offset)) not in made:
                made[key] = self.groups[tag.group].element(tag.test_interval, tag.test_offset)
        return {name: made[tag.group, tag.test_interval, tag.test_offset] for name, tag in self.tags.items()}

    @cached_property
    def final_tags(self) -> frozenset[str]:
        """The tags that are a final element of any SIF."""
        parts = (sif.subsystems["final_elements"] for sif in self.sifs.values() if sif.final_elements)
        return frozenset(tag for part in parts for tag in tags_in(part))

    def groups_of(self, sif: Sif) -> list[str]:
        return list(dict.fromkeys(self.tags[tag].group for tag in sif.tags))

    def tag_named(self, written: str, prefixes: tuple[str, ...] = ()) -> str | None:
        """The tag that a log means: by its name or an alias, after any functional-location prefix."""
        if (name := folded(written)) in self._tag_names:
            return self._tag_names[name]
        tails = (
            name.removeprefix(folded(prefix)).lstrip("-./_") for prefix in prefixes if name.startswith(folded(prefix))
        )
        return next((self._tag_names[spelling] for spelling in tails if spelling in self._tag_names), None)

    def also_calling(self, names: Mapping[str, str]) -> "Plant":
        """The same register, in which these folded names stand for the tags or SIFs that they are given with."""
        if not names:
            return self
        plant = self.model_copy()
        for lookup, table in (("_tag_names", self.tags), ("_sif_names", self.sifs)):
            vars(plant)[lookup] = {name: own for name, own in names.items() if own in table} | getattr(self, lookup)
        return plant

    def sif_named(self, written: str) -> str | None:
        return self._sif_names.get(folded(written))

    def area_named(self, written: str) -> str | None:
        return next((sif.area for sif in self.sifs.values() if sif.area and folded(sif.area) == folded(written)), None)

    def chain(self, sif: Sif) -> list[Sif]:
        """The SIFs that must have failed for this one to be demanded, first to last, and then itself."""
        return [*self.chain(self.sifs[sif.demanded_by]), sif] if sif.demanded_by else [sif]

    def chain_tags(self, sif: Sif) -> list[str]:
        """Its own tags, and then the rest of its chain's."""
        return (
            list(dict.fromkeys(tag for each in reversed(self.chain(sif)) for tag in each.tags))
            if sif.demanded_by
            else sif.tags
        )

    @cached_property
    def _tag_names(self) -> dict[str, str]:
        return {folded(name): tag.tag for tag in self.tags.values() for name in (tag.tag, *tag.aliases)}

    @cached_property
    def _sif_names(self) -> dict[str, str]:
        return {folded(name): name for name in self.sifs}
