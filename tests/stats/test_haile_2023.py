import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from auditpipe import stats


def test_table_2(reference):
    table = pd.read_csv(reference / "haile_table_2.csv") / 100
    bias = stats.expected_bias(table.prevalence_pct, table.sensitivity_pct, table.specificity_pct)
    assert_allclose(bias, table.bias_points, rtol=0, atol=0.0005)


def test_her_two_by_two_table_has_a_bias_of_six_points():
    found = stats.table_measures(tp=176, fp=80, fn=20, tn=724)
    assert found.apparent_prevalence - found.prevalence == pytest.approx(0.06)
    bias = stats.expected_bias(found.prevalence, found.sensitivity, found.specificity)
    assert bias == pytest.approx(0.06)


@pytest.mark.parametrize(
    ("se", "sp", "tolerance", "limits"),
    [
        (0.9, 0.9, 0.025, (0.375, 0.625)),
        (0.9, 0.9, 0.05, (0.25, 0.75)),
        (0.94, 0.992, 0.01, (0, 0.265)),
        (0.94, 0.992, 0.02, (0, 0.412)),
    ],
)
def test_tolerance_ranges(se, sp, tolerance, limits):
    assert stats.tolerance_range(se, sp, tolerance) == pytest.approx(limits, abs=0.0005)


def test_ciao_corona():
    apparent = np.array([98, 154, 426, 910, 2008]) / [2473, 2500, 2453, 1876, 2125]
    bias = stats.expected_bias(apparent, 0.94, 0.992)
    # She prints -2.4 for the fourth round.
    assert (100 * bias).round(1).tolist() == [0.5, 0.4, -0.4, -2.5, -5.6]
    assert stats.within_tolerance(bias).tolist() == [True, True, True, False, False]


def test_a_tie_is_within_tolerance():
    bias = stats.expected_bias(0, 0.85, 0.99)
    assert bias > 0.01
    assert stats.within_tolerance(bias)
    assert not stats.within_tolerance(-0.01000001)
    assert stats.tolerance_range(0.99, 0.99) == (0, 1)


def test_a_perfect_test_is_always_tolerable():
    assert stats.tolerance_range(1, 1, 0) == (0, 1)


def test_a_test_worse_than_chance_still_has_a_bias():
    assert stats.expected_bias(0.25, 0, 0) == 0.5
    assert stats.tolerance_range(0, 0) == pytest.approx((0.495, 0.505))
