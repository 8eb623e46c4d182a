from itertools import groupby

import numpy as np
import pytest

from reachlab.errors import InputError
from reachlab.protocols.loading import open_protocol, parse_protocol
from reachlab.tasks.base import Sensed
from reachlab.tasks.circles import CirclesTask

PROTOCOL = open_protocol("circles").protocol.for_arm("right")


def play(conditions, hand=lambda asked: asked, pause_at=None):
    task = CirclesTask(PROTOCOL, conditions, np.random.default_rng(0))
    scenes = []
    while not task.finished:
        task.sensed = Sensed(tracked=hand(np.array(task.demand.hand or (0.0, 0, 0))))
        if len(scenes) == pause_at:
            task.interrupt()
        task.advance(len(scenes), np.zeros((1, 3)))
        scenes.append(task.scene())
    trials = [each.details["trial"] for each in task.happenings if each.name == "trial-end"]
    return task, scenes, trials


def test_the_published_session_has_67_trials_of_moving_and_17_of_rest():
    conditions = [each for run in range(12) for each in PROTOCOL.circles.conditions(run)]
    assert (conditions.count("move"), conditions.count("rest")) == (67, 17)


def test_the_cross_is_blue_then_green_or_red_then_gone():
    task, scenes, _ = play(["move", "rest"])
    inks = [scene.shapes[0].ink for scene in scenes if scene.shapes]
    shown, seconds = zip(*((ink, len([*own]) / 40) for ink, own in groupby(inks)), strict=True)
    assert shown[:5] == ("accent", "good", "muted", "accent", "bad")
    assert 3 <= seconds[0] <= 4 and seconds[1] == seconds[4] == 20 and 6 <= seconds[2] <= 8
    assert task.facts["repeated"] == 0


@pytest.mark.parametrize(
    ("gains", "advice"), [((-1, 1, 1), "Go round clockwise"), ((0, 0, 0), "Draw circles")]
)
def test_a_trial_without_proper_circles_is_repeated_but_not_for_ever(gains, advice):
    task, scenes, trials = play(["move", "rest"], lambda asked: asked * gains)
    assert task.facts["repeated"] == 2 and [t["target"] for t in trials] == ["rest", "move"]
    assert any(getattr(s, "text", "").startswith(advice) for each in scenes for s in each.shapes)
    assert len(scenes) / 40 <= PROTOCOL.circles.measure(PROTOCOL, PROTOCOL.parts[0])[1]


def test_a_lost_hand_repeats_nothing_and_a_pause_repeats_its_trial_whole():
    task, _, (trial,) = play(["move"], lambda asked: asked * np.nan, pause_at=600)
    assert task.facts["repeated"] == 0 and trial["start"] > 600
    assert trial["stop"] - trial["start"] == 800


@pytest.mark.parametrize(
    "line", ["break_seconds = [8, 6]", "prepare_seconds = 3", "task_seconds = 5", "rest_share = 0"]
)
def test_times_that_do_not_fit_are_refused_by_name(line):
    text = f'name = "x"\ntask = "circles"\n[circles]\n{line}\n[[parts]]\nmode = "offline"'
    with pytest.raises(InputError, match=line.split()[0]):
        parse_protocol(text, "x.toml")
