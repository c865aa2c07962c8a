"""The follow-up report, section by section, from one stored run."""

from collections.abc import Iterator

import pandas as pd

from followup.plant.history import LEFT_OUT
from followup.plant.settings import Settings
from followup.plant.wording import counted, listed, percent, plain
from followup.reports import charts, headlines
from followup.reports.document import (
    Block,
    Bullets,
    Document,
    Figure,
    Heading,
    Paragraph,
    Sheet,
    Signatures,
    Table,
    first_rows,
    table_of,
)
from followup.reports.fields import by_demand, by_measure, graded
from followup.reports.run import Run
from followup.reports.sif_sheet import high_demand_needs, sif_blocks

# A large plant's document shows what needs attention, and leaves the long tails to the workbook.
_ROWS = 150
_CHARTED = 16
_DEMAND_CHARTS = 8
_THIN = 0.9
_WORKBOOK = "the Excel report"

_EVIDENCE_ALERTS = (
    *("file_refused", "rejected_rows", "unmatched_records", "log_missing", "log_stale", "log_gap", "log_spans_differ"),
    *("awaiting_review", "class_disputed", "approximation", "sampling_failed", "rate_model_fallback"),
)

PLAN_KEY = (
    "Rate ratio is the interval times the design rate over the planning rate, rounded down. PFD budget is the longest "
    "interval that the group's SIFs allow, by their limits and demand rates, if nothing else changes. A dash means "
    "that none is short enough. P(targets hold) is for the group's weakest SIF under the plan, and is nil while a SIF "
    "lacks fault tolerance. Cost is in the unit of the register's test_cost."
)

BEFORE_CHANGING = Bullets(
    [
        (
            "Data quality",
            "Are failures reported and classified as found? A quiet log looks the same as good equipment.",
        ),
        ("Test quality", "Does the proof test really find what its coverage claims, and is it done to the procedure?"),
        ("Ageing", "Is the equipment within its useful life? The figures assume a constant failure rate."),
        ("Vendor limits", "Do the safety manual, lubrication, calibration or regulations ask for a shorter interval?"),
    ]
)


def report(run: Run, only_intervals: bool = False, on_paper: bool = False) -> Document:
    """On paper nothing can be folded away, so a large plant gets sheets only for the SIFs that need attention."""
    if only_intervals:
        title, sections = "Test-interval recommendations", [_intervals(run), _evidence(run), _identity(run)]
    else:
        title = "SIS follow-up report"
        sections = [
            _first_page(run),
            _intervals(run),
            _verdicts(run),
            _demands(run),
            _rates(run),
            _alerts(run),
            _sheets(run, on_paper),
            _evidence(run),
            _identity(run),
        ]
    identity = run.identity
    return Document(
        title,
        f"{identity.plant} · as of {identity.as_of} · run {identity.number}",
        [block for section in sections for block in section],
    )


def _first_page(run: Run) -> Iterator[Block]:
    yield headlines.tiles(run)
    yield Heading("What needs doing", 2)
    yield headlines.to_do(run)
    yield Heading("What has changed", 2)
    yield from headlines.changes(run)
    yield Paragraph("■ is urgent, ▲ needs attention, ● is in order and ○ is for information.", small=True)


def plan_summary(run: Run) -> str:
    plan = run.views["intervals"]
    actions = [
        f"{action} {count:,}"
        for action in ("shorten", "extend", "redesign", "keep")
        if (count := (plan["action"] == action).sum())
    ]
    proof = (
        "It is proved to be the cheapest plan that does."
        if run.restored.result.summary["plan_proved_optimal"]
        else "It is not proved to be the cheapest."
    )
    return (
        f"Of {counted(len(plan), 'group')}: {listed(actions)}. "
        f"Tests a year go from {plain(plan['tests_per_year_now'].sum())} to "
        f"{plain(plan['tests_per_year'].sum())}, and their cost from {plain(plan['cost_per_year_now'].sum())} to "
        f"{plain(plan['cost_per_year'].sum())}. "
        f"With this plan every SIF that testing can cure meets its limit at planning rates. {proof}"
    )


def _intervals(run: Run) -> Iterator[Block]:
    plan, remedies = run.views["intervals"], run.views["remedies"]
    yield Heading("Test intervals")
    yield Paragraph(
        f"{plan_summary(run)} The groups share SIFs, so the plan holds as a whole: shorten before you extend. "
        "A planning rate is a cautious estimate of a group's DU rate, never below its updated mean."
    )
    figures = ["current_months", "recommended_months", "rate_ratio_months", "pfd_budget_months"]
    if len(changed := plan[plan["action"] != "keep"]):
        yield Heading("Changes", 2)
        costs = ["tests_per_year_now", "tests_per_year", "cost_per_year_now", "cost_per_year", "p_targets_hold"]
        yield from first_rows(changed, ["group", "action", *figures, *costs], _ROWS, _WORKBOOK, note="reason")
    yield Paragraph(PLAN_KEY, small=True)
    if thin := plan.loc[(plan["action"] == "shorten") & plan["p_targets_hold"].between(0.01, _THIN), "group"].tolist():
        yield Paragraph(
            f"The advice for {listed(thin)} is the cheapest that will do, and leaves little margin: P(targets hold) is "
            f"below {_THIN:.0%}. Consider one step shorter, or the setting planning_quantile_if_worse."
        )
    if len(remedies):
        yield Heading("Where testing is not enough", 2)
        yield Paragraph("Each remedy is taken on its own, at planning rates and today's intervals.")
        yield from first_rows(
            remedies,
            ["sif", "remedy", "measure", "upper_now", "upper", "limit", "hft_ok", "cures"],
            60,
            _WORKBOOK,
            note="detail",
        )
    yield Heading("Judge these before changing an interval", 2)
    yield BEFORE_CHANGING
    if len(kept := plan[plan["action"] == "keep"]):
        yield Heading("Intervals to keep", 2)
        yield from first_rows(
            kept, ["group", "limiting_sif", figures[0], *figures[2:], "p_targets_hold"], 60, _WORKBOOK, note="reason"
        )
    due = run.views["due"]
    if len(late := due[due["state"].isin(["overdue", "never tested"])]):
        yield Heading("Overdue proof tests", 2)
        yield from first_rows(late, ["tag", "group", "state", "last_proof_test", "due", "days_late"], 40, _WORKBOOK)


def _verdicts(run: Run) -> Iterator[Block]:
    sifs = by_measure(run.views["sifs"])
    yield Heading("SIF verdicts")
    yield Paragraph(
        f"{headlines.verdict_line(run)} A SIF is failing when its updated figure is at or over its limit, "
        "or its architecture falls short. It is at "
        "risk when the figure at planning rates is, or when it is drifting toward high demand and would fail there."
    )
    if len(sifs):
        caption = (
            "The SIFs with least margin. The bar runs from the updated figure to the one at planning rates. "
            "A SIF left of the limit can still fail on architecture."
        )
        yield Figure(charts.svg(charts.margins(sifs.head(_CHARTED))), caption)
    columns = [
        "sif",
        "status",
        "sil_target",
        "sil_achieved",
        "measure",
        "design",
        "figure",
        "upper",
        "limit",
        "p_target_met",
    ]
    shown = max(_ROWS, min(int((sifs["status"] != "ok").sum()), 4 * _ROWS))
    yield from first_rows(
        sifs.assign(reason=sifs["reason"].where(sifs["status"] != "ok")), columns, shown, _WORKBOOK, note="reason"
    )


def demand_rule(settings: Settings) -> str:
    return (
        f"High demand is more than {counted(settings.high_demand_per_year, 'demand')} a year. A SIF is high when the "
        f"probability of that is at least {settings.p_high:.0%}, and drifting from {settings.p_drifting:.0%}."
    )


def demand_story(row: pd.Series) -> str:
    if not row["demand_years"]:
        return f"No demand log covers it. Its rate is taken as {plain(row['demand_rate_per_year'], 2)} a year."
    changed = (
        ""
        if pd.isna(row["demand_changed_on"])
        else (
            f" It probably changed around {row['demand_changed_on']:%B %Y}, "
            f"from {plain(row['demand_rate_before'], 2)} to {plain(row['demand_rate_after'], 2)} a year."
        )
    )
    return (
        f"The rate now is about {plain(row['demand_rate_per_year'], 2)} a year (90% interval "
        f"{plain(row['demand_rate_05'], 2)} to {plain(row['demand_rate_95'], 2)}), "
        f"against {plain(row['design_demand_rate_per_year'], 2)} in the design. "
        f"The probability of high demand is {percent(row['p_high_demand'])} now, "
        f"and {percent(row['p_high_demand_next_year'])} a year from now.{changed}"
    )


def demand_chart(run: Run, row: pd.Series) -> charts.Chart:
    trips = run.views["demands"]
    times = trips.loc[(trips["sif"] == row["sif"]) & trips["counted"] & (trips["kind"] == "real"), "time"]
    history = run.restored.demand_history([row["sif"]])
    return charts.demand_rate(
        history, times, row["design_demand_rate_per_year"], run.restored.settings.high_demand_per_year
    )


def _demands(run: Run) -> Iterator[Block]:
    sifs, settings = by_demand(run.views["sifs"]), run.restored.settings
    watched = sifs[sifs["demand_status"].isin(["high", "drifting"])]
    yield Heading("Drift toward high demand")
    yield Paragraph(demand_rule(settings) + ("" if len(watched) else " No SIF is either."))
    if unobserved := int((sifs["demand_status"] == "unobserved").sum()):
        yield Paragraph(f"No demand log covers {counted(unobserved, 'SIF')}, so a drift there cannot be seen.")
    columns = [
        "sif",
        "demand_status",
        "demands",
        "demands_last_year",
        "design_demand_rate_per_year",
        "demand_rate_per_year",
        "p_high_demand",
        "p_high_demand_next_year",
        "fails_if_high",
    ]
    yield from first_rows(
        sifs[sifs["demand_status"] != "unobserved"], columns, min(max(len(watched), 10), _ROWS), _WORKBOOK
    )
    for _, row in watched.head(_DEMAND_CHARTS).iterrows():
        caption = "The line is the demand rate and the band its 90% interval. Triangles mark the demands."
        chart = [Figure(charts.svg(demand_chart(run, row)), caption)] if row["demand_years"] else []
        needs = Paragraph(
            "High demand requires this of it:"
            if row["demand_status"] == "high"
            else "High demand would require this of it:"
        )
        yield Sheet(
            sif_title(row),
            graded(row["demand_status"]),
            [Paragraph(demand_story(row)), *chart, needs, high_demand_needs(row)],
        )


def sif_title(row: pd.Series | dict[str, str]) -> str:
    return f"{row['sif']}: {row['description']}" if row["description"] else row["sif"]


def by_surprise(groups: pd.DataFrame) -> pd.DataFrame:
    """The groups that are worst against their design first."""
    return groups.loc[
        (groups["lambda_du"] / groups["lambda_du_design"]).sort_values(ascending=False, kind="stable").index
    ]


def _rates(run: Run) -> Iterator[Block]:
    groups, settings = by_surprise(run.views["groups"]), run.restored.settings
    if_worse = settings.planning_quantile_if_worse
    wider = f" ({if_worse:.0%} for a group that is worse than design)" if if_worse > settings.planning_quantile else ""
    yield Heading("Failure rates, from design to updated")
    yield Paragraph(
        "The design rate of dangerous undetected failures, λDU, is updated with each group's failures and exposure. "
        "A tag counts only up to its "
        "last proof test. The planning rate is the higher of the mean and the "
        f"{settings.planning_quantile:.0%} quantile{wider}. The pooled rate "
        "also draws on other groups of the same class of equipment."
    )
    yield Figure(charts.svg(charts.rates(groups.head(_CHARTED))), "The groups that are worst against their design.")
    columns = [
        "group",
        "tags",
        "du_failures",
        "expected_du_failures",
        "exposure_h",
        "lambda_du_design",
        "lambda_du",
        "lambda_du_planning",
        "lambda_du_pooled",
        "failure_fraction",
    ]
    yield from first_rows(groups, columns, _ROWS, _WORKBOOK)
    history, alerts = run.views["rate-history"], headlines.live_alerts(run)
    worse = groups[
        groups["group"].isin(alerts.loc[alerts["kind"].isin(["excess_du_failures", "rising_du_rate"]), "subject"])
    ]
    for group in worse.head(4).itertuples():
        chart = charts.rate_by_year(history[history["group"] == group.group], group.lambda_du_design).properties(
            height=130
        )
        yield Figure(charts.svg(chart), f"{group.group}: the estimate at each year's end, with its 90% interval.")


def _alerts(run: Run) -> Iterator[Block]:
    alerts = headlines.live_alerts(run)
    # The other sections already give these in full.
    told = (
        "sif_failing",
        "sif_at_risk",
        "high_demand",
        "demand_drifting",
        "interval_too_long",
        "test_overdue",
        "never_tested",
        *_EVIDENCE_ALERTS,
    )
    if len(rest := alerts[~alerts["kind"].isin(told)]):
        yield Heading("Other findings")
        yield from first_rows(
            rest, ["kind", "subject", "severity", "state", "first_seen"], _ROWS, _WORKBOOK, note="message"
        )


def _sheets(run: Run, on_paper: bool) -> Iterator[Block]:
    sifs = by_measure(run.views["sifs"])
    minor = (sifs["status"] == "ok") & ~sifs["demand_status"].isin(["high", "drifting"])
    yield Heading("SIF by SIF")
    yield Paragraph(
        "PFD as operated takes the tests really done, the bypasses and the unrepaired failures; "
        "the other figures assume the test plan is kept.",
        small=True,
    )
    if on_paper and len(sifs) > _ROWS:
        total, sifs = len(sifs), sifs[~minor].head(_ROWS)
        yield Paragraph(
            f"These are the {len(sifs):,} SIFs that most need attention. The HTML and Excel reports have all {total:,}."
        )
    for row, folded in zip(sifs.to_dict("records"), minor[sifs.index], strict=True):
        yield Sheet(
            sif_title(row), graded(row["status"]), sif_blocks(row, run.restored.plant.sifs[row["sif"]]), minor=folded
        )


def _evidence(run: Run) -> Iterator[Block]:
    alerts, failures = headlines.live_alerts(run), run.views["failures"]
    yield Heading("Data quality and assumptions")
    yield table_of(run.views["logs"], ["log", "records", "start", "end", "unmatched", "rejected"])
    doubts = alerts[alerts["kind"].isin(_EVIDENCE_ALERTS)].head(30)
    if len(doubts):
        yield Bullets(
            [(headlines.alert_lead(alert.kind, alert.subject), alert.message) for alert in doubts.itertuples()]
        )
    if len(waiting := run.views["review"]):
        yield Heading("Records awaiting review, counted as DU", 2)
        yield from first_rows(
            waiting.assign(description=waiting["description"].str[:300]),
            ["id", "tag", "date", "at_stake"],
            20,
            _WORKBOOK,
            note="description",
        )
    if len(out := failures[failures["mark"].isin(LEFT_OUT)]):
        yield Heading("Failures left out of the rates", 2)
        yield from first_rows(
            out.assign(mark=out["mark"].str.replace("_", " ")),
            ["id", "tag", "date", "mark"],
            _ROWS,
            _WORKBOOK,
            note="reason",
        )
    unmatched = run.views["unmatched"]
    yield Heading("Assumptions", 2)
    yield Bullets(
        [
            (
                "Model",
                "Failure rates are constant, repairs restore fully, and a detected failure leads to the safe state.",
            ),
            (
                "Updating",
                f"The rate model is {run.restored.settings.rate_model}. The rules are APOS style, "
                "and claim no conformity or certification.",
            ),
            (
                "Doubt",
                "An unclear failure counts as DU until someone decides it. Time that no log covers is no evidence.",
            ),
            *((f"Sampling the {fit['model']}", _fit_line(fit)) for fit in run.restored.result.summary["fits"]),
            *(
                [("Dismissed names", f"{listed(unmatched.loc[unmatched['dismissed'], 'name'].tolist(), 10)}.")]
                if unmatched["dismissed"].any()
                else []
            ),
            ("Settings", _changed_settings(run.restored.settings)),
        ]
    )


def _fit_line(fit: dict[str, object]) -> str:
    if fit["status"] != "converged":
        return f"Not used ({fit['status']}). {fit['message']}"
    return (
        f"Converged: R-hat {fit['r_hat']:.3f}, {fit['effective_draws']:,.0f} effective draws, "
        f"{fit['divergences']} divergences."
    )


def _changed_settings(settings: Settings) -> str:
    changed = [
        "the site's own rules" if name == "rules" else f"{name} = {value}"
        for name, value in settings.model_dump(mode="json", exclude_defaults=True).items()
    ]
    return f"Defaults, but for: {'; '.join(changed)}." if changed else "All are at their defaults."


def identity_rows(run: Run) -> list[tuple[str, str]]:
    identity = run.identity
    return [
        ("Plant", identity.plant),
        ("Run", f"{identity.number} ({identity.sampling}), as of {identity.as_of}"),
        ("Made", f"{identity.at:%Y-%m-%d %H:%M} UTC by {identity.by}, with followup {identity.version}"),
        (
            "Inputs",
            f"Register version {identity.register_version}; imports and decisions up to journal entry "
            f"{identity.journal_entry}",
        ),
        ("Digest of the results", identity.digest),
    ]


def _identity(run: Run) -> Iterator[Block]:
    advice = (
        "This report is decision support. Intervals and targets change only through the plant's own management "
        "of change."
    )
    yield Sheet(
        "The run, and approval",
        "",
        [
            Table((), identity_rows(run)),
            Paragraph(advice, small=True),
            Signatures(["Prepared by", "Checked by", "Approved by"]),
        ],
    )
