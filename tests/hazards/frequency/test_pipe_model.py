"""Frequencies that depend on the pipe, against values worked by hand from the rules."""

import json
import math

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import corridor
from corridor.assessment.scene import read_joints, read_scene
from corridor.errors import InputError
from corridor.hazards.accident import SIZES
from corridor.hazards.frequency.single_pipe import single_pipe_leaks, total_by_size
from corridor.notes import Notes
from corridor.study.load import load_study
from tests.command import invoke
from tests.models import frequencies_of, model_of

PIPE = {"diameter": "610 mm", "pressure": "70 barg"}
STEEL = {"wall": "9.5 mm", "grade": "414 MPa"}  # a hit fails it with a chance of 0.0236
US, US_KM_YEARS = {"frequency.record": "phmsa"}, 5_282_362


def leaks(settings=None, notes=None, **options):
    """Per km and year: for each cause, an array by size."""
    notes = Notes() if notes is None else notes
    study = load_study(None, notes, settings, **(PIPE | options))
    rates = single_pipe_leaks(frequencies_of(study, notes), study.route, notes)
    return {one.cause: np.array(one.by_size) for one in rates}


def interference(settings=None, **options):
    return leaks(settings, frequency="pipe", **options)["external_interference"].sum()


def notes_of(settings=None, **options):
    leaks(settings, notes := Notes(), **options)
    return notes


def line_scene(settings=None, columns=None, **options):
    """Two features of 1.2 km, end to end."""
    lines = [shapely.LineString([(500_000 + x, 5_700_000), (501_200 + x, 5_700_000)]) for x in (0, 1200)]
    route = gpd.GeoDataFrame(columns or {}, geometry=lines, crs=32631)
    return read_scene(load_study(route, Notes(), settings, **(PIPE | options)), Notes())


def test_interference_is_hits_times_the_chance_of_failure():
    egig = leaks(frequency="pipe", **STEEL)["external_interference"]
    assert egig == pytest.approx(6.1e-4 * 0.0236 * np.array([166, 195, 58]) / 419, rel=0.005)
    us = leaks(US, cover="2 m", **STEEL)["external_interference"]
    assert us == pytest.approx(4.4e-4 * 0.0236 * math.exp(-1.2) * np.array([26, 89, 36]) / 151, rel=0.005)


def test_with_no_wall_it_follows_the_diameter():
    assert interference(cover="1 m") == pytest.approx(0.0426e-3 * 3.45 * math.exp(-3.16 * 0.61 + 0.3))


def test_a_very_thick_wall_meets_the_floor_and_leaves_the_other_causes():
    thick, average = leaks(frequency="pipe", wall="40 mm"), leaks()
    assert thick.pop("external_interference").sum() == pytest.approx(6.1e-4 * 1e-3)
    assert all(rates == pytest.approx(average[cause]) for cause, rates in thick.items())


def test_toughness_counts_and_is_called_untested():
    tough = {"route.toughness": "100 J"}
    assert interference(tough, **STEEL) < 0.3 * interference(**STEEL)
    assert "outside_tested_range" in notes_of(tough, **STEEL)


def test_us_corrosion_ruptures_by_stress():
    share = 1 / (1 + math.exp(1.88 - 3.44 * 7 * 610 / (2 * 9.5) / 414))
    expected = 136 / US_KM_YEARS * np.array([1 - share, 0, share])
    assert leaks(US, frequency="pipe", **STEEL)["corrosion"] == pytest.approx(expected)
    assert leaks(US, frequency="pipe")["corrosion"] == pytest.approx(np.array([70, 0, 66]) / US_KM_YEARS)
    assert leaks(frequency="pipe", **STEEL)["corrosion"][-1] == 0


@pytest.mark.parametrize(
    ("year", "corrosion", "construction"),
    [
        (1949, 2.57, 2.48),
        (1950, 1.17, 1.15),
        (1969, 1.17, 1.15),
        (1970, 0.95, 0.45),
        (1989, 0.95, 0.45),
        (1990, 0.09, 0.54),
    ],
)
def test_the_year_laid(year, corrosion, construction):
    laid = leaks(US, year=year)
    assert laid["corrosion"].sum() == pytest.approx(corrosion * 136 / US_KM_YEARS)
    assert laid["construction_defect"].sum() == pytest.approx(construction * 107 / US_KM_YEARS)


def test_the_us_record_as_an_average():
    total = sum(leaks(US).values())
    assert total.sum() == pytest.approx(476 / US_KM_YEARS)
    assert total[-1] == pytest.approx(0.032e-3, rel=0.02)  # 0.030, and its share of those of unknown size


def test_stable_ground_but_for_landslide_zones():
    stable = {"frequency.ground": "stable"}
    assert leaks(stable)["ground_movement"] == pytest.approx(2.1e-7 * np.array([65, 79, 65]) / 65)
    slide = {"frequency.landslide": [{"incidents": 0.5, "failing": 0.2}]}
    assert leaks(stable | slide)["ground_movement"].sum() == pytest.approx(1e-4)


@pytest.mark.parametrize(
    ("cover", "added", "total"), [("1 m", "0.5 m", "1.5 m"), ("2 m", "2 m", "2.5 m"), (None, "0.3 m", "1.5 m")]
)
def test_extra_cover_is_the_same_as_more_cover(cover, added, total):
    measure = {"mitigation": [{"measure": "extra-cover", "depth": added}] * 2}
    assert interference(measure, cover=cover, **STEEL) == pytest.approx(interference(cover=total, **STEEL))


def test_cover_is_held_within_its_range():
    assert interference(cover="0.1 m") == interference(cover="0.3 m")
    assert "cover_held" in notes_of(cover="4 m")
    assert "cover_held" not in notes_of(cover="2.5 m")


def test_x52_is_assumed_and_said():
    assert interference(wall="9.5 mm") == pytest.approx(interference(wall="9.5 mm", grade="X52"))
    assert "grade_assumed" in notes_of(frequency="pipe", wall="9.5 mm")
    assert not notes_of(frequency="pipe", **STEEL).warnings


def test_average_frequencies_ignore_the_wall_and_say_so():
    assert sum(leaks(wall="19 mm").values()) == pytest.approx(sum(leaks().values()))
    (warning,) = notes_of(wall="19 mm").warnings
    assert "--frequency pipe" in warning
    assert "pipe_ignored_by_frequency" in notes_of(frequency="average", cover="2 m")
    assert not notes_of().warnings


@pytest.mark.parametrize(
    ("settings", "model"),
    [
        ({}, "average"),
        ({"route.wall": "9 mm", "route.grade": "X60"}, "average"),
        ({"route.cover": "1 m"}, "pipe"),
        ({"route.year": 1970}, "pipe"),
        ({"route.toughness": "40 J"}, "pipe"),
        ({"route.cover": "1 m", "frequency.model": "average"}, "average"),
    ],
)
def test_the_default_model(settings, model):
    assert load_study(None, Notes(), settings).frequency.model == model


def test_hoop_stress():
    with pytest.raises(InputError, match="172% of yield"):
        leaks(frequency="pipe", wall="3 mm", grade="414 MPa")
    (caution,) = notes_of(wall="3 mm", grade="414 MPa").cautions
    assert "172% of yield" in caution
    assert "above_yield" in notes_of(wall="3 mm")
    for frequency in ("pipe", "average"):
        assert "high_stress" in notes_of(frequency=frequency, wall="6.4 mm", grade="414 MPa")
        assert "high_stress" not in notes_of(frequency=frequency, wall="6.5 mm", grade="414 MPa")


def test_a_table_of_ones_own_is_taken_for_the_us_mix():
    table = {
        "frequency.unit": "per km-year",
        "frequency.table": [{"cause": "external interference", "pinhole": 0, "hole": 1e-4, "rupture": 0}],
    }
    assert interference(table, **STEEL) == pytest.approx(1e-4 * 0.0236 * 4.4e-4 * US_KM_YEARS / 162, rel=0.005)
    assert "pipe_model_borrowed" in notes_of(table, frequency="pipe")


def test_distances_gives_each_cause_and_size():
    printed = invoke("distances", "--diameter", "610 mm", "--pressure", "70 barg", "--year", "1940", "--json").out
    answer = json.loads(printed)["leaks_per_km_year"]
    assert answer["construction_defect"]["rupture"] == pytest.approx(2.48 * 0.0022e-3 * 0.0267 / 0.026)
    assert all(list(by_size) == list(SIZES) for by_size in answer.values())


def test_each_feature_has_its_own_rates_and_shares_its_fires():
    columns = {"doc_ft": [3.0, 6.0], "laid": ["1955-06-01", "2001"]}
    scene = line_scene(columns=columns, cover="column:doc_ft", year="column:laid", **STEEL)
    assert len(scene.accidents) == 1
    for joint, cover, year in ((0, "3 ft", 1955), (-1, "6 ft", 2001)):
        expected = np.array(list(leaks(cover=cover, year=year, **STEEL).values()))
        assert 1000 * scene.rates.table[scene.rates.row[joint]] == pytest.approx(expected)


def test_a_wall_measure_thickens_the_pipe_itself():
    measure = {"mitigation": [{"measure": "wall", "at_least": "12.7 mm", "from": "600 m", "to": "1800 m"}]}
    scene = line_scene(measure, {"wall_mm": [9.5, 15.0]}, grade="414 MPa")
    walls = np.array([pipe.wall for pipe in scene.joints.pipes])[scene.joints.pipe]
    assert walls[[10, 75, 125, -1]] == pytest.approx([0.0095, 0.0127, 0.015, 0.015])
    assert scene.joints.length[walls == 0.0127].sum() == pytest.approx(600, abs=12)
    assert 1000 * scene.rates.table[scene.rates.row[75], 0].sum() == pytest.approx(6.1e-4 * 0.0100, rel=0.01)


@pytest.mark.parametrize(
    ("least", "cover", "warned"), [("1 m", None, True), ("1 m", "0.8 m", False), ("2 m", None, False)]
)
def test_a_cover_measure_that_raises_the_risk_says_so(least, cover, warned):
    notes = Notes()
    settings = {"mitigation": [{"measure": "cover", "at_least": least}], "frequency.model": "pipe"}
    route = gpd.GeoDataFrame(geometry=[shapely.LineString([(5, 50), (5, 50.001)])], crs=4326)
    read_joints(load_study(route, notes, settings, diameter="12 in", pressure="50 barg", cover=cover), notes)
    assert ("measure_under_usual_cover" in notes) is warned


def test_attributes_reach_the_segments():
    lines = [shapely.LineString([(500_000 + x, 5_700_000), (500_300 + x, 5_700_000)]) for x in (0, 300)]
    route = gpd.GeoDataFrame({"c": [1.0, 2.0]}, geometry=lines, crs=32631)
    result = corridor.run(
        route, **PIPE, **STEEL, cover="column:c:m", year=1980, cell="50 m", settings={"route.toughness": "27 J"}
    )
    shown = result.segments.drop_duplicates("cover_m")[["cover_m", "year_laid", "yield_mpa", "toughness_j"]]
    assert shown.to_numpy().tolist() == [[1, 1980, 414, 27], [2, 1980, 414, 27]]


def deaths(method, record, inches, barg, wall, cover):
    """Per metre and year, among one person to the m2."""
    options = {"diameter": f"{inches} in", "pressure": f"{barg} barg", "wall": f"{wall} mm", "cover": f"{cover} m"}
    study = load_study(None, Notes(), {"frequency.record": record}, method=method, grade="X70", **options)
    rates = total_by_size(single_pipe_leaks(frequencies_of(study, Notes()), study.route, Notes()))
    total = 0.0
    for accident in model_of(study).accidents(study.route.single_pipe(), Notes()):
        if footprint := accident.societal:
            x = np.linspace(footprint.back, footprint.front, 201)
            y = np.linspace(-footprint.half_width, footprint.half_width, 201)[:, None]
            area = footprint.at(x, y).sum() * (x[1] - x[0]) * (y[1, 0] - y[0, 0])
            total += rates[SIZES.index(accident.size)] * accident.probability * area
    return total


@given(
    st.sampled_from(["stephens", "jo-ahn", "tno", "igem"]),
    st.sampled_from(["egig", "phmsa"]),
    st.integers(6, 42),
    st.integers(16, 70),
    st.integers(9, 20),
    st.sampled_from([0.2, 0.8, 1.5, 2.4]),
)
def test_deaths_move_the_right_way_with_the_pipe(method, record, inches, barg, wall, cover):
    before = deaths(method, record, inches, barg, wall, cover)
    assert deaths(method, record, inches, barg + 2, wall, cover) > before
    assert deaths(method, record, inches, barg, wall + 1, cover) < before
    assert deaths(method, record, inches, barg, wall, cover + 0.3) < before


def test_the_report_says_what_moved_each_cause(tmp_path):
    measure = {"mitigation": [{"measure": "warning-tape"}]}
    corridor.run(short_route(), **PIPE, **STEEL, cover="2.2 m", year=1940, cell="50 m", settings=measure).save(tmp_path)
    table = pd.read_csv(tmp_path / "plots/leaks_by_cause.csv", index_col="cause")
    moves = "wall, steel and pressure x 0.338; cover x 0.223; measures and landslide zones x 0.3"
    assert table.at["external_interference", "moved_by"] == moves
    assert table.at["corrosion", "pinhole_per_km_year"] == pytest.approx(2.57 * 0.0353e-3 * 0.0374 / 0.036)
    assert moves in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_varying_the_cover_puts_every_alternative_on_the_pipe_model():
    comparison = corridor.compare(short_route(), vary={"cover": "2 m"}, **PIPE, **STEEL, cell="50 m")
    assert {one["settings"]["frequency"]["model"] for one in comparison.summary["alternatives"]} == {"pipe"}
    assert comparison.table["max_individual_risk"].is_unique


def short_route():
    return gpd.GeoDataFrame(geometry=[shapely.LineString([(500_000, 5_700_000), (500_300, 5_700_000)])], crs=32631)
