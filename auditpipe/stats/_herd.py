"""The chance of finding a positive in a herd, as in Martin (1984).

The herd is taken to be much larger than the sample. A false positive counts as a positive.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import xlog1py

from auditpipe.stats._arguments import ROUNDING, Floats, as_amount, as_floats, as_result, require
from auditpipe.stats._bias import apparent_prevalence


def herd_sensitivity(
    prevalence: ArrayLike, sensitivity: ArrayLike, specificity: ArrayLike, tested: ArrayLike
) -> Floats:
    """The probability of at least one positive result: `1 - (1 - AP)^tested`."""
    apparent = apparent_prevalence(prevalence, sensitivity, specificity)
    return as_result(np.abs(np.expm1(xlog1py(as_amount(tested, "tested"), -apparent))))


def herd_sample_size(
    prevalence: ArrayLike, sensitivity: ArrayLike, specificity: ArrayLike, target: ArrayLike = 0.95
) -> Floats:
    """The fewest animals that give a herd sensitivity of `target`; inf if none can be positive."""
    apparent = apparent_prevalence(prevalence, sensitivity, specificity)
    wanted = as_floats(target)
    require((wanted > 0) & (wanted < 1), "target must be above 0 and below 1", wanted)
    with np.errstate(divide="ignore", over="ignore"):
        needed = np.abs(np.log1p(-wanted) / np.log1p(-apparent))
    return as_result(np.maximum(np.ceil(needed * (1 - ROUNDING)), 1))
