"""Intervals with known accuracy, against epiR, SciPy and the definitions."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import binomtest

from auditpipe import stats
from tests.stats.oracles import exact_p_values


# epiR finds the Blaker and Sterne limits coarsely.
@pytest.mark.parametrize(
    ("method", "tolerance"),
    [("wilson", 1e-8), ("clopper-pearson", 1e-8), ("blaker", 3e-4), ("sterne", 3e-4)],
)
def test_epir(reference, method, tolerance):
    rows = pd.read_csv(reference / "known_accuracy.csv").query("interval == @method")
    limits = getattr(stats, method.replace("-", "_"))(rows.positives, rows.tested)
    shares = [rows.positives / rows.tested, *limits]
    assert len(rows) == 13
    assert_allclose(
        stats.rogan_gladen(shares, rows.sensitivity, rows.specificity, clip=False).T,
        rows[["corrected_unclipped", "lower_unclipped", "upper_unclipped"]],
        rtol=0,
        atol=tolerance,
    )


@pytest.mark.parametrize("level", [0.5, 0.9, 0.9999])
@pytest.mark.parametrize(("x", "n"), [(0, 1), (1, 1), (3, 12), (999, 1000)])
def test_scipy_at_other_levels(x, n, level):
    theirs = binomtest(x, n).proportion_ci
    assert_allclose(stats.wilson(x, n, level=level), theirs(level, "wilson"), atol=1e-10)
    assert_allclose(stats.clopper_pearson(x, n, level=level), theirs(level, "exact"), atol=1e-10)


@pytest.mark.parametrize("method", ["blaker", "sterne"])
@pytest.mark.parametrize("level", [0.5, 0.95, 0.99])
@pytest.mark.parametrize("n", [1, 2, 7, 31])
def test_limits_are_the_outermost_accepted_proportions(method, level, n):
    grid = (np.arange(1000) + 0.37) / 1000
    for x in range(n + 1):
        lower, upper = getattr(stats, method)(x, n, level=level)
        assert (exact_p_values(method, x, n, [lower + 1e-9, upper - 1e-9]) > 1 - level).all()
        beyond = np.concatenate(
            [grid[(grid < lower) | (grid > upper)], [lower - 1e-9, upper + 1e-9]]
        )
        beyond = beyond[(beyond > 0) & (beyond < 1)]
        assert (exact_p_values(method, x, n, beyond) <= 1 - level + 1e-12).all()


@pytest.mark.parametrize("method", [stats.clopper_pearson, stats.blaker, stats.sterne])
def test_exact_methods_round_their_counts(method):
    assert method(20.4, 119.7) == method(20, 120)
    assert method(0.3, 0.4) == method(1, 1)


@pytest.mark.parametrize("method", [stats.clopper_pearson, stats.blaker, stats.sterne])
def test_a_census_has_normal_limits(method):
    margin = 1.959964 * np.sqrt(0.3 * 0.7 / 1e10)
    assert method(3e9, 1e10) == pytest.approx((0.3 - margin, 0.3 + margin), abs=margin / 1000)


@pytest.mark.parametrize(("x", "n"), [(0, 1), (48, 48), (44, 48), (500, 1_000_000)])
def test_the_size_behind_wilson_limits_is_recovered(x, n):
    limits = binomtest(x, n).proportion_ci(method="wilson")
    assert stats.wilson_size(x / n, *limits) == pytest.approx(n, rel=1e-9)
