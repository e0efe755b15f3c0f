"""A risk field, computed cell by cell, as a raster with its contours and zones."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import geopandas as gpd
import numpy as np
import shapely

from corridor.geodesy.antimeridian import cut_at_antimeridian, from_vertices, parts_of, valid_zone
from corridor.risk.contours import Pieces, stitch, trace
from corridor.risk.field import Batch, RiskField
from corridor.risk.geotiff import TiledRaster, encode_tile
from corridor.risk.grid import Grid
from corridor.risk.workers import Workers

_LONGEST_EDGE = 400.0  # m; a straight edge on the grid is not straight in degrees


@dataclass(frozen=True)
class Surface:
    """`contours` and `zones` have a row for each level that is reached, lowest first, in longitude and latitude."""

    raster: TiledRaster
    highest: float
    contours: gpd.GeoDataFrame
    zones: gpd.GeoDataFrame


@dataclass(frozen=True)
class _ComputedTiles:
    tiles: np.ndarray
    encoded: list[bytes | None]  # per tile
    highest: float
    lines: list[Pieces | None]  # per level


@dataclass(frozen=True)
class SummedCells:
    raster: TiledRaster
    highest: float
    lines: dict[float, list[Pieces]]  # for each level, rising: the pieces that the tiles hold

    def surface(self) -> Surface:
        """The pieces are used up. Levels take turns in this thread, as each needs much memory for a large network."""
        outlines = {level: outline(self.lines.pop(level), self.raster.grid) for level in list(self.lines)}
        found = {level: pair for level, pair in outlines.items() if pair}
        risk = np.array(list(found), float)
        contours, zones = (
            gpd.GeoDataFrame({"risk": risk}, geometry=[pair[i] for pair in found.values()], crs=4326) for i in (0, 1)
        )
        return Surface(self.raster, self.highest, contours, zones)


def compute_surface(field: RiskField, levels: Sequence[float], workers: Workers, title: str) -> Surface:
    return sum_cells(field, levels, workers, title).surface()


def sum_cells(field: RiskField, levels: Sequence[float], workers: Workers, title: str) -> SummedCells:
    levels = sorted(levels)
    raster = TiledRaster(field.grid, field.tiles, f"{title} per year")
    pieces: list[list[Pieces]] = [[] for _ in levels]
    highest = 0.0
    tasks = (partial(_compute_tiles, batch, levels) for batch in field.batches())
    for done in workers.map(tasks, title, field.batch_count):
        for tile, encoded in zip(done.tiles, done.encoded, strict=True):
            raster.add(tile, encoded)
        highest = max(highest, done.highest)
        for collected, lines in zip(pieces, done.lines, strict=True):
            if lines:
                collected.append(lines)
    workers.announce("Contours and overviews")
    raster.finish(workers)
    return SummedCells(raster, highest, dict(zip(levels, pieces, strict=True)))


def _compute_tiles(batch: Batch, levels: Sequence[float]) -> _ComputedTiles:
    cells = batch.cells()
    encoded = [encode_tile(own[:-1, :-1]) for own in cells]
    return _ComputedTiles(batch.tiles, encoded, float(cells.max()), trace(cells, batch.tiles * batch.size, levels))


def outline(pieces: list[Pieces], grid: Grid) -> tuple[shapely.MultiLineString, shapely.MultiPolygon] | None:
    polygons = shapely.segmentize(stitch(pieces), _LONGEST_EDGE / grid.cell)
    if not len(polygons):
        return None
    zone = valid_zone(from_vertices(polygons, *grid.to_lonlat(shapely.get_coordinates(polygons))))
    if zone.is_empty:
        return None
    # Lines are cut apart from polygons, so that the antimeridian itself is not drawn as a contour.
    lines, area = cut_at_antimeridian(np.array([shapely.multilinestrings(parts_of(zone.boundary, 1)), zone]))
    return lines, zone if area is zone else valid_zone(parts_of(area, 2))
