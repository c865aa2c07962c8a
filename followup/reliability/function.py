"""A safety function, and everything that can be calculated about it."""

import sys
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import get_args

import numpy as np

from followup.plant.element import CcfModel, Element, Measure, Method, Route
from followup.plant.errors import FollowupError
from followup.plant.structure import (
    MAX_PLACES,
    ContinuousGate,
    Structure,
    Vote,
    notation,
    parse_structure,
    places,
    tags_in,
    walk,
)
from followup.plant.wording import listed
from followup.reliability import architecture, formulas
from followup.reliability.ages import Array, Segments, scheduled
from followup.reliability.bdd import Value
from followup.reliability.blocks import Block, blocks, effective_interval
from followup.reliability.events import Event, amounts_of, basic_events
from followup.reliability.exact import Load, Timeline, cut_order, lay_out, nature
from followup.reliability.fault_tree import FaultTree, fault_tree, gate_weights
from followup.reliability.formulas import Term
from followup.reliability.spurious import spurious_trip_rate

Rates = Mapping[str, Value]

# The hand formulas take 1 − exp(−λτ) to be λτ, which is 5% off at this value.
_LINEAR_UP_TO = 0.1
_OPTIMISTIC_BY = 0.05
_LARGEST = sys.float_info.max
_TIMELINES_KEPT = 512
_METHODS, _CCF_MODELS = get_args(Method), get_args(CcfModel)


@dataclass(frozen=True)
class Profile:
    """PFD over one common test cycle of `cycle` hours. `time_in_sil[0]` is the share of time with no SIL."""

    average: float
    peak: float
    cycle: float
    time_in_sil: dict[int, float]


@dataclass(frozen=True)
class Contribution:
    """A group's share of a figure, through its tags' own failures or through common cause."""

    group: str
    common_cause: bool
    share: float


@dataclass(frozen=True)
class CutSet:
    events: tuple[str, ...]
    probability: float


class SafetyFunction:
    """A structure with the data of its tags.

    `elements` gives each tag's `Element`, or one `Element` for all. Wherever a method takes
    `rates`, they replace the DU rates (per hour) of the groups that they name.
    """

    def __init__(
        self,
        structure: str | Structure,
        elements: Element | Mapping[str, Element],
        *,
        method: Method = "exact",
        ccf_model: CcfModel = "beta",
    ) -> None:
        known = isinstance(structure, str) and not isinstance(elements, Element) and structure in elements
        self._structure = parse_structure(structure) if isinstance(structure, str) and not known else structure
        tags, size, diagnostic, self._gates = _outline(self._structure)
        if isinstance(elements, Element):
            elements = dict.fromkeys(tags, elements)
        if missing := [tag for tag in tags if tag not in elements]:
            raise FollowupError(f"There is no data for {listed(missing)}.")
        for name, value, choices in (("method", method, _METHODS), ("ccf_model", ccf_model, _CCF_MODELS)):
            if value not in choices:
                raise FollowupError(f"'{value}' is no {name}. Choose from {', '.join(choices)}.")
        if size > MAX_PLACES:
            raise FollowupError(f"The function has more than {MAX_PLACES} tags. Split it.")
        if method != "iec61508" and diagnostic:
            raise FollowupError("Only the method iec61508 has a formula for 1oo2D. Choose it, or write 1oo2.")
        self._elements = {tag: elements[tag] for tag in tags}
        self._method: Method = method
        self._ccf_model: CcfModel = "pds" if method == "pds" and ccf_model == "beta" else ccf_model
        self._design = _design_rates(self._elements)

    def pfd(
        self, rates: Rates | None = None, *, betas: Rates | None = None, weights: Sequence[Value] | None = None
    ) -> Value:
        """The average probability of failure on demand, from 0 to 1.

        The exact method gives PFD = (1/T)·∫ Q(t) dt over the common test cycle T. Q is the structure's
        probability of failure, in which a tag is down with 1 − exp(−λDU·(age + MRT) − λDD·MTTR).
        The other methods' formulas, after IEC 61508-6 and the PDS method, are in docs/reliability.md.
        Each is checked against Rausand and Lundteigen's solutions (2017), chapter 8.

        `rates` (per hour) and `betas`, by group, and `weights` (of continuous gates, from left to right)
        may be arrays, which broadcast together; the result then has their shape.
        """
        return self._figure("pfd", rates, betas, weights)

    def pfh(
        self, rates: Rates | None = None, *, betas: Rates | None = None, weights: Sequence[Value] | None = None
    ) -> Value:
        """The average frequency of dangerous failure, per hour. Arguments and sources as for `pfd`.

        The exact method gives PFH = (1/T)·∫ Σᵢ λᵢ·(1 − qᵢ(t))·Iᵢ(t) dt, where qᵢ is the probability of event i
        and Iᵢ = ∂Q/∂qᵢ its Birnbaum importance. Detected failures are taken to lead to the safe state.
        """
        return self._figure("pfh", rates, betas, weights)

    def csu(self, rates: Rates | None = None) -> float:
        """The PDS method's critical safety unavailability, from 0 to 1.

        CSU = PFD + DTU_R + DTU_T: its PFD, plus the downtime for repair and for testing.
        See Rausand and Lundteigen's solutions (2017), chapter 8.
        """
        given = self._rates(rates)
        total = 0.0
        for block in blocks(self._structure, self._elements, "pds"):
            channel = block.channel(given, {})
            total += _sum(formulas.terms(block, channel, "pds", self._ccf_model, "pfd"))
            total += _sum(formulas.downtime_terms(block, channel))
        return min(total, 1.0)

    def spurious_trip_rate(self) -> float:
        """Spurious trips per hour. A KooN vote trips when K channels have failed safe, and parts in series add up.

        STR = N·C(N−1, K−1)·((1−β)·λS)^K·MTTR^(K−1) + β·λS for K > 1, and N·λS for K = 1; see docs/reliability.md.
        """
        return spurious_trip_rate(self._structure, self._elements)

    def pfd_at(self, times: Sequence[float] | Array, rates: Rates | None = None) -> Array:
        """PFD(t) by the exact method, at hours from the start of the test cycle, which repeats.

        It is the Q(t) that `pfd` averages. At the moment of a test it is the value just after.
        """
        moments = np.asarray(times, dtype=float)
        at = self._timeline.pfd_at(self._single(rates), moments.ravel() % self._timeline.lengths.sum())
        return at.reshape(moments.shape)

    def profile(self, rates: Rates | None = None) -> Profile:
        """The average, the peak and the time in each SIL band, by the exact method.

        The peak is max Q(t), and a band's share is the part of the cycle for which Q(t) lies in it.
        """
        line, load = self._timeline, self._single(rates)
        return Profile(line.average("pfd", load), line.peak(load), float(line.lengths.sum()), line.time_in_bands(load))

    def contributions(self, rates: Rates | None = None, measure: Measure = "pfd") -> list[Contribution]:
        """Where the exact figure comes from, largest first. The shares add up to one.

        PFH is a sum over events as it stands. PFD is shared by Aumann and Shapley's rule: event i, with
        the cumulative hazard Hᵢ, gets ∫ Hᵢ·∂Q/∂Hᵢ(s·H) ds over s from 0 to 1.
        """
        return self._by_source(self._timeline.shares(measure, self._single(rates))[:, 0])

    def _by_source(self, of_events: Array) -> list[Contribution]:
        shares: dict[tuple[str, bool], float] = defaultdict(float)
        for event, share in zip(self._events, of_events.tolist(), strict=True):
            shares[self._groups_of(event), event.kind != "own"] += share
        return [Contribution(*source, share) for source, share in sorted(shares.items(), key=lambda item: -item[1])]

    def cut_sets(self, rates: Rates | None = None) -> list[CutSet]:
        """The minimal cut sets with their average probabilities, likeliest first.

        A cut set's is (1/T)·∫ Π qᵢ(t) dt over its events: the product is taken before the average.
        """
        names = [
            event.tags[0] if event.kind == "own" else f"common cause of {', '.join(event.tags)}"
            for event in self._events
        ]
        gates = (node for node in walk(self._structure) if isinstance(node, ContinuousGate))
        names += [f"weight of {notation(part)}" for gate in gates for part in gate.parts]
        cuts = self._timeline.tree.cut_sets()
        probabilities, _ = self._timeline.cut_probabilities(self._single(rates), cuts)
        found = (CutSet(tuple(names[i] for i in sorted(cut)), p) for cut, p in zip(cuts, probabilities, strict=True))
        return sorted(found, key=lambda cut: (-cut.probability, cut.events))

    def pfd_upper_bound(self, rates: Rates | None = None) -> float:
        """The minimal cut set upper bound, taken at each moment and then averaged.

        It is (1/T)·∫ (1 − Π (1 − Qⱼ(t))) dt over the cut sets j, and never below the exact PFD.
        """
        return self._timeline.cut_probabilities(self._single(rates), self._timeline.tree.cut_sets())[1]

    def fault_tolerance(self) -> int:
        """How many tags may fail, whichever they are, with the function still working.

        HFT = (the fewest tags whose failure stops it) − 1, which is N − K for a KooN vote.
        """
        return architecture.fault_tolerance(self._structure)

    def architecture_sil(self, route: Route = "61511", *, high_demand: bool = False) -> int:
        """The highest SIL, 0 to 4, that the architecture allows.

        By IEC 61511 and route 2H, SIL 1 to 4 need an HFT of 0, 0, 1 and 2; SIL 2 needs 1 in high demand.
        Route 2H also needs 90% confidence in the figure. Route 1H takes IEC 61508's tables by type and
        SFF = (λS + λDD)/(λS + λDD + λDU); see docs/reliability.md.
        """
        if route not in get_args(Route):
            raise FollowupError(f"'{route}' is no route. Choose from {', '.join(get_args(Route))}.")
        if route == "1H":
            return architecture.sil_by_route_1h(self._structure, self._elements)
        return architecture.sil_by_fault_tolerance(self._structure, high_demand)

    def warnings(self, rates: Rates | None = None) -> list[str]:
        """Where the chosen hand formula is outside its range, or is kinder than the exact method."""
        if self._method == "exact":
            return []
        given = self._rates(rates)
        found = []
        for block in self._blocks:
            reach = sum(given[element.group] * effective_interval(element) for element in block.elements)
            if reach > _LINEAR_UP_TO:
                found.append(
                    f"λDU·τ is {reach:.2g} for {notation(block.structure)}; "
                    f"the {self._method} formulas hold below {_LINEAR_UP_TO}."
                )
            if block.staggered and (self._method == "iec61508" or formulas.stagger(block) is None):
                found.append(
                    f"The {self._method} formula takes no credit for the staggered tests of "
                    f"{notation(block.structure)}."
                )
        for measure in get_args(Measure):
            figure, exact = self._figure(measure, rates), self._exact(measure, rates)
            if figure < exact * (1 - _OPTIMISTIC_BY):
                found.append(f"The {self._method} {measure.upper()} is {1 - figure / exact:.0%} below the exact one.")
        return found

    @property
    def _events(self) -> list[Event]:
        return self._laid_out[0]

    @property
    def _timeline(self) -> Timeline:
        return self._laid_out[1]

    @property
    def _amounts(self) -> Array:
        return self._laid_out[2]

    @cached_property
    def _laid_out(self) -> tuple[list[Event], Timeline, Array]:
        """Many functions have the same events but for their groups' names, and still more the same timeline."""
        numbers, elements = {group: number for number, group in enumerate(self._design)}, self._elements.values()
        form = self._structure, tuple([numbers[element.group] for element in elements])
        if not (known := _shared_events(form, self._ccf_model, *[element.causes for element in elements])):
            events, natures = basic_events(self._structure, self._elements, self._ccf_model, {}), dict[Hashable, int]()
            pattern = [
                (each.tags, each.kind, each.vote, natures.setdefault(nature(each), len(natures))) for each in events
            ]
            known.append((events, _shared_timelines(form, *pattern), amounts_of(events)))
        (events, timelines, amounts), plans = known[0], tuple([element.test_plan for element in elements])
        if not (timeline := timelines.get(plans)):
            if len(timelines) >= _TIMELINES_KEPT:
                timelines.clear()
            timeline = timelines[plans] = self._lay_out(events)
        return events, timeline, amounts

    @cached_property
    def _blocks(self) -> list[Block]:
        return blocks(self._structure, self._elements, self._method)

    def _lay_out(self, events: Sequence[Event], segments: Segments | None = None) -> Timeline:
        tree, order = _tree_and_order(self._structure, tuple([event.tags for event in events]))
        return lay_out(tree, order, events, self._elements, segments or scheduled(self._elements))

    def _groups_of(self, event: Event) -> str:
        return " and ".join(dict.fromkeys(self._elements[tag].group for tag in event.tags))

    def _rates(self, rates: Rates | None) -> dict[str, Value]:
        return self._design | self._checked("rate", rates, np.inf)

    def _checked(self, name: str, values: Rates | None, most: float) -> dict[str, Value]:
        if unknown := [group for group in values or {} if group not in self._design]:
            raise FollowupError(
                f"A {name} is given for {listed(unknown)}, but the groups are {listed(list(self._design))}."
            )
        return {group: _within(f"The {name} of '{group}'", value, most) for group, value in (values or {}).items()}

    def _load(self, timeline: Timeline, rates: Rates, weights: Sequence[Value], events: Sequence[Event] = ()) -> Load:
        examples = [(events or self._events)[at] for at in timeline.examples]
        own = [event.share * event.whole_rate(self._elements, rates) for event in examples]
        downtimes = [
            event.downtime + event.mrt * rate if event.mrt else event.downtime
            for event, rate in zip(examples, own, strict=True)
        ]
        return Load.of(own, downtimes, weights)

    def _single(self, rates: Rates | None) -> Load:
        load = self._load(self._timeline, self._rates(rates), self._timeline.tree.weights)
        if load.cases is not None:
            raise FollowupError("Only pfd and pfh take arrays of rates. Give one rate a group.")
        return load

    def _exact(self, measure: Measure, rates: Rates | None) -> float:
        return float(self._timeline.average(measure, self._single(rates)))

    def _figure(
        self, measure: Measure, rates: Rates | None, betas: Rates | None = None, weights: Sequence[Value] | None = None
    ) -> Value:
        given, shared, gates = self._rates(rates), self._checked("β", betas, 1), self._gates
        if weights is not None and len(weights) != len(gates):
            raise FollowupError(f"The structure has {len(gates)} gate weights, but {len(weights)} are given.")
        chosen = gates if weights is None else [_within("A gate weight", weight, 1) for weight in weights]
        shapes = {
            value.shape for value in (*given.values(), *shared.values(), *chosen) if isinstance(value, np.ndarray)
        }
        shape = np.broadcast_shapes(*shapes) if len(shapes) > 1 else next(iter(shapes), ())

        def flat(value: Value) -> Value:
            if not isinstance(value, np.ndarray):
                return value
            return (value if value.shape == shape else np.broadcast_to(value, shape)).ravel()

        given, shared = ({group: flat(value) for group, value in values.items()} for values in (given, shared))
        if self._method == "exact":
            events, timeline = self._events, self._timeline
            if shared:
                timeline = self._lay_out(
                    events := basic_events(self._structure, self._elements, self._ccf_model, shared)
                )
            figure = timeline.average(measure, self._load(timeline, given, [flat(each) for each in chosen], events))
        else:
            figure = sum(
                _sum(formulas.terms(block, block.channel(given, shared), self._method, self._ccf_model, measure))
                for block in self._blocks
            )
        figure = np.minimum(figure, 1.0) if measure == "pfd" else figure
        return (figure + np.zeros(shape).ravel()).reshape(shape) if shape else float(figure)


@lru_cache(maxsize=8192)
def _shared_events(*kind: Hashable) -> list[tuple[list[Event], dict[Hashable, Timeline], Array]]:
    """A slot, which the first function of its kind fills."""
    return []


@lru_cache(maxsize=512)
def _shared_timelines(*pattern: Hashable) -> dict[Hashable, Timeline]:
    """By the tags' test plans."""
    return {}


@lru_cache(maxsize=4096)
def _tree_and_order(structure: Structure, struck: tuple[tuple[str, ...], ...]) -> tuple[FaultTree, int]:
    return fault_tree(structure, struck), cut_order(structure)


@lru_cache(maxsize=4096)
def _outline(structure: Structure) -> tuple[list[str], int, bool, tuple[float, ...]]:
    """Its tags, its number of places, whether it has a 1oo2D, and its gates' weights. A plant has few shapes."""
    diagnostic = any(isinstance(node, Vote) and node.diagnostic for node in walk(structure))
    return tags_in(structure), len(places(structure)), diagnostic, gate_weights(structure)


def _sum(terms: Sequence[Term]) -> Value:
    return sum(term.value for term in terms if not term.step)


def _within(name: str, value: Value, most: float) -> Value:
    if isinstance(value, float) and 0 <= value < most:
        return value
    array = np.asarray(value, dtype=float)
    if array.size and not (array.min() >= 0 and array.max() <= min(most, _LARGEST)):
        raise FollowupError(f"{name} must be {'from 0 to 1' if most == 1 else 'a number from zero up'}.")
    return array if array.ndim else float(array)


def _design_rates(elements: Mapping[str, Element]) -> dict[str, Value]:
    first: dict[str, Element] = {}
    for tag, element in elements.items():
        other = first.setdefault(element.group, element)
        if other is not element and other != replace(
            element, test_interval=other.test_interval, test_offset=other.test_offset
        ):
            raise FollowupError(
                f"{tag} differs from the other tags of group '{element.group}' in more than its test interval "
                "and offset. Give it a group of its own."
            )
    return {group: element.lambda_du for group, element in first.items()}
