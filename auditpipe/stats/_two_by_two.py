"""The 2x2 table of test results against true status, as in Martin (1984)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from auditpipe.stats._arguments import Floats, as_accuracy, as_amount, as_proportion, require
from auditpipe.stats._predictive_values import share_of


class TwoByTwo(NamedTuple):
    """True positives, false positives, false negatives and true negatives."""

    tp: Floats
    fp: Floats
    fn: Floats
    tn: Floats


class TableMeasures(NamedTuple):
    """What a 2x2 table says. A measure whose row or column is empty is NaN."""

    sensitivity: Floats
    specificity: Floats
    ppv: Floats
    npv: Floats
    apparent_prevalence: Floats
    prevalence: Floats


def table_measures(tp: ArrayLike, fp: ArrayLike, fn: ArrayLike, tn: ArrayLike) -> TableMeasures:
    """Accuracy, predictive values and prevalences from the four counts."""
    a, b, c, d = np.broadcast_arrays(
        as_amount(tp, "tp"), as_amount(fp, "fp"), as_amount(fn, "fn"), as_amount(tn, "tn")
    )
    require(a + b + c + d > 0, "the four counts must add up to more than 0", 0)
    return TableMeasures(
        sensitivity=share_of(a, c),
        specificity=share_of(d, b),
        ppv=share_of(a, b),
        npv=share_of(d, c),
        apparent_prevalence=share_of(a + b, c + d),
        prevalence=share_of(a + c, b + d),
    )


def expected_table(
    prevalence: ArrayLike, sensitivity: ArrayLike, specificity: ArrayLike, tested: ArrayLike
) -> TwoByTwo:
    """The expected counts among `tested` subjects, unrounded."""
    p, se, sp, n = np.broadcast_arrays(
        as_proportion(prevalence, "prevalence"),
        *as_accuracy(sensitivity, specificity),
        as_amount(tested, "tested"),
    )
    sick, healthy = n * p, n * (1 - p)
    return TwoByTwo(tp=sick * se, fp=healthy * (1 - sp), fn=sick * (1 - se), tn=healthy * sp)
