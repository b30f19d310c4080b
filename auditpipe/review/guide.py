"""Haile's general results for typical tests, against which a review's own can be read."""

import itertools
from collections.abc import Sequence

from auditpipe import stats
from auditpipe.vocabulary import THRESHOLDS

ACCURACIES = (0.99, 0.95, 0.90)
PREVALENCES = (0.02, 0.10, 0.30, 0.50, 0.90, 0.98)

Test = tuple[float, float]
"""Sensitivity and specificity."""

_TESTS: list[Test] = list(itertools.product(ACCURACIES, ACCURACIES))


def biases(prevalences: Sequence[float]) -> dict[Test, list[float]]:
    return {test: stats.expected_bias(prevalences, *test).tolist() for test in _TESTS}


def tolerable_ranges() -> dict[Test, dict[float, stats.Interval]]:
    return {
        test: {tolerance: stats.tolerance_range(*test, tolerance) for tolerance in THRESHOLDS}
        for test in _TESTS
    }
