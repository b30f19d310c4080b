"""The docs' examples run, and what they list is what exists."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
import typer

from auditpipe import __version__
from auditpipe.cli import app
from auditpipe.findings import CODES
from auditpipe.report.contracts import contracts
from auditpipe.schema import ESTIMATE_COLUMNS, INPUT_COLUMNS

ROOT = Path(__file__).resolve().parents[1]
PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]


def read(page):
    return (ROOT / page).read_text("utf-8")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", read(page), re.DOTALL | re.MULTILINE)


@pytest.fixture
def checkout(tmp_path, samples, monkeypatch):
    shutil.copytree(samples, tmp_path / "sample_data")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", ["README.md", "docs/commands.md"])
def test_examples_run(page, run, checkout):
    commands = [
        shlex.split(line, comments=True) for line in "".join(blocks(page, "sh")).split("\n")
    ]
    assert any(commands)
    for program, *words in filter(None, commands):
        assert (program, run(*words).exit_code) == ("auditpipe", 0), words
    (example,) = blocks(page, "python")
    exec(example, {})


def test_the_readme_shows_real_output(run, checkout):
    (shown,) = blocks("README.md", "text")
    assert run("audit", "sample_data/synthetic_review.csv").stdout == shown


def test_the_readmes_smallest_sheet_gets_a_verdict(run, checkout):
    header, _, row = re.search(r"^\| Study .*\n.*\n.*", read("README.md"), re.MULTILINE)[0].split(
        "\n"
    )
    Path("mine.csv").write_text("\n".join(x.strip("| ").replace(" | ", ",") for x in (header, row)))
    said = run("audit", "mine.csv", "--formats", "json").stdout
    assert "had an expected bias of more than" in said
    assert "conditional" not in said


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", read(page))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_command_and_audit_option_is_documented():
    commands, page = typer.main.get_command(app).commands, read("docs/commands.md")
    assert [name for name in commands if f"auditpipe {name}" not in page] == []
    options = [name for option in commands["audit"].params[1:] for name in option.opts]
    assert [name for name in options if f"`{name}" not in page] == []


def test_every_code_is_documented_under_its_severity():
    sections = dict(
        re.findall(r"## (\w+)s\n(.*?)(?=\n## |\Z)", read("docs/findings.md"), re.DOTALL)
    )
    documented = {
        code: severity.lower()
        for severity, text in sections.items()
        for code in re.findall(r"^\| `(\w+)`", text, re.MULTILINE)
    }
    assert documented == {code: kind.severity for code, kind in CODES.items()}


def test_every_output_column_is_documented():
    page = read("docs/outputs.md")
    assert [n for n in ESTIMATE_COLUMNS if n not in INPUT_COLUMNS and f"`{n}`" not in page] == []


def test_the_published_contracts_are_current():
    published = {path.name: read(path) for path in (ROOT / "schemas").iterdir()}
    assert published == contracts(), "Run make schemas."


def test_the_citation_names_this_version():
    assert f"\nversion: {__version__}\n" in read("CITATION.cff")
