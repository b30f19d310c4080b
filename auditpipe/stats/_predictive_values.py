"""Predictive values, as in Martin (1984), and Taylor's way back from them to the prevalence.

Taylor, "What if the prevalence is also not reported?". Each function returns NaN, without a
warning, where its formula is 0/0; its docstring says when that is.
"""

import numpy as np
from numpy.typing import ArrayLike

from auditpipe.stats._arguments import Floats, as_accuracy, as_proportion


def positive_predictive_value(
    prevalence: ArrayLike, sensitivity: ArrayLike, specificity: ArrayLike
) -> Floats:
    """The share of positive results that are true. NaN where nobody tests positive."""
    p = as_proportion(prevalence, "prevalence")
    se, sp = as_accuracy(sensitivity, specificity)
    return share_of(p * se, (1 - p) * (1 - sp))


def negative_predictive_value(
    prevalence: ArrayLike, sensitivity: ArrayLike, specificity: ArrayLike
) -> Floats:
    """The share of negative results that are true. NaN where nobody tests negative."""
    p = as_proportion(prevalence, "prevalence")
    se, sp = as_accuracy(sensitivity, specificity)
    return share_of((1 - p) * sp, p * (1 - se))


def prevalence_from_ppv(ppv: ArrayLike, sensitivity: ArrayLike, specificity: ArrayLike) -> Floats:
    """The true prevalence of the group in which the PPV was measured.

    NaN where the PPV does not depend on the prevalence: at a specificity of 1 it is always 1, and
    at a sensitivity of 0 always 0. Any other PPV is then impossible, and gives NaN too.
    """
    value = as_proportion(ppv, "ppv")
    se, sp = as_accuracy(sensitivity, specificity)
    telling = (sp < 1) & (se > 0)
    return share_of(telling * value * (1 - sp), telling * se * (1 - value))


def prevalence_from_npv(npv: ArrayLike, sensitivity: ArrayLike, specificity: ArrayLike) -> Floats:
    """The true prevalence of the group in which the NPV was measured.

    NaN where the NPV does not depend on the prevalence: at a sensitivity of 1 it is always 1, and
    at a specificity of 0 always 0. Any other NPV is then impossible, and gives NaN too.
    """
    value = as_proportion(npv, "npv")
    se, sp = as_accuracy(sensitivity, specificity)
    telling = (se < 1) & (sp > 0)
    return share_of(telling * sp * (1 - value), telling * value * (1 - se))


def share_of(part: Floats, rest: Floats) -> Floats:
    """`part / (part + rest)`; NaN where both are 0."""
    with np.errstate(invalid="ignore"):
        return part / (part + rest)
