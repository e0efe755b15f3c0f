"""The joints near to many points, from a tree of spheres around stretches of pipe.

A k-d tree's boxes fit a slanting line badly, which makes it several times slower for points far to the side of one.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from corridor.pipeline.joints import Joints
from corridor.risk.jit import inlined, kernel

_LEAF_JOINTS = 8
_DEEPEST = 64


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
        order = order[np.arange(leaves) * len(order) // leaves]  # some twice, to fill the tree
        self._spheres = _Spheres(np.zeros((2 * leaves, 3)), np.zeros(2 * leaves), first[order], stop[order], joints.xyz)
        _enclose(self._spheres)

    def nearest(self, xyz: np.ndarray) -> np.ndarray:
        """Each point's nearest joint; of several as near, the first."""
        return _nearest(self._spheres, np.ascontiguousarray(xyz))

    def highest_within(self, reach: np.ndarray, xyz: np.ndarray, values: np.ndarray) -> np.ndarray:
        """For each joint, the highest value of the points within its own reach; 0 with none."""
        return _highest_within(self._spheres, reach, reach.max(), np.array(xyz, order="C"), np.array(values))


@inlined
def _distance(these: np.ndarray, this: int, those: np.ndarray, that: int) -> float:
    x, y, z = these[this, 0] - those[that, 0], these[this, 1] - those[that, 1], these[this, 2] - those[that, 2]
    return math.sqrt(x * x + y * y + z * z)


@kernel
def _enclose(spheres: _Spheres) -> None:
    centre, radius, first, stop, joints = spheres
    leaves = len(first)
    for node in range(2 * leaves - 1, 0, -1):
        if node >= leaves:
            begin, end = first[node - leaves], stop[node - leaves]
            for axis in range(3):
                centre[node, axis] = (joints[begin, axis] + joints[end - 1, axis]) / 2
            for joint in range(begin, end):
                radius[node] = max(radius[node], _distance(centre, node, joints, joint) + 1e-6)
        else:
            for axis in range(3):
                centre[node, axis] = (centre[2 * node, axis] + centre[2 * node + 1, axis]) / 2
            for child in (2 * node, 2 * node + 1):
                radius[node] = max(radius[node], _distance(centre, node, centre, child) + radius[child])


@kernel
def _nearest(spheres: _Spheres, xyz: np.ndarray) -> np.ndarray:
    centre, radius, first, stop, joints = spheres
    found, best = np.empty(len(xyz), np.int64), 0
    waiting, gap = np.empty(_DEEPEST, np.int64), np.empty(_DEEPEST)
    for point in range(len(xyz)):
        least = _distance(xyz, point, joints, best)  # the answer for the point before is usually close
        waiting[0], gap[0], count = 1, 0.0, 1
        while count:
            count -= 1
            node = waiting[count]
            if gap[count] > least:
                continue
            if node >= len(first):
                for joint in range(first[node - len(first)], stop[node - len(first)]):
                    distance = _distance(xyz, point, joints, joint)
                    if distance < least or (distance == least and joint < best):
                        least, best = distance, joint
                continue
            left = _distance(xyz, point, centre, 2 * node) - radius[2 * node]
            right = _distance(xyz, point, centre, 2 * node + 1) - radius[2 * node + 1]
            nearer = 2 * node + (right < left)
            waiting[count], gap[count] = nearer ^ 1, max(left, right)
            waiting[count + 1], gap[count + 1] = nearer, min(left, right)
            count += 2
        found[point] = best
    return found


@kernel
def _highest_within(
    spheres: _Spheres, reach: np.ndarray, furthest: float, xyz: np.ndarray, values: np.ndarray
) -> np.ndarray:
    centre, radius, first, stop, joints = spheres
    highest, waiting = np.zeros(len(joints)), np.empty(_DEEPEST, np.int64)
    for point in range(len(xyz)):
        waiting[0], count = 1, 1
        while count:
            count -= 1
            node = waiting[count]
            if _distance(xyz, point, centre, node) - radius[node] > furthest:
                continue
            if node < len(first):
                waiting[count], waiting[count + 1] = 2 * node, 2 * node + 1
                count += 2
                continue
            for joint in range(first[node - len(first)], stop[node - len(first)]):
                if values[point] > highest[joint] and _distance(xyz, point, joints, joint) <= reach[joint]:
                    highest[joint] = values[point]
    return highest
