"""Summarises a simulated design, and measures every estimator and interval on it."""

import math
from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from auditpipe import progress, stats

Floats = NDArray[np.float64]

# Lew-Levy is slower than the closed forms and much faster than Bayes and the bootstrap.
_LEW_LEVY_FACTOR = 20
_STEPS = 20
_Z = 1.959963984540054
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Simulation:
    surveys: stats.Surveys
    summary: dict[str, Any]
    """Ready for JSON: what is unknown or undefined is None."""


def simulate(
    design: stats.Design, *, rounds: int, slow_rounds: int, level: float, seed: int
) -> Simulation:
    with progress.stage("Surveys"):
        surveys = stats.simulate_surveys(design, rounds, seed=seed)
    summary = {
        "design": {
            name: None if math.isinf(value) else value for name, value in asdict(design).items()
        },
        "rounds": rounds,
        "level": level,
        "seed": seed,
        "distributions": {
            name: _distribution(values) for name, values in surveys._asdict().items()
        },
        "regression": {
            name: _through_origin(surveys.true, getattr(surveys, name))
            for name in ("corrected", "corrected_nominal")
        },
        **compare_methods(design, rounds=rounds, slow_rounds=slow_rounds, level=level, seed=seed),
    }
    return Simulation(surveys, summary)


def compare_methods(
    design: stats.Design, *, rounds: int, slow_rounds: int, level: float, seed: int
) -> dict[str, Any]:
    """How near each method comes to the population's prevalence, with Monte Carlo errors.

    A study whose validation finds the test no better than chance gets no result from any method.
    """
    studies = np.array(stats.simulate_studies(design, rounds, seed=seed))
    informative = studies[1] + studies[2] > 1 + _ROUNDING
    truth = design.cases / design.population
    comparison: dict[str, Any] = {
        "population_prevalence": truth,
        "uninformative_rounds": int((~informative).sum()),
        "estimators": {},
        "intervals": {},
    }
    if not informative.any():
        return comparison

    every, some, few = (
        _Methods(design, studies[:, informative][:, :most], level, seed)
        for most in (rounds, _LEW_LEVY_FACTOR * slow_rounds, slow_rounds)
    )
    estimators: dict[str, Callable[[], Floats]] = {
        "uncorrected": lambda: every.apparent,
        "rogan-gladen": lambda: stats.rogan_gladen(every.apparent, *every.accuracy),
        "lew-levy": lambda: some.lew_levy,
        "logistic": some.logistic,
        "bayes": lambda: few.posterior[0],
    }
    intervals: dict[str, Callable[[], Floats | stats.Interval]] = {
        "wilson": partial(every.corrected, stats.wilson),
        "clopper-pearson": partial(every.corrected, stats.clopper_pearson),
        "blaker": partial(every.corrected, stats.blaker),
        "sterne": partial(every.corrected, stats.sterne),
        "lew-levy": lambda: some.run("Lew-Levy", partial(stats.lew_levy_interval, level=level)),
        "delta": every.delta,
        "lang-reiczigel": every.lang_reiczigel,
        "bootstrap": few.bootstrap,
        "bayes": lambda: few.posterior[1:3],
    }
    for name, estimate in estimators.items():
        comparison["estimators"][name] = _errors(estimate() - truth)
    for name, limits in intervals.items():
        lower, upper = limits()
        comparison["intervals"][name] = _coverage(lower, upper, truth)
    return comparison


class _Methods:
    """The methods of an audit, on some of the simulated studies."""

    def __init__(self, design: stats.Design, studies: Floats, level: float, seed: int) -> None:
        self._studies, self._level, self._seed = studies, level, seed
        self._tested, self._panels = design.tested, (design.sensitivity_n, design.specificity_n)
        self._row = studies[0], design.tested, studies[1], studies[2]
        self.apparent: Floats = studies[0] / design.tested
        self.accuracy = studies[1], studies[2]

    def run(self, task: str, method: Callable[..., Any], *more: float) -> Floats:
        """A slow method, once for each distinct study, with progress."""
        distinct, positions = np.unique(self._studies, axis=1, return_inverse=True)
        steps = np.array_split(distinct, _STEPS, axis=1)
        results = [
            method(x, self._tested, se, sp, *more) for x, se, sp in progress.track(task, steps)
        ]
        return np.concatenate(results, axis=-1)[..., positions]

    @cached_property
    def lew_levy(self) -> Floats:
        return self.run("Lew-Levy", stats.lew_levy)

    @cached_property
    def posterior(self) -> Floats:
        return self.run("Posteriors", partial(stats.bayes, level=self._level), *self._panels)

    def logistic(self) -> Floats:
        """Lew-Levy outside Karaağaoğlu's table, as in an audit."""
        values = self.lew_levy.copy()
        tabled = stats.in_logistic_table(self._tested, *self.accuracy)
        x, se, sp = self._studies[:, tabled]
        values[tabled] = stats.logistic_approximation(x, np.full_like(x, self._tested), se, sp)
        return values

    def corrected(self, interval: Callable[..., stats.Interval]) -> Floats:
        counts, positions = np.unique(self._studies[0], return_inverse=True)
        limits = np.array(interval(counts, self._tested, level=self._level))
        return stats.rogan_gladen(limits[:, positions], *self.accuracy)

    def delta(self) -> stats.Interval:
        variances = (p * (1 - p) / n for p, n in zip(self.accuracy, self._panels, strict=True))
        return stats.delta_interval(*self._row, *variances, level=self._level)

    def lang_reiczigel(self) -> stats.Interval:
        return stats.lang_reiczigel(*self._row, *self._panels, level=self._level)

    def bootstrap(self) -> Floats:
        method = partial(stats.bootstrap_interval, level=self._level, seed=self._seed)
        return self.run("Bootstrap", method, *self._panels)


def _distribution(values: Floats) -> dict[str, Any]:
    """The mean, and the range that holds the middle 95% of the rounds."""
    values = values[~np.isnan(values)]
    if not len(values):
        return {"rounds": 0, "mean": None, "lower": None, "upper": None}
    lower, upper = np.quantile(values, [0.025, 0.975]).tolist()
    return {"rounds": len(values), "mean": float(values.mean()), "lower": lower, "upper": upper}


def _through_origin(true: Floats, corrected: Floats) -> dict[str, float] | None:
    """Least squares of corrected on true. `band` is the half-width of the 95% prediction band."""
    known = ~np.isnan(corrected)
    x, y = true[known], corrected[known]
    if len(x) < 2 or not x.any():
        return None
    slope = float((x * y).sum() / (x * x).sum())
    deviation = math.sqrt(((y - slope * x) ** 2).sum() / (len(x) - 1))
    slope_se = deviation / math.sqrt((x * x).sum())
    return {"slope": slope, "slope_se": slope_se, "band": _Z * deviation}


def _errors(errors: Floats) -> dict[str, Any]:
    rmse = math.sqrt((errors**2).mean())
    mse_se = _standard_error(errors**2)
    return {
        "rounds": len(errors),
        "bias": float(errors.mean()),
        "bias_se": _standard_error(errors),
        "rmse": rmse,
        "rmse_se": mse_se / (2 * rmse) if mse_se else mse_se,
    }


def _coverage(lower: Floats, upper: Floats, truth: float) -> dict[str, Any]:
    covered = (lower <= truth + _ROUNDING) & (truth - _ROUNDING <= upper)
    return {
        "rounds": len(covered),
        "coverage": float(covered.mean()),
        "coverage_se": _standard_error(covered.astype(np.float64)),
        "width": float((upper - lower).mean()),
        "width_se": _standard_error(upper - lower),
    }


def _standard_error(values: Floats) -> float | None:
    return float(values.std(ddof=1)) / math.sqrt(len(values)) if len(values) > 1 else None
