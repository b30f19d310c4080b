"""The sentences of a meta-analysis. None of them gives a number that the data cannot estimate."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from auditpipe.report.numbers import count, counted, listed, percent, points, stated_percent

Summary = Mapping[str, Any]

SIDES = ("uncorrected", "corrected")
LEFT_OUT = {
    "excluded": "excluded as not eligible",
    "invalid": "with an error in the sheet",
    "no_estimate": "with no prevalence estimate",
    "no_accuracy": "with no sensitivity or specificity",
    "no_adjusted_estimate": "marked as adjusted, but with only counts",
    "no_sample_size": "with neither a sample size nor limits",
    "not_largest": "beside the largest estimate of the same paper",
}
_FEW_STUDIES = 10
_WIDE_PREDICTION = 0.25


def is_two_step(summary: Summary) -> bool:
    return bool(summary["settings"]["model"] == "two-step")


def estimate_name(summary: Summary) -> str:
    return "mean prevalence" if is_two_step(summary) else "median study's prevalence"


def studies(number: int) -> str:
    return counted(number, "study", "studies")


def prevalence(value: float) -> str:
    """A model's limits can come closer to 0% or 100% than any study could tell."""
    if 0 < value < 1e-5:
        return "<0.001%"
    return ">99.9%" if 0.999 < value < 1 else percent(value)


def prevalences(lower: float, upper: float) -> str:
    return f"{prevalence(lower)} to {prevalence(upper)}"


def nothing_to_pool(left_out: Mapping[str, int]) -> str:
    remedy = '"auditpipe validate" shows how the sheet was read.'
    if left_out["no_accuracy"]:
        remedy = "Supply the accuracy with --assays FILE or --assume-accuracy SE,SP."
    return f"No row can be pooled: the review has {_reasons(left_out)}. {remedy}"


def headline(summary: Summary) -> str:
    pool, level = summary["corrected"], stated_percent(summary["settings"]["level"])
    if pool["outcome"] == "not_converged":
        return f"No corrected prevalence could be estimated from the {studies(pool['studies'])}."
    if pool["outcome"] in ("at_zero", "at_one"):
        edge, bound = ("0%", "upper") if pool["outcome"] == "at_zero" else ("100%", "lower")
        return (
            f"With test error removed, the prevalence in the {studies(pool['studies'])} cannot be "
            f"told from {edge}. Its {bound} {level} limit is {prevalence(pool[bound])}."
        )
    limits = prevalences(pool["lower"], pool["upper"])
    value = f"{prevalence(pool['estimate'])} ({level} interval {limits})"
    if pool["studies"] == 1:
        return f"With test error removed, the one study's prevalence is {value}."
    return (
        f"With test error removed, the {estimate_name(summary)} is {value}, "
        f"from {studies(pool['studies'])}."
    )


def shift(summary: Summary) -> Iterator[str]:
    """The size of the bias, kept apart from the change in the median."""
    before, after = (summary[side] for side in SIDES)
    if before["estimate"] is not None:
        same = "it gives" if before["studies"] == 1 else "the same studies give"
        limits = prevalences(before["lower"], before["upper"])
        yield f"Uncorrected, {same} {prevalence(before['estimate'])} ({limits})."
    if (mean := summary["mean_shift"]) is None:
        yield "Every estimate was already adjusted by its authors, so the two pools are the same."
        return
    number = before["studies"] - summary["selection"]["adjusted"]
    size, absolute = (points(v, signed=False) for v in (mean, summary["mean_absolute_shift"]))
    verb = "changed" if size == "0.0" else "lowered" if mean > 0 else "raised"
    if absolute == "0.0":
        yield "Correction changed no study's own estimate."
    elif number == 1:
        yield f"Correction {verb} the one unadjusted estimate by {size} percentage points."
    else:
        either = f", and by {absolute} points ignoring direction" if absolute != size else ""
        yield (
            f"Correction {verb} the {count(number)} unadjusted estimates by {size} percentage "
            f"points on average{either}. That is the measure of their bias."
        )
    if is_two_step(summary) and summary["selection"]["accuracy_in_doubt"]:
        yield (
            "A study's own correction is clipped to 0% and 100%, whereas this model pools the "
            "unclipped values. The pool can therefore move further than the studies do."
        )
    if not is_two_step(summary) and summary["selection"]["accuracy_uncertain"]:
        yield (
            "A study's own correction takes its stated accuracy at face value, whereas the pool "
            "lets the counts inform an accuracy that has a validation size. The two can disagree."
        )
    if not is_two_step(summary) and after["tau2"] and before["mean"] is not None:
        yield (
            "The gap between the two medians is not the size of the bias, since correction also "
            f"changes how far the studies spread. The model's mean is {prevalence(before['mean'])} "
            f"uncorrected and {prevalence(after['mean'])} corrected."
        )


def selection(summary: Summary) -> Iterator[str]:
    chosen = summary["selection"]
    pooled, left_out = chosen["studies"], chosen["left_out"]
    if pooled == chosen["total"]:
        yield "No row was left out."
    else:
        yield (
            f"Both pools hold {count(pooled)} of the {count(chosen['total'])} rows. "
            f"Left out: {_reasons(left_out)}."
        )
    if left_out["not_largest"]:
        yield (
            "Estimates from one paper are not independent, so only the largest of each paper is "
            "pooled. --per-paper all keeps them all."
        )
    if left_out["no_accuracy"]:
        yield "--assays or --assume-accuracy can supply the accuracy that a row lacks."
    if chosen["adjusted"]:
        yield (
            f"{counted(chosen['adjusted'], 'estimate')} that the authors adjusted "
            f"{'enters' if chosen['adjusted'] == 1 else 'enter'} both pools as published."
        )


def outcomes(summary: Summary) -> Iterator[str]:
    """What each pool could not estimate, and why."""
    if summary["corrected"]["studies"] == 1:
        yield (
            "There is only one study, so nothing is pooled: tau², the mean and a prediction "
            "interval cannot be estimated. Its interval here comes from the model, and can differ "
            "a little from the audit's."
        )
    found = {side: summary[side]["outcome"] for side in SIDES}
    for outcome in dict.fromkeys(found.values()):
        sides = [side for side in SIDES if found[side] == outcome]
        where = "In both pools" if len(sides) == 2 else f"In the {sides[0]} pool"
        if statement := _outcome(outcome, summary, sides[0] == "uncorrected"):
            yield f"{where}, {statement}"
    if not is_two_step(summary) and summary["corrected"]["studies"] == 2:
        yield "A prediction interval needs at least three studies."
    figures = ("estimate", "lower", "upper", "prediction_lower", "prediction_upper")
    if any(not 0 <= (summary[side][name] or 0) <= 1 for side in SIDES for name in figures):
        yield (
            "A figure below 0% or above 100% is no possible prevalence: the two-step model knows "
            "no bounds, and fits badly near them. The default model stays within them."
        )


def _outcome(outcome: str, summary: Summary, uncorrected: bool) -> str:
    if outcome == "no_heterogeneity":
        return (
            "the studies differ no more than chance and the stated uncertainty explain, so tau² "
            "is estimated as 0. That does not show that their prevalences are equal."
        )
    if outcome == "not_converged":
        return (
            "the fit did not converge, so no figure is given. That happens when the likelihood has "
            "no peak, as when every study is at 0% or 100%. --model two-step may still apply."
        )
    if outcome not in ("at_zero", "at_one"):
        return ""
    result, edge = ("positive", "0%") if outcome == "at_zero" else ("negative", "100%")
    why = f"nobody tested {result}" if uncorrected else f"false {result}s can explain every count"
    rest = (
        " The other limit supposes that all studies have one prevalence; tau², the mean and a "
        "prediction interval cannot be estimated."
    )
    if not uncorrected and summary["selection"]["accuracy_in_doubt"]:
        why += ". If the counts contradict the stated accuracy, the interval is far too narrow"
    alone = summary["corrected"]["studies"] == 1
    return f"the estimate is {edge}, because {why}.{'' if alone else rest}"


def cautions(summary: Summary) -> Iterator[str]:
    """What the headline rests on, which must never be read apart from it."""
    chosen, pool = summary["selection"], summary["corrected"]
    if unstated := chosen["method_not_stated"]:
        yield (
            f"These figures are conditional: for {studies(unstated)} the sheet does not state "
            "whether the authors adjusted for test error. Such a study is taken as unadjusted; if "
            "it did adjust, it is now corrected twice."
        )
    if assumed := chosen["accuracy_assumed"]:
        sensitivity, specificity = map(stated_percent, summary["settings"]["assume_accuracy"])
        yield (
            f"For {studies(assumed)}, accuracy that the sheet lacks was assumed (sensitivity "
            f"{sensitivity}, specificity {specificity}). --by accuracy_origin pools them apart."
        )
    if doubtful := chosen["accuracy_in_doubt"]:
        yield (
            f"In {studies(doubtful)} the accuracy is in doubt: the share of positives is below the "
            "false-positive rate or above the sensitivity. Such studies stay in, since dropping "
            "them would bias the pool, but a wrong accuracy would bias it too."
        )
    if chosen["studies"] > chosen["papers"]:
        yield (
            f"The {count(chosen['studies'])} estimates come from "
            f"{counted(chosen['papers'], 'paper')} but are pooled as separate studies, so the "
            "intervals are too narrow and a paper with many rows weighs more."
        )
    if pool["tau2"] is not None and pool["studies"] < _FEW_STUDIES:
        yield (
            f"With only {studies(pool['studies'])}, tau² is poorly known and the confidence "
            "interval may be too narrow."
        )
    elif pool["tau2"] and pool["prediction_upper"] - pool["prediction_lower"] > _WIDE_PREDICTION:
        low, high = max(pool["prediction_lower"], 0), min(pool["prediction_upper"], 1)
        yield (
            "The studies differ so much that one pooled figure says little about any population: "
            f"the prevalence in a new study could be anywhere from {prevalences(low, high)}."
        )


def difference(summary: Summary, header: str, shown: int) -> Iterator[str]:
    groups, tests = (summary["subgroups"][header][part] for part in ("groups", "difference"))
    if shown < len(groups):
        yield f"These are the {shown} largest of {count(len(groups))} groups; pooled.json has all."
    results = [f"{p_value(tests[side]['p_value'])} {side}" for side in SIDES[::-1] if tests[side]]
    if results:
        blank = " Studies with a blank are not in the test." if groups[-1]["value"] is None else ""
        yield f"Test of a difference between the groups: {listed(results)}.{blank}"
    if len(results) < len(SIDES):
        which = "" if not results else " in the other pool"
        yield (
            f"A difference between the groups could not be tested{which}. The test needs two "
            "named groups, more studies than groups, and a model that can be fitted."
        )


def p_value(value: float) -> str:
    if value < 0.001:
        return "p < 0.001"
    return "p > 0.99" if value > 0.99 else f"p = {value:.{3 if value < 0.1 else 2}f}"


def problems(findings: pd.DataFrame) -> str:
    if findings.empty:
        return ""
    errors = int((findings["severity"] == "error").sum())
    kinds = ("error", errors), ("warning", len(findings) - errors)
    return (
        f"The sheet has {listed([counted(number, kind) for kind, number in kinds if number])}: "
        'see "auditpipe validate".'
    )


def _reasons(left_out: Mapping[str, int]) -> str:
    return listed([f"{counted(n, 'row')} {LEFT_OUT[why]}" for why, n in left_out.items() if n])
