"""What was found for each joint, and the same gathered into segments."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from corridor.assessment.consequence_areas import AREAS
from corridor.assessment.individual import Individual
from corridor.assessment.pipe_design import known, pipe_table, required_wall
from corridor.assessment.scene import Scene
from corridor.assessment.societal import Societal
from corridor.assessment.transects import from_nearer_leg, level_distances, peak_joints, setback_column
from corridor.assessment.verdicts import VERDICT_NAMES, Verdict, named
from corridor.geodesy.antimeridian import cut_at_antimeridian, from_vertices
from corridor.geodesy.ellipsoid import to_lonlat
from corridor.pipeline.joints import Joints
from corridor.risk.field import RiskField
from corridor.risk.workers import Workers
from corridor.study.attributes import ATTRIBUTES

_SEGMENT = 1000.0  # m
_SHOWN = [attribute for attribute in ATTRIBUTES.values() if attribute.result_column]


@dataclass(frozen=True)
class JointResults:
    """Arrays have a value for each joint. Those of verdicts hold their severity."""

    scene: Scene
    individual_risk: np.ndarray
    individual: Individual
    societal: Societal | None
    people_in_reach: np.ndarray | None
    areas: dict[str, np.ndarray]
    hca_method: int

    @cached_property
    def societal_verdict(self) -> np.ndarray:
        return self.societal.verdict if self.societal else np.zeros_like(self.individual.verdict)

    @cached_property
    def verdict(self) -> np.ndarray:
        worse = np.maximum(self.individual.verdict, self.societal_verdict)
        if self.societal and self.societal.criteria.societal_line:  # missing data must not read as safe
            unknown = Verdict.UNKNOWN.severity
            worse[(worse == Verdict.TOLERABLE.severity) & (self.societal_verdict == unknown)] = unknown
        return worse

    @property
    def hca(self) -> np.ndarray | None:
        return self.areas.get(f"hca_method_{self.hca_method}")

    @cached_property
    def pipes(self) -> pd.DataFrame:
        return pipe_table(self.scene)

    @cached_property
    def _shown_spec(self) -> np.ndarray:
        """Per joint: a label that changes wherever one of the attributes in the results does."""
        joints = self.scene.joints
        return joints.specs.groupby([one.key for one in _SHOWN], dropna=False).ngroup().to_numpy(np.int32)[joints.spec]

    def _attribute_columns(self, spec: np.ndarray, *, required: bool) -> dict[str, np.ndarray]:
        specs = self.scene.joints.specs
        return {
            str(one.result_column): (specs[one.key].to_numpy() * one.shown_per_si).round(6)[spec]
            for one in _SHOWN
            if one.required == required
        }

    @cached_property
    def _stretches(self) -> tuple[np.ndarray, np.ndarray]:
        scene, verdicts = self.scene, (self.individual.verdict, self.societal_verdict)
        labels = (
            scene.joints.pipe,
            self._shown_spec,
            scene.location_class,
            scene.covered,
            *verdicts,
            *self.areas.values(),
        )
        return scene.joints.stretches(*labels, longest=_SEGMENT)

    @cached_property
    def transect_joints(self) -> np.ndarray:
        """For each segment, the joint at which its distances are taken."""
        return peak_joints(self.individual_risk, self._stretches[0])

    def typical_segment(self, segments: pd.DataFrame) -> int:
        """A usual segment of the pipe with the highest risk, away from bends and other lines if the route allows."""
        pipe = self.scene.joints.pipe[self.transect_joints]
        furthest = segments.filter(regex="^(left|right)_").to_numpy().max(axis=1)
        choices = (furthest <= self.scene.reach[pipe], np.isfinite(furthest), np.ones(len(pipe), bool))
        isolated = np.flatnonzero(next(choice for choice in choices if choice.any()))
        risk, length = self.individual_risk[self.transect_joints], (segments["to_m"] - segments["from_m"]).to_numpy()
        same_pipe = isolated[pipe[isolated] == pipe[isolated[risk[isolated].argmax()]]]
        same_pipe = same_pipe[np.argsort(risk[same_pipe], kind="stable")]
        return int(same_pipe[np.searchsorted(np.cumsum(length[same_pipe]), length[same_pipe].sum() / 2)])

    def joint_table(self) -> pd.DataFrame:
        return self._table(None)

    def _table(self, first: np.ndarray | None) -> pd.DataFrame:
        """The columns that joints and segments share: for each joint, or for the stretches that start at `first`."""
        scene, joints, societal = self.scene, self.scene.joints, self.societal
        pick = slice(None) if first is None else first
        count = len(joints) if first is None else len(first)

        def gather(values: np.ndarray | None, how: np.ufunc) -> np.ndarray:
            if values is None:
                return np.broadcast_to(np.nan, count)  # takes no memory
            return values if first is None else how.reduceat(values, first)

        start, classes = joints.chainage[pick], scene.location_class[pick]
        columns = {
            "route": pd.Categorical.from_codes(joints.run[pick], list(joints.names)),
            "from_m": start.round(3),
            "to_m": (start + gather(joints.length, np.add)).round(3),
            "location_class": pd.arrays.IntegerArray(classes.astype(np.int16), classes == 0),
            **self._attribute_columns(joints.spec[pick], required=True),
            "individual_risk": gather(self.individual_risk, np.maximum),
            "people_in_reach": gather(self.people_in_reach, np.maximum),
            "expected_fatalities_per_year": gather(societal.deaths.expected if societal else None, np.add),
            "max_fatalities": gather(societal.deaths.largest if societal else None, np.maximum),
            "societal_ratio": gather(societal.ratio(societal.joint_score) if societal else None, np.maximum),
            "population_data": scene.covered[pick],
            "hca": _flags(self.hca, pick, count),
            "verdict": pd.Categorical.from_codes(self.verdict[pick], VERDICT_NAMES),
        }
        return pd.DataFrame(columns, copy=False)

    def segments(self, field: RiskField, levels: Sequence[float], workers: Workers) -> gpd.GeoDataFrame:
        scene, joints = self.scene, self.scene.joints
        first, stop = self._stretches
        table = self._table(first).astype({"route": str, "verdict": str}).copy()
        table["individual_verdict"] = named(self.individual.verdict[first])
        table["societal_verdict"] = named(self.societal_verdict[first])
        for name in AREAS:
            table[name] = _flags(self.areas.get(name), first, len(first))
        table["impact_radius_m"] = scene.impact_radius[joints.pipe[first]]
        table = table.assign(**self._attribute_columns(joints.spec[first], required=False))
        for name in ("hoop_stress_share", "safety_study"):
            table[name] = self.pipes[name].array[joints.pipe[first]]
        table["required_wall_mm"] = required_wall(self.pipes, joints.pipe[first], scene.location_class[first])
        spare = (table["wall_mm"] - table["required_wall_mm"]).to_numpy()
        table["wall_sufficient"] = known(spare >= 0, spare)
        table["leaks_per_km_year"] = 1000 * scene.mean_leak_rate(first)

        distances = level_distances(scene, field, self.transect_joints, levels, workers).round(1)
        setback = from_nearer_leg(joints, self.transect_joints, distances).max(axis=2).round(1)
        for index, level in enumerate(levels):
            table[f"left_{level:g}_m"], table[f"right_{level:g}_m"] = distances[:, index].T
            table[setback_column(level)] = setback[:, index]

        return gpd.GeoDataFrame(table, geometry=stretch_lines(joints, first, stop), crs=4326)


def stretch_lines(joints: Joints, first: np.ndarray, stop: np.ndarray) -> np.ndarray:
    """The line of each stretch of joints, in longitude and latitude."""
    return lines_between(joints, *joints.extent(first, stop))


def lines_between(joints: Joints, start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """The line from each start to its end, which are measures along the joints, in longitude and latitude."""
    measure, offsets = joints.trace(start, end)
    lon, lat = to_lonlat(joints.position(measure))
    lines = shapely.from_ragged_array(shapely.GeometryType.LINESTRING, np.column_stack([lon, lat]), (offsets,))
    return cut_at_antimeridian(from_vertices(lines, lon, lat))


def _flags(values: np.ndarray | None, pick: np.ndarray | slice, count: int) -> pd.arrays.BooleanArray:
    if values is None:
        return pd.arrays.BooleanArray(np.zeros(count, bool), np.ones(count, bool))
    return pd.arrays.BooleanArray(values[pick], np.zeros(count, bool))
