import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.special import expit, logit
from scipy.stats import f_oneway

from auditpipe.stats.pooling import newton
from auditpipe.stats.pooling.binomial_normal import binomial_normal
from auditpipe.stats.pooling.influence import binomial_normal_left_out
from auditpipe.stats.pooling.studies import Pool, Studies
from auditpipe.stats.pooling.subgroups import binomial_normal_difference
from tests.stats.pooling.brute_force import Review, sharing

HALF_CHI_SQUARED = 3.841459 / 2


@pytest.fixture(scope="module")
def twelve(reference):
    sheet = pd.read_csv(reference / "pooling_sheet.csv")
    return [
        sheet[name].to_numpy() for name in ("positives", "tested", "sensitivity", "specificity")
    ]


def simulated(count, seed, **validation):
    rng = np.random.default_rng(seed)
    tested = rng.integers(100, 5000, count)
    positives = rng.binomial(tested, 0.01 + 0.89 * expit(rng.normal(-3, 1, count)))
    return Studies.of(positives, tested, 0.9, 0.99, **validation)


def test_uncorrected_pool_matches_metafor(twelve):
    # metafor 3.8-1, rma.glmm(measure = "PLO", nAGQ = 25), whose optimiser stops near 1e-5.
    pool = binomial_normal(Studies.of(*twelve[:2]))
    assert (pool.mu, pool.tau2) == pytest.approx((-3.05176, 1.11421), abs=1e-4)
    assert pool.estimate == pytest.approx(0.045142, abs=1e-6)


def test_corrected_pool_matches_direct_integration(twelve):
    pool = binomial_normal(Studies.of(*twelve))
    assert (pool.mu, pool.tau2) == pytest.approx((-3.49223, 2.62153), abs=1e-4)
    assert pool.estimate == pytest.approx(0.029534, abs=1e-6)
    mean, _ = quad(lambda z: expit(-3.49223 + 2.62153**0.5 * z) * np.exp(-z * z / 2), -12, 12)
    assert pool.mean == pytest.approx(mean / np.sqrt(2 * np.pi), rel=1e-4)


def test_prediction_interval_by_hand(twelve):
    pool = binomial_normal(Studies.of(*twelve))
    error = (logit(pool.upper) + 3.49223) / 1.959964
    expected = expit(-3.49223 + 2.228139 * np.sqrt(2.62153 + error**2))  # t with 10 df
    assert pool.prediction_upper == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("studies", "points"),
    [
        (([0, 14, 37, 9, 120], [150, 820, 640, 1200, 1500], 0.9, 0.99), 2001),
        (([1, 0, 4, 9, 2, 7], 20, 0.8, 0.97), 501),
        (([3, 15_000, 31_000, 9], [20, 500_000, 500_000, 100], 0.9, 0.99), 20_001),
        (([50, 51, 49, 50], 1000, 0.9, 0.99), 501),
    ],
    ids=["below the false-positive rate", "flat", "spikes", "no heterogeneity"],
)
def test_maximum_and_profile_limits_against_brute_force(studies, points):
    pool, review = binomial_normal(Studies.of(*studies)), Review(*studies, points=points)
    (mu,), tau, height = review.fit()
    assert (pool.mu, pool.tau2) == pytest.approx((mu, tau**2), abs=1e-4)
    for limit in (pool.lower, pool.upper):
        assert height - review.profile(logit(limit)) == pytest.approx(HALF_CHI_SQUARED, abs=1e-3)


def test_the_fit_with_a_shared_assay_is_the_brute_force_peak():
    studies = ([20, 90, 31, 160], [900, 1000, 700, 1100], 0.9, 0.99, 100, 200)
    pool = binomial_normal(Studies.of(*studies, assay=0))
    peak = np.array([pool.mu, pool.tau2**0.5])
    for step in 0.01 * np.eye(2):
        slope = (sharing(*studies, *(peak + step)) - sharing(*studies, *(peak - step))) / 0.02
        assert slope == pytest.approx(0, abs=5e-3)


def test_a_shared_assay_widens_the_interval_more_than_separate_ones():
    sizes = {"sensitivity_n": 100, "specificity_n": 200}
    shared = binomial_normal(simulated(8, 1, **sizes, assay=0))
    separate = binomial_normal(simulated(8, 1, **sizes))
    assert shared.tau2 != pytest.approx(separate.tau2, rel=0.01)
    same = {"positives": [300] * 8, "tested": 5000, "sensitivity": 0.9, "specificity": 0.99}
    widths = [
        (pool := binomial_normal(Studies.of(**same, **options))).upper - pool.lower
        for options in ({}, sizes, sizes | {"assay": 0})
    ]
    assert widths == sorted(widths)


def test_huge_validations_are_as_good_as_known_accuracy(twelve):
    pool = binomial_normal(Studies.of(*twelve, 1e8, 1e8))
    assert (pool.mu, pool.tau2) == pytest.approx((-3.49223, 2.62153), abs=1e-3)


def test_one_study_is_its_own_estimate():
    pool = binomial_normal(Studies.of(20, 120, 0.9, 0.99))
    assert pool.outcome == "one_study"
    assert pool.estimate == pytest.approx((20 / 120 - 0.01) / 0.89, rel=1e-6)
    assert (pool.tau2, pool.mean, pool.prediction_lower) == (None, None, None)


def test_all_zeros_give_only_an_upper_limit():
    pool = binomial_normal(Studies.of(0, [100, 300, 600]))
    assert (pool.outcome, pool.estimate, pool.lower, pool.tau2) == ("at_zero", 0, 0, None)
    assert pool.upper == pytest.approx(1 - np.exp(-HALF_CHI_SQUARED / 1000), rel=1e-4)


def test_counts_below_the_false_positive_rate_are_zero_too():
    assert binomial_normal(Studies.of([3, 5], 1000, 0.9, 0.99)).outcome == "at_zero"


def test_the_lower_limit_is_zero_where_false_positives_could_explain_everything():
    pool = binomial_normal(Studies.of([11, 12, 13], 1000, 0.9, 0.99))
    assert (pool.outcome, pool.lower) == ("no_heterogeneity", 0)
    assert pool.estimate == pytest.approx(0.002 / 0.89, rel=1e-4)


def test_studies_of_only_none_or_all_have_no_maximum():
    assert binomial_normal(Studies.of([0, 500, 0, 500], 500)) == Pool("not_converged", 4)


def test_a_fit_that_runs_out_of_steps_gives_no_number(twelve, monkeypatch):
    monkeypatch.setattr(newton, "_MOST_STEPS", 1)
    assert binomial_normal(Studies.of(*twelve)) == Pool("not_converged", 12)


def test_no_studies():
    assert binomial_normal(Studies.of([], [])) == Pool("no_studies", 0)


@pytest.mark.parametrize("study", [(5, 4), (np.nan, 4), (1, 4, 0.5, 0.5), (1, 4, 1, 1, 0)])
def test_impossible_studies_are_refused(study):
    with pytest.raises(ValueError, match="must"):
        Studies.of(*study)


@settings(max_examples=12)
@given(
    st.lists(
        st.tuples(st.floats(0, 0.7), st.sampled_from([20, 400, 500_000])), min_size=1, max_size=6
    )
)
def test_counting_the_negatives_mirrors_the_pool(rows):
    shares, tested = np.array(rows).T
    positives = np.round(shares * tested)
    pool = binomial_normal(Studies.of(positives, tested, 0.9, 0.98))
    mirror = binomial_normal(Studies.of(tested - positives, tested, 0.98, 0.9))
    assert pool.lower <= pool.estimate <= pool.upper
    assert (1 - mirror.upper, 1 - mirror.estimate, 1 - mirror.lower) == pytest.approx(
        (pool.lower, pool.estimate, pool.upper), abs=1e-5
    )


@pytest.mark.parametrize(
    "studies",
    [
        simulated(5, 2),
        simulated(80, 3),
        simulated(40, 4, specificity_n=200, assay=np.arange(40) % 3),
    ],
    ids=["few", "many", "shared assays"],
)
def test_leaving_out_agrees_with_fitting_the_rest(studies):
    left_out = binomial_normal_left_out(studies)
    for study in range(0, len(studies), 1 + len(studies) // 10):
        rest = binomial_normal(studies[np.arange(len(studies)) != study])
        assert left_out.estimate[study] == pytest.approx(rest.estimate, rel=1e-3)
        assert left_out.tau2[study] == pytest.approx(rest.tau2, rel=5e-3)


def test_leaving_out_the_only_positive_study_leaves_zero():
    left_out = binomial_normal_left_out(Studies.of([0, 0, 9], 100))
    assert left_out.estimate[2] == 0
    assert np.isnan(left_out.tau2[2])


def test_subgroup_statistic_against_brute_force(twelve):
    subgroup, review = np.arange(12) % 2, Review(*twelve, points=701)
    difference = binomial_normal_difference(Studies.of(*twelve), subgroup)
    expected = 2 * (review.fit(subgroup)[2] - review.fit()[2])
    assert (difference.statistic, difference.df) == (pytest.approx(expected, abs=1e-3), 1)


def test_with_huge_studies_the_subgroup_test_is_an_analysis_of_variance():
    logits = np.array([-2.1, -1.4, -1.8, -0.9, -1.5, -0.3, -1.1, -2.4, -2.0])
    difference = binomial_normal_difference(Studies.of(expit(logits) * 1e6, 1e6), np.arange(9) // 3)
    assert difference.p_value == pytest.approx(f_oneway(*logits.reshape(3, 3)).pvalue, rel=1e-3)


def test_a_subgroup_of_zeros_can_be_tested():
    studies = Studies.of([0, 0, 0, 40, 55, 70], 500)
    assert binomial_normal_difference(studies, np.arange(6) // 3).p_value < 0.01


@pytest.mark.parametrize("subgroup", [[0, 0, 0], [0, 1, 2]])
def test_no_test_without_two_subgroups_and_a_study_to_spare(subgroup):
    assert binomial_normal_difference(Studies.of([3, 9, 20], 100), np.array(subgroup)) is None
