"""A limit on the angle of a bend: a sharper one becomes several, with straights between them."""

import math
from collections.abc import Iterator
from itertools import pairwise, product

import numpy as np

from corridor.planning.bend_choice import rejoined
from corridor.planning.passable_ground import distance
from corridor.planning.straighten import Straightener, meeting_point

SHORTEST_STRAIGHT = 25.0  # m between the bends that take the place of one
_HEADROOM = 0.99  # of the limit, so that it holds after rounding and in other projections
_SHIFTS = (0.0, 0.25, 0.5, 1.0, -0.25, -0.5, -1.0, -2.0, -4.0)  # inwards, where 1 just cuts the corner
_MOST_ROUNDS = 6  # for each bend of the line as it was


def turns(line: np.ndarray) -> np.ndarray:
    """The change of heading at each inner vertex in radians, positive to the left."""
    steps = np.diff(line, axis=0) @ (1, 1j)
    return np.angle(steps[1:] * steps[:-1].conj())


def eased(legs: list[np.ndarray], limit: float, pricing: Straightener) -> list[np.ndarray] | None:
    """The legs with no bend over `limit`, at the stops between them too; None if there is no room for that."""
    line = np.vstack([legs[0][:1], *(leg[1:] for leg in legs)])
    stops, limit = np.cumsum([0, *(len(leg) - 1 for leg in legs)]), limit * _HEADROOM
    if np.abs(turns(line)).max(initial=0) <= limit:
        return legs
    while True:
        gentle, places = _curved(line, stops, limit, pricing)
        angles = np.abs(turns(gentle))
        if angles.max(initial=0) <= limit:
            gentle_legs = [gentle[first : last + 1] for first, last in pairwise(places)]
            return rejoined(gentle_legs, legs, limit, SHORTEST_STRAIGHT, pricing)
        # Curves need room, which two bends close together deny each other. So the line tries again with one fewer.
        simpler = _without_a_bend(line, stops, gentle[angles.argmax() + 1], pricing)
        if simpler is None:
            return None
        line, stops = simpler


def _curved(line: np.ndarray, stops: np.ndarray, limit: float, pricing: Straightener) -> tuple[np.ndarray, np.ndarray]:
    """The line and the places of its stops, eased from the sharpest bend down as far as there is room."""
    for _ in range(_MOST_ROUNDS * len(line)):
        angles = np.abs(turns(line))
        if angles.max(initial=0) <= limit:
            break
        bend = int(angles.argmax()) + 1
        curve = _best_curve(line, bend, bend in stops, limit, pricing)
        if curve is None:
            break
        line = np.vstack([line[:bend], curve, line[bend + 1 :]])
        stops = stops + np.select([stops > bend, stops == bend], [len(curve) - 1, len(curve) // 2])
    return line, stops


def _without_a_bend(
    line: np.ndarray, stops: np.ndarray, near: np.ndarray, pricing: Straightener
) -> tuple[np.ndarray, np.ndarray] | None:
    """The cheapest way to drop a bend near a point, or to merge two, that may be built."""
    nearest, options = int(distance(line, near).argmin()), []
    for bend in range(max(nearest - 1, 1), min(nearest + 2, len(line) - 1)):
        if bend in stops:
            continue
        places = stops - (stops > bend)
        options.append((np.delete(line, bend, axis=0), places))
        if bend + 1 not in stops:
            options.append(
                (np.vstack([line[:bend], meeting_point(line[bend - 1 : bend + 3]), line[bend + 2 :]]), places)
            )
    possible = [option for option in options if np.isfinite(pricing.total(option[0]))]
    return min(possible, key=lambda option: pricing.total(option[0]), default=None)


def _best_curve(line: np.ndarray, bend: int, is_stop: bool, limit: float, pricing: Straightener) -> np.ndarray | None:
    """A curve that makes its neighbours too sharp is the last choice, as they must then be eased in turn."""
    before, after = line[max(bend - 2, 0) : bend], line[bend + 1 : bend + 3]
    ranked = []
    for curve in _curves(line[bend - 1 : bend + 2], is_stop, limit):
        joined = np.vstack([before[-1], curve, after[0]])
        if distance(joined[:-1], joined[1:]).min() < 0.999 * SHORTEST_STRAIGHT or np.abs(turns(joined)).max() > limit:
            continue
        if np.isfinite(total := pricing.total(joined)):
            too_sharp = int((np.abs(turns(np.vstack([before, curve, after]))) > limit).sum())
            ranked.append((too_sharp, total, curve))
    return min(ranked, key=lambda one: one[:2])[2] if ranked else None


def _curves(corner: np.ndarray, is_stop: bool, limit: float) -> Iterator[np.ndarray]:
    """Runs of equal bends that could stand for the middle one of three vertices. A stop stays a vertex."""
    start, vertex, end = corner @ (1, 1j)
    fewest = math.ceil(abs(turns(corner)[0]) / limit)
    counts = [count for count in range(fewest, fewest + 4 + fewest // 2) if count % 2 or not is_stop]
    for count, shift in product(counts, _SHIFTS[:1] if is_stop else _SHIFTS):
        curve = np.array([vertex])
        for _ in range(8):  # the straights to its ends set the curve's turn, which moves its ends
            heading = np.angle(curve[0] - start)
            turn = np.angle((end - curve[-1]) / (end - vertex)) - np.angle((curve[0] - start) / (vertex - start))
            turn += turns(corner)[0]
            steps = SHORTEST_STRAIGHT * np.exp(1j * (heading + turn * np.arange(1, count) / count))
            curve = np.append(0, np.cumsum(steps))
            middle = (curve[count // 2] + curve[(count - 1) // 2]) / 2
            apex = np.exp(1j * heading) * abs(curve[-1]) / 2 / max(math.cos(turn / 2), 0.2)
            curve += vertex - middle + shift * (middle - apex)
        yield np.column_stack([curve.real, curve.imag])
