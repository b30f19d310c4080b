"""A parametric bootstrap of the Rogan-Gladen value, over Jeffreys (1946) beta distributions."""

import math
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from auditpipe.stats._arguments import (
    Floats,
    Interval,
    as_counts,
    as_informative,
    as_panels,
    tail_of,
)
from auditpipe.stats._rogan_gladen import correct
from auditpipe.stats._rows import map_rows

_DRAWS = 10_000
_DRAWS_IN_A_TAIL = 50
_MOST_DRAWS = 1_000_000


def bootstrap_interval(
    positives: ArrayLike,
    tested: ArrayLike,
    sensitivity: ArrayLike,
    specificity: ArrayLike,
    sensitivity_n: ArrayLike = np.inf,
    specificity_n: ArrayLike = np.inf,
    *,
    level: float = 0.95,
    seed: int = 1,
) -> Interval:
    """Percentiles of the clipped Rogan-Gladen value over 10,000 draws, or more above level 0.99.

    AP, Se and Sp are each drawn from `Beta(successes + 1/2, failures + 1/2)`, so a count of zero
    still varies. Draws of a test that is no better than chance are left out. Every row starts
    from `seed`, so its limits do not depend on the other rows.
    """
    columns = (
        *as_counts(positives, tested),
        *as_informative(sensitivity, specificity),
        *as_panels(sensitivity_n, specificity_n),
    )
    limits = partial(_limits, tail=tail_of(level), seed=np.random.SeedSequence(seed))
    return Interval(*map_rows(limits, columns, results=2))


def _limits(
    x: float,
    n: float,
    se: float,
    sp: float,
    se_n: float,
    sp_n: float,
    *,
    tail: float,
    seed: np.random.SeedSequence,
) -> tuple[float, float]:
    if (x, se, se_n) > (n - x, sp, sp_n):
        # A study and its mirror image use the same draws, so their limits mirror exactly.
        lower, upper = _limits(n - x, n, sp, se, sp_n, se_n, tail=tail, seed=seed)
        return 1 - upper, 1 - lower
    generator = np.random.default_rng(seed)
    draws = min(max(_DRAWS, round(_DRAWS_IN_A_TAIL / tail)), _MOST_DRAWS)

    def draw(share: float, size: float) -> Floats:
        if math.isinf(size):
            return np.full(draws, share)
        return generator.beta(share * size + 0.5, (1 - share) * size + 0.5, draws)

    apparent, sensitivity, specificity = draw(x / n, n), draw(se, se_n), draw(sp, sp_n)
    usable = sensitivity > 1 - specificity
    if usable.sum() * tail < 1:
        return 0.0, 1.0
    corrected = correct(apparent[usable], sensitivity[usable], specificity[usable])
    lower, upper = np.quantile(corrected.clip(0, 1), [tail, 1 - tail])
    return lower, upper
