"""One estimate in words: its name, inputs, arithmetic and corrected value."""

import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from auditpipe.findings import CODES
from auditpipe.report import labels
from auditpipe.report.numbers import BLANK, count, percent, percent_range, points, stated_percent
from auditpipe.report.text import one_line
from auditpipe.schema import ESTIMATE_COLUMNS
from auditpipe.settings import Settings

Row = Any
"""A row of audit.csv with its position as `Index`. Missing text is "" and a missing number NaN."""

CONTRADICTED = "the data contradict the stated accuracy"
_LONGEST_NAME = 200
_LINK_START = re.compile(r"^https?://(www\.|(dx\.)?doi\.org/)?")


def rows_at(estimates: pd.DataFrame, positions: Sequence[int] | pd.Index | np.ndarray) -> list[Row]:
    chosen = estimates[list(ESTIMATE_COLUMNS)].iloc[np.asarray(positions, dtype=np.intp)]
    plain = {}
    for name, column in chosen.items():
        if isinstance(column.dtype, pd.StringDtype):
            plain[name] = column.fillna("").astype(object)
        elif isinstance(column.dtype, pd.BooleanDtype):
            plain[name] = column.fillna(False).astype(bool)
        else:
            plain[name] = column if name == "source_row" else column.astype(float)
    return list(pd.DataFrame(plain).itertuples())


def largest_first(values: pd.Series, most: int | None = None) -> pd.Index:
    """The positions of the known values, by falling size; ties in the order of the sheet."""
    sizes = values.dropna().abs()
    if most is not None:
        sizes = sizes.nlargest(most).sort_index()
    return sizes.sort_values(ascending=False, kind="stable").index


def place(row: Row) -> str:
    return one_line(f"{row.source_file}, row {row.source_row}")


def study(row: Row, most: int = _LONGEST_NAME) -> str:
    """The paper's id; a link that is too long first loses the start that all links share."""
    name = row.study_id or place(row)
    return one_line(_LINK_START.sub("", name) if len(name) > most else name, most)


def short_label(study_id: str, estimate_id: str, most: int) -> str:
    """For an axis, where a link says less than the estimate's own label."""
    if _LINK_START.match(study_id):
        return one_line(estimate_id or _LINK_START.sub("", study_id), most)
    return one_line(": ".join(filter(None, (study_id, estimate_id))), most)


def name(row: Row, most: int = _LONGEST_NAME) -> str:
    """The paper, and the estimate if it has a label."""
    if not row.estimate_id:
        return study(row, most)
    return f"{study(row, most)}: {one_line(row.estimate_id, most)}"


def prevalence(row: Row) -> float:
    """The figure that was audited, else the one that was reported."""
    audited = row.apparent_prevalence
    return float(row.reported_prevalence if math.isnan(audited) else audited)


def is_contradicted(row: Row) -> bool:
    """Whether our interval clipped to a single point."""
    return bool(row.estimator != "reported" and row.corrected_lower == row.corrected_upper)


def corrected(row: Row) -> str:
    if is_contradicted(row):
        return CONTRADICTED
    limits = percent_range(row.corrected_lower, row.corrected_upper)
    return percent(row.corrected_prevalence) + ("" if limits == BLANK else f" ({limits})")


def corrected_in_full(row: Row, settings: Settings) -> str:
    """The corrected value with the methods behind it."""
    value = f"{percent(row.corrected_prevalence)} ({labels.ESTIMATOR[row.estimator]}"
    if not row.interval_method:
        return f"{value}; no interval, since the sample size is not known)"
    limits = percent_range(row.corrected_lower, row.corrected_upper)
    kind = f"{stated_percent(settings.level)} {labels.INTERVAL[row.interval_method]} interval"
    return f"{value}; {kind} {limits})"


def origin(row: Row, settings: Settings) -> str:
    """Where the accuracy came from. A table or an assumption may have given only one figure."""
    if row.accuracy_origin != "assumed" or settings.assume_accuracy is None:
        return (
            "drawing on our table of assays" if row.accuracy_origin == "assays" else "as extracted"
        )
    sides = zip(("sensitivity", "specificity"), settings.assume_accuracy, strict=True)
    assumed = [side for side, value in sides if getattr(row, side) == value]
    which = f"the {assumed[0]}" if len(assumed) == 1 else "both"
    return f"{which} assumed for this review, not taken from the paper"


def inputs(row: Row, settings: Settings) -> list[str]:
    lines = []
    if not math.isnan(row.positives) or not math.isnan(row.tested):
        counts = (("Positives", row.positives), ("tested", row.tested))
        given = ", ".join(f"{label} {count(n)}" for label, n in counts if not math.isnan(n))
        lines.append(given.capitalize())
    figures = [
        ("Reported prevalence", "reported_prevalence", "reported"),
        ("Sensitivity", "sensitivity", "sensitivity"),
        ("Specificity", "specificity", "specificity"),
        ("PPV", "ppv", "ppv"),
        ("NPV", "npv", "npv"),
    ]
    for label, column, prefix in figures:
        if not math.isnan(getattr(row, column)):
            lines.append(f"{label} {stated_percent(getattr(row, column))}{_support(row, prefix)}")
    if row.accuracy_origin in ("assays", "assumed"):
        lines.append(f"Accuracy: {origin(row, settings)}")
    lines.append(f"Method: {labels.METHOD.get(row.method, 'not stated')}")
    texts = (("Assay", row.assay), ("Reason for exclusion", row.exclusion_reason))
    return lines + [f"{label}: {one_line(text, _LONGEST_NAME)}" for label, text in texts if text]


def arithmetic(row: Row, settings: Settings) -> list[str]:
    if row.status == "adjusted":
        return ["The paper adjusted for test error, so its estimate is not corrected again."]
    if not math.isnan(row.recovered_prevalence):
        return [
            "The predictive value implies a true prevalence of "
            f"{percent(row.recovered_prevalence)} in the group in which it was measured, which is "
            "often the validation panel."
        ]
    if math.isnan(row.expected_bias):
        return []
    apparent, se, sp = (f"{v:.5g}" for v in (prevalence(row), row.sensitivity, row.specificity))
    at = apparent
    if settings.bias_at == "corrected":
        at = f"{min(max(row.corrected_unclipped, 0), 1):.5g}"
    lines = [
        f"Expected bias = 1 − {sp} + {at} × ({se} + {sp} − 2) = "
        f"{points(row.expected_bias, settings.tolerance)} points.",
        f"Rogan-Gladen = ({apparent} + {sp} − 1) / ({se} + {sp} − 1) = "
        f"{percent(row.corrected_unclipped)}{', clipped' if row.accuracy_in_doubt else ''}.",
        f"No corrected prevalence is shown, since {CONTRADICTED}."
        if is_contradicted(row)
        else f"Corrected prevalence: {corrected_in_full(row, settings)}.",
        "This test is within tolerance at prevalences of "
        f"{percent_range(row.tolerance_lower, row.tolerance_upper)}.",
    ]
    if not math.isnan(row.effective_tested) and row.effective_tested != row.tested:
        size = count(round(row.effective_tested, 1))
        lines.append(f"The reported limits imply an effective sample size of {size}.")
    if not math.isnan(row.probability_outside):
        chance = percent(row.probability_outside, 0)
        lines.append(f"Posterior probability of a bias beyond the tolerance: {chance}.")
    return lines


def notes(row: Row) -> list[str]:
    codes = [code for code in row.findings.split(";") if code and CODES[code].severity == "note"]
    return [f"{CODES[code].meaning} ({code})" for code in codes]


def _support(row: Row, prefix: str) -> str:
    """The limits and the validation counts of a figure, where the row has them."""
    lower, upper, correct, size = (
        getattr(row, f"{prefix}_{part}", math.nan) for part in ("lower", "upper", "correct", "n")
    )
    parts = []
    if not (math.isnan(lower) and math.isnan(upper)):
        parts.append(f"95% limits {stated_percent(lower)} to {stated_percent(upper)}")
    if not math.isnan(size):
        parts.append(
            f"n = {count(size)}" if math.isnan(correct) else f"{count(correct)}/{count(size)}"
        )
    return f" ({'; '.join(parts)})" if parts else ""
