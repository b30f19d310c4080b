"""Runs the pandera models on a draft, and turns each failure into a finding."""

from collections.abc import Iterator
from functools import cache

import numpy as np
import pandas as pd
import pandera.pandas as pa
from pandera.errors import SchemaErrors

from auditpipe.schema import INPUT_COLUMNS, Input, Relations
from auditpipe.sheets.draft import Draft
from auditpipe.sheets.fields import COUNTS, COUNTS_OF, SIDES
from auditpipe.sheets.text import Mask

_RELATED = (*(name for pair in COUNTS_OF.values() for name in pair), *SIDES)


def check_cells(draft: Draft) -> None:
    """Empty the cells that `Input` refuses."""
    present = [name for name in INPUT_COLUMNS if name in draft.values]
    schema = _input_schema(tuple(present))
    for name, check, rows in _failures(schema, draft, present):
        draft.flag("out_of_range", name, rows, _impossible(name, check))
        draft.empty(name, rows)


def check_relations(draft: Draft) -> None:
    """Raise findings where the cells of a row contradict each other."""
    for _, check, rows in _failures(Relations.to_schema(), draft, list(_RELATED)):
        if check.name == "positives_within_tested":
            tested = draft.get("tested")[rows].map("{:,.10g}".format).astype("str")
            excess = "is more than the " + tested + " tested. Check whether the two were swapped."
            draft.flag("positives_exceed_tested", "positives", rows, excess)
        elif check.name == "better_than_chance":
            worse = draft.floats("sensitivity") <= draft.floats("specificity")
            for side, other, own in ((*SIDES, worse), (*SIDES[::-1], ~worse)):
                draft.flag(
                    "uninformative_test",
                    side,
                    rows & own,
                    f"and the {other} add up to 100% or less, so the test is no better than "
                    "chance. Check both. If the value stands for unknown, say so in a mapping "
                    f'file: [missing] {side} = ["0"].',
                )
        else:
            correct, size = COUNTS_OF[str(check.name).removesuffix("_counts_ordered")]
            problem = (
                "gives more correct results than the validation had samples. Check both counts."
            )
            draft.flag("out_of_range", correct, rows, problem)
            draft.empty(correct, rows)
            draft.empty(size, rows)


@cache
def _input_schema(names: tuple[str, ...]) -> pa.DataFrameSchema:
    return Input.to_schema().select_columns(list(names))


def _failures(
    schema: pa.DataFrameSchema, draft: Draft, names: list[str]
) -> Iterator[tuple[str, pa.Check, Mask]]:
    try:
        schema.validate(
            pd.DataFrame({name: draft.get(name) for name in names}, copy=False),
            lazy=True,
            inplace=True,
        )
    except SchemaErrors as failures:
        for failure in failures.schema_errors:
            if not isinstance(failure.check_output, pd.Series):
                # No cell can cause this: the reader has made a column of the wrong type.
                raise
            rows = np.zeros(len(draft), dtype=bool)
            rows[failure.check_output.index[~failure.check_output.to_numpy(dtype=bool)]] = True
            yield failure.schema.name, failure.check, rows


def _impossible(name: str, check: pa.Check) -> str:
    if name not in COUNTS:
        return "is not between 0% and 100%. Check the value, and whether it is a percentage."
    bounds = check.statistics or {}
    if "min_value" in bounds:
        return f"is less than {bounds['min_value']}. Give the count, or leave the cell empty."
    return f"is more than {bounds['max_value']:,.0f}. Check the count."
