import pickle
from concurrent.futures import ThreadPoolExecutor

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


@pytest.fixture(scope="module")
def to_inks():
    return build_transform("TLS00", "ORS18", grid=9, cmyk=True)


@pytest.mark.parametrize(
    ("kind", "full", "bound"),
    [("u1", 255, 2.2e-3), ("u2", 65535, 1e-4), (">u2", 65535, 1e-4), ("f2", 1, 6e-4), ("f4", 1, 1e-4), ("f8", 1, 1e-4)],
)
def test_arrays_keep_their_type(to_inks, kind, full, bound):
    pixels = (random(600) * full).astype(kind).reshape(20, 30, 3)[::-1, ::2]
    result = to_inks.apply(pixels)
    exact = lcms(pixels.astype(float) / full, device_link(Mapping("TLS00", "ORS18", cmyk=True), grid=9))
    assert (result.dtype, result.shape) == (pixels.dtype, (20, 15, 4))
    assert np.abs(result.astype(float) / full - exact).max() < bound


@pytest.mark.parametrize("kind", ["u1", "u2", "f4"])
@pytest.mark.parametrize("shape", [(), (0,), (2, 1, 5)])
def test_arrays_of_any_leading_shape(transform, kind, shape):
    assert transform.apply(np.zeros((*shape, 3), kind)).shape == (*shape, 3)


def test_arrays_agree_with_images_in_every_block(transform, to_inks, monkeypatch):
    monkeypatch.setattr("cms_affine.converting.transform._BLOCK", 7000)
    rgba = np.dstack([PIXELS, PIXELS[::-1, :, 0]])
    assert (transform.apply(rgba) == np.asarray(transform.apply(Image.fromarray(rgba)))).all()
    assert (to_inks.apply(rgba) == np.asarray(to_inks.apply(Image.fromarray(rgba)))).all()
    assert to_inks.apply(np.array([0.3, 0.2, 0.1, 0.0])).tolist() == [0, 0, 0, 0]


def test_float_inks_run_from_0_to_1(press):
    transform, inks = build_transform(press, "sRGB", grid=3), (random(50, 4) * 65535).astype("u2")
    assert np.abs(transform.apply(inks / 65535) - transform.apply(inks) / 65535).max() < 2e-4


def test_floats_out_of_range_are_clipped_with_a_notice(transform, caplog):
    assert transform.apply(np.array([30.0, 144, 255])).tolist() == [1, 1, 1]
    assert "from 30 to 255" in caplog.text


@pytest.mark.parametrize(
    ("pixels", "cause"),
    [(np.zeros(3, int), "int"), (np.zeros((5, 5), "u1"), "last axis"), (np.full(3, np.nan), "NaN"), ([0] * 3, "list")],
)
def test_bad_arrays(transform, pixels, cause):
    with pytest.raises(InputError, match=cause):
        transform.apply(pixels)


def test_threads_share_a_transform(transform):
    jobs = [
        np.roll(pixels, shift, 0) for shift in range(6) for pixels in (PIXELS, PIXELS * np.uint16(257), PIXELS / 255)
    ]
    unused = pickle.loads(pickle.dumps(transform))
    with ThreadPoolExecutor(8) as pool:
        results = list(pool.map(unused.apply, jobs))
    assert all((result == transform.apply(job)).all() for result, job in zip(results, jobs, strict=True))
