"""The rules for one row: its status, prevalence, verdict, correction and interval."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.stats import binomtest

import auditpipe
from auditpipe.vocabulary import ESTIMATORS, INTERVALS

NO_ESTIMATE = {"positives": ""}


@pytest.mark.parametrize(
    ("change", "status", "severities"),
    [
        ({"eligible": "no", "positives": "many"}, "excluded", ["warning"]),
        ({"exclusion_reason": "A review"}, "excluded", []),
        ({"eligible": "yes", "exclusion_reason": "Was in doubt"}, "within_tolerance", []),
        ({"eligible": "perhaps"}, "invalid", ["error"]),
        ({"positives": "many"}, "invalid", ["error"]),
        ({"positives": "many", "reported_prevalence": "20%"}, "within_tolerance", ["warning"]),
        ({"reported_prevalence": "high"}, "within_tolerance", ["warning"]),
        ({"positives": "2000", "reported_prevalence": "20%"}, "invalid", ["error"]),
        ({"tested": "0", "positives": "0"}, "invalid", ["error"]),
        ({"sensitivity": "good"}, "invalid", ["error"]),
        ({"sensitivity": "good", "method": "bayesian"}, "adjusted", ["warning"]),
        ({"sensitivity": "0", "specificity": "0", "method": "other"}, "adjusted", ["warning"]),
        (
            {"sensitivity": "", "sensitivity_correct": "x", "sensitivity_n": "9"},
            "invalid",
            ["error"],
        ),
        ({"sensitivity_n": "some"}, "within_tolerance", ["warning"]),
        ({"sensitivity_lower": "low"}, "within_tolerance", ["warning"]),
        (NO_ESTIMATE | {"method": "bayesian"}, "no_estimate", []),
        ({"specificity": ""}, "no_accuracy", []),
        ({"specificity": "90%"}, "outside_tolerance", []),
    ],
)
def test_status_and_severity(review, change, status, severities):
    result = review(change)
    assert result.estimates["status"][0] == status
    assert list(result.findings["severity"]) == severities


@pytest.mark.parametrize(
    ("reported", "apparent"),
    [
        ("", 1 / 6),
        ("17%", 1 / 6),
        ("16.7%", 1 / 6),
        ("16.70%", 1 / 6),
        ("16.6%", 0.166),
        ("0.2", 0.2),
    ],
)
def test_counts_are_used_only_where_they_round_to_the_reported_figure(row, reported, apparent):
    result = row({"positives": "20", "tested": "120", "reported_prevalence": reported})
    assert result["apparent_prevalence"] == approx(apparent, abs=1e-15)


def test_an_adjusted_estimate_keeps_its_own_figures(row):
    own = {"reported_prevalence": "6%", "reported_lower": "3.4%", "reported_upper": "9.1%"}
    result = row(own | {"method": "bayesian"}, estimator="bayes")
    corrected = result[["corrected_prevalence", "corrected_lower", "corrected_upper"]]
    assert list(corrected) == [0.06, 0.034, 0.091]
    empty = ["apparent_prevalence", "expected_bias", "within_tolerance", "corrected_unclipped"]
    assert result[[*empty, "shift", "probability_outside"]].isna().all()


def test_the_counts_of_an_adjusted_row_give_no_corrected_value(row):
    assert np.isnan(row({"method": "rogan_gladen"})["corrected_prevalence"])


def test_bias_at_the_corrected_prevalence_is_the_shift_unless_clipped(row):
    result = row({"positives": "500"}, bias_at="corrected")
    assert result["expected_bias"] == approx(0.5 - 0.49 / 0.95) == result["shift"]
    assert row({"positives": "1"}, bias_at="corrected")["expected_bias"] == approx(0.01)


@pytest.mark.parametrize(
    ("positives", "doubt", "unclipped"),
    [("9", True, -0.001 / 0.95), ("10", False, 0), ("960", False, 1)],
)
def test_the_boundary_itself_is_not_in_doubt(row, positives, doubt, unclipped):
    result = row({"positives": positives})
    assert result["accuracy_in_doubt"] == doubt
    assert result["corrected_unclipped"] == approx(unclipped, abs=1e-15)


def test_the_level_sets_the_interval(row):
    limits = binomtest(200, 1000).proportion_ci(0.8, "wilson")
    result = row({}, level="80%")
    assert list(result[["corrected_lower", "corrected_upper"]]) == approx(
        [(limit - 0.01) / 0.95 for limit in limits]
    )


def wilson_limits(positives, tested, prefix):
    limits = binomtest(positives, tested).proportion_ci(method="wilson")
    return {f"{prefix}_lower": f"{limits.low:.9f}", f"{prefix}_upper": f"{limits.high:.9f}"}


@pytest.mark.parametrize(
    ("change", "size"),
    [
        (wilson_limits(50, 250, "reported"), 250),
        (wilson_limits(140, 700, "reported"), 1000),
        (wilson_limits(140, 700, "reported") | NO_ESTIMATE, 700),
        (wilson_limits(400, 2000, "reported") | NO_ESTIMATE, 1000),
        (wilson_limits(400, 2000, "reported") | NO_ESTIMATE | {"tested": ""}, 2000),
        (wilson_limits(25, 50, "reported"), 1000),  # limits that miss the estimate
    ],
)
def test_the_effective_size(row, change, size):
    result = row({"reported_prevalence": "0.2"} | change, level="90%")
    assert result["effective_tested"] == approx(size, rel=1e-5)


def test_a_validation_size_is_recovered_from_limits(row):
    recovered, counted = row(wilson_limits(48, 50, "sensitivity")), row({"sensitivity": "48/50"})
    assert recovered["interval_method"] == "lang-reiczigel"
    assert recovered["effective_sensitivity_n"] == approx(50, rel=1e-5)
    assert recovered["corrected_upper"] == approx(counted["corrected_upper"], abs=1e-7)


@pytest.mark.parametrize("interval", INTERVALS)
def test_without_a_size_there_is_an_estimate_and_no_interval(row, interval):
    result = row(NO_ESTIMATE | {"tested": "", "reported_prevalence": "20%"}, interval=interval)
    assert result["corrected_prevalence"] == approx(0.2)
    assert result[["corrected_lower", "corrected_upper", "interval_method"]].isna().all()


@pytest.mark.parametrize(
    ("options", "estimator", "interval"),
    [
        ({}, "rogan-gladen", "wilson"),
        ({"estimator": "lew-levy"}, "lew-levy", "lew-levy"),
        ({"estimator": "logistic"}, "lew-levy", "lew-levy"),
        ({"estimator": "bayes"}, "bayes", "bayes"),
        ({"estimator": "bayes", "interval": "sterne"}, "bayes", "sterne"),
    ],
)
def test_a_row_records_the_methods_that_it_got(row, options, estimator, interval):
    assert list(row({}, **options)[["estimator", "interval_method"]]) == [estimator, interval]


def test_taylor_prevalence_is_recovered_but_is_no_estimate(review):
    test = NO_ESTIMATE | {"sensitivity": "0.857", "specificity": "0.929"}
    result = review(test | {"ppv": "0.30", "npv": "0.995"}, test | {"npv": "0.995"}, {"ppv": "96%"})
    assert list(result.estimates["status"][:2]) == ["no_estimate"] * 2
    recovered = list(result.estimates["recovered_prevalence"])
    assert recovered == approx([0.034, 0.032, np.nan], abs=5e-4, nan_ok=True)


@pytest.fixture(scope="module")
def extremes():
    """Seeded rows that mix every awkward value."""
    draw, rows = np.random.default_rng(4), 60
    tested = draw.choice([1, 2, 20, 150, 5000, 1_000_000], rows)
    share = draw.choice([0, 0.001, 0.3, 0.97, 1], rows)
    return pd.DataFrame(
        {
            "positives": np.where(draw.random(rows) < 0.7, np.round(share * tested), np.nan),
            "tested": np.where(draw.random(rows) < 0.9, tested, np.nan),
            "reported_prevalence": np.round(share * tested) / tested,
            "reported_lower": draw.choice([np.nan, 0, 0.2], rows),
            "reported_upper": draw.choice([np.nan, 0.4, 0.99, 1], rows),
            "sensitivity": draw.choice([0.5001, 0.8, 0.9, 1], rows),
            "specificity": draw.choice([0.5, 0.85, 0.999, 1], rows),
            "sensitivity_n": draw.choice([np.nan, 1, 40, 9000], rows),
            "specificity_lower": draw.choice([np.nan, 0.01, 0.45], rows),
            "specificity_upper": 1.0,
            "ppv": draw.choice([np.nan, 0, 0.5, 1], rows),
            "npv": draw.choice([np.nan, 0, 0.5, 1], rows),
        }
    )


@pytest.mark.parametrize(
    "options",
    [{"interval": name} for name in INTERVALS]
    + [{"estimator": name} for name in ESTIMATORS[1:]]
    + [{"bias_at": "corrected"}],
    ids=str,
)
def test_every_method_copes_with_extreme_rows_whatever_their_neighbours(extremes, options):
    result = auditpipe.audit(extremes, **options).estimates
    assert result["corrected_prevalence"].between(0, 1).all()
    sized = result[result["effective_tested"].notna()]
    assert (sized["corrected_lower"] <= sized["corrected_upper"]).all()

    default = auditpipe.audit(extremes, bias_at=options.get("bias_at")).estimates
    assert result["status"].equals(default["status"])

    some = auditpipe.audit(extremes[::-3], **options).estimates
    columns = ["corrected_prevalence", "corrected_lower", "corrected_upper", "expected_bias"]
    np.testing.assert_allclose(some[columns], result[columns][::-3], rtol=1e-9, atol=1e-12)


def test_coarsely_rounded_limits_are_no_design_effect(row):
    # Wilson's limits for 1,200 of 10,000 are 11.4% and 12.7%.
    survey = {"positives": "1200", "tested": "10000", "reported_upper": "13%"}
    assert row(survey | {"reported_lower": "11%"})["effective_tested"] == 10_000
    assert row(survey | {"reported_lower": "10.9%"})["effective_tested"] < 5000


@pytest.mark.parametrize("order", [1, -1])
def test_of_two_equally_large_rows_the_adjusted_one_is_pooled(order):
    rows = {"study_id": "A", "tested": 1000, "reported_prevalence": [0.1, 0.03]}
    sheet = pd.DataFrame(rows | {"method": ["none", "bayesian"]})[::order]
    pooled = auditpipe.pool(sheet, assume_accuracy="90%,95%")
    assert list(pooled.studies["status"]) == ["adjusted"]


def test_one_row_that_loosely_fits_percent_keeps_its_scale_and_is_warned_of(row):
    result = row({"positives": "183", "tested": "500979", "reported_prevalence": "0.0224"})
    assert result["reported_prevalence"] == 0.0224
    assert "counts_disagree" in result["findings"]
