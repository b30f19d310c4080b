"""`auditpipe study`: one estimate, given as options."""

import re
from typing import TYPE_CHECKING, Annotated, Any

import typer

from auditpipe.cli import _options as options
from auditpipe.cli._terminal import say, say_json, say_table
from auditpipe.errors import InputError
from auditpipe.report import labels
from auditpipe.report.numbers import percent, percent_range, points, stated_percent, stated_points
from auditpipe.settings import settings_from
from auditpipe.vocabulary import METHODS

if TYPE_CHECKING:
    import pandas as pd

    from auditpipe.review.single import Study

_SETTINGS = ("tolerance", "bias_at", "estimator", "interval", "level", "seed")
_PLACE = re.compile(r'^data frame(?:, row \d+)?(?:, "(\w+)")?: ')
_ABOUT_SHEETS = re.compile(r"^(?!--).*\b(mapping|row|cell)")
_NO_VERDICT = {
    "adjusted": "No verdict: the estimate is already adjusted, and is not corrected again.",
    "no_accuracy": "No verdict without the test's accuracy. Give --sensitivity and --specificity.",
    "no_estimate": "No verdict without an estimate. Give --positives and --tested, or "
    "--reported-prevalence.",
}


def _estimate(text: str) -> Any:
    return typer.Option(metavar="VALUE", help=text, rich_help_panel="The estimate")


def _test(text: str) -> Any:
    return typer.Option(metavar="VALUE", help=text, rich_help_panel="The test")


def command(
    positives: Annotated[str | None, _estimate("How many tested positive, or 20/120.")] = None,
    tested: Annotated[str | None, _estimate("How many were tested.")] = None,
    reported_prevalence: Annotated[str | None, _estimate("Such as 16.7% or 0.167.")] = None,
    reported_lower: Annotated[str | None, _estimate("Its lower 95% limit.")] = None,
    reported_upper: Annotated[str | None, _estimate("Its upper 95% limit.")] = None,
    method: Annotated[str | None, _estimate(f"Its adjustment: {', '.join(METHODS)}.")] = None,
    study_id: Annotated[str | None, _estimate("A name for the paper.")] = None,
    sensitivity: Annotated[str | None, _test('Such as 94%, 47/50 or "94% (88-97)".')] = None,
    specificity: Annotated[str | None, _test("Written like the sensitivity.")] = None,
    sensitivity_lower: Annotated[str | None, _test("Its lower 95% limit.")] = None,
    sensitivity_upper: Annotated[str | None, _test("Its upper 95% limit.")] = None,
    specificity_lower: Annotated[str | None, _test("Its lower 95% limit.")] = None,
    specificity_upper: Annotated[str | None, _test("Its upper 95% limit.")] = None,
    sensitivity_correct: Annotated[str | None, _test("Known positives that were found.")] = None,
    sensitivity_n: Annotated[str | None, _test("Known positives in all.")] = None,
    specificity_correct: Annotated[str | None, _test("Known negatives that were cleared.")] = None,
    specificity_n: Annotated[str | None, _test("Known negatives in all.")] = None,
    validation_tp: Annotated[str | None, _test("Or the validation's true positives,")] = None,
    validation_fn: Annotated[str | None, _test("its false negatives,")] = None,
    validation_tn: Annotated[str | None, _test("its true negatives")] = None,
    validation_fp: Annotated[str | None, _test("and its false positives.")] = None,
    accuracy_source: Annotated[str | None, _test("Such as manufacturer or relative.")] = None,
    ppv: Annotated[str | None, _test("The positive predictive value.")] = None,
    npv: Annotated[str | None, _test("The negative predictive value.")] = None,
    tolerance: options.Tolerance = None,
    bias_at: options.BiasAt = None,
    estimator: options.Estimator = None,
    interval: options.Interval = None,
    level: options.Level = None,
    seed: options.Seed = None,
    as_json: options.Json = False,
) -> None:
    """Audit one estimate: its verdict and bias, and every estimator and interval side by side."""
    cells = {name: value for name, value in locals().items() if value is not None}
    del cells["as_json"]
    study = _review(cells, {name: cells.pop(name, None) for name in _SETTINGS})
    if as_json:
        say_json(_as_json(study))
    else:
        _show(study)


def _review(cells: dict[str, str], chosen: dict[str, Any]) -> "Study":
    import pandas as pd

    from auditpipe.findings import ERROR_CODES
    from auditpipe.review.single import review_study
    from auditpipe.sheets import read_review

    settings = settings_from(**chosen)
    has_counts = "positives" in cells and ("tested" in cells or "/" in cells["positives"])
    if not (has_counts or cells.keys() & {"reported_prevalence", "ppv", "npv"}):
        raise InputError(
            "There is no estimate to audit. Give --positives and --tested, or "
            "--reported-prevalence, as in: auditpipe study --positives 20 --tested 120 "
            "--sensitivity 90% --specificity 99%"
        )
    study = review_study(read_review([pd.DataFrame([cells])], settings), settings)
    # In a sheet some bad cells are passed over with a warning. An option is simply typed again.
    findings = study.review.findings
    for code, message in zip(findings["code"], _messages(findings), strict=True):
        if code in ERROR_CODES:
            advice = [s for s in re.split(r"(?<=\.) ", message) if not _ABOUT_SHEETS.search(s)]
            raise InputError(" ".join([*advice, "See auditpipe study --help."]))
    return study


def _messages(findings: "pd.DataFrame") -> list[str]:
    """The findings, naming options in place of a sheet's cells."""
    return [
        _PLACE.sub(lambda at: f"--{at[1].replace('_', '-')} " if at[1] else "", message)
        for message in findings["message"]
    ]


def _as_json(study: "Study") -> dict[str, Any]:
    def plain(table: "pd.DataFrame") -> dict[Any, Any]:
        return table.astype(object).where(table.notna(), None).to_dict("records")[0]

    def result(table: "pd.DataFrame") -> dict[str, Any]:
        row = plain(table)
        names = {"estimate": "prevalence", "lower": "lower", "upper": "upper"}
        values = {name: row[f"corrected_{column}"] for name, column in names.items()}
        return values | {name: row[name] for name in ("interval_method", "probability_outside")}

    review = study.review
    return {
        "format_version": review.summary["format_version"],
        "settings": {name: review.summary["settings"][name] for name in _SETTINGS},
        **plain(review.estimates.drop(columns=["source_file", "source_row"])),
        "estimators": {name: result(row) for name, row in study.by_estimator.items()},
        "intervals": {
            name: {end: result(row)[end] for end in ("lower", "upper")}
            for name, row in study.by_interval.items()
        },
        "warnings": _messages(review.findings),
    }


def _show(study: "Study") -> None:
    from auditpipe.report import rows

    settings = study.review.settings
    (row,) = rows.rows_at(study.review.estimates, [0])
    if row.status in _NO_VERDICT:
        say(_NO_VERDICT[row.status])
    else:
        say(
            f"{labels.STATUS[row.status]}: the expected bias is "
            f"{points(row.expected_bias, settings.tolerance)} points at a prevalence of "
            f"{percent(row.apparent_prevalence)}, and the tolerance is "
            f"{stated_points(settings.tolerance, 'point')}."
        )
    if row.accuracy_in_doubt:
        say("The accuracy is in doubt: ask about it before speaking of a bias.")
    warnings = [f"Warning: {message}" for message in _messages(study.review.findings)]
    for title, lines in (
        ("Inputs", rows.inputs(row, settings)),
        ("Arithmetic", rows.arithmetic(row, settings)),
        ("Findings", warnings + rows.notes(row)),
    ):
        if lines:
            say("", title, *(f"  {line}" for line in lines))
    if study.by_estimator:
        _show_methods(study)


def _show_methods(study: "Study") -> None:
    from auditpipe.report import rows

    def limits(table: "pd.DataFrame") -> tuple[str, str]:
        (row,) = rows.rows_at(table, [0])
        if rows.is_contradicted(row):
            return rows.CONTRADICTED, ""
        allows = row.interval_method and "accuracy_treated_as_known" not in row.findings
        text = percent_range(row.corrected_lower, row.corrected_upper)
        return text, "yes" if allows else "no, or only in part"

    interval = f"{stated_percent(study.review.settings.level)} interval"
    estimates = [
        (name, percent(table["corrected_prevalence"].iloc[0]), limits(table)[0])
        for name, table in study.by_estimator.items()
    ]
    say()
    say_table(("Estimator", "Prevalence", interval), estimates, "lrl")
    if not study.by_interval:
        say("", "The other estimators and all intervals need a sample size. Give --tested.")
        return
    if "logistic" not in study.by_estimator:
        say("  logistic does not apply: it needs 20 to 200 tested and accuracy of 70% to 90%.")
    say()
    say_table(
        ("Method", interval, "Allows for uncertain accuracy"),
        [(name, *limits(table)) for name, table in study.by_interval.items()],
        "lll",
    )
    chance = percent(study.by_estimator["bayes"]["probability_outside"].iloc[0], 0)
    say(
        "", f"Posterior probability of a bias beyond the tolerance at the true prevalence: {chance}"
    )
