"""The binomial-normal model with the test inside the likelihood.

    positives ~ Binomial(tested, P Se + (1 - P)(1 - Sp)),    logit P ~ Normal(mu, tau^2)

It is fitted by maximum likelihood, with a profile interval for mu. With a perfect test it is the
usual logistic-normal model.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import expit, ndtri, stdtrit

from auditpipe.stats.pooling.likelihood import Likelihood
from auditpipe.stats.pooling.newton import (
    LARGEST_LOGIT,
    LARGEST_TAU,
    SMALLEST_TAU,
    NotConvergedError,
    Peak,
    climb,
    expansion,
)
from auditpipe.stats.pooling.studies import Outcome, Pool, Studies
from auditpipe.stats.pooling.study_likelihood import Counts, landmark

# Log-likelihoods that are closer than this are a tie, which goes to the simpler explanation.
_TIE = 1e-4
# A limit beyond this logit is 0 or 1.
_FARTHEST_LIMIT = 30.0
_FINENESS = (1, 1.3, 1.8, 2.6, 3.8)


class Maximum(NamedTuple):
    outcome: Outcome
    peak: Peak
    without_spread: float
    """The highest log-likelihood at tau = 0."""
    at_edge: float
    """The log-likelihood at a prevalence of 0 or 1, whichever is nearer."""


def binomial_normal(studies: Studies, level: float = 0.95) -> Pool:
    if not len(studies):
        return Pool("no_studies", 0)
    try:
        return _describe(*verified_maximum(studies), level)
    except NotConvergedError:
        return Pool("not_converged", len(studies))


def verified_maximum(studies: Studies) -> tuple[Likelihood, Maximum]:
    """The maximum under the coarsest quadrature that a finer one confirms."""
    likelihood = Likelihood(studies)
    for fineness in _FINENESS[1:]:
        finer = Likelihood(studies, fineness)
        try:
            best = maximum(likelihood)
        except NotConvergedError:
            pass
        else:
            if _confirms(finer, best.peak):
                return likelihood, best
        likelihood = finer
    raise NotConvergedError


def _confirms(finer: Likelihood, peak: Peak) -> bool:
    """Whether the finer rule has the same height here, and its peak within 0.01 standard errors."""
    value, gradient, hessian = expansion(finer(*peak.point))
    moved = gradient**2 > 1e-4 * np.abs(np.diag(hessian)) + 1e-10
    return abs(value - peak.value) < 2e-3 * np.sqrt(len(finer.studies)) and not moved.any()


def maximum(likelihood: Likelihood, start: tuple[float, float] | None = None) -> Maximum:
    """The best of the peaks inside, at tau = 0, and at a prevalence of 0 or 1.

    Where studies differ greatly in size, there can be a peak at tau = 0 and another inside.
    """
    mu, tau = start or first_guess(likelihood.studies)
    best = common = _climb(likelihood, mu, 0, free=(True, False))
    outcome: Outcome = "one_study"
    if len(likelihood.studies) > 1:
        outcome = "no_heterogeneity"
        spread = _climb(likelihood, mu, tau or 0.5, free=(True, True))
        if spread.point[1] > SMALLEST_TAU and spread.value > common.value:
            outcome, best = "estimated", spread
    side = 1 if best.point[0] > 0 else -1
    edge = _climb(likelihood, side * LARGEST_LOGIT, 0, free=(False, False))
    if edge.value > best.value - _TIE:
        return Maximum("at_one" if side > 0 else "at_zero", edge, edge.value, edge.value)
    if best.point[1] >= LARGEST_TAU or abs(best.point[0]) >= LARGEST_LOGIT:
        raise NotConvergedError
    return Maximum(outcome, best, common.value, edge.value)


def first_guess(studies: Studies) -> tuple[float, float]:
    negatives = studies.tested - studies.positives
    logits, _ = landmark(
        Counts(studies.positives, negatives, 1 - studies.specificity, 1 - studies.sensitivity)
    )
    return float(logits.mean()), max(float(logits.std()), 0.3)


def mean_prevalence(mu: float, tau: float) -> float:
    z = np.linspace(-12, 12, 4001)
    return float(np.average(expit(mu + tau * z), weights=np.exp(-z * z / 2)))


def _climb(
    likelihood: Likelihood, mu: float, tau: float, free: tuple[bool, bool], gain: float = 1e-5
) -> Peak:
    return climb(
        lambda point: expansion(likelihood(*point)), np.array([mu, tau]), np.array(free), gain
    )


def _describe(likelihood: Likelihood, best: Maximum, level: float) -> Pool:
    count = len(likelihood.studies)
    z = float(ndtri((1 + level) / 2))
    mu, tau = map(float, best.peak.point)
    limits = np.array([_profile_limit(likelihood, best, side, z) for side in (-1, 1)])
    lower, upper = map(float, expit(limits))
    if best.outcome in ("at_zero", "at_one"):
        return Pool(best.outcome, count, float(mu > 0), lower, upper)
    estimate = float(expit(mu))
    pool = Pool(best.outcome, count, estimate, lower, upper, mu=mu)
    if count > 1:
        pool = replace(pool, mean=mean_prevalence(mu, tau), tau2=tau**2)
    if count > 2:
        # Higgins, Thompson and Spiegelhalter (2009), with each side's own standard error.
        reach = stdtrit(count - 2, (1 + level) / 2) * np.hypot(tau, (limits - mu) / z)
        low, high = map(float, expit(mu + reach * [-1, 1]))
        pool = replace(pool, prediction_lower=low, prediction_upper=high)
    return pool


def _profile_limit(likelihood: Likelihood, best: Maximum, side: int, z: float) -> float:
    """The mu on this side at which the profile log-likelihood has fallen by z^2 / 2.

    Newton's method on the root of the deviance, which is nearly straight, kept inside a bracket.
    Where tau cannot be estimated it is held at 0.
    """
    centre, tau = best.peak.point
    cutoff = best.peak.value - z * z / 2
    if side * centre > 0 and best.at_edge > cutoff:
        return side * np.inf
    spread = best.outcome in ("estimated", "no_heterogeneity")
    rival = not spread or best.without_spread > cutoff
    farthest = _FARTHEST_LIMIT - side * centre
    inside, outside = 0.0, np.inf
    distance = min(z / np.sqrt(max(_information(best.peak), 1e-9)), 2 + tau)
    if best.outcome in ("at_zero", "at_one"):
        distance = abs(first_guess(likelihood.studies)[0] - centre)
    for _ in range(100):
        mu = centre + side * distance
        peaks = [_climb(likelihood, mu, 0, free=(False, False))] if rival else []
        if spread:
            start = max(tau, distance) if rival else tau
            peaks.append(_climb(likelihood, mu, start, free=(False, True), gain=1e-3))
            tau = peaks[-1].point[1]
        peak = max(peaks, key=lambda peak: peak.value)
        root = np.sqrt(2 * max(best.peak.value - peak.value, 0))
        if root < z and distance >= farthest:
            return side * np.inf
        inside, outside = (distance, outside) if root < z else (inside, distance)
        fall = -side * peak.gradient[0]
        proposal = distance + (z - root) * root / fall if fall > 1e-12 and root else np.inf
        if abs(root - z) < 3e-3 and abs(proposal - distance) < 0.01:
            return float(centre + side * proposal)
        if outside - inside < 1e-7:
            return float(mu)
        if np.isinf(outside):
            distance = min(proposal, 2 * distance + 1, farthest)
        else:
            distance = proposal if inside < proposal < outside else (inside + outside) / 2
    raise NotConvergedError


def _information(peak: Peak) -> float:
    """The curvature of the profile log-likelihood of mu."""
    (by_mu, mixed), (_, by_tau) = -peak.hessian
    return float(by_mu - mixed**2 / by_tau if by_tau > 0 else by_mu)
