"""Land, crossings, terrain and the limits on a line, against cases whose best line is known."""

import json
import math

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from pyproj import Transformer
from shapely import LineString, Point, box

from corridor import InputError, compare, route
from tests.ground import GEOD, ORIGIN, layer, lines, lonlat, points
from tests.inputs.making import write_raster
from tests.planning.scenes import EAST, PIPE, PIPE_OPTIONS, WEST, census, in_metres, quiet

pytestmark = quiet
SEARCH = {**PIPE, "search_cell": "50 m"}
COST = "cost_length_m"
LOCAL = f"+proj=aeqd +lon_0={ORIGIN[0]} +lat_0={ORIGIN[1]} +datum=WGS84"


def only_line(found):
    (line,) = in_metres(found.routes)
    return line


def along(line):
    return shapely.get_coordinates(line.segmentize(2)).T


def bends(found):
    """Of each line, in degrees on the ground."""
    for line in found.routes.geometry:
        lon, lat = shapely.get_coordinates(line).T
        ahead, back, _ = GEOD.inv(lon[:-1], lat[:-1], lon[1:], lat[1:])
        yield np.abs((ahead[1:] - back[:-1]) % 360 - 180)


def ridge(x, y):
    """300 m high along x = 0, but for a pass at y = 900."""
    return 300 * np.exp(-((x / 400) ** 2)) * (1 - 0.9 * np.exp(-(((y - 900) / 500) ** 2)))


def elevations(path, height, crs="EPSG:32631", cell=30.0, **profile):
    x, y = Transformer.from_crs(LOCAL, crs, always_xy=True).transform([-3500, 3500] * 2, [-2500, -2500, 2500, 2500])
    east, north = np.meshgrid(np.arange(min(x), max(x), cell), np.arange(max(y), min(y), -cell))
    values = height(*Transformer.from_crs(crs, LOCAL, always_xy=True).transform(east + cell / 2, north - cell / 2))
    write_raster(path, values.astype("f4"), rasterio.Affine(cell, 0, min(x), 0, -cell, max(y)), crs, **profile)
    return path


def test_a_line_refracts_at_the_edge_of_dear_land():
    start, end = lonlat([(-2000, -1500), (2000, 1500)])
    found = route(start, end, land=layer([box(0, -9000, 9000, 9000)], cost_factor=[3]), **SEARCH)
    y = np.linspace(-1500, 1500, 3001)
    cost = np.hypot(2000, y + 1500) + 3 * np.hypot(2000, 1500 - y)
    assert found.table.at["cheapest", COST] == pytest.approx(cost.min(), rel=3e-4)
    assert found.table.at["cheapest", "bends"] == 1
    assert shapely.get_coordinates(only_line(found))[1] == pytest.approx([0, y[cost.argmin()]], abs=25)


@pytest.mark.parametrize("width", [15, 120])
def test_a_right_of_way_is_followed_even_if_it_is_narrower_than_a_cell(width):
    way = LineString([(-2500, 0), (-1000, 630), (700, 810), (2500, 0)])
    found = route(WEST, EAST, land=layer([way.buffer(width / 2)], cost_factor=[0.5]), **SEARCH)
    assert found.table[COST].item() == pytest.approx(way.length / 2, rel=0.012)
    assert found.table["bends"].item() <= 3


def test_cheap_land_does_not_lead_past_the_limit_on_length():
    way = LineString([(-2500, 0), (-2000, 1000), (2000, 1000), (2500, 0)])
    table = route(WEST, EAST, land=layer([way.buffer(40)], cost_factor=[0.2]), max_detour=0.15, **SEARCH).table
    assert table["length_m"].item() <= 5750.01
    # The best within the limit joins the long side 1,100 m or so from each end.
    join = np.linspace(0, 2500, 2501)
    length, cost = (2 * np.hypot(join, 960) + factor * (5000 - 2 * join) for factor in (1, 0.2))
    assert table[COST].item() <= 1.02 * cost[length <= 5750].min()


def test_a_river_is_crossed_once_where_the_straight_line_crosses_it_three_times():
    river = [(-600, -9000), (-600, 300), (0, 300), (0, -1500), (600, -1500), (600, 9000)]
    found = route(WEST, EAST, land=lines(river, cost_length=["400 m"], name=["Dommel"]), **SEARCH)
    assert found.crossings[["alternative", "name", COST]].to_numpy().tolist() == [["cheapest", "Dommel", 400]]
    best = math.hypot(1900, 300) + 600 + math.hypot(2500, 300) + 400
    assert found.table[COST].item() == pytest.approx(best, rel=0.003)
    assert (only_line(found) & LineString(river)).geom_type == "Point"


@pytest.mark.parametrize(
    ("crs", "cell", "limit"), [("EPSG:32631", 30, "15 deg"), ("EPSG:4326", 1 / 3600, "26.8 %"), ("EPSG:3857", 7, 15)]
)
def test_a_ridge_is_crossed_at_its_pass(tmp_path, crs, cell, limit):
    found = route(WEST, EAST, terrain=elevations(tmp_path / "dem.tif", ridge, crs, cell), max_slope=limit, **SEARCH)
    x, y = along(only_line(found))
    slope = np.hypot(ridge(x + 0.5, y) - ridge(x - 0.5, y), ridge(x, y + 0.5) - ridge(x, y - 0.5))
    assert math.degrees(math.atan(slope.max())) <= 15
    assert 650 < y[np.abs(x).argmin()] < 900
    assert found.table["steepest_slope_deg"].item() == pytest.approx(math.degrees(math.atan(slope.max())), abs=1)
    assert found.table["length_m"].item() < 1.01 * 2 * math.hypot(2500, 900)


@pytest.mark.parametrize(("mark", "profile"), [(-32768, {"nodata": -32768}), (-9999, {}), (np.nan, {})])
def test_a_gap_in_the_elevations_is_not_taken_for_level_ground(tmp_path, mark, profile):
    dem = elevations(tmp_path / "dem.tif", lambda x, y: np.where(np.hypot(x, y) < 300, mark, 20.0), **profile)
    assert 300 < only_line(route(WEST, EAST, terrain=dem, max_slope="10%", **SEARCH)).distance(Point(0, 0)) < 450


def test_says_when_slopes_block_the_way(tmp_path):
    dem = elevations(tmp_path / "dem.tif", ridge)
    with pytest.raises(InputError, match=r"blocked by ground steeper than 2 degrees .* Raise --max-slope"):
        route(WEST, EAST, terrain=dem, max_slope="2°", **SEARCH)
    with pytest.raises(InputError, match=r"reach --to .* no elevations"):
        route(WEST, lonlat([(5000, 0)])[0], terrain=dem, max_slope="40°", **SEARCH)


def test_the_clearance_is_kept_from_areas_points_and_what_lies_beyond_the_search():
    shapes = [box(-300, -200, 300, 900), Point(1500, -100), box(-3000, -9000, 3000, -1150)]
    found = route(WEST, EAST, avoid=layer(shapes), clearance="400 m", max_detour=0.06, **SEARCH)
    assert 400 <= min(only_line(found).distance(shape) for shape in shapes) < 425


@pytest.mark.parametrize("limit", [6, 12, 30])
def test_eased_bends_keep_the_line_in_a_narrow_right_of_way(limit):
    way = LineString([(-2500, 0), (-1500, 900), (0, 1100), (300, 700), (2500, 0)])
    land = layer([way.buffer(8)], cost_factor=[0.3])
    found = route(WEST, EAST, land=land, max_bend=f"{limit} deg", **SEARCH)
    assert max(angles.max() for angles in bends(found)) <= limit
    # Along its middle, but for curves of 25 m straights on plain ground, which turn 146 degrees in all.
    assert found.table[COST].item() < 0.3 * way.length + 0.7 * 25 * (146 / limit + 3)


@pytest.mark.parametrize("limit", [8, 20])
def test_no_bend_passes_the_limit_around_a_corner_or_at_a_waypoint(limit):
    wall, via = box(-1300, -9000, -1250, 700), lonlat([(800, -500)])
    people = census((Point(1700, -200).buffer(200), 2000))
    found = route(WEST, EAST, via=via, avoid=layer([wall]), max_bend=f"{limit} deg", **people, **SEARCH)
    assert len(found) > 1
    assert max(angles.max() for angles in bends(found)) <= limit
    for line in in_metres(found.routes):
        assert line.distance(Point(800, -500)) < 0.01
        assert line.distance(wall) > 4.9
        assert line.length <= 1.25 * found.summary["search"]["direct_m"]


def test_proposals_trade_cost_against_risk_and_compare_prices_them_alike():
    land = layer([box(-2000, 200, 2000, 3000), LineString([(900, -9000), (900, 9000)])])
    land = land.assign(cost_factor=[4, None], cost_length=[None, "0.3 km"])
    terms = {"land": land, **census((Point(0, -100).buffer(400), 1000)), **PIPE}
    found = route(WEST, EAST, search_cell="50 m", **terms)
    assert found.table[COST].is_monotonic_decreasing
    assert found.table.index[[0, -1]].tolist() == ["safest", "cheapest"]
    assert along(in_metres(found.routes)[0])[1].min() < -600  # the longer way round the town, on cheaper land
    drawn = compare(
        {name: found.routes.loc[found.routes["name"] == name, ["geometry"]] for name in ("safest", "cheapest")}, **terms
    )
    assert drawn.table[COST].tolist() == pytest.approx(found.table.loc[drawn.table.index, COST].tolist(), rel=1e-6)


def test_the_cheapest_line_that_meets_the_criterion_is_proposed():
    town = census((Point(0, 0).buffer(300), 4000))
    found = route(WEST, EAST, **town, **SEARCH)
    best = found.table.loc[found.summary["search"]["cheapest_meeting_fn"]]
    assert best["worst_window_ratio"] <= 1 < found.table.at["shortest", "worst_window_ratio"]
    # By the engine alone: lines with one bend, north of the town.
    offsets = range(440, 560, 20)
    table = compare({str(y): lines([(-2500, 0), (0, y), (2500, 0)]) for y in offsets}, **town, **PIPE).table
    assert table["worst_window_ratio"].max() > 1
    assert best["length_m"] - 5000 < 1.05 * (table.loc[table["worst_window_ratio"] <= 1, "length_m"].min() - 5000)


def test_a_drawn_line_is_priced_and_its_crossings_are_listed(command, tmp_path):
    areas = [box(-2000, -500, -1000, 500), box(-1500, -500, 0, 500), box(-1200, -50, 500, 50)]
    layer(areas, cost_factor=[3, 3, 0.5]).to_file("land.shp")
    # The second road is met at a vertex of both lines, and the third is only traced along.
    roads = (
        [(1000, -900), (1000, 900)],
        [(-200, -900), (0, 0), (200, 900)],
        [(1500, 300), (1500, 0), (2000, 0), (2000, 300)],
    )
    lines(*roads, cost_length=["400 m", "1000 ft", "50 m"], name=["=A2", "<b>Rail", "Lane"]).to_file("roads.gpkg")
    lines([(-2500, 0), (0, 0), (1500, 0), (2000, 0), (2500, 0)]).to_file("drawn.gpkg")
    lines([(-2500, 0), (-2500, 1000), (2500, 1000), (2500, 0)]).to_file("round.gpkg")
    elevations(tmp_path / "dem.tif", lambda x, y: 0.75 * y)
    ground = ["--land", "land.shp", "--land", "roads.gpkg", "--terrain", "dem.tif", "--max-slope", "30 deg"]
    status, _, errors = command(
        "compare", "drawn.gpkg", "round.gpkg", *ground, "--set", "cost.per_km=1e6", *PIPE_OPTIONS
    )
    assert status == 0
    assert "steeper than --max-slope" in " ".join(errors.split())
    folder = tmp_path / "maps" / "comparison"
    level = 500 + 800 * 3 + 1200 * 1.5 + 500 * 0.5 + 2000
    table = pd.read_csv(folder / "comparison.csv", index_col="name")
    assert table[COST].to_dict() == pytest.approx({"drawn": 1.25 * level + 704.8, "round": 1.25 * 7000}, rel=1e-4)
    assert table["cost"].tolist() == pytest.approx((1000 * table[COST]).tolist())
    crossings = pd.read_csv(folder / "crossings.csv")
    assert crossings["name"].tolist() == ["<b>Rail", "'=A2"]
    assert crossings["chainage_m"].tolist() == pytest.approx([2500, 3500], abs=0.2)
    assert "&lt;b&gt;Rail" in (folder / "report.html").read_text(encoding="utf-8")
    assert len(gpd.read_file(folder / "corridor.gpkg", layer="crossings")) == 2
    summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
    assert {"land.shp", "roads.gpkg", "dem.tif"} <= {one["file"] for one in summary["ground"]["inputs"]}


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"land": layer([box(0, 0, 9, 9)], factor=[2])}, "no column cost_factor"),
        ({"land": layer([box(0, 0, 9, 9)], cost_factor=[0])}, "use --avoid"),
        ({"land": lines([(0, 0), (9, 9)], cost_factor=[0.5])}, "Buffer a right of way"),
        ({"land": lines([(0, 0), (9, 9)], cost_length=["400 EUR"])}, "cost_length in feature 1"),
        ({"land": lines([(0, 0), (9, 9)], cost_length=["-4 m"])}, "negative"),
        ({"land": points([(0, 0)], cost_factor=[2])}, "holds points"),
        ({"max_slope": "15 deg"}, "needs elevations"),
        ({"terrain": "dem.shp", "max_slope": 0.3}, "not a raster(.|\n)*not a slope"),
        ({"clearance": 50}, "--clearance: .* no unit"),
        ({"max_bend": "30%"}, "--max-bend"),
    ],
)
def test_bad_terms_are_refused_with_a_remedy(options, words):
    with pytest.raises(InputError, match=words):
        route(WEST, EAST, **options, **SEARCH)


def test_blank_costs_and_land_that_is_far_away_are_warned_of():
    far = layer([box(0, 0, 9, 9)], (100, 10), cost_factor=[2])
    blank = layer([box(0, 0, 9, 9), box(0, 500, 9, 509)], cost_factor=[None, 2])
    notes = route(WEST, EAST, land=[far, blank], **SEARCH)._comparison.notes
    assert "land_far_away" in notes
    assert "land_without_cost" in notes
