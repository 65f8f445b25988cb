#!/usr/bin/env python3
"""Sends bytes to the GPU and back through Ferry's C ABI, with ctypes alone.

Usage: round_trip.py [path to libferry.so.1]
"""

import ctypes
import sys
from ctypes import byref, c_char_p, c_uint32, c_uint64


class Handle(ctypes.Structure):
    _fields_ = [("id", c_uint64)]


class BufferDesc(ctypes.Structure):
    """The start of ferry_buffer_desc. A descriptor states its size, so the rest takes its defaults."""

    _fields_ = [("struct_size", c_uint32), ("usage", c_uint32), ("size", c_uint64), ("data", c_char_p)]


def round_trip(ferry: ctypes.CDLL, data: bytes) -> bytes:
    def check(result: int) -> None:
        if result != 0:
            raise RuntimeError(ferry.ferry_last_error().decode(errors="replace"))

    ferry.ferry_last_error.restype = c_char_p
    device, buffer = Handle(), Handle()
    check(ferry.ferry_device_create(None, byref(device)))
    try:
        desc = BufferDesc(struct_size=ctypes.sizeof(BufferDesc), size=len(data), data=data)
        check(ferry.ferry_buffer_create(device, byref(desc), byref(buffer), None))
        returned = ctypes.create_string_buffer(len(data))
        check(ferry.ferry_buffer_read(device, buffer, c_uint64(0), returned, c_uint64(len(data))))
        return returned.raw
    finally:
        check(ferry.ferry_device_destroy(device))


def main() -> int:
    sent = b"there and back again"
    received = round_trip(ctypes.CDLL(sys.argv[1] if len(sys.argv) > 1 else "libferry.so.1"), sent)
    print(received.decode())
    return 0 if received == sent else 1


if __name__ == "__main__":
    sys.exit(main())
