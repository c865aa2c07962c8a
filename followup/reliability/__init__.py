"""PFD, PFH, spurious trips, Markov models, fault trees, SIL bands and allocation.

The names below are the public Python API; see docs/python.md. Times are in hours and rates per hour.
"""

from followup.plant.element import Element
from followup.plant.errors import FollowupError
from followup.plant.risk_graph import Calibration
from followup.reliability.allocation import lopa_limit, partial_test_coverage, required_sil, risk_graph_limit
from followup.reliability.bands import sil, sil_probabilities
from followup.reliability.function import SafetyFunction
from followup.reliability.markov import MarkovModel
from followup.reliability.voted_group import VotedGroup

__all__ = [
    "Calibration",
    "Element",
    "FollowupError",
    "MarkovModel",
    "SafetyFunction",
    "VotedGroup",
    "lopa_limit",
    "partial_test_coverage",
    "required_sil",
    "risk_graph_limit",
    "sil",
    "sil_probabilities",
]
