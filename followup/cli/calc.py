"""One-off calculations, with no database."""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer
from typer.core import TyperGroup

from followup.cli.terminal import draw, raw


class _SifByDefault(TyperGroup):
    """`followup calc 2oo3 ...` is `followup calc sif 2oo3 ...`."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        named = not args or args[0] in (*self.commands, *ctx.help_option_names)
        return super().parse_args(ctx, args if named else ["sif", *args])


app = typer.Typer(
    cls=_SifByDefault,
    no_args_is_help=True,
    help="A one-off calculation, such as: followup calc 2oo3 --lambda-du 1e-6/h --test-interval 1y",
)

_Output = Annotated[Literal["table", "json"], typer.Option("--format", help="json has full precision.")]


def _value(flag: str, meaning: str, *others: str) -> Any:
    return typer.Option(flag, *others, metavar="VALUE", help=meaning)


def _data(flag: str, meaning: str, *others: str) -> Any:
    return typer.Option(flag, *others, metavar="[TAGS=]VALUE", help=meaning)


def _print(result: Any, output: str) -> None:
    import json

    if output == "json":
        raw(json.dumps([result.figures], indent=2, allow_nan=False) + "\n")
    else:
        draw(result.blocks)


@app.command()
def sif(
    context: typer.Context,
    structure: Annotated[
        str,
        typer.Argument(
            metavar="STRUCTURE", help='A vote such as 2oo3, or any structure: "2oo3(PT-A, PT-B, PT-C) + XV-1".'
        ),
    ],
    lambda_du: Annotated[list[str], _data("--lambda-du", "Such as 1e-6/h.")],
    test_interval: Annotated[list[str], _data("--test-interval", "Such as 12months or 8760h.", "--tau")],
    beta: Annotated[list[str] | None, _data("--beta", "Common-cause share. 0.10 if not given.")] = None,
    lambda_dd: Annotated[list[str] | None, _data("--lambda-dd", "Rate of dangerous detected failures.")] = None,
    lambda_s: Annotated[list[str] | None, _data("--lambda-s", "Rate of safe failures.")] = None,
    beta_d: Annotated[list[str] | None, _data("--beta-d", "Common-cause share of DD failures.")] = None,
    mrt: Annotated[list[str] | None, _data("--mrt", "Time to repair a DU failure.")] = None,
    mttr: Annotated[list[str] | None, _data("--mttr", "Time to restore a detected failure.")] = None,
    test_duration: Annotated[list[str] | None, _data("--test-duration", "Time out of action for a test.")] = None,
    test_offset: Annotated[list[str] | None, _data("--test-offset", "For staggered tests, such as B=6months.")] = None,
    test_coverage: Annotated[list[str] | None, _data("--test-coverage", "Share found by a proof test.")] = None,
    overhaul_interval: Annotated[list[str] | None, _data("--overhaul-interval", "When the rest is found.")] = None,
    partial_test_interval: Annotated[
        list[str] | None, _data("--partial-test-interval", "Time between partial tests.")
    ] = None,
    partial_test_coverage: Annotated[
        list[str] | None, _data("--partial-test-coverage", "Share found by a partial test.")
    ] = None,
    shock_rate: Annotated[list[str] | None, _data("--shock-rate", "For the shock model.")] = None,
    shock_probability: Annotated[list[str] | None, _data("--shock-probability", "That a shock fails a tag.")] = None,
    sff: Annotated[list[str] | None, _data("--sff", "Safe failure fraction, for route 1H.")] = None,
    device_type: Annotated[list[str] | None, _data("--device-type", "A or B, for route 1H.")] = None,
    error_factor: Annotated[
        list[str] | None, _data("--error-factor", "Makes lambda_du lognormal, with that mean.")
    ] = None,
    beta_spread: Annotated[
        str | None, _value("--beta-spread", "Makes each beta uniform, this far to either side.")
    ] = None,
    weight_spread: Annotated[
        str | None, _value("--weight-spread", "The same for the weights of continuous gates.")
    ] = None,
    method: Annotated[Literal["exact", "iec61508", "pds", "simplified"], typer.Option("--method")] = "exact",
    ccf_model: Annotated[Literal["beta", "pds", "shock"], typer.Option("--ccf-model")] = "beta",
    hft_route: Annotated[Literal["61511", "1H", "2H"], typer.Option("--hft-route")] = "61511",
    cut_sets: Annotated[
        bool, typer.Option("--cut-sets", help="List the minimal cut sets, with their upper bound.")
    ] = False,
    curve: Annotated[bool, typer.Option("--curve", help="List PFD(t) over the test cycle.")] = False,
    output: _Output = "table",
) -> None:
    """PFD, PFH, spurious trips and SIL of any structure.

    A value holds for all tags, or for those that a pattern names: --lambda-du 1e-6/h --lambda-du "XV*=3e-6/h".
    Tags that take their lambda_du from the same option are one group, and share common cause.
    A bare vote such as 2oo3 has the tags A, B and C.
    """
    from followup.cli import calculations

    _print(calculations.safety_function(context.params), output)


@app.command()
def markov(
    context: typer.Context,
    vote: Annotated[
        str, typer.Argument(metavar="VOTE|FILE", help="A vote such as 1oo2, or a .toml file with a model of your own.")
    ],
    lambda_du: Annotated[str | None, _value("--lambda-du", "Such as 1e-6/h.")] = None,
    test_interval: Annotated[str | None, _value("--test-interval", "Such as 12months.", "--tau")] = None,
    beta: Annotated[str | None, _value("--beta", "Common-cause share. 0.10 if not given.")] = None,
    lambda_dd: Annotated[str | None, _value("--lambda-dd", "Rate of dangerous detected failures.")] = None,
    lambda_s: Annotated[str | None, _value("--lambda-s", "Rate of safe failures.")] = None,
    beta_d: Annotated[str | None, _value("--beta-d", "Common-cause share of DD failures.")] = None,
    mrt: Annotated[str | None, _value("--mrt", "Time to repair a DU failure.")] = None,
    mttr: Annotated[str | None, _value("--mttr", "Time to restore a detected failure.")] = None,
    demand_rate: Annotated[str | None, _value("--demand-rate", "Gives the hazardous event frequency.")] = None,
    demand_duration: Annotated[str, _value("--demand-duration", "How long the function must keep working.")] = "0",
    stress: Annotated[
        float, typer.Option("--stress", min=1e-3, max=1e6, help="Failure rates during a demand, over those in standby.")
    ] = 1.0,
    output: _Output = "table",
) -> None:
    """A Markov model of a vote, or one of your own."""
    from followup.cli import calculations

    own = vote.lower().endswith(".toml")
    if not own and not (lambda_du and test_interval):
        raise typer.BadParameter("A vote needs --lambda-du and --test-interval.")
    _print(calculations.own_markov_model(Path(vote)) if own else calculations.voted_group(context.params), output)


@app.command()
def requirement(
    context: typer.Context,
    demand_rate: Annotated[str, _value("--demand-rate", "Such as 0.5/y.")],
    tolerable_frequency: Annotated[str | None, _value("--tolerable-frequency", "For LOPA, such as 1e-4/y.")] = None,
    other_layers_pfd: Annotated[str, _value("--other-layers-pfd", "The other protection layers together.")] = "1",
    risk_graph: Annotated[str | None, _value("--risk-graph", 'A path such as "CB FA PB".')] = None,
    output: _Output = "table",
) -> None:
    """What LOPA and the risk graph require at a demand rate."""
    from followup.cli import calculations

    if not (tolerable_frequency or risk_graph):
        raise typer.BadParameter("Give --tolerable-frequency, --risk-graph or both.")
    _print(calculations.requirement(context.params), output)


@app.command()
def coverage(
    modes: Annotated[
        list[str],
        typer.Argument(
            metavar="WEIGHT:REVEALED...", help="For each DU failure mode, such as FTC=30%:100% DOP=30%:20% LCP=15%:0"
        ),
    ],
    output: _Output = "table",
) -> None:
    """A partial test's coverage, from the failure modes that it reveals."""
    from followup.cli import calculations

    _print(calculations.coverage(modes), output)


@app.command()
def rate(
    context: typer.Context,
    lambda_du: Annotated[str, _value("--lambda-du", "The design rate.")],
    failures: Annotated[int, typer.Option("--failures", min=0, max=10**6, help="DU failures seen.")],
    exposure: Annotated[str, _value("--exposure", "All tags' time together, such as 105y.")],
    lambda_du_conservative: Annotated[
        str | None, _value("--lambda-du-conservative", "Twice the design rate if not given.")
    ] = None,
    error_factor: Annotated[str | None, _value("--error-factor", "Makes the prior lognormal.")] = None,
    output: _Output = "table",
) -> None:
    """Update a DU rate with failures and exposure."""
    from followup.cli import calculations

    _print(calculations.updated_rate(context.params), output)
