"""Variants of one study, and how alternatives on one line are shown."""

import pytest
from shapely import box

from corridor import InputError
from corridor.api.planning import compare
from corridor.notes import Notes
from corridor.outputs.comparison.wording import conclusions, table_rows
from corridor.outputs.style import MISSING
from corridor.planning.alternatives import gather
from corridor.planning.variants import parse_variant
from tests.ground import lines
from tests.outputs.viewers import Visit, chromium, open_in_qgis
from tests.planning.scenes import PIPE, census, quiet

pytestmark = quiet
LINE = lines([(-2000, 0), (2000, 0)])
PEOPLE = census((box(-500, -500, 500, 500), 2000))
SLAB = {"mitigation": [{"measure": "slab"}]}


def variants(*texts, settings=SLAB):
    notes = Notes()
    found = gather([LINE], None, [parse_variant(text) for text in texts], settings, PIPE, notes)
    return [one.study for one in found], notes


@pytest.mark.parametrize(
    ("text", "changes"),
    [
        ("wall=14 mm, cover=2 m;", {"wall": "14 mm", "cover": "2 m"}),
        ("name=King's, deep; year=1990", {"name": "King's, deep", "year": 1990}),
        ('name="a; b=c";wall=9 mm', {"name": "a; b=c", "wall": "9 mm"}),
        ("where=kind IN ('a', 'b,c=d')", {"where": "kind IN ('a', 'b,c=d')"}),
        ("cost.measures={slab=1, wall=2}", {"cost.measures": {"slab": 1, "wall": 2}}),
    ],
)
def test_reads_several_changes(text, changes):
    assert parse_variant(text) == changes


@pytest.mark.parametrize("text", ["", "wall", "name=Idle", "wall=9 mm; wall=10 mm", "wall+=2 mm", "mitigation+=tape"])
def test_refusals(text):
    with pytest.raises(InputError):
        variants(text)


def test_names():
    studies, _ = variants(
        "name=Heavy; wall=14 mm; cover=2 m",
        "wall=14 mm; cost.per_km=2",
        'mitigation+={measure="extra-cover", depth="50 cm"}',
        'mitigation=[{measure="slab", to="1 km"}]',
        'mitigation=[{measure="slab", to="2 km"}]',
    )
    assert [one.name for one in studies[1:]] == [
        "Heavy",
        "route (wall 14 mm)",
        "route (plus extra-cover 0.5 m)",
        "route (slab to km 1)",
        "route (slab to km 2)",
    ]
    assert (studies[1].route.wall, studies[1].route.cover) == pytest.approx((0.014, 2))


@pytest.mark.parametrize(
    ("text", "measures", "drops"),
    [
        ("mitigation=pressure-test", ["pressure-test"], True),
        ("mitigation=[]", [], True),
        ("mitigation+=pressure-test", ["slab", "pressure-test"], False),
        ('mitigation=["slab", "pressure-test"]', ["slab", "pressure-test"], False),
    ],
)
def test_says_when_a_measure_is_dropped(text, measures, drops):
    studies, notes = variants(text)
    assert [one.measure for one in studies[1].mitigation] == measures
    assert ("variant_drops_measures" in notes) == drops


def test_an_added_wall_measure_gives_all_the_pipe_model():
    studies, _ = variants('mitigation+={measure="wall", at_least="14 mm"}')
    assert [one.frequency.model for one in studies] == ["pipe", "pipe"]


@pytest.fixture(scope="module")
def found():
    vary = [
        {"name": "Low", "pressure": "40 barg", "cost.per_km": 2e6},
        {"mitigation+": "slab"},
        {"pressure": "60 barg"},
    ]
    settings = {"cost": {"per_km": 1e6, "measures": {"slab": 1e5}}}
    return compare(LINE, vary=vary, settings=settings, criteria="br-cetesb", **PEOPLE, **PIPE)


@pytest.fixture(scope="module")
def folder(found, tmp_path_factory):
    return found.save(tmp_path_factory.mktemp("variants"))


def test_one_line_is_shown_by_what_differs(found, folder):
    comparison, setbacks = found._comparison, found.table["setback_1e-06_m"]
    assert setbacks["Low"] < setbacks["route (pressure 60 barg)"] < setbacks["route"]
    assert "change_without_price" in comparison.notes
    said = " ".join(conclusions(comparison))
    assert "Beaten" not in said
    assert "Lowest cost per life saved: plus slab" in said
    assert {"setbacks.png", "transects.png", "deaths_avoided.png"} <= {one.name for one in (folder / "plots").iterdir()}
    report = (folder / "report.html").read_text(encoding="utf-8")
    assert "Cost against deaths avoided" in report
    assert "Length against risk" not in report


def test_the_table_has_the_limits_under_each_verdict(found):
    rows = table_rows(found._comparison)
    place = {row.column: index for index, row in enumerate(rows)}
    for verdict, limits in (("individual_verdict", [1e-6, 1e-5]), ("societal_verdict", [1, 100])):
        assert [rows[place[verdict] + step].values[0] for step in (1, 2)] == pytest.approx(limits)


def test_a_variant_with_no_price_is_not_shown_as_free(found):
    comparison = found._comparison
    (row,) = (row for row in table_rows(comparison) if row.column == "cost_per_life_saved")
    cells = dict(zip(comparison.table.index, row.cells, strict=True))
    assert "route (pressure 60 barg)" in comparison.unpriced
    assert {cells[name] for name in comparison.unpriced} == {MISSING}
    assert not set(comparison.unpriced) & set(comparison.costs.index)


def test_qgis_opens_the_contours(folder, lacking, tmp_path):
    layers = open_in_qgis(lacking, folder / "corridor.qgz", tmp_path)["layers"]
    assert all(one["valid"] for one in layers)
    assert {"route", "Low", "plus slab"} <= set(next(one for one in layers if "a year" in one["name"])["legend"])


@pytest.mark.parametrize("width", [900, 1280])
def test_no_panel_hides_the_route(folder, lacking, width):
    with chromium(lacking) as browser, Visit(browser, folder / "map.html", online=False, width=width) as visit:
        left, right, route = (
            visit.page.locator(part).first.bounding_box()
            for part in (".corridor-title", ".leaflet-control-layers", ".leaflet-overlay-pane path[stroke='#1d2430']")
        )
        assert left["x"] + left["width"] < route["x"] < route["x"] + route["width"] < right["x"]
        assert visit.errors == []
