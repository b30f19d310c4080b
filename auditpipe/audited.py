"""`auditpipe.audit`: the whole job, from sheets to results that can be written."""

from collections.abc import Iterable
from copy import deepcopy
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from auditpipe import progress
from auditpipe.errors import InputError
from auditpipe.report.outputs import audit_files
from auditpipe.report.publish import publish
from auditpipe.review.assemble import Review, review_extraction
from auditpipe.settings import Settings, settings_from
from auditpipe.sheets import read_review

Source = str | PathLike[str] | pd.DataFrame


class Audit:
    """The results of `audit`. Changing what it gives out does not change what it writes."""

    def __init__(self, review: Review) -> None:
        self._review = review
        self.estimates: pd.DataFrame = review.estimates.copy(deep=False)
        """One row for each input row, as in audit.csv."""
        self.papers: pd.DataFrame = review.papers.copy(deep=False)
        """One row for each paper, as in papers.csv."""
        self.findings: pd.DataFrame = review.findings.copy(deep=False)
        """The errors and warnings, as in findings.csv."""
        self.summary: dict[str, Any] = deepcopy(review.summary)
        """The content of summary.json."""

    def write(self, directory: str | PathLike[str]) -> list[Path]:
        """Write the chosen formats to a folder, all or nothing, and return the files' paths."""
        review = self._review
        return publish(Path(directory), "audit", audit_files(review), input_paths(review))

    def __repr__(self) -> str:
        return f"<Audit: {len(self.estimates)} estimates, {len(self.papers)} papers>"


def audit(sheets: Source | Iterable[Source], **options: Any) -> Audit:
    """Audit a sheet or data frame, or a list of them as one review.

    The options are those of `auditpipe audit`, such as `tolerance="2.5%"` or `by=["Country"]`.
    Unusable input raises `InputError`, and with `strict=True` so does an invalid row.
    """
    settings = settings_from(**options)
    review = run_review(sheets, settings)
    refuse_invalid_rows(review)
    return Audit(review)


def run_review(sheets: Source | Iterable[Source], settings: Settings) -> Review:
    sources = [sheets] if isinstance(sheets, str | PathLike | pd.DataFrame) else sheets
    if not isinstance(sources, Iterable) or not (sources := list(sources)):
        raise InputError("There is no sheet to audit. Give a file's name or a data frame.")
    with progress.stage("Reading"):
        extraction = read_review(sources, settings)
    with progress.stage("Auditing"):
        return review_extraction(extraction, settings)


def refuse_invalid_rows(review: Review) -> None:
    """What `strict` means in Python."""
    errors = review.findings.loc[review.findings["severity"] == "error", "message"]
    if review.settings.strict and len(errors):
        raise InputError(f"{errors.iloc[0]} Without strict=True, .findings lists every error.")


def input_paths(review: Review) -> list[Path]:
    return [file.path for file in review.extraction.inputs if file.path is not None]
