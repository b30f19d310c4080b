"""The methods paragraph and the limits of a meta-analysis: true to what this run really did."""

from collections.abc import Iterator

from auditpipe.report.numbers import count
from auditpipe.report.pooled_prose import Summary, is_two_step, studies

_TAU2 = {"reml": "restricted maximum likelihood", "dl": "the DerSimonian-Laird method"}


def methods(summary: Summary) -> Iterator[str]:
    chosen = summary["selection"]
    which = "every estimate"
    if summary["settings"]["per_paper"] == "largest":
        which = "each paper's largest usable estimate"
    yield f"We pooled {which} with auditpipe {summary['version']}."
    yield from _two_step(summary) if is_two_step(summary) else _binomial_normal(summary)
    yield (
        "Where a reported prevalence was not the ratio of its counts, or its limits showed a "
        "design effect, we used the sample size that those limits imply, up to the number tested."
    )
    if chosen["adjusted"]:
        yield "Estimates that their authors had adjusted entered both pools as published."


def _binomial_normal(summary: Summary) -> Iterator[str]:
    chosen = summary["selection"]
    yield (
        "Each study's positives were binomial with probability P Se + (1 − P)(1 − Sp), for true "
        "prevalence P, sensitivity Se and specificity Sp, and the logit of P was normal between "
        "studies with variance tau². The uncorrected pool set Se and Sp to 1. We fitted both by "
        "maximum likelihood with numerical integration. The confidence interval of the median is "
        "a profile-likelihood interval, and the prediction interval uses a t distribution with two "
        "degrees of freedom fewer than there are studies."
    )
    if chosen["accuracy_uncertain"]:
        shared = chosen["sharing_a_validation"]
        once = (
            f"; {count(shared)} of them shared a validation, which counted once" if shared else ""
        )
        yield (
            f"For {studies(chosen['accuracy_uncertain'])} with a validation size, the accuracy was "
            f"integrated out under Jeffreys beta distributions{once}."
        )
    if summary["subgroups"]:
        yield (
            "Each subgroup was pooled with its own tau². They were compared by a likelihood ratio "
            "under a common tau², referred to an F distribution."
        )


def _two_step(summary: Summary) -> Iterator[str]:
    settings = summary["settings"]
    yield (
        "Each estimate was corrected by the Rogan-Gladen formula, without clipping, and given its "
        "delta-method variance. The proportions were pooled with inverse-variance weights and "
        f"random effects, with tau² from {_TAU2[settings['tau2']]}."
    )
    if settings["knapp_hartung"]:
        yield (
            "Intervals and tests have the Knapp-Hartung adjustment, unless a pool's estimates are "
            "all the same."
        )
    if summary["subgroups"]:
        yield (
            "Each subgroup was pooled with its own tau². They were compared by a meta-regression "
            "with a common tau²."
        )


def limits(summary: Summary) -> Iterator[str]:
    chosen = summary["selection"]
    yield (
        "Seroprevalence changes with place, date and population. The pool describes the studies "
        "in this sheet, and is not the prevalence of any population."
    )
    yield (
        "Only test error is removed, and only as far as each stated accuracy holds for its study. "
        "Bias from sampling, non-response or waning antibodies remains."
    )
    if chosen["left_out"]["no_accuracy"]:
        yield "Studies without accuracy are in neither pool, and may differ from the others."
    if as_known := chosen["accuracy_treated_as_known"]:
        yield (
            f"For {studies(as_known)} the sensitivity, the specificity or both have no validation "
            "size and are treated as known exactly. The corrected intervals leave that doubt out."
        )
    if is_two_step(summary):
        yield (
            "The two-step model takes each variance as known, which gives small counts too much "
            "weight, and takes the errors of studies that share an assay as independent."
        )
        return
    yield (
        "The mean and the prediction interval lean on the normal shape of the logits, most of all "
        "where many studies are near the false-positive rate."
    )
    if chosen["accuracy_uncertain"] > 1:
        yield (
            "Studies share a validation only where their accuracy figures match and they name the "
            "same assay, or name none and are in one paper. Sharing that the sheet does not show "
            "makes the interval too narrow."
        )
