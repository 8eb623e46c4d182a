"""The trial viewer: any one trial with its EEG, and excluding it for a reason."""

from PySide6.QtWidgets import QHeaderView, QLineEdit, QWidget

from reachlab.analysis.pages.blocks import ListedTrial, Picture
from reachlab.errors import InputError
from reachlab.ui.review.model import Review
from reachlab.ui.widgets.basics import Card, Label, ShortLabel, Table, button, refuse
from reachlab.ui.widgets.blocks import PictureView
from reachlab.ui.widgets.layout import row


class TrialViewer(QWidget):
    def __init__(self, review: Review) -> None:
        super().__init__()
        self._review = review
        self._listed: tuple[ListedTrial, ...] = ()
        self._drawn: tuple[object, int, int] | None = None
        self.table = Table("Run, trial", "Cue", "Outcome")
        self.table.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.table.setFixedWidth(430)
        self.picture = PictureView()
        self._caption = ShortLabel(role="small")
        self.state = Label(role="warning", wrap=True)
        self.reason = QLineEdit(placeholderText="The reason, which is logged and shown in reports")
        self.reason.setAccessibleName("Reason")
        self._toggle = button("Exclude trial", self._toggle_exclusion)
        self._card = Card("Trial")
        self._card.add(self.picture, stretch=1)
        self._card.add(self._caption, self.state, row(self.reason, self._toggle))
        layout = row(self.table, spacing=10)
        layout.addWidget(self._card, 1)
        self.setLayout(layout)
        self.table.itemSelectionChanged.connect(self._follow_selection)
        self.reason.returnPressed.connect(self._toggle_exclusion)
        review.trials.done.connect(self._show_picture)
        review.trials.failed.connect(self._show_problem)

    def show_trials(self, trials: tuple[ListedTrial, ...]) -> None:
        if trials != self._listed:
            same_session = self._drawn is not None and self._drawn[0] == self._review.folder
            place = self._place if same_session and self._place < len(trials) else 0
            self._listed = ()
            self.table.show_rows(
                [
                    (f"{t.run}, {t.number}", t.cue, "excluded" if t.excluded else t.outcome)
                    for t in trials
                ]
            )
            self._listed = trials
            self.table.select_row(max(place, 0))
        self._follow_selection()

    @property
    def _place(self) -> int:
        return self.table.currentIndex().row()

    @property
    def _selected(self) -> ListedTrial | None:
        return self._listed[self._place] if 0 <= self._place < len(self._listed) else None

    def _follow_selection(self) -> None:
        trial = self._selected
        refuse(self._toggle, "" if trial else "Choose a trial first.")
        if trial is None:
            return
        self.state.say(f"Excluded: {trial.excluded}" if trial.excluded else "")
        self._toggle.setText("Count it again" if trial.excluded else "Exclude trial")
        if (wanted := (self._review.folder, trial.run, trial.number)) != self._drawn:
            self._drawn = wanted
            self._card.title.setText(f"Run {trial.run}, trial {trial.number} · Reading the EEG…")
            self.picture.show_picture(None)
            self._review.draw_trial(trial)

    def _show_picture(self, picture: Picture) -> None:
        self._card.title.setText(picture.title)
        self._caption.setText(picture.caption)
        self.picture.show_picture(picture)

    def _show_problem(self, problem: str) -> None:
        self._card.title.setText("This trial cannot be shown")
        self.state.say(problem)

    def _toggle_exclusion(self) -> None:
        if trial := self._selected:
            try:
                self._review.toggle_exclusion(trial, self.reason.text())
                self.reason.clear()
            except InputError as error:
                self.state.say(str(error))
