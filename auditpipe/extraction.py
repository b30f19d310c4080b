"""What reading hands to the review: one canonical table, and what is known about its cells."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from auditpipe.errors import InputError, did_you_mean
from auditpipe.findings import raise_findings
from auditpipe.schema import INPUT_COLUMNS


@dataclass(frozen=True)
class InputFile:
    """One file that the results rest on, and how it was read."""

    name: str
    role: Literal["sheet", "assays", "mapping"]
    path: Path | None
    """None for a data frame or a preset."""
    sha256: str | None
    read_as: Mapping[str, str | int]
    """Such as format, encoding, separator, tab, header_row, rows and mapping."""
    columns: Mapping[str, str]
    """For each input column that was found, the file's header for it."""
    decisions: tuple[str, ...]
    """Sentences for the reviewer: each scale chosen, rows left out, ids filled down, and so on."""
    other_columns: tuple[str, ...] = ()
    """The headers of the columns that pass through."""


@dataclass(frozen=True)
class Extraction:
    """All sheets of a review. The four tables with a row for each estimate share a RangeIndex."""

    table: pd.DataFrame
    """`Located` and `Input` columns, all present and valid, and `accuracy_origin`.

    A cell that is unreadable, ambiguous or out of range is empty here and has a finding. Cells that
    only conflict (positives above tested, a test no better than chance) keep their values.
    """
    other_columns: pd.DataFrame
    """The columns that pass through, as text, under names that no output column has."""
    headers: pd.DataFrame
    """For input columns that some file has, the user's header that each value came from."""
    cells: pd.DataFrame
    """For the same columns, the text of the cell that each value came from."""
    findings: pd.DataFrame
    """As `raise_findings` makes them. The review decides which errors make a row invalid."""
    inputs: tuple[InputFile, ...]

    def findings_on(
        self, code: str, rows: NDArray[np.intp], field: str, problem: str | ArrayLike
    ) -> pd.DataFrame:
        """Findings about the cells of `field` in `rows`, located as the user sees them."""
        known = field in self.cells
        return raise_findings(
            code,
            rows=rows,
            field=field,
            source_file=self.table["source_file"].iloc[rows],
            source_row=self.table["source_row"].iloc[rows],
            column=self.headers[field].iloc[rows].astype("str").fillna(field) if known else field,
            value=self.cells[field].iloc[rows].fillna("") if known else "",
            problem=problem,
        )

    def column_named(self, header: str, option: str) -> pd.Series:
        """Any column of the sheets, under the user's own header or under ours."""
        columns = {name: self.table[name] for name in ("source_file", "accuracy_origin")}
        columns |= {name: self.table[name] for name in INPUT_COLUMNS if self.table[name].count()}
        for file in self.inputs:
            if file.role == "sheet":
                columns |= {
                    own: self.table[name] for name, own in reversed([*file.columns.items()])
                }
        others = {str(name): values for name, values in self.other_columns.items()}
        columns |= {name.removeprefix("sheet_"): values for name, values in others.items()} | others
        if header in columns:
            return columns[header]
        alike = [name for name in columns if name.strip().casefold() == header.strip().casefold()]
        if alike:
            return columns[alike[-1]]
        raise InputError(
            f'{option} "{header}" is not a column of the sheet.{did_you_mean(header, columns)} '
            '"auditpipe validate" lists the columns.'
        )
