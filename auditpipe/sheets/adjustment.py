"""Columns that speak of adjustment beside, or instead of, a column of methods."""

from auditpipe.findings import WHOLE_SHEET, raise_findings
from auditpipe.sheets.draft import Draft
from auditpipe.sheets.fields import LIMITS_OF, PREVALENCE, SIDES
from auditpipe.sheets.headers import concerns_adjustment, recognise, resembles, words_of
from auditpipe.sheets.layout import Table
from auditpipe.sheets.mapping import Mapping
from auditpipe.sheets.text import Column, counted, matching, quoted, toml_string
from auditpipe.sheets.words import missing, names_test_error, read_method

_ADJUSTED = "adjusted_prevalence"


def use_adjusted_prevalence(table: Table, draft: Draft, assigned: dict[str, str]) -> None:
    """On an adjusted row the paper's estimate is the adjusted one, not the crude one beside it."""
    field = _ADJUSTED if _ADJUSTED in assigned else PREVALENCE
    if field not in assigned:
        return
    name = assigned[field]
    meaning = recognise(name)
    if field == PREVALENCE and not (meaning and meaning.kind == "adjusted"):
        return
    given = ~draft.vacant(field)
    unstated = given & draft.vacant("method")
    header = " ".join(words_of(name))
    if unstated.any() and names_test_error(header):
        draft.fill("method", unstated, read_method(header) or "other", field)
        table.decisions.append(
            f"{counted(int(unstated.sum()), 'row')} with a value in {quoted(name)} and no method "
            "counted as adjusted for test error."
        )
    elif unstated.any():
        _warn(
            table,
            draft,
            "unmapped_adjustment_column",
            name,
            "This column does not say what its estimates were adjusted for, so rows without a "
            "method were audited as unadjusted. Add a column called method, and fill it in.",
        )
    if field == PREVALENCE:
        return

    adjusted = draft.has("method") & (draft.get("method") != "none").to_numpy()
    rows = given & (adjusted | (draft.vacant(PREVALENCE) & ~draft.has("positives")))
    pairs = dict(zip((field, *LIMITS_OF[field]), (PREVALENCE, *LIMITS_OF[PREVALENCE]), strict=True))
    draft.withdraw(pairs.values(), rows)
    draft.withdraw(pairs, ~rows)
    draft.findings = [batch.replace({"field": pairs}) for batch in draft.findings]
    for source, target in pairs.items():
        draft.fill(target, rows, draft.floats(source), source)
    table.decisions.append(
        f"{quoted(name)} gave the estimate in {counted(int(rows.sum()), 'row')}: those adjusted "
        "for test error, and those with no other."
    )
    draft.flag(
        "unmapped_adjustment_column",
        PREVALENCE,
        adjusted & ~given & draft.has(PREVALENCE),
        f"was taken as the adjusted estimate, since {quoted(name)} is empty. Fill that in.",
    )


def warn_of_unused_columns(
    table: Table, draft: Draft, unused: list[Column], mapping: Mapping
) -> None:
    """Columns that would change the audit if they hold what their headers suggest."""
    matched = {column.name for rule in mapping.matches if (column := table.find(rule.column))}
    for column in unused:
        header = table.headers[column.name]
        meaning = recognise(header)
        if column.name in matched:
            continue
        has_figures = set(SIDES) & set(words_of(header)) and matching(column.words, r"^[\d.]").any()
        if concerns_adjustment(header) and not (meaning and meaning.part) and not mapping.prefix:
            # A reviewer who has named the column of methods has settled the matter.
            named = "method" in mapping.columns and (
                not mapping.lenient or "method" in draft.values
            )
            named = named and not (meaning and meaning.kind)
            if not named and not missing(column.words).all():
                _warn(
                    table,
                    draft,
                    "unmapped_adjustment_column",
                    column.name,
                    "This column seems to concern adjustment and was not used, so an adjusted "
                    "estimate may have been corrected again. If it says which estimates were "
                    "adjusted for test error, name it in a mapping file, [columns] method = "
                    f"{toml_string(column.name)}, and explain its words under [values.method].",
                )
        elif set(SIDES) <= set(words_of(header)) - set(draft.values) and has_figures:
            problem = "This column was not used. Give sensitivity and specificity a column each."
            _warn(table, draft, "unused_column", column.name, problem)
        elif (
            (field := resembles(header)) in SIDES
            and field not in (*draft.values, *mapping.columns)
            and has_figures
        ):
            _warn(
                table,
                draft,
                "unused_column",
                column.name,
                f"This column was not used. If it holds the {field}, say so in a mapping file: "
                f"{mapping.section('columns')} {field} = {toml_string(column.name)}",
            )


def _warn(table: Table, draft: Draft, code: str, name: str, problem: str) -> None:
    draft.findings.append(
        raise_findings(
            code,
            rows=WHOLE_SHEET,
            field="",
            source_file=table.file,
            source_row=[int(table.read_as["header_row"])],
            column=name,
            value="",
            problem=problem,
        )
    )
