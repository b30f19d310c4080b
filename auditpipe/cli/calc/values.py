"""The options that the calculators and the simulation share, and how their results go out."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from auditpipe.cli._options import option
from auditpipe.cli._terminal import say, say_json
from auditpipe.errors import InputError
from auditpipe.report.numbers import stated_percent
from auditpipe.settings import read_proportion

if TYPE_CHECKING:
    from auditpipe.report.picture import Picture

_MOST_PEOPLE = 10**10
_COUNT = re.compile(r"[0-9]{1,15}|[1-9][0-9]{0,2}(?:[, _][0-9]{3}){1,4}")
_DECIMAL_COMMA = re.compile(r"[0-9]+,[0-9]+\s*%?")

Prevalence = Annotated[str, option("--prevalence", "10%", "The true prevalence.")]
Sensitivity = Annotated[str, option("--sensitivity", "94%", "The test's sensitivity.")]
Specificity = Annotated[str, option("--specificity", "99%", "The test's specificity.")]
Tested = Annotated[str | None, option("--tested", "N", "The number tested.")]
Figures = Annotated[Path | None, option("--out", "DIR", "Draw into this folder, as SVG and PNG.")]


def several(name: str, text: str) -> Any:
    return option(name, "LIST", f"{text} Separate values with commas, or repeat the option.")


def read_count(value: str, name: str, *, least: int = 1, most: int = _MOST_PEOPLE) -> int:
    """A whole number, with or without thousands separators."""
    if not _COUNT.fullmatch(value.strip()):
        raise InputError(f'{name} "{value}" is not a count. Write a whole number, like 1200.')
    number = int(re.sub("[^0-9]", "", value))
    if not least <= number <= most:
        raise InputError(f"{name} {value} is out of range. Give a number from {least} to {most:,}.")
    return number


def read_accuracy(sensitivity: str, specificity: str) -> tuple[float, float]:
    se = read_proportion(sensitivity, "--sensitivity")
    return se, read_proportion(specificity, "--specificity")


def require_informative(se: float, sp: float) -> None:
    if se + sp <= 1 + 1e-12:
        raise InputError(
            f"A test with {describe_test(se, sp)} is no better than chance. "
            "Give a --sensitivity and a --specificity that add up to more than 100%."
        )


def read_list(
    values: list[str] | None,
    name: str,
    default: Sequence[float],
    read: Callable[[str, str], float] = read_proportion,
) -> list[float]:
    """Proportions separated by commas, or by semicolons where the comma is the decimal mark."""
    if not values:
        return list(default)
    parts = []
    for value in values:
        has_decimal_comma = ";" in value or _DECIMAL_COMMA.fullmatch(value.strip())
        parts += value.split(";" if has_decimal_comma else ",")
    return [read(part, name) for part in parts]


def describe_test(se: float, sp: float) -> str:
    return f"sensitivity {stated_percent(se)} and specificity {stated_percent(sp)}"


def say_result(result: Mapping[str, Any]) -> None:
    """Print JSON, with null for whatever is undefined."""
    say_json(_plain(result))


def save_figures(folder: Path, job: str, pictures: Mapping[str, "Picture"]) -> list[str]:
    """Write each figure's files, and return their paths."""
    from auditpipe.report.publish import publish

    files = {
        name: writer
        for stem, picture in pictures.items()
        for name, writer in picture.files(stem).items()
    }
    return [str(path) for path in publish(folder.expanduser(), job, files)]


def say_files(files: list[str]) -> None:
    if files:
        say("", *(f"Figure: {path}" for path in files))


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {name: _plain(item) for name, item in value.items()}
    if isinstance(value, list):
        return [_plain(item) for item in value]
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    return value
