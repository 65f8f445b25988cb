"""Writes KTX2, KTX and DDS files from their specifications, apart from the product's readers."""

import struct
import zlib

VK_RGB8_SRGB, VK_BGR8_SRGB, VK_RGBA8_UNORM, VK_RGBA8_UINT, VK_RGBA8_SRGB = 29, 36, 37, 41, 43
VK_BC1_SRGB, VK_ASTC_4X4_SRGB = 134, 158
GL_UNSIGNED_BYTE, GL_UNSIGNED_SHORT, GL_RGB, GL_RGBA, GL_RGB8, GL_RGBA16 = 0x1401, 0x1403, 0x1907, 0x1908, 0x8051, 0x805B
UASTC_MODEL = 166


def padded(data, unit=4):
    return data + bytes(-len(data) % unit)


def orientation_entry(value, order="<"):
    entry = b"KTXorientation\0" + value.encode() + b"\0"
    return padded(struct.pack(order + "I", len(entry)) + entry) if value else b""


def ktx2(vk_format, width, height, mips, layers=0, faces=1, depth=0, orientation="", deflate=False, model=1):
    """`mips` holds the bytes of each, from the largest down."""
    descriptor = struct.pack("<IIHHBBBx28x", 44, 0, 2, 40, model, 1, 1 if vk_format in (37, 41) else 2)
    metadata = orientation_entry(orientation)
    start = 80 + 24 * len(mips)
    body = descriptor + metadata
    index = b""
    for mip in reversed(mips):
        stored = zlib.compress(mip) if deflate else mip
        body += bytes(0 if deflate else -(start + len(body)) % 48)
        index = struct.pack("<3Q", start + len(body), len(stored), len(mip)) + index
        body += stored
    header = struct.pack("<13I16x", vk_format, 1, width, height, depth, layers, faces, len(mips), 3 if deflate else 0,
                         start, len(descriptor), start + len(descriptor) if metadata else 0, len(metadata))
    return b"\xabKTX 20\xbb\r\n\x1a\n" + header + index + body


def basis():
    return ktx2(0, 4, 4, [bytes(16)], model=UASTC_MODEL)


def ktx(gl_type, gl_format, internal_format, width, height, mips, order="<", orientation=""):
    """The rows of `mips` are already padded."""
    metadata = orientation_entry(orientation, order)
    header = struct.pack(order + "13I", 0x04030201, gl_type, 2 if gl_type == GL_UNSIGNED_SHORT else 1, gl_format,
                         internal_format, gl_format, width, height, 0, 0, 1, len(mips), len(metadata))
    body = b"".join(struct.pack(order + "I", len(mip)) + padded(mip) for mip in mips)
    return b"\xabKTX 11\xbb\r\n\x1a\n" + header + metadata + body


def dds(width, height, texels, four_cc=None, mips=1, dxgi_format=0, layers=1):
    """Without a FourCC, its texels are three bytes of blue, green and red."""
    pixels = (struct.pack("<II4s20x", 32, 4, four_cc) if four_cc else
              struct.pack("<8I", 32, 0x40, 0, 24, 0xFF0000, 0xFF00, 0xFF, 0))
    header = struct.pack("<7I44x", 124, 0x21007, height, width, 0, 0, mips) + pixels + struct.pack("<I16x", 0x1000)
    return b"DDS " + header + (struct.pack("<5I", dxgi_format, 3, 0, layers, 0) if four_cc == b"DX10" else b"") + texels
