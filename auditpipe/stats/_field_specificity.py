"""Specificity from a screening programme, without known negatives, as in Martin (1984)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from auditpipe.stats._arguments import ROUNDING, Floats, as_proportion, require
from auditpipe.stats._predictive_values import share_of


class WorkUp(NamedTuple):
    """What the follow-up of positive results implies."""

    prevalence: Floats
    specificity: Floats
    """NaN at a prevalence of 1, where nobody is healthy."""


def specificity_if_rare(apparent: ArrayLike) -> Floats:
    """`1 - AP`: every positive is taken as false, so the true specificity is no lower."""
    return 1 - as_proportion(apparent, "apparent")


def work_up(apparent: ArrayLike, ppv: ArrayLike, sensitivity: ArrayLike) -> WorkUp:
    """`P = AP PPV / Se` and `Sp = 1 - (1 - PPV) AP / (1 - P)`; `ppv` is the share confirmed."""
    positive = as_proportion(apparent, "apparent")
    confirmed = as_proportion(ppv, "ppv")
    se = as_proportion(sensitivity, "sensitivity")
    require(se > 0, "sensitivity must be above 0", se)
    prevalence = positive * confirmed / se
    false_positive = positive * (1 - confirmed)
    cases_and_false = prevalence + false_positive
    rule = "the cases and the false positives that these figures imply must be a share of 1 or less"
    require(cases_and_false <= 1 + ROUNDING, rule, cases_and_false)
    true_negative = np.maximum(1 - cases_and_false, 0)
    return WorkUp(np.minimum(prevalence, 1), share_of(true_negative, false_positive))
