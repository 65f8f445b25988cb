"""The many ways in which glTF can say the same thing, and the many ways in which it can be damaged."""

import math
import os
import struct
import unittest

import png
from command import CommandTest
from gltf import SQUARE, Gltf, data_uri

TWO_TRIANGLES = [0, 1, 2, 0, 2, 3]


def square():
    return Gltf(SQUARE, TWO_TRIANGLES)


def changed(path, value):
    """The square with one value of its JSON set, such as "accessors/0/count"."""
    model = square()
    *parents, last = (int(key) if key.isdigit() else key for key in path.split("/"))
    target = model.root
    for key in parents:
        target = target[key]
    target[last] = value
    return model


class ModelTest(CommandTest):
    def save(self, model):
        (self.folder / "model.gltf").write_bytes(model if isinstance(model, bytes) else model.text())
        return "model.gltf"

    def picture(self, model):
        return self.draw(self.save(model), "--backend", "coherent-uma-path", size="48x48")

    def complaint(self, name):
        errors = self.ferry("view", name, "--backend", "coherent-uma-path", "--size", "48x48", "-o", "x.png",
                            code=1).stderr
        self.assertIn(name, errors)
        return errors


class Equivalents(ModelTest):
    def assert_same(self, reference, variants):
        expected = self.picture(reference)
        self.assertGreater(len(set(expected.pixels())), 1)
        for name, model in variants.items():
            with self.subTest(name):
                self.assertEqual(self.picture(model), expected)

    def test_encodings_of_a_square(self):
        names = "bytes ints strip fan strided quantized sparse all-sparse bad-normals no-scenes".split()
        models = {name: square() for name in names}
        models["bytes"].indices(TWO_TRIANGLES, "B")
        models["ints"].indices(TWO_TRIANGLES, "I")
        models["strip"].indices([1, 2, 0, 3])
        models["strip"].primitive["mode"] = 5
        models["fan"].indices([0, 1, 2, 3])
        models["fan"].primitive["mode"] = 6
        models["strided"].attribute("POSITION", SQUARE, padding=8)
        models["quantized"].attribute("POSITION", [(x * 32767, y * 32767, 0) for x, y, _ in SQUARE], "h", padding=2,
                                      normalized=True)
        models["sparse"].sparse(models["sparse"].attribute("POSITION", [*SQUARE[:3], (9, 9, 9)]), {3: SQUARE[3]})
        del models["all-sparse"].root["accessors"][0]["bufferView"]
        models["all-sparse"].sparse(models["all-sparse"].root["accessors"][0], dict(enumerate(SQUARE)))
        models["bad-normals"].attribute("NORMAL", [(0, 0, 0), (math.nan, 0, 1), (math.inf, 0, 0), (0, 0, 0)])
        del models["no-scenes"].root["scenes"]
        self.assert_same(square(), {**models, "binary": square().binary(), "marked": b"\xef\xbb\xbf" + square().text(),
                                    "unindexed": Gltf([SQUARE[i] for i in TWO_TRIANGLES])})

    def test_encodings_of_an_outline(self):
        models = {1: Gltf(SQUARE, [0, 1, 1, 2, 2, 3, 3, 0]), 2: Gltf(SQUARE), 3: Gltf(SQUARE, [0, 1, 2, 3, 0])}
        for mode, model in models.items():
            model.primitive["mode"] = mode
        self.assert_same(models.pop(1), models)

    def test_a_texture_transform_and_a_second_set_of_coordinates(self):
        corners = [(0, 1), (1, 1), (1, 0), (0, 0)]
        baked, transformed = square(), square()
        for model in (baked, transformed):
            model.texture({"bufferView": model.view(png.encode(2, 2, [b"\xff\0\0\0\xff\0", b"\0\0\xff\xff\xff\xff"]))})
        baked.attribute("TEXCOORD_0", [(v + 0.5, -2 * u) for u, v in corners])
        transformed.attribute("TEXCOORD_1", corners)
        transformed.material["pbrMetallicRoughness"]["baseColorTexture"]["extensions"] = {
            "KHR_texture_transform": {"offset": [0.5, 0], "rotation": math.pi / 2, "scale": [2, 1], "texCoord": 1}}
        self.assert_same(baked, {"transformed": transformed})

    def test_what_is_hidden_leaves_the_background(self):
        back = Gltf(SQUARE, TWO_TRIANGLES[::-1])
        masked = changed("materials/0", {"alphaMode": "MASK",
                                         "pbrMetallicRoughness": {"baseColorFactor": [1, 1, 1, 0.4]}})
        for model in (back, masked):
            self.assertEqual(len(set(self.picture(model).pixels())), 1)
        back.material["doubleSided"] = True
        self.assert_same(square(), {"double-sided": back})

    def test_a_deep_chain_of_nodes(self):
        chain = [{"children": [i + 1]} for i in range(20_000)] + [{"mesh": 0}]
        self.assert_same(square(), {"chain": changed("nodes", chain)})


class Damage(ModelTest):
    def assert_refused(self, cases):
        for model, cause in cases:
            with self.subTest(cause):
                self.assertIn(cause, self.complaint(self.save(model)))
                self.assertFalse((self.folder / "x.png").exists())

    def test_one_wrong_value(self):
        self.assert_refused((changed(path, value), cause) for path, value, cause in [
            ("asset/version", "1.0", "glTF 1.0"),
            ("extensionsRequired", ["EXT_unheard_of"], "extension EXT_unheard_of"),
            ("scene", 4, "scene 4"),
            ("scenes/0/nodes", [7], "node 7"),
            ("nodes/0/children", [0], "own ancestor"),
            ("nodes/0/mesh", 2**32, "/nodes/0/mesh must be"),
            ("nodes/0/matrix", [1, 0], "matrix has 2 numbers"),
            ("nodes/0/scale", [1e308] * 3, "node transforms"),
            ("meshes/0/primitives/0/mode", 9, "mode 9"),
            ("meshes/0/primitives/0/material", 3, "material 3"),
            ("meshes/0/primitives/0/attributes/NORMAL", 1, "(NORMAL) has the wrong type"),
            ("meshes/0/primitives/0/attributes/COLOR_0", 8, "accessor 8"),
            ("materials/0/pbrMetallicRoughness/baseColorTexture", {"index": 5}, "texture 5"),
            ("accessors/0/count", 5, "run past the end of buffer view 0"),
            ("accessors/0/count", 2**62, "claims"),
            ("accessors/0/byteOffset", 2**64 - 4, "run past the end"),
            ("accessors/0", {"componentType": 5126, "type": "VEC3", "count": 10**8}, "limit for a model of its size"),
            ("accessors/1/componentType", 5122, "not an unsigned integer"),
            ("bufferViews/0/byteOffset", 2**64 - 4, "past the end of its buffer"),
            ("bufferViews/0/byteStride", 4, "stride of 4"),
            ("bufferViews/0/buffer", 6, "buffer 6"),
            ("buffers", [{"byteLength": 60, "uri": "lost.bin"}], "lost.bin"),
        ])

    def test_wrong_data(self):
        sparse, short, image = square(), square(), square()
        sparse.sparse(sparse.root["accessors"][0], {200: (0, 0, 0)})
        short.attribute("NORMAL", [(0, 0, 1)] * 3)
        image.texture({"bufferView": image.view(b"tiny", byteLength=10**9)})
        self.assert_refused([(sparse, "sparse index 200"), (short, "3 elements for 4 vertices"),
                             (image, "past the end of its buffer"), (Gltf(SQUARE, [0, 1, 4]), "the index 4"),
                             (Gltf([(math.nan, 0, 0), *SQUARE]), "NaN")])

    def test_wrong_containers(self):
        glb = square().binary()
        overrun = glb[:8] + struct.pack("<I", len(glb) - 8) + glb[12:-8]
        deep = b'{"asset": {"version": "2.0"}, "extras": ' + b"[" * 100_000 + b"]" * 100_000 + b"}"
        self.assert_refused([(b"", "empty"), (b"solid cube", "not glTF"), (b"[]", "not glTF"),
                             (glb[:10], "ends too soon"),
                             (glb[:-1], "ends too soon"), (overrun, "binary chunk"), (deep, "nests deeper")])

    def test_paths_that_are_no_file(self):
        os.mkfifo(self.folder / "fifo")
        self.assertIn("No such file", self.complaint("missing.glb"))
        self.assertIn("not a regular file", self.complaint("fifo"))
        model = changed("buffers", [{"byteLength": 60, "uri": "fifo"}])
        self.assertIn("not a regular file", self.complaint(self.save(model)))

    def test_a_bad_image_is_named_and_the_rest_is_drawn(self):
        expected = self.picture(square())
        for uri, cause in [("lost.png", "lost.png"),
                           (data_uri("image/png", png.encode(16000, 16000, [b"x"])), "cannot hold")]:
            model = square()
            model.texture({"uri": uri})
            self.assertIn(cause, self.complaint(self.save(model)))
            self.assertEqual(png.decode((self.folder / "x.png").read_bytes()), expected)


if __name__ == "__main__":
    unittest.main()
