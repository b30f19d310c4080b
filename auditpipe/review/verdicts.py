"""Haile's judgement of each unadjusted estimate. No choice of estimator bears on it."""

from dataclasses import dataclass

import numpy as np

from auditpipe import stats
from auditpipe.review.columns import SLACK, Floats, Mask, known, spread
from auditpipe.review.evidence import Evidence
from auditpipe.review.triage import Triage
from auditpipe.settings import Settings


@dataclass(frozen=True)
class Verdicts:
    bias: Floats
    """Under the chosen convention, on assessed rows."""
    other_bias: Floats
    """Under the other convention."""
    within: Mask
    tolerance_lower: Floats
    tolerance_upper: Floats
    unclipped: Floats
    """The Rogan-Gladen value."""
    in_doubt: Mask

    @property
    def rogan_gladen(self) -> Floats:
        return np.clip(self.unclipped, 0, 1)


def judge(evidence: Evidence, rows: Triage, settings: Settings) -> Verdicts:
    sensitivity, specificity = evidence.sensitivity.value, evidence.specificity.value
    assessed, informative = rows.assessed, rows.informative
    row = evidence.apparent[assessed], sensitivity[assessed], specificity[assessed]
    other = "corrected" if settings.bias_at == "reported" else "reported"
    bias = spread(assessed, bias_under(settings.bias_at, *row))

    unclipped = spread(assessed, stats.rogan_gladen(*row, clip=False))
    # A prevalence that equals the false-positive rate or the sensitivity is on the boundary.
    unclipped[np.abs(evidence.apparent - (1 - specificity)) <= SLACK] = 0
    unclipped[np.abs(evidence.apparent - sensitivity) <= SLACK] = 1
    unclipped[~assessed] = np.nan
    tolerable = stats.tolerance_range(
        sensitivity[informative], specificity[informative], settings.tolerance
    )
    return Verdicts(
        bias=bias,
        other_bias=spread(assessed, bias_under(other, *row)),
        within=is_within(bias, settings.tolerance),
        tolerance_lower=spread(informative, tolerable.lower),
        tolerance_upper=spread(informative, tolerable.upper),
        unclipped=unclipped,
        in_doubt=(unclipped < 0) | (unclipped > 1),
    )


def bias_under(bias_at: str, apparent: Floats, sensitivity: Floats, specificity: Floats) -> Floats:
    prevalence = apparent
    if bias_at == "corrected":
        prevalence = stats.rogan_gladen(apparent, sensitivity, specificity)
    return stats.expected_bias(prevalence, sensitivity, specificity)


def is_within(bias: Floats, tolerance: float) -> Mask:
    """False where there is no bias."""
    return known(bias) & stats.within_tolerance(np.nan_to_num(bias), tolerance)


def is_beyond(bias: Floats, tolerance: float) -> Mask:
    """False where there is no bias."""
    return known(bias) & ~is_within(bias, tolerance)
