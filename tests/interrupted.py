"""python interrupted.py HOW MOMENT ARGUMENTS...: `followup`, killed or held up at one moment of its work.

MOMENT is the start of an SQL statement, COMMIT for just before a write is committed, or DONE for just after.
"""

import os
import signal
import sys
import time
from pathlib import Path

from sqlalchemy import Engine, event
from sqlalchemy.pool import Pool

from followup.cli import main

how, moment, *arguments = sys.argv[1:]
seen = set()


def reach(now):
    if now.startswith(moment) and moment not in seen:
        seen.add(moment)
        if how == "kill":
            os.kill(os.getpid(), signal.SIGKILL)
        print("held", flush=True)
        while not Path("go on").exists():
            time.sleep(0.05)


@event.listens_for(Engine, "after_cursor_execute")
def _executed(connection, cursor, statement, *_):
    if statement.startswith("INSERT"):
        seen.add("wrote")
    reach(statement)


@event.listens_for(Engine, "commit")
def _committing(connection):
    if "wrote" in seen:
        reach("COMMIT")
        seen.add("committed")


@event.listens_for(Pool, "checkin")
def _returned(*_):
    if "committed" in seen:
        reach("DONE")


main(arguments)
