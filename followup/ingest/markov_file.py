"""A user's own Markov model, as a TOML file holds it. See docs/reliability.md."""

from collections import defaultdict
from collections.abc import Hashable
from typing import Any

from pydantic import BaseModel, ConfigDict, ValidationError

from followup.plant.errors import FollowupError, about, describe_invalid
from followup.plant.units import parse_quantity
from followup.reliability.markov import MarkovModel


class _File(BaseModel):
    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True)

    transitions: list[tuple[str, str, str]]
    failed: list[str]
    tripped: list[str] = []
    test_interval: str | None = None
    after_test: dict[str, str] = {}


def read_markov_model(data: dict[str, Any], file: str) -> MarkovModel:
    with about(file):
        try:
            written = _File.model_validate(data)
        except ValidationError as error:
            raise FollowupError(describe_invalid(error, _File.model_fields)) from None
        rates: dict[tuple[Hashable, Hashable], float] = defaultdict(float)
        for source, target, rate in written.transitions:
            rates[source, target] += parse_quantity(rate, "rate")
        interval = parse_quantity(written.test_interval, "duration") if written.test_interval else None
        return MarkovModel(rates, written.failed, written.tripped, interval, dict(written.after_test.items()))
