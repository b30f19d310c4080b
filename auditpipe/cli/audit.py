"""`auditpipe audit`: the main job."""

from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from auditpipe.cli import _options as options
from auditpipe.cli._terminal import say, say_table, showing_progress
from auditpipe.report.numbers import count, counted
from auditpipe.settings import settings_from

if TYPE_CHECKING:
    from auditpipe.audited import Audit

_ERRORS_SHOWN = 3


def command(
    sheets: options.Sheets,
    out: options.Out = None,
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
    formats: options.Formats = None,
    strict: options.Strict = False,
) -> None:
    """Audit extraction sheets: each estimate's bias, verdict and correction, and a report."""
    chosen = {name: value for name, value in locals().items() if name not in ("sheets", "out")}
    settings = settings_from(**chosen)
    folder = (out or options.default_folder(sheets)).expanduser()
    from auditpipe.report.drawing import second_process

    drawing = second_process(settings.tolerance) if settings.has_reports else nullcontext()
    with drawing, showing_progress():
        from auditpipe.audited import Audit, run_review

        result = Audit(run_review([path.expanduser() for path in sheets], settings))
        written = result.write(folder)
    _show(result, written, folder)
    if strict and result.summary["estimates"]["invalid"]:
        raise typer.Exit(1)


def _show(result: "Audit", written: list[Path], folder: Path) -> None:
    from auditpipe.report import prose, results

    summary = result.summary
    names = [file["name"] for file in summary["inputs"] if file["role"] == "sheet"]
    say(f"Audit of {', '.join(names)}", "")
    funnel = results.funnel_rows(summary, with_empty=False)
    say_table(("", "Papers", "Estimates"), funnel)
    say("", *prose.headline(summary), *prose.conditions(summary), "")
    if summary["estimates"]["no_accuracy"] and not summary["estimates"]["assessed"]:
        say("auditpipe validate shows which columns were found.")
        say("--assays or --assume-accuracy can supply the accuracy.", "")
    for alert in prose.alerts(result.findings):
        say(f"Warning: {alert}", "")
    _show_problems(result, folder / "findings.csv" if folder / "findings.csv" in written else None)
    reports = [path for path in written if path.stem == "report"]
    say(f"Report: {reports[-1]}" if reports else f"Results: {folder}")


def _show_problems(result: "Audit", findings_file: Path | None) -> None:
    errors = result.findings.loc[result.findings["severity"] == "error", "message"]
    tally = (
        f"{counted(result.summary['estimates']['invalid'], 'invalid row')}, "
        f"{counted(len(result.findings) - len(errors), 'warning')}"
    )
    if result.findings.empty:
        say(f"{tally}.")
        return
    say(f"{tally}: see {findings_file or 'the output of auditpipe validate'}")
    say_errors = [f"  {message}" for message in errors.head(_ERRORS_SHOWN)]
    if len(errors) > _ERRORS_SHOWN:
        say_errors.append(f"  ... and {count(len(errors) - _ERRORS_SHOWN)} more.")
    if say_errors:
        say(*say_errors)
