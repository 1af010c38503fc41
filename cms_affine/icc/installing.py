"""Putting a profile where programs look for it."""

import os
import sys
from pathlib import Path

from cms_affine.base.errors import InputError
from cms_affine.base.files import write_bytes
from cms_affine.icc import header


def profile_folder(platform: str = sys.platform) -> Path:
    """The user's profile folder. Windows has one for all users."""
    if platform == "win32":
        return Path(os.environ.get("SYSTEMROOT", "C:/Windows"), "System32", "spool", "drivers", "color")
    if platform == "darwin":
        return Path.home() / "Library/ColorSync/Profiles"
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share", "icc")


def install(path: Path, replace: bool = False) -> Path:
    """Copy a profile to the user's folder. Another profile of the same name stays unless `replace` is set."""
    data = header.read(path).data
    copy = profile_folder() / (path.name if path.suffix.lower() in (".icc", ".icm") else f"{path.name}.icc")
    if copy.is_file() and not replace and copy.read_bytes() != data:
        raise InputError(f"{copy}: another profile of that name is installed; rename this one, or add --force")
    copy.parent.mkdir(parents=True, exist_ok=True)
    write_bytes(copy, data)
    return copy
