"""A note to the authors of each paper outside tolerance: courteous, and conditional."""

import math
from dataclasses import dataclass

import numpy as np

from auditpipe.report import rows
from auditpipe.report.document import render
from auditpipe.report.numbers import count, counted, percent, points, stated_percent, stated_points
from auditpipe.report.rows import Row
from auditpipe.report.text import one_line
from auditpipe.review.assemble import Review
from auditpipe.review.funnel import estimate_units
from auditpipe.settings import Settings

_ESTIMATES_A_NOTE = 3


@dataclass(frozen=True)
class Note:
    title: str
    paragraphs: list[str]


def introduction(review: Review) -> str:
    if not review.summary["papers"]["outside_tolerance"]:
        return "No paper was outside tolerance, so there are no notes."
    return (
        "There is one note for each paper outside tolerance. Check it against the paper before you "
        "send it: the extraction, or the stated accuracy, may be what is wrong."
    )


def notes_file(review: Review) -> str:
    notes = referee_notes(review)
    return render("referee_notes.md", introduction=introduction(review), notes=notes)


def referee_notes(review: Review, most: int | None = None) -> list[Note]:
    """The largest biases first, and papers whose accuracy is in doubt after all others."""
    estimates, paper = review.estimates, review.paper_of_row
    in_outside_paper = (review.papers["status"] == "outside_tolerance").to_numpy()[paper]
    outside = estimates.loc[
        in_outside_paper & (estimates["status"] == "outside_tolerance"),
        ["expected_bias", "accuracy_in_doubt"],
    ]
    ranked = outside.loc[rows.largest_first(outside["expected_bias"])]
    order = ranked.sort_values("accuracy_in_doubt", kind="stable").index.to_series()
    by_paper = order.groupby(paper[order], sort=False)
    described = order[by_paper.cumcount() < _ESTIMATES_A_NOTE]
    if most is not None:
        described = described[by_paper.ngroup().loc[described.index] < most]

    chosen: dict[int, list[Row]] = {}
    for row in rows.rows_at(estimates, described.index):
        chosen.setdefault(paper[row.Index], []).append(row)
    totals = np.bincount(paper[order])
    also_adjusted = set(paper[estimate_units(estimates).adjustment_unusable].tolist())
    return [
        _note(own, int(totals[number]), number in also_adjusted, review.settings)
        for number, own in chosen.items()
    ]


def _note(own: list[Row], outside: int, also_adjusted: bool, settings: Settings) -> Note:
    paragraphs = [f"{_reported(row)} {_follows(row, settings)}" for row in own]
    if outside > len(own):
        paragraphs.append(
            f"Similar questions arise for {counted(outside - len(own), 'further estimate')} in the "
            "paper."
        )
    if also_adjusted:
        paragraphs.append(
            "The paper also seems to give an estimate adjusted for test error, for which we have "
            "no usable figure. It may already answer this."
        )
    return Note(rows.study(own[0]), [*paragraphs, _request(own, also_adjusted)])


def _reported(row: Row) -> str:
    which = f' for "{one_line(row.estimate_id, 100)}"' if row.estimate_id else ""
    sample = "" if math.isnan(row.tested) else f" among {count(row.tested)} tested"
    adjustment = (
        "without adjustment for test error"
        if row.method
        else "and we have no record of whether this was adjusted for test error"
    )
    return (
        f"As we read it, the paper reports a prevalence of {percent(row.apparent_prevalence)}"
        f"{sample}{which}, {adjustment}."
    )


def _follows(row: Row, settings: Settings) -> str:
    accuracy = (
        f"a sensitivity of {stated_percent(row.sensitivity)} and a specificity of "
        f"{stated_percent(row.specificity)} ({rows.origin(row, settings)})"
    )
    if row.accuracy_in_doubt or rows.is_contradicted(row):
        expected = (
            f"about {stated_percent(1 - row.specificity)} would test positive even if nobody had "
            "antibodies"
            if row.corrected_unclipped < 0.5
            else f"only about {stated_percent(row.sensitivity)} would test positive even if "
            "everybody had antibodies"
        )
        return (
            f"With {accuracy}, {expected}. The difference may be chance, or these figures may not "
            "describe the test as it was used in this study."
        )
    direction = "overstate" if row.expected_bias > 0 else "understate"
    size = points(row.expected_bias, settings.tolerance, signed=False)
    caveat = ""
    if row.interval_method and "accuracy_treated_as_known" in row.findings:
        caveat = " That interval does not allow in full for uncertainty in the accuracy."
    if row.estimator != "rogan-gladen":
        caveat += (
            " That estimate also reflects a uniform prior; the plain Rogan-Gladen correction gives "
            f"{percent(row.corrected_unclipped)}."
        )
    elif points(row.shift) != points(row.expected_bias):
        caveat += (
            " (The expected bias takes the reported prevalence as true, and so is "
            "not exactly the gap between the two prevalences.)"
        )
    return (
        f"If the test has {accuracy}, an unadjusted figure of this size would be expected to "
        f"{direction} the prevalence by about {size} percentage points, where we tolerate "
        f"{stated_points(settings.tolerance, 'point')}. The corrected prevalence would be "
        f"{rows.corrected_in_full(row, settings)}.{caveat}"
    )


def _request(own: list[Row], also_adjusted: bool) -> str:
    asks = [
        "Could the authors confirm the sensitivity and specificity of the test as they used it, "
        "with the numbers of samples on which these were measured?"
    ]
    if not all(row.method for row in own):
        asks.append("Could they say whether their results allow for test error?")
    if not also_adjusted and not all(row.accuracy_in_doubt for row in own):
        asks.append(
            "If the figures above are right, an estimate adjusted for test error, with an interval "
            "that reflects the uncertainty in the accuracy, would be a valuable addition."
        )
    return " ".join([*asks, "We apologise if we have misread the paper."])
