"""Assessing a plant, and storing the run."""

from dataclasses import asdict
from datetime import date
from functools import partial
from typing import get_args

from followup import __version__
from followup.assessment.assess import Assessment, assess
from followup.bayes.fits import Fit, Request, Sampler
from followup.operations.forking import apart_for
from followup.operations.peers import peers_of
from followup.operations.stored_run import StoredRun, alerts_before, day_following, open_run
from followup.operations.workspace import Workspace
from followup.plant.errors import FollowupError
from followup.plant.states import Grade, Sampling
from followup.store import runs
from followup.store.history import load_plant
from followup.store.registers import register_version


def run(
    workspace: Workspace,
    plant: str | None = None,
    *,
    as_of: date | None = None,
    quick: bool = False,
    fork: bool = False,
) -> StoredRun:
    """`fork` lets it use a second processor. It is for a process that does nothing else, before or meanwhile."""
    return _run(workspace, plant, as_of, "quick" if quick else "full", fork)


def recompute(workspace: Workspace, plant: str) -> StoredRun:
    """A run that takes in what is new since the last. It never samples, but reuses the fits that still apply.

    Where no import is new it keeps the newest run's date, so that the decisions are all that moves a figure.
    """
    with workspace.state(plant) as state:
        last = runs.run_before(state, workspace.today(plant))
        as_of = day_following(state, last) if last else None
    return _run(workspace, plant, as_of, "reused" if last and last.sampling != "quick" else "quick")


def stored_fits(workspace: Workspace) -> Sampler:
    return partial(_fit, workspace, sample=False)


def _run(
    workspace: Workspace, plant: str | None, as_of: date | None, sampling: Sampling, fork: bool = False
) -> StoredRun:
    quick = sampling == "quick"
    plant = workspace.plant_name(plant)
    settings, as_of = workspace.config.of(plant).settings, as_of or workspace.today(plant)
    if not 1950 <= as_of.year <= 2200:
        raise FollowupError(f"The run's date {as_of} cannot be right. Check the year.")
    with workspace.job(plant):
        workspace.progress.step("Loading records")
        with workspace.state(plant) as state:
            (register, history), version = load_plant(state, as_of), register_version(state)
            previous, alerts = alerts_before(state, as_of)
            peers = peers_of(state, as_of)
        if not register.groups:
            raise FollowupError(f"The plant '{plant}' has no register yet. Import its groups, tags and SIFs first.")
        workspace.progress.step("Assessing")
        sampler = None if quick else partial(_fit, workspace, sample=sampling == "full")
        apart = apart_for(len(register.sifs)) if fork else None
        result = assess(register, history, settings, sampler=sampler, peers=peers, previous_alerts=alerts, apart=apart)
        workspace.progress.step("Storing the run")
        readings = result.evidence.reader.readings
        writer, contents = runs.pack(result.views, lambda: result.workings.model_dump(mode="json"), readings)
        with workspace.writing() as connection:
            number = runs.save_run(
                connection,
                writer,
                plant_id=state.plant_id,
                entry_id=state.entry,
                previous_id=previous and previous.id,
                as_of=as_of,
                by=workspace.user,
                version=__version__,
                sampling=sampling,
                register_version=version,
                settings=settings.model_dump(mode="json"),
                counts=_counts(result),
                contents=contents,
            )
    stored = open_run(workspace, plant, number)
    # They are at hand, and need not be read back.
    stored.views, stored.workings = dict(result.views), result.workings
    return stored


def _counts(result: Assessment) -> dict[str, int]:
    sifs, alerts = result.views["sifs"], result.views["alerts"]
    return {
        "sifs": len(sifs),
        **{status: int((sifs["status"] == status).sum()) for status in ("failing", "at_risk", "ok")},
        **{status: int((sifs["demand_status"] == status).sum()) for status in ("high", "drifting")},
        "alerts": int((alerts["state"] != "cleared").sum()),
        "awaiting_review": int(result.views["failures"]["needs_review"].sum()),
        **{f"verdict_{grade}": int((sifs["verdict"] == grade).sum()) for grade in get_args(Grade)},
        "findings": alerts.loc[alerts["state"] != "cleared", "cause"].nunique(),
    }


def _fit(workspace: Workspace, request: Request, sample: bool) -> Fit:
    """A stored fit of the same inputs, or a new one. Whatever goes wrong in sampling, the run goes on without it."""
    with workspace.database.reading() as connection:
        if stored := runs.load_fit(connection, request.digest):
            return Fit(**stored)
    if not sample:
        return Fit(request.model, "skipped", "Its inputs have changed, and the next full run samples it again.")
    doing = f"Sampling the {request.model}"
    workspace.progress.step(doing)
    try:
        from followup.bayes import sampling

        fit = sampling.fit(request, lambda done, total: workspace.progress.step(doing, done, total))
    except Exception as error:
        return Fit(request.model, "failed", f"{type(error).__name__}: {' '.join(str(error).split())[:200]}")
    with workspace.writing() as connection:
        runs.save_fit(connection, request.digest, asdict(fit))
    return fit
