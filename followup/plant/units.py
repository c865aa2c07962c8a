"""Numbers and quantities as people write them. Inside, every time is in hours."""

import math
import re
import unicodedata
from typing import Literal

from followup.plant.errors import FollowupError

YEAR = 8760.0
MONTH = 730.0
DAY = 24.0

Dimension = Literal["duration", "rate", "fraction", "number"]

_HOURS = {
    spelling: hours
    for hours, spellings in {
        1 / 3600: "s sec secs second seconds sek sekunder sekunden",
        1 / 60: "min mins minute minutes minutt minutter minuten",
        1.0: "h hr hrs hour hours t time timer std stunde stunden",
        DAY: "d day days dag dager døgn tag tage",
        7 * DAY: "w wk wks week weeks uke uker woche wochen",
        MONTH: "mo mon mos mth mths month months mnd måned måneder monat monate",
        YEAR: "y yr yrs year years a annum år jahr jahre",
    }.items()
    for spelling in spellings.split()
}
_PERIODS = {
    "weekly": 7 * DAY,
    "monthly": MONTH,
    "quarterly": 3 * MONTH,
    "yearly": YEAR,
    "annual": YEAR,
    "annually": YEAR,
}
_BOTH_FORMS = {
    "duration": ("'12 months' or '8760 h'", "test_interval_months"),
    "rate": ("'2.3e-6/h', '2300 FIT' or '0.1/y'", "lambda_du_per_h"),
}

_SUPERSCRIPTS = re.compile("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_TIMES_TEN = re.compile(r"(?<=\d) ?[x×*·⋅] ?10(?:\^|(?=-))(?=[-+]?\d)")
_POWER_OF_TEN = re.compile(r"(?<![\d.,])10\^(?=[-+]?\d)")
_NUMBER = re.compile(r"([-+]?)(\d{1,3}(?:[ '’]\d{3})+(?:[.,]\d+)?|[\d.,]*\d[.,]?)(e[-+]?\d+)?", re.ASCII)
_THOUSANDS_OR_DECIMAL = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_PLAIN = r"\d+(?:\.\d+)?(?:e[-+]?\d+)?"
_PER_TIME = re.compile(
    rf"(?:x ?)?(?P<scale>{_PLAIN})? ?(?:failures|demands|times)? ?(?:/|per|pr\.?|pro|in) ?"
    rf"(?P<count>{_PLAIN}|million)? ?(?P<unit>[^\W\d]+)\.?"
)
_INVERSE_TIME = re.compile(r"(?P<unit>[^\W\d]+)\^?-1")


def _tidy(text: str) -> str:
    text = _SUPERSCRIPTS.sub(lambda found: "^" + found[0], text)
    text = unicodedata.normalize("NFKC", text).lower().replace("−", "-").replace("–", "-")
    text = " ".join(text.split())
    return _POWER_OF_TEN.sub("1e", _TIMES_TEN.sub("e", text))


def decimal_mark(text: str) -> str | None:
    """The decimal mark that a cell proves, if it proves one: '0,05' does, '8,760' does not."""
    found = _NUMBER.match(_tidy(text))
    if not found:
        return None
    digits = found[2]
    marks = re.findall("[.,]", digits)
    if not marks or marks.count(marks[-1]) > 1:
        return None
    return None if _THOUSANDS_OR_DECIMAL.fullmatch(digits) and not found[3] else str(marks[-1])


def _magnitude(found: re.Match[str], decimal: str | None) -> float:
    sign, digits, exponent = found[1], re.sub("[ '’]", "", found[2]), found[3] or ""
    marks = re.findall("[.,]", digits)
    mark = marks[-1] if marks and marks.count(marks[-1]) == 1 else None
    if mark and not exponent and _THOUSANDS_OR_DECIMAL.fullmatch(digits):
        if decimal is None:
            raise FollowupError(
                f"'{digits}' could be {digits.replace(mark, '')} or about {digits.split(mark)[0]}. "
                "Write it without a thousands separator, or with more or fewer than three decimals."
            )
        mark = mark if mark == decimal else None
    whole, _, decimals = digits.rpartition(mark) if mark else (digits, "", "")
    if not re.fullmatch(r"\d*|[1-9]\d{0,2}(?:,\d{3})+|[1-9]\d{0,2}(?:\.\d{3})+", whole):
        raise FollowupError(f"'{found[0]}' is not a number.")
    return float(f"{sign}{re.sub('[.,]', '', whole) or 0}.{decimals}{exponent}")


def unit_factor(unit: str, dimension: Dimension) -> float | None:
    """What a value in `unit` is multiplied by to give hours, per hour or a fraction."""
    unit = _tidy(unit)
    if dimension == "duration":
        return _HOURS.get(unit.removeprefix("in ").removeprefix("-").rstrip("."))
    if dimension == "fraction":
        return 0.01 if unit in ("%", "percent", "pct") else None
    if dimension == "number":
        return None
    if unit in ("fit", "fits", "fpmh"):
        return 1e-6 if unit == "fpmh" else 1e-9
    unit = re.sub(r"^[x×*]? ?(?:10\^?|1?e)(?=-\d)", "1e", unit)
    found = _PER_TIME.fullmatch(unit) or _INVERSE_TIME.fullmatch(unit)
    if not found or found["unit"] not in _HOURS:
        return None
    parts = found.groupdict()
    count = float((parts.get("count") or "1").replace("million", "1e6"))
    return float(parts.get("scale") or 1) / (count * _HOURS[found["unit"]]) if count else None


def parse_quantity(
    text: str, dimension: Dimension, header_factor: float | None = None, decimal: str | None = "."
) -> float:
    """Read a cell such as '12 months', '2300 FIT' or '10%'.

    `header_factor` applies where the cell has no unit of its own. `decimal` is the table's
    decimal mark, which settles '8,760'; with None such a number is refused.
    """
    tidy = _tidy(text)
    if dimension == "duration" and tidy in _PERIODS:
        return _PERIODS[tidy]
    found = _NUMBER.match(tidy)
    if not found:
        raise FollowupError(f"'{text}' is not a number.")
    unit = tidy[found.end() :].strip()
    factor = unit_factor(unit, dimension) if unit else header_factor
    value = _magnitude(found, decimal)
    if factor is None:
        if dimension in _BOTH_FORMS and (unit or value != 0):
            cell, header = _BOTH_FORMS[dimension]
            fault = f"an unknown unit '{unit}'" if unit else "no unit"
            raise FollowupError(
                f"'{text}' has {fault}. Write the unit with the value, as in {cell}, "
                f"or in the column's header, as in {header}."
            )
        if unit:
            raise FollowupError(f"'{text}' is not a plain number.")
        factor = 1.0
    if not math.isfinite(value * factor):
        raise FollowupError(f"'{text}' is too large.")
    # Twelve digits drop the noise of the multiplication, so that 2300 FIT is 2.3e-6/h exactly.
    return float(f"{value * factor:.12g}")
