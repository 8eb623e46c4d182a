"""The setup of the connected source, as the experimenter changes it."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal

from reachlab.engine.clients.updates import Notice
from reachlab.engine.electrodes.messages import SetUp
from reachlab.errors import InputError
from reachlab.signals.setup.assigning import check_usable, fit_cap
from reachlab.signals.setup.caps import Cap, builtin_caps, load_cap, numbered_cap
from reachlab.signals.setup.montage import AmplifierSetup
from reachlab.storage.electrode_files import read_electrodes
from reachlab.storage.montage_file import load_setup
from reachlab.ui.models.engine_client import EngineClient


class SetupEditor(QObject):
    changed = Signal()

    def __init__(self, engine: EngineClient, parent: QObject) -> None:
        super().__init__(parent)
        self.engine = engine
        self.setup = AmplifierSetup(())
        self._unconfirmed: AmplifierSetup | None = None
        self._cap_from_file: Cap | None = None
        self._source, self._was_locked = "", ""
        engine.changed.connect(self._follow)
        engine.noticed.connect(self._give_up)

    @property
    def obstacle(self) -> str:
        """Why nothing can be changed, if that is so."""
        return self.engine.obstacle or ("" if self.setup.channels else "Connect a source first.")

    @property
    def locked(self) -> str:
        """Why the channels themselves cannot be changed, if that is so."""
        return self.obstacle or "The channels are fixed during a session." * bool(
            self.engine.session
        )

    @property
    def cap(self) -> Cap:
        """The one whose places are offered for assigning."""
        name = self.setup.montage.cap
        if self._cap_from_file is not None and self._cap_from_file.name == name:
            return self._cap_from_file
        if name in builtin_caps():
            return load_cap(name)
        return numbered_cap([channel.name for channel in self.setup.channels]) or load_cap("10-10")

    def change(self, edit: Callable[[AmplifierSetup], AmplifierSetup]) -> bool:
        """An edit that raises `InputError`, or leaves the setup unusable, is shown and not made."""
        try:
            if self.obstacle:
                raise InputError(self.obstacle)
            edited = edit(self.setup)
            check_usable(edited)
        except InputError as error:
            self.tell(Notice("info", str(error)))
            self.changed.emit()
            return False
        if edited != self.setup:
            # Assumed at once, so that a quick second edit builds on the first.
            self.setup = self._unconfirmed = edited
            self.engine.send(SetUp(edited))
        self.changed.emit()
        return True

    def change_montage(self, **settings: Any) -> None:
        self.change(lambda setup: replace(setup, montage=replace(setup.montage, **settings)))

    def choose_cap(self, cap: Cap) -> None:
        if not self.change(lambda setup: fit_cap(setup, cap)):
            return
        if not any(channel.name in cap.positions for channel in self.setup.channels):
            text = (
                f"No channel bears a name of {cap.name}. Press Label in order if it lists the "
                "electrodes as they are wired, or assign them on the head."
            )
            self.tell(Notice("info", text))

    def load_electrodes(self, path: Path) -> None:
        try:
            self._cap_from_file = read_electrodes(path)
        except InputError as error:
            self.tell(Notice("error", str(error)))
            return
        for warning in self._cap_from_file.warnings:
            self.tell(Notice("warning", warning))
        self.choose_cap(self._cap_from_file)

    def load_montage(self, path: Path) -> None:
        try:
            self.replace_all(load_setup(path))
        except InputError as error:
            self.tell(Notice("error", str(error)))

    def replace_all(self, setup: AmplifierSetup | None) -> None:
        self._unconfirmed = None
        self.engine.send(SetUp(setup))

    def tell(self, notice: Notice) -> None:
        self.engine.noticed.emit(notice)

    def _give_up(self, notice: Notice) -> None:
        if notice.level == "error":
            self._unconfirmed = None

    def _follow(self) -> None:
        status = self.engine.status
        actual = AmplifierSetup(status.stream.channels if status.stream else (), status.montage)
        if actual == self._unconfirmed or status.source != self._source:
            self._unconfirmed, self._source = None, status.source
        before, self.setup = (self.setup, self._was_locked), self._unconfirmed or actual
        self._was_locked = self.locked
        if (self.setup, self._was_locked) != before:
            self.changed.emit()
