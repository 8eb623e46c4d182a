from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtGui import QImage

from reachlab.stage import pictures
from reachlab.stage.drawing.camera import Layout, frame
from reachlab.stage.drawing.renderer import Renderer
from reachlab.stage.view import StageView
from reachlab.tasks.scene import Scene
from tests.stage.scenes import TWO_ARMS, with_arm

RIGHT = TWO_ARMS.arms[1]


@pytest.fixture
def make_view(qtbot, monkeypatch):
    def make(kind):
        # Mesa can run the graphics card's path too, if more slowly.
        monkeypatch.setattr(pictures, "draws_in_software", lambda: kind != "card")
        view = StageView(miniature=kind == "miniature")
        qtbot.addWidget(view)
        view.resize(640, 360)
        with qtbot.waitExposed(view):
            view.show()
        return view

    return make


def pixels(view, scene=None):
    """(height, width, 3)."""
    if scene:
        view.show_scene(scene)
    image = view.grab().toImage().convertToFormat(QImage.Format.Format_RGBX8888)
    return np.array(image.constBits()).reshape(image.height(), -1, 4)[..., :3].astype(int)


def around(picture, place, size=4):
    height, width, _ = picture.shape
    x, y = frame(Layout.of(TWO_ARMS), width / height).project(np.array([place]))[0]
    row, column = round((1 - y) / 2 * height), round((1 + x) / 2 * width)
    return picture[row - size : row + size, column - size : column + size]


def is_skin(picture, place):
    return around(picture, place).min() > 140


@pytest.mark.parametrize("kind", ["card", "software", "miniature"])
def test_arms_are_drawn_and_follow_the_hands_after_a_resize(make_view, qtbot, kind):
    view = make_view(kind)
    assert not is_skin(pixels(view), RIGHT.home)
    view.resize(600, 450)
    view.show_scene(TWO_ARMS)
    qtbot.waitUntil(lambda: all(is_skin(pixels(view), arm.home) for arm in TWO_ARMS.arms))
    assert not is_skin(pixels(view), RIGHT.targets[0])

    view.show_scene(with_arm(TWO_ARMS, 1, hand=RIGHT.targets[0]))
    qtbot.waitUntil(lambda: bool(is_skin(pixels(view), RIGHT.targets[0])))
    assert not is_skin(pixels(view), RIGHT.home)


def test_the_goals_states_differ_without_colour(make_view):
    view, goal = make_view("software"), RIGHT.targets[1]
    states = [{}, {"goal": goal}, {"goal": goal, "moving": True}, {"goal": goal, "reached": True}]
    bright = [
        around(pixels(view, with_arm(TWO_ARMS, 1, **state)), goal, 36).max(axis=2) > 170
        for state in states
    ]
    for index, one in enumerate(bright):
        assert all((one != other).sum() > 100 for other in bright[:index])


def test_targets_without_a_radius_are_still_drawn(make_view):
    scene = replace(with_arm(TWO_ARMS, 1, goal=RIGHT.targets[0]), target_radius=0.0)
    assert around(pixels(make_view("software"), scene), RIGHT.targets[0], 2)[..., 0].min() > 150


@pytest.mark.parametrize("field", ["caption", "instructions", "question"])
def test_words_are_shown_and_markup_is_not_obeyed(make_view, field):
    view = make_view("software")
    # As rich text, these two would look the same.
    plain = pixels(view, Scene(**{field: "Rest"}))
    assert (plain != pixels(view, Scene(**{field: "<span>Rest</span>"}))).any()


def test_spoken_words_show_only_without_sound(make_view):
    view = make_view("software")
    quiet = pixels(view, TWO_ARMS)
    assert (pixels(view, replace(TWO_ARMS, spoken="Move left hand up")) == quiet).all()
    view.set_sound_works(False)
    assert (pixels(view) != quiet).any()
    assert (pixels(view, replace(TWO_ARMS, simulated=True)) != quiet).any()


def test_miniature_draws_only_the_newest_scene_and_only_when_seen(make_view, qtbot, monkeypatch):
    view, drawn = make_view("miniature"), []
    pixels(view, TWO_ARMS)
    qtbot.wait(150)
    monkeypatch.setattr(Renderer, "draw", lambda self, scene, *size: drawn.append(scene))
    scenes = [with_arm(TWO_ARMS, 1, hand=(0.28, -0.24, 0.4 - step / 250)) for step in range(20)]
    for scene in scenes:
        view.show_scene(scene)
        pixels(view)
    qtbot.waitUntil(lambda: scenes[-1] in drawn)
    view.show_scene(replace(scenes[-1], caption="Rest"))
    qtbot.wait(250)
    view.hide()
    view.show_scene(TWO_ARMS)
    qtbot.wait(150)
    assert drawn == [scenes[0], scenes[-1]]
    view.show()
    qtbot.waitUntil(lambda: drawn[-1] == TWO_ARMS)


def test_without_opengl_the_view_says_so(make_view, monkeypatch):
    monkeypatch.setattr(pictures, "graphics_driver", lambda: None)
    picture = pixels(make_view("software"), TWO_ARMS)
    assert picture[160:200].max() > 200
    assert not is_skin(picture, RIGHT.home)
