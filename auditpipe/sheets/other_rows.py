"""Rows below the header that are not estimates: totals, footnotes and further headers."""

import re

import numpy as np
import pandas as pd

from auditpipe.errors import InputError
from auditpipe.findings import WHOLE_SHEET, raise_findings
from auditpipe.sheets.counts import whole_numbers
from auditpipe.sheets.fields import COUNTS_OF, NUMBERS, PREVALENCE, SIDES
from auditpipe.sheets.headers import recognise
from auditpipe.sheets.layout import Table, no_rows
from auditpipe.sheets.numbers import read_numbers
from auditpipe.sheets.text import Column, Floats, listed, matching, quoted, rows_named
from auditpipe.sheets.words import read_eligible

_NOTE = re.compile(
    r"[*†‡§¶¹²³⁴-⁹ᵃ-ᵪᶜ]|# [A-Za-z]|```|\(?[a-h]\)? [A-Za-z]+ \w+ \w"
    r"|(?i:(foot)?notes?|abbreviations?|sources?|legend|key|quelle|anmerkung(en)?)\b ?([:.]|$)"
    r"|(N/?[RADS]|Cr?I) ?[:,–-] ?(?i:no|confidence|credible)|[A-Za-z/.]{1,8} ?= ?[A-Za-z]"
)
_CITATION = re.compile(r"\W*[\w-]+( et al\.?)?,? \(?(19|20)\d\d\w?\)?(,.*)?")
_FIGURE = re.compile(r"[\d.][^A-Za-z]*($|[(\[/])")
_TOTAL = r"(grand |sub[- ]?)?totals?|totale|totaal|sum|summe|gesamt|insgesamt"
_MAYBE_TOTAL = r"overall|pooled( estimate| prevalence)?|all( studies)?|combined"
_MOST_NOTES = 50


def leave_out_other_rows(table: Table, assigned: dict[str, str]) -> list[pd.DataFrame]:
    """Returns the findings about totals."""
    _leave_out_further_headers(table, assigned)
    _leave_out_notes(table, assigned)
    findings = _leave_out_totals(table, assigned)
    if not len(table):
        raise no_rows(table.file)
    return findings


def _leave_out_further_headers(table: Table, assigned: dict[str, str]) -> None:
    """A header spelled another way is left out. One that moves the columns is a refusal."""
    named = np.zeros(len(table), dtype=np.int8)
    moved = np.zeros(len(table), dtype=bool)
    for field in (field for field in assigned if field in NUMBERS):
        column = table.column(assigned[field])
        wordy = np.flatnonzero(matching(column.words, r"^\pL.{1,60}$"))
        own = recognise(table.headers[column.name])
        for code, word in zip(
            wordy[:1000], column.words.take(wordy[:1000]).to_pylist(), strict=True
        ):
            if meaning := recognise(word):
                named += column.codes == code
                if meaning.field != (own.field if own else field):
                    moved |= column.codes == code
    headers = named > 1
    if (headers & moved).any():
        raise InputError(
            f"{table.file}, row {table.numbers[(headers & moved).argmax()]} is another header, "
            "with the columns in another order. Put each table in a file of its own, and give both "
            "files."
        )
    if headers.any():
        table.decisions.append(
            f"Left out as a repeated header: {rows_named(table.numbers[headers])}."
        )
        table.leave_out(headers)


def _leave_out_notes(table: Table, assigned: dict[str, str]) -> None:
    """Lines of prose below the last estimate. A study's name alone is an estimate to come."""
    answers = [
        name
        for field, name in assigned.items()
        if field in (*NUMBERS, "eligible", "exclusion_reason")
    ]
    first = len(table)
    for row in range(len(table) - 1, max(len(table) - _MOST_NOTES, 0), -1):
        cells = {column.name: cell for column in table.columns if (cell := column.cell(row))}
        line = ", ".join(cells.values())
        marked = bool(_NOTE.match(line)) and not _CITATION.fullmatch(line)
        # In a CSV file, the commas of a note spread it over several cells.
        answered = [cells[name] for name in answers if name in cells]
        if any(_FIGURE.match(cell) or read_eligible(cell) is not None for cell in answered) or (
            answered and len(cells) > 1 and not marked
        ):
            break
        set_apart = table.numbers[row] - table.numbers[row - 1] > 1
        prose = len(line.split()) > 4 and not re.search(r"et al\b|\b(19|20)\d\d[a-z]?\)", line)
        if marked or (set_apart and prose and len(cells) == 1):
            first = row
    if first < len(table):
        starts = [
            quoted(", ".join(filter(None, (column.cell(row) for column in table.columns))))
            for row in range(first, len(table))
        ]
        table.decisions.append(
            f"Left out as notes below the table: {rows_named(table.numbers[first:])} "
            f"({listed(starts, most=3)})."
        )
        table.leave_out(np.arange(len(table)) >= first)


def _leave_out_totals(table: Table, assigned: dict[str, str]) -> list[pd.DataFrame]:
    """A row is a total if it is called so and adds up; or if it is last, and one of the two."""
    texts = [
        column
        for column in table.columns
        if column.name not in {assigned.get(field) for field in NUMBERS}
    ]
    ids = table.column(assigned["study_id"]) if "study_id" in assigned else None
    labels = _labels(ids, texts[:3])
    last = len(table) - 1
    if ids and not any(column.cell(last) for column in texts):
        labels.setdefault(last, (ids, ""))
    labels.pop(0, None)
    if not labels:
        return []

    counts = [
        _counts(table.column(assigned[field]))
        for field in COUNTS_OF[PREVALENCE]
        if field in assigned
    ]
    running = [np.concatenate([[0], np.cumsum(np.nan_to_num(values))]) for values in counts]
    skipped = np.zeros(len(counts))
    totals: list[int] = []
    for row, (column, label) in sorted(labels.items()):
        start = totals[-1] + 1 if totals else 0
        own = np.array([values[row] for values in counts])
        block = np.array([sums[row] - sums[start] for sums in running])
        everything = np.array([sums[row] for sums in running]) - skipped
        given = ~np.isnan(own)
        adds_up = own[given].any() and any(
            np.allclose(own[given], sums[given], rtol=1e-9) for sums in (block, everything)
        )
        called_so = bool(re.match(rf"(?i)({_TOTAL})\b", label))
        has_test = any(table.column(assigned[side]).cell(row) for side in SIDES if side in assigned)
        closes = row == last and column is ids and bool(label) and not has_test
        if (adds_up and (called_so or row > 1)) or (
            closes and (called_so or "pooled" in label.lower())
        ):
            totals.append(row)
            skipped += np.nan_to_num(own)
    named = {row for row, (column, label) in labels.items() if label and column is ids}
    kept = sorted(named - set(totals))
    if kept:
        table.decisions.append(
            f"Kept as estimates, since their counts are not the sum of the rows above: "
            f"{rows_named(table.numbers[kept])}, called {quoted(labels[kept[0]][1])} or the like."
        )
    if not totals:
        return []
    finding = raise_findings(
        "total_row_skipped",
        rows=np.full(len(totals), WHOLE_SHEET),
        field="",
        source_file=table.file,
        source_row=table.numbers[totals],
        column=[labels[row][0].name for row in totals],
        value=[labels[row][1] for row in totals],
        problem=[
            (
                "marks a row of totals, which"
                if labels[row][1]
                else "This row adds up those above, and"
            )
            + " was left out. If it is an estimate, give it a study's name."
            for row in totals
        ],
    )
    table.decisions.append(f"Left out as totals: {rows_named(table.numbers[totals])}.")
    table.leave_out(np.isin(np.arange(len(table)), totals))
    return [finding]


def _labels(ids: Column | None, others: list[Column]) -> dict[int, tuple[Column, str]]:
    """The rows called Total or the like. Beside a study's name, that is its overall estimate."""
    pattern = rf"(?i)^({_TOTAL}|{_MAYBE_TOTAL})( ?\(.{{0,40}}\)| all studies)? ?[:*]?$"
    labels: dict[int, tuple[Column, str]] = {}
    nameless = ~ids.filled() if ids else np.True_
    for column in [*(others if nameless.any() else []), *([ids] if ids else [])]:
        rows = matching(column.words, pattern)[column.codes] & (column is ids or nameless)
        labels |= {int(row): (column, column.cell(row)) for row in np.flatnonzero(rows)}
    return labels


def _counts(column: Column) -> Floats:
    values = whole_numbers(read_numbers(column, "numerator").parts["value"])
    return np.where(np.abs(values) < 1e15, values, np.nan)
