"""A quadrature rule over one error rate of a test, which follows the integrand as it moves.

The variable is the angle whose squared sine is the rate. In it a Jeffreys beta distribution has no
pole and a binomial count has the same precision everywhere. The studies can confine the rate far
more tightly than the validation did, or push it into a tail, so each rule covers a window that is
widened or narrowed until it fits.
"""

from functools import cache
from types import EllipsisType

import numpy as np
from scipy.special import betaln

from auditpipe.stats.pooling.studies import Floats, Indices, Mask

# A window aims to end where the log of the integrand is _DEPTH below its peak, and may stay until
# an end is only _SHALLOW below it.
_DEPTH = 15.0
_SHALLOW = 10.0
_WORTH_NARROWING = 0.8


class ErrorRule:
    """One window for each observed `rate` and its validation `size`. One node means no doubt."""

    def __init__(self, rate: Floats, size: Floats, nodes: int) -> None:
        self._rate, self._size, self._nodes = rate, size, nodes
        if nodes > 1:
            peak, sd = np.arcsin(np.sqrt(rate)), 0.5 / np.sqrt(size)
            # With few errors the upper tail is longer than a normal one.
            reach = sd * np.sqrt(2 * _DEPTH) * (1 + 0.41 / (1 + np.sqrt(rate * size)))
            self._low = np.maximum(peak - sd * np.sqrt(2 * _DEPTH), 0)
            self._high = peak + reach

    def place(self, cliff: Floats, limit: Floats | float) -> tuple[Floats, Floats]:
        """Rates up to `limit` and their log weights, along a new last axis.

        Nodes crowd around the integrand's sharpest edge: `cliff` holds its angle and its width.
        """
        if self._nodes == 1:
            return self._rate[..., None], np.zeros((*self._rate.shape, 1))
        self._cliff, self._scale = cliff[0], 3 * cliff[1]
        self._limit = np.broadcast_to(np.arcsin(np.sqrt(limit)), self._rate.shape)
        self._high = np.minimum(self._high, self._limit)
        self._low = np.where(self._low < self._high, self._low, 0)
        first, last = self._stretched(self._low), self._stretched(self._high)
        points, weights = _unit_rule(self._nodes)
        t = first[..., None] + points * (last - first)[..., None]
        angle = self._cliff[..., None] + self._scale[..., None] * np.sinh(t)
        wrong, right = self._rate * self._size, (1 - self._rate) * self._size
        density = (
            2 * wrong[..., None] * np.log(np.sin(angle))
            + 2 * right[..., None] * np.log(np.cos(angle))
            - betaln(wrong + 0.5, right + 0.5)[..., None]
        )
        jacobian = 2 * (self._scale * (last - first))[..., None] * np.cosh(t)
        return np.sin(angle) ** 2, density + np.log(weights * jacobian)

    def cut_short(
        self, log_mass: Floats, windows: Indices | EllipsisType = ...
    ) -> tuple[Mask, Mask]:
        """Whether mass lies below, and whether it lies above, the chosen windows."""
        if self._nodes == 1:
            never = np.zeros(log_mass.shape[:-1], dtype=bool)
            return never, never
        depth = self._depth(log_mass)
        open_below, open_above = self._low > 0, self._high < self._limit
        return (
            (depth[..., 0] < _SHALLOW) & open_below[windows],
            (depth[..., -1] < _SHALLOW) & open_above[windows],
        )

    def refit(self, log_mass: Floats, allowed: Mask) -> Mask:
        """Move the allowed windows that do not fit the mass at their nodes; say which moved."""
        if self._nodes == 1:
            return np.zeros_like(allowed)
        below, above = self.cut_short(log_mass)
        points, _ = _unit_rule(self._nodes)
        # On this scale a bell curve falls in straight lines.
        fall = np.sqrt(self._depth(log_mass))
        start = _crossing(fall, points)
        end = 1 - _crossing(fall[..., ::-1], points)
        start, end = np.where(below, start, start.clip(0)), np.where(above, end, end.clip(None, 1))
        moved: Mask = allowed & (below | above | (end - start < _WORTH_NARROWING))
        first, last = self._stretched(self._low), self._stretched(self._high)
        low, high = (
            self._cliff + self._scale * np.sinh(np.clip(first + share * (last - first), -40, 40))
            for share in (start, end)
        )
        self._low = np.where(moved & (start != 0), np.maximum(low, 0), self._low)
        self._high = np.where(moved & (end != 1), high, self._high)
        return moved

    def _stretched(self, angle: Floats) -> Floats:
        return np.asarray(np.arcsinh((angle - self._cliff) / self._scale))

    def _depth(self, log_mass: Floats) -> Floats:
        height = log_mass - np.log(_unit_rule(self._nodes)[1])
        depth: Floats = height.max(axis=-1, keepdims=True) - height
        return depth


def _crossing(fall: Floats, points: Floats) -> Floats:
    """Where, as a share of the window, the integrand first rises to within _DEPTH of its peak."""
    target = np.sqrt(_DEPTH)
    inside = np.argmax(fall < target, axis=-1)
    after = np.maximum(inside, 1)
    outer, inner = (
        np.take_along_axis(fall, index[..., None], axis=-1)[..., 0] for index in (after - 1, after)
    )
    slope = np.maximum(outer - inner, 1e-9) / (points[after] - points[after - 1])
    share = np.maximum(points[after - 1] + (outer - target) / slope, -2)
    # Beside a cliff a straight line would cut into the mass.
    steep = (inside > 0) & (outer > 2 * target)
    return np.asarray(np.where(steep, points[after - 1], share))


@cache
def _unit_rule(nodes: int) -> tuple[Floats, Floats]:
    """Gauss-Legendre on (0, 1), its nodes spread more evenly by an arcsine map.

    That takes a fifth fewer nodes for a bell curve (Hale and Trefethen 2008).
    """
    points, weights = np.polynomial.legendre.leggauss(nodes)
    weights = weights / np.sqrt(1 - (0.9 * points) ** 2)
    return (1 + np.arcsin(0.9 * points) / np.arcsin(0.9)) / 2, weights / weights.sum()
