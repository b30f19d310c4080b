"""The likelihood of one study of known accuracy, averaged over a normal logit of prevalence.

As a function of the logit, a study's likelihood is a spike if the study is large, and a plateau
that ends in a cliff if false positives can explain its count. Gauss-Hermite rules, even adaptive
ones, miss the second shape. Here the integrand is first confined to a window outside which it is
provably negligible, and then summed by the midpoint rule after a sinh substitution that crowds the
nodes around the spike or the cliff.

Results are "terms": an array whose first axis holds the log-likelihood and its derivatives by
mu, tau, mu mu, mu tau and tau tau.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import expit, xlogy

from auditpipe.stats.pooling.studies import Floats

TERMS = 6
_NODES_IN_CACHE = 12_000
_LARGEST_LOGIT = 200.0


class Counts(NamedTuple):
    positives: Floats
    negatives: Floats
    false_positive_rate: Floats
    false_negative_rate: Floats

    @property
    def youden(self) -> Floats:
        return 1 - self.false_positive_rate - self.false_negative_rate

    def chances(self, logit: Floats) -> tuple[Floats, Floats]:
        return self.chances_at_odds(np.exp(np.clip(logit, -_LARGEST_LOGIT, _LARGEST_LOGIT)))

    def chances_at_odds(self, odds: Floats) -> tuple[Floats, Floats]:
        """Of a positive and of a negative result, each without cancellation."""
        healthy = self.youden / (1 + odds)
        return self.false_positive_rate + odds * healthy, self.false_negative_rate + healthy

    def log_likelihood(self, positive: Floats, negative: Floats) -> Floats:
        return self.positives * np.log(positive) + self.negatives * np.log(negative)


def study_terms(counts: Counts, mu: Floats, tau: float, nodes: int) -> Floats:
    """Terms for each entry of the flat arrays, without the binomial coefficient."""
    if tau == 0:
        return _terms_without_spread(counts, mu)
    centre, scale, first, last = _window(counts, mu, tau)
    spacing = (last - first) / nodes
    sums = np.empty((TERMS, mu.size))
    for start in range(0, mu.size, _NODES_IN_CACHE // nodes):
        part = slice(start, start + _NODES_IN_CACHE // nodes)
        piece = Counts(*(values[part] for values in counts))
        # exp(t) at even steps is a geometric series, which is far cheaper than exp.
        growth = np.tile(np.exp(spacing[part]), (nodes, 1))
        growth[0] = np.exp(first[part] + spacing[part] / 2)
        growth = growth.cumprod(axis=0)
        decay = 1 / growth
        logit = centre[part] + scale[part] / 2 * (growth - decay)
        z = (logit - mu[part]) / tau
        height = piece.log_likelihood(*piece.chances(logit)) - z * z / 2
        sums[0, part] = height.max(axis=0)
        weight = np.exp(height - sums[0, part]) * (growth + decay)
        for power in range(1, TERMS):
            sums[power, part] = weight.sum(axis=0)
            weight *= z
    m1, m2, m3, m4 = sums[2:] / sums[1]
    step = scale / 2 * spacing
    return np.array(
        [
            sums[0] + np.log(sums[1] * step / (tau * np.sqrt(2 * np.pi))),
            m1 / tau,
            (m2 - 1) / tau,
            (m2 - m1 * m1 - 1) / tau**2,
            (m3 - m1 * m2 - 2 * m1) / tau**2,
            (m4 - m2 * m2 - 3 * m2 + 1) / tau**2,
        ]
    )


def landmark(counts: Counts) -> tuple[Floats, Floats]:
    """The logit at which the likelihood has its spike or cliff, and the width of that feature."""
    tested = counts.positives + counts.negatives
    nearest = _nearest_possible(counts)
    smoothed = (nearest * tested + 0.5) / (tested + 1)
    error = np.sqrt(smoothed * (1 - smoothed) / tested)

    def softly_positive(excess: Floats) -> Floats:
        ratio = excess / (2 * error)
        size = np.abs(ratio) + np.sqrt(1 + ratio * ratio)
        return np.asarray(np.where(ratio > 0, size, 1 / size))

    ill = softly_positive(counts.positives / tested - counts.false_positive_rate)
    well = softly_positive(counts.negatives / tested - counts.false_negative_rate)
    return np.log(ill / well), 1 / np.sqrt(1 + ill * ill) + 1 / np.sqrt(1 + well * well)


def _nearest_possible(counts: Counts) -> Floats:
    share = counts.positives / (counts.positives + counts.negatives)
    return np.asarray(np.clip(share, counts.false_positive_rate, 1 - counts.false_negative_rate))


def _window(counts: Counts, mu: Floats, tau: float) -> tuple[Floats, Floats, Floats, Floats]:
    """Centre, scale and the two ends of t, where the logit is centre + scale sinh(t)."""
    centre, width = landmark(counts)
    compromise = (centre * tau**2 + mu * width**2) / (tau**2 + width**2)
    probes = np.array([mu, compromise])
    reached = counts.log_likelihood(*counts.chances(probes)) - ((probes - mu) / tau) ** 2 / 2
    # The derivatives divide by tau squared, so a small tau needs more of the tails.
    floor = reached.max(axis=0) - 18 + 2 * np.log(min(tau, 1))

    nearest = _nearest_possible(counts)
    ceiling = xlogy(counts.positives, nearest) + xlogy(counts.negatives, 1 - nearest)
    reach = tau * np.sqrt(2 * (ceiling - floor))
    low = np.fmax(mu - reach, _beyond(counts, centre - 4 * width, floor, side=-1))
    high = np.fmin(mu + reach, _beyond(counts, centre + 4 * width, floor, side=1))
    scale = np.minimum(3 * width, 3)
    return centre, scale, np.arcsinh((low - centre) / scale), np.arcsinh((high - centre) / scale)


def _beyond(counts: Counts, logit: Floats, floor: Floats, side: int) -> Floats:
    """A logit past which the log-likelihood stays below `floor`; NaN or infinite if there is none.

    It is concave in the logit of the apparent prevalence, so its tangent there is an upper bound.
    """
    positive, negative = counts.chances(logit)
    slope = counts.positives * negative - counts.negatives * positive
    with np.errstate(all="ignore"):
        run = (floor - counts.log_likelihood(positive, negative)) / slope
        crossing = np.log(positive / negative) + run
        bound = np.log(
            (expit(crossing) - counts.false_positive_rate)
            / (expit(-crossing) - counts.false_negative_rate)
        )
    return np.where(side * slope < 0, bound, np.nan)


def _terms_without_spread(counts: Counts, mu: Floats) -> Floats:
    positive, negative = counts.chances(mu)
    rise = counts.youden * expit(mu) * expit(-mu)
    up, down = rise / positive, rise / negative
    slope = counts.positives * up - counts.negatives * down
    terms = np.zeros((TERMS, mu.size))
    terms[0] = counts.log_likelihood(positive, negative)
    terms[1] = slope
    terms[3] = -slope * np.tanh(mu / 2) - counts.positives * up**2 - counts.negatives * down**2
    return terms
