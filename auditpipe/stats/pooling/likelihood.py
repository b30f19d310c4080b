"""The likelihood of a set of studies, with uncertain accuracy integrated out.

Studies that rest on one validation are not independent: the product of their likelihoods is
averaged over that validation's Jeffreys distributions of sensitivity and specificity, among tests
that are better than chance.
"""

import numpy as np
from scipy.special import expit

from auditpipe.stats.pooling.error_rule import ErrorRule
from auditpipe.stats.pooling.studies import Floats, Indices, Mask, Studies
from auditpipe.stats.pooling.study_likelihood import TERMS, Counts, study_terms

_MOST_PASSES = 80


class Likelihood:
    """Gives terms, as `study_likelihood` defines them. `fineness` multiplies every rule's nodes."""

    def __init__(self, studies: Studies, fineness: float = 1) -> None:
        self.studies, self.fineness = studies, fineness
        uncertain = np.isfinite([studies.sensitivity_n, studies.specificity_n]).sum(axis=0)
        # The windows that suit tau = 0 are far from those that suit any other tau.
        self._blocks = {
            spread: [
                _Block(studies, np.flatnonzero(uncertain == rates), rates, fineness)
                for rates in np.unique(uncertain)
            ]
            for spread in (False, True)
        }

    def __call__(self, mu: float, tau: float) -> Floats:
        return np.asarray(self.shares(np.full(len(self.studies), mu), tau).sum(axis=1))

    def shares(self, mu: Floats, tau: float) -> Floats:
        """Terms with a column for each study; a validation's stand with its first study."""
        shares = np.zeros((TERMS, len(self.studies)))
        for block in self._blocks[tau > 0]:
            block.evaluate(mu[block.members], tau)
            shares[:, block.members[block.starts]] = _average(block.together)
        return shares

    def without_each(self, mu: float, tau: float) -> Floats:
        """Terms with each study left out; NaN where the rules do not cover what remains."""
        total = self(mu, tau)
        terms = np.empty((TERMS, len(self.studies)))
        for block in self._blocks[tau > 0]:
            rest = block.together[:, block.validation] - block.alone
            change = _average(rest) - _average(block.together)[:, block.validation]
            alone = np.bincount(block.validation)[block.validation] == 1
            change[:, alone] = -_average(block.together)[:, block.validation[alone]]
            change[:, ~alone & block.uncovered(rest[0])] = np.nan
            terms[:, block.members] = total[:, None] + change
        return terms


class _Block:
    """The studies that have the same number of uncertain error rates.

    The grid of a validation has an outer and an inner axis. A large study confines the two rates
    to a thin ridge, so the rate that matters more to the counts goes on the inner axis, where each
    outer node has a window of its own.
    """

    def __init__(self, studies: Studies, members: Indices, rates: int, fineness: float) -> None:
        validation = studies[members].validations() if rates else np.arange(members.size)
        order = np.argsort(validation, kind="stable")
        self.members, self.validation = members[order], validation[order]
        self.starts = np.flatnonzero(np.diff(self.validation, prepend=-1))
        own = self._studies = studies[self.members]
        self._logit_nodes = fineness * (16 if rates else 40)
        outer_nodes = round(12 * fineness) if rates == 2 else 1
        inner_nodes = round(16 * fineness) if rates else 1

        share = own.positives / own.tested
        false_positive = self._describe(1 - own.specificity, own.specificity_n, share)
        false_negative = self._describe(1 - own.sensitivity, own.sensitivity_n, 1 - share)
        self._positive_inside = false_positive[-1] >= false_negative[-1]
        inner = np.where(self._positive_inside, false_positive, false_negative)
        outer = np.where(self._positive_inside, false_negative, false_positive)
        self._outer = ErrorRule(outer[0], outer[1], outer_nodes)
        inner = np.repeat(inner[..., None], outer_nodes, axis=-1)
        self._inner = ErrorRule(inner[0], inner[1], inner_nodes)
        self._outer_size, self._outer_cliff, self._inner_cliff = outer[1], outer[2:4], inner[2:4]
        self._grid = (outer_nodes, inner_nodes)

    def _describe(self, rate: Floats, size: Floats, share: Floats) -> Floats:
        """For each validation: rate, size, cliff and its width, and the rate's sway on the counts.

        Past the cliff, errors alone would give more of this result than some study saw.
        """
        width = 0.5 / np.sqrt(self._studies.tested)
        angle = np.arcsin(np.sqrt(share))
        tightest = np.lexsort((angle + 3 * width, self.validation))[self.starts]
        exposed = np.add.reduceat(1 - share, self.starts) + 0.01
        rate, size = rate[self.starts], size[self.starts]
        sway = exposed * np.sqrt((rate * (1 - rate) + 1 / size) / size)
        return np.array([rate, size, angle[tightest], width[tightest], sway])

    def _outer_edge(self, mu: Floats, tau: float) -> Floats:
        """The corner where the ridge meets an inner rate of 0, if that is sharp; else the cliff."""
        own = self._studies
        share = (own.positives + 0.5) / (own.tested + 1)
        weight = 1 / (share * (1 - share) / own.tested + (tau * expit(mu) * expit(-mu)) ** 2)
        total = np.add.reduceat(weight, self.starts)
        share = np.add.reduceat(weight * share, self.starts) / total
        exposed = expit(np.where(self._positive_inside, 1, -1) * mu[self.starts])
        rate = 1 - np.where(self._positive_inside, share, 1 - share) / exposed
        corner, past = np.arcsin(np.sqrt(np.clip([rate, abs(rate) + total**-0.5 / exposed], 0, 1)))
        sharp = (corner < past) & (past - corner < 0.5 / np.sqrt(self._outer_size))
        return np.where(sharp, [corner, past - corner], self._outer_cliff)

    def evaluate(self, mu: Floats, tau: float) -> None:
        """Fill `alone` and `together`: the terms of each study and validation over the grid."""
        own = self._studies
        nodes = round(self._logit_nodes * max(1, tau / 2) ** 0.5)
        self.alone = np.empty((TERMS, len(own), *self._grid))
        stale = np.ones((self.starts.size, self._grid[0]), dtype=bool)
        edge = self._outer_edge(mu, tau)
        for _ in range(_MOST_PASSES):
            outer, outer_weight = self._outer.place(edge, 1.0)
            inner, inner_weight = self._inner.place(self._inner_cliff, 1 - outer)
            study, node = np.nonzero(stale[self.validation])
            row = self.validation[study]
            rates = inner[row, node], outer[row, node, None]
            inside = self._positive_inside[row, None]
            counts = Counts(
                np.repeat(own.positives[study], self._grid[1]),
                np.repeat((own.tested - own.positives)[study], self._grid[1]),
                np.where(inside, *rates).ravel(),
                np.where(inside, *rates[::-1]).ravel(),
            )
            terms = study_terms(counts, np.repeat(mu[study], self._grid[1]), tau, nodes)
            self.alone[:, study, node] = terms.reshape(TERMS, study.size, -1)
            self.together = np.add.reduceat(self.alone, self.starts, axis=1)
            self.together[0] += inner_weight + outer_weight[..., None]

            stale = self._inner.refit(self.together[0], stale)
            settled = np.asarray(~stale.any(axis=1))
            stale |= self._outer.refit(_log_sum(self.together[0]), settled)[:, None]
            if not stale.any():
                return
        self.together[:] = np.nan

    def uncovered(self, log_mass: Floats) -> Mask:
        """For each study, whether this mass on its validation's grid spills over the windows."""
        inner = np.any(self._inner.cut_short(log_mass, self.validation), axis=(0, 2))
        outer = np.any(self._outer.cut_short(_log_sum(log_mass), self.validation), axis=0)
        spills: Mask = inner | outer
        return spills


def _log_sum(log_mass: Floats) -> Floats:
    # SciPy's logsumexp costs more in checks than these small arrays cost in arithmetic.
    peak = log_mass.max(axis=-1)
    total: Floats = peak + np.log(np.exp(log_mass - peak[..., None]).sum(axis=-1))
    return total


def _average(terms: Floats) -> Floats:
    """The terms of the sum over each grid, from the weighted terms at its nodes."""
    terms = terms.reshape(*terms.shape[:2], -1)
    if terms.shape[-1] == 1:
        return terms[..., 0]
    total = _log_sum(terms[0])
    weight = np.exp(terms[0] - total[:, None])
    slopes = (weight * terms[1:3]).sum(axis=-1)
    by_mu, by_tau = terms[1:3] - slopes[..., None]
    curvatures = weight * (terms[3:] + np.array([by_mu * by_mu, by_mu * by_tau, by_tau * by_tau]))
    return np.vstack([total, slopes, curvatures.sum(axis=-1)])
