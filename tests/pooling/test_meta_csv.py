import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.special import digamma, polygamma

import auditpipe

MANUAL = Path(__file__).resolve().parents[2] / "docs/meta-analysis.md"
Z = 1.959963984540054


def meta_of(sheet, folder):
    auditpipe.audit(sheet, formats="csv,json").write(folder)
    return pd.read_csv(folder / "meta.csv", dtype={"study_id": str})


def test_effect_sizes_match_the_reference(reference, tmp_path):
    expected = pd.read_csv(reference / "pooling_sheet.csv")
    meta = meta_of(reference / "pooling_sheet.csv", tmp_path)
    assert meta[["yi", "vi"]].to_numpy() == pytest.approx(
        expected[["yi", "vi"]].to_numpy(), rel=1e-10, abs=1e-15
    )
    assert np.isfinite(meta.filter(regex="^[yv]i")).all(axis=None)
    # The sheet's own yi and vi are moderators.
    assert list(meta.columns[-2:]) == ["sheet_yi", "sheet_vi"]


def test_each_kind_of_row_by_hand(tmp_path):
    sheet = tmp_path / "sheet.csv"
    sheet.write_text(
        "study_id,positives,tested,reported_prevalence,reported_lower,reported_upper,"
        "sensitivity,specificity,sensitivity_n,method\n"
        "inside,20,100,,,,0.9,0.95,50,none\n"
        "zero,0,50,,,,1,1,,none\n"
        "at the false-positive rate,10,1000,,,,0.9,0.99,,none\n"
        "adjusted,30,400,0.06,0.03,0.09,0.7,0.8,,bayesian\n"
    )
    inside, zero, tie, adjusted = meta_of(sheet, tmp_path).itertuples()
    p = 0.15 / 0.85
    vi = (0.2 * 0.8 / 100 + p**2 * 0.9 * 0.1 / 50) / 0.85**2
    assert (inside.yi, inside.vi) == pytest.approx((p, vi))
    assert (inside.yi_logit, inside.vi_logit) == pytest.approx(
        (np.log(p / (1 - p)), vi / (p * (1 - p)) ** 2)
    )
    assert (inside.yi_uncorrected, inside.vi_uncorrected) == pytest.approx((0.2, 0.0016))
    assert inside.vi_logit_uncorrected == pytest.approx(1 / 20 + 1 / 80)
    assert (zero.yi, zero.vi) == pytest.approx((0, 0.5 * 50.5 / 51**2 / 50))
    assert (zero.yi_logit, zero.vi_logit) == pytest.approx(
        (digamma(1) - digamma(51), polygamma(1, 1) + polygamma(1, 51)), rel=1e-4
    )
    assert -8 < tie.yi_logit < -5
    assert tie.vi_logit < 2
    assert (adjusted.yi, adjusted.vi) == pytest.approx((0.06, (0.03 / Z) ** 2))
    assert (adjusted.yi_uncorrected, adjusted.vi_uncorrected) == (adjusted.yi, adjusted.vi)


def test_every_row_is_either_written_or_counted(tmp_path):
    sheet = tmp_path / "sheet.csv"
    sheet.write_text(
        "study_id,positives,tested,reported_prevalence,sensitivity,specificity,method,eligible,"
        "paper,sheet_paper\n"
        "A,5,100,,0.9,0.99,none,no,,\n"
        "B,500,100,,0.9,0.99,none,,,\n"
        "C,,100,,0.9,0.99,none,,,\n"
        "D,5,100,,,,none,,,\n"
        "E,5,100,,0.9,0.99,bayesian,,,\n"
        "F,,,0.05,0.9,0.99,none,,,\n"
        "G,5,100,,0.9,0.99,none,,one,two\n"
    )
    meta = meta_of(sheet, tmp_path)
    counts = json.loads((tmp_path / "summary.json").read_text())["meta"]
    assert counts["rows"] == len(meta) == 1
    assert list(counts["left_out"].values()) == [1] * 6
    assert meta.columns.is_unique
    assert meta.loc[0, ["paper", "sheet_sheet_paper", "sheet_paper"]].tolist() == [7, "one", "two"]


def test_no_usable_row_leaves_a_header(tmp_path):
    meta = meta_of(pd.DataFrame({"positives": [5], "tested": [100]}), tmp_path)
    assert meta.empty
    assert "yi" in meta


def test_an_audit_loads_no_model(cases, tmp_path):
    code = (
        "import sys, auditpipe; auditpipe.audit(sys.argv[1], formats='csv').write(sys.argv[2]);"
        "heavy = 'scipy.stats', 'scipy.optimize', 'auditpipe.stats.pooling.likelihood';"
        "print([name for name in heavy if name in sys.modules])"
    )
    command = [sys.executable, "-c", code, cases / "clean.csv", tmp_path]
    assert subprocess.run(command, capture_output=True, text=True, check=True).stdout == "[]\n"


@pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")
def test_the_manuals_r_lines_agree_with_the_two_step_model(reference, cases, tmp_path):
    sheets = [reference / "pooling_sheet.csv", cases / "markup.csv", cases / "workbook.xlsx"]
    meta_of(sheets, tmp_path)
    (lines,) = re.findall(r"```r\n(.*?)```", MANUAL.read_text("utf-8"), re.DOTALL)
    show = "cat('\\n', sprintf('%.12g', c(fit$k, fit$b, fit$ci.lb, fit$ci.ub, fit$tau2, fit$QE)))"
    (tmp_path / "pool.R").write_text(lines + show)
    run = subprocess.run(["Rscript", "pool.R"], cwd=tmp_path, capture_output=True, text=True)
    if "no package called" in run.stderr:
        pytest.skip("metafor is not installed")
    assert run.returncode == 0, run.stderr
    pool = auditpipe.pool(sheets, model="two-step").summary["corrected"]
    found = [pool[name] for name in ("studies", "estimate", "lower", "upper", "tau2", "q")]
    assert found == pytest.approx([*map(float, run.stdout.splitlines()[-1].split())], rel=1e-6)
