"""Every code fires on a fault, and stays silent on a correct paper that comes close to it."""

import pandas as pd
import pytest

import auditpipe
from auditpipe.findings import CODES

NO_COUNT = {"positives": ""}
PANELS = {"sensitivity": "4800/5000", "specificity": "4950/5000"}
RG = {"method": "rogan_gladen", "positives": "300"}

# The code, a row that has the fault, and rows that do not.
CASES = [
    ("unreadable_value", {"positives": "see text"}, [{"positives": " 200 "}]),
    ("ambiguous_value", {"sensitivity": "0.97;0.96"}, [{"sensitivity": "0.97 (0.96-0.98)"}]),
    ("out_of_range", {"specificity": "140"}, [{"specificity": "100"}]),
    ("positives_exceed_tested", {"positives": "1001"}, [{"positives": "1000"}]),
    (
        "uninformative_test",
        {"sensitivity": "0.3", "specificity": "0.7"},
        [{"sensitivity": "0.31", "specificity": "0.7"}],
    ),
    ("unknown_method", {"method": "as in the protocol"}, [{"method": "Rogan-Gladen"}]),
    ("fractional_count", {"positives": "200.6"}, [{"positives": "200.0"}]),
    (
        "counts_disagree",
        {"reported_prevalence": "20.1%"},
        [
            {"reported_prevalence": "20%", "positives": "205"},
            {"reported_prevalence": "20.04%"},  # 200.4 rounds to the count
            {"reported_prevalence": "30%", "method": "bayesian"},
        ],
    ),
    (
        "counts_disagree",
        {"sensitivity_correct": "90", "sensitivity_n": "100"},
        [{"sensitivity_correct": "117", "sensitivity_n": "122"}],  # 95.9%
    ),
    (
        "estimate_outside_interval",
        {"reported_prevalence": "20%", "reported_lower": "22%", "reported_upper": "25%"},
        [NO_COUNT | {"reported_prevalence": "20%", "reported_lower": "20.3%"}],
    ),
    (
        "estimate_outside_interval",
        {"sensitivity_lower": "98%", "sensitivity_upper": "91%"},
        [{"sensitivity_lower": "91%", "sensitivity_upper": "95.8%"}],
    ),
    # 99% can be 99.5%, whose false positives are 5 in 1,000; 4950/5000 is exact.
    ("below_false_positive_rate", {"positives": "4"}, [{"positives": "5"}]),
    ("below_false_positive_rate", PANELS | {"positives": "9"}, [PANELS | {"positives": "10"}]),
    ("above_sensitivity", {"positives": "966"}, [{"positives": "965"}]),
    # At the corrected 20%, PPV = 0.192 / 0.2 = 96% and NPV = 0.792 / 0.8 = 99%.
    ("predictive_value_disagrees", {"ppv": "50%"}, [{"ppv": "96%", "npv": "99%"}]),
    (
        "predictive_value_disagrees",
        {"npv": "80%"},
        [PANELS | {"ppv": "99%", "npv": "96.1%"}],  # measured in the panel, at 50%
    ),
    (
        "predictive_value_disagrees",
        NO_COUNT | {"sensitivity": "0.857", "specificity": "0.929", "ppv": "0.3", "npv": "0.9"},
        [NO_COUNT | {"sensitivity": "0.857", "specificity": "0.929", "ppv": "0.3", "npv": "0.995"}],
    ),
    (
        "adjustment_not_reproduced",
        RG | {"reported_prevalence": "35%"},
        [
            RG | {"reported_prevalence": "30.5%"},  # 0.29 / 0.95
            RG | {"reported_prevalence": "30.8%"},  # within the rounding of 96% and 99%
            RG | {"reported_prevalence": "35%", "method": "bayesian"},
            RG | {"reported_prevalence": "0%", "positives": "2"},
        ],
    ),
    (
        "predictive_value_disagrees",
        {"specificity": "48/48", "ppv": "99%"},
        [{"specificity": "48/48", "ppv": "100%"}, {"specificity": "100%", "ppv": "99%"}],
    ),
    ("method_not_stated", {"method": ""}, [{}, {"method": "", "eligible": "no"}]),
    ("accuracy_treated_as_known", {"sensitivity": "96/100"}, [PANELS]),
    ("small_validation", {"sensitivity": "95/99"}, [{"sensitivity": "96/100"}, {}]),
    ("relative_accuracy", {"accuracy_source": "relative"}, [{"accuracy_source": "independent"}]),
    # At 3%, P = 0.02 / 0.95 and PPV = 67%; at 4% it is 76%.
    ("low_predictive_value", {"positives": "30"}, [{"positives": "40"}, {"positives": "0"}]),
    (
        "percentage_not_a_count",
        NO_COUNT | {"tested": "30", "reported_prevalence": "15%"},
        [NO_COUNT | {"tested": "30", "reported_prevalence": "17%"}],
    ),
    # The bias is -1 point at 40%, a tie, and -1.05 points at the corrected 41.05%.
    ("verdict_depends_on_convention", {"positives": "400"}, [{"positives": "390"}]),
    ("verdict_uncertain", {"specificity": "99/100"}, [PANELS, {}]),
    (
        "verdict_uncertain",
        {"specificity": "97% (95-99)"},
        [{"specificity": "90% (88-92)"}],
    ),
    (
        "large_relative_bias",
        {"positives": "12"},  # 1.2% corrects to 0.2%
        [{"positives": "30"}, {"positives": "0"}, {"positives": "60", "specificity": "95%"}],
    ),
]
OPTION_CASES = [
    ("accuracy_assumed", {"assume_accuracy": "90%,99%"}, {"sensitivity": ""}, {}),
    (
        "estimator_fell_back",
        {"estimator": "logistic"},
        {"positives": "20", "tested": "100"},
        {"positives": "15", "tested": "80", "sensitivity": "0.8", "specificity": "0.9"},
    ),
    (
        "estimator_fell_back",
        {"estimator": "bayes"},
        NO_COUNT | {"tested": "", "reported_prevalence": "20%"},
        {},
    ),
    ("accuracy_treated_as_known", {"interval": "delta"}, PANELS | {"specificity": "48/48"}, PANELS),
    ("accuracy_treated_as_known", {"estimator": "bayes"}, {}, PANELS),
    ("count_rounded", {"interval": "blaker"}, NO_COUNT | {"reported_prevalence": "20.05%"}, {}),
]
HEADER = "study_id,positives,tested,reported_prevalence,sensitivity,specificity"
SHEET_CASES = [
    ("too_many_cells", f"{HEADER}\nA,2,9,,0,9,0,99\n", f'{HEADER}\nA,2,9,,"0,9","0,99"\n'),
    (
        "possible_duplicate",
        f"{HEADER}\nA,20,120,,0.9,0.99\nB,20,120,,0.9,0.99\n",
        f"{HEADER}\nA,0,120,,0.9,0.99\nB,0,120,,0.9,0.99\nC,2,20,,0.9,0.99\nD,2,20,,0.9,0.99\n",
    ),
    (
        "possible_duplicate",
        f"{HEADER},sex\nA,2,20,,0.9,0.99,f\nA,2,20,,0.9,0.99,f\n",
        f"{HEADER},sex\nA,20,120,,0.9,0.99,f\nA,20,120,,0.9,0.99,m\n",
    ),
    (
        "unmapped_adjustment_column",
        f"{HEADER},adjusted\nA,20,120,,0.9,0.99,age and assay\n",
        f"{HEADER},method\nA,20,120,,0.9,0.99,none\n",
    ),
    (
        "unused_column",
        "positives,tested,Sensitivity on day 14 or later\n20,120,0.9\n",
        "positives,tested,Sensitivity analysis\n20,120,yes\n",
    ),
    (
        "scale_from_counts",
        f"{HEADER}\nA,20,120,16.7,,\nB,30,120,25,,\nC,12,120,0.1,,\n",
        f"{HEADER}\nA,20,120,16.7,,\nB,30,120,25,,\nC,1,1000,0.1,,\n",
    ),
    (
        "total_row_skipped",
        f"{HEADER}\nA,20,120,,,\nB,30,100,,,\nTotal,50,220,,,\n",
        f"{HEADER}\nA,20,120,,,\nB,30,100,,,\nC,50,220,,,\n",
    ),
]


def codes(result):
    return {*";".join(result.estimates["findings"]).split(";"), *result.findings["code"]}


def test_every_code_has_a_case():
    assert {case[0] for case in CASES + OPTION_CASES + SHEET_CASES} == set(CODES)


def test_a_correct_and_well_validated_paper_has_no_finding(row):
    assert row(PANELS)["findings"] == ""


@pytest.mark.parametrize(("code", "faulty", "correct"), CASES)
def test_a_row(review, code, faulty, correct):
    assert code in codes(review(faulty))
    assert [change for change in correct if code in codes(review(change))] == []


@pytest.mark.parametrize(("code", "options", "faulty", "correct"), OPTION_CASES)
def test_under_an_option(review, code, options, faulty, correct):
    assert code in codes(review(faulty, **options))
    assert code not in codes(review(correct, **options))


@pytest.mark.parametrize(("code", "faulty", "correct"), SHEET_CASES)
def test_a_sheet(tmp_path, code, faulty, correct):
    (tmp_path / "faulty.csv").write_text(faulty)
    (tmp_path / "correct.csv").write_text(correct)
    assert code in codes(auditpipe.audit(tmp_path / "faulty.csv"))
    assert code not in codes(auditpipe.audit(tmp_path / "correct.csv"))


def test_a_message_names_file_row_column_value_and_remedy(tmp_path):
    sheet = tmp_path / "review.csv"
    sheet.write_text("Study,Positives,N,Sens,Spec\nA,2,9,0.9,0.9\nB,2,9,0.97;0.96,0.9\n")
    (finding,) = auditpipe.audit(sheet).findings.itertuples()
    assert finding[1:7] == ("review.csv", 3, "Sens", "0.97;0.96", "error", "ambiguous_value")
    assert finding.message.startswith('review.csv, row 3, "Sens": "0.97;0.96" holds two values. ')


def test_notes_stay_out_of_the_findings_table(review):
    result = review({"method": ""})
    assert "method_not_stated" in result.estimates["findings"][0]
    assert result.findings.empty


def test_a_warning_about_an_assumed_accuracy_quotes_it(review):
    result = review({"positives": "1", "specificity": ""}, assume_accuracy=(0.9, 0.95))
    (message,) = result.findings["message"]
    assert "95" in message and "implies 5% false positives, more than the 0.1%" in message


def test_strict_raises_the_first_error():
    sheet = pd.DataFrame({"positives": [5, 50], "tested": [10, 10]})
    with pytest.raises(auditpipe.InputError, match="row 3"):
        auditpipe.audit(sheet, strict=True)
