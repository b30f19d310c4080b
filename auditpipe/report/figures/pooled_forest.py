"""The forest plot: a named line for each study, or for many studies a dense, unnamed stack."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.textpath import text_to_path
from matplotlib.ticker import FixedLocator, FuncFormatter, MaxNLocator

from auditpipe.report.figures.style import BLUE, GREY, VERMILION, new_figure, picture
from auditpipe.report.text import one_line

MOST_NAMED = 60
_MOST_VECTOR_MARKS = 2000
_LINE_HEIGHT = 0.25
_LABEL_SIZE = 7.5
_LABEL_WIDTH = 135
"""Points."""
_ROOT_TICKS = (0, 1, 5, 10, 20, 40, 60, 80, 100)
_COLOURS = {"uncorrected": VERMILION, "corrected": BLUE}
_MARKS: dict[str, dict[str, Any]] = {
    "Reported": {"color": VERMILION, "marker": "o", "markerfacecolor": "white"},
    "Corrected": {"color": BLUE, "marker": "s"},
    "Adjusted by the authors": {"color": GREY, "marker": "^"},
}


class Mark(NamedTuple):
    value: float
    lower: float
    upper: float


class Line(NamedTuple):
    label: str
    reported: Mark | None
    """None for an estimate that its authors adjusted."""
    corrected: Mark
    text: str


@picture
def forest(
    lines: Sequence[Line], pools: Mapping[str, Mapping[str, Any]], texts: Mapping[str, str]
) -> Figure:
    """`pools` and their `texts` are keyed by uncorrected and corrected; either can be absent."""
    named = len(lines) <= MOST_NAMED
    heights = [_LINE_HEIGHT * (len(lines) + 0.4) if named else 6.0]
    heights += [_LINE_HEIGHT * (len(pools) + 0.4)] if pools else []
    figure = new_figure(sum(heights) + 1.0)
    panels = figure.subplots(len(heights), sharex=True, height_ratios=heights, squeeze=False)[:, 0]
    legend = _draw_studies(panels[0], lines, named)
    if pools:
        _draw_pools(panels[1], pools, texts)
        panels[0].tick_params(axis="x", length=0)
    if "corrected" in pools:
        panels[0].axvline(100 * pools["corrected"]["estimate"], color=BLUE, lw=0.7, ls="dashed")

    ends = [end for line in lines for mark in line[1:3] if isinstance(mark, Mark) for end in mark]
    ends += [pool["upper"] for pool in pools.values()]
    # A wide prediction interval may run off the edge, so as not to squash the studies.
    reach = max((pool["prediction_upper"] or 0 for pool in pools.values()), default=0)
    widest = max(np.nanmax(ends), 1e-6)
    _scale(panels[-1], 100 * min(max(widest, min(reach, 1.5 * widest)) * 1.03, 1), named)
    for axes in panels:
        axes.grid(axis="x")
        axes.spines["left"].set_visible(False)
    figure.legend(handles=legend, loc="outside upper center", ncols=len(legend))
    return figure


def _draw_studies(axes: Axes, lines: Sequence[Line], named: bool) -> list[Line2D]:
    apart = 0.17 if named else 0
    unadjusted = [(at, line) for at, line in enumerate(lines) if line.reported]
    series = (
        [(at - apart, *line.reported) for at, line in unadjusted if line.reported],
        [(at + apart, *line.corrected) for at, line in unadjusted],
        [(at, *line.corrected) for at, line in enumerate(lines) if not line.reported],
    )
    legend, raster = [], len(lines) > _MOST_VECTOR_MARKS
    for (name, style), marks in zip(_MARKS.items(), series, strict=True):
        if not marks:
            continue
        at, value, lower, upper = (np.array(marks) * [1, 100, 100, 100]).T
        width, alpha = (1, 1) if named else (0.4, 0.35)
        axes.hlines(
            at, lower, upper, color=style["color"], lw=width, alpha=alpha, rasterized=raster
        )
        size, edge = (4, 1) if named else (1.9, 0.45)
        axes.plot(value, at, ls="", ms=size, mew=edge, clip_on=False, rasterized=raster, **style)
        legend.append(Line2D([], [], label=name, ms=4.5, lw=1, **style))
    if named:
        _label(axes, [_fitted(line.label) for line in lines], [line.text for line in lines])
        corner: dict[str, Any] = {"xycoords": "axes fraction", "textcoords": "offset points"}
        axes.annotate("Corrected", (1, 1), (6, 1), size=_LABEL_SIZE, weight="bold", **corner)
    else:
        axes.set(yticks=[], ylim=(1.01 * len(lines), -0.01 * len(lines)))
        axes.set_ylabel(f"{len(lines):,} studies")
    return legend


def _draw_pools(
    axes: Axes, pools: Mapping[str, Mapping[str, Any]], texts: Mapping[str, str]
) -> None:
    for at, (side, pool) in enumerate(pools.items()):
        colour = _COLOURS[side]
        if pool["prediction_lower"] is not None:
            reach = np.clip([pool["prediction_lower"], pool["prediction_upper"]], 0, 1)
            axes.plot(100 * reach, [at, at], color=colour, lw=0.9, marker="|", zorder=2)
        corners = np.clip([pool[name] for name in ("lower", "estimate", "upper", "estimate")], 0, 1)
        fill = colour if side == "corrected" else "white"
        axes.fill(100 * corners, at + np.array([0, -0.36, 0, 0.36]), fc=fill, ec=colour, zorder=3)
    _label(axes, [f"Pool, {side}" for side in pools], list(texts.values()), weight="bold")


def _label(axes: Axes, left: list[str], right: list[str], weight: str = "normal") -> None:
    axes.set_ylim(len(left) - 0.3, -0.7)
    margin = axes.secondary_yaxis("right")
    margin.spines["right"].set_visible(False)
    for side, labels in ((axes, left), (margin, right)):
        side.set_yticks(range(len(labels)), labels, fontsize=_LABEL_SIZE, fontweight=weight)
        side.tick_params(axis="y", length=0, pad=6)


def _fitted(label: str) -> str:
    font, most = FontProperties(size=_LABEL_SIZE), min(len(label), 44)
    while text_to_path.get_text_width_height_descent(one_line(label, most), font, False)[0] > (
        _LABEL_WIDTH
    ):
        most -= 2
    return one_line(label, most)


def _scale(axes: Axes, top: float, named: bool) -> None:
    rooted = not named and top > 20
    if rooted:
        axes.set_xscale("function", functions=(lambda x: np.sqrt(np.maximum(x, 0)), np.square))
    axes.set_xlim(0, top)
    axes.xaxis.set_major_locator(
        FixedLocator(_ROOT_TICKS) if rooted else MaxNLocator(6, steps=[1, 2, 5, 10])
    )
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.set_xlabel("Prevalence, %" + (" (square-root scale)" if rooted else ""))
