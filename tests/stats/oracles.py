"""Slow, plain computations that share no code or method with the package."""

import numpy as np
from scipy import special, stats


def sampled_posterior(x, n, se, sp, se_n, sp_n, *, tolerance=0.01, level=0.95, power=17):
    """Median, limits and probability outside, by importance sampling on 2**power Sobol points.

    Draws 1 - Sp < AP < Se from their three likelihoods, by inverting sums on a fine grid. The
    weight 1 / J then makes the prevalence uniform.
    """
    samples = [(1 - sp, sp_n), (x / n, n), (se, se_n)]
    edges = _grid(samples)
    middles, widths = (edges[1:] + edges[:-1]) / 2, np.diff(edges)

    def log_masses(share, size):
        hits, misses = share * size, (1 - share) * size
        return special.xlogy(hits, middles) + special.xlog1py(misses, -middles) + np.log(widths)

    def log_sums(masses):
        return np.concatenate([[masses[0] - 50], np.logaddexp.accumulate(masses)])

    survey = log_masses(x / n, n)
    if np.isinf(sp_n):
        survey[middles < 1 - sp] = -np.inf
    else:
        below = log_sums(log_masses(1 - sp, sp_n))
        survey += np.interp(middles, edges, below)
    if np.isinf(se_n):
        survey[middles > se] = -np.inf
    else:
        above = log_sums(log_masses(se, se_n)[::-1])
        survey += np.interp(middles, edges, above[::-1])

    # More points near the ends, with less weight, tame 1 / J where the three shares meet.
    angles = np.pi / 2 * (stats.qmc.Sobol(3, rng=1).random_base2(power).T + 2.0**-31)
    u, v, w = np.sin(angles) ** 2
    sums = np.concatenate([[0], np.cumsum(np.exp(survey - survey.max()))])
    apparent = np.interp(u, sums / sums[-1], edges)
    false_positive, sensitivity = 1 - sp, se
    if np.isfinite(sp_n):
        false_positive = np.interp(np.interp(apparent, edges, below) + np.log(v), below, edges)
    if np.isfinite(se_n):
        target = np.interp(apparent, edges, above[::-1]) + np.log(w)
        sensitivity = np.interp(target, above, edges[::-1])

    youden = np.where(sensitivity > false_positive, sensitivity - false_positive, np.inf)
    prevalence = (apparent - false_positive) / youden
    weights = np.sin(2 * angles).prod(axis=0) / youden
    tail = (1 - level) / 2
    quantiles = np.quantile(
        prevalence, [0.5, tail, 1 - tail], weights=weights, method="inverted_cdf"
    )
    return *quantiles, np.average(np.abs(apparent - prevalence) > tolerance, weights=weights)


def _grid(samples):
    """Points that crowd around each share and each pair of pooled shares."""
    share, size = samples[1]
    centres = [0, 1, *(p for p, _ in samples)]
    centres += [(share * size + p * m) / (size + m) for p, m in samples[::2] if np.isfinite(m)]
    steps = np.geomspace(1e-13, 1, 8000)
    points = np.concatenate(
        [
            np.linspace(0, 1, 20001),
            centres,
            *(c + side * steps for c in centres for side in (-1, 1)),
        ]
    )
    return np.unique(points.clip(0, 1).round(15))


def summed_lew_levy(x, n, se, sp):
    """Mean and 95% limits by the trapezoid rule, on a grid that zooms in on the mass."""
    low, high = 0, 1
    for points in (2001, 2001, 2001, 2001, 100_001):
        steps = np.sin(np.linspace(0, np.pi / 2, points, dtype=np.longdouble)) ** 2
        p = low + (high - low) * steps
        apparent = (p * se + (1 - p) * (1 - sp)).clip(1e-300, 1 - np.longdouble(2) ** -63)
        log_density = x * np.log(apparent) + (n - x) * np.log1p(-apparent)
        inside = np.flatnonzero(log_density > log_density.max() - 35)
        low, high = p[max(inside[0] - 1, 0)], p[min(inside[-1] + 1, points - 1)]
    p, density = p.astype(float), np.exp(log_density - log_density.max()).astype(float)
    sums = np.concatenate([[0], np.cumsum((density[1:] + density[:-1]) * np.diff(p))])
    mean = np.trapezoid(p * density, p) / np.trapezoid(density, p)
    return mean, *np.interp([0.025, 0.975], sums / sums[-1], p)


def exact_p_values(method, x, n, proportions):
    """Blaker's or Sterne's p-value at each proportion, by ranking every possible count."""
    mass = stats.binom.pmf(np.arange(n + 1), n, np.asarray(proportions)[:, None])
    rank = mass
    if method == "blaker":
        rank = np.minimum(mass.cumsum(axis=1), mass[:, ::-1].cumsum(axis=1)[:, ::-1])
    return (mass * (rank <= rank[:, [x]] * (1 + 1e-12))).sum(axis=1)


def arguments_of(rows):
    """x, n, Se, Sp and the panel sizes, from a reference table that has validation counts."""
    se = rows.sensitivity_correct / rows.sensitivity_n
    sp = rows.specificity_correct / rows.specificity_n
    return rows.positives, rows.tested, se, sp, rows.sensitivity_n, rows.specificity_n


def awkward_studies(count, seed):
    """Rows of x, n, Se, Sp and the panel sizes, with far more extremes than real sheets have."""
    rng = np.random.default_rng(seed)

    def accuracy():
        return rng.choice([1, 1 - 10 ** rng.uniform(-4, -1), rng.uniform(0.7, 1), rng.uniform()])

    def panel():
        sizes = [np.inf, 10 ** rng.uniform(-0.5, 6), *np.rint(10 ** rng.uniform(1, 3.3, 3))]
        return rng.choice(sizes)

    rows = []
    while len(rows) < count:
        se, sp = accuracy(), accuracy()
        if rng.random() < 0.1:
            sp = 1 - se + 10 ** rng.uniform(-6, -1)
        n = rng.choice([1, 10 ** rng.uniform(-0.5, 8), *np.rint(10 ** rng.uniform(1, 5, 4))])
        shares = [
            0,
            1,
            10 ** rng.uniform(-4, 0),
            rng.uniform(),
            *(se - rng.random(3) * (se + sp - 1)),
        ]
        if se + sp > 1 + 1e-9 and sp <= 1:
            x = rng.choice(shares) * n
            rows.append(
                (min(np.rint(x), n) if rng.random() < 0.7 else x, n, se, sp, panel(), panel())
            )
    return np.array(rows)
