"""What each row's calculations rest on: a prevalence, an accuracy, and the sizes behind them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from auditpipe import stats
from auditpipe.review.columns import SLACK, Floats, Mask, floats, known, spread
from auditpipe.review.rounding import Span, accuracy_span, exactly, outside_own_limits, rounded
from auditpipe.review.triage import Triage

# Limits that imply less than this share of the sample are taken to show a design effect.
_DESIGN_EFFECT_SHARE = 2 / 3


@dataclass(frozen=True)
class Accuracy:
    """A sensitivity or a specificity. Whatever is unknown is NaN."""

    value: Floats
    span: Span
    """The values that round to it."""
    size: Floats
    """Its validation size, as given or as its limits imply."""
    lower: Floats
    upper: Floats
    """Its reported 95% limits, where they make an interval around it."""

    def variance(self) -> Floats:
        """From the reported limits, else binomial; 0 where nothing is known of it."""
        variance = np.nan_to_num(self.value * (1 - self.value) / self.size)
        limited = known(self.lower)
        variance[limited] = stats.variance_from_limits(self.lower[limited], self.upper[limited])
        return variance

    def limits(self) -> Span:
        """Its 95% limits: those reported, else Wilson's from its counts, else itself."""
        low = np.fmin(self.lower, self.value)
        high = np.fmax(self.upper, self.value)
        counted = known(self.size) & ~known(self.lower)
        size = self.size[counted]
        low[counted], high[counted] = stats.wilson(self.value[counted] * size, size)
        return Span(low, high)


@dataclass(frozen=True)
class Evidence:
    apparent: Floats
    """Known on unadjusted rows only."""
    from_counts: Mask
    """Where the apparent prevalence is positives over tested."""
    size: Floats
    """The effective sample size of every included row that has one."""
    lower: Floats
    upper: Floats
    """The reported 95% limits, where they make an interval around the estimate."""
    sensitivity: Accuracy
    specificity: Accuracy


def weigh_evidence(table: pd.DataFrame, rows: Triage) -> Evidence:
    reported, tested = floats(table, "reported_prevalence"), floats(table, "tested")
    ratio = floats(table, "positives") / tested
    from_counts = rows.unadjusted & known(ratio) & ~exactly(ratio).apart_from(rounded(reported))
    estimate = np.where(from_counts, ratio, np.where(rows.included, reported, np.nan))

    lower, upper = _sound_limits(table, "reported", rounded(estimate, exact=from_counts))
    implied = _implied_size(estimate, lower, upper)
    clustered = from_counts & (implied < _DESIGN_EFFECT_SHARE * tested)
    # Coarse rounding widens limits too: 11.4% to 12.7% is printed as 11% to 13%.
    plain = stats.wilson(floats(table, "positives")[clustered], tested[clustered])
    stated = rounded(lower[clustered]), rounded(upper[clustered])
    differs = [exactly(end).apart_from(span) for end, span in zip(plain, stated, strict=True)]
    clustered[clustered] = differs[0] | differs[1]
    use_implied = ~from_counts | clustered
    size = np.where(use_implied, np.fmin(implied, tested), tested)
    return Evidence(
        apparent=np.where(rows.unadjusted, estimate, np.nan),
        from_counts=from_counts,
        size=np.where(known(estimate), size, np.nan),
        lower=lower,
        upper=upper,
        sensitivity=_accuracy(table, "sensitivity"),
        specificity=_accuracy(table, "specificity"),
    )


def _accuracy(table: pd.DataFrame, name: str) -> Accuracy:
    value, span = floats(table, name), accuracy_span(table, name)
    lower, upper = _sound_limits(table, name, span)
    given = floats(table, f"{name}_n")
    # A size below its own count of correct results is a slip, perhaps two cells swapped.
    given = np.where(known(value) & ~(floats(table, f"{name}_correct") > given), given, np.nan)
    implied = _implied_size(np.where(known(given), np.nan, value), lower, upper)
    return Accuracy(value, span, np.where(known(given), given, implied), lower, upper)


def _sound_limits(table: pd.DataFrame, prefix: str, estimate: Span) -> tuple[Floats, Floats]:
    lower, upper = floats(table, f"{prefix}_lower"), floats(table, f"{prefix}_upper")
    width = upper - lower
    sound = known(estimate.low) & (width > SLACK) & (width < 1 - SLACK)
    sound[sound] = ~outside_own_limits(estimate.at(sound), lower[sound], upper[sound])
    return np.where(sound, lower, np.nan), np.where(sound, upper, np.nan)


def _implied_size(estimate: Floats, lower: Floats, upper: Floats) -> Floats:
    rows = known(estimate, lower, upper)
    return spread(rows, stats.wilson_size(estimate[rows], lower[rows], upper[rows]))
