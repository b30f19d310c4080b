"""Proportions and their limits, as fractions."""

from collections.abc import Mapping as MappingOf
from dataclasses import dataclass

import numpy as np

from auditpipe.errors import InputError
from auditpipe.sheets import scale
from auditpipe.sheets.counts import whole_numbers
from auditpipe.sheets.draft import Draft
from auditpipe.sheets.fields import (
    COUNTS_OF,
    INTERVAL_OF,
    LIMITS_OF,
    PREDICTIVE_VALUES,
    PREVALENCE,
    SIDES,
)
from auditpipe.sheets.headers import scale_in
from auditpipe.sheets.layout import Table
from auditpipe.sheets.mapping import Mapping
from auditpipe.sheets.numbers import NumberColumn, Numbers
from auditpipe.sheets.text import Column, Floats, Mask, quoted, rows_named


class UndecidedScaleError(InputError):
    """A column has values on both sides of 1, and nothing else tells."""

    field = ""


@dataclass
class ProportionReader:
    """Puts the proportions of a table into a draft that already has its counts."""

    table: Table
    draft: Draft
    mapping: Mapping
    columns: MappingOf[str, Column]
    parsed: MappingOf[str, NumberColumn]

    def read(self) -> None:
        for name in (*LIMITS_OF, *PREDICTIVE_VALUES):
            scaling = self._estimate(name) if name in self.columns else None
            if name in COUNTS_OF:
                self._share_beside_count(name)
            if name in LIMITS_OF:
                self._limits(name, scaling)

    def _estimate(self, name: str) -> scale.Scaling:
        column, numbers = self.columns[name], self.parsed[name].parts["value"]
        if unit := self.mapping.units.get(name):
            scaling = scale.by_units(numbers, unit)
        elif name in (*SIDES, *PREDICTIVE_VALUES):
            scaling = scale.cell_by_cell(numbers)
        else:
            scaling = self._prevalence_scale(name)
        self.draft.put(name, _fractions(numbers, scaling.percent), column)
        if scaling.reason:
            signed = numbers.percent()
            mixed = signed.any() and (~signed & (numbers.values() > 0)).any()
            subject = f"{quoted(column.name)}{', where it has no % sign,' if mixed else ''}"
            self.table.decisions.append(f"{subject} was read as {scaling.reason}.")
        if scaling.by_counts is not None and name == PREVALENCE:
            for percent, kind in ((True, "percentage"), (False, "fraction")):
                self.draft.flag(
                    "scale_from_counts",
                    name,
                    scaling.by_counts & (scaling.percent == percent),
                    f"was read as a {kind} because of the counts, against what its column "
                    "suggests. Check it, and type it with a percent sign.",
                )
        parts = self.parsed[name].parts
        if name not in COUNTS_OF and {"numerator", "denominator"} <= set(parts):
            ratio = _ratio(whole_numbers(parts["numerator"]), whole_numbers(parts["denominator"]))
            self.draft.fill(name, self.draft.vacant(name) & ~np.isnan(ratio), ratio, name)
        return scaling

    def _prevalence_scale(self, name: str) -> scale.Scaling:
        column = self.columns[name]
        upper = np.full(len(self.draft), np.nan)
        for _, numbers in self._limit_sources(name, "upper"):
            upper = np.where(np.isnan(upper) & ~numbers.percent(), numbers.values(), upper)
        numbers = self.parsed[name].parts["value"]
        outcome = scale.prevalence_scale(
            numbers, scale_in(column.name), self._ratio(PREVALENCE), upper
        )
        if isinstance(outcome, scale.Scaling):
            return outcome
        above, below = (
            f"{quoted(column.cell(row))} in row {self.draft.numbers[row]}" for row in outcome
        )
        refusal = UndecidedScaleError(
            f"{self.table.file}, {quoted(column.name)}: these could be percentages, or fractions "
            f"with a typing error ({below}, but {above}). Type % signs in the cells or the header, "
            f"or settle it in a mapping file (--mapping): {self.mapping.section('units')} "
            f'{name} = "percent", or {name} = "fraction".'
        )
        refusal.field = name
        raise refusal

    def _ratio(self, name: str) -> Floats:
        numerator, denominator = map(self.draft.floats, COUNTS_OF[name])
        return np.where(
            (numerator >= 0) & (numerator <= denominator), _ratio(numerator, denominator), np.nan
        )

    def _share_beside_count(self, name: str) -> None:
        origin = COUNTS_OF[name][0]
        if origin in self.parsed and (share := self.parsed[origin].parts.get("share")):
            values = share.shifted(-2)
            self.draft.fill(name, self.draft.vacant(name) & ~np.isnan(values), values, origin)

    def _limit_sources(self, name: str, end: str) -> list[tuple[str, Numbers]]:
        """The columns that can hold a limit, the one that wins first."""
        own = LIMITS_OF[name][end == "upper"]
        places = [(own, "value"), (INTERVAL_OF[name], end), (name, end)]
        places += [(COUNTS_OF[name][0], end)] if name in COUNTS_OF else []
        return [
            (origin, self.parsed[origin].parts[part])
            for origin, part in places
            if origin in self.parsed and part in self.parsed[origin].parts
        ]

    def _limits(self, name: str, scaling: scale.Scaling | None) -> None:
        sources = {end: self._limit_sources(name, end) for end in ("lower", "upper")}
        if not any(sources.values()):
            return
        follows = self._scale_of_limits(name, scaling, sources)
        for end, limit in zip(sources, LIMITS_OF[name], strict=True):
            for origin, numbers in sources[end]:
                unit = self.mapping.units.get(origin)
                if unit:
                    percent = scale.by_units(numbers, unit).percent
                elif name in SIDES and name not in self.mapping.units:
                    # Under a perfect sensitivity, 1 is 100% whatever the other limit is.
                    percent = scale.cell_by_cell(numbers).percent
                    percent &= numbers.percent() | follows | (numbers.values() > 1.2)
                else:
                    percent = numbers.percent() | follows
                values = _fractions(numbers, percent)
                if origin == limit:
                    self.draft.put(limit, values, self.columns[limit])
                else:
                    self.draft.fill(
                        limit, self.draft.vacant(limit) & ~np.isnan(values), values, origin
                    )

    def _scale_of_limits(
        self,
        name: str,
        scaling: scale.Scaling | None,
        sources: dict[str, list[tuple[str, Numbers]]],
    ) -> Mask:
        typed = {}
        for end, places in sources.items():
            typed[end] = np.full(len(self.draft), np.nan)
            for _, numbers in places:
                typed[end] = np.where(
                    np.isnan(typed[end]) & ~numbers.percent(), numbers.values(), typed[end]
                )
        estimate = self.draft.floats(name)
        if name in COUNTS_OF:
            estimate = np.where(np.isnan(estimate), self._ratio(name), estimate)
        nowhere = np.zeros(len(self.draft), dtype=bool)
        if unit := self.mapping.units.get(name):
            scaling = scale.Scaling(nowhere | (unit == "percent"), "", ~nowhere)
        scaling = scaling or scale.Scaling(nowhere, "", nowhere)
        hints = (
            scale_in(self.columns[origin].name)
            for places in sources.values()
            for origin, _ in places
        )
        percent = scale.limits_are_percent(
            estimate, scaling, typed["lower"], typed["upper"], next(filter(None, hints), None)
        )
        differ = scaling.settled & (percent != scaling.percent) & ~np.isnan(typed["upper"])
        if differ.any() and name in self.columns:
            self.table.decisions.append(
                f"The limits of {quoted(self.columns[name].name)} enclose it only on the other "
                "scale (percent or fraction), and were read so, in "
                f"{rows_named(self.draft.numbers[differ])}."
            )
        return percent


def _fractions(numbers: Numbers, percent: Mask) -> Floats:
    return (
        np.where(percent, numbers.shifted(-2), numbers.values())
        if percent.any()
        else numbers.values()
    )


def _ratio(numerator: Floats, denominator: Floats) -> Floats:
    with np.errstate(over="ignore", invalid="ignore"):
        return numerator / np.where(denominator > 0, denominator, np.nan)
