"""The report's section on how sure it is: its pictures, and the cells of its tables."""

from dataclasses import astuple, dataclass, replace

import pandas as pd

from corridor.assessment.findings import Findings
from corridor.assessment.json_form import json_ready
from corridor.outputs import style
from corridor.outputs.background import background_of
from corridor.outputs.map_layers import vector_layers
from corridor.outputs.people_layers import with_people
from corridor.outputs.plots.fn import Band, Curve, fn_plot
from corridor.outputs.plots.map import map_plot
from corridor.outputs.report_figures import Gallery, close_up_at
from corridor.outputs.report_land_use import MOST_RECEPTORS
from corridor.outputs.run_layers import run_layers
from corridor.outputs.style import rough, scientific
from corridor.outputs.uncertainty.ranking_plot import FIGURE_NAMES, ranking_plot
from corridor.outputs.uncertainty.wording import judged_level, setback_or_unmeasured
from corridor.uncertainty.propagate import Uncertainty, uncertainty_of
from corridor.uncertainty.results import UncertaintySummary, chance_text

_SCOPES = {"worst_km": ("Worst window", style.INK), "all": ("Whole route", style.series_colour(0))}


@dataclass(frozen=True)
class SpreadSection:
    summary: UncertaintySummary
    level: float  # whose contours are drawn
    ranked_figure: str
    figures: list[list[str]]  # a name, the study's own figure, three percentiles, and a chance
    receptors: list[list[str]]  # the same, with the limit before the chance
    receptor_count: int


def spread_section(findings: Findings, gallery: Gallery, worst: int) -> SpreadSection | None:
    """Draws its pictures too. `worst` is the joint of the close-up."""
    found = uncertainty_of(findings)
    if found is None:
        return None
    ranking, level = found.summary.ranking, judged_level(findings)
    gallery.add_table(
        "uncertainty_sources", pd.DataFrame(json_ready(ranking.swings), columns=["id", "name", "p05", "p95"])
    )
    if ranking.swings and ranking.central > 0:
        gallery.add_picture("plots/uncertainty_sources.svg", ranking_plot(ranking))
    if found.fn is not None and len(found.fn):
        gallery.add_picture("plots/uncertainty_fn.png", _fn_with_bands(findings, found.fn))
    if (found.contours["risk"] == level).any():
        gallery.add_picture("plots/uncertainty_map.png", _map(findings, level, worst))
    count = 0 if found.receptors is None else len(found.receptors)
    figure = FIGURE_NAMES[ranking.figure]
    return SpreadSection(found.summary, level, figure, _figures(findings, found.summary), _receptors(found), count)


def _fn_with_bands(findings: Findings, table: pd.DataFrame) -> bytes:
    curves, bands = [], []
    for scope, (label, colour) in _SCOPES.items():
        own, band = findings.fn[findings.fn["scope"] == scope], table[table["scope"] == scope]
        curves.append(Curve(label, own["n"].to_numpy(), own["f"].to_numpy(), colour, dashed=scope == "all"))
        if len(band):
            bands.append(Band(band["n"].to_numpy(), band["f_p05"].to_numpy(), band["f_p95"].to_numpy(), colour))
    return fn_plot(curves, findings.study.criteria, bands=bands)


def _map(findings: Findings, level: float, worst: int) -> bytes:
    """Of the study's own zones, only the one that the band lies around."""
    layers = []
    for layer in vector_layers(with_people(run_layers(findings), findings.scene.population)):
        if layer.harm == "individual":
            layer = replace(layer, symbols=tuple(one for one in layer.symbols if one.value == level))
        if layer.shape != "marker":
            layers.append(layer)
    return map_plot(layers, close_up_at(findings, worst), background=background_of(findings))


def _figures(findings: Findings, spread: UncertaintySummary) -> list[list[str]]:
    central, rows = findings.summary, []
    if central.counts_people and (deaths := spread.expected_fatalities_per_year):
        values = (central.expected_fatalities_per_year, *astuple(deaths))
        rows.append(["Expected deaths a year", *map(rough, values), ""])
    if central.counts_people and (window := spread.worst_window):
        values = (central.worst_window.ratio if central.worst_window else 0, *astuple(window.ratio))
        name = f"Worst window, times {style.fn_line(findings.study.criteria)}"
        rows.append([name, *map(rough, values), chance_text(window.chance_over_limit)])
    for own, drawn in zip(central.setbacks, spread.setbacks, strict=True):
        if any(metres != 0 for metres in (own.setback_m, drawn.p95)):
            cells = map(setback_or_unmeasured, (own.setback_m, drawn.p05, drawn.p50, drawn.p95))
            rows.append([f"Setback to {scientific(own.risk, 4)} a year", *cells, ""])
    return rows


def _receptors(found: Uncertainty) -> list[list[str]]:
    if found.receptors is None:
        return []
    table = found.receptors.reset_index(drop=True).sort_values(["chance_over_limit", "risk_p95"], ascending=False)
    return [
        [
            row.map_label or f"Receptor {row.Index + 1}",
            *map(scientific, (row.individual_risk, row.risk_p05, row.risk_p50, row.risk_p95)),
            scientific(row.risk_limit, 4),
            style.MISSING if pd.isna(row.chance_over_limit) else chance_text(row.chance_over_limit),
        ]
        for row in table.head(MOST_RECEPTORS).itertuples()
    ]
