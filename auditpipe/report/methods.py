"""The methods paragraph, its references, and the limits: true to what this run really did."""

from collections.abc import Iterator, Mapping
from typing import Any

from auditpipe.report import labels
from auditpipe.report.document import Block, Bullets, Heading, Paragraph
from auditpipe.report.numbers import count, counted, listed, stated_percent, stated_points
from auditpipe.report.references import Citations
from auditpipe.review.assemble import Review

_ESTIMATORS = {
    "rogan-gladen": ("the Rogan-Gladen estimator, clipped to 0% and 100%", ["rogan"]),
    "lew-levy": ("the posterior mean under a uniform prior, with accuracy taken as known", ["lew"]),
    "logistic": ("a logistic approximation to the posterior mean", ["karaagaoglu"]),
    "bayes": (
        "the posterior median under uniform priors, with sensitivity and specificity informed by "
        "their validation sizes where known and otherwise fixed",
        ["joseph", "gelman"],
    ),
}
_INTERVAL_SOURCES = {
    "wilson": ["wilson", "reiczigel"],
    "clopper-pearson": ["clopper", "reiczigel"],
    "blaker": ["blaker", "reiczigel"],
    "sterne": ["sterne", "reiczigel"],
    "delta": ["habibzadeh"],
    "lang-reiczigel": ["lang"],
    "bootstrap": [],
    "lew-levy": ["lew"],
    "bayes": ["joseph", "gelman"],
}


def methods_blocks(review: Review) -> list[Block]:
    cite = Citations()
    paragraph = " ".join([*_audit(review, cite), *_correction(review, cite), *_supplied(review)])
    return [
        Paragraph(paragraph),
        Heading("References"),
        Bullets(cite.references()),
        Heading("Inputs, and how they were read"),
        *input_blocks(review.summary),
    ]


def input_blocks(summary: Mapping[str, Any]) -> Iterator[Block]:
    for file in summary["inputs"]:
        how = [f"{key.replace('_', ' ')}: {value}" for key, value in file["read_as"].items()]
        checksum = f" SHA-256 {file['sha256']}" if file["sha256"] else ""
        yield Paragraph(f"{file['name']} ({'; '.join([file['role'], *how])}).{checksum}", "aside")
        renamed = [f'{name} from "{own}"' for name, own in file["columns"].items() if name != own]
        lines = [*([f"Columns: {', '.join(renamed)}."] if renamed else []), *file["decisions"]]
        if lines:
            yield Bullets(lines)


def limits(review: Review) -> list[str]:
    summary = review.summary
    points = [
        "The audit sees the extraction sheet, not the papers. A slip in the sheet looks like a "
        "fault in a paper, so check a row before quoting it.",
        "The verdicts take each sensitivity and specificity as true for that study. Accuracy "
        "changes with the population, the time since infection and the cut-off, and a "
        "manufacturer's figures can flatter a test.",
        "Only test error is assessed. An estimate within tolerance can still be biased by sampling "
        "or non-response, and where prevalence is low a tolerated bias can be most of it.",
    ]
    if review.settings.bias_at == "reported":
        points.append(
            "The bias is computed as if the reported prevalence were the true one. It therefore "
            "differs from the shift, which is the reported minus the corrected prevalence."
        )
    if summary["papers"]["adjusted"]:
        points.append(
            "Adjusted estimates are taken as published and never corrected again. A paper with "
            "any adjusted estimate counts as adjusted."
        )
    if summary["papers"]["no_accuracy"] and summary["papers"]["assessed"]:
        points.append(
            "The extrapolation supposes that papers without accuracy resemble those with it. "
            "Their tests may be better or worse."
        )
    if as_known := summary["findings"].get("accuracy_treated_as_known"):
        points.append(
            f"For {counted(as_known, 'estimate')} the sensitivity, the specificity or both are "
            "treated as known exactly. Such intervals are too narrow, often by far."
        )
    return points


def _audit(review: Review, cite: Citations) -> Iterator[str]:
    settings, summary = review.settings, review.summary
    at = "the reported prevalence"
    if settings.bias_at == "corrected":
        at = f"the clipped Rogan-Gladen estimate{cite('rogan')}"
    yield (
        f"We audited the estimates with auditpipe {summary['version']}, following "
        f"{cite.in_text('haile')}. For each estimate without adjustment for test error, the "
        "expected bias was 1 − Sp + P (Se + Sp − 2), with Se the sensitivity, Sp the specificity "
        f"and P {at}. Where a paper's counts agreed with its prevalence, or it gave only counts, "
        f"we used their ratio. A bias of at most {stated_points(settings.tolerance)} either way "
        "was within tolerance. A paper counted as adjusted if any of its estimates was, and was "
        "otherwise judged by its largest bias."
    )
    if unstated := summary["estimates"]["method_not_stated"]:
        yield f"We took {counted(unstated, 'estimate')} with no recorded method as unadjusted."
    as_run = summary["robustness"][0]
    if as_run["papers"]["lower"] is not None:
        yield f"Shares of papers have Wilson intervals{cite('wilson')}."
    if as_run["estimates"]["lower"] is not None:
        yield (
            "Shares of estimates have percentile intervals from resampling whole papers "
            f"(seed {settings.seed})."
        )


def _correction(review: Review, cite: Citations) -> Iterator[str]:
    assessed = review.estimates["expected_bias"].notna()
    if not assessed.any():
        return

    def column(name: str) -> Any:
        return review.estimates.loc[assessed, name]

    def tally(number: int) -> str:
        return "" if number == assessed.sum() else f" for {counted(number, 'estimate')}"

    estimators = [
        f"{_ESTIMATORS[name][0]}{cite(*_ESTIMATORS[name][1])}{tally(number)}"
        for name, number in column("estimator").value_counts().items()
    ]
    yield f"Prevalence was corrected with {listed(estimators)}."
    used = column("interval_method").value_counts()
    intervals = [
        f"{labels.INTERVAL[name]} intervals{cite(*_INTERVAL_SOURCES[name])}{tally(number)}"
        for name, number in used.items()
    ]
    if intervals:
        level = stated_percent(review.settings.level)
        yield f"At the {level} level we computed {listed(intervals)}."
    if "bootstrap" in used:
        yield f"The bootstrap drew from Jeffreys beta distributions (seed {review.settings.seed})."
    if missing := int(assessed.sum() - used.sum()):
        yield f"For {counted(missing, 'estimate')} no sample size was known, and so no interval."
    sizes = {
        "an effective sample size": ["tested"],
        "a validation size": ["sensitivity_n", "specificity_n"],
    }
    for what, names in sizes.items():
        recovered: Any = sum(
            column(f"effective_{name}").notna()
            & (column(f"effective_{name}") != column(name).astype(float))
            for name in names
        )
        if number := int((recovered > 0).sum()):
            yield (
                f"For {counted(number, 'estimate')} we recovered {what} from reported 95% limits, "
                "as the size at which a Wilson interval is equally wide."
            )


def _supplied(review: Review) -> Iterator[str]:
    settings, estimates = review.settings, review.summary["estimates"]
    if joined := estimates["accuracy_from_assays"]:
        rule = "in preference to" if settings.accuracy_from == "assays" else "where it was not in"
        yield (
            f"Accuracy came from a table of assays, {rule} the extraction, for "
            f"{counted(joined, 'assessed estimate')}."
        )
    if settings.assume_accuracy and estimates["accuracy_assumed"]:
        sensitivity, specificity = map(stated_percent, settings.assume_accuracy)
        yield (
            f"Where it was missing we assumed a sensitivity of {sensitivity} and a specificity of "
            f"{specificity} ({count(estimates['accuracy_assumed'])} of the assessed estimates)."
        )
