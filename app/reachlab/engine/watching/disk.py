"""Watching the session's disk, and moving the session to another when it fails."""

import tempfile
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

from reachlab.engine.clients.updates import Notice
from reachlab.engine.session.live import Session
from reachlab.errors import InputError, name_some
from reachlab.paths import settings_folder


class DiskWatch:
    def __init__(self, session: Session, tell: Callable[[Notice], None]) -> None:
        self._session, self._tell = session, tell
        self._mover = ThreadPoolExecutor(1, "move")
        self._moving: Future[None] | None = None
        self._left = session.folder.path

    @property
    def moving(self) -> bool:
        return self._moving is not None

    def move(self, study: Path) -> None:
        self._left = self._session.folder.path
        self._moving = self._mover.submit(self._session.folder.move, study)

    def problem(self) -> str:
        if self._moving is not None and self._moving.done():
            moved, self._moving = self._moving, None
            try:
                moved.result()
                self._after_move()
            except InputError as error:
                self._tell(Notice("error", str(error)))
        if self.moving:
            return "The session is being copied to the other folder."
        if problem := self._session.folder.recorder.problem:
            return f"{problem} New samples are kept in memory meanwhile."
        return self._session.lack_of_room()

    def close(self) -> None:
        """End the session. What its disk did not take goes to any other that will."""
        self._mover.shutdown()
        session, folder = self._session, self._session.folder
        try:
            session.close()
            if not (problem := folder.recorder.problem):
                return
            for spare in (settings_folder() / "rescued", Path(tempfile.gettempdir()) / "reachlab"):
                try:
                    folder.move(spare)
                except InputError:
                    continue
                if not folder.recorder.problem:
                    raise InputError(f"{problem} The session was saved in {folder.path} instead.")
            raise InputError(f"The end of the session could not be stored. {problem}")
        finally:
            folder.release()

    def _after_move(self) -> None:
        session = self._session
        text = f"The session goes on in {session.folder.path}."
        runs = session.record.runs
        if missing := [r.file for r in runs if not (session.folder.path / r.file).exists()]:
            text += f" Copy {name_some(missing)} there from {self._left} when its disk is back."
            if session.running and runs[-1].file in missing:
                runs[-1].cut_off = True
                session.stop_run(go_on=True)
        session.folder.log(text)
        self._tell(Notice("warning" if missing else "info", text))
