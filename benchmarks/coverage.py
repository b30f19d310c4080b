"""Measure how often each 95% interval covers the true prevalence, over a grid of designs.

Run it as `python -m benchmarks.coverage`. In every round the survey and both validation panels
are drawn afresh. The exit status is 1 if the default interval covers under 93.5% in any design.
"""

import argparse
import sys
from itertools import product

import numpy as np

from auditpipe.review.simulation import compare_methods
from auditpipe.stats import Design

PREVALENCES = (0.01, 0.05, 0.1, 0.3, 0.5, 0.9)
TESTED = (100, 1_000, 10_000)
SENSITIVITIES = (0.8, 0.9, 0.98)
SPECIFICITIES = (0.9, 0.98, 0.995)
PANELS = ((50, 50), (50, 500), (500, 50), (500, 500))
DEFAULT_INTERVAL = "lang-reiczigel"
LEAST_COVERAGE = 0.935


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=100_000, help="for each design")
    parser.add_argument("--slow-rounds", type=int, default=100, help="for Bayes and the bootstrap")
    options = vars(parser.parse_args())

    grid = product(PREVALENCES, TESTED, SENSITIVITIES, SPECIFICITIES, PANELS)
    designs = [Design(p, n, se, sp, *panels, population=10**9) for p, n, se, sp, panels in grid]
    results = [
        compare_methods(design, **options, level=0.95, seed=seed)["intervals"]
        for seed, design in enumerate(designs)
    ]

    print(f"{len(designs)} designs\n")
    print(f"{'Interval':16}{'Rounds':>8}{'Mean':>8}{'Worst':>8}{'SE':>6}{'Width':>8}  Worst design")
    for name in results[0]:
        rounds, coverage, error, width = np.transpose(
            [
                [result[name][key] for key in ("rounds", "coverage", "coverage_se", "width")]
                for result in results
            ]
        )
        worst = coverage.argmin()
        print(
            f"{name:16}{rounds.min():8.0f}{coverage.mean():8.1%}{coverage[worst]:8.1%}"
            f"{100 * error[worst]:6.2f}{width.mean():8.1%}  {_describe(designs[worst])}"
        )
    return int(min(result[DEFAULT_INTERVAL]["coverage"] for result in results) < LEAST_COVERAGE)


def _describe(design: Design) -> str:
    return (
        f"P {design.prevalence:g}, n {design.tested}, "
        f"Se {design.sensitivity:g} on {design.sensitivity_n}, "
        f"Sp {design.specificity:g} on {design.specificity_n}"
    )


if __name__ == "__main__":
    sys.exit(main())
