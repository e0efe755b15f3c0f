"""Individual risk on the pipe, and across it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from corridor.assessment.json_form import none_if_nan
from corridor.assessment.scene import Scene
from corridor.geodesy.ellipsoid import east_north
from corridor.pipeline.joints import Joints
from corridor.risk.field import RiskField
from corridor.risk.joint_tree import JointTree
from corridor.risk.workers import Workers

_STEPS = 10  # per reach, in the first search for a level
_HALVINGS = 6
_CHUNK = 100_000  # points
PEAK_OFFSETS = np.array([0.03, 0.08, 0.15, 0.25, 0.4, 0.6])  # of the reach


@dataclass(frozen=True)
class LevelDistance:
    """How far from the pipe a level of risk reaches. None where a bend or another line holds the risk above it."""

    risk: float
    left_m: float | None
    right_m: float | None


@dataclass(frozen=True)
class Transect:
    route: str
    chainage_m: float
    distances: tuple[LevelDistance, ...]


@dataclass(frozen=True)
class Setback:
    """How far from the pipe's axis one must be for the risk to be under a level. None if it is nowhere measured."""

    risk: float
    setback_m: float | None  # the median of the segments' setbacks, by length
    min_m: float | None
    max_m: float | None
    unmeasured_length_m: float  # of pipe beside which a bend or another line holds the risk above the level


def setback_column(level: float) -> str:
    """The segments' column with the distance to a level on whichever side it reaches further."""
    return f"setback_{level:g}_m"


def route_setback(segments: pd.DataFrame, level: float) -> Setback:
    metres = segments[setback_column(level)].to_numpy(dtype=float)
    length = (segments["to_m"] - segments["from_m"]).to_numpy()
    measured = ~np.isnan(metres)
    unmeasured = float(length[~measured].sum())
    if not length[measured].any():
        return Setback(level, None, None, None, unmeasured)
    metres = metres[measured]
    median = np.quantile(metres, 0.5, weights=length[measured], method="inverted_cdf")
    return Setback(level, float(median), float(metres.min()), float(metres.max()), unmeasured)


def segment_transect(segment: pd.Series, chainage: float, levels: Sequence[float]) -> Transect:
    """From a row of the segments, whose distances were taken at `chainage`."""
    distances = tuple(
        LevelDistance(level, none_if_nan(segment[f"left_{level:g}_m"]), none_if_nan(segment[f"right_{level:g}_m"]))
        for level in levels
    )
    return Transect(segment["route"], float(round(chainage, 1)), distances)


def rightward(joints: Joints, joint: np.ndarray) -> np.ndarray:
    """Unit vectors along the ground, to the right of rising chainage."""
    start, end = joints.extent(joint, joint + 1)
    ahead = joints.position(end) - joints.position(start)
    east, north = np.swapaxes(east_north(joints.xyz[joint]), 0, 1)
    bearing = np.arctan2((ahead * east).sum(axis=1), (ahead * north).sum(axis=1))[:, None]
    return east * np.cos(bearing) - north * np.sin(bearing)


def peak_joints(values: np.ndarray, first: np.ndarray) -> np.ndarray:
    """In each stretch that starts at `first`, the joint with the highest value; the middle one of any near tie."""
    stop = np.append(first[1:], len(values))
    high = np.flatnonzero(values >= 0.998 * np.repeat(np.maximum.reduceat(values, first), stop - first))
    return high[(np.searchsorted(high, first) + np.searchsorted(high, stop) - 1) // 2]


def peak_risk(scene: Scene, field: RiskField, workers: Workers) -> np.ndarray:
    """For each joint, the risk on the pipe, or beside it where wind or a lifted flame makes that higher."""
    joints = scene.joints
    footprints = {id(f.table): f for own in scene.accidents for a in own if (f := a.individual) is not None}.values()
    peaks_on_pipe = all(f.is_radial and np.all(np.diff(f.table) <= 1e-9) for f in footprints)
    shares = np.zeros(1) if peaks_on_pipe else np.concatenate([[0], PEAK_OFFSETS, -PEAK_OFFSETS])
    risk = np.empty(len(joints))
    for start in range(0, len(joints), chunk := _CHUNK // len(shares)):
        workers.announce("Risk along the route", start, len(joints))
        joint = np.arange(start, min(start + chunk, len(joints)))
        cells = field.grid.to_cells(joints.xyz[joint])
        if not peaks_on_pipe:
            reach = _cells_to_the_right(joints, joint, field) * scene.reach[joints.pipe[joint], None]
            cells = (cells[:, None] + shares[:, None] * reach[:, None]).reshape(-1, 2)
        risk[joint] = field.at_cells(cells, workers).reshape(len(joint), -1).max(axis=1)
    return risk


def _cells_to_the_right(joints: Joints, joint: np.ndarray, field: RiskField) -> np.ndarray:
    """Per metre."""
    xyz = joints.xyz[joint]
    return (field.grid.to_cells(xyz + 100 * rightward(joints, joint)) - field.grid.to_cells(xyz)) / 100


def level_distances(
    scene: Scene, field: RiskField, joint: np.ndarray, levels: Sequence[float], workers: Workers
) -> np.ndarray:
    """A (joints, levels, 2) array: how far to the left and to the right each level reaches.

    It is the outermost crossing within the pipe's own reach. Where other pipe holds the risk up beyond that, it is the
    next crossing within twice the reach of the largest pipe, or else NaN.
    """
    parts = np.array_split(joint, 2 * _STEPS * len(joint) // _CHUNK + 1)
    return np.concatenate([_level_distances(scene, field, part, levels, workers) for part in parts])


def _level_distances(
    scene: Scene, field: RiskField, joint: np.ndarray, levels: Sequence[float], workers: Workers
) -> np.ndarray:
    joints = scene.joints
    right = _cells_to_the_right(joints, joint, field)
    origin = np.repeat(field.grid.to_cells(joints.xyz[joint]), 2, axis=0)
    direction = np.stack([-right, right], axis=1).reshape(-1, 2)
    reach = np.repeat(scene.reach[joints.pipe[joint]], 2)[:, None] * 1.001
    share = np.arange(1, _STEPS + 1) / _STEPS
    offset = np.hstack([0 * reach, reach * share, reach + (2.002 * scene.reach.max() - reach) * share])

    def risk_at(side: np.ndarray, metres: np.ndarray) -> np.ndarray:
        return field.at_cells(origin[side] + direction[side] * metres[:, None], workers)

    risk = np.zeros(offset.shape)
    side = np.arange(len(offset))
    for steps in (slice(0, _STEPS + 1), slice(_STEPS + 1, None)):
        metres = offset[side, steps]
        risk[side, steps] = risk_at(np.repeat(side, metres.shape[1]), metres.ravel()).reshape(metres.shape)
        side = np.flatnonzero(risk[:, _STEPS] >= min(levels))
    level = np.array(levels)
    above = risk[:, None, :] >= level[:, None]
    above[:, :, _STEPS:] = np.logical_and.accumulate(above[:, :, _STEPS:], axis=2)
    distance = np.where(above[:, :, -1], np.nan, 0.0)
    side, which = np.nonzero(above.any(axis=2) & ~above[:, :, -1])
    last = above.shape[2] - 1 - above[side, which, ::-1].argmax(axis=1)
    near, far = offset[side, last], offset[side, last + 1]
    for _ in range(_HALVINGS):
        middle = (near + far) / 2
        inside = risk_at(side, middle) >= level[which]
        near, far = np.where(inside, middle, near), np.where(inside, far, middle)
    distance[side, which] = (near + far) / 2
    return distance.reshape(len(joint), 2, len(levels)).swapaxes(1, 2)


def from_nearer_leg(joints: Joints, joint: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """How far from the pipe those places are that lie (joints, n, 2) metres to the left and the right of it.

    Inside a bend, a line square to one leg runs along the other, and is then nearer to that.
    """
    signed = np.nan_to_num(offsets) * (-1, 1)
    xyz = joints.xyz[joint, None, None] + signed[..., None] * rightward(joints, joint)[:, None, None]
    nearest = JointTree(joints).nearest(xyz.reshape(-1, 3)).reshape(offsets.shape)
    away = np.linalg.norm(xyz - joints.xyz[nearest], axis=-1)
    is_own_run = joints.run[nearest] == joints.run[joint, None, None]
    return np.where(is_own_run, np.minimum(offsets, away), offsets)


def profile(scene: Scene, field: RiskField, joint: int, furthest: float) -> pd.DataFrame:
    """Risk across the pipe at a joint, to beyond its reach and beyond `furthest`."""
    share = np.linspace(-1, 1, 301)
    # Closer together near the pipe, where small leaks put a spike.
    reach = max(scene.reach[scene.joints.pipe[joint]], np.nan_to_num(furthest), 1.0)
    offset = 1.15 * reach * share * (0.2 + 0.8 * np.abs(share))
    xyz = scene.joints.xyz[joint] + offset[:, None] * rightward(scene.joints, np.array([joint]))
    return pd.DataFrame({"offset_m": offset.round(3), "individual_risk": field.at(xyz)})
