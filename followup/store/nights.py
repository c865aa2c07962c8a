"""The nightly job's record of itself, and the notices that wait to be sent."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, Row, insert, select, update

from followup.store.journal import utc_now
from followup.store.tables import nights, notices


@dataclass(frozen=True)
class Night:
    """Times are in UTC. `notified` says that there was somewhere to send notices about it."""

    id: int
    plant: str
    started: datetime
    finished: datetime | None
    run_id: int | None
    failure: str
    archived: dict[str, int]
    notified: bool


def begin_night(connection: Connection, plant: str) -> int:
    values = {"plant": plant, "started": utc_now(), "failure": "", "archived": {}, "notified": False}
    return connection.execute(insert(nights).values(values).returning(nights.c.id)).scalar_one()


def note_archived(connection: Connection, night: int, sizes: Mapping[str, int]) -> None:
    connection.execute(update(nights).where(nights.c.id == night).values(archived=sizes))


def end_night(connection: Connection, night: int, run: int | None, failure: str, notified: bool) -> None:
    values = {"finished": utc_now(), "run_id": run, "failure": failure, "notified": notified}
    connection.execute(update(nights).where(nights.c.id == night).values(values))


def recent_nights(connection: Connection, plant: str, most: int | None = None) -> list[Night]:
    """Newest first."""
    query = select(nights).where(nights.c.plant == plant).order_by(nights.c.id.desc()).limit(most)
    return [Night(*row) for row in connection.execute(query)]


def names_since(connection: Connection, moment: datetime) -> list[str]:
    return list(connection.scalars(select(nights.c.plant).where(nights.c.started >= moment).distinct()))


def last_notified_run(connection: Connection, plant: str) -> int | None:
    """The run whose alerts the notices so far add up to."""
    query = select(nights.c.run_id).where(nights.c.plant == plant, nights.c.notified, nights.c.run_id.is_not(None))
    return connection.scalar(query.order_by(nights.c.id.desc()).limit(1))


def queue_notice(connection: Connection, night: int, title: str, body: str, level: str) -> None:
    connection.execute(insert(notices).values(night_id=night, title=title, body=body, level=level, reached=[]))


def unsent_notices(connection: Connection) -> list[Row[Any]]:
    query = select(notices, nights.c.plant).join(nights).where(notices.c.sent.is_(None)).order_by(notices.c.id)
    return list(connection.execute(query))


def note_reached(connection: Connection, notice: int, reached: Sequence[str], everyone: bool) -> None:
    values = {"reached": list(reached), "sent": utc_now() if everyone else None}
    connection.execute(update(notices).where(notices.c.id == notice).values(values))
