"""``apply``."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import cms_affine
from cms_affine.base.files import check_output
from cms_affine.cli.options import Grid, Options, Output, with_mapping


@with_mapping
def apply(
    image: Annotated[Path, Argument(metavar="IMAGE", show_default=False)],
    source: Annotated[str, Option("--from", metavar="SOURCE", help="The device that the image is for.")],
    target: Annotated[str, Option("--to", metavar="TARGET", help="The device to convert it to.")],
    output: Output,
    options: Options,
    grid: Grid = None,
) -> None:
    """Convert an image."""
    from cms_affine.images.pictures import convert_file

    check_output(output, (image, source, target))
    convert_file(image, output, cms_affine.build_transform(source, target, grid=grid, **options))
    print(output)
