import pytest

from followup.reliability import lopa_limit, required_sil, risk_graph_limit
from tests.support import YEAR, near


@pytest.mark.parametrize(("demands", "pfd", "sil"), [(2, 5e-3, 2), (5, 2e-3, 2), (10, 1e-3, 3), (20, 5e-4, 3)])
def test_lopa_asks_more_of_pfd_as_demands_rise_but_the_same_of_pfh(demands, pfd, sil):
    limits = [lopa_limit(1e-4 / YEAR, demands / YEAR, 1e-2, measure) for measure in ("pfd", "pfh")]
    assert limits == near([pfd, 1.14e-6], 2e-3)
    assert (required_sil(limits[0]), required_sil(limits[1], "pfh")) == (sil, 1)


@pytest.mark.parametrize(
    ("path", "sils"),
    [
        ("CA", [4, 3, 2]),
        ("CB FA PA", [3, 2, 1]),
        ("CB FA PB", [4, 3, 2]),
        ("CB FB PA", [4, 3, 2]),
        ("C2/F2/P2", [5, 4, 3]),
        ("CC FA PA", [4, 3, 2]),
        ("CC FB PB", [5, 5, 4]),
        ("CD FA PA", [5, 4, 3]),
        ("CD FB PB", [5, 5, 5]),
    ],
)
def test_the_calibrated_risk_graph_for_w3_w2_and_w1(path, sils):
    for rates in ((1, 0.1, 0.01), (0.11, 0.011, 0.0001)):
        assert [required_sil(risk_graph_limit(path, rate / YEAR)) for rate in rates] == sils
