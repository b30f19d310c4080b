import json

import pytest
from pytest import approx

SANTA_CLARA = ["--positives", "50/3,330", "--sensitivity", "103/122", "--specificity", "399/401"]
TEST = ["--sensitivity", "90%", "--specificity", "0.99"]


def test_santa_clara_by_asht_and_dense_quadrature(run):
    found = json.loads(run("study", *SANTA_CLARA, "--json").stdout)
    assert found["interval_method"] == "lang-reiczigel"
    assert found["corrected_upper"] == approx(0.0209512103, abs=1e-8)
    bayes = [found["estimators"]["bayes"][key] for key in ("estimate", "lower", "upper")]
    assert bayes == approx([0.010581, 0.001326, 0.018904], abs=2e-4)
    assert len(found["intervals"]) == 8
    assert "logistic" not in found["estimators"]


def test_karaagaoglu_example_side_by_side(run):
    words = ["--positives", 15, "--tested", 80, "--sensitivity", 80, "--specificity", 90]
    lines = [line.split()[:2] for line in run("study", *words).stdout.splitlines()]
    assert lines[0] == ["Outside", "tolerance:"]
    assert ["rogan-gladen", "12.5%"] in lines
    assert ["lew-levy", "13.7%"] in lines
    # 1 / (1 + exp(3.109 - 6.92 * 15 / 80))
    assert ["logistic", "14.0%"] in lines


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["--reported-prevalence", "5%", *TEST], "Give --tested"),
        (["--reported-prevalence", "5%"], "Give --sensitivity"),
        (["--reported-prevalence", "5%", "--method", "Bayesian", *TEST], "not corrected again"),
        (["--ppv", "50%", *TEST], "implies a true prevalence of 1.1%"),
        (["--positives", 1, "--tested", 9000, *TEST], "the data contradict the stated accuracy"),
    ],
)
def test_estimates_without_a_plain_verdict(run, words, said):
    result = run("study", *words)
    assert (result.exit_code, said in result.stdout) == (0, True)


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (TEST, "There is no estimate"),
        (["--positives", 30, "--tested", 20], '--positives "30"'),
        (["--positives", 3, "--tested", 20, "--sensitivity", ">95%"], '--sensitivity ">95%"'),
        (["--positives", 3, "--tested", 20, "--reported-lower", "x1"], '--reported-lower "x1"'),
        ([*SANTA_CLARA, "--tolerance", "1"], "Write 1% or 0.01"),
    ],
)
def test_impossible_options_are_named(run, words, said):
    result = run("study", *words)
    assert (result.exit_code, said in result.stderr) == (2, True)
