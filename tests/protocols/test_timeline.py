"""The built-in protocols against their sources: Korik et al. 2019, and Table 4 of the thesis."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reachlab.protocols.loading import builtin_names, load_protocol
from reachlab.protocols.timeline import plan_runs, run_steps, total_seconds
from reachlab.signals.ticks import TICK_RATE


def first_block(protocol, part):
    steps = run_steps(protocol, protocol.parts[part], np.random.default_rng(0))
    return [(step.kind, step.ticks / TICK_RATE) for step in steps if step.block == 0]


def test_two_arms_has_the_published_runs():
    plans = plan_runs(load_protocol("two-arms"))
    assert [plan.mode for plan in plans] == ["offline"] * 6 + ["assisted"] * 6 + ["direct"] * 6
    assert [plan.seconds for plan in plans] == [178] * 6 + [190] * 12
    assert [p.assistance for p in plans] == [0] * 6 + [0.5, 0.44, 0.38, 0.32, 0.26, 0.2] + [0] * 6
    assert [plan.rest_seconds for plan in plans] == [40] * 17 + [0]
    assert {plan.trials for plan in plans} == {12}
    assert (total_seconds(plans[:6]), total_seconds(plans[6:12])) == (21.8 * 60, 23 * 60)


def test_two_arms_has_the_published_blocks():
    protocol = load_protocol("two-arms")
    assert first_block(protocol, 0) == [("cue", 4), *[("move", 4), ("pause", 2)] * 4]
    online = [("cue", 4), *[("move", 7), ("hold", 2), ("pause", 4)] * 2]
    assert first_block(protocol, 1) == first_block(protocol, 2) == online
    steps = run_steps(protocol, protocol.parts[0], np.random.default_rng(0))
    assert (steps[0].kind, steps[0].ticks) == ("announce", 10 * TICK_RATE)
    moves = [(step.phase, step.shown) for step in steps if step.kind == "move"]
    assert moves == [("out", True), ("back", True), ("out", False), ("back", False)] * 6


def test_two_arms_has_the_published_targets_cues_and_decoder():
    protocol = load_protocol("two-arms")
    targets = {arm.side: arm.targets for arm in protocol.arms}
    assert targets == {"left": ("+x", "+y", "+z"), "right": ("-x", "+y", "+z")}
    cues = protocol.cues
    assert (cues.style, cues.out_tone_hz, cues.back_tone_hz) == ("voice", 6000, 4000)
    assert (protocol.online.early_stop, protocol.decoder.method) == (0.2, "bandpower")


def test_six_targets_is_the_revised_protocol():
    protocol = load_protocol("six-targets")
    (arm,) = protocol.arms
    offline = [part for part in protocol.parts if part.mode == "offline"]
    trials = Counter(
        step.target
        for part in offline
        for run in range(part.runs)
        for step in run_steps(protocol, part, np.random.default_rng(run))
        if step.kind == "move"
    )
    assert trials == dict.fromkeys(["+x", "-x", "+y", "-y", "+z", "-z"], 72)
    assert first_block(protocol, 0) == [("cue", 1), ("move", 1.5), ("pause", 1)]
    assert first_block(protocol, 1) == [("cue", 1), ("move", 3), ("hold", 1), ("pause", 3)]
    assert (protocol.cues.style, protocol.online.early_stop) == ("visual", 0)
    assert protocol.decoder.method == "adaptive"
    left = protocol.for_arm("left").arms[0]
    assert (left.side, left.home) == ("left", (-arm.home[0], *arm.home[1:]))


@pytest.mark.parametrize("name", [n for n in builtin_names() if load_protocol(n).task == "reach"])
@given(seed=st.integers(0, 2**32))
def test_a_run_is_what_its_plan_says_in_any_order(name, seed):
    protocol = load_protocol(name)
    for plan in (plan for plan in plan_runs(protocol) if plan.first_of_part):
        steps = run_steps(protocol, plan.part, np.random.default_rng(seed))
        scored = Counter((s.arm, s.target) for s in steps if s.kind == "move" and not s.shown)
        assert sum(step.ticks for step in steps) == plan.seconds * TICK_RATE
        assert (scored.total(), len(set(scored.values()))) == (plan.trials, 1)


def test_the_order_of_blocks_comes_from_the_seed():
    protocol = load_protocol("two-arms")
    a, b, again = (
        run_steps(protocol, protocol.parts[0], np.random.default_rng(seed)) for seed in (1, 2, 1)
    )
    assert a == again != b
