"""Warnings: figures in a row that cannot all be right, however they were rounded."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from auditpipe import stats
from auditpipe.extraction import Extraction
from auditpipe.review.columns import SLACK, Floats, Mask, floats, is_true, known, spread, words
from auditpipe.review.duplicates import earlier_twins
from auditpipe.review.evidence import Evidence
from auditpipe.review.predictive import fits_no_prevalence, implied_prevalences
from auditpipe.review.rounding import Span, exactly, outside_own_limits, rounded
from auditpipe.review.triage import Triage

_Batches = Iterator[pd.DataFrame | None]
_CHECK = "Check the row against the paper."
_CHANCE = "Chance can do that, or an accuracy that does not fit this study. Check both figures."


def find_slips(extraction: Extraction, evidence: Evidence, rows: Triage) -> list[pd.DataFrame]:
    checks = _Checks(extraction, evidence, rows)
    batches = [
        *checks.counts_disagree(),
        *checks.outside_interval(),
        *checks.beyond_accuracy(),
        *checks.predictive_values(),
        *checks.adjustment(),
        *checks.duplicates(),
    ]
    return [batch for batch in batches if batch is not None]


class _Checks:
    def __init__(self, extraction: Extraction, evidence: Evidence, rows: Triage) -> None:
        self.extraction, self.evidence, self.rows = extraction, evidence, rows
        self.table = extraction.table
        self.in_use = rows.included | rows.no_estimate
        self.reported = floats(self.table, "reported_prevalence")
        self.ratio = floats(self.table, "positives") / floats(self.table, "tested")
        self.estimate = rounded(
            np.where(evidence.from_counts, self.ratio, self.reported), exact=evidence.from_counts
        )

    def counts_disagree(self) -> _Batches:
        positives, tested = floats(self.table, "positives"), floats(self.table, "tested")
        gives_count = np.abs(tested * self.reported - positives) <= 0.5 + 1e-9
        at = self.rows.unadjusted & known(self.ratio) & ~self.evidence.from_counts & ~gives_count
        yield self._warn(
            "counts_disagree",
            at,
            "reported_prevalence",
            "is not what the counts give, which is " + _percent(self.ratio[at]) + ". "
            f"The reported figure was used, since it may be weighted. {_CHECK}",
        )
        for name in ("sensitivity", "specificity"):
            ratio = floats(self.table, f"{name}_correct") / floats(self.table, f"{name}_n")
            span = getattr(self.evidence, name).span
            at = self.rows.assessed & (ratio <= 1) & exactly(ratio).apart_from(span)
            yield self._warn(
                "counts_disagree",
                at,
                name,
                "is not what its validation counts give, which is " + _percent(ratio[at]) + ". "
                f"The stated {name} was used. {_CHECK}",
            )

    def outside_interval(self) -> _Batches:
        for prefix, estimate in (
            ("reported", self.estimate),
            ("sensitivity", self.evidence.sensitivity.span),
            ("specificity", self.evidence.specificity.span),
        ):
            lower, upper = (floats(self.table, f"{prefix}_{end}") for end in ("lower", "upper"))
            outside = self.in_use & (known(lower) | known(upper))
            outside[outside] = outside_own_limits(
                estimate.at(outside), lower[outside], upper[outside]
            )
            if not outside.any():
                continue
            middle = (estimate.low + estimate.high) / 2
            swapped = outside & (lower > upper)
            under = outside & ~swapped & (middle < lower)
            for at, end, relation, other in (
                (swapped, "lower", "above the upper limit", upper),
                (under, "lower", "above the estimate", middle),
                (outside & ~swapped & ~under, "upper", "below the estimate", middle),
            ):
                yield self._warn(
                    "estimate_outside_interval",
                    at,
                    f"{prefix}_{end}",
                    f"puts the {end} limit {relation} of " + _percent(other[at]) + f". {_CHECK}",
                )

    def beyond_accuracy(self) -> _Batches:
        apparent, specificity = self.evidence.apparent, self.evidence.specificity.span
        false_positives = Span(1 - specificity.high, 1 - specificity.low)
        at = self.rows.assessed & self.estimate.below(false_positives)
        yield self._warn(
            "below_false_positive_rate",
            at,
            "specificity",
            "implies "
            + _percent(1 - self.evidence.specificity.value[at])
            + " false positives, more than the "
            + _percent(apparent[at])
            + f" who tested positive at all. {_CHANCE}",
        )
        at = self.rows.assessed & self.evidence.sensitivity.span.below(self.estimate)
        yield self._warn(
            "above_sensitivity",
            at,
            "sensitivity",
            "implies that at most "
            + _percent(self.evidence.sensitivity.value[at])
            + " test positive, fewer than the "
            + _percent(apparent[at])
            + f" who did. {_CHANCE}",
        )

    def predictive_values(self) -> _Batches:
        if not (self.table["ppv"].count() or self.table["npv"].count()):
            return
        for name, side in (("ppv", "specificity"), ("npv", "sensitivity")):
            flawless = self.rows.informative & (getattr(self.evidence, side).span.low == 1)
            yield self._warn(
                "predictive_value_disagrees",
                flawless & (rounded(floats(self.table, name)).high < 1),
                name,
                f"would be 100% with a {side} of exactly 100%. {_CHECK}",
            )
        implied = implied_prevalences(self.table, self.evidence, self.rows)
        corrected = self._corrected(self.estimate, self.rows.assessed)
        conflict = implied["ppv"].apart_from(implied["npv"])
        yield self._warn(
            "predictive_value_disagrees",
            conflict,
            "npv",
            f"and the PPV cannot both hold for this accuracy, at any prevalence. {_CHECK}",
        )
        for name, span in implied.items():
            at = ~conflict & fits_no_prevalence(span, self.table, self.estimate, corrected)
            yield self._warn(
                "predictive_value_disagrees",
                at,
                name,
                "needs a true prevalence of "
                + _percent(span.low[at])
                + " to "
                + _percent(span.high[at])
                + f", unlike this row's. It may describe another group. {_CHECK}",
            )

    def adjustment(self) -> _Batches:
        claimed = self.rows.adjusted & is_true(self.table["method"] == "rogan_gladen")
        checkable = claimed & self.rows.informative & known(self.ratio, self.reported)
        expected = self._corrected(exactly(self.ratio), checkable)
        at = expected.apart_from(self.estimate)
        accuracy = self.evidence.sensitivity.value[at], self.evidence.specificity.value[at]
        yield self._warn(
            "adjustment_not_reproduced",
            at,
            "reported_prevalence",
            "is said to be a Rogan-Gladen estimate, but the row's counts and accuracy give "
            + _percent(stats.rogan_gladen(self.ratio[at], *accuracy))
            + f". It may also be weighted, or the counts worked out from it. {_CHECK}",
        )

    def duplicates(self) -> _Batches:
        twins = earlier_twins(self.table, self.extraction.other_columns, self.rows.included)
        at = twins >= 0
        earlier = self.table[["source_row", "source_file"]].iloc[twins[at]].astype("str")
        yield self._warn(
            "possible_duplicate",
            at,
            "tested",
            "and the row's other figures are also in row "
            + earlier["source_row"]
            + " of "
            + earlier["source_file"]
            + ". Both rows were counted. If they are one estimate, remove one.",
        )

    def _corrected(self, apparent: Span, rows: Mask) -> Span:
        """The Rogan-Gladen values that rounding allows. They fall with Se and rise with Sp."""
        se, sp = self.evidence.sensitivity.span, self.evidence.specificity.span
        rows = rows & (se.low + sp.low > 1 + SLACK)
        return Span(
            spread(rows, stats.rogan_gladen(apparent.low[rows], se.high[rows], sp.low[rows])),
            spread(rows, stats.rogan_gladen(apparent.high[rows], se.low[rows], sp.high[rows])),
        )

    def _warn(
        self, code: str, rows: Mask, field: str, problem: str | pd.Series
    ) -> pd.DataFrame | None:
        if not rows.any():
            return None
        at = np.flatnonzero(rows)
        found = self.extraction.findings_on(code, at, field, problem)
        # A value that was worked out or assumed has no cell to quote.
        unquoted = is_true(found["value"] == "")
        worked_out = floats(self.table, field)[at[unquoted]]
        found.loc[unquoted, "value"] = _percent(worked_out).to_numpy()
        return found


def _percent(proportions: Floats) -> pd.Series:
    codes, distinct = pd.factorize(np.round(proportions * 100, 3))
    return words(codes, [f"{value:g}%" for value in distinct])
