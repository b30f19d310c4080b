"""Two extractions of the same papers, set side by side."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from auditpipe.errors import InputError
from auditpipe.extraction import Extraction
from auditpipe.findings import ERROR_CODES
from auditpipe.review.assemble import Review, provenance
from auditpipe.review.columns import Codes
from auditpipe.schema import INPUT_COLUMNS
from auditpipe.stats.agreement import cohens_kappa
from auditpipe.vocabulary import ASSESSED

_IDS = ("study_id", "estimate_id")


@dataclass(frozen=True)
class _Side:
    review: Review
    meant: pd.DataFrame
    """Each cell as text that is equal wherever the meaning is; empty for a blank."""
    typed: pd.DataFrame


def compare_reviews(reviews: Sequence[Review], as_typed: Sequence[Extraction]) -> dict[str, Any]:
    """`as_typed` holds the same two sheets without accuracy that was supplied from elsewhere."""
    first, second = reviews
    a, b = map(_side, reviews, as_typed)
    in_a, in_b, by_order = _match(a, b)
    columns = [name for name in a.meant if name in b.meant and name not in _IDS]
    left, right = (s.meant[columns].iloc[at].to_numpy() for s, at in ((a, in_a), (b, in_b)))
    differs = left != right
    filled = (left != "") | (right != "")
    status = [s.review.estimates["status"].to_numpy(str)[at] for s, at in ((a, in_a), (b, in_b))]
    changed = status[0] != status[1]
    has_verdict = np.isin(status[0], ASSESSED) | np.isin(status[1], ASSESSED)

    differing = np.flatnonzero(differs.any(axis=1) | changed)
    differing = differing[np.lexsort((~(changed & has_verdict)[differing], ~changed[differing]))]
    typed = [s.typed[columns].iloc[at[differing]].to_numpy() for s, at in ((a, in_a), (b, in_b))]
    differences = [
        {
            **{name: label_a[name] for name in _IDS},
            "row_a": label_a["source_row"],
            "row_b": label_b["source_row"],
            "status_a": str(status[0][pair]),
            "status_b": str(status[1][pair]),
            "cells": [
                {"column": columns[at], "a": cells_a[at], "b": cells_b[at]}
                for at in np.flatnonzero(differs[pair])
            ],
        }
        for pair, label_a, label_b, cells_a, cells_b in zip(
            differing, _labels(a, in_a[differing]), _labels(b, in_b[differing]), *typed, strict=True
        )
    ]
    return provenance(first.settings, first.extraction.inputs + second.extraction.inputs) | {
        "matched": len(in_a),
        "matched_by_order": by_order,
        "verdict_changes": differences[: changed.sum()],
        "other_differences": differences[changed.sum() :],
        "only_in_a": _labels(a, np.setdiff1d(a.meant.index, in_a)),
        "only_in_b": _labels(b, np.setdiff1d(b.meant.index, in_b)),
        "columns_not_compared": sorted(set(a.meant.columns) ^ set(b.meant.columns)),
        "agreement": {
            name: {"compared": int(compared), "agree": int(compared - differ)}
            for name, compared, differ in zip(columns, filled.sum(0), differs.sum(0), strict=True)
            if compared
        },
        "kappa": dict(_kappas(a, b, in_a, in_b)),
    }


def _side(review: Review, extraction: Extraction) -> _Side:
    table = extraction.table
    if not table["study_id"].count():
        raise InputError(
            f"{table['source_file'].iloc[0]} names no papers, so its rows cannot be matched. "
            "Give both sheets a study_id column with the same ids."
        )
    meant, typed = {}, {}
    errors = extraction.findings[extraction.findings["code"].isin(ERROR_CODES)]
    for name in INPUT_COLUMNS:
        values = table[name]
        text = (values.round(10) if values.dtype == float else values).astype("str").fillna("")
        cells = extraction.cells[name].astype("str") if name in extraction.cells else text
        typed[name] = cells.fillna(text)
        # A cell that could not be read is not a blank.
        unread = table.index.isin(errors.loc[errors["field"] == name, "row"]) & values.isna()
        meant[name] = text.mask(unread, "unread " + typed[name]).str.strip()
    # A blank means yes, unless a reason is given.
    stated = meant["eligible"].str.startswith("unread")
    excluded = (review.estimates["status"] == "excluded").astype("str")
    meant["eligible"] = meant["eligible"].where(stated, excluded)
    for name in ("exclusion_reason", "assay"):
        meant[name] = _plain(meant[name])
    for header, column in extraction.other_columns.items():
        typed[str(header)] = column.astype("str").fillna("")
        meant[str(header)] = _plain(typed[str(header)])
    return _Side(review, pd.DataFrame(meant), pd.DataFrame(typed))


def _plain(text: pd.Series) -> pd.Series:
    """Free text without case or spacing; a plain number or percentage by its value."""
    text = text.str.lower().str.replace(r"\s+", " ", regex=True).str.strip()
    is_number = text.str.fullmatch(r"-?(0|[1-9]\d{0,8})(\.\d{1,9})? ?%?")
    number = text.where(is_number).str.rstrip(" %").astype(float)
    number = number.mask(text.str.endswith("%"), number / 100)
    return text.mask(is_number, number.round(11).astype("str"))


def _match(a: _Side, b: _Side) -> tuple[Codes, Codes, int]:
    """Pairs of rows, and how many of them were paired by their order alone.

    Rows that share their ids are paired by equal content first, then by sample size, so that two
    people may list a paper's estimates in different orders. Rows with no id pair only if equal.
    """
    ids = [name for name in _IDS if (a.meant[name] != "").any() and (b.meant[name] != "").any()]
    figures = [name for name in INPUT_COLUMNS if name not in _IDS]
    shared = [name for name in a.meant.columns if name in b.meant and name not in _IDS]
    rest, found = [a.meant, b.meant], []

    def pair_off(columns: list[str], among: Callable[[pd.DataFrame], pd.Series]) -> pd.DataFrame:
        pairs = _pairs(*(side.loc[among(side), columns] for side in rest))
        rest[:] = rest[0].drop(pairs["row_x"]), rest[1].drop(pairs["row_y"])
        found.append(pairs)
        return pairs

    for content in (shared, figures):
        pair_off(ids + content, lambda side: side["study_id"].notna())
    pair_off([*ids, "tested"], lambda side: side["study_id"] != "")
    by_order = pair_off(ids, lambda side: side["study_id"] != "")["has_rivals"].sum()
    # Whoever excludes a paper gives its row no estimate_id.
    left = pd.concat(rest)
    unlabelled = set(left.loc[left["estimate_id"] == "", "study_id"]) - {""}
    by_order += pair_off(["study_id"], lambda s: s["study_id"].isin(unlabelled))["has_rivals"].sum()
    pairs = pd.concat(found).sort_values("row_x")
    return pairs["row_x"].to_numpy(), pairs["row_y"].to_numpy(), int(by_order)


def _pairs(first: pd.DataFrame, second: pd.DataFrame) -> pd.DataFrame:
    """Equal rows of two tables, paired in order of appearance."""
    key = pd.concat([first, second]).groupby(list(first.columns)).ngroup()
    keys = key.iloc[: len(first)], key.iloc[len(first) :]
    left, right = (
        pd.DataFrame({"key": k, "turn": k.groupby(k).cumcount(), "row": k.index}) for k in keys
    )
    pairs = left.merge(right, on=["key", "turn"])
    return pairs.assign(has_rivals=pairs["key"].isin(pd.concat([k[k.duplicated()] for k in keys])))


def _labels(side: _Side, rows: Codes) -> list[dict[Any, Any]]:
    labels = side.review.estimates[[*_IDS, "source_row", "status"]].iloc[rows]
    return labels.astype(object).where(labels.notna(), None).to_dict("records")


def _kappas(a: _Side, b: _Side, in_a: Codes, in_b: Codes) -> Iterator[tuple[str, dict[str, Any]]]:
    """Method and verdict are rated only on rows that both found eligible."""
    sides = (a, in_a), (b, in_b)
    status = [side.review.estimates["status"].to_numpy(str)[at] for side, at in sides]
    both = (status[0] != "excluded") & (status[1] != "excluded")
    ratings = {
        "eligibility": [side.meant["eligible"].to_numpy(str)[at] for side, at in sides],
        "method": [side.meant["method"].to_numpy(str)[at][both] for side, at in sides],
        "verdict": [statuses[both] for statuses in status],
    }
    for name, (first, second) in ratings.items():
        agree = int((first == second).sum())
        yield name, {"compared": len(first), "agree": agree, "kappa": cohens_kappa(first, second)}
