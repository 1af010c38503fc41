"""The public face of a mapping."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from cms_affine.base.arrays import Floats, as_colours
from cms_affine.devices.device import Device
from cms_affine.devices.loading import DeviceLike
from cms_affine.mapping.options import Options
from cms_affine.mapping.pins.reading import Pins, gather_pins
from cms_affine.mapping.pipeline import Pipeline


class Mapping:
    """Maps each hue triangle of `source` onto the one of `target`. The options are those of the command line.

    >>> Mapping("TLS00", "ORS18")([0.0, 1.0, 1.0]).round(3).tolist()
    [0.0, 1.0, 0.534]
    """

    def __init__(
        self,
        source: DeviceLike,
        target: DeviceLike,
        *,
        preset: str | None = None,
        hue: str | None = None,
        rim: str | None = None,
        cmyk: bool = False,
        ink_limit: float | None = None,
        black: str | None = None,
        keep: str | None = None,
        pins: Pins | None = None,
    ) -> None:
        options = Options(preset=preset, hue=hue, rim=rim, cmyk=cmyk, ink_limit=ink_limit, black=black, keep=keep)
        self._pipeline = Pipeline.between(source, target, replace(options, pins=gather_pins(pins or ())))

    @property
    def source(self) -> Device:
        return self._pipeline.source

    @property
    def target(self) -> Device:
        return self._pipeline.target

    @property
    def preset(self) -> str:
        return self._pipeline.preset

    @property
    def hue(self) -> str:
        return self._pipeline.hue

    def __repr__(self) -> str:
        return f"<Mapping {self._pipeline.title}>"

    def __call__(self, values: ArrayLike) -> Floats:
        """The target's values for the source's, all from 0 to 1, in arrays of any leading shape."""
        return self._pipeline(self._checked(values))

    def to_lab(self, values: ArrayLike) -> Floats:
        """The D65 CIELAB colours that the source's values are meant to take on the target."""
        return self._pipeline.to_lab(self._checked(values))

    def _checked(self, values: ArrayLike) -> Floats:
        return np.clip(as_colours(values, self.source.channels, self.source.name), 0, 1)


def pipeline_of(mapping: Mapping) -> Pipeline:
    """The way in, for the public functions that take a mapping."""
    return mapping._pipeline


def mapping_of(pipeline: Pipeline) -> Mapping:
    """The way out, for those that return one."""
    mapping = Mapping.__new__(Mapping)
    mapping._pipeline = pipeline
    return mapping
