"""Asking for a file or a folder, while the window and its keys keep working."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QWidget

from reachlab.storage.formats import SUFFIXES

OnChosen = Callable[[Path], object]

RECORDINGS = f"Recordings ({' '.join(f'*{suffix} *{suffix.upper()}' for suffix in SUFFIXES)})"


def ask_for_file(parent: QWidget, title: str, start: Path, kinds: str, chosen: OnChosen) -> None:
    dialog = _dialog(parent, title, start, chosen)
    dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    dialog.setNameFilters([kinds, "All files (*)"])
    dialog.setOption(QFileDialog.Option.HideNameFilterDetails, kinds == RECORDINGS)
    dialog.show()


def ask_for_files(
    parent: QWidget, title: str, start: Path, kinds: str, chosen: Callable[[list[Path]], object]
) -> None:
    dialog = _dialog(parent, title, start, lambda _: None)
    dialog.setFileMode(QFileDialog.FileMode.ExistingFiles)
    dialog.setNameFilters([kinds, "All files (*)"])
    dialog.setOption(QFileDialog.Option.HideNameFilterDetails)
    dialog.filesSelected.connect(lambda names: chosen([Path(name) for name in names]))
    dialog.show()


def ask_for_folder(parent: QWidget, title: str, start: Path, chosen: OnChosen) -> None:
    dialog = _dialog(parent, title, start, chosen)
    dialog.setFileMode(QFileDialog.FileMode.Directory)
    dialog.setOption(QFileDialog.Option.ShowDirsOnly)
    dialog.show()


def ask_where_to_save(
    parent: QWidget, title: str, proposal: Path, kinds: dict[str, str], chosen: OnChosen
) -> None:
    """`kinds` gives each format's description by its suffix, without the dot."""
    suffixes = {f"{text} (*.{suffix})": suffix for suffix, text in kinds.items()}
    dialog = _dialog(parent, title, proposal.parent, chosen)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setNameFilters(list(suffixes))
    dialog.setDefaultSuffix(next(iter(kinds)))
    dialog.filterSelected.connect(lambda name: dialog.setDefaultSuffix(suffixes[name]))
    dialog.selectFile(proposal.name)
    dialog.show()


def _dialog(parent: QWidget, title: str, start: Path, chosen: OnChosen) -> QFileDialog:
    for earlier in parent.findChildren(QFileDialog):
        earlier.close()
    dialog = QFileDialog(parent, title, str(start))
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setModal(False)
    dialog.fileSelected.connect(lambda name: chosen(Path(name)))
    return dialog
