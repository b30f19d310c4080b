"""Figures of the assessed estimates. Everything drawn is in percent or percentage points."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from auditpipe.report.figures.style import BLUE, GREY, INK, PALE, VERMILION, new_figure, picture
from auditpipe.report.numbers import stated_points

Floats = NDArray[np.float64]
Assessed = Mapping[str, NDArray[Any]]
"""Columns of audit.csv, for the assessed rows."""
Shift = tuple[str, float, float, float, float]
"""A label, the reported and the corrected prevalence, and the limits of the latter."""

_MOST_MARKS = 1500
_LOW_PREVALENCE = 10
_WIDEST_BIAS = 10


class _Kind(NamedTuple):
    label: str
    rows: NDArray[np.bool_]
    colour: str
    fill: str
    marker: str
    hatch: str | None


def _kinds(assessed: Assessed) -> list[_Kind]:
    doubt, within = assessed["accuracy_in_doubt"], assessed["within_tolerance"]
    kinds = [
        _Kind("Within tolerance", within & ~doubt, BLUE, "#cfe4f1", "o", None),
        _Kind("Outside tolerance", ~within & ~doubt, VERMILION, VERMILION, "^", None),
        _Kind("Accuracy in doubt", doubt, INK, "white", "s", "/////"),
    ]
    return [kind for kind in kinds if kind.rows.any()]


@picture
def reported_against_corrected(assessed: Assessed, tolerance: float) -> Figure:
    x = 100 * assessed["apparent_prevalence"]
    y = 100 * assessed["corrected_prevalence"]
    top = min(max(1.08 * max(x.max(), y.max()), 300 * tolerance, 1), 100)
    crowded = top > 3 * _LOW_PREVALENCE and (x < _LOW_PREVALENCE).sum() >= 10
    tops = [top, _LOW_PREVALENCE] if crowded else [top]
    figure = new_figure(3.9 if crowded else 4.4)
    for place, end in enumerate(tops, 1):
        axes = figure.add_subplot(1, len(tops), place, aspect="equal")
        diagonal, band = np.array([-100, 200]), 100 * tolerance
        label = f"± {stated_points(tolerance, 'point')}"
        axes.fill_between(diagonal, diagonal - band, diagonal + band, fc=PALE, label=label)
        axes.plot(diagonal, diagonal, color=GREY, linewidth=0.7)
        for kind in _kinds(assessed):
            shown = kind.rows & (np.maximum(x, y) <= 1.03 * end)
            axes.plot(
                *_thinned(x[shown], y[shown], end),
                kind.marker,
                mec=kind.colour,
                mfc=kind.fill,
                ms=3 if len(x) > 100 else 5,
                mew=0.6,
                label=kind.label,
            )
        span = (-0.03 * end, 1.03 * end)
        axes.set(xlim=span, ylim=span, xlabel="Reported prevalence (%)")
        axes.set_ylabel("Corrected prevalence (%)")
        if crowded:
            axes.set_title("All" if place == 1 else f"Up to {end}%, enlarged")
    _legend(figure, figure.axes[0])
    return figure


def _thinned(x: Floats, y: Floats, span: float) -> tuple[Floats, Floats]:
    """Without marks that would lie on top of one another, once there are very many."""
    cells = 400
    while len(x) > _MOST_MARKS:
        spots = np.round(x / span * cells) * 10 * cells + np.round(y / span * cells)
        first = np.unique(spots, return_index=True)[1]
        x, y, cells = x[first], y[first], cells * 3 // 4
    return x, y


@picture
def bias_distribution(assessed: Assessed, tolerance: float) -> Figure:
    bias, band = 100 * assessed["expected_bias"], 100 * tolerance
    largest = np.abs(bias).max()
    reach = max(min(largest, _WIDEST_BIAS), 2 * band, 1)
    # Bars end at the tolerance, and a tie falls into the bar inside it.
    width = band / np.ceil(band / (reach / 16)) if band >= reach / 40 else reach / 16
    bars = int(np.ceil(reach / width - 1e-9))
    steps = np.clip(np.ceil((np.abs(bias) - 1e-10) / width), 1, bars).astype(int)
    bar = np.where(bias < 0, bars - steps, bars + steps - 1)
    edges = width * np.arange(-bars, bars + 1)

    figure = new_figure(3.1)
    axes = figure.add_subplot()
    axes.axvspan(-band, band, fc=PALE, label=f"± {stated_points(tolerance, 'point')}")
    base = np.zeros(2 * bars)
    for kind in _kinds(assessed):
        height = np.bincount(bar[kind.rows], minlength=2 * bars)
        filled = height > 0
        axes.bar(
            edges[:-1][filled],
            height[filled],
            width,
            base[filled],
            align="edge",
            fc=kind.fill,
            ec=INK,
            hatch=kind.hatch,
            linewidth=0.4,
            label=kind.label,
        )
        base += height
    label = "Expected bias (percentage points): negative understates, positive overstates"
    if largest > edges[-1] + 1e-9:
        label += f"\nThe outermost bars include all biases beyond ±{edges[-1]:.3g} points"
    axes.set(
        xlabel=label, ylabel="Estimates", xlim=1.04 * edges[[0, -1]], ylim=(0, 1.05 * base.max())
    )
    axes.yaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
    _legend(figure, axes)
    return figure


@picture
def largest_shifts(shifts: Sequence[Shift], level: str) -> Figure:
    figure = new_figure(1.1 + 0.27 * len(shifts))
    axes = figure.add_subplot()
    y = np.arange(len(shifts))
    reported, corrected, lower, upper = 100 * np.array([shift[1:] for shift in shifts]).T
    axes.hlines(y, lower, upper, color=BLUE, linewidth=1.4)
    axes.plot(corrected, y, "s", color=BLUE, ms=5, label=f"Corrected, with {level} interval")
    axes.plot(reported, y, "o", mfc="white", mec=INK, ms=5, label="Reported")
    axes.set_yticks(y, [shift[0] for shift in shifts], size=8)
    axes.tick_params(axis="y", length=0)
    axes.grid(axis="y")
    end = max(min(1.05 * np.nanmax([reported, corrected, upper]), 102), 1)
    axes.set(xlabel="Prevalence (%)", xlim=(-0.02 * end, end), ylim=(len(shifts) - 0.4, -0.6))
    _legend(figure, axes)
    return figure


def _legend(figure: Figure, axes: Axes) -> None:
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=4)
