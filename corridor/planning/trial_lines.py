"""Lines that a search tries, set among their people once and then kept for the assessment."""

import geopandas as gpd
import numpy as np
import shapely

from corridor.assessment.scene import Scene, read_scene
from corridor.assessment.societal import Societal, societal_risk
from corridor.errors import InputError
from corridor.geodesy.ellipsoid import GEOD
from corridor.notes import Notes
from corridor.planning.alternatives import Alternative
from corridor.planning.derived_studies import with_route
from corridor.planning.request import refuse_latitude_first
from corridor.risk.workers import Workers
from corridor.study.schema import Study

_SAME_LENGTH = 0.001  # m


class TrialLines:
    """Lines through `stops`, in degrees, on the terms of one study."""

    def __init__(self, study: Study, stops: np.ndarray, workers: Workers) -> None:
        self._study, self._workers = study, workers
        self._direct_line = shapely.LineString(stops)
        self._read: dict[shapely.LineString, tuple[Notes, Scene]] = {}
        self._judged: dict[shapely.LineString, Societal | None] = {}
        try:
            self.direct = self._scene(self._direct_line)
        except InputError:
            refuse_latitude_first(stops, self._has_people, "the population data")
            raise

    def fn_ratio(self, line: shapely.LineString) -> float:
        """Its worst window over the F-N line."""
        study = self._study
        societal = societal_risk(self._scene(line), study.weather.day_share, study.criteria, self._workers)
        self._judged[self._known_as(line)] = societal
        return float(societal.ratio(societal.score.max())) if societal else 0.0

    def alternative(self, line: shapely.LineString, name: str) -> Alternative:
        notes, scene = self._read.get(self._known_as(line), (Notes(), None))
        societal = self._judged.get(self._known_as(line))
        return Alternative(self._on(line).model_copy(update={"name": name}), Notes(notes), scene, societal)

    def _scene(self, line: shapely.LineString) -> Scene:
        line = self._known_as(line)
        if line not in self._read:
            notes = Notes()
            self._read[line] = notes, read_scene(self._on(line), notes, self._workers)
        return self._read[line][1]

    def _known_as(self, line: shapely.LineString) -> shapely.LineString:
        """As it is proposed, the direct line has further vertices, which only help to draw it."""
        is_direct = abs(GEOD.geometry_length(line) - GEOD.geometry_length(self._direct_line)) < _SAME_LENGTH
        return self._direct_line if is_direct else line

    def _has_people(self, stops: np.ndarray) -> bool:
        try:
            return bool(read_scene(self._on(shapely.LineString(stops)), Notes(), self._workers).covered.any())
        except InputError:
            return False

    def _on(self, line: shapely.LineString) -> Study:
        frame = gpd.GeoDataFrame(geometry=[line], crs=4326)
        return with_route(self._study, file=(frame,), layer=None, where=None, crs=None)
