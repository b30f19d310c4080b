"""The likelihood against brute force, where it is flat, a spike, or a cliff."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import digamma, expit, logit, polygamma

from auditpipe.stats.pooling.likelihood import Likelihood
from auditpipe.stats.pooling.logit_moments import boundary_logit_moments
from auditpipe.stats.pooling.studies import Studies
from tests.stats.pooling import brute_force

SHAPES = {
    "flat": (1, 20, 0.8, 0.9),
    "none of 20": (0, 20, 0.9, 0.99),
    "all of 20": (20, 20, 0.9, 0.99),
    "spike": (15_000, 500_000, 0.9, 0.99),
    "none of 500,000": (0, 500_000, 1.0, 1.0),
    "one of 500,000": (1, 500_000, 1.0, 1.0),
    "far below the false-positive rate": (1_000, 500_000, 0.9, 0.99),
    "at the false-positive rate": (5_000, 500_000, 0.9, 0.99),
    "a bump on a plateau": (5_250, 500_000, 0.9, 0.99),
    "above the sensitivity": (4_800, 5_000, 0.9, 0.99),
    "fractional": (3.7, 211.4, 0.9, 0.99),
}


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(("mu", "tau"), [(-4, 0.7), (-2, 3), (-9, 2), (1, 8)])
def test_one_study_of_known_accuracy(shape, mu, tau):
    study = SHAPES[shape]
    if shape in ("none of 500,000", "one of 500,000", "above the sensitivity") and tau < 2:
        mu = -12 if study[0] < 2 else 3  # Keep the mass inside the brute force's 12 sd.
    found = Likelihood(Studies.of(*study))(mu, tau)[0]
    assert found == pytest.approx(brute_force.known(*study, mu, tau), abs=1e-5)


@given(
    tested=st.sampled_from([20, 300, 10_000, 500_000]),
    accuracy=st.sampled_from([(1.0, 1.0), (0.9, 0.999), (0.8, 0.95), (0.6, 0.7)]),
    mu=st.floats(-9, 5),
    tau=st.sampled_from([0.002, 0.02, 0.2, 1, 4]),
    z=st.floats(-4, 4),
    noise=st.floats(-3, 3),
)
def test_any_plausible_study(tested, accuracy, mu, tau, z, noise):
    se, sp = accuracy
    share = 1 - sp + (se + sp - 1) * expit(mu + tau * z)
    count = tested * share + noise * np.sqrt(tested * share * (1 - share))
    study = np.clip(round(count), 0, tested), tested, se, sp
    found = Likelihood(Studies.of(*study))(mu, tau)[0]
    assert found == pytest.approx(brute_force.known(*study, mu, tau), abs=1e-5)


UNCERTAIN = {
    "both rates": ([2, 40, 0], [20, 900, 300], 0.9, 0.99, 100, 200, -4, 1),
    "no error seen in validation": ([5, 60], [700, 900], 1.0, 1.0, 48, 48, -3.5, 0.7),
    "only specificity": ([9, 90], [1200, 1500], 0.88, 0.985, np.inf, 200, -4, 1.5),
    "only sensitivity": ([700, 1300], [1200, 1500], 0.88, 0.985, 50, np.inf, 1, 1),
    "a recovered size": ([30, 4], [800, 500], 0.93, 0.997, 61.3, 88.8, -4, 1),
    "counts against the validation": ([2, 3], [900, 1500], 0.9, 0.97, 100, 200, -5, 1),
}


@pytest.mark.parametrize("case", UNCERTAIN)
def test_a_shared_assay_is_integrated_once(case):
    *studies, mu, tau = UNCERTAIN[case]
    found = Likelihood(Studies.of(*studies, assay=0))(mu, tau)[0]
    # The coarsest rule; a fit checks it against a finer one.
    assert found == pytest.approx(brute_force.sharing(*studies, mu, tau), abs=2e-3)


@pytest.mark.parametrize("case", ["both rates", "counts against the validation"])
def test_separate_assays_are_integrated_each(case):
    positives, tested, *accuracy, mu, tau = UNCERTAIN[case]
    expected = sum(
        brute_force.sharing([x], [n], *accuracy, mu, tau)
        for x, n in zip(positives, tested, strict=True)
    )
    found = Likelihood(Studies.of(positives, tested, *accuracy))(mu, tau)[0]
    assert found == pytest.approx(expected, abs=2e-3)


@pytest.mark.parametrize(
    ("study", "mu", "tau", "points"),
    [
        (([48_400], [500_000], 44 / 48, 1.0, 48, 48), -2.15, 0, (1500, 1500, 0)),
        (([48_400], [500_000], 44 / 48, 0.98, 48, 200), -2.4, 0, (300, 3000, 0)),
        (([5_000], [500_000], 0.9, 0.99, np.inf, 200), -6, 2, (1, 2001, 3001)),
    ],
    ids=["a ridge that ends in a pole", "a ridge", "a cliff"],
)
def test_a_huge_study_of_uncertain_accuracy(study, mu, tau, points):
    found = Likelihood(Studies.of(*study), fineness=1.8)(mu, tau)[0]
    assert found == pytest.approx(brute_force.sharing(*study, mu, tau, points), abs=2e-3)


@pytest.mark.parametrize("sizes", [(np.inf, np.inf), (100, 200)])
def test_derivatives_match_differences(sizes):
    likelihood = Likelihood(Studies.of([2, 40, 0], [20, 900, 300], 0.9, 0.99, *sizes, assay=0), 2)
    step = 1e-3
    by_mu = (likelihood(-4 + step, 1) - likelihood(-4 - step, 1)) / (2 * step)
    by_tau = (likelihood(-4, 1 + step) - likelihood(-4, 1 - step)) / (2 * step)
    expected = [by_mu[0], by_tau[0], by_mu[1], by_mu[2], by_tau[2]]
    assert likelihood(-4, 1)[1:] == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("tested", [1, 20, 500_000, 1e9])
def test_logit_moments_of_a_perfect_test_are_those_of_a_beta(tested):
    n, perfect = np.full(2, tested), np.ones(2)
    mean, variance = boundary_logit_moments(n * [0, 1], n, perfect, perfect)
    expected = digamma(1) - digamma(tested + 1)
    assert mean == pytest.approx([expected, -expected], abs=1e-4)
    assert variance == pytest.approx(polygamma(1, 1) + polygamma(1, tested + 1), rel=1e-4)


@given(
    tested=st.sampled_from([1, 20, 300, 10_000, 500_000]),
    se=st.floats(0.55, 1),
    sp=st.floats(0.55, 1),
    depth=st.sampled_from([0, 0.5, 0.99, 1]),
    high=st.booleans(),
)
def test_logit_moments_at_the_boundary(tested, se, sp, depth, high):
    positives = tested * (1 - depth * (1 - se) if high else depth * (1 - sp))
    theta = np.linspace(logit(1e-14), logit(1 - 1e-13), 6001)
    height = brute_force.binomial(positives, tested, se, sp, theta)
    weights = np.exp(height - height.max()) * expit(theta) * expit(-theta)
    expected = np.average(theta, weights=weights)
    mean, variance = boundary_logit_moments(*np.array([[positives, tested, se, sp]]).T)
    assert mean == pytest.approx(expected, abs=1e-4)
    assert variance == pytest.approx(np.average((theta - expected) ** 2, weights=weights), rel=2e-4)
