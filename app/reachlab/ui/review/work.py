"""What runs in Review's workers. It imports late, so that the window never pays for that."""

from pathlib import Path

from reachlab.analysis.pages.blocks import Page, Picture
from reachlab.analysis.results import SessionResult
from reachlab.engine.clients.updates import Notice
from reachlab.storage.withdrawal import delete_participant
from reachlab.ui.models.worker import Channel


def open_page(folder: Path, channel: Channel) -> tuple[Page, SessionResult | None]:
    from reachlab.analysis.pages.opening import page_of, review

    result = review(folder, channel.progress)
    page = page_of(result, channel.progress, channel.preview)
    return page, result if isinstance(result, SessionResult) else None


def draw_trial(folder: Path, run: int, number: int, channel: Channel) -> Picture:
    from reachlab.analysis.pages.trial import trial_picture

    return trial_picture(folder, run, number, channel.progress)


def save_report(folder: Path, out: Path, channel: Channel) -> Notice:
    from reachlab.analysis.report import write_report

    write_report(folder, out, channel.progress)
    return Notice("info", f"The report is saved as {out}")


def export(folder: Path, out: Path, channel: Channel) -> Notice:
    from reachlab.analysis.bids import export_bids

    done = export_bids(folder, out, progress=channel.progress)
    return Notice("warning" if done.warnings else "info", " ".join([done.sentence, *done.warnings]))


def delete(folder: Path, confirmation: str, channel: Channel) -> Notice:
    channel.progress(0.0, f"Deleting {folder.name}")
    delete_participant(folder.parent, folder.name, confirmation)
    return Notice("info", f"{folder.name} is deleted. Reports and exports saved elsewhere remain.")
