"""How an alternative is told from the others: its colour, and its name where room is short."""

from collections.abc import Sequence

from corridor.outputs import style
from corridor.outputs.plots.canvas import shorten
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
    """Cut to fit. Names that would then read the same give up the changes that they share."""
    names = short_names(comparison)
    cut = {name: shorten(words, letters) for name, words in names.items()}
    fitting = dict(cut)
    for name, words in names.items():
        alike = [set(names[other].split(", ")) for other in names if cut[other] == cut[name]]
        own = [part for part in words.split(", ") if part not in set.intersection(*alike)]
        if len(alike) > 1 and own:
            tail = ", ".join(own)
            fitting[name] = "… " + tail[-(letters - 2) :]
    return fitting


def listed_names(names: Sequence[str]) -> str:
    """
    >>> listed_names(["wall 14 mm, cover 2 m", "slab"])
    '"wall 14 mm, cover 2 m" and slab'
    """
    return style.listed([f'"{name}"' if "," in name else name for name in names])
