"""A mapping file that says how a sheet is read now, with comments on what else it could say."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path

from auditpipe.schema import INPUT_COLUMNS
from auditpipe.sheets import own_output
from auditpipe.sheets.assignment import candidates, glimpse, holds_numbers
from auditpipe.sheets.fields import ASSAY_FIELDS, FIELDS, LIMITS_OF
from auditpipe.sheets.headers import concerns_adjustment, resembles, words_of
from auditpipe.sheets.layout import Table
from auditpipe.sheets.mapping import Mapping
from auditpipe.sheets.proportions import UndecidedScaleError
from auditpipe.sheets.sheet import Opened, UnusableSheetError, open_sheet, read_sheet
from auditpipe.sheets.text import Column, folded, toml_string
from auditpipe.sheets.words import missing, read_method
from auditpipe.vocabulary import METHODS

_MOST_WORDS = 40
_FURTHER_PARTS = """
# Cells that stand for "not reported", besides NR, n/a and the like.
# [missing]
# sensitivity = ["0"]

# [rows]
# keep = { "a header" = ["a value"] }   # leaves out all other rows
# fill_down = ["study_id"]              # a blank cell repeats the one above

# Fills blanks from another column's text. The first match wins.
# [[match]]
# column = "a header"
# pattern = "(?i)test adjusted"
# set = { method = "other" }
"""


def draft_mapping(path: Path, tab: str | None = None, assays: Path | None = None) -> str:
    """The text of a mapping file. Where reading would stop at a doubt, it marks a choice CHECK."""
    lines = [
        f"# A draft mapping for {toml_string(path.name)}. Save it, for example as mapping.toml,",
        "# and give it to --mapping. Lines that start with # have no effect.",
        *_part(open_sheet(path, path.name, tab, Mapping()), Mapping(), FIELDS),
        *_FURTHER_PARTS.splitlines(),
    ]
    if assays:
        rules = Mapping(prefix="assays.")
        lines += _part(open_sheet(assays, assays.name, None, rules), rules, ASSAY_FIELDS)
    return "\n".join(lines) + "\n"


def _part(opened: Opened, empty: Mapping, fields: Collection[str]) -> Iterator[str]:
    table = opened.table
    mapping = empty.for_headers(table.headers)
    if own_output.is_own_output(table):
        mapping = own_output.exact_mapping(table, empty)
    found = candidates(table, mapping, fields)
    chosen = {field: found[field][0] for field in fields if field in found}
    remarks = {
        field: f"CHECK: or {' or '.join(map(toml_string, names[1:]))}"
        for field, names in found.items()
        if len(names) > 1
    }
    guesses = {field: name for field, name in _guesses(table, chosen).items() if field in fields}
    obstacle = _obstacle(opened, replace(mapping, columns=chosen))
    if isinstance(obstacle, UnusableSheetError):
        chosen, remarks = chosen | guesses, remarks | dict.fromkeys(guesses, "CHECK: a guess")
        obstacle = _obstacle(opened, replace(mapping, columns=chosen))

    if "tab" in table.read_as:
        yield from ["", "[assays]"] if mapping.prefix else [""]
        yield f"sheet = {toml_string(str(table.read_as['tab']))}"
    yield from [
        "",
        '# Our name = your header. An empty header, "", keeps a column from being read.',
    ]
    yield mapping.section("columns")
    if isinstance(obstacle, UnusableSheetError):
        yield "# CHECK: no usable column was recognised. Fill in the lines below that apply."
    for field in fields:
        if field in chosen:
            remark = f"   # {remarks[field]}" if field in remarks else ""
            yield f"{field} = {toml_string(chosen[field])}{remark}"
        elif field in INPUT_COLUMNS:
            yield f"# {field} = {toml_string(guesses.get(field, ''))}"
    if unused := [column for column in table.columns if column.name not in chosen.values()]:
        yield from ["", "# The other columns, each with its first value:"]
        for column in unused:
            first = "".join(glimpse(column)[:1])[:50]
            yield f"#   {toml_string(column.name)}: {toml_string(first)}"

    yield from [
        "",
        '# Whether numbers without a % sign are "percent" or "fraction".',
        mapping.section("units"),
    ]
    doubtful = obstacle.field if isinstance(obstacle, UndecidedScaleError) else None
    for field in (field for field in chosen if field in (*LIMITS_OF, "ppv", "npv")):
        if field == doubtful:
            yield f'{field} = "percent"   # CHECK: or "fraction", with a typing error above 1'
        else:
            yield f'# {field} = "percent"'
    if name := chosen.get("method") or guesses.get("method"):
        yield from _method_words(table.column(name))
    for rule in mapping.matches:
        values = ", ".join(f"{key} = {toml_string(value)}" for key, value in rule.set.items())
        yield from ["", "[[match]]", f"column = {toml_string(rule.column)}"]
        yield from [f"pattern = {toml_string(rule.pattern)}", f"set = {{ {values} }}"]


def _obstacle(opened: Opened, mapping: Mapping) -> Exception | None:
    """Read the sheet on trial, for the two refusals that a line of the draft can settle."""
    trial = replace(opened, table=replace(opened.table, decisions=[]))
    try:
        read_sheet(trial, mapping, "assays" if mapping.prefix else "sheet")
    except (UnusableSheetError, UndecidedScaleError) as error:
        return error
    return None


def _guesses(table: Table, chosen: dict[str, str]) -> dict[str, str]:
    """Columns whose headers have the right word among others."""
    guesses: dict[str, str] = {}
    unused = [column for column in table.columns if column.name not in chosen.values()]
    numeric = [column.name for column in unused if holds_numbers(column)]
    for name in numeric:
        words = set(words_of(name))
        if field := resembles(name):
            guesses.setdefault(field, name)
        elif "tested" in words or {"sample", "size"} <= words:
            guesses.setdefault("tested", name)
    for estimate, header in (guesses | chosen).items():
        for end, limit in zip(("lower", "upper"), LIMITS_OF.get(estimate, ()), strict=False):
            for name in numeric:
                if {*words_of(header), end} <= set(words_of(name)):
                    guesses.setdefault(limit, name)
    for column in unused:
        if concerns_adjustment(column.name) and column.name not in numeric:
            guesses.setdefault("method", column.name)
    return {field: name for field, name in guesses.items() if field not in chosen}


def _method_words(column: Column) -> Iterator[str]:
    words = column.words.filter(~missing(column.words))[:1000].to_pylist()
    readings = {word: read_method(word) for word in {folded(one): one for one in words}.values()}
    yield from ["", f"# What the words in {toml_string(column.name)} mean: {', '.join(METHODS)}."]
    yield from [
        "# Only adjustment for test error counts: weighting alone is none.",
        "[values.method]",
    ]
    for word in sorted(readings, key=lambda word: readings[word] is not None)[:_MOST_WORDS]:
        remark = "as it is read now" if readings[word] else "CHECK: not understood"
        yield f'# {toml_string(word[:500])} = "{readings[word] or "other"}"   # {remark}'
