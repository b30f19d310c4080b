"""One cell that is more than a plain number: "20/120", "90% (82–95)", "1 300*".

Each number in the cell is replaced by N, and the shape that remains says what the cell is.
"""

import re
import unicodedata
from decimal import Decimal
from typing import NamedTuple

_LONGEST_CELL = 200
_FOOTNOTE = re.compile(r"[*†‡§¶⁰¹²³⁴-⁹ªºʰ-ʸᴬ-ᵪᶜ-ᶿ⁽⁾]+(?:[,˒][⁰¹²³⁴-⁹ᴬ-ᵪᶜ]+)*")
_TRAILING_NOTE = re.compile(r"(?<=[\d%)\]]) ?(?:\[\w{1,3}\]|\([a-h]\)|\^\w|#|[a-h](?:,[a-h])*|\.)$")
_SIGNS = str.maketrans(
    dict.fromkeys("‐‑‒–—―−", "-")
    | dict.fromkeys("·∙⋅•‧٫", "·")
    | dict.fromkeys("’‘`´ʼ٬", "'")
    | dict.fromkeys("\u200b\u200e\u200f\ufeff\xad", "")
    | {"[": "(", "]": ")", "⁄": "/", "∕": "/", "٪": "%"}
)
_NEEDS_TIDYING = re.compile(r"[^0-9.,/%()–-]|^%|\.$|--")
_KEEPS_APART = re.compile(r"(?<=\d)\0(?=[\d.,]\d*\d|\d)|[\r\n\t]+(?=\d)|[¼-¾⅐-⅞₀-₉①-⒛]")
_WORDS = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"per ?cent|pct", "%"),
        (r"(?<=[\d%]) ?(?:to|bis|--) ?(?=[\d.])", "-"),
        (r" (?:out )?of ", "/"),
        (r"\bn ?= ?(?=\d+ ?/)|^(?:n ?= ?|['+])", ""),
        (r"\(n ?=", "(="),
        (r"^% ?([\d.,]+)$", r"\1%"),
    )
]
_LEVEL = re.compile(
    r"(?:(?<![\d.,])(\d\d) ?%[ -]?)?"
    r"(?:cri|ci|ki|ic|ui|hdi|c\.i\.|(?:confidence|credible) interval)(?![a-z])"
    r"(?: ?95 ?%(?! ?-))? ?[:=,]?"
)
_NUMBER = re.compile(
    r"(?:[1-9]\d{0,2}(?:[ ']\d{3})+(?!\d)(?:[.,·]\d+)?|\d+(?:[.,·]\d+)*|[.,·]\d+(?<!\d[.,·]))"
    r"(?:e[+-]?\d{1,3})?"
)
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,])(?:\d{2,3}\1)*\d{3}(?:(?!\1)[.,·](\d+))?")
_MONTH = r"(?:jan|feb|m[aä]r|mrz|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]*\.?"
_DATE = re.compile(
    rf"\d{{4}}-\d\d-\d\d.*|\d\d?([./-])\d\d?\1(?:\d\d|\d{{4}})|\d\d?:\d\d(?::\d\d)?"
    rf"|\d\d?[-. /]+{_MONTH}(?:[-. /]+\d+)?|{_MONTH}[-. /]+\d+"
)
_LIMITS = r"(?P<lower>-?N)(?P<lower_sign>%?)[-,;~](?P<upper>N)(?P<upper_sign>%?)"
_VALUE = r"(?P<value>-?N)(?P<sign>%?)"
_RATIO = r"(?P<numerator>N)/(?P<denominator>N)"
_THEN_LIMITS = rf"(?:[,;]?(?:C|C?\(C?|(?<=;)){_LIMITS}C?\)?)?"
_SHAPES = [
    re.compile(shape)
    for shape in (
        _VALUE + _THEN_LIMITS,
        _RATIO + _THEN_LIMITS,
        rf"{_RATIO}[(=,;]{_VALUE}\)?{_THEN_LIMITS}\)?",
        rf"{_VALUE}\({_RATIO}\)?{_THEN_LIMITS}\)?",
        rf"{_VALUE}\(C?{_LIMITS}\)?[(,;]{_RATIO}\)",
        rf"(?P<numerator>N)\({_VALUE}\)?{_THEN_LIMITS}\)?",
        r"(?P<value>N)(?P<sign>%)\(=(?P<denominator>N)\)",
    )
]
_INTERVAL = re.compile(rf"C?\(?C?{_LIMITS}\)?")
_BOUND = re.compile(
    r"[<>≤≥⩽⩾]|^(?:over|under|above|below|at (?:least|most)|up to|\w+ than)|\d ?%?\+$"
)
_ROUGH = re.compile(r"^(?:[~≈∼]|about|approx|around|circa|ca?\.|nearly|almost)")


class Problem(NamedTuple):
    code: str
    text: str


class Number(NamedTuple):
    digits: str
    """With a decimal point and no grouping."""
    percent: bool = False
    mark: str = ""
    """The point or comma in "1.300" or "1,300", which may group thousands instead."""


class Parts(NamedTuple):
    value: Number | None = None
    lower: Number | None = None
    upper: Number | None = None
    numerator: Number | None = None
    denominator: Number | None = None
    share: Number | None = None
    """In a column of counts, the percentage beside the count."""


NOT_A_NUMBER = Problem(
    "unreadable_value",
    "is not a number. Type the number alone, or leave the cell empty if it was not reported.",
)
TWO_VALUES = Problem(
    "ambiguous_value", "holds two values. Give each assay or estimate its own row."
)
_RANGE = Problem("ambiguous_value", "is a range. Give the one value that applies to this estimate.")
_IS_BOUND = Problem("ambiguous_value", "is a bound, not a value. Give the value itself.")
_IS_ROUGH = Problem("ambiguous_value", "is only approximate. Give the number that is to be used.")
_MARGIN = Problem(
    "ambiguous_value",
    "has a margin that could be a standard error or half an interval. Give the value alone, "
    "or with its 95% limits, like 90% (82-95).",
)
_IS_DATE = Problem(
    "ambiguous_value",
    "is a date or a time, perhaps a fraction that the spreadsheet converted. Format the cell as "
    "text and type the value again.",
)
_ERROR_CELL = Problem(
    "unreadable_value", "is a formula without a result. Mend the formula, or type the value."
)
_OTHER_LEVEL = Problem(
    "ambiguous_value", "has limits that are not 95% limits. Give 95% limits, or none."
)
_NOT_LIMITS = Problem("unreadable_value", "is not a pair of limits. Type them like 10.4-22.0.")


def read_cell(cell: str, *, interval: bool = False) -> Parts | Problem:
    """The numbers in a cell, which holds only a pair of limits if it is an `interval`."""
    if len(cell) > _LONGEST_CELL:
        return NOT_A_NUMBER
    if cell.startswith(("#", "=", "Err:")):
        return _ERROR_CELL
    text = _tidy(cell)
    if _DATE.fullmatch(text):
        return _IS_DATE
    if "i" in text:
        if any(level not in ("", "95") for level in _LEVEL.findall(text)):
            return _OTHER_LEVEL
        text = _LEVEL.sub("C", text)
    if interval or "(" in text:
        text = _part_limits(text)
    tokens = _NUMBER.findall(text)
    shape = _NUMBER.sub("N", text).replace(" ", "")
    numbers = [_number(token) for token in tokens]
    if None in numbers:
        return TWO_VALUES
    for pattern in [_INTERVAL] if interval else _SHAPES:
        found = pattern.fullmatch(shape)
        if found and shape.count("(") == shape.count(")"):
            return _parts(found, [number for number in numbers if number])
    if interval:
        return _NOT_LIMITS
    if not numbers:
        return NOT_A_NUMBER
    if _BOUND.search(text):
        return _IS_BOUND
    if _ROUGH.search(text):
        return _IS_ROUGH
    if re.search(r"±|\+/?-", shape):
        return _MARGIN
    if re.fullmatch(r"\(?N%?[-~]N%?\)?", shape):
        return _RANGE
    return TWO_VALUES if len(numbers) > 1 else NOT_A_NUMBER


def _tidy(cell: str) -> str:
    if not _NEEDS_TIDYING.search(cell):
        return cell.replace("–", "-")
    # Footnotes go first, or Unicode would turn "120²" into 1202.
    text = _FOOTNOTE.sub("\0", cell.replace("\0", "&"))
    text = _KEEPS_APART.sub(" & ", text).replace("\0", "")
    text = _TRAILING_NOTE.sub("", " ".join(text.split()))
    text = unicodedata.normalize("NFKC", text.translate(_SIGNS)).translate(_SIGNS).lower()
    if not text.isascii():
        text = re.sub(r"\d", lambda digit: str(int(digit[0])), text)
    for pattern, replacement in _WORDS:
        text = pattern.sub(replacement, text)
    return text.strip()


def _part_limits(text: str) -> str:
    """In "(82.4,95.1)" the comma parts two limits."""
    return re.sub(r"(\.\d+),(?=\d*\.\d)", r"\1;", text)


def _number(token: str) -> Number | None:
    if token.isdigit():
        return Number(token)
    spaced = " " in token or "'" in token
    token = token.replace(" ", "").replace("'", "")
    marks = re.findall(r"[.,·]", token)
    grouped = _GROUPED.fullmatch(token)
    if len(marks) > 1:
        if not grouped:
            return None
        return Number(re.sub(r"[,·]", ".", token.replace(grouped[1], "")))
    return Number(re.sub(r"[,·]", ".", token), mark=grouped[1] if grouped and not spaced else "")


def _parts(found: re.Match[str], numbers: list[Number]) -> Parts | Problem:
    shape, groups = found.string, found.groupdict()

    def part(name: str, percent: bool = False) -> Number | None:
        if not groups.get(name):
            return None
        number = numbers[shape.count("N", 0, found.start(name))]
        return Number("-" * groups[name].startswith("-") + number.digits, percent, number.mark)

    limits_signed = bool(groups.get("lower_sign") or groups.get("upper_sign"))
    value = part("value", bool(groups.get("sign")))
    lower, upper = (
        part(name, limits_signed or bool(groups.get("sign"))) for name in ("lower", "upper")
    )
    if value and upper and limits_signed and not value.percent:
        # In "15.3 (10.4-22.0%)" the sign serves all three, but not in "0.9 (82-95%)".
        share = Decimal(value.digits) * 100
        value = value._replace(
            percent=not (
                lower and Decimal(lower.digits) <= share <= Decimal(upper.digits) and share
            )
        )
    return Parts(value, lower, upper, part("numerator"), part("denominator"))
