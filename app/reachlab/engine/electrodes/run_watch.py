"""The electrodes over a session: their state at each run's start, and those that go bad in it."""

from collections.abc import Sequence

from reachlab.engine.session.live import Session
from reachlab.errors import name_some
from reachlab.signals.quality.verdicts import Verdict
from reachlab.storage.session import RunRecord

# One verdict alone is often a swallow or a shift in the chair.
_BAD_FOR_SECONDS = 3.0


class RunWatch:
    def __init__(self) -> None:
        self.awaits_start = False
        """The next verdicts are the state at the run's start."""
        self._run: RunRecord | None = None
        self._known_bad: set[str] = set()
        self._bad_since: dict[str, float] = {}

    def notice_new_run(self, session: Session) -> bool:
        if session.run is None or session.run.record is self._run:
            return False
        self._run, self.awaits_start = session.run.record, True
        return True

    def take(self, verdicts: Sequence[Verdict], seconds: float, session: Session) -> str:
        """A sentence if electrodes have newly gone bad. Each is named once in a run."""
        bad = {verdict.name: verdict for verdict in verdicts if verdict.status == "bad"}
        if self._run is not None and self.awaits_start:
            self._run.quality, self.awaits_start = tuple(verdicts), False
            self._known_bad, self._bad_since = set(bad), {}
            session.folder.save()
        if not session.running:
            return ""
        montage = session.record.montage.settings
        ignored = {*self._known_bad, *montage.excluded, *montage.interpolated}
        self._bad_since = {n: self._bad_since.get(n, seconds) for n in bad if n not in ignored}
        gone = [n for n, since in self._bad_since.items() if seconds - since >= _BAD_FOR_SECONDS]
        if not gone:
            return ""
        self._known_bad.update(gone)
        verb, first = ("has", "") if len(gone) == 1 else ("have", f"{gone[0]}: ")
        return f"{name_some(gone)} {verb} gone bad in this run. {first}{bad[gone[0]].reasons[0]}"
