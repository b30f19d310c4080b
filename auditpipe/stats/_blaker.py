"""The exact interval for a proportion of Blaker (2000).

A proportion is accepted if the observed tail, plus the largest opposite tail that does not
exceed it, has a probability above 1 - level. The accepted set can have gaps; the limits are its
outermost points.
"""

from numpy.typing import ArrayLike

from auditpipe.stats._arguments import Bools, Floats, Interval, tail_of
from auditpipe.stats._binomial import (
    at_least,
    at_most,
    exact_interval,
    first_count,
    first_proportion,
)
from auditpipe.stats._clopper_pearson import one_sided_limit


def blaker(positives: ArrayLike, tested: ArrayLike, *, level: float = 0.95) -> Interval:
    """Limits of `positives / tested`, never wider than Clopper-Pearson's. Counts are rounded."""
    return exact_interval(_lower_limit, positives, tested, 2 * tail_of(level))


def _lower_limit(x: Floats, n: Floats, alpha: float) -> Floats:
    # Nothing below the Clopper-Pearson limit is accepted. Above it, the p-value first falls and
    # then rises until the next count joins the opposite tail, and there it is above alpha.
    # So acceptance changes only once on the way, and bisection cannot land in a gap.
    start = one_sided_limit(x, n, alpha / 2)
    joining = first_count(lambda k: at_most(k, n, start) > alpha / 2, x - 1)

    def accepted(p: Floats) -> Bools:
        observed = at_least(x, n, p)
        return (at_most(joining, n, p) <= observed) | (
            observed + at_most(joining - 1, n, p) > alpha
        )

    return first_proportion(accepted, start, one_sided_limit(x, n, alpha))
