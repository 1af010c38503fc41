"""`plugin` and `install`, in a home where no editor runs."""

import json
import os
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as some
from PIL import Image

from cms_affine import InputError, Mapping, device_link, install_plugins, list_plugins, output_profile
from cms_affine.editors import places, settings_file
from cms_affine.icc import header
from cms_affine.icc.container import Label, assemble
from cms_affine.icc.rgb_spaces import rgb_space

EDITORS = ("gimp", "krita", "inkscape", "darktable")
USERS_OWN = {
    ".config/kritarc": b"Canvas=caf\xe9\n\n[python]\nenable_mine=true\n\n[theme]\nTheme=dark\n",
    ".config/darktable/luarc": b'require "mine"\r\nreturn',
    ".config/GIMP/3.0/plug-ins/mine/mine.py": b"mine",
    ".config/inkscape/preferences.xml": b"<inkscape/>",
    ".local/share/krita/pykrita/mine.py": b"mine",
    ".config/RawTherapee/options": b"[General]\nLanguage=en\n\n[Color Management]\nICCDirectory=/usr/share/color/icc\n",
}


@pytest.fixture
def home(tmp_path, monkeypatch):
    """Empty, on a machine with no editor and no profile."""
    home = tmp_path / "home é"
    home.mkdir()
    for name in ("XDG_CONFIG_HOME", "XDG_DATA_HOME", "APPDATA", "LOCALAPPDATA"):
        monkeypatch.delenv(name, raising=False)
    for name in ("HOME", "XDG_DATA_DIRS"):
        monkeypatch.setenv(name, str(home))
    monkeypatch.setattr(places.shutil, "which", lambda name: None)
    return home


@pytest.fixture
def used_home(home):
    for name, content in USERS_OWN.items():
        (home / name).parent.mkdir(parents=True, exist_ok=True)
        (home / name).write_bytes(content)
    return home


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def test_all_that_are_found_are_served_and_removing_undoes_it(command, used_home):
    before = contents(used_home)
    said = command("plugin", "install").out
    assert all(menu in said for menu in ("File > Export for Print", "Tools > Scripts", "Extensions >", "storage"))
    once = contents(used_home)
    command("plugin", "install")
    assert contents(used_home) == once
    listed = json.loads(command("plugin", "list", "--json").out)
    assert [(one["editor"], one["command"]) for one in listed] == [(name, sys.executable) for name in EDITORS]
    assert os.access(used_home / ".config/GIMP/3.0/plug-ins/cms-affine/cms-affine.py", os.X_OK)
    assert command("plugin", "remove").out.count("removed") == 4
    assert contents(used_home) == before
    assert command("plugin", "list").out.count("not installed") == 4


@pytest.mark.parametrize("editor", EDITORS)
def test_in_an_empty_home_nothing_is_left(command, home, editor):
    assert "was not found" in command("plugin", "install", editor.upper()).err
    assert [found.editor for found in list_plugins() if found.version] == [editor]
    command("plugin", "remove", editor)
    assert not contents(home)


def test_what_cannot_be_served_is_refused(refused, home):
    assert "found no editor" in refused("plugin", "install")
    assert "choose from gimp" in refused("plugin", "install", "photoshop")
    (home / ".config/darktable/cms-affine").mkdir(parents=True)
    (home / ".config/darktable/cms-affine/mine.lua").touch()
    assert "did not put there" in refused("plugin", "install")


def test_gimp_3_is_left_to_take_over_the_settings_of_gimp_2(command, home):
    (home / ".config/GIMP/2.10").mkdir(parents=True)
    assert "start GIMP 3 once" in command("plugin", "install", "gimp", status=2).err
    (home / ".config/GIMP/3.2").mkdir()
    assert [found.folder.parts[-3] for found in install_plugins()] == ["3.2"]


@pytest.mark.parametrize(
    ("platform", "folders"),
    [
        ("win32", "AppData/Roaming/GIMP/3.0|AppData/Roaming/krita|AppData/Roaming/inkscape|AppData/Local/darktable"),
        ("darwin", "*/GIMP/3.0|*/krita|*/org.inkscape.Inkscape/config/inkscape|.config/darktable"),
    ],
)
def test_the_folders_of_other_systems(home, platform, folders):
    wanted = [home / folder for folder in folders.replace("*", "Library/Application Support").split("|")]
    assert [places.usual_homes(editor, platform)[0].folder for editor in EDITORS] == wanted


def test_a_sandboxed_editor_gets_advice(command, home):
    (home / ".var/app/org.kde.krita").mkdir(parents=True)
    (home / "snap/inkscape").mkdir(parents=True)
    said = command("plugin", "install").err
    assert "--talk-name=org.freedesktop.Flatpak org.kde.krita" in said
    assert "Inkscape as a Snap" in said
    assert "=true" in (home / ".var/app/org.kde.krita/config/kritarc").read_text()


CALL = """import pathlib
from cms_affine_plugin import bridge
try:
    print(bridge.apply(pathlib.Path("-in.png"), pathlib.Path("out.tif"), bridge.Choices(preset="affine"), "Mine"))
except bridge.Refused as refusal:
    print(refusal)"""


def test_a_plugin_says_how_to_mend_a_command_that_has_moved(command, home, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "executable", str(home / "gone/python"))
        (plugin,) = install_plugins("inkscape")
    editors_own = os.environ | {"PYTHONPATH": str(plugin.folder), "PYTHONDONTWRITEBYTECODE": "1"}

    def call():
        return subprocess.run([sys.executable, "-c", CALL], env=editors_own, capture_output=True, text=True).stdout

    assert "Run `cms-affine plugin install inkscape` again" in call()
    assert "has moved" in command("plugin", "list").out
    install_plugins("inkscape")
    assert call().startswith("Mine: no such file")
    Image.new("RGB", (2, 2)).save("-in.png")
    assert "total ink" in call()


def test_an_installed_press_joins_the_menus_as_text(command, used_home, press):
    description = 'Shop <b> & "é" \\ ]]'
    content = {name: header.read(press).tag(name) for name in ("wtpt", "A2B0")}
    assemble("prtr", "CMYK", "Lab", Label(description), content).save("shop.icc")
    install_plugins()
    assert "not given to darktable or RawTherapee" in command("install", "shop.icc").err
    dialog = ElementTree.parse(used_home / ".config/inkscape/extensions/cms-affine/cms-affine.inx")
    assert description in [element.text for element in dialog.iter()]
    assert (
        "Shop <b> & \\034\\195\\169\\034 \\092" in (used_home / ".config/darktable/cms-affine/recorded.lua").read_text()
    )
    assert sorted(path.parent.name for path in used_home.rglob("shop.icc")) == ["icc", "profiles"]


def test_an_rgb_profile_reaches_all_and_a_link_none(command, used_home):
    output_profile(Mapping("ORS18", "ORS18"), grid=5).save("printer.icc")
    device_link(Mapping("TLS00", "ORS18"), grid=3).save("link.icc")
    assert "RawTherapee now reads" in command("install", "printer.icc").err
    command("install", "link.icc")
    assert sorted(path.parent.name for path in used_home.rglob("printer.icc")) == [
        "icc",
        "iccprofiles",
        "out",
        "profiles",
    ]
    assert [path.parent.name for path in used_home.rglob("link.icc")] == ["icc"]
    options = USERS_OWN[".config/RawTherapee/options"].decode()
    wanted = options.replace("/usr/share/color/icc", str(used_home / ".config/RawTherapee/iccprofiles"))
    assert (used_home / ".config/RawTherapee/options").read_text("utf-8") == wanted


def test_an_editors_own_profile_of_that_name_stays(refused, used_home):
    Path("mine.icc").write_bytes(rgb_space("AdobeRGB").data)
    (used_home / ".local/share/krita/profiles").mkdir()
    (used_home / ".local/share/krita/profiles/mine.icc").write_bytes(b"another")
    assert "--force" in refused("install", "mine.icc")


LINES = some.lists(some.sampled_from(["a=1", "key=0", "", "# note", "[other]", "b=é"]), max_size=6)


@given(LINES, some.booleans(), some.sampled_from(["\n", "\r\n"]))
def test_a_setting_comes_and_goes_without_a_trace(tmp_path_factory, lines, has_section, end):
    path = tmp_path_factory.getbasetemp() / "settings"
    text = "".join(line + end for line in [*lines, *["[ours]", "mine=1", "[last]", "key=2"] * has_section]).encode()
    path.write_bytes(text)
    settings_file.set_value(path, "ours", "key", "true")
    assert settings_file.value(path, "ours", "key") == "true"
    settings_file.drop_value(path, "ours", "key")
    assert path.read_bytes() == text


def test_an_unknown_editor_is_an_input_error():
    with pytest.raises(InputError, match="the editor cannot be"):
        list_plugins("paint")
