"""A path from cell to cell, to a line that can be built: long straights, at any angle, and few bends."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely

from corridor.planning.passable_ground import PassableGround, distance, length_of

_LOOK_AHEAD = 48  # vertices that one straight may skip in one pass
_COMPASS = np.array([(0, 0), *((np.cos(turn), np.sin(turn)) for turn in np.arange(16) * np.pi / 8)])
_STEPS = (8, 4, 2, 1, 0.5, 0.2)  # cells by which bends are moved
_FINE_STEPS = (0.08, 0.03)  # further ones, where the edges of land make small moves matter
_SWEEPS = 6
_LEAST_GAIN = 0.01  # of the price of a bend, for a move that must be checked
_THINNING = (0.75, 0.3, 0.1, 0.02)  # cells by which a thinned path may stray


@dataclass(frozen=True)
class Straightener:
    """Lowers cost + weight x risk + bend_price x bends, in metres, and keeps the line's ends where they are."""

    ground: PassableGround
    weight: float
    bend_price: float

    def straighten(self, path: np.ndarray) -> np.ndarray:
        line = self._corners(path)
        for _ in range(2):
            line = self.settle(self._fewest_bends(line))
        return self._merge_bends(line)

    def settle(self, line: np.ndarray, longest: float = np.inf) -> np.ndarray:
        """Move each bend to its best place nearby, without letting the line grow past `longest`."""
        line = line.copy()
        for step in _STEPS + (_FINE_STEPS if self.ground.land else ()):
            for _ in range(_SWEEPS):
                before = line.copy()
                # Every other bend can move at once, as its neighbours stand still.
                for first in (1, 2):
                    self._move(line, np.arange(first, len(line) - 1, 2), step * self.ground.cell, longest)
                if np.array_equal(before, line):
                    break
        return line

    def tighten(
        self, line: np.ndarray, stops: np.ndarray, longest: float, passes: Callable[[np.ndarray, tuple[int, int]], bool]
    ) -> list[np.ndarray]:
        """The legs between the vertices `stops`, after moving and dropping bends only as far as `passes` allows.

        `passes` takes a line, and the two vertices between which it has changed.
        """
        for step in _STEPS:
            for _ in range(_SWEEPS):
                before = line
                for bend in reversed(range(len(line))):
                    if bend in stops:
                        continue
                    for changed in self._cheaper(line, bend, step * self.ground.cell):
                        dropped = len(line) - len(changed)
                        if length_of(changed) <= longest and passes(changed, (bend - 1, bend + 1 - dropped)):
                            line, stops = changed, stops - dropped * (stops > bend)
                            break
                if line is before:
                    break
        return [line[first : last + 1] for first, last in pairwise(stops)]

    def _cheaper(self, line: np.ndarray, bend: int, step: float) -> Iterator[np.ndarray]:
        """The line without a bend or with it moved, where that is worth it. The best comes first."""
        before, after = line[bend - 1], line[bend + 1]
        places = np.vstack([line[bend] + step * _COMPASS, (before + after) / 2])
        cost = self.cost(before, places) + self.cost(places, after)
        cost[-1] -= self.bend_price
        for place in np.argsort(cost):
            if cost[place] >= cost[0] - _LEAST_GAIN * self.bend_price:
                return
            moved = line.copy()
            moved[bend] = places[place]
            yield np.delete(line, bend, axis=0) if place == len(_COMPASS) else moved

    def _move(self, line: np.ndarray, bends: np.ndarray, step: float, longest: float) -> None:
        if not len(bends):
            return
        places = (line[bends, None] + step * _COMPASS).reshape(-1, 2)
        before, after = (np.repeat(line[bends + side], len(_COMPASS), axis=0) for side in (-1, 1))
        cost = (self.cost(before, places) + self.cost(places, after)).reshape(len(bends), -1)
        length = (distance(before, places) + distance(places, after)).reshape(cost.shape)
        cost[length - length[:, :1] > max(longest - length_of(line), 0) / len(bends)] = np.inf
        cost[:, 0] -= 1e-6  # stay, unless moving gains something
        line[bends] += step * _COMPASS[cost.argmin(axis=1)]

    def cost(self, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
        """Of each straight piece, with its risk; infinite for one that may not be built."""
        risk = self.ground.risk_along(starts, ends)
        barred = np.isinf(risk)
        return np.where(barred, np.inf, self.ground.cost_along(starts, ends) + self.weight * np.where(barred, 0, risk))

    def total(self, line: np.ndarray) -> float:
        return float(self.cost(line[:-1], line[1:]).sum()) + self.bend_price * len(line)

    def _corners(self, path: np.ndarray) -> np.ndarray:
        """Thin the path as far as the thinned one may be built, and stays on the cheap land that the path found."""
        whole, dearest = shapely.LineString(path), 1.005 * self.ground.cost_of(path)
        for tolerance in _THINNING:
            line = shapely.get_coordinates(
                shapely.simplify(whole, tolerance * self.ground.cell, preserve_topology=False)
            )
            if np.isfinite(self.ground.risk_of(line)) and self.ground.cost_of(line) <= dearest:
                return line
        turns = np.abs(np.diff(path, 2, axis=0)).max(axis=1) > 1e-6
        return path[np.concatenate([[True], turns, [True]])]

    def _fewest_bends(self, line: np.ndarray) -> np.ndarray:
        """The cheapest choice among the line's vertices, by dynamic programming, until none can be left out."""
        while True:
            best, previous = np.zeros(len(line)), np.zeros(len(line), int)
            for end in range(1, len(line)):
                starts = np.arange(end - 1, max(end - 1 - _LOOK_AHEAD, -1), -1)
                cost = best[starts] + self.cost(line[starts], line[end]) + self.bend_price
                best[end], previous[end] = cost.min(), starts[cost.argmin()]
            kept = [len(line) - 1]
            while kept[-1]:
                kept.append(previous[kept[-1]])
            if len(kept) == len(line):
                return line
            line = line[kept[::-1]]

    def _merge_bends(self, line: np.ndarray) -> np.ndarray:
        """Replace two bends by one where the straights on either side meet, if that is worth a bend."""
        first = 1
        while first < len(line) - 2:
            part = line[first - 1 : first + 3]
            meeting = meeting_point(part)
            merged = np.array([part[0], meeting, part[3]])
            if distance(meeting, part[1]) < length_of(part) and self.total(merged) < self.total(part):
                line = np.vstack([line[:first], meeting, line[first + 2 :]])
            else:
                first += 1
        return self.settle(line)


def meeting_point(vertices: np.ndarray) -> np.ndarray:
    """Where the first and the last of the three straights between four vertices would meet."""
    a, b, c, d = vertices
    (ux, uy), (vx, vy), (wx, wy) = b - a, c - d, d - a
    cross = ux * vy - uy * vx
    return a + (b - a) * (wx * vy - wy * vx) / cross if abs(cross) > 1e-6 else (b + c) / 2
