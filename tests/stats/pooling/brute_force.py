"""The binomial-normal likelihood by sheer numbers of points. It shares nothing with the package."""

import numpy as np
from scipy.optimize import minimize, minimize_scalar
from scipy.special import betaincinv, expit, logit, logsumexp, ndtr, xlog1py, xlogy


def binomial(x, n, se, sp, theta):
    apparent = (1 - sp) + (se + sp - 1) * expit(np.clip(theta, -36, 30))
    return xlogy(x, apparent) + xlog1py(n - x, -apparent)


def known(x, n, se, sp, mu, tau, points=60_001):
    """The log-likelihood of one study, or of one for each element of `se` and `sp`."""
    if tau == 0:
        return binomial(x, n, se, sp, mu)
    z, step = np.linspace(-12, 12, points, retstep=True)
    se, sp = np.asarray(se)[..., None], np.asarray(sp)[..., None]
    heights = binomial(x, n, se, sp, mu + tau * z) - z * z / 2
    return logsumexp(heights, axis=-1) + np.log(step / np.sqrt(2 * np.pi))


def jeffreys(share, size, points):
    """Points at even normal scores of the Jeffreys distribution, and their log weights."""
    if np.isinf(size):
        return np.array([share]), np.zeros(1)
    score = np.linspace(-6.5, 6.5, points)
    weights = -score * score / 2
    errors = betaincinv((1 - share) * size + 0.5, share * size + 0.5, ndtr(score))
    return 1 - errors, weights - logsumexp(weights)


def sharing(x, n, se, sp, se_n, sp_n, mu, tau, points=(31, 61, 401)):
    """The log-likelihood of studies that rest on one validation."""
    (se, se_weight), (sp, sp_weight) = jeffreys(se, se_n, points[0]), jeffreys(sp, sp_n, points[1])
    total = se_weight[:, None] + sp_weight
    for positives, tested in zip(x, n, strict=True):
        total = total + known(positives, tested, se[:, None], sp, mu, tau, points[2])
    return logsumexp(total)


class Review:
    """Studies of known accuracy, fitted by a general optimiser."""

    def __init__(self, x, n, se=1.0, sp=1.0, points=2001):
        self.rows = list(zip(*np.broadcast_arrays(x, n, se, sp), strict=True))
        self.points = points

    def __call__(self, mu, tau):
        mus = np.broadcast_to(mu, len(self.rows))
        return sum(
            known(*row, own, abs(tau), self.points) for row, own in zip(self.rows, mus, strict=True)
        )

    def fit(self, subgroup=0):
        """The logits, tau, and the log-likelihood."""
        start = [logit(np.mean([(x + 1) / (n + 2) for x, n, *_ in self.rows]))]
        found = minimize(
            lambda point: -self(point[subgroup], point[-1]),
            [*start * (np.max(subgroup) + 1), 1],
            method="Nelder-Mead",
            options={"xatol": 1e-6, "fatol": 1e-9},
        )
        return found.x[:-1], abs(found.x[-1]), -found.fun

    def profile(self, mu):
        found = minimize_scalar(lambda tau: -self(mu, tau), bounds=(0, 12), method="bounded")
        return max(-found.fun, self(mu, 0))
