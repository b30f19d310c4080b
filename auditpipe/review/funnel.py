"""Counts estimates and papers at each step of Haile's review."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from auditpipe.review.columns import Codes, Floats, Mask, floats, is_true
from auditpipe.review.verdicts import is_beyond
from auditpipe.vocabulary import ASSESSED, METHODS, STATUSES, THRESHOLDS, UNADJUSTED

# A paper takes the first of these that any of its rows has.
_PAPER_ORDER = (
    "adjusted",
    "outside_tolerance",
    "within_tolerance",
    "no_accuracy",
    "invalid",
    "no_estimate",
    "excluded",
)


@dataclass(frozen=True)
class Units:
    """Estimates, or papers: what the funnel needs to know of each."""

    status: Codes
    """Positions in STATUSES."""
    method: Codes
    """Positions in METHODS; -1 if not stated."""
    bias: Floats
    """Absolute; known for assessed units only."""
    method_not_stated: Mask
    adjustment_unusable: Mask
    """A row that records an adjustment but has no usable estimate; an unadjusted paper with one."""
    accuracy_in_doubt: Mask
    accuracy_assumed: Mask
    accuracy_from_assays: Mask

    def are(self, *statuses: str) -> Mask:
        return np.isin(STATUSES, statuses)[self.status]


def estimate_units(estimates: pd.DataFrame) -> Units:
    status = _positions(estimates["status"], STATUSES)
    method = _positions(estimates["method"], METHODS)
    assessed = np.isin(STATUSES, ASSESSED)[status]
    return Units(
        status=status,
        method=method,
        bias=np.abs(floats(estimates, "expected_bias")),
        method_not_stated=np.isin(STATUSES, UNADJUSTED)[status] & (method < 0),
        adjustment_unusable=np.isin(STATUSES, ("no_estimate", "invalid"))[status] & (method > 0),
        accuracy_in_doubt=is_true(estimates["accuracy_in_doubt"]),
        accuracy_assumed=assessed & is_true(estimates["accuracy_origin"] == "assumed"),
        accuracy_from_assays=assessed & is_true(estimates["accuracy_origin"] == "assays"),
    )


def number_papers(study_id: pd.Series) -> Codes:
    """Each row's paper, counted from 0 in order of appearance. A blank is a paper of its own."""
    named = pd.factorize(study_id)[0]
    return pd.factorize(np.where(named < 0, -1 - np.arange(len(named)), named))[0]


def first_rows(paper: Codes) -> Codes:
    """The position of each paper's first row."""
    return np.flatnonzero(np.diff(np.maximum.accumulate(paper), prepend=-1))


def paper_units(rows: Units, paper: Codes) -> Units:
    papers = int(paper.max()) + 1
    rank = np.full(papers, len(_PAPER_ORDER))
    np.minimum.at(rank, paper, np.array([_PAPER_ORDER.index(s) for s in STATUSES])[rows.status])
    status = np.array([STATUSES.index(s) for s in _PAPER_ORDER])[rank]
    assessed = np.isin(STATUSES, ASSESSED)[status]

    largest = np.zeros(papers)
    np.maximum.at(largest, paper, np.nan_to_num(rows.bias))
    # A paper that adjusted in several ways counts once, under the first.
    adjusted = np.flatnonzero(rows.are("adjusted"))
    adjusters, first = np.unique(paper[adjusted], return_index=True)
    method = np.full(papers, -1)
    method[adjusters] = rows.method[adjusted[first]]

    def has(flag: Mask) -> Mask:
        return np.bincount(paper[flag], minlength=papers) > 0

    return Units(
        status=status,
        method=method,
        bias=np.where(assessed, largest, np.nan),
        method_not_stated=np.isin(STATUSES, UNADJUSTED)[status] & has(rows.method_not_stated),
        adjustment_unusable=np.isin(STATUSES, UNADJUSTED)[status] & has(rows.adjustment_unusable),
        accuracy_in_doubt=assessed & has(rows.accuracy_in_doubt),
        accuracy_assumed=assessed & has(rows.accuracy_assumed),
        accuracy_from_assays=assessed & has(rows.accuracy_from_assays),
    )


def funnel(units: Units) -> dict[str, Any]:
    return funnels(units, np.zeros(len(units.status), dtype=np.intp))[0]


def funnels(units: Units, group: Codes) -> list[dict[str, Any]]:
    """One funnel for each group, as summary.json holds it."""
    groups = int(group.max()) + 1

    def tally(chosen: Mask) -> list[int]:
        return list(np.bincount(group[chosen], minlength=groups).tolist())

    counts = {"total": tally(units.are(*STATUSES))}
    counts |= {status: tally(units.are(status)) for status in STATUSES}
    counts |= {
        "included": tally(units.are("adjusted", *UNADJUSTED)),
        "unadjusted": tally(units.are(*UNADJUSTED)),
        "assessed": tally(units.are(*ASSESSED)),
        "method_not_stated": tally(units.method_not_stated),
        "adjustment_unusable": tally(units.adjustment_unusable),
        "accuracy_in_doubt": tally(units.accuracy_in_doubt),
        "accuracy_assumed": tally(units.accuracy_assumed),
        "accuracy_from_assays": tally(units.accuracy_from_assays),
    }
    adjusted = units.are("adjusted")
    by_method = {m: tally(adjusted & (units.method == METHODS.index(m))) for m in METHODS[1:]}
    beyond = {str(limit): tally(is_beyond(units.bias, limit)) for limit in THRESHOLDS}

    def one(at: int) -> dict[str, Any]:
        own = {name: values[at] for name, values in counts.items()}
        expected = own["no_accuracy"] * own["outside_tolerance"]
        return own | {
            "adjusted_by_method": {name: values[at] for name, values in by_method.items()},
            "extrapolated_outside": expected / own["assessed"] if own["assessed"] else None,
            "beyond": {name: values[at] for name, values in beyond.items()},
        }

    return [one(at) for at in range(groups)]


def _positions(column: pd.Series, vocabulary: tuple[str, ...]) -> Codes:
    codes, distinct = pd.factorize(column)
    return np.array([*map(vocabulary.index, distinct), -1])[codes]
