"""The printed map: the whole route and, where that is too small to read, a close-up."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from textwrap import wrap

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from corridor.outputs.background import Backdrop, Background
from corridor.outputs.map_layers import MapLayer, RasterLayer, Symbol, outline_of, vector_layers
from corridor.outputs.plots.canvas import WIDTH, add_panel, drawing, picture, shorten, shorten_apart
from corridor.outputs.plots.map_frame import View, draw_frame
from corridor.outputs.plots.map_painter import POINTS_PER_PIXEL, Painter, line_look
from corridor.outputs.style import INK, ramp_colour

_GAP = 0.08  # inches
_ROW = 0.15
_LEAST_ZOOM = 2.5
_LEGEND_COLUMNS = 4
_LONGEST_BLOCK = 10
_HEADING_LETTERS = 28


@dataclass(frozen=True)
class CloseUp:
    longitude: float
    latitude: float
    span: float  # m that must fit, both across and up
    title: str


@drawing()
def map_plot(
    layers: Sequence[MapLayer | RasterLayer],
    close_up: CloseUp | None = None,
    posts: Mapping[str, tuple[float, float]] | None = None,
    background: Background = None,
) -> bytes:
    """A PNG map of the visible vector layers. `posts` are labelled points, such as kilometres along the route."""
    drawn = [layer for layer in vector_layers(layers) if layer.visible]
    columns = _legend_columns(drawn)
    rows = [columns[start : start + _LEGEND_COLUMNS] for start in range(0, len(columns), _LEGEND_COLUMNS)]
    legend_height = sum(_ROW * (max(map(len, row)) + 0.5) for row in rows)
    views, boxes = _layout(View.around(outline_of(layers)), close_up)
    figure = Figure(figsize=(WIDTH, legend_height + _GAP + max(box[1] + box[3] for box in boxes) + 0.02))
    panels = [add_panel(figure, left, bottom + legend_height + _GAP, *size) for left, bottom, *size in boxes]
    painters = [Painter(axes, view) for axes, view in zip(panels, views, strict=True)]
    for painter in painters:
        painter.taken += draw_frame(painter.axes, painter.view)
        if isinstance(background, Backdrop):  # tiles would have to be fetched
            painter.draw_backdrop(background)
    if close_up and len(views) > 1:
        painters[1].write_title(close_up.title)
        painters[0].mark_close_up(views[1])
    for painter in painters:
        painter.draw(drawn)
    painters[0].draw_posts(posts or {})
    _legend(add_panel(figure, 0, 0, WIDTH, max(legend_height, _ROW)), rows, max(legend_height, _ROW))
    return picture(figure, "png")


def _layout(whole: View, close_up: CloseUp | None) -> tuple[list[View], list[tuple[float, float, float, float]]]:
    """The views and their panels. A close-up is left out if it would not be much closer."""
    single = _panels(whole.height / whole.width, close_up=False)
    alone = whole.fitted(*single[0][2:])
    if close_up:
        pair = _panels(whole.height / whole.width, close_up=True)
        close = View(close_up.longitude, close_up.latitude, close_up.span, close_up.span).fitted(
            pair[1][2], pair[1][3], margin=0.33
        )
        if alone.per_inch > _LEAST_ZOOM * close.per_inch:
            return [whole.fitted(*pair[0][2:]), close], pair
    return [alone], single


def _panels(aspect: float, close_up: bool) -> list[tuple[float, float, float, float]]:
    """Left, bottom, width and height in inches: side by side for a tall route, else one above the other."""
    width = WIDTH - 0.04
    if not close_up:
        return [(0.02, 0, width, min(max(width * aspect + 0.9, 3.0), 4.6))]
    if aspect > 0.65:
        half = (width - _GAP) / 2
        return [(0.02, 0, half, 4.6), (0.02 + half + _GAP, 0, half, 4.6)]
    return [(0.02, 2.6 + _GAP, width, min(max(width * aspect + 0.9, 1.9), 3.0)), (0.02, 0, width, 2.6)]


_Column = list[tuple[MapLayer, Symbol | str]]  # text is a line of a heading, or an empty one between two blocks


def _legend_columns(layers: list[MapLayer]) -> list[_Column]:
    """A column for each heading; where there are too many, the shortest neighbours share one."""
    columns: list[_Column] = []
    for layer in {layer.heading or layer.title: layer for layer in layers}.values():
        heading = wrap(shorten(layer.heading or layer.title, 60), _HEADING_LETTERS, max_lines=2, placeholder="…")
        block: _Column = [(layer, line) for line in heading]
        symbols = list(reversed(layer.used_symbols()))
        labels = shorten_apart([symbol.label for symbol in symbols])
        block += [(layer, replace(symbol, label=label)) for symbol, label in zip(symbols, labels, strict=True)]
        columns += [block[start : start + _LONGEST_BLOCK] for start in range(0, len(block), _LONGEST_BLOCK)]
    while len(columns) > _LEGEND_COLUMNS:
        length, place = min((len(one + other), place) for place, (one, other) in enumerate(pairwise(columns)))
        if length >= _LONGEST_BLOCK:
            break
        columns[place : place + 2] = [[*columns[place], (columns[place][0][0], ""), *columns[place + 1]]]
    return columns


def _legend(axes: Axes, rows: list[list[_Column]], height: float) -> None:
    axes.set(xlim=(0, WIDTH), ylim=(height, 0))
    axes.set_axis_off()
    top = 0.0
    for row in rows:
        for place, column in enumerate(row):
            x = 0.03 + place * WIDTH / _LEGEND_COLUMNS
            for line, (layer, symbol) in enumerate(column):
                y = top + _ROW * (line + 0.6)
                if isinstance(symbol, str):
                    axes.text(x, y, symbol, va="center", size=7, weight="bold")
                else:
                    _key(axes, layer, symbol, x, y)
                    axes.text(x + 0.28, y, symbol.label, va="center", size=7)
        top += _ROW * (max(map(len, row)) + 0.5)


def _key(axes: Axes, layer: MapLayer, symbol: Symbol, x: float, y: float) -> None:
    if layer.shape in ("area", "zones"):
        colour = ramp_colour(["#ffffff", symbol.colour], layer.opacity)
        axes.add_artist(Rectangle((x, y - 0.05), 0.22, 0.1, facecolor=colour, linewidth=0))
    elif layer.shape in ("point", "marker", "dot"):
        size, edge = min(symbol.size * POINTS_PER_PIXEL, 7), 0 if layer.shape == "dot" else 0.6
        marker = "D" if layer.shape == "point" else "o"
        axes.plot(x + 0.11, y, marker, ms=size * (0.7 if marker == "D" else 1), color=symbol.colour, mec=INK, mew=edge)
    else:
        for look in line_look(layer, symbol):
            axes.plot([x + 0.02, x + 0.2], [y, y], **look)
