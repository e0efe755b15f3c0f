"""F-N curves against the criterion lines."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from corridor.outputs.plots.canvas import Kind, drawing, log_axis, new_plot, picture, shorten, side_legend
from corridor.outputs.style import MUTED, VERDICT_COLOURS, distance, fn_line_look
from corridor.study.criteria import Criteria

_MOST_DECADES = 8


@dataclass(frozen=True)
class Curve:
    """`f` per year of accidents with `n` or more deaths, in rising `n`."""

    label: str
    n: np.ndarray
    f: np.ndarray
    colour: str
    dashed: bool = False
    thin: bool = False


@dataclass(frozen=True)
class Band:
    """The range of F at each `n`."""

    n: np.ndarray
    low: np.ndarray
    high: np.ndarray
    colour: str


@drawing()
def fn_plot(curves: Sequence[Curve], criteria: Criteria, kind: Kind = "png", bands: Sequence[Band] = ()) -> bytes:
    figure, axes = new_plot(3.7, right=2.1)
    steps = [(curve, *_steps(curve)) for curve in curves]
    steps = [(curve, n, f) for curve, n, f in steps if len(n)]
    largest = max([100.0, 10 * criteria.from_n, *(1.05 * n[-1] for _, n, _ in steps), *(one.n[-1] for one in bands)])
    log_axis(axes, "x", 1, largest)
    lines = [c for c in (criteria.societal_tolerable, criteria.societal_intolerable) if c]
    shown = [c / criteria.from_n**criteria.slope for c in lines] + [1.2 * f[0] for _, _, f in steps]
    shown += [one.high[0] for one in bands]
    top = max(shown, default=1e-4)
    bottom = min([top / 1e3, *(value / 10 for value in shown), *(f[-1] for _, _, f in steps)])
    bottom = min([max(bottom, top / 10**_MOST_DECADES), *(f[0] / 3 for _, _, f in steps)])
    log_axis(axes, "y", bottom, top, most_ticks=11)
    for band in bands:
        floor = axes.get_ylim()[0] / 10
        axes.fill_between(band.n, np.maximum(band.low, floor), band.high, color=band.colour, alpha=0.18, linewidth=0)
    phases = count(0, 2)  # so that dashed curves show through each other
    for curve, n, f in steps:
        look: dict[str, Any] = {"linewidth": 0.6} if curve.thin else {"linewidth": 1.7, "zorder": 3}
        look |= {"label": shorten(curve.label)} if curve.label else {}
        dashes = (next(phases), (3, 2.5)) if curve.dashed else "-"
        drop = axes.get_ylim()[0] / 10
        axes.step([1, *n, n[-1]], [f[0], *f, drop], where="pre", color=curve.colour, linestyle=dashes, **look)
    _criterion_lines(axes, criteria)
    if not steps:
        empty = "No accident kills one or more of the people counted"
        axes.text(0.03, 0.05, empty, transform=axes.transAxes, color=MUTED)
    axes.set(xlabel="N, deaths in one accident", ylabel="F, accidents per year with N or more deaths")
    if steps or lines:
        side_legend(axes)
    return picture(figure, kind)


def _steps(curve: Curve) -> tuple[np.ndarray, np.ndarray]:
    """The curve from N = 1, without the steps that are too small to see."""
    n, f = np.asarray(curve.n, dtype=float), np.asarray(curve.f, dtype=float)
    n, f = n[(n >= 1) & (f > 0)], f[(n >= 1) & (f > 0)]
    keep = np.diff(np.floor(np.log10(n) * 500), prepend=-1) != 0
    keep |= np.diff(np.floor(np.log10(f) * 200), prepend=np.inf) != 0
    keep[-1:] = True
    return n[keep], f[keep]


def _criterion_lines(axes: Axes, criteria: Criteria) -> None:
    n = np.array([criteria.from_n, axes.get_xlim()[1]])
    low, high = (
        constant / n**criteria.slope if constant else None
        for constant in (criteria.societal_tolerable, criteria.societal_intolerable)
    )
    ceiling = np.full(2, axes.get_ylim()[1])
    per = f"per {distance(criteria.window)}"
    if high is not None:
        axes.fill_between(n, high, ceiling, color=VERDICT_COLOURS["intolerable"], alpha=0.07, linewidth=0)
        label, colour = fn_line_look("intolerable")
        axes.plot(n, high, color=colour, linewidth=1.1, label=f"{label}, {per}")
    if low is not None:
        top = ceiling if high is None else high
        axes.fill_between(n, low, top, color=VERDICT_COLOURS["reduce"], alpha=0.11, linewidth=0)
        label, colour = fn_line_look("reduce")
        axes.plot(n, low, "-.", color=colour, linewidth=1.1, label=f"{label}, {per}")
