"""Cron expressions as APScheduler triggers.

APScheduler's own CronTrigger counts weekdays from Monday, and fires twice in the night when clocks go back.
"""

from datetime import UTC, datetime, tzinfo

from apscheduler.triggers.base import BaseTrigger
from cronsim import CronSim, CronSimError

from followup.plant.errors import FollowupError


class Cron(BaseTrigger):
    """A time that the clocks skip fires as they jump; one that comes twice fires the first time."""

    def __init__(self, expression: str, zone: tzinfo) -> None:
        self.expression, self.zone = expression, zone
        try:
            self.after(datetime.now(UTC))
        except (CronSimError, StopIteration) as error:
            raise FollowupError(
                f"'{expression}' is no usable cron expression ({str(error).lower() or 'it never comes'}). "
                "Write minute, hour, day, month and weekday: '30 2 * * *' is 02:30 every night."
            ) from None

    def after(self, moment: datetime) -> datetime:
        # In UTC, as Python compares two times in one zone by the wall clock.
        times = (time.astimezone(UTC) for time in CronSim(self.expression, moment.astimezone(self.zone)))
        return next(time for time in times if time > moment)

    def get_next_fire_time(self, previous_fire_time: datetime | None, now: datetime) -> datetime:
        return self.after(previous_fire_time or now)

    def __str__(self) -> str:
        return f"'{self.expression}' in {self.zone}"
