"""The two-step model: inverse-variance pooling of estimates whose variances are taken as known.

The formulas are those of metafor's `rma` (Viechtbauer 2010). Nothing is clipped to [0, 1].
"""

from collections.abc import Callable, Iterable, Sequence
from typing import Literal

import numpy as np
from scipy.special import chdtrc, fdtrc, ndtri, stdtrit

from auditpipe.stats.pooling.studies import Difference, Floats, Indices, LeftOut, Pool

Tau2Method = Literal["reml", "dl"]


def two_step(
    yi: Floats,
    vi: Floats,
    method: Tau2Method = "reml",
    knapp_hartung: bool = False,
    level: float = 0.95,
) -> Pool:
    count = yi.size
    if not count:
        return Pool("no_studies", 0)
    if not np.all(np.isfinite(yi) & np.isfinite(vi) & (vi > 0)):
        raise ValueError("every estimate must be finite, with a variance above 0")
    together = np.zeros(count, dtype=np.intp)
    tau2 = _tau2(yi, vi, together, method) if count > 1 else 0.0
    fit = _Weighted(yi, vi + tau2, together)
    estimate, variance = float(fit.means[0]), float(1 / fit.totals[0])
    quantile = float(ndtri((1 + level) / 2))
    # Identical estimates would get an interval of no width from Knapp and Hartung.
    if knapp_hartung and np.ptp(yi) > 0:
        variance *= fit.squares / (count - 1)
        quantile = float(stdtrit(count - 1, (1 + level) / 2))
    se = variance**0.5
    limits = estimate - quantile * se, estimate + quantile * se
    if count == 1:
        return Pool("one_study", 1, estimate, *limits, se=se)
    fixed = _Weighted(yi, vi, together)
    reach = quantile * (tau2 + variance) ** 0.5
    return Pool(
        "estimated" if tau2 else "no_heterogeneity",
        count,
        estimate,
        *limits,
        mean=estimate,
        tau2=tau2,
        prediction_lower=estimate - reach,
        prediction_upper=estimate + reach,
        se=se,
        q=fixed.squares,
        q_p_value=float(chdtrc(count - 1, fixed.squares)),
        i2=tau2 / (tau2 + (count - 1) / fixed.trace),
    )


def two_step_left_out(
    yi: Floats,
    vi: Floats,
    method: Tau2Method = "reml",
    track: Callable[[Sequence[int]], Iterable[int]] = iter,
) -> LeftOut:
    results = np.full((2, yi.size), np.nan)
    for study in track(range(yi.size)):
        rest = two_step(np.delete(yi, study), np.delete(vi, study), method)
        results[:, study] = np.array([rest.estimate, rest.tau2], dtype=float)
    return LeftOut(*results)


def two_step_difference(
    yi: Floats,
    vi: Floats,
    subgroup: Indices,
    method: Tau2Method = "reml",
    knapp_hartung: bool = False,
) -> Difference | None:
    """The test of moderators, with one tau^2 for all subgroups, which are numbered from 0.

    None unless there are two subgroups, and more studies than subgroups.
    """
    groups = np.unique(subgroup).size
    if not 1 < groups < yi.size:
        return None
    fit = _Weighted(yi, vi + _tau2(yi, vi, subgroup, method), subgroup)
    between = float(fit.totals @ (fit.means - np.average(fit.means, weights=fit.totals)) ** 2)
    if not knapp_hartung:
        return Difference(between, groups - 1, float(chdtrc(groups - 1, between)))
    if fit.squares < 1e-20:
        return None
    ratio = between / (groups - 1) / (fit.squares / (yi.size - groups))
    return Difference(ratio, groups - 1, float(fdtrc(groups - 1, yi.size - groups, ratio)))


class _Weighted:
    """The weighted least-squares fit of one mean to each subgroup."""

    def __init__(self, yi: Floats, variances: Floats, subgroup: Indices) -> None:
        weights = 1 / variances
        self.totals = np.bincount(subgroup, weights)
        self.means = np.bincount(subgroup, weights * yi) / self.totals
        residuals = yi - self.means[subgroup]
        self.squares = float(weights @ residuals**2)
        self.trace = float(weights @ (1 - weights / self.totals[subgroup]))
        self.reml_score = float(((weights * residuals) ** 2).sum()) - self.trace
        self._variances = variances

    def reml_deviance(self) -> float:
        return float(np.log(self._variances).sum() + np.log(self.totals).sum() + self.squares)


def _tau2(yi: Floats, vi: Floats, subgroup: Indices, method: Tau2Method) -> float:
    if method == "dl":
        fixed = _Weighted(yi, vi, subgroup)
        return max((fixed.squares - (yi.size - fixed.means.size)) / fixed.trace, 0.0)

    from scipy.optimize import brentq

    def score(tau2: float) -> float:
        return _Weighted(yi, vi + tau2, subgroup).reml_score

    # The restricted likelihood can have several peaks, so bracket them all and take the highest.
    least, most = vi.min() / 10, 4 * (np.ptp(yi) ** 2 + vi.max())
    grid = np.append(0, np.geomspace(least, most, 2 + int(np.log(most / least))))
    rising = np.array([score(tau2) > 0 for tau2 in grid])
    peaks = [0.0] + [
        float(brentq(score, grid[cell], grid[cell + 1], xtol=least * 1e-12, rtol=1e-12))
        for cell in np.flatnonzero(rising[:-1] & ~rising[1:])
    ]
    return min(peaks, key=lambda tau2: _Weighted(yi, vi + tau2, subgroup).reml_deviance())
