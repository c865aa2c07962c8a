"""The engine applied to a plant. SIFs that differ only in their tags' names are calculated once."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from enum import Flag, auto
from functools import cached_property, partial

from followup.assessment.evidence.practice import Practice
from followup.assessment.rates.groups import GroupRate
from followup.assessment.rates.patterns import Observed
from followup.assessment.verdicts.models import ChainModel, Model
from followup.plant.element import CcfModel, Element, Method
from followup.plant.errors import FollowupError
from followup.plant.register import Plant, Sif
from followup.plant.structure import Structure, Vote, numbered, tags_in
from followup.reliability.departures import NONE, ON_TIME, Departure, departed
from followup.reliability.figures import check_solvable
from followup.reliability.function import SafetyFunction

# Test intervals in hours, by tag, that replace the register's.
Intervals = Mapping[str, float]

# A shape's number, which is quicker to look up than the shape; the structure with its tags numbered; the tags.
_Shape = tuple[int, Structure, list[str]]


class Lapse(Flag):
    """The ways in which the plant's practice falls short of the register."""

    LATE_TESTS = auto()
    STAGGERING = auto()
    SLOW_REPAIRS = auto()


AS_REGISTERED, AS_OPERATED = Lapse(0), ~Lapse(0)


def safety_function(plant: Plant, sif: Sif, structure: Structure | None = None) -> SafetyFunction:
    """A SIF, or a part of it, under its tags' own names."""
    return SafetyFunction(structure or sif.structure, plant.elements, method=sif.method, ccf_model=sif.ccf_model)


def _without_diagnostics(node: Structure) -> Structure:
    """The exact method takes a 1oo2D for a 1oo2."""
    if isinstance(node, str):
        return node
    plain = replace(node, parts=tuple(map(_without_diagnostics, node.parts)))
    return replace(plain, diagnostic=False) if isinstance(plain, Vote) else plain


def retimed(element: Element, interval: float) -> Element:
    """The element at another test interval. Staggered tests keep their place within the interval."""
    if interval == element.test_interval:
        return element
    offset = element.test_offset % element.test_interval * interval / element.test_interval
    return replace(element, test_interval=interval, test_offset=offset)


class Calculator:
    """`elements` replaces the register's data by tag."""

    def __init__(
        self,
        plant: Plant,
        rates: Mapping[str, GroupRate],
        observed: Observed,
        practice: Practice,
        elements: Mapping[str, Element] | None = None,
    ) -> None:
        self.plant, self.rates, self.observed, self.practice = plant, rates, observed, practice
        self.elements = elements or plant.elements
        self._models: dict[Hashable, Model] = {}
        self._numbers: dict[Structure, int] = {}
        self._shapes: dict[Structure, _Shape] = {}
        self._wholes: dict[str, _Shape] = {}
        self._elements: dict[tuple[int, float], Element] = {}
        self._departures: dict[tuple[str, Lapse], Departure] = {}

    def model(
        self,
        sif: Sif,
        intervals: Intervals | None = None,
        part: Structure | None = None,
        lapses: Lapse = AS_REGISTERED,
        late: Mapping[str, float] | None = None,
    ) -> Model:
        """A SIF or a `part` of it. What the statistics have found always counts, and of the practice these `lapses`.

        `late` replaces the lateness of some tags' proof tests.
        """
        phases = self._phases(sif) if self.practice.phases and Lapse.STAGGERING in lapses else {}
        build = partial(self._model, intervals or {}, lapses, phases, late or {})
        own = build(self._shape(part) if part else self._whole(sif), sif.method, sif.ccf_model)
        if part or not sif.demanded_by:
            return own
        structures = [_without_diagnostics(each.structure) for each in self.plant.chain(sif)]

        def all_fail(parts: list[Structure]) -> Model | None:
            try:
                model = build(
                    self._shape(Vote(1, tuple(parts)) if len(parts) > 1 else parts[0]), "exact", sif.ccf_model
                )
                check_solvable(model.actual)
            except FollowupError:
                return None
            return model

        earlier = all_fail(structures[:-1])
        joint = earlier and all_fail(structures)
        earlier = earlier or self.model(self.plant.sifs[sif.demanded_by], intervals, lapses=lapses, late=late)
        return self._models.setdefault((own, earlier, joint), ChainModel(own, earlier, joint))

    def _model(
        self,
        intervals: Intervals,
        lapses: Lapse,
        phases: Mapping[str, float],
        late: Mapping[str, float],
        shaped: _Shape,
        method: Method,
        ccf_model: CcfModel,
    ) -> Model:
        number, shape, tags = shaped
        elements = [self._element(tag, intervals[tag]) if tag in intervals else self.elements[tag] for tag in tags]
        departures = [self._departure(tag, lapses) if tag in self._departing else NONE for tag in tags]
        if phases:
            departures = [replace(each, phase=phases.get(tag)) for tag, each in zip(tags, departures, strict=True)]
        for place, tag in enumerate(tags if late else ()):
            if tag in late:
                departures[place] = replace(
                    departures[place], lateness=replace(departures[place].lateness, proof=late[tag])
                )
        departs = any(each is not NONE for each in departures)
        key = (number, tuple(map(id, elements)), method, ccf_model, departs and tuple(departures))
        if key not in self._models:
            numbers = list(map(str, range(len(tags))))
            function = SafetyFunction(
                shape, dict(zip(numbers, elements, strict=True)), method=method, ccf_model=ccf_model
            )
            actual = departed(function, dict(zip(numbers, departures, strict=True))) if departs else None
            self._models[key] = Model(function, {each.group: self.rates[each.group] for each in elements}, actual)
        return self._models[key]

    def _phases(self, sif: Sif) -> dict[str, float]:
        return {tag: at for each in self.plant.chain(sif) for tag, at in self.practice.phases.get(each.sif, {}).items()}

    @cached_property
    def _departing(self) -> set[str]:
        groups = {*self.observed.betas, *self.practice.repair_times}
        of_groups = (tag for tag, element in self.elements.items() if element.group in groups)
        return {*of_groups, *self.observed.own_records, *self.practice.lateness}

    def _departure(self, tag: str, lapses: Lapse) -> Departure:
        if (tag, lapses) not in self._departures:
            group, record = self.elements[tag].group, self.observed.own_records.get(tag)
            departure = Departure(
                rate_factor=self.rates[group].own_rate(*record) / self.rates[group].mean if record else 1.0,
                beta=self.observed.betas.get(group, 0.0),
                mrt=self.practice.repair_times.get(group, 0.0) if lapses & Lapse.SLOW_REPAIRS else 0.0,
                lateness=self.practice.lateness.get(tag, ON_TIME) if lapses & Lapse.LATE_TESTS else ON_TIME,
            )
            self._departures[tag, lapses] = NONE if departure == NONE else departure
        return self._departures[tag, lapses]

    def _whole(self, sif: Sif) -> _Shape:
        if sif.sif not in self._wholes:
            self._wholes[sif.sif] = self._number(sif.shape), sif.shape, sif.tags
        return self._wholes[sif.sif]

    def _shape(self, structure: Structure) -> _Shape:
        if structure not in self._shapes:
            shape = numbered(structure)
            self._shapes[structure] = self._number(shape), shape, tags_in(structure)
        return self._shapes[structure]

    def _number(self, shape: Structure) -> int:
        return self._numbers.setdefault(shape, len(self._numbers))

    def _element(self, tag: str, interval: float) -> Element:
        """Equal elements are one object, so that their identity can stand in a key."""
        element = self.elements[tag]
        if (key := (id(element), interval)) not in self._elements:
            self._elements[key] = retimed(element, interval)
        return self._elements[key]
