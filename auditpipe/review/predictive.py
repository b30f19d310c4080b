"""What a row's predictive values say: the prevalence behind them, and whether they add up."""

import numpy as np
import pandas as pd

from auditpipe import stats
from auditpipe.review.columns import Floats, Mask, floats, known, spread
from auditpipe.review.evidence import Evidence
from auditpipe.review.rounding import Span, exactly, rounded
from auditpipe.review.triage import Triage


def recovered_prevalence(table: pd.DataFrame, evidence: Evidence, rows: Triage) -> Floats:
    """On rows with no other estimate: from the PPV, else from the NPV."""
    sensitivity, specificity = evidence.sensitivity.value, evidence.specificity.value
    ppv, npv = floats(table, "ppv"), floats(table, "npv")
    wanted = rows.no_estimate & rows.informative
    # Without false positives the PPV is 100% at every prevalence, and so tells nothing; NPV alike.
    by_ppv = wanted & known(ppv) & (specificity < 1)
    by_npv = wanted & known(npv) & (sensitivity < 1) & ~by_ppv
    prevalence = spread(
        by_ppv, stats.prevalence_from_ppv(ppv[by_ppv], sensitivity[by_ppv], specificity[by_ppv])
    )
    prevalence[by_npv] = stats.prevalence_from_npv(
        npv[by_npv], sensitivity[by_npv], specificity[by_npv]
    )
    return prevalence


def implied_prevalences(table: pd.DataFrame, evidence: Evidence, rows: Triage) -> dict[str, Span]:
    """For `ppv` and `npv`, the true prevalences that give it within the rounding of all figures."""
    se, sp = evidence.sensitivity.span, evidence.specificity.span
    worst, best = (se.low, sp.low), (se.high, sp.high)
    ppv, npv = rounded(floats(table, "ppv")), rounded(floats(table, "npv"))
    corners = {
        "ppv": (stats.prevalence_from_ppv, (ppv.low, *best), (ppv.high, *worst)),
        "npv": (stats.prevalence_from_npv, (npv.high, *worst), (npv.low, *best)),
    }
    implied = {}
    for name, (prevalence_from, lowest, highest) in corners.items():
        given = rows.informative & known(floats(table, name))
        low = prevalence_from(*(part[given] for part in lowest))
        high = prevalence_from(*(part[given] for part in highest))
        implied[name] = Span(
            spread(given, np.nan_to_num(low, nan=0)), spread(given, np.nan_to_num(high, nan=1))
        )
    return implied


def fits_no_prevalence(implied: Span, table: pd.DataFrame, estimate: Span, corrected: Span) -> Mask:
    """Papers give predictive values at their estimate, corrected or not, or in their panel."""
    positive, negative = floats(table, "sensitivity_n"), floats(table, "specificity_n")
    panel = exactly(positive / (positive + negative))
    disagrees = implied.apart_from(estimate)
    for candidate in (corrected, panel):
        disagrees &= implied.apart_from(candidate) | ~known(candidate.low)
    return disagrees
