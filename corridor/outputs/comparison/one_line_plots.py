"""What differs between alternatives on one line: the risk across it, setbacks, and what is gained for the cost."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from corridor.assessment.transects import profile
from corridor.outputs.comparison.labels import colours, legend_names
from corridor.outputs.plots.canvas import WIDTH, add_panel, drawing, log_axis, new_plot, picture, shorten, side_legend
from corridor.outputs.plots.transect import draw_limits, label_transect
from corridor.outputs.style import INK, MUTED, distance, number, risk_colour, scientific, text_colour
from corridor.planning.comparison import SideBySide, setback_of

_NAME_ROOM, _NAME_LETTERS = 2.3, 36  # inches beside the bars, and the letters that fit there
_RISK_RANGE = 100  # from the highest risk to the lowest that is shown


@drawing()
def transect_overlay(comparison: SideBySide, joint: int) -> bytes:
    """All are taken at one place: `joint` of the first of those that share a line."""
    figure, axes = new_plot(3.3, right=2.1)
    shared, colour, short = comparison.sharing_a_line, colours(comparison), legend_names(comparison)
    criteria, furthest = shared[0].study.criteria, max(one.scene.reach.max() for one in shared)
    profiles = [profile(shared[0].scene, one.field, joint, furthest) for one in shared]
    highest = max(one["individual_risk"].max() for one in profiles) or comparison.level
    log_axis(axes, "y", min(highest / _RISK_RANGE, comparison.level), 1.1 * max(highest, comparison.level))
    floor = axes.get_ylim()[0]
    for index, (one, across) in enumerate(zip(shared, profiles, strict=True)):
        name, dashes = one.study.name, (2 * index, (3, 2.5)) if index % 2 else "-"
        risk = across["individual_risk"].clip(lower=floor / 10)
        axes.plot(across["offset_m"], risk, color=colour[name], ls=dashes, lw=1.5, label=short[name])
    draw_limits(axes, criteria)
    seen = [across["offset_m"][across["individual_risk"] >= floor].abs().max() for across in profiles]
    label_transect(axes, 1.1 * max(np.nan_to_num(seen).max() or furthest, 1.0))
    return picture(figure, "png")


@drawing()
def setback_plot(comparison: SideBySide) -> bytes:
    """A bar for each alternative, shaded by the level of risk that reaches so far."""
    shared = comparison.sharing_a_line
    figure, axes = _bar_chart(comparison, [one.study.name for one in shared], top=0.35)
    levels = sorted(zone.risk for zone in comparison.baseline.summary.zones)
    metres = np.array([[setback_of(one, level) or 0.0 for one in shared] for level in levels])
    for level, outer, inner in zip(levels, metres, [*metres[1:], np.zeros(len(shared))], strict=True):
        if not outer.any():
            continue
        shade = risk_colour(level, levels)
        axes.barh(range(len(shared)), outer, 0.7, color=shade, label=f"≥ {scientific(level)}")
        for row in np.flatnonzero(outer - inner > 0.09 * metres.max()).tolist():
            words = f"{distance(outer[row])} "
            axes.text(outer[row], row, words, ha="right", va="center", size=6.5, color=text_colour(shade))
    if metres.any():
        axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=6, reverse=True, columnspacing=1, handlelength=1.2)
    axes.set(xlabel="Setback distance from the pipe, m", xlim=(0, 1.03 * metres.max() or 1))
    return picture(figure, "png")


@drawing()
def cost_against_gain(comparison: SideBySide) -> bytes:
    figure, axes = new_plot(3.3, right=2.1, left=0.9)
    table, short, prices = comparison.table, legend_names(comparison), comparison.baseline.study.cost
    assert prices is not None
    extra = (comparison.costs - comparison.costs[comparison.baseline.study.name]) / 1e6
    avoided = table["deaths_avoided_per_year"] * prices.present_years
    for name, colour in colours(comparison).items():
        if name not in extra:
            continue
        axes.plot([0, extra[name]], [0, avoided[name]], ":", color=colour, linewidth=0.8)
        axes.plot(extra[name], avoided[name], "o", color=colour, ms=7, label=short[name], clip_on=False)
    axes.yaxis.set_major_formatter(lambda value, _: number(value, 2))
    axes.set_xlabel(f"Extra cost, millions{f' of {shorten(prices.currency)}' if prices.currency else ''}")
    axes.set_ylabel(f"Deaths avoided in {prices.lifetime_years:g} years{', discounted' * bool(prices.discount_rate)}")
    side_legend(axes)
    return picture(figure, "png")


@drawing()
def gain_bars(comparison: SideBySide) -> bytes:
    table, baseline, colour = comparison.table, comparison.baseline.study.name, colours(comparison)
    avoided = table["deaths_avoided_per_year"].drop(baseline)
    figure, axes = _bar_chart(comparison, list(avoided.index), top=0.1)
    bars = axes.barh(range(len(avoided)), avoided, 0.7, color=[colour[name] for name in avoided.index])
    if deaths := table.at[baseline, "expected_fatalities_per_year"]:
        shares = [f"{abs(value) / deaths:.0%} {'more' if value < 0 else 'fewer'}" for value in avoided]
        axes.bar_label(bars, shares, padding=3, size=7)
    axes.axvline(0, color=MUTED, linewidth=0.6)
    axes.margins(x=0.2)
    axes.locator_params(axis="x", nbins=6)
    axes.xaxis.set_major_formatter(lambda value, _: number(value, 2))
    axes.set_xlabel("Expected deaths avoided per year")
    return picture(figure, "png")


def _bar_chart(comparison: SideBySide, names: list[str], top: float) -> tuple[Figure, Axes]:
    """An empty chart with a row for each name, and `top` inches above it."""
    short, height = legend_names(comparison, _NAME_LETTERS), 0.26 * len(names) + 0.1
    figure = Figure(figsize=(WIDTH, 0.45 + height + top))
    axes = add_panel(figure, _NAME_ROOM, 0.45, WIDTH - _NAME_ROOM - 0.25, height)
    axes.set_yticks(range(len(names)), [short[name] for name in names], color=INK, size=7.5)
    axes.set_ylim(len(names) - 0.4, -0.6)
    axes.grid(True, axis="x")
    return figure, axes
