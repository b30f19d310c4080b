"""Data flow one way, and so do imports."""

import ast
from pathlib import Path

import pytest

import auditpipe

PACKAGE = Path(auditpipe.__file__).parent
FORBIDDEN = {
    "sheets": {"review", "report", "cli"},
    "review": {"sheets", "report", "cli"},
    "report": {"sheets", "stats", "cli"},
}


def imports(layer):
    names = set()
    for path in (PACKAGE / layer).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                names |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                names |= {f"{node.module}.{alias.name}" for alias in node.names}
    return [name.split(".") for name in names]


@pytest.mark.parametrize("layer", FORBIDDEN)
def test_layers(layer):
    used = {parts[1] for parts in imports(layer) if parts[0] == "auditpipe"}
    assert used
    assert not used & FORBIDDEN[layer]


def test_stats_stands_alone():
    used = imports("stats")
    assert {parts[1] for parts in used if parts[0] == "auditpipe"} == {"stats"}
    assert not {parts[0] for parts in used} & {"pandas", "pyarrow", "pandera"}
