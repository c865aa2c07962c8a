"""How figures are put in words, so that the terminal and the reports agree."""

import math
from collections.abc import Sequence

from followup.plant.units import DAY, MONTH

NO_FIGURE = "–"

# In the reason of a SIF that has lost a channel. The tables know such a reason by it.
DEGRADED = "and the SIF depends on its other channels"


def spoken(word: str) -> str:
    """A status or a verdict as people read it: at_risk is 'at risk'."""
    return word.replace("_", " ")


def _missing(value: float | None) -> bool:
    return value is None or math.isnan(value)


def scientific(value: float | None, digits: int = 3) -> str:
    """1.58e-6: the form that engineers type."""
    if value is None or _missing(value):
        return NO_FIGURE
    if value in (0, 1) or math.isinf(value):
        return f"{value:g}"
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    return f"{mantissa}e{int(exponent)}"


def plain(value: float | None, digits: int = 3) -> str:
    """A figure near one, such as a count or a rate per year."""
    if value is None or _missing(value):
        return NO_FIGURE
    if abs(value) >= 10**digits - 0.5:
        return f"{value:,.0f}"
    return f"{value:.{digits}g}" if abs(value) >= 1e-3 or value == 0 else scientific(value, digits)


def percent(probability: float | None) -> str:
    """A probability. An estimate is never rounded to certainty."""
    if probability is None or _missing(probability):
        return NO_FIGURE
    if probability < 0.005:
        return "<1%"
    return ">99%" if probability >= 0.995 else f"{probability:.0%}"


def counted(number: float, noun: str, plural: str | None = None) -> str:
    figure = f"{number:,.0f}" if number == int(number) else plain(number)
    return f"{figure} {noun if figure == '1' else plural or noun + 's'}"


def duration(hours: float) -> str:
    if hours >= MONTH:
        return counted(round(hours / MONTH, 1), "month")
    return counted(round(hours / DAY, 1), "day") if hours >= 2 * DAY else counted(round(hours, 1), "hour")


def listed(names: Sequence[str], most: int = 5) -> str:
    """'A, B and C', or the first few and a count of the rest."""
    shown = names if len(names) <= most else [*names[:most], f"{len(names) - most:,} more"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def shortened(text: str, most: int = 60) -> str:
    """Someone's words as a message quotes them."""
    return text if len(text) <= most else f"{text[: most - 1].rstrip()}…"


def sil_name(level: int) -> str:
    if level > 4:
        return "more than SIL 4"
    return f"SIL {level}" if level else "no SIL"


def figure(measure: str, value: float | None) -> str:
    """A PFD or a PFH with its unit."""
    return scientific(value) + ("/h" if measure == "pfh" and not _missing(value) else "")
