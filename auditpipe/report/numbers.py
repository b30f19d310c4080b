"""How numbers are shown to people. Rounding never makes a statement false."""

import math
from collections.abc import Sequence
from decimal import ROUND_HALF_UP, Decimal
from functools import lru_cache

BLANK = "–"
_MOST_DIGITS = 6


@lru_cache(maxsize=4096)
def _hundredfold(value: float, digits: int) -> Decimal:
    # Twelve places first, so that a tie such as 0.0125 rounds the same however it was computed.
    exact = Decimal(f"{value:.12f}").scaleb(2)
    return exact.quantize(Decimal(1).scaleb(-digits), ROUND_HALF_UP) + 0


def _clear_of(value: float, digits: int, landmarks: Sequence[float]) -> Decimal:
    """Rounded with just enough digits to stay on its own side of every landmark."""
    if all(abs(value - mark) > 0.01 * 10.0**-digits for mark in landmarks):
        return _hundredfold(value, digits)
    marks = [_hundredfold(mark, 10) for mark in landmarks]
    exact = _hundredfold(value, 10)
    while True:
        rounded = _hundredfold(value, digits)
        if digits >= _MOST_DIGITS or all(rounded.compare(m) == exact.compare(m) for m in marks):
            return rounded
        digits += 1


def percent(value: float, digits: int = 1) -> str:
    """`16.7%`; below 1% with a digit more, and never 0% or 100% unless it is."""
    if math.isnan(value):
        return BLANK
    if 1e-12 < abs(value) < 0.01:
        digits += 1
    return f"{_clear_of(value, digits, (0, 1)):f}%".replace("-", "−")


@lru_cache(maxsize=4096)
def stated_percent(value: float) -> str:
    """A figure that someone gave, such as an accuracy or a setting: `99.57%`, `90%`."""
    if math.isnan(value):
        return BLANK
    is_typed = _hundredfold(value, 4) == _hundredfold(value, 10)
    return f"{_clear_of(value, 4 if is_typed else 2, (0, 1)).normalize():f}%"


def percent_range(lower: float, upper: float) -> str:
    return BLANK if math.isnan(lower + upper) else f"{percent(lower)} to {percent(upper)}"


def share(part: float, whole: float = 1) -> str:
    """A share as a whole percentage."""
    if not whole or math.isnan(part):
        return BLANK
    rounded = _hundredfold(part / whole, 0)
    if rounded == 0 and part > 1e-12:
        return "under 1%"
    if rounded == 100 and part < whole - 1e-12:
        return "over 99%"
    return f"{rounded:f}%"


def points(value: float, tolerance: float = 0.0, *, signed: bool = True) -> str:
    """A difference in percentage points, such as `+1.04`, seen to be within tolerance or not."""
    if math.isnan(value):
        return BLANK
    size = _clear_of(abs(value), 1, (tolerance,))
    sign = "" if not signed or not size else "+" if value > 0 else "−"
    return f"{sign}{size:f}"


def stated_points(value: float, unit: str = "percentage point") -> str:
    """A threshold with its unit: `1 percentage point`, `2.5 percentage points`."""
    number = stated_percent(value).removesuffix("%")
    return f"{number} {unit}{'' if number == '1' else 's'}"


def count(value: float) -> str:
    """`1,300`, or `20.6` for a weighted count."""
    return BLANK if math.isnan(value) else f"{value:,.2f}".rstrip("0").removesuffix(".")


def counted(number: float, noun: str, plural: str | None = None) -> str:
    """`1 paper`, `2 papers`."""
    return f"{count(number)} {noun if number == 1 else plural or noun + 's'}"


def listed(items: Sequence[str], conjunction: str = "and") -> str:
    """`a`, `a and b`, `a, b and c`."""
    *most, last = items
    return f"{', '.join(most)} {conjunction} {last}" if most else last
