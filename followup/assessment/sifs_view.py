"""The table of SIFs: requirement beside observation."""

from typing import Any

from followup.assessment.verdicts import Verdict
from followup.plant.units import YEAR
from followup.reliability.allocation import required_sil
from followup.reliability.architecture import required_fault_tolerance

SIF_COLUMNS = (
    *("sif", "status", "reason", "measure", "sil_target", "sil_achieved", "hft_ok"),
    *("pfd_design", "pfd", "pfd_upper", "pfd_limit", "pfh_design", "pfh", "pfh_upper", "pfh_limit", "p_target_met"),
    *("demands", "demand_rate_per_year", "p_high_demand", "demand_status", "hazard_frequency_per_year"),
    *("spurious_trips_per_year", "spurious_trips", "spurious_trips_observed_per_year"),
    *("description", "area", "method", "hft", "hft_required", "sil_architecture", "sil_required", "sil_required_by"),
    *("sil_required_at_design", "status_if_cleared", "pfd_today", "unavailability_last_year"),
    *("design_demand_rate_per_year", "demand_years", "demands_last_year", "demand_rate_05", "demand_rate_95"),
    *("p_high_demand_next_year", "p_above_design", "demand_changed_on", "demand_rate_before", "demand_rate_after"),
    *("fails_if_high", "pfd_limit_if_high", "sil_by_pfd_if_high", "sil_by_pfh_if_high", "hft_required_if_high"),
    *("max_interval_months_if_high", "fails_from_demand_rate_per_year"),
)


def sif_row(
    verdict: Verdict, reason: str, cleared: Verdict | None, operated: tuple[float | None, float | None]
) -> dict[str, Any]:
    sif, model, demand, required, if_high = (
        verdict.sif,
        verdict.model,
        verdict.demand,
        verdict.required,
        verdict.required_if_high,
    )
    design_rate, line = sif.design_demand_rate * YEAR, verdict.settings.high_demand_per_year
    by_table = sif.hft_route != "1H"
    trips = model.remember("trips", model.function.spurious_trip_rate) * YEAR
    return {
        "sif": sif.sif,
        "status": verdict.status,
        "reason": reason,
        "measure": required.measure,
        "sil_target": sif.sil_target,
        "sil_achieved": verdict.sil_achieved,
        "hft_ok": verdict.architecture_ok(required),
        **dict(zip(("pfd_design", "pfd", "pfd_upper"), model.figures("pfd"), strict=True)),
        "pfd_limit": required.limits["pfd"],
        **dict(zip(("pfh_design", "pfh", "pfh_upper"), model.figures("pfh"), strict=True)),
        "pfh_limit": required.limits["pfh"],
        "p_target_met": verdict.p_target_met,
        "demands": demand.demands,
        "demand_rate_per_year": demand.rate,
        "p_high_demand": demand.p_high,
        "demand_status": demand.status,
        "hazard_frequency_per_year": verdict.failures_per_year * sif.other_layers_pfd,
        # With no safe failure rate in the register, a rate of zero would be a claim that nobody made.
        "spurious_trips_per_year": trips if any(rate.group.lambda_s for rate in model.rates.values()) else None,
        "spurious_trips": demand.spurious_trips,
        "spurious_trips_observed_per_year": demand.spurious_trips / demand.years if demand.years else None,
        "description": sif.description,
        "area": sif.area,
        "method": sif.method,
        "hft": model.remember("hft", model.function.fault_tolerance),
        "hft_required": required_fault_tolerance(sif.sil_target, required.high_demand) if by_table else None,
        "sil_architecture": verdict.architecture_sil(required),
        "sil_required": required.sil,
        "sil_required_by": required.basis,
        "sil_required_at_design": verdict.required_at_design.sil,
        "status_if_cleared": (cleared or verdict).status,
        "pfd_today": operated[0],
        "unavailability_last_year": operated[1],
        "design_demand_rate_per_year": design_rate,
        "demand_years": demand.years,
        "demands_last_year": demand.demands_last_year,
        "demand_rate_05": demand.lower,
        "demand_rate_95": demand.upper,
        "p_high_demand_next_year": demand.p_high_next_year,
        "p_above_design": demand.p_above_design,
        "demand_changed_on": demand.changed_on,
        "demand_rate_before": demand.rate_before,
        "demand_rate_after": demand.rate_after,
        "fails_if_high": verdict.fails(if_high),
        "pfd_limit_if_high": if_high.limits["pfd"],
        "sil_by_pfd_if_high": required_sil(if_high.limits["pfd"], "pfd"),
        "sil_by_pfh_if_high": required_sil(if_high.limits["pfh"], "pfh"),
        "hft_required_if_high": required_fault_tolerance(sif.sil_target, True) if by_table else None,
        "max_interval_months_if_high": 24 / max(demand.rate, line),
        "fails_from_demand_rate_per_year": verdict.fails_from,
    }
