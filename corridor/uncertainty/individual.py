"""Individual risk in every draw, on receptors and wherever else it is judged."""

import geopandas as gpd
import numpy as np

from corridor.assessment.headcount import ScatteredRisk
from corridor.assessment.individual import ONE_PERSON, ExposedPoints, exposed_points
from corridor.assessment.scene import Scene
from corridor.assessment.transects import PEAK_OFFSETS, peak_joints, rightward
from corridor.assessment.verdicts import Verdict
from corridor.risk.joint_tree import JointTree
from corridor.risk.on_shapes import RiskOnShapes
from corridor.risk.windows import Windows
from corridor.risk.workers import Workers
from corridor.uncertainty.ensemble import Ensemble, Rival
from corridor.uncertainty.results import PERCENTILES, percentiles

_STRETCH = 1000.0  # m of like pipe, of which only the joint with the highest risk is tried


def highest_on(ensemble: Ensemble, shapes: np.ndarray, workers: Workers) -> np.ndarray:
    """(shapes, draws): the highest risk anywhere on each. They are in longitude and latitude."""
    highest = np.zeros((len(shapes), ensemble.count), np.float32)
    for samples in RiskOnShapes(ensemble.field, ensemble.scene.joints, ensemble.scene.reach).samples(shapes):
        order = np.argsort(samples.shape, kind="stable")
        cells, owner = ensemble.grid.to_cells(samples.xyz[order]), samples.shape[order]
        for rival in ensemble.drawn_rivals:
            for places, risk in rival.in_draws(rival.basis(cells, workers)):
                shape, first = np.unique(owner[places], return_index=True)
                own = np.ix_(shape, rival.draws)
                highest[own] = np.maximum(highest[own], np.maximum.reduceat(risk, first))
    return highest


def receptor_ranges(ensemble: Ensemble, receptors: gpd.GeoDataFrame, workers: Workers) -> gpd.GeoDataFrame:
    """For assessed receptors, in their order. With no limit there is no chance of exceeding it."""
    risk, limit = highest_on(ensemble, receptors.geometry.to_numpy(), workers), receptors["risk_limit"].to_numpy(float)
    ranges = {f"risk_{name}": row.astype(float) for name, row in zip(PERCENTILES, percentiles(risk), strict=True)}
    chance = np.where(np.isnan(limit), np.nan, (risk > limit[:, None]).mean(axis=1))
    kept = receptors[["map_label", "individual_risk", "risk_limit", receptors.geometry.name]]
    return kept.assign(**ranges, chance_over_limit=chance)


def individual_severity(ensemble: Ensemble, on_pipe: np.ndarray, workers: Workers) -> tuple[np.ndarray, np.ndarray]:
    """As `judge_individual`, for each draw: the worst verdict of all that are over a limit, and whether any is unseen.

    `on_pipe` is each joint's `peak_risk` in the study.
    """
    scene, criteria = ensemble.scene, ensemble.study.criteria
    severity, unseen = np.zeros(ensemble.count, np.int8), np.zeros(ensemble.count, bool)
    if not criteria.individual_limits:
        return severity, unseen
    general, (joint, peaks) = criteria.limits_for(None), _peak_points(scene, on_pipe)
    if criteria.individual_at == "pipe":
        exposed, uncovered = [ExposedPoints(general, peaks.reshape(-1, 3), np.zeros(0))], peaks[:0]
    else:
        exposed = list(exposed_points(scene, ensemble.field, criteria, ScatteredRisk(scene, ensemble.field, workers)))
        uncovered = peaks[~scene.covered[joint]]
    grid, judge = ensemble.grid, _PeopleJudge(ensemble)
    cells, uncovered = [grid.to_cells(one.xyz) for one in exposed], grid.to_cells(uncovered.reshape(-1, 3))
    for rival in ensemble.drawn_rivals:
        bases = [rival.basis(own, workers) for own in cells]
        lower = [one.limits.lower or np.inf for one in exposed]
        upper = [one.limits.intolerable or np.inf for one in exposed]
        over = judge.fails(rival, exposed, bases, lower)
        intolerable = over if upper == lower else judge.fails(rival, exposed, bases, upper)
        severity[rival.draws[over]] = Verdict.REDUCE.severity
        severity[rival.draws[intolerable]] = Verdict.INTOLERABLE.severity
        unseen[rival.draws] = _any_over(rival, rival.basis(uncovered, workers), general.lower or np.inf)
    return severity, unseen


def _peak_points(scene: Scene, on_pipe: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Some joints, and for each the points on and beside the pipe at which its risk may peak."""
    joints = scene.joints
    first, _ = joints.stretches(joints.spec, scene.rates.row, scene.covered, longest=_STRETCH)
    joint = peak_joints(on_pipe, first)
    metres = scene.reach[joints.pipe[joint], None] * np.concatenate([[0], PEAK_OFFSETS, -PEAK_OFFSETS])
    return joint, joints.xyz[joint, None] + metres[:, :, None] * rightward(joints, joint)[:, None]


def _any_over(rival: Rival, basis: np.ndarray, limit: float) -> np.ndarray:
    over = np.zeros(len(rival.draws), bool)
    for _, risk in rival.in_draws(basis[rival.most(basis) > limit]):
        over |= (risk > limit).any(axis=0)
    return over


class _PeopleJudge:
    def __init__(self, ensemble: Ensemble) -> None:
        self._joints, self._factor = ensemble.scene.joints, ensemble.people
        self._windows = Windows(self._joints, ensemble.study.criteria.window)
        self._fits = self._joints.length <= self._windows.length
        self._tree = JointTree(self._joints)

    def fails(
        self, rival: Rival, exposed: list[ExposedPoints], bases: list[np.ndarray], limits: list[float]
    ) -> np.ndarray:
        """For each of the rival's draws: is a building or receptor over its limit, or one person in a window?"""
        fails, counted = np.zeros(len(rival.draws), bool), []
        for one, basis, limit in zip(exposed, bases, limits, strict=True):
            if one.people is None:
                fails |= _any_over(rival, basis, limit)
            elif (maybe := rival.most(basis) > limit).any():
                counted.append((basis[maybe] / limit, one.xyz[maybe], one.people[maybe]))
        if not counted:
            return fails
        ratios, xyz, people = map(np.concatenate, zip(*counted, strict=True))
        joint = self._tree.nearest(xyz)
        for draw in np.flatnonzero(~fails):
            over = ratios @ rival.amounts[:, draw] > 1
            fails[draw] = self._is_crowded(joint[over], people[over] * self._factor[rival.draws[draw]])
        return fails

    def _is_crowded(self, joint: np.ndarray, people: np.ndarray) -> bool:
        for count in people.T:  # by day, and by night
            if count.sum() >= ONE_PERSON:
                by_joint = np.bincount(joint, count, len(self._joints))
                at_one_joint = by_joint[self._fits].max(initial=0)  # settles most draws, and quickly
                if at_one_joint >= ONE_PERSON or self._windows.totals(by_joint).max() >= ONE_PERSON:
                    return True
        return False
