"""Gauss-Legendre rules for many integrals at once."""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import leggauss
from numpy.typing import NDArray

from auditpipe.stats._arguments import Floats, as_floats


class Rules(NamedTuple):
    """The nodes of several integrals, in one flat list."""

    owners: NDArray[np.intp]
    nodes: Floats
    weights: Floats
    integrals: int

    def integrate(self, values: Floats) -> Floats:
        return as_floats(np.bincount(self.owners, self.weights * values, self.integrals))


@cache
def unit_rule(order: int) -> tuple[Floats, Floats]:
    """Nodes and weights on [0, 1]."""
    nodes, weights = leggauss(order)
    return (nodes + 1) / 2, weights / 2


def rules_between(start: Floats, end: Floats, cuts: list[Floats], order: int) -> Rules:
    """A rule for each piece between the cuts of each range; none where `end <= start`.

    A piece gets `order` nodes if it is the whole range, and fewer if it is narrower.
    """
    edges = np.sort(np.minimum(np.maximum([start, *cuts, end], start), end), axis=0)
    widths = edges[1:] - edges[:-1]
    piece, owner = np.nonzero(widths > 0)
    left, width = edges[piece, owner], widths[piece, owner]
    orders = np.rint(3 + (order - 3) * np.sqrt(width / (end - start)[owner])).astype(np.intp)
    rule, place = np.nonzero(np.arange(order) < orders[:, None])
    nodes, weights = _unit_rules(order).take(orders[rule] * order + place, axis=1) * width[rule]
    return Rules(owner[rule], left[rule] + nodes, weights, len(start))


@cache
def _unit_rules(most: int) -> Floats:
    """The nodes and the weights of every order up to `most`, each padded to that length."""
    table = np.zeros((2, most + 1, most))
    for order in range(1, most + 1):
        table[:, order, :order] = unit_rule(order)
    return table.reshape(2, -1)
