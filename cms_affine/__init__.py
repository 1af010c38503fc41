"""Affine hue-triangle gamut mapping (DIN 33872) as ICC device links and profiles.

The names in ``__all__`` are the public interface, described in docs/python.md. Every submodule is private.
They load on first use, so that importing the package does no work.
"""

from importlib import import_module

TYPE_CHECKING = False  # importing `typing` would lengthen the moment in which Ctrl-C cannot yet be caught
if TYPE_CHECKING:
    from cms_affine.assessing.assessment import assess
    from cms_affine.base.errors import InputError
    from cms_affine.base.job import Cancelled
    from cms_affine.charts.writing import write_chart
    from cms_affine.comparing.comparison import compare
    from cms_affine.converting.batch import convert_images
    from cms_affine.converting.fitting import fit_to_images
    from cms_affine.converting.one_call import profile_to_profile
    from cms_affine.converting.transform import build_transform
    from cms_affine.devices.coordinates import convert
    from cms_affine.devices.loading import measured_device
    from cms_affine.editors.installing import install_plugins, list_plugins, remove_plugins
    from cms_affine.editors.profiles import install_profile
    from cms_affine.export.abstract import abstract_profile
    from cms_affine.export.link import device_link
    from cms_affine.export.lut import write_lut
    from cms_affine.export.output import output_profile
    from cms_affine.icc.container import Profile
    from cms_affine.mapping.core import Mapping
    from cms_affine.preflight.check import check
    from cms_affine.verifying.facts import describe
    from cms_affine.verifying.review import review, warnings_for
    from cms_affine.verifying.verification import verify

__version__ = "0.3.0"
__all__ = [
    "Cancelled",
    "InputError",
    "Mapping",
    "Profile",
    "abstract_profile",
    "assess",
    "build_transform",
    "check",
    "compare",
    "convert",
    "convert_images",
    "describe",
    "device_link",
    "fit_to_images",
    "install_plugins",
    "install_profile",
    "list_plugins",
    "measured_device",
    "output_profile",
    "profile_to_profile",
    "remove_plugins",
    "review",
    "verify",
    "warnings_for",
    "write_chart",
    "write_lut",
]

_HOMES = {
    "Cancelled": "base.job",
    "InputError": "base.errors",
    "Mapping": "mapping.core",
    "Profile": "icc.container",
    "abstract_profile": "export.abstract",
    "assess": "assessing.assessment",
    "build_transform": "converting.transform",
    "check": "preflight.check",
    "compare": "comparing.comparison",
    "convert": "devices.coordinates",
    "convert_images": "converting.batch",
    "describe": "verifying.facts",
    "device_link": "export.link",
    "fit_to_images": "converting.fitting",
    "install_plugins": "editors.installing",
    "install_profile": "editors.profiles",
    "list_plugins": "editors.installing",
    "measured_device": "devices.loading",
    "output_profile": "export.output",
    "profile_to_profile": "converting.one_call",
    "remove_plugins": "editors.installing",
    "review": "verifying.review",
    "verify": "verifying.verification",
    "warnings_for": "verifying.review",
    "write_chart": "charts.writing",
    "write_lut": "export.lut",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
