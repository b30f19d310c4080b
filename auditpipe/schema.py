"""The one definition of every input and output column.

A missing value is NaN in number and text columns and `pd.NA` in boolean ones. Proportions are
fractions. Counts are floats, since a weighted count need not be whole.
"""

from typing import Any

import pandas as pd
import pandera.pandas as pa

from auditpipe.findings import CODES
from auditpipe.vocabulary import (
    ACCURACY_ORIGINS,
    ACCURACY_SOURCES,
    ESTIMATORS,
    INTERVALS,
    METHODS,
    STATUSES,
)

_MOST_PEOPLE = 1e10
# Sums such as 0.7 + 0.3 miss 1 by a rounding error.
_ROUNDING = 1e-12


def _optional(description: str, **checks: Any) -> Any:
    return pa.Field(nullable=True, description=description, **checks)


def _proportion(description: str) -> Any:
    return _optional(description, ge=0, le=1)


def _difference(description: str) -> Any:
    return _optional(description, ge=-1, le=1)


def _count(description: str, least: int = 0) -> Any:
    return _optional(description, ge=least, le=_MOST_PEOPLE)


class Located(pa.DataFrameModel):
    source_file: str = pa.Field(description="The name of the file that the row came from.")
    source_row: int = pa.Field(ge=1, description="The row number that a spreadsheet shows.")


class Input(pa.DataFrameModel):
    """An extraction sheet as understood: one row for each estimate."""

    study_id: str = _optional("The paper. It may repeat; a blank is a paper of its own.")
    estimate_id: str = _optional("A label for the estimate within the paper.")
    eligible: pd.BooleanDtype = _optional(
        "Whether the paper set out to estimate seroprevalence. "
        "Blank is yes, unless a reason for exclusion is given."
    )
    exclusion_reason: str = _optional("Why the paper is not eligible.")
    positives: float = _count("How many tested positive.")
    tested: float = _count("How many were tested.", least=1)
    reported_prevalence: float = _proportion("The prevalence that the paper reports.")
    reported_lower: float = _proportion("Its lower 95% limit.")
    reported_upper: float = _proportion("Its upper 95% limit.")
    method: str = _optional(
        "The paper's adjustment for test error. Weighting alone is none.", isin=METHODS
    )
    sensitivity: float = _proportion("The share of true positives that the test finds.")
    sensitivity_lower: float = _proportion("The lower 95% limit of the sensitivity.")
    sensitivity_upper: float = _proportion("The upper 95% limit of the sensitivity.")
    specificity: float = _proportion("The share of true negatives that the test clears.")
    specificity_lower: float = _proportion("The lower 95% limit of the specificity.")
    specificity_upper: float = _proportion("The upper 95% limit of the specificity.")
    sensitivity_correct: float = _count("Known positive samples that tested positive.")
    sensitivity_n: float = _count("Known positive samples in the validation.", least=1)
    specificity_correct: float = _count("Known negative samples that tested negative.")
    specificity_n: float = _count("Known negative samples in the validation.", least=1)
    accuracy_source: str = _optional(
        "Who measured the accuracy; relative means against another antibody test.",
        isin=ACCURACY_SOURCES,
    )
    assay: str = _optional("The name of the test.")
    ppv: float = _proportion("The positive predictive value.")
    npv: float = _proportion("The negative predictive value.")


class Relations(pa.DataFrameModel):
    """Rules between the cells of a row, for use once impossible cells have been emptied."""

    @pa.dataframe_check
    @classmethod
    def positives_within_tested(cls, table: pd.DataFrame) -> "pd.Series[bool]":
        return ~(table["positives"] > table["tested"])

    @pa.dataframe_check
    @classmethod
    def sensitivity_counts_ordered(cls, table: pd.DataFrame) -> "pd.Series[bool]":
        return ~(table["sensitivity_correct"] > table["sensitivity_n"])

    @pa.dataframe_check
    @classmethod
    def specificity_counts_ordered(cls, table: pd.DataFrame) -> "pd.Series[bool]":
        return ~(table["specificity_correct"] > table["specificity_n"])

    @pa.dataframe_check
    @classmethod
    def better_than_chance(cls, table: pd.DataFrame) -> "pd.Series[bool]":
        return ~(table["sensitivity"] + table["specificity"] <= 1 + _ROUNDING)


class Estimates(Input, Located):
    """audit.csv and audit.parquet: one row for each input row. The sheet's other columns follow."""

    status: str = pa.Field(isin=STATUSES, description="Where the row stands in the funnel.")
    apparent_prevalence: float = _proportion("The uncorrected prevalence that was audited.")
    expected_bias: float = _difference("The expected bias; positive if the paper overstates.")
    within_tolerance: pd.BooleanDtype = _optional("Whether the bias is within the tolerance.")
    tolerance_lower: float = _proportion("The lowest prevalence at which the bias is tolerable.")
    tolerance_upper: float = _proportion("The highest prevalence at which the bias is tolerable.")
    corrected_unclipped: float = _optional("The Rogan-Gladen value, which can lie outside 0 to 1.")
    corrected_prevalence: float = _proportion(
        "The prevalence corrected for test error; on an adjusted row, the paper's own."
    )
    corrected_lower: float = _proportion("The lower limit of the corrected prevalence.")
    corrected_upper: float = _proportion("The upper limit of the corrected prevalence.")
    estimator: str = _optional(
        "The estimator that the row got; reported means the paper's own.",
        isin=(*ESTIMATORS, "reported"),
    )
    interval_method: str = _optional(
        "The interval that the row got; reported means the paper's own.",
        isin=(*INTERVALS[1:], "lew-levy", "reported"),
    )
    shift: float = _difference("The apparent minus the corrected prevalence.")
    probability_outside: float = _proportion(
        "The posterior probability that the bias exceeds the tolerance, under bayes."
    )
    recovered_prevalence: float = _proportion(
        "The true prevalence that a predictive value implies, on rows with no other estimate."
    )
    findings: str = pa.Field(description="The codes of the row's findings, joined by semicolons.")
    accuracy_in_doubt: pd.BooleanDtype = _optional(
        "Whether the Rogan-Gladen value was clipped: the data lie outside what the accuracy allows."
    )
    accuracy_origin: str = _optional("Where the accuracy came from.", isin=ACCURACY_ORIGINS)
    effective_tested: float = _optional(
        "The sample size behind the interval: tested, or the size that reported limits imply.", gt=0
    )
    effective_sensitivity_n: float = _optional(
        "The validation size for sensitivity, as given or recovered from its limits.", gt=0
    )
    effective_specificity_n: float = _optional(
        "The validation size for specificity, as given or recovered from its limits.", gt=0
    )


def _audited(name: str) -> Any:
    """A column that is carried over from audit.csv."""
    column = Estimates.to_schema().columns[name]
    return pa.Field(nullable=column.nullable, description=column.description)


def _variance(name: str) -> Any:
    return pa.Field(gt=0, description=f"The variance of {name}.")


class Meta(Located):
    """meta.csv: one row for each estimate that can be pooled. The sheet's other columns follow."""

    study_id: str = _audited("study_id")
    estimate_id: str = _audited("estimate_id")
    paper: int = pa.Field(ge=1, description="The paper's place in papers.csv, counted from 1.")
    largest_in_paper: bool = pa.Field(description="Whether pool takes this row by default.")
    status: str = _audited("status")
    positives: float = _audited("positives")
    tested: float = _audited("tested")
    effective_positives: float = pa.Field(
        ge=0, description="yi_uncorrected times effective_tested."
    )
    effective_tested: float = _audited("effective_tested")
    yi: float = pa.Field(
        description="The Rogan-Gladen value, unclipped; on an adjusted row, the paper's own."
    )
    vi: float = _variance("yi")
    yi_logit: float = pa.Field(
        description="The logit of yi; at or beyond 0 and 1, its Lew-Levy posterior mean."
    )
    vi_logit: float = _variance("yi_logit")
    yi_uncorrected: float = pa.Field(
        ge=0, le=1, description="The apparent prevalence; on an adjusted row, the paper's own."
    )
    vi_uncorrected: float = _variance("yi_uncorrected")
    yi_logit_uncorrected: float = pa.Field(description="As yi_logit, for yi_uncorrected.")
    vi_logit_uncorrected: float = _variance("yi_logit_uncorrected")
    method: str = _audited("method")
    assay: str = _audited("assay")
    sensitivity: float = _audited("sensitivity")
    specificity: float = _audited("specificity")
    effective_sensitivity_n: float = _audited("effective_sensitivity_n")
    effective_specificity_n: float = _audited("effective_specificity_n")
    accuracy_source: str = _audited("accuracy_source")
    accuracy_origin: str = _audited("accuracy_origin")
    accuracy_in_doubt: pd.BooleanDtype = _audited("accuracy_in_doubt")


class Papers(pa.DataFrameModel):
    """papers.csv: one row for each paper, in the order of first appearance."""

    study_id: str = _optional("The paper; blank where its row names none.")
    status: str = pa.Field(isin=STATUSES, description="Where the paper stands in the funnel.")
    estimates: int = pa.Field(ge=1, description="How many rows the paper has.")
    largest_bias: float = _proportion("The largest absolute expected bias of an assessed paper.")


class Findings(pa.DataFrameModel):
    """findings.csv: one row for each error or warning."""

    source_file: str = pa.Field(description="The name of the file.")
    source_row: pd.Int64Dtype = _optional("The row number that a spreadsheet shows.", ge=1)
    column: str = _optional("The header of the column, as the file has it.")
    value: str = _optional("The cell, as the file has it.")
    severity: str = pa.Field(
        isin=("error", "warning"), description="An error makes its row invalid."
    )
    code: str = pa.Field(isin=tuple(CODES), description="The kind of finding.")
    message: str = pa.Field(description="What is wrong, and what to do about it.")


def columns_of(model: type[pa.DataFrameModel]) -> tuple[str, ...]:
    return tuple(model.to_schema().columns)


INPUT_COLUMNS = columns_of(Input)
ESTIMATE_COLUMNS = tuple(dict.fromkeys(columns_of(Located) + INPUT_COLUMNS + columns_of(Estimates)))
