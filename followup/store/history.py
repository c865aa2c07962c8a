"""Everything on record about a plant, as an assessment takes it."""

from datetime import date

from followup.plant.history import History
from followup.plant.logs import LOGS
from followup.plant.register import Plant
from followup.plant.register_history import Correction
from followup.store.commitments import load_actions, load_deferrals
from followup.store.hand_records import load_by_hand
from followup.store.journal import State
from followup.store.pulls import failed_sources
from followup.store.receipts import doubted_imports
from followup.store.records import all_revisions, all_sources, live_sources
from followup.store.registers import first_intervals, load_corrections, load_register_history
from followup.store.rejects import dismissed_names, load_rejects, matched_names, refused_files
from followup.store.reviews import load_decisions, load_standing_rules, load_trip_decisions
from followup.store.runs import last_readings


def load_plant(state: State, as_of: date, reuse: bool = True) -> tuple[Plant, History]:
    """The register in force on that day, and the history up to it. Without `reuse`, it is read from its rows alone."""
    sources = {log: found for log in LOGS if (found := live_sources(state, log))}
    revisions = {log: all_revisions(state, log, packed=reuse) for log in sources}
    registers = load_register_history(state).up_to(as_of)
    by_hand, repaired = load_by_hand(state)
    return registers.current, History(
        as_of=as_of,
        records={log: current for log, (current, _) in revisions.items()},
        overwritten={log: replaced for log, (_, replaced) in revisions.items() if len(replaced)},
        observed={log: [(file.observed_from, file.observed_to) for file in files] for log, files in sources.items()},
        decisions=load_decisions(state),
        trip_decisions=load_trip_decisions(state),
        rejects=[reject for reject in load_rejects(state) if reject.state == "open"],
        dismissed=dismissed_names(state),
        matched=matched_names(state),
        refused=refused_files(state),
        earlier_registers=registers.earlier,
        corrections=open_corrections(state),
        first_intervals=first_intervals(state),
        unregistered=registers.unregistered,
        doubted=doubted_imports(state),
        standing_rules=load_standing_rules(state),
        by_hand=by_hand,
        repaired=repaired,
        deferrals=load_deferrals(state),
        actions=load_actions(state),
        readings=last_readings(state) if reuse else None,
        failed_sources=failed_sources(state),
    )


def open_corrections(state: State) -> list[Correction]:
    """Until the first log of failures or demands is in, there is no record that a correction could move."""
    imports = [each.entry_id for each in all_sources(state) if LOGS[each.log].shows_failures or each.log == "demands"]
    return load_corrections(state, after=min(imports)) if imports else []
