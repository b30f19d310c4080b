"""The delta-method variance of the corrected prevalence, as in Habibzadeh et al. (2022)."""

import numpy as np
from numpy.typing import ArrayLike

from auditpipe.stats._arguments import (
    Floats,
    Interval,
    as_amount,
    as_counts,
    as_informative,
    as_proportion,
    clipped,
    require,
    z_of,
)
from auditpipe.stats._rogan_gladen import correct, rogan_gladen


def delta_variance(
    positives: ArrayLike,
    tested: ArrayLike,
    sensitivity: ArrayLike,
    specificity: ArrayLike,
    sensitivity_variance: ArrayLike = 0,
    specificity_variance: ArrayLike = 0,
) -> Floats:
    """`(var AP + P^2 var Se + (1 - P)^2 var Sp) / J^2`, at the unclipped Rogan-Gladen `P`.

    With no positives or no negatives, `var AP` uses `(x + 0.5) / (n + 1)` so that it is not 0.
    """
    x, n = as_counts(positives, tested)
    se, sp = as_informative(sensitivity, specificity)
    p = correct(x / n, se, sp)
    share = np.where((x == 0) | (x == n), (x + 0.5) / (n + 1), x / n)
    variance: Floats = (
        share * (1 - share) / n
        + p**2 * as_amount(sensitivity_variance, "sensitivity_variance")
        + (1 - p) ** 2 * as_amount(specificity_variance, "specificity_variance")
    )
    return variance / (se + sp - 1) ** 2


def delta_interval(
    positives: ArrayLike,
    tested: ArrayLike,
    sensitivity: ArrayLike,
    specificity: ArrayLike,
    sensitivity_variance: ArrayLike = 0,
    specificity_variance: ArrayLike = 0,
    *,
    level: float = 0.95,
) -> Interval:
    """Normal limits around the unclipped Rogan-Gladen value, then clipped to [0, 1]."""
    x, n = as_counts(positives, tested)
    centre = rogan_gladen(x / n, sensitivity, specificity, clip=False)
    margin = z_of(level) * np.sqrt(
        delta_variance(x, n, sensitivity, specificity, sensitivity_variance, specificity_variance)
    )
    return clipped(centre - margin, centre + margin)


def variance_from_limits(lower: ArrayLike, upper: ArrayLike) -> Floats:
    """The variance of a normal estimate whose 95% limits are this far apart."""
    width = as_proportion(upper, "upper") - as_proportion(lower, "lower")
    require(width >= 0, "upper - lower must be 0 or more", width)
    return (width / (2 * z_of(0.95))) ** 2
