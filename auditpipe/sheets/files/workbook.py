"""Excel and OpenDocument workbooks. Calamine reads the values, and `formats` what it leaves out."""

import datetime
import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from itertools import islice
from struct import error as struct_error
from xml.parsers.expat import ExpatError

import numpy as np
from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from auditpipe.errors import InputError, did_you_mean
from auditpipe.sheets import limits
from auditpipe.sheets.files.formats import TabFormats, ods_formats, xlsx_formats
from auditpipe.sheets.files.grid import Grid, HeaderScore, Merge, check_shape
from auditpipe.sheets.files.xls_formats import xls_formats
from auditpipe.sheets.text import Column, folded, listed, quoted, rows_named, strings

_DAMAGE = (
    *(CalamineError, zipfile.BadZipFile, zlib.error, ExpatError, struct_error, EOFError),
    *(LookupError, ValueError, OverflowError, RuntimeError, SyntaxError, OSError),
)


def read_workbook(data: bytes, name: str, tab: str | None, score: HeaderScore) -> Grid:
    with _refusing_damage(name):
        kind, formats = _survey(data, name)
        # Calamine fills the whole rectangle with cells, and in an .ods does so for every tab.
        for title, one in formats.items():
            if kind != "xlsx" or tab is None or folded(title) == folded(tab):
                limits.WORKBOOK_CELLS.check(one.rows * one.columns, f"{name}, tab {quoted(title)},")
                limits.WORKBOOK_BYTES.check(one.characters, f"{name}, tab {quoted(title)},")
        with CalamineWorkbook.from_filelike(io.BytesIO(data)) as book:
            tabs = [one for one in book.sheets_metadata if one.typ == SheetTypeEnum.WorkSheet]
            titles = [one.name for one in tabs]
            if tab is None:
                shown = [one.name for one in tabs if one.visible == SheetVisibleEnum.Visible]
                title, decisions = _tab_with_data(book, shown or titles, name, score)
            else:
                title, decisions = _tab_named(tab, titles, name), []
            grid = _grid(book.get_sheet_by_name(title), formats.get(title, TabFormats()), name)
    grid.read_as, grid.decisions = {"format": kind, "tab": title}, decisions + grid.decisions
    return grid


@contextmanager
def _refusing_damage(name: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except PasswordError:
        raise InputError(f"{name} is protected by a password. Save a copy without one.") from None
    except BaseException as error:
        # A panic in calamine's Rust code is no Exception, and its class cannot be imported.
        if not isinstance(error, _DAMAGE) and type(error).__name__ != "PanicException":
            raise
        raise InputError(
            f"{name} is damaged, incomplete or not a workbook. Open it in a spreadsheet program "
            "and save it again as .xlsx or CSV, or download it again."
        ) from None


def _survey(data: bytes, name: str) -> tuple[str, dict[str, TabFormats]]:
    if not data.startswith(b"PK"):
        return "xls", xls_formats(data)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        # Reading a part stops at its stated size, so an archive cannot understate it.
        limits.WORKBOOK_BYTES.check(sum(part.file_size for part in archive.infolist()), name)
        parts = set(archive.namelist())
        if "xl/workbook.xml" in parts:
            return "xlsx", xlsx_formats(archive)
        if "content.xml" in parts:
            return "ods", ods_formats(archive, name)
    raise InputError(
        f"{name} is an archive or a document, but not a workbook that can be read (.xlsx, .xls or "
        ".ods). Unpack it, or save the table as .xlsx or CSV."
    )


def _tab_named(tab: str, titles: list[str], name: str) -> str:
    alike = [title for title in titles if folded(title) == folded(tab)]
    if not alike:
        raise InputError(
            f"{name} has no tab {quoted(tab)}.{did_you_mean(tab, titles)} "
            f"Its tabs are {listed([quoted(title) for title in titles], most=20)}."
        )
    return tab if tab in alike else alike[0]


def _tab_with_data(
    book: CalamineWorkbook, titles: list[str], name: str, score: HeaderScore
) -> tuple[str, list[str]]:
    if len(titles) == 1:
        return titles[0], []
    merits, sizes = {}, {}
    for title in titles:
        top = [
            [_as_text(cell).strip() for cell in row[: limits.COLUMNS.most]]
            for _, row in islice(
                _filled_rows(book.get_sheet_by_name(title)), limits.HEADER_WITHIN + 1
            )
        ]
        # A row that names two columns or more is a header, and it counts most with rows below it.
        headers = [at for at, row in enumerate(top) if score(row) > 2 and score.suits(row)]
        in_use = bool(headers) and headers[0] < len(top) - 1
        merits[title], sizes[title] = (
            (in_use, bool(headers), max(map(score, top), default=0)),
            len(top),
        )
    best = max(titles, key=lambda title: (merits[title], sizes[title]))
    rivals = [one for one in titles if merits[one][0] and 3 * merits[one][2] >= 2 * merits[best][2]]
    if len(rivals) > 1:
        raise InputError(
            f"{name} has such a table in each of the tabs "
            f"{listed([quoted(title) for title in rivals])}. Choose one with --sheet "
            f"{quoted(rivals[0])}, or with sheet = {quoted(rivals[0])} in a mapping file."
        )
    others = [quoted(title) for title in titles if title != best and sizes[title]]
    return best, [f"Read the tab {quoted(best)}, and not {listed(others)}."] if others else []


def _filled_rows(sheet: CalamineSheet) -> Iterator[tuple[int, list[object]]]:
    """Each row with its position, counted from 0, and its cells from column A."""
    if sheet.start is None:
        return
    margin = [""] * sheet.start[1]
    for position, row in enumerate(sheet.iter_rows()):
        if row.count("") < len(row):
            yield position, [*margin, *row]


def _grid(sheet: CalamineSheet, formats: TabFormats, name: str) -> Grid:
    rows = dict(_filled_rows(sheet))
    width = max(formats.columns, *map(len, rows.values()), 0)
    for (position, column), text in formats.texts.items():
        row = rows.setdefault(position, [])
        row += [""] * (width - len(row))
        row[column] = text
    positions = sorted(rows)
    check_shape(name, len(positions), width)
    columns = []
    for at in range(width):
        cells = [row[at] if at < len(row) else "" for row in map(rows.__getitem__, positions)]
        shifts = formats.percent.get(at, {})
        texts = [
            _as_text(cell, shifts.get(row)) for row, cell in zip(positions, cells, strict=True)
        ]
        columns.append(
            Column(strings(texts), np.array([not isinstance(one, str) for one in cells]))
        )
    merged = sheet.merged_cell_ranges or []
    merges = formats.merges or [Merge(*start, *end) for start, end in merged]
    hidden = np.array(sorted(formats.hidden & set(positions)), dtype=np.int64) + 1
    decisions = (
        [f"Read although hidden or filtered out: {rows_named(hidden)}."] if len(hidden) else []
    )
    return Grid(columns, np.array(positions, dtype=np.int64) + 1, {}, decisions, merges)


def _as_text(cell: object, percent_shift: int | None = None) -> str:
    """What the cell shows, but for rounding. A spreadsheet keeps 15 significant digits."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, int | float):
        digits = str(cell) if isinstance(cell, int) else f"{cell:.15g}"
        if percent_shift is None:
            return digits
        return f"{Decimal(digits).scaleb(percent_shift):f}%"
    if isinstance(cell, datetime.datetime) and cell.time() == datetime.time():
        return str(cell.date())
    return str(cell)
