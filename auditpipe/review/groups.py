"""The funnel and the bias for each value of a column."""

from typing import Any

import numpy as np
import pandas as pd

from auditpipe.review.columns import Codes
from auditpipe.review.funnel import Units, first_rows, funnels, paper_units


def group_labels(column: pd.Series) -> pd.Series:
    """The column as trimmed text, missing where it is blank."""
    labels = column.astype("str").str.strip()
    if pd.api.types.is_float_dtype(column):
        labels = labels.str.removesuffix(".0")
    return labels.mask(labels == "")


def summarise_groups(
    column: pd.Series, rows: Units, paper: Codes, bias: pd.Series
) -> list[dict[str, Any]]:
    """Groups by name, the blank one last. A paper counts in each group that it has a row in."""
    group, values = pd.factorize(group_labels(column), sort=True, use_na_sentinel=False)
    paper_in_group = pd.factorize(paper * len(values) + group)[0]
    papers = funnels(paper_units(rows, paper_in_group), group[first_rows(paper_in_group)])
    spreads = pd.DataFrame(
        {
            "median_bias": bias.groupby(group).median(),
            "median_absolute_bias": bias.abs().groupby(group).median(),
            "largest_bias": bias.abs().groupby(group).max(),
        }
    )
    return [
        {"value": None if pd.isna(value) else value, "estimates": of_estimates, "papers": of_papers}
        | {str(name): None if np.isnan(number) else number for name, number in of_bias.items()}
        for value, of_estimates, of_papers, of_bias in zip(
            values, funnels(rows, group), papers, spreads.to_dict("records"), strict=True
        )
    ]
