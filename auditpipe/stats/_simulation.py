"""The Monte Carlo study of Habibzadeh et al. (2022)."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from auditpipe.stats._arguments import (
    ROUNDING,
    Floats,
    as_floats,
    as_informative,
    as_panels,
    as_proportion,
    require,
)
from auditpipe.stats._rogan_gladen import correct

# numpy cannot draw without replacement from this many.
_UNLIMITED_POPULATION = 10**9


@dataclass(frozen=True)
class Design:
    """A survey and the validation of its test. The defaults are those of Habibzadeh et al."""

    prevalence: float = 0.2
    tested: int = 300
    sensitivity: float = 70 / 75
    specificity: float = 135 / 150
    sensitivity_n: float = 75
    specificity_n: float = 150
    population: int = 1_000_000

    def __post_init__(self) -> None:
        as_proportion(self.prevalence, "prevalence")
        as_informative(self.sensitivity, self.specificity)
        as_panels(self.sensitivity_n, self.specificity_n)
        for name in ("tested", "population"):
            size = getattr(self, name)
            require(size >= 1 and size % 1 == 0, f"{name} must be a whole number above 0", size)
        require(self.tested <= self.population, "tested must not exceed population", self.tested)

    @property
    def cases(self) -> int:
        """How many in the population are truly positive."""
        return round(self.prevalence * self.population)


class Surveys(NamedTuple):
    """One value for each simulated survey. The corrected prevalences are not clipped."""

    true: Floats
    """The true prevalence in the sample."""
    apparent: Floats
    corrected: Floats
    """With the survey's own accuracy, as published. NaN where that is no better than chance."""
    corrected_nominal: Floats
    """With the design's accuracy, which is all that an analyst knows."""


def simulate_surveys(design: Design, rounds: int = 200_000, *, seed: int = 1) -> Surveys:
    """Surveys that each have an accuracy of their own.

    It is drawn from a normal distribution with the binomial variance of the validation, and
    clipped to [0, 1].
    """
    require(rounds >= 1, "rounds must be 1 or more", rounds)
    generator = np.random.default_rng(seed)

    def vary(accuracy: float, size: float) -> Floats:
        deviation = math.sqrt(accuracy * (1 - accuracy) / size)
        return generator.normal(accuracy, deviation, rounds).clip(0, 1)

    se = vary(design.sensitivity, design.sensitivity_n)
    sp = vary(design.specificity, design.specificity_n)
    cases, positives = _draw_counts(generator, design, se, sp)
    apparent = positives / design.tested
    nominal = as_floats(design.sensitivity), as_floats(design.specificity)
    return Surveys(
        true=cases / design.tested,
        apparent=apparent,
        corrected=correct(apparent, np.where(se + sp > 1 + ROUNDING, se, np.nan), sp),
        corrected_nominal=correct(apparent, *nominal),
    )


class Studies(NamedTuple):
    """What each simulated paper would report."""

    positives: Floats
    sensitivity: Floats
    specificity: Floats


def simulate_studies(design: Design, rounds: int = 200_000, *, seed: int = 1) -> Studies:
    """Whole studies of a test whose true accuracy is the design's: a survey and a new validation.

    Validation sizes are rounded. A small panel can make the test look no better than chance.
    """
    require(rounds >= 1, "rounds must be 1 or more", rounds)
    generator = np.random.default_rng(seed)
    se, sp = np.full(rounds, design.sensitivity), np.full(rounds, design.specificity)

    def validate(accuracy: Floats, size: float) -> Floats:
        if math.isinf(size):
            return accuracy
        panel = max(round(size), 1)
        return as_floats(generator.binomial(panel, accuracy) / panel)

    _, positives = _draw_counts(generator, design, se, sp)
    return Studies(
        positives, validate(se, design.sensitivity_n), validate(sp, design.specificity_n)
    )


def _draw_counts(
    generator: np.random.Generator, design: Design, se: Floats, sp: Floats
) -> tuple[Floats, Floats]:
    """The cases and the positive results in samples drawn without replacement."""
    tested, population = int(design.tested), int(design.population)
    if population < _UNLIMITED_POPULATION:
        cases = generator.hypergeometric(design.cases, population - design.cases, tested, len(se))
    else:
        cases = generator.binomial(tested, design.cases / population, len(se))
    positives = generator.binomial(cases, se) + generator.binomial(tested - cases, 1 - sp)
    return as_floats(cases), as_floats(positives)
