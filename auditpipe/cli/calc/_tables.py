"""Calculators around the 2x2 table: Martin's relations, and Taylor's way back to the prevalence."""

import math
from collections.abc import Mapping
from typing import Annotated, Any

import typer

from auditpipe.cli import _options as options
from auditpipe.cli._options import option
from auditpipe.cli._terminal import say, say_table
from auditpipe.cli.calc import values
from auditpipe.errors import InputError
from auditpipe.report.numbers import percent, percent_range, points, stated_percent
from auditpipe.settings import read_level, read_proportion

_LABELS = {
    "sensitivity": "Sensitivity",
    "specificity": "Specificity",
    "ppv": "Positive predictive value",
    "npv": "Negative predictive value",
    "apparent_prevalence": "Apparent prevalence",
    "prevalence": "True prevalence",
}
# The least that Martin asks of a validation.
_DISEASED_WANTED, _HEALTHY_WANTED = 100, 2000


def _cell(name: str, text: str) -> Any:
    return typer.Option(f"--validation-{name}", f"--{name}", metavar="N", help=text)


def table(
    tp: Annotated[str, _cell("tp", "True positives: diseased, and test positive.")],
    fp: Annotated[str, _cell("fp", "False positives: healthy, and test positive.")],
    fn: Annotated[str, _cell("fn", "False negatives: diseased, and test negative.")],
    tn: Annotated[str, _cell("tn", "True negatives: healthy, and test negative.")],
    level: options.Level = None,
    as_json: options.Json = False,
) -> None:
    """Accuracy, predictive values and prevalence from a 2x2 table."""
    given = {"tp": tp, "fp": fp, "fn": fn, "tn": tn}
    cells = {
        name: values.read_count(text, f"--validation-{name}", least=0)
        for name, text in given.items()
    }
    confidence = read_level("95%" if level is None else level, "--level")
    a, b, c, d = cells.values()
    total = a + b + c + d
    if not total:
        raise InputError("All four counts are 0. Give a table with at least one subject.")
    from auditpipe import stats

    measures = stats.table_measures(a, b, c, d)._asdict()
    sizes = dict(zip(measures, (a + c, b + d, a + b, c + d, total, total), strict=True))
    limits = {
        name: list(stats.wilson(measures[name] * size, size, level=confidence))
        if size
        else [math.nan, math.nan]
        for name, size in sizes.items()
    }
    bias = (b - c) / total
    if as_json:
        values.say_result(
            {"table": cells, **measures, "bias": bias, "level": confidence, "limits": limits}
        )
        return

    _say_cells(cells)
    say()
    say_table(
        ("", "Estimate", f"{stated_percent(confidence)} limits (Wilson)"),
        [(_LABELS[name], percent(measures[name]), percent_range(*limits[name])) for name in sizes],
    )
    say("", f"Bias (apparent minus true prevalence): {points(bias)} percentage points.")
    _explain_blanks(measures)
    say("The predictive values and prevalences hold only if the subjects are a random sample.")
    if a + c < _DISEASED_WANTED or b + d < _HEALTHY_WANTED:
        say(
            "As a validation this is small: "
            "Martin (1984) asks for 100 to 200 diseased and 2,000 healthy subjects."
        )


def predictive_values(
    prevalence: values.Prevalence,
    sensitivity: values.Sensitivity,
    specificity: values.Specificity,
    tested: values.Tested = None,
    as_json: options.Json = False,
) -> None:
    """Predictive values and apparent prevalence at a true prevalence."""
    p = read_proportion(prevalence, "--prevalence")
    se, sp = values.read_accuracy(sensitivity, specificity)
    size = None if tested is None else values.read_count(tested, "--tested")
    result = _consequences(p, se, sp, size)
    if as_json:
        values.say_result({"sensitivity": se, "specificity": sp, "tested": size, **result})
        return
    say(f"With {values.describe_test(se, sp)}:", "")
    _say_consequences(result)


def prevalence(
    sensitivity: values.Sensitivity,
    specificity: values.Specificity,
    ppv: Annotated[str | None, option("--ppv", "30%", "The positive predictive value.")] = None,
    npv: Annotated[str | None, option("--npv", "99.5%", "The negative predictive value.")] = None,
    tested: values.Tested = None,
    as_json: options.Json = False,
) -> None:
    """The true prevalence and the 2x2 table that a PPV or an NPV implies."""
    se, sp = values.read_accuracy(sensitivity, specificity)
    values.require_informative(se, sp)
    size = None if tested is None else values.read_count(tested, "--tested")
    texts = {name: text for name, text in (("ppv", ppv), ("npv", npv)) if text is not None}
    if not texts:
        raise InputError("The prevalence follows from a predictive value. Add --ppv or --npv.")
    given = {name: read_proportion(text, f"--{name}") for name, text in texts.items()}
    from auditpipe import stats

    recover = {"ppv": stats.prevalence_from_ppv, "npv": stats.prevalence_from_npv}
    recovered = {name: float(recover[name](value, se, sp)) for name, value in given.items()}
    usable = [name for name in given if not math.isnan(recovered[name])]
    silent = [_why_silent(name) for name in given if name not in usable]
    if not usable:
        raise InputError(f"{' '.join(silent)} Look in the paper for its counts instead.")
    result = _consequences(recovered[usable[0]], se, sp, size)
    if as_json:
        values.say_result(
            {
                "sensitivity": se,
                "specificity": sp,
                "tested": size,
                "recovered_from": usable[0],
                **{f"prevalence_from_{name}": recovered.get(name) for name in recover},
                **result,
            }
        )
        return

    say(f"With {values.describe_test(se, sp)}:")
    for name in usable:
        say(
            f"  {name.upper()} {stated_percent(given[name])} "
            f"implies a true prevalence of {percent(recovered[name])}."
        )
    say(*silent, "", f"From the {usable[0].upper()}:", "")
    _say_consequences(result)
    say(
        "",
        "This is the prevalence of the group in which the predictive value was measured.",
        "In a serosurvey that is often the validation panel, and not the population.",
    )


def _why_silent(name: str) -> str:
    perfect = "specificity" if name == "ppv" else "sensitivity"
    return (
        f"At a {perfect} of 100% the {name.upper()} is 100% at any prevalence, "
        f"so --{name} cannot give it."
    )


def _consequences(p: float, se: float, sp: float, tested: int | None) -> dict[str, Any]:
    from auditpipe import stats

    return {
        "prevalence": p,
        "apparent_prevalence": stats.apparent_prevalence(p, se, sp),
        "ppv": stats.positive_predictive_value(p, se, sp),
        "npv": stats.negative_predictive_value(p, se, sp),
        "table": stats.expected_table(p, se, sp, tested)._asdict() if tested else None,
    }


def _say_consequences(result: Mapping[str, Any]) -> None:
    measures = {name: value for name, value in result.items() if name in _LABELS}
    say_table(("", ""), [(_LABELS[name], percent(value)) for name, value in measures.items()])
    _explain_blanks(measures)
    if result["table"]:
        say("", "Expected counts:", "")
        _say_cells(result["table"])


def _explain_blanks(measures: Mapping[str, float]) -> None:
    reasons = {
        "sensitivity": "nobody is diseased",
        "specificity": "nobody is healthy",
        "ppv": "nobody tests positive",
        "npv": "nobody tests negative",
    }
    for name, value in measures.items():
        if math.isnan(value):
            say(f"There is no {_LABELS[name].lower()}, since {reasons[name]}.")


def _say_cells(cells: Mapping[str, float]) -> None:
    tp, fp, fn, tn = cells.values()
    lines = (("Test positive", tp, fp), ("Test negative", fn, tn), ("Total", tp + fn, fp + tn))
    style = "," if isinstance(tp, int) else ",.1f"
    say_table(
        ("", "Diseased", "Healthy", "Total"),
        [(name, *(f"{n:{style}}" for n in (ill, well, ill + well))) for name, ill, well in lines],
    )
