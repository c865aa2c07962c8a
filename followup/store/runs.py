"""Runs: stored whole in one transaction, and never edited."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

import pandas as pd
from sqlalchemy import Connection, Select, insert, select

from followup.plant.history import Readings
from followup.store import blobs, tables
from followup.store.bulk import insert_new
from followup.store.journal import State, utc_now


@dataclass(frozen=True)
class RunRecord:
    """`entry_id` is the plant's last journal entry that the run saw. `at` is in UTC."""

    id: int
    plant_id: int
    entry_id: int
    previous_id: int | None
    as_of: date
    at: datetime
    by: str
    version: str
    sampling: str
    register_version: int
    settings: dict[str, Any]
    counts: dict[str, int]
    contents: str
    plant: str

    def state(self, connection: Connection) -> State:
        return State(connection, self.plant_id, self.plant, self.entry_id)


def _query() -> Select[Any]:
    return select(tables.runs, tables.plants.c.name).join(tables.plants).order_by(tables.runs.c.id.desc())


def _first(connection: Connection, query: Select[Any]) -> RunRecord | None:
    row = connection.execute(query.limit(1)).first()
    return RunRecord(*row) if row else None


def find_run(connection: Connection, number: int) -> RunRecord | None:
    return _first(connection, _query().where(tables.runs.c.id == number)) if 0 < number < 2**31 else None


def latest_run(state: State) -> RunRecord | None:
    """The run that was made last."""
    return _first(state.connection, _query().where(tables.runs.c.plant_id == state.plant_id))


def newest_run(state: State, today: date) -> RunRecord | None:
    """The run for the latest day up to today, however many looks back or ahead have been made since."""
    return run_before(state, today) or latest_run(state)


def run_before(state: State, as_of: date) -> RunRecord | None:
    """The run that one for this day follows on from. A look back at an old date does not break the chain."""
    runs = tables.runs.c
    query = _query().where(runs.plant_id == state.plant_id, runs.as_of <= as_of)
    return _first(state.connection, query.order_by(None).order_by(runs.as_of.desc(), runs.id.desc()))


def all_runs(state: State) -> list[RunRecord]:
    """Newest first."""
    return [
        RunRecord(*row) for row in state.connection.execute(_query().where(tables.runs.c.plant_id == state.plant_id))
    ]


def pack(
    views: Mapping[str, pd.DataFrame], workings: Callable[[], Mapping[str, Any]], readings: Readings
) -> tuple[blobs.BlobWriter, str]:
    """A result made ready to store, and the digest that stands for all of it. What is finished last is asked last."""
    writer = blobs.BlobWriter()
    contents = {
        "readings": {readings.rules: writer.add(writer.add_frame(readings.table))},
        "views": {name: writer.add(writer.add_frame(frame)) for name, frame in views.items()},
        "summary": {name: writer.add(value) for name, value in workings().items()},
    }
    return writer, writer.add(contents)


def save_run(connection: Connection, writer: blobs.BlobWriter, **values: Any) -> int:
    writer.save(connection)
    return connection.execute(
        insert(tables.runs).values(at=utc_now(), **values).returning(tables.runs.c.id)
    ).scalar_one()


def view_names(connection: Connection, run: RunRecord) -> list[str]:
    return list(blobs.read_one(connection, run.contents)["views"])


def load_view(connection: Connection, run: RunRecord, name: str, columns: Collection[str] = ()) -> pd.DataFrame:
    layout = blobs.read_one(connection, blobs.read_one(connection, run.contents)["views"][name])
    return blobs.read_frame(connection, [column for column in layout if not columns or column[0] in columns])


def last_readings(state: State) -> Readings | None:
    run = latest_run(state)
    for rules, digest in blobs.read_one(state.connection, run.contents).get("readings", {}).items() if run else ():
        return Readings(rules, blobs.read_frame(state.connection, blobs.read_one(state.connection, digest)))
    return None


def load_workings(connection: Connection, run: RunRecord) -> dict[str, Any]:
    digests = blobs.read_one(connection, run.contents)["summary"]
    documents = blobs.read(connection, digests.values())
    return {name: documents[digest] for name, digest in digests.items()}


def load_fit(connection: Connection, request: str) -> dict[str, Any] | None:
    digest = connection.scalar(select(tables.fits.c.digest).where(tables.fits.c.request == request))
    return blobs.read_one(connection, digest) if digest else None


def save_fit(connection: Connection, request: str, fit: Mapping[str, Any]) -> None:
    writer = blobs.BlobWriter()
    digest = writer.add(fit)
    writer.save(connection)
    insert_new(connection, tables.fits, [{"request": request, "digest": digest}])
