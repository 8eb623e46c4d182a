"""The published classification of a session, or across a participant's sessions."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from reachlab.analysis.classes.cycles import Cycles, joined, read_cycles
from reachlab.analysis.classes.setups import TRIALS, Separation, separations
from reachlab.analysis.review.cache import cached, fingerprint
from reachlab.analysis.review.progress import part_of, silent
from reachlab.analysis.review.stored import StoredSession
from reachlab.decoders.base import Progress
from reachlab.errors import InputError
from reachlab.signals.setup.positions import flatten, placed

# Each takes about 60 MB while they are classified together.
MOST_SESSIONS = 10


@dataclass(frozen=True)
class Classification:
    trials: str
    """Out of `TRIALS`: the sub-blocks from which the arm and the direction were told."""
    sessions: tuple[str, ...] = ()
    separations: tuple[Separation, ...] = ()
    """Empty if there is a `problem`."""
    places: tuple[tuple[str, float, float], ...] = ()
    """The electrodes that can be drawn on a head."""
    simulated: bool = False
    problem: str = ""
    notes: tuple[str, ...] = ()

    def summary(self) -> dict[str, Any]:
        own = {key: getattr(self, key) for key in ("trials", "sessions", "simulated", "notes")}
        return own | {"setups": {each.key: each.summary() for each in self.separations}}


def classify_session(
    session: StoredSession, trials: str = TRIALS[0], progress: Progress = silent
) -> Classification:
    """Each offline run is a fold."""
    folder = session.folder

    def compute() -> Classification:
        progress(0.0, "Filtering the EEG into bands")
        about = Classification(trials, (folder.name,), simulated=session.record.simulated)
        return _classify(about, read_cycles(session), session.record.seed, progress)

    return _kept(folder, [folder], trials, compute)


def classify_sessions(
    folders: Sequence[Path], trials: str = TRIALS[0], progress: Progress = silent
) -> Classification:
    """Each of one participant's sessions is a fold, if it has the design of the latest."""

    def compute() -> Classification:
        found, notes = dict[str, Cycles](), []
        about, design = Classification(trials), None
        for index, folder in enumerate(reversed(folders)):
            part_of(part_of(progress, 0, 2), index, len(folders), f"Filtering {folder.name}")
            if len(found) == MOST_SESSIONS:
                notes.append(f"Only the latest {MOST_SESSIONS} sessions are classified.")
                break
            try:
                session = StoredSession(folder)
                own = read_cycles(session)
            except InputError as error:
                notes.append(f"{folder.name} is left out. {error}")
                continue
            targets = {(cycle.trial.arm, cycle.trial.choices) for cycle in own.cycles}
            design = design or (own.timing, targets, session.record.simulated)
            if design == (own.timing, targets, session.record.simulated):
                found[folder.name] = own
                about = replace(about, simulated=session.record.simulated)
            else:
                notes.append(f"{folder.name} is left out, as its targets, timing or source differ.")
        if len(found) < 2:
            raise InputError(
                "Classifying across sessions needs two with offline runs of the same reaches. "
                "Choose one session's folder."
            )
        about = replace(about, sessions=tuple(reversed(found)), notes=tuple(notes))
        cycles = joined([found.pop(name) for name in about.sessions])
        return _classify(about, cycles, 0, part_of(progress, 1, 2))

    return _kept(folders[0].parent, folders, trials, compute)


def _kept(
    home: Path, folders: Sequence[Path], trials: str, compute: Callable[[], Classification]
) -> Classification:
    def attempt() -> Classification:
        try:
            with threadpool_limits(1):
                return compute()
        except InputError as error:
            return Classification(trials, problem=str(error))

    return cached(home, f"fbcsp-{trials}", fingerprint(folders), Classification, attempt)


def _classify(
    about: Classification, found: Cycles, seed: int, progress: Progress
) -> Classification:
    if about.trials == "shown" and not any(cycle.trial.shown for cycle in found.cycles):
        raise InputError("No movement was shown in these runs. Choose the unshown trials.")
    results = separations(found, about.trials, seed, progress)
    if not results:
        raise InputError(
            "There are too few offline trials to classify: each class needs three. Record more "
            "offline runs."
        )
    places = tuple((name, *flatten(at)) for name, at in placed(found.channels).items())
    spoilt = [f"Movements left out for a gap or an artefact: {found.spoilt}."] * (found.spoilt > 0)
    return replace(about, separations=tuple(results), places=places, notes=(*about.notes, *spoilt))
