"""`auditpipe simulate`: a Monte Carlo study of one design."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any

from auditpipe.cli import _options as options
from auditpipe.cli._terminal import say, say_table, showing_progress
from auditpipe.cli.calc import values
from auditpipe.errors import InputError
from auditpipe.report.numbers import (
    BLANK,
    count,
    counted,
    percent,
    percent_range,
    stated_percent,
)
from auditpipe.settings import read_level, read_proportion, read_seed

if TYPE_CHECKING:
    from auditpipe.stats import Design

_MOST_ROUNDS = 5_000_000
_DISTRIBUTIONS = {
    "true": "True, in the sample",
    "apparent": "Apparent",
    "corrected": "Corrected with each survey's own accuracy",
    "corrected_nominal": "Corrected with the nominal accuracy",
}


def _design(name: str, metavar: str, text: str) -> Any:
    return options.option(name, metavar, text, "The design")


def _run(name: str, text: str) -> Any:
    return options.option(name, "N", text, "Analysis")


def command(
    prevalence: Annotated[
        str | None, _design("--prevalence", "20%", "The true prevalence. Default: 20%.")
    ] = None,
    tested: Annotated[
        str | None, _design("--tested", "N", "The size of each survey. Default: 300.")
    ] = None,
    sensitivity: Annotated[
        str | None, _design("--sensitivity", "94%", "Default: 70 of 75, or 93.3%.")
    ] = None,
    specificity: Annotated[
        str | None, _design("--specificity", "90%", "Default: 135 of 150, or 90%.")
    ] = None,
    sensitivity_n: Annotated[
        str | None,
        _design("--sensitivity-n", "N|known", "Known positives in the validation. Default: 75."),
    ] = None,
    specificity_n: Annotated[
        str | None,
        _design("--specificity-n", "N|known", "Known negatives in the validation. Default: 150."),
    ] = None,
    population: Annotated[
        str | None, _design("--population", "N", "The size of the population. Default: 1,000,000.")
    ] = None,
    rounds: Annotated[
        str, _run("--rounds", "How many surveys to simulate. Default: 200,000.")
    ] = "200000",
    slow_rounds: Annotated[
        str,
        _run(
            "--slow-rounds",
            "The rounds for Bayes and the bootstrap; Lew-Levy and the logistic approximation "
            "get 20 times as many. Default: 300.",
        ),
    ] = "300",
    level: options.Level = None,
    seed: options.Seed = None,
    out: values.Figures = None,
    as_json: options.Json = False,
) -> None:
    """Simulate a survey design, and compare every estimator and interval on it.

    The default design is that of Habibzadeh et al. (2022).
    """
    run: dict[str, Any] = {
        "rounds": values.read_count(rounds, "--rounds", least=2, most=_MOST_ROUNDS),
        "slow_rounds": values.read_count(slow_rounds, "--slow-rounds", least=2, most=_MOST_ROUNDS),
        "level": read_level("95%" if level is None else level, "--level"),
        "seed": read_seed(1 if seed is None else seed, "--seed"),
    }
    design = _read_design(
        prevalence=prevalence,
        tested=tested,
        sensitivity=sensitivity,
        specificity=specificity,
        sensitivity_n=sensitivity_n,
        specificity_n=specificity_n,
        population=population,
    )
    files = []
    with showing_progress():
        from auditpipe.review.simulation import simulate

        simulation = simulate(design, **run)
        if out is not None:
            from auditpipe.report.figures import simulation as figures

            pictures = {
                "distributions": figures.distributions(simulation),
                "true_against_corrected": figures.true_against_corrected(simulation),
            }
            files = values.save_figures(out, "simulate", pictures)
    if as_json:
        values.say_result({**simulation.summary, "files": files})
        return
    _say_design(simulation.summary)
    _say_surveys(simulation.summary)
    _say_methods(simulation.summary)
    values.say_files(files)


def _read_design(**texts: str | None) -> "Design":
    from auditpipe.stats import Design

    def read_panel(text: str, name: str) -> float:
        return math.inf if text.strip().lower() == "known" else values.read_count(text, name)

    readers = dict.fromkeys(("prevalence", "sensitivity", "specificity"), read_proportion)
    counters = {"sensitivity_n": read_panel, "specificity_n": read_panel}
    chosen: dict[str, Any] = vars(Design()).copy()
    for name, text in texts.items():
        if text is not None:
            read = readers.get(name) or counters.get(name) or values.read_count
            chosen[name] = read(text, "--" + name.replace("_", "-"))
    values.require_informative(chosen["sensitivity"], chosen["specificity"])
    if chosen["tested"] > chosen["population"]:
        raise InputError(
            f"--tested {chosen['tested']:,} exceeds the population of {chosen['population']:,}. "
            "Test fewer, or give a larger --population."
        )
    return Design(**chosen)


def _say_design(summary: Mapping[str, Any]) -> None:
    design = summary["design"]
    say(
        f"{count(summary['rounds'])} surveys of {count(design['tested'])} from a population of "
        f"{count(design['population'])} with a prevalence of "
        f"{stated_percent(summary['population_prevalence'])}. Seed {summary['seed']}."
    )
    for name in ("sensitivity", "specificity"):
        size = design[f"{name}_n"]
        basis = "taken as known" if size is None else f"validated on {counted(size, 'sample')}"
        say(f"{name.capitalize()} {percent(design[name])}, {basis}.")


def _say_surveys(summary: Mapping[str, Any]) -> None:
    rows = []
    for name, label in _DISTRIBUTIONS.items():
        found, fit = summary["distributions"][name], summary["regression"].get(name)
        mean, lower, upper = (
            found[key] if found["rounds"] else math.nan for key in ("mean", "lower", "upper")
        )
        slope = f"{fit['slope']:.3f}" if fit else BLANK
        rows.append((label, percent(mean), percent_range(lower, upper), slope))
    say("", "Surveys whose accuracy varies as much as the validation allows:", "")
    say_table(("Prevalence", "Mean", "Middle 95%", "Slope on true"), rows)
    lost = summary["rounds"] - summary["distributions"]["corrected"]["rounds"]
    if lost:
        say(
            "",
            f"{counted(lost, 'survey')} drew a test no better than chance, "
            "and could not be corrected with that accuracy.",
        )


def _say_methods(summary: Mapping[str, Any]) -> None:
    say("", "Studies that each validate the test afresh. Monte Carlo standard errors in brackets.")
    if summary["uninformative_rounds"]:
        say(
            f"Left out: {counted(summary['uninformative_rounds'], 'study', 'studies')} "
            "whose validation found the test no better than chance."
        )
    if not summary["estimators"]:
        return
    say()
    say_table(
        ("Estimator", "Bias, points", "Root mean squared error, points", "Rounds"),
        [
            (name, _measured(row, "bias", "+.2f"), _measured(row, "rmse"), count(row["rounds"]))
            for name, row in summary["estimators"].items()
        ],
    )
    say()
    say_table(
        (f"{stated_percent(summary['level'])} interval", "Coverage, %", "Width, points", "Rounds"),
        [
            (name, _measured(row, "coverage", ".1f"), _measured(row, "width"), count(row["rounds"]))
            for name, row in summary["intervals"].items()
        ],
    )
    say("", "As in an audit, logistic is Lew-Levy wherever Karaağaoğlu's table does not apply.")


def _measured(row: Mapping[str, Any], name: str, style: str = ".2f") -> str:
    error = row[f"{name}_se"]
    return f"{100 * row[name]:{style}} ({BLANK if error is None else f'{100 * error:.2f}'})"
