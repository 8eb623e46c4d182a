"""Saying which events are trials, of what, and how long they last."""

import math
import re

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QLineEdit, QWidget

from reachlab.errors import InputError
from reachlab.limits import check_window
from reachlab.protocols.directions import DIRECTIONS, SIDES, WORDS, flicker_hz, parse_label
from reachlab.protocols.methods import (
    CLASS_METHODS,
    FLICKER_METHODS,
    TRAJECTORY_METHODS,
    added_methods,
    method_names,
)
from reachlab.signals.ticks import TICK_RATE
from reachlab.text import parse_number
from reachlab.ui.opening.recordings import Recordings
from reachlab.ui.opening.work import Trials
from reachlab.ui.widgets.basics import Card, Choice, Label, ShortLabel, form, refuse
from reachlab.ui.widgets.layout import STRETCH, column, empty, row, scrolled

_MOST_EVENTS_LISTED = 100


class TrialsCard(Card):
    changed = Signal()

    def __init__(self, recordings: Recordings) -> None:
        super().__init__("Trials")
        self._recordings = recordings
        self._listed: list[tuple[str, int]] = []
        self._kept: dict[str, str] = {}
        self.choices: dict[str, tuple[Choice, Choice]] = {}
        """Each event's direction and arm."""
        self.names: dict[str, QLineEdit] = {}
        """Or else its class, where the method takes any label."""
        self._about = Label(role="muted", wrap=True)
        self._grid = QGridLayout()
        self._grid.setColumnStretch(0, 1)
        self._grid.setHorizontalSpacing(10)
        self._grid.setContentsMargins(0, 0, 4, 0)
        self.start = QLineEdit(placeholderText="0")
        self.end = QLineEdit(placeholderText="its end")
        self.channels = QLineEdit(placeholderText="Chosen by the method; or list them: C3, Cz, C4")
        self.hand = QLineEdit(placeholderText="Not recorded; or its channels: x, y, z")
        self.hand.setAccessibleName("Hand position")
        self.method = Choice("Method", [(name, name) for name in method_names()])
        for line, name in ((self.start, "Start"), (self.end, "End"), (self.channels, "Electrodes")):
            line.setAccessibleName(name)
            line.textEdited.connect(self.changed)
        for signal in (self.method.currentIndexChanged, self.hand.textEdited):
            signal.connect(self.refresh)
            signal.connect(self.changed)
        window = row(self.start, Label("to"), self.end, Label("s after the event"))
        self.add(form({"Method": self.method, "Hand position": self.hand}), self._about)
        events = column(self._grid, STRETCH)
        events.setSizeConstraint(events.SizeConstraint.SetMinimumSize)
        self.add(scrolled(events), stretch=1)
        self.add(form({"Trial": window, "Electrodes": self.channels}))

    @property
    def _all_ours(self) -> bool:
        readable = self._recordings.readable
        return bool(readable) and all(found.is_own_run for found in readable)

    @property
    def _learns_movement(self) -> bool:
        """A lab's own method may: only importing it would tell, which the window must not."""
        return self.method.currentData() not in (*CLASS_METHODS, "erd")

    @property
    def _kinematics(self) -> tuple[str, ...]:
        return _split(self.hand.text()) if self._learns_movement else ()

    @property
    def _needs_directions(self) -> bool:
        return self.method.currentData() in TRAJECTORY_METHODS and not self._kinematics

    def refresh(self) -> None:
        refuse(self.hand, "" if self._learns_movement else "This method learns no movement.")
        events = self._recordings.events
        listed = [] if self._all_ours else sorted(events.most_common(_MOST_EVENTS_LISTED))
        if self._all_ours:
            self._about.setText("These are Reachlab's own runs, so their trials are known.")
        elif self._kinematics:
            self._about.setText("It learns the measured movement. Naming the trials is optional.")
        elif self._recordings.readable and not events:
            self._about.setText("There are no events. Such a recording can only be played.")
        else:
            cut = f" The {len(listed)} most frequent are listed." * (len(events) > len(listed))
            what = "a direction" if self._needs_directions else f"a class, such as {self._example},"
            self._about.setText(f"Give {what} to each event that begins a trial.{cut}")
        if listed != self._listed or (listed and self._needs_directions != bool(self.choices)):
            self._list(listed)

    @property
    def _example(self) -> str:
        if self.method.currentData() in added_methods():
            return "-x"
        return "13Hz" if self.method.currentData() in FLICKER_METHODS else "left"

    def request(self) -> Trials:
        """What the form asks for. The error says what it still lacks."""
        labels = self._labels()
        known = self._all_ours or self._kinematics
        if not known and self.method.currentData() == "spoc":
            raise InputError("spoc learns measured movement. Name the hand position's channels.")
        if not known and not self._listed:
            raise InputError("A decoder needs events that mark the trials, and there are none.")
        if not known and self.method.currentData() == "erd" and not labels:
            raise InputError("To calibrate, give an event a class.")
        if not known and self.method.currentData() != "erd" and len(set(labels.values())) < 2:
            kind = "directions" if self._needs_directions else "classes"
            raise InputError(f"To calibrate or review, give two events different {kind}.")
        window = self._window()
        for found in self._recordings.readable if window is None else ():
            for name in labels:
                if found.shortest.get(name, math.inf) * TICK_RATE < 2:
                    raise InputError(f"'{name[:40]}' has no duration. Say when a trial ends.")
        return Trials(
            tuple(found.path for found in self._recordings.readable),
            labels,
            window,
            self.method.currentData(),
            _split(self.channels.text()),
            self._kinematics,
        )

    def _labels(self) -> dict[str, str]:
        typed = {name: line.text().strip() for name, line in self.names.items()}
        return {name: label for name, label in typed.items() if label} | {
            name: f"{arm.currentData()}:{direction.currentData()}".removeprefix(":")
            for name, (direction, arm) in self.choices.items()
            if direction.currentData()
        }

    def _window(self) -> tuple[float, float] | None:
        typed = self.start.text().strip(), self.end.text().strip()
        if not any(typed):
            return None
        start, end = parse_number(typed[0] or "0"), parse_number(typed[1])
        if start is None or end is None:
            raise InputError("Give the trial's start and end in seconds, such as 0.5 to 4.")
        return check_window(start, end)

    def _list(self, events: list[tuple[str, int]]) -> None:
        shown = {*self.names, *self.choices}
        self._kept = {
            n: label for n, label in self._kept.items() if n not in shown
        } | self._labels()
        empty(self._grid)
        self._listed, self.choices, self.names = events, {}, {}
        headings = (
            "Event",
            "Count",
            *(("Direction", "Arm") if self._needs_directions else ("Class",)),
        )
        for place, heading in enumerate(headings if events else ()):
            self._grid.addWidget(Label(heading, "small"), 0, place)
        for line, (name, count) in enumerate(events, start=1):
            label = self._kept.get(name, name if parse_label(name) or flicker_hz(name) else "")
            fields = (self._reach_fields if self._needs_directions else self._class_field)(
                name, label
            )
            for place, widget in enumerate((ShortLabel(name), Label(str(count)), *fields)):
                self._grid.addWidget(widget, line, place)

    def _reach_fields(self, name: str, label: str) -> tuple[QWidget, ...]:
        directions = [(f"{WORDS[way].capitalize()} ({way})", way) for way in DIRECTIONS]
        arms = [("Not stated", ""), *((side.capitalize(), side) for side in SIDES)]
        # An event that is named after a direction is always a trial.
        none = [] if parse_label(name) else [("Not a trial", "")]
        direction = Choice(f"Direction of {name}", none + directions)
        arm = Choice(f"Arm of {name}", arms)
        direction.setMinimumContentsLength(10)
        arm.setMinimumContentsLength(7)
        side, way = parse_label(label) or parse_label(name) or ("", "")
        for choice, value in ((direction, way), (arm, side)):
            choice.setCurrentIndex(choice.findData(value))
            choice.currentIndexChanged.connect(self.changed)
        self.choices[name] = direction, arm
        return direction, arm

    def _class_field(self, name: str, label: str) -> tuple[QWidget, ...]:
        line = self.names[name] = QLineEdit(label, placeholderText="Not a trial")
        line.setAccessibleName(f"Class of {name}")
        line.textEdited.connect(self.changed)
        return (line,)


def _split(names: str) -> tuple[str, ...]:
    return tuple(filter(None, map(str.strip, re.split("[,;]", names))))
