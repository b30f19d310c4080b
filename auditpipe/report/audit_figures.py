"""Which figures a report has, and their captions."""

from collections.abc import Callable
from functools import partial

from auditpipe import progress
from auditpipe.report import rows
from auditpipe.report.document import Figure
from auditpipe.report.figures import estimates, flow, guide
from auditpipe.report.numbers import count, stated_percent
from auditpipe.report.picture import Picture
from auditpipe.review import Review

_MOST_SHIFTS = 15
_LONGEST_LABEL = 38
_DRAWN = [
    "apparent_prevalence",
    "corrected_prevalence",
    "expected_bias",
    "within_tolerance",
    "accuracy_in_doubt",
]

_Plan = dict[str, tuple[str, Callable[[], Picture]]]


def audit_figures(review: Review) -> dict[str, Figure]:
    plan = _always(review) | _of_assessed(review) | _of_shifts(review)
    return {
        name: Figure(name, caption, draw())
        for name, (caption, draw) in progress.track("Drawing", list(plan.items()))
    }


def _always(review: Review) -> _Plan:
    return {
        "funnel": ("The flow of papers through the review.", partial(flow.flow, review.summary)),
        "bias_by_prevalence": (
            "The expected bias of an unadjusted estimate, in percentage points, by true prevalence "
            "and accuracy. The band is the tolerance. After Figure 1 of Haile (2023).",
            partial(guide.bias_by_prevalence, review.settings.tolerance),
        ),
        "tolerable_prevalence": (
            "The true prevalences at which an unadjusted estimate is within 1, 2.5 and 5 "
            "percentage points, for nine tests. After Figure 2 of Haile (2023).",
            guide.tolerable_prevalence,
        ),
    }


def _of_assessed(review: Review) -> _Plan:
    assessed = review.estimates.loc[review.estimates["expected_bias"].notna(), _DRAWN]
    if assessed.empty:
        return {}
    tolerance = review.settings.tolerance
    which = f"the {count(len(assessed))} assessed estimates"
    if len(assessed) == 1:
        which = "the one assessed estimate"
    return {
        "reported_corrected": (
            f"Reported and corrected prevalence of {which}. Below the diagonal, correction lowers "
            "the estimate. The verdict rests on the expected bias, so a mark near the edge of the "
            "band can lie on its other side.",
            partial(estimates.reported_against_corrected, assessed, tolerance),
        ),
        "bias_distribution": (
            f"The expected bias of {which}. The band is the tolerance.",
            partial(estimates.bias_distribution, assessed, tolerance),
        ),
    }


def _of_shifts(review: Review) -> _Plan:
    table = review.estimates
    unfit = table["accuracy_in_doubt"].fillna(False) | (
        table["corrected_lower"] == table["corrected_upper"]
    )
    largest = rows.rows_at(table, rows.largest_first(table["shift"].mask(unfit), _MOST_SHIFTS))
    if not largest:
        return {}
    shifts = [
        estimates.Shift(
            _label(row),
            row.apparent_prevalence,
            row.corrected_prevalence,
            row.corrected_lower,
            row.corrected_upper,
        )
        for row in largest
    ]
    return {
        "largest_shifts": (
            "The estimates that correction moves furthest, apart from any whose accuracy is in "
            "doubt. An estimate without a sample size has no interval.",
            partial(estimates.largest_shifts, shifts, stated_percent(review.settings.level)),
        )
    }


def _label(row: rows.Row) -> str:
    name = rows.short_label(row.study_id, row.estimate_id, _LONGEST_LABEL)
    return f"{name} (row {row.source_row})" if name else rows.study(row, _LONGEST_LABEL)
