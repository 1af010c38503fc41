"""The quick ways through a link give what LittleCMS gives with its optimiser off, whatever the link is made of."""

import struct
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import tifffile
from oracles import lcms, random

from cms_affine import convert_images
from cms_affine.base.arrays import lattice
from cms_affine.export.proof import Viewing, proof_link
from cms_affine.icc import engine, tags
from cms_affine.icc.container import Label, assemble
from cms_affine.icc.encoding import words
from cms_affine.icc.header import CHANNELS, parse, read
from cms_affine.icc.rgb_spaces import rgb_space
from cms_affine.images import lookup, picture

SPACES = [("RGB", "CMYK"), ("RGB", "RGB"), ("CMYK", "CMYK"), ("CMYK", "RGB")]


def power(gamma, channels, entries=1024):
    return np.linspace(0, 1, entries)[:, None] ** (gamma + 0.03 * np.arange(channels))


def bumpy(points, inputs, outputs):
    """A grid that any resampling would change, with white off its usual place."""
    return 0.5 + 0.45 * np.sin(7 * lattice(points, inputs) @ random(inputs, outputs))


def lut8(grid, before, after):
    body = (np.round(255 * part).astype("u1").tobytes() for part in (before.T, grid, after.T))
    return b"mft1" + tags.lut16(grid)[4:48] + b"".join(body)


def lut_a_to_b(grid, before, after):
    first, last = (b"".join(tags.padded(tags.curve(shape)) for shape in shapes) for shapes in (before, after))
    table = tags.padded(bytes(grid.shape[:-1]).ljust(16, b"\0") + b"\2\0\0\0" + words(grid))
    offsets = (32, 0, 0, 32 + len(last), 32 + len(last) + len(table))
    return b"mAB " + struct.pack(">4xBB2x5I", grid.ndim - 1, grid.shape[-1], *offsets) + last + table + first


TABLES = {
    "plain": lambda i, o: tags.lut16(bumpy(9, i, o)),
    "curves": lambda i, o: tags.lut16(bumpy(9, i, o), before=power(0.6, i), after=power(1.5, o)),
    "lut8": lambda i, o: lut8(bumpy(9, i, o), power(0.6, i, 256), power(1.5, o, 256)),
    "version 4": lambda i, o: lut_a_to_b(bumpy(9, i, o), power(0.6, i).T, power(1.5, o).T),
    "steep": lambda i, o: lut_a_to_b(bumpy(9, i, o), [0.25] * i, [1.0] * o),
    "uneven": lambda i, o: lut_a_to_b(bumpy(9, i, o)[::2], power(0.6, i).T, power(1.5, o).T),
}


def link_of(table, source="RGB", target="CMYK"):
    return parse(assemble("link", source, target, Label("Made up"), {"A2B0": table}).data, "link")


def pixels_of(channels, kind="u1"):
    values = np.concatenate([random(5000, channels), random(1000, channels) ** 6, np.eye(channels), [[1] * channels]])
    return np.round(values * np.iinfo(kind).max).astype(kind)[None]


@pytest.mark.parametrize(("source", "target"), SPACES)
@pytest.mark.parametrize("name", TABLES)
def test_every_kind_of_link_keeps_its_values(name, source, target):
    link = link_of(TABLES[name](CHANNELS[source], CHANNELS[target]), source, target)
    small, deep = (pixels_of(CHANNELS[source], kind) for kind in ("u1", "u2"))
    direct = lookup.Direct(link)(small)
    assert np.abs(direct - 255 * lcms(small / 255, link)).max() < 0.8
    assert np.abs(engine.link_pixels(deep, link) / 257 - 255 * lcms(deep / 65535, link)).max() < 0.3
    assert np.array_equal(lookup.eight_bit(link, 10**8)(small), direct)
    assert (engine._link_flags(link) == engine._EXACT) == (name in ("steep", "uneven"))


@pytest.mark.parametrize("name", TABLES)
def test_curves_that_are_looked_up_give_the_links_values(name, monkeypatch):
    monkeypatch.setattr(engine, "_WORTH_PARTING", 0)
    link, deep = link_of(TABLES[name](3, 4)), pixels_of(3, "u2")
    assert np.abs(engine.link_pixels(deep, link) / 257 - 255 * lcms(deep / 65535, link)).max() < 0.3
    assert np.array_equal(deep, pixels_of(3, "u2"))


@pytest.mark.parametrize(
    ("viewing", "intent", "bpc"),
    [(Viewing(), 1, False), (Viewing(paper=True), 3, False), (Viewing(black=False), 1, True)],
)
def test_a_proof_in_one_link_is_closer_than_one_of_8_bit_plates(viewing, intent, bpc, photo_link, press):
    link, printer, given = parse(photo_link.data, "link"), read(press), pixels_of(3)
    plates = lcms(given / 255, link)
    exact, rounded = (
        255 * engine.transform(inks, printer, rgb_space("sRGB"), intent, bpc=bpc).clip(0, 1)
        for inks in (plates, np.round(255 * plates) / 255)
    )
    misses = np.abs(engine.link_pixels(given * np.uint16(257), proof_link(link, printer, viewing)) / 257 - exact)
    assert misses.mean() < 0.6 * np.abs(rounded - exact).mean()
    assert misses.max() < np.abs(rounded - exact).max()


def test_a_result_that_looks_unknown_is_still_right():
    inks = np.frombuffer(lookup._RARE.tobytes(), "u1")
    convert = lookup.Lookup(link_of(tags.lut16(np.broadcast_to(inks / 255, (2, 2, 2, 4)))))
    assert all((convert(pixels_of(3)) == inks).all() for _ in range(2))


@pytest.mark.parametrize("scattered", [0.5, 1], ids=["swept whole", "filled as needed"])
def test_threads_share_a_table(monkeypatch, scattered):
    monkeypatch.setattr(lookup, "_STRETCH", 4096)
    monkeypatch.setattr(lookup, "_SCATTERED", scattered)
    link = link_of(TABLES["curves"](3, 4))
    bands = [(256 * random(6000, 3, seed // 2)).astype("u1")[None, ::-1] for seed in range(12)]
    with ThreadPoolExecutor(6) as pool:
        assert np.array_equal(list(pool.map(lookup.Lookup(link), bands)), list(map(lookup.Direct(link), bands)))


def test_a_batch_of_large_pictures_shares_one_table_and_gives_it_back(tmp_path, monkeypatch):
    made, link = [], link_of(TABLES["curves"](3, 3), "RGB", "RGB")
    start = lookup.Lookup.__init__
    monkeypatch.setattr(lookup.Lookup, "__init__", lambda *given: made.append(start(*given)))
    monkeypatch.setattr(lookup, "_WORTH_A_TABLE", 1000)
    monkeypatch.setattr(picture, "_BAND", 500)
    (tmp_path / "link.icc").write_bytes(link.data)
    pictures = {
        tmp_path / f"{seed}.tif": (255 * random(3000, 3, seed)).astype("u1").reshape(60, 50, 3) for seed in (1, 2)
    }
    for path, pixels in pictures.items():
        tifffile.imwrite(path, pixels)
    lookup.release()
    for result in convert_images(pictures, tmp_path / "out", "sRGB", source="sRGB", link=tmp_path / "link.icc"):
        assert np.array_equal(tifffile.imread(result.output), lookup.Direct(link)(pictures[result.input]))
    assert (len(made), lookup._shared.cache_info().currsize) == (1, 0)
