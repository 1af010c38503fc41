"""A mapping with its defaults settled. The `Strategy` that suits its two devices does the work."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

from cms_affine.base.arrays import Floats, in_blocks, lattice
from cms_affine.base.errors import notices, option
from cms_affine.devices.device import Device
from cms_affine.devices.grey import refuse_grey
from cms_affine.devices.loading import DeviceLike, load_device
from cms_affine.icc.header import DEVICE_SPACES
from cms_affine.mapping.affine import Affine
from cms_affine.mapping.black import black_generation, greys_on_black
from cms_affine.mapping.colours import ColourMapping
from cms_affine.mapping.greys import GreyMapping
from cms_affine.mapping.options import Options
from cms_affine.mapping.pins.goals import Goals
from cms_affine.mapping.pins.holding import held
from cms_affine.mapping.pins.pinned import PinnedMapping
from cms_affine.mapping.presets import Preset, choose_preset
from cms_affine.mapping.presses import PressMapping
from cms_affine.mapping.relaxation.table import usage_in
from cms_affine.mapping.strategy import Strategy


@dataclass(frozen=True, eq=False)
class Pipeline:
    """A mapping between two devices that are set up for it. `usage` is there if it is fitted to pictures."""

    source: Device
    target: Device
    options: Options
    usage: Floats | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        deep = self.usage is not None or self._preset.relaxing is not None
        vars(self).update(source=self.source.with_depth(deep), target=self.target.with_depth(deep))

    @classmethod
    def between(cls, source: DeviceLike, target: DeviceLike, options: Options) -> "Pipeline":
        source = load_device(source, rim=options.rim)
        black = black_generation(source, options)
        target = load_device(target, rim=options.rim, cmyk=options.cmyk, ink_limit=options.ink_limit, black=black)
        if target.space != "CMYK" and (options.ink_limit or options.black):
            space = DEVICE_SPACES[target.space]
            notices.warning(f"{target.name} takes {space}, so the ink limit and black generation are ignored")
        elif target.is_system and options.black:
            cause = f"{target.name} is a system and always prints greys on K alone"
            notices.warning(f"{cause}; {option('black')} is ignored")
        pipeline = cls(source, target, options)
        for remark in pipeline.pins.remarks() if pipeline.pins else ():
            notices.warning(remark)
        return pipeline

    def fitted(self, pictures: Iterable[Floats]) -> "Pipeline":
        """The mapping that serves `pictures` best. Each is a sample of the source's values."""
        self.options.check_fittable()
        refuse_grey(
            self.source, self.target, because="only colours are fitted to pictures", instead="map the whole range"
        )
        return replace(self, usage=usage_in(pictures, self.source))

    def saturated(self) -> "Pipeline":
        """The mapping for an output profile's saturation table. The target keeps its black generation."""
        return Pipeline(self.source, self.target, Options(hue="device"))

    @property
    def _preset(self) -> Preset:
        return choose_preset(self.options.preset, fitted=self.usage is not None)

    @property
    def preset(self) -> str:
        return self._preset.name

    @property
    def hue(self) -> str:
        return self.options.hue or self._preset.hue

    @property
    def keep(self) -> str:
        return self.options.keep or "inks"

    @property
    def title(self) -> str:
        return f"{self.source.name} to {self.target.name}, {self.strategy.description}"

    @property
    def is_plain(self) -> bool:
        """Whether this maps a device to itself."""
        return self._affine.is_plain and not self.pins

    @property
    def is_press_to_press(self) -> bool:
        return self.source.space == "CMYK" and self.target.is_press

    @cached_property
    def _affine(self) -> Affine:
        return Affine(self.source, self.target, self.hue)

    @cached_property
    def greys(self) -> GreyMapping | None:
        """The strategy if either device is grey."""
        if "GRAY" not in (self.source.space, self.target.space):
            return None
        return GreyMapping(self.source, self.target, greys_on_black(self.source, self.target, self.options))

    @cached_property
    def pins(self) -> Goals | None:
        return Goals.of(self.options.pins, self.source, self.target) if self.options.pins else None

    @cached_property
    def strategy(self) -> Strategy:
        return PinnedMapping(self._free_strategy(), self.pins) if self.pins else self._free_strategy()

    def _free_strategy(self) -> Strategy:
        if self.greys:
            return self.greys
        colours = ColourMapping(self._affine, self._preset, self.usage)
        return PressMapping(colours, self.options, self.keep) if self.is_press_to_press else colours

    def __call__(self, values: Floats) -> Floats:
        """The target's values for the source's."""
        if self.is_plain and self.source.space == self.target.space != "CMYK":
            return values
        return in_blocks(self.strategy, values, "Mapping")

    def table(self, points: int) -> Floats:
        """The mapping on an even grid over the source's values. Pins hold between its nodes too."""
        table = self(lattice(points, self.source.channels) ** self.source.gamma)
        return held(table, self.pins, self.source.gamma) if self.pins else table

    def to_lab(self, values: Floats) -> Floats:
        """The D65 CIELAB that the source's values are to take on the target."""
        return self.strategy.to_lab(values)
