"""The command that converts pictures by a method under comparison."""

from dataclasses import dataclass, field, replace
from pathlib import Path

from cms_affine.base.shell import command_line
from cms_affine.comparing.methods import Method
from cms_affine.mapping.options import Options

_EXAMPLES = {
    "photographs": "photo.jpg",
    "artwork": "artwork.png",
    "colour_scales": "figure.png",
    "step_series": "steps.png",
}


@dataclass(frozen=True)
class Commands:
    """`source`, `target` and `images` are as the user named them."""

    source: str
    target: str
    options: Options
    images: list[Path]
    methods: dict[str, Method]
    #: Whether pictures say for themselves that they are the source's, and whether `images` are a single file.
    source_is_plain: bool
    one_picture: bool
    #: For a measurement file, the flags with which it is read.
    reading: dict[str, list[str]] = field(default_factory=dict)

    def _reading(self, *devices: str) -> list[str]:
        return max((self.reading.get(device, []) for device in devices), key=len)

    def line(self, job: str, name: str) -> str:
        """The `arguments` as one line for this platform's shell."""
        return command_line(*self.arguments(job, name))

    def arguments(self, job: str, name: str) -> list[list[str]]:
        """The commands that do `job` by the method `name`, in order, each as a list of its words."""
        method = self.methods[name]
        inputs = [_EXAMPLES[job]] if job in _EXAMPLES else list(map(str, self.images))
        output = "print.tif" if job in _EXAMPLES or self.one_picture else "print/"
        mapping = replace(self.options, preset=None).flags
        of_device = Options(cmyk=self.options.cmyk, rim=self.options.rim).flags

        def apply(target: str, *how: str) -> list[str]:
            source = [] if self.source_is_plain else ["--from", self.source]
            how += tuple(self._reading(*source, target))
            return ["cms-affine", "apply", *inputs, *source, "--to", target, *how, "-o", output]

        if method.kind == "intent":
            return [apply(self.target, "--intent", name, *of_device)]
        if method.kind == "file" and method.second:
            return [apply(method.second.name, "--intent", "perceptual")]
        if method.kind == "file":
            return [apply(self.target, "--link", method.first.name)]
        if name != "fitted":
            return [apply(self.target, "--preset", name, *mapping)]
        if self.one_picture:
            return [apply(self.target, "--gamut", "image", *mapping)]
        images = [word for path in inputs for word in ("--image", path)]
        images += self._reading(self.source, self.target)
        link = ["cms-affine", "link", self.source, self.target, *images, *mapping, "-o", "fitted.icc"]
        return [link, apply(self.target, "--link", "fitted.icc")]
