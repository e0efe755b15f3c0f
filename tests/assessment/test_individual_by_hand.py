"""Who is over which limit beside a pipe whose accidents kill within 100 m.

The risk is 1e-7 times the chord: 2e-5 on the pipe, 1.6e-5 at 60 m, 1.2e-5 at 80 m and 0.56e-5 at 96 m.
"""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from pytest import approx

from corridor.assessment.individual import judge_individual
from corridor.assessment.receptors import assess_receptors, worst_first
from corridor.assessment.verdicts import Verdict, named
from corridor.risk.workers import Workers
from corridor.study.criteria import Criteria
from tests import ground
from tests.assessment.scenes import BY_INCHES, disc, with_footprints

PIPE = ground.lines([(0, 0), (0, 2000)])
LIMITS = {"preset": "none", "individual_tolerable": 1e-5, "individual_intolerable": 1.5e-5, "window": "500 m"}


def judged(changes=None, route=PIPE, radii=(100,), on_pipe=2e-5, **options):
    scene, field = with_footprints(route, [[disc(radius)] for radius in radii], **options)
    criteria = Criteria.model_validate(LIMITS | (changes or {}))
    with Workers() as workers:
        return judge_individual(scene, field, np.full(len(scene.joints), on_pipe), criteria, workers)


def at(values, *chainages):
    return values[np.array(chainages) // 2].tolist()


def test_each_joint_answers_for_the_worst_building_that_it_reaches():
    houses = ground.points([(80, 301), (60, 301), (80, 901), (96, 1501), (-200, -100), (200, 2100)])
    found = judged(buildings=houses)
    places = (219, 223, 301, 379, 383, 901, 1501)
    assert at(found.ratio, *places) == approx([0, 1.6, 1.6, 1.6, 0, 1.2, 0.56], abs=0.04)
    assert at(found.intolerable_ratio, 301, 901) == approx([1.6 / 1.5, 0.8], abs=0.03)
    assert at(named(found.verdict), 301, 901, 1501) == ["intolerable", "reduce", "tolerable"]


def test_a_small_pipe_does_not_borrow_the_reach_of_a_large_one():
    route = ground.lines([(0, 0), (0, 1000)], [(130, 0), (130, 1000)], inches=[26, 6], name=["a", "b"])
    found = judged(route=route, radii=(20, 100), buildings=ground.points([(60, 501)]), **BY_INCHES)
    assert at(found.ratio, 431, 501, 1501) == approx([1.6, 1.6, 0], abs=0.04)


@pytest.mark.parametrize(
    ("people", "ratios"),
    [
        ([(60, 1001, 1, 0)], [1.6, 1.6 / 1.5]),
        ([(60, 1001, 0.95, 0.95)], [0, 0]),
        ([(80, 1001, 0.6, 0), (60, 1001, 0.6, 0)], [1.6, 0]),
        ([(60, 1001, 0.6, 0), (60, 1201, 0, 0.6)], [0, 0]),  # never there together
        ([(60, 1001, 0, 0.6), (96, 1001, 0, 50)], [0, 0]),
        ([(60, 1001, 0.6, 0), (60, 1601, 0.6, 0)], [0, 0]),  # more than a window apart
        ([(60, 1001, 0.5, 0), (60, 1801, 2, 0)], [0, 0]),
    ],
)
def test_counted_people_fail_a_limit_once_a_whole_person_in_a_window_is_over_it(people, ratios):
    people = np.array(people)
    found = judged(population=ground.points(people[:, :2], day=people[:, 2], night=people[:, 3]))
    assert at(found.ratio, 1001) + at(found.intolerable_ratio, 1001) == approx(ratios, abs=0.04)


def test_the_fullest_window_is_reported_though_it_passes():
    people = ground.points([(60, 1001), (60, 1201), (60, 1801), (96, 1001)], pop=[0.3, 0.4, 0.5, 9])
    assert judged(population=people, people="pop").most_in_a_window == approx(0.7)


@pytest.mark.parametrize("sensitive", [False, True])
def test_counted_people_who_are_sensitive_have_their_own_limit(sensitive):
    layer = {"file": ground.points([(60, 1001)], pop=[5]), "people": "pop", "sensitive": sensitive}
    found = judged({"uses": {"sensitive": {"intolerable": 4e-6}}}, population=[layer])
    assert found.ratio.max() == approx(4 if sensitive else 1.6, rel=0.03)


def test_each_building_is_judged_by_its_own_outline():
    court = shapely.box(60, 280, 160, 320) - shapely.box(100, 290, 120, 310)
    wedge = shapely.Polygon([(80, 900), (150, 880), (150, 920)])
    shed = shapely.box(-60.5, 1500, -60, 1500.5)
    found = judged(buildings=ground.layer([court, shapely.Point(96, 600), wedge, shed]))
    assert at(found.ratio, 300, 600, 900, 1200, 1500) == approx([1.6, 0.56, 1.2, 0, 1.6], abs=0.04)


@pytest.mark.parametrize(("on_pipe", "verdict"), [(1.05e-5, "unknown"), (0.95e-5, "tolerable")])
def test_with_no_data_a_pipe_is_tolerable_only_if_the_risk_on_it_is(on_pipe, verdict):
    found = judged(on_pipe=on_pipe)
    assert set(named(found.verdict)) == {verdict}
    assert found.worst(np.array([Verdict.TOLERABLE.severity])) == verdict
    assert found.worst(np.array([Verdict.REDUCE.severity])) == "reduce"


def test_judged_on_the_pipe_nothing_is_unseen():
    found = judged({"individual_at": "pipe"}, on_pipe=1.2e-5)
    assert (found.ratio[0], found.intolerable_ratio[0], found.unseen.any()) == approx((1.2, 0.8, False))


def test_receptors_get_their_risk_share_and_dose_and_are_listed_by_verdict_first():
    shapes = [
        shapely.Point(96, 300),
        shapely.LineString([(60, 600), (160, 600)]),
        shapely.Point(80, 900),
        shapely.box(160, 1200, 400, 1300),
        shapely.Point(96, 1500),
    ]
    layer = ground.layer(shapes, use=["house"] * 4 + ["school"])
    scene, field = with_footprints(PIPE, [[disc(100)]], receptors=layer)
    _, dose = with_footprints(PIPE, [[disc(200)]])
    (fire,) = scene.accidents[0]
    dosing = [replace(fire, dangerous_dose=one) for one in (disc(10.0), disc(200.0), None)]
    criteria = Criteria.model_validate(LIMITS | {"uses": {"sensitive": {"intolerable": 4e-6}}})
    found = assess_receptors(scene.receptors, replace(scene, accidents=[dosing]), field, dose, criteria)
    assert (found["individual_risk"] / 1e-5).tolist() == approx([0.56, 1.6, 1.2, 0, 0.56], abs=0.04)
    assert found["distance_m"].tolist() == approx([96, 60, 80, 160, 96], abs=0.1)
    assert found["share_over_limit"].tolist() == approx([0, (np.sqrt(100**2 - 50**2) - 60) / 100, 1, 0, 1], abs=0.02)
    assert found["dangerous_dose_frequency"].iloc[3] == approx(2.4e-5, rel=0.02)
    assert worst_first(found).index.tolist() == [1, 4, 2, 0, 3]
    unlimited = assess_receptors(scene.receptors, scene, field, None, Criteria.model_validate({"preset": "none"}))
    assert unlimited[["risk_limit", "share_over_limit"]].isna().all(axis=None)


def test_receptors_alone_are_judged_by_a_single_limit_and_the_rest_stays_unseen():
    found = judged({"individual_intolerable": None}, receptors=ground.points([(60, 1001)]))
    assert at(found.ratio, 301, 1001) == approx([0, 1.6], abs=0.04)
    assert not found.intolerable_ratio.any()
    partly_seen = replace(found, unseen=np.array([False, True]))
    assert partly_seen.worst(np.array([Verdict.TOLERABLE.severity])) == "unknown"


def test_a_building_of_many_corners_counts_whole():
    towers = [shapely.Point(east, north).buffer(20) for east, north in ((80, 300), (-80, 900))]
    assert at(judged(buildings=ground.layer(towers)).ratio, 300, 900) == approx([1.6, 1.6], abs=0.04)
