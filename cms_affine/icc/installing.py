"""The folders where programs look for profiles, and what is there."""

import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from cms_affine.base.errors import InputError
from cms_affine.icc import header

_MACOS_FOLDERS = (
    "/Library/ColorSync/Profiles",
    "/System/Library/ColorSync/Profiles",
    "/Library/Application Support/Adobe/Color/Profiles",
)


def profile_folder(platform: str = sys.platform) -> Path:
    """The user's profile folder. Windows has one for all users."""
    if platform == "win32":
        return Path(os.environ.get("SYSTEMROOT", "C:/Windows"), "System32", "spool", "drivers", "color")
    if platform == "darwin":
        return Path.home() / "Library/ColorSync/Profiles"
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share", "icc")


def searched_folders(platform: str = sys.platform) -> list[Path]:
    """The user's profile folders, then the system's, then those of Adobe's programs."""
    if platform == "win32":
        shared = [os.environ.get(name) for name in ("COMMONPROGRAMFILES", "COMMONPROGRAMFILES(X86)")]
        return [profile_folder(platform), *(Path(root, "Adobe/Color/Profiles") for root in shared if root)]
    own = []
    with suppress(RuntimeError):  # a user with no home
        own.append(profile_folder(platform))
        if platform != "darwin":
            own += [own[0].parent / "color/icc", Path.home() / ".color/icc"]
    if platform == "darwin":
        return [*own, *map(Path, _MACOS_FOLDERS)]
    roots = (os.environ.get("XDG_DATA_DIRS") or "/usr/local/share:/usr/share").split(":")
    return [*own, *(Path(root, "color/icc") for root in roots if root), Path("/var/lib/colord/icc")]


def installed_profiles() -> Iterator[header.IccFile]:
    """Every sound profile of a device in those folders and below, named by its path."""
    for top in searched_folders():
        for folder, _, names in sorted(os.walk(top)):
            for path in sorted(Path(folder, name) for name in names if name.lower().endswith((".icc", ".icm"))):
                try:
                    file = header.read(path)
                except InputError:
                    continue
                if file.kind in header.DEVICE_KINDS:
                    yield file
