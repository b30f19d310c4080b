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
from auditpipe.stats._gauss import rules_between, unit_rule
from auditpipe.stats._lew_levy import known_accuracy_posterior
from auditpipe.stats._rows import map_rows
from auditpipe.stats._support import Sample, Support, find_support

_INNER_ORDER, _OUTER_ORDER, _SOLE_ORDER = 14, 16, 40
# Single precision is twice as fast. Below this size it errs by under 1e-3 in each
# term, at random, and hundreds of terms are summed.
_SINGLE_PRECISION_PANEL = 10_000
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

    # What the windows leave out is a few ten-thousandths of a tail.
    support = find_support(
        Sample(1 - sp, sp_n), Sample(x / n, n), Sample(se, se_n), fall=8 - math.log(tail)
    )
    slices = _known_specificity if math.isinf(sp_n) else _both_uncertain
    curve = fit_curve(partial(slices, support, allowed), _breaks(support), error=tail / 200)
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
    rules = rules_between(start, end, [*corners, p - allowed, p + allowed], _OUTER_ORDER)
    t, row = rules.nodes, rules.owners
    density = _over_youden(support, t, p[row], q[row], most_youden[row])
    return rules.integrate(density), rules.integrate(density * (np.abs(t - p[row]) > allowed))


def _over_youden(support: Support, t: Floats, p: Floats, q: Floats, most: Floats) -> Floats:
    """The joint density of the apparent and the true prevalence. Nearly all the time goes here."""
    f, survey, s = support.false_positive, support.apparent, support.sensitivity
    low = np.maximum((t - f.high) / p, (s.low - t) / q).clip(0, 1)
    high = np.minimum(np.minimum((t - f.low) / p, (s.high - t) / q), most).clip(low)
    width = high - low
    # A fractional count gives the likelihood an infinite slope where Se or Sp reaches 1, which is
    # at the highest J. The power crowds the nodes there.
    nodes, weights = unit_rule(_INNER_ORDER)
    nodes, weights = nodes**1.5, weights * 1.5 * nodes**0.5

    largest = max(f.hits + f.misses, s.hits + s.misses)
    precision = np.float32 if largest < _SINGLE_PRECISION_PANEL else np.float64
    log_density = np.empty((len(nodes), len(t)), precision)
    log_density[:] = survey.log_likelihood(t - survey.mode)
    f.add_along(log_density, t - f.mode - p * high, p * width, nodes)
    s.add_along(log_density, t - s.mode + q * high, -q * width, nodes)
    np.exp(log_density.clip(-80, 0, out=log_density), out=log_density)
    return as_floats(width * np.einsum("j,jk->k", weights.astype(precision), log_density))


def _known_specificity(support: Support, allowed: float, p: Floats) -> tuple[Floats, Floats]:
    """As `_both_uncertain`, where J alone is left to integrate."""
    f, survey, s = support.false_positive.mode, support.apparent, support.sensitivity
    p, q = np.maximum(p, _TINY), np.maximum(1 - p, _TINY)
    start = np.maximum(s.low - f, (survey.low - f) / p)
    end = np.minimum(np.minimum(s.high - f, support.most_below / q), (survey.high - f) / p)
    cuts = [(p - allowed - f) / p, (p + allowed - f) / p]
    rules = rules_between(start, end, cuts, _SOLE_ORDER)

    youden, p = rules.nodes, p[rules.owners]
    log_density = s.log_likelihood((f - s.mode) + youden)
    log_density += survey.log_likelihood((f - survey.mode) + p * youden)
    density = np.exp(np.minimum(log_density, 0))
    outside = np.abs(f + p * (youden - 1)) > allowed
    return rules.integrate(density), rules.integrate(density * outside)
