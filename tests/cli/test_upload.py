"""ferry upload, on ordinary and awkward files."""

import os
import pty
import random
import struct
import subprocess
import unittest

import png
from command import BACKENDS, FERRY, PATIENCE, CommandTest, environment

MIB = 1 << 20
# A regular file that not even root may open for reading.
UNREADABLE = "/proc/sys/vm/drop_caches"


def noise(size):
    return random.Random(size).randbytes(size)


def noisy_png(width, height, depth=8):
    return png.encode(width, height, [noise(width * 3 * depth // 8 + y)[y:] for y in range(height)], depth)


def bmp(width, height, pixels):
    return struct.pack("<2sI4xIIiiHH24x", b"BM", 54 + len(pixels), 54, 40, width, height, 1, 24) + pixels


def tga(width, height, pixels):
    return struct.pack("<2xB9xHHBx", 2, width, height, 24) + pixels


def hdr(width, height, pixels):
    return f"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y {height} +X {width}\n".encode() + pixels


class Upload(CommandTest):
    def write(self, files):
        for name, data in files.items():
            (self.folder / name).parent.mkdir(exist_ok=True)
            (self.folder / name).write_bytes(data)

    def upload(self, *arguments, **options):
        """The report, with its problems by file name."""
        report = self.json("upload", *arguments, **options)
        report["problems"] = {os.path.basename(problem["path"]): problem for problem in report["problems"]}
        return report

    def assert_report(self, report, **expected):
        self.assertEqual({key: report[key] for key in expected}, expected)

    def test_json_form_on_every_backend(self):
        self.write({"a.bin": noise(1001), "deep/b.txt": b"x", "deep/c.png": noisy_png(5, 3), "empty": b""})
        for backend in BACKENDS:
            with self.subTest(backend):
                report = self.upload(".", "--backend", backend, "--validate")
                self.assert_report(report, backend=backend, resources=3, bytes=1002 + 60, files=4, empty_files=1,
                                   buffers=2, textures=1, problems={})
                self.assertIs(report["verified"], True)
                self.assertGreaterEqual(report["staged_bytes"] + report["direct_bytes"], report["bytes"])
                self.assertGreater(report["submits"], 0)
                self.assertIs(type(report["cpu_waits"]), int)

    def test_the_counters_show_the_route(self):
        self.write({"a.bin": noise(MIB)})
        self.assert_report(self.upload("a.bin"), staged_bytes=0, direct_bytes=MIB, submits=0)
        self.assert_report(self.upload("a.bin", "--simulate", "discrete-small-bar"), backend="discrete-path",
                           staged_bytes=MIB, direct_bytes=0, verified=True)

    def test_wrong_bytes_are_caught(self):
        self.write({"a.bin": noise(MIB)})
        report = self.upload("a.bin", "--simulate", "mali", code=1, FERRY_SIM_SABOTAGE="invalidate")
        self.assertIs(report["verified"], False)
        self.assertEqual(report["problems"]["a.bin"]["kind"], "mismatch")

    def test_files_larger_than_the_budget_go_in_pieces(self):
        self.write({"large.bin": noise(5 * MIB + 1), "large.png": png.encode(600, 600, [noise(1800)] * 600)})
        report = self.upload(".", "--budget", "1MiB")
        size = sum(file.stat().st_size for file in self.folder.iterdir())
        self.assert_report(report, verified=True, bytes=size, buffers=7, textures=0, peak_bytes=MIB)
        self.assertIn("limit is 1.0 MiB", report["problems"]["large.png"]["message"])

    def test_a_file_larger_than_the_adapters_memory(self):
        self.write({"small.json": b"""{"name": "Small", "type": "integrated", "vendor_id": 1, "device_id": 1,
            "heaps": [{"size": 67108864, "device_local": true}],
            "memory_types": [{"heap": 0, "flags": ["device-local", "host-visible", "host-coherent", "host-cached"]}],
            "queues": [{"flags": ["graphics", "compute", "transfer"], "count": 1, "granularity": [1, 1, 1]}]}""",
                    "large.bin": noise(MIB + 1) * 80})
        report = self.upload("large.bin", "--simulate", "small.json")
        self.assert_report(report, verified=True, bytes=(MIB + 1) * 80)

    def test_every_kind_of_image_becomes_a_texture(self):
        for name, data, size in [("8.PNG", noisy_png(7, 5), 140), ("16.png", noisy_png(7, 5, 16), 280),
                                 ("png-without-extension", noisy_png(1, 1), 4), ("a.bmp", bmp(8, -9, noise(216)), 288),
                                 ("a.tga", tga(50, 3, noise(450)), 600), ("a.hdr", hdr(3, 2, noise(24)), 96),
                                 ("a.ppm", b"P6 20 4 255\n" + noise(240), 320)]:
            with self.subTest(name):
                self.write({name: data})
                self.assert_report(self.upload(name), textures=1, buffers=0, bytes=size, verified=True, problems={})

    def test_bad_images_are_named_and_kept_as_buffers(self):
        cases = {"text.jpg": (b"not an image", "header"),
                 "cut.png": (noisy_png(40, 40)[:2000], "ends too soon"),
                 "cut.bmp": (bmp(40, 40, noise(3000)), "ends too soon"),
                 "cut.tga": (tga(40, 40, noise(4790)), "ends too soon"),
                 "cut.hdr": (hdr(16, 2, b"\2\2\0\x10\x88\1"), "ends too soon"),
                 "garbled.png": (noisy_png(9, 9).replace(b"IDATx", b"IDAT!"), "cannot be decoded"),
                 "huge.png": (png.encode(16000, 16000, [b"tiny"]), "16000x16000 pixels, which"),
                 "vast.png": (png.encode(2**32 - 1, 2**32 - 1, [b"tiny"]), "cannot hold"),
                 "huge.bmp": (bmp(16000, 16000, b"tiny"), "cannot hold"),
                 "huge.tga": (tga(16000, 16000, b"tiny"), "cannot hold"),
                 "wide.png": (png.encode(70000, 1, [bytes(210000)]), "adapter's limit")}
        self.write({name: data for name, (data, _) in cases.items()})
        report = self.upload(".")
        self.assert_report(report, verified=True, textures=0, buffers=len(cases),
                           bytes=sum(len(data) for data, _ in cases.values()))
        for name, (_, cause) in cases.items():
            self.assertEqual(report["problems"][name]["kind"], "not_an_image")
            self.assertIn(cause, report["problems"][name]["message"], name)

    def test_loops_fifos_and_devices_in_a_folder_are_skipped(self):
        self.write({"deep/a": b"abc"})
        os.mkfifo(self.folder / "fifo")
        for link, target in {"deep/up": "..", "self": "self", "device": "/dev/zero", "link": "deep/a"}.items():
            (self.folder / link).symlink_to(target)
        report = self.upload(".")
        self.assert_report(report, verified=True, resources=2, bytes=6)
        self.assertEqual({name: problem["kind"] for name, problem in report["problems"].items()},
                         dict.fromkeys(["fifo", "up", "self", "device"], "skipped"))

    def test_unreadable_paths_fail_the_run_and_the_rest_still_load(self):
        self.write({"folder/good": b"abc"})
        os.mkfifo(self.folder / "fifo")
        (self.folder / "folder/dangling").symlink_to("nowhere")
        paths = ("missing", "fifo", UNREADABLE, "folder")
        names = ("missing", "fifo", "drop_caches", "dangling")
        report = self.upload(*paths, code=1)
        self.assert_report(report, verified=True, resources=1, bytes=3)
        self.assertEqual({name: problem["kind"] for name, problem in report["problems"].items()},
                         dict.fromkeys(names, "unreadable"))
        errors = self.ferry("upload", *paths, code=1).stderr
        for name in names:
            self.assertIn(f"{name}: cannot be read", errors)
        self.assertIs(self.upload("missing", code=1)["verified"], False)

    def test_odd_names_stay_text(self):
        names = ["größe 船.png", os.fsdecode(b"\xff\xfe.png"), "\x1b[2J\n\u009b\u202e.png", '%s {} "\\.png',
                 "é" * 125 + ".png"]
        self.write(dict.fromkeys(names, b"not an image"))
        report = self.upload(".", "--validate")
        self.assert_report(report, verified=True, resources=len(names))
        self.assertEqual(set(report["problems"]), {names[0], r"\xff\xfe.png", *names[2:]})
        lines = self.ferry("upload", ".").stderr.splitlines()
        self.assertEqual(len(lines), len(names))
        self.assertTrue(all(line.isprintable() for line in lines), lines)
        self.assertIn(names[0], "".join(lines))

    def test_names_that_look_like_syntax(self):
        self.write(dict.fromkeys(["[a,b]", "info", "--json"], b"x"))
        self.assertIn("Resources  3 ", self.ferry("upload", "[a,b]", "info", "./--json").stdout)

    def test_progress_shows_on_a_terminal(self):
        self.write({"a": b"x"})
        screen, terminal = pty.openpty()
        self.addCleanup(os.close, screen)
        self.addCleanup(os.close, terminal)
        subprocess.run([FERRY, "upload", self.folder], stdout=subprocess.DEVNULL, stderr=terminal, env=environment(),
                       check=True, timeout=PATIENCE)
        os.write(terminal, b"end")
        shown = b""
        while not shown.endswith(b"end"):
            shown += os.read(screen, 4096)
        self.assertRegex(shown, rb"50%.*100%")


if __name__ == "__main__":
    unittest.main()
