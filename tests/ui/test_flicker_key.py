from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QDialog, QLineEdit


def test_the_experimenter_is_warned_and_escape_stops_the_run_even_from_a_dialog(user):
    user.create_participant("P01", consent="2024-05-06")
    user.connect_simulator()
    user.begin("ssvep")
    news = user.window.run_page.news
    user.wait_for(lambda: news.isVisible() and "Photosensitivity" in news.text())
    user.click("Start run")
    user.wait_until("running")
    dialog = QDialog(user.window, modal=True)
    field = QLineEdit(dialog)
    dialog.show()
    QTest.keyClick(field, Qt.Key.Key_Escape)
    user.wait_until("paused")
    log = user.session.folder / "session.log"
    user.wait_for(lambda: "Paused (asked)" in log.read_text(encoding="utf-8"), "for the log")
