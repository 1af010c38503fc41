import pickle

import numpy as np
import pytest
from oracles import LAB, distance, lcms, random
from PIL import Image, ImageCms

from cms_affine import InputError, Mapping, build_transform, device_link

PIXELS = (random(40_000) * 256).astype(np.uint8).reshape(200, 200, 3)
IMAGE = Image.fromarray(PIXELS)


@pytest.fixture(scope="module")
def transform():
    return build_transform("TLS00", "ORS18")


@pytest.mark.parametrize(("grid", "cmyk"), [(33, False), (20, False), (65, True)])
def test_pixels_are_the_tables_own(grid, cmyk):
    result = build_transform("TLS00", "ORS18", grid=grid, cmyk=cmyk).apply(IMAGE)
    exact = lcms(PIXELS / 255, device_link(Mapping("TLS00", "ORS18", cmyk=cmyk), grid=grid))
    assert np.abs(np.asarray(result) - 255 * exact).max() < 0.55


def test_the_result_displays_as_it_would_print(transform):
    result = transform.apply(IMAGE)
    assert result.info["icc_profile"][12:16] == b"prtr"
    values = np.asarray(result) / 255
    for intent in (0, 1):
        shown = lcms(values, result.info["icc_profile"], LAB, intent=intent)
        assert distance(shown, Mapping("ORS18", "ORS18").target.to_pcs(values)).max() < 0.35


def test_it_serves_as_a_pillow_transform(transform):
    expected = transform.apply(IMAGE).tobytes()
    assert ImageCms.applyTransform(IMAGE, transform).tobytes() == expected
    assert IMAGE.point(transform).tobytes() == expected
    assert pickle.loads(pickle.dumps(transform)).apply(IMAGE).tobytes() == expected
    copy = IMAGE.copy()
    ImageCms.applyTransform(copy, transform, inPlace=True)
    assert copy.tobytes() == expected


def test_modes(transform):
    assert transform.apply(Image.new("RGBA", (1, 1), (0, 0, 0, 7))).getpixel((0, 0)) == (0, 0, 0, 7)
    assert transform.apply(Image.new("L", (1, 1), 100)).getpixel((0, 0)) == (100, 100, 100)
    for mode in ("CMYK", "I;16", "F"):
        with pytest.raises(InputError, match="8-bit RGB"):
            transform.apply(Image.new(mode, (1, 1)))
