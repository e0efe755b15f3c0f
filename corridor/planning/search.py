"""From a request to lines on the ground: what is closed, what it costs, and the trade-offs that are left."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
import shapely
from scipy import ndimage

from corridor.errors import InputError
from corridor.geodesy.ellipsoid import GEOD
from corridor.notes import Notes
from corridor.planning import tradeoffs
from corridor.planning.blockage import ClosedGround, what_blocks
from corridor.planning.cost_surface import CostSurface
from corridor.planning.cost_terms import CostTerms, slope_in_words
from corridor.planning.fn_estimate import FnEstimate
from corridor.planning.fn_search import FnSearch
from corridor.planning.lattice import Lattice
from corridor.planning.obstacles import Obstacles
from corridor.planning.passable_ground import PassableGround
from corridor.planning.raster_on_grid import Slopes, slopes_on_grid
from corridor.planning.search_area import SearchArea
from corridor.planning.tradeoffs import BEND_SHARE, Candidate
from corridor.risk.workers import Workers
from corridor.study.criteria import Criteria

_ROUNDING = 0.05  # m by which a line may pass the limit, so that the direct one meets a limit of no detour
_TRACE = 1e-3  # share of the footprint on unknown ground that is ignored
_MANY_CELLS = 1_000_000
_SAME_COST = 0.002  # share


@dataclass(frozen=True)
class Proposal:
    line: shapely.LineString  # in degrees
    bends: int
    meets_fn: bool = False  # it was sought as the cheapest line to meet the F-N criterion


class Search:
    """The ground of one request. `max_bend` is in radians."""

    def __init__(
        self,
        area: SearchArea,
        surface: CostSurface | None,
        obstacles: Obstacles,
        terms: CostTerms,
        max_bend: float | None,
        workers: Workers,
    ) -> None:
        self._area, self._surface, self._obstacles, self._max_bend = area, surface, obstacles, max_bend
        # The plane is nowhere smaller than the ground, so a line that fits on it fits on the ground.
        self._longest = area.longest - _ROUNDING
        slopes = slopes_on_grid(terms.terrain, area) if terms.terrain else None
        self.closed = _closed_by_slope(slopes, terms.max_slope)
        for closed in self.closed:
            closed.check_stops(area)
        risk = np.zeros(area.shape, np.float32)
        if surface:
            # Ground with no data counts as the worst place that is known, so nothing is gained along the data's edge.
            risk = surface.risk + np.maximum(surface.unknown - _TRACE, 0) * surface.risk.max()
            remedy = 'Add data for it, or set population.missing = "nobody" if blank cells and counts are empty land'
            unknown = ~_well_inside(surface.covered, area)
            self.closed.append(ClosedGround("no_data", unknown, "ground with no population data", remedy))
        inside = area.touched_by(area.outline)
        allowed = inside.copy()
        for closed in self.closed:
            allowed &= ~closed.cells
        land, avoided = terms.land.on(area).edges if terms.land else None, obstacles.union()
        ground = PassableGround(area.origin, area.cell, risk, allowed, avoided, land, slopes.factor if slopes else None)
        is_open = allowed & ~area.touched_by(avoided)
        # Risk is smooth over a third of the hazard's reach. Lines are still straightened on every cell.
        is_smooth = not ground.is_priced and np.array_equal(is_open, inside) and 6 * area.cell <= area.reach
        stride = 2 if is_smooth and is_open.sum() > _MANY_CELLS else 1
        self._lattice = Lattice(ground, is_open, area.stops, stride, workers)

    def proposals(
        self, criteria: Criteria, fn_ratio: Callable[[shapely.LineString], float], notes: Notes
    ) -> list[Proposal]:
        """Cheapest first. `fn_ratio` gives a line's worst window over the F-N line, by the full engine."""
        lattice, shortest = self._lattice, self._shortest()
        front = tradeoffs.trade_offs(
            lattice, tradeoffs.cheapest_within(lattice, shortest, self._longest), self._longest
        )

        @cache
        def deliver(line: Candidate) -> Candidate | None:
            if self._max_bend is None:
                return line
            longest = max(self._longest, shortest.length)
            return tradeoffs.with_gentle_bends(lattice.ground, line, shortest, self._max_bend, longest)

        lines = [line for line in map(deliver, front) if line]
        self._remark_on_bends(len(front) - len(lines), bool(lines), notes)
        passing = None
        if self._surface and criteria.societal_line and front[0].risk > 0:
            estimate = FnEstimate.of(lattice.ground, *self._surface.accidents, criteria)
            search = FnSearch(
                lattice, self._longest, criteria.slope, deliver, lambda line: fn_ratio(self._proposal(line).line)
            )
            passing = search.cheapest_passing(front, estimate)
        if passing and passing not in lines:
            lines = _with_passing(lines, passing)
        return [self._proposal(line, line is passing) for line in lines]

    def _proposal(self, line: Candidate, meets_fn: bool = False) -> Proposal:
        return Proposal(self._area.on_the_ground(line.vertices), len(line.vertices) - 2, meets_fn)

    def _shortest(self) -> Candidate:
        area, lattice = self._area, self._lattice
        shortest = tradeoffs.shortest(lattice)
        if shortest is None:
            raise InputError(*what_blocks(area, self._obstacles, self.closed))
        if self._ground_length(shortest) > area.longest + _ROUNDING:  # more bends may just make it fit
            shortest = tradeoffs.shortest(lattice, BEND_SHARE / 50) or shortest
        if (length := self._ground_length(shortest)) > area.longest + _ROUNDING:
            between = self._obstacles.named(shapely.LineString(area.stops))
            causes = [f"the areas to avoid ({between})"] if between else []
            causes += [one.words for one in self.closed if one.first_on(area, area.stops) is not None]
            raise InputError(
                f"No route is within --max-detour {area.longest / area.direct - 1:.4g}: the shortest way around "
                f"{' and '.join(causes) or 'what is closed'} is {length / 1000:,.2f} km, against "
                f"{area.direct / 1000:,.2f} km direct. "
                f"Raise --max-detour to {np.ceil(100 * length / area.direct) / 100 - 1:.2f} or more."
            )
        return shortest

    def _ground_length(self, line: Candidate) -> float:
        return float(GEOD.line_length(*self._area.to_lonlat(line.vertices).T))

    def _remark_on_bends(self, lost: int, any_left: bool, notes: Notes) -> None:
        if not lost or self._max_bend is None:
            return
        limit = f"--max-bend {math.degrees(self._max_bend):g} degrees"
        if not any_left:
            raise InputError(
                f"No route was found within {limit}: there is no room, or no spare length, to ease its bends. "
                "Raise --max-bend or --max-detour, or move a waypoint."
            )
        notes.warn("bends_not_eased", f"Lines were left out ({lost}), as there is no room to keep them to {limit}.")


def _with_passing(lines: list[Candidate], passing: Candidate) -> list[Candidate]:
    """It takes the place of a line that is nearly the same, or else of the one that shows least."""
    alike = [line for line in lines[1:-1] if abs(line.cost / passing.cost - 1) < _SAME_COST]
    others = [line for line in lines if line not in alike]
    return tradeoffs.spread(sorted([*others, passing], key=lambda line: line.cost), passing)


def _closed_by_slope(slopes: Slopes | None, limit: float | None) -> list[ClosedGround]:
    if slopes is None or limit is None:
        return []
    unknown = np.isinf(slopes.steepest)
    steep = (slopes.steepest > limit) & ~unknown
    return [
        ClosedGround("too_steep", steep, f"ground steeper than {slope_in_words(limit)}", "Raise --max-slope"),
        ClosedGround("no_terrain", unknown, "ground with no elevations", "Extend --terrain, or fill its gaps"),
    ]


def _well_inside(covered: np.ndarray, area: SearchArea) -> np.ndarray:
    """A cell is judged at its centre, so those on the data's edge are left out, unless a stop needs them."""
    inside = ndimage.minimum_filter(covered, 3, mode="constant")
    for column, row in np.rint((area.stops - area.origin) / area.cell).astype(int):
        around = np.s_[row - 2 : row + 3, column - 2 : column + 3]
        inside[around] |= covered[around]
    return inside | area.touched_by(shapely.multipoints(area.stops))
