"""The last day to which each tag's proof test can slip, with each of its SIFs still below its limit as operated."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from followup.assessment.evidence.schedule import in_hours
from followup.assessment.verdicts.calculator import AS_OPERATED, Calculator
from followup.assessment.verdicts.judgement import Judgement
from followup.assessment.verdicts.models import MOST_AT_ONCE, Model, means_of
from followup.assessment.verdicts.verdict import Verdict
from followup.plant.errors import FollowupError
from followup.plant.schema import TIME
from followup.plant.units import DAY
from followup.reliability.figures import in_batches
from followup.reliability.slack import MOST_LATE, lateness_limits

_STEPS, _CLOSE = 8, 2e-4

# A model, and its PFD limit.
_Case = tuple[Model, float]


class _Slack(NamedTuple):
    """The lateness at which the SIF reaches its limit. At 1 it is over with the tag on time."""

    lateness: float
    sif: str


def safe_dates(judgement: Judgement) -> pd.DataFrame:
    """By tag, `latest_safe_date` and its `limiting_sif`. That SIF with no date is over its limit whatever the day.

    Each tag slips alone. Several tags of one SIF cannot all wait so long.
    In high demand the cap on the interval binds too.
    """
    evidence, slack = judgement.evidence, dict[str, _Slack]()
    tags = evidence.devices.index
    verdicts = list(judgement.verdicts.values()) if evidence.has_test_log else []
    known = _as_registered(verdicts)
    for verdict in verdicts:
        for tag, most in _limits(verdict, judgement.basis.calculator, known).items():
            slack[tag] = min(found := _Slack(most, verdict.sif.sif), slack.get(tag, found))
    table = pd.DataFrame(slack.values(), index=list(slack), columns=["lateness", "limiting_sif"]).reindex(tags)
    if not slack:
        return table.assign(latest_safe_date=pd.Series(dtype=TIME))
    limits, lateness = table["lateness"].to_numpy(), evidence.achieved.if_tested_at("proof")
    first = np.floor(in_hours(evidence.due.set_index("tag")["due"].reindex(tags)) / DAY)
    safe, step = first, np.ceil(evidence.schedule.intervals("proof") * (MOST_LATE - 1) / DAY)
    while step.max() > 1:
        step = np.ceil(step / 2)
        safe = safe + step * (lateness((safe + step) * DAY) < limits)
    safe = np.where(lateness(first * DAY) < limits, safe, np.nan)
    last = in_hours(evidence.devices["last_proof_test"])
    for verdict in (each for each in judgement.verdicts.values() if each.interval_cap < np.inf):
        places = [place for place in tags.get_indexer(verdict.sif.tags) if place >= 0]
        capped = np.floor((last[places] + verdict.interval_cap) / DAY)
        table.iloc[np.compress(capped < safe[places], places), 1] = verdict.sif.sif
        safe[places] = np.where(capped < safe[places], capped, safe[places])
    return table.assign(latest_safe_date=pd.to_datetime(safe, unit="D").astype(TIME))


def _as_registered(verdicts: Iterable[Verdict]) -> dict[_Case, dict[str, float]]:
    """The limits, by the tags' places, of the SIFs that are run as registered and that one pass can serve."""
    cases = dict.fromkeys(
        (each.model, each.required.pfd_limit)
        for each in verdicts
        if each.operated is each.model and not each.sif.demanded_by
    )
    found: dict[_Case, dict[str, float]] = {}
    with_room = [(model, limit) for model, limit in cases if model.figures("pfd").updated < limit]
    for same in in_batches(with_room, lambda case: case[0].likeness, MOST_AT_ONCE):
        models, limits = [model for model, _ in same], [limit / model.method_ratio("pfd") for model, limit in same]
        if own := lateness_limits([model.actual for model in models], means_of(models), np.array(limits)):
            found.update(zip(same, own, strict=True))
    return found


def _limits(verdict: Verdict, calculator: Calculator, known: Mapping[_Case, dict[str, float]]) -> dict[str, float]:
    sif, model, limit = verdict.sif, verdict.operated, verdict.required.pfd_limit
    tags = sif.tags
    if model is verdict.model and not sif.demanded_by:
        if model.figures("pfd").updated >= limit:
            return dict.fromkeys(tags, 1.0)
        if found := known.get((model, limit)):
            return {tag: found[str(place)] for place, tag in enumerate(tags)}

    def pfd(tag: str, lateness: float) -> float:
        with suppress(FollowupError):
            late = calculator.model(sif, lapses=AS_OPERATED, late={tag: lateness})
            return late.remember("mean", lambda: float(late.at("pfd", late.means)))
        return 1.0

    # A tag that only an earlier SIF of the chain has is held by that one's own limit.
    return {tag: _root(partial(pfd, tag), limit) for tag in tags}


def _root(pfd: Callable[[float], float], limit: float) -> float:
    """By false position. The PFD is all but linear in the lateness, so a few steps do."""
    if (low := (1.0, pfd(1.0)))[1] >= limit:
        return 1.0
    if (high := (MOST_LATE, pfd(MOST_LATE)))[1] < limit:
        return MOST_LATE
    for _ in range(_STEPS):
        at = low[0] + (high[0] - low[0]) * (limit * (1 - _CLOSE / 2) - low[1]) / (high[1] - low[1])
        low, high = ((at, value), high) if (value := pfd(at)) < limit else (low, (at, value))
        if low[1] > limit * (1 - _CLOSE):
            break
    return low[0]
