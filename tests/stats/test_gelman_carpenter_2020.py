"""The posterior with uncertain accuracy, against two other ways of integrating it."""

import numpy as np
import pandas as pd
import pytest
from numpy import inf
from numpy.testing import assert_allclose
from scipy.stats import beta

from auditpipe import stats
from tests.stats.oracles import arguments_of, awkward_studies, sampled_posterior

HARD = {
    "only sensitivity is known": (80, 300, 0.93, 0.9, inf, 150),
    "only specificity is known": (80, 300, 0.93, 0.99, 75, inf),
    "perfect on small panels": (40, 100, 1, 1, 30, 50),
    "perfect without panels": (3, 100, 1, 1, inf, inf),
    "a census": (6e7, 1e9, 0.85, 1, 120, 300),
    "a conflict with a vague sensitivity": (50, 10_000, 0.8, 0.9, 5, 1000),
    "a conflict with a known sensitivity": (9_900, 10_000, 0.9, 0.98, inf, 200),
    "one subject": (1, 1, 0.9, 0.95, 40, 60),
    "a nearly useless test": (450, 1000, 0.51, 0.5, 200, 200),
    "recovered sizes": (183.5, 692.4, 0.997, 0.998, 76.3, 0.8),
}


def test_dense_quadrature(reference):
    rows = pd.read_csv(reference / "uncertain_accuracy.csv")
    posterior = stats.bayes(*arguments_of(rows))
    expected = rows.bayes_median, rows.bayes_lower, rows.bayes_upper
    assert_allclose(posterior[:3], expected, rtol=0, atol=2e-5)


@pytest.mark.parametrize(
    "study", [*HARD.values(), *awkward_studies(8, seed=3)], ids=[*HARD, *range(8)]
)
def test_importance_sampling(study):
    # The tolerance is that of the sampling.
    assert_allclose(stats.bayes(*study), sampled_posterior(*study), rtol=0, atol=1e-3)


def test_another_level_and_tolerance():
    study, options = (80, 300, 70 / 75, 0.9, 75, 150), {"level": 0.8, "tolerance": 0.06}
    expected = sampled_posterior(*study, **options)
    assert_allclose(stats.bayes(*study, **options), expected, rtol=0, atol=1e-3)


def test_known_accuracy_gives_a_cut_beta_distribution():
    apparent = beta(251, 751)
    posterior = stats.bayes(250, 1000, 0.94, 0.992)
    quantiles = (apparent.ppf([0.5, 0.025, 0.975]) - 0.008) / 0.932
    assert_allclose(posterior[:3], quantiles, rtol=0, atol=1e-6)
    edge = 0.018 / 0.068
    assert posterior.probability_outside == pytest.approx(apparent.sf(edge - 0.01), abs=1e-5)


@pytest.mark.parametrize("size", [1e8, 1e12, 1e30])
def test_a_huge_panel_is_as_good_as_known(size):
    found = stats.bayes(250, 1000, 0.94, 0.992, size, np.array([size, inf]))
    assert_allclose(np.transpose(found), [stats.bayes(250, 1000, 0.94, 0.992)] * 2, atol=2e-4)
