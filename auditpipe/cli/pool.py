"""`auditpipe pool`: a meta-analysis, uncorrected beside corrected."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from auditpipe.cli import _options as options
from auditpipe.cli._terminal import say, say_table, showing_progress

if TYPE_CHECKING:
    from auditpipe.pooled import Pooled

_PANEL = "Pooling"
_MOST_GROUPS = 15

Model = Annotated[
    str | None, options.option("--model", "NAME", "binomial-normal (default) or two-step.", _PANEL)
]
Tau2 = Annotated[
    str | None,
    options.option(
        "--tau2", "NAME", "For two-step: reml (default), or dl for DerSimonian-Laird.", _PANEL
    ),
]
KnappHartung = Annotated[
    bool,
    typer.Option(
        "--knapp-hartung", help="For two-step: Knapp-Hartung intervals.", rich_help_panel=_PANEL
    ),
]
PerPaper = Annotated[
    str | None,
    options.option(
        "--per-paper", "WHICH", "A paper's estimates to pool: largest (default) or all.", _PANEL
    ),
]
Formats = Annotated[
    str | None, options.option("--formats", "LIST", "Any of json,html,md. Default: all.")
]


def command(
    sheets: options.Sheets,
    out: options.Out = None,
    model: Model = None,
    tau2: Tau2 = None,
    knapp_hartung: KnappHartung = False,
    per_paper: PerPaper = None,
    mapping: options.Mapping = None,
    sheet: options.Tab = None,
    assays: options.Assays = None,
    accuracy_from: options.AccuracyFrom = None,
    assume_accuracy: options.AssumeAccuracy = None,
    tolerance: options.Tolerance = None,
    bias_at: options.BiasAt = None,
    estimator: options.Estimator = None,
    interval: options.Interval = None,
    level: options.Level = None,
    seed: options.Seed = None,
    by: options.By = None,
    formats: Formats = None,
    strict: options.Strict = False,
) -> None:
    """Pool the estimates in a meta-analysis, without and with correction for test error."""
    given = {name: value for name, value in locals().items() if name not in ("sheets", "out")}
    own = {name: given.pop(name) for name in ("model", "tau2", "knapp_hartung", "per_paper")}
    folder = (out or options.default_folder(sheets)).expanduser()
    with showing_progress():
        from auditpipe.audited import run_review
        from auditpipe.pooled import Pooled, review_settings_from
        from auditpipe.review.pooling_settings import pool_settings_from

        choices, settings = pool_settings_from(**own), review_settings_from(**given)
        result = Pooled(run_review([path.expanduser() for path in sheets], settings), choices)
        written = result.write(folder)
    _show(result, written)
    if strict and result.summary["selection"]["left_out"]["invalid"]:
        raise typer.Exit(1)


def _show(result: "Pooled", written: list[Path]) -> None:
    from auditpipe.report import pooled_prose, pooled_tables, prose

    summary = result.summary
    names = [file["name"] for file in summary["inputs"] if file["role"] == "sheet"]
    say(f"Meta-analysis of {', '.join(names)} ({summary['settings']['model']} model)", "")
    pools = pooled_tables.pools(summary)
    say_table(pools.header, pools.rows)
    say("", pooled_prose.headline(summary), *pooled_prose.shift(summary), "")
    say(*pooled_prose.selection(summary), "")
    if cautions := [*pooled_prose.outcomes(summary), *pooled_prose.cautions(summary)]:
        say(*cautions, "")
    for header in summary["subgroups"]:
        groups = pooled_tables.subgroups(summary, header, _MOST_GROUPS)
        say_table(groups.header[:4], (row[:4] for row in groups.rows))
        say(*pooled_prose.difference(summary, header, len(groups.rows)), "")
    for alert in prose.alerts(result.findings):
        say(f"Warning: {alert}", "")
    if problems := pooled_prose.problems(result.findings):
        say(problems)
    say(f"{'Results' if written[-1].suffix == '.json' else 'Report'}: {written[-1]}")
