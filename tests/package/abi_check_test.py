"""Shows that the ABI check fails on each kind of incompatible change, and passes on growth."""

import shutil
import tempfile
import unittest
from pathlib import Path

import abi_check

END_OF_BUFFER_DESC = "} ferry_buffer_desc;"

COMPATIBLE = [
    ("resource.h", END_OF_BUFFER_DESC, "uint64_t later;" + END_OF_BUFFER_DESC),
    ("plugin/fence.h", "} ferry_fence_interface;", "void (*later)(void); } ferry_fence_interface;"),
    ("core.h", "FERRY_OK = 0,", "FERRY_OK = 0, FERRY_LATER = 4,"),
    ("core.h", "FERRY_API uint32_t", "FERRY_API void ferry_later(void); FERRY_API uint32_t"),
    ("core.h", "FERRY_MAKE_VERSION(1U, 0U, 0U)", "FERRY_MAKE_VERSION(1U, 1U, 0U)"),
]

# What the report must name, then the edits.
INCOMPATIBLE = {
    "field inserted": ("ferry_buffer_desc", [("resource.h", "uint64_t size;", "uint64_t early; uint64_t size;")]),
    "field retyped beside growth": (
        "ferry_buffer_desc",
        [("resource.h", "uint64_t size;", "double size;"), COMPATIBLE[0]],
    ),
    "field renamed": ("ferry_buffer_desc", [("resource.h", "ferry_memory memory;", "ferry_memory place;")]),
    "field removed": ("ferry_counters", [("device.h", "uint64_t staging_peak;", "")]),
    "field in padding": ("ferry_copy_desc", [("upload.h", "ferry_buffer src_buffer;", "uint32_t later; ferry_buffer src_buffer;")]),
    "growth without a size": ("ferry_dispatch_args", [("commands.h", "uint32_t x, y, z;", "uint32_t x, y, z, w;")]),
    "function removed": ("ferry_device_trim", [("device.h", "ferry_device_trim", "ferry_device_shrink")]),
    "parameter narrowed": ("ferry_stream_set_budget", [("stream.h", "uint64_t bytes", "uint32_t bytes")]),
    "slot's parameter": ("ferry_fence_interface", [("plugin/fence.h", "uint64_t timeout_ns", "uint32_t timeout_ns")]),
    "callback's parameter": ("ferry_stream_desc", [("stream.h", "ferry_stream stream, ferry_result", "ferry_result")]),
    "enumerator": ("FERRY_BORROW", [("resource.h", "FERRY_BORROW = 2", "FERRY_BORROW = 16")]),
    "macro": ("FERRY_MAX_SETS", [("render.h", "FERRY_MAX_SETS 4", "FERRY_MAX_SETS 3")]),
    "interface id": ("FERRY_FENCE_INTERFACE", [("plugin/fence.h", '"fence/1"', '"fence/2"')]),
    "major version": ("FERRY_ABI_VERSION", [("plugin/entry.h", "(1U, 0U, 0U)", "(2U, 0U, 0U)")]),
}


class AbiCheck(unittest.TestCase):
    def report_after(self, edits):
        with tempfile.TemporaryDirectory() as folder:
            headers = Path(shutil.copytree(abi_check.FROZEN / "include", Path(folder) / "include"))
            for name, old, new in edits:
                header = headers / "ferry" / name
                self.assertIn(old, header.read_text())
                header.write_text(header.read_text().replace(old, new, 1))
            return "\n".join(abi_check.incompatibilities(headers))

    def test_growth_passes(self):
        self.assertEqual(self.report_after(COMPATIBLE), "")

    def test_each_break_is_named(self):
        for kind, (named, edits) in INCOMPATIBLE.items():
            with self.subTest(kind):
                self.assertIn(named, self.report_after(edits))


if __name__ == "__main__":
    unittest.main()
