"""All sheets in these tests are synthetic, unless they come from the `real` fixture."""

import pandas as pd
import pytest
from typer.testing import CliRunner

import auditpipe
from auditpipe.cli import app
from auditpipe.schema import INPUT_COLUMNS
from auditpipe.settings import settings_from
from auditpipe.sheets import read_review


@pytest.fixture
def write(tmp_path):
    def write(content, name="sheet.csv"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def read(write):
    """Reads a sheet given as text, bytes, a path or a data frame; mapping and assays are text."""

    def read(sheet, /, mapping=None, assays=None, **options):
        source = write(sheet) if isinstance(sheet, str | bytes) else sheet
        files = {
            "mapping": mapping and write(mapping, "map.toml"),
            "assays": assays and write(assays, "assays.csv"),
        }
        return read_review([source], settings_from(**files, **options))

    return read


@pytest.fixture
def column(read):
    """One column of what `read` gives, with None for what is missing."""

    def column(sheet, name, /, **options):
        table = sheet.table if hasattr(sheet, "table") else read(sheet, **options).table
        return [None if pd.isna(value) else value for value in table[name]]

    return column


@pytest.fixture
def refusal(read):
    def refusal(sheet, /, **options):
        with pytest.raises(auditpipe.InputError) as caught:
            read(sheet, **options)
        assert "\n" not in str(caught.value)
        return str(caught.value)

    return refusal


@pytest.fixture(scope="session")
def clean_table(cases):
    return read_review([cases / "clean.csv"], settings_from()).table[list(INPUT_COLUMNS)]


@pytest.fixture
def as_clean(read, clean_table):
    """Asserts that a sheet is understood as clean.csv is, with no finding."""

    def as_clean(sheet, **options):
        found = read(sheet, **options)
        pd.testing.assert_frame_equal(
            found.table[clean_table.columns], clean_table, check_exact=True
        )
        assert found.findings.empty
        return found

    return as_clean


@pytest.fixture
def clean(cases):
    """The text of clean.csv."""
    return (cases / "clean.csv").read_text()


@pytest.fixture
def run():
    return lambda *arguments: CliRunner().invoke(app, [str(one) for one in arguments])
