"""The causes that several alerts can share, each in the words that head its finding."""

from functools import partial

from followup.assessment.alerts.kinds import AlertKind
from followup.assessment.evidence.periods import HOUR
from followup.assessment.evidence.trips import PlantTrip
from followup.assessment.study import Study
from followup.assessment.verdicts.diagnosis import Root, diagnose
from followup.bayes.significance import poisson_at_least
from followup.plant.units import YEAR

UNREVIEWED = "Records awaiting review"
STALE_LOGS = "Logs that are not up to date"
MISSING_LOGS = "Logs that are missing"
UNLOGGED = "Trouble that only a notification tells of"
UNREAD = "Imports that wait to be read"

_SHARED = {
    "unlogged": UNLOGGED,
    "unread": UNREAD,
    "stale": STALE_LOGS,
    "unoverhauled": "Overhauls that are not on record",
}
_OF_LOOSE_END = {
    "questioned": AlertKind.IMPORT_DOUBTED,
    "rejected": AlertKind.REJECTED_ROWS,
    "unmatched": AlertKind.UNMATCHED_RECORDS,
    "idle": AlertKind.TRIPS_WHILE_IDLE,
}

# Trips further back than this have little say in today's rate.
_RECENT = 3 * YEAR * HOUR


def du_rate(group: str) -> str:
    return f"The DU rate of {group}"


def of_excess(study: Study, group: str) -> str:
    """A bad actor is the cause of its group's excess, if the rest of the group has none."""
    rate, tags = study.rates.groups_if_cleared[group], study.rates.patterns.bad_tags
    if own := [tag for tag in tags if tag.group == group]:
        rest = rate.evidence.failures - sum(tag.failures for tag in own)
        if poisson_at_least(rest, rate.expected) > study.evidence.settings.false_alarm_probability:
            return failure(max(own, key=lambda tag: tag.failures).name)
    return du_rate(group)


def failure(tag: str) -> str:
    return f"Failure of {tag}"


def bypass(name: str) -> str:
    return f"Bypass of {name}"


def outage(study: Study, sif: str) -> str:
    """What has been out of action for longest in the last year."""
    outages = study.evidence.outages
    name = outages.longest(study.evidence.plant.sifs[sif]) or sif
    return bypass(name) if name == sif or name in outages.bypassed else failure(name)


def late_tests(group: str) -> str:
    return f"Late tests in {group}"


def common_cause(group: str) -> str:
    return f"Common cause in {group}"


def design(study: Study, sif: str) -> str:
    return f"The design of {study.judgement.typical_of[sif]}"


def plant_trip(study: Study, trip: PlantTrip) -> str:
    recent = trip.time > study.evidence.now - _RECENT
    return f"The trip of many SIFs on {trip.time:%Y-%m-%d at %H:%M}" if recent else "Earlier trips of many SIFs at once"


def retirement(tag: str) -> str:
    return f"The retirement of {tag}"


def demands(study: Study, sif: str) -> str:
    """A SIF whose recent demands mostly came with plant-wide trips is busy because of those."""
    evidence = study.evidence
    since = evidence.now - _RECENT
    if shared := [trip for trip in evidence.plant_trips if trip.time > since and sif in trip.sifs]:
        trips = evidence.trips
        if 2 * len(shared) >= (trips["episode"] & (trips["sif"] == sif) & (trips["time"] > since)).sum():
            return plant_trip(study, shared[-1])
    return f"The demands on {sif}"


def of_verdict(study: Study, sif: str) -> str:
    """What keeps a SIF from being ok in the long run."""
    judgement = study.judgement
    if (reserved := judgement.reservations.get(sif)) and judgement.long_run_grade(sif) == "at_risk":
        of_kind = {"overdue": late_tests, "group record": du_rate, "tag record": failure}
        return of_kind.get(reserved.kind, partial(outage, study))(reserved.name)
    if (grade := judgement.long_run_grade(sif)) != "unverified":
        return UNREVIEWED if grade == "undecided" else of_figure(study, sif)
    if sif in judgement.if_untested or not (end := judgement.loose_ends.get(sif)):
        return STALE_LOGS
    if end.kind == "unrepaired":
        return failure(end.table)
    if end.kind == "retired":
        return retirement(end.table)
    if end.kind == "redrawn":
        return f"The register's entry for {end.table}"
    if end.kind == "disputed":
        return AlertKind.CLASS_DISPUTED.own_cause("failures")
    return _SHARED.get(end.kind) or _OF_LOOSE_END[end.kind].own_cause(end.table)


def of_figure(study: Study, sif: str) -> str:
    judgement = study.judgement
    root, name = diagnose(judgement.verdicts[sif], judgement.basis.calculator)
    if root is Root.BAD_ACTOR and name not in (tag.name for tag in study.rates.patterns.bad_tags):
        # It is its model that stands out.
        return du_rate(study.evidence.plant.tags[name].group)
    return {
        Root.LATE_TESTS: late_tests,
        Root.STAGGERING: "Tests in {} that are not staggered".format,
        Root.SLOW_REPAIRS: "Slow repairs in {}".format,
        Root.DEMANDS: lambda name: demands(study, name),
        Root.DESIGN: lambda name: design(study, name),
        Root.BAD_ACTOR: failure,
        Root.COMMON_CAUSE: common_cause,
        Root.DU_RATE: du_rate,
    }[root](name)
