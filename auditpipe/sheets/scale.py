"""Percent or fraction: whether 0.8 means 0.8% or 80%."""

from dataclasses import dataclass

import numpy as np

from auditpipe.sheets.headers import Scale
from auditpipe.sheets.numbers import Numbers
from auditpipe.sheets.text import Floats, Mask, counted

_AS = {True: "percentages", False: "fractions"}


@dataclass(frozen=True)
class Scaling:
    percent: Mask
    """For each row, whether its number is a percentage."""
    reason: str
    """Completes "The column was read as ..."; empty if there was nothing to decide."""
    settled: Mask
    """The rows whose limits can follow this scale. A bare zero may leave it open."""
    by_counts: Mask | None = None
    """The rows that their counts put on another scale than the rest of the column."""


def by_units(numbers: Numbers, unit: Scale) -> Scaling:
    percent = numbers.percent() | (unit == "percent")
    reason = f"{_AS[unit == 'percent']}, as the mapping says"
    return Scaling(percent, reason, np.ones_like(percent))


def cell_by_cell(numbers: Numbers) -> Scaling:
    """For accuracy, where 1% or less is no plausible value."""
    values, signed = numbers.values(), numbers.percent()
    above, below = ~signed & (values > 1), ~signed & (values <= 1) & (values > 0)
    if above.any() and below.any():
        reason = (
            f"percentages in {counted(int(above.sum()), 'cell')} above 1, and as fractions in "
            f"{counted(int(below.sum()), 'cell')}"
        )
    else:
        reason = _by_size(bool(above.any())) if (above | below).any() else _by_signs(signed)
    return Scaling(signed | above, reason, ~np.isnan(values))


def prevalence_scale(
    numbers: Numbers, hint: Scale | None, ratio: Floats, upper: Floats
) -> Scaling | tuple[int, int]:
    """By the cell's sign, the row's counts (`ratio`), the header (`hint`), and then the column.

    `upper` holds the upper limits that were typed without a percent sign. If nothing tells,
    the result is a row above 1 and a row that is not.
    """
    values, signed = numbers.values(), numbers.percent()
    # A value that is impossible on both scales has no say.
    voters = ~signed & (values > 0) & (values <= 100)
    slack = numbers.half_unit() * (1 + 1e-9)
    # Nobody rounds more coarsely than to a whole percent.
    fits_fraction = voters & (values <= 1) & (np.abs(values - ratio) <= np.minimum(slack, 0.00501))
    fits_percent = voters & (np.abs(values - 100 * ratio) <= slack)
    counted_rows = fits_fraction != fits_percent

    large = voters & (values > 1)
    # Weighting moves an estimate away from its counts, but not by a factor of 100. And an upper
    # limit of 1.6 is no fraction, although a Wald limit can be 1.01.
    near_counts = (ratio > 0) & (values > 100 / 1.5 * ratio) & (values < 150 * ratio)
    wide_limit = (upper > 1.2) & (upper < 10 * values)
    telling = large | (voters & ~fits_fraction & (fits_percent | near_counts | wide_limit))
    most_tell = 2 * telling.sum() > voters.sum()
    open_rows = voters & ~counted_rows

    if hint:
        percent, reason = hint == "percent", f"{_AS[hint == 'percent']}, as its header says"
        usual = percent
    elif 2 * large.sum() > voters.sum():
        percent = usual = True
        reason = "percentages, since most values exceed 1"
    elif most_tell:
        percent, usual = True, bool(large.any() or not (telling & ~wide_limit).any())
        reason = "percentages, since the counts or limits of most rows say so"
    elif large.any() and open_rows.any():
        return int(large.argmax()), int((voters & ~large).argmax())
    else:
        percent = usual = False
        reason = _by_size(False) if not large.any() else "fractions, as the counts of most rows say"

    rows = signed | np.where(counted_rows, fits_percent, percent)
    by_counts = voters & (rows != usual)
    if (against := counted_rows & (rows != percent)).any():
        reason += f", except in {counted(int(against.sum()), 'row')} whose counts say otherwise"
    if not voters.any():
        reason = _by_signs(signed)
    return Scaling(rows, reason, signed | bool(hint or voters.any()), by_counts)


def limits_are_percent(
    estimate: Floats, scaling: Scaling, lower: Floats, upper: Floats, hint: Scale | None
) -> Mask:
    """For limits typed without a percent sign, which follow their estimate where they can."""
    own = hint == "percent" if hint else bool(2 * (upper > 1).sum() > (upper > 0).sum())
    percent = np.where(scaling.settled, scaling.percent, own | (upper > 1.2))
    with np.errstate(over="ignore"):
        as_fractions = (lower <= estimate) & (estimate <= upper) & (upper <= 1.2)
        as_percentages = (lower <= 100 * estimate) & (100 * estimate <= upper) & (upper <= 120)
    result: Mask = np.where(as_fractions != as_percentages, as_percentages, percent)
    # Any limits from 0 enclose a zero, so they cannot overrule its scale unless they pass 1.
    return np.where(estimate == 0, percent, result)


def _by_size(percent: bool) -> str:
    return (
        "percentages, since its values exceed 1"
        if percent
        else "fractions, since no value exceeds 1"
    )


def _by_signs(signed: Mask) -> str:
    return "percentages, as its cells say" if signed.any() else ""
