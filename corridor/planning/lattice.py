"""The cheapest paths from cell to cell."""

from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np
import shapely
from scipy import ndimage

from corridor.planning.grid_paths import LENGTHS, TOUCHED, cheapest_path
from corridor.planning.land_edges import LandEdges
from corridor.planning.passable_ground import PassableGround, distance, length_of
from corridor.planning.search_area import cells_touched
from corridor.risk.workers import Workers

_MARGIN = 2  # cells at the rim that are never used, so that no move leaves the grid
_CELLS_AT_ONCE = 5000
_ENTRY_CELLS = 6


class Lattice:
    """A node in each open cell. What it costs to build between them is found once, and serves every trade-off."""

    def __init__(
        self,
        ground: PassableGround,
        is_open: np.ndarray,
        stops: np.ndarray,
        stride: int = 1,
        workers: Workers | None = None,
    ) -> None:
        """With a `stride`, only so many rows and columns apart have nodes, which suits smooth and open ground."""
        self.ground, self.stops, self._stride = ground, stops, stride
        self._cell = ground.cell * stride
        assert stride == 1 or not ground.is_priced
        is_open = is_open[::stride, ::stride]
        self.is_open = np.pad(is_open[_MARGIN:-_MARGIN, _MARGIN:-_MARGIN], _MARGIN)
        self._factor = np.where(self.is_open, np.float32(1), np.float32(np.inf))
        if ground.slope_factor is not None:
            self._factor *= ground.slope_factor
        self._extra_row: np.ndarray = np.zeros((0, 0), np.int32)
        self._extra = np.zeros((0, len(LENGTHS)), np.float32)
        self._shift: np.ndarray | None = None  # m from each cell's centre to its node
        if ground.land is not None:
            self._add_land(ground.land, workers)

    def paths(self, ground: PassableGround, weight: float, longest: float = np.inf) -> list[np.ndarray] | None:
        """From each stop to the next, the path of least cost + weight x risk; None if a leg has none.

        `ground` is the lattice's own, or that with another risk or surcharge. What no line of length `longest` could
        reach is not searched.
        """
        cost = ground.risk[:: self._stride, :: self._stride] * np.float32(weight)
        cost += self._factor
        cost += np.float32(ground.surcharge)
        slack = (longest - length_of(self.stops)) / self._cell + 4 * _ENTRY_CELLS
        paths = []
        for start, end in pairwise(self.stops):
            first, last = self._entry(start), self._entry(end)
            if first is None or last is None:
                return None
            most = float(distance(start, end)) / self._cell + slack
            cells = cheapest_path(cost, self._extra_row, self._extra, first, last, most)
            if not len(cells):
                return None
            paths.append(np.vstack([start, self._positions(cells), end]))
        return paths

    def _entry(self, xy: np.ndarray) -> int | None:
        """The node that a straight piece of pipe reaches most cheaply from a point."""
        row, column = (place // self._stride for place in self.ground.cell_at(xy))
        top, left = max(row - _ENTRY_CELLS, 0), max(column - _ENTRY_CELLS, 0)
        rows, columns = np.nonzero(self.is_open[top : row + _ENTRY_CELLS + 1, left : column + _ENTRY_CELLS + 1])
        cells = (rows + top) * self.is_open.shape[1] + columns + left
        cells = cells[np.isfinite(self.ground.risk_along(xy, self._positions(cells)))]
        return int(cells[self.ground.cost_along(xy, self._positions(cells)).argmin()]) if len(cells) else None

    def _positions(self, cells: np.ndarray) -> np.ndarray:
        centres = self.ground.centres(*np.multiply(np.divmod(cells, self.is_open.shape[1]), self._stride))
        return centres if self._shift is None else centres + self._shift[cells]

    def _add_land(self, land: LandEdges, workers: Workers | None) -> None:
        """Cells take the factor at their centre. Near an edge, each move is then corrected to its exact cost."""
        ground, shape = self.ground, self.is_open.shape
        for cells in _batches(self.is_open):
            self._factor.flat[cells] *= land.factor_at(self._positions(cells))
        on_edge = cells_touched(land.outlines, ground.origin, ground.cell, shape) & self.is_open
        if len(land.cheap):
            self._shift_into(land.cheap, np.flatnonzero(on_edge))
        near = ndimage.maximum_filter(on_edge, 2 * _MARGIN + 1) & self.is_open
        self._extra_row = np.full(shape, -1, np.int32)
        self._extra_row[near] = np.arange(near.sum())
        tasks = (partial(self._corrections, cells) for cells in _batches(near))
        corrections = workers.map(tasks, local=True) if workers else (task() for task in tasks)
        self._extra = np.concatenate([self._extra, *corrections])

    def _shift_into(self, cheap: np.ndarray, cells: np.ndarray) -> None:
        """A right of way may be narrower than a cell, so the nodes of the cells that it crosses move into it."""
        strips = shapely.get_parts(cheap)
        half_width = shapely.area(strips) / shapely.length(strips)
        cores = shapely.buffer(strips, -np.minimum(0.7 * half_width, self.ground.cell / 5), quad_segs=2)
        centres = self._positions(cells)
        points = shapely.points(centres)
        point, core = shapely.STRtree(cores).query_nearest(points, self.ground.cell, all_matches=False)
        shift = shapely.get_coordinates(shapely.shortest_line(points[point], cores[core]))[1::2] - centres[point]
        in_own_cell = np.abs(shift).max(axis=1) < 0.499 * self.ground.cell
        self._shift = np.zeros((self.is_open.size, 2), np.float32)
        self._shift[cells[point[in_own_cell]]] = shift[in_own_cell]

    def _corrections(self, cells: np.ndarray) -> np.ndarray:
        """For each move from these cells, its exact cost less that from the cells' factors, in cells."""
        factor = self._factor.ravel()
        touched = cells[:, None, None] + TOUCHED @ (self.is_open.shape[1], 1)
        rough = (factor[cells, None] + factor[touched].sum(axis=2)) / 4 * LENGTHS
        starts = self._positions(cells).repeat(len(LENGTHS), axis=0)
        ends = self._positions(touched[:, :, 0].ravel())
        exact = self.ground.cost_along(starts, ends) / self.ground.cell
        if self._shift is not None:  # a move between shifted nodes can pass other cells than its usual ones
            open_cells = replace(self.ground, allowed=self.is_open, obstacles=shapely.Polygon())
            exact[np.isinf(open_cells.risk_along(starts, ends))] = np.inf
        return (exact.reshape(rough.shape) - np.where(np.isinf(rough), 0, rough)).astype(np.float32)


def _batches(chosen: np.ndarray) -> list[np.ndarray]:
    cells = np.flatnonzero(chosen)
    return [cells[first : first + _CELLS_AT_ONCE] for first in range(0, len(cells), _CELLS_AT_ONCE)]
