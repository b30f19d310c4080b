"""From a grid to a table: where the header is, and which rows and columns hold data."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from auditpipe.errors import InputError
from auditpipe.sheets.fields import NUMBERS, PREVALENCE
from auditpipe.sheets.files import Grid, HeaderScore
from auditpipe.sheets.headers import recognise, words_of
from auditpipe.sheets.text import (
    Column,
    Mask,
    Rows,
    as_mask,
    column_letters,
    folded,
    matching,
    quoted,
    rows_named,
    strings,
    trimmed,
)

_UNITS = {"percent", "n", "number", "nofn", "95", "interval", "decimal", "years"}


@dataclass
class Table:
    """The data rows of one file."""

    file: str
    columns: list[Column]
    """Their names are unique."""
    headers: dict[str, str]
    """For each name, the header as it stands, which can be blank or repeated."""
    numbers: NDArray[np.int64]
    read_as: dict[str, str | int]
    decisions: list[str] = field(default_factory=list)
    surplus: Column | None = None
    """For rows with too many cells, the whole row as text; blank for the others."""

    def __len__(self) -> int:
        return len(self.numbers)

    def column(self, name: str) -> Column:
        return next(column for column in self.columns if column.name == name)

    def find(self, header: str) -> Column | None:
        """The column with this header; failing that, with the same but for case and spacing."""
        exact = (column for column in self.columns if column.name == header)
        alike = (column for column in self.columns if folded(column.name) == folded(header))
        return next(exact, None) or next(alike, None)

    def replace(self, column: Column) -> None:
        self.columns = [column if old.name == column.name else old for old in self.columns]

    def leave_out(self, rows: Mask) -> None:
        if rows.any():
            kept = np.flatnonzero(~rows)
            self.columns = [column.take(kept) for column in self.columns]
            self.numbers = self.numbers[kept]
            self.surplus = self.surplus and self.surplus.take(kept)


class KnownHeaders:
    """Judges rows by the usual spellings and by a mapping's `columns`: (field, header) pairs."""

    def __init__(self, columns: Iterable[tuple[str, str]], *, for_assays: bool) -> None:
        self._mapped = {folded(header): name for name, header in columns if header}
        self._for_assays = for_assays

    def _fields(self, row: Sequence[str]) -> set[tuple[str, str]]:
        found = set()
        for cell in {cell for cell in row if 0 < len(cell) < 1000}:
            if name := self._mapped.get(folded(cell)):
                found.add((name, "mapped"))
            elif cell.strip("0123456789.,%") and (meaning := recognise(cell)):
                found.add((meaning.field, meaning.part))
        return found

    def __call__(self, row: Sequence[str]) -> int:
        return sum(
            2 if name in NUMBERS or part == "mapped" else 1 for name, part in self._fields(row)
        )

    def suits(self, row: Sequence[str]) -> bool:
        names = {name for name, _ in self._fields(row)}
        estimates = bool(names & {PREVALENCE, "positives"})
        return not estimates and bool(names & set(NUMBERS)) if self._for_assays else estimates


def lay_out(grid: Grid, file: str, score: HeaderScore) -> Table:
    filled = grid.filled_rows()
    if not len(filled):
        raise InputError(
            f"{file} is empty. Give a sheet with a header and a row for each estimate; "
            '"auditpipe template" writes one to fill in.'
        )
    grid.check_cell_lengths(file)
    first, last, headers = _find_header(grid.first_rows(filled), score)
    rows = filled[last + 1 :]
    decisions = list(grid.decisions)
    if first:
        decisions.append(f"Left out above the header: {rows_named(grid.numbers[filled[:first]])}.")
    if last > first:
        decisions.append(f"The header spans {rows_named(grid.numbers[filled[first : last + 1]])}.")
    if not len(rows):
        raise no_rows(file)

    consecutive = rows[-1] - rows[0] + 1 == len(rows)
    selection = slice(rows[0], rows[-1] + 1) if consecutive else rows
    columns = [column.take(selection) for column in grid.columns]
    surplus = None
    if grid.widths is not None:
        width = int(grid.widths[filled[first : last + 1]].max())
        if _has_row_names(grid, columns, grid.widths[rows], width):
            headers, width = ["", *headers[:-1]], width + 1
            decisions.append("The first cell of each row has no header, and is R's row name.")
        surplus = _overlong_rows(grid, columns, grid.widths[rows], width)
        columns, headers = columns[:width], headers[:width]
    decisions += _fill_merged(grid, columns, headers, grid.numbers[rows])

    used = [at for at, header in enumerate(headers) if header or columns[at].filled().any()]
    names = unique_names(headers[at] or f"column {column_letters(at)}" for at in used)
    table = Table(
        file,
        [columns[at].named(name) for at, name in zip(used, names, strict=True)],
        {name: headers[at] for at, name in zip(used, names, strict=True)},
        grid.numbers[rows],
        grid.read_as | {"header_row": int(grid.numbers[filled[first]])},
        decisions,
        surplus,
    )
    header_rows = [grid.row(position) for position in filled[first : last + 1]]
    _leave_out_repeated_headers(table, [[row[at] for at in used] for row in header_rows])
    return table


def no_rows(file: str) -> InputError:
    return InputError(f"{file} has a header but no rows. Add a row for each estimate below it.")


def unique_names(names: Iterable[str]) -> list[str]:
    """A repeated name gets a number: "Notes", "Notes (2)"."""
    wanted = list(names)
    reserved, unique = set(wanted), dict[str, None]()
    for name in wanted:
        candidate, number = name, 1
        while candidate in unique or (number > 1 and candidate in reserved):
            number += 1
            candidate = f"{name} ({number})"
        unique[candidate] = None
    return list(unique)


def _find_header(rows: list[list[str]], score: HeaderScore) -> tuple[int, int, list[str]]:
    """The first and the last row of the header, and its text."""
    sizes = [sum(map(bool, row)) for row in rows]
    scores = [score(row) for row in rows]
    best = _likeliest_header(rows, sizes, scores)
    choices = [(scores[best], best, best, rows[best])]
    for top in range(max(best - 1, 0), min(best + 1, len(rows) - 1)):
        above, below = rows[top], rows[top + 1]
        if _is_data(below) or _is_data(above) or (sizes[top] == 1 and above[_start(below)]):
            continue
        joined = _join(above, below)
        only_units = top == best and all(_UNITS.issuperset(words_of(cell)) for cell in below)
        only_units &= set(map(folded, below)) != {"", "n"}  # A lone n can be a no.
        bonus = 0.5 if only_units else 0
        if score(joined) + bonus > scores[best]:
            choices.append((score(joined) + 1, top, top + 1, joined))
    return max(choices, key=lambda choice: choice[0])[1:]


def _likeliest_header(rows: list[list[str]], sizes: list[int], scores: list[int]) -> int:
    """The best row above the data. A title is a cell or two, and can hold a field's name."""
    widest = max(sizes)
    wide = [at for at, size in enumerate(sizes) if 2 * size > widest]
    best = None
    for at, row in enumerate(rows):
        convincing = scores[at] >= 4
        if _is_data(row) and not convincing:
            if best is not None and at in wide and (best in wide or scores[best] >= 4):
                break
        elif (convincing or at in wide[:5]) and scores[at] > (0 if best is None else scores[best]):
            best = at
    if best is None or (scores[best] < 3 and any(_is_data(rows[at]) for at in wide if at < best)):
        # Under a header, rows can be wider than it is: they may have cells too many.
        return next((at for at in range(wide[0]) if scores[at] > 2), wide[0])
    return best


def _start(row: list[str]) -> int:
    return next(at for at, cell in enumerate(row) if cell)


def _is_data(row: list[str]) -> bool:
    return any(re.fullmatch(r"[\d.,/ ]*\d ?%?", cell[:30]) and cell != "95%" for cell in row)


def _join(above: list[str], below: list[str]) -> list[str]:
    """A two-row header, in which a cell above also heads the blank cells to its right."""
    joined, group = [], ""
    for top, bottom in zip(above, below, strict=True):
        group = top or (group if bottom else "")
        both = f"{group} {bottom if words_of(bottom) else ''}".strip()
        own = recognise(bottom)
        speaks_for_itself = (
            own and own.field and len(bottom) > 2 and not (own.rank and own.field in NUMBERS)
        )
        joined.append(bottom if speaks_for_itself and not recognise(both) else both)
    return joined


def _has_row_names(
    grid: Grid, columns: list[Column], widths: NDArray[np.int64], width: int
) -> bool:
    """R's write.table gives its row names no header."""
    if not (widths == width + 1).all() or len(columns[0].words) < len(widths):
        return False
    numbered = bool(matching(columns[0].words, r"^\d+$").all())
    if not columns[width].filled().any():
        # The extra cell may be no more than a separator at the end of each row.
        return grid.quotes_text and numbered and columns[0].cell(0) == "1"
    return grid.quotes_text or (numbered and grid.read_as["separator"] != "comma")


def _overlong_rows(
    grid: Grid, columns: list[Column], widths: NDArray[np.int64], width: int
) -> Column | None:
    wider = widths > width
    if not wider.any():
        return None
    overlong = np.logical_or.reduce([column.filled() for column in columns[width:]])
    # A separator too many at the end of a row is harmless, unless it can be an empty last cell that
    # a stray separator has pushed out.
    usual = max(int(np.median(widths)), width)
    if (
        grid.read_as["separator"] != "tab"
        and not columns[width - 1].filled()[widths <= usual].all()
    ):
        overlong |= widths > usual
    if not overlong.any():
        return None
    glue, blank = strings([" | ", ""])
    whole = pc.binary_join_element_wise(*(column.text for column in columns), glue)
    return Column(pc.if_else(overlong, pc.utf8_rtrim(whole, " |"), blank))


def _fill_merged(
    grid: Grid, columns: list[Column], headers: list[str], numbers: NDArray[np.int64]
) -> list[str]:
    """Give each row of a merged cell its value."""
    sources: dict[int, Rows] = {}
    for merge in grid.merges:
        start, stop = np.searchsorted(numbers, [merge.top + 1, merge.bottom + 2])
        if stop - start > 1 and numbers[start] == merge.top + 1 and merge.left < len(columns):
            if merge.left not in sources:
                sources[merge.left] = np.arange(len(numbers))
            sources[merge.left][start:stop] = start
    for at, rows in sources.items():
        columns[at] = columns[at].take(rows)
    return [
        f"Merged cells in {quoted(headers[at] or column_letters(at))} apply to each of their rows."
        for at in sorted(sources)
    ]


def _leave_out_repeated_headers(table: Table, header_rows: list[list[str]]) -> None:
    repeats = np.zeros(len(table), dtype=bool)
    for header in header_rows:
        rows = np.arange(len(table))
        for column, cell in zip(table.columns, header, strict=True):
            if cell and len(rows):
                text = column.text if len(rows) == len(table) else column.text.take(rows)
                same = pc.equal(pc.ascii_lower(trimmed(text)), pc.ascii_lower(strings([cell]))[0])
                rows = rows[as_mask(same)]
        repeats[rows] = True
    if repeats.any():
        table.decisions.append(
            f"Left out as a repeated header: {rows_named(table.numbers[repeats])}."
        )
        table.leave_out(repeats)
        if not len(table):
            raise no_rows(table.file)
