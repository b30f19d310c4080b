"""The calculators' figures: Habibzadeh's lines, and Karaağaoğlu's comparison of estimators."""

from collections.abc import Mapping, Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from auditpipe.report.figures.style import GREY, PALE, SERIES, new_figure, picture
from auditpipe.report.numbers import count, stated_percent

_ESTIMATORS = {
    "rogan_gladen": "Rogan-Gladen, unclipped",
    "lew_levy": "Lew-Levy",
    "logistic": "Logistic approximation",
}
_MARGIN = 25


@picture
def true_against_apparent(tests: Sequence[tuple[float, float]]) -> Figure:
    """A line for each sensitivity and specificity, from (1 - Sp, 0) to (Se, 1)."""
    figure = new_figure(4.6)
    axes = _percent_axes(figure, "True prevalence (%)")
    for (se, sp), (colour, dashes) in zip(tests, SERIES, strict=False):
        label = f"{stated_percent(se)}, {stated_percent(sp)}"
        axes.plot([100 * (1 - sp), 100 * se], [0, 100], color=colour, linestyle=dashes, label=label)
    axes.plot([0, 100], [0, 100], color=GREY, linewidth=0.6, label="A perfect test", zorder=1.5)
    axes.set(ylim=(0, 100), aspect="equal")
    axes.legend(
        title="Sensitivity, specificity",
        loc="upper left",
        bbox_to_anchor=(1.03, 1),
        handlelength=4,
        alignment="left",
    )
    return figure


@picture
def compared_estimators(
    apparent: Sequence[float],
    estimates: Mapping[str, Sequence[float]],
    tested: int,
    sensitivity: float,
    specificity: float,
) -> Figure:
    figure = new_figure(4.6)
    axes = _percent_axes(figure, "Corrected prevalence (%)")
    for (name, curve), (colour, dashes) in zip(estimates.items(), SERIES, strict=False):
        axes.plot(
            [100 * value for value in apparent],
            [100 * value for value in curve],
            color=colour,
            linestyle=dashes,
            label=_ESTIMATORS[name],
        )
    axes.axhspan(-_MARGIN, 0, color=PALE, zorder=0, label="Impossible values")
    axes.axhspan(100, 100 + _MARGIN, color=PALE, zorder=0)
    axes.set_ylim(-_MARGIN, 100 + _MARGIN)
    axes.set_title(
        f"{count(tested)} tested, sensitivity {stated_percent(sensitivity)}, "
        f"specificity {stated_percent(specificity)}"
    )
    figure.legend(loc="outside lower center", ncols=2, handlelength=3)
    return figure


def _percent_axes(figure: Figure, label: str) -> Axes:
    axes = figure.add_subplot(xlim=(0, 100), xlabel="Apparent prevalence (%)", ylabel=label)
    axes.grid()
    return axes
