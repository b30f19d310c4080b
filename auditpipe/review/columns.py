"""Moves between a table's columns and the plain arrays that `stats` works on."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Codes = NDArray[np.intp]

SLACK = 1e-12
"""Allowed for floating point wherever two proportions are compared."""


def floats(table: pd.DataFrame, name: str) -> Floats:
    return table[name].to_numpy(dtype=np.float64, na_value=np.nan)


def is_true(column: pd.Series) -> Mask:
    return column.to_numpy(dtype=bool, na_value=False)


def known(*arrays: Floats) -> Mask:
    """Where none of the arrays is NaN."""
    return np.asarray(np.logical_and.reduce([~np.isnan(array) for array in arrays]))


def spread(rows: Mask, values: ArrayLike) -> Floats:
    """A whole column that has `values` in `rows` and NaN elsewhere."""
    column = np.full(len(rows), np.nan)
    column[rows] = values
    return column


def answers(values: Mask, rows: Mask) -> pd.arrays.BooleanArray:
    """A whole column that has `values` in `rows` and is missing elsewhere."""
    return pd.arrays.BooleanArray(values, ~rows)


def words(codes: ArrayLike, vocabulary: Sequence[str]) -> pd.Series:
    """A text column from positions in `vocabulary`; -1 is missing."""
    return pd.Series(pd.array(vocabulary, dtype="str").take(np.asarray(codes), allow_fill=True))
