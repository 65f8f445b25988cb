"""Files as other programs really write them: each loads, or the message names the real cause."""

import base64
import json
import random
import struct
import unittest

import containers as c
import png
from command import CommandTest
from gltf import SQUARE, Gltf, data_uri

# Their channels survive five bits, and are not all 0 or 255, so that a wrong colour space shows.
COLOURS = [(255, 0, 0), (0, 132, 0), (0, 0, 255), (132, 132, 66)]
ROWS = [[0, 1, 1, 2, 3], [3, 3, 3, 3, 0], [2, 0, 1, 3, 1]]
QUARTERS = [[0, 1], [2, 3]]
WEBP = b"RIFF\x1a\0\0\0WEBPVP8L" + bytes(18)


def noise(size):
    return random.Random(size).randbytes(size)


def texels(rows, form=bytes):
    return [b"".join(form(COLOURS[index]) for index in row) for row in rows]


def bgr(colour):
    return bytes(colour[::-1])


def rgba(colour):
    return bytes([*colour, 255])


def packed_555(colour):
    return struct.pack("<H", colour[0] >> 3 << 10 | colour[1] >> 3 << 5 | colour[2] >> 3)


def plain_png(rows):
    return png.encode(len(rows[0]), len(rows), texels(rows))


def bmp(header_size, bits, pixels, compression=0, extra=b"", height=3):
    """Five pixels wide. `extra` is the masks, which start at byte 54 whatever the header's size."""
    if header_size == 12:
        header = struct.pack("<I4H", 12, 5, height, 1, bits)
    else:
        header = struct.pack("<IiiHHI20x", header_size, 5, height, 1, bits, compression)[:header_size] + extra
    header = header.ljust(header_size, b"\0")
    if bits <= 8:
        header += b"".join(bgr(colour) + bytes(header_size != 12) for colour in COLOURS)
    return struct.pack("<2sI4xI", b"BM", 14 + len(header) + len(pixels), 14 + len(header)) + header + pixels


def bmp_rows(rows):
    return b"".join(c.padded(bytes(row)) for row in reversed(rows))


def packed_indices(row, bits):
    digits = "".join(f"{index:0{bits}b}" for index in row)
    return bytes(int(digits[i:i + 8].ljust(8, "0"), 2) for i in range(0, len(digits), 8))


def tga(kind, bits, descriptor, pixels, first_index=None):
    palette = b"" if first_index is None else b"".join(map(bgr, COLOURS))
    return struct.pack("<BBBHHB4xHHBB", 2, bool(palette), kind, first_index or 0, len(palette) // 3,
                       24 if palette else 0, 5, 3, bits, descriptor) + b"id" + palette + pixels


def wall(*tiles):
    """Unlit squares side by side, so that one run draws many textures. A tile is a glTF texture, in which glTF images
    or their bytes stand for the indices."""
    model = Gltf(SQUARE, [0, 1, 2, 0, 2, 3])
    model.attribute("TEXCOORD_0", [(0, 1), (1, 1), (1, 0), (0, 0)])
    images = []

    def with_index(holder):
        if "source" not in holder:
            return holder
        source = holder["source"]
        images.append({"bufferView": model.view(source)} if isinstance(source, bytes) else source)
        return {**holder, "source": len(images) - 1}

    textures = [{**with_index(tile), "sampler": 0,
                 "extensions": {name: with_index(value) for name, value in tile.get("extensions", {}).items()}}
                for tile in tiles]
    places = range(len(tiles))
    model.root.update(
        images=images, textures=textures, samplers=[{"magFilter": 9728, "minFilter": 9728}],
        materials=[{"pbrMetallicRoughness": {"baseColorTexture": {"index": i}},
                    "extensions": {"KHR_materials_unlit": {}}} for i in places],
        meshes=[{"primitives": [{**model.primitive, "material": i}]} for i in places],
        nodes=[{"mesh": i, "translation": [i % 5 * 2.2, i // 5 * -2.2, 0]} for i in places],
        scenes=[{"nodes": list(places)}])
    return model


def plain(source):
    return {"source": source}


def extended(name, image, **rest):
    return {"extensions": {name: {"source": image}}, **rest}


class UserFileTest(CommandTest):
    def write(self, files):
        for name, data in files.items():
            (self.folder / name).parent.mkdir(exist_ok=True)
            (self.folder / name).write_bytes(data)

    def picture(self, model, *options):
        self.write({"model.gltf": model if isinstance(model, bytes) else model.text()})
        return self.draw("model.gltf", "--backend", "discrete-path", *options, size="128x128")

    def complaint(self, model):
        self.write({"model.gltf": model if isinstance(model, bytes) else model.text()})
        return self.ferry("view", "model.gltf", "--backend", "uma-path", "--size", "8x8", "-o", "x.png", code=1).stderr

    def assert_all_show(self, rows, tiles, *options):
        expected = self.picture(wall(*[plain(plain_png(rows))] * len(tiles)))
        self.assertLessEqual(set(COLOURS), set(expected.pixels()))
        found = self.picture(wall(*tiles), *options)
        self.assertLessEqual(max(abs(a - b) for a, b in zip(found.rgb, expected.rgb)), 1)

    def assert_all_named(self, cases):
        lines = self.complaint(wall(*(tile for tile, _ in cases))).splitlines()
        self.assertEqual(len(lines), len(cases), lines)
        for line, (_, cause) in zip(lines, cases):
            self.assertRegex(line, cause)


class Images(UserFileTest):
    def test_every_tga_origin(self):
        files = []
        for descriptor in (0x00, 0x10, 0x20, 0x30):
            rows = [row[::-1] if descriptor & 0x10 else row for row in (ROWS if descriptor & 0x20 else ROWS[::-1])]
            indices = sum(rows, [])
            runs = b"\x80" + bgr(COLOURS[indices[0]]) + b"\x0d" + texels([indices[1:]], bgr)[0]
            files += [tga(2, 24, descriptor, b"".join(texels(rows, bgr))), tga(10, 24, descriptor, runs),
                      tga(2, 16, descriptor, b"".join(texels(rows, packed_555))),
                      tga(1, 8, descriptor, bytes(index + 7 for index in indices), first_index=7)]
        self.assert_all_show(ROWS, [plain(file) for file in files])

    def test_every_bmp_header_and_compression(self):
        masks = struct.pack("<3I", 0xFF, 0xFF00, 0xFF0000)
        files = [bmp(size, bits, bmp_rows([packed_indices(row, bits) for row in ROWS]))
                 for size, bits in [(12, 8), (12, 4), (16, 8), (64, 4), (40, 2), (124, 8)]]
        files += [bmp(size, 24, bmp_rows(texels(ROWS, bgr))) for size in (12, 64, 108)]
        files += [bmp(size, 32, bmp_rows(texels(ROWS, rgba)), 3, masks) for size in (40, 52, 56, 124)]
        files += [bmp(40, 32, bmp_rows(texels(ROWS, rgba)), 6, masks + b"\0\0\0\xff"),
                  bmp(40, 16, bmp_rows(texels(ROWS, packed_555))),
                  bmp(40, 24, bmp_rows(texels(ROWS[::-1], bgr)), height=-3),
                  bmp(40, 8, bytes([0, 5, 2, 0, 1, 3, 1, 0, 0, 0, 4, 3, 0, 0, 0, 2, 1, 0, 2, 1, 1, 2, 1, 3, 0, 1]), 1),
                  bmp(40, 4, bytes.fromhex("0005201310000000 04330000 0201 0212 0130 0001"), 2)]
        self.assert_all_show(ROWS, [plain(file) for file in files])

    def test_what_is_not_decoded_is_named(self):
        self.assert_all_named([(plain(data), cause) for data, cause in [
            (bmp(40, 0, bytes(40), 4), "BMP with JPEG"), (bmp(124, 0, bytes(40), 5), "BMP with PNG"),
            (bmp(64, 1, bytes(40), 3), "Huffman"), (bmp(64, 24, bytes(40), 4), "RLE24"),
            (bmp(40, 8, bytes(40), 11), "CMYK"), (bmp(40, 64, bytes(120)), "64 bits"),
            (bmp(200, 24, bytes(48)), "unknown size 200"), (bmp(40, 8, b"\5\1\0\0\2", 1), "ends too soon"),
            (tga(2, 24, 0x40, bytes(45)), "interleaved"), (tga(1, 8, 0, bytes(15), first_index=7), "palette lacks")]])


class Models(UserFileTest):
    def test_uris_of_images(self):
        image = plain_png(QUARTERS)
        uris = {"a+b.png": "a+b.png", "100%.png": "100%.png", "5%ad.png": "5%ad.png", "c d.png": "c%20d.png",
                "e f.png": "e+f.png", "g+h.png": "g%2Bh.png", "é#?.png": "%C3%a9%23%3F.png", "i#1.png": "i#1.png",
                "j.png": "j.png?v=2", "k %.png": "k%20%.png", "deep/l.png": ".\\deep\\l.png",
                "deep/M.png": "DEEP%5Cm.PNG", "n.png": (self.folder / "n.png").as_uri()}
        self.write({**dict.fromkeys(uris, image), "a b.png": b"not this one"})
        digits = base64.b64encode(image).decode()
        inline = [data_uri("image/jpg", image), data_uri("", image), f"DATA:image/png;charset=utf-8;BASE64,{digits}",
                  "data:;base64," + base64.encodebytes(image).decode().replace("=", "%3D"),
                  "data:;base64," + base64.urlsafe_b64encode(image).decode().rstrip("="),
                  "data:," + "".join(f"%{byte:02x}" for byte in image)]
        self.assert_all_show(QUARTERS, [plain({"uri": uri}) for uri in [*uris.values(), *inline]])

    def test_near_misses_are_named(self):
        self.write(dict.fromkeys(["wood.jpg", "Twin.png", "TWIN.png", "stone.png"], plain_png(QUARTERS)))
        self.assert_all_named([(plain({"uri": uri}), cause) for uri, cause in [
            ("wood.png", 'nearest name is "wood.jpg"'), ("twin.png", '"TWIN.png" and "Twin.png"'),
            ("C:\\art\\stone.png", 'nearest name is "stone.png"'), ("stone.png%00.txt", "missing"),
            ("data:;base64,ab*d", "not base64"), ("data:image/png", "no comma")]])

    def test_uris_of_buffers_and_integers_with_fractions(self):
        model = wall(plain(plain_png(QUARTERS)))
        model.root["scene"] = 0
        expected = self.picture(model)
        self.write({"Deep/1+1 100%.bin": model.buffer + b"spare"})
        model.root["buffers"] = [{"byteLength": len(model.buffer), "uri": "deep\\1+1%20100%.bin"}]
        text = json.dumps(json.loads(model.text(), parse_int=float)).replace("9728.0", "9.728e3")
        self.assertEqual(self.picture(text.encode()), expected)
        model.root["scene"] = 0.5
        self.assertIn("/scene must be a whole number", self.complaint(model))

    def test_other_encodings_are_named(self):
        text = wall(plain(b"x")).text().decode()
        for name in ("UTF-16", "UTF-32"):
            for order in ("LE", "BE"):
                for mark in ("", "\ufeff"):
                    self.assertIn(f"its text is {name}", self.complaint((mark + text).encode(name + order)))
        self.assertIn("not UTF-8", self.complaint(text.replace("2.0", "é").encode("latin-1")))

    def test_texture_files_have_the_colours_and_the_orientation_of_a_png(self):
        rows = [[index for index in row for _ in range(4)] for row in QUARTERS for _ in range(4)]
        colours = [0xF800, 33 << 5, 0x001F, 16 << 11 | 33 << 5 | 8]  # The nearest that six bits of green come is 134.
        blocks = [struct.pack("<HHI", colour, colour, 0) for colour in colours]
        mirrored = [row[::-1] for row in rows]
        upright = c.ktx2(c.VK_RGBA8_SRGB, 8, 8, [b"".join(texels(rows, rgba))], deflate=True)
        legacy = c.dds(8, 8, b"".join(texels(rows, bgr)))
        self.write({"a.dds": legacy})
        self.assert_all_show(rows, [
            plain(upright), plain({"uri": "a.dds"}), plain({"uri": data_uri("image/ktx2", upright)}),
            plain(c.ktx2(c.VK_RGB8_SRGB, 8, 8, [b"".join(texels(rows[::-1]))], orientation="ru")),
            plain(c.ktx2(c.VK_RGBA8_UNORM, 8, 8, [b"".join(texels(mirrored, rgba))], orientation="ld")),
            plain(c.ktx(c.GL_UNSIGNED_BYTE, c.GL_RGB, c.GL_RGB8, 8, 8, [b"".join(texels(rows))])),
            extended("MSFT_texture_dds", legacy, source=plain_png([[0]])),
            extended("KHR_texture_basisu", upright)], "--validate")

        top_down = self.picture(wall(plain(c.dds(8, 8, b"".join(blocks), b"DXT1"))))
        for colour in COLOURS:
            self.assertTrue(any(max(abs(a - b) for a, b in zip(colour, seen)) <= 2 for seen in set(top_down.pixels())))
        model = wall(extended("KHR_texture_basisu",
                              c.ktx2(c.VK_BC1_SRGB, 8, 8, [b"".join(blocks[2:] + blocks[:2])], orientation="ru")))
        model.root["extensionsRequired"] = ["KHR_texture_basisu", "MSFT_texture_dds"]
        self.assertLessEqual(max(abs(a - b) for a, b in zip(self.picture(model).rgb, top_down.rgb)), 1)

    UNUSABLE = [("KHR_texture_basisu", c.basis(), "Basis"),
                ("KHR_texture_basisu", c.ktx2(c.VK_RGBA8_SRGB, 1, 1, [bytes(24)], faces=6), "cube"),
                ("KHR_texture_basisu", c.ktx2(c.VK_RGBA8_UINT, 1, 1, [bytes(4)]), "RGBA8_UINT"),
                ("MSFT_texture_dds", c.dds(8, 8, b"short", b"DXT1"), "DDS|texels"),
                ("MSFT_texture_dds", {"uri": "lost.dds"}, "lost.dds.*missing"),
                ("EXT_texture_webp", WEBP, "WebP"),
                ("EXT_texture_avif", b"\0\0\0\x1cftypavif", "AVIF"),
                # This one fails only while it streams, so it comes last.
                ("KHR_texture_basisu", c.ktx2(c.VK_RGBA8_SRGB, 4, 4, [noise(64)], deflate=True)[:-4] + bytes(4), "zlib")]

    def test_an_unusable_extension_falls_back_to_the_plain_source(self):
        self.assert_all_show(QUARTERS, [extended(name, image, source=plain_png(QUARTERS))
                                        for name, image, _ in self.UNUSABLE])

    def test_an_unusable_extension_alone_is_named(self):
        self.assert_all_named([({"extensions": {"EXT_unheard_of": {"video": 1}}}, "EXT_unheard_of"),
                               *((extended(name, image), cause) for name, image, cause in self.UNUSABLE)])


class Uploads(UserFileTest):
    def test_texture_files_become_textures_and_are_compared(self):
        cases = {  # With the bytes of each one's texture.
            "no-extension": (c.ktx2(c.VK_RGBA8_SRGB, 4, 2, [noise(96), noise(24), noise(12)], layers=3), 132),
            "wrong-extension.png": (c.ktx2(c.VK_RGBA8_SRGB, 2, 2, [noise(64), noise(8)], depth=4, deflate=True), 72),
            "up\udcff.ktx2": (c.ktx2(c.VK_BGR8_SRGB, 3, 3, [noise(162)], faces=6, orientation="ru"), 216),
            "blocks.ktx2": (c.ktx2(c.VK_BC1_SRGB, 5, 5, [noise(32)], orientation="ru"), 32),
            "key.ktx2": (c.ktx2(c.VK_RGBA8_SRGB, 1, 2, [noise(8)], orientation="ru").replace(b"KTXo", b"ktxo"), 8),
            "padded.ktx": (c.ktx(c.GL_UNSIGNED_BYTE, c.GL_RGB, c.GL_RGB8, 3, 2, [noise(24), noise(4)],
                                 orientation="S=r,T=u"), 28),
            "big-endian.ktx": (c.ktx(c.GL_UNSIGNED_SHORT, c.GL_RGBA, c.GL_RGBA16, 2, 1, [noise(16), noise(8)], ">"), 24),
            "masks.dds": (c.dds(3, 2, noise(21), mips=2), 28),
            "array.dds": (c.dds(8, 8, noise(160), b"DX10", mips=2, dxgi_format=77, layers=2), 160)}
        self.write({name: data for name, (data, _) in cases.items()})
        expected = {"textures": len(cases), "buffers": 0, "uncompared_textures": 0, "verified": True, "problems": [],
                    "bytes": sum(size for _, size in cases.values())}
        for backend in ("coherent-uma-path", "discrete-path"):
            report = self.json("upload", ".", "--backend", backend, "--validate")
            self.assertEqual({key: report[key] for key in expected}, expected)

    def test_wrong_texels_are_caught(self):
        self.write({"a.ktx2": c.ktx2(c.VK_RGBA8_SRGB, 256, 256, [noise(1 << 18)])})
        report = self.json("upload", "a.ktx2", "--simulate", "mali", code=1, FERRY_SIM_SABOTAGE="invalidate")
        self.assertEqual((report["verified"], report["problems"][0]["kind"]), (False, "mismatch"))

    def test_unusable_pictures_become_buffers_with_a_reason(self):
        deflated = c.ktx2(c.VK_RGBA8_SRGB, 4, 4, [noise(64)], deflate=True)
        cases = {"basis": (c.basis(), "Basis"), "cut": (c.dds(8, 8, b"short", b"DXT1"), "texels"),
                 "garbled": (deflated[:-4] + bytes(4), "zlib"), "text.ktx2": (b"some text", "header"),
                 "astc": (c.ktx2(c.VK_ASTC_4X4_SRGB, 4, 4, [bytes(16)]), "ASTC"),
                 "large": (c.ktx2(c.VK_RGBA8_SRGB, 256, 256, [bytes(1 << 18)], deflate=True), "limit is 64.0 KiB"),
                 "a": (WEBP, "WebP"), "b": (b"v/1\x01\2\0\0\0", "OpenEXR"), "c": (b"II*\0\x08\0\0\0", "TIFF"),
                 "d": (b"MM\0*\0\0\0\x08", "TIFF"), "e": (b"8BPS\0\1", "Photoshop"), "f": (b"PF\n1 1\n-1\n", "PFM")}
        self.write({**{name: data for name, (data, _) in cases.items()}, "notes": b"DDS is a format"})
        report = self.json("upload", ".", "--budget", "64KiB")
        self.assertEqual((report["textures"], report["buffers"], report["verified"]), (0, len(cases) + 1, True))
        problems = {problem["path"].removeprefix("./"): problem for problem in report["problems"]}
        self.assertEqual(set(problems), set(cases))
        for name, (_, cause) in cases.items():
            self.assertEqual(problems[name]["kind"], "not_an_image")
            self.assertIn(cause, problems[name]["message"])
            self.assertNotIn("texture file", problems[name]["message"])  # The path has a key of its own.

    def test_an_override_that_names_no_backend_is_warned_of(self):
        def warnings(lines, *command):
            self.write({"overrides": lines.encode()})
            return self.ferry(*command, FERRY_OVERRIDES=self.folder / "overrides").stderr

        vendor = f"{self.json('info')['adapters'][0]['vendor_id']:x}"
        for command in (["info"], ["upload", "overrides"]):
            self.assertRegex(warnings(f"force {vendor}:* discrete", *command),
                             "warning: an override forces discrete for .* missing or refuses it.*discrete-path")
        self.assertIn("forbids uma for", warnings(f"FORBID 0x{vendor}:* uma # A slip.\r\n", "info"))
        self.assertEqual(warnings(f"force {vendor}:* slip\nforce {vendor}:* uma-path\nforce 1:1 other", "info"), "")


if __name__ == "__main__":
    unittest.main()
