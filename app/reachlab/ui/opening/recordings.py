"""The recordings that were opened, and the work that is being done on them."""

from collections import Counter
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any, Literal

from PySide6.QtCore import QObject, Signal

from reachlab.analysis.contents import Contents
from reachlab.ui.models.worker import Channel, Worker
from reachlab.ui.opening import work

Activity = Literal["", "reading", "calibrating", "importing"]


class Recordings(QObject):
    changed = Signal()
    calibrated = Signal(object, object)
    """The content of the decoder's file, and its `CalibrationResult`."""
    imported = Signal(Path)
    failed = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.files: dict[Path, Contents | str | None] = {}
        """What each holds, or why it cannot be read; None while it is being read."""
        self.activity: Activity = ""
        self.worker = Worker(self)
        self.worker.previewed.connect(lambda news: self._keep(*news))
        self.worker.done.connect(self._succeed)
        self.worker.failed.connect(self._fail)

    @property
    def readable(self) -> list[Contents]:
        return [found for found in self.files.values() if isinstance(found, Contents)]

    @property
    def events(self) -> Counter[str]:
        return sum((Counter(found.events) for found in self.readable), Counter())

    def add(self, paths: Iterable[Path]) -> None:
        self.files |= dict.fromkeys(paths)
        self._begin("reading", partial(work.read, self._unread))

    def remove(self, path: Path) -> None:
        del self.files[path]
        if self.activity == "reading":
            self.add(())
        self.changed.emit()

    def calibrate(self, trials: work.Trials) -> None:
        self._begin("calibrating", partial(work.calibrate, trials))

    def add_to_participant(self, study: Path, pseudonym: str, trials: work.Trials) -> None:
        self._begin("importing", partial(work.add_to_participant, study, pseudonym, trials))

    def cancel(self) -> None:
        self.worker.stop()
        self._end()

    @property
    def _unread(self) -> list[Path]:
        return [path for path, found in self.files.items() if found is None]

    def _begin(self, activity: Activity, task: Callable[[Channel], Any]) -> None:
        self.activity = activity
        self.worker.start(task, writes=activity == "importing")
        self.changed.emit()

    def _end(self) -> Activity:
        ended, self.activity = self.activity, ""
        self.changed.emit()
        return ended

    def _succeed(self, answer: Any) -> None:
        match self._end():
            case "calibrating":
                self.calibrated.emit(*answer)
            case "importing":
                self.imported.emit(answer)

    def _fail(self, problem: str) -> None:
        self.files |= dict.fromkeys(self._unread, problem)
        if self._end() != "reading":
            self.failed.emit(problem)

    def _keep(self, path: Path, found: Contents | str) -> None:
        # Choosing a whole folder brings the header, the markers and the samples of one recording.
        if isinstance(found, Contents) and any(found.path == o.path for o in self.readable):
            del self.files[path]
        else:
            self.files[path] = found
        self.changed.emit()
