"""The settings of a review, and how they are read from options."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from decimal import Decimal
from os import PathLike, fspath
from typing import Any, get_args

from auditpipe.errors import InputError, did_you_mean
from auditpipe.vocabulary import (
    ESTIMATORS,
    FORMATS,
    INTERVALS,
    AccuracyFrom,
    BiasAt,
    Estimator,
    IntervalMethod,
)

_PROPORTION = re.compile(r"([+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[+-]?\d{1,3})?)\s*(%?)", re.IGNORECASE)


@dataclass(frozen=True)
class Settings:
    """Everything that bears on a review but its sheets. Proportions are fractions."""

    mapping: str | None = None
    sheet: str | None = None
    assays: str | None = None
    accuracy_from: AccuracyFrom = "sheet"
    assume_accuracy: tuple[float, float] | None = None
    tolerance: float = 0.01
    bias_at: BiasAt = "reported"
    estimator: Estimator = "rogan-gladen"
    interval: IntervalMethod = "auto"
    level: float = 0.95
    seed: int = 1
    by: tuple[str, ...] = ()
    formats: tuple[str, ...] = FORMATS
    strict: bool = False

    @property
    def has_reports(self) -> bool:
        return "html" in self.formats or "md" in self.formats


def settings_from(**options: Any) -> Settings:
    """Check and convert options as a user gives them. `None` leaves the default."""
    known = [field.name for field in fields(Settings)]
    for name in options:
        if name not in known:
            raise InputError(f'There is no option "{name}".{did_you_mean(name, known)}')
    settings = Settings(
        **{
            name: _READERS[name](value, "--" + name.replace("_", "-"))
            for name, value in options.items()
            if value is not None
        }
    )
    if settings.accuracy_from == "assays" and settings.assays is None:
        raise InputError("--accuracy-from assays needs a table of assays. Add --assays FILE.")
    return settings


def read_proportion(value: object, option: str) -> float:
    """A proportion written `1%` or `0.01`, from 0 to 1."""
    text = str(value).strip()
    match = _PROPORTION.fullmatch(text)
    if match is None:
        raise InputError(f'{option} "{text}" is not a proportion. Write it like 1% or 0.01.')
    number = Decimal(match[1].replace(",", "."))
    if not match[2] and 1 < number <= 100:
        raise _missing_percent_sign(option, number)
    proportion = float(number.scaleb(-2) if match[2] else number)
    if not 0 <= proportion <= 1:
        raise InputError(f"{option} {text} is not between 0% and 100%. Write it like 1% or 0.01.")
    return proportion


def read_level(value: object, option: str) -> float:
    level = read_proportion(value, option)
    if not 0.5 <= level <= 0.9999:
        raise InputError(f"{option} {value} is not between 50% and 99.99%. The usual level is 95%.")
    return level


def read_tolerance(value: object, option: str) -> float:
    tolerance = read_proportion(value, option)
    if tolerance == 1 and "%" not in str(value):
        raise _missing_percent_sign(option, Decimal(1))
    if tolerance == 1:
        raise InputError(f"{option} {value} would tolerate any bias. The usual tolerance is 1%.")
    return tolerance


def read_choice(value: object, option: str, choices: Sequence[str]) -> str:
    word = str(value).strip().lower().replace("_", "-")
    if word not in choices:
        raise InputError(
            f'{option} "{value}" is not known.{did_you_mean(word, choices)} '
            f"Choose from: {', '.join(choices)}."
        )
    return word


def read_seed(value: object, option: str) -> int:
    if not re.fullmatch(r"[0-9]{1,18}", str(value)):
        raise InputError(f'{option} "{value}" cannot be a seed. Give a whole number, 0 or more.')
    return int(str(value))


def _missing_percent_sign(option: str, number: Decimal) -> InputError:
    return InputError(
        f"{option} {number:f} would mean {number.scaleb(2):f}%. "
        f"Write {number:f}% or {number.scaleb(-2):f}."
    )


def _items(value: object) -> list[object]:
    if isinstance(value, str):
        return [part for part in re.split(";" if ";" in value else ",", value) if part.strip()]
    return list(value) if isinstance(value, Iterable) else [value]


def _read_accuracy(value: object, option: str) -> tuple[float, float]:
    parts = _items(value)
    if len(parts) != 2:
        raise InputError(
            f'{option} "{value}" must be a sensitivity and a specificity. Write it like 90%,99%.'
        )
    sensitivity, specificity = (read_proportion(part, option) for part in parts)
    if sensitivity + specificity < 1 or math.isclose(sensitivity + specificity, 1, abs_tol=1e-12):
        raise InputError(
            f'{option} "{value}" describes a test that is no better than chance. '
            "Sensitivity and specificity must add up to more than 100%, like 90%,99%."
        )
    return sensitivity, specificity


def _read_formats(value: object, option: str) -> tuple[str, ...]:
    chosen = {read_choice(part, option, FORMATS) for part in _items(value)}
    if not chosen:
        raise InputError(f"{option} names no format. Choose from: {', '.join(FORMATS)}.")
    return tuple(name for name in FORMATS if name in chosen)


def _read_columns(value: object, _option: str) -> tuple[str, ...]:
    # Headers may hold commas, so a string is always one column.
    names = [value] if isinstance(value, str) else _items(value)
    return tuple(dict.fromkeys(map(str, names)))


def _read_path(value: object, option: str) -> str:
    if not isinstance(value, str | PathLike):
        raise InputError(f"{option} takes the name of a file, not a {type(value).__name__}.")
    return str(fspath(value))


_READERS: dict[str, Any] = {
    "mapping": _read_path,
    "sheet": lambda value, _: str(value),
    "assays": _read_path,
    "accuracy_from": lambda value, option: read_choice(value, option, get_args(AccuracyFrom)),
    "assume_accuracy": _read_accuracy,
    "tolerance": read_tolerance,
    "bias_at": lambda value, option: read_choice(value, option, get_args(BiasAt)),
    "estimator": lambda value, option: read_choice(value, option, ESTIMATORS),
    "interval": lambda value, option: read_choice(value, option, INTERVALS),
    "level": read_level,
    "seed": read_seed,
    "by": _read_columns,
    "formats": _read_formats,
    "strict": lambda value, _: bool(value),
}
