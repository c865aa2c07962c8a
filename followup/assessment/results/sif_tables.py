"""The tables about SIFs."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from followup.assessment.advice.risk import Risk
from followup.assessment.advice.what_if import Effect
from followup.assessment.results.views.sifs import SIFS, WHAT_IF
from followup.assessment.verdicts.judgement import Judgement
from followup.assessment.verdicts.verdict import Verdict
from followup.plant.units import DAY, MONTH, YEAR
from followup.reliability.allocation import required_sil


def sifs_table(judgement: Judgement) -> pd.DataFrame:
    judgement.prepare_figures()
    return SIFS.of_rows(
        _verdict(verdict)
        | _operated(verdict, judgement.evidence.has_test_log)
        | _demands(verdict)
        | _if_high(verdict)
        | {
            "verdict": judgement.grades[name],
            "can_act": verdict.can_act,
            "reason": judgement.reason(name),
            "status_if_cleared": judgement.if_cleared.get(name, verdict).status,
            "pfd_today": judgement.unavailability[name].today,
            "unavailability_last_year": judgement.unavailability[name].last_year,
        }
        for name, verdict in judgement.verdicts.items()
    )


def _verdict(verdict: Verdict) -> dict[str, Any]:
    sif, model, required = verdict.sif, verdict.model, verdict.required
    pfd, pfh = model.figures("pfd"), model.figures("pfh")
    return {
        "sif": sif.sif,
        "description": sif.description,
        "area": sif.area,
        "method": sif.method,
        "status": verdict.status,
        "measure": required.measure,
        "sil_target": sif.sil_target,
        "sil_achieved": verdict.sil_achieved,
        "pfd_design": model.design("pfd"),
        "pfd": pfd.updated,
        "pfd_upper": pfd.upper,
        "pfd_limit": required.limits["pfd"],
        "pfd_limit_kept": required.kept_pfd_limit,
        "pfh_design": model.design("pfh"),
        "pfh": pfh.updated,
        "pfh_upper": pfh.upper,
        "pfh_limit": required.limits["pfh"],
        "p_target_met": verdict.p_target_met,
        "hazard_frequency_per_year": verdict.failures_per_year * sif.other_layers_pfd,
        "spurious_trips_per_year": verdict.spurious_trips_per_year,
        "hft": model.remember("hft", model.function.fault_tolerance),
        "hft_ok": verdict.architecture_ok(required),
        "hft_required": verdict.fault_tolerance_needed(required),
        "sil_architecture": verdict.architecture_sil(required),
        "sil_required": required.sil,
        "sil_required_by": required.basis,
        "sil_required_at_design": verdict.required_at_design.sil,
    }


def _operated(verdict: Verdict, has_test_log: bool) -> dict[str, Any]:
    known = has_test_log or verdict.operated is not verdict.model
    pfd, pfh = verdict.judged("pfd").figures("pfd"), verdict.judged("pfh").figures("pfh")
    figures = {
        "pfd_operated": pfd.updated,
        "pfd_operated_upper": pfd.upper,
        "pfh_operated": pfh.updated,
        "pfh_operated_upper": pfh.upper,
    }
    return figures if known else dict.fromkeys(figures)


def _demands(verdict: Verdict) -> dict[str, Any]:
    demand = verdict.demand
    return {
        "design_demand_rate_per_year": verdict.sif.design_demand_rate * YEAR,
        "demand_status": demand.status,
        "demands": demand.demands,
        "demand_episodes": demand.episodes,
        "demands_last_year": demand.demands_last_year,
        "demand_years": demand.years,
        "demand_rate_per_year": demand.rate,
        "demand_rate_05": demand.lower,
        "demand_rate_95": demand.upper,
        "p_high_demand": demand.p_high,
        "p_high_demand_next_year": demand.p_high_next_year,
        "p_above_design": demand.p_above_design,
        "demand_changed_on": demand.changed_on,
        "demand_rate_before": demand.rate_before,
        "demand_rate_after": demand.rate_after,
        "spurious_trips": demand.spurious_trips,
        "spurious_trips_observed_per_year": demand.spurious_trips / demand.years if demand.years else None,
    }


def _if_high(verdict: Verdict) -> dict[str, Any]:
    required = verdict.required_if_high
    return {
        "fails_if_high": verdict.fails(required),
        "pfd_limit_if_high": required.limits["pfd"],
        "sil_by_pfd_if_high": required_sil(required.limits["pfd"], "pfd"),
        "sil_by_pfh_if_high": required_sil(required.limits["pfh"], "pfh"),
        "hft_required_if_high": verdict.fault_tolerance_needed(required),
        "max_interval_months_if_high": verdict.longest_interval_if_high / MONTH,
        "fails_from_demand_rate_per_year": verdict.fails_from,
    }


def what_if_table(effects: Iterable[Effect]) -> pd.DataFrame:
    return WHAT_IF.of_rows(map(_effect, effects))


def _effect(effect: Effect) -> dict[str, Any]:
    required = effect.after.required
    now, then = (
        verdict.judged(required.measure).figures(required.measure) for verdict in (effect.before, effect.after)
    )
    risk = effect if isinstance(effect, Risk) else None
    added = risk.added if risk else 0.0
    return {
        "can_act": risk.can_act if risk else effect.after.can_act,
        "allowance_used_now": risk and risk.allowance_now.used,
        "allowance_used": risk and risk.allowance.used,
        "days_left": risk and risk.hours_left and risk.hours_left / DAY,
        "sif": effect.after.sif.sif,
        "status_now": effect.before.status,
        "status": effect.status,
        "measure": required.measure,
        "figure_now": now.updated,
        "figure": then.updated + added,
        "upper_now": now.upper,
        "upper": then.upper + added,
        "limit": required.limit,
        "p_target_met": effect.after.judged(required.measure).p_below(
            required.measure, max(required.limit - added, 0.0)
        ),
        "reason": effect.reason,
    }
