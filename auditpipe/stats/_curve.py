"""Functions of the prevalence as piecewise Chebyshev series, refined until they are accurate."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import ArrayLike

from auditpipe.stats._arguments import Floats

_DEGREE = 12
_SPLIT = np.linspace(0, 1, 3)
_MOST_ROUNDS = 50
_MOST_PANELS = 400

# The nodes include both ends of a panel, so a step cannot hide between a node and an end.
_NODES = chebyshev.chebpts2(_DEGREE + 1)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, _DEGREE)).T
_STEPS = np.linspace(-1, 1, 513)
_TO_AREAS = chebyshev.chebval(_STEPS, chebyshev.chebint(np.eye(_DEGREE + 1), lbnd=-1))


class Curve(NamedTuple):
    """A density, known up to a factor, and other functions to be integrated beside it."""

    centres: Floats
    radii: Floats
    series: Floats
    """Indexed by function, panel and degree. The density comes first."""

    def ratio(self) -> float:
        """The integral of the second function over that of the density."""
        density, other = self.series @ _TO_AREAS[:, -1] @ self.radii
        return float(other / density)

    def cumulative(self) -> tuple[Floats, Floats]:
        """Rising prevalences, close enough to interpolate between, and the probability of less."""
        areas = self.series[0] @ _TO_AREAS * self.radii[:, None]
        areas[1:] += np.cumsum(areas[:-1, -1:], axis=0)
        rising = np.maximum.accumulate(areas.ravel())
        return (self.centres[:, None] + self.radii[:, None] * _STEPS).ravel(), rising / rising[-1]

    def quantiles(self, probabilities: Sequence[float]) -> Floats:
        prevalences, below = self.cumulative()
        return np.interp(probabilities, below, prevalences).clip(0, 1)


def fit_curve(
    functions: Callable[[Floats], Sequence[Floats]], breaks: ArrayLike, *, error: float
) -> Curve:
    """Split the panels between `breaks` until none errs by more than `error` of the whole area.

    Any peak that is much narrower than its panel must be among the breaks.
    """
    edges = np.unique(np.asarray(breaks, dtype=np.float64))
    low, high = edges[:-1], edges[1:]
    kept: list[Curve] = []
    kept_area = 0.0
    for _ in range(_MOST_ROUNDS):
        centres, radii = (low + high) / 2, (high - low) / 2
        points = (centres[:, None] + radii[:, None] * _NODES).clip(0, 1)
        series = np.reshape(functions(points.ravel()), (-1, *points.shape)) @ _TO_SERIES
        areas = series[0] @ _TO_AREAS[:, -1] * radii
        errors = np.abs(series[:, :, -2:]).sum(axis=2).max(axis=0) * radii
        rough = errors > error * (kept_area + areas.sum())
        kept.append(Curve(centres[~rough], radii[~rough], series[:, ~rough]))
        kept_area += areas[~rough].sum()
        if not rough.any() and kept_area > 0:
            return _joined(kept)
        if not 0 < rough.sum() <= _MOST_PANELS:
            break
        cuts = low[rough, None] + 2 * radii[rough, None] * _SPLIT
        low, high = cuts[:, :-1].ravel(), cuts[:, 1:].ravel()
    raise ArithmeticError("the posterior of the prevalence could not be integrated")


def _joined(parts: list[Curve]) -> Curve:
    centres, radii, series = zip(*parts, strict=True)
    order = np.argsort(np.concatenate(centres))
    return Curve(
        np.concatenate(centres)[order],
        np.concatenate(radii)[order],
        np.concatenate(series, axis=1)[:, order],
    )
