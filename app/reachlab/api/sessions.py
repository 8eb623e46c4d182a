"""Running a protocol, and opening what it stored."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from reachlab.api.decoding import FilePath

if TYPE_CHECKING:
    import mne


@dataclass(frozen=True)
class Run:
    file: Path
    mode: str
    kind: str
    assistance: float
    counts: bool
    """False for a practice run, and for one that was repeated or cut off."""

    def raw(self) -> "mne.io.BaseRaw":
        """The EEG as it arrived, in volts, with its events, and its trials as `trial/...`."""
        from reachlab.analysis.as_mne import run_as_raw

        return run_as_raw(self.file)


@dataclass(frozen=True)
class Session:
    folder: Path
    participant: str
    protocol: str
    simulated: bool
    runs: tuple[Run, ...]
    decoder: Path | None
    """The file of the decoder that it ended with."""

    def epochs(self, tmin: float, tmax: float, *, mode: str | None = None) -> "mne.BaseEpochs":
        """The trials that count, in seconds from their start, unfiltered and without a baseline."""
        from reachlab.analysis.as_mne import trials_as_epochs

        files = [run.file for run in self.runs if run.counts and mode in (None, run.mode)]
        return trials_as_epochs(self.folder, files, tmin, tmax)

    def summary(self) -> dict[str, Any]:
        """The keys of `reachlab report --json`."""
        from reachlab.analysis.session import review_session

        return review_session(self.folder, thorough=True).summary()


def open_session(folder: FilePath) -> Session:
    from reachlab.analysis.review.stored import StoredSession
    from reachlab.storage.withdrawal import refuse_withdrawn

    path = Path(folder).resolve()
    refuse_withdrawn(path)
    record = StoredSession(path).record
    runs = tuple(
        Run(path / each.file, each.mode, each.kind, each.assistance, each.counts)
        for each in record.runs
    )
    decoder = path / record.last_decoder.file if record.last_decoder else None
    return Session(path, record.participant, record.protocol, record.simulated, runs, decoder)


def run(
    protocol: FilePath,
    source: FilePath,
    out: FilePath,
    *,
    participant: str = "01",
    decoder: FilePath | None = None,
    method: str | None = None,
    seed: int | None = None,
    fast: bool = False,
) -> Session:
    """As `reachlab run --headless`. It starts processes, so a script needs a `__main__` guard."""
    from reachlab.engine.clients.commands import BeginSession
    from reachlab.engine.headless import run_headless
    from reachlab.stage.process import start_stage

    request = BeginSession(
        Path(out), participant, str(protocol), Path(decoder) if decoder else None, method, seed
    )
    return open_session(
        run_headless(request, str(source), fast, None, lambda at: start_stage(at, windowed=False))
    )
