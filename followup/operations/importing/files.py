"""From paths to one entry in the journal."""

import re
from collections.abc import Iterator, Sequence
from datetime import date
from pathlib import Path

from followup.classify.rulebook import load_rulebook
from followup.ingest.layout.contents import Contents
from followup.ingest.layout.kinds import OF_REGISTER
from followup.ingest.layout.reading import Guidance, Reading, read_files
from followup.ingest.layout.site_mapping import Layout, SiteMapping, layout_key
from followup.ingest.layout.unread import as_line, unread_lines
from followup.ingest.logs.notes import troubling_rows
from followup.ingest.logs.rows import Site
from followup.operations.importing.logs import LogImport
from followup.operations.importing.preview import preview_change
from followup.operations.importing.register import import_register
from followup.operations.importing.repeats import less_what_was_said
from followup.operations.importing.summary import ImportSummary, about_notes
from followup.operations.workspace import Workspace, check_plant_name
from followup.plant.errors import FollowupError, about
from followup.plant.receipt import Receipt
from followup.plant.register import folded
from followup.plant.wording import listed
from followup.store import journal
from followup.store.receipts import load_layouts, save_layouts, save_receipts
from followup.store.registers import load_register, load_register_history, register_version
from followup.store.rejects import matched_names


def import_files(
    workspace: Workspace,
    paths: Sequence[Path],
    plant: str = "main",
    *,
    observed_from: date | None = None,
    observed_to: date | None = None,
    mapping: SiteMapping | None = None,
    kind: str | None = None,
    dry_run: bool = False,
    effective: date | None = None,
    reason: str = "",
    answers: Sequence[Layout] = (),
) -> ImportSummary:
    """A dry run does everything that an import does, and then rolls it back.

    A change of the register holds from the `effective` day, or with none for all time.
    """
    today = workspace.today(check_plant_name(plant))
    if observed_from and observed_from > min(observed_to or today, today):
        raise FollowupError("--observed-from must not be after --observed-to, or after today.")
    if observed_from and observed_from.year < 1950:
        raise FollowupError("--observed-from is too long ago to be right. Check the year.")
    if effective and not reason.strip():
        raise FollowupError("A dated change needs a reason: it goes on the record. Give --reason.")
    if effective and not 1950 <= effective.year <= today.year + 5:
        raise FollowupError(f"--effective {effective} cannot be right. Check the year.")
    with workspace.job(plant):
        workspace.progress.step("Reading files")
        reading = read_files(paths, guidance_for(workspace, plant, mapping, kind, answers)).checked()
        kinds, notices = [table.kind in OF_REGISTER for table in reading.tables], []
        if observed_to and observed_to > today:
            notices.append("--observed-to lies in the future, so today is used.")
        observed = observed_from, observed_to and min(observed_to, today)
        if any(observed) and all(kinds):
            notices.append("The observed period applies to logs, and none was among these files.")
        if effective and not any(kinds):
            raise FollowupError("--effective dates a change of the register, and none of these files holds its tables.")
        return import_tables(workspace, reading, plant, observed, notices, dry_run, effective=effective, reason=reason)


def guidance_for(
    workspace: Workspace,
    plant: str,
    mapping: SiteMapping | None = None,
    kind: str | None = None,
    answers: Sequence[Layout] = (),
) -> Guidance:
    """With no `mapping`, that of the settings is used."""
    config = workspace.config.of(plant)
    with workspace.database.reading() as connection:
        state = journal.find_state(connection, plant)
        register, layouts = (
            load_register(state),
            [Layout(row.header, row.kind, row.mapping) for row in load_layouts(state)],
        )
    sensors = {tag for sif in register.sifs.values() if sif.sensors for tag in re.findall(r"[^\s(),+]+", sif.sensors)}
    prefixes = ("", *config.settings.tag_prefixes)
    tags = (prefix + name for tag in register.tags.values() for name in (tag.tag, *tag.aliases) for prefix in prefixes)
    names = (frozenset(map(folded, each)) for each in (tags, register.sifs, sensors))
    return Guidance(
        mapping or config.mapping,
        Contents(load_rulebook(config.settings.rules), *names),
        kind,
        remember=bool(kind)
        or (mapping or config.mapping).model_dump(exclude_defaults=True)
        != config.mapping.model_dump(exclude_defaults=True),
        remembered={layout.key: layout for layout in layouts},
        answers={layout.key: layout for layout in answers},
    )


def import_tables(
    workspace: Workspace,
    reading: Reading,
    plant: str,
    observed: tuple[date | None, date | None],
    notices: Sequence[str] = (),
    dry_run: bool = False,
    unattended: bool = False,
    effective: date | None = None,
    reason: str = "",
) -> ImportSummary:
    """Store what has been read. Less is trusted if it is `unattended`."""
    settings, today = workspace.config.of(check_plant_name(plant)).settings, workspace.today(plant)
    of_register = [table for table in reading.tables if table.kind in OF_REGISTER]
    of_logs = [table for table in reading.tables if table.kind not in OF_REGISTER]
    with workspace.job(plant), workspace.writing() as connection:
        state = journal.record(connection, plant, "import", workspace.user, reason.strip())
        preview = None
        register = import_register(state, of_register, settings, unattended, effective)
        known = load_register_history(state).ever if of_logs else register.plant
        known = known.also_calling(matched_names(state))
        if not known.tags and (others := [name for name in journal.plant_names(connection) if name != state.plant]):
            mistaken = f"If these logs are of {listed(others)}, withdraw this import and give --plant."
            notices = [*notices, f"The plant '{state.plant}' has no register. {mistaken}"]
        if dry_run and register.changes:
            workspace.progress.step("Comparing the verdicts")
            preview = preview_change(state, register.changes, settings, today, effective)
        logs = LogImport(state, Site(known, settings, load_rulebook(settings.rules), today), observed, unattended)
        for done, table in enumerate(of_logs):
            workspace.progress.step(f"Importing {table.file}", done, len(of_logs))
            with about(table.file):
                logs.add(table)
        summaries = [*register.summaries, *logs.summaries]
        receipts, news = less_what_was_said(
            state, [*(summary.receipt for summary in summaries), *_passed_over(reading, logs.site)]
        )
        layouts = {found.layout.key: found.layout for found in reading.sheets if found.layout}
        save_receipts(state, receipts, unattended)
        save_layouts(state, ({"layout": key, **vars(layout)} for key, layout in layouts.items()))
        stored = bool(register.changed or logs.changed or layouts or news) and not dry_run
        summary = ImportSummary(
            state.plant,
            register.plant,
            summaries,
            [*notices, *dict.fromkeys(_notices(receipts)), *register.notices],
            state.entry if stored else None,
            register_version(state),
            preview,
            sum(len(receipt.unread) for receipt in receipts),
        )
        if not stored:
            connection.rollback()
    return summary


def _passed_over(reading: Reading, site: Site) -> Iterator[Receipt]:
    for found in reading.sheets:
        if found.passed_over:
            said = [f"{found.passed_over} It was passed over."]
            # A sheet with a header and rows might have been meant.
            tabular = found.proposal and len(found.proposal.fields) > 1
            doubts = about_notes(troubling_rows(found, site.plant, site.classifier), said if tabular else [])
            lines = map(as_line, found.unread) if found.grid or found.unread else [found.passed_over]
            unread = list(unread_lines("Passed over", lines)) if site.settings.confirm_unread else []
            notices, layout = [] if tabular else said, layout_key(found.header)
            yield Receipt(found.file, None, notices=notices, layout=layout, unread=unread, **doubts)


def _notices(receipts: Sequence[Receipt]) -> Iterator[str]:
    for receipt in receipts:
        partial = [f"{receipt.partial} So it vouches for no quiet time."] * bool(receipt.partial)
        yield from (f"{receipt.file}: {notice}" for notice in (*partial, *receipt.doubts, *receipt.notices))
