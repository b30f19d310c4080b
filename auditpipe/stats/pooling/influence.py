"""The binomial-normal pool without each study in turn."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np
from scipy.special import expit

from auditpipe.stats.pooling.binomial_normal import maximum, verified_maximum
from auditpipe.stats.pooling.likelihood import Likelihood
from auditpipe.stats.pooling.newton import NotConvergedError
from auditpipe.stats.pooling.studies import Floats, LeftOut, Studies

# The error of one Newton step is about the square of its length, here as a share of tau.
_SHORT_STEP = 0.03
_ALWAYS_REFIT_UP_TO = 15


def binomial_normal_left_out(
    studies: Studies, track: Callable[[Sequence[int]], Iterable[int]] = iter
) -> LeftOut:
    """A study that barely moves the pool gets one Newton step from it; any other, a fit anew."""
    count = len(studies)
    estimate, tau2 = np.full((2, count), np.nan)
    if count < 2:
        return LeftOut(estimate, tau2)
    try:
        likelihood, best = verified_maximum(studies)
    except NotConvergedError:
        return LeftOut(estimate, tau2)
    mu, tau = best.peak.point
    if count > _ALWAYS_REFIT_UP_TO and best.outcome == "estimated":
        steps = _newton_steps(likelihood.without_each(mu, tau))
        steps[:, ~(np.hypot(*steps) < _SHORT_STEP * min(tau, 1))] = np.nan
        estimate, tau2 = expit(mu + steps[0]), (tau + steps[1]) ** 2
    start = (mu, tau) if best.outcome == "estimated" else None
    for study in track(np.flatnonzero(np.isnan(estimate)).tolist()):
        rest = studies[np.arange(count) != study]
        try:
            refit = maximum(Likelihood(rest, likelihood.fineness), start)
        except NotConvergedError:
            continue
        logit, spread = refit.peak.point
        at_edge = refit.outcome in ("at_zero", "at_one")
        estimate[study] = logit > 0 if at_edge else expit(logit)
        tau2[study] = np.nan if at_edge or count == 2 else spread**2
    return LeftOut(estimate, tau2)


def _newton_steps(terms: Floats) -> Floats:
    _, by_mu, by_tau, mu_mu, mu_tau, tau_tau = terms
    determinant = mu_mu * tau_tau - mu_tau**2
    determinant[~((determinant > 0) & (mu_mu < 0))] = np.nan
    steps = np.array([mu_tau * by_tau - tau_tau * by_mu, mu_tau * by_mu - mu_mu * by_tau])
    return np.asarray(steps / determinant)
