"""One sheet, from its file to a checked draft."""

import hashlib
from collections.abc import Collection
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd

from auditpipe.errors import InputError, did_you_mean
from auditpipe.extraction import InputFile
from auditpipe.schema import ESTIMATE_COLUMNS, INPUT_COLUMNS
from auditpipe.sheets import own_output
from auditpipe.sheets.accuracy import fill_from_counts
from auditpipe.sheets.adjustment import use_adjusted_prevalence, warn_of_unused_columns
from auditpipe.sheets.assignment import all_headers, assign
from auditpipe.sheets.conversion import convert
from auditpipe.sheets.counts import flag_fractional_counts
from auditpipe.sheets.draft import Draft
from auditpipe.sheets.fields import ASSAY_FIELDS, FIELDS, PREDICTIVE_VALUES, PREVALENCE, SIDES
from auditpipe.sheets.files import read_bytes, read_frame, read_grid
from auditpipe.sheets.headers import resembles, words_of
from auditpipe.sheets.layout import KnownHeaders, Table, lay_out, unique_names
from auditpipe.sheets.mapping import Mapping, preset_columns
from auditpipe.sheets.other_rows import leave_out_other_rows
from auditpipe.sheets.rules import apply_cell_rules, apply_row_rules, overwritten
from auditpipe.sheets.text import Column, as_series, quoted, strings, toml_string, without_blanks
from auditpipe.sheets.validation import check_cells

Source: TypeAlias = str | PathLike[str] | pd.DataFrame


class UnusableSheetError(InputError):
    """No column that an audit could start from was found."""


@dataclass(frozen=True)
class Opened:
    table: Table
    path: Path | None
    sha256: str | None


@dataclass(frozen=True)
class Sheet:
    draft: Draft
    other_columns: pd.DataFrame
    about: InputFile


def open_sheet(source: Source, name: str, tab: str | None, mapping: Mapping) -> Opened:
    score = KnownHeaders(
        [*preset_columns(), *mapping.columns.items()], for_assays=bool(mapping.prefix)
    )
    if isinstance(source, pd.DataFrame):
        return Opened(lay_out(read_frame(source, name), name, score), None, None)
    data = read_bytes(Path(source))
    digest = hashlib.sha256(data).hexdigest()
    grid = read_grid(data, name, mapping.sheet if tab is None else tab, score)
    del data
    return Opened(lay_out(grid, name, score), Path(source), digest)


def read_sheet(opened: Opened, mapping: Mapping, role: Literal["sheet", "assays"]) -> Sheet:
    table = opened.table
    fed_back = role == "sheet" and own_output.is_own_output(table)
    mapping = own_output.prepare(table, mapping) if fed_back else mapping.for_headers(table.headers)
    assigned = assign(table, mapping, FIELDS if role == "sheet" else ASSAY_FIELDS)
    settable = {*assigned, *(field for rule in mapping.matches for field in rule.set)}
    _require_usable(table, settable, mapping, may_hold_ratios=True)
    totals = [] if fed_back else leave_out_other_rows(table, assigned)
    apply_row_rules(table, assigned, mapping)

    columns = apply_cell_rules(table, assigned, mapping)
    _tell_namesakes_apart(table, columns)
    if table.surplus:
        shifted = table.surplus.filled()
        columns = {
            field: column if field in ("study_id", "assay") else overwritten(column, shifted, "")
            for field, column in columns.items()
        }
    draft = convert(table, columns, mapping)
    if not any(draft.faulty(["positives"])):
        _require_usable(table, draft.values, mapping, may_hold_ratios=False)
    draft.findings += totals
    _flag_overlong_rows(table, draft, role)
    use_adjusted_prevalence(table, draft, assigned)
    for name in set(draft.values) - set(INPUT_COLUMNS):
        del draft.values[name], draft.cells[name], draft.headers[name]
    check_cells(draft)
    flag_fractional_counts(draft)
    fill_from_counts(draft)

    # An adjusted prevalence serves only some rows, so the others would lose theirs.
    used = {name for field, name in assigned.items() if not field.startswith("adjusted_")}
    others = [column for column in table.columns if column.name not in used]
    if fed_back:
        own_output.restore(table, draft)
    else:
        unused = [column for column in others if column.name not in assigned.values()]
        warn_of_unused_columns(table, draft, unused, mapping)
    read_as = (
        table.read_as | {"rows": len(table)} | ({"mapping": mapping.name} if mapping.name else {})
    )
    about = InputFile(
        table.file,
        role,
        opened.path,
        opened.sha256,
        read_as,
        assigned,
        tuple(table.decisions),
        tuple(column.name for column in others),
    )
    return Sheet(draft, _pass_through(others, len(table)), about)


def _require_usable(
    table: Table, fields: Collection[str], mapping: Mapping, *, may_hold_ratios: bool
) -> None:
    if mapping.prefix:
        if any(field.startswith((*SIDES, "validation_")) for field in fields):
            return
        wanted, needs = "sensitivity", "sensitivity and specificity, or their validation counts"
    else:
        counts = "positives" in fields and (may_hold_ratios or "tested" in fields)
        if counts or any(field in fields for field in (PREVALENCE, *PREDICTIVE_VALUES)):
            return
        wanted = "tested" if "positives" in fields else PREVALENCE
        needs = "reported_prevalence, or positives with tested, or a predictive value (ppv or npv)"
    alike = [name for name in table.headers if resembles(name) == wanted]
    hint = "" if alike else did_you_mean(wanted.removeprefix("reported_"), table.headers)
    example = toml_string(alike[0]) if alike else '"its header"'
    raise UnusableSheetError(
        f"{table.file} has no usable column: it needs {needs}. Its header (row "
        f"{table.read_as['header_row']}) has {all_headers(table)}.{hint} Rename a column, or name "
        f'it in a mapping file, which "auditpipe map" drafts: {mapping.section("columns")} '
        f"{wanted} = {example}"
    )


def _tell_namesakes_apart(table: Table, columns: dict[str, Column]) -> None:
    """Where the first author is all that names a paper, Wang 2020 is not Wang 2021."""
    ids = columns.get("study_id")
    if ids is None or "author" not in words_of(ids.name) or "year" in words_of(ids.name):
        return
    years = [
        column
        for column in table.columns
        if set(words_of(column.name)) - {"of", "publication", "published", "pub"} == {"year"}
    ]
    if not years:
        return
    author, year = (as_series(column.words.take(column.codes)) for column in (ids, years[0]))
    shared = (year.where(year != "").groupby(author).transform("nunique") > 1) & (author != "")
    if shared.any():
        text = author.mask(shared, (author + " " + year).str.strip())
        columns["study_id"] = Column(strings(text.tolist()), name=ids.name)
        table.decisions.append(
            f"An author with several years in {quoted(years[0].name)} counts as a paper for each, "
            f"such as {quoted(text[shared].iloc[0])}."
        )


def _flag_overlong_rows(table: Table, draft: Draft, role: str) -> None:
    if table.surplus is None:
        return
    rows = np.flatnonzero(table.surplus.filled())
    # On a row of assays, the finding must travel with the figures that it has spoilt.
    for field in SIDES if role == "assays" else ("",):
        draft.note(
            "too_many_cells",
            field,
            rows,
            "",
            as_series(table.surplus.text.take(rows)),
            "has more cells than the header, so they may be in the wrong columns. Put quotation "
            f"marks around any cell that holds a {table.read_as['separator']}.",
        )


def _pass_through(columns: list[Column], rows: int) -> pd.DataFrame:
    names = unique_names(
        f"sheet_{column.name}" if column.name in ESTIMATE_COLUMNS else column.name
        for column in columns
    )
    texts = (as_series(without_blanks(column.text)) for column in columns)
    return pd.DataFrame(dict(zip(names, texts, strict=True)), index=pd.RangeIndex(rows), copy=False)
