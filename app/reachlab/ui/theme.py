"""The window's look: one style sheet, and the colours that it shares with plots and maps."""

import tomllib
from string import Template

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFont, QIcon, QPalette
from PySide6.QtWidgets import QApplication

from reachlab.paths import RESOURCES
from reachlab.preferences import Theme

_STYLE = RESOURCES / "style"
_ICONS = RESOURCES / "icons"

# The style sheet leaves out Qt's own dialogs, which would otherwise follow the desktop.
_PALETTE = {
    QPalette.ColorRole.WindowText: "text",
    QPalette.ColorRole.Text: "text",
    QPalette.ColorRole.ButtonText: "text",
    QPalette.ColorRole.Base: "surface",
    QPalette.ColorRole.Highlight: "accent",
    QPalette.ColorRole.HighlightedText: "on_accent",
    QPalette.ColorRole.PlaceholderText: "disabled",
}


_SCHEMES = {
    "desktop": Qt.ColorScheme.Unknown,
    "light": Qt.ColorScheme.Light,
    "dark": Qt.ColorScheme.Dark,
}

_tokens: dict[str, str] = {}


def read_theme(name: str) -> dict[str, str]:
    return tomllib.loads((_STYLE / f"{name}.toml").read_text(encoding="utf-8"))


def colour(token: str, opacity: float = 1.0) -> QColor:
    """Of the present theme. Whatever keeps one must ask again at a `StyleChange` event."""
    result = QColor(_tokens[token])
    result.setAlphaF(opacity)
    return result


def mode_token(mode: str) -> str:
    """The colour of a run's mode; a mode that the theme does not know looks like `offline`."""
    return mode if mode in _tokens else "offline"


def font(pixels: float, bold: bool = False) -> QFont:
    result = QApplication.font()
    result.setPixelSize(max(1, round(pixels)))
    result.setBold(bold)
    return result


def app_icon() -> QIcon:
    return QIcon(str(_ICONS / "reachlab.svg"))


def apply_theme(theme: Theme) -> None:
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    # This is for title bars and the desktop's own dialogs, and not every desktop heeds it.
    application.styleHints().setColorScheme(_SCHEMES[theme])
    is_dark = application.styleHints().colorScheme() == Qt.ColorScheme.Dark
    name = theme if theme != "desktop" else "dark" if is_dark else "light"
    _tokens.update(read_theme(name))
    template = Template((_STYLE / "reachlab.qss").read_text(encoding="utf-8"))
    sheet = template.substitute(_tokens, theme=name, icons=_ICONS.as_posix())
    if application.styleSheet() == sheet:
        return
    if not application.styleSheet():
        application.setStyle("Fusion")
    palette = QPalette(colour("surface"), colour("page"))
    for role, token in _PALETTE.items():
        palette.setColor(role, colour(token))
    application.setPalette(palette)
    application.setStyleSheet(sheet)
    application.setWindowIcon(app_icon())
