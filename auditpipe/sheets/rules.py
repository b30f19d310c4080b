"""What a mapping says about rows and cells: fill_down, keep, values, missing and match."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from auditpipe.errors import InputError, did_you_mean
from auditpipe.sheets.assignment import named_column
from auditpipe.sheets.cells import Parts, read_cell
from auditpipe.sheets.fields import NUMBERS
from auditpipe.sheets.layout import Table
from auditpipe.sheets.mapping import Mapping
from auditpipe.sheets.text import (
    Column,
    Mask,
    counted,
    folded,
    listed,
    matching,
    quoted,
    repeated,
    strings,
)
from auditpipe.sheets.words import missing


def apply_row_rules(table: Table, assigned: dict[str, str], mapping: Mapping) -> None:
    for key in mapping.fill_down:
        column = _column_for(key, table, assigned, mapping, "rows")
        filled = column.filled()
        sources = np.maximum.accumulate(np.where(filled, np.arange(len(table)), 0))
        table.replace(column.take(sources))
        if gaps := int((~filled & filled[sources]).sum()):
            table.decisions.append(
                f"{quoted(column.name)} was filled down into {counted(gaps, 'blank cell')}."
            )
    for key, wanted in mapping.keep.items():
        column = _column_for(key, table, assigned, mapping, "rows")
        kept = _among(column, wanted)
        if not kept.any():
            found = column.words[:1000].to_pylist()
            raise InputError(
                f"{mapping.name}, {mapping.section('rows')}: no row of {table.file} has "
                f"{listed([quoted(one) for one in wanted]) or 'a value to keep'} in "
                f"{quoted(column.name)}.{did_you_mean(wanted[0], found) if wanted else ''} Correct "
                "the keep line."
            )
        # In a row with too many cells this may be another column's cell.
        kept |= table.surplus.filled() if table.surplus else False
        if not kept.all():
            table.decisions.append(
                f"The mapping leaves out {counted(int((~kept).sum()), 'row')} by "
                f"{quoted(column.name)}."
            )
        table.leave_out(~kept)


def apply_cell_rules(table: Table, assigned: dict[str, str], mapping: Mapping) -> dict[str, Column]:
    """The text that each field is to be read from."""
    columns = {field: table.column(name) for field, name in assigned.items()}
    for field, column in columns.items():
        if markers := mapping.missing.get(field):
            rows = _among(column, markers, as_numbers=field in NUMBERS)
            columns[field] = column = overwritten(column, rows, "")
            if rows.any():
                table.decisions.append(
                    f"In {quoted(column.name)}, the mapping marks "
                    f"{counted(int(rows.sum()), 'cell')} as missing."
                )
        if meanings := mapping.values.get(field):
            words = [meanings.get(folded(word), word) for word in column.words.to_pylist()]
            columns[field] = Column(strings(words).take(column.codes), column.typed, column.name)
    for rule in mapping.matches:
        source = _column_for(rule.column, table, assigned, mapping, "[match]")
        found = _search(source, rule.pattern)
        for field, value in rule.set.items():
            column = columns.get(field) or Column(repeated("", len(table)), name=source.name)
            rows = found & missing(column.words)[column.codes]
            columns[field] = overwritten(column, rows, value)
            table.decisions.append(
                f"{field} was set to {quoted(value)} in {counted(int(rows.sum()), 'row')} where "
                f"{quoted(source.name)} matches {quoted(rule.pattern)}."
            )
    return columns


def overwritten(column: Column, rows: Mask, value: str) -> Column:
    if not rows.any():
        return column
    return Column(pc.if_else(rows, strings([value])[0], column.text), column.typed, column.name)


def _column_for(
    key: str, table: Table, assigned: dict[str, str], mapping: Mapping, section: str
) -> Column:
    """A mapping can name a column by its header or by its field."""
    if key in assigned and key not in table.headers:
        return table.column(assigned[key])
    return named_column(table, key, mapping, section, also=assigned)


def _among(column: Column, values: list[str], *, as_numbers: bool = False) -> Mask:
    """With `as_numbers`, "0" also stands for "0.0" and "0%"."""

    def key(cell: str) -> str | float:
        parts = read_cell(cell) if as_numbers else None
        if isinstance(parts, Parts) and parts.value and not any(parts[1:]):
            return float(parts.value.digits)
        return folded(cell)

    wanted = set(map(key, values))
    return column.where(lambda cell: key(cell) in wanted)


def _search(column: Column, pattern: str) -> Mask:
    try:
        return matching(column.words, pattern)[column.codes]
    except pa.ArrowInvalid:
        # Arrow's engine is linear at the price of look-arounds and back-references.
        return column.where(lambda cell: bool(re.search(pattern, cell)))
