"""Which rows can be audited, and which faults make a row invalid."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from auditpipe.extraction import Extraction
from auditpipe.findings import ERROR_CODES, WHOLE_SHEET
from auditpipe.review.columns import SLACK, Mask, floats, is_true, known

_ALWAYS_FATAL = ("too_many_cells", "positives_exceed_tested")
_PREVALENCE = ("reported_prevalence", "positives", "tested")


@dataclass(frozen=True)
class Triage:
    """Masks over the rows. The first six are disjoint and cover them all."""

    excluded: Mask
    invalid: Mask
    no_estimate: Mask
    adjusted: Mask
    no_accuracy: Mask
    assessed: Mask
    informative: Mask
    """Rows in use that have an accuracy better than chance, whatever else they lack."""
    fatal: Mask
    """Over the extraction's findings: those that made their row invalid."""

    @property
    def unadjusted(self) -> Mask:
        return self.assessed | self.no_accuracy

    @property
    def included(self) -> Mask:
        return self.unadjusted | self.adjusted


def triage(extraction: Extraction) -> Triage:
    table, findings = extraction.table, extraction.findings
    has_estimate = known(floats(table, "reported_prevalence")) | known(
        floats(table, "positives"), floats(table, "tested")
    )
    claims_adjustment = is_true(table["method"].notna() & (table["method"] != "none"))

    faults = findings[findings["code"].isin(ERROR_CODES) & (findings["row"] != WHOLE_SHEET)]
    rows = faults["row"].to_numpy()

    def about(*fields: str) -> Mask:
        return is_true(faults["field"].isin(fields))

    def rows_with(chosen: Mask) -> Mask:
        return np.bincount(rows[chosen], minlength=len(table)) > 0

    excluded = _excluded(table, eligibility_unreadable=rows_with(about("eligible")))
    spoils_accuracy = is_true(faults["code"] == "uninformative_test")
    for name in ("sensitivity", "specificity"):
        is_lost = ~known(floats(table, name))[rows]
        spoils_accuracy = spoils_accuracy | (about(name, f"{name}_correct", f"{name}_n") & is_lost)
    decisive = ~excluded[rows] & (
        is_true(faults["code"].isin(_ALWAYS_FATAL))
        | about("eligible", "method")
        | (about(*_PREVALENCE) & ~has_estimate[rows])
        | (spoils_accuracy & ~claims_adjustment[rows])
    )
    invalid = rows_with(decisive)

    in_use = ~excluded & ~invalid
    informative = in_use & (floats(table, "sensitivity") + floats(table, "specificity") > 1 + SLACK)
    unadjusted = in_use & has_estimate & ~claims_adjustment
    return Triage(
        excluded=excluded,
        invalid=invalid,
        no_estimate=in_use & ~has_estimate,
        adjusted=in_use & has_estimate & claims_adjustment,
        no_accuracy=unadjusted & ~informative,
        assessed=unadjusted & informative,
        informative=informative,
        fatal=findings.index.isin(faults.index[decisive]),
    )


def _excluded(table: pd.DataFrame, eligibility_unreadable: Mask) -> Mask:
    unanswered = is_true(table["eligible"].isna()) & ~eligibility_unreadable
    return is_true(~table["eligible"]) | (unanswered & is_true(table["exclusion_reason"].notna()))
