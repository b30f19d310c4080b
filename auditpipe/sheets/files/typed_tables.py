"""Parquet files and data frames, whose columns have types. Their header is row 1."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from auditpipe.errors import InputError
from auditpipe.sheets import limits
from auditpipe.sheets.files.grid import Grid, check_shape
from auditpipe.sheets.text import STRING, Column, strings


def read_parquet(data: bytes, name: str) -> Grid:
    import pyarrow.parquet as pq

    try:
        leaves = pq.ParquetFile(pa.BufferReader(data)).schema
        # As dictionaries, so that a long cell repeated many times is measured before it is copied.
        file = pq.ParquetFile(pa.BufferReader(data), read_dictionary=[leaf.path for leaf in leaves])
        about = file.metadata
        check_shape(name, about.num_rows + 1, about.num_columns)
        groups = (about.row_group(group) for group in range(about.num_row_groups))
        limits.PARQUET_BYTES.check(sum(group.total_byte_size for group in groups), name)
        table = file.read(use_threads=False)
        table.validate(full=True)
        limits.PARQUET_BYTES.check(sum(map(_unpacked_bytes, table.columns)), name)
        columns = [
            _from_arrow(header, values)
            for header, values in zip(table.column_names, table.columns, strict=True)
            if not header.startswith("__index_level_")
        ]
    except (pa.ArrowException, OSError, UnicodeDecodeError):
        raise InputError(
            f"{name} is a damaged or incomplete Parquet file. Write or download it again."
        ) from None
    return Grid(columns, np.arange(1, table.num_rows + 2), {"format": "parquet"})


def read_frame(frame: pd.DataFrame, name: str) -> Grid:
    check_shape(name, len(frame) + 1, frame.shape[1])
    index = [
        (level, frame.index.get_level_values(position).to_series())
        for position, level in enumerate(frame.index.names)
        if level is not None and level not in frame.columns
    ]
    columns = [_from_pandas(_header(label), values) for label, values in [*index, *frame.items()]]
    return Grid(columns, np.arange(1, len(frame) + 2), {"format": "data frame"})


def _header(label: object) -> str:
    parts = map(_as_text, label if isinstance(label, tuple) else [label])
    return " ".join(part for part in parts if not part.startswith("Unnamed: "))


def _unpacked_bytes(values: Any) -> int:
    if not pa.types.is_dictionary(values.type):
        return 0
    return sum(
        pc.sum(pc.binary_length(chunk.dictionary).take(chunk.indices)).as_py() or 0
        for chunk in values.chunks
    )


def _from_pandas(header: str, values: "pd.Series[Any]") -> Column:
    if values.dtype != object:
        try:
            return _from_arrow(header, pa.chunked_array(pa.table({"cells": values})["cells"]))
        except (pa.ArrowException, TypeError, UnicodeEncodeError):
            values = values.astype(object)
    return _from_objects(header, values.where(values.notna(), None).tolist())


def _from_arrow(header: str, values: Any) -> Column:
    kind = values.type
    if pa.types.is_dictionary(kind):
        return _from_arrow(header, values.cast(kind.value_type))
    if pa.types.is_floating(kind):
        values = pc.if_else(pc.is_nan(values), pa.scalar(None, kind), values)
    try:
        text = values.cast(STRING).fill_null("")
    except pa.ArrowException:
        return _from_objects(header, values.to_pylist())
    typed = pa.types.is_floating(kind) or pa.types.is_decimal(kind)
    return Column(
        pa.chunked_array([strings([header]), *text.chunks], STRING),
        np.ones(len(values) + 1, dtype=bool) if typed else None,
    )


def _from_objects(header: str, values: list[Any]) -> Column:
    cells = [header, *values]
    typed = np.array([not isinstance(cell, str) for cell in cells])
    return Column(strings([_as_text(cell) for cell in cells]), typed)


def _as_text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    text = str(value).encode(errors="replace").decode()
    return text.removesuffix(".0") if isinstance(value, float) else text
