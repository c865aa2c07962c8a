"""Commands that assess a plant, and that look at the result."""

from datetime import date
from typing import Annotated, Literal

import typer

from followup.assessment.results.views import VIEWS
from followup.cli.options import (
    ConfigFile,
    Db,
    From,
    Output,
    PlantName,
    RunNumber,
    To,
    Year,
    day_option,
    one_of,
    opened,
    period,
)
from followup.cli.terminal import draw, out, say

app = typer.Typer()

FINDING = 4
OUTDATED = "Data or decisions have changed since this run. 'followup run' takes them in."

# The counts of a run that each --fail-on looks at. `failing` and `at_risk` go by the status, as scripts rely on that.
_FAIL_ON = {
    "cannot_act": ("verdict_cannot_act",),
    "failing": ("failing",),
    "undecided": ("failing", "verdict_undecided"),
    "at_risk": ("failing", "at_risk"),
    "unverified": ("failing", "at_risk", "verdict_unverified"),
    "high": ("high",),
    "drifting": ("high", "drifting"),
}

_View = one_of(VIEWS)


@app.command()
def run(
    context: typer.Context,
    plant: PlantName = None,
    as_of: Annotated[date | None, day_option("--as-of", "Ignore records after this day. Else today.")] = None,
    quick: Annotated[bool, typer.Option("--quick", help="Skip the PyMC sampling.")] = False,
    fail_on: Annotated[
        Literal["cannot_act", "failing", "undecided", "at_risk", "unverified", "high", "drifting"] | None,
        typer.Option("--fail-on", help="Exit with 4 on such a SIF, or a worse one."),
    ] = None,
    verify: Annotated[
        int | None, typer.Option("--verify", metavar="N", help="Compute run N again from its inputs, and compare.")
    ] = None,
    db: Db = None,
    config: ConfigFile = None,
) -> None:
    """Assess the plant, and store the run."""
    from followup.cli.summaries import print_run
    from followup.operations import running, verifying

    if verify is not None and (as_of or quick or fail_on):
        raise typer.BadParameter("--verify takes its date and settings from the run itself.")
    with opened(context, db, config) as workspace:
        if verify is not None:
            out(verifying.verify(workspace, plant, verify))
            return
        result = running.run(workspace, plant, as_of=as_of, quick=quick, fork=context.obj.own_process)
        print_run(result)
    if fail_on and any(result.record.counts[name] for name in _FAIL_ON[fail_on]):
        raise typer.Exit(FINDING)


@app.command()
def show(
    context: typer.Context,
    view: Annotated[_View, typer.Argument(metavar="VIEW", help=f"One of: {', '.join(VIEWS)}.")],  # type: ignore[valid-type]
    plant: PlantName = None,
    number: RunNumber = None,
    output: Output = "table",
    year: Year = None,
    first: From = None,
    last: To = None,
    every: Annotated[bool, typer.Option("--all-plants", help="For kpis: every plant, and their sum.")] = False,
    db: Db = None,
    config: ConfigFile = None,
) -> None:
    """Print a table from a run, about a period, or about the database."""
    from followup.cli.summaries import print_actions, print_view
    from followup.operations import views

    first, last = period(year, first, last)
    if number if view == "kpis" else first or last or every:
        raise typer.BadParameter("A period and --all-plants go with the view kpis, and --run with the others.")
    with opened(context, db, config) as workspace:
        if view == "kpis":
            from followup.operations import periods

            print_view(
                view,
                periods.roll_up(workspace, first, last) if every else periods.kpis(workspace, plant, first, last),
                output,
            )
            return
        frame, source = views.view(workspace, view, plant, number)
        if source and output == "table":
            out(f"Plant {source.identity.plant}, run {source.identity.number}, as of {source.identity.as_of}", "bold")
        print_view(view, frame, output)
        if source and output == "table" and view in ("sifs", "groups", "tags", "findings", "impairments"):
            print_actions(source, frame)
        if source and not number and source.is_outdated():
            say(OUTDATED)


@app.command()
def explain(
    context: typer.Context,
    name: Annotated[str, typer.Argument(metavar="NAME", help="A SIF, a group, a tag, or a failure's id.")],
    plant: PlantName = None,
    number: RunNumber = None,
    db: Db = None,
    config: ConfigFile = None,
) -> None:
    """Print the trail behind a figure, with the numbers in the formulas."""
    from followup.operations.stored_run import open_run
    from followup.reports import trail

    with opened(context, db, config) as workspace:
        draw(trail.explain(open_run(workspace, plant, number), name))
