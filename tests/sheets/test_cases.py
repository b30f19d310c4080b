"""The sheets in tests/data/cases, and other teams' real sheets, from file to verdict."""

import numpy as np
import pandas as pd
import pytest

import auditpipe

CLEAN = ["within_tolerance", "outside_tolerance", "within_tolerance", "no_accuracy", "adjusted"]


@pytest.mark.parametrize(
    ("name", "warnings"),
    [
        ("clean.csv", []),
        ("excel_german.csv", []),
        ("typed_cells.csv", []),
        ("stray_byte.tsv", []),
        ("mixed_scales.csv", [(3, "scale_from_counts")]),
        ("workbook.xlsx", [(10, "total_row_skipped")]),
    ],
)
def test_gives_the_clean_result(cases, name, warnings):
    result = auditpipe.audit(cases / name)
    rows = result.estimates
    assert list(rows["status"]) == CLEAN
    np.testing.assert_allclose(
        rows["expected_bias"], [-0.008333, 0.087, 0.01, np.nan, np.nan], atol=5e-7
    )
    np.testing.assert_allclose(
        rows["corrected_prevalence"], [0.176030, 0.050980, 0, np.nan, 0.06], atol=5e-7
    )
    # Row C has no positives, which is fewer than its specificity lets one expect.
    others = result.findings.query("code != 'below_false_positive_rate'")
    assert list(zip(others["source_row"], others["code"], strict=True)) == warnings


def test_german_export_keeps_names_and_row_numbers(cases):
    rows = auditpipe.audit(cases / "excel_german.csv").estimates
    assert list(rows["source_row"]) == [4, 5, 7, 8, 9]
    assert (rows["Ort"][2], rows["tested"][3]) == ("Gießen", 1300)


def test_limits_and_counts_inside_cells_are_used(cases):
    rows = auditpipe.audit(cases / "typed_cells.csv").estimates
    assert list(rows.loc[0, ["sensitivity_lower", "sensitivity_upper"]]) == [0.824, 0.951]
    assert list(rows.loc[2, ["specificity_correct", "specificity_n"]]) == [198, 200]
    assert list(rows.loc[4, ["corrected_lower", "corrected_upper"]]) == [0.034, 0.091]


def test_the_encoding_chosen_is_stated(cases, run):
    assert "encoding windows-1252" in run("validate", cases / "stray_byte.tsv").output


def test_merged_id_joins_two_rows_into_one_paper(cases):
    papers = auditpipe.audit(cases / "workbook.xlsx").papers
    assert dict(zip(papers["study_id"], papers["estimates"], strict=True)) == {
        "A": 2,
        "C": 1,
        "D": 1,
        "E": 1,
    }


def test_ambiguous_scale_is_refused_with_the_line_that_settles_it(cases, run, write, tmp_path):
    sheet, line = cases / "ambiguous_scale.csv", 'reported_prevalence = "percent"'
    refused = run("audit", sheet, "--out", tmp_path / "out")
    assert refused.exit_code == 2
    assert f"[units] {line}" in refused.output
    rows = auditpipe.audit(sheet, mapping=write(f"[units]\n{line}", "map.toml")).estimates
    assert list(rows["reported_prevalence"]) == [0.004, 0.008, 0.006, 0.012]


def test_unmapped_adjustment_is_audited_with_a_warning(cases, run, tmp_path):
    done = run("audit", cases / "unmapped_adjustment.csv", "--out", tmp_path, "--formats", "md,csv")
    assert done.exit_code == 0
    assert "unmapped_adjustment_column" in done.output
    assert "unmapped_adjustment_column" in (tmp_path / "report.md").read_text()[:1500].replace(
        "\\", ""
    )
    assert pd.read_csv(tmp_path / "audit.csv")["expected_bias"].notna().all()


def test_markup_stays_text(cases):
    rows = auditpipe.audit(cases / "markup.csv").estimates
    assert list(rows["study_id"]) == ["<b>A</b> & co", "=1+1", "C | D $x_1$ {{7*7}}", "007"]
    assert list(rows["note"][1:]) == ["@SUM(A1:A2)", "two\nlines", "-"]
    assert list(rows["source_row"]) == [2, 3, 4, 5]


def test_bad_rows(cases):
    result = auditpipe.audit(cases / "bad_rows.csv")
    found = result.findings.query("code != 'possible_duplicate'").set_index("source_row")
    assert list(result.estimates["status"]) == [
        *("within_tolerance", *["invalid"] * 6),
        *("outside_tolerance", "within_tolerance", "within_tolerance"),
    ]
    assert list(found["code"].items()) == [
        (3, "uninformative_test"),
        (4, "ambiguous_value"),
        (5, "positives_exceed_tested"),
        (6, "out_of_range"),
        (7, "unreadable_value"),
        (8, "unknown_method"),
        (9, "counts_disagree"),
        (10, "fractional_count"),
        (11, "unreadable_value"),
    ]
    assert list(found["severity"]) == ["error"] * 6 + ["warning"] * 3
    assert "[missing]" in found["message"][3]
    assert "[values.method]" in found["message"][8]


@pytest.mark.parametrize(("flags", "status"), [([], 0), (["--strict"], 1)])
def test_bad_rows_exit_status(cases, run, tmp_path, flags, status):
    done = run("audit", cases / "bad_rows.csv", "--out", tmp_path, "--formats", "csv", *flags)
    assert done.exit_code == status
    assert len(pd.read_csv(tmp_path / "audit.csv")) == 10


RKI = ((224, 94, 52, 69, 8, 1, 1, 1), (111, 65, 28, 15, 3, 0, 0, 0))


@pytest.mark.parametrize(
    ("name", "files", "counts"),
    [
        (
            "serotracker_2021-12.csv",
            {},
            ((2676, 0, 206, 1553, 626, 291, 113, 31), (1730, 0, 126, 1005, 380, 219, 89, 27)),
        ),
        ("rki_sero_obs.csv", {"mapping": "rki_sero_obs.toml"}, RKI),
        ("rki_sero_obs.xlsx", {"mapping": "rki_sero_obs.toml"}, RKI),
        (
            "imperial_estimates.tsv",
            {"mapping": "imperial.toml", "assays": "imperial_assays.tsv"},
            ((248, 0, 0, 0, 181, 67, 0, 0), (10, 0, 0, 0, 5, 5, 0, 0)),
        ),
    ],
)
def test_real_sheets_give_the_counts_worked_out_in_exact_fractions(real, name, files, counts):
    summary = auditpipe.audit(
        real / name, **{key: real / one for key, one in files.items()}
    ).summary
    keys = (
        "total",
        "no_estimate",
        "adjusted",
        "no_accuracy",
        "within_tolerance",
        "outside_tolerance",
    )
    for funnel, wanted in zip((summary["estimates"], summary["papers"]), counts, strict=True):
        assert (
            *map(funnel.get, keys),
            funnel["beyond"]["0.025"],
            funnel["beyond"]["0.05"],
        ) == wanted
        assert funnel["invalid"] == funnel["excluded"] == 0


@pytest.mark.parametrize("output", ["audit.csv", "audit.parquet"])
@pytest.mark.parametrize("name", ["typed_cells.csv", "markup.csv", "bad_rows.csv"])
def test_results_given_as_a_sheet_lead_to_the_same_audit(cases, tmp_path, name, output):
    first = auditpipe.audit(cases / name, formats="csv,parquet", assume_accuracy="90%,99%")
    first.write(tmp_path)
    again = auditpipe.audit(tmp_path / output)
    same = first.estimates.columns.drop(["source_file", "source_row", "findings"])
    pd.testing.assert_frame_equal(again.estimates[same], first.estimates[same], check_exact=True)
    assert again.summary["papers"] == first.summary["papers"]
    assert list(again.estimates["sheet_status"]) == list(first.estimates["status"])
