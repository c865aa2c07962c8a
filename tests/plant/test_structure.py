from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from followup.plant.errors import FollowupError
from followup.plant.structure import ContinuousGate, Series, Vote, notation, parse_structure


@pytest.mark.parametrize(
    ("text", "structure"),
    [
        (" PT-101 ", "PT-101"),
        ("2oo3(A, B, C)", Vote(2, ("A", "B", "C"))),
        ("1OO2 (S1 + X1; S2 + X2)", Vote(1, (Series(("S1", "X1")), Series(("S2", "X2"))))),
        ("1oo2(1oo2(A, B), C) + D", Series((Vote(1, (Vote(1, ("A", "B")), "C")), "D"))),
        ("1oo2(LT-1, LS-1, beta=0.02)", Vote(1, ("LT-1", "LS-1"), 0.02)),
        ("1oo2(LT-1; LS-1; β = 2,5%)", Vote(1, ("LT-1", "LS-1"), 0.025)),
        ("cgate(IR-1: 0.1, 20-IR-2: 1,20-H: 0.9)", ContinuousGate(("IR-1", "20-IR-2", "20-H"), (0.1, 1.0, 0.9))),
        ('"PT 1 (A+B)" + “XV 2”', Series(("PT 1 (A+B)", "XV 2"))),
    ],
)
def test_the_notation_is_read(text, structure):
    assert parse_structure(text) == structure


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("4oo3(A, B, C)", "K must be from 1 to N"),
        ("0oo1(A)", "K must be from 1 to N"),
        ("2oo3(A, B)", "needs 3 channels but lists 2"),
        ("1oo2(A, B, beta=1.5)", "too large for beta"),
        ("1oo2(A, B", "at the end"),
        ("PT 101", "goes in quotes"),
        ("A, B", "Write series as A"),
        ("A +", "Expected a tag"),
        ("cgate(A, B)", "a weight"),
        ("(" * 5000, "nests more than 20"),
        (" + ".join(f"T{n}" for n in range(301)), "more than 300 tags"),
    ],
)
def test_a_bad_structure_is_refused_with_its_cause(text, cause):
    with pytest.raises(FollowupError, match=cause):
        parse_structure(text)


_PIECES = ["1oo2(", "2oo3(", "1oo1(", "cgate(", "A", "B-1", ",", "+", ")", "(", '"', " ", ": 0.5", "beta=", "0.1"]


@given(st.lists(st.sampled_from(_PIECES), max_size=9).map("".join) | st.text(max_size=12))
def test_any_text_ends_in_a_structure_that_reads_back_or_a_clear_error(text):
    structure = None
    with suppress(FollowupError):
        structure = parse_structure(text)
    assert structure is None or parse_structure(notation(structure)) == structure
