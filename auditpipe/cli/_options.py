"""Options that several commands share. Values stay text here; `settings_from` reads them."""

from pathlib import Path
from typing import Annotated, Any

import typer

from auditpipe.vocabulary import ESTIMATORS, FORMATS, INTERVALS

_READING = "Reading the sheet"
_ANALYSIS = "Analysis"


def option(name: str, metavar: str, text: str, panel: str | None = None) -> Any:
    return typer.Option(name, metavar=metavar, help=text, rich_help_panel=panel, show_default=False)


def default_folder(sheets: list[Path]) -> Path:
    return Path("reports") / sheets[0].stem


Sheets = Annotated[
    list[Path],
    typer.Argument(
        metavar="SHEET",
        help="CSV, TSV, Excel, OpenDocument or Parquet files. Several form one review.",
        readable=False,
    ),
]
Out = Annotated[
    Path | None,
    option("--out", "DIR", "The folder for the results. Default: reports/<sheet name>."),
]
Mapping = Annotated[
    str | None,
    option("--mapping", "FILE|PRESET", "A mapping file, or the preset serotracker.", _READING),
]
Tab = Annotated[
    str | None, option("--sheet", "NAME", "The workbook's tab that holds the data.", _READING)
]
Assays = Annotated[
    str | None, option("--assays", "FILE", "A table of test accuracies to join.", _READING)
]
AccuracyFrom = Annotated[
    str | None,
    option(
        "--accuracy-from",
        "SIDE",
        "Which wins where both give an accuracy: sheet (default) or assays.",
        _READING,
    ),
]
AssumeAccuracy = Annotated[
    str | None,
    option(
        "--assume-accuracy",
        "SE,SP",
        "The accuracy to assume where none is given, such as 90%,99%.",
        _READING,
    ),
]
Tolerance = Annotated[
    str | None,
    option("--tolerance", "1%", "The largest bias that is tolerated. Default: 1%.", _ANALYSIS),
]
BiasAt = Annotated[
    str | None,
    option(
        "--bias-at",
        "WHICH",
        "The prevalence at which the bias is computed: reported (default) or corrected.",
        _ANALYSIS,
    ),
]
Estimator = Annotated[
    str | None,
    option("--estimator", "NAME", f"{', '.join(ESTIMATORS)}. Default: rogan-gladen.", _ANALYSIS),
]
Interval = Annotated[
    str | None, option("--interval", "NAME", f"{', '.join(INTERVALS)}. Default: auto.", _ANALYSIS)
]
Level = Annotated[
    str | None, option("--level", "95%", "The level of the intervals. Default: 95%.", _ANALYSIS)
]
Seed = Annotated[
    int | None, option("--seed", "N", "The seed of all random draws. Default: 1.", _ANALYSIS)
]
By = Annotated[
    list[str] | None,
    option(
        "--by", "COLUMN", "Also give results for each value of a column. Repeatable.", _ANALYSIS
    ),
]
Formats = Annotated[
    str | None, option("--formats", "LIST", f"Any of {','.join(FORMATS)}. Default: all.")
]
Strict = Annotated[bool, typer.Option("--strict", help="Exit with status 1 if a row is invalid.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON, with proportions as fractions.")]
Force = Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")]
