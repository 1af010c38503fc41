"""Templates, in which all text is escaped."""

from functools import cache
from typing import Any

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

import cms_affine
from cms_affine.base.arrays import Floats


def css_colour(rgb: Floats) -> str:
    return "#" + bytes(round(255 * value) for value in rgb.tolist()).hex()


@cache
def _templates(packages: tuple[str, ...]) -> Environment:
    loader = ChoiceLoader([PackageLoader(package) for package in packages])
    return Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)


def filled(template: str, packages: tuple[str, ...], **values: Any) -> str:
    """A template from the folder ``templates`` of one of the `packages`."""
    return _templates(packages).get_template(template).render(version=cms_affine.__version__, **values)
