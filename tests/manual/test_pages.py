import re

import pytest

from reachlab.protocols.loading import load_protocol
from tests.benchmarks.__main__ import available
from tests.conftest import ROOT
from tests.manual.pages import PAGES, blocks

LEAST_PROTOCOL = """name = "least"
[[arms]]
side = "right"
home = [0.2, -0.2, 0.3]
targets = ["-x", "+x"]
[[parts]]
mode = "offline"
"""


def anchors(text):
    titles = re.findall(r"^#+ (.+)$", text, re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in titles}


def links(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", PAGES[page]):
        yield ((ROOT / page).parent / target).resolve() if target else ROOT / page, anchor


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for path, anchor in links(page):
        assert path.exists()
        assert not anchor or anchor in anchors(path.read_text(encoding="utf-8")), path


def test_the_readme_leads_to_every_page_and_every_picture_is_shown():
    assert {ROOT / page for page in PAGES} - {path for path, _ in links("README.md")} == {
        ROOT / "README.md"
    }
    shown = {path for page in PAGES for path, _ in links(page)}
    assert {*(ROOT / "docs" / "images").rglob("*.png")} <= shown


def test_the_manual_names_every_benchmark_and_no_other():
    lines = re.findall(r"launch\.py benchmark((?: [a-z_]+)+)", "\n".join(PAGES.values()))
    titles = re.findall(r"^### .*: `(\w+)`$", PAGES["docs/performance.md"], re.MULTILINE)
    assert {*" ".join(lines).split(), *titles} == {*available()}


@pytest.mark.parametrize("page", [page for page, text in PAGES.items() if blocks(text, "toml")])
def test_the_protocols_shown_are_valid(page, tmp_path):
    for shown in blocks(PAGES[page], "toml"):
        file = tmp_path / "shown.toml"
        file.write_text(shown if "name =" in shown else LEAST_PROTOCOL + shown, encoding="utf-8")
        assert load_protocol(file).parts
