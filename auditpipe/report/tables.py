"""Data files: CSV, Parquet and JSON."""

import json
from collections.abc import Mapping
from typing import Any, BinaryIO

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from auditpipe.report.publish import Writer, text_writer

# What a spreadsheet would run. A plain signed number or a lone dash is harmless.
_FORMULA = r"^[\t\r]|^\s*[=+\-@]"
_HARMLESS = r"^(-|[+-]?(\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d+)?%?)$"


def csv_writer(frame: pd.DataFrame) -> Writer:
    def write(stream: BinaryIO) -> None:
        table = pa.Table.from_pandas(frame, preserve_index=False)
        names = _defused(pa.array(table.column_names, pa.string())).to_pylist()
        columns = [_defused(column) for column in table.columns]
        options = pyarrow.csv.WriteOptions(batch_size=8192)
        pyarrow.csv.write_csv(pa.table(columns, names=names), stream, options)

    return write


def parquet_writer(frame: pd.DataFrame) -> Writer:
    def write(stream: BinaryIO) -> None:
        from pyarrow import parquet

        parquet.write_table(pa.Table.from_pandas(frame, preserve_index=False), stream)

    return write


def json_text(content: Mapping[str, Any]) -> str:
    return json.dumps(content, indent=2, ensure_ascii=False, allow_nan=False) + "\n"


def json_writer(content: Mapping[str, Any]) -> Writer:
    return text_writer(lambda: json_text(content))


def _defused(column: Any) -> Any:
    """Text with an apostrophe before anything that a spreadsheet would take for a formula."""
    if not (pa.types.is_string(column.type) or pa.types.is_large_string(column.type)):
        return column
    suspect = pc.match_substring_regex(column, _FORMULA)
    if not pc.any(suspect).as_py():
        return column
    formula = pc.and_not(suspect, pc.match_substring_regex(column, _HARMLESS))
    return pc.if_else(formula, pc.utf8_replace_slice(column, 0, 0, "'"), column)
