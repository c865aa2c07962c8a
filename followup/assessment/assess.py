"""A whole assessment: the same plant, history and settings always give the same result."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

import pandas as pd

from followup.assessment.alerts import data, equipment, upkeep
from followup.assessment.alerts.sifs import sif_alerts
from followup.assessment.alerts.tracking import track
from followup.assessment.due import due_list
from followup.assessment.group_rates import PeerGroup, groups_view, rate_history_view
from followup.assessment.intervals.advice import Advice
from followup.assessment.intervals.problem import Problem
from followup.assessment.reasons import reason
from followup.assessment.result import Assessment
from followup.assessment.review_queue import review_queue
from followup.assessment.sifs_view import SIF_COLUMNS, sif_row
from followup.assessment.study import Study
from followup.bayes.fits import Sampler
from followup.plant.alerts import TITLES, Alert
from followup.plant.history import TIME, History
from followup.plant.logs import LOGS
from followup.plant.register import Plant
from followup.plant.settings import Settings
from followup.plant.wording import counted, listed


def assess(
    plant: Plant,
    history: History,
    settings: Settings,
    *,
    sampler: Sampler | None = None,
    peers: Sequence[PeerGroup] = (),
    previous_alerts: pd.DataFrame | None = None,
) -> Assessment:
    study = Study(plant, history, settings, sampler, peers)
    advice = _advice(study)
    views = {
        "sifs": _sifs_view(study),
        "groups": groups_view(study.rates, study.tags, study.failures, study.counted),
        "failures": study.failures,
        "intervals": advice.view,
        "remedies": advice.remedies_view,
        "review": review_queue(study, advice),
        "demands": study.trips,
        "tags": study.tags.reset_index()[
            ["tag", "group", "du_failures", "calendar_h", "exposure_h", "last_proof_test"]
        ],
        "due": due_list(plant, study.records, study.tags, history.now, settings),
        "rate-history": rate_history_view(study.rates),
        "logs": _logs_view(study),
        "unmatched": study.records.unmatched,
    }
    views["alerts"] = track([*_alerts(study, views), *advice.alerts()], previous_alerts, history.as_of)
    return Assessment(views, _summary(study) | {"plan_proved_optimal": advice.solution.proved_optimal})


def _advice(study: Study) -> Advice:
    retired = frozenset(study.tags.index[study.tags["out_of_service"] <= study.history.now])
    problem = Problem(
        study.calculator, study.verdicts, study.settings, study.records.spans["tests"] is not None, retired
    )
    return Advice(problem, _doubt(study), _missing_tests(study))


def _doubt(study: Study) -> str:
    """What must be said beside every extension."""
    unmatched, sentences = study.records.unmatched, []
    unread = len(study.history.rejects) + int(unmatched.loc[~unmatched["dismissed"], "records"].sum())
    counts = ((unread, "rejected or unmatched record"), (len(study.history.refused), "unread file"))
    if things := [counted(count, what) for count, what in counts if count]:
        sentences.append(f"First mend or dismiss the {listed(things)}: a failure may be missing.")
    logs = data.log_alerts(study.records, study.history.now, study.settings)
    if flaws := [f"{TITLES[a.kind].lower()} ({a.subject})" for a in logs if a.subject not in ("demands", "bypasses")]:
        sentences.append(f"The record may be too good, so first see to these alerts: {listed(flaws)}.")
    return " ".join(sentences)


def _missing_tests(study: Study) -> dict[str, str]:
    """By group. A tag's last test vouches for all the time before it, which a lost failed test would make untrue."""
    intervals = [study.plant.elements[tag].test_interval for tag in study.tags.index]
    counts = pd.DataFrame({"logged": study.tags["proof_tests"], "due": study.tags["calendar_h"] // intervals})
    return {
        group: f"The log has {logged:,} of the {due:,.0f} proof tests that were due; check that none is missing."
        for group, logged, due in counts.groupby(study.tags["group"]).sum().itertuples()
        if logged < due / 2
    }


def _sifs_view(study: Study) -> pd.DataFrame:
    rows = []
    for name, verdict in study.verdicts.items():
        cleared = study.verdicts_if_cleared.get(name)
        why = reason(verdict, study.calculator, cleared, len(study.pending_for(name)) if cleared else 0)
        if outage := study.outages.get(name):
            why = f"{outage} Otherwise: {why}" if outage.total and verdict.status == "ok" else f"{why} {outage}"
        rows.append(sif_row(verdict, why, cleared, study.operation.figures(verdict.sif, verdict.model)))
    types = {"demand_changed_on": TIME, "hft_required": "Int64", "hft_required_if_high": "Int64"}
    return pd.DataFrame(rows, columns=SIF_COLUMNS).astype(types)


def _logs_view(study: Study) -> pd.DataFrame:
    records, unmatched = study.records, study.records.unmatched
    rows = [
        {
            "log": name,
            "imported": name in records.imported,
            "records": len(records.times[name]),
            "start": span and span.start,
            "end": span and span.end,
            "unmatched": int(unmatched.loc[(unmatched["log"] == name) & ~unmatched["dismissed"], "records"].sum()),
            "rejected": sum(reject.log == name for reject in study.history.rejects),
        }
        for name, span in ((name, records.spans[name]) for name in LOGS)
    ]
    return pd.DataFrame(rows).astype({"start": TIME, "end": TIME})


def _alerts(study: Study, views: dict[str, pd.DataFrame]) -> Iterator[Alert]:
    plant, records, settings, now = study.plant, study.records, study.settings, study.history.now
    sifs = views["sifs"]
    for name, why in zip(sifs["sif"], sifs["reason"], strict=True):
        yield from sif_alerts(plant, study.verdicts[name], why)
    yield from equipment.rate_alerts(study.rates, views["groups"], settings)
    yield from equipment.pattern_alerts(plant, study.rates, study.tags, study.du, settings)
    yield from upkeep.late_tests(views["due"])
    yield from upkeep.late_partial_tests(plant, records, views["due"], now, settings)
    yield from upkeep.out_of_action(study.outages)
    late = set(views["due"].loc[views["due"]["state"].isin(["overdue", "never tested"]), "tag"])
    yield from upkeep.operated_over_limit(
        sifs, lambda name: not late.isdisjoint(plant.sifs[name].tags) or study.operation.had_outage(plant.sifs[name])
    )
    yield from upkeep.retired_tags(plant, now)
    yield from upkeep.long_bypasses(records, now, settings)
    yield from upkeep.unrepaired(records, study.counted)
    yield from upkeep.recent_failures(study.du, now)
    yield from upkeep.failed_demands(records, now)
    yield from data.log_alerts(records, now, settings)
    yield from data.unread_records(study.history, records)
    yield from data.undecided(study.failures, sifs.loc[sifs["status"] != sifs["status_if_cleared"], "sif"].tolist())
    yield from data.sampling_alerts(study.fits, any(rate.pool for rate in study.rates.values()), settings)


def _summary(study: Study) -> dict[str, Any]:
    return {
        "fits": [{name: value for name, value in vars(fit).items() if name != "draws"} for fit in study.fits],
        "demand_gaps": [[str(edge) for edge in gap] for gap in span.gaps]
        if (span := study.records.spans["demands"])
        else [],
        "straying": asdict(study.straying),
        "pools": {
            rate.group.equipment_class: [draws.tolist() for draws in rate.pool]
            for rate in study.rates.values()
            if rate.pool
        },
        "peers": [list(peer) for peer in study.peers],
    }
