"""The part of `assess` that the live panel shows, by the same functions."""

from dataclasses import dataclass, replace
from functools import partial

import geopandas as gpd
import numpy as np
import shapely

from corridor.assessment.individual import judge_individual
from corridor.assessment.joint_results import JointResults
from corridor.assessment.scene import Scene, read_scene
from corridor.assessment.societal import societal_risk
from corridor.assessment.transects import peak_risk
from corridor.geodesy.ellipsoid import LONGEST_DEGREE, Vicinity, to_lonlat, to_xyz
from corridor.inputs.places import touches
from corridor.inputs.population import PeopleReader
from corridor.notes import Notes
from corridor.risk.field import RiskField
from corridor.risk.grid import choose_grid
from corridor.risk.surface import compute_surface
from corridor.risk.workers import Workers
from corridor.study.criteria import Criteria
from corridor.study.schema import Study

_NEARLY = 0.9  # of a limit; cells are true to about 1%
_CELLS_SPARE = 2


@dataclass(frozen=True)
class LineRisk:
    study: Study
    notes: Notes
    zones: gpd.GeoDataFrame
    results: JointResults  # for its verdicts and societal risk; individual ratios under 1 may be too low


def line_risk(study: Study, notes: Notes, workers: Workers, read_people: PeopleReader) -> LineRisk:
    scene, criteria = read_scene(study, notes, workers, read_people), study.criteria
    # A short route makes too few tasks to fill the cores, so the two kinds of risk are computed side by side.
    with workers.beside(partial(societal_risk, scene, study.weather.day_share, criteria)) as societal:
        field = RiskField(scene, choose_grid(scene.joints.vertex_xyz, study.grid, notes))
        zones = compute_surface(field, study.zone_levels, workers, "Individual risk").zones
        risk = peak_risk(scene, field, workers)
        judged = _without_safe_footprints(scene, field, criteria, workers)
        individual = judge_individual(judged, field, risk, criteria, workers, least_ratio=1)
        results = JointResults(scene, risk, individual, societal(), None, {}, study.classes.hca_method)
    return LineRisk(study, notes, zones, results)


def _without_safe_footprints(scene: Scene, field: RiskField, criteria: Criteria, workers: Workers) -> Scene:
    """Buildings that are clear of the lowest limit's zone decide no verdict, and their outlines are slow to judge."""
    if scene.population is None or not criteria.individual_limits:
        return scene
    people, cell = scene.population.people, field.grid.cell
    built = np.array([layer.kind == "buildings" for layer in scene.population.layers])[people.layer]
    judged = ~(built & (people.size > 0))
    if judged.all():
        return scene
    surface = compute_surface(field, [_NEARLY * min(criteria.individual_limits)], workers, "Verdicts")
    zones = surface.zones.geometry.to_numpy()
    edges = to_xyz(*shapely.get_coordinates(shapely.segmentize(zones, cell / LONGEST_DEGREE)).T)
    # A zone that is too narrow to be drawn lies on the pipe.
    fringe = Vicinity(np.vstack([edges, scene.joints.xyz]), _CELLS_SPARE * cell + scene.joints.length.max())
    judged |= touches(fringe, people.xyz, people.size)
    for zone in zones:
        shapely.prepare(zone)
        judged |= shapely.contains_xy(zone, *to_lonlat(people.xyz))
    return replace(scene, population=replace(scene.population, people=people.select(judged)))
