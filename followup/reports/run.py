"""What a report needs of a stored run."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Protocol

import pandas as pd

from followup.assessment.result import RunIdentity

if TYPE_CHECKING:
    from followup.assessment.restore import Restored


class Run(Protocol):
    @property
    def identity(self) -> RunIdentity: ...

    @property
    def views(self) -> Mapping[str, pd.DataFrame]: ...

    @property
    def restored(self) -> "Restored": ...

    @property
    def previous(self) -> "Run | None": ...

    def alerts(self) -> pd.DataFrame: ...
