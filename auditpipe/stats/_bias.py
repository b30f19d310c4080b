"""The bias of an uncorrected prevalence, and where it is tolerable.

Haile (2023), "Potential for bias in (sero)prevalence estimates".
"""

import numpy as np
from numpy.typing import ArrayLike

from auditpipe.stats._arguments import (
    ROUNDING,
    Bools,
    Floats,
    Interval,
    as_accuracy,
    as_floats,
    as_proportion,
    clipped,
    require,
)


def apparent_prevalence(
    prevalence: ArrayLike, sensitivity: ArrayLike, specificity: ArrayLike
) -> Floats:
    """The share expected to test positive: `P Se + (1 - P)(1 - Sp)`."""
    p = as_proportion(prevalence, "prevalence")
    se, sp = as_accuracy(sensitivity, specificity)
    return p * se + (1 - p) * (1 - sp)


def expected_bias(prevalence: ArrayLike, sensitivity: ArrayLike, specificity: ArrayLike) -> Floats:
    """Apparent minus true prevalence, `1 - Sp + P (Se + Sp - 2)`. Positive overstates."""
    p = as_proportion(prevalence, "prevalence")
    se, sp = as_accuracy(sensitivity, specificity)
    return (1 - p) * (1 - sp) - p * (1 - se)


def within_tolerance(bias: ArrayLike, tolerance: ArrayLike = 0.01) -> Bools:
    """Whether `|bias| <= tolerance`. A tie is within, allowing 1e-12 for floating point."""
    size = np.abs(as_floats(bias))
    require(size <= 1 + ROUNDING, "bias must be from -1 to 1", bias)
    return size <= as_proportion(tolerance, "tolerance") + ROUNDING


def tolerance_range(
    sensitivity: ArrayLike, specificity: ArrayLike, tolerance: ArrayLike = 0.01
) -> Interval:
    """The prevalences at which the expected bias is within the tolerance."""
    se, sp = as_accuracy(sensitivity, specificity)
    allowed = as_proportion(tolerance, "tolerance")
    false_positive, false_negative = 1 - sp, 1 - se
    errors = false_positive + false_negative
    slope = np.where(errors > 0, errors, 1)
    return clipped(
        np.where(false_positive <= allowed + ROUNDING, 0, (false_positive - allowed) / slope),
        np.where(false_negative <= allowed + ROUNDING, 1, (false_positive + allowed) / slope),
    )
