"""The main job, as a user meets it."""

import hashlib
import json
import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq
import pytest

import auditpipe

TABLES = ["--formats", "csv,parquet,json"]


def program(*words, **how):
    command = [sys.executable, "-m", "auditpipe", *map(str, words)]
    return subprocess.run(command, text=True, **{"capture_output": True} | how)


def test_the_terminal_gives_the_funnel_the_invalid_rows_and_the_path(run, cases, tmp_path):
    result = run("audit", cases / "bad_rows.csv", "--out", tmp_path, *TABLES)
    assert result.exit_code == 0
    assert ["Invalid", "6", "6"] in [line.split() for line in result.stdout.splitlines()]
    assert f"6 invalid rows, 3 warnings: see {tmp_path / 'findings.csv'}" in result.stdout


@pytest.mark.parametrize(("sheet", "status"), [("bad_rows.csv", 1), ("mixed_scales.csv", 0)])
def test_strict_still_writes_the_results(run, cases, tmp_path, sheet, status):
    assert run("audit", cases / sheet, "--out", tmp_path, *TABLES, "--strict").exit_code == status
    assert json.loads((tmp_path / "summary.json").read_text())["settings"]["strict"] is True


@pytest.mark.parametrize("content", [None, b"", b"positives,tested\n", b"a,b\n1,2\n", b"%PDF-1.7"])
def test_unusable_input_ends_with_one_paragraph(run, tmp_path, content):
    sheet = tmp_path / "hers.csv"
    if content is not None:
        sheet.write_bytes(content)
    result = run("audit", sheet, "--out", tmp_path / "out")
    assert result.exit_code == 2
    assert len(result.stderr.splitlines()) == 1
    assert "hers.csv" in result.stderr
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("option", "value", "hint"),
    [
        ("--tolerance", "1", "Write 1% or 0.01"),
        ("--tolerance", "2.5", "Write 2.5% or 0.025"),
        ("--tolerance", "-1%", "between 0% and 100%"),
        ("--tolerance", "nan", "not a proportion"),
        ("--level", "95", "Write 95% or 0.95"),
        ("--level", "5%", "The usual level is 95%"),
        ("--estimator", "bays", 'Did you mean "bayes"'),
        ("--formats", "pdf", "Choose from: csv"),
        ("--assume-accuracy", "90%", "like 90%,99%"),
        ("--assume-accuracy", "30%,70%", "no better than chance"),
        ("--accuracy-from", "assays", "Add --assays"),
        ("--seed", "-1", "0 or more"),
    ],
)
def test_a_bad_option_gets_a_hint(run, cases, tmp_path, option, value, hint):
    result = run("audit", cases / "clean.csv", "--out", tmp_path, option, value)
    assert (result.exit_code, hint in result.stderr) == (2, True)


def test_data_files(run, cases, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run("audit", cases / "clean.csv", *TABLES)
    folder = tmp_path / "reports/clean"
    text = pd.read_csv(folder / "audit.csv", dtype=str, keep_default_na=False)
    assert list(text["tested"]) == ["120", "150", "50", "1300", "400"]
    assert list(text["within_tolerance"]) == ["true", "false", "true", "", ""]
    assert float(text["apparent_prevalence"][0]) == 20 / 120
    assert pq.read_schema(folder / "audit.parquet").field("positives").type == "int64"
    (file,) = json.loads((folder / "summary.json").read_text())["inputs"]
    assert file["sha256"] == hashlib.sha256((cases / "clean.csv").read_bytes()).hexdigest()


def test_python_gives_the_same_and_leaves_its_argument_alone(run, cases, tmp_path):
    run("audit", cases / "clean.csv", "--out", tmp_path, *TABLES, "--tolerance", "2.5%")
    sheet = pd.read_csv(cases / "clean.csv").set_axis(list("vwxyz"))
    before = sheet.copy()
    result = auditpipe.audit(sheet, tolerance=0.025)
    pd.testing.assert_frame_equal(sheet, before)
    written = pd.read_parquet(tmp_path / "audit.parquet")
    pd.testing.assert_frame_equal(result.estimates.iloc[:, 1:], written.iloc[:, 1:])


def test_an_input_under_an_outputs_name_is_not_overwritten(run, cases, tmp_path):
    sheet = tmp_path / "papers.csv"
    sheet.write_bytes((cases / "clean.csv").read_bytes())
    result = run("audit", sheet, "--out", tmp_path, *TABLES)
    assert (result.exit_code, "is an input" in result.stderr) == (2, True)
    assert sheet.read_bytes() == (cases / "clean.csv").read_bytes()


def test_the_same_input_gives_the_same_bytes(samples, tmp_path):
    for name in "12":
        options = ["--interval", "bootstrap", "--by", "test_type", "--out", tmp_path / name]
        seeded = os.environ | {"PYTHONHASHSEED": name}
        done = program("audit", samples / "synthetic_review.csv", *options, env=seeded)
        assert (done.returncode, done.stderr) == (0, "")
    files = [path for path in (tmp_path / "1").rglob("*") if path.is_file()]
    assert len(files) > 20
    for path in files:
        twin = tmp_path / "2" / path.relative_to(tmp_path / "1")
        assert path.read_bytes() == twin.read_bytes(), path.name


def test_an_ascii_terminal(tmp_path):
    sheet = tmp_path / "Köln.csv"
    sheet.write_text("positives,tested\n約,9\n\x1b[31m[bold],9\n", encoding="utf-8")
    plain = os.environ | {"PYTHONIOENCODING": "ascii"}
    done = program("audit", sheet, "--out", tmp_path / "out", *TABLES, env=plain)
    assert (done.returncode, done.stderr) == (0, "")
    assert "Koln.csv" in done.stdout
    assert "[bold]" in done.stdout
    assert "\x1b" not in done.stdout


def test_a_closed_pipe(cases, tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    streams = {"capture_output": False, "stdout": writer, "stderr": subprocess.PIPE}
    done = program("audit", cases / "clean.csv", "--out", tmp_path, *TABLES, **streams)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, "")
    assert (tmp_path / "audit.csv").exists()


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no device that is always full")
def test_output_sent_to_a_full_disk():
    with Path("/dev/full").open("w") as full:
        streams = {"capture_output": False, "stdout": full, "stderr": subprocess.PIPE}
        done = program("calc", "tolerance", **streams)
    assert (done.returncode, len(done.stderr.splitlines())) == (2, 1)


def test_progress_shows_on_a_terminal(cases, tmp_path):
    pty = pytest.importorskip("pty")
    screen, terminal = pty.openpty()
    command = [sys.executable, "-m", "auditpipe", "audit", cases / "clean.csv", "--out", tmp_path]
    how = {"stderr": terminal, "stdout": subprocess.DEVNULL, "env": os.environ | {"TERM": "xterm"}}
    with subprocess.Popen([*command, *TABLES], **how):
        os.close(terminal)
        shown = b""
        try:
            while more := os.read(screen, 4096):
                shown += more
        except OSError:
            pass  # Linux reports the end of a terminal as an error.
    os.close(screen)
    assert b"Writing" in shown


@pytest.mark.parametrize("words", [["--help"], ["--version"], ["audit", "--help"]], ids=" ".join)
def test_help_loads_no_heavy_library(words):
    done = program(*words, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    loaded = {line.split("|")[-1].strip().split(".")[0] for line in done.stderr.splitlines()}
    assert done.returncode == 0
    assert "typer" in loaded
    assert not loaded & {"numpy", "pandas", "pandera", "scipy", "matplotlib"}
