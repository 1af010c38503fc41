"""Whether a JPEG stream is whole (ITU-T T.81, annex B).

libjpeg fills what is missing with grey or blur, and its bindings hide its warning. So the markers are checked here,
and `Scans.padded` lets a reader ask the decoder itself: a whole scan never reads the bytes that follow it.
"""

import re
import struct
from dataclasses import dataclass
from hashlib import shake_128

import numpy as np

from cms_affine.images.formats.damage import DamageError
from cms_affine.images.picture import Pixels

END = b"\xff\xd9"
MISSING = "damaged: part of the picture is missing; get a complete copy"

_MARKER = re.compile(rb"\xff[^\x00\x01\xd0-\xd8\xff]")
_RESTART = re.compile(rb"\xff[\xd0-\xd7]")
_FRAMES = set(range(0xC0, 0xD0)) - {0xC4, 0xC8, 0xCC}
_PROGRESSIVE, _LOSSLESS, _FIRST_ARITHMETIC = (0xC2, 0xCA), (0xC3, 0xCB), 0xC9
_SCAN, _INTERVAL = 0xDA, 0xDD
_NOISE = shake_128(b"padding").digest(512).replace(b"\xff", b"")
_UNWRITTEN = bytes(64)  # an interrupted copy may leave zeros, which would decode


@dataclass(frozen=True)
class Scans:
    #: Where each scan's data ends.
    ends: tuple[int, ...]
    has_end_marker: bool
    #: Whether the markers promise every coefficient, and no restart interval is lost.
    complete: bool
    #: Arithmetic coding may leave out its last bytes, so padding would change a sound picture.
    can_be_padded: bool

    def is_doubtful(self, last_pixel: Pixels) -> bool:
        """Whether `padded` is worth a second decoding. A lone scan that runs out ends in middle grey."""
        ends_in_grey = bool(np.isin(last_pixel, (127, 128, 2048)).all())
        return self.can_be_padded and (len(self.ends) > 1 or not self.has_end_marker or ends_in_grey)

    def closed(self, data: bytes) -> bytes:
        """The stream with an end marker."""
        return data if self.has_end_marker else data[: self.ends[-1]] + END

    def padded(self, data: bytes) -> bytes:
        """The stream with noise after each scan. It decodes to other pixels only if a scan runs out of data."""
        parts = [data[start:end] for start, end in zip((0, *self.ends), self.ends, strict=False)]
        return _NOISE.join([*parts, END])


def _units(frame: bytes, members: bytes, block: int) -> int:
    """The minimum coded units in a scan of the components `members`."""
    sampling = {name: divmod(factors, 16) for name, factors in zip(frame[6::3], frame[7::3], strict=False)}
    if not members or members[0] not in sampling or not all(map(all, sampling.values())):
        raise DamageError("a scan does not match its frame")
    height, width = struct.unpack_from(">HH", frame, 1)
    most_across, most_down = map(max, zip(*sampling.values(), strict=True))
    across, down = sampling[members[0]] if len(members) == 1 else (1, 1)
    return int(-(-width * across // (block * most_across)) * -(-height * down // (block * most_down)))


def survey(data: bytes) -> Scans:
    """Walk a stream's markers, up to the end of its first picture."""
    position, kind, frame, interval, closed, intact = 0, 0, b"", 0, False, True
    ends: list[int] = []
    finished: set[tuple[int, int]] = set()
    while (marker := _MARKER.search(data, position)) and not (closed := marker[0] == END):
        code, start = marker[0][1], marker.end()
        position = start + int.from_bytes(data[start : start + 2])
        body = data[start + 2 : position]
        if position > len(data):
            break
        if code in _FRAMES:
            kind, frame = code, body
        elif code == _INTERVAL:
            interval = int.from_bytes(body)
        elif code == _SCAN:
            if len(body) < 3:
                raise DamageError("a scan's header is cut short")
            following = _MARKER.search(data, position)
            ends.append(following.start() if following else len(data) - data.endswith(b"\xff"))
            members, (first, last, bits) = body[1:-3:2], body[-3:] if kind in _PROGRESSIVE else (0, 63, 0)
            if bits % 16 == 0:
                finished |= {(member, index) for member in members for index in range(first, last + 1)}
            if interval:
                restarts = len(_RESTART.findall(data, position, ends[-1]))
                intact &= (restarts + 1) * interval >= _units(frame, members, 1 if kind in _LOSSLESS else 8)
            position = ends[-1]
    intact &= closed or not data.endswith(_UNWRITTEN, 0, ends[-1] if ends else 0)
    complete = bool(ends) and intact and len(finished) >= 64 * len(frame[6::3])
    return Scans(tuple(ends), closed, complete, kind < _FIRST_ARITHMETIC)
