"""Iso-risk lines: traced tile by tile, then stitched into closed rings and polygons."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from corridor.indexing import group_by, offsets_of, take_ragged
from corridor.risk.contour_kernel import around_risk, level_lines, steps_across

Pieces = tuple[np.ndarray, np.ndarray]  # vertices in cells, and how many each line has


class _TileLines(NamedTuple):
    vertices: np.ndarray  # in cells from the corner
    lengths: np.ndarray  # each line's number of vertices
    corner: np.ndarray
    tolerance: float


def trace(tiles: np.ndarray, corners: np.ndarray, levels: Sequence[float]) -> list[Pieces | None]:
    """Each level's lines within each of some tiles. They run with the higher risk on their left."""
    exact = [_between_floats(level) for level in levels]
    found: list[list[_TileLines]] = [[] for _ in levels]
    for tile, corner, highest in zip(tiles, corners, tiles.max(axis=(1, 2)).tolist(), strict=True):
        if highest < min(levels):
            continue
        cells, *offset = around_risk(tile)
        for index, level in enumerate(exact):
            if level > highest:
                continue
            vertices, counts = level_lines(cells, level)
            if len(counts):
                mean_step, largest_step = steps_across(cells, vertices)
                tolerance = _tolerance(mean_step, largest_step, levels, index)
                found[index].append(_TileLines(vertices, counts, corner + offset, tolerance))
    return [_thinned(lines) if lines else None for lines in found]


def _thinned(tiles: list[_TileLines]) -> Pieces:
    """All tiles' lines in one call, as Shapely's overhead is more than the work on one tile's."""
    vertices, counts, corners, tolerances = zip(*tiles, strict=True)
    tile_of_line = np.repeat(np.arange(len(tiles)), [len(own) for own in counts])
    offsets = offsets_of(np.concatenate(counts))
    lines = shapely.from_ragged_array(shapely.GeometryType.LINESTRING, np.concatenate(vertices), (offsets,))
    lines = shapely.simplify(lines, np.array(tolerances)[tile_of_line], preserve_topology=False)
    kept, line = shapely.get_coordinates(lines, return_index=True)
    return kept + np.array(corners)[tile_of_line[line]], shapely.get_num_coordinates(lines)


def _tolerance(mean_step: float, largest_step: float, levels: Sequence[float], index: int) -> float:
    """How far, in cells, thinning may move a line across which the cells differ by these steps.

    On a gentle slope, until the risk is 1% off. On a steep one, as far as interpolation already errs. Never as far as
    the next level's line.
    """
    level = levels[index]
    gap = min((abs(other - level) for other in levels if other != level), default=level)
    steepness = max(mean_step / level, 0.1)
    return min(max(0.01 / steepness, 0.1 * steepness), 0.3 * gap / max(largest_step, 1e-30), 0.25)


def _between_floats(level: float) -> float:
    """The level, moved off any value that a cell can hold, so that no line passes exactly through a cell's centre."""
    nearest = np.float32(level)
    return (float(nearest) + float(np.nextafter(nearest, np.float32(0)))) / 2


def stitch(pieces: Sequence[Pieces]) -> np.ndarray:
    """One level's lines from all tiles, as polygons in cells."""
    if not pieces:
        return np.empty(0, object)
    vertices, counts = (np.concatenate(part) for part in zip(*pieces, strict=True))
    first = offsets_of(counts[counts > 0])
    gap, following = KDTree(vertices[first[:-1]]).query(vertices[first[1:] - 1])
    if gap.max() > 1e-6 or len(np.unique(following)) < len(following):
        raise RuntimeError("Contour lines do not meet at a tile's edge.")
    order, ring_of_line = _cycles(following.tolist())
    index, offsets = take_ragged(first, order)
    ring = np.repeat(ring_of_line, np.diff(offsets))
    keep = np.ones(len(index), bool)
    keep[offsets[1:] - 1] = False  # a line's end is the next one's start
    keep &= (np.bincount(ring[keep]) >= 3)[ring]  # a speck narrower than the tolerance has no area left
    if not keep.any():
        return np.empty(0, object)
    return _nest(shapely.linearrings(vertices[index[keep]], indices=np.unique(ring[keep], return_inverse=True)[1]))


def _cycles(following: list[int]) -> tuple[np.ndarray, np.ndarray]:
    order, cycle, seen = [], [], [False] * len(following)
    for start in range(len(following)):
        line = start
        while not seen[line]:
            seen[line] = True
            order.append(line)
            cycle.append(start)
            line = following[line]
    return np.array(order), np.array(cycle)


def _nest(rings: np.ndarray) -> np.ndarray:
    """Give each hole to the smallest outer ring that holds it."""
    outer = shapely.is_ccw(rings)
    shells, holes = rings[outer], rings[~outer]
    polygons = shapely.polygons(shells)
    shell, hole = shapely.STRtree(shapely.get_point(holes, 0)).query(polygons, predicate="intersects")
    area = shapely.area(polygons)[shell]
    # An island close inside a hole's rim can touch that rim, but it is smaller than the hole.
    larger = np.flatnonzero(area > shapely.area(shapely.polygons(holes))[hole])
    by_area = larger[np.argsort(area[larger], kind="stable")]
    hole, smallest = np.unique(hole[by_area], return_index=True)
    for index, members in group_by(shell[by_area][smallest]):
        polygons[index] = shapely.polygons(shells[index], holes[hole[members]])
    return polygons
