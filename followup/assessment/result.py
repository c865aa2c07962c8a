"""What an assessment gives back."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

import pandas as pd


@dataclass(frozen=True)
class Assessment:
    """Tables by name, as `followup show` prints them, and the few facts that are no table."""

    views: Mapping[str, pd.DataFrame]
    summary: Mapping[str, Any]


@dataclass(frozen=True)
class RunIdentity:
    """What tells an auditor which run this is, and what it was made from. `at` is in UTC."""

    number: int
    plant: str
    as_of: date
    at: datetime
    by: str
    version: str
    sampling: str
    register_version: int
    journal_entry: int
    digest: str
