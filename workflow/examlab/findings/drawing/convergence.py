"""Convergence curves."""

from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter

from examlab.findings.drawing.style import notice, panels, series, styled, wrapped
from examlab.findings.study import Curve

CAPTION = (
    "The best RPD so far: the median over runs, and the band between the quartiles, from the time "
    "when three runs in four have a clash-free timetable."
)
_MAX_PANELS = 18


@styled
def convergence_figure(curves: list[Curve], legend_title: str | None) -> Figure:
    """A panel for each instance, with a curve for each group of runs."""
    if not curves:
        return notice("Too few runs found a clash-free timetable for a curve.")
    instances = list(dict.fromkeys(curve.instance for curve in curves))[:_MAX_PANELS]
    groups = list(dict.fromkeys(curve.group for curve in curves))
    figure, axes = panels(len(instances), height=1.9 if len(instances) > 3 else 2.6)
    handles = {}
    for instance, panel in zip(instances, axes, strict=True):
        for curve in (curve for curve in curves if curve.instance == instance):
            low, median, high = zip(*curve.quartiles, strict=True)
            look = series(groups.index(curve.group))
            panel.fill_between(
                curve.seconds, low, high, color=look["color"], alpha=0.2, linewidth=0
            )
            handles[curve.group] = panel.plot(
                curve.seconds, median, markevery=[-1], markersize=4, **look
            )[0]
        panel.set(xscale="log", title=wrapped(instance), xlabel="CPU seconds", ylabel="RPD (%)")
        panel.xaxis.set_major_formatter(FuncFormatter(lambda seconds, _: f"{seconds:g}"))
        panel.xaxis.set_minor_formatter(NullFormatter())
    labels = [wrapped(group) for group in handles]
    figure.legend(
        list(handles.values()), labels, title=legend_title, loc="outside lower center", ncols=4
    )
    return figure
