"""Accuracy that a row does not state: from its counts, a table of assays, or an assumption."""

import numpy as np
import pandas as pd

from auditpipe.errors import InputError, did_you_mean
from auditpipe.findings import WHOLE_SHEET
from auditpipe.sheets.draft import Draft
from auditpipe.sheets.fields import COUNTS_OF, SIDES, accuracy_fields
from auditpipe.sheets.text import Mask, Rows, counted, folded, listed, quoted
from auditpipe.vocabulary import AccuracyFrom


def fill_from_counts(draft: Draft) -> None:
    for side in SIDES:
        names = COUNTS_OF[side]
        if all(name in draft.values for name in names):
            correct, size = map(draft.floats, names)
            draft.fill(side, draft.vacant(side) & (correct <= size), correct / size, names[0])


def join_assays(draft: Draft, assays: Draft, winner: AccuracyFrom) -> tuple[Mask, list[str]]:
    """Take figures from the table of assays. Returns the rows that got any, and decisions."""
    file = assays.files.iloc[0]
    key = next(
        (
            name
            for name in ("assay", "study_id")
            if draft.has(name).any() and assays.has(name).any()
        ),
        None,
    )
    if key is None:
        raise InputError(
            f"{file} cannot be joined to the sheet: both need a filled column called assay, or one "
            "called study_id. Add it, or name it under [columns] and [assays.columns] in a mapping "
            "file."
        )
    own, theirs = _keys(draft, key), _keys(assays, key)
    first = theirs.dropna().drop_duplicates()
    found = pd.Index(first).get_indexer(pd.Index(own))
    matched = found >= 0
    positions = first.index.to_numpy()[found]
    theirs_by_row = assays.take(positions)

    taken = {}
    for side in SIDES:
        wanted = matched & (True if winner == "assays" else ~_speaks_of(draft, side))
        _refuse_rivals(assays, theirs, own[wanted], key, side)
        taken[side] = rows = wanted & _speaks_of(assays, side)[positions]
        _take_over(draft, theirs_by_row, accuracy_fields(side), rows)
        _pass_on_findings(draft, assays, accuracy_fields(side), rows, positions)
    any_side, both_sides = np.logical_or(*taken.values()), np.logical_and(*taken.values())
    # Who measured the accuracy is part of it.
    rows = both_sides | (any_side & draft.vacant("accuracy_source"))
    _take_over(draft, theirs_by_row, ("accuracy_source",), rows)
    _pass_on_findings(draft, assays, ("accuracy_source",), rows, positions)
    draft.findings += [batch[batch["row"] == WHOLE_SHEET] for batch in assays.findings]

    decisions = [f"Joined on {key}; it gave the accuracy of {counted(int(any_side.sum()), 'row')}."]
    if unknown := draft.get(key)[~matched].dropna().unique().tolist():
        hint = did_you_mean(unknown[0][:200], assays.get(key).dropna().iloc[:1000])
        decisions.append(f"Not in this table: {listed([quoted(name) for name in unknown])}.{hint}")
    return any_side, decisions


def assume(draft: Draft, accuracy: tuple[float, float]) -> Mask:
    """Fill what is still missing. An adjusted row needs none: its paper used its own figures."""
    adjusted = draft.has("method") & (draft.get("method") != "none").to_numpy()
    assumed = np.zeros(len(draft), dtype=bool)
    for side, value in zip(SIDES, accuracy, strict=True):
        rows = ~adjusted & ~_speaks_of(draft, side)
        for name in accuracy_fields(side)[1:]:
            draft.empty(name, rows)
        draft.fill(side, rows, value, None)
        if rows.any():
            draft.cells[side] = draft.cells[side].mask(rows, f"{value:.10g} (assumed)")
        assumed |= rows
    return assumed


def _speaks_of(draft: Draft, side: str) -> Mask:
    """The rows that give this side of the accuracy, rightly or not."""
    correct, size = COUNTS_OF[side]
    return (
        draft.has(side)
        | (draft.has(correct) & draft.has(size))
        | draft.faulty((side, correct, size))
    )


def _keys(draft: Draft, key: str) -> "pd.Series[str]":
    labels = draft.get(key)
    if key == "study_id":
        return labels
    return labels.astype("category").map(folded, na_action="ignore").astype("str")


def _refuse_rivals(
    assays: Draft, keys: "pd.Series[str]", needed: "pd.Series[str]", key: str, side: str
) -> None:
    figures = pd.DataFrame(
        {name: assays.get(name) for name in accuracy_fields(side)} | {"key": keys}
    )
    distinct = figures[keys.isin(needed.unique())].drop_duplicates()["key"]
    if len(rivals := distinct[distinct.duplicated(keep=False)]):
        rows = rivals.index[rivals == rivals.iloc[0]].to_numpy()
        raise InputError(
            f"{assays.files.iloc[0]}, rows {listed(assays.numbers[rows].tolist())} give different "
            f"figures for {quoted(assays.get(key).iloc[rows[0]])}. Keep one row, or give them "
            f"different names in the {key} column of both tables."
        )


def _take_over(draft: Draft, source: Draft, names: tuple[str, ...], rows: Mask) -> None:
    draft.withdraw(names, rows)
    for name in names:
        if name in draft.values or name in source.values:
            draft.fill(name, rows, source.get(name), name, source)


def _pass_on_findings(
    draft: Draft, assays: Draft, names: tuple[str, ...], rows: Mask, positions: Rows
) -> None:
    """A bad cell of the table is a finding on every row that would have used it."""
    findings = assays.all_findings()
    findings = findings[findings["field"].isin(names)]
    users = pd.DataFrame({"user": np.flatnonzero(rows), "row": positions[rows]})
    passed = users.merge(findings, on="row")
    for (code, name), batch in passed.groupby(["code", "field"]):
        place = "(" + batch["source_file"] + ", row " + batch["source_row"].astype("str") + ") "
        draft.note(
            str(code),
            str(name),
            batch["user"].to_numpy(),
            batch["column"],
            batch["value"],
            place + batch["problem"],
        )
