"""Every bypass, unrepaired dangerous failure and overdue test today, with what each does to its SIFs."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache, partial
from typing import Any, NamedTuple

import pandas as pd

from followup.assessment.advice.allowance import allowance_of
from followup.assessment.evidence.evidence import Evidence
from followup.assessment.evidence.outages import how_found
from followup.assessment.verdicts.judgement import Judgement
from followup.plant.schema import among
from followup.plant.states import ImpairmentKind
from followup.plant.units import DAY
from followup.plant.wording import shortened

# The time left is reckoned at the mean PFD of the coming month.
_AHEAD = 30 * DAY


class _Item(NamedTuple):
    """`of_sif` says that the subject is a whole SIF, and no tag."""

    kind: ImpairmentKind
    subject: str
    since: pd.Timestamp
    detail: str
    of_sif: bool = False


def _items(evidence: Evidence) -> Iterator[_Item]:
    bypasses, repairs, due = evidence.records["bypasses"], evidence.repairs, evidence.due
    for each in bypasses[bypasses["end"].isna()].drop_duplicates(["tag", "sif"]).itertuples():
        if each.tag in evidence.plant.tags or (not each.tag and each.sif in evidence.plant.sifs):
            yield _Item("bypass", each.tag or each.sif, each.start, each.reason, not each.tag)
    waiting = repairs[repairs["ended"].isna() & among(repairs["tag"], evidence.devices.index)]
    for each in waiting.drop_duplicates("tag").itertuples():
        yield _Item(
            "unrepaired failure", each.tag, each.date, shortened(f"{each.id}: {each.description}".strip(": "), 200)
        )
    for each in evidence.without_repair.itertuples():
        yield _Item("repair not on record", each.tag, each.date, f"It failed{how_found(each)}.")
    for each in due[due["overdue"]].itertuples():
        last = "Never tested" if pd.isna(each.last_proof_test) else f"Last tested {each.last_proof_test:%Y-%m-%d}"
        yield _Item("overdue test", each.tag, each.due, f"{last}.")


def impairments(judgement: Judgement, safe_dates: pd.DataFrame) -> list[dict[str, Any]]:
    """A row for each, and each SIF that it touches. The defeated come first, and then those with least time left."""
    evidence, users, rows = judgement.evidence, defaultdict(list), []
    for name, sif in evidence.plant.sifs.items():
        for tag in sif.tags:
            users[tag].append(name)
    allowance = cache(partial(allowance_of, judgement))

    @cache
    def days_left(name: str) -> float | None:
        verdict = judgement.verdicts[name]
        hours = allowance(name).hours_left(judgement.last_year.ahead(verdict.sif, verdict.model.own, _AHEAD, {}))
        return None if hours is None else hours / DAY

    for item in _items(evidence):
        about = {"impairment": item.kind, "subject": item.subject, "since": item.since, "detail": item.detail or None}
        about |= {"deferred_until": evidence.deferred_until.get(item.subject) if item.kind == "overdue test" else None}
        for name in [item.subject] if item.of_sif else users[item.subject] or [""]:
            effect, left = "degraded" if name else None, None
            if name and item.kind == "overdue test":
                safe = safe_dates.loc[item.subject, "latest_safe_date"]
                left = 0.0 if pd.isna(safe) else float(max((safe - evidence.now.normalize()).days, 0))
            elif name and item.kind == "repair not on record":
                effect = "unknown"
            elif name:
                effect, left = "degraded" if judgement.verdicts[name].can_act else "defeated", days_left(name)
            used = allowance(name).used if name else None
            rows.append(about | {"sif": name or None, "effect": effect, "allowance_used": used, "days_left": left})
    return sorted(
        rows,
        key=lambda row: (
            row["effect"] != "defeated",
            row["days_left"] is None,
            row["days_left"] or 0,
            -(row["allowance_used"] or 0),
        ),
    )
