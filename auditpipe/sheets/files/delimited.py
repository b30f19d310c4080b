"""CSV and its relatives."""

import csv
import io
import re
from collections import Counter, defaultdict
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
from numpy.typing import NDArray

from auditpipe.errors import InputError
from auditpipe.sheets import limits
from auditpipe.sheets.files.encoding import decode
from auditpipe.sheets.files.grid import Grid, HeaderScore, check_shape
from auditpipe.sheets.text import STRING, Column, Text, repeated

_SEPARATORS = {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar"}
_SEP_LINE = re.compile(r'"?sep=([ -~\t])"?[,;\t]*(?:\r\n?|\n)', re.IGNORECASE)
_SPACED = re.compile(r'"[^"]*+" "')
_SAMPLE_CHARACTERS = 1_000_000
_BLOCK_BYTES = 1 << 24
_QUOTED = rb'"(?:[^"]++|"")*+'


def read_delimited(data: bytes, name: str, score: HeaderScore) -> Grid:
    text, encoding, doubt = decode(data)
    if "\0" in text:
        text = text.rstrip("\0")
        if text.count("\0") > len(text) / 200 + 1:
            raise InputError(
                f"{name} is not a sheet: it holds binary data. Give a CSV, TSV, Excel, "
                "OpenDocument or Parquet file."
            )
        text = text.replace("\0", "\ufffd")
    # Excel does not show this line, so it has no row number either.
    declared = _SEP_LINE.match(text)
    text = text[declared.end() :] if declared else text
    sample = text[:_SAMPLE_CHARACTERS].lstrip("\r\n")
    separator = declared[1] if declared else _find_separator(sample, score)
    read_as: dict[str, str | int] = {
        "format": "tsv" if separator == "\t" else "csv",
        "encoding": encoding,
        "separator": (_SEPARATORS | {" ": "space"}).get(separator, separator),
    }
    if not text or text.isspace():
        return Grid([], np.arange(0), read_as)

    unchanged = text.isascii() and len(text) == len(data)
    content = _mend_spacing(data if unchanged else text.encode(), separator)
    del text
    lines = content.count(b"\n") or content.count(b"\r")
    seen = Counter(len(row) for row in _first_rows(sample, separator))
    usual = seen.most_common(1)[0][0] if seen else 1
    if b'"' in content:
        _check_quotes(content, name, separator, usual)
    else:
        limits.ROWS.check(lines - 1, name)
    limits.COLUMNS.check(max(seen, default=1), name)
    columns, widths = _parse(content, name, separator, usual, max(seen, default=1))
    return Grid(
        [Column(column) for column in columns],
        np.arange(1, len(widths) + 1),
        read_as,
        decisions=[doubt] if doubt else [],
        widths=widths,
        quotes_text=sample.startswith('"'),
    )


def _first_rows(sample: str, separator: str) -> list[list[str]]:
    rows: list[list[str]] = []
    reader = csv.reader(io.StringIO(sample, newline=""), delimiter=separator, skipinitialspace=True)
    try:
        rows.extend(islice((row for row in reader if any(row)), limits.HEADER_WITHIN + 1))
    except csv.Error:
        # A giant cell, perhaps because this is the wrong separator: the rows before it will do.
        return rows
    return rows


def _find_separator(sample: str, score: HeaderScore) -> str:
    def merit(separator: str) -> tuple[int, int, int]:
        rows = [row for row in _first_rows(sample, separator) if len(row) > 1]
        if not rows:
            return (0, 0, 0)
        width, alike = Counter(map(len, rows)).most_common(1)[0]
        return (max(score(row[: limits.COLUMNS.most]) for row in rows), alike, width)

    # R's write.table parts quoted cells with spaces.
    best = max([*_SEPARATORS, *([" "] if _SPACED.match(sample) else [])], key=merit)
    # A lone column of decimal commas is not two columns.
    if not merit(best)[0] and any(score([line]) for line in sample.splitlines()[:1]):
        return next((other for other in _SEPARATORS if other not in sample), best)
    return best


def _mend_spacing(content: bytes, separator: str) -> bytes:
    """UTF-8 in which every quoted cell starts with its quote, and no line ending is doubled."""
    if b"\r" in content:
        content = content.replace(b"\r\r\n", b"\r\n")
    mark = separator.encode()
    if b'"' in content and separator != " " and mark + b' "' in content:
        padded = rb"(?<![^%b\r\n]) *+(%b\")" % (re.escape(mark), _QUOTED)
        content = re.sub(padded, rb"\1", content)
    return content if content.endswith((b"\n", b"\r")) else content + b"\n"


def _check_quotes(content: bytes, name: str, separator: str, width: int) -> None:
    """Refuse a quotation mark that would swallow the rows below it."""
    mark = separator.encode()
    edge = re.escape(mark) + rb"\r\n"
    # Skips, without leaving the regex engine, all that precedes the next quoted line break.
    next_break = re.compile(
        rb'(?:[^"]++|(?<=[^%b])"|"(?:[^"\r\n]++|"")*+")*+(%b)("?)' % (edge, _QUOTED)
    )
    line_end = re.compile(rb"[^\r\n]*+")
    position = hidden_breaks = 0
    while found := next_break.match(content, position):
        position = found.end()
        lines = found[1].splitlines()
        after = line_end.match(content, position, position + _SAMPLE_CHARACTERS)
        rest = after[0] if after else b""
        closed = found[2] and rest.lstrip(b" ")[:1] in (b"", mark)
        # Two stray marks, such as ditto marks, pair up; the lines between are then whole rows.
        whole_rows = (
            width > 2
            and len(lines) > 1
            and all(line.count(mark) == width - 1 for line in [*lines[1:-1], lines[-1] + rest])
            and lines[0].count(mark) == rest.count(mark)
            and (len(lines) > 2 or any(cell.isdigit() for cell in found[1].split(mark)))
        )
        if not closed or whole_rows:
            row = len((content[: found.start(1)] + b".").splitlines()) - hidden_breaks
            raise InputError(
                f"{name}, row {row}: a cell starts with a quotation mark that is not closed, so "
                "the rows below would be read as part of it. Close or remove the quotation mark."
            )
        hidden_breaks += len((found[1] + b".").splitlines()) - 1


def _parse(
    content: bytes, name: str, separator: str, usual: int, widest: int
) -> tuple[list[Text], NDArray[np.int64]]:
    """Columns and each row's width. Cells beyond `widest` are joined in one more column."""
    odd: dict[int, tuple[list[int], list[str]]] = defaultdict(lambda: ([], []))

    def set_aside(row: Any) -> str:
        if row.actual_columns > limits.COLUMNS.most or row.number > limits.ROWS.most + 1:
            return "error"
        positions, lines = odd[row.actual_columns]
        positions.append(row.number - 1)
        lines.append(row.text)
        return "skip"

    batches, rows = [], 0
    try:
        for batch in _batches(content, separator, usual, set_aside):
            batches.append(batch)
            rows += batch.num_rows
            check_shape(name, rows, widest)
    except pa.ArrowInvalid as error:
        raise _past_a_limit(name, str(error)) from None
    columns = [pa.chunked_array([batch[at] for batch in batches], STRING) for at in range(usual)]
    rows += sum(len(positions) for positions, _ in odd.values())
    widths = np.full(rows, usual)
    if not odd:
        return columns, widths

    check_shape(name, rows, widest)
    total = max(usual, min(max(odd), widest + 1))
    pieces = []
    for width, (positions, lines) in odd.items():
        widths[positions] = width
        again = _batches("\n".join([*lines, ""]).encode(), separator, width, None)
        pieces.append(_fit(pa.Table.from_batches(list(again)).columns, total, separator))
    pieces.append(_fit(columns, total, separator))
    read_order: list[Any] = [
        *(positions for positions, _ in odd.values()),
        np.flatnonzero(widths == usual),
    ]
    order = np.argsort(np.concatenate(read_order), kind="stable")
    return [
        pa.chunked_array([chunk for part in parts for chunk in part.chunks], STRING).take(order)
        for parts in zip(*pieces, strict=True)
    ], widths


def _batches(content: bytes, separator: str, width: int, on_odd_row: Any) -> Any:
    names = [str(position) for position in range(width)]
    return pyarrow.csv.open_csv(
        pa.BufferReader(content),
        # Only on one thread does Arrow number the rows that it sets aside.
        pyarrow.csv.ReadOptions(use_threads=False, column_names=names, block_size=_BLOCK_BYTES),
        pyarrow.csv.ParseOptions(
            delimiter=separator,
            newlines_in_values=True,
            ignore_empty_lines=False,
            invalid_row_handler=on_odd_row,
        ),
        pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, STRING), check_utf8=False),
    )


def _fit(columns: list[Text], width: int, separator: str) -> list[Text]:
    if len(columns) > width:
        glue = pa.scalar(separator, STRING)
        surplus = pc.binary_join_element_wise(*columns[width - 1 :], glue)
        return [*columns[: width - 1], pc.utf8_rtrim(surplus, separator)]
    blank = pa.chunked_array([repeated("", len(columns[0]))])
    return columns + [blank] * (width - len(columns))


def _past_a_limit(name: str, complaint: str) -> InputError:
    row = re.search(r"Row #(\d+): Expected \d+ columns, got (\d+)", complaint)
    if row is None:
        return InputError(
            f"{name} has a row that is over the limit of {_BLOCK_BYTES:,} bytes. "
            "Check that it is a sheet, with a line for each row."
        )
    if int(row[2]) > limits.COLUMNS.most:
        return limits.COLUMNS.refusal(f"{name}, row {row[1]}")
    return limits.ROWS.refusal(name)
