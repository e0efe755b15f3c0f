"""Risk across a pipe whose accidents kill in plain shapes, so that it is a rate times the length of a chord."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from corridor.assessment.joint_results import JointResults
from corridor.assessment.transects import (
    Setback,
    from_nearer_leg,
    level_distances,
    peak_joints,
    peak_risk,
    route_setback,
)
from corridor.hazards.footprint import Footprint
from corridor.risk.workers import Workers
from tests import ground
from tests.assessment.scenes import BY_INCHES, RUPTURES, disc, with_footprints

PATH = [(0, 0), (0, 600)]
MIDDLE = 150  # joint
RING = Footprint(1.0 * (np.linspace(0, 100, 1001) >= 60), -100, 100, 100)
PATCH = Footprint(np.ones((3, 3)), 20, 80, 30)  # east of the leak


def test_a_stretchs_peak_is_its_highest_joint_or_the_middle_of_a_tie():
    values = np.array([1, 9, 2, 3, 1, 0, 5, 5.001, 4.999, 4, 7, 7])
    assert peak_joints(values, np.array([0, 5, 10])).tolist() == [1, 7, 10]


@pytest.mark.parametrize(("footprints", "chord"), [([RING, disc(20)], 160), ([PATCH], 60), ([disc(20)], 40)])
def test_the_peak_is_beside_the_pipe_if_the_harm_is(footprints, chord):
    scene, field = with_footprints(ground.lines(PATH), [footprints])
    with Workers() as workers:
        assert peak_risk(scene, field, workers)[MIDDLE] == approx(RUPTURES * chord, rel=0.04)


def distances(scene, field, chord):
    with Workers() as workers:
        return level_distances(scene, field, np.array([MIDDLE]), [RUPTURES * chord], workers)[0, 0]


def test_a_zone_far_narrower_than_the_reach_is_measured():
    scene, field = with_footprints(ground.lines(PATH), [[disc(10), disc(200, 1e-6)]])
    assert distances(scene, field, 12) == approx([8, 8], abs=0.7)


def test_inside_a_bend_the_setback_is_from_the_nearer_leg():
    scene, _ = with_footprints(ground.lines([*PATH, (600, 600)]), [[disc(100)]])
    joint = np.searchsorted(scene.joints.middle, [550])
    before = 600 - scene.joints.middle[joint].item()
    left_and_right = np.array([[[20, 400], [70, 400], [np.nan, 400], [0, 0]]], float)
    setbacks = from_nearer_leg(scene.joints, joint, left_and_right)[0].max(axis=1)
    assert setbacks == approx([before, 70, np.nan, 0], abs=0.2, nan_ok=True)


@pytest.mark.parametrize(("east", "right"), [(90, 189.5), (110, np.nan)])
def test_a_larger_neighbour_holds_the_risk_up_to_twice_its_reach(east, right):
    route = ground.lines(PATH, [(east, 0), (east, 600)], inches=[6, 26])
    scene, field = with_footprints(route, [[disc(26)], [disc(100)]], **BY_INCHES)
    assert distances(scene, field, 20) == approx([24, right], abs=1, nan_ok=True)


def segments_of(lengths, **columns):
    ends = np.cumsum(lengths)
    return pd.DataFrame({"from_m": ends - lengths, "to_m": ends, **columns})


def test_the_setback_is_the_median_by_length():
    segments = segments_of([480, 40, 300, 480], **{"setback_1e-06_m": [10, 20, np.nan, 30]})
    assert route_setback(segments, 1e-6) == Setback(1e-6, 20, 10, 30, 300)
    assert route_setback(segments.iloc[[2]], 1e-6) == Setback(1e-6, None, None, None, 300)


def test_the_typical_segment_is_the_median_by_length_of_the_riskiest_pipe_away_from_others():
    # The last two are beside another line, and the first is of another pipe.
    segments = segments_of([900, 400, 200, 300, 100, 900, 900], left_m=[50] * 7, right_m=[50] * 5 + [150, 150])
    pipes = SimpleNamespace(joints=SimpleNamespace(pipe=np.array([0, 1, 1, 1, 1, 1, 1])), reach=np.array([100, 100]))
    results = SimpleNamespace(scene=pipes, transect_joints=np.arange(7), individual_risk=np.arange(1.0, 8))
    assert JointResults.typical_segment(results, segments) == 2
    # With none away from others, it is the median of all that were measured.
    assert JointResults.typical_segment(results, segments.assign(left_m=150)) == 5
