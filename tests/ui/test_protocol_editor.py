import numpy as np
import pytest
import soundfile
from PySide6.QtWidgets import QLineEdit, QWidget

from reachlab.paths import PARADIGMS
from reachlab.protocols.loading import load_protocol, open_protocol
from reachlab.protocols.reference import protocol_keys
from reachlab.protocols.source_text import comments
from reachlab.ui.editor.typed import to_value
from reachlab.ui.models.engine_client import EngineClient
from reachlab.ui.models.setup import Setup
from reachlab.ui.protocol.choice import ProtocolCard
from tests.protocols.samples import TWO_ARMS
from tests.ui.hands import click, pick_paths, retype


@pytest.fixture
def card(themed, qtbot):
    window = QWidget()
    window.setup = Setup(window)
    card = ProtocolCard(EngineClient(window), window.setup)
    card.setParent(window)
    window.show()
    click(card, "Edit a copy")
    yield card
    window.deleteLater()
    qtbot.wait(1)


def page(editor, title):
    index = [page.title.text() for page in editor.pages].index(title)
    editor.sections.setCurrentRow(index)
    return editor.pages[index]


def field(editor, title, *way):
    return page(editor, title).form.fields[way]


def choose(combo, text):
    combo.setCurrentText(text)
    combo.activated.emit(combo.currentIndex())


def test_every_key_has_a_field_and_the_editor_fits_a_small_screen(card):
    editor = card.editor
    shown = {way[-1] for page in editor.pages for way in page.form.fields}
    shown |= {name for name, _ in page(editor, "Cues").form.cues.lines}
    keys = [key for outer in protocol_keys() for key in outer.keys or (outer,)]
    assert {key.name for key in keys} - shown == {"format_version"}
    assert editor.width() <= 1366 and editor.height() <= 728


def test_a_copy_is_changed_saved_and_chosen(card, tmp_path):
    editor, sound, file = card.editor, tmp_path / "à droite.wav", tmp_path / "mon étude.toml"
    assert editor.total.text() == "18 runs · 216 trials · at most 1 h 07 min"
    before = editor.timeline.grab().toImage()
    retype(field(editor, "Offline timing", "move_seconds").control, "1,5")
    assert editor.total.text() == "18 runs · 216 trials · at most 1 h 01 min"
    assert editor.timeline.grab().toImage() != before

    parts = page(editor, "Parts")
    parts.entries.setCurrentRow(2)
    click(parts, "Add")
    choose(parts.form.fields["mode",].control, "assisted")
    retype(parts.form.fields["runs",].control, "2")
    retype(parts.form.fields["assistance",].control, "0.3, 0.1")
    parts.form.fields["follow_performance",].control.click()
    retype(parts.form.fields["follow_performance", "aim"].control, "0.7")
    click(parts, "Move up")
    parts.entries.setCurrentRow(1)
    click(parts, "Remove")
    click(page(editor, "Arms and targets"), "-y")
    choose(field(editor, "Decoder", "method").control, "adaptive")
    cues = page(editor, "Cues")
    retype(cues.form.cues.lines["texts", "left:+x"], 'Main gauche : "droite"')
    soundfile.write(sound, np.zeros(800), 8000)
    click(cues, "Choose")
    pick_paths(editor, sound)
    click(editor, "Save")
    pick_paths(editor, file)

    saved = open_protocol(file)
    protocol = saved.protocol
    assert [(p.mode, p.runs) for p in protocol.parts] == [
        ("offline", 6),
        ("assisted", 2),
        ("direct", 6),
    ]
    assert (protocol.parts[1].assistance, protocol.parts[1].follow_performance.aim) == (
        (0.3, 0.1),
        0.7,
    )
    assert (protocol.offline.move_seconds, protocol.decoder.method) == (1.5, "adaptive")
    assert protocol.arms[0].targets == ("+x", "+y", "-y", "+z")
    assert protocol.cues.texts == {"left:+x": 'Main gauche : "droite"'}
    assert protocol.cues.prompts == {"left:+x": "à droite.wav"}
    assert comments(saved.text) == comments(TWO_ARMS)
    assert card.window().setup.protocol == protocol
    assert card.close_editor()


def test_a_mistake_stands_beside_its_field_and_holds_saving_back(card):
    editor = card.editor
    parts = page(editor, "Parts")
    parts.entries.setCurrentRow(1)
    retype(parts.form.fields["runs",].control, "4")
    mistake = parts.form.fields["assistance",].mistake
    assert mistake.isVisible() and "each of the 4 runs" in mistake.text()
    parts.entries.setCurrentRow(0)
    page(editor, "General")
    assert not click(editor, "Save")
    click(editor, "Show")
    assert mistake.isVisible()
    retype(parts.form.fields["assistance",].control, "0.5")
    assert not mistake.isVisible() and editor.total.text().startswith("16 runs")


def test_whatever_is_typed_into_any_field_is_taken_or_explained(card):
    editor = card.editor
    for each in editor.pages:
        for line in each.form.findChildren(QLineEdit)[:8]:
            before = line.text()
            for typed in ("", "<b>1e999, -", before):
                line.setText(typed)
                line.textEdited.emit(typed)
                assert editor.draft.protocol or editor.problem.isVisible()
    assert editor.draft.protocol == load_protocol("two-arms").model_copy(
        update={"name": "two-arms-copy"}
    )


def test_unsaved_changes_are_asked_about(card, tmp_path):
    editor = card.editor
    retype(field(editor, "General", "rest_seconds").control, "30")
    assert not card.close_editor() and editor.question.isVisible()
    click(editor, "Keep editing")
    assert not editor.question.isVisible()
    click(editor, "Close")
    click(editor, "Save and close")
    pick_paths(editor, tmp_path / "mine.toml")
    assert card.editor is None and load_protocol(tmp_path / "mine.toml").rest_seconds == 30

    click(card, "Edit…")
    retype(field(card.editor, "General", "rest_seconds").control, "20")
    click(card.editor, "Close")
    click(card.editor, "Discard")
    assert card.editor is None and load_protocol(tmp_path / "mine.toml").rest_seconds == 30


def test_a_built_in_is_not_overwritten(card):
    card.editor.save_to(PARADIGMS / "two-arms.toml")
    assert "never change" in card.editor.problem.text()
    assert load_protocol("two-arms").name == "two-arms"


@pytest.mark.parametrize(
    ("kind", "typed", "value"),
    [
        ("number", " 0,25 ", 0.25),
        ("number", "6,000", "6,000"),
        ("number", "", None),
        ("numbers", "0.5,0.4", [0.5, 0.4]),
        ("numbers", "0,5; 0,4", [0.5, 0.4]),
        ("numbers", "-0,28, -0,24, 0", [-0.28, -0.24, 0]),
        ("names", "C3, My stream;", ["C3", "My stream"]),
    ],
)
def test_numbers_and_lists_are_read_as_people_type_them(kind, typed, value):
    assert to_value(kind, typed) == value


def test_a_file_with_mistakes_is_corrected_as_text_and_then_opens_in_the_form(card, tmp_path):
    file = tmp_path / "étude.toml"
    faulty = TWO_ARMS.replace("runs = 6", "rnus = 6", 1) + "\n[electrodes\n"
    file.write_text(faulty, "utf-16")
    card.parent().setup.choose_protocol(str(file))
    click(card, "Edit…")
    correction = card.editor
    assert correction.text.textCursor().block().text() == "[electrodes"
    correction.text.insertPlainText("# ")
    assert "Did you mean 'runs'" in correction.problem.text()
    assert not click(correction, "Save") and not card.close_editor()
    assert correction.text.textCursor().block().text().startswith("rnus")
    correction.text.find("rnus")
    correction.text.insertPlainText("runs")
    click(correction, "Save")
    assert file.read_text("utf-8") == TWO_ARMS + "\n# [electrodes\n"
    assert card.editor.draft.protocol == card.parent().setup.protocol == load_protocol("two-arms")
