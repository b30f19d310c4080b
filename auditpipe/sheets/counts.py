"""Counts, in which "1.300" and "1,300" are thousands in one country and decimals in another."""

from collections.abc import Mapping

import numpy as np

from auditpipe.sheets.draft import Draft
from auditpipe.sheets.fields import COUNTS, COUNTS_OF, PROPORTIONS, RIGHT_AND_WRONG
from auditpipe.sheets.numbers import NumberColumn, Numbers
from auditpipe.sheets.text import Column, Floats, Mask, matching, quoted

_MARKS = {".": "point", ",": "comma"}
_SAMPLE_CELLS = 10_000
# What is left when a spreadsheet multiplies a percentage by a sample size and the result is whole.
_FLOAT_NOISE = 1e-9


def read_counts(
    draft: Draft, columns: Mapping[str, Column], parsed: Mapping[str, NumberColumn]
) -> list[str]:
    """Put all counts into the draft, also those typed beside a proportion. Returns decisions."""
    decisions = []
    decimal_marks = _decimal_marks(columns, PROPORTIONS)
    undecided: dict[str, tuple[Mask, Floats]] = {}
    for name in (name for name in COUNTS if name in columns):
        column, numbers = columns[name], parsed[name].parts["value"]
        values = numbers.values()
        for mark, word in _MARKS.items():
            marked = numbers.marked(mark)
            marked &= True if column.typed is None else ~column.typed
            if not marked.any():
                continue
            if mark in decimal_marks and mark in _decimal_marks(columns, (name,)):
                undecided[name] = (marked & (values % 1 > 0), numbers.shifted(3))
            elif decimal_marks == {mark} and mark == "." and _padded(columns):
                continue
            elif decimal_marks == {mark}:
                undecided[name] = (marked, numbers.shifted(3))
            else:
                values = np.where(marked, numbers.shifted(3), values)
                example = quoted(column.cell(int(marked.argmax())))
                decisions.append(
                    f"In {quoted(column.name)}, the {word} in {example} groups thousands."
                )
        draft.put(name, values, column)
    _settle(draft, undecided)
    for name in columns:
        if name in COUNTS:
            values = draft.floats(name)
            with np.errstate(invalid="ignore"):
                noisy = np.abs(values - np.round(values)) < _FLOAT_NOISE
            draft.values[name] = draft.values[name].mask(noisy, np.round(values))
    _from_two_by_two(draft)
    for estimate, (numerator, denominator) in COUNTS_OF.items():
        for origin in (numerator, RIGHT_AND_WRONG.get(estimate, ("",))[0], estimate):
            parts = parsed[origin].parts if origin in parsed else {}
            for name, part in ((numerator, "numerator"), (denominator, "denominator")):
                if part in parts:
                    _from_another_cell(draft, name, whole_numbers(parts[part]), origin)
    return decisions


def whole_numbers(numbers: Numbers) -> Floats:
    """The terms of a ratio, in which a mark before three digits can only group thousands."""
    return np.where(numbers.marked(".") | numbers.marked(","), numbers.shifted(3), numbers.values())


def flag_fractional_counts(draft: Draft) -> None:
    for name in (name for pair in COUNTS_OF.values() for name in pair if name in draft.values):
        values = draft.floats(name)
        draft.flag(
            "fractional_count",
            name,
            np.floor(values) < values,
            "is not a whole number, and was used as it stands. If it is a weighted count or a "
            "percentage, give the raw count instead.",
        )


def _decimal_marks(columns: Mapping[str, Column], names: tuple[str, ...]) -> set[str]:
    """The marks that are beyond doubt decimal marks in these columns."""
    found = set()
    for name in (name for name in names if name in columns):
        column = columns[name]
        words = column.words
        if column.typed is not None:
            words = words.take(np.unique(column.codes[~column.typed]))
        for mark in _MARKS:
            decimal = rf"^\d*[{mark}]\d+($|[^\d/.,])"
            if name in COUNTS:
                decimal = rf"^(\d*[{mark}](\d\d?|\d{{4,}})|(0|\d{{4,}})[{mark}]\d+)$"
            if matching(words[:_SAMPLE_CELLS], decimal).any():
                found.add(mark)
    return found


def _padded(columns: Mapping[str, Column]) -> bool:
    """Whether a program wrote every count with three decimals, as in 20.000."""
    words = [columns[name].words for name in COUNTS if name in columns]
    return sum(map(len, words)) > 2 and all(matching(one, r"^(\d+\.000)?$").all() for one in words)


def _settle(draft: Draft, undecided: dict[str, tuple[Mask, Floats]]) -> None:
    """Where the mark is the sheet's decimal mark, only the row's other count can tell."""
    nothing = np.zeros(len(draft), dtype=bool)
    for numerator, denominator in COUNTS_OF.values():
        small_top, small_bottom = draft.floats(numerator), draft.floats(denominator)
        top_open, top = undecided.get(numerator, (nothing, small_top))
        bottom_open, bottom = undecided.get(denominator, (nothing, small_bottom))
        grouped = bottom_open & (small_top > small_bottom) & ~top_open
        decimal = top_open & (top > np.where(bottom_open, bottom, small_bottom))
        if bottom_open.any():
            draft.values[denominator] = draft.values[denominator].mask(grouped, bottom)
            undecided[denominator] = (bottom_open & ~grouped, bottom)
        if top_open.any():
            undecided[numerator] = (top_open & ~decimal, top)
    for name, (rows, _) in undecided.items():
        draft.flag(
            "ambiguous_value",
            name,
            rows,
            "has the mark that this sheet uses for decimals, yet it may group thousands. Type the "
            "count without it, or with fewer decimals.",
        )
        draft.empty(name, rows)


def _from_two_by_two(draft: Draft) -> None:
    for side, (right, wrong) in RIGHT_AND_WRONG.items():
        correct, size = COUNTS_OF[side]
        negative = draft.floats(wrong) < 0
        draft.flag("out_of_range", size, negative, "is negative. Give a count.", wrong)
        draft.empty(wrong, negative)
        if right in draft.values:
            _from_another_cell(draft, correct, draft.floats(right), right)
        if wrong in draft.values:
            _from_another_cell(draft, size, draft.floats(correct) + draft.floats(wrong), wrong)
            rest = draft.floats(size) - draft.floats(wrong)
            draft.fill(correct, draft.vacant(correct) & ~np.isnan(rest), rest, wrong)


def _from_another_cell(draft: Draft, name: str, values: Floats, origin: str) -> None:
    given = ~np.isnan(values)
    differs = given & draft.has(name) & ~np.isclose(values, draft.floats(name), rtol=1e-12)
    if differs.any():
        others = draft.cells_of(origin)[differs].str.strip()
        problem = 'does not agree with "' + others + '" in the same row. Correct one of the two.'
        draft.flag("ambiguous_value", name, differs, problem)
        draft.empty(name, differs)
    draft.fill(name, given & draft.vacant(name), values, origin)
