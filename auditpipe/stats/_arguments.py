"""The checks that every method applies to its arguments, and the shapes of its results."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtri

Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]

ROUNDING = 1e-12
"""Sums such as 0.7 + 0.3 miss their exact value by less than this."""


class Interval(NamedTuple):
    """Limits in the shape of the broadcast arguments."""

    lower: Floats
    upper: Floats


def require(valid: ArrayLike, rule: str, values: ArrayLike) -> None:
    """Raise a ValueError that quotes the first value to break the rule."""
    if not np.all(valid):
        valid, values = np.broadcast_arrays(valid, values)
        first = int(np.argmin(valid))
        place = f" (at position {first})" if valid.ndim else ""
        raise ValueError(f"{rule}, not {values.flat[first]:.10g}{place}")


def as_floats(values: ArrayLike) -> Floats:
    return np.asarray(values, dtype=np.float64)


def as_result(values: ArrayLike) -> Floats:
    """A numpy scalar where the arguments were scalars, else the array."""
    return as_floats(values)[()]


def as_proportion(values: ArrayLike, name: str) -> Floats:
    proportion = as_floats(values)
    require((proportion >= 0) & (proportion <= 1), f"{name} must be from 0 to 1", proportion)
    return proportion


def as_amount(values: ArrayLike, name: str) -> Floats:
    amount = as_floats(values)
    require(np.isfinite(amount) & (amount >= 0), f"{name} must be finite and 0 or more", amount)
    return amount


def as_counts(positives: ArrayLike, tested: ArrayLike) -> tuple[Floats, Floats]:
    x, n = np.broadcast_arrays(as_floats(positives), as_floats(tested))
    require(np.isfinite(n) & (n > 0), "tested must be finite and above 0", n)
    require((x >= 0) & (x <= n), "positives must be from 0 to tested", x)
    return x, n


def as_whole_counts(positives: ArrayLike, tested: ArrayLike) -> tuple[Floats, Floats]:
    """The nearest whole counts. A sample smaller than 1 is scaled up to 1 first."""
    x, n = as_counts(positives, tested)
    return np.rint(x / np.minimum(n, 1)), np.rint(np.maximum(n, 1))


def as_accuracy(sensitivity: ArrayLike, specificity: ArrayLike) -> tuple[Floats, Floats]:
    return as_proportion(sensitivity, "sensitivity"), as_proportion(specificity, "specificity")


def as_informative(sensitivity: ArrayLike, specificity: ArrayLike) -> tuple[Floats, Floats]:
    """The accuracy of a test that is better than chance."""
    se, sp = as_accuracy(sensitivity, specificity)
    require(se + sp > 1 + ROUNDING, "sensitivity + specificity must be above 1", se + sp)
    return se, sp


def as_panels(sensitivity_n: ArrayLike, specificity_n: ArrayLike) -> tuple[Floats, Floats]:
    """The two validation sizes. Infinity means that the accuracy is taken as known."""
    se_n, sp_n = as_floats(sensitivity_n), as_floats(specificity_n)
    require(se_n > 0, "sensitivity_n must be above 0, or inf if unknown", se_n)
    require(sp_n > 0, "specificity_n must be above 0, or inf if unknown", sp_n)
    return se_n, sp_n


def tail_of(level: float) -> float:
    """The probability that an equal-tailed interval leaves out on each side."""
    require(0 < level < 1, "level must be between 0 and 1", level)
    return (1 - level) / 2


def z_of(level: float) -> float:
    return -float(ndtri(tail_of(level)))


def clipped(lower: ArrayLike, upper: ArrayLike) -> Interval:
    return Interval(as_result(np.clip(lower, 0, 1)), as_result(np.clip(upper, 0, 1)))
