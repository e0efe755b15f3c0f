"""The layers of a comparison's maps."""

from dataclasses import replace

import geopandas as gpd
import pandas as pd
import shapely

from corridor.assessment.findings import Findings
from corridor.outputs import style
from corridor.outputs.background import background_of
from corridor.outputs.comparison import features
from corridor.outputs.comparison.ground_features import land_layers
from corridor.outputs.comparison.labels import colours, short_names
from corridor.outputs.comparison.wording import cautions, conclusions, title
from corridor.outputs.file_names import FileNames
from corridor.outputs.map_layers import Detail, MapLayer, RasterLayer, Symbol, verdict_symbols
from corridor.outputs.people_layers import people_layers
from corridor.outputs.run_layers import (
    PLACE_DETAILS,
    contour_levels,
    ratio_detail,
    risk_raster,
    risk_zones,
    segment_details,
)
from corridor.outputs.style import distance, number, scientific
from corridor.outputs.webmap import WebMap, layer_map
from corridor.planning.comparison import SideBySide
from corridor.planning.cost_surface import CostSurface
from corridor.study.criteria import VERDICT_WORDS

COST_TITLE = "Deaths a year per m of pipe"
_ROUTE_DETAILS = (
    Detail("name", "Alternative"),
    Detail("length_m", "Length", distance),
    Detail("expected_fatalities_per_year", "Expected deaths per year", number),
    Detail("max_fatalities", "Deaths in the worst accident", lambda deaths: number(deaths, 2)),
)
_ROUTE_OUTCOME = (
    Detail("verdict", "Verdict", VERDICT_WORDS.__getitem__),
    Detail("cost", "Cost", number),
    Detail("beaten_by", "Beaten on everything by"),
)
_COST_RAMP = ("#e9f1e4", "#b5d6b8", "#5fa08f", "#0b4a4f")  # pale enough for the lines to stand out
_CHANGES = (1e-5, 1e-6, 1e-7, 1e-8)


def web_map(comparison: SideBySide, layers: list[MapLayer | RasterLayer]) -> WebMap:
    remarks = map(file_names(comparison).shorten, [*conclusions(comparison)[:2], *cautions(comparison)])
    return layer_map(layers, title(comparison), list(remarks), background_of(comparison.baseline))


def file_names(comparison: SideBySide) -> FileNames:
    searched = comparison.search.summary.inputs if comparison.search else ()
    return FileNames.of(*(one.study for one in comparison.findings), more=[entry.file for entry in searched])


def comparison_layers(comparison: SideBySide) -> list[MapLayer | RasterLayer]:
    """Top layer first."""
    tags, baseline = features.file_tags(comparison), comparison.baseline
    levels = contour_levels(baseline)
    layers: list[MapLayer | RasterLayer] = [_stops(comparison.search.summary.points)] if comparison.search else []
    short = short_names(comparison)
    if comparison.on_one_line:  # the lines would hide each other, so the map shows how far each one's risk reaches
        layers.append(_reach_outlines(comparison))
    for one in comparison.findings:
        name, source = one.study.name, f"corridor.gpkg|layername=segments_{tags[one.study.name]}"
        verdicts = MapLayer(f"Verdicts: {short[name]}", one.segments, "route", verdict_symbols(3.5), "verdict", source)
        details = segment_details(one)
        if comparison.on_one_line:
            layers.append(replace(verdicts, details=details, visible=one is baseline, choice="verdicts"))
        else:
            layers.append(replace(verdicts, details=details, visible=False, heading="Verdict"))
    if comparison.advice and (stretches := features.stretch_lines(comparison)) is not None:
        symbol = Symbol(None, comparison.advice.measure, "#ff5ad9", 9.0)  # a colour that no verdict has
        source = "corridor.gpkg|layername=stretches"
        details = (*PLACE_DETAILS, Detail("at_least", "At least"))
        layers.append(MapLayer("Advised", stretches, "route", (symbol,), source=source, details=details))
    crossings, land = land_layers(comparison)
    layers += [*crossings, _routes(comparison), *_search_areas(comparison), *land]
    for one in comparison.findings:
        name, source = one.study.name, f"corridor.gpkg|layername=zones_{tags[one.study.name]}"
        zones = risk_zones(one.surface.zones, levels)
        layers.append(replace(zones, title=f"Risk zones: {short[name]}", source=source, style_file=None, visible=False))
    for index, name in enumerate(list(tags)[1:]):
        file, heading = f"difference_{tags[name]}", f"Change in risk: {name} less {baseline.study.name}"
        shown = index == 0 and comparison.surface is None
        layers.append(RasterLayer(heading, f"{file}.tif", _change_stops(), f"{file}.qml", shown))
    for name, tag in tags.items():
        risk = risk_raster(f"individual_risk_{tag}.tif", levels)
        layers.append(replace(risk, title=f"Individual risk: {name}", visible=False))
    if comparison.surface is None:
        return [*layers, *_people(comparison.findings)]
    return [*layers, *_cost_layers(comparison.surface), *_people_beyond(comparison, comparison.surface)]


def _stops(points: list[list[float]]) -> MapLayer:
    names = ["Start", *(f"Via {place}" for place in range(1, len(points) - 1)), "End"]
    stops = gpd.GeoDataFrame({"name": names}, geometry=shapely.points(points), crs=4326)
    symbol = Symbol(None, "start, waypoint or end" if len(points) > 2 else "start or end", "#ffffff", 13)
    return MapLayer("Points to join", stops, "point", (symbol,), label="name")


def _routes(comparison: SideBySide) -> MapLayer:
    """Earlier ones are wider, so that a shared stretch shows them all."""
    count = len(comparison.findings)
    step = min(2.0, 3.0 / max(count - 1, 1))
    symbols = tuple(
        Symbol(name, name, colour, 2.2 + step * (count - 1 - index))
        for index, (name, colour) in enumerate(colours(comparison).items())
    )
    lines = features.route_lines(comparison)
    ratio = ratio_detail("worst_window_ratio", comparison.baseline.study.criteria)
    details = (*_ROUTE_DETAILS, ratio, *_ROUTE_OUTCOME)
    layer = MapLayer("Alternatives", lines, "route", symbols, "name", "routes.geojson", "routes.qml", details=details)
    return replace(layer, visible=not comparison.on_one_line)


def _reach_outlines(comparison: SideBySide) -> MapLayer:
    contours, short = features.shared_contours(comparison), short_names(comparison)
    symbols = tuple(Symbol(name, short[name], colour, 1.6) for name, colour in reversed(colours(comparison).items()))
    heading = f"Individual risk of {scientific(features.shared_level(comparison))} a year"
    details = (Detail("name", "Alternative"), Detail("setback_m", "Setback distance", distance))
    return MapLayer(heading, contours, "line", symbols, "name", "corridor.gpkg|layername=contours", details=details)


def _search_areas(comparison: SideBySide) -> list[MapLayer]:
    areas = features.search_areas(comparison)
    if areas is None:
        return []
    closed = (
        Symbol("no_data", "no population data", "#d9b98a"),
        Symbol("no_terrain", "no elevations", "#b9bdc4"),
        Symbol("too_steep", "too steep", "#4d3b32"),
        Symbol("avoid", "to avoid, with its clearance", "#7a4a9e"),
    )
    limit = (Symbol("limit", "edge of the allowed detour", style.MUTED, 1.5, dashed=True),)
    source = "corridor.gpkg|layername=search"
    return [
        MapLayer("Search area", areas, "outline", limit, "kind", source),
        MapLayer("Closed to new routes", areas, "area", closed, "kind", source),
    ]


def _change_stops() -> tuple[Symbol, ...]:
    shades = style.spread_colours(style.DIVERGING_RAMP, 2 * len(_CHANGES) + 1)
    less = [(-change, f"{scientific(change)} less") for change in _CHANGES]
    more = [(change, f"{scientific(change)} more") for change in reversed(_CHANGES)]
    return tuple(
        Symbol(value, label, shade if value else shade + "00")
        for (value, label), shade in zip([*less, (0.0, "no change"), *more], shades, strict=True)
    )


def _cost_layers(surface: CostSurface) -> list[MapLayer | RasterLayer]:
    levels = features.cost_levels(surface)
    if not levels:
        return []
    shades = style.spread_colours(_COST_RAMP, max(len(levels), 3))[: len(levels)]  # one band alone stays pale
    bands = tuple(Symbol(level, f"≥ {scientific(level)}", shade) for level, shade in zip(levels, shades, strict=True))
    stops = (Symbol(0.0, "0", shades[0] + "00"), *(replace(band, label=scientific(band.value)) for band in bands))
    details = (Detail("level", COST_TITLE, lambda level: f"{scientific(level)} or more"),)
    return [
        MapLayer(COST_TITLE, features.cost_bands(surface), "area", bands, "level", details=details),
        RasterLayer(f"Cost surface: {COST_TITLE.lower()}", "cost_surface.tif", stops, "cost_surface.qml"),
    ]


def _people_beyond(comparison: SideBySide, surface: CostSurface) -> list[MapLayer]:
    """Those near the existing line where it leaves the search area, inside which the cost surface stands for them."""
    limit = shapely.transform(surface.area.outline, surface.area.to_lonlat)
    layers = []
    for layer in _people([one for one in comparison.findings if one.study.name not in comparison.proposals]):
        shapes = shapely.difference(shapely.make_valid(layer.features.geometry.to_numpy()), shapely.make_valid(limit))
        places = layer.features.set_geometry(shapely.buffer(shapes, 0) if layer.shape == "area" else shapes, crs=4326)
        layers.append(replace(layer, features=places[~places.is_empty]))
    return layers


def _people(findings: list[Findings]) -> list[MapLayer]:
    """Those near any alternative, each once."""
    by_title: dict[str, list[MapLayer]] = {}
    for one in findings:
        for layer in people_layers(one.scene.population) if one.scene.population else ():
            by_title.setdefault(layer.title, []).append(layer)
    merged = []
    for layers in by_title.values():
        places = gpd.GeoDataFrame(pd.concat([layer.features for layer in layers], ignore_index=True))
        merged.append(replace(layers[0], features=places[~places.to_wkb().duplicated()]))
    return merged
