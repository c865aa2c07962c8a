"""One job at a time on a plant.

The operating system or the server holds the lock for the process, so a killed job leaves none.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from zlib import crc32

from filelock import FileLock, Timeout
from sqlalchemy import exc, text

from followup.plant.errors import StorageError
from followup.store.database import WAIT_SECONDS, Database


@contextmanager
def plant_lock(
    database: Database, plant: str, waiting: Callable[[], None], seconds: float = WAIT_SECONDS
) -> Iterator[None]:
    """`waiting` is called once if another job has the plant."""
    key = crc32(plant.casefold().encode())

    def acquire(attempt: Callable[[], bool]) -> None:
        deadline = time.monotonic() + seconds
        if not attempt():
            waiting()
            while not attempt():
                if time.monotonic() > deadline:
                    raise StorageError(
                        f"Another job is still working on the plant '{plant}'. Try again when it has finished."
                    )
                time.sleep(0.2)

    if database.path:
        lock = FileLock(f"{database.path}.{key:08x}.lock")
        acquire(lambda: _try(lock))
        try:
            yield
        finally:
            lock.release()
        return
    with database.explained(), database.engine.connect() as connection:
        connection.execution_options(isolation_level="AUTOCOMMIT")
        keys = {"space": 61511, "key": key >> 1}
        acquire(lambda: bool(connection.scalar(text("SELECT pg_try_advisory_lock(:space, :key)"), keys)))
        try:
            yield
        finally:
            # If the connection is lost, the server has let go already.
            with suppress(exc.DBAPIError):
                connection.execute(text("SELECT pg_advisory_unlock(:space, :key)"), keys)


def is_busy(database: Database, plant: str) -> bool:
    waits: list[None] = []
    try:
        with plant_lock(database, plant, lambda: waits.append(None), seconds=0):
            return False
    except StorageError:
        if not waits:
            raise
        return True


def _try(lock: FileLock) -> bool:
    try:
        lock.acquire(blocking=False)
    except Timeout:
        return False
    return True
