"""Individual risk set against the criteria, where people are."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from corridor.assessment.headcount import ScatteredRisk
from corridor.assessment.scene import Scene
from corridor.assessment.verdicts import Verdict, judge
from corridor.geodesy.ellipsoid import to_lonlat
from corridor.indexing import take_ragged
from corridor.inputs.records import People
from corridor.risk.field import RiskField
from corridor.risk.joint_tree import JointTree
from corridor.risk.on_shapes import RiskOnShapes
from corridor.risk.windows import Windows
from corridor.risk.workers import Workers
from corridor.study.criteria import Criteria, Limits
from corridor.study.uses import Use

ONE_PERSON = 1 - 1e-6
_XYZ, _COUNTS = ["x", "y", "z"], ["day", "night"]


@dataclass(frozen=True)
class Individual:
    """For each joint. A ratio is the highest risk that is judged within the joint's reach, over its own limit.

    It is 0 with no such limit, or with nobody to judge. Counted people are judged only once they fail a window.
    """

    ratio: np.ndarray  # to the lower limit: above 1 is not tolerable
    intolerable_ratio: np.ndarray
    unseen: np.ndarray  # risk is over a limit beside the pipe, and no data says whether anybody is there
    verdict: np.ndarray  # its severity
    most_in_a_window: float  # counted people over the lower limit; one fails it

    def worst(self, severity: np.ndarray, joint: np.ndarray | slice = slice(None)) -> Verdict:
        """The worst of some verdicts on these joints. They are not tolerable while any of them is unseen."""
        worst = Verdict.worst(severity)
        return Verdict.UNKNOWN if worst is Verdict.TOLERABLE and self.unseen[joint].any() else worst


@dataclass(frozen=True)
class ExposedPoints:
    """Points at which somebody is, all with the same limits."""

    limits: Limits
    xyz: np.ndarray
    risk: np.ndarray
    people: np.ndarray | None = None  # by day and by night; None for a building or receptor, which counts as it is


def judge_individual(
    scene: Scene,
    field: RiskField,
    on_pipe: np.ndarray,
    criteria: Criteria,
    workers: Workers,
    least_ratio: float = 0.0,
    scattered: ScatteredRisk | None = None,
) -> Individual:
    """`on_pipe` is each joint's `peak_risk`. A `least_ratio` of 1 skips people who pass, and changes no verdict."""
    general = criteria.limits_for(None)
    if criteria.individual_at == "pipe":
        ratio, intolerable_ratio = (on_pipe / (limit or np.inf) for limit in (general.lower, general.intolerable))
        unseen, most_in_a_window = np.zeros(len(on_pipe), bool), 0.0
    else:
        scattered = scattered or ScatteredRisk(scene, field, workers)
        (ratio, intolerable_ratio), most_in_a_window = _ratios_at_people(scene, field, criteria, scattered, least_ratio)
        unseen = ~scene.covered & (on_pipe > (general.lower or np.inf))
    verdict = judge(np.zeros(len(on_pipe)), general.tolerable, general.intolerable, understated=scene.understated)
    verdict[unseen] = Verdict.UNKNOWN.severity
    verdict[ratio > 1] = Verdict.REDUCE.severity
    verdict[intolerable_ratio > 1] = Verdict.INTOLERABLE.severity
    return Individual(ratio, intolerable_ratio, unseen, verdict, most_in_a_window)


def _ratios_at_people(
    scene: Scene, field: RiskField, criteria: Criteria, scattered: ScatteredRisk, least_ratio: float
) -> tuple[np.ndarray, float]:
    """Each joint's ratio to the lower limit and to the intolerable one, in two rows; and `most_in_a_window`."""
    joints = scene.joints
    ratios = np.zeros((2, len(joints)))
    if not criteria.individual_limits or (scene.population is None and scene.receptors is None):
        return ratios, 0.0
    tree, reach = JointTree(joints), scene.reach[joints.pipe] + joints.length / 2
    found: tuple[list[pd.DataFrame], ...] = ([], [])
    for exposed in exposed_points(scene, field, criteria, scattered):
        limits = (exposed.limits.lower, exposed.limits.intolerable)  # often one and the same
        worst = {limit: _worst_by_joint(exposed, limit, tree, least_ratio) for limit in set(limits) if limit}
        for tables, limit in zip(found, limits, strict=True):
            if limit:
                tables.append(worst[limit])
    windows, most = Windows(joints, criteria.window), 0.0
    for ratio, tables in zip(ratios, found, strict=True):
        if tables:
            places = pd.concat(tables, ignore_index=True)
            people = _people_in_windows(places, windows)
            most = max(most, float(people.max()))
            judged = places[places["whole"].to_numpy() | _in_windows(people >= ONE_PERSON, windows)[places["joint"]]]
            ratio[:] = tree.highest_within(reach, judged[_XYZ].to_numpy(), judged["ratio"].to_numpy())
    return ratios, most


def exposed_points(
    scene: Scene, field: RiskField, criteria: Criteria, scattered: ScatteredRisk
) -> Iterator[ExposedPoints]:
    on_shapes = RiskOnShapes(field, scene.joints, scene.reach)

    def whole(shapes: np.ndarray, use: Use | None) -> Iterator[ExposedPoints]:
        return (ExposedPoints(criteria.limits_for(use), one.xyz, one.risk) for one in on_shapes.samples(shapes))

    if scene.receptors is not None:
        for name, receptors in scene.receptors.groupby("use_class"):
            yield from whole(receptors.geometry.to_numpy(), Use(str(name)))
    if scene.population is None:
        return
    people = scene.population.people
    built = np.array([layer.kind == "buildings" for layer in scene.population.layers])[people.layer]
    counts = np.column_stack([people.day, people.night])
    for use, own in ((None, ~people.sensitive), (Use.SENSITIVE, people.sensitive)):
        yield from whole(_footprints(people, np.flatnonzero(own & built)), use)
        for xyz, place, share, risk in scattered.chunks(own & ~built):
            yield ExposedPoints(criteria.limits_for(use), xyz, risk, counts[place] * share[:, None])


def _footprints(people: People, place: np.ndarray) -> np.ndarray:
    """Points, or polygons with their courtyards, in longitude and latitude."""
    shapes = np.asarray(shapely.points(*to_lonlat(people.xyz[place])))
    outlined = np.flatnonzero(people.size[place] > 0)
    if len(outlined):
        vertex, first = take_ragged(people.first, place[outlined])
        outline, owner = people.outline[vertex], np.repeat(np.arange(len(outlined)), np.diff(first))
        # The outer ring ends where its first vertex comes round again.
        returns = (outline == outline[first[owner]]).all(axis=1) & (np.arange(len(owner)) > first[owner] + 2)
        end = first[1:] - 1
        np.minimum.at(end, owner[returns], np.flatnonzero(returns))
        outer = np.arange(len(owner)) <= end[owner]
        shapes[outlined] = shapely.polygons(shapely.linearrings(*to_lonlat(outline[outer]), indices=owner[outer]))
    return shapes


def _worst_by_joint(exposed: ExposedPoints, limit: float, tree: JointTree, least_ratio: float) -> pd.DataFrame:
    """Of the points nearest to each joint: the one at the highest risk, and all their people over the limit."""
    whole = exposed.people is None
    kept = np.flatnonzero(exposed.risk > limit * (least_ratio if whole else 1))
    xyz, ratio = exposed.xyz[kept], exposed.risk[kept] / limit
    people = np.zeros((len(kept), 2)) if exposed.people is None else exposed.people[kept]
    nearest = tree.nearest(xyz)
    highest = np.zeros(nearest.max(initial=-1) + 1)
    np.maximum.at(highest, nearest, ratio)
    on_top = np.flatnonzero(ratio == highest[nearest])
    joint, first = np.unique(nearest[on_top], return_index=True)
    table = pd.DataFrame(xyz[on_top[first]], columns=_XYZ).assign(joint=joint, ratio=highest[joint], whole=whole)
    for name, count in zip(_COUNTS, people.T, strict=True):
        table[name] = np.bincount(nearest, count)[joint]
    return table


def _people_in_windows(places: pd.DataFrame, windows: Windows) -> np.ndarray:
    """By day or by night, whichever is more."""
    by_joint = (np.bincount(places["joint"], places[name], len(windows.joints)) for name in _COUNTS)
    return np.maximum(*map(windows.totals, by_joint))


def _in_windows(marked: np.ndarray, windows: Windows) -> np.ndarray:
    """Which joints lie in any of the marked windows."""
    start = windows.start[marked]
    return windows.joints.within(windows.joints.run[marked], start, start + windows.length)
