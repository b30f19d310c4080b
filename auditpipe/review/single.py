"""One estimate under every estimator and interval, each by the audit's own code."""

from dataclasses import dataclass, replace

import pandas as pd

from auditpipe.extraction import Extraction
from auditpipe.review.assemble import Review, review_extraction
from auditpipe.settings import Settings
from auditpipe.vocabulary import ASSESSED, ESTIMATORS, INTERVALS


@dataclass(frozen=True)
class Study:
    review: Review
    """Under the chosen settings."""
    by_estimator: dict[str, pd.DataFrame]
    by_interval: dict[str, pd.DataFrame]
    """The row of audit.csv under each method that applies to it."""


def review_study(extraction: Extraction, settings: Settings) -> Study:
    review = review_extraction(extraction, settings)
    if review.estimates["status"].iloc[0] not in ASSESSED:
        return Study(review, {}, {})
    plain = replace(settings, estimator="rogan-gladen", interval="auto")

    def under(setting: str, choices: tuple[str, ...], got: str) -> dict[str, pd.DataFrame]:
        rows = {
            choice: review_extraction(extraction, replace(plain, **{setting: choice})).estimates  # type: ignore[arg-type]
            for choice in choices
        }
        return {choice: row for choice, row in rows.items() if row[got].iloc[0] == choice}

    return Study(
        review,
        under("estimator", ESTIMATORS, "estimator"),
        under("interval", INTERVALS[1:], "interval_method"),
    )
