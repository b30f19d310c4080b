"""Where the posterior of a survey and its two validation panels has mass.

Write f = 1 - Sp, t = AP and s = Se. The posterior is a product of three binomial likelihoods, one
for each, on f <= t <= s. Its logarithm is concave, and its mode is the three observed shares,
with two of them pooled if they are out of order. Subtracting each log likelihood's tangent at
that mode splits the fall from the mode into terms that are never negative: one for each share,
and one for the gap between two pooled shares. No term can exceed the whole fall, so each gives
a window. This holds for a huge survey, and when a conflict pushes the mass into a far tail.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from auditpipe.stats._arguments import Floats

_SMALLEST = 1e-30
_SPACING = 2**-53
"""Of floats just below 1. A narrower window would have no width."""
_LARGEST = 1 - _SPACING


class Sample(NamedTuple):
    """An observed share of positive results. An infinite size means that it is known."""

    share: float
    size: float


class Factor(NamedTuple):
    """One sample's likelihood, with the mode of the posterior and a window around it."""

    hits: float
    misses: float
    mode: float
    low: float
    high: float

    def log_likelihood(self, step: Floats) -> Floats:
        """At `mode + step`, relative to the mode: a large size would magnify rounding errors."""
        total = np.zeros_like(step)
        for count, room in self._terms():
            total += count * np.log1p(np.maximum(step / room, -_LARGEST))
        return total

    def add_along(
        self, total: NDArray[np.floating], start: Floats, slope: Floats, nodes: Floats
    ) -> None:
        """Add the log likelihood at the steps `start + slope * node`, a node to each line.

        The quick form of `log_likelihood`: in place, and in the precision of `total`.
        """
        column, term = nodes.astype(total.dtype)[:, None], np.empty_like(total)
        for count, room in self._terms():
            np.multiply(column, (slope / room).astype(total.dtype), out=term)
            term += (1 + start / room).astype(total.dtype)
            np.log(np.maximum(term, 1e-30, out=term), out=term)
            term *= count
            total += term

    def _terms(self) -> list[tuple[float, float]]:
        both = (self.hits, self.mode), (self.misses, self.mode - 1)
        return [(count, room) for count, room in both if count]


class Support(NamedTuple):
    false_positive: Factor
    apparent: Factor
    sensitivity: Factor
    most_above: float
    """The largest t - f."""
    most_below: float
    """The largest s - t."""

    def prevalences(self) -> tuple[float, float, float]:
        """The lowest, the likeliest and the highest prevalence, (t - f) / (s - f)."""
        f, t, s = self.false_positive, self.apparent, self.sensitivity
        return (
            _prevalence(t.low - f.high, min(s.high - t.low + _SPACING, self.most_below)),
            _prevalence(t.mode - f.mode, s.mode - t.mode),
            _prevalence(min(t.high - f.low + _SPACING, self.most_above), s.low - t.high),
        )


def find_support(
    false_positive: Sample, apparent: Sample, sensitivity: Sample, *, fall: float
) -> Support:
    """Windows that hold every point whose log posterior is within `fall` of the mode's."""
    f_mode, t_mode, s_mode = false_positive.share, apparent.share, sensitivity.share
    most_above = most_below = 1.0
    if t_mode < f_mode:
        f_mode = t_mode = _pooled(apparent, false_positive)
        most_above = fall / max(-_slope(apparent, t_mode), fall)
    elif t_mode > s_mode:
        s_mode = t_mode = _pooled(apparent, sensitivity)
        most_below = fall / max(_slope(apparent, t_mode), fall)
    f = _factor(false_positive, f_mode, fall)
    t = _factor(apparent, t_mode, fall)
    s = _factor(sensitivity, s_mode, fall)
    t = t._replace(
        low=max(t.low, f.low, s.low - most_below), high=min(t.high, s.high, f.high + most_above)
    )
    f = f._replace(low=max(f.low, t.low - most_above), high=min(f.high, t.high))
    s = s._replace(low=max(s.low, t.low), high=min(s.high, t.high + most_below))
    return Support(f, t, s, most_above, most_below)


def _prevalence(above: float, below: float) -> float:
    return 0.0 if above <= 0 else above / (above + max(below, 0))


def _pooled(survey: Sample, panel: Sample) -> float:
    if math.isinf(panel.size):
        return panel.share
    pooled = (survey.share * survey.size + panel.share * panel.size) / (survey.size + panel.size)
    return min(max(pooled, _SMALLEST), _LARGEST)


def _slope(sample: Sample, mode: float) -> float:
    """The derivative of the log likelihood, which the other sample of a pooled pair balances."""
    if mode == sample.share:
        return 0.0
    return sample.size * (sample.share - mode) / (mode * (1 - mode))


def _factor(sample: Sample, mode: float, fall: float) -> Factor:
    if math.isinf(sample.size):
        return Factor(0, 0, mode, mode, mode)
    hits, misses = sample.share * sample.size, (1 - sample.share) * sample.size
    slope = _slope(sample, mode)

    def fallen(step: float) -> bool:
        rise = hits * math.log1p(step / mode) if hits else 0
        rise += misses * math.log1p(step / (mode - 1)) if misses else 0
        return slope * step - rise > fall

    def reach(end: float) -> float:
        # Bisect on the logarithm of the distance: windows differ by many orders of magnitude.
        near, far = -60.0, 0.0
        for _ in range(12):
            middle = (near + far) / 2
            near, far = (near, middle) if fallen((end - mode) * 2**middle) else (middle, far)
        return mode + (end - mode) * math.pow(2, far)

    return Factor(hits, misses, mode, reach(0), reach(1))
