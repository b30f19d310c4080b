"""Limits for the corrected prevalence with estimated accuracy, of Lang and Reiczigel (2014)."""

import numpy as np
from numpy.typing import ArrayLike

from auditpipe.stats._arguments import (
    ROUNDING,
    Floats,
    Interval,
    as_counts,
    as_informative,
    as_panels,
    clipped,
    z_of,
)


def lang_reiczigel(
    positives: ArrayLike,
    tested: ArrayLike,
    sensitivity: ArrayLike,
    specificity: ArrayLike,
    sensitivity_n: ArrayLike = np.inf,
    specificity_n: ArrayLike = np.inf,
    *,
    level: float = 0.95,
) -> Interval:
    """An adjusted Wald interval, clipped to [0, 1].

    Where the panels are so small that the adjusted test is no better than chance, it is 0 to 1.
    """
    x, n = as_counts(positives, tested)
    se, sp = as_informative(sensitivity, specificity)
    se_n, sp_n = as_panels(sensitivity_n, specificity_n)
    z = z_of(level)

    share = (x + z**2 / 2) / (n + z**2)
    se, se_variance = _add_one_of_each(se, se_n)
    sp, sp_variance = _add_one_of_each(sp, sp_n)
    informative = se + sp > 1 + ROUNDING
    youden = np.where(informative, se + sp - 1, 1)
    p = (share - (1 - sp)) / youden

    centre = p + 2 * z**2 * (p * se_variance - (1 - p) * sp_variance)
    variance = share * (1 - share) / (n + z**2) + p**2 * se_variance + (1 - p) ** 2 * sp_variance
    margin = np.where(informative, z * np.sqrt(variance) / youden, np.inf)
    return clipped(centre - margin, centre + margin)


def _add_one_of_each(accuracy: Floats, size: Floats) -> tuple[Floats, Floats]:
    """`(size * accuracy + 1) / (size + 2)` and its variance, in a form that allows infinity."""
    adjusted = accuracy + (1 - 2 * accuracy) / (size + 2)
    return adjusted, adjusted * (1 - adjusted) / (size + 2)
