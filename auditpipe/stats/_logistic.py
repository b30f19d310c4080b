"""The logistic approximation to the Lew-Levy estimator, of Karaağaoğlu (1999)."""

from itertools import product

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit

from auditpipe.stats._arguments import (
    ROUNDING,
    Bools,
    Floats,
    as_accuracy,
    as_amount,
    as_counts,
    as_informative,
    as_result,
    require,
)
from auditpipe.stats._rogan_gladen import rogan_gladen

_SIZES = np.array([20.0, 30, 40, 50, 60, 70, 80, 90, 100, 150, 200])
_ACCURACIES = np.array([0.7, 0.8, 0.9])

# His Table 1: a line for each size, and in it (Se, Sp) = (0.7, 0.7), (0.7, 0.8), ... (0.9, 0.9).
# The intercept at 200, 0.8, 0.8 is printed as -4.917. Symmetry makes it -slope / 2 = -4.197.
_INTERCEPTS = np.array(
    [
        [-2.947, -2.744, -2.377, -3.357, -2.985, -2.532, -3.619, -3.131, -2.633],
        [-3.603, -3.203, -2.671, -3.918, -3.349, -2.763, -4.050, -3.405, -2.809],
        [-4.076, -3.496, -2.844, -4.278, -3.565, -2.893, -4.303, -3.559, -2.905],
        [-4.430, -3.698, -2.956, -4.525, -3.707, -2.976, -4.467, -3.658, -2.966],
        [-4.701, -3.844, -3.035, -4.704, -3.806, -3.034, -4.583, -3.726, -3.008],
        [-4.915, -3.955, -3.094, -4.839, -3.881, -3.076, -4.668, -3.776, -3.038],
        [-5.086, -4.041, -3.139, -4.945, -3.938, -3.109, -4.734, -3.815, -3.062],
        [-5.226, -4.110, -3.175, -5.029, -3.983, -3.135, -4.786, -3.845, -3.080],
        [-5.343, -4.167, -3.204, -5.098, -4.020, -3.156, -4.829, -3.870, -3.095],
        [-5.716, -4.346, -3.296, -5.316, -4.136, -3.221, -4.960, -3.947, -3.141],
        [-5.917, -4.440, -3.343, -5.430, -4.197, -3.255, -5.029, -3.987, -3.165],
    ]
).reshape(-1, 3, 3)
_SLOPES = np.array(
    [
        [5.888, 6.089, 5.962, 6.105, 5.967, 5.646, 6.019, 5.680, 5.268],
        [7.204, 7.117, 6.702, 7.122, 6.698, 6.158, 6.736, 6.179, 5.620],
        [8.151, 7.772, 7.132, 7.775, 7.129, 6.444, 7.157, 6.461, 5.812],
        [8.858, 8.221, 7.412, 8.224, 7.413, 6.628, 7.432, 6.640, 5.933],
        [9.402, 8.547, 7.609, 8.549, 7.613, 6.755, 7.625, 6.765, 6.017],
        [9.828, 8.792, 7.754, 8.794, 7.761, 6.848, 7.768, 6.857, 6.078],
        [10.171, 8.984, 7.866, 8.986, 7.875, 6.920, 7.878, 6.928, 6.125],
        [10.452, 9.138, 7.955, 9.140, 7.967, 6.977, 7.966, 6.984, 6.161],
        [10.685, 9.264, 8.027, 9.266, 8.041, 7.023, 8.037, 7.029, 6.191],
        [11.432, 9.661, 8.252, 9.662, 8.273, 7.166, 8.258, 7.170, 6.283],
        [11.834, 9.869, 8.369, 9.870, 8.393, 7.240, 8.374, 7.243, 6.331],
    ]
).reshape(-1, 3, 3)


def in_logistic_table(tested: ArrayLike, sensitivity: ArrayLike, specificity: ArrayLike) -> Bools:
    """Whether his table covers the study: 20 to 200 tested, both accuracies from 0.7 to 0.9."""
    se, sp = as_accuracy(sensitivity, specificity)
    n = as_amount(tested, "tested")
    return _covers(_SIZES, n) & _covers(_ACCURACIES, se) & _covers(_ACCURACIES, sp)


def logistic_coefficients(
    tested: ArrayLike, sensitivity: ArrayLike, specificity: ArrayLike
) -> tuple[Floats, Floats]:
    """The intercept and slope, interpolated linearly in his table. Outside it, a ValueError."""
    n = as_amount(tested, "tested")
    se, sp = as_accuracy(sensitivity, specificity)
    require(_covers(_SIZES, n), "the logistic table needs tested from 20 to 200", n)
    for name, value in (("sensitivity", se), ("specificity", sp)):
        rule = f"the logistic table needs a {name} from 0.7 to 0.9"
        require(_covers(_ACCURACIES, value), rule, value)

    intercept = slope = np.zeros(())
    for (i, u), (j, v), (k, w) in product(
        _neighbours(_SIZES, n), _neighbours(_ACCURACIES, se), _neighbours(_ACCURACIES, sp)
    ):
        intercept = intercept + u * v * w * _INTERCEPTS[i, j, k]
        slope = slope + u * v * w * _SLOPES[i, j, k]
    return intercept, slope


def logistic_approximation(
    positives: ArrayLike,
    tested: ArrayLike,
    sensitivity: ArrayLike,
    specificity: ArrayLike,
    *,
    cap_accuracy: bool = False,
) -> Floats:
    """`1 / (1 + exp(-(b0 + b1 AP)))`, or the clipped Rogan-Gladen value above 200 tested.

    Up to 200 tested, a study outside his table raises a ValueError. `cap_accuracy` applies his
    rule of taking an accuracy above 0.9 as 0.9, which is badly wrong for a good test: at
    Se = Sp = 0.99, 20 of 100 gives 0.135 where Lew-Levy gives 0.200.
    """
    x, n = as_counts(positives, tested)
    se, sp = as_informative(sensitivity, specificity)
    large = n > _SIZES[-1]
    cap = _ACCURACIES[-1] if cap_accuracy else 1
    intercept, slope = logistic_coefficients(
        np.minimum(n, _SIZES[-1]),
        np.where(large, _ACCURACIES[-1], np.minimum(se, cap)),
        np.where(large, _ACCURACIES[-1], np.minimum(sp, cap)),
    )
    return as_result(np.where(large, rogan_gladen(x / n, se, sp), expit(intercept + slope * x / n)))


def _covers(grid: Floats, values: Floats) -> Bools:
    return (values >= float(grid[0]) - ROUNDING) & (values <= float(grid[-1]) + ROUNDING)


def _neighbours(grid: Floats, values: Floats) -> list[tuple[np.ndarray, Floats]]:
    """The grid points on either side of each value, each with its weight."""
    place = np.interp(values, grid, np.arange(len(grid)))
    left = np.minimum(place, len(grid) - 2).astype(np.intp)
    return [(left, 1 - (place - left)), (left + 1, place - left)]
