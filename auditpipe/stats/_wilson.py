"""The score interval for a proportion, of Wilson (1927), and its inverse."""

import numpy as np
from numpy.typing import ArrayLike

from auditpipe.stats._arguments import (
    Floats,
    Interval,
    as_counts,
    as_proportion,
    as_result,
    clipped,
    require,
    z_of,
)


def wilson(positives: ArrayLike, tested: ArrayLike, *, level: float = 0.95) -> Interval:
    """Limits of `positives / tested`, without continuity correction. Counts may be fractional."""
    x, n = as_counts(positives, tested)
    z = z_of(level)
    centre = (x + z**2 / 2) / (n + z**2)
    margin = z * np.sqrt(x * (1 - x / n) + z**2 / 4) / (n + z**2)
    return clipped(np.where(x == 0, 0, centre - margin), np.where(x == n, 1, centre + margin))


def wilson_size(estimate: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> Floats:
    """The sample size at which a 95% Wilson interval around `estimate` is as wide as the limits."""
    p = as_proportion(estimate, "estimate")
    width = as_proportion(upper, "upper") - as_proportion(lower, "lower")
    require((width > 0) & (width < 1), "upper - lower must be above 0 and below 1", width)
    # The positive root of a quadratic in n, in whichever form does not cancel.
    linear = 2 * p * (1 - p) - width**2
    constant = (1 - width) * (1 + width)
    total = np.abs(linear) + np.hypot(linear, width * np.sqrt(constant))
    with np.errstate(over="ignore"):  # Limits that all but coincide imply an infinite size.
        root = np.where(linear > 0, total / width / width, constant / total)
    return as_result(z_of(0.95) ** 2 * root)
