"""Proposed routes, assessed by the full engine and set beside the existing line."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import shapely

from corridor.assessment.findings import Findings
from corridor.assessment.summary import input_files
from corridor.geodesy.ellipsoid import GEOD
from corridor.inputs.records import RoutePieces
from corridor.inputs.routes import read_routes
from corridor.notes import Notes
from corridor.pipeline.runs import join_runs
from corridor.planning.alternatives import Alternative
from corridor.planning.chances import with_chances
from corridor.planning.comparison import SideBySide, assess_all, beyond_data, looking_safe, set_side_by_side
from corridor.planning.cost_terms import CostTerms
from corridor.planning.derived_studies import off_its_line, part_between, with_route
from corridor.planning.line_costs import price_lines
from corridor.planning.obstacles import Obstacles, read_obstacles
from corridor.planning.ranking import beaten_by, is_less
from corridor.planning.request import SearchRequest, refuse_latitude_first
from corridor.planning.results import RouteSearch, SearchSummary
from corridor.planning.search import Proposal, Search
from corridor.planning.search_area import SearchArea, check_span, lay_out
from corridor.planning.survey import survey
from corridor.planning.trial_lines import TrialLines
from corridor.risk.workers import Workers
from corridor.study.attributes import ATTRIBUTES
from corridor.study.route import AttributeColumn
from corridor.study.schema import Study
from corridor.units import BAR

EXISTING = "existing"
MEETS_FN = "within F-N"
_NEAR = 0.5  # degrees


def propose_routes(request: SearchRequest, notes: Notes, workers: Workers) -> SideBySide:
    study, stops = request.study, request.stops
    check_span(stops)
    existing, routes = [], None
    if study.route.file:
        own = Notes()
        routes = read_routes(study.route, own)
        is_near = partial(_is_near, routes)
        if not is_near(stops):
            refuse_latitude_first(stops, is_near, "the existing line")
        part = part_between(study, routes, join_runs(routes, own), stops[[0, -1]], notes)
        existing = [Alternative(part, own).called(EXISTING)]
        routes = read_routes(part.route, Notes())
    terms = off_its_line(_with_one_pipe(study, routes, notes), notes)

    trials = TrialLines(terms, stops, workers)
    sample = trials.direct
    area = lay_out(stops, request.max_detour, float(sample.reach.max()), request.cell, notes)
    obstacles = read_obstacles(request.avoid, request.clearance, area, notes)
    obstacles.check_stops(area)
    surface = survey(area, terms, sample, notes, workers)
    workers.announce("Searching")
    search = Search(area, surface, obstacles, request.cost_terms, request.max_bend, workers)
    proposals = search.proposals(study.criteria, trials.fn_ratio, notes)
    closed = {one.kind: one.cells for one in search.closed}
    del search  # its grids are large, and the assessments need the room
    if len(sample.rates.table) > 1 or sample.local:
        notes.assume(
            "search_frequencies",
            "The search takes the direct line's mean frequencies everywhere. Each result has its own.",
        )

    if study.cost and len(set(study.cost.per_km.values())) > 1:
        notes.choose(
            "search_ignores_class_prices",
            "The search does not know the prices by location class, so its first line can cost more than a safer one.",
        )

    lines = [trials.alternative(one.line, f"proposal {n}") for n, one in enumerate(proposals, 1)]
    findings = assess_all([*existing, *lines], notes, workers)
    found = findings[len(existing) :]
    kept = _chosen(found, proposals, request.cost_terms)
    findings[len(existing) :] = [_renamed(found[index], name) for name, index in kept.items()]
    costs = price_lines(findings, request.cost_terms, notes, area.to_xyz(shapely.get_coordinates(area.outline)))
    comparison = set_side_by_side(study.name, findings, notes, costs)
    comparison.table["bends"] = pd.Series({name: proposals[index].bends for name, index in kept.items()}, dtype="Int64")
    found_by_search = RouteSearch(
        summary=_search_summary(request, area, len(proposals) - len(kept), _cheapest_passing(comparison, list(kept))),
        lines={name: proposals[index].line for name, index in kept.items()},
        area=area,
        surface=surface,
        closed={kind: cells for kind, cells in closed.items() if kind != "no_data"},
        avoided=_in_degrees(obstacles, area),
    )
    return with_chances(replace(comparison, search=found_by_search), workers)


def _is_near(routes: RoutePieces, stops: np.ndarray) -> bool:
    return bool(shapely.distance(routes.lines, shapely.MultiPoint(stops)).min() < _NEAR)


def _with_one_pipe(study: Study, routes: RoutePieces | None, notes: Notes) -> Study:
    """A new line has one kind of pipe: the study's, or else the existing line's commonest."""
    route = study.route
    changes: dict[str, Any] = {}
    for key, attribute in ATTRIBUTES.items():
        if attribute.of_place and isinstance(route.setting(attribute), AttributeColumn):
            changes[key] = None
            notes.assume(
                "column_of_existing_line",
                f"The column of route.{key} describes only the existing line, and not the proposals.",
            )
    if routes is None:
        route.single_pipe()
        return with_route(study, **changes)
    kinds = routes.table[[key for key, attribute in ATTRIBUTES.items() if not attribute.of_place]].fillna(0)
    lengths = kinds.assign(length=[GEOD.geometry_length(line) for line in routes.lines]).groupby(list(kinds)).sum()
    pipe = dict(zip(kinds.columns, map(float, lengths["length"].idxmax()), strict=True))
    if len(lengths) > 1:
        notes.warn(
            "commonest_pipe",
            f"The existing line has {len(lengths)} kinds of pipe. The proposals take the commonest: "
            f"{pipe['diameter'] * 1000:.4g} mm at {pipe['pressure'] / BAR:.4g} barg.",
        )
    return with_route(study, **changes, **{key: value or None for key, value in pipe.items()})


def _chosen(found: list[Findings], proposals: list[Proposal], terms: CostTerms) -> dict[str, int]:
    """The names of the proposals that are kept, cheapest first, with their places."""
    costs = price_lines(found, terms, Notes())
    cost = [costs.lines[one.study.name].total if costs else one.summary.length_m for one in found]
    unbeaten = _unbeaten(found, cost)
    names = dict(zip(unbeaten, _names(len(unbeaten), "cheapest" if costs else "shortest"), strict=True))
    # A line with fewer deaths in all can still fail in one window, so it does not replace the one that passes.
    passing = [index for index in unbeaten if _meets_fn(found[index])]
    for index, proposal in enumerate(proposals):
        if proposal.meets_fn and index not in names and all(is_less(cost[index], cost[other]) for other in passing):
            names[index] = MEETS_FN
    return {names[index]: index for index in sorted(names, key=lambda index: cost[index])}


def _meets_fn(findings: Findings) -> bool:
    window = findings.summary.worst_window
    is_judged = findings.summary.population is not None and findings.study.criteria.societal_line is not None
    return is_judged and (window is None or (window.ratio or 0) <= 1)


def _cheapest_passing(comparison: SideBySide, proposals: list[str]) -> str | None:
    passing = {one.study.name for one in comparison.findings if _meets_fn(one)}
    cost = comparison.table.loc[proposals, "cost"]
    if comparison.ground and cost.notna().all():
        proposals = list(cost.sort_values(kind="stable").index)
    return next((name for name in proposals if name in passing), None)


def _unbeaten(found: list[Findings], cost: list[float]) -> list[int]:
    """Those that no other beats on both cost and expected deaths, as the full engine has them. Cheapest first.

    The cheapest stays as the reference, even if a safer line is hardly dearer.
    """
    table = pd.DataFrame(
        [(one.summary.length_m, one.summary.expected_fatalities_per_year, beyond_data(one)) for one in found],
        columns=["length", "deaths", "uncovered"],
        dtype=float,
    )
    table = table.assign(cost=cost).sort_values("cost", kind="stable").fillna({"deaths": 0})
    unsure = looking_safe(table["deaths"], table["uncovered"], table["length"])
    # Of two that are as safe, the cheaper stays, by however little.
    exactly = beaten_by(table.assign(cost=table["cost"].rank(method="first")), ["cost", "deaths"], unsure)
    cheapest, *dearer = (index for index, others in exactly.items() if not others)
    # Of two that the comparison would call as dear, the safer stays.
    nearly, kept = beaten_by(table, ["cost", "deaths"], unsure), list[str]()
    for index in reversed(dearer):
        if not set(nearly[index]) & set(kept):
            kept.insert(0, index)
    return [int(index) for index in (cheapest, *kept)]


def _names(count: int, first: str) -> list[str]:
    between = ["safer"] if count == 3 else [f"safer {number}" for number in range(1, count - 1)]
    return [first, *between, "safest"][:count]


def _renamed(findings: Findings, name: str) -> Findings:
    study = findings.study.model_copy(update={"name": name})
    return replace(findings, study=study, summary=replace(findings.summary, name=name, settings=study))


def _in_degrees(obstacles: Obstacles, area: SearchArea) -> shapely.Geometry | None:
    whole = obstacles.union()
    return None if whole.is_empty else shapely.transform(whole, area.to_lonlat)


def _search_summary(request: SearchRequest, area: SearchArea, dropped: int, passing: str | None) -> SearchSummary:
    sources = with_route(request.study, file=(*request.study.route.file, *(one.source.file for one in request.avoid)))
    return SearchSummary(
        points=request.stops.tolist(),
        direct_m=area.direct,
        max_detour=request.max_detour,
        clearance_m=request.clearance,
        max_bend_deg=request.max_bend and round(math.degrees(request.max_bend), 9),
        cell_m=area.cell,
        dropped=dropped,
        cheapest_meeting_fn=passing,
        inputs=input_files(sources),
    )
