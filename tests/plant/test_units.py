from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from followup.plant.errors import FollowupError
from followup.plant.units import parse_quantity
from tests.support import near


@pytest.mark.parametrize(
    ("text", "dimension", "value"),
    [
        ("12 months", "duration", 8760),
        ("8760 h", "duration", 8760),
        ("8 760 Hours", "duration", 8760),
        ("1y", "duration", 8760),
        ("0,5 år", "duration", 4380),
        ("annual", "duration", 8760),
        ("2 weeks", "duration", 336),
        ("30 min", "duration", 0.5),
        ("2.3e-6/h", "rate", 2.3e-6),
        ("2,3E-06 per hour", "rate", 2.3e-6),
        ("2.3×10⁻⁶ h⁻¹", "rate", 2.3e-6),
        ("2.3 * 10^-6 /h", "rate", 2.3e-6),
        ("2.3e-6 1/h", "rate", 2.3e-6),
        ("2300 FIT", "rate", 2.3e-6),
        ("2.3 per 10⁶ h", "rate", 2.3e-6),
        ("2.3 per million hours", "rate", 2.3e-6),
        ("0.1/y", "rate", 0.1 / 8760),
        ("1/10 y", "rate", 0.1 / 8760),
        ("1 in 10 years", "rate", 0.1 / 8760),
        ("10%", "fraction", 0.1),
        ("0,05", "fraction", 0.05),
        ("1.234,5", "number", 1234.5),
        ("1,234,567", "number", 1234567),
    ],
)
def test_a_quantity_is_read_as_people_write_it(text, dimension, value):
    assert parse_quantity(text, dimension) == near(value, 1e-11)


@pytest.mark.parametrize(("text", "dimension"), [("2.3e-6", "rate"), ("12", "duration"), ("12 m", "duration")])
def test_a_rate_or_duration_with_no_clear_unit_is_refused_with_both_forms(text, dimension):
    with pytest.raises(FollowupError, match=r"with the value.*in the column's header"):
        parse_quantity(text, dimension)


@pytest.mark.parametrize("text", ["nan", "inf", "1e999", "1.2.3", "12 or 24", ""])
def test_what_is_no_finite_number_is_refused(text):
    with pytest.raises(FollowupError):
        parse_quantity(text, "number")


def test_three_digits_after_a_mark_need_the_tables_decimal_mark():
    assert parse_quantity("8,760 h", "duration", decimal=".") == 8760
    assert parse_quantity("8.760 h", "duration", decimal=",") == 8760
    assert parse_quantity("8,760 h", "duration", decimal=",") == near(8.76)
    with pytest.raises(FollowupError, match="could be 8760"):
        parse_quantity("8,760 h", "duration", decimal=None)


def test_the_cells_unit_wins_over_the_headers():
    assert parse_quantity("48 h", "duration", header_factor=730) == 48


@given(
    st.text("0123456789.,eE-+ /^x%hyFITper⁻⁶٣", max_size=14) | st.text(max_size=10),
    st.sampled_from(["duration", "rate", "fraction", "number"]),
)
def test_any_text_ends_in_a_finite_value_or_a_clear_error(text, dimension):
    with suppress(FollowupError):
        assert abs(parse_quantity(text, dimension)) < float("inf")
