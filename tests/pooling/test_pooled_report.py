import html
import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import auditpipe
from auditpipe.cli import app


def run(*arguments):
    return CliRunner().invoke(app, ["pool", *map(str, arguments)])


def labels_of(folder):
    svg = ElementTree.parse(folder / "figures/forest.svg")
    return [element.text for element in svg.iter("{http://www.w3.org/2000/svg}text")]


def test_the_fall_in_the_median_is_not_called_the_bias(reference, tmp_path):
    result = run(reference / "pooling_sheet.csv", "--out", tmp_path)
    page = html.unescape((tmp_path / "pooled.html").read_text("utf-8"))
    for text in (result.output, page):
        assert "median study's prevalence is 3.0%" in text
        assert "by 0.5 percentage points on average" in text
        assert "not the size of the bias" in text
        assert "6.9% uncorrected and 7.3% corrected" in text
        assert "for 12 studies the sheet does not state" in text
        assert "In 1 study the accuracy is in doubt" in text
    assert (tmp_path / "figures/forest.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("positives", "model", "statement"),
    [
        ([40], "binomial-normal", "only one study"),
        ([40], "two-step", "only one study"),
        ([40, 90], "binomial-normal", "needs at least three studies"),
        ([0, 0, 0], "binomial-normal", "nobody tested positive"),
        ([0, 0, 0], "two-step", "no possible prevalence"),
        ([1, 2, 3], "binomial-normal", "false positives can explain every count"),
        ([500, 500], "binomial-normal", "cannot be told from 100%"),
        ([40, 41, 39], "binomial-normal", "tau² is estimated as 0"),
        ([0, 500, 0, 500], "binomial-normal", "did not converge"),
    ],
)
def test_what_cannot_be_estimated_is_said(tmp_path, positives, model, statement):
    sheet = tmp_path / "sheet.csv"
    rows = "".join(f"{x},500,0.9,0.99,g{at % 2}\n" for at, x in enumerate(positives))
    sheet.write_text("positives,tested,sensitivity,specificity,group\n" + rows)
    # A figure takes a second, so only the pools that have least to draw get a report.
    drawn = statement in ("did not converge", "nobody tested positive")
    options = "--model", model, "--by", "group", "--formats", "md" if drawn else "json"
    result = run(sheet, "--out", tmp_path, *options)
    assert result.exit_code == 0, result.output
    for text in (result.output, *(page.read_text("utf-8") for page in tmp_path.glob("*.md"))):
        assert statement in text
        assert not re.search(r"\b(nan|None|inf)\b", text)


def test_text_stays_text(cases, tmp_path):
    auditpipe.pool(cases / "markup.csv", by="note").write(tmp_path)
    page = (tmp_path / "pooled.html").read_text("utf-8")
    assert "<script" not in page
    assert "<b>A</b>" not in page
    assert {"<b>A</b> & co", "=1+1", "C | D $x_1$ {{7*7}}", "007"} <= set(labels_of(tmp_path))


def test_many_studies_are_drawn_without_names(tmp_path):
    positives = np.random.default_rng(1).integers(0, 200, 70)
    sheet = pd.DataFrame({"positives": positives, "tested": 500})
    auditpipe.pool(sheet, assume_accuracy="90%,99%", model="two-step", tau2="dl").write(tmp_path)
    assert "70 studies" in labels_of(tmp_path)
    assert "For 70 studies, accuracy that the sheet lacks" in (tmp_path / "pooled.md").read_text(
        "utf-8"
    )


def test_exit_statuses(cases, tmp_path):
    common = cases / "bad_rows.csv", "--out", tmp_path, "--formats", "json"
    result = run(*common)
    assert "6 rows with an error in the sheet" in result.output
    assert result.exit_code == 0
    assert run(*common, "--strict").exit_code == 1
    assert run(*common, "--tau2", "dl").exit_code == 2
