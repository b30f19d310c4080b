"""Notes: the assumptions behind a row's result, and what limits its meaning."""

import itertools

import numpy as np
import pandas as pd

from auditpipe import stats
from auditpipe.review.columns import SLACK, Mask, floats, is_true, known, spread
from auditpipe.review.correction import Correction
from auditpipe.review.evidence import Evidence
from auditpipe.review.rounding import rounded
from auditpipe.review.triage import Triage
from auditpipe.review.verdicts import Verdicts, bias_under, is_within
from auditpipe.settings import Settings

_SMALL_PANEL = 100
_LOW_PPV = 0.7


def find_notes(
    table: pd.DataFrame,
    evidence: Evidence,
    verdicts: Verdicts,
    correction: Correction,
    rows: Triage,
    settings: Settings,
) -> dict[str, Mask]:
    """For each code, the rows that get it."""
    assessed = rows.assessed
    smaller_panel = np.fmin(evidence.sensitivity.size, evidence.specificity.size)
    within_otherwise = is_within(verdicts.other_bias, settings.tolerance)
    doubled = (evidence.apparent > 0) & (evidence.apparent >= 2 * verdicts.rogan_gladen - SLACK)
    return {
        "method_not_stated": rows.unadjusted & is_true(table["method"].isna()),
        "accuracy_treated_as_known": correction.accuracy_treated_as_known,
        "accuracy_assumed": assessed & is_true(table["accuracy_origin"] == "assumed"),
        "small_validation": assessed & (smaller_panel < _SMALL_PANEL - 1e-6),
        "relative_accuracy": rows.included & is_true(table["accuracy_source"] == "relative"),
        "low_predictive_value": _low_predictive_value(table, evidence, verdicts, rows),
        "percentage_not_a_count": rows.unadjusted & ~evidence.from_counts & _not_a_count(table),
        "verdict_depends_on_convention": assessed & (verdicts.within != within_otherwise),
        "verdict_uncertain": _verdict_uncertain(evidence, verdicts, assessed, settings),
        "large_relative_bias": verdicts.within & doubled,
        "estimator_fell_back": correction.fell_back,
        "count_rounded": correction.count_rounded,
    }


def _low_predictive_value(
    table: pd.DataFrame, evidence: Evidence, verdicts: Verdicts, rows: Triage
) -> Mask:
    """The paper's own PPV, else the one at the Rogan-Gladen prevalence."""
    stated = np.where(rows.included | rows.no_estimate, floats(table, "ppv"), np.nan)
    at = rows.assessed & (evidence.apparent > 0)
    computed = stats.positive_predictive_value(
        verdicts.rogan_gladen[at], evidence.sensitivity.value[at], evidence.specificity.value[at]
    )
    return np.where(known(stated), stated, spread(at, computed)) < _LOW_PPV - SLACK


def _not_a_count(table: pd.DataFrame) -> Mask:
    reported, tested = rounded(floats(table, "reported_prevalence")), floats(table, "tested")
    return np.ceil((reported.low - SLACK) * tested) > np.floor((reported.high + SLACK) * tested)


def _verdict_uncertain(
    evidence: Evidence, verdicts: Verdicts, assessed: Mask, settings: Settings
) -> Mask:
    """The bias is monotone in sensitivity and specificity, so its extremes lie in the corners."""
    rows = assessed & (known(evidence.sensitivity.size) | known(evidence.specificity.size))
    apparent = evidence.apparent[rows]
    least = most = verdicts.bias[rows]
    for sensitivity, specificity in itertools.product(
        evidence.sensitivity.limits().at(rows), evidence.specificity.limits().at(rows)
    ):
        # Where a corner is no better than chance, the nearest test that is stands in for it.
        shortfall = np.maximum(1 + 1e-6 - sensitivity - specificity, 0)
        if settings.bias_at == "corrected":
            sensitivity = np.minimum(sensitivity + shortfall, 1)
            specificity = np.minimum(specificity + shortfall, 1)
        bias = bias_under(settings.bias_at, apparent, sensitivity, specificity)
        least, most = np.minimum(least, bias), np.maximum(most, bias)
    can_be_within = is_within(np.clip(0, least, most), settings.tolerance)
    can_be_outside = ~is_within(np.maximum(-least, most), settings.tolerance)
    uncertain = rows.copy()
    uncertain[rows] = can_be_within & can_be_outside
    return uncertain
