"""`auditpipe.pool`: a meta-analysis of the sheets, uncorrected beside corrected."""

from collections.abc import Iterable
from copy import deepcopy
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from auditpipe.audited import Source, input_paths, refuse_invalid_rows, run_review
from auditpipe.errors import InputError
from auditpipe.report.pooled_prose import nothing_to_pool
from auditpipe.report.pooled_report import POOL_FORMATS, pooled_files
from auditpipe.report.publish import publish
from auditpipe.review.assemble import Review
from auditpipe.review.pooling import pool_review
from auditpipe.review.pooling_settings import PoolSettings, pool_settings_from
from auditpipe.settings import Settings, settings_from


class Pooled:
    """The results of `pool`. Changing what it gives out does not change what it writes."""

    def __init__(self, review: Review, choices: PoolSettings) -> None:
        if not review.summary["meta"]["rows"]:
            raise InputError(nothing_to_pool(review.summary["meta"]["left_out"]))
        self._pooling = pool_review(review, choices)
        self.summary: dict[str, Any] = deepcopy(self._pooling.summary)
        """The content of pooled.json."""
        self.studies: pd.DataFrame = self._pooling.studies.reset_index(drop=True)
        """The pooled rows of meta.csv, with their limits and the pool without each."""
        self.findings: pd.DataFrame = review.findings.copy(deep=False)
        """The errors and warnings about the sheets, as in findings.csv."""

    def write(self, directory: str | PathLike[str]) -> list[Path]:
        """Write the chosen formats to a folder, all or nothing, and return the files' paths."""
        files = pooled_files(self._pooling)
        return publish(Path(directory), "pool", files, input_paths(self._pooling.review))

    def __repr__(self) -> str:
        return f"<Pooled: {len(self.studies)} studies, {self.summary['settings']['model']} model>"


def pool(
    sheets: Source | Iterable[Source],
    *,
    model: str = "binomial-normal",
    tau2: str | None = None,
    knapp_hartung: bool = False,
    per_paper: str = "largest",
    **options: Any,
) -> Pooled:
    """Pool the estimates of a sheet or data frame, or of a list of them.

    The options are those of `auditpipe pool`, which include those of `audit`. Unusable input
    raises `InputError`, and so does a review in which no row can be pooled.
    """
    choices = pool_settings_from(model, tau2, knapp_hartung, per_paper)
    review = run_review(sheets, review_settings_from(**options))
    refuse_invalid_rows(review)
    return Pooled(review, choices)


def review_settings_from(**options: Any) -> Settings:
    settings = settings_from(**options)
    if not set(settings.formats) & set(POOL_FORMATS):
        raise InputError(
            f"--formats names nothing that pool writes. Choose from: {', '.join(POOL_FORMATS)}. "
            'For meta.csv, run "auditpipe audit".'
        )
    return settings
