"""What the terminal says after an import."""

from followup.cli.terminal import draw, item, out, say
from followup.operations.importing import ImportSummary
from followup.plant.matching import NearMisses
from followup.plant.wording import counted
from followup.reports.document import Table

_LISTED = 10


def print_import(summary: ImportSummary, dry_run: bool = False) -> None:
    near = NearMisses(summary.register)
    for table in summary.tables:
        counts = {
            "added": table.added,
            "unchanged": table.unchanged,
            "revised": table.revised,
            "rejected": len(table.rejected),
            "unmatched": table.unmatched.total(),
        }
        counts |= {
            name: count
            for name, count in (("removed", table.removed), ("earlier rejects mended", table.mended))
            if count
        }
        out(f"{table.file} ({table.kind}): {', '.join(f'{count:,} {name}' for name, count in counts.items())}")
        if dry_run:
            draw([Table(("Column", "Understood as"), table.columns)])
        for reject in table.rejected[:_LISTED]:
            item(f"{table.file}, row {reject.row}", reject.cause)
        for name, count in table.unmatched.most_common(_LISTED):
            item(name, f"not in the register ({counted(count, 'record')}, kept until it is). {near.hint(name)}".strip())
        if (more := max(len(table.rejected) - _LISTED, 0) + max(len(table.unmatched) - _LISTED, 0)) > 0:
            item("", f"And {more:,} more.")
        if dry_run:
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
