"""The task and the phases, on made-up scores. Sequences are from Mondini 2019, Table 3.S1."""

import numpy as np
import pytest

from reachlab.analysis.paradigms.coadaptive.anova import main_effects
from reachlab.analysis.paradigms.coadaptive.trials import FeedbackTrial
from reachlab.analysis.paradigms.coadaptive.updating import best_balanced, newest
from reachlab.decoders.csp_svm.trainer import LabelledWindows
from reachlab.engine.session.schedule import Schedule
from reachlab.errors import InputError
from reachlab.protocols.loading import open_protocol, parse_protocol
from reachlab.storage.session import MontageRecord, RunRecord, SessionRecord
from reachlab.tasks.base import Sensed
from reachlab.tasks.coadaptive import CoadaptiveTask
from reachlab.tasks.coadaptive_windows import Tally
from reachlab.tasks.shapes import Arrow, Face
from reachlab.tasks.trial import Trial

OPENED = open_protocol("coadaptive")
PROTOCOL = OPENED.protocol.for_arm("right")


def play(task, distance, until=lambda: False, first=0):
    """`distance` gives each tick's score for the right hand. Returns the trials' ends."""
    ends, tick = [], first
    while not (task.finished or until()):
        value = distance(tick)
        task.sensed = Sensed(np.array([-(value or 0), value or 0]), artefact=value is None)
        task.advance(tick, np.zeros((1, 3)))
        ends += [each.details for each in task.happenings if each.name.startswith("trial-end")]
        task.happenings.clear()
        tick += 1
    return ends


def degrees(task):
    arm = task.scene().arms[0]
    return np.degrees(np.arctan2(*arm.hand[1:]) - np.arctan2(*arm.home[1:]))


def sequence(percentages, skipped=()):
    """The kinds of run that a session goes through, with these updating runs' accuracies."""
    names = dict.fromkeys(("participant", "protocol", "method", "source"), "")
    montage = MontageRecord(sfreq=128, channels=())
    record = SessionRecord(**names, arms=("right",), simulated=True, seed=0, montage=montage)
    record.skipped = list(skipped)
    schedule, percentages = Schedule(PROTOCOL, record), iter(percentages)
    while due := schedule.due:
        run = RunRecord(file="", position=schedule.position, mode=due.mode, assistance=0)
        run.kind, run.state, run.trials = due.part.kind, "done", due.trials
        if run.kind == "updating":
            right = next(percentages)
            run.facts = vars(Tally([[right, 100 - right], [100 - right, right]]))
        record.runs.append(run)
        assert schedule.plans[run.position].part.kind == run.kind
    assert schedule.plans[-1].rest_seconds == 0
    return "".join(run.kind[0].upper() for run in record.runs)


@pytest.mark.parametrize(
    ("percentages", "kinds"),
    [
        ([80] * 6, "TUUUUUUCCC"),
        ([70] * 16, "T" + "U" * 16),
        ([40] * 16, "T" + "U" * 16),
        ([50, 50, 50, 60] + [74] * 5, "T" + "U" * 9 + "CCC"),
        ([55] * 6 + [30] * 2 + [50, 50] + [71] * 6, "T" + "U" * 8 + "T" + "U" * 8 + "CCC"),
        ([39] * 3 + [50] * 6 + [30] * 2 + [50] * 5, "TUUUT" + "U" * 8 + "TUUUUU"),
        ([50] * 14 + [20] * 2, "T" + "U" * 16),
    ],
)
def test_the_phases_follow_the_published_rules(percentages, kinds):
    assert sequence(percentages) == kinds


def test_a_skipped_run_earns_nothing():
    assert sequence([80] * 6, skipped=[2]) == "TUUUUUUCCC"
    assert sequence([80] * 5, skipped=range(6, 17)) == "TUUUUU"


@pytest.mark.parametrize(
    ("mistakes", "lefts"), [((0, 0), 5), ((1, 0), 5), ((30, 20), 6), ((60, 2), 7), ((0, 85), 3)]
)
def test_the_harder_hand_gets_up_to_seven_arrows(mistakes, lefts):
    arrows = Tally([[9, mistakes[0]], [mistakes[1], 9]]).next_arrows(10, 0.7)
    assert (arrows.count("left"), len(arrows)) == (lefts, 10)


def test_training_shows_arrows_and_never_moves_the_arm():
    task = CoadaptiveTask(PROTOCOL, "training", ["right", "left"])
    play(task, lambda tick: 1, until=lambda: task.elapsed > 12)
    (arrow,) = task.scene().shapes
    assert isinstance(arrow, Arrow)
    assert arrow.tip[1] > arrow.tail[1]
    assert (degrees(task), task.demand.imagery) == (0, "right")


def test_only_a_sure_window_moves_the_arm_and_only_a_right_one_the_threshold():
    values = [1.0, 0.5, 0.46, -0.2, None, *[0.1] * 12]
    task = CoadaptiveTask(PROTOCOL, "updating", ["right"])
    first = 200 + 79

    def distance(tick):
        return values[min(max(tick - first, 0) // 20, 16)]

    play(task, distance, until=lambda: task.elapsed >= 14)
    assert degrees(task) == pytest.approx(5)
    (end,) = play(task, distance, first=560)
    assert end["distances"] == values
    assert end["fed_back"] == [True, False, True, True] + [False] * 13
    assert task.facts["confusion"] == [[0, 0], [1, 15]]
    assert task.facts["thresholds"] == pytest.approx([0, 0.6 * 3.16 / 15])


def test_an_interrupted_trial_comes_again_and_leaves_no_trace():
    task = CoadaptiveTask(PROTOCOL, "updating", ["right", "left"])
    play(task, lambda tick: 9, until=lambda: task.elapsed > 10)
    task.interrupt()
    ends = play(task, lambda tick: 1, first=1000)
    assert [(end["trial"]["target"], end["right"]) for end in ends] == [
        ("left", False),
        ("right", True),
    ]
    assert task.facts["thresholds"] == pytest.approx([0, 0.6])


@pytest.mark.parametrize(
    ("distance", "seconds", "windows", "reached"),
    [(0.7, 6, 9, True), (0.5, 120, 57, False), (-0.7, 120, 57, False)],
)
def test_control_keeps_its_thresholds_and_ends_with_a_face(distance, seconds, windows, reached):
    task = CoadaptiveTask(PROTOCOL, "control", ["right"], Tally([[1, 0], [0, 1]], [1.0, 1.0]))
    (end,) = play(task, lambda tick: distance)
    trial = end["trial"]
    assert (trial["stop"] - trial["start"], trial["reached"]) == (40 * seconds, reached)
    assert len(end["distances"]) == windows
    assert task.facts["thresholds"] == [0.6, 0.6]
    (face,) = task.scene().shapes
    assert (type(face), face.happy) == (Face, reached)


def test_a_target_that_is_reached_late_is_no_right_decision():
    task = CoadaptiveTask(PROTOCOL, "control", ["right"])
    (end,) = play(task, lambda tick: -1 if tick < 500 else 1)
    assert (end["trial"]["reached"], end["right"]) == (True, False)


def windows(labels, trials=0):
    """Each one's matrix holds its number."""
    number = np.arange(len(labels))
    trials = np.broadcast_to(trials, len(labels))
    return LabelledWindows(number[:, None, None], np.array(labels), trials, number % 4)


def test_an_update_takes_the_surest_rewarded_windows_equally_from_both_hands():
    def trial(target, distances, fed_back):
        cued = Trial(0, 1, "", target, ("left", "right"))
        return FeedbackTrial(cued, 0, target, np.array(distances), np.array(fed_back, bool))

    trials = [
        trial("left", [-0.9, 2.0, -0.1, -0.8], [1, 1, 0, 1]),
        trial("right", [0.7, 0.9, 0.6, 1.5], [1, 1, 1, 1]),
    ]
    hands = [0] * 4 + [1] * 4
    assert best_balanced(windows(hands, hands), trials).matrices.ravel().tolist() == [0, 3, 5, 7]
    assert not len(best_balanced(windows([0] * 4), trials).labels)


def test_new_windows_replace_the_oldest():
    kept = newest(windows([0, 0, 1, 1, 0, 1]), like=windows([0, 0, 1, 1]))
    assert kept.matrices.ravel().tolist() == [1, 3, 4, 5]


def test_the_analysis_of_variance_is_that_of_least_squares():
    values = np.random.default_rng(0).normal(size=(3, 2, 4, 5))
    values[:, :, 2] += 2
    levels = np.indices(values.shape).reshape(4, -1)

    def left_over(factors):
        design = np.hstack([np.eye(5)[levels[factor]] for factor in factors])
        weights = np.linalg.lstsq(design, values.ravel())[0]
        return ((values.ravel() - design @ weights) ** 2).sum()

    _, planted, idle = main_effects(values)
    error = left_over([0, 1, 2, 3]) / 109
    assert planted.f == pytest.approx((left_over([0, 1, 3]) - 109 * error) / 3 / error)
    assert (planted.freedom, planted.highest, len(idle.highest)) == ((3, 109), [2], 5)


@pytest.mark.parametrize(
    ("written", "instead", "said"),
    [
        ('kind = "updating"', 'kind = "control"', "one of each kind"),
        ("restart_below = 0.4", "restart_below = 0.8", "less than 'control_above'"),
        ("timeout_seconds = 120", "timeout_seconds = 4", "at least 6 s"),
        ("channels = []", "recalibrate_every = 2", "its own rules"),
    ],
)
def test_a_protocol_that_cannot_work_is_refused(written, instead, said):
    with pytest.raises(InputError, match=said):
        parse_protocol(OPENED.text.replace(written, instead), "mine.toml")
