"""What a picture's numbers mean: the one place that weighs all that a file says about its colours.

The order is PNG's (third edition, 4.3): cICP, the ICC profile, sRGB, then cHRM with gAMA. HEIF's nclx box comes after
the profile, TIFF's colorimetry stands where cHRM does, and EXIF is last.
"""

from functools import lru_cache

import numpy as np

from cms_affine.base.arrays import Floats
from cms_affine.base.errors import InputError, notices
from cms_affine.colorimetry import xy_to_xyz
from cms_affine.icc import engine, header
from cms_affine.icc.header import CHANNELS, DEVICE_SPACES, IccFile
from cms_affine.icc.mending import with_neutral_greys
from cms_affine.icc.rgb_spaces import SPACES, SRGB_PRIMARIES, matrix_profile, rgb_space, tone_curve
from cms_affine.images.labels import ColourLabels
from cms_affine.images.picture import Picture
from cms_affine.routing.route import Tag

_SAME_XY = 0.002  # files round chromaticities to three or four places
_ASSIGN = "assign the right profile in an editor"

_D65, _C = (0.3127, 0.3290), (0.310, 0.316)
_UNSPECIFIED = 2
#: ITU-T H.273, table 2: white, red, green and blue.
_PRIMARIES: dict[int, tuple[tuple[float, float], ...]] = {
    **dict.fromkeys((1, _UNSPECIFIED), (_D65, *SRGB_PRIMARIES)),
    4: (_C, (0.67, 0.33), (0.21, 0.71), (0.14, 0.08)),
    5: (_D65, (0.64, 0.33), (0.29, 0.60), (0.15, 0.06)),
    **dict.fromkeys((6, 7), (_D65, (0.630, 0.340), (0.310, 0.595), (0.155, 0.070))),
    8: (_C, (0.681, 0.319), (0.243, 0.692), (0.145, 0.049)),
    9: (_D65, *SPACES["Rec2020"].primaries),
    11: ((0.314, 0.351), *SPACES["DisplayP3"].primaries),
    12: (_D65, *SPACES["DisplayP3"].primaries),
    22: (_D65, (0.630, 0.340), (0.295, 0.605), (0.155, 0.077)),
}
#: Its table 3, in the form of `Space.curve`. Video's codes name a camera's curve, which no display undoes: viewers show
#: such pictures as sRGB.
_TRANSFERS: dict[int, tuple[float, ...]] = {
    **dict.fromkeys((1, 6, 7, 11, 12, 13, 14, 15, _UNSPECIFIED), SPACES["sRGB"].curve),
    4: (2.2,),
    5: (2.8,),
    8: (1.0,),
    17: (2.6,),
}
_HDR = {16: "PQ", 18: "HLG"}


class _UnknownColoursError(InputError):
    """What a picture says about its colours cannot be honoured. Naming its source overrules this."""


def _embedded(picture: Picture, data: bytes) -> IccFile:
    try:
        file = header.parse(data, f"the profile in {picture.name}")
        # An optimiser stores a picture of greys in one channel, and leaves its RGB profile in place.
        channels_fit = file.space == picture.space or (picture.space, file.space) == ("GRAY", "RGB")
        if channels_fit and file.kind in header.DEVICE_KINDS:
            engine.transform(np.zeros(CHANNELS[file.space]), file, engine.lab())
            return with_neutral_greys(file)
    except InputError:
        raise _UnknownColoursError(f"{picture.name}: its embedded profile is damaged; {_ASSIGN}") from None
    held = f"for {DEVICE_SPACES.get(file.space, file.space)}" if file.kind in header.DEVICE_KINDS else file.what
    space = DEVICE_SPACES.get(picture.space, picture.space)
    raise _UnknownColoursError(f"{picture.name}: the image is {space}, but its embedded profile is {held}; {_ASSIGN}")


def _space_with(points: Floats) -> str | None:
    """The built-in space that has this white and these primaries."""
    for name, space in SPACES.items():
        if np.abs(points - [space.white[:2] / space.white.sum(), *space.primaries]).max() < _SAME_XY:
            return name
    return None


def _profile(description: str, points: Floats, curves: list[Floats | float]) -> IccFile:
    """A matrix profile, or the built-in one that means the same."""
    made = matrix_profile(description, description, points[1:], xy_to_xyz(points[0]), curves)
    name = _space_with(points)
    return rgb_space(name) if name and engine.same_colours(made, rgb_space(name)) else made


@lru_cache(maxsize=16)
def _from_codes(primaries: int, transfer: int) -> IccFile:
    description = f"H.273 primaries {primaries} with transfer {transfer}"
    return _profile(description, np.array(_PRIMARIES[primaries]), [tone_curve(_TRANSFERS[transfer])] * 3)


def _is_gamut(points: Floats) -> bool:
    """Whether white lies well inside the triangle of the primaries."""
    if points.shape != (4, 2) or not ((points > -0.2) & (points < 1.1)).all() or np.abs(points[:, 1]).min() < 1e-6:
        return False
    corners = np.vstack([points[1:].T, np.ones(3)])
    return bool(abs(np.linalg.det(corners)) > 0.01 and np.linalg.solve(corners, [*points[0], 1]).min() > 0.01)


def _rises(curve: Floats) -> bool:
    return bool(len(curve) > 1 and curve[-1] > curve[0] and (np.diff(curve) >= 0).all())


def _stated_curves(labels: ColourLabels) -> list[Floats | float] | None:
    """The red, green and blue curves; None if they make no sense, and empty if there are none."""
    if labels.curves:
        tables = [np.array(curve) / 65535 for curve in labels.curves]
        # LittleCMS reads no curve of 65,536 entries.
        tables = [np.interp(np.linspace(0, 1, 4081), np.linspace(0, 1, len(table)), table) for table in tables]
        return [*tables] * (3 // len(tables)) if all(map(_rises, tables)) else None
    if labels.gamma:
        return [1 / labels.gamma] * 3 if 0.1 <= labels.gamma <= 10 else None
    return []


def _from_colorimetry(picture: Picture) -> IccFile | None:
    """From chromaticities and a curve. None where they only repeat sRGB, as programs write unasked."""
    labels = picture.labels
    if not (labels.chromaticities or labels.gamma or labels.curves):
        return None
    numbers = np.ravel(labels.chromaticities or _PRIMARIES[1])
    points = numbers[: len(numbers) // 2 * 2].reshape(-1, 2)
    curves = _stated_curves(labels)
    if curves is None or not _is_gamut(points):
        raise _UnknownColoursError(f"{picture.name}: it states impossible primaries or an impossible curve; {_ASSIGN}")
    name = _space_with(points)
    # The nearest that a gamma comes to sRGB's curve is 2.2.
    if name == "sRGB" and not labels.curves and (not labels.gamma or abs(labels.gamma - 1 / 2.2) < 0.01):
        return None
    if not curves:
        curves = [tone_curve(SPACES[name or "sRGB"].curve)] * 3
    gamma = f" at gamma {1 / labels.gamma:.3g}" if labels.gamma else ""
    return _profile(f"RGB with {name or 'its own'} primaries{gamma}", points, curves)


def _coded(picture: Picture, codes: tuple[int, int]) -> IccFile:
    """Where H.273's codes are stated, with or without a profile."""
    primaries, transfer = codes
    known = primaries in _PRIMARIES and transfer in _TRANSFERS
    if known and (picture.labels.codes_first or not picture.icc):
        return _from_codes(primaries, transfer)
    if transfer in _HDR:
        cause, remedy = f"HDR ({_HDR[transfer]}) is not supported", "export it as SDR"
    else:
        cause, remedy = f"its video space (primaries {primaries}, transfer {transfer}) is not supported", _ASSIGN
    if not picture.icc:
        raise _UnknownColoursError(f"{picture.name}: {cause}; {remedy}")
    if not known:
        notices.warning(f"{picture.name}: {cause}, so its embedded profile is used")
    return _embedded(picture, picture.icc)


def stated_profile(picture: Picture) -> IccFile | None:
    """The profile that says what the picture's numbers mean; None if it does not say. A grey one may get RGB's."""
    labels = picture.labels
    if picture.space == "Lab":
        return engine.lab(4)
    if picture.space == "CMYK":
        return _embedded(picture, picture.icc) if picture.icc else None
    if labels.codes and labels.codes != (_UNSPECIFIED, _UNSPECIFIED):
        return _coded(picture, labels.codes)
    if picture.icc:
        return _embedded(picture, picture.icc)
    if labels.srgb:
        return rgb_space("sRGB")
    if stated := _from_colorimetry(picture):
        return stated
    return rgb_space("AdobeRGB") if picture.space == "RGB" and picture.metadata.exif.says_adobe_rgb else None


def tag_of(picture: Picture) -> Tag:
    """All that the router needs to know of the picture."""
    stated_as = "its embedded profile" if picture.icc else "the colour space that it states"
    try:
        return Tag(picture.space, stated_profile(picture), picture.name, stated_as=stated_as)
    except _UnknownColoursError as error:
        return Tag(picture.space, None, picture.name, str(error), stated_as)
