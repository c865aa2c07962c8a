"""Withdrawing, matching names, dismissing what needs no mending, and acknowledging alerts. Each goes on the record."""

from collections.abc import Collection, Iterable, Mapping
from pathlib import Path

import pandas as pd

from followup.assessment.alerts.tracking import with_causes
from followup.classify.rulebook import load_rulebook
from followup.ingest.register.checks import build_register
from followup.operations.stored_run import open_run
from followup.operations.workspace import Workspace, required_reason
from followup.plant.errors import FollowupError, did_you_mean
from followup.plant.history import Reject
from followup.plant.logs import LOGS
from followup.plant.matching import NearMisses, mentions, prose_of, unknown_names, written_subjects
from followup.plant.register import Plant, folded
from followup.plant.schema import among
from followup.plant.wording import counted, listed
from followup.store import journal
from followup.store.history import open_corrections
from followup.store.receipts import doubted_imports, load_receipts
from followup.store.records import current_records
from followup.store.registers import confirm_import, load_register, load_register_history
from followup.store.rejects import (
    dismiss_names,
    dismissed_names,
    load_rejects,
    match_names,
    matched_names,
    refused_files,
    save_refusals,
    settle_rejects,
)
from followup.store.reviews import save_acknowledgements

_WITHDRAWABLE = ("import", "rule", "acceptance", "record", "deferral", "match")


def withdraw(workspace: Workspace, plant: str | None, number: int, reason: str) -> str:
    """Later runs see the plant as if the entry had not been made. Returns what was done."""
    plant, reason = workspace.plant_name(plant), required_reason(reason)
    with workspace.job(plant), workspace.writing() as connection:
        before = journal.find_state(connection, plant)
        if number in before.withdrawn:
            raise FollowupError(f"Entry {number} has been withdrawn already.")
        if not any(entry.id == number and entry.action in _WITHDRAWABLE for entry in before.entries()):
            raise FollowupError(
                f"The plant '{plant}' has no import {number}, and no other such entry that can be withdrawn. "
                "See 'followup show journal'."
            )
        state = journal.record(connection, plant, "withdrawal", workspace.user, reason)
        journal.withdraw(state, number)
        try:
            build_register(load_register(state), [], load_rulebook(workspace.config.of(plant).settings.rules))
        except FollowupError as error:
            raise FollowupError(
                f"Later tables rest on import {number}. Import a mended register instead. Without it: {error}"
            ) from None
        held = [f"{each.file} ({each.table})" for own, each in load_receipts(state) if own == number and each.table]
    return f"Entry {number} is withdrawn{f', with {listed(held, 10)}' * bool(held)}."


def open_rejects(workspace: Workspace, plant: str | None) -> list[Reject]:
    with workspace.state(plant) as state:
        return [reject for reject in load_rejects(state) if reject.state == "open"]


def dismiss(
    workspace: Workspace,
    plant: str | None,
    reason: str,
    *,
    rejects: Collection[int] = (),
    names: Collection[str] = (),
    all_unmatched: bool = False,
) -> str:
    """Say that rejected rows hide nothing, or that names lie outside the register. Returns what was done."""
    plant, reason = workspace.plant_name(plant), required_reason(reason)
    prefixes = workspace.config.of(plant).settings.tag_prefixes
    with workspace.writing() as connection:
        state = journal.record(connection, plant, "dismissal", workspace.user, reason)
        if unknown := set(rejects) - {reject.id for reject in load_rejects(state) if reject.state == "open"}:
            raise FollowupError(
                f"There is no open reject {listed(sorted(map(str, unknown)))}. See 'followup show rejects'."
            )
        register = load_register_history(state).ever
        logs = _logs(state) if names or all_unmatched else {}
        unmatched = _unmatched(state, register, logs, prefixes, names)
        chosen = {folded(name): unmatched[folded(name)] for name in names}
        spared = ""
        if all_unmatched:
            near, naming = NearMisses(register), _naming_the_register(register, logs, unmatched.values())
            kept = [
                name for key, name in unmatched.items() if key not in chosen and (near.meant(name) or name in naming)
            ]
            chosen = {key: name for key, name in unmatched.items() if name not in kept}
            if kept:
                spared = (
                    " Spared, as the register has nearly the same, or their records name a part of it: "
                    f"{listed(kept, 10)}. Give those with --name."
                )
        if not rejects and not chosen:
            raise FollowupError(f"There is nothing to dismiss.{spared}")
        settle_rejects(state, rejects)
        dismiss_names(state, chosen)
    rows = [counted(len(set(rejects)), "rejected row")] if rejects else []
    future = " Later records of those names will raise no alert." if chosen else ""
    return f"Dismissed {listed([*rows, *chosen.values()], 10)}.{future}{spared}"


def _logs(state: journal.State) -> dict[str, pd.DataFrame]:
    return {name: current_records(state, name) for name in LOGS}


def _unmatched(
    state: journal.State,
    register: Plant,
    logs: Mapping[str, pd.DataFrame],
    prefixes: tuple[str, ...],
    named: Iterable[str],
) -> dict[str, str]:
    """The open unknown names, by their folded form. Those `named` must be among them."""
    known, dismissed = register.also_calling(matched_names(state)), dismissed_names(state)
    unmatched = {
        folded(name): name
        for log, records in logs.items()
        for name in unknown_names(known, LOGS[log], records, prefixes, dismissed)
    }
    if strangers := [name for name in named if folded(name) not in unmatched]:
        raise FollowupError(f"No unmatched record has the name {listed(strangers)}. See 'followup show unmatched'.")
    return unmatched


def _naming_the_register(register: Plant, logs: Mapping[str, pd.DataFrame], names: Iterable[str]) -> set[str]:
    """Those of the unknown names whose records speak of a tag or a SIF."""
    found, unknown = set[str](), pd.Index(list(names), dtype="str")
    for log, records in logs.items():
        written = written_subjects(LOGS[log], records)
        own = among(written, unknown)
        texts = zip(written[own].tolist(), prose_of(LOGS[log], records[own]).tolist(), strict=True)
        found.update(name for name, text in texts if mentions(register, text))
    return found


def match(
    workspace: Workspace, plant: str | None, reason: str, meant: Mapping[str, str], suggested: bool = False
) -> str:
    """Say which tag or SIF each unmatched name stands for; with `suggested`, every near miss. Returns what was done."""
    plant, reason = workspace.plant_name(plant), required_reason(reason)
    prefixes = workspace.config.of(plant).settings.tag_prefixes
    with workspace.writing() as connection:
        state = journal.record(connection, plant, "match", workspace.user, reason)
        register = load_register_history(state).ever
        unmatched = _unmatched(state, register, _logs(state), prefixes, meant)
        chosen = NearMisses(register).suggestions(unmatched.values()) if suggested else {}
        for name, written in meant.items():
            if not (own := register.tag_named(written) or register.sif_named(written)):
                hint = did_you_mean(written, [*register.tags, *register.sifs])
                raise FollowupError(f"The register has no tag or SIF '{written}'.{hint}")
            chosen[unmatched[folded(name)]] = own
        if not chosen:
            raise FollowupError("There is nothing to match. See 'followup show unmatched'.")
        match_names(state, {folded(name): own for name, own in chosen.items()})
    return f"Matched {listed([f'{name} to {own}' for name, own in chosen.items()], 20)}. It is entry {state.entry}."


def dismiss_file(workspace: Workspace, plant: str | None, name: str, reason: str) -> None:
    """Say that a file which the nightly job set aside is not needed."""
    plant, reason = workspace.plant_name(plant), required_reason(reason)
    with workspace.writing() as connection:
        state = journal.record(connection, plant, "dismissal", workspace.user, reason)
        if not (files := [file for file in refused_files(state) if name in (file.name, Path(file.path).name)]):
            raise FollowupError(f"No file '{name}' is set aside. See 'followup show alerts'.")
        save_refusals(state, files, settled=True)


def confirm_an_import(workspace: Workspace, plant: str | None, number: int, reason: str) -> None:
    """Say that an import's doubts are none, and that what it changed in the register had always been so."""
    plant, reason = workspace.plant_name(plant), required_reason(reason)
    with workspace.writing() as connection:
        state = journal.record(connection, plant, "dismissal", workspace.user, reason)
        if number not in {each.number for each in open_corrections(state)} | {
            each.number for each in doubted_imports(state)
        }:
            raise FollowupError(f"No alert is open about import {number}. See 'followup show alerts'.")
        confirm_import(state, number)


def acknowledge(workspace: Workspace, plant: str | None, subject: str, kind: str | None = None, note: str = "") -> int:
    """Mark the latest run's alerts on a subject, or of a finding, as seen, until they worsen or clear."""
    run = open_run(workspace, plant)
    alerts = run.alerts()
    named = (alerts["subject"].str.casefold() == subject.casefold()) | (
        with_causes(alerts)["cause"].str.casefold() == subject.casefold()
    )
    chosen = alerts[named & alerts["state"].isin(["new", "open"])]
    chosen = chosen[chosen["kind"] == kind] if kind else chosen
    if chosen.empty:
        raise FollowupError(
            f"No {f'{kind} ' if kind else ''}alert on '{subject}' is waiting to be acknowledged. "
            "See 'followup show alerts'."
        )
    with workspace.writing() as connection:
        state = journal.record(connection, run.record.plant, "acknowledgement", workspace.user, note.strip())
        save_acknowledgements(
            state,
            ((alert.kind, alert.subject, alert.first_seen.date(), alert.severity) for alert in chosen.itertuples()),
        )
    return len(chosen)
