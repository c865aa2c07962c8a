"""Nights on a schedule. Each is a process of its own, so that not even a crash ends the schedule."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

from apscheduler.schedulers.background import BackgroundScheduler
from tzlocal import get_localzone

from followup.operations.config import Config
from followup.operations.nightly.cron import Cron
from followup.operations.nightly.delivery import Destinations, deliver
from followup.operations.nightly.night import close_cut_off_nights
from followup.operations.status import CUT_OFF
from followup.operations.workspace import Workspace
from followup.plant.errors import FollowupError
from followup.store import nights
from followup.store.database import Database

_RETRY_MINUTES = 30
# How long a night may go on after the order to stop. Ending it loses nothing, and the next start makes up for it.
_GRACE_SECONDS = 20


def zone_of(config: Config, plant: str) -> str:
    """Empty for the machine's own."""
    return config.of(plant).settings.timezone or ""


@dataclass
class Schedule:
    """`arguments` are those of `followup nightly`. The database goes by the environment, as it can hold a password."""

    database: str
    config: Config
    cron: str
    arguments: Sequence[str]
    tell: Callable[[str], None]
    stopping: bool = False

    def ask_to_stop(self) -> None:
        """It takes no lock, so a signal handler may call it."""
        self.stopping = True

    def run(self) -> None:
        if faults := Destinations(self.config.services.nightly).faults:
            raise FollowupError("\n".join(faults))
        zones = sorted({each.settings.timezone or "" for each in (self.config.common, *self.config.plants.values())})
        # By default a job that is a second late is dropped.
        scheduler = BackgroundScheduler(timezone=UTC, job_defaults={"coalesce": True, "misfire_grace_time": None})
        for zone in zones:
            cron, now = Cron(self.cron, ZoneInfo(zone) if zone else get_localzone()), datetime.now(UTC)
            first = now if self._missed(cron, zone, now) else cron.after(now)
            only = [f"--zone={zone}"] if len(zones) > 1 else []
            scheduler.add_job(self._night, cron, [only], name="night", next_run_time=first)
            when = (
                "now, to make up for a missed one"
                if first == now
                else f"at {first.astimezone(cron.zone):%Y-%m-%d %H:%M %Z}"
            )
            self.tell(f"Nights are due at {cron}. The next begins {when}.")
        scheduler.add_job(self._send_what_waits, "interval", minutes=_RETRY_MINUTES)
        scheduler.start()
        while not self.stopping:
            time.sleep(1)
            # The scheduler's own timer stands still while the machine sleeps.
            scheduler.wakeup()
        scheduler.shutdown()
        self.tell("Stopped.")

    @contextmanager
    def _workspace(self) -> Iterator[Workspace]:
        with closing(Database(self.database)) as database:
            yield Workspace(database, self.config)

    def _missed(self, cron: Cron, zone: str, now: datetime) -> bool:
        try:
            with self._workspace() as workspace, workspace.database.reading() as connection:
                plants = [plant for plant in workspace.plants() if zone_of(self.config, plant) == zone]
                last = [night for plant in plants for night in nights.recent_nights(connection, plant, 1)]
        except FollowupError as error:
            # The server may still be starting. If it is down, the night says so to those who are notified.
            self.tell(str(error))
            return True
        return any(
            not night.finished or night.failure == CUT_OFF or cron.after(night.started.replace(tzinfo=UTC)) <= now
            for night in last
        )

    def _night(self, only: list[str]) -> None:
        self.tell("A night begins.")
        command = [sys.executable, "-P", "-m", "followup", "nightly", *self.arguments, *only]
        with subprocess.Popen(command, env=os.environ | {"FOLLOWUP_DB": self.database}) as night:
            while night.poll() is None and not self.stopping:
                time.sleep(0.2)
            with suppress(subprocess.TimeoutExpired):
                night.wait(_GRACE_SECONDS)
            night.terminate()
        self.tell(f"The night ended with status {night.returncode}.")
        if night.returncode and not self.stopping:
            self._send_what_waits()

    def _send_what_waits(self) -> None:
        try:
            with self._workspace() as workspace:
                close_cut_off_nights(workspace)
                faults = deliver(workspace)
        except FollowupError as error:
            faults = [str(error)]
        for fault in faults:
            self.tell(fault)
