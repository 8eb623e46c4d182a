from itertools import combinations

import numpy as np
import pytest

from reachlab.stage.drawing import body
from reachlab.stage.drawing.camera import Layout, frame
from reachlab.stage.drawing.kinematics import solve_arm
from reachlab.tasks.scene import ArmView, Scene
from tests.stage.scenes import FREE_CONTROL, SIX_TARGETS, TWO_ARMS, with_arm

with_targets = pytest.mark.parametrize("scene", [TWO_ARMS, SIX_TARGETS], ids=["two", "six"])


def angles(eye, point, others):
    one, many = np.subtract(point, eye), np.subtract(others, eye)
    return np.arccos(many @ one / np.linalg.norm(one) / np.linalg.norm(many, axis=-1))


def apparent_radius(scene, eye, target):
    return scene.target_radius / np.linalg.norm(target - eye)


def skin(arm):
    upper, lower = body.limb_transforms(arm.side, solve_arm(arm.side, arm.hand))
    parts = [(body.sleeve(), upper), (body.upper_arm(), upper), (body.forearm_and_hand(), lower)]
    return np.vstack([mesh.vertices @ model[:3, :3].T + model[:3, 3] for mesh, model in parts])


@with_targets
def test_no_target_hides_another(scene):
    eye = frame(Layout.of(scene), 16 / 9).eye
    for one, other in combinations([t for arm in scene.arms for t in arm.targets], 2):
        touching = apparent_radius(scene, eye, one) + apparent_radius(scene, eye, other)
        assert angles(eye, one, other) > touching


@with_targets
def test_an_arm_at_home_covers_at_most_the_rim_of_a_target(scene):
    eye = frame(Layout.of(scene), 16 / 9).eye
    for arm in scene.arms:
        for target in arm.targets:
            assert angles(eye, target, skin(arm)).min() > 0.6 * apparent_radius(scene, eye, target)


@pytest.mark.parametrize("aspect", [16 / 9, 4 / 3, 360 / 220, 21 / 9])
@pytest.mark.parametrize("scene", [TWO_ARMS, SIX_TARGETS, FREE_CONTROL])
def test_the_whole_workspace_is_in_the_picture(scene, aspect):
    camera = frame(Layout.of(scene), aspect)
    ways = np.random.default_rng(0).normal(size=(500, 3))
    for arm in scene.arms:
        pose = solve_arm(arm.side, arm.home)
        hands = arm.home + 0.2 * ways / np.linalg.norm(ways, axis=1, keepdims=True)
        assert np.abs(camera.project(np.vstack([hands, pose.shoulder, pose.elbow]))).max() < 1


def test_camera_holds_still_when_a_hand_moves_or_the_targets_go():
    moved = with_arm(TWO_ARMS, 0, hand=(0.0, 0.1, 0.5), goal=TWO_ARMS.arms[0].targets[0])
    assert Layout.of(moved) == Layout.of(TWO_ARMS) == Layout.of(FREE_CONTROL)


@pytest.mark.parametrize("home", [(0.22, -0.16, 0.34), (0.2, 0.02, 0.5)])
def test_the_shoulder_never_hides_a_hand_that_follows_a_trace(home):
    scene = Scene((ArmView("right", home, home, trace=()),))
    eye = frame(Layout.of(scene), 16 / 9).eye
    lowest = np.add(home, (0, -0.12, 0))
    assert angles(eye, lowest, solve_arm("right", lowest).shoulder) > np.radians(10)
