"""The tables that `followup show` prints: a run's, and those about the database itself."""

from collections.abc import Callable, Iterable, Mapping
from datetime import date, datetime
from functools import partial
from typing import Any, get_args

import pandas as pd

from followup.assessment.results.order import worst_first
from followup.assessment.results.views import RUN_VIEWS, VIEWS
from followup.assessment.results.views.database import RUN_COUNTS
from followup.assessment.results.views.records import SAMPLING
from followup.operations import spot_checks
from followup.operations.status import last_failure
from followup.operations.stored_run import StoredRun, latest_runs, open_run, working_day
from followup.operations.workspace import Workspace
from followup.plant.commitments import Action
from followup.plant.errors import FollowupError, did_you_mean
from followup.plant.logs import LOGS
from followup.plant.states import ActionState
from followup.plant.units import MONTH
from followup.plant.wording import listed, spoken
from followup.store import nights, runs
from followup.store.commitments import action_history, load_actions, load_deferrals
from followup.store.hand_records import TIMES, hand_records
from followup.store.journal import State
from followup.store.pulls import pull_rows
from followup.store.receipts import doubted_imports, load_receipts
from followup.store.records import all_sources
from followup.store.registers import load_accepted, register_files
from followup.store.rejects import load_rejects
from followup.store.reviews import load_decisions, load_standing_rules, load_trip_decisions

_COUNTS = [count.name for count in RUN_COUNTS]

_Rows = Iterable[Mapping[str, Any]]


def _runs(state: State) -> _Rows:
    about = ("as_of", "at", "by", "version", "sampling", "register_version")
    for run in reversed(runs.all_runs(state)):
        counts = {name: run.counts.get(name) for name in _COUNTS}
        yield {"run": run.id} | {name: getattr(run, name) for name in about} | counts


def _rejects(state: State) -> _Rows:
    for reject in load_rejects(state):
        if reject.state == "open":
            where = {"reject": reject.id, "log": reject.log, "file": reject.file, "row": reject.row}
            yield where | {"cause": reject.cause, "content": " | ".join(reject.cells.values())}


def _imports(state: State) -> _Rows:
    of_logs_only = {"revised": 0, "unchanged": 0, "rejected": 0, "observed_from": None, "observed_to": None}
    tables = [
        {"import": row.entry_id, "table": row.kind, "file": row.files, "added": row.entries, "effective": row.effective}
        | of_logs_only
        for row in register_files(state)
    ]
    tables += [
        {"import": row.entry_id, "table": row.log, "effective": None}
        | {name: getattr(row, name) for name in ("file", "added", *of_logs_only)}
        for row in all_sources(state)
    ]
    entries = {entry.id: entry for entry in state.entries()}
    for table in sorted(tables, key=lambda table: table["import"]):
        entry = entries[table["import"]]
        yield table | {"at": entry.at, "by": entry.by, "reason": entry.reason, "withdrawn": entry.id in state.withdrawn}


def _receipts(state: State) -> _Rows:
    for number, receipt in load_receipts(state):
        remarks = [
            *(f"Left out, {rows:,}: {rule}." for rule, rows in receipt.left_out.items()),
            *(f"Unknown {name}, {rows:,}: '{word}'." for name, word, rows in receipt.unknown_words),
            *filter(None, [receipt.partial, *receipt.doubts, *receipt.notices]),
        ]
        yield {
            name: getattr(receipt, name)
            for name in ("file", "table", "rows", "added", "unchanged", "revised", "rejected")
        } | {
            "import": number,
            "left_out": sum(receipt.left_out.values()),
            "columns_used": "; ".join(f"{header}: {use}" for header, use in receipt.columns if use),
            "columns_unused": "; ".join(receipt.unused),
            "remarks": " ".join(" ".join(remarks).split()),
        }


def _unread(state: State) -> _Rows:
    for doubted in doubted_imports(state):
        for each in doubted.receipt.unread:
            where = {"import": doubted.number, "file": doubted.receipt.file, "column": each.column}
            yield where | {"about": listed(each.names, 3), "in_rows": each.rows or None, "says": each.text}


def _decisions(state: State) -> _Rows:
    for made in load_decisions(state):
        what = {"id": made.failure, "tag": made.tag, "class": made.failure_class, "mark": made.mark}
        yield what | {"reason": made.reason, "by": made.by, "at": made.at}


def _accepted(state: State) -> _Rows:
    for row in load_accepted(state):
        yield {"entry": row.entry_id, "group": row.group, "tag": row.tag or None, "effective": row.effective} | {
            "months_before": row.hours_before / MONTH,
            "interval_months": row.hours and row.hours / MONTH,
            "change_reference": row.reference or None,
            **{"run": row.run_id, "reason": row.reason, "by": row.by, "at": row.at},
        }


def _rules(state: State) -> _Rows:
    for rule in load_standing_rules(state):
        what = {"entry": rule.number, "words": rule.words, "anywhere": rule.anywhere, "class": rule.failure_class}
        yield what | {
            "equipment_class": rule.equipment_class or None,
            "reason": rule.reason,
            "by": rule.by,
            "at": rule.at,
        }


def _trip_decisions(state: State) -> _Rows:
    return map(vars, load_trip_decisions(state))


def _of_action(action: Action, day: date) -> dict[str, Any]:
    own = {name: getattr(action, name) for name in ("subject", "text", "owner", "due", "by", "at")}
    return own | {"action": action.number, "state": action.state(day), "reason": action.reason or None}


def _actions(workspace: Workspace, state: State) -> _Rows:
    day, states = working_day(workspace, state), get_args(ActionState)
    actions = sorted(load_actions(state), key=lambda each: (states.index(each.state(day)), each.due))
    return (_of_action(each, day) for each in actions)


def _action_history(state: State) -> _Rows:
    return (_of_action(each, each.at.date()) for each in sorted(action_history(state), key=lambda each: each.number))


def _deferrals(state: State) -> _Rows:
    for each in load_deferrals(state):
        own = {name: getattr(each, name) for name in ("tag", "approver", "reason", "by", "at")}
        yield own | {"entry": each.number, "deferred_until": each.until}


def _entered(state: State) -> _Rows:
    for row in hand_records(state):
        rest = {name: value for name, value in row.content.items() if value}
        subject, time = (rest.pop(next(name for name in names if name in rest)) for names in (("tag", "sif"), TIMES))
        yield {
            "entry": row.entry_id,
            "record": LOGS[row.log].noun if row.log in LOGS else "repair",
            "subject": subject,
        } | {
            "time": datetime.fromisoformat(time),
            "detail": "; ".join(f"{spoken(name)}: {value}" for name, value in rest.items()),
            **{"by": row.by, "at": row.at},
        }


def _pulls(state: State) -> _Rows:
    for row in pull_rows(state):
        yield {name: getattr(row, name) for name in ("at", "source", "rows", "since", "failure")} | {
            "import": row.import_id
        }


def _journal(state: State) -> _Rows:
    for entry in state.entries():
        yield {"entry": entry.id, "action": entry.action, "at": entry.at, "by": entry.by, "reason": entry.reason}


def _nights(state: State) -> _Rows:
    for night in reversed(nights.recent_nights(state.connection, state.plant)):
        times = {"started": night.started, "finished": night.finished}
        yield times | {"run": night.run_id, "files": len(night.archived), "failure": night.failure}


_DATABASE_ROWS: dict[str, Callable[[State], _Rows]] = {
    "runs": _runs,
    "rejects": _rejects,
    "imports": _imports,
    "receipts": _receipts,
    "unread": _unread,
    "decisions": _decisions,
    "accepted": _accepted,
    "rules": _rules,
    "spot-checks": spot_checks.results,
    "trip-decisions": _trip_decisions,
    "action-history": _action_history,
    "deferrals": _deferrals,
    "entered": _entered,
    "pulls": _pulls,
    "journal": _journal,
    "nights": _nights,
}


def plants_view(workspace: Workspace) -> pd.DataFrame:
    """Each plant's latest run, in counts, and why its last night failed if it did."""
    rows = [
        {
            "plant": name,
            "as_of": run and run.as_of,
            **(run.counts if run else {}),
            "trouble": last_failure(workspace, name),
        }
        for name, run in latest_runs(workspace).items()
    ]
    return pd.DataFrame(rows, columns=["plant", "as_of", *_COUNTS, "trouble"])


def run_view(run: StoredRun, name: str) -> pd.DataFrame:
    if name == "alerts":
        return run.alerts()
    if name == "findings":
        return run.findings()
    if name == "impairments":
        return run.impairments()
    if name == "sifs" and not run.views["sifs"]["verdict"].hasnans:
        return worst_first(run.views["sifs"]).reset_index(drop=True)
    if name == "demand-history":
        return run.demand_history(list(run.register.sifs))
    if name == "sampling":
        return SAMPLING.of_rows(
            {name: getattr(fit, name) for name in SAMPLING.schema.columns} for fit in run.workings.fits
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
            of = partial(_actions, workspace) if name == "actions" else _DATABASE_ROWS[name]
            rows = of(run.record.state(state.connection) if run else state)
            plant, frame = state.plant, VIEWS[name].of_rows(rows)
    return frame.assign(plant=plant)[["plant", *frame.columns]], run
