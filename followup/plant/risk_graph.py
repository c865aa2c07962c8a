"""A path through the risk graph, and the graph's calibration."""

import re
from typing import Annotated, NamedTuple

from pydantic import BaseModel, ConfigDict, Field, PositiveFloat

from followup.plant.errors import FollowupError

_Probability = Annotated[float, Field(gt=0, le=1)]


class Calibration(BaseModel):
    """The defaults are those of table 2.1 in Rausand and Lundteigen's solutions (2017)."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    tolerable_per_year: tuple[PositiveFloat, PositiveFloat, PositiveFloat, PositiveFloat] = Field(
        default=(1e-4, 1e-5, 1e-6, 1e-7), description="Tolerable frequency of the consequences CA, CB, CC and CD."
    )
    occupancy_a: _Probability = Field(default=0.1, description="Share of time with people present, for FA. FB is 1.")
    not_avoided_a: _Probability = Field(default=0.3, description="Chance of not avoiding the hazard, for PA. PB is 1.")
    d_per_year: PositiveFloat = Field(
        default=0.1, description="W1 reaches a tenth of this demand rate, W2 this, W3 ten times."
    )


class RiskPath(NamedTuple):
    consequence: str
    occupancy: str
    avoidance: str

    def __str__(self) -> str:
        return f"C{self.consequence} F{self.occupancy} P{self.avoidance}"


def parse_risk_path(text: str) -> RiskPath:
    """Read 'CB FA PB' or 'C2/F1/P2'. A W is ignored: it follows the demand rate."""
    found = re.fullmatch(r"C([A-D1-4])(?:F([AB12])P([AB12]))?(?:W[1-3])?", re.sub(r"[\W_]", "", text).upper())
    if not found or (not found[2] and found[1] not in "A1"):
        raise FollowupError(f"'{text}' is no path through the risk graph. Write C, F and P, as in 'CB FA PB'.")
    return RiskPath(*((part or "B").translate(str.maketrans("1234", "ABCD")) for part in found.groups()))
