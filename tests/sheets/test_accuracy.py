"""Accuracy from a table of assays, or by assumption."""

import auditpipe

SHEET = (
    "study,prevalence,assay,sensitivity,sensitivity_n,specificity,method\n"
    "own,10%,Kit A,80% (70-90),60,95%,\n"
    "none,10%,kit  a,,,,\n"
    "half,10%,Kit A,80%,,,\n"
    "bad,10%,Kit A,>95%,,95%,\n"
    "other,10%,Kit Aa,,,,\n"
    "unnamed,10%,,,,,\n"
    "adjusted,10%,,,,,bayesian\n"
)
ASSAYS = "assay,sensitivity,specificity\nKit A,45/50,99%\nKit A,45/50,99%\n,50%,60%\n"


def test_the_sheet_wins_by_default(read, column):
    result = read(SHEET, assays=ASSAYS)
    assert column(result, "sensitivity") == [0.8, 0.9, 0.8, None, None, None, None]
    assert column(result, "sensitivity_n") == [60, 50, None, None, None, None, None]
    assert column(result, "specificity") == [0.95, 0.99, 0.99, 0.95, None, None, None]
    assert column(result, "accuracy_origin") == [
        "sheet",
        "assays",
        "assays",
        "sheet",
        None,
        None,
        None,
    ]
    assert list(result.findings["row"]) == [3]
    assert 'Not in this table: "Kit Aa". Did you mean "Kit A"?' in result.inputs[1].decisions


def test_an_assay_s_figures_travel_together(read, column):
    result = read(SHEET, assays=ASSAYS, accuracy_from="assays")
    assert column(result, "sensitivity")[:4] == [0.9] * 4
    assert column(result, "sensitivity_n")[:4] == [50] * 4
    assert result.table["sensitivity_lower"].isna().all()
    assert result.findings.empty


def test_an_assumption_fills_only_what_is_still_missing(read, column):
    result = read(SHEET, assays=ASSAYS, assume_accuracy="70%,97%")
    assert column(result, "sensitivity") == [0.8, 0.9, 0.8, None, 0.7, 0.7, None]
    assert column(result, "accuracy_origin")[3:] == ["sheet", "assumed", "assumed", None]


def test_a_bad_cell_of_the_table_reaches_the_rows_that_would_use_it(write):
    table = write("assay,Sens,Spec\nKit B,high,99\nKit A,97;96,99\n", "assays.csv")
    result = auditpipe.audit(write(SHEET), assays=table, assume_accuracy="70%,97%")
    assert list(result.estimates["status"] == "invalid") == [
        False,
        True,
        False,
        True,
        False,
        False,
        False,
    ]
    message = result.findings.query("severity == 'error'")["message"].iloc[0]
    assert message.startswith('sheet.csv, row 3, "Sens": "97;96" (assays.csv, row 3) holds two')


def test_an_overlong_row_of_the_table_spoils_its_rows(read):
    result = read(SHEET, assays="assay,Sens,Spec\nKit B,90,99\nKit A,90,5,99\n")
    assert set(result.findings.query("code == 'too_many_cells'")["row"]) == {1, 2}


def test_rival_rows_never_multiply_the_sheet(refusal):
    assert "rows 2 and 5 give different figures" in refusal(
        SHEET, assays=ASSAYS + "KIT A,80%,99%\n"
    )


def test_without_an_assay_column_the_join_is_on_the_study(column):
    assays = "study_id,right,of them\n B ,9,10\n"
    mapping = '[assays.columns]\nsensitivity_correct = "right"\nsensitivity_n = "of them"'
    assert column("study,ppv\nA,1\nB,1\n", "sensitivity", assays=assays, mapping=mapping) == [
        None,
        0.9,
    ]


def test_tables_that_cannot_be_joined(refusal):
    assert "cannot be joined" in refusal("study,ppv\nA,1\n", assays=ASSAYS)
    assert "[assays.columns] sensitivity" in refusal(SHEET, assays="assay,maker\nKit A,B\n")
