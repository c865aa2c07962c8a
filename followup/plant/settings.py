"""Every threshold that an assessment uses. A run stores them all."""

from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo

from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

from followup.plant.risk_graph import Calibration

RateModel = Literal["apos", "periodised", "hierarchical"]


def _probability(default: float, meaning: str) -> Any:
    return Field(default=default, gt=0, lt=1, description=meaning)


def _amount(default: float, most: float, meaning: str) -> Any:
    return Field(default=default, ge=0, le=most, description=meaning)


class Settings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    timezone: str | None = Field(
        default=None, description="The plant's time zone. Needed once a log gives times with a zone."
    )
    tag_prefixes: tuple[str, ...] = Field(
        default=(), description="Functional-location prefixes that the logs put before a tag."
    )
    rules: dict[str, Any] = Field(default={}, description="A file with the site's own classification rules and words.")
    confirm_unread: bool = Field(
        default=False,
        description="List each remark, column and sheet of an import that no figure reads, and call no SIF ok until "
        "someone has confirmed what is about it.",
    )

    rate_model: RateModel = Field(
        default="apos", description="How DU rates are updated: apos, periodised or hierarchical."
    )
    conservative_factor: float = Field(
        default=2.0,
        gt=1,
        le=100,
        description="The conservative DU rate over the design rate, where a group gives none.",
    )
    planning_quantile: float = Field(
        default=0.7, ge=0.5, lt=1, description="The planning rate is this quantile, or the mean where that is higher."
    )
    planning_quantile_if_worse: float = Field(
        default=0.5,
        ge=0.5,
        lt=1,
        description="A higher quantile for groups that are probably worse than design. Costly if used every year.",
    )
    fading_half_life_years: float = Field(
        default=4, ge=0.5, le=50, description="Where a DU rate is rising, evidence loses half its weight in this time."
    )
    design_beta_weight: float = Field(
        default=10,
        gt=0,
        le=1000,
        description="Against observed common cause, the design's beta is worth so many failures.",
    )
    same_failure_days: float = _amount(7, 90, "A failed test or demand and a notification this close are one failure.")

    same_demand_minutes: float = _amount(10, 1440, "Trips of one SIF this close together are one demand.")
    episode_hours: float = _amount(24, 720, "Demands within this time of an episode's first count as one in the rate.")
    plant_trip_sifs: int = Field(
        default=5, ge=2, description="Trips of this many SIFs at once raise an alert: did each meet its own hazard?"
    )
    high_demand_per_year: float = Field(
        default=1.0, ge=0.01, le=100, description="More demands a year than this is high demand."
    )
    p_high: float = _probability(0.5, "A SIF is high at this probability of high demand.")
    p_drifting: float = _probability(0.2, "A SIF is drifting at this probability of high demand.")
    p_above_design: float = _probability(0.9, "Alert at this probability that the demand rate is above design.")
    demand_diffusion: float = _amount(
        0.2, 2, "How far the log of a demand rate wanders in a year (standard deviation)."
    )
    demand_jumps_per_year: float = Field(
        default=0.1, gt=0, le=2, description="How often a demand rate changes abruptly."
    )

    route_2h_confidence: float = _probability(0.9, "Route 2H needs more than this probability that the target is met.")
    draws: int = Field(
        default=2000, ge=100, le=100_000, description="Posterior draws behind the probability that a target is met."
    )
    seed: int = Field(
        default=61511, ge=0, lt=2**32, description="Seed of every random draw, so that a run can be repeated."
    )

    false_alarm_probability: float = _probability(
        0.05, "A statistical finding must be less likely than this by chance."
    )
    test_grace: float = _amount(0.1, 1, "A test is overdue once it is late by this share of its interval.")
    long_bypass_hours: float = _amount(72, 8760, "A bypass is long after this many hours.")
    stale_log_days: float = _amount(90, 3650, "A log is stale when it ends this many days before the run.")
    span_mismatch_days: float = _amount(365, 36500, "Alert when the notification and test logs' spans differ by more.")

    allowed_intervals_months: tuple[Annotated[int, Field(ge=1, le=600)], ...] = Field(
        default=(1, 2, 3, 4, 6, 9, 12, 18, 24, 36, 48),
        max_length=40,
        description="Test intervals that may be recommended.",
    )
    interval_policy: Literal["chance", "planning_rate"] = Field(
        default="chance",
        description="chance goes by how likely each SIF is to meet its limit, planning_rate by its upper figure.",
    )
    shorten_below: float = _probability(
        0.7, "Intervals are shortened for a SIF that is less likely than this to meet its limit."
    )
    shorten_to: float = _probability(0.9, "They are then shortened until it is this likely to.")
    extend_keeping: float = _probability(0.85, "An extension must leave each SIF that it touches this likely to.")
    max_extension: float = Field(
        default=2.0,
        ge=1,
        le=10,
        description="An interval grows by at most this factor at a time, and to this multiple of the design's.",
    )
    extension_evidence: float = _amount(
        1, 100, "An extension needs exposure worth this many DU failures at the design rate."
    )

    partial_stroke_coverage: float = _probability(0.6, "Coverage assumed where partial stroke tests are suggested.")

    risk_graph: Calibration = Calibration()

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str | None) -> str | None:
        try:
            return name and ZoneInfo(name).key
        except (KeyError, ValueError, OSError):
            raise ValueError("not a known time zone; write it like Europe/Oslo") from None

    @model_validator(mode="after")
    def _thresholds_in_order(self) -> Self:
        if self.p_drifting > self.p_high:
            raise ValueError("p_drifting cannot be above p_high")
        if self.shorten_below > min(self.shorten_to, self.extend_keeping):
            raise ValueError("shorten_below cannot be above shorten_to or extend_keeping")
        return self
