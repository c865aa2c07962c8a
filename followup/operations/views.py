"""The tables that `followup show` prints: a run's, and those about the database itself."""

from collections.abc import Callable

import pandas as pd

from followup.operations.status import last_failure
from followup.operations.stored_run import StoredRun, latest_runs, open_run
from followup.operations.workspace import Workspace
from followup.plant.errors import FollowupError, did_you_mean
from followup.plant.history import TIME
from followup.store import nights, runs
from followup.store.journal import State
from followup.store.records import all_sources
from followup.store.registers import register_files
from followup.store.rejects import load_rejects
from followup.store.reviews import load_decisions

RUN_VIEWS = (
    *("sifs", "groups", "failures", "intervals", "alerts", "review", "remedies", "due", "demands", "tags"),
    *("rate-history", "demand-history", "logs", "unmatched", "sampling"),
)
_COUNTS = ("sifs", "failing", "at_risk", "ok", "high", "drifting", "alerts", "awaiting_review")


def _runs(state: State) -> pd.DataFrame:
    rows = [
        (
            run.id,
            run.as_of,
            run.at,
            run.by,
            run.version,
            run.sampling,
            run.register_version,
            *map(run.counts.get, _COUNTS),
        )
        for run in runs.all_runs(state)
    ]
    return pd.DataFrame(
        rows[::-1], columns=["run", "as_of", "at", "by", "version", "sampling", "register_version", *_COUNTS]
    ).astype({"as_of": TIME, "at": TIME})


def _rejects(state: State) -> pd.DataFrame:
    rows = [
        (r.id, r.log, r.file, r.row, r.cause, " | ".join(r.cells.values()))
        for r in load_rejects(state)
        if r.state == "open"
    ]
    return pd.DataFrame(rows, columns=["reject", "log", "file", "row", "cause", "content"])


def _imports(state: State) -> pd.DataFrame:
    entries = {entry.id: entry for entry in state.entries()}
    files = [(row.entry_id, row.kind, row.files, row.entries, 0, 0, 0, None, None) for row in register_files(state)]
    files += [
        (s.entry_id, s.log, s.file, s.added, s.revised, s.unchanged, s.rejected, s.observed_from, s.observed_to)
        for s in all_sources(state)
    ]
    rows = [
        (number, entries[number].at, entries[number].by, *rest, number in state.withdrawn)
        for number, *rest in sorted(files, key=lambda file: file[0])
    ]
    columns = [
        "import",
        "at",
        "by",
        "table",
        "file",
        "added",
        "revised",
        "unchanged",
        "rejected",
        "observed_from",
        "observed_to",
        "withdrawn",
    ]
    return pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(("at", "observed_from", "observed_to"), TIME))


def _decisions(state: State) -> pd.DataFrame:
    rows = [(d.failure, d.tag, d.failure_class, d.mark, d.reason, d.by, d.at) for d in load_decisions(state)]
    return pd.DataFrame(rows, columns=["id", "tag", "class", "mark", "reason", "by", "at"]).astype({"at": TIME})


def _journal(state: State) -> pd.DataFrame:
    rows = [(entry.id, entry.action, entry.at, entry.by, entry.reason) for entry in state.entries()]
    return pd.DataFrame(rows, columns=["entry", "action", "at", "by", "reason"]).astype({"at": TIME})


def _nights(state: State) -> pd.DataFrame:
    rows = [
        (night.started, night.finished, night.run_id, len(night.archived), night.failure)
        for night in nights.recent_nights(state.connection, state.plant)[::-1]
    ]
    table = pd.DataFrame(rows, columns=["started", "finished", "run", "files", "failure"])
    return table.astype({"started": TIME, "finished": TIME, "run": "Int64", "failure": "str"})


_PLANT_VIEWS: dict[str, Callable[[State], pd.DataFrame]] = {
    "runs": _runs,
    "rejects": _rejects,
    "imports": _imports,
    "decisions": _decisions,
    "journal": _journal,
    "nights": _nights,
}
VIEWS = (*RUN_VIEWS, *_PLANT_VIEWS)


def plants_view(workspace: Workspace) -> pd.DataFrame:
    """Each plant's latest run, in counts, and why its last night failed if it did."""
    rows = [
        (name, run and run.as_of, *(run and run.counts[count] for count in _COUNTS), last_failure(workspace, name))
        for name, run in latest_runs(workspace).items()
    ]
    return pd.DataFrame(rows, columns=["plant", "as_of", *_COUNTS, "trouble"])


def run_view(run: StoredRun, name: str) -> pd.DataFrame:
    if name == "alerts":
        return run.alerts()
    if name == "demand-history":
        return run.restored.demand_history(list(run.register.sifs))
    if name == "sampling":
        return pd.DataFrame(
            run.result.summary["fits"],
            columns=["model", "status", "message", "r_hat", "effective_draws", "divergences"],
        )
    return run.views[name]


def view(
    workspace: Workspace, name: str, plant: str | None = None, number: int | None = None
) -> tuple[pd.DataFrame, StoredRun | None]:
    """The table, led by its plant, and the run that it comes from, if any."""
    if name not in VIEWS:
        raise FollowupError(f"There is no view '{name}'.{did_you_mean(name, VIEWS)} The views are {', '.join(VIEWS)}.")
    run = open_run(workspace, plant, number) if name in RUN_VIEWS or number else None
    if run and name in RUN_VIEWS:
        plant, frame = run.record.plant, run_view(run, name)
    else:
        with workspace.state(run.record.plant if run else plant) as state:
            plant, frame = state.plant, _PLANT_VIEWS[name](run.record.state(state.connection) if run else state)
    return frame.assign(plant=plant)[["plant", *frame.columns]], run
