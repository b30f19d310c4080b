"""An extraction sheet to fill in, as a workbook or as CSV."""

import io
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from typing import Any

import pandas as pd

from auditpipe.errors import InputError
from auditpipe.report.publish import Writer
from auditpipe.report.tables import csv_writer
from auditpipe.schema import INPUT_COLUMNS, Input
from auditpipe.vocabulary import ACCURACY_SOURCES, METHODS

_CHOICES = {"eligible": ("yes", "no"), "method": METHODS, "accuracy_source": ACCURACY_SOURCES}
_LAST_ROW = 1_048_575
_LONGEST_CELL = 32_767
_ADVICE = (
    "Give each estimate a row of the first tab, and repeat the study_id for each of a paper's "
    "rows.",
    "A row needs positives and tested, or the reported prevalence. Leave empty what is not "
    "reported.",
    "Type proportions with a percent sign, like 8.9%.",
    "You can add columns of your own and delete those that you do not need.",
)


def blank_sheet_writer(path: Path, rows: pd.DataFrame | None = None) -> Writer:
    """A writer of the format that `path` ends in.

    `rows` holds text to start from: its input columns are filled in, and its other columns follow.
    """
    given = pd.DataFrame() if rows is None else rows
    extra = [name for name in given.columns if name not in INPUT_COLUMNS]
    sheet = given.reindex(columns=[*INPUT_COLUMNS, *extra]).astype("str")
    suffix = path.suffix.lower()
    if suffix == ".xlsx":
        return lambda stream: stream.write(_workbook(sheet))
    if suffix == ".csv":
        # Without the byte-order mark, Excel would garble accents.
        return lambda stream: (stream.write("\ufeff".encode()), csv_writer(sheet)(stream))
    raise InputError(f"{path.name} must end in .xlsx or .csv. Choose a name like extraction.xlsx.")


def _workbook(sheet: pd.DataFrame) -> bytes:
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        # A fixed date keeps the file the same from run to run.
        book.set_properties({"created": datetime(2000, 1, 1)})
        bold = book.add_format({"bold": True, "bottom": 1, "bg_color": "#E8EEF4"})
        _estimates_tab(book, sheet, bold)
        _columns_tab(book, bold)
    return content.getvalue()


def _estimates_tab(book: Any, sheet: pd.DataFrame, bold: Any) -> None:
    tab = book.add_worksheet("Estimates")
    guide = {name: (meaning, rule) for name, meaning, _, rule in _guide()}
    for place, name in enumerate(sheet.columns):
        meaning, rule = guide.get(name, ("", {}))
        # Text keeps the zeros of 007, and a percent format shows on which scale a number is read.
        shown_as = {"decimal": "0.0##%", "integer": "General"}.get(rule.get("validate", ""), "@")
        style = book.add_format({"num_format": shown_as})
        tab.set_column(place, place, max(len(name) + 3, 24 if not rule else 12), style)
        tab.write_string(0, place, name, bold)
        if meaning:
            hint = {"validate": "any", "input_title": name, "input_message": meaning}
            tab.data_validation(1, place, _LAST_ROW, place, hint | rule)
        for row, cell in enumerate(sheet[name].fillna(""), 1):
            if cell:
                tab.write_string(row, place, cell[:_LONGEST_CELL], style)
    tab.freeze_panes(1, 1)


def _columns_tab(book: Any, bold: Any) -> None:
    tab = book.add_worksheet("Columns")
    wrapped = book.add_format({"text_wrap": True, "valign": "top"})
    for place, width in enumerate((22, 70, 50)):
        tab.set_column(place, place, width)
    for row, line in enumerate(_ADVICE):
        tab.write_string(row, 0, line)
    tab.write_row(len(_ADVICE) + 1, 0, ("Column", "Meaning", "What to type"), bold)
    for row, (*texts, _) in enumerate(_guide(), len(_ADVICE) + 2):
        tab.write_row(row, 0, texts, wrapped)


def _guide() -> Iterator[tuple[str, str, str, dict[str, Any]]]:
    """For each input column: its meaning, what to type, and the spreadsheet's check of that."""
    for name, column in Input.to_schema().columns.items():
        bounds = {key: value for check in column.checks for key, value in check.statistics.items()}
        rule: dict[str, Any] = {}
        if name in _CHOICES:
            wanted = f"One of: {', '.join(_CHOICES[name])}."
            rule = {"validate": "list", "source": list(_CHOICES[name])}
        elif bounds:
            least, most = bounds["min_value"], bounds["max_value"]
            is_count = most > 1
            wanted = f"A whole number, {least} or more." if is_count else "From 0% to 100%."
            rule = {
                "validate": "integer" if is_count else "decimal",
                "criteria": "between",
                "minimum": least,
                "maximum": most,
                # Only a warning, since NR and 90% (82-95) can be read too.
                "error_type": "warning",
            }
        else:
            wanted = "Any text."
        yield name, column.description, wanted, rule and rule | {"error_message": wanted}
