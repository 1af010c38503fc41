"""Other people's engines and validators, reached without the product's code."""

import ctypes
import ctypes.util
import os
import shutil
import subprocess

import imagecodecs
import numpy as np
import pytest

_LAB4 = bytes(imagecodecs.cms_profile("lab4"))
LAB = _LAB4[:8] + b"\2" + _LAB4[9:]  # as version 2 it forces no black point compensation
SRGB = bytes(imagecodecs.cms_profile("srgb"))


def lacking(reason):
    """Skip for want of something, except in CI, which must have everything."""
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


def program(name):
    return shutil.which(name) or lacking(f"{name} is not installed")


def run(*command, **options):
    done = subprocess.run([program(command[0]), *map(str, command[1:])], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def iccdev():
    try:
        import iccdev
    except ImportError:
        lacking("iccdev has no wheel for this platform")
    return iccdev


def complaints(data):
    """The lines of the ICC's full validator. The Python wrapper checks structure only, so this calls the C++."""
    library = ctypes.CDLL(iccdev()._iccdev.__file__)
    check = library[
        "_Z18ValidateIccProfilePKhjRNSt7__cxx1112basic_stringIcSt11char_traitsIcESaIcEEER16icValidateStatus"
    ]
    # An empty libstdc++ string: a pointer to its own buffer, a length, and that buffer.
    text = (ctypes.c_uint64 * 4)()
    text[0] = ctypes.addressof(text) + 16
    status = ctypes.c_int(-1)
    check(data, ctypes.c_uint(len(data)), text, ctypes.byref(status))
    lines = [line for line in ctypes.string_at(text[0], text[1]).decode("latin-1").splitlines() if line.strip()]
    assert bool(status.value) == bool(lines)
    return lines


_FORMATS = {b"GRAY": (3, 1, 1), b"RGB ": (4, 3, 1), b"CMYK": (6, 4, 100), b"Lab ": (10, 3, 1)}


def lcms(values, *chain, intent=1, bpc=False):
    """Floats through any chain of profiles in the system's own LittleCMS, with no optimisation or white fix-up."""
    library = ctypes.CDLL(ctypes.util.find_library("lcms2") or lacking("liblcms2 is not installed"))
    library.cmsOpenProfileFromMem.restype = library.cmsCreateMultiprofileTransform.restype = ctypes.c_void_p
    blobs = [item if isinstance(item, bytes) else getattr(item, "data", None) or item.read_bytes() for item in chain]
    handles = (ctypes.c_void_p * len(blobs))(*(library.cmsOpenProfileFromMem(blob, len(blob)) for blob in blobs))
    last = blobs[-1][20:24] if blobs[-1][12:16] == b"link" else blobs[-1][16:20]
    ends = [_FORMATS[blobs[0][16:20]], _FORMATS[last]]
    formats = [1 << 22 | code << 16 | channels << 3 for code, channels, _ in ends]
    made = library.cmsCreateMultiprofileTransform(handles, len(blobs), *formats, intent, 0x104 | 0x2000 * bpc)
    assert made, "LittleCMS refused the chain"
    given = np.ascontiguousarray(np.asarray(values, float) * ends[0][2])
    result = np.zeros((*given.shape[:-1], ends[1][1]))
    pointers = map(ctypes.c_void_p, (made, given.ctypes.data, result.ctypes.data))
    library.cmsDoTransform(*pointers, result.size // ends[1][1])
    library.cmsDeleteTransform(ctypes.c_void_p(made))
    for handle in handles:
        library.cmsCloseProfile(ctypes.c_void_p(handle))
    return result / ends[1][2]


def iccdev_apply(values, *paths, intent=0):
    with iccdev().IccCmm() as engine:
        for path in paths:
            engine.attach(str(path), intent=iccdev().Intent(intent), interp=iccdev().Interpolation.Tetrahedral)
        engine.begin()
        return np.array(engine.apply_ndarray(np.ascontiguousarray(values, np.float32)), float)


def icclu(values, path, *flags):
    lines = run("icclu", "-v0", *flags, path, input="\n".join(" ".join(map(str, row)) for row in values) + "\n")
    return np.array([[float(word) for word in line.split()] for line in lines.splitlines()])


def distance(first, second):
    return np.linalg.norm(np.asarray(first) - second, axis=-1)


def random(count, channels=3, seed=1):
    return np.random.default_rng(seed).random((count, channels))
