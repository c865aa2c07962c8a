"""One long bypass that has ended says nothing of the long run, but a habit of bypassing does."""

from followup.assessment.evidence.outages import Outages
from followup.assessment.verdicts.verdict import Verdict
from followup.plant.units import YEAR
from followup.plant.wording import duration, scientific

_FEWEST = 3


def habit_of_bypassing(verdict: Verdict, outages: Outages) -> str:
    """In words, if the last year's bypasses take it over its limit even without the longest of them."""
    if verdict.required.measure != "pfd" or len(hours := outages.defeats(verdict.sif)) < _FEWEST:
        return ""
    limit, added = verdict.required.limit, (sum(hours) - max(hours)) / YEAR
    if verdict.figure(verdict.required) + added < limit:
        return ""
    return (
        f"Bypasses left it unable to act {len(hours):,} times in the last year, for {duration(sum(hours))} in all. "
        f"Even without the longest that adds {scientific(added)} to its PFD, whose limit is {scientific(limit)}. "
        "Bypass it less. Apart from that:"
    )
