"""validate, map and template."""

import openpyxl
import pandas as pd
import pytest

import auditpipe
from auditpipe.report.blank_sheet import blank_sheet_writer
from auditpipe.schema import INPUT_COLUMNS


def test_validate_shows_each_column_and_writes_nothing(run, cases, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    done = run("validate", cases / "excel_german.csv")
    lines = [" ".join(line.split()) for line in done.output.splitlines()]
    assert done.exit_code == 0
    assert "Sensitivity (%) sensitivity 4 90,0 -> 0.9" in lines
    assert 'Not used, and passed through: "Ort"' in lines
    assert '"Reported prevalence (%)" was read as percentages, as its header says.' in lines
    assert not list(tmp_path.iterdir())


def test_validate_exits_with_1_on_an_invalid_row(run, cases):
    done = run("validate", cases / "bad_rows.csv")
    assert done.exit_code == 1
    assert 'row 4, "sensitivity": "0.97;0.96" holds two values' in done.output
    assert "10 rows, 6 invalid" in done.output


@pytest.fixture
def drafted(run, write):
    def drafted(sheet, *options):
        done = run("map", sheet, *options)
        assert done.exit_code == 0
        return write(done.stdout, "draft.toml")

    return drafted


@pytest.mark.parametrize(
    "name",
    [
        "typed_cells.csv",
        "mixed_scales.csv",
        "workbook.xlsx",
        "bad_rows.csv",
        "unmapped_adjustment.csv",
    ],
)
def test_a_draft_mapping_changes_nothing(cases, drafted, name):
    plain, mapped = (
        auditpipe.audit(cases / name, mapping=one) for one in (None, drafted(cases / name))
    )
    pd.testing.assert_frame_equal(mapped.estimates, plain.estimates)
    pd.testing.assert_frame_equal(mapped.findings, plain.findings)


@pytest.mark.parametrize(
    "sheet",
    [
        "prevalence\n0.4\n1.2\n",
        'Prev,"Prevalence\n(""all"" \\ \x1b)"\n0.4%,1%\n1.2%,2%\n',
        "id,results_prevalence_final\nA,0.004\nB,0.012\n",
    ],
)
def test_a_draft_settles_a_refusal_and_marks_its_choice(write, drafted, sheet):
    mapping = drafted(write(sheet))
    assert "# CHECK" in mapping.read_text()
    rows = auditpipe.audit(write(sheet), mapping=mapping).estimates
    assert list(rows["reported_prevalence"]) == [0.004, 0.012]


def test_drafts_for_real_sheets_work_as_printed(real, drafted):
    for name, adjusted in (("serotracker_2021-12.csv", 206), ("rki_sero_obs.xlsx", 52)):
        summary = auditpipe.audit(real / name, mapping=drafted(real / name)).summary
        assert summary["estimates"]["adjusted"] == adjusted


def test_a_draft_can_cover_the_table_of_assays(write, drafted):
    sheet, assays = write("study,prev\nA,5%\n"), write("study,Se,Sp\nA,90,99\n", "assays.csv")
    mapping = drafted(sheet, "--assays", assays)
    assert '[assays.columns]\nstudy_id = "study"' in mapping.read_text()
    assert auditpipe.audit(sheet, mapping=mapping, assays=assays).estimates["sensitivity"][0] == 0.9


def test_a_filled_in_workbook_template_audits_without_a_mapping(run, as_clean, cases, tmp_path):
    path = tmp_path / "extraction.xlsx"
    assert run("template", path).exit_code == 0
    assert "no rows" in run("validate", path).output
    book = openpyxl.load_workbook(path)
    tab = book["Estimates"]
    lists = [rule.formula1 for rule in tab.data_validations.dataValidation if rule.type == "list"]
    assert '"none,rogan_gladen,bayesian,bootstrap,other"' in lists
    assert {row[0].value for row in book["Columns"]} >= set(INPUT_COLUMNS)
    for row in pd.read_csv(cases / "clean.csv").to_dict("records"):
        tab.append([None if pd.isna(row.get(name)) else row[name] for name in INPUT_COLUMNS])
    book.save(path)
    as_clean(path)


def test_a_filled_in_csv_template_audits_without_a_mapping(run, tmp_path):
    path = tmp_path / "extraction.csv"
    run("template", path)
    with path.open("a") as file:
        file.write("A,,,,20,120,,,,none,90%,,,99%\n")
    assert list(auditpipe.audit(path).estimates["status"]) == ["within_tolerance"]


def test_template_replaces_a_file_only_when_asked(run, write):
    path = write("mine")
    assert (run("template", path).exit_code, path.read_text()) == (2, "mine")
    assert run("template", path, "--force").exit_code == 0
    assert "study_id" in path.read_text()
    assert ".xlsx or .csv" in run("template", path.with_suffix(".doc")).output


@pytest.mark.parametrize("name", ["drawn.xlsx", "drawn.csv"])
def test_a_blank_sheet_can_start_with_rows_and_further_columns(read, column, tmp_path, name):
    rows = pd.DataFrame({"Title": ["Gießen", None], "study_id": ["007", "8"]})
    with (tmp_path / name).open("wb") as stream:
        blank_sheet_writer(tmp_path / name, rows)(stream)
    result = read(tmp_path / name)
    assert column(result, "study_id") == ["007", "8"]
    assert result.other_columns["Title"][0] == "Gießen"
