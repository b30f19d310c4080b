"""What must hold for every method, whatever the study."""

import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from auditpipe import stats
from tests.stats.oracles import awkward_studies


def known(interval):
    return lambda x, n, se, sp, *_, **level: stats.rogan_gladen(interval(x, n, **level), se, sp)


def delta(x, n, se, sp, se_n, sp_n, **level):
    variances = (np.multiply(p, np.subtract(1, p)) / m for p, m in ((se, se_n), (sp, sp_n)))
    return stats.delta_interval(x, n, se, sp, *variances, **level)


INTERVALS = {
    "wilson": known(stats.wilson),
    "clopper-pearson": known(stats.clopper_pearson),
    "blaker": known(stats.blaker),
    "sterne": known(stats.sterne),
    "delta": delta,
    "lang-reiczigel": stats.lang_reiczigel,
    "bootstrap": stats.bootstrap_interval,
    "lew-levy": lambda *study, **level: stats.lew_levy_interval(*study[:4], **level),
    "bayes": lambda *study, **level: stats.bayes(*study, **level)[1:3],
}
ESTIMATORS = {
    "rogan-gladen": lambda x, n, se, sp, *_: stats.rogan_gladen(np.divide(x, n), se, sp),
    "lew-levy mean": lambda *study: stats.lew_levy(*study[:4]),
    "bayes median": lambda *study: stats.bayes(*study).median,
}
METHODS = INTERVALS | ESTIMATORS
PLAIN = (80, 300, 0.93, 0.9, 75, 150)
shares = st.floats(0, 1)


def each(methods):
    return pytest.mark.parametrize("method", methods.values(), ids=methods)


@st.composite
def accuracies(draw):
    se = draw(st.floats(0.001, 1))
    return se, min(1 - se + draw(st.floats(1e-6, 1)) * se, 1)


@st.composite
def studies(draw):
    n = draw(st.integers(1, 30) | st.integers(1, 10**9))
    panels = st.just(np.inf) | st.integers(1, 2000) | st.floats(0.1, 1e7)
    return draw(st.integers(0, n)), n, *draw(accuracies()), draw(panels), draw(panels)


@given(shares, accuracies())
def test_correction_inverts_the_apparent_prevalence(p, accuracy):
    apparent = stats.apparent_prevalence(p, *accuracy)
    slack = 1e-15 / (sum(accuracy) - 1)
    assert stats.rogan_gladen(apparent, *accuracy) == pytest.approx(p, abs=slack)
    assert stats.expected_bias(p, *accuracy) == pytest.approx(apparent - p, abs=1e-15)


@given(shares, shares, shares, st.floats(0, 0.2))
def test_the_tolerance_range_is_where_the_bias_is_tolerable(p, se, sp, tolerance):
    lower, upper = stats.tolerance_range(se, sp, tolerance)
    bias = stats.expected_bias(p, se, sp)
    if lower <= p <= upper:
        assert stats.within_tolerance(bias, tolerance)
    else:
        assert abs(bias) > tolerance - 1e-12


@each(INTERVALS)
@settings(max_examples=30)
@given(study=studies(), level=st.sampled_from([0.5, 0.95, 0.995]))
def test_limits_are_ordered_and_possible(method, study, level):
    lower, upper = method(*study, level=level)
    assert 0 <= lower <= upper <= 1


@each(METHODS)
@settings(max_examples=30)
@given(study=studies())
def test_swapping_positives_and_negatives_mirrors_the_result(method, study):
    x, n, se, sp, se_n, sp_n = study
    mirrored = 1 - np.flip(method(n - x, n, sp, se, sp_n, se_n))
    assert_allclose(method(*study), mirrored, rtol=0, atol=1e-5)


@given(st.floats(0, 1), st.integers(20, 200), st.floats(0.7, 0.9), st.floats(0.7, 0.9))
def test_the_logistic_approximation_mirrors_as_well_as_its_table(share, n, se, sp):
    mirrored = 1 - stats.logistic_approximation((1 - share) * n, n, sp, se)
    assert stats.logistic_approximation(share * n, n, se, sp) == pytest.approx(mirrored, abs=0.01)


@each(METHODS)
def test_a_row_does_not_depend_on_its_neighbours(method):
    rows = awkward_studies(20, seed=4)[[*range(20), 3, 3]]
    assert_array_equal(np.transpose(method(*rows.T)), [method(*row) for row in rows])


@each(INTERVALS)
@pytest.mark.parametrize(
    "study",
    [
        (0, 1e6, 1, 2e-12, np.inf, np.inf),
        (1e10, 1e10, 0.9, 0.99, 1e-9, 1e6),
        (1e10, 1e10, 0.9, 0.100000000002, 1e-9, 1e-9),
        (0, 1e-9, 1, 1, 1e12, 0.01),
    ],
)
def test_at_the_limits_of_floating_point(method, study):
    lower, upper = method(*study)
    assert 0 <= lower <= upper <= 1


@each(METHODS)
def test_arguments_broadcast(method):
    grid = np.array(method([[10], [20], [30]], 100, [0.8, 0.9], *PLAIN[3:]))
    assert grid.shape[-2:] == (3, 2)
    assert_array_equal(grid[..., 2, 0], method(30, 100, 0.8, *PLAIN[3:]))
    assert np.shape(method([], [], *PLAIN[2:]))[-1] == 0


@each(INTERVALS)
def test_a_higher_level_is_wider(method):
    narrow, wide = method(*PLAIN, level=0.9), method(*PLAIN, level=0.9999)
    assert wide[0] < narrow[0] < narrow[1] < wide[1]


@each(INTERVALS)
@pytest.mark.parametrize(
    ("place", "value", "reason"),
    [
        (0, 301, "positives must be from 0 to tested, not 301"),
        (0, [1, np.nan], r"positives .* not nan \(at position 1\)"),
        (1, 0, "tested must be finite and above 0"),
        (1, np.inf, "tested must be finite"),
        (2, 93, "sensitivity must be from 0 to 1"),
        (2, 0.1, r"sensitivity \+ specificity must be above 1"),
        (3, np.nan, "specificity must be from 0 to 1"),
    ],
)
def test_an_impossible_argument_is_named(method, place, value, reason):
    with pytest.raises(ValueError, match=reason):
        method(*PLAIN[:place], value, *PLAIN[place + 1 :])


@each(INTERVALS)
def test_an_impossible_level_is_named(method):
    with pytest.raises(ValueError, match="level must be between 0 and 1, not 95"):
        method(*PLAIN, level=95)


@pytest.mark.parametrize("method", [stats.lang_reiczigel, stats.bootstrap_interval, stats.bayes])
@pytest.mark.parametrize("size", [0, np.nan])
def test_an_unknown_panel_must_be_infinite(method, size):
    with pytest.raises(ValueError, match="specificity_n must be above 0, or inf"):
        method(*PLAIN[:5], size)


def test_the_statistics_import_nothing_heavy():
    code = "import sys, auditpipe.stats; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "scipy.special" in loaded
    assert not {"pandas", "scipy.stats", "scipy.optimize"} & set(loaded)
