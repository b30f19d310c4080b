"""The equal-tailed exact interval for a proportion, of Clopper and Pearson (1934)."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betaincinv

from auditpipe.stats._arguments import Floats, Interval, tail_of
from auditpipe.stats._binomial import exact_interval


def clopper_pearson(positives: ArrayLike, tested: ArrayLike, *, level: float = 0.95) -> Interval:
    """Limits of `positives / tested`. Fractional counts are rounded."""
    return exact_interval(one_sided_limit, positives, tested, tail_of(level))


def one_sided_limit(x: Floats, n: Floats, tail: float) -> Floats:
    """The proportion at which `x` or more positives have the probability `tail`."""
    return np.asarray(betaincinv(x, n - x + 1, tail))
