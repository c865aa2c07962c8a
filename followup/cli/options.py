"""The options that commands share, and the workspace that they open."""

import os
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from followup.cli.terminal import TerminalProgress
from followup.plant.errors import FollowupError

if TYPE_CHECKING:
    from followup.operations.workspace import Workspace

Db = Annotated[
    str | None,
    typer.Option(
        "--db", metavar="FILE|URL", help="A SQLite file or a PostgreSQL URL. Else FOLLOWUP_DB, else followup.db."
    ),
]
ConfigFile = Annotated[
    Path | None, typer.Option("--config", metavar="FILE", help="The settings. Else followup.toml, if there is one.")
]
PlantName = Annotated[
    str | None, typer.Option("--plant", metavar="NAME", help="The plant. Else main, or the only one.")
]
RunNumber = Annotated[int | None, typer.Option("--run", metavar="N", min=1, help="A run's number. Else the latest.")]
Reason = Annotated[str, typer.Option("--reason", help="Why. It goes on the record.")]
By = Annotated[str | None, typer.Option("--by", metavar="NAME", help="Who. Else your login name.")]
Output = Annotated[
    Literal["table", "json", "csv"], typer.Option("--format", help="json and csv have every field, at full precision.")
]


def moment(text: str) -> datetime:
    from followup.ingest.layout.dates import DateReader, settle_order

    try:
        found = DateReader(settle_order([(1, text)])).read(text)
    except FollowupError:
        found = None
    if found is None:
        raise typer.BadParameter(f"'{text}' is not a clear date. Write it like 2024-03-31.")
    return found


def one_of(choices: Iterable[str]) -> Any:
    """The type of an option whose choices are declared elsewhere."""
    return Literal[tuple(choices)]


def day_option(flag: str, meaning: str) -> Any:
    return typer.Option(flag, parser=lambda text: moment(text).date(), metavar="DATE", help=meaning)


def time_option(flag: str, meaning: str, *other_flags: str) -> Any:
    return typer.Option(flag, *other_flags, parser=moment, metavar="TIME", help=meaning)


Year = Annotated[int | None, typer.Option("--year", metavar="Y", min=1950, max=2200, help="A calendar year.")]
From = Annotated[date | None, day_option("--from", "A period's first day.")]
To = Annotated[date | None, day_option("--to", "Its last day.")]


def period(year: int | None, first: date | None, last: date | None) -> tuple[date | None, date | None]:
    if year and (first or last):
        raise typer.BadParameter("Give --year, or --from and --to.")
    return (date(year, 1, 1), date(year, 12, 31)) if year else (first, last)


@dataclass(frozen=True)
class Shared:
    """`--db` and `--config` may stand before the command as well as after it.

    With `own_process`, the command was not called by a program that has other work.
    """

    db: str | None
    config: Path | None
    own_process: bool = False


def chosen(context: typer.Context, db: str | None, config: Path | None) -> tuple[str, Path | None]:
    return db or context.obj.db or os.environ.get("FOLLOWUP_DB") or "followup.db", config or context.obj.config


@contextmanager
def opened(context: typer.Context, db: str | None, config: Path | None, by: str | None = None) -> Iterator["Workspace"]:
    from followup.operations.config import load_config
    from followup.operations.workspace import Workspace, login_name
    from followup.store.database import Database

    db, config = chosen(context, db, config)
    settings = load_config(config)
    with closing(Database(db)) as database, closing(TerminalProgress()) as progress:
        yield Workspace(database, settings, by or login_name(), progress)


def pairs(written: list[str] | None, flag: str) -> dict[str, str]:
    """The values of an option that is given as NAME=VALUE, any number of times."""
    for pair in written or ():
        if "=" not in pair:
            raise typer.BadParameter(f"Write {flag} NAME=VALUE, not '{pair}'.")
    return {name.strip(): value for name, _, value in (pair.rpartition("=") for pair in written or ())}
