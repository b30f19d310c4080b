"""Columns of text, and the few ways in which cells and rows are named in messages."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeAlias, TypeVar

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

Text: TypeAlias = Any
"""An Arrow array of strings."""
Mask: TypeAlias = NDArray[np.bool_]
Rows: TypeAlias = NDArray[np.intp]
Floats: TypeAlias = NDArray[np.float64]

STRING = pa.large_string()
_SPACE = " \t\r\n\v\f\x1a\x85\xa0\u2002\u2003\u2007\u2009\u200a\u202f\u3000"
_INVISIBLE = "\u200b\u200e\u200f\u202a\u202c\u2060\ufeff"
_Answer = TypeVar("_Answer")


@dataclass(frozen=True)
class Column:
    """Cells as text, none of them null."""

    text: Text
    typed: Mask | None = None
    """The cells that the file stores as numbers, whose point is therefore a decimal point."""
    name: str = ""

    @cached_property
    def _encoded(self) -> tuple[Text, NDArray[np.int32]]:
        whole = self.text.combine_chunks() if isinstance(self.text, pa.ChunkedArray) else self.text
        encoded = whole.dictionary_encode()
        return trimmed(encoded.dictionary), encoded.indices.to_numpy()

    @property
    def words(self) -> Text:
        """The distinct cells, trimmed. Whatever is slow is done once for each of them."""
        return self._encoded[0]

    @property
    def codes(self) -> NDArray[np.int32]:
        """For each row, the position of its cell in `words`."""
        return self._encoded[1]

    def each(self, read: Callable[[str], _Answer]) -> list[_Answer]:
        return [read(word) for word in self.words.to_pylist()]

    def where(self, test: Callable[[str], bool]) -> Mask:
        return np.array(self.each(test), dtype=bool)[self.codes]

    def take(self, rows: Rows | slice) -> "Column":
        text = self.text[rows] if isinstance(rows, slice) else self.text.take(rows)
        return Column(text, None if self.typed is None else self.typed[rows], self.name)

    def named(self, name: str) -> "Column":
        return replace(self, name=name)

    def cell(self, row: int | np.intp) -> str:
        return trim(self.text[int(row)].as_py())

    def filled(self) -> Mask:
        return as_mask(pc.not_equal(trimmed(self.text), ""))


def strings(values: Sequence[str | None]) -> Text:
    return pa.array(values, STRING)


def repeated(value: str | None, length: int) -> Text:
    return pa.repeat(pa.scalar(value, STRING), length)


def trim(cell: str) -> str:
    return cell.strip(_SPACE + _INVISIBLE)


def trimmed(text: Text) -> Text:
    return pc.utf8_trim(text, _SPACE + _INVISIBLE)


def folded(cell: str) -> str:
    """For comparing words regardless of case and spacing."""
    return " ".join(trim(cell).casefold().split())


def matching(text: Text, pattern: str) -> Mask:
    """Arrow's regular expressions take linear time, however long the cell."""
    return as_mask(pc.match_substring_regex(text, pattern))


def as_mask(flags: Any) -> Mask:
    return np.array(flags, dtype=bool)


def as_series(text: Text) -> "pd.Series[str]":
    return pd.Series(text, dtype="str")


def without_blanks(text: Text) -> Text:
    return pc.if_else(pc.equal(text, ""), pa.scalar(None, STRING), text)


def quoted(cell: str) -> str:
    """A cell or a header in a sentence: on one line, and cut short if it is long."""
    line = " ".join(cell[:400].split())
    return f'"{line}"' if len(line) <= 100 else f'"{line[:97]}..."'


def toml_string(text: str) -> str:
    """Also safe to print: whatever is invisible is escaped."""
    escaped = text.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n")
    return (
        '"' + "".join(one if one.isprintable() else f"\\U{ord(one):08X}" for one in escaped) + '"'
    )


def listed(items: Sequence[object], most: int = 8) -> str:
    shown = [str(item) for item in items[:most]]
    if len(items) > most:
        shown.append(f"{len(items) - most:,} more")
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def rows_named(numbers: NDArray[np.int64]) -> str:
    return f"row{'' if len(numbers) == 1 else 's'} {listed(numbers.tolist())}"


def column_letters(position: int) -> str:
    """A spreadsheet's name for the column at a position counted from 0."""
    before, letter = divmod(position, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + letter)
