"""How each field is written, in the terminal and the reports alike."""

from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd

from followup.assessment.alerts.kinds import AlertKind
from followup.assessment.results.declaration import Field, Type
from followup.assessment.results.order import judged, worst_first
from followup.assessment.results.views import FIELDS
from followup.plant.wording import DEGRADED, NO_FIGURE, percent, plain, scientific, spoken

# Columns that pages and reports work out for display. They are in no view.
_DERIVED = {
    field.name: field
    for field in (
        Field("design", Type.SCIENTIFIC, "Design"),
        Field("days_old", Type.COUNT, "Days old"),
        Field("du_failures_before", Type.COUNT, "DU before"),
        Field("lambda_du_before", Type.SCIENTIFIC, "λDU before (/h)"),
        Field("tested_every_months", Type.NUMBER, "Tested every (months)"),
        Field("repair_allowed_h", Type.AMOUNT, "Design MRT (h)"),
        Field("repair_took_h", Type.AMOUNT, "Repair took (h)"),
        Field("demands_assumed", Type.NUMBER, "Demands assumed"),
        Field("demands_failed", Type.COUNT, "Failed"),
        Field("spurious_predicted", Type.NUMBER, "Spurious trips predicted"),
    )
}
_HEADINGS = {kind.value: kind.heading for kind in AlertKind}

_RULES = {
    "no_mode": "no failure mode is given",
    "unknown_mode": "the failure mode is not known",
    "unsettled_mode": "the mode settles nothing for this equipment",
    "unknown_detection": "it is not said how it was found",
    "no_trip_direction": "the register has no trip direction",
    "text_disagrees": "the text contradicts the codes",
    "dangerous_hidden": "dangerous, and lay hidden",
    "dangerous_announced": "dangerous, and was announced",
    "safe_mode": "a safe failure mode",
    "no_effect": "no effect on the function",
    "failed_test": "a failed test",
    "failed_demand": "a failed demand",
    "plant_class": "the plant's own class",
    "detection_disputed": "a code of how it was found, which the text disputes",
    "plant_class_disputed": "the plant's own class, which the rules dispute",
    "standing_rule": "a standing rule",
}

# Status is never colour alone: each has a word, and a sign of its own.
SIGNS = {
    **dict.fromkeys(
        ("failing", "high", "critical", "redesign", "overdue", "never tested", "not met", "cannot act", "defeated"), "■"
    ),
    **dict.fromkeys(
        ("undecided", "at risk", "unverified", "drifting", "warning", "shorten", "stale", "missing", "degraded"), "▲"
    ),
    **dict.fromkeys(("ok", "low", "extend", "fresh", "met"), "●"),
}
TONES = {"■": "bad", "▲": "warn", "●": "good"}
COLOURS = {"bad": "#b3261e", "warn": "#a15c00", "good": "#1e7145", "plain": "#44546a"}
_GRADED = (
    "verdict",
    "status",
    "status_now",
    "status_if_cleared",
    "demand_status",
    "severity",
    "action",
    "state",
    "effect",
)
# Words of the program that a person reads with spaces.
_SPOKEN = ("ruling", "mark", "equipment_class", "log", "table", "method")
RISK_COLUMNS = [
    "sif",
    "status_now",
    "status",
    "can_act",
    "figure",
    "limit",
    "allowance_used_now",
    "allowance_used",
    "days_left",
]


def field(name: str) -> Field:
    return FIELDS.get(name) or _DERIVED.get(name) or Field(name, Type.TEXT, name.replace("_", " ").capitalize())


def graded(value: str) -> str:
    word = spoken(value)
    return f"{SIGNS[word]} {word}" if word in SIGNS else word


def tone(text: str) -> str:
    """The tone of a cell that `graded` wrote, and none for any other text."""
    return TONES[text[0]] if SIGNS.get(text[2:]) == text[:1] != "" else ""


_WRITERS: dict[Type, Callable[[Any], str]] = {
    Type.TEXT: str,
    Type.SERIAL: str,
    Type.AMOUNT: lambda value: f"{value:,.0f}",
    Type.COUNT: lambda value: f"{value:,.0f}",
    Type.NUMBER: plain,
    Type.SCIENTIFIC: scientific,
    Type.PROBABILITY: percent,
    Type.SHARE: lambda value: f"{value:.1%}",
    Type.DAY: lambda value: f"{value:%Y-%m-%d}",
    Type.TIME: lambda value: f"{value:%Y-%m-%d %H:%M}",
    Type.FLAG: lambda value: "yes" if value else "no",
}


def written(name: str, value: Any) -> str:
    if pd.isna(value):
        return "" if field(name).type is Type.TEXT else NO_FIGURE
    if name in _GRADED or (name in ("before", "after") and value in SIGNS):
        return graded(str(value))
    if name in _SPOKEN:
        return spoken(value)
    if name == "rule":
        return _RULES.get(value, value)
    if name == "allowance_used" or name == "allowance_used_now":
        return f"{value:,.0%}"
    if name == "measure":
        return "PFD" if value == "pfd" else "PFH (/h)"
    return _HEADINGS.get(value, value) if name == "kind" else _WRITERS[field(name).type](value)


def as_text(frame: pd.DataFrame, columns: Sequence[str]) -> list[tuple[str, ...]]:
    return list(zip(*([written(name, value) for value in frame[name].tolist()] for name in columns), strict=True))


def by_measure(sifs: pd.DataFrame) -> pd.DataFrame:
    """The SIFs, worst first, with the figures that each is judged by."""
    return judged(worst_first(sifs))


def by_demand(sifs: pd.DataFrame) -> pd.DataFrame:
    """Those in high demand by their rate, and then the rest by their probability of it."""
    high = sifs["demand_status"] == "high"
    rank = (1 + sifs["demand_rate_per_year"]).where(high, sifs["p_high_demand"])
    return sifs.loc[rank.sort_values(ascending=False, kind="stable").index]


def with_notable_reasons(sifs: pd.DataFrame) -> pd.DataFrame:
    """An ok SIF's reason mostly repeats its figures, unless a channel is out of action today."""
    is_ok = sifs["verdict" if "verdict" in sifs else "status"] == "ok"
    degraded = sifs["reason"].str.contains(DEGRADED, regex=False)
    return sifs.assign(reason=sifs["reason"].where(~is_ok | degraded))
