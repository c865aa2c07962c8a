"""How each group of equipment is doing against its design rate."""

import streamlit as st

from followup.assessment.alerts.kinds import Topic, kinds_of
from followup.plant.wording import counted, plain, scientific
from followup.reports import detail_charts, headlines, trail
from followup.reports.document import Tiles
from followup.reports.fields import graded, tone
from followup.reports.sections.rates import by_surprise

from ..parts import banner, chart, chosen, heading
from ..visit import Visit
from . import actions

_COLUMNS = (
    *("group", "tags", "du_failures", "expected_du_failures", "pending_review", "exposure_h"),
    *("lambda_du_design", "lambda_du", "lambda_du_planning", "lambda_du_pooled"),
)

_KEY = "Where the rate is believed to lie; the prior is the design's belief. The planning rate adds a margin for doubt."


def draw(visit: Visit) -> None:
    run, groups = visit.run, by_surprise(visit.run.views["groups"])
    lead, choice = st.columns([3, 1], gap="medium")
    with choice:
        name = chosen("group", "group", groups["group"].tolist())
    with lead:
        visit.title(f"Equipment: {name}")
    if tag := run.register.tag_named(st.query_params.get("tag", "")):
        with st.container(border=True):
            visit.show([*trail.tag_trail(run, tag), *headlines.remedies_for(run, tag)])
            actions.beside(visit, tag)
    row, rate, history = groups.set_index("group").loc[name], run.basis.rates[name], run.views["rate-history"]
    advice = run.views["intervals"].set_index("group").loc[name]
    tones = {tone(graded(each)) for each in (advice["action"], *headlines.findings_about(run, name)["severity"])}
    worst = next((each for each in ("bad", "warn", "good") if each in tones), "plain")
    banner(f"{trail.record_line(row)} {trail.advice_line(advice)}", worst)
    visit.show(headlines.remedies_for(run, name))
    if not tag:
        actions.beside(visit, name)
    tiles = [
        (f"{row['du_failures']:,}", f"DU failures on {counted(row['tags'], 'tag')}"),
        (plain(row["expected_du_failures"], 2), "expected by design"),
        *(
            (scientific(row[f"lambda_du{suffix}"]), f"λDU {label} (/h)")
            for suffix, label in (
                ("_design", "design"),
                ("", "updated"),
                ("_planning", "planning"),
                ("_pooled", "pooled"),
            )
        ),
    ]
    visit.show([Tiles([(figure, label, "plain") for figure, label in tiles])])
    left, right = st.columns(2, gap="medium")
    with left:
        heading("The DU rate, before and after the record")
        pooled = "The pooled curve also draws on like groups." if rate.pooled else "This run has no pooled rate for it."
        chart(detail_charts.prior_and_posterior(rate), f"{_KEY} {pooled}")
    with right:
        heading("Expected against observed")
        own = history[history["group"] == name]
        chart(detail_charts.expected_and_observed(own, row["lambda_du_design"]), "A tag counts up to its last test.")
    heading("Bad actors in the plant")
    alerts = headlines.live_alerts(run)
    actors = alerts[alerts["kind"].isin(kinds_of(Topic.PATTERN))]
    visit.table(actors, ["subject", "kind", "message"], "actors", "No tag or model stands out.", rows=6)
    heading("All groups, the worst against design first")
    visit.table(groups, _COLUMNS, "groups", "", rows=10)
    visit.show(trail.group_trail(run, name))
