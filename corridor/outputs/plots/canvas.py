"""What all plots share. Margins are fixed and ticks few, since matplotlib's layout passes take most of its time."""

import io
import math
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, Literal

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from corridor.outputs.pages import printable
from corridor.outputs.style import INK, MUTED, number, scientific

WIDTH = 7.1  # inches: the text width of an A4 page
DPI = 170
Kind = Literal["png", "svg"]

_SETTINGS: dict[Any, Any] = {
    "text.parse_math": False,  # a dollar sign in a name is a dollar sign
    "font.size": 8,
    "text.color": INK,
    "axes.labelcolor": INK,
    "axes.edgecolor": MUTED,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.titlesize": 8.5,
    "axes.titley": 1.0,
    "axes.formatter.useoffset": False,
    "grid.color": "#e3e6ea",
    "grid.linewidth": 0.6,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "legend.frameon": False,
    "legend.fontsize": 7.5,
    "svg.fonttype": "none",  # the reader's fonts then supply any script
    "svg.hashsalt": "corridor",
    "figure.dpi": DPI,
}
_ONE_AT_A_TIME = threading.RLock()  # matplotlib's settings are global


@contextmanager
def drawing() -> Iterator[None]:
    """Our settings in place of the user's own, while a plot is made and saved. Also a decorator."""
    defaults: dict[Any, Any] = {key: value for key, value in dict.items(mpl.rcParamsDefault) if key != "backend"}
    with _ONE_AT_A_TIME, mpl.rc_context(defaults | _SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not support")
        yield


def new_plot(height: float, right: float = 0.15, left: float = 0.68) -> tuple[Figure, Axes]:
    """One gridded panel as wide as the page, with `right` inches beside it for a legend, and `left` for its axis."""
    figure = Figure(figsize=(WIDTH, height))
    axes = add_panel(figure, left, 0.45, WIDTH - left - right, height - 0.6)
    axes.grid(True)
    return figure, axes


def add_panel(figure: Figure, left: float, bottom: float, width: float, height: float) -> Axes:
    """Axes at a place given in inches."""
    across, up = figure.get_size_inches()
    return figure.add_axes((left / across, bottom / up, width / across, height / up))


def log_axis(axes: Axes, which: Literal["x", "y"], low: float, high: float, most_ticks: int = 9) -> None:
    """A logarithmic axis over the whole decades that hold `low` and `high`."""
    first = math.floor(math.log10(low) + 1e-9)
    last = max(math.ceil(math.log10(high) - 1e-9), first + 1)
    ticks = [10.0**power for power in range(last, first - 1, -math.ceil((last - first + 1) / most_ticks))]
    axes.set(**{f"{which}scale": "log", f"{which}lim": (10.0**first, 10.0**last)})
    axis = axes.xaxis if which == "x" else axes.yaxis
    axis.set_ticks(ticks, [number(tick) if first >= -2 else scientific(tick) for tick in ticks])
    axis.set_minor_locator(NullLocator())


def side_legend(axes: Axes) -> None:
    """Every labelled line, to the right of the panel. Unlike matplotlib's own, it keeps a name that starts with _."""
    lines = [line for line in axes.lines if not str(line.get_label()).startswith("_child")]
    axes.legend(lines, [str(line.get_label()) for line in lines], loc="upper left", bbox_to_anchor=(1.01, 1))


def shorten(name: str, longest: int = 28) -> str:
    """A user's name on one line, cut to fit."""
    name = printable(" ".join(str(name).split()))
    return name if len(name) <= longest else name[: longest - 1] + "…"


def shorten_apart(names: Sequence[str], longest: int = 28) -> list[str]:
    """Names that would read the same once cut give up the parts that they share.

    >>> shorten_apart(["wall 14 mm, cover 2 m", "wall 14 mm, cover 3 m", "wall 16 mm, cover 2 m"], 14)
    ['… cover 2 m', '… cover 3 m', 'wall 16 mm, c…']
    """
    fitting = []
    for name in names:
        cut = shorten(name, longest)
        alike = [set(other.split(", ")) for other in names if shorten(other, longest) == cut]
        own = ", ".join(part for part in name.split(", ") if part not in set.intersection(*alike))
        fitting.append(shorten(f"… {own[2 - longest :]}", longest) if own else cut)
    return fitting


def picture(figure: Figure, kind: Kind) -> bytes:
    buffer = io.BytesIO()
    if kind == "png":
        figure.savefig(buffer, format="png", metadata={"Software": None}, pil_kwargs={"compress_level": 3})
        return buffer.getvalue()
    figure.savefig(buffer, format="svg", metadata={"Date": None, "Creator": None})
    return buffer.getvalue()
