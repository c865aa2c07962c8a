import json
import shlex

import pytest

from tests.support import near


@pytest.mark.parametrize(
    ("arguments", "field", "value", "rel"),
    [
        ("2oo3 --lambda-du 1e-6/h --test-interval 1y --beta 10%", "pfd", 4.993803e-4, 1e-6),
        ("1oo2 --lambda-du 2.1e-6/h --tau 4380h --beta 0 --test-offset B=2190h", "pfd", 1.752873e-5, 1e-6),
        (
            '"1oo2(A + S, B + S)" --lambda-du S=5e-7/h --lambda-du 2e-6/h --tau 1y --beta 0 --cut-sets --curve',
            "pfd",
            2.287459e-3,
            1e-6,
        ),
        (
            "2oo3 --lambda-du 1.5e-6/h --tau 4380h --shock-rate 1e-7/h --shock-probability 0.5 --ccf-model shock "
            "--method simplified",
            "pfd",
            1.53e-4,
            4e-3,
        ),
        ("1oo1 --lambda-du 1e-6/h --tau 1y --method pds --test-duration 8.76h", "csu", 5.38e-3, 1e-6),
        ("markov 2oo3 --lambda-du 1e-6/h --tau 1y --demand-rate 1/y", "pfh", 1.209470e-7, 1e-6),
        ("requirement --demand-rate 5/y --tolerable-frequency 1e-4/y --other-layers-pfd 0.01", "pfd_limit", 2e-3, 1e-9),
        ('requirement --demand-rate 0.1/y --risk-graph "CB FA PA"', "sil_by_risk_graph", 2, 0),
        ("coverage FTC=30%:100% DOP=30%:20% LCP=15%:0", "partial_test_coverage", 0.48, 1e-9),
        ("rate --lambda-du 2.9e-6/h --failures 1 --exposure 105y", "lambda_du_90", 3.07578e-6, 1e-5),
    ],
)
def test_each_calculation_gives_its_reference_value_and_needs_no_database(followup, arguments, field, value, rel):
    assert json.loads(followup("calc", *shlex.split(arguments), "--format", "json").out)[0][field] == near(value, rel)
    assert followup("calc", *shlex.split(arguments)).out
    assert list(followup.folder.iterdir()) == []


def test_uncertainty_gives_the_probability_of_each_sil(followup):
    # Median 2e-2/8760 and error factor 3 put the SIL 2 edge in the middle; the mean is 1.25 times that.
    options = "--lambda-du 2.8535e-6/h --tau 1y --error-factor 3 --method simplified --format json"
    assert json.loads(followup("calc", "1oo1", *options.split()).out)[0]["p_sil_by_pfd"]["2"] == near(0.5, 0.03)
    gate = "--lambda-du 4e-6/h --tau 1y --weight-spread 0.3 --beta-spread 0.05 --format json"
    chances = json.loads(followup("calc", "cgate(A: 0.3, B: 0.3)", *gate.split()).out)[0]["p_sil_by_pfd"]
    assert min(chances["1"], chances["2"]) > 0.2


def test_a_markov_model_of_ones_own(followup):
    followup.write(
        "model.toml", 'failed = ["down"]\ntransitions = [["up", "down", "1e-4/h"], ["down", "up", "1/10 h"]]'
    )
    assert json.loads(followup("calc", "markov", "model.toml", "--format", "json").out)[0]["pfd"] == near(1e-4 / 0.1001)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("4oo3 --lambda-du 1e-6/h --tau 1y", "no vote"),
        ("2oo3 --lambda-du 1e-6 --tau 1y", "--lambda-du: '1e-6' has no unit"),
        ("2oo3 --lambda-du Z=1e-6/h --tau 1y", "names none"),
    ],
)
def test_a_bad_calculation_is_refused_with_its_cause(followup, arguments, cause):
    assert cause in followup("calc", *arguments.split(), status=1).err
