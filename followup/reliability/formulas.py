"""The hand formulas, `simplified`, `pds` and `iec61508`, each with the numbers that go into it.

They exist so that an engineer can reproduce a design calculation. See docs/reliability.md.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from math import comb, factorial, prod

from followup.plant.element import CcfModel, Measure, Method
from followup.plant.errors import FollowupError
from followup.plant.wording import scientific
from followup.reliability.bdd import Value
from followup.reliability.blocks import Block, Channel
from followup.reliability.events import pds_factor, shock_share

# IEC 61508-6's value for how often a 1oo2D's comparison finds the failed channel.
SWITCHOVER_SUCCESS = 0.98


@dataclass(frozen=True)
class Term:
    """A line of a calculation. Symbols stand in braces in `formula`. A `step` is no part of the sum."""

    name: str
    formula: str
    value: Value
    symbols: Mapping[str, Value] = field(repr=False)
    step: bool = False

    @property
    def in_symbols(self) -> str:
        return re.sub("[{}]", "", self.formula)

    @property
    def in_numbers(self) -> str:
        return re.sub(r"\{(.+?)\}", lambda found: _number(self.symbols[found[1]]), self.formula)


def _number(value: float) -> str:
    if value == 0 or 1e-2 <= value < 1e6:
        return f"{value:.6g}"
    return re.sub(r"\.?0*e", "e", scientific(value, 6))


def _symbols(channel: Channel) -> dict[str, Value]:
    return {
        "λDU": channel.du,
        "λDD": channel.dd,
        "β": channel.beta,
        "βD": channel.beta_d,
        "τ": channel.tau,
        "τc": channel.tau_common,
        "MRT": channel.mrt,
        "MTTR": channel.mttr,
    }


def terms(block: Block, channel: Channel, method: Method, ccf_model: CcfModel, measure: Measure) -> list[Term]:
    if ccf_model == "shock" and block.n > 1:
        if method != "simplified" or len(block.elements) > 1:
            raise FollowupError("The shock model goes with the method exact, or simplified with one tag a channel.")
        return list(_shock(block, channel, measure))
    factor = pds_factor(block.k, block.n) if block.n > 1 and "pds" in (method, ccf_model) else None
    if method != "iec61508":
        return list(_simplified(block, channel, factor, measure, by_share=method == "pds"))
    return list(_iec_1oo2d(channel, measure) if block.diagnostic else _iec61508(block, channel, factor, measure))


def _simplified(block: Block, c: Channel, factor: float | None, measure: Measure, by_share: bool) -> Iterator[Term]:
    s = _symbols(c) | {"C": factor}
    if block.n == 1:
        if measure == "pfd":
            yield Term("own failures", "{λDU}·{τ}/2", c.du * c.tau / 2, s)
        else:
            yield Term("own failures", "{λDU}", c.du, s)
        return
    r = block.n - block.k + 1
    ways, own = comb(block.n, r), (1 - c.beta) * c.du
    common, shown = (factor or 1) * c.beta * c.du, "{C}·{β}·{λDU}" if factor else "{β}·{λDU}"
    if measure == "pfh":
        yield Term(
            "independent failures", f"{ways}·((1−{{β}})·{{λDU}})^{r}·{{τ}}^{r - 1}", ways * own**r * c.tau ** (r - 1), s
        )
        yield Term("common cause", shown, common, s)
    elif (x := stagger(block)) is not None:
        s["x"] = x
        value = (own * c.tau) ** 2 * (1 / 3 - x * (1 - x) / 2)
        yield Term("independent failures", "((1−{β})·{λDU}·{τ})^2·(1/3 − {x}·(1−{x})/2)", value, s)
        yield Term(
            "common cause", shown + "·{τc}·({x}^2 + (1−{x})^2)/2", common * c.tau_common * (x**2 + (1 - x) ** 2) / 2, s
        )
    else:
        parts = {"τ": "independent failures"}
        if by_share and any(element.partial_test_coverage for element in block.elements):
            s |= {"τp": c.tau_partial, "τf": c.tau - c.tau_partial}
            parts = {"τp": "independent, found by partial tests", "τf": "independent, found by proof tests"}
        for tau, name in parts.items():
            yield Term(
                name, f"{ways}·((1−{{β}})·{{λDU}}·{{{tau}}})^{r}/{r + 1}", ways * (own * s[tau]) ** r / (r + 1), s
            )
        yield Term("common cause", shown + "·{τc}/2", common * c.tau_common / 2, s)


def stagger(block: Block) -> float | None:
    """The offset between a 1oo2's tests as a share of the interval: the one case with a hand formula."""
    plain = all(element.shares == (0, 1, 0) for element in block.elements)
    intervals = {element.test_interval for element in block.elements}
    if block.n != 2 or not block.staggered or not plain or len(intervals) > 1:
        return None
    shifts = {abs(second - first) / min(intervals) for first, second in zip(*block.offsets, strict=True)}
    return shifts.pop() if len(shifts) == 1 else None


def _shock(block: Block, c: Channel, measure: Measure) -> Iterator[Term]:
    r = block.n - block.k + 1
    share, p = shock_share(block.elements[0])
    lethal = sum(comb(block.n, hit) * p**hit * (1 - p) ** (block.n - hit) for hit in range(r, block.n + 1))
    s = _symbols(c) | {"ρ": share * c.du, "p": p, "P": lethal}
    shown = " + ".join(f"{comb(block.n, hit)}·{{p}}^{hit}·(1−{{p}})^{block.n - hit}" for hit in range(r, block.n + 1))
    yield Term("P", shown, lethal, s, step=True)
    ways = comb(block.n, r)
    if measure == "pfd":
        yield Term(
            "independent failures", f"{ways}·({{λDU}}·{{τ}})^{r}/{r + 1}", ways * (c.du * c.tau) ** r / (r + 1), s
        )
        yield Term("shocks", "{ρ}·{P}·{τ}/2", s["ρ"] * lethal * c.tau / 2, s)
    else:
        yield Term("independent failures", f"{ways}·{{λDU}}^{r}·{{τ}}^{r - 1}", ways * c.du**r * c.tau ** (r - 1), s)
        yield Term("shocks", "{ρ}·{P}", s["ρ"] * lethal, s)


def _iec61508(block: Block, c: Channel, factor: float | None, measure: Measure) -> Iterator[Term]:
    s = _symbols(c) | {"C": factor}
    if block.n == 1:
        if measure == "pfd":
            yield Term(
                "own failures", "{λDU}·({τ}/2 + {MRT}) + {λDD}·{MTTR}", c.du * (c.tau / 2 + c.mrt) + c.dd * c.mttr, s
            )
        else:
            yield Term("own failures", "{λDU}", c.du, s)
        return
    r = block.n - block.k + 1
    s["X"] = (1 - c.beta) * c.du + (1 - c.beta_d) * c.dd
    yield Term("X", "(1−{β})·{λDU} + (1−{βD})·{λDD}", s["X"], s, step=True)
    times = [f"t{i}" for i in range(1, r + 1 if measure == "pfd" else r)]
    for i, name in enumerate(times, start=1):
        s[name] = (c.du * (c.tau / (i + 1) + c.mrt) + c.dd * c.mttr) / (c.du + c.dd + 1e-300)
        yield Term(
            name, f"({{λDU}}·({{τ}}/{i + 1} + {{MRT}}) + {{λDD}}·{{MTTR}})/({{λDU}} + {{λDD}})", s[name], s, step=True
        )
    ways = factorial(block.n) // factorial(block.k - 1)
    # Taken a channel at a time, as N! and the powers of X would each leave a float's range.
    down = prod((block.n - i) * s["X"] * s[name] for i, name in enumerate(times))
    shown = "·".join(f"{{{name}}}" for name in times)
    scale, c_shown = factor or 1, "{C}·" if factor else ""
    if measure == "pfd":
        yield Term("independent failures", f"{ways}·{{X}}^{r}·{shown}", down, s)
        common = scale * (c.beta * c.du * (c.tau_common / 2 + c.mrt) + c.beta_d * c.dd * c.mttr)
        yield Term(
            "common cause", f"{c_shown}{{β}}·{{λDU}}·({{τc}}/2 + {{MRT}}) + {c_shown}{{βD}}·{{λDD}}·{{MTTR}}", common, s
        )
    else:
        value = down * block.k * (1 - c.beta) * c.du
        yield Term("independent failures", f"{ways}·{{X}}^{r - 1}·(1−{{β}})·{{λDU}}·{shown}", value, s)
        yield Term("common cause", c_shown + "{β}·{λDU}", scale * c.beta * c.du, s)


def _iec_1oo2d(c: Channel, measure: Measure) -> Iterator[Term]:
    s = _symbols(c) | {"K": SWITCHOVER_SUCCESS, "λS": c.safe}
    s["λSD"] = detected = c.safe * c.dd / (c.du + c.dd + 1e-300)
    yield Term("λSD", "{λS}·{λDD}/({λDU} + {λDD})", detected, s, step=True)
    s["X"] = (1 - c.beta) * c.du + (1 - c.beta_d) * c.dd + detected
    yield Term("X", "(1−{β})·{λDU} + (1−{βD})·{λDD} + {λSD}", s["X"], s, step=True)
    s["t1"] = (c.du * (c.tau / 2 + c.mrt) + (c.dd + detected) * c.mttr) / (c.du + c.dd + detected + 1e-300)
    yield Term("t1", "({λDU}·({τ}/2 + {MRT}) + ({λDD} + {λSD})·{MTTR})/({λDU} + {λDD} + {λSD})", s["t1"], s, step=True)
    both, missed = 2 * (1 - c.beta) * c.du * s["X"] * s["t1"], 2 * (1 - SWITCHOVER_SUCCESS) * c.dd
    if measure == "pfd":
        yield Term("independent failures", "2·(1−{β})·{λDU}·{X}·{t1}·({τ}/3 + {MRT})", both * (c.tau / 3 + c.mrt), s)
        yield Term("failed switchover", "2·(1−{K})·{λDD}·{t1}", missed * s["t1"], s)
        common = c.beta * c.du * (c.tau_common / 2 + c.mrt) + c.beta_d * c.dd * c.mttr
        yield Term("common cause", "{β}·{λDU}·({τc}/2 + {MRT}) + {βD}·{λDD}·{MTTR}", common, s)
    else:
        yield Term("independent failures", "2·(1−{β})·{λDU}·{X}·{t1}", both, s)
        yield Term("failed switchover", "2·(1−{K})·{λDD}", missed, s)
        yield Term("common cause", "{β}·{λDU}", c.beta * c.du, s)


def downtime_terms(block: Block, c: Channel) -> list[Term]:
    """What the PDS method adds to PFD to give CSU: the vote runs degraded while a channel is repaired or tested."""
    r = block.n - block.k + 1
    s = _symbols(c) | {"t/τ": c.testing}
    repair = c.du * c.mrt + c.dd * c.mttr
    if block.n == 1:
        return [Term("repair", "{λDU}·{MRT} + {λDD}·{MTTR}", repair, s), Term("testing", "{t/τ}", c.testing, s)]
    s["C"] = pds_factor(block.k, block.n)
    ways = block.n * comb(block.n - 1, r - 1)
    rest, shown = ways * (c.du * c.tau) ** (r - 1) / r, f"{ways}·({{λDU}}·{{τ}})^{r - 1}/{r}"
    common = s["C"] * (c.beta * c.du * c.mrt + c.beta_d * c.dd * c.mttr)
    return [
        Term("repair", f"({{λDU}}·{{MRT}} + {{λDD}}·{{MTTR}})·{shown}", repair * rest, s),
        Term("repair after a common cause", "{C}·({β}·{λDU}·{MRT} + {βD}·{λDD}·{MTTR})", common, s),
        Term("testing", f"{{t/τ}}·{shown}", c.testing * rest, s),
    ]
