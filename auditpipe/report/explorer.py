"""The page's table of estimates, which can be searched, sorted and opened."""

import math
from typing import Any

import numpy as np
import pandas as pd

from auditpipe.report import labels, rows
from auditpipe.report.document import Widget
from auditpipe.report.numbers import count, percent, points, stated_percent
from auditpipe.report.text import one_line
from auditpipe.review.assemble import Review

MOST_ROWS = 3000
_MOST_OTHER_TEXT = 1_500_000
_LONGEST_CELL = 200
_PARTS = ("Source", "Inputs", "Arithmetic", "Findings", "Other columns")


def explorer(review: Review) -> Widget:
    estimates, settings = review.estimates, review.settings
    positions = estimates.index
    introduction = "Select a heading to sort, or a row to see its inputs, arithmetic and findings."
    if len(estimates) > MOST_ROWS:
        positions = rows.largest_first(estimates["expected_bias"].abs().fillna(-1) + 1, MOST_ROWS)
        introduction = (
            f"This table holds {count(MOST_ROWS)} of the {count(len(estimates))} estimates, those "
            f"with the largest biases first; audit.csv has them all. {introduction}"
        )
    shown = rows.rows_at(estimates, positions)
    present = {row.status for row in shown}
    content = {
        "introduction": introduction,
        "statuses": {status: label for status, label in labels.STATUS.items() if status in present},
        "header": (
            *("Paper", "Status", "Reported", "Sens.", "Spec.", "Bias, points"),
            f"Corrected ({stated_percent(settings.level)} interval)",
        ),
        "rows": [
            {
                "status": row.status,
                "study": rows.study(row, 90),
                "estimate": one_line(row.estimate_id, 90),
                "verdict": labels.STATUS[row.status],
                "caveat": _caveat(row),
                "cells": (
                    percent(rows.prevalence(row)),
                    stated_percent(row.sensitivity),
                    stated_percent(row.specificity),
                    points(row.expected_bias, settings.tolerance),
                    rows.corrected(row) + (", as published" if row.estimator == "reported" else ""),
                ),
            }
            for row in shown
        ],
        "data": _data(review, shown),
    }
    return Widget("estimates.html", content, "Every estimate is in audit.csv, with its findings.")


def _caveat(row: rows.Row) -> str:
    if row.accuracy_in_doubt:
        return "accuracy in doubt"
    return "accuracy assumed" if "accuracy_assumed" in row.findings else ""


def _data(review: Review, shown: list[rows.Row]) -> dict[str, Any]:
    """What the page's script needs to sort and open the rows."""
    texts: dict[str, int] = {}

    def stored(lines: list[str]) -> list[int]:
        return [texts.setdefault(line, len(texts)) for line in lines]

    positions = [row.Index for row in shown]
    messages = _messages(review, positions)
    others = _other_columns(review, positions)
    described = []
    for row, other_cells in zip(shown, others.to_numpy().tolist(), strict=True):
        findings = messages.get(row.Index, []) + rows.notes(row)
        source = [rows.place(row)]
        given = [rows.name(row, _LONGEST_CELL)] if len(row.study_id) > 90 else []
        details = (
            source,
            given + rows.inputs(row, review.settings),
            rows.arithmetic(row, review.settings),
            findings,
        )
        keys = [rows.prevalence(row), row.sensitivity, row.specificity, row.expected_bias]
        described.append(
            {
                "keys": [
                    None if math.isnan(key) else round(key, 7)
                    for key in (*keys, row.corrected_prevalence)
                ],
                "details": [stored(lines) for lines in details],
                "others": stored(other_cells),
            }
        )
    headers = [one_line(str(name), _LONGEST_CELL) for name in others.columns]
    return {"parts": _PARTS, "headers": headers, "rows": described, "texts": list(texts)}


def _messages(review: Review, positions: list[int]) -> dict[int, list[str]]:
    wanted = np.isin(review.row_of_finding, positions)
    found = review.findings[wanted]
    messages: dict[int, list[str]] = {}
    for position, message, code in zip(
        review.row_of_finding[wanted].tolist(), found["message"], found["code"], strict=True
    ):
        messages.setdefault(position, []).append(f"{one_line(message)} ({code})")
    return messages


def _other_columns(review: Review, positions: list[int]) -> pd.DataFrame:
    """As many of the sheet's other columns, from the left, as keep the page light."""
    others = review.extraction.other_columns.iloc[positions]
    kept, room = {}, _MOST_OTHER_TEXT
    for name, column in others.items():
        codes, distinct = pd.factorize(column.astype("str").fillna(""))
        shortened = [one_line(text, _LONGEST_CELL) for text in distinct]
        room -= sum(len(text.encode()) for text in shortened) + 5 * len(column)
        if room < 0:
            break
        kept[name] = np.array(shortened, dtype=object)[codes]
    return pd.DataFrame(kept, index=others.index, dtype=object)
