"""The sentences of the results. Each stays true and grammatical for any counts, 0 and 1 too."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from auditpipe.report import labels
from auditpipe.report.numbers import (
    count,
    counted,
    listed,
    points,
    share,
    stated_percent,
    stated_points,
)

Summary = Mapping[str, Any]

_ALERTS = ("unmapped_adjustment_column", "unused_column")


def headline(summary: Summary) -> list[str]:
    papers = summary["papers"]
    if papers["assessed"]:
        finding = _outside(papers, "paper", summary["settings"]["tolerance"])
    elif papers["unadjusted"]:
        finding = (
            "No paper could be assessed: no unadjusted paper that was included has both a "
            "sensitivity and a specificity."
        )
    elif papers["adjusted"]:
        finding = "No paper was assessed, since the audit concerns unadjusted papers."
    else:
        return ["No paper could be assessed: none has an eligible, usable estimate."]
    unadjusted = _how_many(
        papers["unadjusted"],
        papers["included"],
        "paper",
        "included",
        _hedged(papers) or "had no adjustment for test error",
        "adjusted for test error",
        of_none=True,
    )
    return [finding, unadjusted]


def conditions(summary: Summary) -> list[str]:
    """What the headline rests on, which must never be read apart from it."""
    papers, sentences = summary["papers"], []
    if unstated := papers["method_not_stated"]:
        they, were = ("it", "It was") if unstated == 1 else ("they", "They were")
        sentences.append(
            f"These figures are conditional: for {counted(unstated, 'paper')} the sheet does not "
            f"state whether {they} adjusted for test error. {were} audited as unadjusted, and the "
            "verdict does not apply to a paper that did adjust."
        )
    if unusable := papers["adjustment_unusable"]:
        sentences.append(
            f"For {counted(unusable, 'paper')} counted as unadjusted, the sheet also has a row "
            "that records an adjustment but no usable estimate. With that row complete, such a "
            "paper would count as adjusted."
        )
    if assumed := summary["estimates"]["accuracy_assumed"]:
        sensitivity, specificity = map(stated_percent, summary["settings"]["assume_accuracy"])
        sentences.append(
            f"For {counted(assumed, 'assessed estimate')}, accuracy that the sheet lacks was "
            f"assumed (sensitivity {sensitivity}, specificity {specificity}). That bears on "
            f"{counted(papers['accuracy_assumed'], 'assessed paper')}."
        )
    return sentences


def alerts(findings: pd.DataFrame) -> list[str]:
    """Findings that put the whole audit in question."""
    serious = findings[findings["code"].isin(_ALERTS)]
    return list(serious["message"] + " (" + serious["code"] + ")")


def results(summary: Summary) -> list[str]:
    """The paragraphs of a results section."""
    papers = summary["papers"]
    paragraphs = [
        [*_selection(summary), *_adjustment(papers)],
        [*_assessment(summary), *_extrapolation(papers)],
        _by_estimate(summary),
    ]
    return [" ".join(sentences) for sentences in paragraphs if sentences]


def _selection(summary: Summary) -> list[str]:
    papers = summary["papers"]
    sentences = [
        f"The review covers {counted(papers['total'], 'paper')}, extracted in "
        f"{counted(summary['estimates']['total'], 'row')}."
    ]
    fates = {
        "excluded": f"{_was(papers['excluded'])} excluded as not eligible",
        "invalid": "could not be audited because of errors in the sheet",
        "no_estimate": "had no prevalence estimate",
    }
    lost = [f"{counted(papers[s], 'paper')} {fate}" for s, fate in fates.items() if papers[s]]
    if not lost:
        return [*sentences, "No paper was excluded."]
    left = count(papers["included"]) if papers["included"] else "none"
    return [*sentences, f"In all, {listed(lost)}, which left {left}."]


def _adjustment(papers: Summary) -> list[str]:
    included, adjusted, unadjusted = papers["included"], papers["adjusted"], papers["unadjusted"]
    if not included:
        return []
    used = {
        labels.METHOD[m]: number for m, number in papers["adjusted_by_method"].items() if number
    }
    ways = [f"{count(n)} with {way}" if len(used) > 1 else f"with {way}" for way, n in used.items()]
    did = "adjusted for test error" + (f" ({listed(ways)})" if ways else "")
    did_not = _hedged(papers) or "did not adjust for test error"
    if papers["adjustment_unusable"]:
        did = did.replace("adjusted", "had a usable estimate adjusted", 1)
    elif papers["method_not_stated"]:
        did = f"{_was(adjusted or 1)} recorded as having {did}"
    sentences = [_how_many(adjusted, included, "paper", "included", did, did_not)]
    if adjusted and unadjusted:
        sentences.append(f"The other {_with_share(unadjusted, included)} {did_not}.")
    return sentences


def _hedged(papers: Summary) -> str:
    """What can be said of the unadjusted papers, where it is less than that they did not adjust."""
    if papers["adjustment_unusable"]:
        return "had no usable estimate recorded as adjusted for test error"
    return "had no recorded adjustment for test error" if papers["method_not_stated"] else ""


def _assessment(summary: Summary) -> list[str]:
    papers, tolerance = summary["papers"], summary["settings"]["tolerance"]
    if not papers["unadjusted"]:
        return []
    supplied = papers["accuracy_assumed"] or papers["accuracy_from_assays"]
    sentences = [
        _how_many(
            papers["no_accuracy"],
            papers["unadjusted"],
            "unadjusted paper",
            "",
            "lacked a sensitivity or specificity for the test, and so could not be assessed",
            f"{'had' if supplied else 'gave'} both a sensitivity and a specificity",
            of_none=True,
        )
    ]
    for origin, verb in (
        ("from_assays", "came from the table of assays"),
        ("assumed", "was assumed"),
    ):
        if number := papers[f"accuracy_{origin}"]:
            sentences.append(
                f"For {counted(number, 'assessed paper')}, some or all accuracy {verb}."
            )
    within, outside = papers["within_tolerance"], papers["outside_tolerance"]
    assessed = within + outside
    if not assessed:
        return sentences
    limit = f"the tolerance of {stated_points(tolerance)}"
    if within and outside:
        sentences.append(
            f"Of the {count(assessed)} papers assessed, {_with_share(within, assessed)} "
            f"{_was(within)} within {limit} and {_with_share(outside, assessed)} {_was(outside)} "
            "outside it."
        )
    else:
        verdict = f"{_was(assessed)} {'within' if within else 'outside'} {limit}"
        sentences.append(_how_many(assessed, assessed, "paper", "assessed", verdict, ""))
    large, very_large = papers["beyond"]["0.025"], papers["beyond"]["0.05"]
    if large:
        sentences.append(
            f"The expected bias was beyond 2.5 points in {counted(large, 'paper')} and beyond "
            f"5 points in {count(very_large) if very_large else 'none'}."
        )
    else:
        sentences.append("In no assessed paper was the expected bias beyond 2.5 or 5 points.")
    if doubtful := papers["accuracy_in_doubt"]:
        sentences.append(
            f"The counts include {counted(doubtful, 'paper')} with an estimate whose stated "
            "accuracy is in doubt."
        )
    return sentences


def _extrapolation(papers: Summary) -> list[str]:
    unknown, expected = papers["no_accuracy"], papers["extrapolated_outside"]
    if not unknown or expected is None:
        return []
    basis = "the one assessed" if papers["assessed"] == 1 else "those assessed"
    if unknown == 1:
        return [
            f"If the paper without accuracy resembles {basis}, its chance of being outside "
            f"tolerance is {share(expected)}."
        ]
    rounded = int(expected + 0.5)
    number = f"about {count(rounded)}" if rounded else "less than one" if expected else "none"
    return [
        f"If the {count(unknown)} papers without accuracy resemble {basis}, {number} of them "
        "would be outside tolerance" + (" too." if rounded else ".")
    ]


def _by_estimate(summary: Summary) -> list[str]:
    estimates, bias = summary["estimates"], summary["bias"]
    if not estimates["assessed"]:
        return []
    tolerance, sentences = summary["settings"]["tolerance"], []
    if estimates["total"] != summary["papers"]["total"]:
        sentences += [
            "A paper can have several estimates, and is judged by the one with the largest bias.",
            _outside(estimates, "estimate", tolerance),
        ]
    size = points(bias["median_absolute_bias"], tolerance, signed=False)
    median = "median " if estimates["assessed"] > 1 else ""
    sentences.append(f"The {median}size of the expected bias was {size} points.")
    over, under = bias["outside_overstating"], bias["outside_understating"]
    if over and under:
        sentences.append(
            f"Among the estimates outside tolerance, the expected bias was upward in {count(over)} "
            f"and downward in {count(under)}."
        )
    elif over or under:
        which = "the" if over + under == 1 else "every"
        direction = "upward" if over else "downward"
        sentences.append(f"It was {direction} in {which} estimate outside tolerance.")
    return sentences


def _outside(funnel: Summary, noun: str, tolerance: float) -> str:
    limit = stated_points(tolerance)
    return _how_many(
        funnel["outside_tolerance"],
        funnel["assessed"],
        noun,
        "that could be assessed",
        f"had an expected bias of more than {limit}",
        f"had an expected bias of no more than {limit}",
    )


def _how_many(
    part: int, whole: int, noun: str, which: str, did: str, did_not: str, *, of_none: bool = False
) -> str:
    """`part` of `whole` did something. With `of_none`, a part of 0 is told as "all did not"."""
    group = f"{noun if whole == 1 else noun + 's'} {which}".strip()
    if whole == 1:
        return f"The one {group} {did if part else did_not}."
    if part == whole or (part == 0 and of_none):
        every = "Both" if whole == 2 else f"All {count(whole)}"
        return f"{every} {group} {did if part else did_not}."
    if part == 0:
        return f"{'Neither' if whole == 2 else 'None'} of the {count(whole)} {group} {did}."
    return f"Of the {count(whole)} {group}, {_with_share(part, whole)} {did}."


def _with_share(part: int, whole: int) -> str:
    return f"{count(part)} ({share(part, whole)})"


def _was(number: int) -> str:
    return "was" if number == 1 else "were"
