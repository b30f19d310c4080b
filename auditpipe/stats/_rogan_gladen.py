"""The corrected prevalence of Rogan and Gladen (1978), also named after Gart and Buck (1966)."""

import numpy as np
from numpy.typing import ArrayLike

from auditpipe.stats._arguments import Floats, as_informative, as_proportion


def rogan_gladen(
    apparent: ArrayLike, sensitivity: ArrayLike, specificity: ArrayLike, *, clip: bool = True
) -> Floats:
    """`(AP + Sp - 1) / (Se + Sp - 1)`, which leaves [0, 1] unless it is clipped."""
    share = as_proportion(apparent, "apparent")
    corrected = correct(share, *as_informative(sensitivity, specificity))
    return np.clip(corrected, 0, 1) if clip else corrected


def correct(apparent: Floats, se: Floats, sp: Floats) -> Floats:
    """The formula without its checks, arranged to be exact for a perfect test and at AP = Se."""
    false_positive = 1 - sp
    return (apparent - false_positive) / (se - false_positive)
