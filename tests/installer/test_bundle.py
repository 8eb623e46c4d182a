"""The parts of the desktop bundle. Building it whole takes minutes, and is the workflow's job."""

import configparser
import os
import shutil
import subprocess
import sys
from importlib.metadata import version
from importlib.util import find_spec

import pytest
from PIL import Image

from installer.bundle import contents, entry
from installer.bundle.icons import draw_icons
from installer.bundle.licences import write_licences
from installer.bundle.places import CHECKOUT, HERE
from reachlab.decoders.registry import METHODS
from reachlab.paths import settings_folder

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it is for Linux's menus")


def test_the_modules_that_are_found_by_name_are_listed():
    paradigm = "reachlab.analysis.paradigms.ssvep.review"
    assert {*METHODS.values(), paradigm} <= {*contents.own_modules()}
    for name in contents.FOUND_BY_NAME:
        package, *inside, module = name.split(".")
        (folder,) = find_spec(package).submodule_search_locations
        assert CHECKOUT.joinpath(folder, *inside, f"{module}.py").is_file()


def test_reachlab_imports_nothing_that_is_left_out_but_its_extras():
    sources = (CHECKOUT / "app").rglob("*.py")
    lines = [line.split() for file in sources for line in file.read_text("utf-8").splitlines()]
    imported = {words[1] for words in lines if words[1:] and words[0] in ("import", "from")}
    lacking = {
        name for name in contents.LEFT_OUT for each in imported if f"{each}.".startswith(f"{name}.")
    }
    assert lacking == {"brainflow", "distributed"}


def test_each_system_gets_the_icon(tmp_path):
    draw_icons(tmp_path / "icon")
    for suffix in ("png", "ico", "icns"):
        with Image.open(tmp_path / f"icon.{suffix}") as file:
            icon = file.convert("RGBA")
        assert icon.width >= 256
        assert (icon.getpixel((0, 0))[3], icon.getpixel((icon.width // 2, 9))[3]) == (0, 255)


def test_the_licences_are_those_of_what_is_bundled(tmp_path):
    write_licences([find_spec(name).origin for name in ("psychopy", "numpy")], tmp_path)
    listed = {each.name for each in tmp_path.iterdir() if each.is_dir()}
    assert listed == {"Python", "numpy", "psychopy-lib"}
    rows = [line.split() for line in (tmp_path / "README.txt").read_text("utf-8").splitlines()]
    assert ["psychopy-lib", version("psychopy-lib"), "GPL-3.0-only"] in rows
    assert "NumPy Developers" in (tmp_path / "numpy" / "LICENSE.txt").read_text("utf-8")
    assert "GNU GENERAL PUBLIC LICENSE" in (tmp_path / "LICENSE.txt").read_text("utf-8")


def test_without_a_console_what_is_printed_goes_to_a_log(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", None)
        patch.setattr(sys, "stderr", None)
        entry.log_without_console()
        with sys.stdout:
            print("5 µV", file=sys.stderr)
    assert (settings_folder() / "window.log").read_text("utf-8") == "5 µV\n"


def add_to_menu(folder, *arguments):
    folder.mkdir(exist_ok=True)
    (folder / "reachlab").touch()
    script = shutil.copy(HERE / "linux" / "add-to-menu", folder)
    variables = {"PATH": os.environ["PATH"], "HOME": str(folder.parent)}
    return subprocess.run([script, *arguments], env=variables, capture_output=True, text=True)


@on_linux
def test_the_menu_entry_follows_the_folder_and_can_be_removed(tmp_path):
    file = tmp_path / ".local/share/applications/reachlab.desktop"
    command, folder = tmp_path / ".local/bin/reachlab", tmp_path / "my prögrams"
    add_to_menu(tmp_path / "first")
    (tmp_path / "first").rename(folder)
    assert add_to_menu(folder).returncode == 0
    menu = configparser.ConfigParser()
    menu.read(file, "utf-8")
    assert menu["Desktop Entry"]["Exec"] == f'"{folder}/reachlab"'
    assert command.readlink() == folder / "reachlab"
    add_to_menu(folder, "--remove")
    assert not (file.exists() or command.is_symlink())


@on_linux
def test_another_installations_command_stays_and_an_unfit_path_is_refused(tmp_path):
    command = tmp_path / ".local/bin/reachlab"
    command.parent.mkdir(parents=True)
    command.write_text("pip's")
    add_to_menu(tmp_path / "bundle")
    add_to_menu(tmp_path / "bundle", "--remove")
    assert command.read_text() == "pip's"
    refused = add_to_menu(tmp_path / "100%")
    assert refused.returncode == 2 and "Move it" in refused.stderr
