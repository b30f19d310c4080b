"""What the exact intervals share: binomial tails, searches over whole columns, and symmetry."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betainc

from auditpipe.stats._arguments import Bools, Floats, Interval, as_whole_counts, clipped

_HALVINGS = 32


def at_least(k: Floats, n: Floats, p: Floats) -> Floats:
    """P(X >= k), for k from 0 to n."""
    return np.where(k > 0, betainc(np.maximum(k, 1), n - k + 1, p), 1)


def at_most(k: Floats, n: Floats, p: Floats) -> Floats:
    """P(X <= k), for k from -1 to n - 1."""
    return 1 - at_least(k + 1, n, p)


def first_count(holds: Callable[[Floats], Bools], last: Floats) -> Floats:
    """The least count from 0 to `last` at which a condition holds. It must hold from there on."""
    low, high = np.zeros_like(last), last
    for _ in range(int(last.max(initial=0)).bit_length()):
        middle = np.floor((low + high) / 2)
        found = holds(middle)
        low, high = (
            np.where(found, low, np.minimum(middle + 1, high)),
            np.where(found, middle, high),
        )
    return high


def first_proportion(holds: Callable[[Floats], Bools], low: Floats, high: Floats) -> Floats:
    """The point from which on a condition holds, or `high` if it does not hold before."""
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        found = holds(middle)
        low, high = np.where(found, low, middle), np.where(found, middle, high)
    return high


def exact_interval(
    lower_limit: Callable[[Floats, Floats, float], Floats],
    positives: ArrayLike,
    tested: ArrayLike,
    alpha: float,
) -> Interval:
    """Both limits from a method's lower one: the upper mirrors the lower limit of the negatives."""
    x, n = as_whole_counts(positives, tested)
    counts, sizes = np.stack([x, n - x]), np.stack([n, n])
    limits = np.zeros(counts.shape)
    some = counts > 0
    limits[some] = lower_limit(counts[some], sizes[some], alpha)
    return clipped(limits[0], 1 - limits[1])
