"""Commands for running with nobody watching."""

import signal
from datetime import UTC, date, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from followup.cli.files import save
from followup.cli.loading import ROWS_REJECTED
from followup.cli.options import By, ConfigFile, Db, Output, chosen, day_option, opened
from followup.cli.terminal import out, say
from followup.plant.errors import FollowupError
from followup.plant.wording import counted

if TYPE_CHECKING:
    from followup.operations.nightly.night import Outcome
    from followup.operations.sources.pulling import Pulled
    from followup.operations.stored_run import StoredRun

app = typer.Typer()

InboxFolder = Annotated[
    Path, typer.Option("--inbox", metavar="DIR", help="Where new files arrive, in a folder for each plant.")
]
Reports = Annotated[
    Path | None, typer.Option("--reports", metavar="DIR", help="Where the reports go. Else reports, in the inbox.")
]
Quick = Annotated[bool, typer.Option("--quick", help="Skip the PyMC sampling.")]


@app.command()
def nightly(
    context: typer.Context,
    inbox: InboxFolder,
    reports: Reports = None,
    quick: Quick = False,
    plant: Annotated[str | None, typer.Option("--plant", metavar="NAME", help="Only this plant. Else all.")] = None,
    as_of: Annotated[date | None, day_option("--as-of", "Ignore records after this day. Else today.")] = None,
    zone: Annotated[str | None, typer.Option("--zone", hidden=True)] = None,
    db: Db = None,
    config: ConfigFile = None,
) -> None:
    """Pull and import what is new, run, write the reports and send notices."""
    from followup.operations.config import destinations_only
    from followup.operations.forking import apart_for
    from followup.operations.nightly import delivery, night
    from followup.operations.nightly.inbox import REPORTS
    from followup.operations.nightly.intake import cause_of
    from followup.operations.nightly.schedule import zone_of
    from followup.reports.formats import render_reports, report_name

    def publish(run: "StoredRun") -> None:
        # The same names every night, as any older run's report can be written again.
        apart = apart_for(run.record.counts["sifs"]) if context.obj.own_process else None
        for kind, content in render_reports(run, apart):
            path = (reports or inbox / REPORTS) / f"{run.identity.plant}-report.{kind}"
            try:
                save(path, content)
            except FollowupError:
                # Windows lets no file be replaced while Excel or Acrobat has it open.
                other = save(path.with_name(report_name(run, kind)), content)
                say(f"{path} is in use and shows an earlier run. The new report is {other}.")

    def takes(name: str) -> bool:
        return (plant or name).casefold() == name.casefold() and zone in (None, zone_of(workspace.config, name))

    notify, statuses, unrecorded = destinations_only(chosen(context, db, config)[1]), [], ""
    recovered = False
    try:
        with opened(context, db, config) as workspace:
            for outcome in night.work(workspace, night.Orders(inbox, publish, quick, as_of, takes)):
                statuses.append(_print_outcome(outcome))
                recovered |= outcome.recovered
                if not outcome.intake:
                    unrecorded = unrecorded or outcome.failure
            faults = delivery.deliver(workspace)
    except (FollowupError, OSError) as error:
        delivery.tell_of_outage(notify, inbox, cause_of(error))
        raise
    if unrecorded:
        delivery.tell_of_outage(notify, inbox, unrecorded)
    elif statuses:
        delivery.end_outage(notify, inbox, recovered)
    if plant and not statuses:
        faults.append(f"There is no plant '{plant}', and the inbox has no files for one.")
    for fault in faults:
        say(fault, "Error")
    if faults or 1 in statuses:
        raise typer.Exit(1)
    if not statuses and zone is None:
        say("There was nothing to do: the database has no plant, and the inbox no file.")
    raise typer.Exit(max(statuses, default=0))


def _print_outcome(outcome: "Outcome") -> int:
    """Returns the exit status that it calls for."""
    from followup.cli.import_summary import print_import
    from followup.reports.headlines import verdict_line

    intake = outcome.intake
    out(f"Plant {outcome.plant}", "bold")
    pulled = [_print_pull(each) for each in outcome.pulls]
    if intake:
        for summary in intake.imports:
            print_import(summary)
        for path in intake.waiting:
            say(f"{path} waits for the next night, as it or the rest of its register is still being written.")
        for file in intake.refused:
            say(f"{file.cause} It is set aside as {file.path}.", "Refused")
    if outcome.run:
        out(f"Run {outcome.run.identity.number}, as of {outcome.run.identity.as_of}. {verdict_line(outcome.run)}")
    if outcome.failure or not intake:
        say(f"The night failed for {outcome.plant}. {outcome.failure}", "Error")
        return 1
    return ROWS_REJECTED if any(pulled) or intake.refused or any(summary.rejected for summary in intake.imports) else 0


def _print_pull(pulled: "Pulled", dry_run: bool = False) -> int:
    """Returns the exit status that it calls for."""
    from followup.cli.import_summary import print_import

    if pulled.rows is not None:
        out(f"Source {pulled.name}: {counted(pulled.rows, 'row')}{f' since {pulled.since}' if pulled.since else ''}.")
    if pulled.summary:
        print_import(pulled.summary, dry_run)
    if pulled.failure:
        say(f"Source {pulled.name}: {pulled.failure}", "Error")
    return 1 if pulled.failure else ROWS_REJECTED if pulled.summary and pulled.summary.rejected else 0


@app.command()
def pull(
    context: typer.Context,
    names: Annotated[list[str] | None, typer.Argument(metavar="[SOURCE]...", help="Only these. Else all.")] = None,
    plant: Annotated[str | None, typer.Option("--plant", metavar="NAME", help="Only this plant's. Else all.")] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Show what would come in, and store nothing.")] = False,
    full: Annotated[bool, typer.Option("--full", help="Fetch everything, not only what has changed.")] = False,
    by: By = None,
    db: Db = None,
    config: ConfigFile = None,
) -> None:
    """Read the plant's databases, as the [sources.NAME] tables of the settings say."""
    from followup.operations.sources import pulling

    with opened(context, db, config, by) as workspace:
        statuses = [_print_pull(each, dry_run) for each in pulling.pull(workspace, plant, names or (), dry_run, full)]
    if not statuses:
        raise FollowupError("The settings have no source to read. Add a [sources.NAME] table: see docs/operating.md.")
    raise typer.Exit(1 if 1 in statuses else max(statuses))


@app.command()
def schedule(
    context: typer.Context,
    inbox: InboxFolder,
    cron: Annotated[
        str, typer.Option("--cron", metavar="EXPR", help="When, as cron writes it, in the plant's time zone.")
    ] = "0 2 * * *",
    reports: Reports = None,
    quick: Quick = False,
    db: Db = None,
    config: ConfigFile = None,
) -> None:
    """Do the nightly work on a schedule, until stopped."""
    from followup.operations.config import load_config
    from followup.operations.nightly.schedule import Schedule
    from followup.store.database import parse_target

    db, config = chosen(context, db, config)
    parse_target(db)
    if not inbox.is_dir():
        raise FollowupError(f"The inbox {inbox} is no folder. Create it, or check --inbox.")
    paths = {"--inbox": inbox, "--reports": reports, "--config": config}
    arguments = [*(f"{flag}={path}" for flag, path in paths.items() if path), *(["--quick"] if quick else [])]
    nights = Schedule(
        db, load_config(config), cron, arguments, lambda line: say(line, f"{datetime.now(UTC):%Y-%m-%d %H:%M:%S} UTC")
    )
    before = {stop: signal.signal(stop, lambda *_: nights.ask_to_stop()) for stop in (signal.SIGTERM, signal.SIGINT)}
    try:
        nights.run()
    finally:
        for stop, handler in before.items():
            signal.signal(stop, handler)


@app.command()
def status(
    context: typer.Context,
    plant: Annotated[str | None, typer.Option("--plant", metavar="NAME", help="Only this plant. Else all.")] = None,
    hours: Annotated[
        float, typer.Option("--max-age-hours", metavar="N", min=0, max=1e5, help="How old the last night may be.")
    ] = 26,
    output: Output = "table",
    db: Db = None,
    config: ConfigFile = None,
) -> None:
    """Exit with 0 if the last night succeeded and the logs are fresh, and else with 1."""
    from followup.cli.summaries import print_view
    from followup.operations import status as health

    with opened(context, db, config) as workspace:
        table = health.status(workspace, plant, hours)
    if output != "table":
        print_view("status", table, output)
    for row in table.itertuples() if output == "table" else ():
        fine = (
            f"ok. The night of {row.started:%Y-%m-%d %H:%M} UTC succeeded, and the logs are fresh."
            if row.healthy
            else ""
        )
        out(f"{row.plant}: {fine or f'not ok. {row.problems}'}")
    raise typer.Exit(0 if table["healthy"].all() else 1)
