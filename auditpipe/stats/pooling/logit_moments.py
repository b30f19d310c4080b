"""The mean and variance of the logit of prevalence under the posterior of Lew and Levy (1989).

They stand in for the delta method where a corrected prevalence is at or beyond 0 or 1. There the
posterior of the logit always has about the same width, so one short rule serves every study.
"""

import numpy as np

from auditpipe.stats.pooling.studies import Floats
from auditpipe.stats.pooling.study_likelihood import Counts, landmark

_STEPS = np.linspace(-3, 3, 34)[:, None]
_OFFSETS = 1.8 * np.sinh(_STEPS)
_ROWS_IN_CACHE = 500


def boundary_logit_moments(
    positives: Floats, tested: Floats, sensitivity: Floats, specificity: Floats
) -> tuple[Floats, Floats]:
    """For studies whose share of positives is at most 1 - Sp, or at least Se."""
    counts = Counts(positives, tested - positives, 1 - specificity, 1 - sensitivity)
    centre, _ = landmark(counts)
    shift, square = np.empty((2, centre.size))
    for start in range(0, centre.size, _ROWS_IN_CACHE):
        part = slice(start, start + _ROWS_IN_CACHE)
        piece = Counts(*(values[part] for values in counts))
        odds = np.exp(centre[part]) * np.exp(_OFFSETS)
        height = piece.log_likelihood(*piece.chances_at_odds(odds))
        # The uniform prior has the density odds / (1 + odds)^2 on this scale.
        weight = np.exp(height - height.max(axis=0)) * np.cosh(_STEPS) * odds / (1 + odds) ** 2
        weight /= weight.sum(axis=0)
        shift[part], square[part] = (_OFFSETS ** [1, 2]).T @ weight
    return centre + shift, square - shift**2
