"""Alerts about a SIF's verdict, and what is required of it."""

from collections.abc import Iterator
from datetime import timedelta

from followup.assessment.alerts import causes
from followup.assessment.alerts.kinds import Alert, AlertKind
from followup.assessment.alerts.registry import checks
from followup.assessment.study import Study
from followup.assessment.verdicts.calculator import safety_function
from followup.assessment.verdicts.verdict import Verdict
from followup.plant.register import Plant
from followup.plant.structure import is_stopped
from followup.plant.wording import figure, listed, plain, scientific, sil_name
from followup.reliability.bands import meets
from followup.reliability.figures import exact_figure

_OF_GRADE = {
    "failing": AlertKind.SIF_FAILING,
    "undecided": AlertKind.SIF_UNDECIDED,
    "at_risk": AlertKind.SIF_AT_RISK,
    "unverified": AlertKind.SIF_UNVERIFIED,
}
# A SIF that has just become ok is watched while it uses this share of its limit, for at most so long.
_NEAR, _WATCHED = 0.95, timedelta(days=180)


@checks(*_OF_GRADE.values(), AlertKind.SIF_NEAR_LIMIT)
def verdicts(study: Study) -> Iterator[Alert]:
    """These follow the long run, so that a bypass neither clears them nor raises them anew."""
    judgement, today = study.judgement, study.evidence.history.as_of
    for name in judgement.grades:
        grade, why = judgement.long_run_grade(name), judgement.long_run_reasons[name]
        # With no test log at all, the alert about that says it for every SIF.
        if grade != "ok" and (grade != "unverified" or study.evidence.has_test_log):
            yield _OF_GRADE[grade].about(name, why, cause=causes.of_verdict(study, name))
            continue
        missed = any((kind, name) in study.standing for kind in (AlertKind.SIF_FAILING, AlertKind.SIF_AT_RISK))
        since = today if missed else study.standing.get((AlertKind.SIF_NEAR_LIMIT, name))
        if since and today - since < _WATCHED and (load := judgement.verdicts[name].load) >= _NEAR:
            message = f"It has become ok, but uses {int(100 * load)}% of its limit at planning rates."
            yield AlertKind.SIF_NEAR_LIMIT.about(name, message, cause=causes.of_figure(study, name))


@checks(AlertKind.OUT_OF_ACTION)
def out_of_action(study: Study) -> Iterator[Alert]:
    for name, grade in study.judgement.grades.items():
        if grade == "cannot_act":
            impairment = study.evidence.impairments[name]
            stopping = next(
                (tag for tag in impairment.names if is_stopped(study.evidence.plant.sifs[name].structure, [tag])), None
            )
            first = name if name in impairment.bypassed else stopping or impairment.names[0]
            cause = causes.bypass(first) if first in impairment.bypassed else causes.failure(first)
            yield AlertKind.OUT_OF_ACTION.about(name, str(impairment), cause=cause)


@checks(AlertKind.OPERATED_OVER_LIMIT)
def over_limit_last_year(study: Study) -> Iterator[Alert]:
    for name, verdict in study.judgement.verdicts.items():
        if last_year := study.judgement.over_limit_last_year(name):
            required = verdict.required
            yield AlertKind.OPERATED_OVER_LIMIT.about(
                name,
                f"With its bypasses and its time under repair, its PFD over the last year was {scientific(last_year)}, "
                f"against a limit of {scientific(required.limit)}. The verdict's "
                f"{scientific(verdict.figure(required))} is for the long run.",
                cause=causes.outage(study, name),
            )


@checks(AlertKind.TAG_OUT_OF_SERVICE)
def retired_tags(study: Study) -> Iterator[Alert]:
    for name, sif in study.evidence.plant.sifs.items():
        if gone := [tag for tag in sif.tags if tag in study.evidence.retired]:
            yield AlertKind.TAG_OUT_OF_SERVICE.about(
                name,
                f"Its figures count on {listed(gone)}, which the register has taken out of service. "
                "Update its structure.",
                cause=causes.retirement(gone[0]),
            )


@checks(AlertKind.REQUIRED_SIL)
def required_sils(study: Study) -> Iterator[Alert]:
    for name, verdict in study.judgement.verdicts.items():
        required, target = verdict.required, verdict.sif.sil_target
        if required.sil <= target:
            continue
        if required.sil > verdict.required_at_design.sil:
            lead = f"The required SIL has risen: at {plain(verdict.demand.rate, 2)} demands a year"
            cause = causes.demands(study, name)
        else:
            lead, cause = "Even at the design's demand rate", causes.design(study, name)
        yield AlertKind.REQUIRED_SIL.about(
            name,
            f"{lead}, {required.basis} asks for {sil_name(required.sil)}. The target is SIL {target}.",
            "critical" if verdict.sil_achieved < required.sil else None,
            cause,
        )


@checks(AlertKind.APPROXIMATION)
def approximations(study: Study) -> Iterator[Alert]:
    for verdict in study.judgement.verdicts.values():
        if verdict.sif.method != "exact":
            yield from _approximation(study.evidence.plant, verdict)


def _approximation(plant: Plant, verdict: Verdict) -> Iterator[Alert]:
    sif, model, required = verdict.sif, verdict.model.own, verdict.required
    exact = model.remember(
        ("exact", required.measure), lambda: exact_figure(model.actual, required.measure, model.means)
    )
    hidden = meets(verdict.figure(required), required.limit) and not meets(exact, required.limit)
    if hidden or model.remember("warnings", lambda: model.function.warnings(model.means)):
        sentences = safety_function(plant, sif).warnings(model.means)
        if hidden:
            sentences.append(
                f"The exact {required.measure.upper()}, {figure(required.measure, exact)}, would miss the limit."
            )
        yield AlertKind.APPROXIMATION.about(sif.sif, " ".join(sentences), "warning" if hidden else None)
