"""What the terminal says after an import."""

from followup.cli.terminal import draw, item, out, say
from followup.operations.importing import ImportSummary
from followup.plant.wording import counted
from followup.reports.document import Table
from followup.reports.register_change import register_change


def print_import(summary: ImportSummary, dry_run: bool = False) -> None:
    for table in summary.tables:
        out(str(table))
        if dry_run:
            draw([Table(("Column", "Understood as"), table.columns)])
        for lead, remark in summary.remarks(table):
            item(lead, remark)
        if dry_run:
            out()
    if summary.preview:
        draw(register_change(**vars(summary.preview)))
        out()
    for notice in summary.notices:
        say(notice)
    if dry_run:
        out("This was a dry run. Nothing was stored.")
    elif summary.number is None:
        out("Nothing changed.")
    else:
        out(
            f"Stored as import {summary.number} of the plant {summary.plant}, "
            f"whose register is at version {summary.register_version}."
        )
    if summary.rejected and not dry_run:
        out("To mend the rejected rows: followup rejects --export rejects.xlsx, and then import that file.")
    if summary.unread and not dry_run:
        out(
            f"{counted(summary.unread, 'text is', 'texts are')} in no figure. Read them with: followup show unread\n"
            f"If all is in order: followup dismiss --import {summary.number} --reason TEXT"
        )
    if summary.has_near_misses and not dry_run:
        out("If the suggested names are right: followup match --suggested --reason TEXT")
