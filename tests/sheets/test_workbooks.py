import io
import zipfile
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter

from auditpipe.sheets import limits

AWKWARD = [Path(__file__).parent / f"workbooks/awkward.{kind}" for kind in ("xlsx", "xls", "ods")]
TABLE = [["study", "xi", "ni"], ["A", 20, 120]]


def workbook(change=lambda book: None, **tabs):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in (tabs or {"Data": TABLE}).items():
        tab = book.create_sheet(title)
        for row in rows:
            tab.append(row)
    change(book)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


@pytest.mark.parametrize("path", AWKWARD, ids=lambda path: path.suffix)
def test_cells_are_read_as_they_are_shown(read, column, path):
    result = read(path.read_bytes())  # Under the name sheet.csv.
    assert result.inputs[0].read_as == {
        "format": path.suffix[1:],
        "tab": "Däten",
        "header_row": 3,
        "rows": 4,
    }
    assert column(result, "source_row") == [4, 5, 6, 7]
    assert column(result, "study_id") == ["A", "A", "007", "8"]
    assert column(result, "reported_prevalence") == [0.005, 0.005, 0.007, None]
    assert column(result, "specificity") == [0.99, 0.99, None, None]
    assert column(result, "positives") == [None, None, None, 20.625]
    assert column(result, "tested") == [None, None, 120, 50000]
    assert sorted(result.findings[["source_row", "value", "code"]].to_numpy().tolist()) == [
        [5, "#DIV/0!", "unreadable_value"],
        [6, "2021-03-05", "ambiguous_value"],
        [7, "20.625", "fractional_count"],
    ]


@pytest.mark.parametrize("path", AWKWARD, ids=lambda path: path.suffix)
def test_a_percent_format_is_not_divided_again_by_a_units_line(column, path):
    mapping = '[units]\nsensitivity = "percent"'
    assert column(path, "sensitivity", mapping=mapping)[0] == 0.9


@pytest.mark.parametrize("path", AWKWARD, ids=lambda path: path.suffix)
def test_a_truncated_workbook(refusal, path):
    content = path.read_bytes()
    assert "damaged" in refusal(content[: len(content) // 2])


def test_the_tab_with_the_estimates_is_found(read):
    tabs = {
        "Codes": [["name", "meaning"], ["sensitivity", "a share"], ["tested", "a count"]],
        "Blank": [],
        "Unused": [["study", "xi", "ni", "sens"]],
    }
    assays = [["assay", "sensitivity", "specificity", "TP", "FN"], ["X", 0.9, 0.99, 9, 1]]
    assert read(workbook(**tabs, Assays=assays, Data=TABLE)).inputs[0].read_as["tab"] == "Data"


def test_the_table_of_assays_can_be_another_tab(column):
    both = workbook(Data=TABLE, Assays=[["study", "sensitivity", "specificity"], ["A", 0.9, 0.99]])
    assert column(both, "sensitivity", assays=both) == [0.9]


def test_two_tabs_with_estimates_need_a_choice(refusal, column):
    both = workbook(First=TABLE, Second=[[*TABLE[0], "sens"], ["B", 5, 50, 0.9]])
    assert '"First" and "Second"' in refusal(both)
    assert column(both, "study_id", sheet="second") == ["B"]
    assert column(both, "study_id", mapping='sheet = "Second"') == ["B"]
    assert 'Did you mean "Second"?' in refusal(both, sheet="Secnod")


def test_a_tab_cannot_be_chosen_in_a_csv_file(refusal, clean):
    assert "not a workbook" in refusal(clean, sheet="Data")


def test_a_formula_without_a_result_is_not_a_blank(read):
    found = read(workbook(Data=[TABLE[0], ["A", "=10+10", 120]])).findings
    assert list(found["code"]) == ["unreadable_value"]


def test_hidden_rows_are_read_and_said_so(read):
    def hide(book):
        book["Data"].row_dimensions[2].hidden = True

    result = read(workbook(hide))
    assert len(result.table) == 1
    assert "hidden" in result.inputs[0].decisions[0]


def test_a_formatted_cell_far_away_is_ordinary_and_a_value_there_is_refused(read, refusal):
    def stray(**what):
        return lambda book: [setattr(book["Data"]["XFD1048576"], *one) for one in what.items()]

    assert len(read(workbook(stray(number_format="0%"))).table) == 1
    assert "Delete stray values" in refusal(workbook(stray(value=1)))


def test_a_workbook_that_unpacks_past_the_limit(monkeypatch, refusal):
    monkeypatch.setattr(limits, "WORKBOOK_BYTES", limits.WORKBOOK_BYTES._replace(most=9000))
    assert "when unpacked" in refusal(workbook())


def test_a_long_text_counts_for_each_cell_that_shares_it(monkeypatch, refusal):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        book.add_worksheet().write_column(0, 0, ["ppv", *["x" * 10_000] * 20])
    monkeypatch.setattr(limits, "WORKBOOK_BYTES", limits.WORKBOOK_BYTES._replace(most=99_000))
    assert "when unpacked" in refusal(content.getvalue())


def test_an_ods_cell_repeated_past_the_limit(refusal):
    content = io.BytesIO()
    with zipfile.ZipFile(AWKWARD[2]) as old, zipfile.ZipFile(content, "w") as new:
        for name in old.namelist():
            repeat = b'<table:table-row table:number-rows-repeated="99999999" '
            part = old.read(name).replace(b"<table:table-row ", repeat, 1)
            new.writestr(name, part)
    assert "over the limit" in refusal(content.getvalue())
