"""All files of one comparison."""

import math
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from corridor.notes import Notes
from corridor.outputs.background import background_of
from corridor.outputs.comparison import features
from corridor.outputs.comparison.advice_wording import stretch_rows
from corridor.outputs.comparison.chance_wording import shared_sources
from corridor.outputs.comparison.ground_features import crossing_points, crossing_rows, land_features
from corridor.outputs.comparison.labels import colours, short_names
from corridor.outputs.comparison.maps import comparison_layers, file_names, web_map
from corridor.outputs.comparison.one_line_plots import cost_against_gain, gain_bars, setback_plot, transect_overlay
from corridor.outputs.comparison.plots import fn_overlay, length_risk_plot
from corridor.outputs.comparison.rasters import write_cost_surface, write_difference
from corridor.outputs.comparison.wording import cautions, conclusions, table_rows, title
from corridor.outputs.json_file import write_json
from corridor.outputs.map_layers import MapLayer, RasterLayer
from corridor.outputs.pages import write_page
from corridor.outputs.plots.map import map_plot
from corridor.outputs.qgis import write_project
from corridor.outputs.report_figures import Gallery, close_up_at, worst_joint
from corridor.outputs.sheets.content import study_sheets
from corridor.outputs.tables import write_csv
from corridor.outputs.vectors import without_geometry, write_geojson, write_layers
from corridor.outputs.webmap import save_map
from corridor.planning.comparison import SideBySide, merge_notes
from corridor.risk.workers import Workers

_COLUMNS_A_TABLE = 6  # alternatives side by side on a page


def write_comparison(comparison: SideBySide, folder: Path, threads: int = 1) -> None:
    """Write into an empty folder."""
    # Rasters are mostly compressed outside Python, and so are written while the rest is drawn.
    with Workers(threads) as workers, ThreadPoolExecutor(1) as aside:
        rasters = aside.submit(_write_rasters, comparison, folder, workers)
        if workers.threads == 1:
            rasters.result()
        _write_data(comparison, folder)
        layers = comparison_layers(comparison)
        save_map(web_map(comparison, layers), folder / "map.html")
        _write_report(comparison, layers, folder)
        rasters.result()
    baseline = comparison.baseline
    sheets = study_sheets(baseline.study, conclusions(comparison), cautions(comparison), file_names(comparison))
    crs, background = baseline.field.grid.crs, background_of(baseline)
    write_project(layers, folder / "corridor.qgz", title(comparison), crs, sheets, background)
    write_json(comparison.as_json(), folder / "summary.json")


def _write_rasters(comparison: SideBySide, folder: Path, workers: Workers) -> None:
    baseline = comparison.baseline
    for one, tag in zip(comparison.findings, features.file_tags(comparison).values(), strict=True):
        one.surface.raster.save(folder / f"individual_risk_{tag}.tif")
        if one is not baseline:
            write_difference(one, baseline, folder / f"difference_{tag}.tif", workers)
    if comparison.surface:
        write_cost_surface(comparison.surface, baseline.field.grid, folder / "cost_surface.tif", workers)


def _write_data(comparison: SideBySide, folder: Path) -> None:
    baseline, lines = comparison.baseline, features.route_lines(comparison)
    grid, package = baseline.field.grid, {"routes": lines}
    for one, tag in zip(comparison.findings, features.file_tags(comparison).values(), strict=True):
        package[f"segments_{tag}"] = one.segments
        if len(one.surface.zones):
            package[f"zones_{tag}"] = one.surface.zones
    if (areas := features.search_areas(comparison)) is not None:
        package["search"] = areas
    if (stretches := features.stretch_lines(comparison)) is not None:
        package["stretches"] = stretches
    if comparison.on_one_line and len(contours := features.shared_contours(comparison)):
        package["contours"] = contours
    package |= land_features(comparison)
    if comparison.ground and comparison.ground.land:
        write_csv(without_geometry(crossing_points(comparison)), folder / "crossings.csv")
    write_layers(package, folder / "corridor.gpkg", grid.crs)
    write_geojson(lines, folder / "routes.geojson")
    write_csv(features.flat_table(comparison), folder / "comparison.csv")
    if baseline.scene.population:
        write_csv(features.fn_table(comparison), folder / "fn.csv")
    if (receptors := features.receptor_table(comparison)) is not None:
        write_csv(receptors, folder / "receptors.csv")
    if comparison.advice and comparison.advice.toml:
        (folder / "advice.toml").write_text(comparison.advice.toml, encoding="utf-8")


def _draw(comparison: SideBySide, layers: list[MapLayer | RasterLayer], gallery: Gallery) -> None:
    close_up = None
    if shared := comparison.sharing_a_line:
        worst = worst_joint(shared[0])
        close_up = close_up_at(shared[0], worst) if comparison.on_one_line else None
        gallery.add_picture("plots/transects.png", transect_overlay(comparison, worst))
        gallery.add_picture("plots/setbacks.png", setback_plot(comparison))
    gallery.add_picture("plots/map.png", map_plot(layers, close_up, background=background_of(comparison.baseline)))
    if not comparison.baseline.scene.population:
        return
    gallery.add_picture("fn.png", fn_overlay(comparison, "all"))
    gallery.add_picture("plots/fn_worst.png", fn_overlay(comparison, "worst_km"))
    if comparison.advice:
        return
    gains = None
    if shared:
        gallery.add_picture("plots/deaths_avoided.png", gains := gain_bars(comparison))
    if shared and comparison.costs_differ:
        gallery.add_picture("plots/cost_gain.png", gains := cost_against_gain(comparison))
    # On one line every length is the same, so the file holds the trade-off that there is.
    trade_off = gains if gains and comparison.on_one_line else length_risk_plot(comparison)
    gallery.add_picture("plots/length_risk.png", trade_off)


def _write_report(comparison: SideBySide, layers: list[MapLayer | RasterLayer], folder: Path) -> None:
    gallery = Gallery(folder)
    _draw(comparison, layers, gallery)
    names, alternatives = list(comparison.table.index), [one.summary for one in comparison.ranking]
    search = comparison.search.summary if comparison.search else None
    inputs = [*(search.inputs if search else ()), *(entry for one in alternatives for entry in one.inputs)]
    inputs += comparison.ground.terms.inputs if comparison.ground else ()
    write_page(
        folder / "report.html",
        "comparison.html",
        __package__,
        title=title(comparison),
        file_names=file_names(comparison),
        comparison=comparison,
        search=search,
        alternatives=alternatives,
        study=comparison.baseline.study,
        conclusions=conclusions(comparison),
        notes=_report_notes(comparison),
        cautions=cautions(comparison),
        names=names,
        short_names=short_names(comparison),
        parts=[part.tolist() for part in np.array_split(range(len(names)), math.ceil(len(names) / _COLUMNS_A_TABLE))],
        colours=colours(comparison),
        rows=table_rows(comparison),
        crossings=crossing_rows(comparison),
        stretches=stretch_rows(comparison),
        spread=shared_sources(comparison),
        pictures=gallery.pictures,
        inputs={entry.sha256: entry.file for entry in inputs if not entry.in_memory},
    )


def _report_notes(comparison: SideBySide) -> Notes:
    """Lines that corridor drew itself were not read from anywhere, so the report does not say how they were."""
    by_alternative = {one.study.name: one.notes for one in comparison.findings}
    for name in comparison.proposals:
        by_alternative[name] = Notes(note for note in by_alternative[name] if note.id != "route_read")
    return merge_notes(comparison.notes, by_alternative)
