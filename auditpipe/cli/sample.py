"""`auditpipe sample`: draw papers to extract from a search export."""

import re
from pathlib import Path
from typing import Annotated

import typer

from auditpipe._version import __version__
from auditpipe.cli import _options as options
from auditpipe.cli._terminal import say, say_table, showing_progress
from auditpipe.errors import InputError
from auditpipe.report.numbers import count
from auditpipe.settings import settings_from
from auditpipe.vocabulary import FORMAT_VERSION

_YEARS = re.compile(r"([12]\d{3})(?:\s*[-–:]\s*([12]\d{3}))?")


def command(
    records: Annotated[
        Path, typer.Argument(help="PubMed's CSV or text export, RIS, or any sheet.", readable=False)
    ],
    size: Annotated[int, options.option("--size", "N", "How many papers to draw.")],
    out: Annotated[Path, options.option("--out", "FILE", "The .xlsx or .csv sheet to write.")],
    seed: options.Seed = None,
    year: Annotated[
        list[str] | None,
        options.option("--year", "YEAR", "Only this year, or years as 2020-2022. Repeatable."),
    ] = None,
    sheet: options.Tab = None,
    force: options.Force = False,
) -> None:
    """Draw a seeded random sample of papers from a search, as an extraction sheet to fill in."""
    seed, years = settings_from(seed=seed).seed, _read_years(year or [])
    records, out = records.expanduser(), out.expanduser()
    with showing_progress():
        from auditpipe.report.blank_sheet import blank_sheet_writer
        from auditpipe.report.publish import publish_new
        from auditpipe.report.tables import json_writer
        from auditpipe.review.sampling import draw_sample
        from auditpipe.sheets.search_export import read_search_export

        export = read_search_export(records, sheet)
        sample = draw_sample(export.records, size, seed, years)
        sheet_writer = blank_sheet_writer(out, sample.papers)
        log = out.with_suffix(".sample.json")
        record = {
            "format_version": FORMAT_VERSION,
            "version": __version__,
            "inputs": [{"name": records.name, "sha256": export.sha256}],
            "seed": seed,
            "years": years,
            **sample.counts,
        }
        publish_new({out: sheet_writer, log: json_writer(record)}, replace=force, inputs=[records])
    steps = [(name.replace("_", " ").capitalize(), count(n)) for name, n in sample.counts.items()]
    say_table(("", ""), steps)
    say("", f"Fill in {out}. The seed ({seed}) and these counts are in {log}.")


def _read_years(given: list[str]) -> list[int]:
    years: set[int] = set()
    for text in (part.strip() for option in given for part in option.split(",")):
        match = _YEARS.fullmatch(text)
        if match is None or match[1] > (match[2] or match[1]):
            raise InputError(f'--year "{text}" is not a year. Write it like 2022 or 2020-2022.')
        years.update(range(int(match[1]), int(match[2] or match[1]) + 1))
    return sorted(years)
