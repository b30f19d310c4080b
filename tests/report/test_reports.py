"""What the written reports say, and that users' text stays text in each of them."""

import csv
import re
from xml.etree import ElementTree

import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from markdown_it import MarkdownIt
from PIL import Image

import auditpipe
from auditpipe.report import explorer, tables, workbook
from auditpipe.report.text import markdown

IDS = ["<b>A</b> & co", "=1+1", "C | D $x_1$ {{7*7}}", "007"]
MARKDOWN = MarkdownIt("commonmark").enable(["table", "strikethrough"])


def written(folder, sheet, **options):
    auditpipe.audit(sheet, **options).write(folder)
    return folder


def text_of(markdown_file):
    """The text of each paragraph, heading and cell, as a reader sees it."""
    tokens = MARKDOWN.parse(markdown_file.read_text("utf-8"))
    assert not [token for token in tokens if token.type in ("html_block", "code_block")]
    inlines = [token.children for token in tokens if token.type == "inline"]
    assert not [t for inline in inlines for t in inline if t.type in ("html_inline", "em_open")]
    return ["".join(t.content for t in inline if t.type == "text") for inline in inlines]


@pytest.fixture(scope="module")
def markup(cases, tmp_path_factory):
    return written(tmp_path_factory.mktemp("markup"), cases / "markup.csv", by=["note", "study_id"])


def test_markup_stays_text_in_markdown(markup):
    cells = text_of(markup / "report.md")
    assert set(IDS) <= set(cells)
    assert "</script><script>document.title='changed'</script>" in cells
    assert "=1+1" in text_of(markup / "referee_notes.md")


@given(st.text(st.sampled_from("a1 \\`*_{}[]()<>#+-.!|$&~=:/;")).map(str.strip).filter(bool))
def test_any_text_survives_markdown(text):
    opening, inline, _ = MARKDOWN.parse(markdown(text))
    assert opening.type == "paragraph_open"
    assert [(token.type, token.content) for token in inline.children] == [("text", text)]


def test_markup_stays_text_in_figures(tmp_path):
    sheet = pd.DataFrame({"study_id": [*IDS, "東京\x07"], "positives": 20, "tested": 99})
    written(tmp_path, sheet, assume_accuracy="90%,95%", formats="md")
    labels = set(ElementTree.parse(tmp_path / "figures/largest_shifts.svg").getroot().itertext())
    assert {f"{name} (row {row})" for row, name in enumerate(IDS, 2)} <= labels


def test_markup_stays_text_in_the_workbook(markup):
    book = openpyxl.load_workbook(markup / "audit.xlsx")
    assert book.sheetnames == ["summary", "estimates", "papers", "findings", "groups"]
    assert not [c for tab in book for row in tab.iter_rows() for c in row if c.data_type == "f"]
    tab = book["estimates"]
    columns = {column[0].value: column[1:] for column in tab.iter_cols()}
    assert [cell.value for cell in columns["study_id"]] == IDS
    assert columns["sensitivity"][0].number_format == "0.00%"
    assert (tab.freeze_panes, tab.auto_filter.ref[:3]) == ("D2", "A1:")


def test_text_that_looks_like_the_workbooks_own_xml(tmp_path):
    sheet = pd.DataFrame({"study_id": ["<r>a & b</r>"], "positives": 1, "tested": 9})
    book = openpyxl.load_workbook(written(tmp_path, sheet, formats="xlsx") / "audit.xlsx")
    assert book["papers"]["A2"].value == "<r>a & b</r>"


def test_formulas_are_defused_in_csv_and_exact_in_parquet(markup):
    with (markup / "audit.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["study_id"] for row in rows] == [IDS[0], "'=1+1", IDS[2], "007"]
    assert [row["note"] for row in rows[1:]] == ["'@SUM(A1:A2)", "two\nlines", "-"]
    assert list(pd.read_parquet(markup / "audit.parquet")["study_id"]) == IDS


def test_every_figure_is_a_file_at_300_dpi(markup):
    names = re.findall(r"\]\((figures/\w+)\.png\)", (markup / "report.md").read_text("utf-8"))
    assert len(names) == 6 == (markup / "report.html").read_text("utf-8").count("<svg")
    for name in names:
        assert (markup / f"{name}.svg").exists()
        with Image.open(markup / f"{name}.png") as image:
            assert round(image.info["dpi"][0]) == 300


def test_haile_2023_table_2_is_in_the_report(markup, reference):
    cells = text_of(markup / "report.md")
    start = next(at for at, text in enumerate(cells) if "Table 2 of Haile" in text) + 9
    body = [cell for at, cell in enumerate(cells[start : start + 72]) if at % 8 > 1]
    printed = pd.read_csv(reference / "haile_table_2.csv")["bias_points"]
    assert [float(cell.replace("−", "-")) for cell in body] == list(printed)


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    sheet = pd.DataFrame(
        [
            ("Sound", 23, 150, "96%", "89%", "none"),
            ("Doubtful", 35, 10_000, "100%", "84%", ""),
            ("Assumed", 500, 1000, "", "", "none"),
            ("Adjusted", 23, 150, "96%", "89%", "none"),
            ("Adjusted", 24, 150, "96%", "89%", "bayesian"),
        ],
        columns=["study_id", "positives", "tested", "sensitivity", "specificity", "method"],
    )
    options = {"assume_accuracy": "80%,99%", "interval": "blaker", "level": "90%", "formats": "md"}
    return written(tmp_path_factory.mktemp("mixed"), sheet, **options)


def test_a_contradicted_row_is_kept_apart_and_shows_no_precise_result(mixed):
    largest, doubtful = (mixed / "report.md").read_text("utf-8").split("### Accuracy in doubt")
    assert "Doubtful" not in largest
    assert "| +15.9 | the data contradict the stated accuracy |" in doubtful


def test_referee_notes(mixed):
    parts = (mixed / "referee_notes.md").read_text("utf-8").split("\n## ")[1:]
    notes = dict(part.split("\n", 1) for part in parts)
    assert list(notes) == ["Assumed", "Sound", "Doubtful"]
    assert "overstate the prevalence by about 8.7 percentage points" in notes["Sound"]
    assert "would be 5.1%" in notes["Sound"]
    assert "not taken from the paper" in notes["Assumed"]
    assert "about 16% would test positive even if nobody" in notes["Doubtful"]
    assert "overstate" not in notes["Doubtful"]


def test_the_methods_name_what_was_used_and_nothing_else(mixed):
    methods = (mixed / "report.md").read_text("utf-8").split("## Methods")[1]
    assert "At the 90% level we computed Blaker intervals" in methods
    assert "we assumed a sensitivity of 80% and a specificity of 99%" in methods
    assert "Blaker H (2000)" in methods
    assert "Lang" not in methods


def test_an_unmapped_adjustment_column_stands_above_the_finding(run, cases, tmp_path):
    result = run("audit", cases / "unmapped_adjustment.csv", "--out", tmp_path, "--formats", "md")
    assert "unmapped_adjustment_column" in result.stdout
    assert "unmapped_adjustment_column" in text_of(tmp_path / "report.md")[2]


def test_large_tables_point_to_the_data_files(cases, tmp_path, monkeypatch):
    monkeypatch.setattr(explorer, "MOST_ROWS", 2)
    monkeypatch.setattr(workbook, "MOST_ROWS", 2)
    page = (written(tmp_path, cases / "clean.csv") / "report.html").read_text("utf-8")
    assert "2 of the 5 estimates" in page
    assert re.findall(r'aria-expanded="false">(\w+)<', page) == ["B", "C"]
    assert "audit.csv" in openpyxl.load_workbook(tmp_path / "audit.xlsx")["estimates"]["A1"].value


def test_a_sheet_where_nothing_can_be_assessed(tmp_path):
    written(tmp_path, pd.DataFrame({"positives": [1, 20], "tested": 9}))
    said = " ".join(text_of(tmp_path / "report.md"))
    assert "No paper could be assessed" in said
    assert not re.search(r"\b(nan|None%|inf)\b", said)


def test_the_serotracker_page_is_light_and_states_its_condition(real, tmp_path):
    written(tmp_path, real / "serotracker_2021-12.csv", formats="html")
    page = (tmp_path / "report.html").read_bytes()
    assert len(page) < 5_000_000
    assert b"for 1,604 papers the sheet does not state" in page.split(b"<nav")[0]


def test_a_csv_file_written_in_pieces_is_whole_and_in_order(cases, tmp_path, monkeypatch):
    sheet = pd.concat([pd.read_csv(cases / "markup.csv", dtype=str)] * 9)
    whole = (written(tmp_path, sheet, formats="csv") / "audit.csv").read_bytes()
    monkeypatch.setattr(tables, "_ROWS_A_PIECE", 3)
    assert (written(tmp_path, sheet, formats="csv") / "audit.csv").read_bytes() == whole


def test_a_note_is_true_to_the_paper_and_to_the_settings(tmp_path):
    rows = {"study_id": "A", "positives": [1, None], "tested": 30, "sensitivity": 0.9}
    sheet = pd.DataFrame(rows | {"method": ["none", "bayesian"]})
    written(tmp_path, sheet, assume_accuracy="95%,97%", estimator="bayes", formats="md")
    note = " ".join(text_of(tmp_path / "referee_notes.md"))
    assert "(the specificity assumed for this review" in note
    # (1 / 30 - 0.03) / 0.87
    assert "uniform prior; the plain Rogan-Gladen correction gives 0.38%" in note
    assert "also seems to give an estimate adjusted" in note
    assert "valuable addition" not in note
    report = " ".join(text_of(tmp_path / "report.md"))
    assert "For 1 paper counted as unadjusted, the sheet also has a row" in report
    assert "did not adjust" not in report
