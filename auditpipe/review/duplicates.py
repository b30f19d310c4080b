"""Finds rows that may be one estimate entered twice."""

import numpy as np
import pandas as pd

from auditpipe.review.columns import Codes, Mask, floats, is_true

_NUMBERS = ["tested", "positives", "reported_prevalence", "sensitivity", "specificity"]
_LIMITS = ["reported_lower", "reported_upper"]
# Smaller studies, and studies that found nobody, often match another paper by chance.
_TELLING_SIZE = 100


def earlier_twins(table: pd.DataFrame, other_columns: pd.DataFrame, rows: Mask) -> Codes:
    """For each row, the position of an earlier one that it seems to repeat, or -1.

    Within a paper, nothing at all may tell the two apart, since subgroups and repeated rounds often
    have the same figures. Between papers, as with a preprint and its article, the figures suffice.
    """
    twins = np.full(len(table), -1, dtype=np.intp)
    rows = rows & is_true(table["tested"].notna())
    # Equal rows have equal sums, so one column finds the few that are worth comparing.
    sums = sum(np.nan_to_num(floats(table, name)) * np.pi**n for n, name in enumerate(_NUMBERS))
    at = np.flatnonzero(rows)[pd.Series(np.asarray(sums)[rows]).duplicated(keep=False)]
    if not len(at):
        return twins
    figures = table[[*_NUMBERS, *_LIMITS, "method"]].iloc[at]

    first = _first_alike(figures)
    paper = pd.factorize(table["study_id"].iloc[at])[0]
    found_some = np.fmax(floats(figures, "positives"), floats(figures, "reported_prevalence")) > 0
    telling = found_some & (floats(figures, "tested") >= _TELLING_SIZE)
    elsewhere = telling & (first != np.arange(len(at))) & ((paper != paper[first]) | (paper < 0))
    twins[at[elsewhere]] = at[first[elsewhere]]

    labels = table[["study_id", "estimate_id", "assay"]].iloc[at]
    first = _first_alike(pd.concat([figures, labels, other_columns.iloc[at]], axis=1))
    repeated = (first != np.arange(len(at))) & (paper >= 0)
    twins[at[repeated]] = at[first[repeated]]
    return twins


def _first_alike(frame: pd.DataFrame) -> Codes:
    """The position of the first row that equals each row."""
    groups = frame.groupby(list(frame.columns), dropna=False, sort=False).ngroup().to_numpy()
    return np.asarray(np.unique(groups, return_index=True)[1][groups])
