"""Kept transforms, held to imagecodecs's own call."""

import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from cms_affine import InputError
from cms_affine.devices.loading import load_device
from cms_affine.icc import binding, engine, header
from cms_affine.icc.rgb_spaces import rgb_space


@pytest.fixture
def hidden_functions(monkeypatch):
    """Hides LittleCMS from then on, as Windows does."""

    def hide():
        monkeypatch.setattr(binding, "_library", lambda: None)
        binding.transform_for.cache_clear()

    yield hide
    binding.transform_for.cache_clear()


@pytest.mark.parametrize("depth", ["u1", "u2", "f8"])
@pytest.mark.parametrize("way", ["RGB CMYK", "CMYK Lab", "Lab RGB", "GRAY CMYK", "CMYK GRAY"])
def test_a_kept_transform_gives_what_imagecodecs_gives(press, hidden_functions, depth, way):
    files = {"RGB": rgb_space("sRGB"), "CMYK": header.read(press), "Lab": engine.lab(4)}
    first, last = (files.get(space) or load_device("Gray").profile for space in way.split())
    shares = np.random.default_rng(0).random((20, 30, header.CHANNELS[first.space]))
    top = np.iinfo(depth).max if depth != "f8" else 100 if first.space in ("CMYK", "Lab") else 1
    pixels = (top * shares).astype(depth)[:, ::2]

    kept = engine.convert_pixels(pixels, first, last)
    hidden_functions()
    assert len(np.unique(kept)) > 20
    np.testing.assert_array_equal(kept, engine.convert_pixels(pixels, first, last), strict=True)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems may hide LittleCMS's functions")
def test_transforms_are_kept_on_linux():
    assert binding._library() is not None


def test_threads_share_transforms_while_others_are_dropped():
    values = np.random.default_rng(1).random((5000, 3))
    count = 2 * binding.transform_for.cache_info().maxsize
    tables = [engine.table(np.full((2, 2, 2, 3), level / count)) for level in range(count)]
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda table: engine.transform(values, table).mean(), tables * 5))
    assert found == pytest.approx([level / count for level in range(count)] * 5, abs=1e-4)


def test_too_few_channels_are_never_read_past(press):
    with pytest.raises(ValueError, match="reshape"):
        engine.transform(np.zeros((4, 3)), header.read(press), engine.lab())


@pytest.mark.parametrize("is_hidden", [False, True])
def test_a_damaged_table_is_refused_either_way(press, hidden_functions, is_hidden):
    sound = header.read(press)
    start, _ = sound.spans["A2B1"]
    damaged = header.parse(sound.data[: start + 10] + b"\xff" + sound.data[start + 11 :], "damaged.icc")
    if is_hidden:
        hidden_functions()
    with pytest.raises(InputError, match=r"damaged\.icc: LittleCMS cannot use this"):
        engine.transform(np.zeros(4), damaged, engine.lab())
