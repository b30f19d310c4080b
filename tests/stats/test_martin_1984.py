import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import binom

from auditpipe import stats


def test_table_2(reference):
    table = pd.read_csv(reference / "martin_table_2.csv")
    misprint = table.eval(
        "prevalence_pct == 10 and sensitivity_pct == 80 and specificity_pct == 96"
    )
    table.loc[misprint, "ppv_pct"] = 69.0
    p, se, sp, ppv, apparent = table.to_numpy().T / 100
    assert_allclose(stats.positive_predictive_value(p, se, sp), ppv, rtol=0, atol=0.0006)
    assert_allclose(stats.apparent_prevalence(p, se, sp), apparent, rtol=0, atol=0.0006)


def test_tables_3_and_4(reference):
    table = pd.read_csv(reference / "martin_tables_3_4.csv")
    misprint = table.eval("apparent_pct == 50 and ppv_pct == 40 and sensitivity_pct == 70")
    table.loc[misprint, "specificity_pct"] = 58.0
    apparent, ppv, se, sp, p = table.to_numpy().T / 100
    assert_allclose(stats.work_up(apparent, ppv, se), (p, sp), rtol=0, atol=0.00011)


def test_a_work_up_that_no_population_gives_is_refused():
    with pytest.raises(ValueError, match="share of 1 or less"):
        stats.work_up(0.9, 0.9, 0.85)


def test_specificity_of_a_rare_disease():
    assert stats.specificity_if_rare(12 / 4000) == pytest.approx(0.997)


def test_measures_of_a_table():
    assert stats.table_measures(tp=8, fp=12, fn=2, tn=78) == pytest.approx(
        (8 / 10, 78 / 90, 8 / 20, 78 / 80, 0.2, 0.1)
    )


def test_a_measure_of_an_empty_column_is_nan():
    found = stats.table_measures(0, 0, 0, 5)
    assert np.isnan([found.sensitivity, found.ppv]).all()
    assert (found.specificity, found.npv, found.prevalence) == (1, 1, 0)


def test_herd_sensitivity_is_a_binomial_tail():
    animals = np.array([0, 1, 10, 30])
    expected = binom.sf(0, animals, 0.116)
    assert_allclose(stats.herd_sensitivity(0.1, 0.8, 0.96, animals), expected, rtol=1e-12)


@pytest.mark.parametrize(
    ("arguments", "animals"),
    [
        ((0.05, 1, 1, 0.95), 59),
        ((0.01, 1, 1, 0.95), 299),
        ((0.1, 1, 1, 0.19), 2),
        ((1, 1, 1, 0.95), 1),
        ((0, 0.9, 1, 0.95), np.inf),
    ],
)
def test_animals_to_test(arguments, animals):
    assert stats.herd_sample_size(*arguments) == animals
