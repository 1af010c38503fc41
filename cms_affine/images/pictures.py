"""Image files through a transform."""

from pathlib import Path

from PIL import Image

from cms_affine.base.errors import InputError, one_line
from cms_affine.base.files import require_file, whole_file
from cms_affine.images.transform import Transform

_FORMATS = {".png": "PNG", ".jpg": "JPEG", ".jpeg": "JPEG", ".tif": "TIFF", ".tiff": "TIFF"}


def convert_file(source: Path, output: Path, transform: Transform) -> None:
    """Convert an 8-bit PNG, JPEG or TIFF."""
    kind = _FORMATS.get(output.suffix.lower())
    if kind is None or (kind, transform.output_mode) == ("PNG", "CMYK"):
        raise InputError(f"{output}: cannot hold the result; write a .tif or .jpg")
    require_file(source)
    try:
        with Image.open(source) as image:
            result = transform.apply(image)
    except OSError as error:
        raise InputError(f"{source}: cannot be read as an image ({one_line(error)})") from error
    quality = {"quality": 95, "subsampling": 0} if kind == "JPEG" else {}
    with whole_file(output) as file:
        result.save(file, kind, icc_profile=result.info["icc_profile"], **quality)
