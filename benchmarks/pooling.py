"""Bias and coverage of the pooling models, by simulation.

    python -m benchmarks.pooling [--reviews 300] [--accuracy known separate shared]

A review has 30 studies of 100 to 5,000 subjects. The logit of their true prevalence is normal
around that of the stated median. Each assay's true sensitivity lies between 80% and 98%, and its
specificity between 96.5% and 99.8%. The analyst either knows them, or has the results of 100
positive and 200 negative samples: for each study's own assay, or for one that all studies share.
"""

import argparse
import time
from collections.abc import Callable
from dataclasses import replace
from itertools import product

import numpy as np
from scipy.special import expit, logit

from auditpipe.review.effects import on_logit_scale
from auditpipe.stats import delta_variance, rogan_gladen
from auditpipe.stats.pooling.binomial_normal import binomial_normal
from auditpipe.stats.pooling.studies import Pool, Studies
from auditpipe.stats.pooling.two_step import two_step

STUDIES = 30
POSITIVE_SAMPLES, NEGATIVE_SAMPLES = 100, 200
ACCURACY = ("known", "separate", "shared")


def draw_review(rng: np.random.Generator, median: float, tau: float, accuracy: str) -> Studies:
    assays = 1 if accuracy == "shared" else STUDIES
    sensitivity, specificity = rng.uniform(0.8, 0.98, assays), rng.uniform(0.965, 0.998, assays)
    tested = rng.integers(100, 5000, STUDIES, endpoint=True)
    prevalence = expit(rng.normal(logit(median), tau, STUDIES))
    apparent = prevalence * sensitivity + (1 - prevalence) * (1 - specificity)
    positives = rng.binomial(tested, apparent)
    if accuracy == "known":
        return Studies.of(positives, tested, sensitivity, specificity)
    return Studies.of(
        positives,
        tested,
        rng.binomial(POSITIVE_SAMPLES, sensitivity) / POSITIVE_SAMPLES,
        rng.binomial(NEGATIVE_SAMPLES, specificity) / NEGATIVE_SAMPLES,
        POSITIVE_SAMPLES,
        NEGATIVE_SAMPLES,
        assay=np.arange(assays),
    )


def uncorrected(studies: Studies) -> Pool:
    return binomial_normal(Studies.of(studies.positives, studies.tested))


def plugged_in(studies: Studies) -> Pool:
    known = np.full(len(studies), np.inf)
    return binomial_normal(replace(studies, sensitivity_n=known, specificity_n=known))


def corrected(studies: Studies) -> tuple[np.ndarray, np.ndarray]:
    counts = studies.positives, studies.tested, studies.sensitivity, studies.specificity
    estimate = rogan_gladen(studies.positives / studies.tested, *counts[2:], clip=False)
    return estimate, delta_variance(*counts)


def back_transformed(yi: np.ndarray, vi: np.ndarray) -> Pool:
    pool = two_step(yi, vi)
    limits = expit([pool.estimate, pool.lower, pool.upper])
    return Pool(pool.outcome, pool.studies, *limits, tau2=pool.tau2)


def usable_logits(studies: Studies) -> Pool:
    """Correct each study, drop those that fall outside 0 to 1, and pool the logits."""
    yi, vi = corrected(studies)
    inside = (yi > 0) & (yi < 1)
    yi, vi = yi[inside], vi[inside]
    return back_transformed(logit(yi), vi / (yi * (1 - yi)) ** 2)


def all_logits(studies: Studies) -> Pool:
    """Pool yi_logit of meta.csv."""
    study = [studies.positives, studies.tested, studies.sensitivity, studies.specificity]
    return back_transformed(*on_logit_scale(*corrected(studies), study))


def methods(accuracy: str) -> dict[str, Callable[[Studies], Pool]]:
    if accuracy == "known":
        return {
            "default": binomial_normal,
            "uncorrected": uncorrected,
            "usable logits": usable_logits,
            "yi_logit": all_logits,
        }
    return {"default": binomial_normal, "plugged in": plugged_in}


def row(pools: list[Pool], median: float) -> str:
    """A fit that fails counts as a miss."""
    estimates = np.array([pool.estimate for pool in pools if pool.estimate is not None])
    covered = np.mean([p.estimate is not None and p.lower <= median <= p.upper for p in pools])
    tau2 = np.median([pool.tau2 for pool in pools if pool.tau2 is not None])
    errors = 100 * (estimates - median)
    return (
        f"{errors.mean():+.2f} ± {errors.std() / errors.size**0.5:.2f}"
        f" | {100 * covered:.1f} ± {100 * (covered * (1 - covered) / len(pools)) ** 0.5:.1f}"
        f" | {tau2:.2f} | {len(pools) - estimates.size}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--reviews", type=int, default=300)
    parser.add_argument("--accuracy", nargs="+", choices=ACCURACY, default=ACCURACY)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    print(f"{options.reviews} reviews a row; ± is one Monte Carlo standard error.\n")
    print("| Accuracy | Truth | tau | Method | Bias, points | Coverage, % | Median tau² | Failed |")
    print("| --- " * 8 + "|")
    for accuracy, median, tau in product(options.accuracy, (0.02, 0.2), (0.5, 1.0)):
        design = ACCURACY.index(accuracy), round(100 * median), round(10 * tau)
        rng = np.random.default_rng([options.seed, *design])
        reviews = [draw_review(rng, median, tau, accuracy) for _ in range(options.reviews)]
        for name, method in methods(accuracy).items():
            results = row([method(review) for review in reviews], median)
            print(f"| {accuracy} | {median:.0%} | {tau:g} | {name} | {results} |", flush=True)
    print(f"\n{time.process_time():.0f} s of CPU time")


if __name__ == "__main__":
    main()
