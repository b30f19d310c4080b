"""Haile's table of bias and her tolerance ranges, for any grid."""

from itertools import product
from typing import Annotated

from auditpipe.cli import _options as options
from auditpipe.cli._terminal import say, say_table
from auditpipe.cli.calc import values
from auditpipe.errors import InputError
from auditpipe.report.numbers import percent_range, points, stated_percent, stated_points
from auditpipe.settings import read_tolerance

_ACCURACIES = (0.99, 0.95, 0.9)
_PREVALENCES = (0.02, 0.1, 0.3, 0.5, 0.9, 0.98)
_TOLERANCES = (0.01, 0.025, 0.05)
_MOST_CELLS = 100_000

Sensitivities = Annotated[
    list[str] | None, values.several("--sensitivity", "Default: 99%,95%,90%.")
]
Specificities = Annotated[
    list[str] | None, values.several("--specificity", "Default: 99%,95%,90%.")
]


def bias(
    sensitivity: Sensitivities = None,
    specificity: Specificities = None,
    prevalence: Annotated[
        list[str] | None,
        values.several("--prevalence", "True prevalences. Default: 2%,10%,30%,50%,90%,98%."),
    ] = None,
    tolerance: options.Tolerance = None,
    as_json: options.Json = False,
) -> None:
    """The bias of an uncorrected prevalence, by sensitivity, specificity and prevalence."""
    prevalences = values.read_list(prevalence, "--prevalence", _PREVALENCES)
    tests = _read_tests(sensitivity, specificity, len(prevalences))
    allowed = read_tolerance("1%" if tolerance is None else tolerance, "--tolerance")
    from auditpipe import stats

    biases = [stats.expected_bias(prevalences, *test) for test in tests]
    lines = [
        list(zip(line.tolist(), stats.within_tolerance(line, allowed).tolist(), strict=True))
        for line in biases
    ]
    if as_json:
        rows = [
            {
                "sensitivity": se,
                "specificity": sp,
                "prevalence": p,
                "expected_bias": value,
                "within_tolerance": within,
            }
            for (se, sp), line in zip(tests, lines, strict=True)
            for p, (value, within) in zip(prevalences, line, strict=True)
        ]
        values.say_result({"tolerance": allowed, "rows": rows})
        return

    say("Expected bias in percentage points, at each true prevalence. Positive overstates.", "")
    _say_grid(
        tests,
        [stated_percent(p) for p in prevalences],
        [
            [f"{'' if within else '* '}{points(value, allowed)}" for value, within in line]
            for line in lines
        ],
    )
    say("", f"* Beyond the tolerance of {stated_points(allowed)}.")


def tolerance(
    sensitivity: Sensitivities = None,
    specificity: Specificities = None,
    tolerance: Annotated[
        list[str] | None, values.several("--tolerance", "Default: 1%,2.5%,5%.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """The prevalences at which an uncorrected estimate is good enough."""
    tolerances = values.read_list(tolerance, "--tolerance", _TOLERANCES, read_tolerance)
    tests = _read_tests(sensitivity, specificity, len(tolerances))
    from auditpipe import stats

    lines = [list(zip(*stats.tolerance_range(*test, tolerances), strict=True)) for test in tests]
    if as_json:
        rows = [
            {
                "sensitivity": se,
                "specificity": sp,
                "tolerance": allowed,
                "tolerance_lower": lower,
                "tolerance_upper": upper,
            }
            for (se, sp), line in zip(tests, lines, strict=True)
            for allowed, (lower, upper) in zip(tolerances, line, strict=True)
        ]
        values.say_result({"rows": rows})
        return

    say("The true prevalences at which the expected bias is within each tolerance.", "")
    _say_grid(
        tests,
        [stated_points(allowed, "point") for allowed in tolerances],
        [[percent_range(*limits) for limits in line] for line in lines],
    )


def _read_tests(
    sensitivity: list[str] | None, specificity: list[str] | None, columns: int
) -> list[tuple[float, float]]:
    se = values.read_list(sensitivity, "--sensitivity", _ACCURACIES)
    sp = values.read_list(specificity, "--specificity", _ACCURACIES)
    if len(se) * len(sp) * columns > _MOST_CELLS:
        raise InputError(f"This grid has more than {_MOST_CELLS:,} cells. Give fewer values.")
    return list(product(se, sp))


def _say_grid(tests: list[tuple[float, float]], columns: list[str], cells: list[list[str]]) -> None:
    header = ["Sensitivity", "Specificity", *columns]
    rows = [[*map(stated_percent, test), *line] for test, line in zip(tests, cells, strict=True)]
    say_table(header, rows, "r" * len(header))
