"""The joints near to many points, from a tree of spheres around stretches of pipe.

SciPy's k-d tree searches for each point afresh, and lists every pair within a reach, which takes several times as long.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from corridor.pipeline.joints import Joints
from corridor.risk.jit import inlined, kernel

_LEAF_JOINTS = 8
_DEEPEST = 64
_SHARED = 150.0  # m
_ROUNDING = 1e-6  # m


class _Spheres(NamedTuple):
    """Node n has the children 2n and 2n + 1, down to the leaves, which are the second half of the nodes."""

    centre: np.ndarray
    radius: np.ndarray
    first: np.ndarray  # per leaf: its joints
    stop: np.ndarray
    xyz: np.ndarray  # per joint


class JointTree:
    """Distances are to the middle of each joint."""

    def __init__(self, joints: Joints) -> None:
        first, stop = joints.stretches(longest=_LEAF_JOINTS * float(joints.length.max()))
        # Neighbours in this order are neighbours on the ground, however the runs are numbered.
        order = KDTree(joints.xyz[first], 1).indices
        leaves = 1 << math.ceil(math.log2(len(order)))
        order = order[np.arange(leaves) * len(order) // leaves]
        is_filler = np.diff(order, prepend=-1) == 0  # it has the place of the leaf before, and no joints
        first, stop = first[order], np.where(is_filler, first[order], stop[order])
        self._spheres = _Spheres(np.zeros((2 * leaves, 3)), np.zeros(2 * leaves), first, stop, joints.xyz)
        _enclose(self._spheres)

    def nearest(self, xyz: np.ndarray) -> np.ndarray:
        """Each point's nearest joint; of several as near, the first."""
        return _nearest(self._spheres, np.ascontiguousarray(xyz))

    def highest_within(self, reach: np.ndarray, xyz: np.ndarray, values: np.ndarray) -> np.ndarray:
        """For each joint, the highest value of the points within its own reach; 0 with none."""
        return _highest_within(self._spheres, reach, reach.max(), np.array(xyz, order="C"), np.array(values))


@inlined
def _square(these: np.ndarray, this: int, those: np.ndarray, that: int) -> float:
    x, y, z = these[this, 0] - those[that, 0], these[this, 1] - those[that, 1], these[this, 2] - those[that, 2]
    return x * x + y * y + z * z


@inlined
def _distance(these: np.ndarray, this: int, those: np.ndarray, that: int) -> float:
    return math.sqrt(_square(these, this, those, that))


@kernel
def _enclose(spheres: _Spheres) -> None:
    centre, radius, first, stop, joints = spheres
    leaves = len(first)
    for node in range(2 * leaves - 1, 0, -1):
        if node >= leaves:
            begin, end = first[node - leaves], stop[node - leaves]
            for axis in range(3):
                centre[node, axis] = joints[(begin + end) // 2, axis]
            for joint in range(begin, end):
                radius[node] = max(radius[node], _distance(centre, node, joints, joint) + _ROUNDING)
        else:
            for axis in range(3):
                centre[node, axis] = (centre[2 * node, axis] + centre[2 * node + 1, axis]) / 2
            for child in (2 * node, 2 * node + 1):
                radius[node] = max(radius[node], _distance(centre, node, centre, child) + radius[child])


@kernel
def _nearest(spheres: _Spheres, xyz: np.ndarray) -> np.ndarray:
    """Points that follow each other closely share one search, whose few joints are then compared for each."""
    joints, room = spheres.xyz, np.empty(len(spheres.xyz), np.int64)
    found, begin = np.empty(len(xyz), np.int64), 0
    while begin < len(xyz):
        end, spread = begin + 1, 0.0
        while end < len(xyz) and _distance(xyz, end, xyz, begin) < _SHARED:
            end, spread = end + 1, max(spread, _distance(xyz, end, xyz, begin))
        near = _around(spheres, xyz, begin, np.inf, 2 * spread + _ROUNDING, room)
        for point in range(begin, end):
            least, best = np.inf, 0
            for joint in near:
                square = _square(xyz, point, joints, joint)
                if square < least or (square == least and joint < best):
                    least, best = square, joint
            found[point] = best
        begin = end
    return found


@kernel
def _highest_within(
    spheres: _Spheres, reach: np.ndarray, furthest: float, xyz: np.ndarray, values: np.ndarray
) -> np.ndarray:
    joints = spheres.xyz
    highest, room = np.zeros(len(joints)), np.empty(len(joints), np.int64)
    for point in range(len(xyz)):
        for joint in _around(spheres, xyz, point, furthest, np.inf, room):
            if _distance(xyz, point, joints, joint) <= reach[joint]:
                highest[joint] = max(highest[joint], values[point])
    return highest


@kernel
def _around(
    spheres: _Spheres, xyz: np.ndarray, point: int, limit: float, margin: float, room: np.ndarray
) -> np.ndarray:
    """Some joints, among them all that are within `limit` of a point and at most `margin` further than the nearest."""
    centre, radius, first, stop, joints = spheres
    waiting, count, found = np.ones(_DEEPEST, np.int64), 1, 0
    while count:
        count -= 1
        node = waiting[count]
        if _distance(xyz, point, centre, node) - radius[node] > limit:
            continue
        if node < len(first):
            nearer = 2 * node + (_square(xyz, point, centre, 2 * node + 1) < _square(xyz, point, centre, 2 * node))
            waiting[count], waiting[count + 1] = nearer ^ 1, nearer
            count += 2
            continue
        for joint in range(first[node - len(first)], stop[node - len(first)]):
            distance = _distance(xyz, point, joints, joint)
            if distance <= limit:
                limit = min(limit, distance + margin)
                room[found] = joint
                found += 1
    return room[:found]
