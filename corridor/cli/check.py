"""`corridor check`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument

from corridor.cli.options import ALL, Options, with_options
from corridor.cli.terminal import say, say_table, warn, working
from corridor.notes import Notes
from corridor.study.attributes import ATTRIBUTES
from corridor.study.pipe import PIPE_KEYS

if TYPE_CHECKING:
    from corridor.assessment.scene import Scene

_MOST_ROWS = 12


@with_options(*ALL)
def check(
    options: Options,
    inputs: Annotated[list[Path], Argument(metavar="INPUT", help="A study .toml, or one or more route files.")],
) -> None:
    """Read every input, say how it was understood, and list every problem. Computes no risk."""
    notes = Notes()
    try:
        study = options.study(inputs, notes)
        with working(options) as workers:
            from corridor.assessment.scene import read_scene
            from corridor.risk.grid import choose_grid

            scene = read_scene(study, notes, workers)
            grid = choose_grid(scene.joints.vertex_xyz, study.grid, notes)
    finally:  # what was understood helps to explain a refusal too
        choices_last = sorted(notes.assumptions, key=lambda note: note in notes.choices)  # beside the warnings
        for note in [] if options.quiet else choices_last:
            say(f"Note: {note}")
        warn(notes.warnings)
    if options.quiet:
        return
    say(f"\n{study.name}: {study.route.fluid}, method {study.model.method}, {grid.cell:g} m cells in {grid.crs.name}")
    _say_route(scene)
    _say_people(scene)
    if scene.receptors is not None:
        say(f"\nReceptors: {len(scene.receptors):,}")
    if notes.cautions:
        say("\nIt can be run, but the warnings put its verdict in doubt. Read them first.")
    else:
        say("\nNo problems found." + (" Read the warnings before you run it." if notes.warnings else ""))


def _say_route(scene: "Scene") -> None:
    import numpy as np

    joints = scene.joints
    runs = [
        (name, f"{metres / 1000:,.3f}")
        for name, metres in zip(joints.names, np.bincount(joints.run, joints.length), strict=True)
    ]
    say(f"Route: {joints.length.sum() / 1000:,.3f} km in {len(joints):,} joints")
    _say_rows(("run", "km"), runs, text_columns=1)
    lengths = np.bincount(joints.pipe, joints.length, len(joints.pipes))
    pipes = [
        (
            f"{pipe.diameter * 1000:,.1f}",
            f"{pipe.pressure / 1e5:,.4g}",
            f"{pipe.wall * 1000:,.1f}" if pipe.wall else "-",
            f"{pipe.grade / 1e6:,.0f}" if pipe.grade else "-",
            f"{reach:,.0f}",
            f"{metres / 1000:,.3f}",
        )
        for metres, pipe, reach in sorted(zip(lengths, joints.pipes, scene.reach, strict=True), key=lambda row: -row[0])
    ]
    _say_rows(("diameter mm", "pressure barg", "wall mm", "yield MPa", "reach m", "km"), pipes, text_columns=0)
    for attribute in ATTRIBUTES.values():
        values = joints.specs[attribute.key].dropna() * attribute.shown_per_si
        if attribute.result_column and attribute.key not in PIPE_KEYS and len(values):
            span = " to ".join(dict.fromkeys(f"{value:.4g}" for value in (values.min(), values.max())))
            say(f"{attribute.noun.capitalize()}: {span} {attribute.unit or ''}".rstrip())
    if scene.class_basis:
        by_class = enumerate(np.bincount(scene.location_class, joints.length))
        shares = ", ".join(f"{number or 'unknown'}: {metres / 1000:,.1f} km" for number, metres in by_class if metres)
        say(f"\nLocation class ({scene.class_basis}): {shares}")


def _say_people(scene: "Scene") -> None:
    from corridor.assessment.headcount import population_summary

    summary = population_summary(scene)
    if summary is None:
        say("\nNo population: only individual risk will be mapped.")
        return
    rows = []
    for layer in summary.layers:
        counts = (layer.total_day, layer.total_night, layer.in_reach_day, layer.in_reach_night)
        rows.append(
            (Path(layer.name).name, layer.kind, *("-" if count is None else f"{count:,.0f}" for count in counts))
        )
    _say_rows(("people", "kind", "all by day", "all by night", "in reach by day", "in reach by night"), rows, 2)


def _say_rows(header: tuple[str, ...], rows: list, text_columns: int) -> None:
    say()
    say_table(header, rows[:_MOST_ROWS], text_columns)
    if len(rows) > _MOST_ROWS:
        say(f"... and {len(rows) - _MOST_ROWS:,} more")
