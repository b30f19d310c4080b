"""`auditpipe validate`: how the sheets were read, and what is wrong in them."""

from typing import TYPE_CHECKING

import typer

from auditpipe.cli import _options as options
from auditpipe.cli._terminal import say, say_table, showing_progress
from auditpipe.report.numbers import count, counted
from auditpipe.settings import settings_from

if TYPE_CHECKING:
    import pandas as pd

    from auditpipe.extraction import Extraction, InputFile

_FINDINGS_SHOWN = 200
_EXAMPLE_LENGTH = 40


def command(
    sheets: options.Sheets,
    mapping: options.Mapping = None,
    sheet: options.Tab = None,
    assays: options.Assays = None,
    accuracy_from: options.AccuracyFrom = None,
    assume_accuracy: options.AssumeAccuracy = None,
) -> None:
    """Show how each file and column was read, and the findings. An invalid row exits with 1."""
    chosen = {name: value for name, value in locals().items() if name != "sheets"}
    settings = settings_from(**chosen)
    with showing_progress():
        from auditpipe.audited import run_review

        review = run_review([path.expanduser() for path in sheets], settings)
    for file in review.extraction.inputs:
        if file.role != "mapping":
            _show_file(file, review.extraction)
    _show_findings(review.findings)
    rows = review.summary["estimates"]
    warnings = int((review.findings["severity"] == "warning").sum())
    say(
        f"{counted(rows['total'], 'row')}, {count(rows['invalid'])} invalid, "
        f"{counted(warnings, 'warning')}."
    )
    if rows["invalid"]:
        raise typer.Exit(1)


def _show_file(file: "InputFile", extraction: "Extraction") -> None:
    facts = (f"{name.replace('_', ' ')} {value}" for name, value in file.read_as.items())
    say(f"{file.name}: {', '.join(facts)}", "")
    own = extraction.table["source_file"] == file.name
    if file.role == "sheet":
        say_table(
            ("Column", "Read as", "Values", "Example"), _columns(file, extraction, own), "llrl"
        )
        others = [f'"{name}"' for name in file.other_columns]
        if others:
            say("", f"  Not used, and passed through: {', '.join(others)}")
    else:
        say_table(
            ("Column", "Read as"), [(header, name) for name, header in file.columns.items()], "ll"
        )
    if file.decisions:
        say("", *(f"  {decision}" for decision in file.decisions))
    say()


def _columns(
    file: "InputFile", extraction: "Extraction", own: "pd.Series[bool]"
) -> list[tuple[str, ...]]:
    """A line for each header and field that it gave values to, as "20/120" does to two."""
    lines: list[tuple[str, ...]] = []
    for name, headers in extraction.headers.items():
        field = str(name)
        values = extraction.table[field]
        filled = headers[own & values.notna()].dropna()
        firsts = filled.drop_duplicates()
        for first, header in zip(firsts.index, firsts, strict=True):
            cell, value = extraction.cells[field][first].strip(), values[first]
            shown = f"{value:.10g}" if isinstance(value, float) else str(value)
            example = _short(cell) + ("" if cell == shown else f" -> {_short(shown)}")
            lines.append((header, field, count(int((filled == header).sum())), example))
    giving = {line[0] for line in lines}
    return lines + [
        (header, name, "0", "") for name, header in file.columns.items() if header not in giving
    ]


def _short(text: str) -> str:
    return text if len(text) <= _EXAMPLE_LENGTH else text[: _EXAMPLE_LENGTH - 3] + "..."


def _show_findings(findings: "pd.DataFrame") -> None:
    for severity in ("error", "warning"):
        found = findings[findings["severity"] == severity]
        if found.empty:
            continue
        shown = found.head(_FINDINGS_SHOWN)
        say(f"{severity.capitalize()}s", *("  " + shown["message"] + " [" + shown["code"] + "]"))
        if len(found) > len(shown):
            say(
                f"  ... and {count(len(found) - len(shown))} more, which an audit lists in "
                "findings.csv."
            )
        say()
