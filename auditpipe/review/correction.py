"""Each row's corrected prevalence and interval, by the chosen methods as far as they apply."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import pandas as pd

from auditpipe import progress, stats
from auditpipe.errors import InputError
from auditpipe.review.columns import Codes, Floats, Mask, floats, known, spread, words
from auditpipe.review.evidence import Evidence
from auditpipe.review.triage import Triage
from auditpipe.review.verdicts import Verdicts
from auditpipe.settings import Settings
from auditpipe.vocabulary import ESTIMATORS, INTERVALS

_ESTIMATORS = (*ESTIMATORS, "reported")
_INTERVALS = (*INTERVALS, "lew-levy", "reported")
_EXACT = ("clopper-pearson", "blaker", "sterne")
_KNOWN_ACCURACY = ("wilson", *_EXACT, "lew-levy")
# Rows between two reports of progress.
_BATCH = 200


@dataclass(frozen=True)
class Correction:
    prevalence: Floats
    lower: Floats
    upper: Floats
    probability_outside: Floats
    estimator: pd.Series
    interval_method: pd.Series
    fell_back: Mask
    accuracy_treated_as_known: Mask
    count_rounded: Mask


class _Sample:
    """The assessed rows that have a sample size, and every method's result for them."""

    def __init__(self, evidence: Evidence, rows: Mask, settings: Settings) -> None:
        self._evidence, self._rows, self._settings = evidence, rows, settings
        tested = evidence.size[rows]
        positives = evidence.apparent[rows] * tested
        self.is_whole = _is_whole(positives) & _is_whole(tested)
        self.counts = np.where(self.is_whole, np.round([positives, tested]), [positives, tested])
        self.accuracy = evidence.sensitivity.value[rows], evidence.specificity.value[rows]
        sizes = evidence.sensitivity.size[rows], evidence.specificity.size[rows]
        self.sizes = np.nan_to_num(sizes, nan=np.inf)

    def estimate(self, estimator: str) -> tuple[Floats, Codes]:
        """Any estimator but Rogan-Gladen, and which one each row got."""
        row = (*self.counts, *self.accuracy)
        got = np.full(len(self.is_whole), _ESTIMATORS.index(estimator))
        if estimator == "bayes":
            return self.posterior.median, got
        values = np.array(stats.lew_levy(*row))
        if estimator == "logistic":
            tabled = stats.in_logistic_table(*row[1:])
            values[tabled] = stats.logistic_approximation(*(part[tabled] for part in row))
            got[~tabled] = _ESTIMATORS.index("lew-levy")
        return values, got

    def limits(self, method: str, chosen: Mask) -> tuple[Floats, Floats]:
        level, seed = self._settings.level, self._settings.seed
        counts = [part[chosen] for part in self.counts]
        accuracy = [part[chosen] for part in self.accuracy]
        row = [*counts, *accuracy, *(part[chosen] for part in self.sizes)]
        if method == "bayes":
            return self.posterior.lower[chosen], self.posterior.upper[chosen]
        if method == "lang-reiczigel":
            return stats.lang_reiczigel(*row, level=level)
        if method == "lew-levy":
            return stats.lew_levy_interval(*counts, *accuracy, level=level)
        if method == "delta":
            both = self._evidence.sensitivity, self._evidence.specificity
            variances = [part.variance()[self._rows][chosen] for part in both]
            return stats.delta_interval(*counts, *accuracy, *variances, level=level)
        if method == "bootstrap":
            lower, upper = _in_batches(
                "Bootstrap",
                lambda *part: stats.bootstrap_interval(*part, level=level, seed=seed),
                row,
            )
            return lower, upper
        if method == "wilson":
            lower, upper = stats.wilson(*counts, level=level)
        else:
            exact = getattr(stats, method.replace("-", "_"))
            lower, upper = _in_batches(
                "Exact limits", lambda *part: exact(*part, level=level), counts, 10 * _BATCH
            )
        return stats.rogan_gladen(lower, *accuracy), stats.rogan_gladen(upper, *accuracy)

    @cached_property
    def posterior(self) -> stats.Posterior:
        level, tolerance = self._settings.level, self._settings.tolerance
        bayes = partial(stats.bayes, level=level, tolerance=tolerance)
        row = [*self.counts, *self.accuracy, *self.sizes]
        try:
            return stats.Posterior(*_in_batches("Posteriors", bayes, row))
        except ArithmeticError as error:
            raise InputError(
                "A posterior could not be computed accurately, which can happen with a test that "
                "is barely better than chance. Choose a lower --level, or another method."
            ) from error


def correct(
    table: pd.DataFrame, evidence: Evidence, verdicts: Verdicts, rows: Triage, settings: Settings
) -> Correction:
    sized = rows.assessed & known(evidence.size)
    sample = _Sample(evidence, sized, settings)

    prevalence = verdicts.rogan_gladen
    estimator = np.where(rows.assessed, _ESTIMATORS.index("rogan-gladen"), -1)
    if settings.estimator != "rogan-gladen":
        prevalence[sized], estimator[sized] = sample.estimate(settings.estimator)

    validated = known(evidence.sensitivity.size), known(evidence.specificity.size)
    method = np.where(sized, _choose_interval(validated[0] | validated[1], settings), -1)
    lower, upper = np.full((2, len(table)), np.nan)
    for code in np.unique(method[sized]):
        chosen = method == code
        lower[chosen], upper[chosen] = sample.limits(_INTERVALS[code], chosen[sized])

    # An adjusted estimate is never corrected again: it keeps the paper's own figures.
    own = [floats(table, f"reported_{part}") for part in ("prevalence", "lower", "upper")]
    has_own = rows.adjusted & known(own[0])
    has_limits = has_own & (known(own[1]) | known(own[2])) & ~(own[1] > own[2])
    prevalence[has_own], estimator[has_own] = own[0][has_own], _ESTIMATORS.index("reported")
    lower[has_limits], upper[has_limits] = own[1][has_limits], own[2][has_limits]
    method[has_limits] = _INTERVALS.index("reported")

    def got(names: tuple[str, ...]) -> Mask:
        return np.isin(method, [_INTERVALS.index(name) for name in names])

    as_known = ~(validated[0] & validated[1]) | got(_KNOWN_ACCURACY)
    if settings.interval == "delta":
        # The binomial variance of 48 out of 48 is zero.
        as_known |= (evidence.sensitivity.variance() == 0) | (evidence.specificity.variance() == 0)
    is_bayesian = "bayes" in (settings.estimator, settings.interval)
    return Correction(
        prevalence=prevalence,
        lower=lower,
        upper=upper,
        probability_outside=spread(
            sized, sample.posterior.probability_outside if is_bayesian else np.nan
        ),
        estimator=words(estimator, _ESTIMATORS),
        interval_method=words(method, _INTERVALS),
        fell_back=rows.assessed & (estimator != _ESTIMATORS.index(settings.estimator)),
        accuracy_treated_as_known=rows.assessed & as_known,
        count_rounded=got(_EXACT) & (spread(sized, sample.is_whole) == 0),
    )


def _choose_interval(has_validation_size: Mask, settings: Settings) -> Codes | int:
    if settings.interval != "auto":
        return _INTERVALS.index(settings.interval)
    if settings.estimator != "rogan-gladen":
        return _INTERVALS.index("bayes" if settings.estimator == "bayes" else "lew-levy")
    return np.where(
        has_validation_size, _INTERVALS.index("lang-reiczigel"), _INTERVALS.index("wilson")
    )


def _is_whole(counts: Floats) -> Mask:
    return np.isclose(counts, np.round(counts), rtol=1e-12, atol=0)


def _in_batches(
    task: str, method: Callable[..., tuple[Floats, ...]], columns: list[Floats], size: int = _BATCH
) -> list[Floats]:
    starts = range(0, max(len(columns[0]), 1), size)
    results = [
        method(*(column[start : start + size] for column in columns))
        for start in progress.track(task, starts)
    ]
    return [np.concatenate(parts) for parts in zip(*results, strict=True)]
