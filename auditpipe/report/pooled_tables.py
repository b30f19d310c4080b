"""The tables of a meta-analysis, for the report and the terminal."""

import math
from collections.abc import Callable

import pandas as pd

from auditpipe.report import rows
from auditpipe.report.document import Table
from auditpipe.report.numbers import BLANK, count, percent, points, stated_percent
from auditpipe.report.pooled_prose import (
    LEFT_OUT,
    SIDES,
    Summary,
    estimate_name,
    is_two_step,
    p_value,
    prevalence,
    prevalences,
)
from auditpipe.report.text import one_line
from auditpipe.review.pooling import Pooling

_MOST_INFLUENTIAL = 10
_KINDS = {
    "adjusted": "Adjusted by the authors, and taken as published",
    "method_not_stated": "Method not stated, and taken as unadjusted",
    "accuracy_from_assays": "Accuracy from the table of assays",
    "accuracy_assumed": "Accuracy assumed",
    "accuracy_in_doubt": "Accuracy in doubt",
}


def pools(summary: Summary) -> Table:
    level, two_step = stated_percent(summary["settings"]["level"]), is_two_step(summary)
    name = "prevalence" if summary["corrected"]["studies"] == 1 else estimate_name(summary)
    cells: dict[str, Callable[[Summary], str]] = {
        "Studies": lambda pool: count(pool["studies"]),
        name.capitalize(): lambda pool: _shown(prevalence, pool["estimate"]),
        f"{level} confidence interval": lambda pool: _limits(pool),
        f"{level} prediction interval": lambda pool: _limits(pool, "prediction_"),
    }
    if not two_step:
        cells["Mean prevalence"] = lambda pool: _shown(prevalence, pool["mean"])
    scale = "proportion" if two_step else "logit"
    cells[f"tau² ({scale} scale)"] = lambda pool: _shown(_tau2, pool["tau2"])
    if two_step:
        cells["Q"] = lambda pool: _shown(
            lambda q: f"{q:,.1f} ({p_value(pool['q_p_value'])})", pool["q"]
        )
        cells["I²"] = lambda pool: _shown(percent, pool["i2"])
    return Table(
        "The same studies, pooled without and with correction for test error. The prediction "
        "interval is for the prevalence in a new study. A dash marks what cannot be estimated.",
        ("", "Uncorrected", "Corrected"),
        [(label, *(cell(summary[side]) for side in SIDES)) for label, cell in cells.items()],
    )


def selection(summary: Summary) -> Table:
    chosen = summary["selection"]
    counts = [
        ("In the review", chosen["total"]),
        *((f"  Left out: {LEFT_OUT[why]}", n) for why, n in chosen["left_out"].items()),
        ("Pooled", chosen["studies"]),
        *((f"  {label}", chosen[kind]) for kind, label in _KINDS.items()),
    ]
    return Table(
        "What became of each row. A pooled row can be of several of the kinds listed.",
        ("", "Rows"),
        [(label, count(number)) for label, number in counts if number],
    )


def subgroups(summary: Summary, header: str, most: int) -> Table:
    groups = summary["subgroups"][header]["groups"]
    if len(groups) > most:
        groups = sorted(groups, key=lambda group: -group["corrected"]["studies"])[:most]
    return Table(
        f"The {estimate_name(summary)} by {header}, with "
        f"{stated_percent(summary['settings']['level'])} intervals. The prediction interval and "
        "tau² are those of the corrected pool, and the shift is the average of uncorrected minus "
        "corrected, in points. A group of one study shows its own figures. A dash marks what "
        "cannot be estimated.",
        (
            one_line(header, 60),
            "Studies",
            *map(str.capitalize, SIDES),
            "Prediction",
            "tau²",
            "Shift",
        ),
        [
            (
                one_line(group["value"] or "(blank)", 60),
                count(group["corrected"]["studies"]),
                *(with_limits(group[side]) for side in SIDES),
                _limits(group["corrected"], "prediction_"),
                _shown(_tau2, group["corrected"]["tau2"]),
                _shown(points, group["mean_shift"]),
            )
            for group in groups
        ],
    )


def influence(pooling: Pooling) -> Table:
    studies, whole = pooling.studies, pooling.summary["corrected"]["estimate"]
    change: pd.Series = studies["estimate_without"] - whole
    listed = rows.rows_at(pooling.review.estimates, rows.largest_first(change, _MOST_INFLUENTIAL))
    some = "" if len(listed) == len(studies) else f" These {len(listed)} change it most."
    return Table(
        f"The corrected pool without each study in turn.{some} pooled.json has every study.",
        ("Study left out", "Row", "Its own estimate", "Pool without it", "Change, points", "tau²"),
        [
            (
                rows.name(row, 60),
                str(row.source_row),
                percent(row.corrected_prevalence),
                percent(studies["estimate_without"][row.Index], 2),
                f"{round(100 * change[row.Index], 2) + 0:+.2f}".replace("-", "−"),
                _tau2(studies["tau2_without"][row.Index]),
            )
            for row in listed
        ],
    )


def with_limits(pool: Summary) -> str:
    if pool["estimate"] is None:
        return "did not converge"
    return f"{prevalence(pool['estimate'])} ({_limits(pool)})"


def _limits(pool: Summary, prefix: str = "") -> str:
    return _shown(lambda low: prevalences(low, pool[f"{prefix}upper"]), pool[f"{prefix}lower"])


def _tau2(value: float) -> str:
    if math.isnan(value):
        return BLANK
    return f"{value:.{max(2 - math.floor(math.log10(value)), 0)}f}" if value else "0"


def _shown(show: Callable[[float], str], value: float | None) -> str:
    return BLANK if value is None else show(value)
