"""Mapping files, which fit a team's own sheet to the input columns."""

import hashlib
import re
import tomllib
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from importlib.resources import files
from itertools import combinations
from pathlib import Path
from typing import Any, NamedTuple, get_args

from auditpipe.errors import InputError, did_you_mean
from auditpipe.extraction import InputFile
from auditpipe.sheets import limits
from auditpipe.sheets.fields import ASSAY_FIELDS, FIELDS, NUMBERS, PROPORTIONS
from auditpipe.sheets.files import decode, read_bytes
from auditpipe.sheets.headers import Scale
from auditpipe.sheets.text import folded, quoted
from auditpipe.sheets.words import read_accuracy_source, read_eligible, read_method
from auditpipe.vocabulary import ACCURACY_SOURCES, METHODS

# The headers by which each preset is recognised.
_PRESETS = {
    "serotracker": ("Prevalence Estimate Name", "Denominator Value", "Serum positive prevalence")
}
_PARTS = ("sheet", "columns", "units", "values", "missing", "rows", "match")
_WORD_FIELDS: dict[str, tuple[Any, Sequence[str]]] = {
    "method": (read_method, METHODS),
    "accuracy_source": (read_accuracy_source, ACCURACY_SOURCES),
    "eligible": (read_eligible, ("yes", "no")),
}


class Match(NamedTuple):
    column: str
    pattern: str
    set: dict[str, str]


@dataclass(frozen=True)
class Mapping:
    name: str = ""
    prefix: str = ""
    """What precedes a section's name: "assays." in the part for the table of assays."""
    lenient: bool = False
    """Whether a sheet may lack some of the columns, as it may for a preset."""
    sheet: str | None = None
    columns: dict[str, str] = field(default_factory=dict)
    units: dict[str, Scale] = field(default_factory=dict)
    values: dict[str, dict[str, str]] = field(default_factory=dict)
    missing: dict[str, list[str]] = field(default_factory=dict)
    keep: dict[str, list[str]] = field(default_factory=dict)
    fill_down: list[str] = field(default_factory=list)
    matches: list[Match] = field(default_factory=list)
    assays: "Mapping | None" = None

    def section(self, name: str) -> str:
        return f"[{self.prefix}{name}]"

    def for_headers(self, headers: Iterable[str]) -> "Mapping":
        """With the preset that fits these headers, unless this mapping names columns itself."""
        present = {folded(header) for header in headers}
        for name, telling in _PRESETS.items():
            if not (self.columns or self.prefix) and present >= set(map(folded, telling)):
                preset = _preset(name)
                return replace(
                    self,
                    name=f"{self.name} with {name}" if self.name else name,
                    lenient=True,
                    columns=preset.columns,
                    matches=self.matches + preset.matches,
                )
        return self


def preset_columns() -> list[tuple[str, str]]:
    return [pair for name in _PRESETS for pair in _preset(name).columns.items()]


def load_mapping(choice: str | None) -> tuple[Mapping, InputFile | None]:
    """The mapping that `--mapping` names: a file or a preset."""
    if choice is None:
        return Mapping(), None
    path = Path(choice)
    if choice.casefold() in _PRESETS and not path.is_file():
        preset = _preset(choice.casefold())
        return preset, InputFile(preset.name, "mapping", None, None, {"format": "preset"}, {}, ())
    if not path.suffix and len(path.parts) == 1 and not path.exists():
        raise InputError(
            f'--mapping "{choice}" is neither a file nor a preset.{did_you_mean(choice, _PRESETS)} '
            f"Give a TOML file, or one of the presets: {', '.join(_PRESETS)}."
        )
    data = read_bytes(path, limits.MAPPING_BYTES)
    digest = hashlib.sha256(data).hexdigest()
    about = InputFile(path.name, "mapping", path, digest, {"format": "toml"}, {}, ())
    return _parse(decode(data).text, path.name), about


@cache
def _preset(name: str) -> Mapping:
    text = (files("auditpipe.sheets") / "presets" / f"{name}.toml").read_text(encoding="utf-8")
    return replace(_parse(text, name), lenient=True)


def _parse(text: str, name: str) -> Mapping:
    try:
        document = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{name} is not a valid mapping file: {str(error)[:200]}. Put text in straight "
            'quotation marks, as in tested = "No. examined"; "auditpipe map" prints a draft.'
        ) from None
    top = _Part(name, "", FIELDS)
    top.table(document, "", (*_PARTS, "assays"))
    assays = top.table(document.get("assays", {}), "assays", _PARTS)
    return replace(top.read(document), assays=_Part(name, "assays.", ASSAY_FIELDS).read(assays))


@dataclass(frozen=True)
class _Part:
    """Checks and reads the part of a mapping for the sheets, or that for the table of assays."""

    name: str
    prefix: str
    fields: Collection[str]

    def read(self, document: dict[str, Any]) -> Mapping:
        def section(name: str, keys: Collection[str]) -> dict[str, Any]:
            return self.table(document.get(name, {}), name, keys)

        rows = section("rows", ("keep", "fill_down"))
        proportions = [name for name in self.fields if name in PROPORTIONS]
        matches = document.get("match", [])
        columns = {
            key: self.text(one, "columns", key)
            for key, one in section("columns", self.fields).items()
        }
        for one, other in combinations(columns, 2):
            if (
                columns[one]
                and folded(columns[one]) == folded(columns[other])
                and {one, other} <= set(NUMBERS)
            ):
                raise self.refusal(
                    "columns",
                    f"{one} and {other} both name {quoted(columns[one])}. Keep one: "
                    "limits and denominators in the same cell are found by themselves.",
                )
        return Mapping(
            name=self.name,
            prefix=self.prefix,
            sheet=self.text(document["sheet"], "", "sheet") if "sheet" in document else None,
            columns=columns,
            units={
                key: self.unit(unit, key) for key, unit in section("units", proportions).items()
            },
            values={
                key: {
                    folded(cell): self.value(value, f"values.{key}", cell, key)
                    for cell, value in self.table(pairs, f"values.{key}").items()
                }
                for key, pairs in section("values", self.fields).items()
            },
            missing={
                key: self.texts(markers, "missing", key)
                for key, markers in section("missing", self.fields).items()
            },
            keep={
                key: self.texts(wanted, "rows", key)
                for key, wanted in self.table(rows.get("keep", {}), "rows.keep").items()
            },
            fill_down=self.texts(rows.get("fill_down", []), "rows", "fill_down"),
            matches=[
                self.match(one) for one in (matches if isinstance(matches, list) else [matches])
            ],
        )

    def refusal(self, section: str, problem: str) -> InputError:
        where = f", [{self.prefix}{section}]" if section else ""
        return InputError(f"{self.name}{where}: {problem}")

    def table(
        self, value: Any, section: str, keys: Collection[str] | None = None
    ) -> dict[str, Any]:
        if not isinstance(value, dict):
            raise self.refusal(section, 'this must be a section, with lines like name = "value".')
        for key in value:
            if keys is not None and key not in keys:
                hint = did_you_mean(key, keys)
                if isinstance(value[key], str) and value[key] in keys and section == "columns":
                    hint = f" Did you mean {value[key]} = {quoted(key)}?"
                remedy = hint or f" Choose from: {', '.join(keys)}."
                raise self.refusal(section, f"{quoted(key)} is not known.{remedy}")
        return value

    def text(self, value: Any, section: str, key: str) -> str:
        if isinstance(value, dict | list):
            raise self.refusal(section, f"{quoted(key)} takes one value, in quotation marks.")
        return str(value).lower() if isinstance(value, bool) else str(value)

    def texts(self, value: Any, section: str, key: str) -> list[str]:
        return [
            self.text(one, section, key) for one in (value if isinstance(value, list) else [value])
        ]

    def unit(self, value: Any, key: str) -> Scale:
        units: tuple[Scale, ...] = get_args(Scale)
        for unit in units:
            if folded(str(value)) == unit:
                return unit
        raise self.refusal(
            "units",
            f"{quoted(str(value))} is not a unit.{did_you_mean(str(value), units)} "
            f'Write {key} = "percent" or {key} = "fraction".',
        )

    def value(self, value: Any, section: str, key: str, field: str) -> str:
        text = self.text(value, section, key)
        if field in _WORD_FIELDS and text:
            read, choices = _WORD_FIELDS[field]
            if read(text) is None:
                raise self.refusal(
                    section,
                    f"{quoted(text)} is not a value of {field}.{did_you_mean(text, choices)} "
                    f"Choose from: {', '.join(choices)}.",
                )
        return text

    def match(self, value: Any) -> Match:
        rule = self.table(value, "match", Match._fields)
        if lacking := [key for key in Match._fields if key not in rule]:
            raise self.refusal("match", f'"{lacking[0]}" is missing. Give column, pattern and set.')
        pattern = self.text(rule["pattern"], "match", "pattern")
        try:
            re.compile(pattern)
        except (re.error, OverflowError, RecursionError) as error:
            raise self.refusal(
                "match", f"{quoted(pattern)} is not a regular expression ({error}). Mend it."
            ) from None
        assignments = self.table(rule["set"], "match.set", self.fields).items()
        return Match(
            self.text(rule["column"], "match", "column"),
            pattern,
            {key: self.value(one, "match.set", key, key) for key, one in assignments},
        )
