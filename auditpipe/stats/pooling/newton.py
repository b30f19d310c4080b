"""Newton's method for a likelihood in one or more logits and, last, their standard deviation.

SciPy's optimisers judge progress by function values, which here carry the noise of a moving
quadrature rule. This one stops on the exact derivatives, and so needs about five evaluations.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from auditpipe.stats.pooling.studies import Floats, Mask

LARGEST_LOGIT = 40.0
SMALLEST_TAU = 1e-3
LARGEST_TAU = 50.0
_MOST_STEPS = 150
# A step that promises less than this gain is taken on trust.
_NOISE = 1e-3

Expansion = tuple[float, Floats, Floats]
"""A value, its gradient and its Hessian."""


class NotConvergedError(ArithmeticError):
    """No maximum was found."""


class Peak(NamedTuple):
    point: Floats
    value: float
    gradient: Floats
    hessian: Floats


def expansion(terms: Floats) -> Expansion:
    return float(terms[0]), terms[1:3], terms[[[3, 4], [4, 5]]]


def climb(
    function: Callable[[Floats], Expansion], start: Floats, free: Mask, gain: float = 1e-5
) -> Peak:
    """Maximise over the `free` coordinates, until the next step would gain less than `gain`."""
    lowest = np.append(np.full(start.size - 1, -LARGEST_LOGIT), SMALLEST_TAU if free[-1] else 0)
    highest = np.append(np.full(start.size - 1, LARGEST_LOGIT), LARGEST_TAU)
    point = np.clip(start, lowest, highest)
    value, gradient, hessian = function(point)
    for _ in range(_MOST_STEPS):
        if not np.isfinite(value + hessian.sum()):
            break
        held = np.where(gradient < 0, point <= lowest, point >= highest)
        step, concave = _direction(gradient, hessian, free & ~held)
        promise = float(gradient @ step) / 2
        allowed = _restrained(step, point)
        whole = concave and np.array_equal(allowed, step)
        # The second case is a plateau, such as the one on the way to a prevalence of zero.
        if (promise < gain and whole) or promise < 1e-6:
            end = np.clip(point + allowed, lowest, highest)
            return Peak(end, value + promise, gradient + hessian @ (end - point), hessian)
        for _ in range(30):
            trial = np.clip(point + allowed, lowest, highest)
            found = function(trial)
            if found[0] > value - (_NOISE if gradient @ allowed < _NOISE else 0):
                break
            allowed = allowed / 3
        else:
            break
        point, (value, gradient, hessian) = trial, found
    raise NotConvergedError


def _direction(gradient: Floats, hessian: Floats, moving: Mask) -> tuple[Floats, bool]:
    """Newton's step, turned uphill wherever the surface is not concave."""
    curvatures, axes = np.linalg.eigh(-hessian[np.ix_(moving, moving)])
    step = np.zeros(gradient.size)
    step[moving] = axes @ (gradient[moving] @ axes / np.maximum(np.abs(curvatures), 1e-12))
    return step, bool(np.all(curvatures > 0))


def _restrained(step: Floats, point: Floats) -> Floats:
    tau = point[-1]
    excess = np.abs(step[:-1]).max() / (2 + tau)
    if step[-1]:
        excess = max(excess, step[-1] / (2 * tau), -step[-1] / (0.8 * tau))
    return step / max(float(excess), 1)
