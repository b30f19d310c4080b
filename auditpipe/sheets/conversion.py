"""The cells of the assigned columns, converted to values."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from auditpipe.sheets import words
from auditpipe.sheets.counts import read_counts
from auditpipe.sheets.draft import Draft
from auditpipe.sheets.fields import (
    COUNTS,
    COUNTS_OF,
    INTERVAL_OF,
    LIMITS,
    LIMITS_OF,
    NUMBERS,
    RIGHT_AND_WRONG,
)
from auditpipe.sheets.headers import recognise, says_count_and_percent
from auditpipe.sheets.layout import Table
from auditpipe.sheets.mapping import Mapping
from auditpipe.sheets.numbers import Kind, read_numbers
from auditpipe.sheets.proportions import ProportionReader
from auditpipe.sheets.text import STRING, Column, Mask, Text, as_series, repeated, strings
from auditpipe.vocabulary import ACCURACY_SOURCES, METHODS

_NUMERATORS = [pair[0] for pair in (*COUNTS_OF.values(), *RIGHT_AND_WRONG.values())]
# The input column that suffers when a column that stands in for it cannot be read.
_STANDS_FOR = {
    **{interval: LIMITS_OF[estimate][0] for estimate, interval in INTERVAL_OF.items()},
    **{
        given: wanted
        for side, pair in RIGHT_AND_WRONG.items()
        for given, wanted in zip(pair, COUNTS_OF[side], strict=True)
    },
}


def convert(table: Table, columns: dict[str, Column], mapping: Mapping) -> Draft:
    """`columns` holds the text for each field, with the mapping's rules already applied."""
    draft = Draft(as_series(repeated(table.file, len(table))), table.numbers)
    _read_words(draft, columns, mapping)
    parsed = {}
    for name in (name for name in columns if name in NUMBERS):
        column = columns[name]
        parsed[name] = read_numbers(
            column, _kind(name), count_and_percent=says_count_and_percent(column.name)
        )
        draft.put(name, np.full(len(draft), np.nan), column)
        for problem, rows in parsed[name].problems.items():
            draft.flag(problem.code, _STANDS_FOR.get(name, name), rows, problem.text, name)
    table.decisions += read_counts(draft, columns, parsed)
    ProportionReader(table, draft, mapping, columns, parsed).read()
    return draft


def _kind(name: str) -> Kind:
    if name in COUNTS:
        return "numerator" if name in _NUMERATORS else "count"
    return (
        "limit" if name in LIMITS else "interval" if name in INTERVAL_OF.values() else "proportion"
    )


def _read_words(draft: Draft, columns: dict[str, Column], mapping: Mapping) -> None:
    for name in ("study_id", "estimate_id", "assay", "exclusion_reason"):
        if column := columns.get(name):
            blank = words.no_reason if name == "exclusion_reason" else words.no_label
            labels = pc.if_else(blank(column.words), pa.scalar(None, STRING), column.words)
            draft.put(name, as_series(labels.take(column.codes)), column)

    def advice(name: str, choices: tuple[str, ...]) -> str:
        return (
            f"Write one of {', '.join(choices)}, or say what it means under "
            f"{mapping.section(f'values.{name}')} in a mapping file."
        )

    if column := columns.get("method"):
        meaning = recognise(column.name)
        read = partial(words.read_method, about_the_test=bool(meaning and meaning.rank == 0))
        problem = "does not say whether test error was adjusted for. " + advice("method", METHODS)
        _read_choices(draft, "method", column, read, words.unanswered, "unknown_method", problem)
    if column := columns.get("accuracy_source"):
        problem = "is not a known source. " + advice("accuracy_source", ACCURACY_SOURCES)
        read_source = words.read_accuracy_source
        _read_choices(
            draft,
            "accuracy_source",
            column,
            read_source,
            words.missing,
            "unreadable_value",
            problem,
        )
    name = "eligible" if "eligible" in columns else "excluded"
    if column := columns.get(name):
        read_answer = words.read_eligible if name == "eligible" else words.read_not_excluded
        problem = "is neither yes nor no. " + advice(name, ("yes", "no"))
        _read_choices(
            draft, "eligible", column, read_answer, words.unanswered, "unreadable_value", problem
        )


def _read_choices(
    draft: Draft,
    name: str,
    column: Column,
    read: Callable[[str], Any],
    blank: Callable[[Text], Mask],
    code: str,
    problem: str,
) -> None:
    blanks = blank(column.words)
    answers = [None if skip else one for one, skip in zip(column.each(read), blanks, strict=True)]
    if name == "eligible":
        draft.put(name, pd.array(answers, dtype="boolean")[column.codes], column)
    else:
        draft.put(name, as_series(strings(answers).take(column.codes)), column)
    draft.flag(code, name, ~draft.has(name) & ~blanks[column.codes], problem)
