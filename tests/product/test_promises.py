"""What a release offered keeps working: the API, options, keys, QGIS tools, and stored studies with their results.

`format1/offered.json` may gain entries (`python -m tests.product.test_promises`), but never loses or changes one.
"""

import inspect
import json
from contextlib import chdir
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyogrio
import pytest
import typer

import corridor
from corridor.cli.app import app
from corridor.cli.qgis_tools import describe
from corridor.register.settings import RegisterSettings
from corridor.study.load import study_keys
from tests.command import invoke, summary_in

STORED = Path(__file__).parent / "format1"
STORED_1_1 = Path(__file__).parent / "release_1_1"
JOBS_1_1 = {
    "uncertainty": ("run", "study.toml", "--uncertainty"),
    "liquid": ("run", "liquid.toml"),
    "site": ("site", "study.toml"),
    "compare": ("compare", "study.toml", "--land", "land.geojson", "--vary", "name=Slab; mitigation+=slab"),
    "route": ("route", "study.toml", "--from", "5.3,51.2", "--to", "5.3,51.212", "--land", "land.geojson"),
}
PROSE = {"warnings", "assumptions", "unchecked", "version", "inputs", "file", "folder"}
# Stored values that were wrong. Individual risk was judged on the pipe, and is now judged where people are.
CORRECTED = {
    "/verdicts/length_m/reduce": 418.0,  # only the pipe that reaches the flats, which are over the limit
    "/verdicts/length_m/tolerable": 652.7,  # gains the pipe with nobody over a limit beside it
    "/verdicts/length_m/unknown": 142.5,  # gains the pipe that is over the limit where there is no population data
}


def python_names():
    for name in corridor.__all__:
        thing = getattr(corridor, name)
        members = {name: thing}
        if inspect.isclass(thing) and name != "InputError":
            members = {name: None} | {
                f"{name}.{key}": value for key, value in inspect.getmembers(thing) if key[0] != "_"
            }
        for label, member in members.items():
            yield label
            if inspect.isfunction(member):
                for place, argument in enumerate(inspect.signature(member).parameters.values()):
                    position = f"{place}: " if argument.kind is argument.POSITIONAL_OR_KEYWORD else ""
                    default = "" if argument.default is argument.empty else f"={argument.default!r}"
                    yield f"{label}({position}{argument.name}{default})"


def offered():
    commands = typer.main.get_command(app).commands
    commands |= {f"qgis {name}": one for name, one in commands["qgis"].commands.items() if not one.hidden}
    tools = describe(app).tools
    return {
        "qgis parameters": sorted(f"{tool.command} {one.name}" for tool in tools for one in tool.parameters),
        "qgis outputs": sorted(f"{tool.command} {one.name}" for tool in tools for one in tool.outputs),
        "python": sorted(python_names()),
        "options": sorted(f"{name} {flag}" for name, one in commands.items() for p in one.params for flag in p.opts),
        "study keys": sorted({key for key, _ in study_keys()}),
        "register keys": sorted({key for key, _ in study_keys(RegisterSettings)}),
    }


def written(folder):
    package = folder / "corridor.gpkg"
    columns = {name: pyogrio.read_info(package, layer=name)["fields"] for name in pyogrio.list_layers(package)[:, 0]}
    columns |= {path.name: pd.read_csv(path).columns for path in folder.glob("*.csv")}
    return {
        "files": sorted(path.name for path in folder.iterdir() if path.name[0] != "."),
        "columns": sorted(f"{table} {column}" for table, names in columns.items() for column in names),
    }


def leaves(value, path=""):
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            if key not in PROSE:
                yield from leaves(item, f"{path}/{key}")
    else:
        yield path, value


def run_stored(folder):
    with chdir(STORED):
        assert invoke("run", "study.toml", "--out", folder / "format1").status == 0
    with chdir(STORED_1_1):
        for job, arguments in JOBS_1_1.items():
            assert invoke(*arguments, "--out", folder / job).status == 0
    return folder


def public_surface(folder):
    by_job = {f"{job} {kind}": names for job in JOBS_1_1 for kind, names in written(folder / job).items()}
    # A search's layers and rasters are named after the lines that it finds, and the rest are those of `compare`.
    del by_job["route files"], by_job["route columns"]
    return offered() | written(folder / "format1") | by_job


@pytest.fixture(scope="module")
def reruns(tmp_path_factory):
    return run_stored(tmp_path_factory.mktemp("reruns"))


def stored_1_1(job):
    return json.loads((STORED_1_1 / "results" / f"{job}.json").read_text(encoding="utf-8"))


def assert_values_kept(stored, today):
    for path, value in stored.items():
        assert today[path] == (pytest.approx(value, rel=0.01) if isinstance(value, float) else value), path


def test_the_public_surface_is_the_one_on_record(reruns):
    assert public_surface(reruns) == json.loads((STORED / "offered.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("job", ["uncertainty", "liquid", "site", "compare"])
def test_a_study_of_release_1_1_gives_its_stored_summary(reruns, job):
    assert_values_kept(dict(leaves(stored_1_1(job))), dict(leaves(summary_in(reruns / job))))


def test_a_search_of_release_1_1_finds_lines_as_cheap_and_as_safe(reruns):
    stored, today = stored_1_1("route"), summary_in(reruns / "route")
    assert stored["search"].keys() <= today["search"].keys()
    assert stored["alternatives"][0].keys() <= today["alternatives"][0].keys()
    for key in ("cost_length_m", "expected_fatalities_per_year"):
        before, now = (min(line[key] for line in summary["alternatives"]) for summary in (stored, today))
        assert now <= 1.01 * before, key


def test_a_stored_study_gives_its_stored_results(reruns):
    rerun = reruns / "format1"
    stored, today = dict(leaves(summary_in(STORED / "results"))), dict(leaves(summary_in(rerun)))
    assert_values_kept(stored | CORRECTED, today)
    for name in ("receptors.csv", "fn.csv"):
        before, now = pd.read_csv(STORED / "results" / name), pd.read_csv(rerun / name)
        assert now[before.columns].max(numeric_only=True).tolist() == pytest.approx(
            before.max(numeric_only=True), rel=0.01
        )
    before, now = (gpd.read_file(folder / "zones.geojson").to_crs(32631) for folder in (STORED / "results", rerun))
    assert (before.symmetric_difference(now).area < 0.01 * before.area).all()


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_documented_key_gives_the_values_from_before_their_correction():
    with chdir(STORED):
        today = dict(leaves(corridor.run("study.toml", settings={"criteria.individual_at": "pipe"}).summary))
    stored = dict(leaves(summary_in(STORED / "results")))
    assert [today[path] for path in CORRECTED] == pytest.approx([stored[path] for path in CORRECTED], rel=0.01)


if __name__ == "__main__":
    import tempfile

    with tempfile.TemporaryDirectory() as scratch:
        today = public_surface(run_stored(Path(scratch)))
    record = STORED / "offered.json"
    before = json.loads(record.read_text(encoding="utf-8")) if record.exists() else {}
    merged = {kind: sorted({*names, *before.get(kind, [])}) for kind, names in today.items()}
    record.write_text(json.dumps(merged, indent=0) + "\n", encoding="utf-8")
