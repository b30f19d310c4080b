"""Martin's calculators for a screening programme: herds, and specificity in the field."""

import math
from typing import Annotated, Any

from auditpipe.cli import _options as options
from auditpipe.cli._options import option
from auditpipe.cli._terminal import say, say_table
from auditpipe.cli.calc import values
from auditpipe.errors import InputError
from auditpipe.report.numbers import count, percent, stated_percent
from auditpipe.settings import read_proportion


def herd(
    prevalence: Annotated[str, option("--prevalence", "10%", "The true prevalence in the herd.")],
    sensitivity: values.Sensitivity,
    specificity: values.Specificity,
    tested: Annotated[
        str | None, option("--tested", "N", "Also show the chances for this many animals.")
    ] = None,
    target: Annotated[
        str, option("--target", "95%", "The herd sensitivity to reach. Default: 95%.")
    ] = "95%",
    as_json: options.Json = False,
) -> None:
    """The chance of a positive among the animals tested, and how many to test."""
    p = read_proportion(prevalence, "--prevalence")
    se, sp = values.read_accuracy(sensitivity, specificity)
    size = None if tested is None else values.read_count(tested, "--tested")
    wanted = read_proportion(target, "--target")
    if not 0 < wanted < 1:
        raise InputError(f"--target {target} must be above 0% and below 100%. The usual is 95%.")
    from auditpipe import stats

    def chances(animals: float | None) -> dict[str, Any]:
        if animals is None or math.isinf(animals):
            return dict.fromkeys(("tested", "herd_sensitivity", "false_alarm"))
        infected, free = stats.herd_sensitivity([p, 0], se, sp, animals)
        return {"tested": int(animals), "herd_sensitivity": infected, "false_alarm": free}

    given, needed = chances(size), chances(float(stats.herd_sample_size(p, se, sp, wanted)))
    if as_json:
        design = {"prevalence": p, "sensitivity": se, "specificity": sp, "target": wanted}
        values.say_result({**design, **given, "needed": needed})
        return

    say(f"At a prevalence of {stated_percent(p)}, with {values.describe_test(se, sp)}:", "")
    if needed["tested"] is None:
        say("No animal can test positive, so no number of tests reaches the target.")
        return
    say(f"Test {count(needed['tested'])} for a {stated_percent(wanted)} chance of a positive.", "")
    say_table(
        ("Animals tested", "A positive in this herd", "A positive in a herd without disease"),
        [
            (count(row["tested"]), percent(row["herd_sensitivity"]), percent(row["false_alarm"]))
            for row in (needed, given)
            if row["tested"]
        ],
        "rrr",
    )
    say("", "False positives count as positives. The herd is taken as much larger than the sample.")


def specificity(
    positives: Annotated[str | None, option("--positives", "N", "The number positive.")] = None,
    tested: values.Tested = None,
    reported_prevalence: Annotated[
        str | None,
        option("--reported-prevalence", "5%", "The share positive, in place of the counts."),
    ] = None,
    ppv: Annotated[
        str | None, option("--ppv", "40%", "The share of positives that a work-up confirmed.")
    ] = None,
    sensitivity: Annotated[
        str | None, option("--sensitivity", "70%", "The test's sensitivity; goes with --ppv.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Specificity from screening for a very rare disease, or from worked-up positives."""
    apparent = _read_apparent(positives, tested, reported_prevalence)
    if (ppv is None) != (sensitivity is None):
        raise InputError(
            "--ppv and --sensitivity go together. "
            "Give both for worked-up positives, or neither for a very rare disease."
        )
    from auditpipe import stats

    result: dict[str, Any] = {"apparent_prevalence": apparent}
    if ppv is None:
        result |= {"ppv": None, "sensitivity": None, "prevalence": None}
        result["specificity"] = stats.specificity_if_rare(apparent)
        lines = [
            f"If the disease is very rare, the specificity is {percent(result['specificity'])}.",
            "This takes every positive as false, so it errs on the low side.",
        ]
    else:
        confirmed, se = read_proportion(ppv, "--ppv"), read_proportion(sensitivity, "--sensitivity")
        try:
            found = stats.work_up(apparent, confirmed, se)
        except ValueError:
            raise InputError(
                f"No population gives {percent(apparent)} positive with --ppv {ppv} and "
                f"--sensitivity {sensitivity}. Check the figures: the sensitivity may be too low."
            ) from None
        result |= {"ppv": confirmed, "sensitivity": se, **found._asdict()}
        lines = [
            f"The true prevalence is {percent(result['prevalence'])}.",
            "There is no specificity, since nobody is healthy."
            if math.isnan(result["specificity"])
            else f"The specificity is {percent(result['specificity'], 2)}.",
        ]
    if as_json:
        values.say_result(result)
    else:
        say(f"{percent(apparent)} tested positive.", *lines)


def _read_apparent(positives: str | None, tested: str | None, reported: str | None) -> float:
    if reported is not None and positives is None and tested is None:
        return read_proportion(reported, "--reported-prevalence")
    if reported is not None or positives is None or tested is None:
        raise InputError("Give either --positives with --tested, or --reported-prevalence.")
    x = values.read_count(positives, "--positives", least=0)
    n = values.read_count(tested, "--tested")
    if x > n:
        raise InputError(f"--positives {x} exceeds --tested {n}. Check whether they are swapped.")
    return x / n
