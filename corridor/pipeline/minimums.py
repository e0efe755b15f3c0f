"""Measures that make the pipe itself thicker or deeper over part of the route."""

from collections.abc import Sequence

import numpy as np

from corridor.errors import InputError, Problems
from corridor.hazards.frequency.pipe_rules import USUAL_COVER
from corridor.notes import Notes
from corridor.pipeline.extents import measure_ranges, merged
from corridor.pipeline.joints import Joints
from corridor.study.attributes import COVER, DIAMETER, WALL
from corridor.study.frequency import Mitigation


def apply_minimums(joints: Joints, mitigation: Sequence[Mitigation], notes: Notes) -> Joints:
    """A joint is one pipe from end to end, so it is raised if its middle is covered."""
    problems = Problems()
    raised: dict[str, np.ndarray] = {}
    middle = joints.middle
    for number, measure in enumerate(mitigation, 1):
        if not measure.minimum:
            continue
        attribute, least = measure.minimum
        key = f"mitigation.{number}"
        if attribute.key not in raised:
            raised[attribute.key] = joints.attribute(attribute)
        values = raised[attribute.key]
        with problems.collect():
            ranges = np.searchsorted(middle, merged(measure_ranges(measure, key, joints, notes)))
            if attribute is COVER and least < USUAL_COVER and any(np.isnan(values[a:b]).any() for a, b in ranges):
                notes.warn(
                    "measure_under_usual_cover",
                    f"{key} takes the cover to be {least:g} m where none is given. That is less than the "
                    f"{USUAL_COVER:g} m assumed without it, so it raises the risk. Give the pipe's own with --cover.",
                )
            for first, stop in ranges:
                values[first:stop] = np.fmax(values[first:stop], least)
            if len(ranges) and not np.diff(ranges).any():
                notes.warn(
                    "measure_too_short",
                    f"{key} covers the middle of no joint, and has no effect. Use a shorter --joint.",
                )
    problems.raise_any()
    if WALL.key in raised and (2 * raised[WALL.key] >= joints.attribute(DIAMETER)).any():
        raise InputError("A wall measure leaves no bore in the pipe. Check the unit of its at_least.")
    return joints.with_attributes(raised) if raised else joints
