"""Which column of a table is which field: by the mapping, the headers and a look at the cells."""

from collections import defaultdict
from collections.abc import Callable, Collection

from auditpipe.errors import InputError, did_you_mean
from auditpipe.sheets.bare_limits import owners_of_limits
from auditpipe.sheets.cells import Parts, read_cell
from auditpipe.sheets.fields import FIELDS, INTERVAL_OF, LIMITS_OF, NUMBERS, PREVALENCE, SIDES
from auditpipe.sheets.headers import Meaning, recognise, scale_in, words_of
from auditpipe.sheets.layout import Table
from auditpipe.sheets.mapping import Mapping
from auditpipe.sheets.text import Column, folded, listed, quoted, toml_string
from auditpipe.sheets.words import (
    missing,
    names_laboratory_method_or_design,
    read_eligible,
    read_method,
    read_yes_no,
)

_ADJUSTED = "adjusted_prevalence"
_GLIMPSE_ROWS = 2_000
_GLIMPSE_CELLS = 200


def named_column(
    table: Table, header: str, mapping: Mapping, section: str, also: Collection[str] = ()
) -> Column:
    if column := table.find(header):
        return column
    raise InputError(
        f"{mapping.name}, {mapping.section(section)}: {table.file} has no column {quoted(header)}."
        + (
            did_you_mean(header, [*also, *table.headers])
            or f" Its columns are {all_headers(table)}."
        )
    )


def all_headers(table: Table) -> str:
    return listed([quoted(name) for name in table.headers], most=12)


def candidates(table: Table, mapping: Mapping, fields: Collection[str]) -> dict[str, list[str]]:
    """For each field, the names of the columns that have the best claim to it."""
    chosen = {
        field: [named_column(table, header, mapping, "columns").name]
        for field, header in mapping.columns.items()
        if header and not (mapping.lenient and table.find(header) is None)
    }
    taken = {names[0] for names in chosen.values()}
    settled = {*chosen, *(field for field, header in mapping.columns.items() if not header)}
    meanings = {
        column.name: meaning
        for column in table.columns
        if column.name not in taken
        and (meaning := recognise(table.headers[column.name]))
        and (meaning := _borne_out(meaning, column, table, mapping))
    }
    _find_validation_sizes(table, meanings)
    _tell_n_from_capital_n(table, meanings, settled)
    _drop_lone_abbreviations(meanings, settled)
    _sort_prevalences(meanings, PREVALENCE in settled)

    claims: dict[str, list[tuple[int, str]]] = defaultdict(list)
    for name, meaning in meanings.items():
        if meaning.field:
            claims[_field_of(meaning.field, meaning.part)].append((meaning.rank, name))
    for field, claim in claims.items():
        if field in fields and field not in settled:
            chosen[field] = _best(table, claim)
    bare = {name: meaning.part for name, meaning in meanings.items() if not meaning.field}
    explicit = {*chosen, *settled}
    for name, owner in owners_of_limits(table, bare, {k: v[0] for k, v in chosen.items()}).items():
        if (field := _field_of(owner, bare[name])) not in explicit:
            chosen.setdefault(field, []).append(name)
            table.decisions.append(
                f"{quoted(name)} does not say whose limit it is; read as {field}."
            )
    return chosen


def assign(table: Table, mapping: Mapping, fields: Collection[str]) -> dict[str, str]:
    """The name of the column for each field that the table has."""
    found = candidates(table, mapping, fields)
    for field, names in found.items():
        if len(names) > 1:
            raise InputError(
                f"{table.file}: the columns {listed([quoted(name) for name in names])} could each "
                f"be {field}. Rename all but one, or choose in a mapping file (--mapping): "
                f"{mapping.section('columns')} {field} = {toml_string(names[0])}"
            )
    return {field: found[field][0] for field in fields if field in found}


def _field_of(estimate: str, part: str) -> str:
    if part == "interval":
        return INTERVAL_OF[estimate]
    return LIMITS_OF[estimate][part == "upper"] if part else estimate


def _best(table: Table, claims: list[tuple[int, str]]) -> list[str]:
    """The columns of the highest rank. An empty column or an exact copy is no rival."""
    if len(claims) > 1:
        claims = [claim for claim in claims if glimpse(table.column(claim[1]))] or [min(claims)]
    first, *others = [name for rank, name in claims if rank == min(claims)[0]]
    text = table.column(first).text
    return [first, *(name for name in others if not table.column(name).text.equals(text))]


def glimpse(column: Column) -> list[str]:
    """The first cells that hold something."""
    for part in (column.take(slice(_GLIMPSE_ROWS)), column):
        if len(codes := part.codes[~missing(part.words)[part.codes]]):
            cells: list[str] = part.words.take(codes[:_GLIMPSE_CELLS]).to_pylist()
            return cells
    return []


def _borne_out(meaning: Meaning, column: Column, table: Table, mapping: Mapping) -> Meaning | None:
    """The meaning once the cells have been heard, where a header can mean several things."""
    field, header = meaning.field, table.headers[column.name]

    def mostly(test: Callable[[str], object], *, if_empty: bool = False) -> bool:
        cells = glimpse(column)
        return 2 * sum(bool(test(cell)) for cell in cells) > len(cells) if cells else if_empty

    if meaning.part == "interval" and field:
        # "Prevalence (95% CI)" usually heads estimates, and "Prevalence 95% CI" limits.
        with_estimates = "(" in header or (header not in FIELDS and holds_numbers(column))
        if with_estimates and not mostly(_is_interval, if_empty=True):
            meaning = meaning._replace(part="")
    elif field == "method":
        return meaning if _holds_methods(meaning, column, table, mapping, mostly) else None
    elif field in ("eligible", "excluded"):
        answers = mapping.values.get(field, {})
        if meaning.rank or field == "excluded":
            said = mostly(lambda cell: folded(cell) in answers or read_eligible(cell) is not None)
            return meaning if said else None
        return None if mostly(lambda cell: cell.isdigit() and len(cell) > 1) else meaning
    elif (field in SIDES and meaning.rank and mostly(_could_be_standard_error)) or (
        field in NUMBERS and meaning.rank and not holds_numbers(column)
    ):
        return None
    # "Positive (%)" also heads "20 (16.7)".
    share = field == PREVALENCE and "prevalence" not in words_of(header) and scale_in(header)
    if share and not meaning.part and mostly(_starts_with_count):
        return Meaning("positives")
    return meaning


def holds_numbers(column: Column) -> bool:
    cells = glimpse(column)
    return 2 * sum(isinstance(read_cell(cell), Parts) for cell in cells) > len(cells)


def _could_be_standard_error(cell: str) -> bool:
    parts = read_cell(cell)
    return (
        isinstance(parts, Parts) and parts.value is not None and 0 < float(parts.value.digits) < 0.2
    )


def _is_interval(cell: str) -> bool:
    return isinstance(read_cell(cell, interval=True), Parts)


def _starts_with_count(cell: str) -> bool:
    parts = read_cell(cell)
    return isinstance(parts, Parts) and parts.numerator is not None


def _holds_methods(
    meaning: Meaning, column: Column, table: Table, mapping: Mapping, mostly: Callable[..., bool]
) -> bool:
    answers = mapping.values.get("method", {})
    if meaning.rank == 1 and mostly(
        lambda cell: folded(cell) not in answers and names_laboratory_method_or_design(cell)
    ):
        table.decisions.append(
            f"{quoted(column.name)} names laboratory methods or designs, so it was not read as the "
            "adjustment for test error."
        )
        return False
    if meaning.rank < 2:
        return True
    # Under a bare "Adjusted", a yes does not say for what.
    if column.where(lambda cell: folded(cell) not in answers and read_yes_no(cell) is True).any():
        return False

    def read(cell: str) -> str | None:
        return answers.get(folded(cell)) or read_method(cell)

    methods = set(map(read, glimpse(column)))
    return None not in methods or (bool(methods - {None, "none"}) and mostly(read))


def _find_validation_sizes(table: Table, meanings: dict[str, Meaning]) -> None:
    """In "Sensitivity, n, Specificity, n", neither n is the number tested."""
    names = list(table.headers)
    order = [
        "n"
        if words_of(table.headers[name]) == ("n",)
        else name in meanings and meanings[name].field
        for name in names
    ]
    for at in range(len(order) - 2):
        if order[at + 1] == "n" and {order[at], order[at + 2]} == set(SIDES):
            for size in (at + 1, at + 3):
                if order[size : size + 1] == ["n"]:
                    meanings[names[size]] = Meaning(f"{order[size - 1]}_n")


def _tell_n_from_capital_n(table: Table, meanings: dict[str, Meaning], settled: set[str]) -> None:
    """Side by side, n is the numerator and N the denominator."""
    tested = {
        table.headers[name].split()[-1]: name
        for name, meaning in meanings.items()
        if meaning.field == "tested"
    }
    counted = "positives" in settled or any(one.field == "positives" for one in meanings.values())
    if {"n", "N"} <= set(tested) and not counted:
        meanings[tested["n"]] = Meaning("positives")
        table.decisions.append(
            f"{quoted(tested['n'])} was read as the positives among {quoted(tested['N'])}."
        )


def _drop_lone_abbreviations(meanings: dict[str, Meaning], settled: set[str]) -> None:
    """Without a specificity beside it, SE is a standard error; and sp alone is a species."""
    present = settled | {meaning.field for meaning in meanings.values()}
    if not present.issuperset(SIDES):
        for name in [name for name, one in meanings.items() if one.field in SIDES and one.rank]:
            del meanings[name]


def _sort_prevalences(meanings: dict[str, Meaning], mapped: bool) -> None:
    """The least adjusted prevalence is audited. An adjusted one beside it serves adjusted rows."""
    own = {name: one for name, one in meanings.items() if one.field == PREVALENCE}
    kinds = {one.kind for one in own.values() if not one.part and not one.rank}
    main = {"", "crude"}
    if not mapped and not kinds & main and kinds:
        main = {"", "weighted" if "weighted" in kinds else "adjusted"}
    for name, meaning in own.items():
        if meaning.kind == "adjusted" and meaning.kind not in main and not mapped:
            meanings[name] = meaning._replace(field=_ADJUSTED)
        elif meaning.kind not in main:
            del meanings[name]
    if sum(one.field == _ADJUSTED and not one.part for one in meanings.values()) != 1:
        for name in [name for name, one in meanings.items() if one.field == _ADJUSTED]:
            del meanings[name]
