"""What each field is called and how it is written, in the terminal and the reports alike."""

from collections.abc import Callable, Sequence
from typing import Any, Literal, NamedTuple

import pandas as pd

from followup.plant.alerts import TITLES
from followup.plant.wording import NO_FIGURE, STATUS, percent, plain, scientific

Kind = Literal["text", "count", "number", "scientific", "probability", "share", "day", "time", "yes"]


class Field(NamedTuple):
    label: str
    kind: Kind = "text"


def _fields(kind: Kind, **labels: str) -> dict[str, Field]:
    return {name: Field(label, kind) for name, label in labels.items()}


FIELDS = {
    **_fields(
        "text",
        sif="SIF",
        id="Id",
        limiting_sif="Limiting SIF",
        demand_status="Demand",
        sil_required_by="Required by",
        only_tags="Or only these tags",
        at_stake="At stake",
    ),
    **_fields(
        "count",
        tags="Tags",
        sifs="SIFs",
        du_failures="DU",
        dd_failures="DD",
        safe_failures="Safe",
        pending_review="To review",
        left_out="Left out",
        demands="Demands",
        demands_last_year="Last year",
        sil_target="SIL target",
        sil_achieved="SIL achieved",
        sil_required="SIL required",
        sil_required_at_design="SIL required at design",
        sil_architecture="SIL by architecture",
        sil_by_pfd_if_high="SIL by PFD if high",
        sil_by_pfh_if_high="SIL by PFH if high",
        hft="Fault tolerance",
        hft_required="Fault tolerance needed",
        hft_required_if_high="Fault tolerance if high",
        calendar_h="Calendar time (h)",
        exposure_h="Exposure (h)",
        records="Records",
        unmatched="Unmatched",
        rejected="Rejected",
        days_late="Days late",
        days_old="Days old",
        added="Added",
        revised="Revised",
        unchanged="Unchanged",
        du_failures_before="DU before",
        failing="Failing",
        at_risk="At risk",
        ok="Ok",
        high="High demand",
        drifting="Drifting",
        alerts="Alerts",
        awaiting_review="To review",
        effective_draws="Effective draws",
        divergences="Divergences",
        proof_tests="Proof tests",
        failed_proof_tests="Failed proof tests",
    ),
    **_fields(
        "number",
        expected_du_failures="Expected DU",
        demand_rate_per_year="Demands a year",
        design_demand_rate_per_year="Design demands a year",
        demand_rate_05="Demands a year, 5%",
        demand_rate_95="Demands a year, 95%",
        demand_rate_before="Demands a year before",
        demand_rate_after="Demands a year after",
        r_hat="R-hat",
        demand_years="Years of demand log",
        fails_from_demand_rate_per_year="Fails from (demands a year)",
        spurious_trips_per_year="Spurious trips a year",
        spurious_trips_observed_per_year="Observed spurious trips a year",
        current_months="Now (months)",
        recommended_months="Advised (months)",
        rate_ratio_months="Rate ratio (months)",
        pfd_budget_months="PFD budget (months)",
        interval_months="Interval (months)",
        test_interval_months="Interval (months)",
        max_interval_months_if_high="Longest interval if high (months)",
        tests_per_year_now="Tests a year now",
        tests_per_year="Tests a year advised",
        cost_per_year_now="Cost a year now",
        cost_per_year="Cost a year advised",
        only_tags_cost_per_year="Cost a year with only those",
    ),
    **_fields(
        "scientific",
        pfd="PFD",
        pfd_design="PFD design",
        pfd_upper="PFD planning",
        pfd_limit="PFD limit",
        pfd_limit_if_high="PFD limit if high",
        pfd_today="PFD today",
        pfh="PFH (/h)",
        pfh_design="PFH design (/h)",
        pfh_upper="PFH planning (/h)",
        pfh_limit="PFH limit (/h)",
        design="Design",
        figure="Updated",
        figure_now="Updated now",
        upper="Planning",
        upper_now="Planning now",
        limit="Limit",
        unavailability_last_year="Unavailability last year",
        hazard_frequency_per_year="Hazards a year",
        lambda_du="λDU updated (/h)",
        lambda_du_before="λDU before (/h)",
        lambda_du_design="λDU design (/h)",
        lambda_du_prior="λDU prior (/h)",
        lambda_du_05="λDU 5% (/h)",
        lambda_du_70="λDU 70% (/h)",
        lambda_du_90="λDU 90% (/h)",
        lambda_du_95="λDU 95% (/h)",
        lambda_du_planning="λDU planning (/h)",
        lambda_du_pooled="λDU pooled (/h)",
        lambda_du_observed="λDU observed (/h)",
        lambda_du_observed_05="Observed 5% (/h)",
        lambda_du_observed_95="Observed 95% (/h)",
    ),
    **_fields(
        "probability",
        p_target_met="P(target met)",
        p_targets_hold="P(targets hold)",
        p_high_demand="P(high demand)",
        p_high_demand_next_year="P(high in a year)",
        p_above_design="P(above design)",
    ),
    **_fields("share", failure_fraction="Tests failed", failure_fraction_target="Target for tests failed"),
    **_fields(
        "day",
        date="Date",
        due="Due",
        as_of="As of",
        first_seen="First seen",
        last_proof_test="Last proof test",
        demand_changed_on="Rate changed about",
        start="From",
        end="To",
        observed_from="Observed from",
        observed_to="Observed to",
    ),
    **_fields(
        "time", time="Time", restored="Restored", at="Made (UTC)", started="Started (UTC)", finished="Finished (UTC)"
    ),
    **_fields("yes", hft_ok="Architecture ok", cures="Cures", fails_if_high="Fails if high"),
}

# Status is never colour alone: each has a word, and a sign of its own.
SIGNS = {
    **dict.fromkeys(
        ("failing", "high", "critical", "redesign", "overdue", "never tested", "not met", "cannot act today"), "■"
    ),
    **dict.fromkeys(("at risk", "drifting", "warning", "shorten", "stale", "missing"), "▲"),
    **dict.fromkeys(("ok", "low", "extend", "fresh", "met"), "●"),
}
TONES = {"■": "bad", "▲": "warn", "●": "good"}
COLOURS = {"bad": "#b3261e", "warn": "#a15c00", "good": "#1e7145", "plain": "#44546a"}
_GRADED = ("status", "status_now", "status_if_cleared", "demand_status", "severity", "action", "state")


def field(name: str) -> Field:
    return FIELDS.get(name) or Field(name.replace("_", " ").capitalize())


def graded(value: str) -> str:
    word = STATUS.get(value, value)
    return f"{SIGNS[word]} {word}" if word in SIGNS else word


def tone(text: str) -> str:
    """The tone of a cell that `graded` wrote, and none for any other text."""
    return TONES[text[0]] if SIGNS.get(text[2:]) == text[:1] != "" else ""


_WRITERS: dict[Kind, Callable[[Any], str]] = {
    "text": lambda value: ("yes" if value else "no") if isinstance(value, bool) else str(value),
    "count": lambda value: f"{value:,.0f}",
    "number": plain,
    "scientific": scientific,
    "probability": percent,
    "share": lambda value: f"{value:.1%}",
    "day": lambda value: f"{value:%Y-%m-%d}",
    "time": lambda value: f"{value:%Y-%m-%d %H:%M}",
    "yes": lambda value: "yes" if value else "no",
}


def written(name: str, value: Any) -> str:
    if pd.isna(value):
        return "" if field(name).kind == "text" else NO_FIGURE
    if name in _GRADED:
        return graded(value)
    if name == "measure":
        return "PFD" if value == "pfd" else "PFH (/h)"
    return TITLES.get(value, value) if name == "kind" else _WRITERS[field(name).kind](value)


def as_text(frame: pd.DataFrame, columns: Sequence[str]) -> list[tuple[str, ...]]:
    return list(zip(*([written(name, value) for value in frame[name].tolist()] for name in columns), strict=True))


def by_measure(sifs: pd.DataFrame) -> pd.DataFrame:
    """The SIFs, worst first, with `design`, `figure`, `upper` and `limit` in each one's own measure."""
    by_pfd = sifs["measure"] == "pfd"
    suffixes = {"design": "_design", "figure": "", "upper": "_upper", "limit": "_limit"}
    table = sifs.assign(
        **{
            name: sifs[f"pfd{suffix}"].where(by_pfd, sifs[f"pfh{suffix}"]).astype(float)
            for name, suffix in suffixes.items()
        }
    )
    rank = pd.DataFrame(
        {"status": table["status"].map({"failing": 0, "at_risk": 1, "ok": 2}), "room": table["limit"] / table["upper"]}
    )
    return table.loc[rank.sort_values(["status", "room"], kind="stable").index]


def by_demand(sifs: pd.DataFrame) -> pd.DataFrame:
    """The SIFs ranked by their probability of high demand. One that is high by design alone comes first."""
    rank = (
        sifs["p_high_demand"].astype(float).mask(sifs["p_high_demand"].isna() & (sifs["demand_status"] == "high"), 1.0)
    )
    return sifs.loc[rank.sort_values(ascending=False, kind="stable").index]


def with_notable_reasons(sifs: pd.DataFrame) -> pd.DataFrame:
    """An ok SIF's reason only repeats its figures, unless it is out of action today."""
    down = sifs["pfd_today"].astype(float) > 0.999 if "pfd_today" in sifs else False
    return sifs.assign(reason=sifs["reason"].where((sifs["status"] != "ok") | down))
