"""Importing files. One call is one transaction: all its files go in, or none."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from hashlib import sha256
from math import inf
from pathlib import Path
from typing import Any

from followup.classify.rulebook import load_rulebook
from followup.ingest.events import read_events
from followup.ingest.logs import Batch, RejectedRow, read_log
from followup.ingest.reading import about, read_tables
from followup.ingest.register import read_register_table
from followup.ingest.register_checks import build_register
from followup.ingest.revisions import compare, mended
from followup.ingest.site_mapping import SiteMapping
from followup.ingest.tables import Table
from followup.operations.workspace import Workspace, check_plant_name
from followup.plant.errors import FollowupError
from followup.plant.logs import LOGS
from followup.plant.matching import NearMisses, unknown_names
from followup.plant.register import TABLES, Plant
from followup.plant.settings import Settings
from followup.plant.wording import counted
from followup.store import journal
from followup.store.journal import State
from followup.store.records import current_records, live_sources, save_source
from followup.store.registers import load_register, register_version, save_register
from followup.store.rejects import dismissed_names, load_rejects, save_rejects, settle_rejects

_LISTED = 10
_MANY_REMOVED, _SHARE_REMOVED = 5, 0.1
# The first half of a source's digest stands for the file's bytes, and the second for the way they were read.
_HALF = 16


@dataclass(frozen=True)
class TableSummary:
    """`columns` pairs each header with how it was understood. `unmatched` counts records by unknown name."""

    file: str
    kind: str
    columns: list[tuple[str, str]]
    added: int = 0
    unchanged: int = 0
    revised: int = 0
    removed: int = 0
    mended: int = 0
    rejected: Sequence[RejectedRow] = ()
    unmatched: Counter[str] = field(default_factory=Counter)

    def __str__(self) -> str:
        counts = {
            "added": self.added,
            "unchanged": self.unchanged,
            "revised": self.revised,
            "rejected": len(self.rejected),
            "unmatched": self.unmatched.total(),
        }
        rarer = {"removed": self.removed, "earlier rejects mended": self.mended}
        counts |= {name: count for name, count in rarer.items() if count}
        return f"{self.file} ({self.kind}): {', '.join(f'{count:,} {name}' for name, count in counts.items())}"


@dataclass(frozen=True)
class ImportSummary:
    """`number` is the import's place in the journal; None if nothing was stored."""

    plant: str
    register: Plant
    tables: list[TableSummary]
    notices: list[str]
    number: int | None
    register_version: int

    @property
    def rejected(self) -> int:
        return sum(len(table.rejected) for table in self.tables)

    @cached_property
    def _near(self) -> NearMisses:
        return NearMisses(self.register)

    def remarks(self, table: TableSummary) -> list[tuple[str, str]]:
        """The first few of a table's rejected rows and unknown names, each with what is wrong."""
        remarks = [(f"{table.file}, row {reject.row}", reject.cause) for reject in table.rejected[:_LISTED]]
        for name, count in table.unmatched.most_common(_LISTED):
            kept = f"not in the register ({counted(count, 'record')}, kept until it is)."
            remarks.append((name, f"{kept} {self._near.hint(name)}".strip()))
        more = len(table.rejected) + len(table.unmatched) - len(remarks)
        return [*remarks, ("", f"And {more:,} more.")] if more else remarks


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
) -> ImportSummary:
    """A dry run does everything that an import does, and then rolls it back."""
    mapping, today = mapping or workspace.config.of(check_plant_name(plant)).mapping, workspace.today(plant)
    if observed_from and observed_from > min(observed_to or today, today):
        raise FollowupError("--observed-from must not be after --observed-to, or after today.")
    if observed_from and observed_from.year < 1950:
        raise FollowupError("--observed-from is too long ago to be right. Check the year.")
    with workspace.job(plant):
        workspace.progress.step("Reading files")
        tables, notices = read_tables(paths, mapping, kind)
        if observed_to and observed_to > today:
            notices.append("--observed-to lies in the future, so today is used.")
        observed = observed_from, observed_to and min(observed_to, today)
        if any(observed) and all(table.kind in TABLES for table, _ in tables):
            notices.append("The observed period applies to logs, and none was among these files.")
        return import_tables(workspace, tables, plant, mapping, observed, notices, dry_run)


def import_tables(
    workspace: Workspace,
    tables: Sequence[tuple[Table, str]],
    plant: str,
    mapping: SiteMapping,
    observed: tuple[date | None, date | None],
    notices: Sequence[str],
    dry_run: bool = False,
    unattended: bool = False,
) -> ImportSummary:
    """Store tables that have been read, each given with its file's digest. Less is trusted if it is `unattended`."""
    config, today = workspace.config.of(check_plant_name(plant)), workspace.today(plant)
    with workspace.job(plant), workspace.writing() as connection:
        state = journal.record(connection, plant, "import", workspace.user)
        job = _Import(state, config.settings, mapping, observed, today, unattended)
        job.register([table for table, _ in tables if table.kind in TABLES])
        logs = [(table, digest) for table, digest in tables if table.kind not in TABLES]
        for done, (table, digest) in enumerate(logs):
            workspace.progress.step(f"Importing {table.file}", done, len(logs))
            with about(table.file):
                job.log(table, digest)
        own = [f"{table.file}: {notice}" for table, _ in tables for notice in table.notices]
        stored = job.changed and not dry_run
        summary = ImportSummary(
            job.state.plant,
            job.plant,
            job.summaries,
            [*notices, *own, *job.notices],
            job.state.entry if stored else None,
            register_version(job.state),
        )
        if not stored:
            connection.rollback()
    return summary


def _refuse_a_short_register(tables: Sequence[TableSummary]) -> None:
    """An export that broke off would clear the alerts of every SIF that it lacks."""
    for table in tables:
        before = table.unchanged + table.revised + table.removed
        if table.removed >= _MANY_REMOVED and table.removed > _SHARE_REMOVED * before:
            raise FollowupError(
                f"{table.file} would remove {table.removed:,} of the register's {before:,} {table.kind}, so it may be "
                "incomplete. If that is meant, import it by hand with 'followup import'."
            )


class _Import:
    def __init__(
        self,
        state: State,
        settings: Settings,
        mapping: SiteMapping,
        observed: tuple[date | None, date | None],
        today: date,
        unattended: bool,
    ) -> None:
        self.unattended = unattended
        self.state, self.settings, self.mapping, self.observed, self.today = state, settings, mapping, observed, today
        self.plant = load_register(state)
        self.summaries: list[TableSummary] = []
        self.notices: list[str] = []
        self.changed = False

    def register(self, tables: list[Table]) -> None:
        if not tables:
            return
        read = []
        for table in tables:
            with about(table.file):
                read.append(read_register_table(table, self.mapping))
        if not any(table.rows for table in read) and not self.plant.groups:
            raise FollowupError(f"{tables[0].file} has no rows yet. Fill in the groups, tags and sifs first.")
        old, (self.plant, self.notices) = (
            self.plant,
            build_register(self.plant, read, load_rulebook(self.settings.rules)),
        )
        files = {}
        for kind in TABLES:
            if own := [table for table in tables if table.kind == kind]:
                files[kind] = ", ".join(table.file for table in own)
                before, after = getattr(old, kind), getattr(self.plant, kind)
                same = sum(
                    entry.model_dump(exclude={"origin"}) == before[name].model_dump(exclude={"origin"})
                    for name, entry in after.items()
                    if name in before
                )
                added, removed = len(after.keys() - before.keys()), len(before.keys() - after.keys())
                self.summaries.append(
                    TableSummary(
                        files[kind], kind, _understood(own[0]), added, same, len(after) - added - same, removed
                    )
                )
        if self.unattended:
            _refuse_a_short_register(self.summaries)
        if any(summary.added or summary.revised or summary.removed for summary in self.summaries):
            save_register(self.state, self.plant, files)
            self.changed = True
        else:
            self.plant = old

    def log(self, table: Table, digest: str) -> None:
        if table.kind == "events":
            batches = read_events(
                table, self.mapping, self.plant, current_records(self.state, "bypasses"), self.settings, self.today
            )
        else:
            batches = [read_log(table, LOGS[table.kind], self.mapping, self.settings.timezone, self.today)]
        way = sha256(f"{self.mapping.model_dump_json(exclude_defaults=True)}{self.settings.timezone}".encode())
        digest = f"{digest[:_HALF]}{way.hexdigest()[:_HALF]}"
        for batch in batches:
            self._store(batch, digest)

    def _store(self, batch: Batch, digest: str) -> None:
        log, state = batch.log.name, self.state
        unmatched = unknown_names(
            self.plant, batch.log, batch.records, self.settings.tag_prefixes, dismissed_names(state)
        )
        # Nobody has looked at this file, and with rows but none of use it may be anything.
        useless = self.unattended and (batch.rejects or unmatched) and unmatched.total() >= len(batch.records)
        declared = (None, None) if useless else self.observed
        first, last = (given or covered for given, covered in zip(declared, batch.covers or (None, None), strict=True))
        alike = [source for source in live_sources(state, log) if source.digest[:_HALF] == digest[:_HALF]]
        earlier = [source for source in alike if source.digest == digest]
        stored, ids = current_records(state, log, with_extra=True), [source.id for source in alike]
        # Read another way, a file may revise what it once said, but not what later files have said since.
        since = (stored["source_id"] > min(ids, default=inf)) & ~stored["source_id"].isin(ids)
        changes = compare(batch, stored, since.to_numpy() | bool(earlier))
        known = [reject for reject in load_rejects(state) if reject.log == log]
        waiting = [(reject.id, reject.file, reject.row, reject.readable) for reject in known if reject.state == "open"]
        settled = mended(batch, changes, waiting) if not earlier or changes.added else []
        # A row that is already on record as rejected is not rejected twice, and one that was dismissed stays so.
        on_record = {tuple(each.cells.items()): each.id for each in known if earlier or each.state != "mended"}
        numbers = [on_record.get(tuple(reject.cells.items())) for reject in batch.rejects]
        rejects = [reject for reject, number in zip(batch.rejects, numbers, strict=True) if not number]
        counts: dict[str, Any] = {"added": changes.added, "revised": changes.revised, "unchanged": changes.unchanged}
        if (
            changes.added
            or rejects
            or not any(
                (source.observed_from, source.observed_to) == (first, last) or not (first or last) for source in earlier
            )
        ):
            fields = [name for name in batch.log.columns if name in batch.records]
            source_id = save_source(
                state,
                changes.records,
                changes.confirmed,
                list(filter(None, numbers)),
                log=log,
                file=batch.table.file,
                digest=digest,
                fields=fields,
                observed_from=first,
                observed_to=last,
                rejected=len(batch.rejects),
                **counts,
            )
            save_rejects(
                state, source_id, ((reject.row, reject.cause, reject.cells, reject.values) for reject in rejects)
            )
            settle_rejects(state, settled)
            self.changed = True
        summary = TableSummary(
            batch.table.file,
            log,
            _understood(batch.table),
            mended=len(settled),
            rejected=sorted(batch.rejects, key=lambda reject: reject.row),
        )
        self.summaries.append(replace(summary, unmatched=unmatched, **counts))


def _understood(table: Table) -> list[tuple[str, str]]:
    uses = dict(_uses(table))
    return [
        (name, uses.get(index, "kept with the record"))
        for index, name in enumerate(table.names)
        if index in uses or table.header[index]
    ]


def _uses(table: Table) -> Iterator[tuple[int, str]]:
    for name, columns in table.columns.items():
        for place, column in enumerate(columns):
            unit = (
                f", times {column.factor:g} for hours, per hour or a fraction" if column.factor not in (None, 1) else ""
            )
            yield (
                column.index,
                f"{name}{unit}"
                + (
                    f", where '{columns[place - 1].header}' is empty"
                    if place and name not in ("status", "result")
                    else ""
                ),
            )
