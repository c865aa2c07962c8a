"""Alerts about a SIF's verdict, its demand rate and what is required of it."""

from collections.abc import Iterator

from scipy.special import pdtrc

from followup.assessment.calculator import safety_function
from followup.assessment.verdicts import Verdict
from followup.plant.alerts import Alert, Severity
from followup.plant.register import Plant
from followup.plant.units import YEAR
from followup.plant.wording import counted, figure, percent, plain, sil_name
from followup.reliability.bands import meets
from followup.reliability.function import exact_figure

_BY_CHANCE = 1e-3


def sif_alerts(plant: Plant, verdict: Verdict, reason: str) -> Iterator[Alert]:
    name = verdict.sif.sif
    if verdict.status == "failing":
        yield Alert("sif_failing", name, "critical", reason)
    elif verdict.status == "at_risk":
        yield Alert("sif_at_risk", name, "warning", reason)
    yield from _demand_alerts(verdict)
    yield from _requirement_alerts(verdict)
    if verdict.sif.method != "exact":
        yield from _approximation_alerts(plant, verdict)


def _demand_alerts(verdict: Verdict) -> Iterator[Alert]:
    sif, demand, settings = verdict.sif, verdict.demand, verdict.settings
    design = sif.design_demand_rate * YEAR
    rate = f"about {plain(demand.rate, 2)} a year now, against {plain(design, 2)} in the design"
    seen = f"{counted(demand.demands, 'demand')} in {counted(round(demand.years, 1), 'year')}"
    changed = f" The rate probably changed around {demand.changed_on:%B %Y}." if demand.changed_on else ""
    story = f"{seen}, {demand.demands_last_year} of them in the last: {rate}.{changed}"
    chance = f"The probability of high demand is {percent(demand.p_high)}."
    if demand.years < 1:
        chance += " The log covers under a year. If it was kept for longer, import it with --observed-from."
    if demand.status == "high":
        expected = design > settings.high_demand_per_year or sif.mode == "continuous"
        severity: Severity = "info" if expected else "critical"
        message = f"{story} {chance}" if demand.years else f"The demand rate is {rate}; no log shows it."
        yield Alert("high_demand", sif.sif, severity, message)
    elif demand.status == "drifting":
        yield Alert("demand_drifting", sif.sif, "warning", f"{story} {chance}")
    elif (
        demand.demands_last_year > 2 * settings.high_demand_per_year
        and pdtrc(demand.demands_last_year - 1, design) < _BY_CHANCE
    ):
        message = f"{story} They have stopped for long enough that it is not taken as high demand. Find their cause."
        yield Alert("demand_burst", sif.sif, "warning", message)
    if design > settings.high_demand_per_year and demand.status != "high" and not demand.demands:
        message = (
            f"It was designed for high demand, but the log has {seen}, so it is judged as low demand. "
            "Check that its demands are logged; if they are not, set its measure to pfh."
        )
        yield Alert("demands_missing", sif.sif, "warning", message)
    if demand.demands and (demand.p_above_design or 0) >= settings.p_above_design:
        message = f"{seen}: {rate}. The probability that it is above design is {percent(demand.p_above_design)}."
        yield Alert("demand_above_design", sif.sif, "warning", message)


def _requirement_alerts(verdict: Verdict) -> Iterator[Alert]:
    sif, required = verdict.sif, verdict.required
    if required.sil <= sif.sil_target:
        return
    if required.sil > verdict.required_at_design.sil:
        message = (
            f"The required SIL has risen: at {plain(verdict.demand.rate, 2)} demands a year, {required.basis} asks for "
            f"{sil_name(required.sil)}. The target is SIL {sif.sil_target}."
        )
    else:
        message = (
            f"Even at the design's demand rate, {required.basis} asks for {sil_name(required.sil)}. "
            f"The target is SIL {sif.sil_target}."
        )
    yield Alert("required_sil", sif.sif, "critical" if verdict.sil_achieved < required.sil else "warning", message)


def _approximation_alerts(plant: Plant, verdict: Verdict) -> Iterator[Alert]:
    sif, model, required = verdict.sif, verdict.model, verdict.required
    exact = model.remember(
        ("exact", required.measure), lambda: exact_figure(model.function, required.measure, model.means)
    )
    hidden = meets(verdict.figure(required), required.limit) and not meets(exact, required.limit)
    if hidden or model.remember("warnings", lambda: model.function.warnings(model.means)):
        sentences = safety_function(plant, sif).warnings(model.means)
        if hidden:
            sentences.append(
                f"The exact {required.measure.upper()}, {figure(required.measure, exact)}, would miss the limit."
            )
        yield Alert("approximation", sif.sif, "warning" if hidden else "info", " ".join(sentences))
