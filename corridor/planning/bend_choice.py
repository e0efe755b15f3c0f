"""The cheapest line within a limit on bends, out of the vertices of an eased line and the line that it stands for.

Easing one bend at a time can swing a long straight off its right of way, or wind two close bends into a hairpin.
"""

from itertools import pairwise

import numpy as np
import shapely

from corridor.planning.passable_ground import chainage_of, distance
from corridor.planning.straighten import Straightener

_LOOK_BACK = 64  # places that one straight may skip
_REJOINING = np.array([1, 2, 3, 5, 8, 14, 30])  # shortest straights from a bend, at which a line may rejoin


def rejoined(
    gentle: list[np.ndarray], sharp: list[np.ndarray], limit: float, shortest: float, pricing: Straightener
) -> list[np.ndarray]:
    """Legs that cost no more than `gentle`, and add no straight under `shortest`. By dynamic programming."""
    xy, is_gentle, stops = _places(gentle, sharp, shortest)
    points = xy @ (1, 1j)
    # For each place, the straights that end there: where each starts, the least total by it, and the straight before.
    starts, totals, before = [np.zeros(1, int)], [np.zeros(1)], [np.zeros(1, int)]
    for end in range(1, len(xy)):
        start = np.arange(max(end - _LOOK_BACK, stops[stops < end].max()), end)
        start = start[distance(xy[start], xy[end]) >= 0.999 * shortest]
        if is_gentle[end]:
            start = np.union1d(start, np.flatnonzero(is_gentle[:end])[-1:])
        total, previous = np.full(len(start), np.inf), np.zeros(len(start), int)
        for index, bend in enumerate(start):
            turn = np.angle((points[end] - points[bend]) * (points[bend] - points[starts[bend]]).conj())
            allowed = np.where(np.abs(turn) <= limit, totals[bend], np.inf)
            if len(allowed):
                total[index], previous[index] = allowed.min(), allowed.argmin()
        reached = np.isfinite(total)
        starts.append(start[reached])
        totals.append(total[reached] + pricing.cost(xy[start[reached]], xy[end]) + pricing.bend_price)
        before.append(previous[reached])
    if not np.isfinite(totals[-1]).any():
        return gentle
    kept, straight = [len(xy) - 1], totals[-1].argmin()
    while end := kept[-1]:
        kept.append(starts[end][straight])
        straight = before[end][straight]
    kept.reverse()
    return [xy[kept[kept.index(first) : kept.index(last) + 1]] for first, last in pairwise(stops)]


def _places(gentle: list[np.ndarray], sharp: list[np.ndarray], step: float) -> tuple[np.ndarray, ...]:
    """In order along the line: where a bend may be, which of those are `gentle`'s own, and which are the stops."""
    places, is_gentle, stops = [gentle[0][:1]], [np.ones(1, bool)], [0]
    for own, other in zip(gentle, sharp, strict=True):
        line, chainage = shapely.LineString(other), chainage_of(other)
        along = np.unique(chainage[:, None] + step * np.concatenate([-_REJOINING, [0], _REJOINING]))
        along = along[(along > 0) & (along < chainage[-1])]
        abreast = np.maximum.accumulate(shapely.line_locate_point(line, shapely.points(own[1:-1])))
        order = np.argsort(np.concatenate([abreast, along, [np.inf]]), kind="stable")
        on_sharp = shapely.get_coordinates(shapely.line_interpolate_point(line, along))
        places.append(np.vstack([own[1:-1], on_sharp, own[-1]])[order])
        is_gentle.append((order < len(abreast)) | (order == len(order) - 1))
        stops.append(stops[-1] + len(order))
    return np.vstack(places), np.concatenate(is_gentle), np.array(stops)
