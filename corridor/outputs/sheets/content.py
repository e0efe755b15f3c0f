"""What the sheets say, and the layers that only they need."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from corridor.assessment.findings import Findings
from corridor.assessment.transects import Setback, rightward, route_setback
from corridor.assessment.verdicts import Verdict
from corridor.geodesy.ellipsoid import to_lonlat
from corridor.outputs.file_names import FileNames
from corridor.outputs.headline import headline, place
from corridor.outputs.kilometre_posts import overview_posts, posts_at
from corridor.outputs.map_layers import MapLayer, Symbol
from corridor.outputs.plots.canvas import shorten
from corridor.outputs.plots.map import CloseUp
from corridor.outputs.plots.map_frame import round_down
from corridor.outputs.report_figures import close_up_at, worst_joint
from corridor.outputs.run_layers import level_label
from corridor.outputs.setbacks import setback_text
from corridor.outputs.sheets.page import STRETCH_NOTES, fitted
from corridor.outputs.sheets.strips import Atlas, Stretch, plan_atlas
from corridor.outputs.style import MUTED, chainage, distance, listed
from corridor.outputs.title_block import title_block
from corridor.pipeline.joints import Joints
from corridor.study.criteria import VERDICT_WORDS
from corridor.study.schema import OutputSettings, Study

_POST_SPACING = 0.06  # m of paper, at most
_MATCH_LINE = np.array([-0.07, -0.004, 0.004, 0.07])  # m of paper from the pipe
_STRETCH_TYPE = 8.5  # points


@dataclass(frozen=True)
class StripSheets:
    frames: MapLayer  # a feature for each sheet, with its heading, notes, rotation and scale
    posts: MapLayer
    match_lines: MapLayer
    notes_size: float  # points


@dataclass(frozen=True)
class Sheets:
    finding: str = ""  # one sentence, under the title
    notes: Sequence[str] = ()  # paragraphs, the most important first
    title_block: dict[str, str] = field(default_factory=lambda: title_block(OutputSettings()))
    posts: MapLayer | None = None  # of the overview
    close_up: CloseUp | None = None
    strips: StripSheets | None = None

    @property
    def layers(self) -> list[MapLayer]:
        own = [self.posts] if self.posts else []
        return own + ([self.strips.posts, self.strips.match_lines, self.strips.frames] if self.strips else [])


def study_sheets(study: Study, findings: Sequence[str], cautions: Sequence[str], files: FileNames) -> Sheets:
    """An overview alone. The first of `findings` stands under the title."""
    notes = [f"Criteria: {study.criteria.title}.", *(f"Caution: {caution}" for caution in cautions), *findings[1:]]
    return Sheets(files.shorten(findings[0]), [files.shorten(note) for note in notes], title_block(study.output))


def run_sheets(findings: Findings) -> Sheets:
    verdict, summary = headline(findings), findings.summary
    reasons = [f"{topic}: {VERDICT_WORDS[word]}{extent}. {why}" for topic, word, extent, why in verdict.reasons]
    setbacks = _setback_lines(summary.setbacks, "the route")
    paragraphs = [verdict.summary, *(["\n".join(setbacks)] if setbacks else []), *reasons]
    near = "People are shown only near the pipe. " if summary.population else ""
    paragraphs.append(f"{near}Read this sheet with the warnings and assumptions in the report.")
    words = study_sheets(findings.study, paragraphs, verdict.cautions, FileNames.of(findings.study))
    posts = _post_layer("Kilometres, overview", overview_posts(findings.scene.joints), "overview_posts")
    close_up = close_up_at(findings, worst_joint(findings))
    return replace(words, posts=posts, close_up=close_up, strips=_strip_sheets(findings, plan_atlas(findings)))


def _setback_lines(setbacks: Sequence[Setback], along: str) -> list[str]:
    reached = [one for one in setbacks if one.max_m != 0]
    return [f"Setback to {level_label(one.risk)} a year: {setback_text(one, along)}" for one in reached]


def _strip_sheets(findings: Findings, atlas: Atlas) -> StripSheets:
    joints, count = findings.scene.joints, len(atlas.strips)
    segments = findings.segments.filter(regex="^(route|from_m|to_m|verdict|setback_.*)$")
    rows, sizes, posts = [], [], []
    for number, strip in enumerate(atlas.strips, 1):
        stretch = strip.stretch
        route = joints.names[stretch.run]
        where = place(findings.summary, shorten(route, 50), stretch.from_m, stretch.to_m)
        notes, size = fitted(_stretch_notes(findings, segments, stretch, atlas), STRETCH_NOTES, _STRETCH_TYPE)
        sizes.append(size)
        rows.append(
            {
                "sheet": number,
                "route": route,
                "from_m": stretch.from_m,
                "to_m": stretch.to_m,
                "heading": f"Sheet {number} of {count}: {where}. Scale 1:{atlas.scale:,} at A3.",
                "notes": notes,
                "rotation": strip.rotation,
                "grid_scale": strip.grid_scale,
            }
        )
        step = round_down(_POST_SPACING * atlas.scale)
        chainages = np.arange(np.ceil(stretch.from_m / step), stretch.to_m // step + 1) * step
        posts.append(posts_at(joints, stretch.run, chainages))
    frames = gpd.GeoDataFrame(rows, geometry=[strip.frame for strip in atlas.strips], crs=findings.field.grid.crs)
    outline = Symbol(None, "sheet", MUTED, 0.6)
    return StripSheets(
        MapLayer("Strip map sheets", frames.to_crs(4326), "outline", (outline,), stored_as="sheets", visible=False),
        _post_layer("Kilometres, strip maps", pd.concat(posts).drop_duplicates(), "strip_posts"),
        _match_lines(joints, atlas),
        min(sizes),
    )


def _match_lines(joints: Joints, atlas: Atlas) -> MapLayer:
    """Across the route where one sheet's stretch ends: a line to each side, so that its label is clear of the pipe."""
    stretches = [strip.stretch for strip in atlas.strips]
    ends = {(one.run, end) for one in stretches for end in (one.from_m, one.to_m)}
    joins = sorted((run, end) for run, end in ends if 0 < end < joints.run_length[run])
    lines = []
    for run, end in joins:
        measure = joints.origin[run] + np.array([end])
        right = rightward(joints, np.searchsorted(joints.start, measure) - 1)
        xyz = joints.position(measure) + atlas.scale * _MATCH_LINE[:, None] * right
        lines.append(shapely.multilinestrings(np.column_stack(to_lonlat(xyz)).reshape(2, 2, 2)))
    labels = [f"Match line, {chainage(end)}" for _, end in joins]
    features = gpd.GeoDataFrame({"label": labels}, geometry=lines, crs=4326)
    symbols = (Symbol(None, "match line", MUTED, 1.0, dashed=True),)
    return MapLayer("Match lines", features, "line", symbols, label="label", stored_as="match_lines", visible=False)


def _post_layer(title: str, posts: gpd.GeoDataFrame, stored_as: str) -> MapLayer:
    symbol = Symbol(None, "chainage", "#ffffff", 6.5)
    return MapLayer(title, posts, "post", (symbol,), label="label", stored_as=stored_as, visible=False)


def _stretch_notes(findings: Findings, segments: pd.DataFrame, stretch: Stretch, atlas: Atlas) -> str:
    summary, route = findings.summary, findings.scene.joints.names[stretch.run]
    start = np.maximum(segments["from_m"].to_numpy(), stretch.from_m)
    end = np.minimum(segments["to_m"].to_numpy(), stretch.to_m)
    inside = (segments["route"] == route).to_numpy() & (end > start)
    own = segments[inside].assign(from_m=start[inside], to_m=end[inside])
    verdict, metres = own["verdict"].to_numpy(), (end - start)[inside]
    lengths = {one: metres[verdict == one.value].sum() for one in reversed(Verdict)}
    verdicts = [f"{VERDICT_WORDS[one]} along {distance(length)}" for one, length in lengths.items() if length]
    lines = [f"This stretch, {chainage(stretch.from_m, stretch.to_m)}: {'; '.join(verdicts)}."]
    ranks = [
        str(spot.rank)
        for spot in summary.hot_spots
        if spot.route == route and spot.from_m < stretch.to_m and spot.to_m > stretch.from_m
    ]
    if ranks:
        lines.append(f"Hot spot{'s' * (len(ranks) > 1)} {listed(ranks)}: see the report.")
    if not atlas.is_whole:
        lines.append(f"This atlas holds only the {len(atlas.strips)} worst stretches, not the whole route.")
    setbacks = [route_setback(own, one.risk) for one in summary.setbacks]
    return "\n".join([" ".join(lines), "", *_setback_lines(setbacks, "this stretch")])
