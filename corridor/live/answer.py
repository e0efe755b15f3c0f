"""A line's risk as the panel shows it, in the words and styles of a full run."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import shapely

from corridor.assessment.joint_results import stretch_lines
from corridor.assessment.societal import Societal
from corridor.assessment.verdicts import Verdict, named
from corridor.live.line_risk import LineRisk
from corridor.notes import Notes
from corridor.outputs import style
from corridor.outputs.map_layers import MapLayer
from corridor.outputs.qgis import style_file
from corridor.outputs.run_layers import risk_zones, verdict_symbols
from corridor.outputs.settings import readable
from corridor.qgis_plugin.live_messages import PIPE_KEYS, Answer, CriterionLine, Drawing, Figures, Request
from corridor.study.attributes import ATTRIBUTES
from corridor.study.criteria import VERDICT_WORDS, Criteria
from corridor.study.route import AttributeColumn
from corridor.study.schema import Study

_LENGTH, _DEATHS, _RATIO = "Length", "Expected deaths a year", "Worst window, times the F-N line"
_POINTS_A_DECADE = 50  # of N and of F, in the plot
_SHOWN_CHOICES = ("chainage_on_own_route",)


def answer_with(request: Request, now: LineRisk, start: LineRisk | None, remarks: Notes) -> Answer:
    figures, at_start = _figures(now), _figures(start) if start else None
    notes = Notes(note for note in now.notes if note.id != "pipe_ignored_by_frequency")  # said beside the boxes
    warnings = [*notes.cautions, *remarks.warnings, *notes.warnings]
    warnings += [note.text for note in now.notes if note.id in _SHOWN_CHOICES]
    if now.results.societal is None:
        warnings.insert(0, "The study has no population or buildings, so deaths are not counted.")
    if start and "outside_population_data" in start.notes and start is not now:
        warnings.append("Part of the starting line lies outside the population data, so its deaths may be too low.")
    return Answer(
        request.number,
        now=figures,
        start=at_start,
        changes=_changes(figures, at_start) if at_start else {},
        drawings=_drawings(now),
        criterion_lines=_criterion_lines(now.study.criteria),
        study_pipe={key: _pipe_value(start.study, key) for key in PIPE_KEYS} if start else {},
        pipe_remark=_pipe_remark(request, now, remarks),
        warnings=list(dict.fromkeys(warnings)),
    )


def _figures(risk: LineRisk) -> Figures:
    results, scene, societal = risk.results, risk.results.scene, risk.results.societal
    length = float(scene.joints.length.sum())
    verdicts = {
        "Individual risk": results.individual.worst(results.individual.verdict),
        "Societal risk": Verdict.worst(results.societal_verdict),
    }
    deaths = societal.expected_fatalities if societal else None
    worst = societal.worst_window if societal else None
    ratio, place = None, style.MISSING
    if worst:
        ratio, place = worst.ratio, style.chainage(worst.from_m, worst.to_m)
        place += f" of {worst.route}" * (len(scene.joints.names) > 1)
    texts = {
        _LENGTH: f"{length / 1000:,.2f} km",
        _DEATHS: style.scientific(deaths, 3) if deaths or scene.covered.any() else "no data",
        # The line may apply only from some number of deaths.
        _RATIO: f"under {risk.study.criteria.from_n:g} deaths" if ratio == 0 else style.number(ratio),
        "That window": place,
        **{heading: VERDICT_WORDS[verdict] for heading, verdict in verdicts.items()},
    }
    colours = {heading: style.VERDICT_COLOURS[verdict] for heading, verdict in verdicts.items()}
    return Figures(length, deaths, ratio, texts, colours, _worst_curve(societal))


def _worst_curve(societal: Societal | None) -> list[list[float]]:
    """From N = 1, without the points that are too close to tell apart."""
    if societal is None or societal.worst is None:
        return []
    points = societal.curve(societal.worst).to_numpy()
    points = points[(points[:, 0] >= 1) & (points[:, 1] > 0)]
    steps = np.floor(_POINTS_A_DECADE * np.log10(points))
    return points[np.diff(steps, axis=0, append=np.inf).any(axis=1)].tolist()


def _changes(now: Figures, start: Figures) -> dict[str, str]:
    pairs = {
        _LENGTH: (now.length_m, start.length_m),
        _DEATHS: (now.expected_fatalities_per_year, start.expected_fatalities_per_year),
        _RATIO: (now.worst_ratio or None, start.worst_ratio),
    }
    return {heading: _change(new / old) for heading, (new, old) in pairs.items() if new is not None and old}


def _change(factor: float) -> str:
    """
    >>> _change(1.0), _change(0.5), _change(0.0001), _change(1.002), _change(12.3)
    ('', '-50%', '-99.9%', '+0.2%', '12-fold')
    """
    if abs(factor - 1) < 0.0005:
        return ""
    if factor >= 3:
        return f"{style.number(factor, 2)}-fold"
    if 0 < factor < 0.01:  # not all of it
        return f"{max(factor - 1, -0.999):+.1%}"
    return f"{factor - 1:+.{1 if abs(factor - 1) < 0.095 else 0}%}"


def _drawings(risk: LineRisk) -> list[Drawing]:
    joints, verdict = risk.results.scene.joints, risk.results.verdict
    first, stop = joints.stretches(verdict)
    stretches = gpd.GeoDataFrame({"verdict": named(verdict[first])}, geometry=stretch_lines(joints, first, stop))
    route = MapLayer("Route by verdict", stretches, "route", verdict_symbols(4.2), "verdict", is_selection=True)
    zones = risk_zones(risk.zones, sorted(risk.study.zone_levels))
    # Filled, as no raster lies beneath.
    zones = replace(zones, title=str(zones.heading), shape="area", details=(), opacity=0.45, is_selection=True)
    return [_drawing(route, "MultiLineString", "string"), _drawing(zones, "MultiPolygon", "double")]


def _drawing(layer: MapLayer, shape: str, column_type: str) -> Drawing:
    column, shapes = str(layer.column), shapely.to_wkb(layer.features.geometry.to_numpy())
    features = [[value, wkb.hex()] for value, wkb in zip(layer.features[column].tolist(), shapes, strict=True)]
    return Drawing(layer.title, shape, column, column_type, style_file(layer), features)


def _criterion_lines(criteria: Criteria) -> list[CriterionLine]:
    lines = {"intolerable": criteria.societal_intolerable, "reduce": criteria.societal_tolerable}
    return [
        CriterionLine(*style.fn_line_look(verdict), at, criteria.slope, criteria.from_n)
        for verdict, at in lines.items()
        if at
    ]


def _pipe_value(study: Study, key: str) -> str:
    setting = study.route.setting(ATTRIBUTES[key])
    if isinstance(setting, AttributeColumn):
        return f"column {setting.column}"
    return readable(key, ATTRIBUTES[key].reader.write(setting)) if isinstance(setting, float) else ""


def _pipe_remark(request: Request, now: LineRisk, remarks: Notes) -> str:
    if "own_failure_rate" in now.notes:
        return "Where the study gives its own failure rate, leak frequency ignores wall and cover."
    if not now.study.frequency.by_pipe:
        return (
            'Leak frequency ignores wall and cover here. For them to count, set frequency.model = "pipe" in the study.'
        )
    if "shared_frequency_model" in remarks:
        return "With a cover, leak frequency depends on the pipe. Start is on those terms too, with the study's pipe."
    return "Start is the line as it began, with the study's own pipe." if request.pipe else ""
