"""Parts of an assessment that do not depend on each other can be worked out at the same time."""

from collections.abc import Callable
from typing import Protocol, TypeVar

T = TypeVar("T")


class Apart(Protocol):
    """May start the work elsewhere, and returns what gives its result, once. The result must be plain data."""

    def __call__(self, work: Callable[[], T], /) -> Callable[[], T]: ...


def when_asked(work: Callable[[], T], /) -> Callable[[], T]:
    return work
