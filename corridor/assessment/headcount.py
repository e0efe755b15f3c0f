"""How many people are within reach of the route, and in each risk zone."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from corridor.assessment.json_form import none_if_nan
from corridor.assessment.scene import Scene
from corridor.geodesy.areas import ground_area
from corridor.risk.field import RiskField
from corridor.risk.joint_tree import JointTree
from corridor.risk.proximity import near_route
from corridor.risk.scatter import scatter
from corridor.risk.surface import Surface
from corridor.risk.workers import Workers

_MOST_KEPT = 2_000_000  # points, at the most
_Chunk = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]


@dataclass(frozen=True)
class LayerHeadcount:
    name: str
    kind: str
    total_day: float | None  # None for a raster too large to add up
    total_night: float | None
    in_reach_day: float
    in_reach_night: float


@dataclass(frozen=True)
class PopulationSummary:
    reach_m: float
    uncovered_length_m: float
    layers: tuple[LayerHeadcount, ...]


@dataclass(frozen=True)
class RiskZone:
    """The ground where individual risk is `risk` or more. Its counts are None with no population."""

    risk: float
    area_m2: float
    people_day: float | None
    people_night: float | None
    dwellings: float | None


def _spacing(scene: Scene) -> float:
    """Metres between the points that stand for an area's people."""
    return float(np.clip(scene.reach.max() / 15, 4, 25))


def people_in_reach(scene: Scene, workers: Workers) -> np.ndarray | None:
    """For each joint, by day or by night, whichever is more."""
    if scene.neighbourhood is None:
        return None
    people = scene.neighbourhood.people
    counts = np.column_stack([people.day, people.night]).astype(float)
    return scene.neighbourhood.count_within(scene.reach.tolist(), counts, workers).max(axis=1).astype(float).round(2)


def population_summary(scene: Scene) -> PopulationSummary | None:
    population, neighbourhood = scene.population, scene.neighbourhood
    if population is None or neighbourhood is None:
        return None
    people = population.people
    joints, spacing = scene.joints, 2 * _spacing(scene)
    nearest = JointTree(joints).nearest(people.xyz)
    furthest = np.linalg.norm(people.xyz - joints.xyz[nearest], axis=1) + people.size + spacing
    within = (furthest < scene.reach[joints.pipe[nearest]]).astype(float)  # only the other places need be cut up
    limit = scene.reach[joints.pipe[neighbourhood.first]]
    for near in near_route(neighbourhood, limit, spacing, np.flatnonzero(within == 0)):
        once = np.append(True, np.diff(near.point) != 0)
        np.add.at(within, near.place[once], near.share[once])
    day, night = (
        np.bincount(people.layer, count * within, len(population.layers)) for count in (people.day, people.night)
    )
    layers = tuple(
        LayerHeadcount(
            layer.name, layer.kind, layer.total_day, layer.total_night, float(day[index]), float(night[index])
        )
        for index, layer in enumerate(population.layers)
    )
    return PopulationSummary(float(scene.reach.max()), float(scene.joints.length[~scene.covered].sum()), layers)


class ScatteredRisk:
    """People as chunks of points: each one's position, its place, its share of that place, and its risk.

    Unless they are very many, they are worked out once and kept.
    """

    def __init__(self, scene: Scene, field: RiskField, workers: Workers) -> None:
        self._scene, self._field, self._workers = scene, field, workers
        self._kept: list[_Chunk] | None = None  # Python 3.11 would compute a cached_property for one thread at a time

    def chunks(self, among: np.ndarray | None = None) -> Iterator[_Chunk]:
        """`among` marks the places that are wanted."""
        if among is not None and not among.any():
            return
        if self._kept is None and self._are_few():
            self._kept = list(self._computed(None))
        if self._kept is None:
            yield from self._computed(None if among is None else np.flatnonzero(among))
        for xyz, place, share, risk in self._kept or ():
            own = slice(None) if among is None else among[place]
            yield xyz[own], place[own], share[own], risk[own]

    def _are_few(self) -> bool:
        assert self._scene.population is not None
        points = ((2 * self._scene.population.people.size / _spacing(self._scene) + 1) ** 2).sum()
        return bool(points <= _MOST_KEPT)

    def _computed(self, places: np.ndarray | None) -> Iterator[_Chunk]:
        assert self._scene.population is not None
        for xyz, place, share in scatter(self._scene.population.people, _spacing(self._scene), places):
            yield xyz, place, share, self._field.at(xyz, self._workers, fine=1)


def zone_summaries(scene: Scene, scattered: ScatteredRisk, surface: Surface, levels: Sequence[float]) -> list[RiskZone]:
    """People are placed by the risk at their own position, which a narrow zone's polygon only approximates."""
    totals = np.full((len(levels), 3), 0.0 if scene.population else np.nan)
    if scene.population:
        people = scene.population.people
        counts = np.column_stack([people.day, people.night, people.dwellings])
        for _, place, share, risk in scattered.chunks():
            own = counts[place]
            totals += [(share * (risk >= level)) @ own for level in levels]
    zones = zip(surface.zones["risk"], surface.zones.geometry, strict=True)
    area = {level: ground_area(shapely.get_parts(zone)).sum() for level, zone in zones}
    return [
        RiskZone(level, float(area.get(level, 0.0)), none_if_nan(day), none_if_nan(night), none_if_nan(dwellings))
        for level, (day, night, dwellings) in zip(levels, totals, strict=True)
    ]
