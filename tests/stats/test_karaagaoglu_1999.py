import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from auditpipe import stats


def test_table_1_with_its_misprint_mended(reference):
    table = pd.read_csv(reference / "karaagaoglu_table_1.csv").replace({"b0": {-4.917: -4.197}})
    found = stats.logistic_coefficients(table.n, table.sensitivity, table.specificity)
    assert_allclose(found, (table.b0, table.b1), rtol=0, atol=1e-12)


def test_his_examples():
    assert round(stats.logistic_approximation(15, 80, 0.8, 0.9), 2) == 0.14
    assert stats.logistic_coefficients(92, 0.88, 0.76) == pytest.approx((-4.2645, 7.601), abs=5e-4)
    assert round(stats.logistic_approximation(23, 92, 0.88, 0.76), 3) == 0.086


def test_above_200_tested_it_is_rogan_gladen():
    found = stats.logistic_approximation([0, 120], 300, [0.6, 0.99], 0.9)
    assert found == pytest.approx([0, 0.3 / 0.89])


def test_his_cap_on_accuracy_misleads_and_must_be_asked_for():
    with pytest.raises(ValueError, match=r"sensitivity from 0\.7 to 0\.9, not 0\.99"):
        stats.logistic_approximation(20, 100, 0.99, 0.99)
    capped = stats.logistic_approximation([20, 0], [100, 200], 0.99, 0.99, cap_accuracy=True)
    assert capped == pytest.approx([0.135, 0.04], abs=0.001)
    assert round(stats.lew_levy(20, 100, 0.99, 0.99), 3) == 0.200


@pytest.mark.parametrize("study", [(19, 0.8, 0.8), (50, 0.69, 0.8), (50, 0.8, 0.69)])
def test_below_his_table_is_unsupported(study):
    assert not stats.in_logistic_table(*study)
    with pytest.raises(ValueError, match="logistic table"):
        stats.logistic_approximation(5, *study, cap_accuracy=True)


def test_the_edges_of_his_table():
    inside = stats.in_logistic_table(
        [20, 200, 201, 50], [0.7, 0.9, 0.8, 0.91], np.nextafter(0.9, 1)
    )
    assert inside.tolist() == [True, True, False, False]
