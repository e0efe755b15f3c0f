"""Whole commands, each in a process of its own, with start-up and every output."""

import os
import shutil
import subprocess
import sys
import time
from functools import cache
from pathlib import Path

import geopandas as gpd
import numpy as np
import psutil
import rasterio
import shapely
from pyproj import Transformer
from scipy.ndimage import gaussian_filter, zoom

from tests import reference
from tests.benchmarks.kernel import BARG, INCHES, UTM, make_case, timed, to_lonlat, winding_route, with_numpy

REAL = Path(__file__).resolve().parents[3] / "shared" / "real"
LARGE = ("--diameter", f"{INCHES} in", "--pressure", f"{BARG} barg")
WIND = ", ".join(f'{{from = {22.5 * i}, speed = "{v} m/s", share = {1 / 48}}}' for i in range(16) for v in (2, 5, 9))


def measure(folder, *arguments, repeats=1, **environment):
    """The least seconds of some runs, and the most memory in GB."""
    seconds, memory = [], 0
    environment |= {"PYTHONDONTWRITEBYTECODE": ""}  # an installed package has its bytecode
    for _ in range(repeats):
        shutil.rmtree(folder / "maps", ignore_errors=True)
        start = time.perf_counter()
        command = [sys.executable, "-m", "corridor", *map(str, arguments)]
        with (folder / "log.txt").open("w") as log:
            process = psutil.Popen(command, cwd=folder, env=os.environ | environment, stdout=log, stderr=log)
            while process.poll() is None:
                try:
                    memory = max(memory, process.memory_info().rss)
                    time.sleep(0.005)
                except psutil.NoSuchProcess:
                    pass
        seconds.append(time.perf_counter() - start)
        if process.returncode:
            raise subprocess.SubprocessError((folder / "log.txt").read_text())
    return min(seconds), memory / 1e9


def make_line(folder, kilometres):
    """Lines of at most 1,000 km, 30 km apart, with 100 buildings a km within a kilometre of them."""
    rng = np.random.default_rng(3)
    count = -(-kilometres // 1000)
    paths = [winding_route(kilometres / count, seed) + np.array([30_000 * seed, 0]) for seed in range(count)]
    lines = gpd.GeoDataFrame(geometry=[shapely.LineString(to_lonlat(path)) for path in paths], crs=4326)
    lines.to_file(folder / f"{kilometres} km.gpkg")
    villages = rng.choice(np.vstack(paths), kilometres) + rng.uniform(-600, 600, (kilometres, 2))
    homes = np.repeat(villages, 100, axis=0) + rng.normal(0, 200, (100 * kilometres, 2))
    gpd.GeoDataFrame(geometry=shapely.points(to_lonlat(homes)), crs=4326).to_file(folder / f"{kilometres} homes.gpkg")
    return "run", f"{kilometres} km.gpkg", *LARGE, "--buildings", f"{kilometres} homes.gpkg"


def make_pairs(folder):
    """1,000 km in 2,000 pieces, each with a diameter and a pressure of its own."""
    rng, line = np.random.default_rng(4), to_lonlat(winding_route(1000, 0))
    pieces = [shapely.LineString(line[start : start + 11]) for start in range(0, len(line) - 1, 10)]
    columns = {"diameter_in": rng.uniform(6, INCHES, len(pieces)), "pressure_barg": rng.uniform(20, BARG, len(pieces))}
    gpd.GeoDataFrame(columns, geometry=pieces, crs=4326).to_file(folder / "pairs.gpkg")
    return "run", "pairs.gpkg", "--buildings", "1000 homes.gpkg"


def make_country(folder):
    """140 km square of people in 100 m cells, in smooth heaps."""
    field = gaussian_filter(np.random.default_rng(0).normal(size=(1400, 1400)), 12)
    write_raster(folder / "people.tif", 100, 0.3 * np.exp(1.8 * field / field.std()))
    return "--population", "people.tif"


def make_ground(folder):
    """For that country: 2,000 patches of dear or cheap land, 60 roads, and hills in 30 m cells."""
    rng, low = np.random.default_rng(7), np.array([430_000, 180_000])
    patches = shapely.buffer(shapely.points(low + rng.uniform(0, 140_000, (2000, 2))), rng.uniform(200, 1500, 2000))
    costs = {"cost_factor": rng.choice([0.7, 1.5, 3], 2000)}
    gpd.GeoDataFrame(costs, geometry=patches, crs=UTM).to_file(folder / "land.gpkg")
    steps = rng.normal(0, 150, (60, 1, 2)) + rng.normal(0, 60, (60, 200, 2))
    roads = shapely.linestrings(low + rng.uniform(0, 140_000, (60, 1, 2)) + steps.cumsum(axis=1))
    gpd.GeoDataFrame({"cost_length": ["400 m"] * 60}, geometry=roads, crs=UTM).to_file(folder / "roads.gpkg")
    hills = zoom(gaussian_filter(rng.normal(size=(470, 470)), 4), 10).astype(np.float32)
    write_raster(folder / "hills.tif", 30, 800 + 120 * hills / hills.std())
    return "--land", "land.gpkg", "--land", "roads.gpkg", "--terrain", "hills.tif", "--max-slope", "20 %"


def write_raster(path, cell, values):
    profile = {"width": len(values), "height": len(values), "count": 1, "dtype": "float32", "crs": UTM, "tiled": True}
    corner = rasterio.Affine(cell, 0, 430_000, 0, -cell, 320_000)
    with rasterio.open(path, "w", driver="GTiff", transform=corner, **profile) as raster:
        raster.write(values, 1)


def make_nation(folder, count):
    """100 km of line with 10,000 footprints beside it. The others are in villages over 800 km square."""
    rng, path = np.random.default_rng(6), winding_route(100)
    gpd.GeoDataFrame(geometry=[shapely.LineString(to_lonlat(path))], crs=4326).to_file(folder / "national.gpkg")
    far = path.mean(axis=0) + rng.uniform(-400_000, 400_000, (count // 100 - 100, 2))
    villages = np.vstack([rng.choice(path, 100), far])
    corners = to_lonlat(np.repeat(villages, 100, axis=0) + rng.normal(0, 300, (count, 2)))
    columns = {"people": rng.integers(0, 7, count), "floors": rng.integers(1, 6, count)}
    footprints = gpd.GeoDataFrame(columns, geometry=shapely.box(*corners.T, *(corners + 1e-4).T), crs=4326)
    footprints.to_file(folder / f"{count} buildings.gpkg", use_arrow=True)
    return "run", "national.gpkg", *LARGE, "--buildings", f"{count} buildings.gpkg"


def errors_at_both_ends(network, raster_path):
    """The largest error of 60 cells around the westmost and the eastmost vertex, as a share of that allowed."""
    lines = shapely.get_parts(gpd.read_file(network).geometry.to_numpy())
    vertices, line = shapely.get_coordinates(lines, return_index=True)
    edges = np.stack([vertices[:-1], vertices[1:]], axis=1)[
        (np.diff(line) == 0) & np.diff(vertices, axis=0).any(axis=1)
    ]
    with rasterio.open(raster_path) as raster:
        to_grid = Transformer.from_crs(4326, raster.crs, always_xy=True)
        for end in vertices[[vertices[:, 0].argmin(), vertices[:, 0].argmax()]]:
            spots = np.array(to_grid.transform(*end)) + np.random.default_rng(5).uniform(-250, 250, (60, 2))
            centres = [to_grid.transform(*raster.xy(*raster.index(*spot)), direction="INVERSE") for spot in spots]
            near = edges[shapely.dwithin(shapely.linestrings(edges), shapely.Point(end), 0.01)]
            true = sum(reference.individual_risk(edge, 24, 70, centres) for edge in near)
            yield np.max(np.abs(np.ravel(list(raster.sample(spots))) - true) / (0.01 * true + 0.001 * true.max()))


def shown(seconds, memory):
    return f"{seconds:.1f} s, {memory:.2f} GB"


def start_up_rows(folder):
    for arguments in (["--help"], ["distances", *LARGE]):
        yield f"`{arguments[0]}`", f"{measure(folder, *arguments, repeats=5)[0]:.2f} s", "", "0.5 s"
    first = measure(folder, "demo", NUMBA_CACHE_DIR=str(folder / "cache"), MPLCONFIGDIR=str(folder / "fonts"))
    yield "First `demo`, compiling", shown(*first), "", "30 s"


@cache
def numpy_seconds():
    case = make_case(1000)
    return timed(lambda: with_numpy(case))[0]


def scale_rows(folder):
    plain = numpy_seconds()
    yield "NumPy's sum alone, 1,000 km of 48 in", f"{plain:.1f} s", "", ""
    one = measure(folder, *make_line(folder, 1000), repeats=3)
    yield "Whole run of that, 100,000 buildings", shown(*one), f"{one[0] / plain:.2f} of NumPy's sum", "0.20"
    ten = measure(folder, *make_line(folder, 10_000))
    yield "Ten times the length and buildings", shown(*ten), f"{ten[0] / one[0]:.1f} times as long", "11; 2 GB"
    pairs = measure(folder, *make_pairs(folder), repeats=2)
    yield "1,000 km of 2,000 different pipes", shown(*pairs), f"{pairs[0] / one[0]:.2f} of one 48 in pipe", "2"
    if REAL.is_dir():
        pipe = ("--diameter", "24 in", "--pressure", "70 barg")
        whole = measure(folder, "run", REAL / "australia/network.geojson", *pipe)
        yield "Australia, 42,145 km of 24 in", shown(*whole), f"{whole[0] / plain:.1f} times NumPy's sum", "2; 1.5 GB"
        west, east = errors_at_both_ends(
            REAL / "australia/network.geojson", folder / "maps/network/individual_risk.tif"
        )
        yield "Its cells at the west and east ends", "", f"error {west:.2f} and {east:.2f} of that allowed", "1"


def national_rows(folder):
    small, large = (measure(folder, *make_nation(folder, count), repeats=3) for count in (300_000, 3_000_000))
    comparison = f"{large[0] / small[0]:.2f} times the time with 300,000"
    yield "100 km against a GeoPackage of 3 million buildings", shown(*large), comparison, "1.5; 1 GB"


def real_rows(folder):
    if not REAL.is_dir():
        yield "Real networks", "not measured", "../shared/real is absent", ""
        return
    britain = ("run", REAL / "britain/nts.geojson", "--pressure", "70 barg")
    uniform = measure(folder, *britain, "--diameter", "1200 mm")
    own = measure(folder, *britain, "--set", 'route.diameter={column = "ACTUALINTE", unit = "mm", default = "900 mm"}')
    yield "Britain, its own diameters", shown(*own), f"{own[0] / uniform[0]:.2f} of one 1,200 mm pipe", "2"
    people = ("--population", REAL / "brazil/pop_sjc.shp", "--people", "pop")
    gastau = ("run", REAL / "brazil/gastau.geojson", "--diameter", "28 in", "--pressure", "100 barg", *people)
    default = measure(folder, *gastau, repeats=3)
    yield "GASTAU with census polygons", shown(*default), f"{default[0] / numpy_seconds():.2f} of NumPy's sum", "0.10"
    drawn = measure(folder, *gastau, "--uncertainty", repeats=2)
    yield "The same, `--uncertainty`", shown(*drawn), f"{drawn[0] / default[0]:.1f} times as long", "5"
    weather = ("--set", f"weather.wind=[{WIND}]", "--set", "weather.night_humidity=0.9")
    tno = measure(folder, *gastau, "--method", "tno", *weather, repeats=2)
    yield "The same, `tno`, 48 winds, day and night", shown(*tno), f"{tno[0] / default[0]:.1f} times as long", "5"


def planning_rows(folder):
    people = make_country(folder)
    start, end = (f"{lon},{lat}" for lon, lat in to_lonlat([(460_000, 220_000), (540_000, 280_000)]))
    search = measure(folder, "route", "--from", start, "--to", end, *LARGE, *people, repeats=2)
    share = f"{search[0] / numpy_seconds():.2f} of NumPy's sum"
    yield "`route` across 100 km at 50 m cells, 100 m raster", shown(*search), share, "0.35; 1 GB"
    priced = measure(folder, "route", "--from", start, "--to", end, *LARGE, *people, *make_ground(folder))
    yield (
        "The same, with land, roads and 30 m terrain",
        shown(*priced),
        f"{priced[0] / search[0]:.1f} times as long",
        "",
    )
    line = shapely.LineString(to_lonlat(winding_route(100)))
    gpd.GeoDataFrame(geometry=[line], crs=4326).to_file(folder / "liquid.gpkg")
    pipe = ("--fluid", "gasoline", "--diameter", "12 in", "--pressure", "50 barg", "--set", "route.flow=600 m3/h")
    liquid = measure(folder, "run", "liquid.gpkg", *pipe, *people)
    yield (
        "100 km of gasoline line, 16 winds, that raster",
        shown(*liquid),
        f"{liquid[0] / numpy_seconds():.2f} of NumPy's sum",
        "0.35",
    )
