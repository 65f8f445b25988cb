"""Just enough PNG, written apart from the product's so that it can judge it."""

import struct
import zlib
from dataclasses import dataclass, field

SIGNATURE = b"\x89PNG\r\n\x1a\n"


@dataclass(frozen=True)
class Picture:
    width: int
    height: int
    rgb: bytes = field(repr=False)

    def at(self, x, y):
        start = (y * self.width + x) * 3
        return tuple(self.rgb[start:start + 3])

    def pixels(self):
        return list(zip(self.rgb[0::3], self.rgb[1::3], self.rgb[2::3]))


def chunk(kind, data):
    return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))


def encode(width, height, rows, depth=8, color_type=2):
    header = struct.pack(">IIBBBBB", width, height, depth, color_type, 0, 0, 0)
    data = zlib.compress(b"".join(b"\0" + bytes(row) for row in rows))
    return SIGNATURE + chunk(b"IHDR", header) + chunk(b"IDAT", data) + chunk(b"IEND", b"")


def predict(method, left, up, corner):
    if method < 4:
        return (0, left, up, (left + up) // 2)[method]
    return min((left, up, corner), key=lambda value: abs(left + up - corner - value))


def decode(data):
    """Takes 8-bit RGB that is not interlaced."""
    assert data.startswith(SIGNATURE)
    chunks = {}
    offset = len(SIGNATURE)
    while offset < len(data):
        length, kind = struct.unpack_from(">I4s", data, offset)
        body = data[offset + 8:offset + 8 + length]
        assert data[offset:offset + length + 12] == chunk(kind, body), "bad checksum"
        chunks[kind] = chunks.get(kind, b"") + body
        offset += length + 12
    width, height, *form = struct.unpack(">IIBBBBB", chunks[b"IHDR"])
    assert form == [8, 2, 0, 0, 0], form

    filtered = zlib.decompress(chunks[b"IDAT"])
    stride = width * 3 + 1
    assert len(filtered) == stride * height
    rgb = bytearray()
    above = bytes(stride + 2)
    for start in range(0, len(filtered), stride):
        row = bytearray(3) + filtered[start + 1:start + stride]
        for i in range(3, len(row)):
            row[i] = (row[i] + predict(filtered[start], row[i - 3], above[i], above[i - 3])) % 256
        rgb += row[3:]
        above = row
    return Picture(width, height, bytes(rgb))
