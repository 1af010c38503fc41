"""Grid sizes and labels, checked before any table is computed."""

from dataclasses import replace
from numbers import Integral

from cms_affine.base.errors import InputError
from cms_affine.devices.device import Device
from cms_affine.icc.container import COPYRIGHT, Label

_DEFAULT_POINTS = {3: 33, 4: 17}
# About two million nodes, which take a minute and under 400 MB between real devices.
_MOST_POINTS = {3: 129, 4: 37}


def grid_points(grid: int | None, channels: int) -> int:
    """The points per axis of a table with `channels` inputs."""
    if grid is None:
        return _DEFAULT_POINTS[channels]
    most = _MOST_POINTS[channels]
    if not isinstance(grid, Integral) or not 2 <= grid <= most:
        raise InputError(f"a grid of {grid} points is refused; with {channels} input channels it takes 2 to {most}")
    return grid


def make_label(
    title: str,
    devices: tuple[Device, ...],
    description: str | None = None,
    copyright: str | None = None,
    version: int = 2,
) -> Label:
    """The user's texts, or the defaults. The credit for the `devices`' data is always added."""
    label = Label(title if description is None else description, COPYRIGHT if copyright is None else copyright, version)
    credits = list(dict.fromkeys(device.credit for device in devices if device.credit))
    return (
        replace(label, copyright=". ".join(credits if copyright is None else [copyright, *credits]))
        if credits
        else label
    )
