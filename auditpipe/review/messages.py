"""Turns raised findings into findings.csv, and into each row's list of codes."""

from collections import Counter
from collections.abc import Mapping

import numpy as np
import pandas as pd

from auditpipe.findings import CODES, WHOLE_SHEET
from auditpipe.review.columns import Mask, is_true, words
from auditpipe.schema import Findings, columns_of

_LONGEST_QUOTE = 80


def word_findings(raised: pd.DataFrame, fatal: Mask, files: list[str]) -> pd.DataFrame:
    """The columns of findings.csv and the table's `row`, in the order of the files."""
    found = raised.assign(severity=words(fatal.astype(np.intp), ["warning", "error"]))
    file_order = pd.Index(files).unique().get_indexer(pd.Index(found["source_file"]))
    found = found.iloc[np.lexsort((found["source_row"].to_numpy(np.int64, na_value=0), file_order))]
    found = found.reset_index(drop=True)
    column, value = (found[name].mask(found[name] == "") for name in ("column", "value"))
    message = (
        found["source_file"]
        + (", row " + found["source_row"].astype("str")).fillna("")
        + (', "' + _shortened(column) + '"').fillna("")
        + ": "
        + ('"' + _shortened(value) + '" ').fillna("")
        + found["problem"]
    )
    return found.assign(column=column, value=value, message=message)[[*columns_of(Findings), "row"]]


def codes_by_row(raised: pd.DataFrame, notes: Mapping[str, Mask], rows: int) -> pd.Series:
    """Each row's codes, joined by semicolons. Only the distinct sets are ever spelled out."""
    bits = {code: 1 << place for place, code in enumerate(CODES)}
    sets = np.zeros(rows, dtype=np.int64)
    on_rows = raised[is_true(raised["row"] != WHOLE_SHEET)]
    for code, positions in on_rows.groupby("code")["row"]:
        sets[positions.to_numpy()] |= bits[str(code)]
    for code, noted in notes.items():
        sets |= noted * bits[code]
    codes, distinct = pd.factorize(sets)
    return words(codes, [";".join(code for code in CODES if bits[code] & s) for s in distinct])


def count_codes(findings: pd.DataFrame, codes_of_rows: pd.Series) -> dict[str, int]:
    """How many errors and warnings have each code, and how many rows have each note."""
    counts = Counter(findings["code"].value_counts().to_dict())
    for codes, rows in codes_of_rows.value_counts().items():
        counts.update({c: rows for c in str(codes).split(";") if c and CODES[c].severity == "note"})
    return {code: int(counts[code]) for code in CODES if counts[code]}


def _shortened(text: pd.Series) -> pd.Series:
    return text.mask(text.str.len() > _LONGEST_QUOTE, text.str.slice(0, _LONGEST_QUOTE) + "…")
