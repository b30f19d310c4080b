"""Whose limits are in columns that are only called "Lower", "Upper" or "95% CI"."""

from collections.abc import Mapping
from itertools import groupby

import numpy as np

from auditpipe.sheets.fields import COUNTS_OF, LIMITS_OF, PREVALENCE
from auditpipe.sheets.layout import Table
from auditpipe.sheets.numbers import Kind, read_numbers
from auditpipe.sheets.text import Floats

_SAMPLE_ROWS = 2_000
# Rounding can put an estimate just outside its limits.
_SLACK = 1.001


def owners_of_limits(
    table: Table, bare: Mapping[str, str], chosen: Mapping[str, str]
) -> dict[str, str]:
    """For each bare column that can be placed, the estimate that its limits belong to.

    That is the column to their left, unless they fail to enclose it and do enclose another.
    """
    if not bare:
        return {}
    estimates = {field: _numbers(table, chosen[field]) for field in LIMITS_OF if field in chosen}
    if PREVALENCE not in chosen and set(COUNTS_OF[PREVALENCE]) <= set(chosen):
        positives, tested = (
            _numbers(table, chosen[name], "count") for name in COUNTS_OF[PREVALENCE]
        )
        estimates[PREVALENCE] = positives / np.where(tested > 0, tested, np.nan)
    field_of = {name: field for field, name in chosen.items()}

    owners: dict[str, str] = {}
    before = None
    for is_bare, group in groupby(table.headers, key=bare.__contains__):
        names = list(group)
        if not is_bare:
            before = names[-1]
            continue
        lower, upper = _limits(table, {bare[name]: name for name in reversed(names)})
        fits = {field: _enclosed(values, lower, upper) for field, values in estimates.items()}
        neighbour = field_of.get(before or "")
        neighbour = PREVALENCE if neighbour in COUNTS_OF[PREVALENCE] else neighbour
        fitting = [field for field, share in fits.items() if share >= 0.8]
        if neighbour in fits and (fits[neighbour] >= 0.5 or not fitting):
            owners |= dict.fromkeys(names, neighbour)
        elif before and not neighbour and _enclosed(_numbers(table, before), lower, upper) >= 0.5:
            continue
        elif len(fitting) == 1:
            owners |= dict.fromkeys(names, fitting[0])
    return owners


def _numbers(table: Table, name: str, kind: Kind = "proportion", part: str = "value") -> Floats:
    column = table.column(name).take(slice(_SAMPLE_ROWS))
    parts = read_numbers(column, kind).parts
    return parts[part].values() if part in parts else np.full(len(column.text), np.nan)


def _limits(table: Table, names: Mapping[str, str]) -> tuple[Floats | float, Floats | float]:
    if "interval" in names:
        lower, upper = (
            _numbers(table, names["interval"], "interval", end) for end in ("lower", "upper")
        )
        return lower, upper
    return (
        _numbers(table, names["lower"]) if "lower" in names else 0,
        _numbers(table, names["upper"]) if "upper" in names else np.inf,
    )


def _enclosed(values: Floats, lower: Floats | float, upper: Floats | float) -> float:
    """The share of the values that lie within the limits, as percentages or as fractions."""
    comparable = ~(np.isnan(values) | np.isnan(lower) | np.isnan(upper))
    if not comparable.any():
        return 0
    with np.errstate(over="ignore"):
        within = [
            (lower <= scaled * _SLACK) & (scaled <= upper * _SLACK)
            for scaled in (values, values * 100, values / 100)
        ]
    return float(np.logical_or.reduce(within)[comparable].mean())
