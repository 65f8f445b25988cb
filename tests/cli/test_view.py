"""ferry view without a window: the cubes, and pixels against values worked out here."""

import math
import unittest

import png
from command import CommandTest
from gltf import SQUARE, TRIANGLE, Gltf, data_uri

SIDE = 96
BACKGROUND = (0.006, 0.010, 0.022)
# The camera of a model's first frame, as docs/command-line.md gives it.
YAW, PITCH, HALF_FIELD = map(math.radians, (30, 20, 20))
BACK = (math.cos(PITCH) * math.sin(YAW), math.sin(PITCH), math.cos(PITCH) * math.cos(YAW))
RIGHT = (math.cos(YAW), 0, -math.sin(YAW))
UP = (-math.sin(PITCH) * math.sin(YAW), math.cos(PITCH), -math.sin(PITCH) * math.cos(YAW))


def light_on(normal):
    to_light = [(-r + 2 * u + 3 * b) / math.sqrt(14) for r, u, b in zip(RIGHT, UP, BACK)]
    return 0.25 + 0.75 * max(0, sum(n * t for n, t in zip(normal, to_light)))


def point_under(column, row):
    """Where a pixel's ray meets the plane z = 0, for a model that spans -1 to 1 in x and y."""
    across, down = (((index + 0.5) / SIDE * 2 - 1) * math.tan(HALF_FIELD) for index in (column, row))
    ray = [across * r - down * u - b for r, u, b in zip(RIGHT, UP, BACK)]
    eye = [b * math.sqrt(2) / math.sin(HALF_FIELD) for b in BACK]
    return [eye[axis] - ray[axis] * eye[2] / ray[2] for axis in (0, 1)]


def to_srgb(value):
    return 255 * (12.92 * value if value <= 0.0031308 else 1.055 * value ** (1 / 2.4) - 0.055)


def to_linear(byte):
    return byte / 255 / 12.92 if byte <= 10 else ((byte / 255 + 0.055) / 1.055) ** 2.4


class Cubes(CommandTest):
    def figures(self, *arguments):
        return self.json("view", "--size", "64x64", "--output", "x.png", "--validate", *arguments)

    def test_a_frame_takes_two_allocations_and_the_hud_adds_none(self):
        for options in ([], ["--hud", "--frames", 5]):
            report = self.figures(*options)
            self.assertEqual((report["arena"]["calls"], report["arena"]["bytes"]), (2, 640_256))
            self.assertEqual((report["hud"], report["frames"]), (True, 5) if options else (False, 1))
            self.assertEqual((report["copied_bytes"], report["textures_streamed"], report["textures"]), (0, 8, 8))

    def test_transforms_are_copied_on_a_discrete_adapter(self):
        report = self.figures("--simulate", "discrete-small-bar", "--hud")
        self.assertEqual((report["copied_bytes"], report["arena"]["calls"], report["arena"]["bytes"]),
                         (640_000, 2, 640_256))

    def test_the_cubes_move_and_the_picture_repeats(self):
        third = self.draw("--frames", 3)
        self.assertGreater(len(set(third.pixels())), 1000)
        self.assertEqual(third, self.draw("--frames", 3))
        self.assertNotEqual(third, self.draw())

    def test_the_hud_covers_its_corner_alone(self):
        plain, hud = self.draw(size="360x120"), self.draw("--hud", size="360x120")
        changed = {(x, y) for x in range(360) for y in range(120) if plain.at(x, y) != hud.at(x, y)}
        self.assertGreater(len(changed), 296 * 104 * 0.8)
        self.assertTrue(all(14 <= x <= 313 and y >= 14 for x, y in changed))

    def test_without_a_display_the_message_offers_output(self):
        self.assertIn("--output", self.ferry("view", code=1).stderr)

    def test_an_output_that_cannot_be_written_is_named(self):
        for path in ("no/such/folder.png", "/dev/full"):
            self.assertIn(path, self.ferry("view", "--size", "8x8", "--output", path, code=1).stderr)


class Pixels(CommandTest):
    def assert_picture(self, model, color_at):
        """color_at(x, y) gives a linear colour, or None for the background. Pixels on an edge are left out."""
        (self.folder / "model.gltf").write_bytes(model.text())
        picture = self.draw("model.gltf", "--validate", size=f"{SIDE}x{SIDE}")
        expected = [[[to_srgb(value) for value in color_at(*point_under(column, row)) or BACKGROUND]
                     for column in range(SIDE)] for row in range(SIDE)]
        on_model = 0
        for row in range(1, SIDE - 1):
            for column in range(1, SIDE - 1):
                here = expected[row][column]
                if any(math.dist(here, expected[row + y][column + x]) > 12 for x in (-1, 0, 1) for y in (-1, 0, 1)):
                    continue
                drawn = picture.at(column, row)
                self.assertLess(math.dist(drawn, here), 2.5, (column, row, drawn, here))
                on_model += color_at(*point_under(column, row)) is not None
        self.assertGreater(on_model, 800)

    def test_a_flat_shaded_triangle_with_vertex_colours(self):
        model = Gltf(TRIANGLE)
        colors = [(255, 51, 51), (51, 255, 51), (51, 51, 255)]
        model.attribute("COLOR_0", colors, "B", padding=1, normalized=True)
        factor = model.material["pbrMetallicRoughness"]["baseColorFactor"] = [1, 0.5, 0.75, 1]

        def color_at(x, y):
            top = (y + 1) / 2
            weights = ((1 - top - x) / 2, (1 - top + x) / 2, top)
            if min(weights) < 0:
                return None
            return [sum(w * color[c] / 255 for w, color in zip(weights, colors)) * factor[c] * light_on((0, 0, 1))
                    for c in range(3)]

        self.assert_picture(model, color_at)

    def test_a_textured_quad_with_normals(self):
        texels = [[(255, 0, 0), (0, 200, 0)], [(30, 60, 255), (128, 128, 128)]]
        model = Gltf(SQUARE, [0, 1, 2, 0, 2, 3])
        model.attribute("NORMAL", [(0.6, 0, 0.8)] * 4)
        model.attribute("TEXCOORD_0", [(0, 1), (1, 1), (1, 0), (0, 0)])
        model.texture({"uri": data_uri("image/png", png.encode(2, 2, [sum(row, ()) for row in texels]))})

        def color_at(x, y):
            if max(abs(x), abs(y)) > 1:
                return None
            return [to_linear(byte) * light_on((0.6, 0, 0.8)) for byte in texels[y < 0][x > 0]]

        self.assert_picture(model, color_at)

    def test_node_transforms_and_blending(self):
        # Stretched and mirrored, then turned a quarter by its parent, the triangle points to the left.
        model = Gltf([(x / 4, y, z) for x, y, z in TRIANGLE])
        model.node.update(scale=[-4, 1, 1], translation=[1e6, 0, 0])
        model.root["nodes"].append({"rotation": [0, 0, math.sqrt(0.5), math.sqrt(0.5)], "children": [0]})
        model.root["scenes"] = [{"nodes": [1]}]
        model.material.update(alphaMode="BLEND", extensions={"KHR_materials_unlit": {}},
                              pbrMetallicRoughness={"baseColorFactor": [0.8, 0.4, 0.2, 0.5]})
        blended = [(color + behind) / 2 for color, behind in zip((0.8, 0.4, 0.2), BACKGROUND)]
        self.assert_picture(model, lambda x, y: blended if x < 1 and abs(y) < (x + 1) / 2 else None)


if __name__ == "__main__":
    unittest.main()
