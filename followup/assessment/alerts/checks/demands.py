"""Alerts about a SIF's demands."""

from collections.abc import Iterator

from followup.assessment.alerts import causes
from followup.assessment.alerts.kinds import Alert, AlertKind
from followup.assessment.alerts.registry import checks
from followup.assessment.evidence.periods import HOUR
from followup.assessment.rates.demands import designed_for_high_demand
from followup.assessment.study import Study
from followup.assessment.verdicts.verdict import Verdict
from followup.bayes.significance import held, poisson_at_least
from followup.plant.states import Severity
from followup.plant.units import YEAR
from followup.plant.wording import counted, duration, listed, percent, plain

_BY_CHANCE = 1e-3
# A drift that has raised an alert keeps it down to this share of the probability that raises one.
_CALMED = 0.75


def _rate(verdict: Verdict) -> str:
    design = verdict.sif.design_demand_rate * YEAR
    return f"about {plain(verdict.demand.rate, 2)} a year now, against {plain(design, 2)} in the design"


def _seen(verdict: Verdict) -> str:
    demand = verdict.demand
    episodes = f" ({counted(demand.episodes, 'episode')})" if demand.episodes < demand.demands else ""
    watched = duration(demand.years * YEAR) if demand.years < 1 else counted(round(demand.years, 1), "year")
    return f"{counted(demand.demands, 'demand')}{episodes} in {watched}"


def _story(verdict: Verdict) -> str:
    demand = verdict.demand
    changed = f" The rate probably changed around {demand.changed_on:%B %Y}." if demand.changed_on else ""
    return f"{_seen(verdict)}, {demand.demands_last_year} of them in the last year: {_rate(verdict)}.{changed}"


def _chance(verdict: Verdict) -> str:
    short = " The log covers under a year. If it was kept for longer, import it with --observed-from."
    return f"The probability of high demand is {percent(verdict.demand.p_high)}.{short * (verdict.demand.years < 1)}"


def _busiest_first(study: Study) -> list[tuple[str, Verdict]]:
    return sorted(study.judgement.verdicts.items(), key=lambda item: -item[1].demand.rate)


@checks(AlertKind.HIGH_DEMAND, AlertKind.DEMAND_DRIFTING, AlertKind.DEMAND_BURST)
def busy_sifs(study: Study) -> Iterator[Alert]:
    settings = study.evidence.settings
    for name, verdict in _busiest_first(study):
        sif, demand = verdict.sif, verdict.demand
        was_busy = any((kind, name) in study.standing for kind in (AlertKind.HIGH_DEMAND, AlertKind.DEMAND_DRIFTING))
        if demand.status == "high":
            unlogged = f"The demand rate is {_rate(verdict)}; no log shows it."
            message = f"{_story(verdict)} {_chance(verdict)}" if demand.years else unlogged
            expected = designed_for_high_demand(sif, settings) or sif.mode == "continuous"
            yield AlertKind.HIGH_DEMAND.about(name, message, "info" if expected else None, causes.demands(study, name))
        elif demand.status == "drifting" or (was_busy and (demand.p_high or 0) >= _CALMED * settings.p_drifting):
            calming = "" if demand.status == "drifting" else " It has only just fallen below the mark for drifting."
            message = f"{_story(verdict)} {_chance(verdict)}{calming}"
            yield AlertKind.DEMAND_DRIFTING.about(name, message, cause=causes.demands(study, name))
        elif (
            demand.episodes_last_year > 2 * settings.high_demand_per_year
            and poisson_at_least(demand.episodes_last_year, sif.design_demand_rate * YEAR) < _BY_CHANCE
        ):
            ended = "They have stopped for long enough that it is not taken as high demand. Find their cause."
            yield AlertKind.DEMAND_BURST.about(name, f"{_story(verdict)} {ended}", cause=causes.demands(study, name))


@checks(AlertKind.DEMANDS_MISSING)
def missing_demands(study: Study) -> Iterator[Alert]:
    for name, verdict in study.judgement.verdicts.items():
        demand = verdict.demand
        if designed_for_high_demand(verdict.sif, verdict.settings) and demand.status != "high" and not demand.demands:
            yield AlertKind.DEMANDS_MISSING.about(
                name,
                f"It was designed for high demand, but the log has {_seen(verdict)}. Check that its demands are "
                "logged. It is judged as designed until the register gives it a lower demand rate.",
            )


@checks(AlertKind.DEMANDS_CEASED)
def ceased_demands(study: Study) -> Iterator[Alert]:
    for name, verdict in _busiest_first(study):
        if verdict.demand.quiet_years and verdict.demand.status != "high":
            yield AlertKind.DEMANDS_CEASED.about(
                name,
                f"It was in high demand, and then the log is silent for {duration(verdict.demand.quiet_years * YEAR)}. "
                "That time counts as quiet operation. If the plant stood idle, import the idle period.",
                cause="Demands that have stopped",
            )


@checks(AlertKind.DEMAND_ABOVE_DESIGN)
def rates_above_design(study: Study) -> Iterator[Alert]:
    """Of thousands of SIFs some have a few demands by chance, so the finding is held to a false discovery rate."""
    settings, kind = study.evidence.settings, AlertKind.DEMAND_ABOVE_DESIGN
    p_values = {
        name: verdict.demand.p_by_design for name, verdict in study.judgement.verdicts.items() if verdict.demand.years
    }
    found = set(held(p_values, settings.false_alarm_probability, lambda name: (kind, name) in study.standing))
    for name, verdict in _busiest_first(study):
        doubt = (1 - settings.p_above_design) * (2 if (kind, name) in study.standing else 1)
        if name in found and (verdict.demand.p_above_design or 0) >= 1 - doubt:
            chance = f"The probability that it is above design is {percent(verdict.demand.p_above_design)}."
            yield kind.about(name, f"{_seen(verdict)}: {_rate(verdict)}. {chance}", cause=causes.demands(study, name))


@checks(AlertKind.PLANT_TRIP)
def plant_trips(study: Study) -> Iterator[Alert]:
    for trip in reversed(study.evidence.plant_trips):
        when = f"{trip.time:%Y-%m-%d %H:%M}"
        yield AlertKind.PLANT_TRIP.about(
            when,
            f"{listed(trip.sifs)} tripped together. Did each meet its own hazard? Each counts as a demand until "
            f"someone "
            f'decides: followup review-trips --at "{when}" --as no-demand --except SIF --reason TEXT',
            cause=causes.plant_trip(study, trip),
        )


@checks(AlertKind.REPEATED_TRIPS)
def repeated_trips(study: Study) -> Iterator[Alert]:
    """Of each SIF's episodes in the last year, the one with most demands."""
    evidence = study.evidence
    trips = evidence.trips[evidence.trips["counted"] & evidence.trips["sif"].isin(list(evidence.plant.sifs))]
    episodes = trips.groupby(["sif", trips["episode"].groupby(trips["sif"]).cumsum()])["time"].agg(["first", "size"])
    recent = episodes[(episodes["size"] > 1) & (episodes["first"] > evidence.now - YEAR * HOUR)]
    for (sif, _), first, count in (
        recent.sort_values("size", ascending=False, kind="stable").groupby("sif").head(1).itertuples()
    ):
        yield AlertKind.REPEATED_TRIPS.about(
            sif,
            f"It was demanded {count} times within {duration(evidence.settings.episode_hours)} from "
            f"{first:%Y-%m-%d %H:%M}. The rate counts that as one episode. Find why the process kept coming back.",
            None if count > 2 else "info",
            causes.demands(study, sif),
        )


@checks(AlertKind.FAILED_ON_DEMAND)
def failed_demands(study: Study) -> Iterator[Alert]:
    """It stays on the list for good, but is urgent only for a year."""
    demands, now = study.evidence.records["demands"], study.evidence.now
    failed = demands[
        (demands["kind"] == "real") & ((demands["outcome"] == "failed") | demands["failed_tags"].astype(bool))
    ]
    for sif, events in failed.groupby("sif"):
        recent = events[events["time"] >= now - YEAR * HOUR]
        worst = max(
            (recent if len(recent) else events).itertuples(), key=lambda event: (event.outcome == "failed", event.time)
        )
        severity: Severity = "info" if recent.empty else "critical" if worst.outcome == "failed" else "warning"
        tags = listed(list(worst.failed_tags))
        what = f"The SIF failed{f' ({tags})' if tags else ''}" if worst.outcome == "failed" else f"{tags} failed"
        own = worst.failed_tags or study.evidence.registers.sif_on(sif, worst.time).tags
        cause = causes.failure(own[0]) if worst.failed_tags or len(own) == 1 else ""
        total = f" That has happened on {counted(len(events), 'demand')}." if len(events) > 1 else ""
        yield AlertKind.FAILED_ON_DEMAND.about(
            sif, f"{what} on the real demand of {worst.time:%Y-%m-%d}.{total}", severity, cause
        )
