"""The route's setback distances in every draw."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from corridor.assessment.transects import from_nearer_leg, peak_joints, rightward
from corridor.pipeline.joints import Joints
from corridor.risk.route_hazard import reach_of
from corridor.risk.workers import Workers
from corridor.uncertainty.ensemble import Ensemble
from corridor.uncertainty.results import SetbackRange, percentiles

_MOST_TRANSECTS = 200
_OWN_STEPS, _FURTHER_STEPS = 100, 12  # within the pipe's own reach, and beyond it, where other pipe may hold risk up


def transect_joints(joints: Joints, segments: pd.DataFrame, risk: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where the segments' own setbacks were taken, and the length that each stands for. At most a few hundred."""
    length = (segments["to_m"] - segments["from_m"]).to_numpy()
    run = pd.Index(joints.names).get_indexer(segments["route"])
    first = np.searchsorted(joints.middle, joints.origin[run] + segments["from_m"].to_numpy())
    joint = peak_joints(risk, first)
    if len(joint) <= _MOST_TRANSECTS:
        return joint, length
    # In order of risk, an even selection by length has about the same median as the whole.
    order = np.argsort(risk[joint], kind="stable")
    marks = (np.arange(_MOST_TRANSECTS) + 0.5) / _MOST_TRANSECTS * length.sum()
    return joint[order[np.searchsorted(np.cumsum(length[order]), marks)]], np.ones(_MOST_TRANSECTS)


def drawn_setbacks(
    ensemble: Ensemble, joint: np.ndarray, length: np.ndarray, levels: Sequence[float], workers: Workers
) -> np.ndarray:
    """(levels, draws): the median by length, as in the summary. Infinite where it is nowhere measured."""
    joints, setbacks = ensemble.scene.joints, np.zeros((len(levels), ensemble.count))
    sides = rightward(joints, joint)[:, None] * np.array([-1, 1])[:, None]
    for rival in ensemble.drawn_rivals:
        offset = _offsets(np.array([reach_of(own) for own in rival.hazard.accidents]), joints.pipe[joint])
        xyz = joints.xyz[joint, None, None] + sides[:, :, None] * offset[:, None, :, None]
        basis = rival.basis(rival.grid.to_cells(xyz.reshape(-1, 3)), workers).reshape(*xyz.shape[:-1], -1)
        away = from_nearer_leg(joints, joint, np.dstack([offset, offset])).swapaxes(1, 2)
        distances = np.array(
            [_crossings(own @ rival.amounts, metres, levels) for own, metres in zip(basis, away, strict=True)]
        )
        weights = np.isfinite(distances) * length[:, None, None] + 1e-12
        setbacks[:, rival.draws] = np.quantile(distances, 0.5, axis=0, weights=weights, method="inverted_cdf")
    return setbacks


def _offsets(reach: np.ndarray, pipe: np.ndarray) -> np.ndarray:
    """Closer together near the pipe, where small leaks put a spike."""
    own, share = 1.001 * reach[pipe, None], np.linspace(0, 1, _OWN_STEPS + 1)
    further = own + (2.002 * reach.max() - own) * np.linspace(0, 1, _FURTHER_STEPS + 1)[1:]
    return np.hstack([own * share * (0.3 + 0.7 * share), further])


def _crossings(risk: np.ndarray, away: np.ndarray, levels: Sequence[float]) -> np.ndarray:
    """From risk by side, offset and draw, and those places' distances from the pipe: each level's setback."""
    # Made to fall outwards, it crosses each level once: at the last crossing within reach, or the first beyond.
    within = np.maximum.accumulate(risk[:, _OWN_STEPS::-1], axis=1)[:, :0:-1]
    falling = np.concatenate([within, np.minimum.accumulate(risk[:, _OWN_STEPS:], axis=1)], axis=1)
    level = np.array(levels)[:, None]
    above = np.stack([(falling >= one).sum(axis=1, dtype=np.int16) for one in levels], axis=1)
    last, side = np.clip(above - 1, 0, away.shape[1] - 2), np.arange(2)[:, None, None]
    near, far = (np.take_along_axis(risk, index, axis=1) for index in (last, last + 1))
    part = np.clip((near - level) / np.maximum(near - far, 1e-300), 0, 1)
    distance = away[side, last] + part * np.diff(away)[side, last]
    return np.select([above == 0, above == away.shape[1]], [0, np.inf], distance).max(axis=0)


def setback_ranges(setbacks: np.ndarray, levels: Sequence[float]) -> tuple[SetbackRange, ...]:
    return tuple(
        SetbackRange(level, *(round(one, 1) if np.isfinite(one) else None for one in metres))
        for level, metres in zip(levels, percentiles(setbacks).T.tolist(), strict=True)
    )
