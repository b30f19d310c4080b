"""audit.xlsx: the results for people who work in a spreadsheet."""

import io
from collections.abc import Callable
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd
import xlsxwriter

from auditpipe import progress
from auditpipe.report import prose, results
from auditpipe.report.numbers import count
from auditpipe.review.assemble import Review

MOST_ROWS = 100_000
"""A tab with more rows would take minutes to write and to open, so it points to the CSV file."""

_LONGEST_CELL = 32_767
_SIGNED = ("expected_bias", "shift", "median_bias")
_SIZES = ("positives", "tested", "_correct", "_n")


def workbook(review: Review) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        # A fixed date keeps the file the same from run to run.
        book.set_properties({"created": datetime(2000, 1, 1), "comments": "Written by auditpipe"})
        _summary_tab(book, review)
        _table_tab(book, "estimates", review.estimates, "audit.csv", frozen_columns=3)
        _table_tab(book, "papers", review.papers, "papers.csv")
        _table_tab(book, "findings", review.findings, "findings.csv")
        if review.summary["groups"]:
            _table_tab(book, "groups", _groups(review), "summary.json")
    return content.getvalue()


def _summary_tab(book: Any, review: Review) -> None:
    tab, summary = book.add_worksheet("summary"), review.summary
    tab.set_column(0, 0, 90)
    tab.set_column(1, 2, 12, book.add_format({"num_format": "#,##0"}))
    tab.write_row(0, 0, ("Step", "Papers", "Estimates"), _header_format(book))
    tab.freeze_panes(1, 0)
    steps = results.funnel_counts(summary)
    for row, (label, *counts) in enumerate(steps, 1):
        tab.write_row(row, 0, (label, *counts))
    settings = [f"{name}: {value}" for name, value in summary["settings"].items() if value]
    lines = [
        *prose.alerts(review.findings),
        *prose.headline(summary),
        *prose.conditions(summary),
        "Cells hold fractions, shown as percentages. A bias or shift of 1% is 1 percentage point.",
        f"auditpipe {summary['version']}. {'; '.join(settings)}",
        *(f"{f['name']}: SHA-256 {f['sha256']}" for f in summary["inputs"] if f["sha256"]),
    ]
    wrapped = book.add_format({"text_wrap": True, "valign": "top"})
    for row, line in enumerate(lines, len(steps) + 2):
        _text_writer(tab)(row, 0, line, wrapped)


def _table_tab(
    book: Any, name: str, table: pd.DataFrame, home: str, frozen_columns: int = 0
) -> None:
    tab = book.add_worksheet(name)
    if len(table) > MOST_ROWS:
        tab.write_string(
            0, 0, f"These {count(len(table))} rows are too many for a tab. See {home}."
        )
        return
    write_text, header = _text_writer(tab), _header_format(book)
    for place, title in enumerate(progress.track("Writing the workbook", list(table.columns))):
        column = table[title]
        present = column.notna().to_numpy()
        values = column[present].tolist()
        write, width, style = tab.write_number, 0, None
        if pd.api.types.is_bool_dtype(column):
            write = tab.write_boolean
        elif pd.api.types.is_numeric_dtype(column):
            style = book.add_format({"num_format": _number_format(title, column)})
        else:
            write, width = write_text, max(map(len, values[:200]), default=0)
        widest = 110 if title == "message" else 32
        tab.set_column(place, place, min(max(len(title) + 4, width + 1), widest))
        write_text(0, place, title, header)
        for row, value in zip((np.flatnonzero(present) + 1).tolist(), values, strict=True):
            write(row, place, value, style)
    tab.freeze_panes(1, frozen_columns)
    tab.autofilter(0, 0, len(table), len(table.columns) - 1)


def _header_format(book: Any) -> Any:
    return book.add_format({"bold": True, "bg_color": "#e4e8ec", "bottom": 1})


def _number_format(title: str, column: pd.Series) -> str:
    if pd.api.types.is_integer_dtype(column):
        return "0"
    if title.endswith(_SIZES):
        return "0.0"
    return "+0.00%;-0.00%;0.00%" if title in _SIGNED else "0.00%"


def _text_writer(tab: Any) -> Callable[[int, int, str, Any], None]:
    def write(row: int, column: int, text: str, style: Any) -> None:
        if len(text) > _LONGEST_CELL:
            text = text[: _LONGEST_CELL - 1] + "…"
        # XlsxWriter would take text of this shape for its own XML.
        if text.startswith("<r>") and text.endswith("</r>"):
            tab.write_rich_string(row, column, text[:1], text[1:2], text[2:])
        elif text:
            tab.write_string(row, column, text, style)

    return write


def _groups(review: Review) -> pd.DataFrame:
    counted = ("total", "included", "adjusted", "no_accuracy", "assessed", "outside_tolerance")
    biases = ("median_bias", "median_absolute_bias", "largest_bias")
    table = pd.DataFrame(
        {"column": header, "value": group["value"]}
        | {f"{unit}_{key}": group[unit][key] for unit in ("papers", "estimates") for key in counted}
        | {key: group[key] for key in biases}
        for header, groups in review.summary["groups"].items()
        for group in groups
    )
    return table.astype(dict.fromkeys(biases, float))
