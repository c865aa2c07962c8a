"""The chain from records to evidence, rates and verdicts. Each link is worked out when first asked for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

from followup.assessment.calculator import Calculator, calculate_together, ranked_rates, stated_rates
from followup.assessment.demands import DemandState, Months, by_month, demand_states, demands_view, learn_straying
from followup.assessment.exposure import tag_exposure
from followup.assessment.failures import counted_failures, find_failures
from followup.assessment.group_rates import Evidence, GroupRate, PeerGroup, gather_evidence, pool_classes
from followup.assessment.operation import Operation, Outage
from followup.assessment.records import Records, match
from followup.assessment.verdicts import Verdict, judge
from followup.bayes.demand import Straying
from followup.bayes.fits import Fit, Sampler
from followup.classify.classifier import Classifier
from followup.classify.rulebook import load_rulebook
from followup.plant.history import History
from followup.plant.register import Plant
from followup.plant.settings import Settings


@dataclass(frozen=True)
class Study:
    """With no `sampler`, only the closed forms are used. `peers` are other plants' groups, for pooling."""

    plant: Plant
    history: History
    settings: Settings
    sampler: Sampler | None = None
    peers: Sequence[PeerGroup] = ()

    @cached_property
    def records(self) -> Records:
        return match(self.plant, self.history, self.settings)

    @cached_property
    def failures(self) -> pd.DataFrame:
        classifier = Classifier(load_rulebook(self.settings.rules))
        return find_failures(
            self.plant, self.records, self.history.decisions, classifier, self.settings.same_failure_days
        )

    @cached_property
    def counted(self) -> pd.DataFrame:
        return counted_failures(self.plant, self.failures)

    @cached_property
    def du(self) -> pd.DataFrame:
        return self.counted[self.counted["class"] == "DU"]

    @cached_property
    def tags(self) -> pd.DataFrame:
        return tag_exposure(self.plant, self.records, self.du, self.history.now)

    def _evidence(self, tags: pd.DataFrame, du: pd.DataFrame) -> dict[str, Evidence]:
        return gather_evidence(self.plant, tags, du, self.records.failure_span, self.history.as_of.year)

    @cached_property
    def _pooled(self) -> tuple[Fit | None, dict[str, GroupRate]]:
        evidence = self._evidence(self.tags, self.du)
        rates = {name: GroupRate(group, evidence[name], self.settings) for name, group in self.plant.groups.items()}
        if not self.sampler:
            return None, rates
        fit, pools = pool_classes(
            [rate.as_peer for rate in rates.values()], self.peers, self.sampler, self.settings.seed
        )
        return fit, {name: replace(rate, pool=pools.get(rate.group.equipment_class)) for name, rate in rates.items()}

    @property
    def rates(self) -> dict[str, GroupRate]:
        return self._pooled[1]

    @cached_property
    def trips(self) -> pd.DataFrame:
        return demands_view(self.records.demands, self.settings)

    @cached_property
    def _months(self) -> Months:
        return by_month(list(self.plant.sifs.values()), self.trips, self.records.spans["demands"])

    @cached_property
    def _learned(self) -> tuple[Fit | None, Straying]:
        return learn_straying(self._months, self.sampler, self.settings.seed) if self.sampler else (None, Straying())

    @property
    def straying(self) -> Straying:
        return self._learned[1]

    @property
    def fits(self) -> list[Fit]:
        return [fit for fit in (self._pooled[0], self._learned[0]) if fit]

    @cached_property
    def demands(self) -> Mapping[str, DemandState]:
        return demand_states(self._months, self.trips, self.straying, self.settings)

    @cached_property
    def calculator(self) -> Calculator:
        return Calculator(self.plant, self.rates)

    @cached_property
    def verdicts(self) -> dict[str, Verdict]:
        verdicts = judge(self.calculator, self.demands, self.settings)
        models = [verdict.model for verdict in verdicts.values()]
        calculate_together(models, "pfd", stated_rates)
        calculate_together(models, "pfh", stated_rates)
        calculate_together(models, "pfd", ranked_rates)
        return verdicts

    @cached_property
    def operation(self) -> Operation:
        return Operation(self.plant, self.records, self.counted, self.history.now)

    @cached_property
    def outages(self) -> dict[str, Outage]:
        return {name: outage for name, sif in self.plant.sifs.items() if (outage := self.operation.outage(sif))}

    @cached_property
    def pending(self) -> dict[str, set[int]]:
        """For each group, the rows of `failures` that count against it until someone reviews them."""
        waiting = self.du[self.du["needs_review"]]
        return {group: set(rows) for group, rows in waiting.groupby("group").groups.items()}

    @cached_property
    def rates_if_cleared(self) -> dict[str, GroupRate]:
        if not self.pending:
            return self.rates
        du = self.du[~self.du["needs_review"]]
        evidence = self._evidence(tag_exposure(self.plant, self.records, du, self.history.now), du)
        return self.rates | {name: replace(self.rates[name], evidence=evidence[name]) for name in self.pending}

    @cached_property
    def verdicts_if_cleared(self) -> dict[str, Verdict]:
        """For the SIFs that are not ok and rest on records that await review."""
        doubtful = [
            name for name, verdict in self.verdicts.items() if verdict.status != "ok" and self.pending_for(name)
        ]
        return judge(Calculator(self.plant, self.rates_if_cleared), self.demands, self.settings, doubtful)

    def pending_for(self, name: str) -> set[int]:
        sif = self.plant.sifs[name]
        rows = self.pending_for(sif.demanded_by) if sif.demanded_by else set()
        return rows.union(*(self.pending.get(group, ()) for group in self.plant.groups_of(sif)))
