"""What every kind of file becomes first: rows of text, before any header is known."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from auditpipe.sheets import limits
from auditpipe.sheets.text import Column, Rows, as_mask, column_letters, trim, trimmed


class HeaderScore(Protocol):
    """What reading a file needs to know about headers."""

    def __call__(self, row: Sequence[str]) -> int:
        """How much a row looks like the header. It chooses among separators, tabs and rows."""

    def suits(self, row: Sequence[str]) -> bool:
        """Whether it heads the kind of table that is sought: estimates, or assays."""


class Merge(NamedTuple):
    """Merged cells, counted from 0, both ends included."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass
class Grid:
    columns: list[Column]
    numbers: NDArray[np.int64]
    """The row numbers that a spreadsheet shows."""
    read_as: dict[str, str | int]
    decisions: list[str] = field(default_factory=list)
    merges: Sequence[Merge] = ()
    widths: NDArray[np.int64] | None = None
    """In a text file, how many cells each row has."""
    quotes_text: bool = False
    """Whether a text file starts with a quotation mark, as R's files do."""

    def row(self, position: int) -> list[str]:
        return [column.cell(position) for column in self.columns]

    def filled_rows(self) -> Rows:
        empty = np.arange(len(self.numbers))
        for column in self.columns:
            text = column.text if len(empty) == len(self.numbers) else column.text.take(empty)
            empty = empty[as_mask(pc.equal(trimmed(text), ""))]
            if not len(empty):
                break
        return np.delete(np.arange(len(self.numbers)), empty)

    def first_rows(self, filled: Rows) -> list[list[str]]:
        """The rows among which the header is."""
        top = filled[: limits.HEADER_WITHIN + 1]
        if not len(top):
            return []
        cells = (column.text[: top[-1] + 1].take(top).to_pylist() for column in self.columns)
        return [[trim(cell) for cell in row] for row in zip(*cells, strict=True)]

    def check_cell_lengths(self, name: str) -> None:
        most = limits.CELL_LENGTH.most
        for position, column in enumerate(self.columns):
            if (pc.max(pc.binary_length(column.text)).as_py() or 0) > most:
                too_long = np.flatnonzero(as_mask(pc.greater(pc.utf8_length(column.text), most)))
                if len(too_long):
                    raise limits.CELL_LENGTH.refusal(
                        f"{name}, row {self.numbers[too_long[0]]}, "
                        f"column {column_letters(position)}"
                    )


def check_shape(name: str, rows: int, columns: int) -> None:
    """`rows` includes the header."""
    limits.ROWS.check(rows - 1, name)
    limits.COLUMNS.check(columns, name)
    limits.CELLS.check(rows * columns, name)
