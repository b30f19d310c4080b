import runpy
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.stats import binomtest

import auditpipe
from auditpipe.stats.shares import cluster_bootstrap

OUTSIDE = {"specificity": "90%"}  # 0.1 - 0.2 * 0.14 = 7.2 points
ROWS = [
    {"method": "bootstrap"},
    OUTSIDE,
    {},
    {"sensitivity": ""},
    {"positives": "many"},
    {"positives": ""},
    {"eligible": "no"},
]
ORDER = ["adjusted", "outside_tolerance", "within_tolerance", "no_accuracy"]
ORDER += ["invalid", "no_estimate", "excluded"]


def test_haile_2023_funnel(samples):
    papers = auditpipe.audit(samples / "synthetic_review.csv").summary["papers"]
    steps = ["total", "excluded", "included", "adjusted", "unadjusted", "no_accuracy", "assessed"]
    assert [papers[step] for step in steps] == [100, 48, 52, 7, 45, 21, 24]
    assert (papers["within_tolerance"], papers["outside_tolerance"]) == (11, 13)
    assert papers["beyond"]["0.05"] == 4
    assert papers["extrapolated_outside"] == 21 * 13 / 24
    methods = {"rogan_gladen": 5, "bayesian": 1, "bootstrap": 1, "other": 0}
    assert papers["adjusted_by_method"] == methods


def test_the_synthetic_sheet_is_what_its_script_makes(samples):
    script = runpy.run_path(str(samples / "make_synthetic.py"))
    assert script["synthetic_sheet"]() == (samples / "synthetic_review.csv").read_text()


def test_the_published_sample_gives_the_published_values(samples):
    rows = auditpipe.audit(samples / "published.csv").estimates
    assert list((100 * rows["expected_bias"][:5]).round(1)) == [0.5, 0.4, -0.4, -2.5, -5.6]
    assert list(rows.loc[0, ["tolerance_lower", "tolerance_upper"]]) == approx([0, 0.265], abs=5e-4)
    # Santa Clara, by R's asht 1.0.1.
    assert rows["corrected_upper"][6] == approx(0.0209512103, abs=1e-8)
    delta = auditpipe.audit(samples / "published.csv", interval="delta").estimates
    andorra = delta.loc[5, ["corrected_prevalence", "corrected_lower", "corrected_upper"]]
    assert list(andorra) == approx([0.105, 0.080, 0.131], abs=5e-4)


def test_a_paper_takes_the_first_status_that_any_row_has(review):
    sheet = [row | {"study_id": f"P{n}"} for n in range(7) for row in reversed(ROWS[n:])]
    result = review(*sheet)
    assert list(result.papers["status"]) == ORDER
    assert list(result.papers["estimates"]) == [7, 6, 5, 4, 3, 2, 1]
    assert list(result.papers["largest_bias"]) == approx(
        [np.nan, 0.072, 0, *[np.nan] * 4], nan_ok=True
    )
    assert result.summary["papers"]["beyond"]["0.05"] == 1
    assert result.summary["estimates"]["beyond"]["0.05"] == 2


def test_blank_ids_are_papers_of_their_own(review):
    ids = ["A", "", " A ", "N/A", "N/A", "", "007", "7"]
    papers = review(*({"study_id": name} for name in ids)).papers
    assert list(papers["study_id"].fillna("")) == ["A", "", "", "", "", "007", "7"]


def test_only_unadjusted_papers_count_as_method_not_stated(review):
    unstated = {"method": ""}
    summary = review(
        unstated | {"study_id": "A"},
        {"study_id": "A", "method": "other"},
        unstated | {"study_id": "B", "sensitivity": ""},
        {"study_id": "B"},
    ).summary
    assert summary["estimates"]["method_not_stated"] == 2
    assert summary["papers"]["method_not_stated"] == 1


def test_nothing_is_extrapolated_from_nothing(review):
    assert review({"sensitivity": ""}).summary["papers"]["extrapolated_outside"] is None


def test_verdicts_agree_with_exact_fractions_ties_included():
    grid = [
        (p, se, sp) for p in range(0, 101, 5) for se in (80, 90, 95, 99) for sp in range(95, 101)
    ]
    sheet = pd.DataFrame(grid, columns=["reported_prevalence", "sensitivity", "specificity"]) / 100
    sizes = [
        abs(Fraction(100 - sp, 100) + Fraction(p * (se + sp - 200), 10**4)) for p, se, sp in grid
    ]
    assert sizes.count(Fraction(1, 100)) > 5
    result = auditpipe.audit(sheet)
    assert list(result.estimates["within_tolerance"]) == [s <= Fraction(1, 100) for s in sizes]
    for limit, beyond in result.summary["estimates"]["beyond"].items():
        assert beyond == sum(size > Fraction(limit) for size in sizes)


def test_a_paper_counts_in_each_of_its_groups(review):
    groups = review(
        {"study_id": "A", "Test Type": "ELISA"} | OUTSIDE,
        {"study_id": "A", "Test Type": "ELISA "},
        {"study_id": "A", "Test Type": "CLIA"},
        {"study_id": "B", "Test Type": "", "sensitivity": ""},
        by="test type",
    ).summary["groups"]["test type"]
    assert [group["value"] for group in groups] == ["CLIA", "ELISA", None]
    assert [group["papers"]["outside_tolerance"] for group in groups] == [0, 1, 0]
    assert [group["estimates"]["total"] for group in groups] == [1, 2, 1]
    assert [group["median_bias"] for group in groups] == [approx(0), approx(0.036), None]


def test_an_unknown_group_column_gets_a_suggestion(review):
    with pytest.raises(auditpipe.InputError, match='Did you mean "Country"'):
        review({"Country": "Chile"}, by="Contry")


def test_each_variant_is_what_a_run_with_that_choice_gives(samples):
    sheet = samples / "synthetic_review.csv"
    variants = auditpipe.audit(sheet).summary["robustness"]
    limits = binomtest(13, 24).proportion_ci(method="wilson")
    assert (variants[0]["papers"]["lower"], variants[0]["papers"]["upper"]) == approx(tuple(limits))
    for variant in variants[1:]:
        rerun = auditpipe.audit(sheet, tolerance=variant["tolerance"], bias_at=variant["bias_at"])
        for unit in ("papers", "estimates"):
            assert variant[unit]["outside"] == rerun.summary[unit]["outside_tolerance"]


def test_variants_leave_out_doubtful_and_assumed_rows(review):
    rows = [OUTSIDE, {}, OUTSIDE | {"positives": "1"}, {"sensitivity": "", "specificity": ""}]
    variants = review(*rows, assume_accuracy="96%,90%").summary["robustness"]
    shares = {v["without"]: (v["papers"]["outside"], v["papers"]["assessed"]) for v in variants}
    assert shares == {
        None: (3, 4),
        "accuracy_in_doubt": (2, 3),
        "accuracy_assumed": (2, 3),
        "both": (1, 2),
    }


def test_resampling_papers_is_not_fooled_by_their_many_rows():
    # Of 100 equal papers 50 are wholly outside, so the share is Binomial(100, 1/2) / 100.
    limits = cluster_bootstrap(np.repeat([0, 30], 50), np.full(100, 30), level=0.95, seed=1)
    assert limits == approx((0.40, 0.60), abs=0.011)
