"""An audit.csv or audit.parquet given as a sheet, which must lead to the same audit."""

from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from auditpipe.schema import INPUT_COLUMNS
from auditpipe.sheets.draft import Draft
from auditpipe.sheets.fields import FIELDS, PREVALENCE, PROPORTIONS, SIDES
from auditpipe.sheets.layout import Table
from auditpipe.sheets.mapping import Mapping
from auditpipe.sheets.text import Column, as_series, matching
from auditpipe.vocabulary import ACCURACY_ORIGINS

_TELLING = {"source_row", "status", "expected_bias", "findings", PREVALENCE, *SIDES}
_LOST_CELL = "means that a cell was unusable and left empty. Correct the sheet that was audited."


def is_own_output(table: Table) -> bool:
    return set(table.headers) >= _TELLING


def prepare(table: Table, mapping: Mapping) -> Mapping:
    """Undo what writing did to the cells. Returns the mapping that reads them."""
    table.decisions.append("This is a table of results; its input columns were read as they stand.")
    for column in table.columns:
        text = column.text
        if table.read_as["format"] == "csv":
            text = pc.replace_substring_regex(text, r"^'(\s*[=+\-@]|[\t\r])", r"\1")
        table.replace(Column(text, np.ones(len(table), dtype=bool), column.name))
    return exact_mapping(table, mapping)


def exact_mapping(table: Table, mapping: Mapping) -> Mapping:
    present = set(INPUT_COLUMNS) & set(table.headers)
    columns = {name: name if name in present else "" for name in FIELDS}
    return replace(
        mapping, columns=columns, units=dict.fromkeys(PROPORTIONS, "fraction"), matches=[]
    )


def restore(table: Table, draft: Draft) -> None:
    """Bring back where the accuracy came from, and the errors whose cells are now empty."""
    if origins := table.find("accuracy_origin"):
        values = as_series(origins.text)
        draft.put("accuracy_origin", values.where(values.isin(ACCURACY_ORIGINS)), origins)

    def had(codes: str) -> np.typing.NDArray[np.bool_]:
        return matching(table.column("findings").text, codes)

    left = matching(table.column("status").text, "^invalid$")
    left &= ~had("positives_exceed_tested|uninformative_test")
    no_prevalence = ~draft.has(PREVALENCE) & ~(draft.has("positives") & draft.has("tested"))
    for code, name, rows in (
        ("too_many_cells", "", had("too_many_cells")),
        ("unknown_method", "method", had("unknown_method") & ~draft.has("method")),
        *(
            (code, name, had(code) & empty)
            for name, empty in (
                (PREVALENCE, no_prevalence),
                *((side, ~draft.has(side)) for side in SIDES),
                ("eligible", ~draft.has("eligible")),
            )
            for code in ("unreadable_value", "ambiguous_value", "out_of_range")
        ),
    ):
        if (rows := rows & left).any():
            draft.note(code, name, np.flatnonzero(rows), "status", "invalid", _LOST_CELL)
            left &= ~rows
