"""A reported number stands for every value that rounds to it."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from auditpipe.review.columns import SLACK, Floats, Mask, floats

_COARSEST_DIGITS = 2
_FINEST_DIGITS = 13


class Span(NamedTuple):
    low: Floats
    high: Floats

    def below(self, other: "Span") -> Mask:
        return self.high < other.low - SLACK

    def apart_from(self, other: "Span") -> Mask:
        """Where both are known and no value lies in both."""
        return self.below(other) | other.below(self)

    def at(self, rows: Mask) -> "Span":
        return Span(self.low[rows], self.high[rows])


def exactly(values: Floats) -> Span:
    return Span(values, values)


def rounded(proportions: Floats, exact: Mask | bool = False) -> Span:
    """Precise to the last digit that is not zero, and at least to a whole percent."""
    half_unit = np.zeros(len(proportions))
    pending = np.flatnonzero(~(np.isnan(proportions) | exact))
    for digits in range(_COARSEST_DIGITS, _FINEST_DIGITS + 1):
        values = proportions[pending]
        ends_here = np.abs(np.round(values, digits) - values) < 1e-15
        half_unit[pending[ends_here]] = 0.5 * 10.0**-digits
        pending = pending[~ends_here]
    return Span(np.maximum(proportions - half_unit, 0), np.minimum(proportions + half_unit, 1))


def accuracy_span(table: pd.DataFrame, name: str) -> Span:
    """A sensitivity or specificity, which is exact where it is the ratio of its counts."""
    value = floats(table, name)
    ratio = floats(table, f"{name}_correct") / floats(table, f"{name}_n")
    return rounded(value, exact=np.abs(value - ratio) <= SLACK)


def outside_own_limits(estimate: Span, lower: Floats, upper: Floats) -> Mask:
    """Where no rounding puts the estimate between its limits, or the limits are reversed."""
    return estimate.below(rounded(lower)) | rounded(upper).below(estimate) | (lower > upper)
