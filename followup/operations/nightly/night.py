"""One night: for each plant, pull and import what is new, run, write the reports and send notices."""

import gc
from collections import ChainMap
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import date, datetime
from pathlib import Path
from urllib.parse import urlencode

import pyarrow as pa

from followup.operations.nightly.delivery import deliver, outage_was_told
from followup.operations.nightly.inbox import Inbox, abandoned_in, files_in
from followup.operations.nightly.intake import Intake, cause_of
from followup.operations.nightly.notices import compose, finding_changes
from followup.operations.running import run
from followup.operations.sources.pulling import Pulled, pull, sources_of
from followup.operations.status import CUT_OFF
from followup.operations.stored_run import StoredRun, open_run
from followup.operations.workspace import Workspace, check_plant_name
from followup.plant.errors import FollowupError
from followup.store import nights
from followup.store.journal import default_plant
from followup.store.locks import is_busy

# For how many nights an archived file is watched for rows that come late.
_NIGHTS_WATCHED = 30


@dataclass(frozen=True)
class Orders:
    """`publish` writes a run's reports. `takes` says whether a plant is this job's."""

    inbox: Path
    publish: Callable[[StoredRun], object]
    quick: bool = False
    as_of: date | None = None
    takes: Callable[[str], bool] = lambda _: True


@dataclass
class Outcome:
    plant: str
    intake: Intake | None = None
    run: StoredRun | None = None
    failure: str = ""
    pulls: list[Pulled] = field(default_factory=list)
    # Its notice has said that the job works again.
    recovered: bool = False


def work(workspace: Workspace, orders: Orders) -> Iterator[Outcome]:
    """Each plant's outcome as it is reached. One plant's failure does not stop the others."""
    inbox = Inbox(orders.inbox.resolve())
    if (database := workspace.database.path) and database.is_relative_to(inbox.root):
        raise FollowupError(f"The database {database} lies in the inbox, whose files get moved. Give another --inbox.")
    # First, as whatever ended the last night may well end this one.
    if close_cut_off_nights(workspace, told=outage_was_told(orders.inbox)):
        deliver(workspace)
    plants = workspace.plants()
    names = _names(plants, list(sources_of(workspace)), inbox)
    if inbox.root.is_dir():
        _clear_vanished_names(workspace, names, orders.takes)
    for plant in filter(orders.takes, names):
        outcome = Outcome(plant)
        try:
            with workspace.job(plant):
                _one_plant(workspace, orders, inbox, plants, outcome)
        except Exception as error:
            # Not even the failure could be put on record.
            outcome.intake, outcome.failure = None, workspace.database.without_password(cause_of(error))
        yield outcome


def _clear_vanished_names(workspace: Workspace, names: list[str], takes: Callable[[str], bool]) -> None:
    """A name that failed for want of a plant is in order once its files have been moved."""
    with workspace.database.reading() as connection:
        vanished = set(filter(takes, nights.names_since(connection, datetime.min))) - set(names)
        failed = [name for name in sorted(vanished) if nights.recent_nights(connection, name, 1)[0].failure]
    for name in failed:
        with workspace.writing() as connection:
            night = nights.begin_night(connection, name)
        _close(workspace, name, night, None, "")


def _names(plants: list[str], pulled: list[str], inbox: Inbox) -> list[str]:
    """The database's plants, and those that have sources, or files in the inbox."""
    try:
        delivered = [name for name, folder in inbox.folders().items() if files_in(folder)]
        delivered += [default_plant(plants)] if inbox.loose_files() else []
    except OSError:
        delivered = [] if plants else ["main"]
    return list(
        {name.casefold(): name.encode(errors="replace").decode() for name in [*delivered, *pulled, *plants]}.values()
    )


def _folders_of(plant: str, inbox: Inbox) -> list[Path]:
    if not inbox.root.is_dir():
        raise FollowupError(f"The inbox {inbox.root} is no folder. Check --inbox, and that its disk is connected.")
    return [folder for name, folder in inbox.folders().items() if name.casefold() == plant.casefold()]


def _one_plant(workspace: Workspace, orders: Orders, inbox: Inbox, plants: list[str], outcome: Outcome) -> None:
    plant = outcome.plant
    with workspace.writing() as connection:
        earlier = nights.recent_nights(connection, plant, _NIGHTS_WATCHED)
        night = nights.begin_night(connection, plant)
    outcome.intake = intake = Intake(workspace, inbox, plant, night)
    try:
        outcome.pulls = list(pull(workspace, plant))
        grown = inbox.grown_since_archived(ChainMap(*(each.archived for each in earlier)))
        folders = _folders_of(check_plant_name(plant), inbox)
        loose = inbox.loose_files() if default_plant(plants) == plant else []
        intake.take([*grown, *loose, *(file for folder in folders for file in files_in(folder))])
        intake.note_abandoned([file for folder in folders for file in abandoned_in(folder)])
        _free_memory()
        outcome.run = run(workspace, plant, as_of=orders.as_of, quick=orders.quick)
        _free_memory()
        workspace.progress.step("Writing the reports")
        orders.publish(outcome.run)
    except Exception as error:
        outcome.failure = workspace.database.without_password(cause_of(error))
    outcome.failure = " ".join(filter(None, [outcome.failure, *intake.stuck]))
    outcome.recovered = _close(workspace, plant, night, outcome.run, outcome.failure)


def _free_memory() -> None:
    """Each step of a night has its own libraries, which cannot use what the one before has left lying."""
    gc.collect()
    pa.default_memory_pool().release_unused()


def _close(
    workspace: Workspace, plant: str, night: int, result: StoredRun | None, failure: str, told: bool = False
) -> bool:
    """The night's end and its notice are stored together, so that neither can be lost alone.

    A failure that is `told` already gets none. Returns whether the notice says that the job works again.
    """
    settings, notice, notified_failure = workspace.config.services.nightly, None, ""
    notifying = bool(settings.notify) and not told
    if notifying:
        with workspace.database.reading() as connection:
            previous = [each for each in nights.recent_nights(connection, plant, 2) if each.id != night]
            notified_run = nights.last_notified_run(connection, plant)
        earlier = open_run(workspace, plant, notified_run) if notified_run else None
        removed = _removed(earlier, result) if earlier and result else set()
        changes = (
            finding_changes(earlier and earlier.views["alerts"], result.views["alerts"], removed) if result else {}
        )
        link = settings.dashboard_url and f"{settings.dashboard_url.rstrip('/')}/?{urlencode({'plant': plant})}"
        footer = f"Run {result.identity.number}, as of {result.identity.as_of}. {link}".strip() if result else link
        notified_failure = previous[0].failure if previous and previous[0].notified else ""
        notice = compose(plant, changes, failure, notified_failure, footer)
    with workspace.writing() as connection:
        nights.end_night(connection, night, result.identity.number if result else None, failure, notifying)
        if notice:
            nights.queue_notice(connection, night, *notice)
    return bool(notified_failure) and not failure


def _removed(earlier: StoredRun, later: StoredRun) -> set[str]:
    if earlier.identity.register_version == later.identity.register_version:
        return set()
    before, after = ({*plant.sifs, *plant.tags, *plant.groups} for plant in (earlier.register, later.register))
    return before - after


def close_cut_off_nights(workspace: Workspace, told: bool = False) -> int:
    """Put on record, as failed, the nights that were begun and that no job is working on. Returns how many."""
    with workspace.database.reading() as connection:
        names = nights.names_since(connection, datetime.min)
    closed = 0
    for plant in names:
        if _unfinished(workspace, plant) and not is_busy(workspace.database, plant):
            with workspace.job(plant):
                if night := _unfinished(workspace, plant):
                    _close(workspace, plant, night.id, None, CUT_OFF, told)
                    closed += 1
    return closed


def _unfinished(workspace: Workspace, plant: str) -> nights.Night | None:
    with workspace.database.reading() as connection:
        return next((night for night in nights.recent_nights(connection, plant, 1) if not night.finished), None)
