"""A verdict in sentences."""

from followup.assessment.verdicts.calculator import Calculator
from followup.assessment.verdicts.departures_in_words import (
    caution_in_words,
    chain_in_words,
    lapses_in_words,
    patterns_in_words,
)
from followup.assessment.verdicts.requirement import Requirement, longest_interval
from followup.assessment.verdicts.verdict import Verdict
from followup.plant.element import Measure
from followup.plant.wording import duration, figure, listed, percent, plain, sil_name
from followup.reliability.bands import band_edge, meets

# A rate that is nearer to its design's is not worth a word.
_WORSE_THAN_DESIGN = 1.15


def weak_subsystems(verdict: Verdict, required: Requirement, calculator: Calculator) -> list[str]:
    """The subsystems whose architecture falls short of the target."""
    sif = verdict.sif
    return [
        name
        for name, part in sif.subsystems.items()
        if calculator.model(sif, part=part).function.architecture_sil(sif.hft_route, high_demand=required.high_demand)
        < sif.sil_target
    ]


def _limit(verdict: Verdict, measure: Measure, limit: float) -> str:
    sif = verdict.sif
    if limit == band_edge(sif.sil_target, measure):
        return f"the SIL {sif.sil_target} limit of {figure(measure, limit)}"
    if limit == (sif.pfd_target if measure == "pfd" else sif.pfh_target):
        return f"its target of {figure(measure, limit)}"
    return f"the limit of {figure(measure, limit)} that its tolerable frequency sets"


def _stated(verdict: Verdict, measure: Measure) -> str:
    """The figure that is judged."""
    value = figure(measure, verdict.judged(measure).figures(measure).updated)
    differs = value != figure(measure, verdict.model.figures(measure).updated)
    return f"{measure.upper()} {value}{' as operated' * differs}"


def _largest_share(verdict: Verdict, measure: Measure) -> str:
    shares = verdict.judged(measure).shares(measure)
    group = max(shares, key=shares.__getitem__)
    rate = verdict.model.rates.get(group)
    worse = ""
    if rate and rate.mean > _WORSE_THAN_DESIGN * rate.group.lambda_du:
        worse = f", whose DU rate is {plain(rate.mean / rate.group.lambda_du, 2)} times the design's"
    return f"{shares[group]:.0%} of it comes from {group}{worse}."


def _missed(verdict: Verdict, required: Requirement) -> dict[Measure, float]:
    return {
        measure: limit
        for measure, limit in required.binding.items()
        if not meets(verdict.judged(measure).figures(measure).updated, limit)
    }


def _over_limits(verdict: Verdict, required: Requirement) -> list[str]:
    return [
        f"{_stated(verdict, measure)} is not below {_limit(verdict, measure, limit)}"
        + ", which holds in high demand too" * (measure != required.measure)
        for measure, limit in _missed(verdict, required).items()
    ]


def _short_architecture(verdict: Verdict, required: Requirement, calculator: Calculator) -> list[str]:
    sif, found = verdict.sif, []
    if (allowed := verdict.architecture_sil(required)) < sif.sil_target:
        weak = listed(
            [name.replace("_", " ") for name in weak_subsystems(verdict, required, calculator)] or ["whole function"]
        )
        if sif.hft_route == "1H":
            found.append(f"route 1H allows the {weak} {sil_name(allowed)}, short of SIL {sif.sil_target}")
        else:
            mode = " in high demand" if required.high_demand and sif.sil_target == 2 else ""
            needed, has = verdict.fault_tolerance_needed(required), verdict.model.function.fault_tolerance()
            found.append(
                f"SIL {sif.sil_target}{mode} needs a fault tolerance of {needed}, and it is {has} for the {weak}"
            )
    if not verdict.confident(required):
        reached = verdict.p_met(required)
        found.append(
            f"route 2H needs more than {verdict.settings.route_2h_confidence:.0%} probability of meeting the limit, "
            f"and it is {percent(reached)}; shorter test intervals can raise that"
        )
    return found


def _sentence(clause: str) -> str:
    return f"{clause[0].upper()}{clause[1:]}."


def reason(verdict: Verdict, calculator: Calculator) -> str:
    """In the long run, whatever is out of action today."""
    required, status, missed = verdict.required, verdict.long_run_status, _missed(verdict, verdict.required)
    measure, limit = (
        next(iter(missed.items()))
        if missed
        else verdict.tightest
        if not verdict.upper_meets
        else (required.measure, required.limit)
    )
    below = f"{_stated(verdict, measure)} is below {_limit(verdict, measure, limit)}"
    architecture = list(map(_sentence, _short_architecture(verdict, required, calculator)))
    if missed:
        sentences = list(map(_sentence, _over_limits(verdict, required)))
    elif not verdict.upper_meets:
        sentences = [f"{below}, but at planning rates it is {figure(measure, verdict.judged(measure).upper(measure))}."]
    else:
        sentences = [] if architecture else [f"{below}."]
    if sentences:
        sentences += caution_in_words(verdict, calculator)
        sentences += chain_in_words(verdict, calculator) if measure == "pfd" else ()
        sentences += [*lapses_in_words(verdict, calculator, measure), *patterns_in_words(verdict, calculator)]
    if not verdict.upper_meets:
        sentences.append(_largest_share(verdict, measure))
    if missed and not meets(verdict.model.design(measure), limit):
        sentences.append("It misses that limit at the design's failure rates too.")
    sentences = [*sentences, *architecture] if missed else [*architecture, *sentences]
    if verdict.needs_allocation:
        busy = f"It is in high demand, at about {plain(verdict.demand.rate, 2)} a year, but was designed for low."
        remedy = "Bring the demands down, or allocate it anew for high demand."
        sentences = [*sentences, busy, remedy] if missed else [busy, *sentences, remedy]
    if status != "failing" and verdict.demand.status == "drifting" and not required.high_demand:
        if_high = verdict.required_if_high
        lacking = [*_over_limits(verdict, if_high), *_short_architecture(verdict, if_high, calculator)]
        outlook = f"would fail there: {'; '.join(lacking)}" if lacking else "would meet its target there"
        sentences.insert(0 if lacking else len(sentences), f"It is drifting toward high demand, and {outlook}.")
    if status == "ok" and verdict.sil_achieved < required.sil:
        sentences.append(f"But {required.basis} asks for {sil_name(required.sil)}, which it does not reach.")
    longest = max(calculator.elements[tag].test_interval for tag in verdict.sif.tags)
    if required.measure == "pfd" and longest >= longest_interval(verdict.demand.rate):
        sentences.append(
            f"PFD describes the risk only with tests less than {duration(longest_interval(verdict.demand.rate))} "
            "apart; look at PFH too."
        )
    return " ".join(sentences)


def with_impairment(verdict: Verdict, long_run: str) -> str:
    if not verdict.impairment:
        return long_run
    if verdict.can_act:
        return f"{long_run} {verdict.impairment}"
    return f"{verdict.impairment} Restore it, or protect the process in another way. Otherwise: {long_run}"
