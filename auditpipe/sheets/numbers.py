"""Whole columns of numbers. Only distinct cells that are not plain go to the slow parser."""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from auditpipe.sheets.cells import TWO_VALUES, Number, Parts, Problem, read_cell
from auditpipe.sheets.text import STRING, Column, Floats, Mask, Text, as_mask, matching, strings
from auditpipe.sheets.words import missing

Kind = Literal["numerator", "count", "proportion", "limit", "interval"]

_WHOLE = r"[0-9]{1,15}"
_DECIMAL = rf"{_WHOLE}(?:[.,][0-9]{{1,30}})?"
# Three decimals could be a group of thousands.
_COUNT = rf"{_WHOLE}(?:\.(?:[0-9]{{1,2}}|[0-9]{{4,30}}))?"
_PLAIN: dict[Kind, str] = {
    "numerator": _COUNT,
    "count": _COUNT,
    "proportion": rf"{_DECIMAL} ?%?",
    "limit": rf"{_DECIMAL} ?%?",
}
# The next commonest cells, "20/120" and "90% (82-95)". A group is named after its part.
_COMMON: dict[Kind, str] = {
    "numerator": rf"(?P<value>{_WHOLE}) ?/ ?(?P<denominator>{_WHOLE})",
    "proportion": rf"(?P<value>{_DECIMAL}) ?(?P<sign>%?) ?\((?P<lower>{_DECIMAL}) ?[-–] ?"
    rf"(?P<upper>{_DECIMAL})\)",
}
_NO_NUMBER = r"(?i)^(none|not (done|tested|assessed|validated|calculated|measured))$"
_PERCENTAGE = Problem(
    "unreadable_value",
    "is a percentage where a count belongs. Give the number of people, or move it to the column "
    "for the prevalence.",
)
_NOT_ONE_NUMBER = Problem("ambiguous_value", "holds more than one number. Give the one that fits.")


@dataclass(frozen=True)
class Numbers:
    """One part of every cell of a column, such as the lower limit."""

    codes: NDArray[np.int32]
    digits: Text
    """For each distinct cell, with a decimal point; null where it has no such part."""
    signs: Mask
    marks: NDArray[np.str_]

    def _floats(self, digits: Text) -> Floats:
        values = np.array(digits.cast(pa.float64()), dtype=np.float64) + 0.0  # No negative zero.
        return values[self.codes]

    def values(self) -> Floats:
        return self._floats(self.digits)

    def shifted(self, places: int) -> Floats:
        """Times a power of ten. Dividing 8.9 by 100 would miss the float nearest to 0.089."""
        texts = pc.binary_join_element_wise(self.digits, *strings([f"e{places}", ""]))
        exponents = as_mask(pc.match_substring(self.digits, "e").fill_null(False))
        if exponents.any():
            exact = [
                Decimal(text).scaleb(places) for text in self.digits.filter(exponents).tolist()
            ]
            texts = pc.replace_with_mask(texts, exponents, strings([str(one) for one in exact]))
        return self._floats(texts)

    def half_unit(self) -> Floats:
        """How far rounding to the digits shown can have moved each value."""
        decimals = pc.utf8_length(pc.utf8_ltrim(self.digits, "-0123456789")).fill_null(0)
        halves: Floats = 0.5 * 10.0 ** -np.maximum(np.array(decimals) - 1, 0)
        return halves[self.codes]

    def percent(self) -> Mask:
        return self.signs[self.codes]

    def marked(self, mark: str) -> Mask:
        found: Mask = self.marks == mark
        return found[self.codes]


@dataclass(frozen=True)
class NumberColumn:
    parts: dict[str, Numbers]
    """By the names in `Parts`. Only "value" is always there."""
    problems: dict[Problem, Mask]


def read_numbers(column: Column, kind: Kind, *, count_and_percent: bool = False) -> NumberColumn:
    """`count_and_percent` says that the header is like "n (%)", which explains "20 (16.7)"."""
    words = column.words
    quick, signs = _read_at_once(words, kind)
    slow = np.flatnonzero(as_mask(quick["value"].is_null()))
    rest = words.take(slow)
    slow = slow[~(missing(rest) | matching(rest, _NO_NUMBER))]
    found: dict[str, dict[int, Number]] = {name: {} for name in quick}
    failed: dict[Problem, list[int]] = {}
    for position, word in zip(slow.tolist(), words.take(slow).to_pylist(), strict=True):
        parts = read_cell(word, interval=kind == "interval")
        if isinstance(parts, Parts):
            parts = _FITS[kind](parts, count_and_percent)
        if isinstance(parts, Problem):
            failed.setdefault(parts, []).append(position)
            continue
        for name, number in zip(Parts._fields, parts, strict=True):
            if number:
                found.setdefault(name, {})[position] = number

    nothing = pa.nulls(len(words), STRING)
    return NumberColumn(
        {name: _gather(column, found[name], quick.get(name, nothing), signs) for name in found},
        {problem: np.isin(column.codes, positions) for problem, positions in failed.items()},
    )


def _read_at_once(words: Text, kind: Kind) -> tuple[dict[str, Text], Mask]:
    """The digits of each part of the simple cells, and which of those have a percent sign."""
    plain = matching(words, f"^{_PLAIN[kind]}$") if kind in _PLAIN else np.zeros(len(words), bool)
    digits = {"value": pc.utf8_rtrim(pc.if_else(plain, words, pa.scalar(None, STRING)), "% ")}
    signs = plain & as_mask(pc.ends_with(words, "%"))
    if kind in _COMMON and not plain.all():
        found = pc.extract_regex(words, f"^{_COMMON[kind]}$")
        if found.null_count < len(found):
            groups = {one.name: pc.struct_field(found, one.name) for one in found.type}
            if "sign" in groups:
                signs |= as_mask(pc.equal(groups.pop("sign"), "%").fill_null(False))
            digits = groups | {"value": pc.coalesce(digits["value"], groups["value"])}
    return {name: pc.replace_substring(text, ",", ".") for name, text in digits.items()}, signs


def _gather(column: Column, numbers: dict[int, Number], digits: Text, signs: Mask) -> Numbers:
    marks, signs = np.full(len(signs), ""), signs.copy()
    if numbers:
        positions = list(numbers)
        texts, signs[positions], marks[positions] = zip(*numbers.values(), strict=True)
        where = np.zeros(len(signs), dtype=bool)
        where[positions] = True
        digits = pc.replace_with_mask(digits, where, strings(texts))
    return Numbers(column.codes, digits, signs, marks)


def _whole(number: Number | None) -> bool:
    return number is None or bool(number.mark) or number.digits.isdigit()


def _fit_numerator(parts: Parts, count_and_percent: bool) -> Parts | Problem:
    """The count becomes the value, and a percentage beside it the share."""
    if parts.numerator is None:
        return _fit_count(parts, count_and_percent)
    share = parts.value
    if share and not (share.percent or count_and_percent or parts.denominator):
        return TWO_VALUES if _whole(share) else Parts(parts.numerator)
    if share and not share.percent:
        share = share._replace(percent=True) if count_and_percent else None
    return parts._replace(value=parts.numerator, numerator=None, share=share)


def _fit_count(parts: Parts, _count_and_percent: bool) -> Parts | Problem:
    if parts.numerator and parts.value and parts.value.percent and not parts.denominator:
        return Parts(parts.numerator)
    if parts.value and parts.value.percent:
        return _PERCENTAGE
    return parts if not any(parts[1:]) else _NOT_ONE_NUMBER


def _fit_proportion(parts: Parts, count_and_percent: bool) -> Parts | Problem:
    if not (_whole(parts.numerator) and _whole(parts.denominator)):
        return TWO_VALUES
    if parts.value and parts.numerator and not parts.denominator:
        if not (parts.value.percent or count_and_percent):
            return TWO_VALUES
        return parts._replace(value=parts.value._replace(percent=True))
    return parts


def _fit_limit(parts: Parts, _count_and_percent: bool) -> Parts | Problem:
    return parts if not any(parts[1:]) else _NOT_ONE_NUMBER


_FITS: dict[Kind, Callable[[Parts, bool], Parts | Problem]] = {
    "numerator": _fit_numerator,
    "count": _fit_count,
    "proportion": _fit_proportion,
    "limit": _fit_limit,
    "interval": lambda parts, _: parts,
}
