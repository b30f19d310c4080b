"""The look that all figures share, and how one becomes SVG and PNG."""

import io
import re
import warnings
from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec

import matplotlib as mpl
from matplotlib.figure import Figure

from auditpipe.report.picture import Picture

# Okabe and Ito's palette, safe for colour-blind readers. Shape or line style always says the same
# as colour, so that a figure also reads in grey.
BLUE = "#0072b2"
ORANGE = "#e69f00"
VERMILION = "#d55e00"
GREEN = "#009e73"
SKY = "#56b4e9"
INK = "#1f2933"
GREY = "#6b7480"
PALE = "#e4e8ec"
SERIES = (
    (BLUE, "solid"),
    (VERMILION, "dashed"),
    (INK, "dotted"),
    (GREEN, "dashdot"),
    (ORANGE, (0, (8, 2))),
    (SKY, (0, (3, 1, 1, 1, 1, 1))),
)
WIDTH = 7.0
"""Inches: the full width of a journal's page."""

_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans", "Arial", "Helvetica"],
    "text.color": INK,
    "text.parse_math": False,
    "axes.edgecolor": GREY,
    "axes.labelcolor": INK,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "grid.color": PALE,
    "legend.frameon": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "auditpipe",
}
_Arguments = ParamSpec("_Arguments")


def new_figure(height: float, width: float = WIDTH) -> Figure:
    return Figure(figsize=(width, height), layout="constrained")


def picture(draw: Callable[_Arguments, Figure]) -> Callable[_Arguments, Picture]:
    """Decorate a function that draws a figure: it draws in our style and returns both files."""

    @wraps(draw)
    def render(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> Picture:
        with mpl.rc_context(), warnings.catch_warnings():
            mpl.rcdefaults()
            mpl.rcParams.update(_STYLE)
            # A label in a script that the font lacks is still right in the SVG.
            warnings.filterwarnings("ignore", "Glyph .* missing from")
            warnings.filterwarnings("ignore", "Matplotlib currently does not support")
            figure = draw(*args, **kwargs)
            svg, png = io.StringIO(), io.BytesIO()
            figure.savefig(svg, format="svg", metadata={"Date": None, "Creator": None})
            figure.set_layout_engine(None)
            figure.savefig(png, format="png", dpi=300, pil_kwargs={"compress_level": 3})
        return Picture(re.sub(r"(?s)<metadata>.*?</metadata>", "", svg.getvalue()), png.getvalue())

    return render
