"""The one kind of error that a user is meant to read."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pydantic import ValidationError


class FollowupError(ValueError):
    """Something that the user can mend. The message gives the cause and the remedy."""


class StorageError(FollowupError):
    """The database failed, so the input is not to blame."""


def nearest(name: str, known: Iterable[str]) -> str | None:
    spellings = {candidate.casefold(): candidate for candidate in known}
    near = get_close_matches(name.casefold(), spellings, n=1, cutoff=0.75)
    return spellings[near[0]] if near else None


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or nothing where none is near."""
    return f" Did you mean '{near}'?" if (near := nearest(name, known)) else ""


def describe_invalid(error: "ValidationError", known: Iterable[str] = ()) -> str:
    """pydantic's findings on a TOML file, in that file's terms."""
    sentences = []
    for fault in error.errors():
        where = ".".join(map(str, fault["loc"]))
        if fault["type"] == "extra_forbidden":
            sentences.append(f"'{where}' is not known.{did_you_mean(where, known)}")
        else:
            cause = fault["msg"].removeprefix("Value error, ").removeprefix("Input ").rstrip(".")
            sentences.append(f"'{where}': {cause}." if where else f"{cause}.")
    return " ".join(sentences)


def describe_os_error(error: OSError) -> str:
    return f"{error.filename or 'A file'} could not be used: {error.strerror or error}."


@contextmanager
def about(file: str) -> Iterator[None]:
    """Put the file's name before any error."""
    try:
        yield
    except FollowupError as error:
        error.args = (f"{file}: {error}",)
        raise
