import geopandas as gpd
import pytest
import shapely
from pyproj import CRS

from corridor.outputs import vectors


@pytest.mark.parametrize("chunk", [1, 100, 100_000])
def test_shapes_keep_their_rows_however_many_are_written_at_once(chunk, tmp_path, monkeypatch):
    monkeypatch.setattr(vectors, "_VERTICES_AT_ONCE", chunk)
    zones = [shapely.MultiPolygon([shapely.Point(9 + step / 10, 50).buffer(0.01)]) for step in range(5)]
    frame = gpd.GeoDataFrame({"risk": [0.0, 1.0, 2.0, 3.0, 4.0]}, geometry=zones, crs=4326, index=[7, 3, 3, 9, 0])
    vectors.write_layers({"zones": frame}, tmp_path / "zones.gpkg", CRS(32632))
    written = gpd.read_file(tmp_path / "zones.gpkg")
    assert written.crs == CRS(32632)
    assert written["risk"].tolist() == [0, 1, 2, 3, 4]
    assert shapely.equals(written.geometry.to_numpy(), frame.to_crs(32632).geometry.to_numpy()).all()
