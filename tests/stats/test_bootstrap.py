import numpy as np
import pytest
from scipy.stats import beta

from auditpipe import stats

STUDY = (80, 300, 70 / 75, 0.9, 75, 150)
# One run's limits have a standard error of up to 0.001 here, so their mean over 25 has 0.0002.
SAMPLING = 0.0007


def mean_limits(*study):
    return np.mean([stats.bootstrap_interval(*study, seed=seed) for seed in range(25)], axis=0)


def test_with_known_accuracy_it_is_the_corrected_jeffreys_interval():
    expected = (beta(80.5, 220.5).ppf([0.025, 0.975]) - 0.1) / 0.85
    assert mean_limits(80, 300, 0.95, 0.9) == pytest.approx(expected, abs=SAMPLING)


def test_with_a_census_only_the_specificity_varies():
    false_positive = beta(15.5, 135.5).ppf([0.975, 0.025])
    expected = (0.3 - false_positive) / (0.95 - false_positive)
    found = mean_limits(3e8, 1e9, 0.95, 0.9, np.inf, 150)
    assert found == pytest.approx(expected, abs=SAMPLING)


def test_a_count_of_zero_has_width():
    assert stats.bootstrap_interval(0, 100, 1, 1, 50, 50).upper > 0.01


def test_the_seed_decides():
    assert stats.bootstrap_interval(*STUDY, seed=7) == stats.bootstrap_interval(*STUDY, seed=7)
    assert stats.bootstrap_interval(*STUDY, seed=7) != stats.bootstrap_interval(*STUDY, seed=8)
