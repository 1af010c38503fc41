"""Grid sizes and labels, checked before any table is computed."""

from numbers import Integral

from cms_affine.base.errors import InputError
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


def make_label(title: str, description: str | None, copyright: str | None, icc_version: int) -> Label:
    """The user's texts, or the defaults."""
    return Label(
        title if description is None else description, COPYRIGHT if copyright is None else copyright, icc_version
    )
