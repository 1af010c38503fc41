"""Installing a profile: in the system's folder, and for the editors that do not look there."""

from contextlib import suppress
from pathlib import Path

from cms_affine.base.errors import InputError, notices, option
from cms_affine.base.files import PathLike, check_folder, write_bytes
from cms_affine.editors import settings_file
from cms_affine.editors.installing import refresh_plugins
from cms_affine.editors.places import Home, found_homes, krita_resources
from cms_affine.icc import header
from cms_affine.icc.header import IccFile
from cms_affine.icc.installing import profile_folder

#: The spaces that each editor converts to rightly. Given CMYK, darktable writes RGB under it, and RawTherapee crashes.
_TAKEN = {"krita": ("RGB", "CMYK", "GRAY"), "darktable": ("RGB",), "rawtherapee": ("RGB",)}
_RAWTHERAPEE_KEY = ("Color Management", "ICCDirectory")
_RAWTHERAPEE_DEFAULT = "/usr/share/color/icc"


def _rawtherapee_reads(home: Home) -> Path:
    assert home.settings is not None
    stated = settings_file.value(home.settings, *_RAWTHERAPEE_KEY)
    usual = profile_folder() if profile_folder().name == "color" else Path(_RAWTHERAPEE_DEFAULT)
    return Path(stated.replace("\\\\", "\\")) if stated else usual


def _folder(home: Home) -> Path:
    if home.editor == "krita":
        return krita_resources(home) / "profiles"
    if home.editor == "darktable":
        return home.folder / "color/out"
    reads = _rawtherapee_reads(home)
    return reads if reads == profile_folder() or reads.is_relative_to(Path.home()) else home.folder / "iccprofiles"


def _point_rawtherapee(home: Home, folder: Path) -> None:
    """It reads one folder alone, by default the system's. The new one gets links to what the old one holds."""
    old = _rawtherapee_reads(home)
    if old == folder:
        return
    for path in old.glob("*.[iI][cC][cCmM]"):
        with suppress(OSError):
            (folder / path.name).symlink_to(path)
    assert home.settings is not None
    settings_file.set_value(home.settings, *_RAWTHERAPEE_KEY, str(folder).replace("\\", "\\\\"))
    notices.warning(f"RawTherapee now reads its profiles from {folder}, and finds those of {old} there too")


def _homes_for(file: IccFile) -> list[Home]:
    if file.kind not in header.DEVICE_KINDS:
        return []
    homes = [home for editor in _TAKEN for home in found_homes(editor)]
    if left_out := {home.title: None for home in homes if file.space not in _TAKEN[home.editor]}:
        remedy = "; darktable exports CMYK through `cms-affine plugin install`" * ("darktable" in left_out)
        notices.warning(f"not given to {' or '.join(left_out)}, where only RGB profiles work{remedy}")
    return [home for home in homes if file.space in _TAKEN[home.editor]]


def _is_needed(copy: Path, data: bytes, force: bool) -> bool:
    if copy.is_file() and copy.read_bytes() == data:
        return False
    if copy.is_file() and not force:
        remedy = f"rename this one, or add {option('force', True)}"
        raise InputError(f"{copy}: another profile of that name is installed; {remedy}")
    check_folder(copy.parent)
    return True


def install_profile(profile: PathLike, *, force: bool = False) -> Path:
    """Copy a profile to the user's folder, and return the copy. Only `force` replaces another of that name.

    Krita, darktable and RawTherapee get copies of their own, where they are found and can use it.
    """
    path = Path(profile)
    file = header.read(path)
    name = path.name if path.suffix.lower() in (".icc", ".icm") else f"{path.name}.icc"
    main, others = profile_folder() / name, {home: _folder(home) / name for home in _homes_for(file)}
    for copy in [copy for copy in (main, *others.values()) if _is_needed(copy, file.data, force)]:
        copy.parent.mkdir(parents=True, exist_ok=True)
        if copy.is_symlink():  # what it points to is someone else's
            copy.unlink()
        write_bytes(copy, file.data)
    for home, copy in others.items():
        if home.editor == "rawtherapee":
            _point_rawtherapee(home, copy.parent)
        notices.warning(f"for {home.title}: {copy}")
    if file.space == "CMYK":
        refresh_plugins()
    return main
