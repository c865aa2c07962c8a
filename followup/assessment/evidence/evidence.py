"""All the evidence about a plant. Each part is worked out when it is first asked for."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import cached_property

import pandas as pd

from followup.assessment.evidence.by_hand import apply_repairs
from followup.assessment.evidence.devices import find_devices, records_despite_replacements
from followup.assessment.evidence.due import due_list
from followup.assessment.evidence.exposure import GroupEvidence, ProofTestCount, Watch
from followup.assessment.evidence.failures import find_failures, real_failures
from followup.assessment.evidence.idleness import Idleness, idleness_of
from followup.assessment.evidence.loose_ends import (
    LooseEnd,
    failed_with_no_tag,
    hardly_idle,
    loose_ends,
    not_in_service,
    unrepaired,
)
from followup.assessment.evidence.outages import (
    Impairment,
    Outages,
    perhaps_failed,
    repairs,
    still_to_repair,
    without_repair,
)
from followup.assessment.evidence.periods import HOUR
from followup.assessment.evidence.practice import Achieved, Practice, repair_times
from followup.assessment.evidence.readings import Reader
from followup.assessment.evidence.records import Records, match
from followup.assessment.evidence.schedule import Schedule
from followup.assessment.evidence.service import Service
from followup.assessment.evidence.trips import PlantTrip, find_plant_trips, find_trips
from followup.assessment.evidence.unlogged import unlogged
from followup.classify.classifier import Classifier
from followup.classify.rulebook import Rulebook, load_rulebook
from followup.plant.commitments import Deferral
from followup.plant.history import History
from followup.plant.register import Plant
from followup.plant.register_history import RegisterHistory, Regrouping, regroupings, with_renamed_sifs
from followup.plant.schema import among
from followup.plant.settings import Settings
from followup.plant.structure import is_stopped


@dataclass(frozen=True)
class Evidence:
    """`plant` is the register in force on the run's day."""

    plant: Plant
    history: History
    settings: Settings

    @property
    def now(self) -> pd.Timestamp:
        return self.history.now

    def prepare(self) -> None:
        """Work out now what the verdicts and the advice will ask for, while the patterns are sought elsewhere."""
        _ = self.practice_if_untested, self.impairments, self.tried, self.without_repair, self.due, self.loose_ends
        _ = self.outages_when_log_ended, self.records_despite_replacements
        _ = self.perhaps_stopped, self.plant.elements, [sif.shape for sif in self.plant.sifs.values()]

    @cached_property
    def registers(self) -> RegisterHistory:
        return RegisterHistory(self.plant, self.history.earlier_registers)

    @cached_property
    def rules(self) -> Rulebook:
        return load_rulebook(self.settings.rules)

    @cached_property
    def known(self) -> Plant:
        """Whatever has been in the register, under each name that it has had."""
        return with_renamed_sifs(self.registers).also_calling(self.history.matched)

    def _today(self, name: str) -> str:
        """What a person has entered still holds when its tag gets a new name."""
        return self.known.tag_named(name) or name

    @cached_property
    def records(self) -> Records:
        return match(self.known, self.history, self.settings.tag_prefixes, self.rules)

    @cached_property
    def loose_ends(self) -> dict[str, LooseEnd]:
        known, unmatched = self.plant.also_calling(self.history.matched), self.records.open_unmatched
        classifier = self.reader.classifier
        lacking = unlogged(self.plant, self.records, self.failures, self.devices, classifier)
        prefixes = self.settings.tag_prefixes
        found = loose_ends(known, self.history, unmatched, lacking, self.failures, classifier, prefixes)
        failed, restored = self.without_repair, self.records["notifications"]["restored"]
        # A log that seldom says when something was restored says nothing by leaving that out.
        if 2 * restored.notna().sum() <= len(restored) and not self.settings.confirm_unread:
            failed = failed[failed["revealed_by"].notna()]
        found |= not_in_service(self.plant, self.now) | hardly_idle(self.plant, self.trips, self.idleness)
        found |= failed_with_no_tag(self.plant, self.real, self.devices, self.trips, self._repaired)
        return found | unrepaired(failed, self._stopped_by(set(failed["tag"])))

    @property
    def has_test_log(self) -> bool:
        return self.records.coverage["tests"] is not None

    @cached_property
    def idleness(self) -> Idleness:
        return idleness_of(self.plant, self.records["idle_periods"])

    @cached_property
    def watch(self) -> Watch:
        return Watch(Service(self.registers), self.records, self.idleness, self.now)

    @cached_property
    def without_repair(self) -> pd.DataFrame:
        return without_repair(self.records, self.to_repair, self.in_service)

    @cached_property
    def reader(self) -> Reader:
        return Reader(Classifier(self.rules), self.settings.rules, self.history.readings)

    @cached_property
    def failures(self) -> pd.DataFrame:
        """A table of FAILURES, as are `real`, `counted`, `outside` and `du`, which keep its index."""
        decisions = [replace(each, tag=self._today(each.tag)) for each in self.history.decisions]
        decided = decisions, self.history.standing_rules
        failures = find_failures(self.registers, self.records, *decided, self.reader, self.settings.same_failure_days)
        apply_repairs(failures, self._repaired, self.records.proof_tests, self.now)
        return failures

    @cached_property
    def _repaired(self) -> list[tuple[str, datetime]]:
        return [(self._today(tag), moment) for tag, moment in self.history.repaired]

    @cached_property
    def real(self) -> pd.DataFrame:
        return real_failures(self.registers, self.failures)

    @cached_property
    def to_repair(self) -> pd.DataFrame:
        """A failure that is left out of the rates keeps its tag down all the same."""
        left_out = still_to_repair(self.failures, self.real)
        return pd.concat([self.real, left_out]) if len(left_out) else self.real

    @cached_property
    def _by_watch(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        # A group that a dated change has removed takes its record with it.
        failures = self.real[self.real["group"].isin(list(self.plant.groups))]
        within = self.watch.within(failures)
        return failures[within], failures[~within]

    @property
    def counted(self) -> pd.DataFrame:
        """The failures that stand on the same time and devices as the exposure."""
        return self._by_watch[0]

    @property
    def outside(self) -> pd.DataFrame:
        return self._by_watch[1]

    @cached_property
    def du(self) -> pd.DataFrame:
        return self.counted[self.counted["class"] == "DU"]

    @cached_property
    def settled_du(self) -> pd.DataFrame:
        return self.du[~self.du["in_doubt"]]

    @cached_property
    def pending(self) -> dict[str, set[int]]:
        """For each group, the rows of `failures` that count against it until someone reviews them."""
        waiting = self.du[self.du["in_doubt"]]
        return {group: set(rows) for group, rows in waiting.groupby("group").groups.items()}

    @cached_property
    def from_text(self) -> pd.DataFrame:
        """The DU failures that rest on a reading of their text alone."""
        return self.settled_du[self.settled_du["rule"].str.startswith("text:")]

    def groups_behind(self, name: str) -> set[str]:
        """The groups that bear on a SIF."""
        return {group for sif in self.plant.chain(self.plant.sifs[name]) for group in self.plant.groups_of(sif)}

    @cached_property
    def spells(self) -> pd.DataFrame:
        """A table of EXPOSURE."""
        return self.watch.exposure(self.du)

    @cached_property
    def devices(self) -> pd.DataFrame:
        """A table of DEVICES."""
        return find_devices(self.plant, self.watch, self.spells, self.du)

    @cached_property
    def records_despite_replacements(self) -> dict[str, tuple[int, float]]:
        """Each tag's failures and exposure since its last change of model, where new devices have gone on failing."""
        return records_despite_replacements(self.plant, self.watch, self.spells, self.du)

    @cached_property
    def groups(self) -> dict[str, GroupEvidence]:
        return self.watch.by_group(list(self.plant.groups), self.spells, self.du)

    @cached_property
    def groups_if_cleared(self) -> dict[str, GroupEvidence]:
        """The groups with records that await review, if none of those were a failure. Their exposure is the same."""
        return self.watch.by_group(list(self.pending), self.spells, self.settled_du) if self.pending else {}

    @cached_property
    def proof_test_counts(self) -> dict[str, ProofTestCount]:
        done = self.spells.groupby("group")["proof_tests"].sum().to_dict()
        failed = self.du.loc[self.du["revealed_by"] == "proof test", "group"].value_counts().to_dict()
        return {name: ProofTestCount(done.get(name, 0), failed.get(name, 0)) for name in self.plant.groups}

    @cached_property
    def regroupings(self) -> list[Regrouping]:
        """The undated moves that took failures or exposure along."""
        if not (moves := regroupings(self.history.corrections)):
            return []
        spells = self.spells
        with_record = set(spells.loc[(spells["exposure_h"] > 0) | (spells["du_failures"] > 0), "tag"])
        return [move for move in moves if move.tag in with_record]

    @cached_property
    def retired(self) -> frozenset[str]:
        return frozenset(name for name, tag in self.plant.tags.items() if tag.is_retired(self.now))

    @cached_property
    def in_service(self) -> pd.DataFrame:
        """The rows of `devices` that are in service today."""
        return self.devices[~self.devices.index.isin(self.retired) & ~(self.devices["new"] > self.now)]

    @cached_property
    def worn_out(self) -> pd.DataFrame:
        """The devices past their useful life, with `age_h`. One of unknown age is at least as old as the logs."""
        devices, coverage = self.in_service, self.records.failure_coverage
        age = (self.now - devices["installed"].fillna(coverage.start if coverage else self.now)) / HOUR
        life = devices["group"].map({name: group.useful_life for name, group in self.plant.groups.items()})
        return devices.assign(age_h=age)[age > life.astype(float)]

    @cached_property
    def schedule(self) -> Schedule:
        return Schedule(self.registers, self.idleness)

    @cached_property
    def due(self) -> pd.DataFrame:
        """A table of DUE, for the tags in service."""
        due = due_list(self.schedule, self.devices, self.records.coverage["tests"], self.now, self.settings.test_grace)
        return due[among(due["tag"], self.in_service.index)].reset_index(drop=True)

    @cached_property
    def deferrals(self) -> dict[str, Deferral]:
        """For each tag, the latest deferral of the test that it awaits. It may have expired."""
        last = self.devices["last_proof_test"]
        return {
            each.tag: each
            for each in (replace(each, tag=self._today(each.tag)) for each in self.history.deferrals)
            if each.tag in last.index and each.last_test == (None if pd.isna(day := last[each.tag]) else day.date())
        }

    @cached_property
    def deferred_until(self) -> dict[str, date]:
        return {tag: each.until for tag, each in self.deferrals.items() if each.until >= self.history.as_of}

    @cached_property
    def achieved(self) -> Achieved:
        return Achieved(self.schedule, self.records, self.devices, self.settings.test_grace)

    @cached_property
    def tried(self) -> frozenset[str]:
        return self.achieved.tried() if self.has_test_log else frozenset()

    @cached_property
    def design_intervals(self) -> dict[str, float]:
        plants = reversed(self.registers.plants)
        first = {name: group.test_interval for plant in plants for name, group in plant.groups.items()}
        first |= self.history.first_intervals
        return {name: group.design_test_interval or first[name] for name, group in self.plant.groups.items()}

    @cached_property
    def practice(self) -> Practice:
        """As far as the test log reaches."""
        slow = repair_times(self.plant, self.repairs, self.now)
        if not (coverage := self.records.coverage["tests"]):
            return Practice(repair_times=slow)
        lateness = self.achieved.lateness(coverage.end)
        return Practice(lateness, self.achieved.phases(lateness), slow)

    @cached_property
    def practice_if_untested(self) -> Practice:
        """The same, if no test has been done since the log ended."""
        return (
            replace(self.practice, lateness=self.achieved.lateness(self.now.normalize()))
            if self.has_test_log
            else self.practice
        )

    @cached_property
    def practice_if_never_overhauled(self) -> Practice | None:
        """The same, if the overhauls that the log lacks were not done."""
        coverage = self.records.coverage["tests"]
        if not coverage or all(group.test_coverage == 1 for group in self.plant.groups.values()):
            return None
        return replace(self.practice, lateness=replace(self.achieved, logs_overhauls=True).lateness(coverage.end))

    @cached_property
    def trips(self) -> pd.DataFrame:
        """A table of TRIPS."""
        decisions = [
            replace(each, sif=self.known.sif_named(each.sif) or each.sif) for each in self.history.trip_decisions
        ]
        return find_trips(self.records["demands"], decisions, self.idleness, self.settings)

    @cached_property
    def plant_trips(self) -> list[PlantTrip]:
        return find_plant_trips(self.trips, self.settings)

    @cached_property
    def repairs(self) -> pd.DataFrame:
        return repairs(self.records, self.to_repair, self.devices)

    @cached_property
    def outages(self) -> Outages:
        return Outages(self.records["bypasses"], self.repairs, self.idleness, self.now)

    @cached_property
    def outages_when_log_ended(self) -> Outages | None:
        """Those of the bypass log's last year, where that is not the run's."""
        coverage = self.records.coverage["bypasses"]
        if not coverage or coverage.end >= self.now.normalize():
            return None
        return Outages(self.records["bypasses"], self.repairs, self.idleness, coverage.end)

    @cached_property
    def impairments(self) -> dict[str, Impairment]:
        return {name: found for name, sif in self.plant.sifs.items() if (found := self.outages.today(sif))}

    @cached_property
    def perhaps_stopped(self) -> dict[str, list[int]]:
        """For each SIF that can act only if some open records are harmless, their rows of `failures`."""
        doubted = perhaps_failed(self.records, self.real, self.devices)
        return {name: [row for tag in tags for row in doubted[tag]] for name, tags in self._stopped_by(doubted).items()}

    def _stopped_by(self, tags: Collection[str]) -> dict[str, list[str]]:
        """The SIFs that can act today, but not if these tags are out of action too; each with its own among them."""
        found = {}
        for name, sif in self.plant.sifs.items() if tags else ():
            today = self.impairments.get(name, Impairment([], [], can_act=True))
            own = [tag for tag in sif.tags if tag in tags]
            if own and today.can_act and is_stopped(sif.structure, [*today.names, *own]):
                found[name] = own
        return found
