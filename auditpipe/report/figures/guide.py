"""Haile's two figures of when test error matters."""

from functools import lru_cache

from matplotlib.figure import Figure

from auditpipe.report.figures.style import BLUE, GREY, INK, PALE, SERIES, new_figure, picture
from auditpipe.report.numbers import stated_percent, stated_points
from auditpipe.review import guide


@lru_cache(maxsize=4)
@picture
def bias_by_prevalence(tolerance: float) -> Figure:
    figure = new_figure(2.9)
    # The bias is linear in the prevalence, so its two ends draw it.
    ends = guide.biases([0, 1])
    panels = figure.subplots(1, len(guide.ACCURACIES), sharey=True)
    for axes, specificity in zip(panels, guide.ACCURACIES, strict=True):
        for sensitivity, (colour, dashes) in zip(guide.ACCURACIES, SERIES, strict=False):
            bias = [100 * end for end in ends[sensitivity, specificity]]
            label = f"Sensitivity {stated_percent(sensitivity)}"
            axes.plot([0, 100], bias, color=colour, linestyle=dashes, label=label)
        label = f"± {stated_points(tolerance, 'point')}"
        axes.axhspan(-100 * tolerance, 100 * tolerance, fc=PALE, label=label, zorder=0)
        axes.axhline(0, color=GREY, linewidth=0.6)
        axes.set(title=f"Specificity {stated_percent(specificity)}", xlabel="True prevalence (%)")
        axes.set(xlim=(0, 100), xticks=[0, 50, 100], ylim=(-11, 11), yticks=[-10, -5, 0, 5, 10])
    panels[0].set_ylabel("Expected bias (points)")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    return figure


@lru_cache(maxsize=4)
@picture
def tolerable_prevalence() -> Figure:
    figure = new_figure(3.6)
    axes = figure.add_subplot()
    ranges = guide.tolerable_ranges()
    widest_first = sorted(next(iter(ranges.values())), reverse=True)
    looks = (("#cfe4f1", 0.74), ("#6fb0d6", 0.48), (INK, 0.22))
    for tolerance, (fill, height) in zip(widest_first, looks, strict=True):
        spans = [by_tolerance[tolerance] for by_tolerance in ranges.values()]
        axes.barh(
            range(len(spans)),
            [100 * (span.upper - span.lower) for span in spans],
            height,
            [100 * span.lower for span in spans],
            fc=fill,
            ec=BLUE,
            linewidth=0.3,
            label=f"Within {stated_points(tolerance, 'point')}",
        )
    names = [f"{stated_percent(se)}, {stated_percent(sp)}" for se, sp in ranges]
    axes.set_yticks(range(len(ranges)), names)
    axes.tick_params(axis="y", length=0)
    axes.grid(axis="x")
    axes.set(xlim=(0, 100), ylim=(len(ranges) - 0.4, -0.6), xlabel="True prevalence (%)")
    axes.set_ylabel("Sensitivity, specificity")
    figure.legend(loc="outside upper center", ncols=3, reverse=True)
    return figure
