import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from auditpipe import stats
from tests.stats.oracles import awkward_studies, summed_lew_levy


def test_integration_at_forty_digits(reference):
    *study, mean = pd.read_csv(reference / "lew_levy.csv").to_numpy().T
    assert_allclose(stats.lew_levy(*study), mean, rtol=1e-6)


def test_it_stays_inside_where_rogan_gladen_does_not():
    assert stats.rogan_gladen([0.1, 0.9], 0.8, 0.7, clip=False) == pytest.approx([-0.4, 1.2])
    low, high = stats.lew_levy([10, 90], 100, 0.8, 0.7)
    assert 0 < low < 0.05
    assert 0.95 < high < 1


@pytest.mark.parametrize("n", [1, 1e3, 1e6, 1e10])
def test_a_perfect_test_without_positives(n):
    assert stats.lew_levy(0, n, 1, 1) == pytest.approx(1 / (n + 2), rel=1e-6)
    limits = -np.expm1(np.log([0.975, 0.025]) / (n + 1))
    assert_allclose(stats.lew_levy_interval(0, n, 1, 1), limits, rtol=1e-3)


def test_far_in_the_tail_the_posterior_is_exponential():
    rate = 0.85 * (999_000 / 0.95 - 1000 / 0.05)
    assert stats.lew_levy(1000, 1e6, 0.9, 0.95) == pytest.approx(1 / rate, rel=1e-5)
    limits = -np.log([0.95, 0.05]) / rate
    assert_allclose(stats.lew_levy_interval(1000, 1e6, 0.9, 0.95, level=0.9), limits, rtol=1e-3)


@pytest.mark.parametrize("study", awkward_studies(25, seed=2)[:, :4])
def test_the_trapezoid_rule(study):
    mean, lower, upper = summed_lew_levy(*study)
    assert stats.lew_levy(*study) == pytest.approx(mean, rel=1e-6)
    assert stats.lew_levy_interval(*study) == pytest.approx(
        (lower, upper), abs=(upper - lower) / 1e4
    )
