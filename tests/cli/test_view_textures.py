"""ferry view of texture files and folders. The files are written here, and the pixels are worked out here."""

import re
import shlex
import struct
import unittest
from pathlib import Path

import png
from command import BACKENDS, CommandTest
from containers import basis

MANUAL = Path(__file__).resolve().parents[2] / "docs/command-line.md"
# VkFormat, the bytes of a channel, the channels, and whether it is sRGB.
RG8, RGBA8, RGBA8_SNORM, RGBA8_UINT = (16, 1, 2, False), (37, 1, 4, False), (38, 1, 4, False), (41, 1, 4, False)
RGB8_SRGB, RGBA8_SRGB, RGBA16_FLOAT = (29, 1, 3, True), (43, 1, 4, True), (97, 2, 4, False)
CORNERS = [(250, 10, 10), (10, 200, 10), (30, 60, 250), (240, 220, 20)]


def ktx2(form, width, height, mips, depth=0, layers=0, faces=1, **metadata):
    """`mips` has the bytes of each mip, the largest first."""
    vk_format, size, channels, srgb = form
    samples = b"".join(struct.pack("<HBB4xII", c * size * 8, size * 8 - 1, (0, 1, 2, 15)[c], 0, 255)
                       for c in range(channels))
    descriptor = struct.pack("<IIHH4B4xB7x", 28 + len(samples), 0, 2, 24 + len(samples), 1, 1, 2 if srgb else 1, 0,
                             size * channels) + samples
    pairs = b""
    for key, value in sorted(metadata.items()):
        pair = f"{key}\0{value}\0".encode()
        pairs += struct.pack("<I", len(pair)) + pair + bytes(-len(pair) % 4)
    start = 80 + 24 * len(mips)
    body, index = descriptor + pairs, b""
    for mip in reversed(mips):
        body += bytes(-(start + len(body)) % 24)
        index = struct.pack("<3Q", start + len(body), len(mip), len(mip)) + index
        body += mip
    return (b"\xabKTX 20\xbb\r\n\x1a\n" +
            struct.pack("<9I", vk_format, size, width, height, depth, layers, faces, len(mips), 0) +
            struct.pack("<4I2Q", start, len(descriptor), start + len(descriptor) if pairs else 0, len(pairs), 0, 0) +
            index + body)


def ktx1(side, texels):
    """RGBA8, with its rows from the top."""
    pair = b"KTXorientation\0S=r,T=d\0"
    pairs = struct.pack("<I", len(pair)) + pair + bytes(-len(pair) % 4)
    header = struct.pack("<13I", 0x04030201, 0x1401, 1, 0x1908, 0x8058, 0x1908, side, side, 0, 0, 1, 1, len(pairs))
    return b"\xabKTX 11\xbb\r\n\x1a\n" + header + pairs + struct.pack("<I", len(texels)) + texels


def dds(side, mips):
    """RGBA8, with the old header."""
    return (b"DDS " + struct.pack("<7I44x", 124, 0x2100F, side, side, side * 4, 0, len(mips)) +
            struct.pack("<9I16x", 32, 0x41, 0, 32, 0xFF, 0xFF00, 0xFF0000, 0xFF000000, 0x401008) + b"".join(mips))


def quarters(side, colors):
    return b"".join(bytes((*colors[(2 * y // side) * 2 + 2 * x // side], 255))
                    for y in range(side) for x in range(side))


def plain_mips(side, color_of_mip):
    return [bytes((*color_of_mip(mip), 255)) * (side >> mip) ** 2 for mip in range(side.bit_length())]


def to_srgb(value):
    return round(255 * (12.92 * value if value <= 0.0031308 else 1.055 * value ** (1 / 2.4) - 0.055))


def to_linear(value):
    return ((value + 0.055) / 1.055) ** 2.4


class TextureTest(CommandTest):
    def save(self, name, data):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data)
        return name

    def show(self, data, *arguments, size="96x96"):
        """The file has no extension, since it is known by its contents."""
        return self.draw(self.save("texture", data), "--validate", *arguments, size=size)

    def places(self, picture):
        """Gives a function from a colour to the left, top, width and height of the pixels that have it."""
        spots = {}
        for index, pixel in enumerate(picture.pixels()):
            spots.setdefault(pixel, []).append((index % picture.width, index // picture.width))

        def place(color):
            found = [spot for pixel in spots if all(abs(a - b) <= 1 for a, b in zip(pixel, color))
                     for spot in spots[pixel]]
            self.assertTrue(found, f"no pixel is {color}")
            columns, rows = zip(*found)
            return min(columns), min(rows), max(columns) - min(columns) + 1, max(rows) - min(rows) + 1

        return place

    def assert_quarters(self, place, colors):
        """The colours are the top left, top right, bottom left and bottom right of a square."""
        left, top, width, height = place(colors[0])
        self.assertGreater(width, 3)
        self.assertAlmostEqual(width, height, delta=2)
        for index, color in enumerate(colors):
            expected = (left + index % 2 * width, top + index // 2 * height, width, height)
            for drawn, wanted in zip(place(color), expected):
                self.assertAlmostEqual(drawn, wanted, delta=2, msg=(color, place(color), expected))


class Files(TextureTest):
    def test_each_container_on_each_backend(self):
        texels = quarters(4, CORNERS)
        for backend, data in zip(BACKENDS, (ktx2(RGBA8_SRGB, 4, 4, [texels]), ktx1(4, texels), dds(4, [texels]))):
            with self.subTest(data[:8]):
                self.assert_quarters(self.places(self.show(data, "--backend", backend)), CORNERS)

    def test_every_mip_of_every_layer_face_and_slice(self):
        for name, count, shape in [("2D", 1, {}), ("array", 3, {"layers": 3}), ("cube", 6, {"faces": 6}),
                                   ("cube array", 12, {"faces": 6, "layers": 2}), ("3D", 4, {"depth": 4})]:
            def colors(mip, image):
                return [(20 * image + 10, 250 - 110 * mip, 70 * corner + 5) for corner in range(4)]

            images = [range(count), range(count // 2 if name == "3D" else count)]
            mips = [b"".join(quarters(4 >> mip, colors(mip, image)) for image in images[mip]) for mip in (0, 1)]
            with self.subTest(name):
                place = self.places(self.show(ktx2(RGBA8_SRGB, 4, 4, mips, **shape), size="300x200"))
                for mip in (0, 1):
                    for image in images[mip]:
                        self.assert_quarters(place, colors(mip, image))
                corners = [place(colors(0, image)[0])[1::-1] for image in images[0]]
                self.assertEqual(corners, sorted(corners))
                self.assertAlmostEqual(place(colors(0, 0)[0])[2], 2 * place(colors(1, 0)[0])[2], delta=3)

    def test_orientation(self):
        for orientation, order in [("ru", (2, 3, 0, 1)), ("ld", (1, 0, 3, 2)), ("lu", (3, 2, 1, 0))]:
            with self.subTest(orientation):
                picture = self.show(ktx2(RGBA8, 2, 2, [quarters(2, CORNERS)], KTXorientation=orientation))
                self.assert_quarters(self.places(picture), [CORNERS[index] for index in order])

    def test_colour_spaces_and_swizzles(self):
        for form, texel, metadata, color in [
                (RGB8_SRGB, bytes((200, 100, 30)), {}, (200, 100, 30)),
                (RGBA16_FLOAT, struct.pack("<4e", 0.5, 0.125, 7, 1), {}, (to_srgb(0.5), to_srgb(0.125), 255)),
                (RGBA8_SNORM, struct.pack("<4b", -127, 0, 127, 127), {}, (0, 128, 255)),
                (RG8, bytes((90, 255)), {"KTXswizzle": "rrrg"}, (90, 90, 90)),
                (RGBA8, bytes((200, 100, 30, 0)), {"KTXswizzle": "b0r1"}, (30, 0, 200))]:
            with self.subTest(form=form):
                self.assertGreater(self.places(self.show(ktx2(form, 1, 1, [texel], **metadata)))(color)[2], 70)

    def test_alpha_lies_over_a_checkerboard(self):
        picture = self.show(ktx2(RGBA8_SRGB, 1, 1, [bytes((255, 0, 0, 51))]))
        for x, y, grey in [(44, 44, 0.4), (52, 44, 0.6), (44, 52, 0.6), (52, 52, 0.4)]:
            for drawn, own in zip(picture.at(x, y), (1, 0, 0)):
                self.assertAlmostEqual(drawn, to_srgb(0.2 * own + 0.8 * to_linear(grey)), delta=1)

    def test_a_file_that_cannot_be_used_is_named_with_the_reason(self):
        for name, data, reason in [("short.dds", dds(4, [bytes(63)]), "short|end|bytes"),
                                   ("text.ktx2", b"Not a texture at all. " * 9, "KTX"),
                                   ("numbers.ktx2", ktx2(RGBA8_UINT, 1, 1, [bytes(4)]), "RGBA8_UINT holds integers"),
                                   ("universal.ktx2", basis(), "Basis Universal.*the command has no transcoder"),
                                   ("missing.ktx", None, "No such file")]:
            with self.subTest(name):
                if data:
                    self.save(name, data)
                errors = self.ferry("view", name, "-o", "x.png", code=1).stderr
                self.assertEqual(errors.count(name), 1, errors)
                self.assertRegex(errors.replace(name, ""), reason)
                self.assertFalse((self.folder / "x.png").exists())


class Folders(TextureTest):
    def test_textures_lie_in_name_order_and_a_bad_one_does_not_stop_the_rest(self):
        for name, color in zip(("a.dds", "b/deep/unnamed", "c.DDS", "e.dds"), CORNERS):
            self.save(f"all/{name}", dds(64, plain_mips(64, lambda mip: color)))
        self.save("all/d.dds", dds(64, [bytes(10)]))
        self.save("all/notes.txt", b"Not a texture.")
        report = self.json("view", "all", "--validate", "--size", "160x120", "-o", "x.png", code=1)
        self.assertEqual((report["textures"], report["textures_streamed"], len(report["problems"])), (4, 4, 1))
        self.assertIn("all/d.dds", report["problems"][0])
        place = self.places(png.decode((self.folder / "x.png").read_bytes()))
        corners = [place(color)[1::-1] for color in CORNERS]
        self.assertEqual(corners, sorted(corners))

    def test_only_the_mips_that_the_screen_needs_and_the_budget_allows_are_loaded(self):
        # In this picture each texture is between 128 and 256 pixels wide, so it blends mips 1 and 2.
        for name in "ab":
            self.save(f"all/{name}.dds", dds(512, plain_mips(512, lambda mip: (255, 0, 0) if mip == 0 else
                                                             (0, 255, 0) if mip <= 2 else (0, 0, 255))))
        arguments = ("view", "all", "--size", "400x220", "-o", "x.png", "--frames", 3)
        for budget, color, most, lacking in [("1G", (0, 255, 0), 800_000, 0), ("100K", (0, 0, 255), 102_400, 2)]:
            with self.subTest(budget):
                streaming = self.json(*arguments, "--budget", budget)["streaming"]
                self.assertLessEqual(streaming["peak_bytes"], most)
                self.assertEqual((streaming["over_budget"], streaming["queued_mips"]), (lacking, 0))
                self.assertEqual(png.decode((self.folder / "x.png").read_bytes()).at(100, 100), color)
        self.assertIn("--budget", self.ferry(*arguments, "--budget", "100K").stderr)

    def test_a_folder_without_textures_is_named(self):
        self.save("empty/notes.txt", b"Not a texture.")
        self.assertRegex(self.ferry("view", "empty", "-o", "x.png", code=1).stderr, "empty: .* no KTX2")

    def test_budgets_as_people_type_them(self):
        self.save("a.dds", dds(1, [bytes(4)]))
        for text, size in [("65536", 1 << 16), ("512k", 1 << 19), ("64MB", 1 << 26), ("1.5 GiB", 3 << 29)]:
            report = self.json("view", ".", "--size", "8x8", "-o", "x.png", "--budget", text)
            self.assertEqual(report["streaming"]["budget"], size)
        for text in ("64", "0", "lots", "M", "-1G", "1,5G", "12X", "1MM", "nan", "99999999999T"):
            self.assertIn(f"--budget: '{text}' is", self.ferry("view", ".", f"--budget={text}", code=2).stderr)
        self.assertIn("--budget", self.ferry("view", "--budget", "1G", code=2).stderr)


class Manual(TextureTest):
    def test_the_commands_run_as_written(self):
        self.save("textures/bricks.ktx2", ktx2(RGBA8_SRGB, 4, 4, plain_mips(4, lambda mip: CORNERS[mip])))
        lines = re.findall(r"^ferry (view textures.*)", MANUAL.read_text(), re.M)
        self.assertGreaterEqual(len(lines), 2)
        for line in lines:
            with self.subTest(line):
                arguments = shlex.split(line)
                self.assertEqual(self.ferry(*arguments).stderr, "")
                self.assertTrue((self.folder / arguments[arguments.index("--output") + 1]).exists())


if __name__ == "__main__":
    unittest.main()
