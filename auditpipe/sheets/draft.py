"""The canonical table while it is being made."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from auditpipe.findings import ERROR_CODES, WHOLE_SHEET, gather_findings, raise_findings
from auditpipe.sheets.fields import NUMBERS
from auditpipe.sheets.text import Column, Floats, Mask, Rows, as_series, repeated


@dataclass
class Draft:
    """Values by field, each with the cell and the header that it came from."""

    files: "pd.Series[str]"
    numbers: NDArray[np.int64]
    values: dict[str, "pd.Series[Any]"] = field(default_factory=dict)
    cells: dict[str, "pd.Series[str]"] = field(default_factory=dict)
    headers: dict[str, "pd.Series[Any]"] = field(default_factory=dict)
    findings: list[pd.DataFrame] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.numbers)

    def get(self, name: str) -> "pd.Series[Any]":
        """The values of a field, all missing if there is no such column."""
        if name in self.values:
            return self.values[name]
        if name in NUMBERS:
            return self._no_numbers.copy(deep=False)
        if name == "eligible":
            return pd.Series(pd.arrays.BooleanArray(self.has(name), ~self.has(name)))
        return self._no_text.copy(deep=False)

    # All absent columns share these; pandas copies one before it is written to.
    @cached_property
    def _no_numbers(self) -> "pd.Series[float]":
        return pd.Series(np.full(len(self), np.nan), copy=False)

    @cached_property
    def _no_text(self) -> "pd.Series[str]":
        return as_series(repeated(None, len(self)))

    def floats(self, name: str) -> Floats:
        return self.get(name).to_numpy(dtype=np.float64)

    def has(self, name: str) -> Mask:
        if name not in self.values:
            return np.zeros(len(self), dtype=bool)
        return self.values[name].notna().to_numpy()

    def put(self, name: str, values: Any, column: Column) -> None:
        self.values[name] = pd.Series(values, copy=False)
        self.cells[name] = as_series(column.text)
        codes = np.zeros(len(self), dtype=np.int8)
        self.headers[name] = pd.Series(pd.Categorical.from_codes(codes, pd.Index([column.name])))

    def fill(
        self, name: str, rows: Mask, values: Any, origin: str | None, source: "Draft | None" = None
    ) -> None:
        """Set `name` in some rows to values from the cells of `origin`, here or in `source`."""
        if not rows.any():
            return
        source = self if source is None else source
        cells, headers = source.cells_of(origin), source.headers_of(origin)
        self.values[name] = self.get(name).mask(rows, values)
        self.cells[name] = self.cells_of(name).mask(rows, cells)
        own, other = _same_categories([self.headers_of(name), headers])
        self.headers[name] = own.mask(rows, other)

    def empty(self, name: str, rows: Mask) -> None:
        if name in self.values and rows.any():
            self.values[name] = self.values[name].mask(rows)

    def cells_of(self, name: str | None) -> "pd.Series[str]":
        return self.cells.get(name or "", self._no_text)

    def headers_of(self, name: str | None) -> "pd.Series[Any]":
        if name in self.headers:
            return self.headers[name]
        codes = np.full(len(self), -1, dtype=np.int8)
        return pd.Series(pd.Categorical.from_codes(codes, pd.Index([], dtype="str")))

    def flag(
        self, code: str, name: str, rows: Mask, problem: str | ArrayLike, origin: str | None = None
    ) -> None:
        """A finding on a field in some rows, quoting its cells or those of `origin`."""
        if rows.any():
            at = np.flatnonzero(rows)
            headers = self.headers_of(origin or name).iloc[at].astype("str").fillna(name)
            cells = self.cells_of(origin or name).iloc[at].fillna("")
            self.note(code, name, at, headers, cells, problem)

    def note(
        self,
        code: str,
        name: str,
        rows: Rows,
        column: str | ArrayLike,
        value: str | ArrayLike,
        problem: str | ArrayLike,
    ) -> None:
        self.findings.append(
            raise_findings(
                code,
                rows=rows,
                field=name,
                source_file=self.files.iloc[rows],
                source_row=self.numbers[rows],
                column=column,
                value=value,
                problem=problem,
            )
        )

    def faulty(self, names: Collection[str]) -> Mask:
        """The rows with an error in one of these fields."""
        rows = np.zeros(len(self), dtype=bool)
        for batch in self.findings:
            errors = batch["field"].isin(names) & batch["code"].isin(ERROR_CODES)
            rows[batch["row"].to_numpy()[errors.to_numpy()]] = True
        return rows

    def vacant(self, name: str) -> Mask:
        """The rows in which a field has neither a value nor an error."""
        return ~self.has(name) & ~self.faulty([name])

    def withdraw(self, names: Collection[str], rows: Mask) -> None:
        """Drop the findings on cells that are not used after all."""
        self.findings = [
            batch[~(batch["field"].isin(names) & rows[batch["row"].to_numpy()])]
            for batch in self.findings
        ]

    def take(self, rows: Rows) -> "Draft":
        """These rows, without findings."""

        def pick(columns: dict[str, "pd.Series[Any]"]) -> dict[str, "pd.Series[Any]"]:
            return {name: one.iloc[rows].reset_index(drop=True) for name, one in columns.items()}

        files = self.files.iloc[rows].reset_index(drop=True)
        return Draft(
            files, self.numbers[rows], pick(self.values), pick(self.cells), pick(self.headers)
        )

    def all_findings(self) -> pd.DataFrame:
        return gather_findings(self.findings)


def stack(drafts: Sequence[Draft]) -> Draft:
    """One below the other."""
    if len(drafts) == 1:
        return drafts[0]

    def joined(parts: Sequence["pd.Series[Any]"]) -> "pd.Series[Any]":
        return pd.concat(parts, ignore_index=True)

    whole = Draft(
        joined([one.files for one in drafts]), np.concatenate([one.numbers for one in drafts])
    )
    for name in dict.fromkeys(name for one in drafts for name in one.values):
        whole.values[name] = joined([one.get(name) for one in drafts])
        whole.cells[name] = joined([one.cells_of(name) for one in drafts])
        whole.headers[name] = joined(_same_categories([one.headers_of(name) for one in drafts]))
    start = 0
    for one in drafts:
        for batch in one.findings:
            rows = batch["row"]
            whole.findings.append(batch.assign(row=rows.where(rows == WHOLE_SHEET, rows + start)))
        start += len(one)
    return whole


def _same_categories(columns: Sequence["pd.Series[Any]"]) -> list["pd.Series[Any]"]:
    names = dict.fromkeys(name for column in columns for name in column.cat.categories)
    return [column.cat.set_categories(pd.Index(list(names), dtype="str")) for column in columns]
