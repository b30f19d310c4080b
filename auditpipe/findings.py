"""The codes of all findings, and the one shape in which a finding is raised."""

from collections.abc import Iterable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike


class Code(NamedTuple):
    severity: str
    meaning: str


CODES = {
    "unreadable_value": Code("error", "The cell does not hold a value of the kind expected."),
    "ambiguous_value": Code("error", "The cell can be read in more than one way."),
    "out_of_range": Code("error", "The value is impossible for its column."),
    "positives_exceed_tested": Code("error", "There are more positives than people tested."),
    "uninformative_test": Code("error", "Sensitivity and specificity add up to 100% or less."),
    "unknown_method": Code("error", "It is unclear whether this method adjusts for test error."),
    "too_many_cells": Code("error", "The row has more cells than the header."),
    "counts_disagree": Code("warning", "A proportion is not the ratio of its counts."),
    "fractional_count": Code("warning", "A count is not a whole number."),
    "estimate_outside_interval": Code("warning", "An estimate lies outside its own limits."),
    "below_false_positive_rate": Code(
        "warning", "Fewer tested positive than false positives alone would explain."
    ),
    "above_sensitivity": Code("warning", "More tested positive than the sensitivity allows."),
    "predictive_value_disagrees": Code(
        "warning", "A predictive value does not follow from the row's other figures."
    ),
    "adjustment_not_reproduced": Code(
        "warning", "A Rogan-Gladen estimate does not follow from its counts and accuracy."
    ),
    "possible_duplicate": Code("warning", "An earlier row has the same figures."),
    "unmapped_adjustment_column": Code(
        "warning", "A column seems to concern adjustment and was not used."
    ),
    "scale_from_counts": Code(
        "warning", "The counts put this prevalence on another scale than its column."
    ),
    "total_row_skipped": Code("warning", "A row of totals was left out."),
    "unused_column": Code("warning", "A column seems to hold an accuracy and was not used."),
    "method_not_stated": Code("note", "No method is given, so the row is audited as unadjusted."),
    "accuracy_treated_as_known": Code(
        "note", "The interval leaves out some or all of the uncertainty in the test's accuracy."
    ),
    "accuracy_assumed": Code("note", "The accuracy was assumed by the reviewer."),
    "small_validation": Code("note", "A validation panel had fewer than 100 samples."),
    "relative_accuracy": Code("note", "The accuracy was judged against another antibody test."),
    "low_predictive_value": Code("note", "Fewer than 70% of the positive results are true."),
    "percentage_not_a_count": Code(
        "note", "No whole number of positives gives the reported prevalence."
    ),
    "verdict_depends_on_convention": Code(
        "note", "The verdict differs between the reported and the corrected prevalence."
    ),
    "verdict_uncertain": Code("note", "The verdict changes within the accuracy's 95% limits."),
    "large_relative_bias": Code(
        "note", "Within tolerance, yet the estimate is at least twice its corrected value."
    ),
    "estimator_fell_back": Code("note", "The chosen estimator does not apply; another was used."),
    "count_rounded": Code("note", "An exact interval was computed from rounded counts."),
}

ERROR_CODES = tuple(code for code, kind in CODES.items() if kind.severity == "error")

WHOLE_SHEET = -1
"""The `row` of a finding that belongs to no row of the table, such as one about a header."""


def raise_findings(
    code: str,
    *,
    rows: ArrayLike,
    field: str,
    source_file: str | ArrayLike,
    source_row: ArrayLike,
    column: str | ArrayLike,
    value: str | ArrayLike,
    problem: str | ArrayLike,
) -> pd.DataFrame:
    """Findings of one code. Every argument but `rows` is one value or one for each row.

    `rows` are positions in the canonical table, and `field` is the input column that is at fault
    (empty if none is). `column` and `value` are the header and the cell as the user wrote them.
    `problem` continues a sentence that starts with the quoted value, and ends with the remedy:
    "holds two values. Give each assay its own row." Where `value` is empty it is a whole sentence.
    """
    if code not in CODES:
        raise KeyError(code)
    positions = np.atleast_1d(np.asarray(rows, dtype=np.int64))
    parts = {
        "field": field,
        "source_file": source_file,
        "source_row": source_row,
        "column": column,
        "value": value,
        "code": code,
        "problem": problem,
    }
    frame = pd.DataFrame(
        {"row": positions}
        | {
            name: part.array if isinstance(part, pd.Series) else part
            for name, part in parts.items()
        }
    )
    return frame.astype(dict.fromkeys(parts, "str") | {"source_row": "Int64"})


def gather_findings(batches: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """Batches from `raise_findings` as one table, which has its columns even when empty."""
    return pd.concat([_no_findings(), *batches], ignore_index=True)


@cache
def _no_findings() -> pd.DataFrame:
    none: Sequence[int] = []
    return raise_findings(
        "out_of_range",
        rows=none,
        field="",
        source_file="",
        source_row=none,
        column="",
        value="",
        problem="",
    )
