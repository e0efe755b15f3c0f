"""The report's pictures. Each is drawn once, and saved with the table behind it."""

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd

from corridor.assessment.findings import Findings
from corridor.assessment.hot_spots import HotSpot
from corridor.geodesy.ellipsoid import to_lonlat, to_xyz
from corridor.hazards.accident import SIZES
from corridor.outputs import style
from corridor.outputs.background import background_of
from corridor.outputs.kilometre_posts import overview_posts
from corridor.outputs.main_pipes import MainPipe
from corridor.outputs.map_layers import vector_layers
from corridor.outputs.pages import data_uri
from corridor.outputs.people_layers import with_people
from corridor.outputs.plots.event_tree import event_plots, event_table
from corridor.outputs.plots.fn import Curve, fn_plot
from corridor.outputs.plots.lethality import lethality_plot, lethality_table
from corridor.outputs.plots.map import CloseUp, map_plot
from corridor.outputs.plots.strip import strip_plot, strip_table
from corridor.outputs.plots.transect import transect_plot
from corridor.outputs.run_layers import contour_levels, run_layers
from corridor.outputs.tables import write_csv
from corridor.pipeline.joints import Joints

_MOST_THIN_CURVES = 12
_MOST_RANKS = 10


@dataclass
class Gallery:
    """Writes files into a results folder, and remembers the pictures for the page."""

    folder: Path
    pictures: dict[str, str] = field(default_factory=dict)  # file stem to image source

    def add_picture(self, name: str, content: bytes) -> None:
        path = self._path(name)
        path.write_bytes(content)
        self.pictures[path.stem] = data_uri(content)

    def add_table(self, stem: str, table: pd.DataFrame) -> None:
        write_csv(table, self._path(f"plots/{stem}.csv"))

    def _path(self, name: str) -> Path:
        (self.folder / name).parent.mkdir(exist_ok=True)
        return self.folder / name


def worst_joint(findings: Findings) -> int:
    """The joint at the first hot spot, or else the one with the highest individual risk."""
    if findings.hot_spots.empty:
        return int(findings.joints["individual_risk"].to_numpy().argmax())
    return _joint_at(findings.scene.joints, findings.summary.hot_spots[0])


def _joint_at(joints: Joints, spot: HotSpot) -> int:
    run = joints.names.index(spot.route)
    position = to_xyz(np.array(spot.longitude), np.array(spot.latitude))
    offsets = joints.xyz[joints.first[run] : joints.first[run + 1]] - position
    return int(joints.first[run] + np.einsum("ij,ij->i", offsets, offsets).argmin())


def close_up_at(findings: Findings, worst: int) -> CloseUp:
    joints = findings.scene.joints
    reach = float(findings.scene.reach[joints.pipe[worst]])
    longitude, latitude = to_lonlat(joints.xyz[worst])
    title = "Close-up of the highest risk" if findings.hot_spots.empty else "Close-up of hot spot 1"
    span = max(2.6 * reach, min(findings.study.criteria.window, 12 * reach), 100)
    return CloseUp(float(longitude), float(latitude), span, title)


def draw_map(findings: Findings, gallery: Gallery, worst: int) -> None:
    joints, close_up = findings.scene.joints, close_up_at(findings, worst)
    layers = vector_layers(with_people(run_layers(findings, with_bounds=False), findings.scene.population))
    posts = {post.label: (post.geometry.x, post.geometry.y) for post in overview_posts(joints).itertuples()}
    background = background_of(findings)
    gallery.add_picture("plots/map.png", map_plot(layers, close_up, posts, background))
    if findings.dose_surface and len(findings.dose_surface.zones):
        kept = [layer for layer in layers if layer.harm != "individual" and layer.shape not in ("marker", "point")]
        kept = [replace(layer, visible=True) if layer.harm == "dangerous_dose" else layer for layer in kept]
        gallery.add_picture("plots/dose_map.png", map_plot(kept, close_up, posts, background))


def draw_fn(findings: Findings, gallery: Gallery) -> None:
    if not findings.summary.counts_people:
        return
    criteria = findings.study.criteria
    looks = {
        "worst_km": ("Worst window", style.INK, False),
        "class_limit": ("Worst window, class limit", style.series_colour(2), True),
        "all": ("Whole route (not assessed)", style.series_colour(0), True),
    }
    curves = []
    for scope, (label, colour, dashed) in looks.items():
        rows = findings.fn[findings.fn["scope"] == scope]
        curves.append(Curve(label, rows["n"].to_numpy(), rows["f"].to_numpy(), colour, dashed))
    failing = findings.failing_windows
    first_few = failing[failing["window"].isin(failing["window"].unique()[:_MOST_THIN_CURVES])]
    for window, rows in first_few[first_few["window"] > 1].groupby("window"):  # the first is the worst window
        label, colour = "Other windows over the line" * (window == 2), style.VERDICT_COLOURS["unknown"]
        curves.append(Curve(label, rows["n"].to_numpy(), rows["f"].to_numpy(), colour, thin=True))
    gallery.add_picture("fn.png", fn_plot(curves, criteria))


def draw_transect(findings: Findings, gallery: Gallery) -> None:
    gallery.add_table("transect", findings.transect)
    if findings.transect["individual_risk"].max() > 0:
        plot = transect_plot(findings.transect, contour_levels(findings), findings.study.criteria)
        gallery.add_picture("plots/transect.svg", plot)


def draw_strips(findings: Findings, gallery: Gallery, worst: int) -> None:
    """The whole route, and the worst run by itself if it is only a small part of that."""
    joints = findings.scene.joints
    run = int(joints.run[worst])
    charts: dict[str, int | None] = {"strip_chart": None}
    if joints.first[run + 1] - joints.first[run] < len(joints) / 3:
        charts["strip_chart_worst_run"] = run
    spots = {spot.rank: _joint_at(joints, spot) for spot in findings.summary.hot_spots[:_MOST_RANKS]}
    for stem, only in charts.items():
        begin, end = (0, len(joints)) if only is None else joints.first[only : only + 2]
        ranks = {rank: joints.length[begin:joint].sum() for rank, joint in spots.items() if begin <= joint < end}
        table = strip_table(findings, only)
        plot = strip_plot(table, findings.study.criteria, ranks, only is None and len(joints.names) > 1)
        gallery.add_table(stem, table)
        gallery.add_picture(f"plots/{stem}.svg", plot)


def draw_pipe(pipe: MainPipe, gallery: Gallery, suffix: str) -> None:
    causes = [(one.cause, one.in_table, *one.by_size, one.moved_by) for one in pipe.causes]
    columns = ["cause", *(f"{kind}_per_km_year" for kind in ("table", *SIZES)), "moved_by"]
    gallery.add_table(f"leaks_by_cause{suffix}", pd.DataFrame(causes, columns=columns))
    lethality = lethality_table(pipe)
    gallery.add_table(f"lethality{suffix}", lethality)
    if len(lethality):
        gallery.add_picture(f"plots/lethality{suffix}.svg", lethality_plot(lethality))
    gallery.add_table(f"event_tree{suffix}", event_table(pipe))
    for size, plot in event_plots(pipe).items():
        gallery.add_picture(f"plots/event_tree{suffix}{size and '_'}{size}.svg", plot)
