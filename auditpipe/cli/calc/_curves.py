"""Calculators that can draw: true against apparent prevalence, by test and by estimator."""

from typing import Annotated

from auditpipe.cli import _options as options
from auditpipe.cli._options import option
from auditpipe.cli._terminal import say, say_table, showing_progress
from auditpipe.cli.calc import values
from auditpipe.errors import InputError
from auditpipe.report.numbers import count, percent, stated_percent

_MOST_TESTS = 6
_EVERY_TENTH = [step / 10 for step in range(11)]
_CURVE_POINTS = 401


def apparent(
    sensitivity: Annotated[list[str], values.several("--sensitivity", "One for each test.")],
    specificity: Annotated[list[str], values.several("--specificity", "One for each test.")],
    prevalence: Annotated[
        list[str] | None,
        values.several("--prevalence", "True prevalences for the table. Default: every 10%."),
    ] = None,
    out: values.Figures = None,
    as_json: options.Json = False,
) -> None:
    """True against apparent prevalence for up to six tests, as a table and a figure."""
    tests = _read_pairs(sensitivity, specificity)
    prevalences = values.read_list(prevalence, "--prevalence", _EVERY_TENTH)
    from auditpipe import stats

    lines = [stats.apparent_prevalence(prevalences, *test).tolist() for test in tests]
    files = []
    if out is not None:
        with showing_progress():
            from auditpipe.report.figures.calculators import true_against_apparent

            figure = {"true_against_apparent": true_against_apparent(tests)}
            files = values.save_figures(out, "calc-apparent", figure)
    if as_json:
        rows = [
            {"sensitivity": se, "specificity": sp, "prevalence": p, "apparent_prevalence": value}
            for (se, sp), line in zip(tests, lines, strict=True)
            for p, value in zip(prevalences, line, strict=True)
        ]
        values.say_result({"rows": rows, "files": files})
        return

    say("The apparent prevalence that each test (sensitivity / specificity) gives.", "")
    say_table(
        ["True prevalence", *(" / ".join(map(stated_percent, test)) for test in tests)],
        [
            [stated_percent(p), *map(percent, row)]
            for p, *row in zip(prevalences, *lines, strict=True)
        ],
        "r" * (len(tests) + 1),
    )
    values.say_files(files)


def estimators(
    tested: Annotated[str, option("--tested", "N", "The number tested.")],
    sensitivity: values.Sensitivity,
    specificity: values.Specificity,
    reported_prevalence: Annotated[
        list[str] | None,
        values.several(
            "--reported-prevalence", "Apparent prevalences for the table. Default: every 10%."
        ),
    ] = None,
    out: values.Figures = None,
    as_json: options.Json = False,
) -> None:
    """Rogan-Gladen, Lew-Levy and the logistic approximation across apparent prevalence."""
    n = values.read_count(tested, "--tested")
    se, sp = values.read_accuracy(sensitivity, specificity)
    values.require_informative(se, sp)
    shares = values.read_list(reported_prevalence, "--reported-prevalence", _EVERY_TENTH)
    columns = _estimates(shares, n, se, sp)
    files = []
    if out is not None:
        with showing_progress():
            from auditpipe.report.figures.calculators import compared_estimators

            grid = [step / (_CURVE_POINTS - 1) for step in range(_CURVE_POINTS)]
            figure = compared_estimators(grid, _estimates(grid, n, se, sp), n, se, sp)
            files = values.save_figures(out, "calc-estimators", {"estimators": figure})
    if as_json:
        rows = [
            {"apparent_prevalence": share, "logistic": None}
            | {name: column[row] for name, column in columns.items()}
            for row, share in enumerate(shares)
        ]
        design = {"tested": n, "sensitivity": se, "specificity": sp}
        values.say_result({**design, "rows": rows, "files": files})
        return

    say(f"Corrected prevalence for {count(n)} tested, with {values.describe_test(se, sp)}.", "")
    header = ("Apparent", "Rogan-Gladen, unclipped", "Lew-Levy", "Logistic")[: len(columns) + 1]
    say_table(
        header,
        [
            [stated_percent(share), *map(percent, row)]
            for share, *row in zip(shares, *columns.values(), strict=True)
        ],
        "r" * len(header),
    )
    if "logistic" not in columns:
        say(
            "",
            "There is no logistic approximation here. Karaağaoğlu's table covers 20 to 200 tested,",
            "with sensitivity and specificity from 70% to 90%.",
        )
    values.say_files(files)


def _estimates(shares: list[float], n: int, se: float, sp: float) -> dict[str, list[float]]:
    from auditpipe import stats

    positives = [share * n for share in shares]
    columns = {
        "rogan_gladen": stats.rogan_gladen(shares, se, sp, clip=False),
        "lew_levy": stats.lew_levy(positives, n, se, sp),
    }
    if stats.in_logistic_table(n, se, sp):
        columns["logistic"] = stats.logistic_approximation(positives, n, se, sp)
    return {name: column.tolist() for name, column in columns.items()}


def _read_pairs(sensitivity: list[str], specificity: list[str]) -> list[tuple[float, float]]:
    se = values.read_list(sensitivity, "--sensitivity", ())
    sp = values.read_list(specificity, "--specificity", ())
    tests = max(len(se), len(sp))
    if {len(se), len(sp)} - {1, tests}:
        raise InputError(
            f"There are {len(se)} sensitivities and {len(sp)} specificities. "
            "Give one of each for every test, or a single value that all tests share."
        )
    if tests > _MOST_TESTS:
        raise InputError(f"{tests} tests are too many to tell apart. Give {_MOST_TESTS} at most.")
    pairs = list(zip(se * (tests // len(se)), sp * (tests // len(sp)), strict=True))
    for pair in pairs:
        values.require_informative(*pair)
    return pairs
