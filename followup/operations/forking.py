"""Doing a part of the work on a second processor.

A forked process has all that this one has worked out, at no cost. That is safe only on Linux, and in a process that
does nothing else: the lock of another thread, or the threads of a solver that has run before, would never wake in it.
"""

import multiprocessing
import os
import signal
import sys
import warnings
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import TypeVar

from followup.assessment.apart import Apart

T = TypeVar("T")

_FEWEST_SIFS = 200


def can_fork() -> bool:
    return sys.platform == "linux" and len(os.sched_getaffinity(0)) > 1


def apart_for(sifs: int) -> Apart | None:
    """A small plant is done before a second process could help."""
    return forked if sifs >= _FEWEST_SIFS and can_fork() else None


def forked(work: Callable[[], T]) -> Callable[[], T]:
    """Starts the work, and returns what waits for its result. If the other process fails, this one does the work."""
    context = multiprocessing.get_context("fork")
    ours, theirs = context.Pipe(duplex=False)
    process = context.Process(target=_send, args=(work, ours, theirs), daemon=True)
    try:
        # Python warns of any thread, even the idle ones of NumPy and Arrow, which are prepared for a fork.
        with theirs, warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            process.start()
    except OSError:
        ours.close()
        return work

    def result() -> T:
        with ours, suppress(EOFError, OSError):
            return ours.recv()
        return work()

    return result


def _send(work: Callable[[], object], ours: Connection, theirs: Connection) -> None:
    # With the reading end closed here, this process ends too if the first one is killed.
    ours.close()
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    with suppress(Exception):
        theirs.send(work())
