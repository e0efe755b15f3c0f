"""The plots of a comparison."""

from corridor.outputs.comparison.labels import colours, legend_names
from corridor.outputs.plots.canvas import drawing, log_axis, new_plot, picture, shorten, side_legend
from corridor.outputs.plots.fn import Curve, fn_plot
from corridor.outputs.style import MUTED, number
from corridor.planning.comparison import SideBySide

_WIDE_RANGE = 30  # ratio of the highest to the lowest from which the axis is logarithmic


def fn_overlay(comparison: SideBySide, scope: str) -> bytes:
    """The criterion is per window, so its lines are drawn only with the worst windows."""
    criteria, colour = comparison.baseline.study.criteria, colours(comparison)
    if scope == "all":
        criteria = criteria.model_copy(update={"societal_tolerable": None, "societal_intolerable": None})
    curves, short = [], legend_names(comparison)
    for index, one in enumerate(comparison.findings):
        steps, name = one.fn[one.fn["scope"] == scope], one.study.name
        if (steps["n"] >= 1).any():
            curves.append(
                Curve(short[name], steps["n"].to_numpy(), steps["f"].to_numpy(), colour[name], index % 2 == 1)
            )
    return fn_plot(curves, criteria)


@drawing()
def length_risk_plot(comparison: SideBySide) -> bytes:
    figure, axes = new_plot(3.3, right=2.1, left=0.9)
    table, short = comparison.table, legend_names(comparison)
    column, heading = (
        ("cost_length_m", "Cost, as km of ordinary pipe") if comparison.ground else ("length_m", "Length, km")
    )
    length, deaths = table[column] / 1000, table["expected_fatalities_per_year"]
    front = length[table.index.isin(comparison.proposals)].sort_values()
    axes.plot(front, deaths[front.index], color=MUTED, linewidth=0.8, linestyle=":")
    for name, colour in colours(comparison).items():
        unsure = name in comparison.unsure
        label = f"{shorten(name, 16)} (lacks data)" if unsure else short[name]
        marker = "o" if name in comparison.proposals or not comparison.proposals else "s"
        fill = "white" if unsure else colour
        axes.plot(length[name], deaths[name], marker, color=colour, mfc=fill, ms=7, label=label, clip_on=False)
    if deaths.min() > 0 and deaths.max() > _WIDE_RANGE * deaths.min():
        log_axis(axes, "y", deaths.min(), deaths.max())
    else:
        axes.set_ylim(0, 1.1 * deaths.max() or 1)
        axes.yaxis.set_major_formatter(lambda value, _: number(value, 2))
    axes.set(xlabel=heading, ylabel="Expected deaths per year")
    side_legend(axes)
    return picture(figure, "png")
