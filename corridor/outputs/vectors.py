"""GeoJSON files and the GeoPackage."""

import shutil
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import orjson
import pandas as pd
import pyarrow as pa
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError
from pyogrio.util import vsi_path
from pyproj import CRS

from corridor.geodesy.antimeridian import DECIMALS, parts_of, valid_zone
from corridor.geodesy.ellipsoid import to_lonlat
from corridor.indexing import group_by
from corridor.risk.grid import Grid

_CHUNK = 100_000
_VERTICES_AT_ONCE = 500_000
_VERSION = {"VERSION": "1.2"}  # older QGIS releases warn about later ones
_EMPTY_KINDS = {"contours": "MultiLineString", "zones": "MultiPolygon", "hot_spots": "Point", "receptors": "Point"}
_WKB_POINT = np.dtype([("little_endian", "u1"), ("kind", "<u4"), ("x", "<f8"), ("y", "<f8")])


def without_geometry(frame: gpd.GeoDataFrame) -> pd.DataFrame:
    return pd.DataFrame(frame.drop(columns=frame.geometry.name))


def write_geojson(frame: gpd.GeoDataFrame, path: Path) -> None:
    """`frame` is in longitude and latitude, already cut at the antimeridian."""
    table = pa.Table.from_pandas(without_geometry(frame), preserve_index=False)
    records = (record for batch in table.to_batches(_CHUNK // 100) for record in batch.to_pylist())
    with path.open("wb") as file:
        file.write(b'{"type":"FeatureCollection","features":[')
        for index, (properties, shape) in enumerate(zip(records, frame.geometry.to_numpy(), strict=True)):
            feature = {"type": "Feature", "properties": properties, "geometry": _geometry(shape)}
            file.write(b",\n" if index else b"\n")
            file.write(orjson.dumps(feature, default=str, option=orjson.OPT_SERIALIZE_NUMPY))
        file.write(b"\n]}\n")


def _geometry(shape: shapely.Geometry) -> dict[str, Any]:
    if isinstance(shape, shapely.GeometryCollection):
        return {"type": shape.geom_type, "geometries": [_geometry(part) for part in shape.geoms]}
    return {"type": shape.geom_type, "coordinates": _coordinates(shape)}


def _coordinates(shape: shapely.Geometry) -> Any:
    """Nested as GeoJSON asks, but in arrays: as lists, a national network's zone would take hundreds of MB."""
    if isinstance(shape, shapely.Point | shapely.LineString):
        vertices = shapely.get_coordinates(shape).round(DECIMALS)
        return vertices[0] if isinstance(shape, shapely.Point) else vertices
    split = shapely.get_rings if isinstance(shape, shapely.Polygon) else shapely.get_parts
    return [_coordinates(part) for part in split(shape)]


def write_layers(layers: Mapping[str, gpd.GeoDataFrame], path: Path, crs: CRS) -> None:
    """Add layers to a GeoPackage, in `crs`."""
    for name, frame in layers.items():
        taken = {str(column).lower() for column in frame.columns}
        # A user's own columns may have the names that a GeoPackage gives to its id and geometry.
        options = {key: _unused(column, taken) for key, column in (("FID", "fid"), ("GEOMETRY_NAME", "geom"))}
        for index, part in enumerate(_in_parts(_distinct_columns(frame))):
            with _writing(path) as target:
                pyogrio.write_dataframe(
                    part.set_geometry(_projected(part.geometry, crs), crs=crs),
                    target,
                    layer=name,
                    driver="GPKG",
                    geometry_type=_EMPTY_KINDS.get(name) if frame.empty else None,
                    append=index > 0,
                    dataset_options=_VERSION,
                    layer_options=options,
                )


def _in_parts(frame: gpd.GeoDataFrame) -> list[gpd.GeoDataFrame]:
    """A national network's zones have millions of vertices, and each step of writing copies them.

    The first part sets the layer's types, so a frame whose rows could differ in type stays whole.
    """
    is_uniform = frame.geom_type.nunique() == 1 and all(kind == np.float64 for kind in without_geometry(frame).dtypes)
    if not is_uniform:
        return [frame]
    vertices_so_far = np.cumsum(shapely.get_num_coordinates(frame.geometry.to_numpy()))
    return [frame.iloc[rows] for _, rows in group_by(vertices_so_far // _VERTICES_AT_ONCE)]


def write_table(table: pd.DataFrame, path: Path, name: str) -> None:
    """Add a table with no geometry to a GeoPackage."""
    with _writing(path) as target:
        pyogrio.write_dataframe(table, target, layer=name, driver="GPKG", dataset_options=_VERSION)


def _projected(shapes: gpd.GeoSeries, crs: CRS) -> np.ndarray:
    projected = shapes.to_crs(crs).to_numpy()
    if set(shapes.geom_type) == {"MultiPolygon"}:  # halves that were cut at the antimeridian meet again
        return np.array([valid_zone(parts_of(zone, 2)) for zone in projected])
    return projected


def write_points(table: pd.DataFrame, xyz: np.ndarray, path: Path, name: str, grid: Grid) -> None:
    """Add a layer of points to a GeoPackage, as a stream: millions of joints never exist as geometries."""

    def batch(start: int) -> pa.RecordBatch:
        rows = pa.RecordBatch.from_pandas(table.iloc[start : start + _CHUNK], preserve_index=False)
        points = np.ones(len(rows), _WKB_POINT)
        points["x"], points["y"] = grid.from_lonlat.transform(*to_lonlat(xyz[start : start + _CHUNK]))
        offsets = np.arange(len(rows) + 1, dtype=np.int32) * _WKB_POINT.itemsize
        wkb = pa.Array.from_buffers(
            pa.binary(), len(rows), [None, pa.py_buffer(offsets), pa.py_buffer(points.tobytes())]
        )
        columns = [
            column.cast(pa.string()) if pa.types.is_dictionary(column.type) else column for column in rows.columns
        ]
        return pa.RecordBatch.from_arrays([*columns, wkb], [*rows.column_names, "geom"])

    first = batch(0)
    batches = (batch(start) if start else first for start in range(0, len(table), _CHUNK))
    with _writing(path) as target:
        pyogrio.write_arrow(
            pa.RecordBatchReader.from_batches(first.schema, batches),
            target,
            layer=name,
            driver="GPKG",
            geometry_name="geom",
            geometry_type="Point",
            crs=grid.crs.to_wkt(),
            dataset_options=_VERSION,
        )


def _distinct_columns(frame: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """A GeoPackage cannot hold names that differ only by case."""
    names: list[str] = []
    for column in frame.columns:
        names.append(_unused(str(column), {name.lower() for name in names}))
    return frame.set_axis(names, axis=1).set_geometry(names[list(frame.columns).index(frame.geometry.name)])


def _unused(name: str, taken: set[str]) -> str:
    while name.lower() in taken:
        name += "_"
    return name


@contextmanager
def _writing(path: Path) -> Iterator[Path]:
    """The path for pyogrio. That takes one with "!" for a place in an archive, so such a file is written elsewhere."""
    path = path.absolute()
    try:
        if vsi_path(str(path)) == str(path):
            yield path
            return
        with tempfile.TemporaryDirectory() as folder:
            elsewhere = Path(folder, path.name)
            if path.exists():
                shutil.move(path, elsewhere)
            yield elsewhere
            shutil.move(elsewhere, path)
    except (DataLayerError, DataSourceError) as error:
        raise OSError(f"{path.name} could not be written; is the disk full? ({str(error)[-200:]})") from error
