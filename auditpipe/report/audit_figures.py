"""Which figures a report has, and their captions."""

from collections.abc import Callable

from auditpipe.report import rows
from auditpipe.report.document import Figure
from auditpipe.report.drawing import Drawing, begin, general_drawings
from auditpipe.report.numbers import count, stated_percent
from auditpipe.review.assemble import Review

_MOST_SHIFTS = 15
_LONGEST_LABEL = 38
_DRAWN = {
    "apparent_prevalence": float,
    "corrected_prevalence": float,
    "expected_bias": float,
    "within_tolerance": bool,
    "accuracy_in_doubt": bool,
}

_Plan = dict[str, tuple[str, Drawing]]


def begin_figures(review: Review) -> Callable[[], dict[str, Figure]]:
    """Set the drawing going; the function returned waits for the figures."""
    plan = _always(review) | _of_assessed(review) | _of_shifts(review)
    pictures = begin([drawing for _, drawing in plan.values()])
    return lambda: {
        name: Figure(name, plan[name][0], picture)
        for name, picture in zip(plan, pictures(), strict=True)
    }


def _always(review: Review) -> _Plan:
    bias, tolerable = general_drawings(review.settings.tolerance)
    return {
        "funnel": (
            "The flow of papers through the review.",
            Drawing("flow", "flow", (review.summary,)),
        ),
        "bias_by_prevalence": (
            "The expected bias of an unadjusted estimate, in percentage points, by true prevalence "
            "and accuracy. The band is the tolerance. After Figure 1 of Haile (2023).",
            bias,
        ),
        "tolerable_prevalence": (
            "The true prevalences at which an unadjusted estimate is within 1, 2.5 and 5 "
            "percentage points, for nine tests. After Figure 2 of Haile (2023).",
            tolerable,
        ),
    }


def _of_assessed(review: Review) -> _Plan:
    assessed = review.estimates.loc[review.estimates["expected_bias"].notna(), list(_DRAWN)]
    if assessed.empty:
        return {}
    columns = {name: assessed[name].to_numpy(kind) for name, kind in _DRAWN.items()}
    arguments = columns, review.settings.tolerance
    which = f"the {count(len(assessed))} assessed estimates"
    if len(assessed) == 1:
        which = "the one assessed estimate"
    return {
        "reported_corrected": (
            f"Reported and corrected prevalence of {which}. Below the diagonal, correction lowers "
            "the estimate. The verdict rests on the expected bias, so a mark near the edge of the "
            "band can lie on its other side.",
            Drawing("estimates", "reported_against_corrected", arguments),
        ),
        "bias_distribution": (
            f"The expected bias of {which}. The band is the tolerance.",
            Drawing("estimates", "bias_distribution", arguments),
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
        (
            _label(row),
            row.apparent_prevalence,
            row.corrected_prevalence,
            row.corrected_lower,
            row.corrected_upper,
        )
        for row in largest
    ]
    prior = ""
    if review.settings.estimator != "rogan-gladen":
        prior = " In a very small study much of the move is due to the prior, not to test error."
    return {
        "largest_shifts": (
            "The estimates that correction moves furthest, apart from any whose accuracy is in "
            f"doubt. An estimate without a sample size has no interval.{prior}",
            Drawing("estimates", "largest_shifts", (shifts, stated_percent(review.settings.level))),
        )
    }


def _label(row: rows.Row) -> str:
    name = rows.short_label(row.study_id, row.estimate_id, _LONGEST_LABEL)
    return f"{name} (row {row.source_row})" if name else rows.study(row, _LONGEST_LABEL)
