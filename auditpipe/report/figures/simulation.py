"""The figures of a simulation, after Habibzadeh et al. (2022)."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from auditpipe.report.figures.style import INK, SKY, new_figure, picture
from auditpipe.report.numbers import count, percent, percent_range
from auditpipe.review.simulation import Floats, Simulation

_TITLES = {
    "true": "True prevalence in the sample",
    "apparent": "Apparent prevalence",
    "corrected": "Corrected with each survey's own accuracy",
    "corrected_nominal": "Corrected with the nominal accuracy",
}
_BINS = 50
_POINTS = 2000
# A test that is drawn nearly useless gives corrected values without bound.
_SHOWN = (0.005, 0.995)


@picture
def distributions(simulation: Simulation) -> Figure:
    """Histograms on one scale, each with its mean and middle 95%."""
    summary, surveys = simulation.summary, simulation.surveys._asdict()
    design = summary["design"]
    figure = new_figure(6.4)
    panels = figure.subplots(len(_TITLES), sharex=True)
    low, high = _extent(*surveys.values())
    # Counts fall on a lattice. Bins that hold unequal numbers of its points would show stripes.
    step = 1 / design["tested"]
    youden = design["sensitivity"] + design["specificity"] - 1
    lattices = {"corrected_nominal": step / youden}
    for axes, (name, title) in zip(panels, _TITLES.items(), strict=True):
        found = summary["distributions"][name]
        values = surveys[name][~np.isnan(surveys[name])]
        axes.axvline(
            100 * summary["population_prevalence"],
            color=INK,
            linestyle="dashed",
            linewidth=1,
            label="Prevalence in the population",
        )
        axes.set_title(title, loc="left")
        if len(values):
            _histogram(axes, values, lattices.get(name, step), low, high)
            middle = percent_range(found["lower"], found["upper"])
            axes.set_title(f"Mean {percent(found['mean'])}; middle 95%: {middle}", loc="right")
    panels[-1].set(xlim=(100 * low, 100 * high), xlabel="Prevalence (%)")
    figure.supylabel(f"Share of the {count(summary['rounds'])} surveys (%)", fontsize="medium")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center")
    return figure


@picture
def true_against_corrected(simulation: Simulation) -> Figure:
    """Both corrections against the truth, with the regression through the origin."""
    surveys = simulation.surveys
    figure = new_figure(4.2)
    panels = figure.subplots(1, 2, sharex=True, sharey=True)
    true = 100 * surveys.true[:_POINTS]
    ends = np.array([0, 100 * _extent(surveys.true)[1]])
    for axes, name in zip(panels, ("corrected", "corrected_nominal"), strict=True):
        corrected = 100 * getattr(surveys, name)[:_POINTS]
        label = f"The first {count(len(true))} surveys"
        axes.plot(true, corrected, ".", color=SKY, markersize=2.5, alpha=0.7, label=label)
        axes.set(title=_TITLES[name], xlabel="True prevalence in the sample (%)")
        axes.set_xlim(-0.02 * ends[1], ends[1])
        if fit := simulation.summary["regression"][name]:
            _regression(axes, fit, ends)
    low, high = _extent(surveys.corrected, surveys.corrected_nominal)
    panels[0].set(ylabel="Corrected prevalence (%)", ylim=(min(100 * low, 0), 100 * high))
    figure.legend(*panels[1].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure


def _extent(*samples: Floats) -> tuple[float, float]:
    """A range that holds nearly all of every sample, with a margin."""
    ends = [np.nanquantile(values, _SHOWN) for values in samples if not np.isnan(values).all()]
    low, high = float(np.min(ends)), float(np.max(ends))
    margin = 0.2 * (high - low) or 0.01
    return low - margin, high + margin


def _histogram(axes: Axes, values: Floats, lattice: float, low: float, high: float) -> None:
    ideal = (high - low) / _BINS
    width = lattice * round(ideal / lattice) if ideal > lattice else lattice
    start = values[0] - lattice / 2 - width * np.ceil((values[0] - low) / width)
    edges = np.arange(start, high + width, width)
    shares = np.histogram(values, edges)[0] / len(values)
    axes.stairs(100 * shares, 100 * edges, fill=True, color=SKY)


def _regression(axes: Axes, fit: dict[str, Any], ends: Floats) -> None:
    line, band = fit["slope"] * ends, 100 * fit["band"]
    axes.plot(ends, line, color=INK, label="Regression through the origin")
    axes.plot(ends, line - band, color=INK, ls="dashed", linewidth=1, label="95% prediction band")
    axes.plot(ends, line + band, color=INK, ls="dashed", linewidth=1)
    axes.text(
        0.04,
        0.97,
        f"Slope {fit['slope']:.3f}\nBand ±{band:.1f} points",
        transform=axes.transAxes,
        verticalalignment="top",
        bbox={"facecolor": "white", "edgecolor": "none", "pad": 2},
    )
