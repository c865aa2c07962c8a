"""How few decisions could settle a verdict that rests on unreviewed records."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from followup.assessment.verdicts.models import Model, at_together
from followup.assessment.verdicts.verdict import Verdict
from followup.plant.wording import counted, spoken
from followup.reliability.bands import meets
from followup.reliability.figures import in_batches

_MEAN, _PLANNING = 1, 2
# The numbers of decisions that are tried in one pass of the search.
_AT_ONCE = 4


class Fewest(NamedTuple):
    """Of the `pending` records, how many must be found DU for the worse status, or harmless for the better."""

    pending: int
    as_du: int
    as_harmless: int


class Doubt(NamedTuple):
    """A SIF's verdicts with the records that await review counted as DU, and cleared."""

    counted_in: Verdict
    cleared: Verdict

    @property
    def model(self) -> Model:
        return self.counted_in.judged(self.counted_in.tightest[0])


def fewest_decisions(doubts: Mapping[str, Doubt]) -> dict[str, Fewest]:
    found: dict[str, Fewest] = {}
    for names in in_batches(doubts, lambda name: (doubts[name].model.likeness, doubts[name].counted_in.tightest[0])):
        found.update(zip(names, _search([doubts[name] for name in names]), strict=True))
    return found


def _ways(doubt: Doubt) -> list[tuple[float, ...]]:
    """For each group: its waiting records, and where its rate starts and ends: up from harmless, and down from DU."""
    worse = _MEAN if doubt.counted_in.long_run_status == "failing" else _PLANNING
    better = _PLANNING if doubt.cleared.long_run_status == "ok" else _MEAN
    pairs = ((doubt.cleared.model.rates[name], rate) for name, rate in doubt.model.rates.items())
    return [
        (
            high.evidence.failures - low.evidence.failures,
            *(low.stated[worse], high.stated[better]),
            *(high.stated[worse], low.stated[better]),
        )
        for low, high in pairs
    ]


def _search(doubts: Sequence[Doubt]) -> list[Fewest]:
    """The records are taken in the order of what each adds to the figure. The axes are SIF, way, trial and group."""
    models, ways = [doubt.model for doubt in doubts], np.array(list(map(_ways, doubts))).transpose(0, 2, 1)[:, :, None]
    waiting, starts, ends = ways[:, :1].astype(int), ways[:, 1:3], ways[:, 3:]
    limits = np.array([doubt.counted_in.tightest[1] for doubt in doubts])[:, None, None]
    measure = doubts[0].counted_in.tightest[0]
    steps, groups = (ends - starts) / np.maximum(waiting, 1), waiting.shape[-1]

    def figures(decided: np.ndarray) -> np.ndarray:
        rates = (starts + decided * steps).reshape(-1, groups).T
        return at_together(models, measure, list(rates)).reshape(len(models), 2, -1)

    places = np.argsort(np.argsort(figures(np.eye(groups)) * [[-1], [1]], kind="stable"))
    before = ((places[:, :, None, :] < places[..., None]) * waiting).sum(axis=-1)[:, :, None]
    totals = waiting.sum(axis=-1)
    first, last = np.zeros((len(models), 2, 1), dtype=int), (totals - 1).repeat(2, axis=1)
    while (first < last).any():
        tried = first + (last - first) * np.arange(_AT_ONCE) // _AT_ONCE
        decided = np.clip(tried[..., None] + 1 - before, 0, waiting)
        crossed = meets(figures(decided), limits) != [[True], [False]]
        last = np.where(crossed, tried, last).min(axis=-1, keepdims=True)
        first = np.minimum(np.where(crossed, first, tried + 1).max(axis=-1, keepdims=True), last)
    return [Fewest(*own) for own in np.hstack([totals[:, 0], last[..., 0] + 1]).tolist()]


def doubt_in_words(doubt: Doubt, fewest: Fewest) -> str:
    worse, better = (spoken(each.long_run_status) for each in doubt)
    if fewest.pending == 1:
        return f"One decision settles it: it is {worse} if the record that awaits review is DU, and {better} if not."
    return (
        f"As few as {counted(min(fewest.as_du, fewest.as_harmless), 'decision')} could settle it. Of the "
        f"{fewest.pending:,} records that await review, {fewest.as_du:,} found DU would make it {worse}, and "
        f"{fewest.as_harmless:,} found harmless would make it {better}. With all counted as DU:"
    )
