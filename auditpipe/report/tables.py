"""Data files: CSV, Parquet and JSON."""

import json
from collections import deque
from collections.abc import Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, BinaryIO

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from auditpipe import progress
from auditpipe.report.publish import Writer, text_writer

_ROWS_A_PIECE = 20_000
_PIECES_AT_ONCE = 8
# What a spreadsheet would run. A plain signed number or a lone dash is harmless.
_FORMULA = r"^[\t\r]|^\s*[=+\-@]"
_HARMLESS = r"^(-|[+-]?(\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d+)?%?)$"


def csv_writer(frame: pd.DataFrame) -> Writer:
    def write(stream: BinaryIO) -> None:
        table = pa.Table.from_pandas(frame, preserve_index=False)
        table = table.rename_columns(
            _defused(pa.array(table.column_names, pa.string())).to_pylist()
        )
        starts = range(0, max(len(table), 1), _ROWS_A_PIECE)
        # Printing numbers is the slowest step of a large audit, and Arrow does it on one core.
        with ThreadPoolExecutor(min(pa.cpu_count(), _PIECES_AT_ONCE)) as pool:
            waiting: deque[Future[Any]] = deque()
            for start in progress.track("Writing", starts):
                waiting.append(pool.submit(_as_csv, table.slice(start, _ROWS_A_PIECE), start == 0))
                if len(waiting) > _PIECES_AT_ONCE:
                    stream.write(waiting.popleft().result())
            for piece in waiting:
                stream.write(piece.result())

    return write


def parquet_writer(frame: pd.DataFrame) -> Writer:
    def write(stream: BinaryIO) -> None:
        from pyarrow import parquet

        table = pa.Table.from_pandas(frame, preserve_index=False)
        # Results rarely repeat, so a dictionary of them costs time and saves nothing.
        repeating = [field.name for field in table.schema if not pa.types.is_floating(field.type)]
        parquet.write_table(table, stream, use_dictionary=repeating)

    return write


def json_text(content: Mapping[str, Any]) -> str:
    return json.dumps(content, indent=2, ensure_ascii=False, allow_nan=False) + "\n"


def json_writer(content: Mapping[str, Any]) -> Writer:
    return text_writer(lambda: json_text(content))


def _as_csv(table: Any, with_header: bool) -> Any:
    content = pa.BufferOutputStream()
    safe = pa.table([*map(_defused, table.columns)], names=table.column_names)
    pyarrow.csv.write_csv(safe, content, pyarrow.csv.WriteOptions(include_header=with_header))
    return content.getvalue()


def _defused(column: Any) -> Any:
    """Text with an apostrophe before anything that a spreadsheet would take for a formula."""
    if not (pa.types.is_string(column.type) or pa.types.is_large_string(column.type)):
        return column
    # Nearly all text starts with a letter or digit, which is far quicker to see than a pattern.
    if pc.all(pc.ascii_is_alnum(pc.utf8_slice_codeunits(column, 0, 1)), min_count=0).as_py():
        return column
    suspect = pc.match_substring_regex(column, _FORMULA)
    formula = pc.and_not(suspect, pc.match_substring_regex(column, _HARMLESS))
    return pc.if_else(formula, pc.utf8_replace_slice(column, 0, 0, "'"), column)
