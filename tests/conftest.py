from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")

ROOT = Path(__file__).resolve().parents[1]


@pytest.fixture(scope="session")
def cases():
    """The folder of small, awkward sheets."""
    return ROOT / "tests/data/cases"


@pytest.fixture(scope="session")
def reference():
    """The folder of published values and of results from other programs."""
    return ROOT / "tests/data/reference"


@pytest.fixture(scope="session")
def real():
    """The folder of other teams' extraction sheets, which are not ours to distribute."""
    folder = ROOT.parent / "shared/real"
    if not folder.is_dir():
        pytest.skip("the real extraction sheets are not on this machine")
    return folder


@pytest.fixture(scope="session")
def samples():
    """The folder of sample sheets that plain `make audit` reads."""
    return ROOT / "sample_data"


@pytest.fixture
def run():
    """Runs the command line in this process. A crash raises; a refusal is an exit code."""
    from typer.testing import CliRunner

    from auditpipe.cli import app

    return lambda *words: CliRunner().invoke(app, [str(w) for w in words], catch_exceptions=False)
