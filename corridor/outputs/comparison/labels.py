"""How an alternative is told from the others: its colour, and its name where room is short."""

from collections.abc import Sequence

from corridor.outputs import style
from corridor.outputs.plots.canvas import shorten_apart
from corridor.planning.comparison import SideBySide


def colours(comparison: SideBySide) -> dict[str, str]:
    """Among proposals, the existing line is grey."""
    names = list(comparison.proposals) or [one.study.name for one in comparison.findings]
    coloured = {name: style.series_colour(index) for index, name in enumerate(names)}
    return {one.study.name: coloured.get(one.study.name, style.MUTED) for one in comparison.findings}


def short_names(comparison: SideBySide) -> dict[str, str]:
    """On one line, "Town (wall 14 mm)" is "wall 14 mm": a legend would otherwise cut off just what differs."""
    names = [one.study.name for one in comparison.findings]
    start = f"{names[0]} ("
    short = [name[len(start) : -1] if name.startswith(start) and name.endswith(")") else name for name in names]
    usable = comparison.on_one_line and len(set(short)) == len(names)
    return dict(zip(names, short if usable else names, strict=True))


def legend_names(comparison: SideBySide, letters: int = 28) -> dict[str, str]:
    names = short_names(comparison)
    return dict(zip(names, shorten_apart(list(names.values()), letters), strict=True))


def listed_names(names: Sequence[str]) -> str:
    """
    >>> listed_names(["wall 14 mm, cover 2 m", "slab"])
    '"wall 14 mm, cover 2 m" and slab'
    """
    return style.listed([f'"{name}"' if "," in name else name for name in names])
