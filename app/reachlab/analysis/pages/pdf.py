"""A page as an A4 PDF. The summary comes first, and every sheet says whose it is."""

import base64
import io
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

import matplotlib
from reportlab import platypus, rl_config
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase.pdfmetrics import registerFont, stringWidth
from reportlab.pdfbase.ttfonts import TTFont

from reachlab.analysis.pages.blocks import (
    DISCLAIMER,
    SIMULATED,
    Block,
    Cards,
    Page,
    Picture,
    Table,
    Text,
    colour,
)
from reachlab.analysis.results import unbroken

# Matplotlib ships these, and they cover Latin, Greek, Cyrillic and the symbols in use.
_FONT, _BOLD = "DejaVuSans", "DejaVuSans-Bold"
_MARGIN, _PADDING = 42, 4
_WIDTH = A4[0] - 2 * _MARGIN
# The font, its size, its colour, and the space before and after.
_STYLES = {
    "title": (_BOLD, 18, "text", 0, 2),
    "section": (_BOLD, 14, "text", 14, 4),
    "lead": (_BOLD, 10.5, "text", 8, 8),
    "heading": (_BOLD, 9.5, "text", 10, 3),
    "plain": (_FONT, 8.5, "text", 0, 4),
    "small": (_FONT, 7.5, "muted", 2, 2),
    "cell": (_FONT, 7.5, "text", 0, 0),
    "warning": (_FONT, 8, "on_fair", 12, 8),
    "simulated": (_BOLD, 8.5, "simulated", 4, 0),
}
_TONES = {"good": "good", "neutral": "muted", "warning": "assisted"}


def as_pdf(page: Page) -> bytes:
    # Pictures as text would be a quarter larger, and take seconds to encode.
    rl_config.useA85 = False
    for name in (_FONT, _BOLD):
        registerFont(TTFont(name, Path(matplotlib.get_data_path(), "fonts", "ttf", f"{name}.ttf")))
    story = [_text(page.title, "title"), _text(page.subtitle, "small")]
    story += [_text(SIMULATED, "simulated")] * page.simulated
    for index, section in enumerate(page.sections):
        lead_in = [_text(section.title, "section")] if index else []
        for block in section.blocks:
            if isinstance(block, Text) and block.role == "heading":
                lead_in.append(_text(block.text, "heading"))
                continue
            story += _kept_together([*lead_in, *_flow(block)])
            lead_in = []
    content = io.BytesIO()
    # The frame pads each side by 6 points itself.
    margins = dict.fromkeys(("leftMargin", "rightMargin", "topMargin"), _MARGIN - 6)
    document = platypus.SimpleDocTemplate(
        content, pagesize=A4, bottomMargin=_MARGIN, title=page.title, author="Reachlab", **margins
    )
    footer = partial(_footer, page)
    document.build(story, onFirstPage=footer, onLaterPages=footer)
    return content.getvalue()


def _kept_together(parts: list[Any]) -> list[Any]:
    """Under half a sheet stays in one piece; anything longer only needs room to begin."""
    height = sum(part.wrap(_WIDTH, A4[1])[1] for part in parts)
    if height < A4[1] / 2 or any(isinstance(part, platypus.Image) for part in parts):
        return [platypus.KeepTogether(parts)]
    return [platypus.CondPageBreak(120), *parts]


def _footer(page: Page, canvas: Any, document: Any) -> None:
    canvas.setFont(_FONT, 7)
    canvas.setFillColor(colour("muted"))
    facts = [page.title[:50], *["Simulated"] * page.simulated, DISCLAIMER]
    canvas.drawString(_MARGIN, 26, " · ".join(facts))
    canvas.drawRightString(A4[0] - _MARGIN, 26, f"Page {document.page}")


def _text(text: str, role: str, token: str = "") -> Any:
    font, size, usual, before, after = _STYLES[role]
    style = ParagraphStyle(
        role,
        fontName=font,
        fontSize=size,
        leading=1.35 * size,
        textColor=colour(token or usual),
        spaceBefore=before,
        spaceAfter=after,
    )
    if role == "warning":
        style.backColor, style.borderPadding = colour("fair_soft"), _PADDING
        style.leftIndent = style.rightIndent = _PADDING
    return platypus.Paragraph(escape(unbroken(text)).replace("\n", "<br/>"), style)


def _flow(block: Block) -> Iterator[Any]:
    if isinstance(block, Text):
        yield _text(block.text, block.role)
    elif isinstance(block, Cards):
        yield _cards(block)
    else:
        yield _text(block.title, "heading")
        yield _picture(block) if isinstance(block, Picture) else _table(block)
        yield _text(block.caption, "small")


def _picture(block: Picture) -> Any:
    return platypus.Image(io.BytesIO(base64.b64decode(block.png)), _WIDTH, A4[1], "proportional")


def _cards(block: Cards) -> Any:
    cells = [
        [
            _text(card.title, "plain"),
            _text(
                " · ".join(filter(None, (card.figure, card.verdict))),
                "simulated",
                _TONES[card.tone],
            ),
            _text(card.meaning, "small"),
            _text(card.sentence, "cell"),
        ]
        for card in block.cards
    ]
    style = [
        ("GRID", (0, 0), (-1, -1), 0.5, colour("line_strong")),
        ("VALIGN", (0, 0), (-1, -1), "TOP"),
        *((f"{side}PADDING", (0, 0), (-1, -1), 7) for side in ("TOP", "BOTTOM")),
    ]
    return platypus.Table([cells], _WIDTH / len(cells), style=style)


def _table(block: Table) -> Any:
    rows = [[_text(heading, "cell", "muted") for heading in block.headings]]
    rows += [[_text(cell, "cell") for cell in row] for row in block.rows]
    style = [
        ("LINEBELOW", (0, 0), (-1, -1), 0.4, colour("line")),
        ("VALIGN", (0, 0), (-1, -1), "TOP"),
        *((f"{side}PADDING", (0, 0), (-1, -1), _PADDING) for side in ("LEFT", "RIGHT")),
    ]
    return platypus.Table(rows, _column_widths(block), style=style, repeatRows=1, splitInRow=40)


def _column_widths(block: Table) -> list[float]:
    """Narrow columns get what they need, and the wide ones share what is left."""
    size = _STYLES["cell"][1]
    wanted = [
        max(stringWidth(line, _FONT, size) for cell in cells for line in cell.split("\n"))
        + 2 * _PADDING
        + 1
        for cells in zip(block.headings, *block.rows, strict=True)
    ]
    widths, left = {}, _WIDTH
    for done, index in enumerate(sorted(range(len(wanted)), key=wanted.__getitem__)):
        widths[index] = min(wanted[index], left / (len(wanted) - done))
        left -= widths[index]
    return [widths[index] + left / len(wanted) for index in range(len(wanted))]
