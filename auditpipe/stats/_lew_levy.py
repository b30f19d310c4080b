"""The Bayesian estimator of Lew and Levy (1989): known accuracy and a uniform prevalence.

The posterior of AP is `Beta(x + 1, n - x + 1)` cut to `[1 - Sp, Se]`. Incomplete beta functions
give it in closed form, but they underflow when the count lies far outside that range, and cancel
when the range is narrow. Those rows are integrated numerically.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betainc, betaincinv

from auditpipe.stats._arguments import (
    Bools,
    Floats,
    Interval,
    as_counts,
    as_floats,
    as_informative,
    as_result,
    clipped,
    tail_of,
)
from auditpipe.stats._curve import Curve, fit_curve
from auditpipe.stats._rows import map_rows
from auditpipe.stats._support import Sample, find_support

_LEAST_MASS = 1e-80
_LEAST_YOUDEN = 1e-3
_MOST_TESTED = 1e7


def lew_levy(
    positives: ArrayLike, tested: ArrayLike, sensitivity: ArrayLike, specificity: ArrayLike
) -> Floats:
    """The posterior mean of the prevalence. Unlike Rogan-Gladen's value, it stays within 0 to 1."""
    study = np.broadcast_arrays(
        *as_counts(positives, tested), *as_informative(sensitivity, specificity)
    )
    cut = _cut_beta(*study)
    shifted_mass = betainc(cut.a + 1, cut.b, cut.high) - betainc(cut.a + 1, cut.b, cut.low)
    mean = cut.prevalence(cut.a / (cut.a + cut.b) * shifted_mass / cut.mass)
    _integrate(study, cut.unstable, [mean], lambda curve: [curve.ratio()])
    return as_result(mean.clip(0, 1))


def lew_levy_interval(
    positives: ArrayLike,
    tested: ArrayLike,
    sensitivity: ArrayLike,
    specificity: ArrayLike,
    *,
    level: float = 0.95,
) -> Interval:
    """The equal-tailed credible interval of the prevalence."""
    tail = tail_of(level)
    study = np.broadcast_arrays(
        *as_counts(positives, tested), *as_informative(sensitivity, specificity)
    )
    cut = _cut_beta(*study)
    one, other = (
        cut.prevalence(betaincinv(cut.a, cut.b, cut.below + share * cut.mass))
        for share in (tail, 1 - tail)
    )
    limits = [np.where(cut.mirrored, other, one), np.where(cut.mirrored, one, other)]
    _integrate(study, cut.unstable, limits, lambda curve: curve.quantiles([tail, 1 - tail]))
    return clipped(*limits)


def known_accuracy_posterior(x: float, n: float, se: float, sp: float) -> Curve:
    """The density of the prevalence, and beside it the prevalence times that density."""
    support = find_support(
        Sample(1 - sp, math.inf), Sample(x / n, n), Sample(se, math.inf), fall=25
    )
    survey, youden = support.apparent, se - (1 - sp)

    def density_and_moment(p: Floats) -> tuple[Floats, Floats]:
        density = np.exp(survey.log_likelihood((1 - sp) - survey.mode + p * youden))
        return density, p * density

    return fit_curve(density_and_moment, support.prevalences(), error=1e-7)


class _CutBeta(NamedTuple):
    """`Beta(a, b)` cut to `[low, high]`, which has `mass` inside the cut and `below` under it."""

    a: Floats
    b: Floats
    low: Floats
    high: Floats
    below: Floats
    mass: Floats
    mirrored: Bools
    unstable: Bools

    def prevalence(self, apparent: ArrayLike) -> Floats:
        apparent = as_floats(apparent)
        distance = np.where(self.mirrored, self.high - apparent, apparent - self.low)
        return np.asarray(distance / (self.high - self.low))


def _cut_beta(x: Floats, n: Floats, se: Floats, sp: Floats) -> _CutBeta:
    # Only lower tails keep their digits, so count the negatives where the cut is an upper tail.
    mirrored = x / n < 1 - sp
    a, b = np.where(mirrored, n - x, x) + 1, np.where(mirrored, x, n - x) + 1
    low, high = 1 - np.where(mirrored, se, sp), np.where(mirrored, sp, se)
    below = as_floats(betainc(a, b, low))
    mass = betainc(a, b, high) - below
    unstable = (mass < _LEAST_MASS) | (high - low < _LEAST_YOUDEN) | (n > _MOST_TESTED)
    return _CutBeta(a, b, low, high, below, np.where(unstable, np.nan, mass), mirrored, unstable)


def _integrate(
    study: tuple[Floats, ...],
    rows: Bools,
    results: list[Floats],
    summarise: Callable[[Curve], ArrayLike],
) -> None:
    """Overwrite `rows` of the results with summaries of the numerical posterior."""
    summaries = map_rows(
        lambda *row: summarise(known_accuracy_posterior(*row)),
        [column[rows] for column in study],
        results=len(results),
    )
    for result, summary in zip(results, summaries, strict=True):
        result[rows] = summary
