import pytest

from followup.reliability import Element, SafetyFunction


def element(group="g", **more):
    return Element(group=group, lambda_du=1e-6, test_interval=8760, **more)


@pytest.mark.parametrize(
    ("structure", "tolerance", "low", "high"),
    [
        ("A", 0, 2, 1),
        ("2oo2(A, B)", 0, 2, 1),
        ("2oo3(A, B, C)", 1, 3, 3),
        ("2oo3(A, B, C) + D", 0, 2, 1),
        ("2oo4(A, B, C, D)", 2, 4, 4),
        ("1oo2(2oo3(A, B, C), 2oo3(D, E, F))", 3, 4, 4),
        ("1oo2(A + S, B + S)", 0, 2, 1),
        ("1oo2(A, A)", 0, 2, 1),
        ("cgate(A: 0, B: 0)", 1, 3, 3),
        ("cgate(A: 0.1, B: 0)", 0, 2, 1),
        ("cgate(A: 0, B: 0) + 1oo2(A, C)", 1, 3, 3),
    ],
)
def test_sil_2_needs_fault_tolerance_only_in_high_demand(structure, tolerance, low, high):
    function = SafetyFunction(structure, element())
    assert function.fault_tolerance() == tolerance
    for route in ("61511", "2H"):
        assert (function.architecture_sil(route), function.architecture_sil(route, high_demand=True)) == (low, high)


@pytest.mark.parametrize(
    ("sff", "type_a", "type_b"),
    [
        (0.59, [1, 2, 3], [0, 1, 2]),
        (0.6, [2, 3, 4], [1, 2, 3]),
        (0.9, [3, 4, 4], [2, 3, 4]),
        (0.99, [3, 4, 4], [3, 4, 4]),
    ],
)
def test_the_table_of_route_1h(sff, type_a, type_b):
    for kind, expected in (("A", type_a), ("B", type_b)):
        votes = [
            SafetyFunction(vote, element(sff=sff, device_type=kind)) for vote in ("X", "1oo2(X, Y)", "1oo3(X, Y, Z)")
        ]
        assert [vote.architecture_sil("1H") for vote in votes] == expected


@pytest.mark.parametrize(
    ("structure", "sil"),
    [("G1 + P1", 1), ("1oo2(G1, P1)", 4), ("1oo2(G1 + P1, G2 + P2)", 2), ("1oo2(G1 + P1, G2 + P1)", 1)],
)
def test_route_1h_merges_series_by_the_lowest_and_votes_by_the_highest(structure, sil):
    good, poor = element("good", sff=0.95, device_type="A"), element("poor", sff=0.7)
    assert SafetyFunction(structure, {"G1": good, "G2": good, "P1": poor, "P2": poor}).architecture_sil("1H") == sil


def test_with_no_stated_sff_the_rates_give_it():
    assert SafetyFunction("A", element(lambda_dd=5e-6, lambda_s=4e-6)).architecture_sil("1H") == 2
    assert SafetyFunction("A", element()).architecture_sil("1H") == 0
