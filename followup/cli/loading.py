"""Commands that bring data in, or set it right."""

from datetime import date
from pathlib import Path
from typing import Annotated, Literal

import typer

from followup.cli.files import save
from followup.cli.options import By, ConfigFile, Db, PlantName, Reason, day_option, one_of, opened, pairs
from followup.cli.terminal import out, say
from followup.plant.errors import FollowupError
from followup.plant.logs import LOGS
from followup.plant.wording import counted

app = typer.Typer()

ROWS_REJECTED = 3

_Table = one_of(["groups", "tags", "sifs", *LOGS, "events", "sil_sheet", "tag_list", "rates"])


@app.command("import")
def import_(
    context: typer.Context,
    paths: Annotated[list[Path], typer.Argument(metavar="PATH...", help="Files, workbooks or folders.")],
    plant: Annotated[
        str, typer.Option("--plant", metavar="NAME", help="The plant. It is created if it is new.")
    ] = "main",
    observed_from: Annotated[
        date | None, day_option("--observed-from", "These logs are complete from this day.")
    ] = None,
    observed_to: Annotated[date | None, day_option("--observed-to", "These logs are complete up to this day.")] = None,
    effective: Annotated[
        date | None, day_option("--effective", "The register changes from this day. Else it is corrected for all time.")
    ] = None,
    reason: Annotated[str, typer.Option("--reason", help="Why. It goes on the record, and --effective needs it.")] = "",
    dry_run: Annotated[
        bool,
        typer.Option("--dry-run", help="Show how each column is understood and what would change, and store nothing."),
    ] = False,
    mapping: Annotated[
        Path | None, typer.Option("--mapping", metavar="FILE", help="The site's own columns and codes.")
    ] = None,
    date_order: Annotated[
        Literal["dmy", "mdy", "ymd"] | None, typer.Option("--date-order", help="Where the dates cannot settle it.")
    ] = None,
    encoding: Annotated[str | None, typer.Option("--encoding", metavar="NAME", help="Such as cp1252.")] = None,
    table: Annotated[
        _Table | None,  # type: ignore[valid-type]
        typer.Option("--table", metavar="KIND", help="The kind of table, where neither name nor columns tell."),
    ] = None,
    by: By = None,
    db: Db = None,
    config: ConfigFile = None,
) -> None:
    """Load the register and the logs."""
    from followup.cli.import_summary import print_import
    from followup.operations.config import read_mapping
    from followup.operations.importing import import_files

    with opened(context, db, config, by) as workspace:
        site = read_mapping(mapping) if mapping else workspace.config.of(plant).mapping
        site = site.model_copy(
            update={"date_order": date_order or site.date_order, "encoding": encoding or site.encoding}
        )
        summary = import_files(
            workspace,
            paths,
            plant,
            observed_from=observed_from,
            observed_to=observed_to,
            mapping=site,
            kind=table,
            dry_run=dry_run,
            effective=effective,
            reason=reason,
        )
        print_import(summary, dry_run)
    if summary.rejected:
        raise typer.Exit(ROWS_REJECTED)


@app.command()
def register(
    context: typer.Context,
    export: Annotated[Path, typer.Option("--export", metavar="FILE", help="The .xlsx file to write.")],
    plant: PlantName = None,
    db: Db = None,
    config: ConfigFile = None,
) -> None:
    """Write the register in force as a workbook, which imports again unchanged."""
    from followup.operations.exporting import register_in_force
    from followup.reports.register_workbook import register_workbook

    if export.suffix.lower() != ".xlsx":
        raise FollowupError("The register has three tables, so it is written as a workbook. End the name with .xlsx.")
    with opened(context, db, config) as workspace:
        exported = register_in_force(workspace, plant)
    out(f"Wrote {save(export, register_workbook(exported.classes, exported.tables))}")
    if exported.caution:
        say(exported.caution)


@app.command()
def rejects(
    context: typer.Context,
    export: Annotated[Path, typer.Option("--export", metavar="FILE", help="An .xlsx or .csv file to mend and import.")],
    plant: PlantName = None,
    db: Db = None,
    config: ConfigFile = None,
) -> None:
    """Export the rejected rows, to mend them and import them again."""
    from followup.operations.corrections import open_rejects
    from followup.reports.formats import as_csv
    from followup.reports.workbooks import reject_tables, rejects_workbook

    with opened(context, db, config) as workspace:
        rows = open_rejects(workspace, plant)
    if not rows:
        out("There are no rejected rows.")
        return
    tables = reject_tables(rows)
    if export.suffix.lower() != ".csv":
        save(export, rejects_workbook(tables))
    elif len(tables) == 1:
        save(export, as_csv(*tables.values()).encode("utf-8-sig"))
    else:
        raise FollowupError(
            "The rows come from files with different columns, which one CSV file cannot hold. Export to .xlsx."
        )
    out(
        f"Wrote {counted(len(rows), 'row')} to {export}. Mend them there, keep the column 'reject', "
        "and import the file."
    )


@app.command()
def match(
    context: typer.Context,
    reason: Reason,
    name: Annotated[
        list[str] | None,
        typer.Option("--name", metavar="NAME=KNOWN", help="A log's name, and the tag or SIF that it is. Repeatable."),
    ] = None,
    suggested: Annotated[
        bool, typer.Option("--suggested", help="Every unmatched name that is nearly one of the register's.")
    ] = False,
    plant: PlantName = None,
    by: By = None,
    db: Db = None,
    config: ConfigFile = None,
) -> None:
    """Say which tag or SIF an unmatched name stands for."""
    from followup.operations import corrections

    if not name and not suggested:
        raise typer.BadParameter("Give --name NAME=KNOWN, or --suggested.")
    with opened(context, db, config, by) as workspace:
        out(
            f"{corrections.match(workspace, plant, reason, pairs(name, '--name'), suggested)} The next run takes it in."
        )


@app.command()
def dismiss(
    context: typer.Context,
    reason: Reason,
    reject: Annotated[
        list[int] | None, typer.Option("--reject", metavar="N", help="A rejected row that hides nothing. Repeatable.")
    ] = None,
    name: Annotated[
        list[str] | None, typer.Option("--name", metavar="NAME", help="A tag or SIF outside the register. Repeatable.")
    ] = None,
    all_unmatched: Annotated[
        bool, typer.Option("--all-unmatched", help="Every unmatched name that is not nearly one of the register's.")
    ] = False,
    file: Annotated[
        str | None, typer.Option("--file", metavar="NAME", help="A file that the nightly job set aside.")
    ] = None,
    number: Annotated[
        int | None,
        typer.Option("--import", metavar="N", help="An import that has raised a finding, and is in order."),
    ] = None,
    plant: PlantName = None,
    by: By = None,
    db: Db = None,
    config: ConfigFile = None,
) -> None:
    """Stop the alert for rejected rows, unmatched names, an unread file or a doubted import."""
    from followup.operations import corrections

    if sum(map(bool, (reject or name or all_unmatched, file, number))) != 1:
        raise typer.BadParameter("Give --reject, --name or --all-unmatched; or --file; or --import.")
    with opened(context, db, config, by) as workspace:
        if number:
            corrections.confirm_an_import(workspace, plant, number, reason)
            out(f"Import {number} is on record as being in order. The next run takes it into account.")
            return
        if file:
            corrections.dismiss_file(workspace, plant, file, reason)
            out(f"Dismissed {file}. The next run takes it into account.")
            return
        done = corrections.dismiss(
            workspace, plant, reason, rejects=reject or (), names=name or (), all_unmatched=all_unmatched
        )
    out(f"{done} The next run takes it into account.")


@app.command()
def withdraw(
    context: typer.Context,
    number: Annotated[
        int, typer.Argument(metavar="NUMBER", help="Its number in 'followup show imports', or in the journal.")
    ],
    reason: Reason,
    plant: PlantName = None,
    by: By = None,
    db: Db = None,
    config: ConfigFile = None,
) -> None:
    """Take back an import, a rule, an accepted interval, a deferral or a record entered by hand."""
    from followup.operations import corrections

    with opened(context, db, config, by) as workspace:
        said = corrections.withdraw(workspace, plant, number, reason)
    out(f"{said} The next run leaves it out; earlier runs stay as they are.")
