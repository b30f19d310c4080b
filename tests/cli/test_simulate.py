import json

import numpy as np
import pytest
from scipy.stats import binom, binomtest

from auditpipe.vocabulary import ESTIMATORS, INTERVALS

QUICK = "--rounds 300 --slow-rounds 3"


@pytest.fixture
def simulate(run):
    def result(line, *more):
        outcome = run("simulate", *line.split(), *more, "--json")
        assert outcome.exit_code == 0, outcome.output
        return json.loads(outcome.stdout)

    return result


def test_the_default_is_habibzadehs_study(simulate, tmp_path):
    found = simulate("--slow-rounds 5 --out", tmp_path)
    corrected = found["distributions"]["corrected"]
    assert [round(corrected[key], 2) for key in ("mean", "lower", "upper")] == [0.2, 0.14, 0.26]
    assert found["regression"]["corrected"]["slope"] == pytest.approx(1, abs=0.002)
    assert set(found["estimators"]) == {"uncorrected", *ESTIMATORS}
    assert set(found["intervals"]) == {"lew-levy", *INTERVALS} - {"auto"}
    rounds = [found["intervals"][name]["rounds"] for name in ("wilson", "lew-levy", "bayes")]
    assert rounds == [200_000, 100, 5]
    assert found["intervals"]["wilson"]["coverage"] < 0.9
    assert found["intervals"]["lang-reiczigel"]["coverage"] > 0.935
    assert "Mean 26.7%" in (tmp_path / "distributions.svg").read_text()
    assert "95% prediction band" in (tmp_path / "true_against_corrected.svg").read_text()


def test_with_known_accuracy_the_results_are_binomial_sums(simulate):
    found = simulate(
        "--prevalence 10% --tested 40 --sensitivity 80% --specificity 96% --level 90% "
        "--sensitivity-n known --specificity-n known --rounds 100,000 --slow-rounds 3"
    )
    counts = np.arange(41)
    chances = binom.pmf(counts, 40, 0.116)
    errors = ((counts / 40 - 0.04) / 0.76).clip(0, 1) - 0.1
    limits = np.array([binomtest(x, 40).proportion_ci(0.9, "wilson") for x in counts])
    expected = {
        "bias": chances @ errors,
        "rmse": np.sqrt(chances @ errors**2),
        "coverage": chances @ ((limits[:, 0] <= 0.116) & (limits[:, 1] >= 0.116)),
        "width": chances @ np.diff(((limits - 0.04) / 0.76).clip(0, 1)).ravel(),
    }
    measured = found["estimators"]["rogan-gladen"] | found["intervals"]["wilson"]
    for name, value in expected.items():
        assert abs(measured[name] - value) < 4 * measured[f"{name}_se"] < 0.006
    assert found["design"]["sensitivity_n"] is None


def test_the_text_gives_each_method_with_its_rounds(run):
    lines = run("simulate", "--tested", 100, *QUICK.split()).stdout.splitlines()
    rounds = {line.split()[0]: line.split()[-1] for line in lines if line.startswith("  ")}
    assert [rounds[name] for name in ("sterne", "logistic", "bootstrap")] == ["300", "60", "3"]


def test_the_seed_decides(simulate):
    assert simulate(QUICK, "--seed", 5) == simulate(QUICK, "--seed", 5)
    assert simulate(QUICK, "--seed", 5)["estimators"] != simulate(QUICK)["estimators"]


@pytest.mark.parametrize(
    ("design", "words"),
    [
        ("--prevalence 0 --sensitivity 1 --specificity 1", "0.0% to 0.0%"),
        ("--prevalence 1 --tested 1 --population 1", "surveys of 1 from a population of 1"),
        ("--sensitivity 51% --specificity 50% --sensitivity-n 2", "no better than chance"),
    ],
)
def test_extreme_designs_are_told_and_drawn(run, tmp_path, design, words):
    outcome = run("simulate", *design.split(), *QUICK.split(), "--out", tmp_path)
    assert words in outcome.stdout
    assert "nan" not in outcome.stdout.replace(str(tmp_path), "").lower()
    assert len(list(tmp_path.glob("*.png"))) == 2


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("--tested 2000000", "larger --population"),
        ("--sensitivity 5%", "no better than chance"),
        ("--prevalence 20", "Write 20% or 0.20"),
        ("--specificity-n 0", "--specificity-n 0 is out of range"),
        ("--rounds 1", "from 2 to 5,000,000"),
        ("--seed -1", "cannot be a seed"),
    ],
)
def test_impossible_options_are_explained(run, line, words):
    outcome = run("simulate", *line.split())
    assert outcome.exit_code == 2
    assert words in outcome.stderr
