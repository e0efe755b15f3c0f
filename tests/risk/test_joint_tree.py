"""The tree of joints, against every distance worked out."""

import geopandas as gpd
import numpy as np
import pytest
import shapely
from scipy.spatial.distance import cdist

from corridor.assessment.scene import read_joints
from corridor.notes import Notes
from corridor.risk.joint_tree import JointTree
from corridor.study.load import load_study


@pytest.mark.parametrize(("lines", "step"), [(1, 1e-5), (1, 3e-3), (40, 2e-3)])
def test_it_agrees_with_every_distance(lines, step):
    rng = np.random.default_rng(lines)
    paths = rng.uniform(0, 0.05, (lines, 1, 2)) + rng.normal(0, step, (lines, 6, 2)).cumsum(axis=1) + (10, 50)
    route = gpd.GeoDataFrame(geometry=shapely.linestrings(paths), crs=4326)
    joints = read_joints(load_study(route, Notes(), diameter="12 in", pressure="50 barg"), Notes())
    xyz = joints.xyz[rng.integers(len(joints), size=500)] + rng.normal(size=(500, 3)) * rng.choice(
        [5, 300, 5e4], (500, 1)
    )
    reach, values = rng.uniform(0, 400, len(joints)), rng.uniform(0, 2, 500)
    distance, tree = cdist(xyz, joints.xyz), JointTree(joints)

    assert tree.nearest(xyz).tolist() == distance.argmin(axis=1).tolist()
    assert (
        tree.highest_within(reach, xyz, values).tolist() == (values[:, None] * (distance <= reach)).max(axis=0).tolist()
    )
    assert not len(tree.nearest(xyz[:0]))
    assert not tree.highest_within(reach, xyz[:0], values[:0]).any()
