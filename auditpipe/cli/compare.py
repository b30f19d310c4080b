"""`auditpipe compare`: where two extractions of the same papers differ."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

from auditpipe.cli import _options as options
from auditpipe.cli._terminal import say, say_json, say_table, showing_progress
from auditpipe.report import labels
from auditpipe.report.numbers import count, counted, share
from auditpipe.report.text import one_line
from auditpipe.settings import settings_from

_MOST_ROWS = 200


def command(
    a: Annotated[Path, typer.Argument(help="One extraction.", readable=False)],
    b: Annotated[Path, typer.Argument(help="The other.", readable=False)],
    mapping: options.Mapping = None,
    sheet: options.Tab = None,
    assays: options.Assays = None,
    accuracy_from: options.AccuracyFrom = None,
    assume_accuracy: options.AssumeAccuracy = None,
    tolerance: options.Tolerance = None,
    bias_at: options.BiasAt = None,
    as_json: options.Json = False,
) -> None:
    """Compare two extractions of the same papers: differences, agreement and Cohen's kappa."""
    chosen = {name: value for name, value in locals().items() if name not in ("a", "b", "as_json")}
    settings = settings_from(**chosen)
    with showing_progress():
        from auditpipe.audited import run_review
        from auditpipe.review.comparison import compare_reviews
        from auditpipe.sheets import read_review

        paths = a.expanduser(), b.expanduser()
        reviews = [run_review(path, settings) for path in paths]
        as_typed = [review.extraction for review in reviews]
        if settings.assays or settings.assume_accuracy:
            bare = settings_from(mapping=mapping, sheet=sheet)
            as_typed = [read_review([path], bare) for path in paths]
        comparison = compare_reviews(reviews, as_typed)
    if as_json:
        say_json(comparison)
        return
    say(f"A is {a}, and B is {b}. {counted(comparison['matched'], 'row')} matched.")
    if by_order := comparison["matched_by_order"]:
        say(f"Of those, {count(by_order)} matched by order alone. An estimate_id would settle it.")
    for title, key in (
        ("Rows whose verdict or status differs", "verdict_changes"),
        ("Rows only in A", "only_in_a"),
        ("Rows only in B", "only_in_b"),
        ("Rows with other differences", "other_differences"),
    ):
        rows = comparison[key]
        say("", f"{title}: {count(len(rows)) if rows else 'none'}")
        for row in rows[:_MOST_ROWS]:
            say(*_describe(row))
        if len(rows) > _MOST_ROWS:
            say(f"  ... and {count(len(rows) - _MOST_ROWS)} more, which --json lists.")
    if comparison["matched"]:
        _show_agreement(comparison)


def _describe(row: dict[str, Any]) -> Iterator[str]:
    name = ", ".join(filter(None, (row["study_id"] or "No id", row["estimate_id"])))
    if "cells" not in row:
        yield f"  {name} (row {row['source_row']})"
        return
    first, second = (labels.STATUS[row[key]].lower() for key in ("status_a", "status_b"))
    change = "" if first == second else f": {first} in A, {second} in B"
    yield f"  {name} (row {row['row_a']} of A, row {row['row_b']} of B){change}"
    for cell in row["cells"]:
        first, second = (f'"{one_line(cell[s], 80)}"' if cell[s] else "blank" for s in "ab")
        yield f"    {cell['column']}: {first} in A, {second} in B"


def _show_agreement(comparison: dict[str, Any]) -> None:
    def agreement(result: dict[str, Any]) -> tuple[str, str]:
        agree, compared = result["agree"], result["compared"]
        return f"{count(agree)} of {count(compared)}", share(agree, compared)

    def kappa(value: float | None) -> str:
        return "undefined (one category at most)" if value is None else f"{value:.2f}"

    say("", "Agreement, on matched rows where either sheet has a value")
    say_table(
        ("Column", "Agree", "Share"),
        [(name, *agreement(result)) for name, result in comparison["agreement"].items()],
    )
    if skipped := comparison["columns_not_compared"]:
        say(f"  In one sheet only, and not compared: {', '.join(skipped)}")
    say("", "Cohen's kappa; method and verdict on rows that both found eligible")
    say_table(
        ("Judgement", "Agree", "Share", "Kappa"),
        [(name, *agreement(r), kappa(r["kappa"])) for name, r in comparison["kappa"].items()],
    )
