"""The exact interval for a proportion of Sterne (1954), as Reiczigel et al. (2010) use it.

A proportion is accepted if the outcomes that are no likelier than the observed one have a
probability above 1 - level. The accepted set can have gaps; the limits are its outermost points.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betaln, expit

from auditpipe.stats._arguments import Floats, Interval, tail_of
from auditpipe.stats._binomial import (
    at_least,
    at_most,
    exact_interval,
    first_count,
    first_proportion,
)


def sterne(positives: ArrayLike, tested: ArrayLike, *, level: float = 0.95) -> Interval:
    """Limits of `positives / tested`. Fractional counts are rounded."""
    return exact_interval(_lower_limit, positives, tested, 2 * tail_of(level))


def _lower_limit(x: Floats, n: Floats, alpha: float) -> Floats:
    # The p-value jumps wherever a count k < x becomes exactly as likely as x. Its values at the
    # jumps rise with k, and between two jumps it has no maximum. So the limit is the first
    # accepted jump, or the one crossing of alpha just before it.
    def jump(k: Floats) -> Floats:
        log_ratio = betaln(x + 1, n - x + 1) - betaln(k + 1, n - k + 1)
        return np.asarray(expit(log_ratio / (x - k)))

    def p_value(k: Floats, p: Floats) -> Floats:
        return at_least(x, n, p) + at_most(k, n, p)

    first = first_count(lambda k: p_value(k, jump(k)) > alpha, x - 1)
    before = np.where(first > 0, jump(np.maximum(first - 1, 0)), 0)
    return first_proportion(lambda p: p_value(first - 1, p) > alpha, before, jump(first))
