"""The posterior of the prevalence when the accuracy is uncertain, by numerical integration.

The model is that of Joseph, Gyorkos and Coupal (1995) and of Gelman and Carpenter (2020): a
uniform prevalence P, `Se ~ Beta(correct + 1, wrong + 1)`, Sp alike, `J = Se + Sp - 1 > 0`, and
`x ~ Binomial(n, P Se + (1 - P)(1 - Sp))`.

At each P the accuracy is integrated out over t = AP and J, with `1 - Sp = t - P J` and
`Se = t + (1 - P) J`. The Jacobian is 1. In these coordinates the ridge that a huge survey makes
lies along an axis, and the bias, t - P, is a limit of integration.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import leggauss
from numpy.typing import ArrayLike

from auditpipe.stats._arguments import (
    Floats,
    as_counts,
    as_floats,
    as_informative,
    as_panels,
    as_proportion,
    tail_of,
)
from auditpipe.stats._bias import tolerance_range
from auditpipe.stats._curve import fit_curve
from auditpipe.stats._lew_levy import known_accuracy_posterior
from auditpipe.stats._rows import map_rows
from auditpipe.stats._support import Sample, Support, find_support

_NODES, _WEIGHTS = leggauss(16)
_NODES, _WEIGHTS = (_NODES + 1) / 2, _WEIGHTS / 2
_TINY = 1e-200
# A larger panel's window would be too narrow for floating point, and its accuracy is as good as
# known: no survey is large enough to move it.
_LARGEST_PANEL = 1e12


class Posterior(NamedTuple):
    """The median and equal-tailed limits of the prevalence."""

    median: Floats
    lower: Floats
    upper: Floats
    probability_outside: Floats
    """The probability that the bias at the true prevalence and accuracy exceeds the tolerance."""


def bayes(
    positives: ArrayLike,
    tested: ArrayLike,
    sensitivity: ArrayLike,
    specificity: ArrayLike,
    sensitivity_n: ArrayLike = np.inf,
    specificity_n: ArrayLike = np.inf,
    *,
    level: float = 0.95,
    tolerance: ArrayLike = 0.01,
) -> Posterior:
    """The posterior of the prevalence, without random numbers. Accuracy without a size is fixed."""
    columns = (
        *as_counts(positives, tested),
        *as_informative(sensitivity, specificity),
        *(np.where(n > _LARGEST_PANEL, np.inf, n) for n in as_panels(sensitivity_n, specificity_n)),
        as_proportion(tolerance, "tolerance"),
    )
    return Posterior(*map_rows(partial(_summary, tail=tail_of(level)), columns, results=4))


def _summary(
    x: float, n: float, se: float, sp: float, se_n: float, sp_n: float, allowed: float, tail: float
) -> tuple[float, ...]:
    wanted = [0.5, tail, 1 - tail]
    if math.isinf(se_n) and math.isinf(sp_n):
        curve = known_accuracy_posterior(x, n, se, sp)
        start, end = np.interp(np.array(tolerance_range(se, sp, allowed)), *curve.cumulative())
        return *curve.quantiles(wanted), 1 - (end - start)
    if (se_n, x, se) > (sp_n, n - x, sp):
        # After this an accuracy that is known is the specificity, and results mirror exactly.
        median, lower, upper, outside = _summary(n - x, n, sp, se, sp_n, se_n, allowed, tail)
        return 1 - median, 1 - upper, 1 - lower, outside

    support = find_support(
        Sample(1 - sp, sp_n), Sample(x / n, n), Sample(se, se_n), fall=9 - math.log(tail)
    )
    slices = _known_specificity if math.isinf(sp_n) else _both_uncertain
    curve = fit_curve(partial(slices, support, allowed), _breaks(support), error=tail / 400)
    return *curve.quantiles(wanted), min(max(curve.ratio(), 0), 1)


def _breaks(support: Support) -> Floats:
    """The ends and mode of the prevalence, and where a narrow band of tolerable bias can lie."""
    lowest, likeliest, highest = support.prevalences()
    f, s = support.false_positive.mode, support.sensitivity.mode
    unbiased = [support.apparent.mode, f / max(f + 1 - s, _TINY)]
    return np.clip([lowest, likeliest, highest, *unbiased], lowest, highest)


def _both_uncertain(support: Support, allowed: float, p: Floats) -> tuple[Floats, Floats]:
    """The density at each prevalence, and the part of it that has an intolerable bias."""
    f, survey, s = support.false_positive, support.apparent, support.sensitivity
    p, q = np.maximum(p, _TINY), np.maximum(1 - p, _TINY)
    most_youden = np.minimum(support.most_above / p, support.most_below / q)
    start = np.maximum(p * s.low + q * f.low, np.maximum(s.low - q * most_youden, survey.low))
    end = np.minimum(p * s.high + q * f.high, np.minimum(f.high + p * most_youden, survey.high))
    # The integral over J is smooth in t, except where its limits pass a corner of the windows.
    corners = [
        p * s.high + q * f.low,
        p * s.low + q * min(f.high, s.low),
        p * max(s.low, f.high) + q * f.high,
    ]
    row, t, weights = _panels(start, end, [*corners, p - allowed, p + allowed])

    at, rest = p[row, None], q[row, None]
    low = np.maximum(np.maximum((t - f.high) / at, (s.low - t) / rest), 0).clip(max=1)
    high = np.minimum(np.minimum((t - f.low) / at, (s.high - t) / rest), most_youden[row, None])
    width = np.maximum(high - low, 0)
    youden = low + width * _NODES[:, None, None]
    log_density = f.log_likelihood((t - f.mode) - at * youden)
    log_density += s.log_likelihood((t - s.mode) + rest * youden)
    log_density += survey.log_likelihood(t - survey.mode)
    inner = np.einsum("j,jkl->kl", _WEIGHTS, np.exp(np.minimum(log_density, 0)))
    return _totals(inner * width * weights, t - at, allowed, row, len(p))


def _known_specificity(support: Support, allowed: float, p: Floats) -> tuple[Floats, Floats]:
    """As `_both_uncertain`, where J alone is left to integrate."""
    f, survey, s = support.false_positive.mode, support.apparent, support.sensitivity
    p, q = np.maximum(p, _TINY), np.maximum(1 - p, _TINY)
    start = np.maximum(s.low - f, (survey.low - f) / p)
    end = np.minimum(np.minimum(s.high - f, support.most_below / q), (survey.high - f) / p)
    end[p == _TINY] = min(s.high - f, support.most_below)
    cuts = [(p - allowed - f) / p, (p + allowed - f) / p, (start + end) / 2]
    row, youden, weights = _panels(start, end, cuts)

    at = p[row, None]
    log_density = s.log_likelihood((f - s.mode) + youden)
    log_density += survey.log_likelihood((f - survey.mode) + at * youden)
    density = np.exp(np.minimum(log_density, 0))
    return _totals(density * weights, f + at * (youden - 1), allowed, row, len(p))


def _panels(start: Floats, end: Floats, cuts: list[Floats]) -> tuple[np.ndarray, Floats, Floats]:
    """Gauss-Legendre rules between the cuts of each range: each rule's range, nodes and weights."""
    edges = np.sort(np.minimum(np.maximum([start, *cuts, end], start), end), axis=0)
    widths = np.diff(edges, axis=0)
    panel, row = np.nonzero(widths > 0)
    width = widths[panel, row, None]
    return row, edges[panel, row, None] + width * _NODES, width * _WEIGHTS


def _totals(
    terms: Floats, bias: Floats, allowed: float, row: np.ndarray, rows: int
) -> tuple[Floats, Floats]:
    sums = terms.sum(axis=1)
    outside = np.abs(bias[:, len(_NODES) // 2]) > allowed
    return as_floats(np.bincount(row, sums, rows)), as_floats(
        np.bincount(row, sums * outside, rows)
    )
