"""All files of a review, as one canonical table."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from auditpipe.errors import InputError
from auditpipe.extraction import Extraction
from auditpipe.progress import track
from auditpipe.schema import INPUT_COLUMNS
from auditpipe.settings import Settings
from auditpipe.sheets.accuracy import assume, join_assays
from auditpipe.sheets.assignment import named_column
from auditpipe.sheets.draft import stack
from auditpipe.sheets.fields import SIDES
from auditpipe.sheets.layout import unique_names
from auditpipe.sheets.mapping import Mapping, load_mapping
from auditpipe.sheets.sheet import Opened, Source, open_sheet, read_sheet
from auditpipe.sheets.text import as_series
from auditpipe.sheets.validation import check_relations


def read_review(sources: Sequence[Source], settings: Settings) -> Extraction:
    """Read and check the sheets of a review. Input that cannot be used raises `InputError`."""
    mapping, mapping_file = load_mapping(settings.mapping)
    named = list(zip(sources, _names(sources), strict=True))
    opened = [
        open_sheet(source, name, settings.sheet, mapping)
        for source, name in track("Reading", named)
    ]
    _refuse_copies(opened)
    _check_tab_applies(opened, settings)
    mapping = _shared_by(opened, mapping)
    sheets = [read_sheet(one, mapping, "sheet") for one in track("Checking", opened)]
    draft = stack([sheet.draft for sheet in sheets])
    inputs = [sheet.about for sheet in sheets]

    origin = draft.get("accuracy_origin")
    stated = np.logical_or(*map(draft.has, SIDES))
    origin = origin.fillna("sheet").where(stated)
    if settings.assays is not None:
        rules = mapping.assays or Mapping(prefix="assays.")
        path = Path(settings.assays)
        assays = read_sheet(open_sheet(path, _printable(path.name), None, rules), rules, "assays")
        joined, decisions = join_assays(draft, assays.draft, settings.accuracy_from)
        origin = origin.mask(joined, "assays")
        inputs.append(replace(assays.about, decisions=(*assays.about.decisions, *decisions)))
    if settings.assume_accuracy is not None:
        origin = origin.mask(assume(draft, settings.assume_accuracy), "assumed")
    check_relations(draft)

    present = [name for name in INPUT_COLUMNS if name in draft.values]
    index = pd.RangeIndex(len(draft))
    return Extraction(
        table=pd.DataFrame(
            {"source_file": draft.files, "source_row": draft.numbers}
            | {name: draft.get(name) for name in INPUT_COLUMNS}
            | {"accuracy_origin": origin.where(np.logical_or(*map(draft.has, SIDES)))},
            copy=False,
        ),
        other_columns=pd.concat([sheet.other_columns for sheet in sheets], ignore_index=True),
        headers=pd.DataFrame({name: draft.headers[name] for name in present}, index, copy=False),
        cells=pd.DataFrame({name: draft.cells[name] for name in present}, index, copy=False),
        findings=draft.all_findings(),
        inputs=(*inputs, *([mapping_file] if mapping_file else [])),
    )


def read_records(path: str | PathLike[str], tab: str | None = None) -> pd.DataFrame:
    """Any sheet as text under its own headers, indexed by `source_row`. Blank cells are ""."""
    table = open_sheet(path, _printable(Path(path).name), tab, Mapping()).table
    if table.surplus is not None:
        raise InputError(
            f"{table.file}, row {table.numbers[table.surplus.filled().argmax()]} has more cells "
            "than the header. Put quotation marks around any cell that holds a "
            f"{table.read_as['separator']}."
        )
    records = pd.DataFrame({column.name: as_series(column.text) for column in table.columns})
    return records.set_axis(pd.Index(table.numbers, name="source_row"))


def _names(sources: Sequence[Source]) -> list[str]:
    """A name for each source: the file's own, with as many folders as tell it from the others."""
    if not sources:
        raise InputError("No sheet was given. Name a file, or pass a data frame.")
    for source in sources:
        if not isinstance(source, str | PathLike | pd.DataFrame):
            raise InputError(
                f"A {type(source).__name__} is not a sheet. Name a file, or pass a pandas data "
                "frame."
            )
    paths = [None if isinstance(one, pd.DataFrame) else Path(one).absolute() for one in sources]
    names = []
    for path in paths:
        if path is None:
            names.append("data frame")
            continue
        others = [other.parts for other in paths if other and other != path]
        depth = 1
        while depth < len(path.parts) - 1 and any(
            one[-depth:] == path.parts[-depth:] for one in others
        ):
            depth += 1
        names.append(_printable("/".join(path.parts[-depth:])))
    return unique_names(names)


def _printable(name: str) -> str:
    """A file's name can hold bytes that are not text."""
    return name.encode(errors="replace").decode()


def _refuse_copies(opened: Sequence[Opened]) -> None:
    for one, other in combinations(opened, 2):
        if one.path and other.path and one.sha256 == other.sha256 and one.path.samefile(other.path):
            raise InputError(
                f"{one.table.file} was given twice, so each estimate would count twice. "
                "Name each file once."
            )


def _check_tab_applies(opened: Sequence[Opened], settings: Settings) -> None:
    if settings.sheet is not None and not any("tab" in one.table.read_as for one in opened):
        raise InputError(
            f'--sheet "{settings.sheet}" names a tab, but {opened[0].table.file} is not a '
            "workbook. Leave the option out."
        )


def _shared_by(opened: Sequence[Opened], mapping: Mapping) -> Mapping:
    """A column that a mapping names must be in one of the sheets, but need not be in all."""
    if len(opened) == 1 or mapping.lenient:
        return mapping
    for header in filter(None, mapping.columns.values()):
        lacking = [one.table for one in opened if one.table.find(header) is None]
        if len(lacking) == len(opened):
            named_column(lacking[0], header, mapping, "columns")
        for table in lacking:
            table.decisions.append(f'The mapping names "{header}", which this sheet does not have.')
    return replace(mapping, lenient=True)
