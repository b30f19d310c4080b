"""Blaker's and Sterne's tests by their definitions, to settle a disagreement about a limit."""

import numpy as np
from scipy.stats import binom


def accepts(method: str, positives: int, tested: int, proportion: float) -> bool:
    """Whether the outcomes at least as extreme as the observed one have more than 5% in all."""
    counts, distribution = np.arange(tested + 1), binom(tested, proportion)
    chance = distribution.pmf(counts)
    tails = np.minimum(distribution.cdf(counts), distribution.sf(counts - 1))
    rank = chance if method == "sterne" else tails
    return bool(chance[rank <= rank[positives]].sum() > 0.05)
