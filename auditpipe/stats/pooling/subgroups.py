"""A likelihood-ratio test that subgroups have the same median in the binomial-normal model."""

from dataclasses import replace

import numpy as np
from scipy.special import fdtrc

from auditpipe.stats.pooling.binomial_normal import first_guess, verified_maximum
from auditpipe.stats.pooling.newton import Expansion, NotConvergedError, climb
from auditpipe.stats.pooling.studies import Difference, Floats, Indices, Studies


def binomial_normal_difference(studies: Studies, subgroup: Indices) -> Difference | None:
    """One median for each subgroup (numbered from 0) against one for all, with a common tau.

    An assay that several subgroups share is integrated out in each of them separately, which errs
    towards finding no difference. With few studies a chi-squared reference rejects too often, so
    the statistic is turned into the F ratio that it equals in an analysis of variance.

    None unless there are two subgroups, more studies than subgroups, and both fits converge.
    """
    count, groups = len(studies), np.unique(subgroup).size
    if not 1 < groups < count:
        return None
    studies = replace(studies, assay=studies.assay * groups + subgroup)

    def separate(point: Floats) -> Expansion:
        shares = likelihood.shares(point[subgroup], point[-1])
        value, by_mu, by_tau, mu_mu, mu_tau, tau_tau = (
            np.bincount(subgroup, term) for term in shares
        )
        hessian = np.diag(np.append(mu_mu, tau_tau.sum()))
        hessian[-1, :-1] = hessian[:-1, -1] = mu_tau
        return float(value.sum()), np.append(by_mu, by_tau.sum()), hessian

    logits = [first_guess(studies[subgroup == group])[0] for group in range(groups)]
    try:
        likelihood, together = verified_maximum(studies)
        apart = max(
            climb(separate, np.append(logits, tau), np.append([True] * groups, tau > 0)).value
            for tau in (0, max(together.peak.point[1], 0.3))
        )
    except NotConvergedError:
        return None
    statistic = max(2 * (apart - together.peak.value), 0.0)
    ratio = np.expm1(min(statistic / count, 700)) * (count - groups) / (groups - 1)
    return Difference(statistic, groups - 1, float(fdtrc(groups - 1, count - groups, ratio)))
