"""The flow diagram of the funnel."""

from collections.abc import Mapping
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from auditpipe.report.figures.style import GREY, INK, PALE, new_figure, picture
from auditpipe.report.numbers import counted, stated_points

_LOST = {"excluded": "Excluded", "invalid": "Invalid", "no_estimate": "No estimate"}
_MAIN, _SIDE = 0.25, 0.75
_BOX_WIDTH, _BOX_HEIGHT = 0.44, 0.56


@picture
def flow(summary: Mapping[str, Any]) -> Figure:
    figure = new_figure(4.7)
    axes = figure.add_subplot(xlim=(0, 1), ylim=(4.33, -0.33))
    axes.set_axis_off()

    def tally(key: str) -> str:
        papers = counted(summary["papers"][key], "paper")
        if summary["papers"]["total"] == summary["estimates"]["total"]:
            return papers
        noun = "row" if key in ("total", *_LOST) else "estimate"
        return f"{papers} ({counted(summary['estimates'][key], noun)})"

    def box(x: float, y: float, title: str, key: str, fill: str = "white") -> None:
        _box(axes, x, y, _BOX_HEIGHT, fill)
        axes.text(x, y - 0.11, title, ha="center", va="center", weight="bold")
        axes.text(x, y + 0.13, tally(key), ha="center", va="center")

    steps = {
        "total": "In the review",
        "included": "Included",
        "unadjusted": "Not adjusted for test error",
        "assessed": "Assessed",
    }
    for y, (key, title) in enumerate(steps.items()):
        box(_MAIN, y, title, key)
        _arrow(axes, (_MAIN, y + _BOX_HEIGHT / 2), (_MAIN, y + 1 - _BOX_HEIGHT / 2))

    lines = [f"{title}: {tally(key)}" for key, title in _LOST.items() if summary["estimates"][key]]
    _box(axes, _SIDE, 0.5, 0.72, "white")
    text = "\n".join(lines or ["None excluded"])
    size = 9.0 if max(map(len, text.splitlines())) < 44 else 7.0
    axes.text(_SIDE, 0.5, text, ha="center", va="center", linespacing=1.4, size=size)
    box(_SIDE, 1.5, "Adjusted for test error", "adjusted")
    box(_SIDE, 2.5, "No accuracy given", "no_accuracy")
    for branch in (0.5, 1.5, 2.5):
        _arrow(axes, (_MAIN, branch), (_SIDE - _BOX_WIDTH / 2, branch))

    limit = stated_points(summary["settings"]["tolerance"], "point")
    box(_MAIN, 4, f"Within tolerance ({limit})", "within_tolerance", PALE)
    box(_SIDE, 4, "Outside tolerance", "outside_tolerance", PALE)
    axes.plot([_MAIN, _SIDE], [3.45, 3.45], color=GREY, linewidth=0.9)
    _arrow(axes, (_SIDE, 3.45), (_SIDE, 4 - _BOX_HEIGHT / 2))
    return figure


def _box(axes: Axes, x: float, y: float, height: float, fill: str) -> None:
    corner = (x - _BOX_WIDTH / 2, y - height / 2)
    axes.add_patch(Rectangle(corner, _BOX_WIDTH, height, fc=fill, ec=INK, linewidth=0.8))


def _arrow(axes: Axes, start: tuple[float, float], end: tuple[float, float]) -> None:
    style = {"arrowstyle": "-|>", "color": GREY, "linewidth": 0.9, "shrinkA": 0, "shrinkB": 0}
    axes.annotate("", end, start, arrowprops=style)
