"""The four logs and their columns."""

from dataclasses import dataclass
from typing import Literal

FailureClass = Literal["DU", "DD", "S", "NA"]


@dataclass(frozen=True)
class Log:
    """`subjects` name what a record is about; `times[0]` is when it happened. Other columns are text."""

    name: str
    noun: str
    columns: tuple[str, ...]
    required: tuple[str, ...]
    subjects: tuple[str, ...]
    times: tuple[str, ...]

    @property
    def when(self) -> str:
        return self.times[0]


LOGS = {
    log.name: log
    for log in (
        Log(
            "notifications",
            "notification",
            (
                "id",
                "tag",
                "date",
                "description",
                "long_text",
                "failure_mode",
                "detection_method",
                "failure_cause",
                "restored",
                "status",
                "class",
            ),
            required=("id", "tag", "date"),
            subjects=("tag",),
            times=("date", "restored"),
        ),
        Log(
            "tests",
            "test",
            ("id", "tag", "date", "result", "kind", "notification", "failure_mode", "comment"),
            required=("tag", "date", "result"),
            subjects=("tag",),
            times=("date",),
        ),
        Log(
            "demands",
            "demand",
            ("id", "sif", "time", "kind", "outcome", "failed_tags", "description"),
            required=("sif", "time"),
            subjects=("sif",),
            times=("time",),
        ),
        Log(
            "bypasses",
            "bypass",
            ("id", "tag", "sif", "start", "end", "reason"),
            required=("start",),
            subjects=("tag", "sif"),
            times=("start", "end"),
        ),
    )
}
