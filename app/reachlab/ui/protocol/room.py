"""What the participant sits in front of: their monitor and loudspeaker, and their timing."""

from reachlab.engine.clients.commands import PlayTestTone, ShowStage
from reachlab.ui.models.engine_client import EngineClient
from reachlab.ui.models.stage_placement import StagePlacement
from reachlab.ui.protocol.timing import TimingDialog
from reachlab.ui.widgets.basics import (
    Card,
    CheckBox,
    Choice,
    Label,
    ShortLabel,
    button,
    refuse,
    set_role,
)
from reachlab.ui.widgets.command_button import CommandButton
from reachlab.ui.widgets.layout import STRETCH, column, row, scrolled


class RoomCard(Card):
    def __init__(self, engine: EngineClient, placement: StagePlacement) -> None:
        super().__init__("Participant's screen")
        self._engine, self._placement = engine, placement
        self._monitors = Choice("Monitor")
        self._monitors.activated.connect(
            lambda: placement.choose_monitor(self._monitors.currentData())
        )
        self.full_screen = CheckBox("Full screen")
        self.full_screen.clicked.connect(placement.set_full_screen)
        self._toggle = button("Show", placement.toggle)
        self._toggle.setMinimumWidth(70)
        self.sound = Label(wrap=True)
        hint = "Play a tone through the participant's loudspeaker."
        tone = CommandButton(engine, "Test tone", PlayTestTone(), hint)

        screen = row(self.full_screen, self._toggle, spacing=12)
        screen.insertWidget(0, self._monitors, 1)
        self.add(screen)
        self.add(row(Label("Sound", "heading"), STRETCH, tone))
        verdict = scrolled(column(self.sound, STRETCH))
        verdict.setFixedHeight(66)
        self.timing = ShortLabel(role="muted")
        timing = row(Label("Timing", "heading"), button("Timing check…", self.open_timing_check))
        timing.insertWidget(1, self.timing, 1)
        self._timing_dialog = TimingDialog(self, engine, placement)
        self.add(verdict, timing, STRETCH)
        engine.changed.connect(self._show_timing)
        self._show_timing()
        placement.changed.connect(self._show_placement)
        engine.changed.connect(self._show_sound)
        self._show_placement()
        self._show_sound()

    def open_timing_check(self) -> None:
        self._timing_dialog.show()
        self._timing_dialog.raise_()

    def _show_timing(self) -> None:
        status = self._engine.status
        if status.checking_timing or status.timing is None:
            self.timing.setText("Checking…" if status.checking_timing else "Not checked")
            return
        passed = [measurement.passed for measurement in status.timing.measurements]
        counts = {"passed": True, "too slow": False, "not measured": None}
        self.timing.setText(
            ", ".join(f"{passed.count(v)} {word}" for word, v in counts.items() if v in passed)
        )

    def _show_placement(self) -> None:
        placement = self._placement
        monitors = ((text, name) for name, text in placement.monitors.items())
        self._monitors.offer(monitors, placement.monitor)
        self.full_screen.setChecked(placement.full_screen)
        self._toggle.setText("Hide" if placement.visible else "Show")

    def _show_sound(self) -> None:
        refuse(self._toggle, self._engine.refusal(ShowStage))
        status = self._engine.status
        problem = status.sound_problem
        if problem is not None and not status.stage_connected:
            problem = "The participant's window has stopped, and the sound with it. Press Show."
        set_role(self.sound, "warning" if problem else "muted")
        if problem is None:
            self.sound.setText("Looking for a sound device…")
        else:
            self.sound.setText(
                problem or "A sound device is ready. Check that the participant hears the tone."
            )
