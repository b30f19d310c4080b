"""Pins the public interface. A line of data/interface.txt is a promise, and is never removed."""

import inspect
from pathlib import Path

import pandas as pd
import typer

import auditpipe
from auditpipe import vocabulary
from auditpipe.cli import app
from auditpipe.findings import CODES

PROMISED = Path(__file__).parent / "data/interface.txt"


def commands(command, name):
    yield f"command {name}"
    for parameter in command.params:
        yield from (f"option {name} {word}" for word in parameter.opts if word.startswith("-"))
    for child_name, child in getattr(command, "commands", {}).items():
        yield from commands(child, f"{name} {child_name}")


def python_names(module):
    for name in module.__all__:
        member = getattr(module, name)
        yield f"python {module.__name__}.{name}"
        if inspect.isfunction(member) or module is auditpipe.stats:
            for place, given in enumerate(inspect.signature(member).parameters.values()):
                where = place if given.kind is given.POSITIONAL_OR_KEYWORD else "keyword"
                default = "" if given.default is given.empty else f"={given.default!r}"
                yield f"argument {module.__name__}.{name} {where} {given.name}{default}"


def keys(content, prefix):
    """The paths of all keys, but not those that are names from the sheet or its findings."""
    if isinstance(content, list) and content:
        yield from keys(content[0], prefix)
    for key, value in content.items() if isinstance(content, dict) else ():
        yield f"{prefix} {key}"
        if key not in ("columns", "findings"):
            yield from keys(value, f"{prefix} {key}")


def outputs(sheet, folder):
    results = {"summary.json": auditpipe.audit(sheet, by="method")}
    results["pooled.json"] = auditpipe.pool(sheet, by="method")
    for name, result in results.items():
        kind = type(result).__name__
        yield from (f"attribute {kind}.{a}" for a in dir(result) if not a.startswith("_"))
        yield from keys(result.summary, f"key {name}")
        yield f"format_version {name} {result.summary['format_version']}"
        yield from (f"file {path.relative_to(folder).as_posix()}" for path in result.write(folder))
    for path in folder.glob("*.csv"):
        yield from (f"column {path.name} {name}" for name in pd.read_csv(path))


def interface(sheet, folder):
    words = {"code": CODES} | {
        name.lower(): getattr(vocabulary, name)
        for name in ("ESTIMATORS", "INTERVALS", "FORMATS", "METHODS", "STATUSES")
    }
    return {
        *commands(typer.main.get_command(app), "auditpipe"),
        *python_names(auditpipe),
        *python_names(auditpipe.stats),
        *outputs(sheet, folder),
        *(f"word {kind} {word}" for kind, choices in words.items() for word in choices),
    }


def test_the_interface_is_what_was_promised(cases, tmp_path):
    promised = set(PROMISED.read_text("utf-8").splitlines())
    offered = interface(cases / "clean.csv", tmp_path)
    assert sorted(promised - offered) == [], "These promises are broken."
    assert sorted(offered - promised) == [], f"If these are meant to last, add them to {PROMISED}."
